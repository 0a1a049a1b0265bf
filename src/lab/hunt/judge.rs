//! Checks generated cases forwards, so that a fault of the generator is never taken for one of the rules.

use super::claim::{Claim, Outcome, STEPS, check, limits};
use super::target::{Cases, Declared, Target};
use crate::lab::generate::{Case, Label};
use crate::pipeline::{Keep, SEPARATOR, Verdict, judge_written};
use crate::rules::ClauseId;
use crate::scope::Program;
use crate::solve::{Bounds, Judged, Prover};
use crate::support::{CollectVec, Map};
use crate::syntax::{LIMIT, Source, Span};
use crate::types::{Head, Mark, TypeId};

/// What reading and checking a case's text costs, in the solver's steps for each of its nodes.
const COST_OF_TEXT: u64 = 30;

pub struct Judge<'a> {
    pub target: &'a Target<'a>,
    /// In a declared language. A built-in case is read from its text.
    table: Option<Table<'a>>,
    /// By clause, how often the latest case used it.
    pub fired: Vec<u64>,
    pub work: u64,
}

/// Where the terms of one case after another are made.
struct Table<'a> {
    declared: &'a Declared<'a>,
    prover: Prover<'a>,
    empty: Mark,
    names: Map<Label, Head>,
}

impl Target<'_> {
    pub fn with_judge<R>(&self, work: impl FnOnce(&mut Judge) -> R) -> R {
        let judge = |table| Judge { target: self, table, fired: vec![0; self.rules.clause_ids().count()], work: 0 };
        let Cases::Declared(declared) = &self.cases else { return work(&mut judge(None)) };
        let source = Source::new("<generated>", "");
        let program = Program::without_term(&self.rules.grammar, Span::default());
        let bounds = Bounds {
            steps: STEPS,
            flag: "--max-steps",
            fuel: self.options.fuel,
            memory: Some(self.options.max_memory),
        };
        let prover = Prover::new(self.rules, &source, &program, program.environment.types.clone(), bounds);
        work(&mut judge(Some(Table { declared, empty: prover.types().mark(), prover, names: Map::default() })))
    }
}

impl Table<'_> {
    fn terms(&mut self, case: &Case) -> Option<Vec<TypeId>> {
        self.prover.start_afresh(self.empty);
        self.declared.plan.grammar.terms(case, self.declared.inputs(), &mut self.prover.terms(), &mut self.names)
    }

    fn texts(&mut self, case: &Case) -> Option<Vec<String>> {
        let terms = self.terms(case)?;
        let mut printer = self.prover.printer();
        printer.reserve_names(&terms);
        Some(
            terms
                .iter()
                .zip(self.declared.inputs())
                .map(|(term, sort)| printer.print_faithfully(*term, *sort))
                .collect_vec(),
        )
    }
}

impl Judge<'_> {
    /// `None` if the case is not in the grammar.
    pub fn judge(&mut self, case: &Case) -> Option<Outcome> {
        self.work += 4 + case.0.len() as u64;
        let (Claim::Stated(property), Some(table)) = (self.target.claim, &mut self.table) else {
            return self.judge_text(case);
        };
        let inputs = table.terms(case)?.iter().map(|term| term.0).collect_vec();
        let judged = table.prover.judge(*property, &inputs);
        self.work += table.prover.spent();
        self.fired.copy_from_slice(&table.prover.tally().fired);
        Some(judged.map_or(Outcome::Unknown, outcome))
    }

    fn judge_text(&mut self, case: &Case) -> Option<Outcome> {
        let Target { rules, claim, options, .. } = self.target;
        let is_internal = |label: &Label| matches!(label, Label::Form(form) if rules.grammar[*form].internal);
        // Two grammars may read `f -1` differently, and that is no difference between their rules.
        let is_signed = |label: &Label| matches!((claim, label), (Claim::Agree(_), Label::Integer(..0)));
        let is_excluded = case.0.iter().any(|label| is_internal(label) || is_signed(label));
        let text = self.text(case).filter(|_| !is_excluded)?;
        self.fired.fill(0);
        self.work += COST_OF_TEXT * case.0.len() as u64;
        if let Claim::Stated(property) = claim {
            return self.judge_property(*property, &text);
        }
        let fired = &mut |counts: &[u64]| self.fired.iter_mut().zip(counts).for_each(|(sum, count)| *sum += count);
        let outcome = claim.test(rules, &text, *options, fired).0;
        let is_unreadable = || match claim {
            Claim::Agree(other) => check(other, &text, Keep::Verdict).verdict == Verdict::SyntaxError,
            _ => false,
        };
        Some(if outcome == Outcome::Fails && is_unreadable() { Outcome::Vacuous } else { outcome })
    }

    fn judge_property(&mut self, property: ClauseId, text: &str) -> Option<Outcome> {
        let Target { rules, options, .. } = self.target;
        match judge_written(rules, property, &Source::new("<generated>", text), &limits(), *options) {
            Ok((judged, fired)) => {
                self.fired = fired;
                Some(outcome(judged))
            }
            Err(error) => (error.code == LIMIT).then_some(Outcome::Unknown),
        }
    }

    /// For a guarantee, the program and then its less precise version.
    pub fn text(&mut self, case: &Case) -> Option<String> {
        let texts = match &self.target.cases {
            Cases::Declared(_) => self.table.as_mut()?.texts(case)?,
            Cases::BuiltIn(inventory) if !inventory.supports(case) => return None,
            Cases::BuiltIn(inventory) if self.target.claim.weakens() => {
                [false, true].map(|is_weakened| inventory.texts(case, is_weakened)).concat()
            }
            Cases::BuiltIn(inventory) => inventory.texts(case, false),
        };
        Some(texts.join(&format!("\n{SEPARATOR}\n")))
    }
}

fn outcome(judged: Judged) -> Outcome {
    match judged {
        Judged::Vacuous => Outcome::Vacuous,
        Judged::Holds => Outcome::Holds,
        Judged::Fails(_) => Outcome::Fails,
    }
}
