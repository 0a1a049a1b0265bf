//! The premises that Rust answers for declared sorts, each as the ways in which it holds.

use smallvec::SmallVec;

use super::derivation::{GoalId, Status};
use super::errors::Failure;
use super::state::{Place, Progress, Retry, Slots, Solver, Step, Ways};
use crate::rules::{JudgmentId, Operation, Pattern, Premise, Primitive};
use crate::syntax::NodeId;
use crate::syntax::grammar::CategoryId;
use crate::types::{Cursor, Flags, Head, TypeId};

impl<'a> Solver<'a> {
    /// Runs a premise that is an operation or a tabled relation.
    #[inline(never)]
    pub(super) fn operate(&mut self, id: GoalId, premise: &'a Premise, place: Place, slots: &mut Slots) -> Step {
        match premise.operation {
            Some(Operation::Unless(end)) => self.push_choice(id, Retry::Unless(end)),
            Some(Operation::Commit) => {
                let is_alternative =
                    self.derivation[id].clause.is_some_and(|clause| self.rules.rule_of(clause).alternative);
                self.commit_to_rule(id, is_alternative);
            }
            Some(Operation::Reached) => self.tally.reached += 1,
            Some(Operation::Refute) => {
                self.refute();
                return Err(self.give_up(id, Failure::Test { premise: place.premise }));
            }
            // Without existentials, a failed match leaves nothing to undo.
            Some(operation)
                if self.unifier.count() == 0
                    && !self.recording
                    && let Some(holds) = self.only_way(operation, slots, self.derivation[id].subject) =>
            {
                self.types.work += 1;
                if holds && self.matches_way(id, premise, slots) {
                    self.leave_premise(id, premise, place);
                } else if !self.halted {
                    return Err(self.give_up(id, Failure::Test { premise: place.premise }));
                }
            }
            _ => {
                let given = *slots;
                let ways = match premise.operation {
                    Some(Operation::Entry) => self.entries(id, premise, TypeId(slots[1])),
                    Some(Operation::Split) if let Some(cuts) = self.cuts(id, premise, TypeId(slots[0])) => cuts,
                    Some(Operation::Decompose(context)) if self.rules.is_language() => self.holes(id, context, slots),
                    operation => self.ways(premise.judgment, operation, slots, self.derivation[id].subject, 1),
                };
                if !self.offer(id, premise, place, ways, slots) && !self.halted {
                    if self.is_worth_retracing(premise, &given) {
                        return self.retrace(id, premise, place, &given);
                    }
                    self.record(id, premise, place, slots, Status::Failed);
                    return Err(self.give_up(id, Failure::Test { premise: place.premise }));
                }
            }
        }
        if self.halted { Err(Progress::Stopped) } else { Ok(()) }
    }

    /// The ways to see a term as a context and what is in its hole, for the rule of a goal.
    fn holes(&mut self, id: GoalId, context: CategoryId, slots: &mut Slots) -> Ways {
        let operation = Operation::Decompose(context);
        let mut ways = self.ways(operation.id(), Some(operation), slots, self.derivation[id].subject, 1);
        if let Ways::Holes(cursor) = &mut ways
            && self.rules.grammar.layers.iter().any(|layer| layer.binds)
        {
            cursor.avoided = self.open_values(&SmallVec::<[_; 16]>::from_slice(self.values_of(id)));
        }
        ways
    }

    /// A table says only that there is no answer. Once for each part of the program, its rules are run again to see why.
    fn is_worth_retracing(&mut self, premise: &Premise, slots: &Slots) -> bool {
        let is_reported = !self.search.is_muted && !self.search.is_transient && premise.operation.is_none();
        let Some(focus) = self.rules.judgment(premise.judgment).focus.filter(|_| is_reported) else { return false };
        let Some(term) = self.types.origin(TypeId(slots[focus])) else { return false };
        self.search.is_echo = !self.search.retraced.insert((premise.judgment, term));
        !self.search.is_echo
    }

