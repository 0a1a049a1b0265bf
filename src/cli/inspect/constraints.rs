//! `gradus constraints`.

use serde_json::{Value, json};

use super::arguments;
use super::subject::{Frame, Subject, finished, json_array, mark, show_each};
use super::table::widest;
use crate::cli::arguments::{Format, Single};
use crate::cli::exit::{Exit, Fatal};
use crate::cli::json;
use crate::cli::output::{Output, Paint};
use crate::inspect::{Constraint, Inspection, Stage, State, Variable};
use crate::support::{CollectVec, Map, Set, counted, padded};
use crate::syntax::{Span, printable};

/// A list that is longer than this is folded.
const LONGEST_IN_FULL: usize = 60;
const DEEPEST_INDENT: usize = 12;

pub fn constraints(arguments: &arguments::Constraints, output: &mut Output) -> Result<Exit, Fatal> {
    let (Single { rules, format, programs }, stage) = (&arguments.common, arguments.types.stage());
    show_each(rules, programs, &arguments.filters.filter(), Frame::of(*format), output, |subject| {
        let text = match format {
            Format::Human => describe(subject, stage, arguments.all),
            Format::Json => json_line(subject, stage),
        };
        (text, Exit::Success)
    })
}

fn json_line(subject: &Subject, stage: Stage) -> String {
    let Some((inspection, focus)) = subject.view else {
        return subject.json_line(&[("constraints", "[]"), ("existentials", "[]")]);
    };
    let constraints = inspection.constraints(focus, stage);
    let variable = |Variable { name, level, gradual, solution, abandoned, span }: Variable| {
        let fields =
            json!({"name": name, "level": level, "gradual": gradual, "solution": solution, "abandoned": abandoned});
        json::located(fields, inspection.source, Some(span))
    };
    subject.json_line(&[
        ("constraints", &json_array(constraints.iter().map(|constraint| fields(inspection, constraint)))),
        ("existentials", &json_array(inspection.variables(focus, &constraints).into_iter().map(variable))),
    ])
}

pub fn fields(inspection: &Inspection, constraint: &Constraint) -> Value {
    let Constraint { id, parent, batch, level, text, rule, origin, state, span, .. } = constraint;
    let fields = json!({
        "id": id, "parent": parent, "batch": batch, "level": level, "text": text, "rule": rule, "origin": origin,
        "status": state.name(), "source": inspection.excerpt(*span),
    });
    json::located(fields, inspection.source, Some(*span))
}

pub fn describe(subject: &Subject, stage: Stage, all: bool) -> String {
    let Some((inspection, focus)) = subject.view else { return finished(subject.ending()) };
    let constraints = inspection.constraints(focus, stage);
    let is_folded = !all && focus.filter.rule.is_none() && constraints.len() > LONGEST_IN_FULL;
    let rows = if is_folded { folded(&constraints) } else { indented(&constraints) };
    let mut text = listing(inspection, &rows, subject.paint);
    let variables = inspection.variables(focus, &constraints);
    text += &existentials(inspection, &variables, subject.paint);
    let failed = constraints.iter().filter(|constraint| constraint.state == State::Failed && constraint.is_culprit);
    let (total, solved) = (counted(constraints.len(), "constraint"), counted(variables.len(), "existential"));
    text += &format!("{total}, {} failed, {solved}\n", failed.count());
    if rows.len() < constraints.len() {
        let hidden = constraints.len() - rows.len();
        text += &format!("{hidden} that solve nothing themselves are folded away; `--all` shows them\n");
    }
    finished(text + "\n" + &subject.ending())
}

/// Each constraint with how many of those listed it lies under.
fn indented<'c>(constraints: impl IntoIterator<Item = &'c Constraint<'c>>) -> Vec<(&'c Constraint<'c>, usize)> {
    let mut depths: Map<u32, usize> = Map::default();
    let row = |constraint: &'c Constraint| {
        let depth = constraint.parent.and_then(|parent| depths.get(&parent)).map_or(0, |depth| depth + 1);
        depths.insert(constraint.id, depth);
        (constraint, depth)
    };
    constraints.into_iter().map(row).collect_vec()
}

