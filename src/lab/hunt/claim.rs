//! What can be claimed of a rule set, and what refutes it.

use std::borrow::Cow;
use std::sync::Arc;

use super::guarantees::{Breach, dynamic_breach, static_breach};
use crate::eval::RunOptions;
use crate::lab::diff::differ;
use crate::pipeline::{Checked, Ending, Keep, Refutation, SEPARATOR, Verdict};
use crate::rules::{ClauseId, RuleKind, RuleSet};
use crate::solve::Solution;
use crate::support::{CollectVec, Limits};
use crate::syntax::Source;

/// Generated cases are small, so one that needs more than this is taken to loop.
pub const STEPS: u64 = 60_000;
pub const FUEL: u64 = 1_000;

#[derive(Clone)]
pub enum Claim {
    /// A `property` of the rule file.
    Stated(ClauseId),
    /// An accepted program never gets stuck.
    Safety,
    /// An accepted program stays accepted when types in its annotations become `?`.
    StaticGuarantee,
    /// It keeps its value when they do.
    DynamicGuarantee,
    /// The other set gives the same verdict and type.
    Agree(Arc<RuleSet>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// The premises do not hold.
    Vacuous,
    /// It ran out of steps.
    Unknown,
    Holds,
    Fails,
}

pub struct Counterexample {
    pub property: String,
    /// The inputs, with a line `;;` between two.
    pub program: String,
    pub detail: String,
    /// For a guarantee, the program before its annotation lost precision.
    pub precise: Option<String>,
    /// What `program` does, as the rule set and the claim of each `-- expect` comment.
    pub expectations: Vec<(Arc<RuleSet>, String)>,
    /// For a stated property.
    pub refutation: Option<Refutation>,
}

impl Claim {
    /// The properties that a set states.
    pub fn stated(rules: &RuleSet) -> Vec<Claim> {
        rules.clauses_of(RuleKind::Property).map(|(_, clause)| Claim::Stated(clause)).collect_vec()
    }

    /// What is tested unless the user asks for something else.
    pub fn usual(rules: &RuleSet) -> Vec<Claim> {
        let mut claims = Claim::stated(rules);
        let can_run = rules.commands.run.is_some() || !rules.is_language();
        claims.extend((claims.is_empty() && can_run).then_some(Claim::Safety));
        claims
    }

    /// What can be tested of any set on the built-in language, without stating it.
    pub fn general(rules: &RuleSet) -> Vec<Claim> {
        let claims = [Claim::Safety, Claim::StaticGuarantee, Claim::DynamicGuarantee];
        claims.into_iter().filter(|_| !rules.is_language()).collect_vec()
    }

    /// Whether its case is a program and a less precise one.
    pub fn weakens(&self) -> bool {
        matches!(self, Claim::StaticGuarantee | Claim::DynamicGuarantee)
    }

