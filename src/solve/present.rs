//! Goals and their parts as text.

use super::derivation::{Derivation, GoalId, Status};
use crate::rules::{Mode, Operation, Pattern, Premise, Primitive, RuleSet, Sort, TextPiece};
use crate::scope::Program;
use crate::support::{Arrange, CollectVec, abbreviate};
use crate::syntax::grammar::is_word_character;
use crate::syntax::{Kind, NodeId, Source, Span, Symbol};
use crate::types::{ConstructorId, DataId, Head, Printer, TypeId};

/// Writes terms as the user's source, and types with one printer, so that their variables keep their names.
pub struct Presenter<'a> {
    pub rules: &'a RuleSet,
    pub source: &'a Source,
    pub program: &'a Program,
    pub derivation: &'a Derivation,
    pub printer: Printer<'a>,
    /// The most characters of a term.
    pub width: usize,
}

/// The point in a rule up to which its metavariables have values.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Moment {
    /// Only the conclusion is matched. Backtracking never changes those values.
    Start,
    Before,
    After,
}

impl<'a> Presenter<'a> {
    pub fn value(&mut self, sort: Sort, value: u32) -> String {
        let (names, data) = (&self.program.environment.names, &self.program.environment.data);
        match sort {
            Sort::Term if self.program.tree[NodeId(value)].kind == Kind::Rest => "…".to_owned(),
            Sort::Term if self.is_unwritten(NodeId(value)) => self.program.name_of(NodeId(value)).to_owned(),
            Sort::Term if NodeId(value).is_built() => self.built_term(NodeId(value)),
            Sort::Term => self.source.excerpt(self.program.tree[NodeId(value)].span, self.width),
            Sort::Type => self.with_terms(TypeId(value)),
            Sort::Label => names.text(Symbol(value)).to_owned(),
            Sort::Constructor => names.text(data.constructor(ConstructorId(value)).name).to_owned(),
            Sort::Data => names.text(data.data(DataId(value)).name).to_owned(),
        }
    }

    /// Whether it is a variable without text, as the parameter of a section is.
    fn is_unwritten(&self, term: NodeId) -> bool {
        let node = &self.program.tree[term];
        node.kind == Kind::Variable && node.span.range().is_empty()
    }

    /// The goal in its judgment's notation.
    pub fn goal(&mut self, id: GoalId) -> String {
        let judgment = self.rules.judgment(self.derivation[id].judgment);
        // An environment has its names from the outside in, so it says best which of two is the user's own.
        let mut values = judgment.type_slots().map(|slot| TypeId(self.derivation.slots(id)[slot])).collect_vec();
        values.arrange_by(|value| !self.printer.is_list(*value));
        self.printer.forget_names();
        self.printer.reserve_names(&values);
        judgment.write(|at| match &judgment.slots[at] {
            slot if judgment.is_function() && slot.mode == Mode::In && self.rules.is_language() => {
                self.printer.print_argument(TypeId(self.derivation.slots(id)[at]))
            }
            _ => self.slot(id, at),
        })
    }

    pub fn slot(&mut self, id: GoalId, slot: usize) -> String {
        if let Some(pattern) = self.pattern(id, slot) {
            return pattern;
        }
        self.value(self.rules.judgment(self.derivation[id].judgment).slots[slot].sort, self.derivation.slots(id)[slot])
    }

    /// A slot whose value says nothing: the pattern of `is`, or that of an `in` which found no entry.
    fn pattern(&mut self, id: GoalId, slot: usize) -> Option<String> {
        let goal = &self.derivation[id];
        let judgment = self.rules.judgment(goal.judgment);
        let is_pattern = match slot {
            0 => judgment.operation == Some(Operation::Entry) && goal.status == Status::Failed,
            _ => judgment.primitive == Some(Primitive::Is) && self.rules.is_language(),
        };
        let premise = is_pattern.then(|| self.derivation.premise_of(self.rules, id))??;
        let span = *premise.texts.get(slot)?;
        if self.derivation.is_abandoned(id) {
            return Some(self.instance(goal.parent, premise, span, Moment::Start));
        }
        // With every value put in, only a `_` tells the pattern from what it matched.
        let has_blank = self.rules.rule_of(self.derivation[goal.parent].clause?).text(span).contains('_');
        let moment = if has_blank && goal.status == Status::Solved { Moment::After } else { Moment::Before };
        Some(self.instance(goal.parent, premise, span, moment))
    }

