//! Chooses the first rule whose conclusion and guards match a goal.

use super::{Cell, Goal, GoalId, NearMiss, Obstacle, Solver, Status};
use crate::rules::{Clause, ClauseId, ClauseIndex, Pattern, Premise, Primitive, Sort, key_of_head, key_of_kind};
use crate::syntax::{Kind, NodeId};
use crate::types::TypeId;

impl Solver<'_> {
    /// Gives the newest goal its clause, trying from the `first` of its judgment's and skipping `hints` hints there.
    /// Returns whether the goal closes on the spot.
    #[inline]
    pub(super) fn select(&mut self, id: GoalId, first: usize, hints: usize) -> bool {
        let (start, frame): (usize, usize) = (self.derivation[id].start as usize, self.derivation[id].frame());
        let index: &ClauseIndex = &self.rules.indices[self.derivation[id].judgment.index()];
        let mut keys: [usize; 8] = [0; 8];
        for (key, (slot, sort)) in keys.iter_mut().zip(&index.keyed) {
            let value: u32 = self.derivation.values[start + slot];
            *key = match sort {
                Sort::Term if self.program.tree[NodeId(value)].kind == Kind::Rest => {
                    self.close_without_rule(id, Status::Rest, TypeId::UNIT);
                    return true;
                }
                Sort::Term => key_of_kind(self.program.tree[NodeId(value)].kind),
                _ => match self.seen(TypeId(value)) {
                    TypeId::ERROR => {
                        self.close_without_rule(id, Status::Skipped, TypeId::ERROR);
                        return true;
                    }
                    ty => key_of_head(self.types.head(ty)),
                },
            };
        }
        self.derivation.values.resize(frame + index.registers, 0);
        for group in first / 64..index.clauses.len().div_ceil(64) {
            let mut mask: u64 = u64::MAX << first.saturating_sub(group * 64);
            (0..index.keyed.len()).for_each(|input| mask &= index.mask(group, input, keys[input]));
            while mask != 0
                && let position = group * 64 + mask.trailing_zeros() as usize
                && let Some(candidate) = index.clauses.get(position)
            {
                mask &= mask - 1;
                let clause: &Clause = self.rules.clause(*candidate);
                self.search.skipped_hints = if position == first { hints } else { 0 };
                if self.obstacle(id, clause).is_none() {
                    self.derivation.values.truncate(frame + clause.registers);
                    self.derivation[id].clause = Some(*candidate);
                    if self.greedy {
                        self.choose(id, *candidate, position);
                    }
                    return clause.is_leaf;
                }
            }
        }
        true
    }

    /// What keeps `clause` from applying. If nothing does, its conclusion's metavariables have their values.
    #[inline]
    fn obstacle(&mut self, id: GoalId, clause: &Clause) -> Option<Obstacle> {
        let (start, frame): (usize, usize) = (self.derivation[id].start as usize, self.derivation[id].frame());
        for (slot, pattern) in &clause.inputs {
            if !self.matches(frame, pattern, self.derivation.values[start + slot]) {
                return Some(Obstacle::Slot(*slot));
            }
        }
        if clause.same_lengths.iter().any(|(a, b)| self.length(frame, *a) != self.length(frame, *b)) {
            return Some(Obstacle::Lengths);
        }
        self.search.offered_hint = None;
        clause.guards.iter().position(|guard| self.holds(id, guard) == guard.negated).map(Obstacle::Guard)
    }

    #[inline]
    fn holds(&mut self, id: GoalId, guard: &Premise) -> bool {
        let (frame, level): (usize, u32) = (self.derivation[id].frame(), self.derivation[id].level);
        if guard.primitive == Some(Primitive::Hint) {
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
    fn offer_hint(&mut self, frame: usize, pattern: &Pattern) -> bool {
        let unused = self.hints.iter().rev().filter_map(|hint| Some((*hint, *self.cells.get(&Cell::Hint(*hint))?)));
        let unused: Vec<(NodeId, TypeId)> = unused.collect();
        self.types.work += self.hints.len() as u64;
        let mut untried = unused.into_iter().enumerate().skip(self.search.skipped_hints);
        let offered = untried.find(|(_, (_, ty))| self.matches(frame, pattern, ty.0));
        self.search.offered_hint = offered.map(|(position, (hint, _))| (position, hint));
        offered.is_some()
    }

    /// Why each of its judgment's rules does not apply to a goal, nearest first.
    pub(super) fn near_misses(&mut self, id: GoalId) -> Vec<NearMiss> {
        let goal: Goal = self.derivation[id];
        let index: &ClauseIndex = &self.rules.indices[goal.judgment.index()];
        // Trying a rule needs registers and may make existentials, so it is done on a copy of the goal.
        let (steps, work, diagnostics): (u64, u64, usize) = (self.steps, self.types.work, self.diagnostics.len());
        let copy: GoalId = self.push_goal(goal);
        self.derivation.values.extend_from_within(goal.start as usize..goal.frame());
        let (start, frame): (usize, usize) = (self.derivation[copy].start as usize, self.derivation[copy].frame());
        self.derivation.values.resize(frame + index.registers, TypeId::ERROR.0);
        let mut misses: Vec<NearMiss> = Vec::new();
        for candidate in &index.clauses {
            let (clause, id): (&Clause, ClauseId) = (self.rules.clause(*candidate), *candidate);
            let Some(obstacle) = self.obstacle(copy, clause) else { continue };
            let telling = clause.inputs.iter().filter(|(_, form)| !matches!(form, Pattern::Bind(_) | Pattern::Any));
            let fits =
                |(slot, form): &&(usize, Pattern)| self.has_outer_form(form, self.derivation.values[start + slot]);
            misses.push(NearMiss { clause: id, fitting: telling.filter(fits).count(), obstacle });
        }
        self.derivation.goals.pop();
        self.derivation.values.truncate(start);
        self.diagnostics.truncate(diagnostics);
        (self.steps, self.types.work) = (steps, work);
        misses.retain(|miss| miss.fitting > 0 || !matches!(miss.obstacle, Obstacle::Slot(_)));
        misses.sort_by_key(|miss| std::cmp::Reverse(miss.fitting));
        misses
    }

    fn has_outer_form(&mut self, pattern: &Pattern, value: u32) -> bool {
        match pattern {
            Pattern::OfKind(kind, _) | Pattern::Term(kind, _) => self.program.tree[NodeId(value)].kind == *kind,
            _ => pattern.key().is_some_and(|key| {
                let ty: TypeId = self.seen(TypeId(value));
                key == key_of_head(self.types.head(ty))
            }),
        }
    }
}
