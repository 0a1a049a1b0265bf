//! `gradus fuzz`.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use clap::Args;
use serde_json::json;

use super::findings;
use crate::cli::arguments::{Format, RunFlags, positive};
use crate::cli::batch::default_jobs;
use crate::cli::exit::{Exit, Fatal};
use crate::cli::output::Output;
use crate::cli::{progress, rule_files, saving};
use crate::lab::hunt::{Claim, Settings, hunt, samples};
use crate::rules::RuleSet;
use crate::support::{CollectVec, nearest};

/// Without `--count`, a search ends after this many cases or this many seconds.
const CASES: usize = 1_000_000;
const SECONDS: u64 = 15;
const BUILT_IN_CASES: usize = 50_000;
const PRINTED_CASES: usize = 20_000;

#[derive(Args)]
pub struct Fuzz {
    /// A shipped rule set, or the path of a rule file
    #[arg(short, long, value_name = "SET", default_value = "standard")]
    rules: String,
    /// A property that the rules state, or safety, static-guarantee, dynamic-guarantee or agree
    /// [default: agree with `--against`; otherwise all that are stated, or else safety]
    #[arg(short, long, value_name = "NAME")]
    property: Option<String>,
    /// The other rule set, for `agree`
    #[arg(long, value_name = "SET", required_if_eq("property", "agree"))]
    against: Option<String>,
    /// The same seed gives the same cases
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The most cases to try [default: 50000, and 1000000 in a declared language]
    #[arg(long, value_name = "N")]
    count: Option<usize>,
    /// Stop after this long [default: 15, and no limit with `--count`]
    #[arg(long, value_name = "SECONDS")]
    time: Option<u64>,
    /// Write a counterexample to this file, with expectations, ready for a corpus
    #[arg(short = 'o', long, value_name = "FILE", visible_alias = "output")]
    save: Option<PathBuf>,
    /// Print the generated cases, and test nothing
    #[arg(long, conflicts_with = "save")]
    print: bool,
    /// The number of threads [default: one for each core]
    #[arg(short, long, value_name = "N", value_parser = positive)]
    jobs: Option<usize>,
    #[arg(long, value_enum, default_value = "human")]
    format: Format,
    #[command(flatten)]
    run: RunFlags,
}

pub fn fuzz(arguments: &Fuzz, output: &mut Output) -> Result<Exit, Fatal> {
    let (rules, against) = (rule_files::load(&arguments.rules)?, arguments.against.as_deref());
    let (rules, other) = match against.map(rule_files::load).transpose()? {
        // A declared grammar is taken to be the smaller of the two.
        Some(other) if other.is_language() && !rules.is_language() => (other, Some(rules)),
        other => (rules, other),
    };
    let (claims, settings) = (claims(arguments.property.as_deref(), &rules, other)?, arguments.settings(&rules));
    if arguments.print {
        samples(&rules, &claims, &settings, &mut |program| arguments.print(program, output));
        return Ok(Exit::Success);
    }
    let found = progress::counting("cases", |progress| hunt(&rules, &claims, &settings, progress));
    match arguments.format {
        Format::Json => output.line(findings::fields(&arguments.rules, arguments.seed, &found)),
        Format::Human => output.write(&findings::describe(&arguments.rules, &found, output.paint)),
    }
    if let (Some(path), Some(counterexample)) = (&arguments.save, &found.counterexample) {
        let text = findings::corpus_file(counterexample, &arguments.run.flags(), path);
        match saving::is_standard_output(path) {
            true => output.write(&text),
            false => saving::save(path, text.as_bytes()).map_err(Fatal::new)?,
        }
    }
    Ok(Exit::failure_if(found.counterexample.is_some()))
}

impl Fuzz {
    fn settings(&self, rules: &RuleSet) -> Settings {
        let cases = if rules.is_language() { CASES } else { BUILT_IN_CASES };
        Settings {
            seed: self.seed,
            count: self.count.unwrap_or(if self.print { PRINTED_CASES } else { cases }),
            time: self.time.or(self.count.is_none().then_some(SECONDS)).map(Duration::from_secs),
            jobs: self.jobs.unwrap_or_else(default_jobs),
            options: self.run.options(),
            shrinks: true,
        }
    }

    fn print(&self, program: String, output: &mut Output) -> bool {
        output.line(if self.format == Format::Json { json!({"program": program}).to_string() } else { program + "\n" });
        !output.is_closed()
    }
}

fn claims(name: Option<&str>, rules: &RuleSet, other: Option<Arc<RuleSet>>) -> Result<Vec<Claim>, Fatal> {
    let known = [Claim::stated(rules), Claim::general(rules)].concat();
    let claims = match (name, other) {
        (None | Some("agree"), Some(other)) => vec![Claim::Agree(other)],
        (_, Some(_)) => return Err(Fatal::new("`--against` goes with `--property agree`")),
        (None, None) => Claim::usual(rules),
        (Some(name), None) if let Some(claim) = known.iter().find(|claim| claim.name(rules) == name) => {
            vec![claim.clone()]
        }
        (Some("safety"), None) => rule_files::require_reduction(rules).map(|()| vec![Claim::Safety])?,
        (Some(name), None) => return Err(unknown(name, known.iter().map(|claim| claim.name(rules)).collect_vec())),
    };
    match claims.first() {
        None => Err(Fatal::new(format!(
            "`{}` states no `property`, and has no `run` whose safety could be tested",
            rules.name
        ))),
        Some(Claim::Agree(_)) if rules.takes_goals() => {
            Err(Fatal::new(format!("`{}` does not say what a program is", rules.name)))
        }
        _ => Ok(claims),
    }
}

fn unknown(name: &str, known: Vec<&str>) -> Fatal {
    let advice = match nearest(name, known.iter().copied()) {
        Some(near) => format!("did you mean `{near}`?"),
        None if known.is_empty() => "they state none".to_owned(),
        None => format!("they have {}", known.join(", ")),
    };
    Fatal::new(format!("these rules have no property `{name}`; {advice}"))
}
