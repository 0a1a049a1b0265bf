//! The entries that a premise adds to the implicit context, and what is undone or kept after it.

use super::derivation::GoalId;
use super::state::{Cell, Place, Solver};
use crate::rules::{Judgment, Premise, Repetition, Setup};
use crate::syntax::{NodeId, Symbol};
use crate::types::{QuantifierId, TypeId};

impl Solver<'_> {
    /// Returns the level inside it.
    #[inline(always)]
    pub(super) fn enter_context(&mut self, id: GoalId, frame: usize, premise: &Premise, mut level: u32) -> u32 {
        premise.context.iter().for_each(|setup| self.enter(id, frame, premise, setup, &mut level));
        level
    }

    #[inline(always)]
    fn enter(&mut self, id: GoalId, frame: usize, premise: &Premise, setup: &Setup, level: &mut u32) {
        let (register, ty) = match setup {
            Setup::Existential(register) => return self.make_fresh(id, frame, *register, *level),
            Setup::Variable(register, quantifier) => {
                let judgment = self.rules.judgment(premise.judgment);
                *level += 1;
                if judgment.subject.is_some() {
                    self.note_abstraction(id);
                }
                let quantifier = quantifier.map(|register| self.derivation.values[frame + register]);
                self.derivation.values[frame + register] = self.declare_variable(judgment, quantifier, *level).0;
                return;
            }
            Setup::Hint(ty) => {
                let (hint, ty) = (self.derivation[id].subject, self.evaluate(id, frame, *level, ty));
                self.hints.retain(|other| *other != hint);
                self.hints.push(hint);
                return self.set(Cell::Hint(hint), Some(TypeId(ty)));
            }
            Setup::Entry(earlier, entry) => {
                let parts = [self.entries_in_scope(), TypeId(self.evaluate(id, frame, *level, entry))];
                let longer = self.terms().context(&parts);
                self.derivation.values[frame + earlier] = parts[0].0;
                return self.set(Cell::Entries, Some(longer));
            }
            Setup::Bind(register, ty) | Setup::Define(register, ty) | Setup::Assume(register, ty) => (register, ty),
        };
        let ty = TypeId(self.evaluate(id, frame, *level, ty));
        let key = self.derivation.values[frame + register];
        if self.recording && !matches!(setup, Setup::Define(..)) {
            self.derivation.assumed.push((GoalId::next(&self.derivation.goals), NodeId(key), ty));
        }
        match setup {
            Setup::Bind(..) => self.bind(NodeId(key), ty),
            Setup::Define(..) => self.set(Cell::Scoped(key), Some(ty)),
            _ => self.set(Cell::Assumed(NodeId(key)), Some(ty)),
        }
    }

    /// A new type variable. Around a term, it is what the quantifier's written variable means there.
    fn declare_variable(&mut self, judgment: &Judgment, quantifier: Option<u32>, level: u32) -> TypeId {
        let name = quantifier.map_or(Symbol::BLANK, |id| self.types.quantifier_name(QuantifierId(id)));
        let variable = self.types.fresh_rigid(name, level);
        if let Some(quantifier) = quantifier.filter(|id| *id != 0 && judgment.subject.is_some()) {
            self.set(Cell::Scoped(quantifier), Some(variable));
        }
        if self.recording {
            self.derivation.declared.push((GoalId::next(&self.derivation.goals), variable));
        }
        variable
    }

    #[inline]
    pub(super) fn leave_context(&mut self, id: GoalId, premise: &Premise) {
        let frame = self.derivation[id].frame();
        for setup in premise.context.iter().rev() {
            match setup {
                Setup::Entry(earlier, _) => {
                    self.set(Cell::Entries, Some(TypeId(self.derivation.values[frame + earlier])))
                }
                Setup::Assume(term, _) => self.set(Cell::Assumed(NodeId(self.derivation.values[frame + term])), None),
                Setup::Hint(_) => self.set(Cell::Hint(self.derivation[id].subject), None),
                _ => {}
            }
        }
    }

    /// Leaves a premise's context, and keeps what one repetition of it has supplied.
    #[inline(always)]
    pub(super) fn leave_premise(&mut self, id: GoalId, premise: &Premise, place: Place) {
        if premise.needs_leaving {
            self.clear_up(id, premise, place);
        }
    }

    fn clear_up(&mut self, id: GoalId, premise: &Premise, place: Place) {
        self.leave_context(id, premise);
        let frame = self.derivation[id].frame();
        if let Some(Repetition { collected, scratch, .. }) = &premise.repetition {
            let row = self.derivation.values[frame + scratch] as usize + place.repetition as usize * collected.len();
            for (column, sequence) in collected.iter().enumerate() {
                self.derivation.values[row + column] = self.derivation.values[frame + sequence.element];
            }
        }
    }
}
