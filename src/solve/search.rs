//! Backtracking: over alternatives, over the rules of a relation, and over the answers of a premise.

use super::derivation::{Goal, GoalId, Status};
use super::state::{Cell, Choice, Furthest, Place, Progress, Reason, Retry, Solver};
use super::unifier::Snapshot;
use crate::rules::Mode;
use crate::syntax::NodeId;
use crate::types::{Flags, TypeId};

impl Solver<'_> {
    #[inline]
    pub(super) fn set(&mut self, cell: Cell, content: Option<TypeId>) {
        let earlier = self.replace(cell, content);
        if self.search.has_choices() {
            self.search.trail.push((cell, earlier));
        }
    }

    /// Gives a variable its type.
    #[inline]
    pub(super) fn bind(&mut self, variable: NodeId, ty: TypeId) {
        let cell = self.binder_cell(variable);
        if self.nursery.is_open && matches!(cell, Cell::Binder(_)) {
            self.nursery.variables.push(variable);
        }
        self.set(cell, Some(ty));
    }

    #[inline]
    fn replace(&mut self, cell: Cell, content: Option<TypeId>) -> Option<TypeId> {
        match (cell, content) {
            (Cell::Binder(binder), Some(ty)) => Some(std::mem::replace(&mut self.binder_types[binder as usize], ty)),
            (_, Some(ty)) => {
                self.nursery.cells.extend(self.nursery.is_open.then_some(cell));
                self.cells.insert(cell, ty)
            }
            (_, None) => self.cells.remove(&cell),
        }
    }

    #[inline]
    pub(super) fn push_choice(&mut self, goal: GoalId, retry: Retry) {
        let snapshot = self.snapshot();
        self.push_choice_from(goal, retry, snapshot);
    }

    /// While the search can go back, equalities are solved at once, so those that wait have to be solved first.
    #[inline]
    pub(super) fn snapshot(&mut self) -> Snapshot {
        if !self.equalities.is_empty() {
            self.solve_equalities();
        }
        self.unifier.snapshot(&self.types)
    }

    #[inline]
    pub(super) fn push_choice_from(&mut self, goal: GoalId, retry: Retry, snapshot: Snapshot) {
        let (later, was_muted) = (GoalId::next(&self.derivation.goals), self.search.is_muted);
        let (trail, matches, assumptions) =
            (self.search.trail.len() as u32, self.matches.len() as u32, self.assumptions.count() as u32);
        self.search.is_muted |= matches!(retry, Retry::Rule(Reason::Guarded, ..) | Retry::Unless(_));
        self.search.choices.push(Choice { goal, later, retry, snapshot, trail, matches, assumptions, was_muted });
    }

    /// The guards of a goal's rule hold. The other ways in which they hold stay open.
    pub(super) fn commit_to_rule(&mut self, id: GoalId, is_alternative: bool) {
        let inside = self.search.first_inside(id);
        let is_last = inside + 1 == self.search.choices.len();
        let Some(choice) = self.search.choices.get_mut(inside) else { return };
        self.search.is_muted = choice.was_muted;
        match &mut choice.retry {
            Retry::Rule(reason, ..) if is_alternative => *reason = Reason::Alternative,
            _ if is_last => self.commit_choices_from(inside),
            retry => *retry = Retry::Spent,
        }
    }

    /// The premises under the latest `unless` hold, so the search will not come back to them.
    pub(super) fn refute(&mut self) {
        let latest = self.search.choices.iter().rposition(|choice| matches!(choice.retry, Retry::Unless(_)));
        if let Some(latest) = latest {
            self.search.is_muted = self.search.choices[latest].was_muted;
            self.commit_choices_from(latest);
        }
    }

    /// Once another attempt has derived the term at which the furthest one failed, that failure is not the item's fault.
    #[inline]
    pub(super) fn forget_overcome_failure(&mut self, id: GoalId) {
        let Some(Furthest { within: (judgment, term), .. }) = self.search.furthest else { return };
        let (goal, tree) = (&self.derivation[id], &self.program.tree);
        let covers_it = match goal.subject == term {
            true => goal.judgment == judgment,
            false => tree[goal.subject].span != tree[term].span && tree[goal.subject].span.contains(tree[term].span),
        };
        // A relation's next answer may be what is needed, and then its first failure is still the one to report.
        let is_final = !self.search.is_muted && !self.search.may_return_to(id) || !self.rules.searches;
        if covers_it
            && is_final
            && goal.status == Status::Solved
            && self.rules.judgment(goal.judgment).is_about_a_term()
        {
            self.search.furthest = None;
        }
    }

    /// Drops the choices inside a finished goal, unless they can give it another answer that matters.
    pub(super) fn prune_choices(&mut self, id: GoalId) {
        let judgment = self.rules.judgment(self.derivation[id].judgment);
        let has_outputs = judgment.slots.iter().any(|slot| slot.mode == Mode::Out);
        let may_answer_again = if judgment.kind.has_many_rules() {
            has_outputs || judgment.slots.is_empty() || self.has_existentials(id)
        } else {
            !self.rules.is_language() && self.are_alternatives_observable(id, has_outputs)
        };
        if !may_answer_again {
            self.commit_choices_from(self.search.first_inside(id));
        }
    }

    pub(super) fn has_existentials(&self, id: GoalId) -> bool {
        let (judgment, slots) = (self.rules.judgment(self.derivation[id].judgment), self.derivation.slots(id));
        self.unifier.count() > 0
            && judgment.type_slots().any(|slot| self.types.has(TypeId(slots[slot]), Flags::EXISTENTIAL))
    }

    /// Whether anything after a goal can tell which way its alternatives went. Without this question, an error would
    /// retry every combination of the unrelated choices before it.
    fn are_alternatives_observable(&self, id: GoalId, has_outputs: bool) -> bool {
        let goal = &self.derivation[id];
        let inside = &self.search.choices[self.search.choices.partition_point(|choice| choice.later <= id)..];
        inside.iter().any(|choice| matches!(choice.retry, Retry::Rule(Reason::Alternative, ..)))
            && (has_outputs
                || self.rules.binds_variables(goal.judgment)
                || self.unifier.changed_since(&inside[0].snapshot, goal.existentials)
                || self.search.trail[inside[0].trail as usize..].iter().any(|(cell, _)| matches!(cell, Cell::Hint(_))))
    }

    #[inline]
    pub(super) fn commit_choices_from(&mut self, first: usize) {
        while self.search.choices.len() > first
            && let Some(choice) = self.search.choices.pop()
        {
            self.unifier.commit(choice.snapshot);
        }
        if first == 0 && !self.search.is_transient {
            self.search.trail.clear();
            self.search.furthest = None;
        }
    }

    /// After a failure, goes back to the latest choice that has another way, and takes its goal as far as it goes.
    pub(super) fn backtrack(&mut self) -> Option<(GoalId, Progress)> {
        if !std::mem::take(&mut self.search.must_backtrack) || self.halted {
            return None;
        }
        loop {
            let Choice { goal, later, retry, snapshot, trail, matches, assumptions, was_muted } =
                self.search.choices.pop()?;
            self.roll_back(snapshot);
            while self.search.trail.len() > trail as usize
                && let Some((cell, earlier)) = self.search.trail.pop()
            {
                self.replace(cell, earlier);
            }
            self.matches.truncate(matches as usize);
            self.assumptions.truncate(assumptions as usize);
            self.search.is_muted = was_muted;
            let resumed = match retry {
                Retry::Stop => return None,
                Retry::Spent => None,
                Retry::Refuted(judgment, key) => {
                    self.note_refuted(judgment, key);
                    None
                }
                Retry::Rule(reason, position, hints) => self.next_rule(goal, reason, position, hints),
                Retry::Ways(place, ways) => {
                    self.abandon_from(later);
                    self.next_way(goal, place, ways).map(|progress| (goal, progress))
                }
                Retry::Unless(premise) => {
                    self.abandon_from(later);
                    Some((goal, self.continue_at(goal, Place { premise, repetition: 0 })))
                }
            };
            if resumed.is_some() || self.halted {
                return resumed;
            }
        }
    }

    #[inline]
    pub(super) fn roll_back(&mut self, snapshot: Snapshot) {
        self.unifier.roll_back(snapshot, self.recording || !self.rules.is_language());
    }

    /// The goal anew, with its next rule.
    fn next_rule(&mut self, id: GoalId, reason: Reason, position: usize, hints: usize) -> Option<(GoalId, Progress)> {
        let goal = self.derivation[id];
        if reason != Reason::Guarded && !self.search.is_muted {
            *self.search.revisions.entry((goal.subject, goal.clause?)).or_default() += 1;
        }
        let slots = smallvec::SmallVec::<[u32; 8]>::from_slice(self.derivation.slots(id));
        self.abandon_from(id);
        let retry = self.push_goal(Goal { clause: None, status: Status::Pending, ..goal });
        self.derivation.values.extend(&slots);
        self.select(retry, position, hints);
        // When the last guard fails, it is the goal that has no rule, and that is still to be said.
        if self.derivation[retry].clause.is_some() || reason == Reason::Guarded {
            return self.within_limits(retry).then(|| (retry, self.start(retry)));
        }
        self.derivation.truncate(retry);
        None
    }

    fn abandon_from(&mut self, first: GoalId) {
        self.repeats.forget();
        if !self.recording || self.search.is_transient {
            return self.discard_goals_from(first);
        }
        let end = GoalId::next(&self.derivation.goals);
        let abandoned = &mut self.derivation.abandoned;
        abandoned.truncate(abandoned.partition_point(|(start, _)| *start < first));
        abandoned.extend((first < end).then_some((first, end)));
    }

    /// The choices of one item are final for the later ones.
    pub(super) fn end_search(&mut self) {
        if self.greedy || self.rules.searches {
            self.commit_choices_from(0);
            self.search.revisions.clear();
            self.search.retraced.clear();
            self.search.is_muted = false;
            self.hints.clear();
        }
    }
}
