//! The equalities that one failure rests on.

use super::demands::Demands;
use crate::inspect::inspection::Inspection;
use crate::inspect::replay::{Equality, Replay};
use crate::rules::{Primitive, Schedule, Sort};
use crate::solve::GoalId;
use crate::support::{Arrange, CollectVec, Set};
use crate::types::{Flags, Head, TypeId};

/// The most equalities of one conflict whose own causes are looked for.
const MOST_SUPPORTS: usize = 100;

impl Inspection<'_> {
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
        path.flat_map(|id| self.existential_inputs(id)).collect_vec()
    }

    /// Those of a goal's inputs that are existentials.
    pub(super) fn existential_inputs(&self, id: GoalId) -> Vec<TypeId> {
        let inputs = self.judgment(id).inputs().filter(|(_, slot)| slot.sort == Sort::Type);
        let inputs = inputs.map(|(at, _)| TypeId(self.derivation.slots(id)[at]));
        inputs.filter(|ty| matches!(self.program.environment.types.head(*ty), Head::Existential(_))).collect_vec()
    }

    fn own_equalities<'d>(&self, failure: GoalId, demands: &'d Demands) -> &'d [Equality] {
        demands.failed.get(&self.outermost[failure.index()]).map_or(&[], Vec::as_slice)
    }

    /// Where the search for what bears on a failure starts.
    pub(super) fn types_on_path(&self, failure: GoalId, demands: &Demands) -> Vec<TypeId> {
        let own = self.own_equalities(failure, demands).iter().flat_map(|equality| equality.sides);
        own.chain(self.looked_at(failure))
            .filter(|ty| self.program.environment.types.has(*ty, Flags::EXISTENTIAL))
            .collect_vec()
    }

    /// The equalities that a failure needs, and whether their constraints are known to be minimal.
    pub(super) fn causes(
        &self,
        failure: GoalId,
        earlier: &[&[Equality]],
        demands: &Demands,
        replay: &mut Replay,
    ) -> (Vec<GoalId>, bool) {
        let own = self.own_equalities(failure, demands);
        let looked_at = self.looked_at(failure);
        if !self.is_equality(failure) && looked_at.is_empty() {
            return (Vec::new(), true);
        }
        let target = replay.target(own, earlier, &looked_at, self.is_equality(failure));
        let (mut needed, mut is_minimal) = replay.minimise(own, earlier, &target);
        is_minimal &= self.is_equality(failure) || !self.may_fail_sooner(failure, &needed, earlier, replay);
        // A rule that closes an open solution restates it, so the bounds that built it do not show as needed.
        for bounds in own.iter().filter_map(|equality| demands.bounds.get(&equality.sides[0])) {
            let others = bounds.iter().filter(|bound| self.outermost[bound.index()] < self.outermost[failure.index()]);
            is_minimal &= others.clone().count() < 2;
            needed.extend(others);
        }
        let supports = self.supports(&needed, own, earlier, replay);
        is_minimal &= supports.is_empty();
        needed.extend(supports);
        (needed, is_minimal)
    }

    /// With fewer solutions, other greedy rules would apply to the failing constraint, and they might fail too. That is
    /// likely if its two sides cannot be made equal even without some of the constraints that are `needed`.
    fn may_fail_sooner(
        &self,
        failure: GoalId,
        needed: &[GoalId],
        earlier: &[&[Equality]],
        replay: &mut Replay,
    ) -> bool {
        let goal = self.outermost[failure.index()];
        let Some((left, right)) = self.judgment(goal).sides() else { return false };
        let sides = [left, right].map(|slot| TypeId(self.derivation.slots(goal)[slot]));
        let owners = |goals: &[GoalId]| -> Set<GoalId> {
            goals.iter().map(|id| self.outermost[id.index()]).chain([goal]).collect()
        };
        let members = owners(needed);
        let kept = earlier.iter().copied().filter(|group| members.contains(&self.outermost[group[0].goal.index()]));
        let target = replay.target(&[], &[], &[], true);
        let (fewer, conflicts) = replay.minimise(&[Equality { goal, sides }], &kept.collect_vec(), &target);
        conflicts && owners(&fewer).len() < members.len()
    }

    /// Under the greedy schedule a constraint may yield an equality only because of an earlier solution. These are the
    /// equalities of other constraints that gave such solutions.
    fn supports(
        &self,
        needed: &[GoalId],
        own: &[Equality],
        earlier: &[&[Equality]],
        replay: &mut Replay,
    ) -> Vec<GoalId> {
        let owner = |id: GoalId| self.outermost[id.index()];
        let mut owners: Set<GoalId> = needed.iter().map(|id| owner(*id)).collect();
        let (mut pending, mut supports): (Vec<GoalId>, Vec<GoalId>) = (needed.to_vec(), Vec::new());
        for _ in 0..MOST_SUPPORTS {
            let Some(id) = pending.pop() else { break };
            let looked_at = self.looked_at(id);
            if looked_at.is_empty() {
                continue;
            }
            // The members so far come first, so that they are preferred.
            let before =
                earlier.iter().chain([&own]).map(|group| &group[..group.partition_point(|other| other.goal < id)]);
            let mut before = before.filter(|group| !group.is_empty()).collect_vec();
            before.arrange_by(|group| !owners.contains(&owner(group[0].goal)));
            let target = replay.target(&[], &before, &looked_at, false);
            let (found, _) = replay.minimise(&[], &before, &target);
            let found = found.into_iter().filter(|other| !owners.contains(&owner(*other))).collect_vec();
            owners.extend(found.iter().map(|other| owner(*other)));
            pending.extend(&found);
            supports.extend(found);
        }
        supports
    }
}