    /// A table stops early once it has `wanted` answers and more are slow to come.
    pub(super) fn ways(
        &mut self,
        judgment: JudgmentId,
        operation: Option<Operation>,
        slots: &mut Slots,
        near: NodeId,
        wanted: usize,
    ) -> Ways {
        let Some(operation) = operation else {
            return Ways::Answers(Box::new(self.tabulate(judgment, slots, near, wanted)));
        };
        let [first, second] = [0, 1].map(|slot| TypeId(slots[slot]));
        let holds = match operation {
            _ if let Some(holds) = self.only_way(operation, slots, near) => holds,
            Operation::Entry => return Ways::Entries(self.solved(second)),
            Operation::Split => return Ways::Prefixes(self.solved(first), Some(self.solved(first))),
            Operation::Decompose(context) if self.rules.grammar.is_in_tree(self.rules.grammar[context].sort) => {
                return Ways::TermHoles(self.holes_in_term(context, NodeId(slots[0])));
            }
            Operation::Decompose(context) => {
                return Ways::Holes(Cursor::new(context, TypeId::HOLE, self.solved(first)));
            }
            Operation::Reach(relation) => return Ways::Reached(Box::new(self.reach(relation, slots, near))),
            Operation::Normalize(relation) => self.normalize(relation, slots, near),
            _ => self.decide(operation, slots, near),
        };
        if holds { Ways::One } else { Ways::None }
    }

    /// Whether an operation holds, if it is one of the commonest that hold in one way at most.
    #[inline(always)]
    fn only_way(&mut self, operation: Operation, slots: &mut Slots, near: NodeId) -> Option<bool> {
        match (operation, self.focus) {
            (Operation::Decompose(_), Some((focus, _))) if focus.plugged.0 == slots[0] => {
                (slots[1], slots[2]) = (focus.frames.0, focus.redex.0);
                Some(true)
            }
            (Operation::Compare(_) | Operation::Arithmetic(_), _) => Some(self.decide(operation, slots, near)),
            _ => None,
        }
    }

    fn decide(&mut self, operation: Operation, slots: &mut Slots, near: NodeId) -> bool {
        let (first, second) = (self.solved(TypeId(slots[0])), self.solved(TypeId(slots[1])));
        match (operation, self.types.head(first), self.types.head(second)) {
            (Operation::Differs, Head::Term(left, _), Head::Term(right, _)) => !self.same_term(left, right),
            (Operation::FreeIn, Head::Term(variable, _), Head::Term(term, _)) => self.is_free_in_term(variable, term),
            (Operation::FreeIn, Head::Rigid(_) | Head::Existential(_), _) => {
                self.test(Primitive::Occurs, &mut [first.0, second.0])
            }
            (Operation::Fresh, Head::Field(name), _) => {
                let variable = self.fresh_variable(name, near);
                slots[0] = self.types.embed(&self.program.tree, variable).0;
                true
            }
            (Operation::Differs, ..) => !self.types.equal(first, second),
            (Operation::FreeIn, Head::Name(name), _) => self.types.is_free(name, second),
            (Operation::Fresh, Head::Name(model), _) => {
                let name = self.types.fresh_name(model);
                slots[0] = self.types.make(Head::Name(name), &[]).0;
                true
            }
            (Operation::Compare(comparison), Head::Integer(left), Head::Integer(right)) => {
                comparison.holds(left.value(), right.value())
            }
            (Operation::Arithmetic(arithmetic), Head::Integer(left), Head::Integer(right)) => {
                let result = arithmetic.apply(left.value(), right.value()).unwrap_or_else(|()| {
                    self.report_overflow(operation, [left.value(), right.value()], near);
                    None
                });
                result.inspect(|result| slots[2] = self.terms().integer(*result).0).is_some()
            }
            _ => false,
        }
    }

    /// Puts the next answer in `slots`. `Some(false)` is one that does not fit the existentials there.
    pub(super) fn take_way(&mut self, ways: &mut Ways, slots: &mut Slots) -> Option<bool> {
        self.types.work += 1;
        match ways {
            Ways::None => return None,
            Ways::One => *ways = Ways::None,
            Ways::Prefixes(list, next) => {
                let prefix = next.take()?;
                (slots[0], slots[1], *next) =
                    (list.0, prefix.0, self.types.split_last(prefix).map(|(before, _)| before));
            }
            Ways::Cuts(list, prefixes) => (slots[0], slots[1]) = (list.0, prefixes.pop()?.0),
            Ways::Entries(list) => {
                let (before, last) = self.types.split_last(*list)?;
                (slots[0], *list) = (last.0, self.seen(before));
            }
            Ways::Holes(cursor) => {
                self.terms().next_hole(cursor, None, |_| true, |_, _| true).then_some(())?;
                (slots[1], slots[2]) = (cursor.frames.0, cursor.focus.0);
            }
            Ways::TermHoles(holes) => [slots[1], slots[2]] = holes.pop()?,
            Ways::Reached(reached) => self.next_reached(reached, slots).then_some(())?,
            Ways::Answers(answers) => return self.next_answer(answers, slots),
        }
        Some(true)
    }

