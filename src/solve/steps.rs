//! Takes one goal through its rule's premises.

use super::derivation::{Goal, GoalId, Status};
use super::errors::Failure;
use super::state::{Cell, Place, Progress, Slots, Solver, Step, padded};
use crate::rules::{
    Clause, JudgmentId, JudgmentKind, Mode, Operation, Pattern, Premise, Primitive, Sort, Strategy, Subject, Way,
};
use crate::support::Shorten;
use crate::syntax::NodeId;
use crate::types::{Flags, TypeId};

/// Deeper than this, a goal waits in the derivation and not on the native stack.
const MOST_NESTING: u8 = 16;

impl<'a> Solver<'a> {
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
    fn push_goal_at(&mut self, start: usize, goal: Goal) -> GoalId {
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

    #[inline(always)]
    fn premise_of(&self, parent: GoalId, judgment: JudgmentId, place: Place, arity: usize) -> Goal {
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
        let Goal { parent, premise, repetition, .. } = self.derivation[child];
        let Some(clause) = self.derivation[parent].clause.map(|id| self.rules.clause(id)) else {
            return Progress::Stopped;
        };
        // After backtracking, it may have ended once already.
        self.derivation[parent].status = Status::Pending;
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

    fn run_at(&mut self, id: GoalId, clause: &'a Clause, frame: usize, level: u32, mut place: Place) -> Step {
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

    #[inline(always)]
    fn attempt(&mut self, id: GoalId, frame: usize, premise: &'a Premise, place: Place, level: u32) -> Step {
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
        let is_leaf = self.derive_now(child, premise, start, level)?;
        let output = |solver: &Self, slot: usize| solver.derivation.values[start + slot];
        self.take_outputs(id, frame, premise, place, output, Some(subject))?;
        // An equality that waits, and an error, refer to their goals.
        let is_needed = self.equalities.len() != emitted || !is_leaf && !self.faults.is_empty();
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

    /// Derives a premise's new goal by a call, as far as that needs no search and no suspension. Returns whether it
    /// had no goals of its own.
    #[inline(always)]
    fn derive_now(&mut self, child: GoalId, premise: &Premise, start: usize, level: u32) -> Step<bool> {
        let clause = match premise.route.way {
            Way::OneRule if self.repeats.is_empty() => self.select_only(child, premise.judgment, start),
            Way::ManyRules if self.repeats.is_empty() && self.is_direct(premise.judgment) => self.select_first(child),
            _ => return self.close_on_the_spot(child, premise).map(|()| true),
        };
        let Some(clause) = clause else { return self.go_without_rule(child).map(|()| true) };
        if !clause.is_leaf && self.nesting >= MOST_NESTING {
            return Err(Progress::Needs(child));
        }
        self.nesting += 1;
        let step = self.run_at(child, clause, start + usize::from(premise.route.arity), level, Place::FIRST);
        self.nesting -= 1;
        if matches!(step, Ok(()) | Err(Progress::Solved)) { Ok(clause.is_leaf) } else { step.map(|()| false) }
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
        let mut slots = padded(&self.derivation.values.all()[start..]);
        if !self.is_tabled(premise.judgment, &slots) {
            return None;
        }
        self.derivation.values.truncate(start);
        let is_plain = !premise.negated && premise.repetition.is_none() && premise.context.is_empty();
        Some(match is_plain && self.tables.waiting.is_some() && self.derivation[id].parent == GoalId::NONE {
            true => Err(self.wait(id, place, &mut slots)),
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
    fn accept(&mut self, id: GoalId, premise: &'a Premise, place: Place, child: GoalId) -> Step {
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
