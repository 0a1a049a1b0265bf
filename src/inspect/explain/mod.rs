//! Why a program is rejected: for each error, constraints that cannot hold together. And where a failed cast came from.

mod blame;
mod replay;
mod slice;

use super::{Constraint, Focus, Inspection, Stage, Writer};
use crate::rules::{Mode, Primitive, Schedule};
use crate::solve::GoalId;
use crate::support::{Map, Set};
use crate::syntax::Diagnostic;
use crate::types::{Flags, Head, TypeId};
pub use blame::BlameTrace;
pub(super) use replay::Replay;
use replay::{Equality, Target};

/// Each explanation searches the program, and the later errors of a long list are seldom read.
const MOST_CONFLICTS: usize = 20;

/// Constraints that cannot all be solved.
pub struct Conflict<'a> {
    /// The error that they explain.
    pub error: &'a Diagnostic,
    /// The goal at which the solver gave up.
    pub failure: GoalId,
    /// In the order in which they were solved, so the one that failed is last.
    pub members: Vec<Member<'a>>,
    /// Whether dropping any one of them is known to leave a set that can be solved.
    pub is_minimal: bool,
}

/// A constraint that a typing rule asked for.
pub struct Member<'a> {
    pub constraint: Constraint<'a>,
    /// The equalities that it comes down to, as far as they take part.
    pub equalities: Vec<(GoalId, String)>,
}

/// What the constraints ask of the unifier.
#[derive(Default)]
struct Demands {
    /// The constraints that hold, each with its equalities, in the order in which they were solved.
    solved: Vec<(GoalId, Vec<Equality>)>,
    /// The equalities of each constraint that fails.
    failed: Map<GoalId, Vec<Equality>>,
    /// For each existential with an open solution, the goals that set its bounds.
    bounds: Map<TypeId, Vec<GoalId>>,
}

impl<'a> Inspection<'a> {
    /// One for each error in focus at which a rule failed, in source order, up to a limit.
    pub fn conflicts(&self, focus: &Focus) -> Vec<Conflict<'a>> {
        let failures: Vec<(GoalId, &Diagnostic)> = self.failures(focus);
        if failures.is_empty() {
            return Vec::new();
        }
        let demands: Demands = self.demands();
        let seeds: Vec<Vec<TypeId>> =
            failures.iter().map(|(failure, _)| self.types_on_path(*failure, &demands)).collect();
        let slices: Vec<Vec<usize>> = slice::sharing(&self.program.environment.types, &demands.solved, &seeds);
        let mut replay: Replay = Replay::new(self.solution);
        let mut writer: Writer = Writer::new(self, Stage::Before);
        let explain = |((failure, error), slice): ((GoalId, &'a Diagnostic), Vec<usize>)| {
            let number: u32 = self.numbers[self.outermost[failure.index()].index()];
            let earlier =
                slice.into_iter().map(|at| &demands.solved[at]).filter(|(id, _)| self.numbers[id.index()] < number);
            let earlier: Vec<&[Equality]> = earlier.map(|(_, equalities)| equalities.as_slice()).collect();
            let (needed, is_minimal): (Vec<GoalId>, bool) = self.causes(failure, &earlier, &demands, &mut replay);
            Conflict { error, failure, members: self.members(failure, needed, &mut writer), is_minimal }
        };
        failures.into_iter().zip(slices).map(explain).collect()
    }

    /// The solutions of the equalities that are not abandoned.
    pub(super) fn replayed(&self) -> Replay {
        let (Demands { solved, failed, .. }, mut replay): (Demands, Replay) =
            (self.demands(), Replay::new(self.solution));
        solved.iter().map(|(_, own)| own).chain(failed.values()).for_each(|equalities| replay.solve(equalities));
        replay
    }

    /// The first failure inside each constraint, with the error that reports it.
    fn failures(&self, focus: &Focus) -> Vec<(GoalId, &'a Diagnostic)> {
        let mut unexplained: Vec<&Diagnostic> =
            self.solution.diagnostics.iter().filter(|error| error.code != crate::syntax::LIMIT).collect();
        let mut explained: Set<GoalId> = Set::default();
        let mut failures: Vec<(GoalId, &Diagnostic)> = Vec::new();
        for (goal, message) in self.derivation.failures.iter().filter(|(goal, _)| *goal < self.end) {
            let reports_it = |error: &&Diagnostic| {
                error.message == *message && error.span.is_some_and(|span| self.span(*goal).contains(span))
            };
            // An error may point at an annotation that stands outside its term.
            let reporting =
                unexplained.iter().position(|error| reports_it(error) && error.span == Some(self.span(*goal)));
            let reporting = reporting.or_else(|| unexplained.iter().position(reports_it));
            let reporting = reporting.or_else(|| {
                unexplained.iter().position(|error| error.message == *message && error.code == "unsupported")
            });
            if let Some(at) = reporting
                && explained.insert(self.outermost[goal.index()])
            {
                failures.push((*goal, unexplained.remove(at)));
            }
        }
        failures.retain(|(goal, _)| self.covers(focus, self.span(*goal)));
        failures.sort_by_key(|(_, error)| error.span.map(|span| span.start));
        failures.truncate(MOST_CONFLICTS);
        failures
    }