    pub fn name<'a>(&self, rules: &'a RuleSet) -> &'a str {
        match self {
            Claim::Stated(clause) => &rules.rule_of(*clause).name,
            Claim::Safety => "safety",
            Claim::StaticGuarantee => "static-guarantee",
            Claim::DynamicGuarantee => "dynamic-guarantee",
            Claim::Agree(_) => "agree",
        }
    }

    /// Tests a case as the user would write it. `fired` is told how often each clause of `rules` was used.
    pub fn test(
        &self,
        rules: &Arc<RuleSet>,
        text: &str,
        options: RunOptions,
        fired: &mut dyn FnMut(&[u64]),
    ) -> (Outcome, Option<Counterexample>) {
        if let Claim::Stated(property) = self {
            return self.test_stated(rules, *property, text, options);
        }
        let pair = text.split_once(&format!("\n{SEPARATOR}\n")).filter(|_| self.weakens());
        let keep = Keep::for_running(rules);
        let checked = check(rules, pair.map_or(text, |(precise, _)| precise), keep);
        checked.solution().inspect(|solution| fired(&uses(rules, solution)));
        let outcome = match checked.verdict {
            Verdict::Ok => Outcome::Holds,
            Verdict::Limit => return (Outcome::Unknown, None),
            _ => Outcome::Vacuous,
        };
        let found = match (self, pair) {
            (Claim::Agree(other), _) => match check(other, text, Keep::Verdict) {
                other if other.verdict == Verdict::Limit => return (Outcome::Unknown, None),
                other => differ(&checked, &other).then(|| self.disagreement(&checked, &other)),
            },
            _ if outcome == Outcome::Vacuous => None,
            (_, Some((_, weak))) => self.breach(&checked, &check(rules, weak, keep), options),
            _ => {
                checked.fired_by_commands(options).inspect(|counts| fired(counts));
                match checked.run(options).map(|run| run.ending) {
                    Some(Ending::Unsound(fault)) => Some(self.found(rules, text, fault.message, "unsound".to_owned())),
                    Some(Ending::Limit(_)) => return (Outcome::Unknown, None),
                    _ => None,
                }
            }
        };
        (if found.is_some() { Outcome::Fails } else { outcome }, found)
    }

    fn found(&self, rules: &Arc<RuleSet>, text: &str, detail: String, expectation: String) -> Counterexample {
        Counterexample {
            property: self.name(rules).to_owned(),
            program: text.to_owned(),
            detail,
            precise: None,
            expectations: vec![(rules.clone(), expectation)],
            refutation: None,
        }
    }

    fn test_stated(
        &self,
        rules: &Arc<RuleSet>,
        property: ClauseId,
        text: &str,
        options: RunOptions,
    ) -> (Outcome, Option<Counterexample>) {
        let (detail, refutation) =
            match Refutation::new(rules, property, Source::new("<generated>", text), &limits(), options) {
                Ok(None) => return (Outcome::Holds, None),
                Ok(Some(refutation)) => (refutation.detail(), Some(refutation)),
                Err(error) => (format!("a conclusion fails, but the text cannot show how: {}", error.message), None),
            };
        let found = self.found(rules, text, detail, format!("refutes {}", self.name(rules)));
        (Outcome::Fails, Some(Counterexample { refutation, ..found }))
    }

    fn disagreement(&self, own: &Checked, other: &Checked) -> Counterexample {
        let (left, right) = (static_result(own), static_result(other));
        let detail = format!("`{}` gives {left}, and `{}` gives {right}", own.rules.name, other.rules.name);
        let mut found = self.found(&own.rules, &own.source.text, detail, left);
        found.expectations.push((other.rules.clone(), right));
        found
    }

    fn breach(&self, precise: &Checked, weak: &Checked, options: RunOptions) -> Option<Counterexample> {
        let Breach { detail, expectation } = match self {
            Claim::StaticGuarantee => static_breach(weak)?,
            _ => dynamic_breach(precise, weak, options)?,
        };
        let found = self.found(&weak.rules, &weak.source.text, detail, expectation);
        Some(Counterexample { precise: Some(precise.source.text.to_string()), ..found })
    }
}

/// By clause. The solver counts them only in a set that searches.
fn uses<'s>(rules: &RuleSet, solution: &'s Solution) -> Cow<'s, [u64]> {
    if !solution.tally.fired.is_empty() {
        return Cow::Borrowed(&solution.tally.fired);
    }
    let mut counts = vec![0; rules.clause_ids().count()];
    solution.derivation.goals.iter().filter_map(|goal| goal.clause).for_each(|clause| counts[clause.index()] += 1);
    Cow::Owned(counts)
}

pub fn limits() -> Limits {
    Limits { steps: Some(STEPS), ..Limits::default() }
}

pub fn check(rules: &Arc<RuleSet>, text: &str, keep: Keep) -> Checked {
    Checked::new(rules, Source::new("<generated>", text), &limits(), keep)
}

pub fn static_result(checked: &Checked) -> String {
    checked.type_text().map_or(checked.verdict.name().to_owned(), |ty| format!("type {ty}"))
}
