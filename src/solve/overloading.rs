//! The primitive `A is one of (B, ...)`, which is decided as late as it can be: when `A` would be generalised, or else at
//! the end of the program. If nothing has solved `A` by then, it is the first `B`.

use super::derivation::Status;
use super::state::{Cell, Equality, Overload, Place, Solver};
use crate::support::{Arrange, CollectVec};
use crate::syntax::Diagnostic;
use crate::types::{Flags, Head, TypeId};

impl Solver<'_> {
    pub(super) fn overload(&mut self, Equality { sides, goal, record }: Equality, place: Place, level: u32) {
        let (goal, cell, pair) =
            (self.derivation[goal], Cell::OneOf(self.overloads.count), self.types.make(Head::Tuple, &sides));
        let premise = goal.clause.map(|clause| (clause, place.premise));
        self.set(cell, Some(pair));
        self.overloads.count += 1;
        let waiting = self.overloads.waiting.entry(goal.definition).or_default();
        waiting.push(Overload { cell, level, subject: goal.subject, premise, record });
    }

    pub(super) fn decide_all_overloads(&mut self) {
        let mut definitions = self.overloads.waiting.keys().copied().filter(|_| !self.halted).collect_vec();
        definitions.arrange();
        definitions.into_iter().for_each(|definition| self.decide_overloads(definition, None));
    }

    /// Decides those of a definition that a generalisation at `level` concerns, or all of them.
    #[inline]
    pub(super) fn decide_overloads(&mut self, definition: u32, level: Option<u32>) {
        if self.overloads.count == 0 {
            return;
        }
        let Some(mut waiting) = self.overloads.waiting.remove(&definition) else { return };
        let first = waiting.iter().rposition(|own| Some(own.level) <= level).map_or(0, |at| at + 1);
        for overload in waiting.split_off(first) {
            let Some(pair) = self.cells.get(&overload.cell).copied() else { continue };
            let ty = self.unifier.resolve(&self.types, self.types.part(pair, 0));
            match (self.unifier.class(&self.types, ty), level) {
                (Some(class), Some(level)) if class.level <= level => waiting.push(Overload { level, ..overload }),
                _ => self.choose_overload(overload, ty, self.types.part(pair, 1)),
            }
        }
        self.overloads.waiting.extend((!waiting.is_empty()).then_some((definition, waiting)));
    }

    fn choose_overload(&mut self, overload: Overload, ty: TypeId, choices: TypeId) {
        let is_tuple = self.types.head(choices) == Head::Tuple;
        let choices = if is_tuple { self.types.parts(choices).to_vec() } else { vec![choices] };
        let is_open = matches!(self.types.head(ty), Head::Existential(_));
        let choice = choices.iter().find(|choice| is_open || self.types.same_constructor(ty, **choice));
        let holds =
            choice.is_some_and(|choice| self.unifier.unify(&mut self.types, ty, *choice, overload.subject).is_ok());
        if !self.search.has_choices() {
            self.cells.remove(&overload.cell);
        }
        if !holds && !self.types.has(ty, Flags::ERROR) {
            let error = self.no_such_overload(overload, ty, &choices);
            if let Some(record) = self.derivation.goals.get_mut(overload.record.index()) {
                record.status = Status::Failed;
            }
            self.report(overload.record, error);
        }
    }

    #[cold]
    fn no_such_overload(&self, overload: Overload, ty: TypeId, choices: &[TypeId]) -> Diagnostic {
        let mut printer = self.message_printer();
        let choices = choices.iter().map(|choice| format!("`{}`", printer.print(*choice))).collect_vec();
        let label = format!("expected one of {}, found `{}`", choices.join(", "), printer.print(ty));
        let span = self.program.tree[overload.subject].span;
        let mut error = Diagnostic::error("mismatch", span, format!("mismatched types: {label}")).with_label(label);
        if let Some((clause, at)) = overload.premise {
            let (rule, premise) = (self.rules.rule_of(clause), &self.rules.clause(clause).premises[at]);
            error.notes.extend(premise.reason.map(|reason| rule.text(reason).to_owned()));
            error.notes.push(format!(
                "the premise `{}` of rule `{}` does not hold",
                rule.text(premise.span),
                rule.name
            ));
            error.rule = Some(rule.name.clone());
        }
        error
    }
}
