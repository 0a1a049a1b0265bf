//! The ascent program that evaluates a rule set, and the batches in which it runs.

use std::ops::Range;

use super::steps::Progress;
use super::{Equality, GoalId, Solver};
use crate::types::{Flags, TypeId};

/// Where a batch starts, or what it left for the next.
#[derive(Default)]
struct Agenda {
    demanded: Vec<(GoalId,)>,
    solved: Vec<(GoalId,)>,
}

/// What a batch derived.
struct Derived {
    /// Positions in `Solver::equalities`.
    emitted: Vec<(u32,)>,
    suspended: Vec<(GoalId,)>,
}

/// Decomposes goals until each item is finished, waits for solutions, or fails.
#[expect(clippy::just_underscores_and_digits, reason = "ascent gives each wildcard a name")]
fn decompose(solver: &mut Solver, agenda: Agenda) -> Derived {
    let first_new: GoalId = GoalId::next(&solver.derivation.goals);
    let Agenda { demanded: demanded_before, solved: solved_before } = agenda;
    let result = ascent::ascent_run! {
        #![ds(crate::support::relation::distinct)]
        /// A derivation of `goal` is wanted, and its rule is chosen.
        relation demanded(GoalId) = demanded_before;
        /// `goal` went as far as `progress` says, and emitted the equalities from `first` up to `end` on the way.
        relation advanced(GoalId, Progress, u32, u32);
        /// `goal` cannot go on until `premise` is solved.
        relation waits(GoalId, GoalId);
        /// `goal` is derived, and its outputs are in its slots.
        #[ds(crate::support::relation)]
        relation solved(GoalId) = solved_before;
        /// `equality` is to be solved at the end of the batch.
        relation emitted(u32);
        /// `goal` needs the batch's equalities solved.
        relation suspended(GoalId);

        // A demanded goal runs its rule up to the first premise that does not close on the spot.
        advanced(*goal, progress, first, end) <--
            demanded(goal), let (progress, first, end) = solver.counting(|solver| solver.start(*goal));
        // A goal goes on with the outputs of the premise that it waited for.
        advanced(*goal, progress, first, end) <--
            solved(premise), waits(goal, premise),
            let (progress, first, end) = solver.counting(|solver| solver.resume(*premise));
        // The premise at which a goal stopped is demanded.
        demanded(*premise), waits(*goal, *premise) <-- advanced(goal, ?Progress::Needs(premise), _, _);
        // A goal that has run all its premises is solved.
        solved(*goal) <-- advanced(goal, ?Progress::Solved, _, _);
        // A goal that waited in an earlier batch still waits.
        waits(goal, *premise) <-- solved(premise), if *premise < first_new, if let Some(goal) = solver.parent(*premise);
        // The rest is left for the end of the batch.
        emitted(equality) <-- advanced(_, _, first, end), for equality in *first..*end;
        suspended(*premise) <-- advanced(_, ?Progress::Suspended(premise), _, _);
    };
    Derived { emitted: result.emitted, suspended: result.suspended }
}

impl Solver<'_> {
    pub(super) fn solve_program(&mut self) {
        let mut first: usize = 0;
        while first < self.program.definitions.len() && !self.halted {
            // A greedy item sees the solutions of every earlier one.
            let items: Range<usize> = if self.greedy { first..first + 1 } else { self.program.independent_run(first) };
            first = items.end;
            self.solve_items(items);
        }
        self.unifier.flood_marks(&self.types);
    }

    fn solve_items(&mut self, items: Range<usize>) {
        if self.greedy {
            self.unifier.watch_changes();
        }
        let mut agenda: Agenda = Agenda::default();
        items.clone().for_each(|definition| agenda.demanded.push((self.demand_item(definition),)));
        while !(self.halted || agenda.demanded.is_empty() && agenda.solved.is_empty()) {
            let Derived { emitted, suspended } = decompose(self, agenda);
            self.solve_equalities(emitted);
            agenda = Agenda::default();
            agenda.demanded.extend(self.backtrack().map(|goal| (goal,)));
            for (goal,) in &suspended {
                self.finish_suspended(*goal);
                agenda.solved.push((if suspended.len() == 1 { self.compact(*goal) } else { *goal },));
            }
            self.batch += u32::from(!suspended.is_empty());
        }
        self.batch += 1;
        self.end_search();
        items.for_each(|definition| self.poison_failed_item(definition));
        self.forget_goals_from(GoalId(0));
    }

    #[inline]
    fn counting(&mut self, advance: impl FnOnce(&mut Self) -> Progress) -> (Progress, u32, u32) {
        let first: u32 = self.equalities.len() as u32;
        let progress: Progress = if self.halted { Progress::Stopped } else { advance(self) };
        (progress, first, self.equalities.len() as u32)
    }

    fn parent(&self, goal: GoalId) -> Option<GoalId> {
        Some(self.derivation[goal].parent).filter(|parent| *parent != GoalId::NONE)
    }

    /// Solves a batch's equalities in source order, so that an error lands where a reader expects it.
    fn solve_equalities(&mut self, mut emitted: Vec<(u32,)>) {
        emitted.sort_unstable_by_key(|(at,)| (self.derivation[self.equalities[*at as usize].goal].definition, *at));
        for (at,) in emitted {
            let equality: Equality = self.equalities[at as usize];
            if self.within_limits(equality.goal) {
                self.solve_equality(equality);
            }
        }
        self.equalities.clear();
    }

    /// Frees the finished premises before a generalisation, when nothing else is under way. Returns its new id.
    fn compact(&mut self, generalization: GoalId) -> GoalId {
        if self.recording {
            return generalization;
        }
        let mut goal: super::Goal = self.derivation[generalization];
        let parent: super::Goal = self.derivation[goal.parent];
        let start: usize = parent.frame() + parent.clause.map_or(0, |clause| self.rules.clause(clause).registers);
        self.derivation.values.copy_within(goal.start as usize..goal.frame(), start);
        goal.start = start as u32;
        self.derivation.values.truncate(goal.frame());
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
        if !self.recording
            && let Some(goal) = self.derivation.goals.get(first.index())
        {
            self.derivation.values.truncate(goal.start as usize);
            self.derivation.goals.truncate(first.index());
        }
    }

    /// Where a failed item's type had to be inferred, that type would only cause false errors in its users.
    fn poison_failed_item(&mut self, definition: usize) {
        if !self.faults.is_empty() && self.faults.contains_key(&(definition as u32)) {
            for (_, binder) in self.program.defined_names(definition) {
                let ty: &mut TypeId = &mut self.binder_types[self.program.binder_of(binder).index()];
                if self.types.has(*ty, Flags::EXISTENTIAL) {
                    *ty = TypeId::ERROR;
                }
            }
        }
    }
}