    fn demands(&self) -> Demands {
        let mut demands: Demands = Demands::default();
        let mut equalities: Vec<Equality> = Vec::new();
        for goal in self.constraint_goals().into_iter().filter(|id| !self.abandoned[id.index()]) {
            let Some(primitive @ (Primitive::Equal | Primitive::SetLower | Primitive::SetUpper)) = self.primitive(goal)
            else {
                continue;
            };
            let sides: [TypeId; 2] = [0, 1].map(|slot| TypeId(self.derivation.slots(goal)[slot]));
            if primitive != Primitive::Equal {
                demands.bounds.entry(sides[0]).or_default().push(goal);
            }
            equalities.push(Equality { goal, sides });
        }
        // A bound replaces the one before it, so only the last says what its existential equals.
        let stands = |equality: &Equality| {
            self.primitive(equality.goal) == Some(Primitive::Equal)
                || demands.bounds[&equality.sides[0]].last() == Some(&equality.goal)
        };
        for equality in equalities.into_iter().filter(stands) {
            let owner: GoalId = self.outermost[equality.goal.index()];
            match demands.solved.last_mut() {
                _ if self.failing[owner.index()] => demands.failed.entry(owner).or_default().push(equality),
                Some((last, own)) if *last == owner => own.push(equality),
                _ => demands.solved.push((owner, vec![equality])),
            }
        }
        demands
    }

    fn is_equality(&self, id: GoalId) -> bool {
        matches!(self.primitive(id), Some(Primitive::Equal | Primitive::SetLower | Primitive::SetUpper))
    }

    /// The existentials whose solutions chose the rules on the way to a failure. Under the batched schedule none does.
    fn looked_at(&self, failure: GoalId) -> Vec<TypeId> {
        if self.rules.schedule == Schedule::Batched {
            return Vec::new();
        }
        let path =
            std::iter::successors(Some(failure), |id| self.decomposed_from(*id)).filter(|id| !self.is_equality(*id));
        let inputs = path.flat_map(|id| {
            let slots =
                self.judgment(id).type_slots().filter(move |slot| self.judgment(id).slots[*slot].mode == Mode::In);
            slots.map(move |slot| TypeId(self.derivation.slots(id)[slot]))
        });
        inputs.filter(|ty| matches!(self.program.environment.types.head(*ty), Head::Existential(_))).collect()
    }

    fn own_equalities<'d>(&self, failure: GoalId, demands: &'d Demands) -> &'d [Equality] {
        demands.failed.get(&self.outermost[failure.index()]).map_or(&[], Vec::as_slice)
    }

    fn types_on_path(&self, failure: GoalId, demands: &Demands) -> Vec<TypeId> {
        let own = self.own_equalities(failure, demands).iter().flat_map(|equality| equality.sides);
        own.chain(self.looked_at(failure))
            .filter(|ty| self.program.environment.types.has(*ty, Flags::EXISTENTIAL))
            .collect()
    }

    /// The equalities that a failure needs, and whether their constraints are known to be minimal.
    fn causes(
        &self,
        failure: GoalId,
        earlier: &[&[Equality]],
        demands: &Demands,
        replay: &mut Replay,
    ) -> (Vec<GoalId>, bool) {
        let own: &[Equality] = self.own_equalities(failure, demands);
        let looked_at: Vec<TypeId> = self.looked_at(failure);
        if !self.is_equality(failure) && looked_at.is_empty() {
            return (Vec::new(), true);
        }
        let target: Target = replay.target(own, earlier, &looked_at, self.is_equality(failure));
        let (mut needed, mut is_minimal): (Vec<GoalId>, bool) = replay.minimise(own, earlier, &target);
        // A rule that closes an open solution restates it, so the bounds that built it do not show as needed.
        for bounds in own.iter().filter_map(|equality| demands.bounds.get(&equality.sides[0])) {
            let others = bounds.iter().filter(|bound| self.outermost[bound.index()] < self.outermost[failure.index()]);
            is_minimal &= others.clone().count() < 2;
            needed.extend(others);
        }
        (needed, is_minimal)
    }

    fn members(&self, failure: GoalId, mut needed: Vec<GoalId>, writer: &mut Writer) -> Vec<Member<'a>> {
        needed.sort_by_key(|id| self.numbers[id.index()]);
        needed.dedup();
        let mut members: Vec<Member> = Vec::new();
        for id in needed.into_iter().chain([self.outermost[failure.index()]]) {
            let owner: GoalId = self.outermost[id.index()];
            if members.last().is_none_or(|last| last.constraint.goal != owner) {
                members.push(Member { constraint: self.constraint(owner, writer), equalities: Vec::new() });
            }
            if let Some(member) = members.last_mut().filter(|_| id != owner) {
                member.equalities.push((id, writer.goal(id)));
            }
        }
        members
    }
}
