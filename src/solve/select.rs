//! Chooses the first rule whose conclusion and guards match a goal.

use std::ops::Range;

use super::derivation::{Goal, GoalId, NearMiss, Obstacle, Status};
use super::state::{Cell, Reason, Retry, Solver};
use crate::rules::{
    Clause, ClauseId, ClauseIndex, JudgmentId, Keyed, Load, Pattern, Premise, Primitive, Sort, Within, key_of_built_in,
    key_of_head, key_of_kind,
};
use crate::support::{Arrange, CollectVec};
use crate::syntax::{Kind, NodeId};
use crate::types::{Head, TypeId};

impl<'a> Solver<'a> {
    /// Gives the newest goal its clause, trying from the `first` of its judgment's and skipping `hints` hints there.
    /// Returns whether the goal closes on the spot.
    #[inline]
    pub(super) fn select(&mut self, id: GoalId, first: usize, hints: usize) -> bool {
        self.select_between(id, [first, usize::MAX], hints)
    }

    /// The same, where no clause of a relation after the `last` can apply.
    pub(super) fn select_between(&mut self, id: GoalId, [first, last]: [usize; 2], hints: usize) -> bool {
        let Goal { judgment, start, arity, .. } = self.derivation[id];
        let (index, start, frame) = (self.rules.index(judgment), start as usize, start as usize + arity as usize);
        for group in first / 64..index.clauses.len().div_ceil(64).max(1) {
            let (mut mask, mut is_exact) = (u64::MAX << first.saturating_sub(group * 64), true);
            for (input, Keyed { slot, sort, .. }) in index.keyed.iter().enumerate() {
                match self.key(self.derivation.values[start + slot], *sort, index.is_relation, &mut is_exact) {
                    Ok(key) => mask &= index.mask(group, input, key),
                    Err(status) => return self.needs_no_rule(id, status).is_none(),
                }
            }
            while mask != 0
                && let position = group * 64 + mask.trailing_zeros() as usize
                && let Some(candidate) = index.clauses.get(position)
            {
                mask &= mask - 1;
                self.search.skipped_hints = if position == first { hints } else { 0 };
                if index.is_relation {
                    let is_last = position == last
                        || position + 1 == index.clauses.len()
                        || mask == 0 && index.clauses.len() <= 64;
                    if self.try_among_many(id, *candidate, frame, position, is_last) {
                        return false;
                    }
                } else if let Some(clause) = self.try_alone(id, *candidate, position, start..frame, is_exact) {
                    return clause.is_leaf;
                }
            }
        }
        true
    }

