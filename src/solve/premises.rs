//! One premise: its inputs, its goal or its primitive, and its outputs.

use super::derivation::{Goal, GoalId, Status};
use super::errors::Failure;
use super::state::{Place, Progress, Slots, Solver, Step, slots_from};
use crate::rules::{JudgmentId, JudgmentKind, Pattern, Premise, Primitive, Sort, Strategy, Subject, Way};
use crate::support::Shorten;
use crate::syntax::NodeId;
use crate::types::{Flags, TypeId};

/// Deeper than this, a goal waits in the derivation and not on the native stack.
const MOST_NESTING: u8 = 16;

impl<'a> Solver<'a> {
    #[inline(always)]
    pub(super) fn attempt(&mut self, id: GoalId, frame: usize, premise: &'a Premise, place: Place, level: u32) -> Step {
        match premise.route.way {
            Way::Primitive(primitive) => return self.perform_premise(id, frame, premise, primitive, place, level),
            Way::Operation => {
                let mut slots = self.inputs(id, frame, premise, level);
                return self.operate(id, premise, place, &mut slots);
            }
            _ => {}
        }
        let start = self.push_inputs(id, frame, premise, level);
        if premise.route.way == Way::ManyRules
            && self.rules.searches
            && self.rules.strategy(premise.judgment) != Strategy::Direct
            && let Some(step) = self.look_up_answers(id, premise, place, start)
        {
            return step;
        }
        let subject = self.subject_of_premise(id, frame, premise, level, start);
        let goal = self.premise_of(id, premise.judgment, place, premise.route.arity.into());
        let child = self.push_goal_at(start, Goal { subject, level, ..goal });
        if !self.within_limits(child) {
            return Err(Progress::Stopped);
        }
        let emitted = self.equalities.len();
        self.derive_now(child, premise, start, level)?;
        let output = |solver: &Self, slot: usize| solver.derivation.values[start + slot];
        self.take_outputs(id, frame, premise, place, output, Some(subject))?;
        // An equality that waits, and an error, refer to their goals.
        let is_needed = self.equalities.len() != emitted || !self.faults.is_empty();
        if !(is_needed || self.recording || self.search.may_return_to(child)) {
            self.derivation.goals.shorten(child.index());
            self.derivation.values.truncate(start);
        }
        Ok(())
    }

    /// Adds the slots of a premise's goal to the values, and returns where they start.
    #[inline(always)]
    fn push_inputs(&mut self, id: GoalId, frame: usize, premise: &Premise, level: u32) -> usize {
        let start = self.derivation.values.len();
        self.derivation.values.fill_from::<8>(start, premise.route.arity.into(), TypeId::HOLE.0);
        for (slot, expression) in &premise.inputs {
            self.derivation.values[start + slot] = self.evaluate(id, frame, level, expression);
        }
        start
    }

    #[inline(always)]
    fn inputs(&mut self, id: GoalId, frame: usize, premise: &Premise, level: u32) -> Slots {
        let mut slots = [TypeId::HOLE.0; 8];
        for (slot, expression) in &premise.inputs {
            slots[*slot] = self.evaluate(id, frame, level, expression);
        }
        slots
    }

    #[inline(always)]
    fn subject_of_premise(&mut self, id: GoalId, frame: usize, premise: &Premise, level: u32, start: usize) -> NodeId {
        match premise.route.subject {
            Subject::Slot(slot) => NodeId(self.derivation.values[start + usize::from(slot)]),
            Subject::Cast if let Some(term) = &premise.cast => NodeId(self.evaluate(id, frame, level, term)),
            _ if !self.search.is_transient && self.rules.judgment(premise.judgment).focus.is_some() => {
                self.subject_of(premise.judgment, &self.derivation.values[start..], self.derivation[id].subject)
            }
            _ => self.derivation[id].subject,
        }
    }

    #[inline(never)]
    fn perform_premise(
        &mut self,
        id: GoalId,
        frame: usize,
        premise: &'a Premise,
        primitive: Primitive,
        place: Place,
        level: u32,
    ) -> Step {
        let mut slots = self.inputs(id, frame, premise, level);
        self.perform(id, primitive, place, level, &mut slots, premise.route.arity.into())?;
        self.take_outputs(id, frame, premise, place, |_, slot| slots[slot], None)
    }

    /// Derives a premise's new goal by a call, as far as that needs no search and no suspension.
    #[inline(always)]
    fn derive_now(&mut self, child: GoalId, premise: &Premise, start: usize, level: u32) -> Step {
        let clause = match premise.route.way {
            Way::OneRule if self.repeats.is_empty() => self.select_only(child, premise.judgment, start),
            Way::ManyRules if self.repeats.is_empty() && self.is_direct(premise.judgment) => self.select_first(child),
            _ => return self.close_on_the_spot(child, premise),
        };
        let Some(clause) = clause else { return self.go_without_rule(child) };
        if !clause.is_leaf && self.nesting >= MOST_NESTING {
            return Err(Progress::Needs(child));
        }
        self.nesting += 1;
        let step = self.run_at(child, clause, start + usize::from(premise.route.arity), level, Place::FIRST);
        self.nesting -= 1;
        if step == Err(Progress::Solved) { Ok(()) } else { step }
    }

