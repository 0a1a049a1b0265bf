//! Derivations that outlive the search that found them, as those of a table's answers must.

use smallvec::SmallVec;

use super::derivation::{Goal, GoalId};
use super::state::{Place, Premises, Proof, ProofId, Solver};
use crate::support::CollectVec;
use crate::types::TypeId;

/// Shared answers make a DAG, and its tree is cut off after this many goals.
const MOST_GRAFTED: usize = 20_000;

impl Solver<'_> {
    /// Keeps the derivation of the newest goal without a parent. `earlier` are its premises from another search.
    pub(super) fn keep_proof(&mut self, root: GoalId, earlier: &[(u16, ProofId)]) -> ProofId {
        let premises = [earlier, &self.keep_premises(root)].concat();
        self.keep_goal(root, premises)
    }

    pub(super) fn keep_premises(&mut self, root: GoalId) -> Premises {
        let mut premises = vec![Premises::new(); self.derivation.goals.len() - root.index()];
        for id in self.derivation.ids().rev().take_while(|id| *id > root) {
            let Goal { parent, premise, .. } = self.derivation[id];
            let mut own = std::mem::take(&mut premises[id.index() - root.index()]);
            own.reverse();
            premises[parent.index() - root.index()].push((premise, self.keep_goal(id, own)));
        }
        premises.swap_remove(0).into_iter().rev().collect_vec()
    }

    fn keep_goal(&mut self, id: GoalId, premises: Premises) -> ProofId {
        let (goal, mut slots) = (self.derivation[id], SmallVec::from_slice(self.derivation.slots(id)));
        let work = self.types.work;
        self.rules
            .judgment(goal.judgment)
            .type_slots()
            .for_each(|slot| slots[slot] = self.solved(TypeId(slots[slot])).0);
        // A derivation shows a pattern with the values of its metavariables.
        let holds_type = goal.clause.map_or(&[][..], |clause| &self.rules.clause(clause).holds_type);
        for (register, is_type) in holds_type.iter().enumerate() {
            let Some(&value) = self.derivation.registers(id).get(register) else { break };
            slots.push(if *is_type { self.solved(TypeId(value)).0 } else { value });
        }
        self.types.work = work;
        self.proofs.push(Proof { goal, slots, premises });
        ProofId(self.proofs.len() as u32 - 1)
    }

    /// Copies a proof into the derivation, as a premise of `parent`.
    pub(super) fn graft(&mut self, proof: ProofId, parent: GoalId, place: Place) {
        let (mut pending, steps) = (vec![(proof, parent, place.premise as u16)], self.steps);
        let definition = self.derivation.goals.get(parent.index()).map_or(0, |parent| parent.definition);
        let most = if self.derivation.goals.len() > 50 * MOST_GRAFTED { 1 } else { MOST_GRAFTED };
        for _ in 0..most {
            let Some((proof, parent, premise)) = pending.pop() else { break };
            let id = self.push_goal(Goal { parent, premise, definition, ..self.proofs[proof.index()].goal });
            let Proof { slots, premises, .. } = &self.proofs[proof.index()];
            self.derivation.values.extend(slots);
            pending.extend(premises.iter().rev().map(|(premise, proof)| (*proof, id, *premise)));
        }
        self.steps = steps;
    }
}
