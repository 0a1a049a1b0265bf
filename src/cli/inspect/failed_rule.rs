//! What `explain` says of a declared language: the rule that fails, or the last steps of a run.

use serde_json::{Value, json};

use super::subject::mark;
use super::table::table;
use crate::cli::json;
use crate::cli::output::Paint;
use crate::cli::trace::steps_text;
use crate::eval::RunOptions;
use crate::inspect::{FailedRule, Inspection, Instance, State};
use crate::pipeline::{Checked, Ending};
use crate::rules::Rule;
use crate::support::{CollectVec, abbreviate, counted};
use crate::syntax::{Diagnostic, printable};

const LAST_STEPS: usize = 3;
/// The most characters of a goal that is marked on the source.
const LABEL_WIDTH: usize = 80;

/// The error, with the premises that hold marked on their own source.
pub fn drawn(error: &Diagnostic, failed: &FailedRule) -> Diagnostic {
    let solved = failed.premises.iter().filter(|line| line.state == State::Solved).flat_map(|line| &line.goal);
    let whole = failed.conclusion.goal.as_ref().map(|(_, span)| *span);
    let parts = solved.filter(|(_, span)| Some(*span) != whole && Some(*span) != error.span);
    Diagnostic {
        related: parts.map(|(goal, span)| (*span, abbreviate(goal, LABEL_WIDTH))).collect_vec(),
        ..error.clone()
    }
}

/// `misses` says why the rules for the failed premise do not apply.
pub fn describe(inspection: &Inspection, failed: &FailedRule, misses: &str, paint: Paint) -> String {
    let FailedRule { rule, premises, conclusion, users } = failed;
    let cells = |first: String, line: &Instance| match &line.goal {
        Some((goal, span)) => [first, goal.clone(), inspection.source.position(*span).to_string()],
        None => [first, String::new(), String::new()],
    };
    let bar = Instance { written: "---".to_owned(), goal: None, state: State::Pending };
    let lines = premises.iter().chain([&bar, conclusion]).collect_vec();
    let rows = table(&lines, |_, line| {
        let sign =
            if line.state == State::Pending { " ".into() } else { mark(line.state, true, Paint { colour: false }) };
        cells(format!("{sign} {}", line.written), line)
    });
    let (file, line) = (printable(&rule.source.name), rule.source.position(rule.span).line);
    let at = failed_premise(failed).map_or("its conclusion".to_owned(), |number| format!("premise {number}"));
    let mut text = format!("{} ({file}, line {line}) fails at {at}:\n{rows}{misses}", paint.strong(&title(rule)));
    if !users.is_empty() {
        text += "It is needed by:\n";
        text += &table(users, |_, (rule, line)| cells(format!("{}: {}", printable(&rule.name), line.written), line));
    }
    text
}

fn title(rule: &Rule) -> String {
    format!("{} {}", if rule.function().is_some() { "Equation" } else { "Rule" }, printable(&rule.name))
}

/// Counted from 1.
fn failed_premise(failed: &FailedRule) -> Option<usize> {
    failed.premises.iter().position(|line| line.state == State::Failed).map(|at| at + 1)
}

pub fn fields(inspection: &Inspection, failed: &FailedRule) -> Value {
    let line = |Instance { written, goal, state }: &Instance| {
        let (goal, span) = goal.clone().unzip();
        json::located(json!({"written": written, "goal": goal, "status": state.name()}), inspection.source, span)
    };
    let user = |(rule, own): &(&Rule, Instance)| {
        let mut fields = line(own);
        fields["rule"] = json!(rule.name);
        fields
    };
    json!({
        "rule": failed.rule.name, "premise": failed_premise(failed),
        "premises": failed.premises.iter().map(line).collect::<Value>(), "conclusion": line(&failed.conclusion),
        "needed_by": failed.users.iter().map(user).collect::<Value>(),
    })
}

/// How a run got to an ending that is no value, if it is short enough to trace.
pub fn last_steps(checked: &Checked, paint: Paint) -> Option<String> {
    let trace = checked.trace(RunOptions::default())?;
    let last = &trace.steps[trace.steps.len().saturating_sub(LAST_STEPS)..];
    if last.is_empty() || matches!(trace.run.ending, Ending::Value(_) | Ending::Limit(_)) {
        return None;
    }
    let which = if last.len() < trace.steps.len() { ", of which these are the last" } else { "" };
    Some(format!("The run takes {}{which}:\n{}", counted(trace.steps.len(), "step"), steps_text("", last, paint)))
}
