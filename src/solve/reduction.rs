//! `-->!` and `-->*`: a relation's steps, one after another.

use smallvec::SmallVec;

use super::derivation::GoalId;
use super::state::{Configuration, Extent, Focus, GoalSet, Reached, Reduction, Slots, Solver};
use crate::rules::{Focusing, JudgmentId, SUBSET_BITS, Sort, Strategy};
use crate::syntax::NodeId;
use crate::types::{Cursor, Flags, Head, Mark, Parts, TypeId};

/// A run frees what it has left behind once it has made this many nodes, and twice those that it kept last time.
const NURSERY: usize = 16_384;

/// What one run needs to free its garbage and to notice that it goes round.
struct Bookkeeping {
    mark: Mark,
    tables: Extent,
    sizes: [usize; 4],
    threshold: usize,
    taken: u64,
    earlier: Slots,
}

impl<'a> Solver<'a> {
    /// Leaves the normal form in the outputs. Returns false at a limit.
    pub(super) fn normalize(&mut self, relation: JudgmentId, slots: &mut Slots, near: NodeId) -> bool {
        let judgment = self.rules.judgment(relation);
        let (state, mut current) = (judgment.state(), self.begin_run(relation, slots));
        let is_ground =
            judgment.type_slots().all(|slot| !self.types.has(TypeId(current.slots[slot]), Flags::EXISTENTIAL));
        let focusing =
            self.rules.focusing(relation).filter(|_| is_ground && self.rules.strategy(relation) == Strategy::Direct);
        let focusing = focusing.and_then(|own| Some((own, state.iter().find(|(from, _)| *from == own.slot)?.1)));
        let sizes = [self.unifier.count(), self.assumptions.count(), self.refuted.count(), self.proofs.len()];
        let mut books = Bookkeeping {
            mark: self.types.mark(),
            tables: self.tables.extent(),
            sizes,
            threshold: NURSERY,
            taken: 0,
            earlier: current.slots,
        };
        let (was_recording, mut trace, spent) = (self.recording, self.trace.take(), (self.steps, self.types.work));
        (self.recording, self.runs) = (trace.is_some(), self.runs + 1);
        while let Some(step) = match focusing {
            Some((focusing, output)) => self.step_in_focus(&mut current, focusing, output, near),
            None => self.first_step(current, near),
        } {
            let previous = current;
            state.iter().for_each(|(from, to)| current.slots[*from] = step.to.slots[*to]);
            if let Some(trace) = &mut trace {
                let [from, to] = [previous, current].map(|own| self.whole(own, focusing.map(|(own, _)| own)));
                trace.push(Reduction { from, to, ..step });
            }
            if !self.spend_fuel(spent, near) || !self.keep_books(&mut books, &mut current, trace.is_none(), near) {
                break;
            }
        }
        (self.recording, self.trace, self.runs) = (was_recording, trace, self.runs - 1);
        state.iter().for_each(|(from, to)| slots[*to] = current.slots[*from]);
        if self.runs == 0 {
            self.latest_end = state.last().map(|(from, _)| TypeId(current.slots[*from]));
        }
        !self.halted
    }

    /// With every solution put in.
    #[inline]
    fn configuration(&mut self, relation: JudgmentId, mut slots: Slots) -> Configuration {
        if self.unifier.count() > 0 {
            self.rules
                .judgment(relation)
                .type_slots()
                .for_each(|slot| slots[slot] = self.solved(TypeId(slots[slot])).0);
        }
        Configuration { relation, slots }
    }

    fn begin_run(&mut self, relation: JudgmentId, slots: &Slots) -> Configuration {
        let start = self.configuration(relation, *slots);
        if self.runs == 0 {
            self.latest_run = Some(start);
        }
        start
    }

    /// With fuel of its own, a run gives each step the solver's whole budget.
    fn spend_fuel(&mut self, (steps, work): (u64, u64), near: NodeId) -> bool {
        let Some(fuel) = self.bounds.fuel else { return self.within_limits_at(near) };
        self.reductions += 1;
        if self.runs == 1 {
            (self.steps, self.types.work) = (steps, work);
        }
        if self.reductions > fuel {
            self.report_fuel(fuel);
        }
        if self.reductions.is_multiple_of(1024) {
            self.interrupt.advance(1024);
            self.check_resources(None, near);
        }
        !self.halted
    }

