//! `gradus explain`.

use serde_json::{Value, json};

use super::constraints::{fields, place, rules_of};
use super::subject::{Frame, Subject, finished, show_each};
use super::table::{is_listed, table};
use super::{arguments, failed_rule};
use crate::cli::arguments::{Format, Single};
use crate::cli::exit::{Exit, Fatal};
use crate::cli::output::Output;
use crate::cli::{json, run};
use crate::eval::RunOptions;
use crate::inspect::{BlameTrace, Conflict, Constraint, Inspection, Member, Stage, State, Writer};
use crate::pipeline::{Checked, Ending, Run, Verdict};
use crate::support::{CollectVec, abbreviate, counted};
use crate::syntax::{Diagnostic, printable};

/// The steps that a program may take to reach its blame, unless `--fuel` says otherwise.
const FUEL: u64 = 100_000_000;
/// The same for a declared language, whose steps are slower.
const REDUCTIONS: u64 = 1_000_000;

pub fn explain(arguments: &arguments::Explain, output: &mut Output) -> Result<Exit, Fatal> {
    let (Single { rules, format, programs }, options) = (&arguments.common, arguments.run.options());
    show_each(rules, programs, &arguments.place.filter(arguments.abandoned), Frame::of(*format), output, |subject| {
        let run = run(subject.checked, options);
        let text = match format {
            Format::Human => describe(subject, run.as_ref()),
            Format::Json => json_line(subject, run.as_ref()),
        };
        (text, Exit::failure_if(run.is_some_and(|run| !matches!(run.ending, Ending::Value(_)))))
    })
}

/// `None` if it is rejected, or its rules do not say how to run it.
pub fn run(checked: &Checked, options: RunOptions) -> Option<Run> {
    let fuel = if checked.rules.is_language() { checked.rules.commands.run.map(|_| REDUCTIONS)? } else { FUEL };
    checked.run(RunOptions { fuel: options.fuel.or(Some(fuel)), ..options })
}

fn trace<'a>(inspection: &Inspection<'a>, run: Option<&Run>) -> Option<BlameTrace<'a>> {
    let Run { core, ending: Ending::Blame(blame), .. } = run? else { return None };
    inspection.trace(*core.sites.get(blame.site.index())?)
}

/// The failures at which the search went back, if they were asked for.
fn dead_ends<'a>(subject: &Subject<'a>) -> Vec<Constraint<'a>> {
    let view = subject.view.filter(|(_, focus)| focus.filter.abandoned);
    let constraints = view.into_iter().flat_map(|(inspection, focus)| inspection.constraints(focus, Stage::Before));
    constraints.filter(|constraint| constraint.state == State::Abandoned && constraint.is_culprit).collect_vec()
}

fn json_line(subject: &Subject, run: Option<&Run>) -> String {
    let mut all = run::fields(subject.checked, run, false);
    json::extend(&mut all, json!({"conflict": [], "explanations": []}));
    let Some((inspection, focus)) = subject.view else { return json::line(&all) };
    let member = |Member { constraint, equalities }: &Member| {
        let mut member = fields(inspection, constraint);
        member["equalities"] = equalities.iter().map(|(_, text)| text.as_str()).collect();
        member
    };
    let explanation = |conflict: &Conflict| {
        let members: Value = conflict.members.iter().map(member).collect();
        let mut own = json!({"message": conflict.error.message, "minimal": conflict.is_minimal, "conflict": members});
        conflict.rule.iter().for_each(|rule| json::extend(&mut own, failed_rule::fields(inspection, rule)));
        json::located(own, inspection.source, conflict.error.span)
    };
    all["explanations"] = inspection.conflicts(focus).iter().map(explanation).collect();
    if let Some(first) = all["explanations"].get(0) {
        all["conflict"] = first["conflict"].clone();
    }
    if let Some(BlameTrace { constraint, rule, premise, conclusion, leaves }) = trace(inspection, run) {
        all["conflict"] = json!([fields(inspection, &constraint)]);
        let leaves: Value = leaves.iter().map(|leaf| fields(inspection, leaf)).collect();
        let own = json!({"rule": rule.name, "premise": premise, "conclusion": conclusion, "unchecked": leaves, "file": rule.source.name});
        all["cast"] = json::located(own, &rule.source, Some(rule.span));
    }
    if focus.filter.abandoned {
        let dead_end = |constraint: &Constraint| {
            let mut own = fields(inspection, constraint);
            own["alternative"] = json!(inspection.revised_rule(constraint.goal));
            own
        };
        all["abandoned"] = dead_ends(subject).iter().map(dead_end).collect();
    }
    json::line(&all)
}

