//! `gradus derive`.

use std::collections::VecDeque;

use serde_json::{Value, json};

use super::arguments::{Derive, DeriveFormat};
use super::subject::{Frame, Subject, finished, mark, show_each};
use crate::cli::exit::{Exit, Fatal};
use crate::cli::json;
use crate::cli::output::{Output, Paint};
use crate::inspect::{Inspection, Outline, Stage, State, Step, Writer, latex};
use crate::support::{CollectVec, counted};
use crate::syntax::printable;

/// A subtree that starts this deep is printed afterwards, from the margin.
const DEEPEST_INDENT: usize = 24;

pub fn derive(arguments: &Derive, output: &mut Output) -> Result<Exit, Fatal> {
    let Derive { rules, format, programs, filters, .. } = arguments;
    let (outline, stage) = (Outline { depth: arguments.depth, all_items: arguments.all }, arguments.types.stage());
    let show = |subject: &Subject| match format {
        DeriveFormat::Human => describe(subject, outline, stage),
        DeriveFormat::Json => subject.json_line(&[("derivation", &json_tree(subject, outline, stage))]),
        DeriveFormat::Latex => latex::derivation(subject.checked, subject.view, outline, stage),
    };
    let frame = match format {
        DeriveFormat::Human => Frame::Headings,
        DeriveFormat::Json => Frame::Bare,
        DeriveFormat::Latex => Frame::Document(latex::OPENING, latex::CLOSING),
    };
    show_each(rules, programs, &filters.filter(), frame, output, |subject| (show(subject), Exit::Success))
}

pub fn describe(subject: &Subject, outline: Outline, stage: Stage) -> String {
    let Some((inspection, focus)) = subject.view else { return finished(subject.ending()) };
    let steps = inspection.steps(focus, outline);
    let mut tree = TextTree {
        inspection,
        writer: Writer::new(inspection, stage),
        paint: subject.paint,
        text: String::new(),
        postponed: VecDeque::new(),
        parts: 0,
    };
    let ends = Step::ends(&steps);
    for root in (0..steps.len()).filter(|at| steps[*at].depth == 0) {
        tree.write(&steps, &ends, root);
        while let Some((part, first)) = tree.postponed.pop_front() {
            tree.text += &format!("part {part}\n");
            tree.write(&steps, &ends, first);
        }
    }
    if steps.is_empty() {
        tree.text += "there is nothing to derive here\n\n";
    }
    finished(tree.text + &subject.ending())
}

struct TextTree<'a> {
    inspection: &'a Inspection<'a>,
    writer: Writer<'a>,
    paint: Paint,
    text: String,
    /// The subtrees that lie too deep, each with its number and its first step.
    postponed: VecDeque<(usize, usize)>,
    parts: usize,
}

impl TextTree<'_> {
    fn write(&mut self, steps: &[Step], ends: &[usize], first: usize) {
        let mut margin: Vec<&str> = Vec::new();
        let mut at = first;
        while at < ends[first] {
            let (step, depth) = (&steps[at], steps[at].depth - steps[first].depth);
            margin.truncate(depth.saturating_sub(1));
            let (branch, below) = if step.is_last { ("└─ ", "   ") } else { ("├─ ", "│  ") };
            let line = self.line(step);
            self.text.extend([margin.concat().as_str(), if depth > 0 { branch } else { "" }, &line]);
            margin.extend((depth > 0).then_some(below));
            if depth == DEEPEST_INDENT && ends[at] > at + 1 {
                self.parts += 1;
                self.postponed.push_back((self.parts, at));
                self.text += &format!("  (continued in part {})\n", self.parts);
                at = ends[at];
                continue;
            }
            self.text.push('\n');
            let note_margin = margin.concat() + if ends[at] > at + 1 { "│  " } else { "   " };
            for note in notes(self.inspection, step, &mut self.writer) {
                self.text.extend([&note_margin, &note, "\n"]);
            }
            at += 1;
        }
        self.text.push('\n');
    }

    fn line(&mut self, step: &Step) -> String {
        let sign = if step.state == State::Solved {
            String::new()
        } else {
            mark(step.state, step.is_culprit, self.paint) + " "
        };
        let rule = match step.rule {
            _ if step.is_primitive => String::new(),
            Some(rule) => self.paint.strong(&printable(rule)) + "  ",
            None if step.is_culprit => self.paint.bad("no rule") + "  ",
            None => String::new(),
        };
        let elided = if step.elided > 0 { format!("  (+{})", counted(step.elided, "premise")) } else { String::new() };
        format!("{sign}{rule}{}{elided}", self.writer.judgment(step.goal))
    }
}

/// Why a step failed, and the rules that nearly applied.
fn notes(inspection: &Inspection, step: &Step, writer: &mut Writer) -> Vec<String> {
    let reason =
        inspection.reason(step.goal).map(|reason| format!("at {}: {reason}", inspection.source.position(step.span)));
    let misses = inspection.near_misses(step.goal, writer).into_iter();
    reason.into_iter().chain(misses.map(|(rule, why)| format!("{} {why}", printable(rule)))).collect_vec()
}

/// A program with several items, or none, has a root of its own above them.
pub fn json_tree(subject: &Subject, outline: Outline, stage: Stage) -> String {
    let Some((inspection, focus)) = subject.view else { return "null".to_owned() };
    let (steps, mut writer) = (inspection.steps(focus, outline), Writer::new(inspection, stage));
    let mut text = String::new();
    let open = |text: &mut String, fields: Value| {
        let fields = fields.to_string();
        text.extend([if text.ends_with('}') { "," } else { "" }, &fields[..fields.len() - 1], ",\"premises\":["]);
    };
    let has_own_root = steps.iter().filter(|step| step.depth == 0).count() != 1;
    if has_own_root {
        let status = if inspection.solution.is_well_typed() { State::Solved } else { State::Failed };
        open(&mut text, json!({"rule": "program", "conclusion": inspection.source.name, "status": status.name()}));
    }
    for (at, step) in steps.iter().enumerate() {
        open(&mut text, step_fields(inspection, step, &mut writer));
        text += &"]}".repeat(step.depth + 1 - steps.get(at + 1).map_or(0, |next| next.depth));
    }
    text + if has_own_root { "]}" } else { "" }
}

fn step_fields(inspection: &Inspection, step: &Step, writer: &mut Writer) -> Value {
    let fields = json!({"rule": step.rule, "conclusion": writer.judgment(step.goal), "status": step.state.name()});
    let mut fields = json::located(fields, inspection.source, Some(step.span));
    if step.is_primitive {
        fields["primitive"] = json!(true);
    }
    if step.elided > 0 {
        fields["elided"] = json!(step.elided);
    }
    if let Some(reason) = inspection.reason(step.goal) {
        let misses = inspection.near_misses(step.goal, writer).into_iter();
        let misses: Value = misses.map(|(rule, why)| json!({"rule": rule, "reason": why})).collect();
        json::extend(&mut fields, json!({"reason": reason, "near_misses": misses}));
    }
    fields
}