    fn keep_books(
        &mut self,
        books: &mut Bookkeeping,
        current: &mut Configuration,
        may_collect: bool,
        near: NodeId,
    ) -> bool {
        books.taken += 1;
        let slots = &self.rules.judgment(current.relation).slots;
        let is_as_then = |solver: &mut Self, at: usize| {
            let [now, then] = [current.slots[at], books.earlier[at]];
            now == then || slots[at].sort == Sort::Type && solver.types.equal(TypeId(now), TypeId(then))
        };
        if (0..slots.len()).all(|at| is_as_then(self, at)) && may_collect {
            self.report_cycle(books.taken, near);
            return false;
        }
        if books.taken.is_power_of_two() {
            books.earlier = current.slots;
        }
        let [existentials, assumptions, refuted, proofs] = books.sizes;
        let is_due = self.types.made_since(books.mark) >= books.threshold;
        if is_due && may_collect && self.types.is_language() && self.unifier.count() == existentials {
            let mut roots: SmallVec<[TypeId; 16]> =
                current.slots.iter().chain(&books.earlier).map(|value| TypeId(*value)).collect();
            self.types.collect(books.mark, &mut roots);
            current.slots.iter_mut().chain(&mut books.earlier).zip(roots).for_each(|(slot, root)| *slot = root.0);
            books.threshold = NURSERY + 2 * self.types.made_since(books.mark);
            self.tables.truncate(books.tables);
            self.assumptions.truncate(assumptions);
            self.refuted.truncate(refuted);
            self.proofs.truncate(proofs);
            self.lookups.clear();
            self.answered.clear();
        }
        true
    }

    /// A configuration whose context is put back together.
    fn whole(&mut self, mut configuration: Configuration, focusing: Option<&Focusing>) -> Configuration {
        if let Some(focusing @ Focusing { slot, wrappers, .. }) = focusing
            && let Some(inner) = self.unwrap(TypeId(configuration.slots[*slot]), wrappers)
            && self.types.head(inner) == Head::Plugged
        {
            let [frames, focus] = [0, 1].map(|at| self.types.part(inner, at));
            let term = self.terms().plug(frames, focus);
            self.rewrap(&mut configuration, focusing, term);
        }
        configuration
    }

    #[inline(always)]
    fn unwrap(&self, whole: TypeId, wrappers: &[(Head, usize)]) -> Option<TypeId> {
        let inside =
            |term, (head, at): &(Head, usize)| self.types.has_head(term, *head).then(|| self.types.part(term, *at));
        wrappers.iter().try_fold(whole, inside)
    }

    /// Puts `term` at the place where a run keeps its context.
    fn rewrap(&mut self, configuration: &mut Configuration, Focusing { slot, wrappers, .. }: &Focusing, term: TypeId) {
        let path: SmallVec<[usize; 2]> = wrappers.iter().map(|(_, at)| *at).collect();
        configuration.slots[*slot] = self.terms().with_at_path(TypeId(configuration.slots[*slot]), &path, term).0;
    }

    fn first_step(&mut self, from: Configuration, near: NodeId) -> Option<Reduction> {
        let mut first = None;
        self.each_step(from, near, 1, |step| {
            first = Some(step);
            false
        });
        first
    }

    /// Gives each step to `found`, for as long as that returns true.
    pub(super) fn each_step(
        &mut self,
        from: Configuration,
        near: NodeId,
        wanted: usize,
        mut found: impl FnMut(Reduction) -> bool,
    ) {
        self.latest_redex = None;
        self.each_answer(from.relation, from.slots, near, wanted, |solver, slots, root| {
            found(solver.reduction(from, slots, root))
        });
    }

    #[inline]
    fn reduction(&mut self, from: Configuration, slots: Slots, root: Option<GoalId>) -> Reduction {
        let to = self.configuration(from.relation, slots);
        let mut step = Reduction { from, to, rules: Vec::new(), redex: self.latest_redex };
        let Some(first) = root.filter(|_| self.recording) else { return step };
        for id in (first.0..self.derivation.goals.len() as u32).map(GoalId) {
            let (goal, judgment) = (&self.derivation[id], self.rules.judgment(self.derivation[id].judgment));
            if let (Some(clause), true) = (goal.clause, judgment.is_step) {
                step.rules.push(clause);
                let input = judgment.state().last().map(|(slot, _)| TypeId(self.derivation.slots(id)[*slot]));
                step.redex = if Some(id) == root { step.redex.or(input) } else { input };
            }
        }
        step
    }

    /// Looks for a redex from just above the last one. If there is none, `current` becomes whole.
    #[inline]
    fn step_in_focus(
        &mut self,
        current: &mut Configuration,
        focusing: &'a Focusing,
        output: usize,
        near: NodeId,
    ) -> Option<Reduction> {
        let mut from = *current;
        let mut plugged = self.unwrap(TypeId(from.slots[focusing.slot]), &focusing.wrappers)?;
        if !matches!(self.types.head(plugged), Head::Plugged) {
            plugged = self.types.make(Head::Plugged, &[TypeId::HOLE, plugged]);
            self.rewrap(&mut from, focusing, plugged);
        }
        let (frames, focus) = (self.types.part(plugged, 0), self.types.part(plugged, 1));
        let mut cursor = self.terms().cursor_above(focusing.context, frames, focus, focusing.reach);
        if focusing.enters_binders {
            cursor.avoided = self.open_values(&from.slots[..self.rules.judgment(from.relation).slots.len()]);
        }
        while let Some(rules) = self.next_redex(&mut cursor, from.relation, focusing) {
            let (focus, mut step) =
                (Focus { focusing, frames: cursor.frames, redex: cursor.focus, plugged, output }, None);
            let outer = self.focus.replace((focus, GoalId::next(&self.derivation.goals)));
            let begin = |solver: &mut Self| {
                let arity = solver.rules.judgment(from.relation).slots.len();
                let root = solver.push_root(from.relation, &from.slots[..arity], near);
                solver.select_between(root, rules, 0);
                (root, solver.start(root))
            };
            self.explore(begin, |solver, root| {
                step = Some(solver.reduction(from, solver.slots_of(root), Some(root)));
                false
            });
            self.focus = outer;
            if step.is_some() || self.halted {
                return step;
            }
        }
        self.rewrap(current, focusing, cursor.focus);
        None
    }

