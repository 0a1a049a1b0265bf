//! What the inspecting commands share: a checked program with its derivation, and the loop over the programs.

use std::ops::ControlFlow;

use serde_json::Value;

use crate::cli::arguments::{Format, Programs};
use crate::cli::batch::in_order;
use crate::cli::exit::{Exit, Fatal};
use crate::cli::inputs::Input;
use crate::cli::output::{Output, Paint, to_standard_error};
use crate::cli::{json, rule_files};
use crate::inspect::{Filter, Focus, Inspection, State};
use crate::lab::goals::goal_or_program;
use crate::pipeline::{Checked, Keep, Verdict};
use crate::rules::RuleSet;
use crate::support::{CollectVec, counted, nearest};

/// A checked program and, if it reached the solver, the part of its derivation that was asked for.
pub struct Subject<'a> {
    pub checked: &'a Checked,
    pub view: Option<(&'a Inspection<'a>, &'a Focus)>,
    pub paint: Paint,
}

/// What stands around the output for each program.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Frame {
    Bare,
    /// Each of several programs comes under its name.
    Headings,
    /// The format has no place for errors, so they go to standard error.
    ErrorsAside,
    /// All of them stand between this opening and this closing.
    Document(&'static str, &'static str),
}

impl Frame {
    pub(super) fn of(format: Format) -> Frame {
        if format == Format::Human { Frame::Headings } else { Frame::Bare }
    }
}

/// Prints what `show` says of each program.
pub(super) fn show_each(
    set: &str,
    programs: &Programs,
    filter: &Filter,
    frame: Frame,
    output: &mut Output,
    show: impl Fn(&Subject) -> (String, Exit) + Sync,
) -> Result<Exit, Fatal> {
    show_found(set, programs, &programs.find()?, filter, frame, output, show)
}

pub(super) fn show_found(
    set: &str,
    programs: &Programs,
    inputs: &[Input],
    filter: &Filter,
    frame: Frame,
    output: &mut Output,
    show: impl Fn(&Subject) -> (String, Exit) + Sync,
) -> Result<Exit, Fatal> {
    let (rules, paint) = (rule_files::load(set)?, output.paint);
    require_rule(&rules, filter)?;
    let report = |input: &Input, alone: bool| {
        let checked =
            goal_or_program(input.check(&rules, &programs.limits.limits(), Keep::Derivation), Keep::Derivation);
        let inspection = Inspection::new(&checked);
        let focus = match inspection.as_ref().map(|inspection| inspection.focus(filter)).transpose() {
            Ok(focus) => focus,
            Err(error) => return (String::new(), Exit::Misuse, Some(error.render(&checked.source, true))),
        };
        let (text, exit) = show(&Subject { checked: &checked, view: inspection.as_ref().zip(focus.as_ref()), paint });
        let text = if frame == Frame::Headings && !alone {
            format!("-- {}\n{text}\n", paint.strong(&input.label()))
        } else {
            text
        };
        let is_aside = frame == Frame::ErrorsAside && checked.verdict != Verdict::Ok;
        let errors = is_aside.then(|| Paint { colour: true }.diagnostics(&checked.source, checked.diagnostics()));
        (text, exit.max(Exit::from(checked.verdict)), errors)
    };
    let (opening, closing) = if let Frame::Document(opening, closing) = frame { (opening, closing) } else { ("", "") };
    let mut worst = Exit::Success;
    output.write(opening);
    in_order(
        inputs.len(),
        programs.jobs,
        output,
        |at| report(&inputs[at], inputs.len() == 1),
        |(text, exit, error), output| {
            output.write(&text);
            error.inspect(|error: &String| to_standard_error(error.trim_end()));
            worst = worst.max(exit);
            ControlFlow::Continue(())
        },
    );
    output.write(closing);
    Ok(worst)
}

fn require_rule(rules: &RuleSet, filter: &Filter) -> Result<(), Fatal> {
    let names = || rules.rules.iter().map(|rule| rule.name.as_str());
    let Some(name) = filter.rule.as_ref().filter(|name| names().all(|own| own != *name)) else { return Ok(()) };
    let help = nearest(name, names()).map(|near| format!("; did you mean `{near}`?")).unwrap_or_default();
    Err(Fatal::new(format!("rule set `{}` has no rule named `{name}`{help}", rules.name)))
}

impl Subject<'_> {
    /// What ends a text view: a note on what a limit left out, and the errors.
    pub(super) fn ending(&self) -> String {
        let left_out = self.view.map_or(0, |(inspection, _)| inspection.left_out());
        let note = if left_out > 0 {
            format!("… and {} up to the limit\n\n", counted(left_out, "more goal"))
        } else {
            String::new()
        };
        let errors = self.checked.diagnostics().iter().filter(|found| found.is_error());
        note + &self.paint.diagnostics(&self.checked.source, errors)
    }

    /// The fields of `check` and then `more`.
    pub(super) fn json_line(&self, more: &[(&str, &str)]) -> String {
        json::line_with(&json::checked(self.checked), more)
    }
}

/// An array that never holds more than one of its elements as a `Value`.
pub(super) fn json_array(elements: impl Iterator<Item = Value>) -> String {
    format!("[{}]", elements.map(|element| element.to_string()).collect_vec().join(","))
}

/// The sign for what became of a goal.
pub(super) fn mark(state: State, is_culprit: bool, paint: Paint) -> String {
    match state {
        State::Solved => paint.good("✓"),
        State::Failed => paint.bad("✗"),
        State::Abandoned if is_culprit => paint.bad("↯"),
        State::Abandoned => "↩".to_owned(),
        State::Skipped => "-".to_owned(),
        State::Pending => "…".to_owned(),
    }
}

/// `text` with one line end after its last line.
pub(super) fn finished(mut text: String) -> String {
    text.truncate(text.trim_end().len());
    text + "\n"
}
