//! Adds goals to the derivation, and closes them.

use super::derivation::{Goal, GoalId, Status};
use super::state::{Cell, Place, Solver};
use crate::rules::{JudgmentId, Mode, Sort};
use crate::syntax::NodeId;
use crate::types::TypeId;

impl Solver<'_> {
    pub(super) fn demand_item(&mut self, definition: usize) -> GoalId {
        let subject = self.program.definitions[definition];
        self.hand_on_entries(Cell::LastingEntries, Cell::Entries);
        let id = self.push_goal(Goal {
            judgment: self.rules.root,
            arity: 2,
            subject,
            definition: definition as u32,
            ..Goal::ROOT
        });
        self.derivation.values.extend(&[self.program.term.map_or(subject.0, |term| term.0), TypeId::HOLE.0]);
        self.select(id, 0, 0);
        id
    }

    /// Adds a goal, whose slots are the next values.
    #[inline(always)]
    pub(super) fn push_goal(&mut self, goal: Goal) -> GoalId {
        self.push_goal_at(self.derivation.values.len(), goal)
    }

    #[inline(always)]
    pub(super) fn push_goal_at(&mut self, start: usize, goal: Goal) -> GoalId {
        self.steps += 1;
        let (start, existentials) = (start as u32, self.unifier.count() as u32);
        self.derivation.goals.push(Goal { start, existentials, batch: self.batch, ..goal });
        GoalId(self.derivation.goals.len() as u32 - 1)
    }

    /// Adds the goal of a premise, with these values in its slots.
    #[inline]
    pub(super) fn push_premise(&mut self, parent: GoalId, judgment: JudgmentId, place: Place, slots: &[u32]) -> GoalId {
        let id = self.push_goal(self.premise_of(parent, judgment, place, slots.len()));
        self.derivation.values.extend(slots);
        id
    }

    /// Adds a premise that needed no rule to the derivation that is kept.
    #[inline(never)]
    pub(super) fn push_record(
        &mut self,
        parent: GoalId,
        judgment: JudgmentId,
        place: Place,
        slots: &[u32],
        status: Status,
    ) -> GoalId {
        let record = self.push_premise(parent, judgment, place, slots);
        // Recording must not use up steps, or it could change a verdict.
        self.steps -= 1;
        self.derivation[record].status = status;
        record
    }

    #[inline(always)]
    pub(super) fn premise_of(&self, parent: GoalId, judgment: JudgmentId, place: Place, arity: usize) -> Goal {
        Goal {
            judgment,
            clause: None,
            parent,
            premise: place.premise as u16,
            repetition: place.repetition,
            status: Status::Pending,
            arity: arity as u8,
            ..self.derivation[parent]
        }
    }

    #[inline(always)]
    pub(super) fn close(&mut self, id: GoalId, status: Status) {
        self.derivation[id].status = status;
        if self.search.may_return_to(id) {
            self.prune_choices(id);
        }
        if self.search.furthest.is_some() {
            self.forget_overcome_failure(id);
        }
    }

    /// The part of a declared language's program that a goal is about, if that lies within `near`.
    #[inline(never)]
    pub(super) fn subject_of(&self, judgment: JudgmentId, slots: &[u32], near: NodeId) -> NodeId {
        let origin = self.rules.judgment(judgment).focus.and_then(|slot| self.types.origin(TypeId(slots[slot])));
        let tree = &self.program.tree;
        origin.filter(|origin| tree[near].span.contains(tree[*origin].span)).unwrap_or(near)
    }

    /// Closes a goal that no rule derived. `output` fills its outputs that are types.
    pub(super) fn close_without_rule(&mut self, id: GoalId, status: Status, output: TypeId) {
        let Goal { judgment, start, subject, .. } = self.derivation[id];
        let outputs = self.rules.judgment(judgment).slots.iter().enumerate().filter(|(_, slot)| slot.mode == Mode::Out);
        for (at, slot) in outputs {
            self.derivation.values[start as usize + at] = match slot.sort {
                Sort::Type => output.0,
                Sort::Term => subject.0,
                Sort::Label | Sort::Constructor | Sort::Data => 0,
            };
        }
        self.close(id, status);
    }
}
