//! A search for a counterexample that ends while its user still waits.

use std::sync::Arc;
use std::time::Duration;

use serde_json::{Value, json};

use crate::eval::RunOptions;
use crate::lab::hunt::{self, Claim, Counterexample, Findings, Settings, Summary};
use crate::rules::RuleSet;
use crate::support::CollectVec;
use crate::syntax::printable;

const MOST_CASES: usize = 200_000;
/// The rest of a request's time is for shrinking.
const SEARCH_TIME: Duration = Duration::from_secs(5);
/// No property has such a name.
const ALL: &str = "all properties";

/// The names of what can be tested.
pub fn properties(rules: &RuleSet) -> Vec<&str> {
    let names = |claims: Vec<Claim>| claims.into_iter().map(|claim| claim.name(rules));
    let all = (Claim::usual(rules).len() > 1).then_some(ALL);
    all.into_iter().chain(names(offered(rules))).collect_vec()
}

fn offered(rules: &RuleSet) -> Vec<Claim> {
    if rules.is_language() { Claim::usual(rules) } else { [Claim::stated(rules), Claim::general(rules)].concat() }
}

pub fn hunt(rules: &Arc<RuleSet>, name: &str, seed: u64) -> Value {
    let Some(Findings { summaries, counterexample, .. }) = search(rules, name, seed) else {
        return json!({"error": format!("these rules have no property `{name}`")});
    };
    let total = |count: fn(&Summary) -> usize| summaries.iter().map(count).sum::<usize>();
    let untested = summaries.iter().filter(|own| own.is_vacuous()).map(|own| own.name.as_str());
    json!({
        "tried": total(|own| own.tried), "tested": total(|own| own.met), "untested": untested.collect::<Value>(),
        "counterexample": counterexample.map(|found| shown(rules, &found)),
    })
}

fn search(rules: &Arc<RuleSet>, name: &str, seed: u64) -> Option<Findings> {
    let mut claims = if name == ALL { Claim::usual(rules) } else { offered(rules) };
    claims.retain(|claim| [ALL, claim.name(rules)].contains(&name));
    let options = RunOptions::default();
    let settings = Settings { seed, count: MOST_CASES, time: Some(SEARCH_TIME), jobs: 1, options, shrinks: true };
    (!claims.is_empty()).then(|| hunt::hunt(rules, &claims, &settings, &mut drop))
}

/// `program` is the part that the page can open, if there is one.
fn shown(rules: &RuleSet, found: &Counterexample) -> Value {
    let Counterexample { property, program, detail, precise, refutation, .. } = found;
    let Some(refutation) = refutation else {
        let text =
            precise.as_ref().map_or(program.clone(), |precise| format!("{program}\n-- more precise:\n{precise}"));
        return json!({"property": property, "text": printable(&text), "detail": printable(detail), "program": program});
    };
    let sort = |name: &str| rules.views[0].metavariable(name).map(|category| rules.grammar[category].sort);
    let program = refutation.values.iter().find(|(name, _)| sort(name).is_some() && sort(name) == rules.program_sort());
    let values = refutation.values.iter().map(|(name, value)| format!("{name} = {value}")).collect_vec();
    json!({
        "property": property, "text": printable(&values.join("\n")), "program": program.map(|(_, text)| text),
        "detail": printable(&format!("The conclusion `{}` fails: {detail}", refutation.conclusion)),
    })
}