pub fn describe(subject: &Subject, run: Option<&Run>) -> String {
    let Some((inspection, focus)) = subject.view else { return finished(subject.ending()) };
    let (source, paint) = (inspection.source, subject.paint);
    let conflicts = inspection.conflicts(focus);
    let mut text = String::new();
    let errors = subject.checked.diagnostics().iter().filter(|error| error.is_error());
    for error in errors.filter(|error| error.span.is_none_or(|span| inspection.covers(focus, span))) {
        text += &match conflicts.iter().find(|conflict| std::ptr::eq(conflict.error, error)) {
            Some(conflict @ Conflict { rule: Some(rule), .. }) => {
                let misses = nearest_rules(inspection, conflict).unwrap_or_default();
                let error = paint.diagnostics(source, [&failed_rule::drawn(error, rule)]);
                error + &failed_rule::describe(inspection, rule, &misses, paint) + "\n"
            }
            Some(conflict) => paint.diagnostics(source, [&drawn(conflict)]) + &listed(inspection, conflict),
            None => paint.diagnostics(source, [error]),
        };
    }
    text += &paint.diagnostics(source, &run.and_then(|run| run.diagnostic()));
    text.extend(trace(inspection, run).map(|trace| chain(inspection, &trace)));
    let has_failed = run.is_some_and(|run| !matches!(run.ending, Ending::Value(_) | Ending::Limit(_)));
    if has_failed && inspection.rules.is_language() {
        text.extend(failed_rule::last_steps(subject.checked, paint));
    }
    if text.is_empty() {
        text += match run {
            Some(_) if inspection.rules.is_language() => "nothing to explain: the program runs to a value\n\n",
            None if subject.checked.verdict == Verdict::Ok => "nothing to explain: the rules accept it\n\n",
            Some(_) => "nothing to explain: the program is well typed, and no cast fails\n\n",
            None => "nothing to explain: the errors are elsewhere in the program\n\n",
        };
    }
    let dead_ends = dead_ends(subject);
    if focus.filter.abandoned {
        text += &format!("The search went back from {}\n", counted(dead_ends.len(), "other failure"));
        text += &table(&dead_ends, |_, constraint| {
            let after = inspection.revised_rule(constraint.goal);
            let choice = after.map_or("no alternative left".to_owned(), |rule| format!("after {}", printable(rule)));
            [constraint.text.clone(), choice, place(inspection, constraint.span)]
        });
    }
    finished(text)
}

/// The error, with each constraint marked on its source.
fn drawn(conflict: &Conflict) -> Diagnostic {
    let marks = conflict.members.iter().enumerate().filter(|(at, _)| is_listed(*at, conflict.members.len()));
    let mut marks = marks
        .map(|(at, Member { constraint, .. })| (constraint.span, format!("({}) {}", at + 1, constraint.text)))
        .collect_vec();
    let (span, label) = marks.pop().unzip();
    Diagnostic { span, label: label.unwrap_or_default(), related: marks, notes: Vec::new(), ..conflict.error.clone() }
}

fn listed(inspection: &Inspection, conflict: &Conflict) -> String {
    let mut text = match (conflict.members.len(), conflict.is_minimal) {
        (1, true) => "This constraint cannot be solved, whatever the others say:\n".to_owned(),
        (1, false) => "This constraint cannot be solved, given what the solver had settled before it:\n".to_owned(),
        (count, true) => format!("These {count} constraints conflict. Drop any one, and the rest can be solved:\n"),
        (count, false) => format!("These {count} constraints conflict, though perhaps not all of them are needed:\n"),
    };
    text += &table(&conflict.members, |at, Member { constraint, equalities }| {
        let equalities = equalities.iter().map(|(_, text)| text.as_str()).collect_vec();
        let needs = if equalities.is_empty() {
            String::new()
        } else {
            abbreviate(&format!(", so {}", equalities.join(" and ")), 200)
        };
        [format!("({}) {}{needs}", at + 1, constraint.text), rules_of(constraint), place(inspection, constraint.span)]
    });
    text += &nearest_rules(inspection, conflict).unwrap_or_else(|| {
        let failure = Writer::new(inspection, Stage::After).goal(conflict.failure);
        format!("With the solutions put in, it fails at `{failure}`.\n")
    });
    text + "\n"
}

fn nearest_rules(inspection: &Inspection, conflict: &Conflict) -> Option<String> {
    let mut writer = Writer::new(inspection, Stage::After);
    let failure = writer.goal(conflict.failure);
    let misses = inspection.near_misses(conflict.failure, &mut writer);
    let lines: String = misses.iter().map(|(rule, why)| format!("  {} {why}\n", printable(rule))).collect();
    (!misses.is_empty()).then(|| format!("No rule derives `{failure}`. These come nearest:\n{lines}"))
}

fn chain(inspection: &Inspection, trace: &BlameTrace) -> String {
    let BlameTrace { constraint, rule, premise, conclusion, leaves } = trace;
    let (file, at) = (printable(&rule.source.name), rule.source.position(rule.span));
    let by = printable(constraint.rule.unwrap_or_default());
    let mut text = format!("The cast is the constraint `{}`, which holds by {by}.\n", constraint.text);
    if !leaves.is_empty() {
        text += "It leaves these to be checked at run time:\n";
        text += &table(leaves, |_, leaf| [leaf.text.clone(), rules_of(leaf), String::new()]);
    }
    text += &format!("It is the premise `{premise}` of rule {} ({file}, line {}),\n", printable(&rule.name), at.line);
    let source = inspection.source.position(constraint.span);
    text + &format!("which derives `{conclusion}` and casts `{}` at {source}.\n\n", inspection.excerpt(constraint.span))
}