    /// Moves to the next term that has the shape of a redex. Returns the positions of the first and the last rule
    /// that may fit it.
    #[inline]
    fn next_redex(&mut self, cursor: &mut Cursor, relation: JudgmentId, focusing: &Focusing) -> Option<[usize; 2]> {
        let memo = self.types.claim_stepping(relation.0).then_some((focusing.context, SUBSET_BITS));
        let may_hold = |head| focusing.outlook(head).has_holes || !focusing.outlook(head).redexes.is_empty();
        let (mut first, mut demands) = (None, Vec::new());
        self.terms().next_hole(cursor, memo, may_hold, |terms, focus| {
            let mut shapes = focusing.outlook(terms.types.head(focus)).redexes.iter().map(|at| &focusing.redexes[*at]);
            first = shapes.find(|(shape, _)| terms.fits(shape, focus, &mut demands)).map(|(_, position)| *position);
            first.is_some()
        });
        let last = focusing.outlook(self.types.head(cursor.focus)).redexes.last()?;
        Some([first?, focusing.redexes[*last].1])
    }

    pub(super) fn reach(&mut self, relation: JudgmentId, slots: &Slots, near: NodeId) -> Reached {
        let mut reached = Reached { found: Vec::new(), seen: GoalSet::default(), near, given: 0, expanded: 0 };
        let start = self.begin_run(relation, slots);
        self.add_reached(&mut reached, start);
        reached
    }

    /// The inputs of a configuration as one value.
    pub(super) fn key_of(&mut self, configuration: Configuration) -> TypeId {
        let relation = self.rules.judgment(configuration.relation);
        let part = |(slot, _): (usize, usize)| match relation.slots[slot].sort {
            Sort::Type => TypeId(configuration.slots[slot]),
            _ => self.terms().integer(configuration.slots[slot].into()),
        };
        let parts: Parts = relation.state().into_iter().map(part).collect();
        self.types.make(Head::Tuple, &parts)
    }

    fn add_reached(&mut self, reached: &mut Reached, configuration: Configuration) {
        let key = self.key_of(configuration);
        if !reached.seen.contains(&self.types, configuration.relation, key) {
            reached.seen.insert(&self.types, configuration.relation, key);
            reached.found.push(configuration);
            self.tables.bytes += 2 * size_of::<Configuration>();
        }
    }

    /// The configurations that one step leads to.
    pub(super) fn successors(&mut self, from: Configuration, near: NodeId) -> Vec<Reduction> {
        let (state, mut steps) = (self.rules.judgment(from.relation).state(), Vec::new());
        self.runs += 1;
        self.each_step(from, near, usize::MAX, |step| {
            let mut to = from;
            state.iter().for_each(|(input, output)| to.slots[*input] = step.to.slots[*output]);
            steps.push(Reduction { to, ..step });
            true
        });
        self.runs -= 1;
        // Each step's existentials were undone before the next step was looked for.
        let judgment = self.rules.judgment(from.relation);
        let is_open = |step: &Reduction| {
            judgment.type_slots().any(|slot| self.types.has(TypeId(step.to.slots[slot]), Flags::EXISTENTIAL))
        };
        if steps.iter().any(is_open) {
            self.report_open_step(from.relation, near);
            steps.clear();
        }
        steps
    }

    /// Nearer terms come first, and none is looked for until it is wanted.
    pub(super) fn next_reached(&mut self, reached: &mut Reached, slots: &mut Slots) -> bool {
        while reached.given == reached.found.len()
            && reached.expanded < reached.found.len()
            && self.within_limits_at(reached.near)
        {
            let was_recording = std::mem::replace(&mut self.recording, false);
            let steps = self.successors(reached.found[reached.expanded], reached.near);
            steps.into_iter().for_each(|step| self.add_reached(reached, step.to));
            (self.recording, reached.expanded, self.reductions) =
                (was_recording, reached.expanded + 1, self.reductions + 1);
            self.bounds.fuel.filter(|fuel| self.reductions > *fuel).inspect(|fuel| self.report_fuel(*fuel));
        }
        let Some(next) = reached.found.get(reached.given).filter(|_| !self.halted) else { return false };
        *slots = reached.found[0].slots;
        self.rules.judgment(next.relation).state().iter().for_each(|(from, to)| slots[*to] = next.slots[*from]);
        reached.given += 1;
        true
    }
}