    /// Whether no goal of a relation can lead to another.
    fn is_direct(&self, judgment: JudgmentId) -> bool {
        self.rules.judgment(judgment).kind == JudgmentKind::Relation
            && self.rules.strategy(judgment) == Strategy::Direct
    }

    #[cold]
    fn go_without_rule(&mut self, id: GoalId) -> Step {
        Some(self.start(id)).filter(|progress| *progress != Progress::Solved).map_or(Ok(()), Err)
    }

    /// Takes a premise's slots off the values if it is tabled. A table's own rule then waits, and any other gets the
    /// answers now.
    #[inline(never)]
    fn look_up_answers(&mut self, id: GoalId, premise: &'a Premise, place: Place, start: usize) -> Option<Step> {
        let mut slots = slots_from(&self.derivation.values.all()[start..]);
        if !self.is_tabled(premise.judgment, &slots) {
            return None;
        }
        self.derivation.values.truncate(start);
        let is_plain = !premise.negated && premise.repetition.is_none() && premise.context.is_empty();
        Some(match is_plain && self.tables.waiting.is_some() && self.derivation[id].parent == GoalId::NONE {
            true => Err(self.wait(id, place, &slots)),
            false => self.operate(id, premise, place, &mut slots),
        })
    }

    /// Derives a tabled premise by its rules, as if it had no table.
    pub(super) fn retrace(&mut self, id: GoalId, premise: &'a Premise, place: Place, slots: &Slots) -> Step {
        let slots = &slots[..self.rules.judgment(premise.judgment).slots.len()];
        let child = self.push_premise(id, premise.judgment, place, slots);
        self.derivation[child].subject = self.subject_of(premise.judgment, slots, self.derivation[id].subject);
        self.close_on_the_spot(child, premise)?;
        self.accept(id, premise, place, child)
    }

    /// Finishes a premise's new goal, unless that has to wait its turn.
    #[inline(never)]
    fn close_on_the_spot(&mut self, child: GoalId, premise: &Premise) -> Step {
        if premise.primitive.is_some() {
            if !self.equalities.is_empty() {
                return Err(Progress::Suspended(child));
            }
            self.finish_suspended(child);
            return Ok(());
        }
        let is_known = match self.rules.judgment(premise.judgment).kind {
            JudgmentKind::Coinductive => self.assume(child),
            JudgmentKind::Relation => {
                let Goal { parent, premise, .. } = self.derivation[child];
                if !self.answered.is_empty() {
                    self.answered.remove(&(parent, premise));
                }
                None
            }
            _ => self.is_repeat(child, premise).then_some(true),
        };
        match is_known {
            Some(true) => self.close(child, Status::Repeated),
            Some(false) if self.give_up(child, Failure::NoRule) != Progress::Solved => return Err(Progress::Stopped),
            Some(false) => {}
            None if !self.select(child, 0, 0) => return Err(Progress::Needs(child)),
            None if self.start(child) != Progress::Solved => return Err(Progress::Stopped),
            None => {}
        }
        Ok(())
    }

    #[inline]
    pub(super) fn accept(&mut self, id: GoalId, premise: &'a Premise, place: Place, child: GoalId) -> Step {
        let (Goal { start, subject, .. }, frame) = (self.derivation[child], self.derivation[id].frame());
        let output = |solver: &Self, slot: usize| solver.derivation.values[start as usize + slot];
        self.take_outputs(id, frame, premise, place, output, Some(subject))
    }

    /// Matches a premise's outputs. It was about the term `about`.
    #[inline(always)]
    fn take_outputs(
        &mut self,
        id: GoalId,
        frame: usize,
        premise: &'a Premise,
        place: Place,
        output: impl Fn(&Self, usize) -> u32,
        about: Option<NodeId>,
    ) -> Step {
        for (slot, pattern) in &premise.outputs {
            let found = output(self, *slot);
            self.begin_matching(id, premise.solves);
            if !self.matches(frame, pattern, found) {
                self.reject_output(id, premise, (*slot, pattern), found, about)?;
            }
        }
        self.leave_premise(id, premise, place);
        Ok(())
    }

    /// The error type matches every pattern.
    #[cold]
    fn reject_output(
        &mut self,
        id: GoalId,
        premise: &'a Premise,
        (slot, pattern): (usize, &Pattern),
        found: u32,
        about: Option<NodeId>,
    ) -> Step {
        let sort = self.rules.judgment(premise.judgment).slots[slot].sort;
        if sort == Sort::Type && self.types.has(TypeId(found), Flags::ERROR) {
            self.bind_to_errors(self.derivation[id].frame(), pattern);
            return Ok(());
        }
        self.leave_context(id, premise);
        self.culprit = about;
        Err(self.give_up(id, Failure::Output { premise, slot, sort, found }))
    }
}