    /// Takes the first way that matches the premise's outputs, and keeps the others for later.
    fn offer(&mut self, id: GoalId, premise: &'a Premise, place: Place, mut ways: Ways, slots: &mut Slots) -> bool {
        loop {
            let has_more = |ways: &Ways| !matches!(ways, Ways::None | Ways::Entries(_));
            let snapshot = (self.unifier.count() > 0 || matches!(ways, Ways::Answers(_))).then(|| self.snapshot());
            let fits = self.take_way(&mut ways, slots).map(|fits| fits && self.matches_way(id, premise, slots));
            if fits == Some(true) {
                let proof = if let Ways::Answers(answers) = &ways { answers.proof } else { None };
                match (has_more(&ways), snapshot) {
                    (true, Some(snapshot)) => self.push_choice_from(id, Retry::Ways(place, ways), snapshot),
                    (true, None) => self.push_choice(id, Retry::Ways(place, ways)),
                    (false, snapshot) => snapshot.into_iter().for_each(|snapshot| self.unifier.commit(snapshot)),
                }
                match proof {
                    Some(proof) => self.graft(proof, id, place),
                    None => self.record(id, premise, place, slots, Status::Solved),
                }
                self.leave_premise(id, premise, place);
                return true;
            }
            snapshot.into_iter().for_each(|snapshot| self.roll_back(snapshot));
            if fits.is_none() || !self.within_limits(id) {
                return false;
            }
        }
    }

    #[inline(always)]
    pub(super) fn matches_way(&mut self, id: GoalId, premise: &Premise, slots: &mut Slots) -> bool {
        let frame = self.derivation[id].frame();
        self.begin_matching(id, premise.solves);
        if let Some(Operation::Decompose(_)) = premise.operation {
            self.in_hole = TypeId(slots[2]);
        }
        for (slot, pattern) in &premise.outputs {
            // The rest of a list is built only if it is wanted.
            if *slot == 2 && matches!(premise.operation, Some(Operation::Split)) && !matches!(pattern, Pattern::Any) {
                slots[2] = self.terms().suffix(TypeId(slots[0]), TypeId(slots[1])).0;
            }
            if !self.matches(frame, pattern, slots[*slot]) {
                return false;
            }
        }
        true
    }

    /// After backtracking. `None` if no way is left.
    pub(super) fn next_way(&mut self, id: GoalId, place: Place, ways: Ways) -> Option<Progress> {
        let premise = &self.rules.clause(self.derivation[id].clause?).premises[place.premise];
        let mut slots = match &ways {
            Ways::Answers(answers) => answers.slots,
            _ => [TypeId::HOLE.0; 8],
        };
        self.steps += 1;
        (self.within_limits(id) && self.offer(id, premise, place, ways, &mut slots))
            .then(|| self.continue_at(id, place.after(premise)))
    }

    #[inline]
    fn record(&mut self, id: GoalId, premise: &Premise, place: Place, slots: &Slots, status: Status) {
        if !self.recording {
            return;
        }
        if let (Some(Operation::Decompose(_)), Status::Solved) = (premise.operation, status) {
            self.latest_redex = Some(TypeId(slots[2]));
        }
        if !premise.operation.is_some_and(Operation::is_hidden) {
            let slots = &slots[..self.rules.judgment(premise.judgment).slots.len()];
            self.push_record(id, premise.judgment, place, slots, status);
        }
    }

    /// `value` with every solution put in.
    #[inline]
    pub(super) fn solved(&mut self, value: TypeId) -> TypeId {
        if self.types.has(value, Flags::EXISTENTIAL) { self.unifier.apply(&mut self.types, value) } else { value }
    }
}
