//! Solves subsets of the recorded equalities afresh, to find the ones that a failure needs.

use crate::solve::{GoalId, Solution, Unifier};
use crate::support::CollectVec;
use crate::syntax::NodeId;
use crate::types::{Head, TypeId, Types};

/// The visits to the nodes of types after which the search keeps what it has not ruled out.
const MOST_WORK: u64 = 100_000_000;

#[derive(Clone, Copy)]
pub struct Equality {
    pub goal: GoalId,
    pub sides: [TypeId; 2],
}

/// What a subset has to bring about for the failure to happen. A subset that conflicts always does.
pub struct Target {
    /// The existentials that rules looked at, each with a type whose outer form it had then.
    forms: Vec<(TypeId, TypeId)>,
    needs_conflict: bool,
}

pub struct Replay {
    pub types: Types,
    pub unifier: Unifier,
}

impl Replay {
    pub fn new(solution: &Solution) -> Replay {
        let mut types = solution.program.environment.types.clone();
        types.work = 0;
        Replay { types, unifier: solution.unifier.unsolved() }
    }

    /// Solves `equalities` for good, as far as they can be solved.
    pub fn solve(&mut self, equalities: &[Equality]) {
        assume(&mut self.unifier, &mut self.types, &[equalities]);
    }

    /// An equality needs a conflict. Any other failure needs the solutions that the rules `looked_at`.
    pub fn target(
        &mut self,
        own: &[Equality],
        earlier: &[&[Equality]],
        looked_at: &[TypeId],
        needs_conflict: bool,
    ) -> Target {
        let looked_at = if needs_conflict { &[] } else { looked_at };
        let forms: Vec<(TypeId, TypeId)> = self.unifier.tentatively(&mut self.types, |unifier, types| {
            earlier.iter().chain([&own]).for_each(|group| _ = assume(unifier, types, &[group]));
            let forms = looked_at.iter().map(|existential| (*existential, unifier.resolve(types, *existential)));
            forms.filter(|(_, form)| !matches!(types.head(*form), Head::Existential(_))).collect_vec()
        });
        Target { forms, needs_conflict }
    }

    /// The equalities, among `own` and those of as few `earlier` constraints as will do, that reach the target.
    /// Also whether no constraint can be dropped.
    pub fn minimise(&mut self, own: &[Equality], earlier: &[&[Equality]], target: &Target) -> (Vec<GoalId>, bool) {
        let Replay { types, unifier } = self;
        let all = earlier.iter().copied().chain([own]).collect_vec();
        // A failure can also rest on what the solver did besides solving equalities, or on an earlier failure.
        if !unifier.tentatively(types, |unifier, types| target.is_reached(unifier, types, &all)) {
            return (own.iter().map(|equality| equality.goal).collect_vec(), false);
        }
        let mut constraints = needed(unifier, types, target, &[own], earlier);
        constraints.push(own);
        let singly = constraints.iter().flat_map(|group| group.chunks(1)).collect_vec();
        let equalities = needed(unifier, types, target, &[], &singly);
        (equalities.iter().map(|single| single[0].goal).collect_vec(), types.work < MOST_WORK)
    }
}

/// Solves `groups`, and says whether that can be done.
fn assume(unifier: &mut Unifier, types: &mut Types, groups: &[&[Equality]]) -> bool {
    let mut equalities = groups.iter().copied().flatten();
    equalities.all(|Equality { sides: [left, right], .. }| unifier.unify(types, *left, *right, NodeId(0)).is_ok())
}

impl Target {
    /// Solves `groups` on top of what is solved already.
    fn is_reached(&self, unifier: &mut Unifier, types: &mut Types, groups: &[&[Equality]]) -> bool {
        !assume(unifier, types, groups)
            || !self.needs_conflict
                && self.forms.iter().all(|(existential, form)| {
                    let solution = unifier.resolve(types, *existential);
                    types.same_constructor(solution, *form)
                })
    }
}

/// A minimal part of `candidates` that reaches the target together with `given` and what is solved already, where all
/// of them do. Deleting by halves solves each equality a logarithmic number of times; earlier ones are preferred.
fn needed<'e>(
    unifier: &mut Unifier,
    types: &mut Types,
    target: &Target,
    given: &[&[Equality]],
    candidates: &[&'e [Equality]],
) -> Vec<&'e [Equality]> {
    if types.work >= MOST_WORK {
        return candidates.to_vec();
    }
    unifier.tentatively(types, |unifier, types| {
        if target.is_reached(unifier, types, given) {
            return Vec::new();
        }
        if candidates.len() < 2 {
            return candidates.to_vec();
        }
        let (front, back) = candidates.split_at(candidates.len() / 2);
        let from_back = needed(unifier, types, target, front, back);
        [needed(unifier, types, target, &from_back, front), from_back].concat()
    })
}
