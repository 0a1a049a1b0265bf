//! How often each rule fired and failed.

use crate::pipeline::Checked;
use crate::solve::{Derivation, GoalId, Status};
use crate::syntax::Span;

#[derive(Clone, Copy, Default)]
pub struct Usage {
    /// The goals for which the rule was chosen.
    pub fired: u64,
    /// Those of them that failed at one of the rule's own premises.
    pub failed: u64,
    /// The first term for which it fired, and the first for which it failed.
    pub first_fired: Option<Span>,
    pub first_failed: Option<Span>,
}

/// By rule, its use in one program's derivation, abandoned alternatives included.
pub fn usage(checked: &Checked) -> Vec<Usage> {
    let mut usage: Vec<Usage> = vec![Usage::default(); checked.rules.rules.len()];
    let Some(solution) = checked.solution() else { return usage };
    let derivation: &Derivation = &solution.derivation;
    // A failure is charged to the goal's own rule or, if it has none, to the rule whose premise it is.
    let mut has_failed: Vec<bool> = vec![false; derivation.goals.len()];
    for id in derivation.ids().filter(|id| derivation[*id].status == Status::Failed) {
        let charged: Option<GoalId> = derivation.ancestry(id).take(2).find(|id| derivation[*id].clause.is_some());
        charged.inspect(|id| has_failed[id.index()] = true);
    }
    for (goal, has_failed) in derivation.goals.iter().zip(has_failed) {
        let Some(clause) = goal.clause else { continue };
        let (usage, span) =
            (&mut usage[checked.rules.clause(clause).rule.index()], solution.program.tree[goal.subject].span);
        usage.fired += 1;
        usage.failed += u64::from(has_failed);
        usage.first_fired = usage.first_fired.or(Some(span));
        usage.first_failed = usage.first_failed.or(has_failed.then_some(span));
    }
    usage
}
