//! `gradus check`.

use std::sync::Arc;

use unicode_width::UnicodeWidthStr;

use super::arguments::{Check, Format};
use super::exit::{Exit, Fatal};
use super::inputs::Input;
use super::output::{Output, Paint};
use super::{json, rule_files};
use crate::pipeline::{Checked, Keep, Verdict};
use crate::rules::RuleSet;
use crate::support::{Arrange, CollectVec, Limits, counted, padded};
use crate::syntax::printable;

/// The width of the longest verdict.
const VERDICT_WIDTH: usize = 12;

pub fn check(arguments: &Check, output: &mut Output) -> Result<Exit, Fatal> {
    let sets: Vec<Arc<RuleSet>> = arguments.rules.iter().map(|set| rule_files::load(set)).collect::<Result<_, _>>()?;
    let (limits, paint) = (arguments.programs.limits.limits(), output.paint);
    let is_matrix = sets.len() > 1 && arguments.format == Format::Human;
    let mut found: Vec<Vec<Verdict>> = vec![Vec::new(); sets.len()];
    if is_matrix {
        let names: String = sets.iter().map(|set| cell(set, &printable(&set.name))).collect();
        output.line(paint.strong(names.trim_end()));
    }
    let report = |input: &Input, alone: bool| {
        let results = check_under_each(input, &sets, &limits, if alone { Keep::SoleVerdict } else { Keep::Verdict });
        let text: String = match arguments.format {
            Format::Json => results.iter().map(|checked| json::line(&json::checked(checked))).collect(),
            Format::Human if is_matrix => matrix_row(input, &results, arguments.quiet, paint),
            Format::Human => describe(&results[0], arguments, alone, paint),
        };
        let verdicts = results.iter().map(|checked| checked.verdict).collect_vec();
        if alone && !arguments.watch {
            std::mem::forget(results);
        }
        (text, verdicts.iter().map(|verdict| Exit::from(*verdict)).fold(Exit::Success, Exit::max), verdicts)
    };
    let count = |verdicts: Vec<Verdict>| found.iter_mut().zip(verdicts).for_each(|(all, own)| all.push(own));
    let exit = arguments.programs.report_each(output, report, count)?;
    for (set, mut verdicts) in sets.iter().zip(found).filter(|_| arguments.format == Format::Human) {
        verdicts.arrange();
        let alike = verdicts.chunk_by(Verdict::eq);
        let parts = alike.map(|own| format!("{} {}", own.len(), own[0].name())).collect_vec();
        let programs = counted(verdicts.len(), "program");
        output.line(format_args!("{programs} under {}: {}", printable(&set.name), parts.join(", ")));
    }
    if !arguments.watch {
        // The process is about to end, and freeing the rules would take a twentieth of a short run.
        std::mem::forget(sets);
    }
    Ok(exit)
}

/// Reads the input once, since it may be a pipe.
pub fn check_under_each(input: &Input, sets: &[Arc<RuleSet>], limits: &Limits, keep: Keep) -> Vec<Checked> {
    let mut results = vec![input.check(&sets[0], limits, keep)];
    for set in &sets[1..] {
        results.push(results[0].under(set, limits, keep));
    }
    results
}

fn describe(checked: &Checked, arguments: &Check, alone: bool, paint: Paint) -> String {
    if arguments.quiet && checked.verdict == Verdict::Ok {
        return String::new();
    }
    let source = &checked.source;
    let mut text = paint.diagnostics(source, checked.diagnostics());
    let verdict = paint.verdict(checked.verdict, &format!("{:VERDICT_WIDTH$}", checked.verdict.name()));
    let ty = checked.type_text();
    text += &format!(
        "{verdict} {}{}{}\n",
        printable(&source.name),
        if ty.is_some() { " : " } else { "" },
        ty.as_deref().unwrap_or("")
    );
    if arguments.bindings || alone && ty.is_none() && checked.verdict == Verdict::Ok {
        text.extend(checked.bindings().map(|(name, ty)| format!("  {name} : {}\n", ty.as_deref().unwrap_or("_"))));
    }
    text
}

fn cell(set: &RuleSet, text: &str) -> String {
    padded(text, set.name.width().max(VERDICT_WIDTH)) + "  "
}

fn matrix_row(input: &Input, results: &[Checked], quiet: bool, paint: Paint) -> String {
    if quiet && results.iter().all(|checked| checked.verdict == Verdict::Ok) {
        return String::new();
    }
    let cells =
        results.iter().map(|checked| paint.verdict(checked.verdict, &cell(&checked.rules, checked.verdict.name())));
    format!("{}{}\n", cells.collect::<String>(), input.label())
}
