//! Reads off a derivation what has to be put around each term: casts and type abstractions.

use super::lowering::Lowering;
use super::openings::{Marker, Openings};
use crate::rules::{Judgment, Primitive, RuleSet};
use crate::solve::{Derivation, GoalId, Opening, Solution};
use crate::support::{CollectVec, Map, Set};
use crate::syntax::{Kind, NodeId};
use crate::types::{Flags, Head, Solutions, TypeId};

#[derive(Clone, Copy, Debug)]
pub enum Wrapper {
    Cast { from: TypeId, to: TypeId, goal: GoalId },
    Abstract(TypeId),
}

/// All its types are core types.
#[derive(Debug, Default)]
pub struct Plan {
    /// Innermost first.
    pub wrappers: Map<NodeId, Vec<Wrapper>>,
    /// The type that a constructor or a variant builds, and the type of a recursive function inside its group.
    pub node_types: Map<NodeId, TypeId>,
    /// For a `let rec` that generalises, each function's type variables.
    pub groups: Map<NodeId, Vec<Vec<TypeId>>>,
    /// The functions of such a group that were checked after it was generalised.
    pub late: Set<NodeId>,
    pub binder_types: Vec<TypeId>,
    /// The comparisons that are known to be of integers.
    pub of_integers: Set<NodeId>,
}

impl Plan {
    /// All that is left of a plan when types are erased.
    pub fn erased(of_integers: Set<NodeId>) -> Plan {
        Plan { of_integers, ..Plan::default() }
    }
}

/// The comparisons whose rules have given their operands the type `Int`, and no other.
pub fn comparisons_of_integers(rules: &RuleSet, solution: &Solution) -> Set<NodeId> {
    let (derivation, program) = (&solution.derivation, &solution.program);
    let solved = |ty: &TypeId| match program.environment.types.head(*ty) {
        Head::Existential(id) => solution.unifier.solution(id),
        _ => None,
    };
    let mut comparisons: Map<NodeId, bool> = Map::default();
    for id in derivation.ids().filter(|id| derivation[*id].parent != GoalId::NONE && !derivation.is_abandoned(*id)) {
        let (goal, whole) = (&derivation[id], derivation[derivation[id].parent].subject);
        if matches!(program.tree[whole].kind, Kind::Binary(operator) if operator.is_comparison())
            && program.tree.subterms(whole).any(|operand| operand == goal.subject)
            && let Some(slot) = rules.judgment(goal.judgment).type_slots().next_back()
        {
            let ty = std::iter::successors(Some(TypeId(derivation.slots(id)[slot])), solved).last();
            *comparisons.entry(whole).or_insert(true) &= ty == Some(TypeId::INT);
        }
    }
    comparisons.into_iter().filter_map(|(comparison, is_of_integers)| is_of_integers.then_some(comparison)).collect()
}

struct Planner<'a, 'l> {
    rules: &'a RuleSet,
    solution: &'a Solution,
    derivation: &'a Derivation,
    lowering: &'l mut Lowering<'a>,
    children: Vec<Vec<GoalId>>,
    openings: Map<GoalId, Vec<Opening>>,
    declared: Map<GoalId, Vec<TypeId>>,
    plan: Plan,
}

pub fn plan<'a>(rules: &'a RuleSet, solution: &'a Solution, lowering: &mut Lowering<'a>) -> Plan {
    let derivation = &solution.derivation;
    let mut children = derivation.children();
    children.iter_mut().for_each(|goals| goals.retain(|goal| !derivation.is_abandoned(*goal)));
    let (mut openings, mut declared): (Map<GoalId, Vec<Opening>>, Map<GoalId, Vec<TypeId>>) = Default::default();
    derivation.openings.iter().for_each(|opening| openings.entry(opening.goal).or_default().push(*opening));
    derivation.declared.iter().for_each(|(goal, variable)| declared.entry(*goal).or_default().push(*variable));
    let binder_types = solution.binder_types.iter().map(|ty| lowering.lower(*ty)).collect_vec();
    let plan = Plan { binder_types, ..Plan::erased(comparisons_of_integers(rules, solution)) };
    let mut planner = Planner { rules, solution, derivation, lowering, children, openings, declared, plan };
    // A premise has a greater id than its conclusion, so inner wrappers come first.
    derivation.ids().rev().filter(|id| !derivation.is_abandoned(*id)).for_each(|id| planner.goal(id));
    planner.plan
}

