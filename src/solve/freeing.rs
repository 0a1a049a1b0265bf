//! Frees the existentials of a definition once it is generalised, together with the types that mention them.
//!
//! They are freed all together or not at all, so nothing has to be traced or moved. Any that are kept are old from
//! then on. A check that keeps its derivation, or that can backtrack, frees none.

use super::derivation::GoalId;
use super::state::{Nursery, Solver};
use crate::rules::Sort;
use crate::scope::{BinderId, Origin};
use crate::syntax::{NodeId, Span};
use crate::types::TypeId;

impl Solver<'_> {
    pub(super) fn open_nursery(&mut self) {
        let goes_back = self.greedy || self.rules.searches;
        // A hole's error shows the types of local variables at the very end.
        if !(self.recording || goes_back || self.types.has_signature()) && self.program.holes.is_empty() {
            self.nursery.is_open = true;
            self.types.reuse_young_nodes();
        }
    }

    /// A premise of `parent` has ended, and its goals are forgotten. It was about `term`.
    #[inline]
    pub(super) fn free_after_premise(&mut self, parent: GoalId, term: NodeId) {
        let is_alone = self.newest_turn == GoalId(0);
        if self.nursery.is_open && self.nursery.batch != self.batch && is_alone {
            self.free_or_keep(Some(self.program.tree[term].span));
            self.nursery.first_goal = parent;
        }
    }

    pub(super) fn free_after_items(&mut self) {
        if self.nursery.is_open {
            self.nursery.first_goal = GoalId(0);
            self.free_or_keep(None);
        }
    }

    /// The local variables within `ended`, or else all of them, are out of scope.
    fn free_or_keep(&mut self, ended: Option<Span>) {
        if self.is_any_young_needed(ended) {
            self.types.keep_young_nodes();
        } else {
            for variable in &self.nursery.variables {
                let ty = &mut self.binder_types[self.program.binder_of(*variable).index()];
                *ty = if self.types.is_young(*ty) { Nursery::FREED } else { *ty };
            }
            if self.types.is_young(self.latest_pair) {
                self.latest_pair = TypeId::HOLE;
            }
            self.types.free_young_nodes();
            self.unifier.free_young();
        }
        self.unifier.keep_young();
        (self.nursery.batch, self.nursery.matches) = (self.batch, self.matches.len());
        self.nursery.variables.clear();
        self.nursery.cells.clear();
    }

    fn is_any_young_needed(&self, ended: Option<Span>) -> bool {
        let Solver { types, nursery, .. } = self;
        let type_of = |variable: NodeId| self.binder_types[self.program.binder_of(variable).index()];
        let is_out_of_scope = |variable: NodeId| {
            let binder = self.program.environment.binders.get(self.program.binder_of(variable).index());
            binder.is_some_and(|binder| binder.origin == Origin::Local)
                && ended.is_none_or(|ended| ended.contains(self.program.tree[variable].span))
        };
        self.unifier.has_use_for_young()
            || !self.repeats.is_empty()
            || types.is_young(self.result)
            || (nursery.first_goal.0..self.derivation.goals.len() as u32).any(|id| self.holds_young(GoalId(id)))
            || nursery
                .variables
                .iter()
                .any(|variable| types.is_young(type_of(*variable)) && !is_out_of_scope(*variable))
            || nursery.cells.iter().any(|cell| self.cells.get(cell).is_some_and(|ty| types.is_young(*ty)))
            || self.matches[nursery.matches..].iter().any(|(_, ty)| types.is_young(*ty))
    }

    /// What follows a goal's registers is the types that its repetitions have collected.
    fn holds_young(&self, id: GoalId) -> bool {
        let goal = &self.derivation[id];
        let is_young = |value: &u32| self.types.is_young(TypeId(*value));
        let is_type_slot = |at: usize| self.rules.judgment(goal.judgment).slots[at].sort == Sort::Type;
        let is_other =
            |at: usize| goal.clause.is_some_and(|own| self.rules.clause(own).holds_type.get(at) == Some(&false));
        self.derivation.slots(id).iter().enumerate().any(|(at, value)| is_young(value) && is_type_slot(at))
            || self.derivation.registers(id).iter().enumerate().any(|(at, value)| is_young(value) && !is_other(at))
    }

    /// Only rules that use a variable outside the premise that binds it come here. The check then starts again.
    #[cold]
    pub(super) fn miss_freed_type(&mut self, binder: BinderId) -> TypeId {
        (self.nursery.is_missed, self.halted, self.binder_types[binder.index()]) = (true, true, TypeId::ERROR);
        TypeId::ERROR
    }
}