    #[inline(never)]
    pub(super) fn select_first(&mut self, id: GoalId) -> Option<&'a Clause> {
        self.select(id, 0, 0);
        self.derivation[id].clause.map(|id| self.rules.clause(id))
    }

    /// The same for a new goal that has one rule at most, which is what most of the time goes to.
    #[inline(always)]
    pub(super) fn select_only(&mut self, id: GoalId, judgment: JudgmentId, start: usize) -> Option<&'a Clause> {
        let (index, frame) = (self.rules.index(judgment), self.derivation.values.len());
        let (mut mask, mut is_exact) = (u64::MAX, true);
        if index.clauses.len() > 64 {
            return self.select_first(id);
        }
        for (input, keyed) in index.keyed.iter().enumerate() {
            let value = self.derivation.values[start + keyed.slot];
            let glance = match keyed.sort {
                Sort::Term => keyed.at_a_glance[self.program.tree[NodeId(value)].kind.ordinal()],
                _ => keyed.at_a_glance[key_of_built_in(self.types.head_in_place(TypeId(value)))],
            };
            mask &= match glance {
                0 => match self.key(value, keyed.sort, false, &mut is_exact) {
                    Ok(key) => index.mask(0, input, key),
                    Err(status) => return self.needs_no_rule(id, status),
                },
                _ => glance,
            };
        }
        self.search.skipped_hints = 0;
        while mask != 0 {
            let position = mask.trailing_zeros() as usize;
            if let found @ Some(_) = self.try_alone(id, *index.clauses.get(position)?, position, start..frame, is_exact)
            {
                return found;
            }
            mask &= mask - 1;
        }
        None
    }

    /// Gives a goal of a judgment this clause, if it applies. `is_exact` says that no key came from a solution.
    #[inline(always)]
    fn try_alone(
        &mut self,
        id: GoalId,
        candidate: ClauseId,
        position: usize,
        Range { start, end: frame }: Range<usize>,
        is_exact: bool,
    ) -> Option<&'a Clause> {
        let clause = self.rules.clause(candidate);
        self.derivation.open_frame(frame, clause.registers);
        let applies = match &clause.loads {
            Some(loads) if is_exact => self.load(id, clause, loads, start),
            _ => self.obstacle(id, clause, false).is_none(),
        };
        if !applies {
            return None;
        }
        self.derivation[id].clause = Some(candidate);
        if clause.is_tentative || self.greedy && self.may_revise(candidate) {
            self.choose(id, candidate, position);
        }
        Some(clause)
    }

    #[inline]
    fn may_revise(&self, clause: ClauseId) -> bool {
        self.rules.rule_of(clause).alternative || self.search.offered_hint.is_some()
    }

    /// Matches a conclusion whose keys fit and which asks for no more. Returns whether its guards hold.
    #[inline(always)]
    fn load(&mut self, id: GoalId, clause: &Clause, loads: &[Load], start: usize) -> bool {
        let values = self.derivation.values.window(start);
        for Load { slot, from, place } in loads {
            let (value, place) = (values[usize::from(*slot)], usize::from(*place));
            let (ty, children) = (TypeId(value), || &self.program.tree[NodeId(value)].slots);
            match from {
                Within::Whole => values[place] = value,
                Within::Part(at) => values[place] = self.types.part(ty, usize::from(*at)).0,
                Within::Child(at) => values[place] = children()[usize::from(*at)],
                Within::TwoChildren => (values[place], values[place + 1]) = (children()[0], children()[1]),
                Within::TwoParts => {
                    (values[place], values[place + 1]) = (self.types.part(ty, 0).0, self.types.part(ty, 1).0);
                    self.latest_pair = ty;
                }
                Within::Quantifier if let Head::Forall(own) = self.types.head(ty) => values[place] = own.0,
                Within::Quantifier => return false,
                Within::Again if values[place] == value => {}
                Within::Again if !(self.greedy || self.types.same_constructor(TypeId(values[place]), ty)) => {
                    return false;
                }
                Within::Again => return self.obstacle(id, clause, false).is_none(),
            }
        }
        self.search.offered_hint = None;
        clause.is_unconditional || {
            self.begin_matching(id, false);
            self.failing_condition(id, clause).is_none()
        }
    }

    #[cold]
    fn needs_no_rule(&mut self, id: GoalId, status: Status) -> Option<&'a Clause> {
        if status == Status::Rest {
            self.hand_on_entries(Cell::Entries, Cell::LastingEntries);
        }
        self.close_without_rule(id, status, if status == Status::Rest { TypeId::UNIT } else { TypeId::ERROR });
        None
    }

    /// Matches a relation's clause, which may solve existentials, and keeps the way to the later ones.
    #[inline]
    fn try_among_many(
        &mut self,
        id: GoalId,
        candidate: ClauseId,
        frame: usize,
        position: usize,
        is_last: bool,
    ) -> bool {
        let clause = self.rules.clause(candidate);
        self.derivation.open_frame(frame, clause.registers);
        let snapshot = (self.unifier.count() > 0).then(|| self.snapshot());
        let (applies, retry) =
            (self.obstacle(id, clause, true).is_none(), Retry::Rule(Reason::Relation, position + 1, 0));
        match snapshot {
            Some(snapshot) if !applies => self.roll_back(snapshot),
            Some(snapshot) if is_last => self.unifier.commit(snapshot),
            Some(snapshot) => self.push_choice_from(id, retry, snapshot),
            None if applies && !is_last => self.push_choice(id, retry),
            None => {}
        }
        if applies {
            self.derivation[id].clause = Some(candidate);
        }
        applies
    }

    /// Keeps the way back if the clause at `position` is an alternative, or its guards are still to be run.
    #[inline(never)]
    fn choose(&mut self, goal: GoalId, clause: ClauseId, position: usize) {
        let hint = self.search.offered_hint.take();
        let reason = if self.rules.clause(clause).is_tentative { Reason::Guarded } else { Reason::Alternative };
        if reason == Reason::Guarded || self.rules.rule_of(clause).alternative {
            let (position, hints) = hint.map_or((position + 1, 0), |(tried, _)| (position, tried + 1));
            self.push_choice(goal, Retry::Rule(reason, position, hints));
        }
        if let Some((_, hint)) = hint {
            self.set(Cell::Hint(hint), None);
        }
    }

    /// The outermost constructor of an input, or how to close a goal that needs no rule. Clears `is_exact` if that is
    /// the constructor of a solution.
    #[inline(always)]
    fn key(&mut self, value: u32, sort: Sort, is_relation: bool, is_exact: &mut bool) -> Result<usize, Status> {
        if sort == Sort::Term {
            let kind = self.program.tree[NodeId(value)].kind;
            return if matches!(kind, Kind::Rest) { Err(Status::Rest) } else { Ok(key_of_kind(kind)) };
        }
        let ty = self.seen(TypeId(value));
        *is_exact &= ty.0 == value;
        match self.types.head_in_place(ty) {
            _ if ty == TypeId::ERROR => Err(Status::Skipped),
            Head::Existential(_) if is_relation => Ok(ClauseIndex::ANY),
            head => Ok(key_of_head(head)),
        }
    }

    /// What keeps `clause` from applying. If nothing does, its conclusion's metavariables have their values.
    #[inline(never)]
    fn obstacle(&mut self, id: GoalId, clause: &Clause, solves: bool) -> Option<Obstacle> {
        self.begin_matching(id, solves);
        let (start, frame) = (self.derivation[id].start as usize, self.derivation[id].frame());
        for (slot, pattern) in &clause.inputs {
            if !self.matches(frame, pattern, self.derivation.values[start + slot]) {
                return Some(Obstacle::Slot(*slot));
            }
        }
        self.search.offered_hint = None;
        (!clause.is_unconditional).then(|| self.failing_condition(id, clause))?
    }

    fn failing_condition(&mut self, id: GoalId, clause: &Clause) -> Option<Obstacle> {
        let (frame, level) = (self.derivation[id].frame(), self.derivation[id].level);
        if !clause.same_lengths.is_empty() && self.lengths_differ(frame, clause) {
            return Some(Obstacle::Lengths);
        }
        self.search.offered_hint = None;
        clause.guards.iter().position(|guard| self.holds(id, frame, level, guard) == guard.negated).map(Obstacle::Guard)
    }

    #[inline(never)]
    fn lengths_differ(&self, frame: usize, clause: &Clause) -> bool {
        clause.same_lengths.iter().any(|(one, other)| self.length(frame, *one) != self.length(frame, *other))
    }

    #[inline(always)]
    fn holds(&mut self, id: GoalId, frame: usize, level: u32, guard: &Premise) -> bool {
        if matches!(guard.primitive, Some(Primitive::Hint)) {
            return self.offer_hint(frame, &guard.outputs[0].1);
        }
        let mut slots: [u32; 3] = [0; 3];
        for (slot, expression) in &guard.inputs {
            slots[*slot] = self.evaluate(id, frame, level, expression);
        }
        guard.primitive.is_some_and(|test| self.test(test, &mut slots))
            && guard.outputs.iter().all(|(slot, pattern)| self.matches(frame, pattern, slots[*slot]))
    }

    /// Finds the innermost unused hint that fits `pattern` and was not yet tried for this goal.
    #[inline(never)]
    fn offer_hint(&mut self, frame: usize, pattern: &Pattern) -> bool {
        let unused = self.hints.iter().rev().filter_map(|hint| Some((*hint, *self.cells.get(&Cell::Hint(*hint))?)));
        let unused = unused.collect_vec();
        self.types.work += self.hints.len() as u64;
        let mut untried = unused.into_iter().enumerate().skip(self.search.skipped_hints);
        let offered = untried.find(|(_, (_, ty))| self.matches(frame, pattern, ty.0));
        self.search.offered_hint = offered.map(|(position, (hint, _))| (position, hint));
        offered.is_some()
    }

    /// Why each of its judgment's rules does not apply to a goal, nearest first.
    pub(super) fn near_misses(&mut self, id: GoalId) -> Vec<NearMiss> {
        let goal = self.derivation[id];
        let index = self.rules.index(goal.judgment);
        let is_relation = self.rules.judgment(goal.judgment).kind.has_many_rules();
        let key = |Keyed { slot, sort, .. }: &Keyed| {
            self.key(self.derivation.slots(id)[*slot], *sort, is_relation, &mut true)
        };
        let Ok(keys) = index.keyed.iter().map(key).collect::<Result<Vec<_>, _>>() else { return Vec::new() };
        // Trying a rule needs registers and may make existentials, so it is done on a copy of the goal.
        let (before, diagnostics) = ((self.steps, self.types.work, self.latest_pair), self.diagnostics.len());
        let copy = self.push_goal(Goal { clause: None, ..goal });
        self.derivation.values.end_with(goal.start as usize..goal.frame(), self.derivation.values.len());
        let (start, frame) = (self.derivation[copy].start as usize, self.derivation[copy].frame());
        let mut misses: Vec<NearMiss> = Vec::new();
        for (position, candidate) in index.clauses.iter().enumerate() {
            let clause = self.rules.clause(*candidate);
            self.derivation.values.resize(frame + clause.registers);
            let miss =
                |obstacle: Obstacle| NearMiss { clause: *candidate, fitting: index.fitting(position, &keys), obstacle };
            let guard = clause.is_tentative.then_some(Obstacle::Search);
            misses.extend(self.obstacle(copy, clause, false).or(guard).map(miss));
        }
        self.derivation.goals.pop();
        self.derivation.values.truncate(start);
        self.diagnostics.truncate(diagnostics);
        (self.steps, self.types.work, self.latest_pair) = before;
        misses.retain(|miss| miss.fitting > 0 || !matches!(miss.obstacle, Obstacle::Slot(_)));
        misses.arrange_by(|miss| std::cmp::Reverse(miss.fitting));
        misses
    }
}
