//! Why a program is rejected: for each error, constraints that cannot hold together. And where a failed cast came from.

mod blame;
mod causes;
mod demands;
mod premises;
mod slice;

use super::constraints::Constraint;
use super::focus::Focus;
use super::inspection::Inspection;
use super::replay::Replay;
use super::writer::{Stage, Writer};
use crate::solve::GoalId;
use crate::support::{Arrange, CollectVec, Set};
use crate::syntax::{Diagnostic, LIMIT};
use crate::types::TypeId;
pub use blame::BlameTrace;
use demands::Demands;
pub use premises::{FailedRule, Instance};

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
    /// In a declared language, the rule that fails.
    pub rule: Option<FailedRule<'a>>,
}

/// A constraint that a typing rule asked for.
pub struct Member<'a> {
    pub constraint: Constraint<'a>,
    /// The equalities that it comes down to, as far as they take part: their sides, and their text.
    pub equalities: Vec<([TypeId; 2], String)>,
}

impl<'a> Inspection<'a> {
    /// One for each error in focus at which a rule failed, in source order, up to a limit.
    pub fn conflicts(&self, focus: &Focus) -> Vec<Conflict<'a>> {
        let failures = self.failures(focus);
        if failures.is_empty() {
            return Vec::new();
        }
        // There, matching a pattern solves existentials too, so the equalities are not all that a failure rests on.
        if self.rules.is_language() {
            return failures.into_iter().map(|(failure, error)| self.at_its_rule(failure, error)).collect_vec();
        }
        let demands = self.demands();
        let seeds = failures.iter().map(|(failure, _)| self.types_on_path(*failure, &demands)).collect_vec();
        let slices = slice::sharing(&self.program.environment.types, &demands.solved, &seeds);
        let mut replay = Replay::new(self.solution);
        let mut writer = Writer::new(self, Stage::Before);
        let explain = |((failure, error), slice): ((GoalId, &'a Diagnostic), Vec<usize>)| {
            let number = self.numbers[self.outermost[failure.index()].index()];
            let earlier =
                slice.into_iter().map(|at| &demands.solved[at]).filter(|(id, _)| self.numbers[id.index()] < number);
            let earlier = earlier.map(|(_, equalities)| equalities.as_slice()).collect_vec();
            let (needed, is_minimal) = self.causes(failure, &earlier, &demands, &mut replay);
            Conflict {
                error,
                failure,
                members: self.members(failure, needed, &demands, &mut writer),
                is_minimal,
                rule: None,
            }
        };
        failures.into_iter().zip(slices).map(explain).collect_vec()
    }

    fn at_its_rule(&self, failure: GoalId, error: &'a Diagnostic) -> Conflict<'a> {
        let mut writer = Writer::new(self, Stage::After);
        let members = self.members(failure, Vec::new(), &Demands::default(), &mut writer);
        Conflict { error, failure, members, is_minimal: false, rule: self.failed_rule(failure, &mut writer) }
    }

    /// The first failure inside each constraint, with the error that reports it.
    fn failures(&self, focus: &Focus) -> Vec<(GoalId, &'a Diagnostic)> {
        let mut unexplained = self.solution.diagnostics.iter().filter(|error| error.code != LIMIT).collect_vec();
        let mut explained: Set<GoalId> = Set::default();
        let mut failures: Vec<(GoalId, &Diagnostic)> = Vec::new();
        for (goal, message) in self.derivation.failures.iter().filter(|(goal, _)| *goal < self.end) {
            // An error about an annotation points at the annotation, which may stand outside its term.
            let is_placed = |error: &Diagnostic| {
                error.code == "unsupported" || error.span.is_some_and(|span| self.span(*goal).contains(span))
            };
            let fitting =
                (0..unexplained.len()).filter(|at| unexplained[*at].message == *message && is_placed(unexplained[*at]));
            let reporting = fitting.min_by_key(|at| unexplained[*at].span != Some(self.span(*goal)));
            if let Some(at) = reporting
                && explained.insert(self.outermost[goal.index()])
            {
                failures.push((*goal, unexplained.remove(at)));
            }
        }
        failures.retain(|(goal, _)| self.covers(focus, self.span(*goal)));
        failures.arrange_by(|(_, error)| error.span.map(|span| span.start));
        failures.truncate(MOST_CONFLICTS);
        failures
    }

    fn members(
        &self,
        failure: GoalId,
        mut needed: Vec<GoalId>,
        demands: &Demands,
        writer: &mut Writer,
    ) -> Vec<Member<'a>> {
        needed.arrange_by(|id| self.numbers[id.index()]);
        needed.dedup();
        let mut members: Vec<Member> = Vec::new();
        for id in needed.into_iter().chain([self.outermost[failure.index()]]) {
            let owner = self.outermost[id.index()];
            if members.last().is_none_or(|last| last.constraint.goal != owner) {
                members.push(Member { constraint: self.constraint(owner, writer), equalities: Vec::new() });
            }
            if let Some(member) = members.last_mut().filter(|_| id != owner) {
                let sides = demands.restated.get(&id).copied().unwrap_or_else(|| self.equated(id));
                member.equalities.push((sides, self.judgment(id).write(|slot| writer.ty(id, sides[slot]))));
            }
        }
        members
    }
}
