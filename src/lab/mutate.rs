//! Mutation testing for rules: whether a corpus or the properties notice a small change.

use std::sync::Arc;

use super::coverage::usage;
use super::expectation;
use super::hunt::{Claim, Settings, hunt};
use crate::eval::RunOptions;
use crate::pipeline::{Checked, Keep};
use crate::rules::{Assembly, Mutation, RuleSet};
use crate::support::{CollectVec, Limits};
use crate::syntax::Source;

/// A mutant often loops, so each program gets only a few times the steps that it needs, from this list.
const BUDGETS: [u64; 5] = [4_000, 20_000, 100_000, 500_000, 2_500_000];
/// A step of the built-in machine is so much cheaper than one of the solver.
const MACHINE_STEPS: u64 = 20;

/// A program with its expectations about the set.
pub struct Example {
    pub source: Source,
    pub claims: Vec<(expectation::Claim, RunOptions)>,
}

pub enum Fate {
    /// The changed rules do not load.
    Invalid,
    /// By this program or property.
    Killed(String),
    Survived,
}

/// All that the unchanged rules pass.
pub struct Tests<'a> {
    assembly: &'a Assembly,
    limits: Limits,
    settings: Settings,
    examples: Vec<Measured>,
    pub properties: Vec<String>,
}

struct Measured {
    example: Example,
    budget: u64,
    /// By rule, whether the program uses it.
    uses: Vec<bool>,
}

impl Example {
    /// By claim, whether it holds.
    fn results(&self, rules: &Arc<RuleSet>, limits: &Limits, budget: u64) -> Vec<bool> {
        let limits = Limits { steps: limits.steps.or(Some(budget)), ..*limits };
        let checked = Checked::new(rules, self.source.clone(), &limits, Keep::for_running(rules));
        let most = if rules.is_language() { budget / 10 } else { budget * MACHINE_STEPS };
        let holds = |(claim, options): &(expectation::Claim, RunOptions)| {
            let options = RunOptions { fuel: Some(options.fuel.unwrap_or(most).min(most)), ..*options };
            claim.judge(&checked, options).actual == *claim
        };
        self.claims.iter().map(holds).collect_vec()
    }

    /// `None` if the rules pass none of its claims.
    fn measured(mut self, rules: &Arc<RuleSet>, limits: &Limits) -> Option<Measured> {
        let is_enough = |budget: &u64| !self.results(rules, limits, *budget).contains(&false);
        let budget = 4 * BUDGETS.into_iter().find(is_enough).unwrap_or(BUDGETS[BUDGETS.len() - 1]);
        let mut results = self.results(rules, limits, budget).into_iter();
        self.claims.retain(|_| results.next() == Some(true));
        let checked =
            (!self.claims.is_empty()).then(|| Checked::new(rules, self.source.clone(), limits, Keep::Derivation))?;
        Some(Measured { example: self, budget, uses: usage(&checked).iter().map(|own| own.fired > 0).collect_vec() })
    }
}

impl<'a> Tests<'a> {
    pub fn new(
        rules: &Arc<RuleSet>,
        assembly: &'a Assembly,
        corpus: Vec<Example>,
        limits: Limits,
        settings: Settings,
    ) -> Tests<'a> {
        let examples = corpus
            .into_iter()
            .filter(|own| !own.claims.is_empty())
            .filter_map(|own| own.measured(rules, &limits))
            .collect_vec();
        let holds =
            |claim: &Claim| hunt(rules, std::slice::from_ref(claim), &settings, &mut |_| ()).counterexample.is_none();
        let properties =
            Claim::usual(rules).into_iter().filter(holds).map(|claim| claim.name(rules).to_owned()).collect_vec();
        let settings = Settings { jobs: 1, ..settings };
        Tests { assembly, limits, settings, examples, properties }
    }

    pub fn programs(&self) -> usize {
        self.examples.len()
    }

    pub fn fate(&self, mutation: &Mutation) -> Fate {
        let Some(mutant) = mutation.apply(self.assembly).map(Arc::new) else { return Fate::Invalid };
        let using = |wanted: bool| self.examples.iter().filter(move |own| own.uses[mutation.rule.index()] == wanted);
        let fails = |own: &&Measured| own.example.results(&mutant, &self.limits, own.budget).contains(&false);
        if let Some(killer) = using(true).chain(using(false)).find(fails) {
            return Fate::Killed(killer.example.source.name.clone());
        }
        let mut claims = Claim::usual(&mutant);
        claims.retain(|claim| self.properties.iter().any(|name| name == claim.name(&mutant)));
        let found = hunt(&mutant, &claims, &self.settings, &mut |_| ()).counterexample;
        found.map_or(Fate::Survived, |found| Fate::Killed(found.property))
    }
}