impl<'a> Planner<'a, '_> {
    fn judgment(&self, id: GoalId) -> &'a Judgment {
        self.rules.judgment(self.derivation[id].judgment)
    }

    fn lower_slot(&mut self, id: GoalId, slot: usize) -> TypeId {
        self.lowering.lower(TypeId(self.derivation.slots(id)[slot]))
    }

    fn is_about_a_term(&self, id: GoalId) -> bool {
        self.judgment(id).subject.is_some() && self.judgment(id).primitive.is_none()
    }

    fn abstract_over(&mut self, term: NodeId, variables: &[TypeId]) {
        let wrappers = variables.iter().rev().map(|variable| Wrapper::Abstract(self.lowering.lower(*variable)));
        self.plan.wrappers.entry(term).or_default().extend(wrappers);
    }

    fn goal(&mut self, id: GoalId) {
        let subject = self.derivation[id].subject;
        if self.judgment(id).primitive == Some(Primitive::Assume) {
            let ty = self.lower_slot(id, 1);
            self.plan.node_types.insert(NodeId(self.derivation.slots(id)[0]), ty);
        }
        if !self.is_about_a_term(id) {
            return;
        }
        if matches!(self.solution.program.tree[subject].kind, Kind::Construct | Kind::Variant)
            && !self.plan.node_types.contains_key(&subject)
            && let Some(slot) = self.judgment(id).type_slots().next_back()
        {
            let ty = self.lower_slot(id, slot);
            self.plan.node_types.insert(subject, ty);
        }
        let (mut latest_term, mut is_generalized) = (subject, false);
        for at in 0..self.children[id.index()].len() {
            let premise = self.children[id.index()][at];
            if self.is_about_a_term(premise) {
                latest_term = self.derivation[premise].subject;
                if is_generalized && self.children[premise.index()].iter().any(|goal| self.is_about_a_term(*goal)) {
                    self.plan.late.insert(latest_term);
                }
                if let Some(variables) = self.declared.remove(&premise) {
                    self.abstract_over(latest_term, &variables);
                }
            } else if let Some(variables) = self.derivation.generalized.get(&premise) {
                is_generalized = self.judgment(premise).primitive == Some(Primitive::GeneralizeEach);
                self.generalization(premise, latest_term, variables);
            } else if self.derivation.premise_of(self.rules, premise).is_some_and(|premise| premise.cast.is_some()) {
                self.cast(premise);
            }
        }
    }

    fn generalization(&mut self, id: GoalId, term: NodeId, variables: &[Vec<TypeId>]) {
        if variables.iter().all(Vec::is_empty) {
            return;
        }
        if self.judgment(id).primitive == Some(Primitive::Generalize) {
            return self.abstract_over(term, &variables[0]);
        }
        let lowered =
            variables.iter().map(|own| own.iter().map(|variable| self.lowering.lower(*variable)).collect_vec());
        self.plan.groups.insert(self.derivation[id].subject, lowered.collect_vec());
    }

    fn sides(&mut self, id: GoalId) -> Option<[TypeId; 2]> {
        let (from, to) = self.judgment(id).sides()?;
        Some([from, to].map(|slot| self.lower_slot(id, slot)))
    }

    fn cast(&mut self, goal: GoalId) {
        let Some(mut sides) = self.sides(goal).filter(|[from, to]| from != to) else { return };
        if sides.iter().any(|side| self.lowering.types.has(*side, Flags::FORALL)) {
            let openings = self.openings_under(goal);
            let data = &self.solution.program.environment.data;
            sides = Marker { types: &mut self.lowering.types, data, openings }.mark(sides);
        }
        let cast = Wrapper::Cast { from: sides[0], to: sides[1], goal };
        self.plan.wrappers.entry(self.derivation[goal].subject).or_default().push(cast);
    }

    fn openings_under(&mut self, root: GoalId) -> Openings {
        let types = &self.solution.program.environment.types;
        let mut found = Openings::default();
        let mut pending = vec![root];
        while let Some(id) = pending.pop() {
            pending.extend(&self.children[id.index()]);
            // A rule that opens both sides at once relates them as they are.
            let Some(&[Opening { body, witness, .. }]) = self.openings.get(&id).map(Vec::as_slice) else { continue };
            let Some((from, to)) = self.judgment(id).sides() else { continue };
            let is_opened = |slot: &usize| {
                let ty = TypeId(self.derivation.slots(id)[*slot]);
                matches!(types.head(ty), Head::Forall(_)) && types.part(ty, 0) == body
            };
            if let (Some(side), Some(sides)) = ([from, to].iter().position(is_opened), self.sides(id)) {
                found.insert(sides, (side, self.lowering.lower(witness)));
            }
        }
        found
    }
}