/// What the solver acted on and what failed, each under the constraint of a typing rule that it came from.
fn folded<'c>(constraints: &'c [Constraint<'c>]) -> Vec<(&'c Constraint<'c>, usize)> {
    let matters =
        |constraint: &Constraint| constraint.is_primitive || constraint.is_culprit || constraint.state == State::Failed;
    let mut leading_there: Set<u32> = Set::default();
    for constraint in constraints.iter().rev() {
        if matters(constraint) || leading_there.contains(&constraint.id) {
            leading_there.extend(constraint.parent);
        }
    }
    let is_shown = |(constraint, depth): &(&Constraint, usize)| {
        matters(constraint) || *depth == 0 && leading_there.contains(&constraint.id)
    };
    indented(constraints)
        .into_iter()
        .filter(is_shown)
        .map(|(constraint, depth)| (constraint, depth.min(1)))
        .collect_vec()
}

fn listing(inspection: &Inspection, rows: &[(&Constraint, usize)], paint: Paint) -> String {
    let indented =
        |(constraint, depth): &(&Constraint, usize)| "  ".repeat(DEEPEST_INDENT.min(*depth)) + &constraint.text;
    let width = widest(rows.iter().map(indented));
    let rule_width = widest(rows.iter().map(|(constraint, _)| rules_of(constraint)));
    let id_width = widest(rows.iter().map(|(constraint, _)| constraint.id.to_string()));
    let (mut text, mut above): (String, Option<&Constraint>) = (String::new(), None);
    for row @ (constraint, depth) in rows {
        if above.is_none_or(|above| above.batch != constraint.batch) {
            let heading = paint.strong(&format!("batch {}", constraint.batch));
            text += &format!("{}{heading}\n", if above.is_some() { "\n" } else { "" });
        }
        let scope = |constraint: &Constraint| (constraint.batch, constraint.definition, constraint.level);
        if *depth == 0 {
            if above.is_none_or(|above| scope(above) != scope(constraint)) {
                text += &format!(
                    "  {}, level {}\n",
                    paint.strong(&inspection.item_name(constraint.definition)),
                    constraint.level
                );
            }
            above = Some(constraint);
        }
        let (id, sign) = (constraint.id, mark(constraint.state, constraint.is_culprit, paint));
        let source = if *depth == 0 { place(inspection, constraint.span) } else { String::new() };
        let line = format!(
            "    {id:>id_width$} {sign} {}  {}  {source}",
            padded(&indented(row), width),
            padded(&rules_of(constraint), rule_width)
        );
        text.extend([line.trim_end(), "\n"]);
    }
    if rows.is_empty() { text } else { text + "\n" }
}

/// The rule that asked for a constraint, unless that is the one above it, and the rule that derives it.
pub fn rules_of(constraint: &Constraint) -> String {
    printable(&match (constraint.origin, constraint.rule) {
        (Some(origin), Some(rule)) if constraint.parent.is_none() && origin != rule => format!("{origin} > {rule}"),
        (_, rule) => rule.unwrap_or_default().to_owned(),
    })
}

pub fn place(inspection: &Inspection, span: Span) -> String {
    format!("{:6} {}", inspection.source.position(span).to_string(), inspection.excerpt(span))
}

fn existentials(inspection: &Inspection, variables: &[Variable], paint: Paint) -> String {
    if variables.is_empty() {
        return String::new();
    }
    let solution = |variable: &Variable| match &variable.solution {
        Some(solution) => format!("{} = {solution}", variable.name),
        None => format!("{} {}", variable.name, if variable.abandoned { "undone" } else { "unsolved" }),
    };
    let scope =
        |variable: &Variable| format!("level {}{}", variable.level, if variable.gradual { ", gradual" } else { "" });
    let (width, scope_width) = (widest(variables.iter().map(solution)), widest(variables.iter().map(scope)));
    let row = |variable: &Variable| {
        format!(
            "    {}  {:scope_width$}  {}\n",
            padded(&solution(variable), width),
            scope(variable),
            place(inspection, variable.span)
        )
    };
    format!("{}\n{}\n", paint.strong("existentials"), variables.iter().map(row).collect::<String>())
}
