//! Takes goals through their rules, and a program through its batches.
//!
//! A goal that waits for a premise is a frame in the derivation, so nothing here recurses. Only a tabled relation
//! makes facts, in `tabling`.

use std::ops::Range;

use super::derivation::GoalId;
use super::state::{Progress, Retry, Solver};
use crate::types::{Flags, TypeId};

/// Where the work on a goal without a parent has got to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum End {
    /// Backtracking may have given it a new id.
    Solved(GoalId),
    /// At this generalisation.
    Suspended(GoalId),
    Failed,
}

/// Where a batch starts, or what it left for the next.
#[derive(Clone, Copy)]
enum Turn {
    Start(GoalId),
    ResumeAfter(GoalId),
}

impl Solver<'_> {
    /// Goes on from what `goal` has come to.
    pub(super) fn drive(&mut self, mut goal: GoalId, mut progress: Progress) -> End {
        loop {
            (goal, progress) = match progress {
                Progress::Needs(premise) => (premise, self.start(premise)),
                Progress::Suspended(premise) => return End::Suspended(premise),
                Progress::Solved => match self.derivation[goal].parent {
                    GoalId::NONE => return End::Solved(goal),
                    parent => (parent, self.resume(goal)),
                },
                Progress::Stopped => match self.backtrack() {
                    Some(resumed) => resumed,
                    None => return End::Failed,
                },
            };
        }
    }

    /// Searches apart from the goals under way, and quietly. `begin` makes a goal without a parent. `found` is given
    /// that goal each time it is derived, and says whether to go on. Returns whether it stopped so, and then keeps
    /// what that answer solved.
    pub(super) fn explore(
        &mut self,
        begin: impl FnOnce(&mut Self) -> (GoalId, Progress),
        mut found: impl FnMut(&mut Self, GoalId) -> bool,
    ) -> bool {
        let (first, floor) = (GoalId::next(&self.derivation.goals), self.search.open_choices());
        let outer = (self.search.is_transient, self.tables.waiting.take());
        self.push_choice(GoalId::NONE, Retry::Stop);
        let was_muted = std::mem::replace(&mut self.search.is_muted, true);
        self.search.is_transient = true;
        let (mut goal, mut progress) = begin(self);
        let mut is_satisfied = false;
        while let End::Solved(root) = self.drive(goal, progress) {
            is_satisfied = !found(self, root);
            if is_satisfied {
                break;
            }
            (goal, progress, self.search.must_backtrack) = (root, Progress::Stopped, true);
        }
        self.commit_choices_from(floor);
        self.discard_goals_from(first);
        (self.search.is_transient, self.tables.waiting) = outer;
        (self.search.is_muted, self.search.must_backtrack) = (was_muted, false);
        is_satisfied
    }

    pub(super) fn solve_program(&mut self) {
        let (mut first, mut turns, size) = (0, Vec::new(), self.program.tree.nodes.len());
        if !self.rules.is_language() {
            self.types.reserve(2 * size);
            self.unifier.reserve(size);
        }
        while first < self.program.definitions.len() && !self.halted {
            // A greedy item sees the solutions of every earlier one, and a search must not go back past another item.
            let items =
                if self.greedy || self.rules.searches { first..first + 1 } else { self.program.independent_run(first) };
            first = items.end;
            self.solve_items(items, &mut turns);
        }
        self.decide_all_overloads();
        self.unifier.flood_marks(&self.types);
    }

    fn solve_items(&mut self, items: Range<usize>, turns: &mut Vec<Turn>) {
        if self.rules.is_language() {
            // A declared sort has no error type to go on with, so the first failure that stands ends the program.
            self.push_choice(GoalId::NONE, Retry::Stop);
        } else if self.greedy {
            self.unifier.watch_changes();
        }
        items.clone().for_each(|definition| turns.push(Turn::Start(self.demand_item(definition))));
        while !(self.halted || turns.is_empty()) {
            let was_alone = turns.len() == 1;
            turns.retain_mut(|turn| self.take_turn(turn, was_alone));
            self.solve_equalities();
            let is_alone = turns.len() == 1;
            for turn in turns.iter_mut() {
                let (Turn::Start(goal) | Turn::ResumeAfter(goal)) = *turn;
                self.finish_suspended(goal);
                *turn = Turn::ResumeAfter(if is_alone { self.compact(goal) } else { goal });
            }
            self.batch += u32::from(!turns.is_empty());
        }
        turns.clear();
        self.batch += 1;
        self.end_search();
        items.for_each(|definition| self.poison_failed_item(definition));
        self.forget_goals_from(GoalId(0));
        self.free_after_items();
    }

    /// Returns whether the item needs another turn, which `turn` then is.
    fn take_turn(&mut self, turn: &mut Turn, is_alone: bool) -> bool {
        self.newest_turn =
            if is_alone && self.nursery.is_open { GoalId(0) } else { GoalId::next(&self.derivation.goals) };
        let end = match *turn {
            _ if self.halted => End::Failed,
            Turn::Start(goal) => {
                let progress = self.start(goal);
                self.drive(goal, progress)
            }
            Turn::ResumeAfter(premise) => self.drive(premise, Progress::Solved),
        };
        match end {
            End::Suspended(premise) => *turn = Turn::ResumeAfter(premise),
            End::Solved(root) if Some(self.derivation[root].subject) == self.program.result() => {
                self.result = TypeId(self.derivation.slots(root)[1]);
            }
            End::Failed if !self.halted => self.report_furthest(),
            _ => {}
        }
        matches!(end, End::Suspended(_))
    }

    /// Solves a batch's equalities. They are in source order, so an error lands where a reader expects it.
    pub(super) fn solve_equalities(&mut self) {
        let mut equalities = std::mem::take(&mut self.equalities);
        for equality in equalities.drain(..) {
            if self.within_limits(equality.goal) {
                self.solve_equality(equality);
            }
        }
        self.equalities = equalities;
    }

    /// Frees the finished premises before a generalisation, when nothing else is under way. Returns its new id.
    fn compact(&mut self, generalization: GoalId) -> GoalId {
        if self.recording || self.search.has_choices() {
            return generalization;
        }
        let mut goal = self.derivation[generalization];
        let parent = self.derivation[goal.parent];
        let start = parent.frame() + parent.clause.map_or(0, |clause| self.rules.clause(clause).registers);
        self.derivation.values.end_with(goal.start as usize..goal.frame(), start);
        goal.start = start as u32;
        self.derivation.goals.truncate(goal.parent.index() + 1);
        self.derivation.goals.push(goal);
        if let Some(fault) = self.faults.get_mut(&goal.definition) {
            *fault = goal.parent.min(*fault);
        }
        GoalId(goal.parent.0 + 1)
    }

    /// Drops `first` and all later goals, unless the derivation is wanted.
    #[inline]
    pub(super) fn forget_goals_from(&mut self, first: GoalId) {
        if !self.recording {
            self.derivation.truncate(first);
        }
    }

    #[inline]
    pub(super) fn discard_goals_from(&mut self, first: GoalId) {
        self.derivation.truncate(first);
        if self.recording {
            self.derivation.forget_records_from(first);
        }
    }

    /// Where a failed item's type had to be inferred, that type would only cause false errors in its users.
    fn poison_failed_item(&mut self, definition: usize) {
        if !self.faults.is_empty() && self.faults.contains_key(&(definition as u32)) {
            for (_, binder) in self.program.defined_names(definition) {
                let ty = &mut self.binder_types[self.program.binder_of(binder).index()];
                if self.types.has(*ty, Flags::EXISTENTIAL) {
                    *ty = TypeId::ERROR;
                }
            }
        }
    }
}
