//! `gradus rules coverage`.

use clap::Args;
use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;

use crate::cli::arguments::{Format, Programs};
use crate::cli::exit::{Exit, Fatal};
use crate::cli::inputs::Input;
use crate::cli::output::{Output, to_standard_error};
use crate::cli::rule_files;
use crate::lab::coverage::{Usage, usage};
use crate::pipeline::{Keep, Verdict};
use crate::rules::Rule;
use crate::support::{CollectVec, counted, padded};
use crate::syntax::{Span, printable};

#[derive(Args)]
pub struct Coverage {
    /// A shipped rule set, or the path of a rule file
    set: String,
    #[arg(long, value_enum, default_value = "human")]
    format: Format,
    #[command(flatten)]
    programs: Programs,
}

/// A rule's use over many programs. A place is `file:line:column`.
#[derive(Clone, Default)]
struct Total {
    fired: u64,
    failed: u64,
    programs: usize,
    first_fired: Option<String>,
    first_failed: Option<String>,
}

pub fn coverage(arguments: &Coverage, output: &mut Output) -> Result<Exit, Fatal> {
    let rules = rule_files::load(&arguments.set)?;
    let mut totals = vec![Total::default(); rules.rules.len()];
    let measure = |input: &Input, _: bool| {
        let checked = input.check(&rules, &arguments.programs.limits.limits(), Keep::Derivation);
        let is_unreadable = checked.verdict == Verdict::IoError;
        if is_unreadable {
            to_standard_error(&checked.diagnostics()[0].render(&checked.source, true));
        }
        (String::new(), if is_unreadable { Exit::Misuse } else { Exit::Success }, (usage(&checked), checked.source))
    };
    let exit = arguments.programs.report_each(output, measure, |(usage, source): (Vec<Usage>, _)| {
        let place = |span: Option<Span>| span.map(|span| format!("{}:{}", source.name, source.position(span)));
        for (total, usage) in totals.iter_mut().zip(usage).filter(|(_, usage)| usage.fired > 0) {
            (total.fired, total.failed, total.programs) =
                (total.fired + usage.fired, total.failed + usage.failed, total.programs + 1);
            total.first_fired = total.first_fired.take().or_else(|| place(usage.first_fired));
            total.first_failed = total.first_failed.take().or_else(|| place(usage.first_failed));
        }
    })?;
    let rows = rules.definitions().map(|(id, rule)| (rule, &totals[id.index()]));
    let count = rows.clone().count();
    let unused = rows.clone().filter(|(_, total)| total.fired == 0).map(|(rule, _)| rule.name.as_str()).collect_vec();
    if arguments.format == Format::Json {
        output.line(json!({"set": rules.name, "rules": rows.map(fields).collect::<Value>(), "unused": unused}));
        return Ok(exit);
    }
    let width = rules.rules.iter().map(|rule| rule.name.width()).max().unwrap_or(0);
    output.line(
        output
            .paint
            .strong(&format!("{:width$} {:>9} {:>7} {:>9}  for example", "rule", "fired", "failed", "programs")),
    );
    for (rule, total) in rows.filter(|(_, total)| total.fired > 0) {
        let failure = total.first_failed.as_ref().map(|place| format!(", fails at {place}")).unwrap_or_default();
        let (Total { fired, failed, programs, .. }, place) = (total, total.first_fired.as_deref().unwrap_or_default());
        let name = padded(&rule.name, width);
        output.line(printable(&format!("{name} {fired:>9} {failed:>7} {programs:>9}  {place}{failure}")));
    }
    output.line(format_args!("\n{} of {} used", count - unused.len(), counted(count, "rule")));
    if !unused.is_empty() {
        output.line(format_args!("never used: {}", printable(&unused.join(", "))));
    }
    Ok(exit)
}

fn fields((rule, total): (&Rule, &Total)) -> Value {
    json!({
        "name": rule.name, "file": rule.source.name, "fired": total.fired, "failed": total.failed,
        "programs": total.programs, "first_fired": total.first_fired, "first_failed": total.first_failed,
    })
}
