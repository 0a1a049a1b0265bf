//! What `gradus fuzz` found, as text, as JSON and as a test.

use std::path::Path;

use serde_json::{Map, Value, json};

use crate::cli::inspect::{Subject, derive};
use crate::cli::output::Paint;
use crate::cli::{rule_files, trace};
use crate::inspect::{Focus, Inspection, Outline, Stage};
use crate::lab::expectation::written_set;
use crate::lab::hunt::{Counterexample, Findings, Summary};
use crate::pipeline::Refutation;
use crate::support::{CollectVec, counted};
use crate::syntax::printable;

pub fn fields(rules: &str, seed: u64, found: &Findings) -> Value {
    let total = |count: fn(&Summary) -> usize| found.summaries.iter().map(count).sum::<usize>();
    let names = found.summaries.iter().map(|summary| summary.name.as_str()).collect_vec();
    let summary = |own: &Summary| {
        json!({
            "name": own.name, "tried": own.tried, "well_typed": own.met, "unknown": own.unknown,
            "vacuous": own.is_vacuous(), "exhaustive": own.exhaustive, "exhausted": own.is_exhausted,
            "unfired": own.unfired,
        })
    };
    json!({
        "rules": rules, "property": names.join(", "), "seed": seed,
        "vacuous": found.counterexample.is_none() && found.summaries.iter().any(Summary::is_vacuous),
        "tried": total(|own| own.tried), "well_typed": total(|own| own.met), "unknown": total(|own| own.unknown),
        "unfired": found.unfired(), "out_of_time": found.is_out_of_time,
        "properties": found.summaries.iter().map(summary).collect::<Value>(),
        "counterexample": found.counterexample.as_ref().map(counterexample_fields),
    })
}

fn counterexample_fields(found: &Counterexample) -> Value {
    let refutation = found.refutation.as_ref();
    let values: Map<_, _> =
        refutation.iter().flat_map(|own| &own.values).map(|(name, text)| (name.clone(), json!(text))).collect();
    let steps = refutation
        .and_then(|own| own.trace.as_ref())
        .map(|(_, steps)| steps.iter().map(trace::step_fields).collect::<Value>());
    json!({
        "program": found.program, "detail": found.detail, "precise": found.precise, "property": found.property,
        "values": values, "conclusion": refutation.map(|own| &own.conclusion), "steps": steps,
    })
}

pub fn describe(rules: &str, found: &Findings, paint: Paint) -> String {
    let mut text = found.counterexample.as_ref().map(|own| counterexample(own, paint)).unwrap_or_default();
    let failed = found.counterexample.as_ref().map(|own| own.property.as_str());
    let unfired = found.unfired();
    for summary in found.summaries.iter().filter(|own| failed.is_none_or(|failed| failed == own.name)) {
        let result = match summary.obstacle {
            _ if failed.is_some() => paint.bad("fails"),
            Some(obstacle) => format!("says nothing, since {obstacle}"),
            None if summary.met == 0 && summary.is_stated => "says nothing, since no case met its premises".to_owned(),
            None if summary.met == 0 => "says nothing, since no program is accepted".to_owned(),
            None => paint.good("no counterexample"),
        };
        text += &format!("{} of {}: {result} ({})\n", printable(&summary.name), printable(rules), counts(summary));
        let own = summary.unfired.iter().map(String::as_str).filter(|rule| !unfired.contains(rule)).collect_vec();
        if failed.is_none() && summary.met > 0 && !own.is_empty() {
            text += &format!("  not used here: {}\n", printable(&own.join(", ")));
        }
    }
    if failed.is_none() && !unfired.is_empty() {
        text += &format!("never fired: {}\n", printable(&unfired.join(", ")));
    }
    text + if found.is_out_of_time { "The time is up; `--time` or `--count` makes it search longer.\n" } else { "" }
}

fn counts(summary: &Summary) -> String {
    let mut counts = match summary.is_stated {
        true => format!("{}, {} met the premises", counted(summary.tried, "case"), summary.met),
        false => format!("{}, {} well typed", counted(summary.tried, "program"), summary.met),
    };
    if summary.is_stated || summary.unknown > 0 {
        counts += &format!(", {} unknown", summary.unknown);
    }
    match summary.exhaustive {
        Some(_) if summary.is_exhausted => counts + "; exhaustive",
        Some(size) => counts + &format!("; exhaustive up to size {size}"),
        None => counts,
    }
}

fn indented(text: &str) -> String {
    text.trim_end().lines().map(|line| format!("    {line}\n")).collect()
}

fn counterexample(found: &Counterexample, paint: Paint) -> String {
    if let Some(refutation) = &found.refutation {
        return format!("Counterexample to {}:\n\n{}", printable(&found.property), evidence(refutation, paint));
    }
    let precise = found.precise.as_ref().map(|program| format!("\nThe more precise program:\n\n{}", indented(program)));
    printable(&format!(
        "Counterexample:\n\n{}\n{}\n{}\n",
        indented(&found.program),
        found.detail,
        precise.unwrap_or_default()
    ))
}

fn evidence(refutation: &Refutation, paint: Paint) -> String {
    let values = refutation.values.iter().map(|(name, value)| format!("{name} = {value}")).collect_vec();
    let mut text = indented(&printable(&values.join("\n")));
    if let Some(inspection) = Inspection::new(&refutation.checked).filter(|own| own.solution.derivation.goals.len() > 1)
    {
        let subject = Subject { checked: &refutation.checked, view: Some((&inspection, &Focus::default())), paint };
        text += &format!(
            "\nThe premises hold:\n\n{}",
            indented(&derive::describe(&subject, Outline::default(), Stage::After))
        );
    }
    text += &printable(&format!(
        "\nThe conclusion `{}` fails:\n\n{}",
        refutation.conclusion,
        indented(&refutation.detail())
    ));
    if let Some((start, steps)) = refutation.trace.as_ref().filter(|(_, steps)| !steps.is_empty()) {
        text += &format!("\nThe run:\n\n{}", trace::steps_text(start, steps, paint));
    }
    text + "\n"
}

pub fn corpus_file(found: &Counterexample, flags: &str, path: &Path) -> String {
    let mut comments = vec![format!("A counterexample to {}: {}", found.property, found.detail)];
    comments.extend(found.precise.iter().map(|program| format!("The more precise program is\n  {program}")));
    comments.extend(found.expectations.iter().map(|(rules, claim)| {
        format!("expect[{}{flags}]: {claim}", written_set(&rule_files::as_seen_from(&rules.name, path)))
    }));
    let header: String =
        comments.iter().flat_map(|comment| comment.lines()).map(|line| format!("-- {line}\n")).collect();
    format!("{header}{}\n", found.program)
}
