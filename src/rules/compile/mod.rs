//! A parsed, mode-correct clause to patterns and expressions over registers.

mod expressions;
mod patterns;
mod premises;
mod state;

use super::clause::{Clause, Pattern, Premise, Way};
use super::fault::Read;
use super::line::{Line, ParsedClause};
use super::notation::{Judgment, Mode, Sort, template};
use super::operations::Operation;
use super::primitives::Primitive;
use super::shortcuts::{conclusion_loads, leaves_no_trace, route};
use crate::syntax::grammar::Signature;
use state::Compiler;

pub fn compile(judgments: &[Judgment], signature: &Signature, clause: &ParsedClause) -> Read<Clause> {
    let line = &clause.conclusion;
    let (known, categories, holds_type, names, premises, fresh, postponed) = Default::default();
    let mut compiler = Compiler {
        judgments,
        signature,
        clause,
        known,
        categories,
        holds_type,
        names,
        premises,
        line,
        fresh,
        under: None,
        postponed,
        guesses: false,
    };
    let ranges = compiler.property_inputs()?;
    let inputs = compiler.patterns(Mode::In)?;
    let (guards, is_tentative) = compiler.body()?;
    compiler.line = line;
    let shown = |name: &str| {
        let known = compiler.known.iter().find(|known| known.meta.name == name && known.whole.is_none())?;
        Some((known.register?, known.meta.sort))
    };
    let error = clause.error.map(|span| template(clause.text, span, shown)).transpose()?;
    let outputs = if error.is_some() { Vec::new() } else { compiler.expressions(Mode::Out)? };
    let mut premises = std::mem::take(&mut compiler.premises);
    let mut depth = 0;
    for premise in premises.iter_mut().rev() {
        (premise.depth, premise.needs_leaving) = (depth, !leaves_no_trace(premise));
        premise.needs_preparing =
            premise.negated || premise.repetition.is_some() || !premise.fresh.is_empty() || !premise.context.is_empty();
        premise.route = route(premise, &judgments[premise.judgment.index()]);
        depth += u32::from(premise.primitive.is_some_and(Primitive::closes_scope));
    }
    let same_lengths = compiler.same_lengths(&premises);
    Ok(Clause {
        rule: clause.rule,
        judgment: line.judgment,
        span: line.span,
        registers: compiler.categories.len(),
        is_unconditional: guards.is_empty() && same_lengths.is_empty(),
        same_lengths,
        is_leaf: premises.iter().all(|premise| matches!(premise.route.way, Way::Primitive(_))),
        is_about_types: judgments[line.judgment.index()]
            .slots
            .iter()
            .all(|slot| slot.sort == Sort::Type && slot.mode == Mode::In),
        is_tentative,
        loads: conclusion_loads(&inputs, judgments[line.judgment.index()].slots.len()),
        has_unusual_end: error.is_some() || !compiler.fresh.is_empty(),
        inputs,
        guards,
        premises,
        error,
        fresh: compiler.fresh,
        outputs,
        names: compiler.names,
        categories: compiler.categories,
        holds_type: compiler.holds_type,
        generated: ranges.len(),
        ranges,
    })
}

impl<'a, 'c> Compiler<'a, 'c> {
    /// Gives the first registers to what a property's premises need and do not supply, and says what each ranges over.
    fn property_inputs(&mut self) -> Read<Vec<Pattern>> {
        let (mut known, mut ranges) = (Vec::new(), Vec::new());
        // Without premises, a property is about all the inputs of its conclusions.
        let lines = if self.clause.premises.is_empty() { &self.clause.claims } else { &self.clause.premises };
        for line in lines.iter().filter(|_| !self.clause.claims.is_empty()) {
            let mut needed = Vec::new();
            line.each_input(self.judgments, &mut |meta| needed.push(meta));
            for meta in needed.into_iter().filter(|meta| meta.range != super::form::Range::Existential) {
                if !known.contains(&meta) {
                    known.push(meta);
                    ranges.push(self.single(meta)?);
                }
            }
            let outputs = line.slots_of(self.judgments, Mode::Out).filter(|_| line.guard != Some(false));
            outputs.for_each(|(_, form)| form.each_meta(&mut |meta| known.push(meta)));
        }
        Ok(ranges)
    }

    /// Adds the premises. Returns the guards that need no search, and whether there are others.
    fn body(&mut self) -> Read<(Vec<Premise>, bool)> {
        let clause = self.clause;
        let is_chosen = !self.judgments[clause.conclusion.judgment.index()].kind.has_many_rules();
        let guards = clause.premises.iter().take_while(|line| is_chosen && line.guard.is_some()).count();
        let (guards, others) = clause.premises.split_at(guards);
        let is_tentative =
            is_chosen && !(self.postponed.is_empty() && guards.iter().all(|line| self.is_immediate(line)));
        self.match_postponed()?;
        self.known.iter_mut().for_each(|known| known.from_conclusion = true);
        let mut immediate = Vec::new();
        for line in guards {
            if is_tentative { self.add_line(line)? } else { immediate.push(self.guard(line)?) }
        }
        if is_tentative {
            self.control(Operation::Commit);
        }
        others.iter().try_for_each(|line| self.add_line(line))?;
        // A property is a rule that finds its own counterexamples.
        if !clause.claims.is_empty() {
            self.control(Operation::Reached);
            self.guesses = true;
            self.negation(|compiler| clause.claims.iter().try_for_each(|line| compiler.add_line(line)))?;
        }
        Ok((immediate, is_tentative))
    }

    fn is_immediate(&self, guard: &Line) -> bool {
        let judgment = &self.judgments[guard.judgment.index()];
        let is_test = judgment.operation.is_none() && judgment.primitive.is_some_and(Primitive::is_test);
        is_test && guard.is_plain() && guard.slots.iter().all(|form| !form.needs_search())
    }
}
