//! Which goals belong to the attempt that the solver reports, and which of them lead to a failure.

use std::ops::Range;

use crate::pipeline::Verdict;
use crate::solve::{Derivation, Goal, GoalId, Status};
use crate::support::{CollectVec, Map};

/// This much of an item that ran into a limit is enough to see what repeats.
const RUNAWAY_GOALS: u32 = 1000;
/// How far back the choice behind a failure is looked for.
pub const SEARCHED_GOALS: usize = 1000;

/// By goal, whether it was undone. When every alternative fails, the attempt whose failure is reported counts as kept.
pub fn abandoned(derivation: &Derivation) -> Vec<bool> {
    let mut abandoned = derivation.ids().map(|id| derivation.is_abandoned(id)).collect_vec();
    for failure in undone_failures(derivation) {
        let item = derivation[failure].definition;
        // Only the greedy schedule backtracks, and it solves one item after another.
        let [first, end] = [item, item + 1].map(|item| derivation.goals.partition_point(|goal| goal.definition < item));
        abandoned[first..end].fill(true);
        attempt_of(derivation, first as u32..end as u32, failure)
            .into_iter()
            .for_each(|id| abandoned[id.index()] = false);
    }
    abandoned
}

/// The reported failures that the search went back from, only to fail again sooner.
pub fn undone_failures(derivation: &Derivation) -> impl Iterator<Item = GoalId> {
    derivation.failures.iter().map(|(failure, _)| *failure).filter(|failure| derivation.is_abandoned(*failure))
}

/// The goals of an item that stood when `failure` failed. A second goal for one premise marks where the search went
/// back, and undoes everything from the first.
fn attempt_of(derivation: &Derivation, item: Range<u32>, failure: GoalId) -> Vec<GoalId> {
    let mut standing: Vec<GoalId> = Vec::new();
    let mut latest: Map<(GoalId, u16, u32), GoalId> = Map::default();
    for id in item.map(GoalId) {
        let Goal { parent, premise, repetition, .. } = derivation[id];
        let earlier = latest.insert((parent, premise, repetition), id);
        if let Some(at) = earlier.and_then(|earlier| standing.binary_search(&earlier).ok()) {
            if id > failure {
                break;
            }
            standing.truncate(at);
        }
        standing.push(id);
    }
    standing
}

/// By goal, whether it or a goal under it failed. The failure of an abandoned alternative stays inside it.
pub fn failing(derivation: &Derivation, abandoned: &[bool]) -> Vec<bool> {
    let mut failing = derivation.goals.iter().map(|goal| goal.status == Status::Failed).collect_vec();
    derivation.failures.iter().for_each(|(goal, _)| failing[goal.index()] = true);
    for id in derivation.ids().rev() {
        let parent = derivation[id].parent;
        if failing[id.index()] && parent != GoalId::NONE && abandoned[id.index()] == abandoned[parent.index()] {
            failing[parent.index()] = true;
        }
    }
    failing
}

/// The first goal that is not worth showing.
pub fn end_of_interest(derivation: &Derivation, verdict: Verdict) -> GoalId {
    let all = GoalId::next(&derivation.goals);
    let last_item = derivation.roots().last().filter(|_| verdict == Verdict::Limit);
    last_item.map_or(all, |root| all.min(GoalId(root.0 + RUNAWAY_GOALS)))
}
