//! Takes one goal through its rule, from premise to premise.

use super::derivation::{Goal, GoalId, Status};
use super::errors::Failure;
use super::state::{Place, Progress, Solver, Step};
use crate::rules::{Clause, Operation, Premise, Strategy, Subject};

impl<'a> Solver<'a> {
    #[inline(always)]
    pub(super) fn start(&mut self, id: GoalId) -> Progress {
        let goal = &self.derivation[id];
        match (goal.clause, goal.status) {
            (Some(clause), _) => {
                self.run(id, self.rules.clause(clause), Place::FIRST).err().unwrap_or(Progress::Solved)
            }
            (None, Status::Pending) => self.give_up(id, Failure::NoRule),
            (None, _) => Progress::Solved,
        }
    }

    /// Goes on with the goal that waited for `child`.
    pub(super) fn resume(&mut self, child: GoalId) -> Progress {
        let Goal { parent, premise, repetition, subject, .. } = self.derivation[child];
        let Some(clause) = self.derivation[parent].clause.map(|id| self.rules.clause(id)) else {
            return Progress::Stopped;
        };
        // After backtracking, it may have ended once already.
        self.derivation[parent].status = Status::Pending;
        self.nursery.first_goal = self.nursery.first_goal.min(parent);
        let place = Place { premise: premise as usize, repetition };
        let premise = &clause.premises[place.premise];
        if let Some(repeated) = &premise.repetition {
            // After backtracking, the registers hold the elements of a later repetition.
            self.load_elements(self.derivation[parent].frame(), repeated, repetition);
        }
        if matches!(self.rules.strategy(premise.judgment), Strategy::Descending(_)) && self.is_old_answer(child) {
            self.search.must_backtrack = true;
            return Progress::Stopped;
        }
        if let Err(progress) = self.accept(parent, premise, place, child) {
            return progress;
        }
        // An equality that waits, and an error, refer to their goals.
        let is_needed = !self.equalities.is_empty() || !self.faults.is_empty();
        if child >= self.newest_turn && !is_needed && !self.search.may_return_to(child) {
            self.forget_goals_from(child);
            if premise.primitive.is_none() && matches!(premise.route.subject, Subject::Slot(_)) {
                self.free_after_premise(parent, subject);
            }
        }
        self.run(parent, clause, place.after(premise)).err().unwrap_or(Progress::Solved)
    }

    /// Whether a relation has given this answer to this premise before, by another derivation.
    fn is_old_answer(&mut self, child: GoalId) -> bool {
        const MOST_REMEMBERED: usize = 256;
        let Goal { parent, premise, judgment, .. } = self.derivation[child];
        if !self.search.may_return_to(child)
            && (self.answered.is_empty() || !self.answered.contains_key(&(parent, premise)))
        {
            return false;
        }
        let answer = self.goal_variant(judgment, &self.slots_of(child), true);
        let earlier = self.answered.entry((parent, premise)).or_default();
        let is_old = answer.is_ground() && earlier.iter().any(|other| other.is_same(&answer, &self.types));
        earlier.extend((!is_old && earlier.len() < MOST_REMEMBERED).then_some(answer));
        is_old && self.unifier.count() == 0
    }

    pub(super) fn continue_at(&mut self, id: GoalId, place: Place) -> Progress {
        let Some(clause) = self.derivation[id].clause else { return Progress::Stopped };
        self.derivation[id].status = Status::Pending;
        self.run(id, self.rules.clause(clause), place).err().unwrap_or(Progress::Solved)
    }

    #[inline(always)]
    fn run(&mut self, id: GoalId, clause: &'a Clause, place: Place) -> Step {
        let Goal { start, arity, level, .. } = self.derivation[id];
        self.run_at(id, clause, start as usize + arity as usize, level, place)
    }

    pub(super) fn run_at(
        &mut self,
        id: GoalId,
        clause: &'a Clause,
        frame: usize,
        level: u32,
        mut place: Place,
    ) -> Step {
        while let Some(premise) = clause.premises.get(place.premise) {
            let (mut level, mut next) = (level + premise.depth, Place { premise: place.premise + 1, repetition: 0 });
            if premise.needs_preparing {
                let Some(inner) = self.prepare(id, frame, premise, place, level)? else {
                    place = next;
                    continue;
                };
                (level, next) = (inner, place.after(premise));
            }
            self.attempt(id, frame, premise, place, level)?;
            place = next;
        }
        self.conclude(id, clause, frame, level)
    }

    /// Gives a goal its outputs, after its last premise.
    #[inline(always)]
    fn conclude(&mut self, id: GoalId, clause: &'a Clause, frame: usize, level: u32) -> Step {
        if clause.has_unusual_end {
            if let Some(message) = &clause.error {
                return Err(self.give_up(id, Failure::Message(message)));
            }
            self.make_each_fresh(id, frame, &clause.fresh, level);
        }
        for (slot, expression) in &clause.outputs {
            let value = match self.focus {
                Some((focus, goal)) if goal == id && focus.output == *slot => {
                    self.build_in_focus(id, expression, &focus.focusing.wrappers, focus.frames).0
                }
                _ => self.evaluate(id, frame, level, expression),
            };
            let start = self.derivation[id].start as usize;
            self.derivation.values[start + slot] = value;
        }
        if !self.tally.fired.is_empty() {
            self.derivation[id].clause.inspect(|own| self.tally.fired[own.index()] += 1);
        } else if clause.is_about_types {
            self.note_derived(id);
        }
        self.close(id, Status::Solved);
        Ok(())
    }

    /// Returns the level inside the premise's context, or nothing if it is repeated and has been through its sequences.
    #[inline(never)]
    fn prepare(&mut self, id: GoalId, frame: usize, premise: &Premise, place: Place, level: u32) -> Step<Option<u32>> {
        if place.repetition == 0 {
            self.make_each_fresh(id, frame, &premise.fresh, level);
        }
        if let Some(repeated) = &premise.repetition
            && !self.repeat(id, frame, repeated, place.repetition)?
        {
            return Ok(None);
        }
        if premise.negated && self.derivation[id].arity == 0 && premise.operation != Some(Operation::Refute) {
            self.latest_claim = place.premise;
        }
        Ok(Some(self.enter_context(id, frame, premise, level)))
    }

    #[inline(always)]
    fn make_each_fresh(&mut self, id: GoalId, frame: usize, registers: &[usize], level: u32) {
        for register in registers {
            self.make_fresh(id, frame, *register, level);
        }
    }

    #[inline(never)]
    pub(super) fn make_fresh(&mut self, id: GoalId, frame: usize, register: usize, level: u32) {
        let Goal { subject, clause, .. } = self.derivation[id];
        let existential = match clause.filter(|_| self.types.has_signature()) {
            Some(own) => self.fresh_member(self.rules.clause(own).categories[register], level, subject),
            None => self.unifier.fresh(&mut self.types, level, subject),
        };
        self.derivation.values[frame + register] = existential.0;
    }
}