    /// The metavariables of a goal's rule that have values at a premise.
    pub(super) fn known(&self, id: GoalId, premise: &Premise, moment: Moment) -> Vec<(&'a str, TypeId)> {
        let Some(clause) = self.derivation[id].clause.map(|own| self.rules.clause(own)) else { return Vec::new() };
        let (rule, registers) = (&self.rules.rules[clause.rule.index()], self.derivation.registers(id));
        let premise = clause.premises.first().filter(|_| moment == Moment::Start).unwrap_or(premise);
        let is_output = |register: usize| {
            premise.outputs.iter().any(|(_, pattern)| matches!(pattern, Pattern::Bind(own) if *own == register))
        };
        let has_value = |register: usize| moment == Moment::After || register < premise.known && !is_output(register);
        let known = clause.names.iter().filter(|(_, register)| has_value(*register) && clause.holds_type[*register]);
        let values = known.filter_map(|(span, register)| Some((rule.text(*span), TypeId(*registers.get(*register)?))));
        let is_written = |value: TypeId| {
            (value != TypeId::INT || !self.rules.is_language())
                && !matches!(self.printer.types().head(value), Head::Frame(_))
        };
        values.filter(|(_, value)| is_written(*value)).collect_vec()
    }

    /// Part of a premise, with values for the metavariables that have them.
    pub(super) fn instance(&mut self, id: GoalId, premise: &Premise, span: Span, moment: Moment) -> String {
        let Some(clause) = self.derivation[id].clause else { return String::new() };
        let (known, whole) = (self.known(id, premise, moment), self.rules.rule_of(clause).text(span));
        let (mut text, mut rest) = (String::new(), whole);
        while let Some(start) = rest.find(|c| is_word_character(c) || c == '^') {
            let after = &rest[start..];
            let length =
                after.char_indices().skip(1).find(|(_, c)| !is_word_character(*c)).map_or(after.len(), |(at, _)| at);
            let (word, offset) = (&after[..length], span.start + (whole.len() - after.len()) as u32);
            text += &rest[..start];
            match known.iter().rfind(|(name, _)| *name == word) {
                Some((_, value)) => {
                    let printed = abbreviate(&self.printer.print(*value), 100);
                    let fills_slot =
                        premise.texts.iter().any(|slot| slot.start == offset && slot.range().len() == length);
                    let is_list = self.printer.types().split_last(*value).is_some();
                    let is_among_entries = is_list && !is_in_a_call(&text);
                    let needs_brackets = printed.contains(' ') && !fills_slot && !is_among_entries && word != whole;
                    text += &if needs_brackets { format!("({printed})") } else { printed };
                }
                None => text += word,
            }
            rest = &after[length..];
        }
        text + rest
    }

    /// A message whose values are in `values`.
    pub(super) fn message(&mut self, pieces: &[TextPiece], values: &[u32]) -> String {
        let text = |piece: &TextPiece| match piece {
            TextPiece::Words(words) => words.clone(),
            TextPiece::Value(at, sort) => self.value(*sort, values[*at]),
        };
        pieces.iter().map(text).collect()
    }

    /// The rule that derives a goal or, if none does, the rule whose premise it is.
    pub fn rule(&self, id: GoalId) -> Option<&str> {
        let clause = self.derivation.ancestry(id).take(2).find_map(|id| self.derivation[id].clause)?;
        Some(&self.rules.rule_of(clause).name)
    }
}

/// Whether the innermost bracket that is open at the end of `text` is that of a function's arguments.
fn is_in_a_call(text: &str) -> bool {
    let mut depth = 0;
    let is_open = |(_, bracket): &(usize, &str)| {
        depth += if *bracket == ")" { 1 } else { -1 };
        depth < 0
    };
    text.rmatch_indices(['(', ')']).find(is_open).is_some_and(|(at, _)| text[..at].ends_with(is_word_character))
}
