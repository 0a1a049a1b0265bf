//! The goals that are about types alone, and the existentials that they solve.

use super::focus::Focus;
use super::inspection::{Inspection, State};
use super::writer::{Stage, TYPE_SIZE, Writer};
use crate::rules::Primitive;
use crate::solve::{Goal, GoalId};
use crate::support::{Arrange, CollectVec, Map};
use crate::syntax::{NodeId, Span};
use crate::types::{ExistentialId, Flags, Head, Solutions, TypeId};

/// A goal about types, or any goal that fails.
pub struct Constraint<'a> {
    pub goal: GoalId,
    pub id: u32,
    /// The constraint that it was decomposed from. `None` if a typing rule asked for it.
    pub parent: Option<u32>,
    pub batch: usize,
    /// Its top-level item.
    pub definition: usize,
    /// The depth of its scope.
    pub level: u32,
    pub text: String,
    /// The rule that derives it or, if none does, the rule that asked for it.
    pub rule: Option<&'a str>,
    /// The rule that asked for it.
    pub origin: Option<&'a str>,
    pub state: State,
    /// Whether it is where a failure is, and not only above one.
    pub is_culprit: bool,
    /// Whether the solver acts on it itself, as on an equality, and no rule decomposes it.
    pub is_primitive: bool,
    pub span: Span,
}

/// An existential, and what became of it.
pub struct Variable {
    pub name: String,
    pub level: u32,
    pub gradual: bool,
    pub solution: Option<String>,
    /// Whether backtracking undid it.
    pub abandoned: bool,
    /// The term for which it was made.
    pub span: Span,
}

impl<'a> Inspection<'a> {
    /// Fills `outermost` and `numbers`.
    pub(super) fn find_constraints(&mut self) {
        for id in self.derivation.ids() {
            let enclosing = self.decomposed_from(id).map(|parent| self.outermost[parent.index()]);
            // Well-formedness, which has one slot, and the tests only look at types.
            let constrains = match self.primitive(id) {
                Some(primitive) => !primitive.is_test(),
                None => self.judgment(id).slots.len() > 1 || enclosing.is_some() || self.failing[id.index()],
            };
            let is_constraint = self.is_culprit(id) || constrains && !self.is_about_a_term(id);
            self.outermost.push(if is_constraint { enclosing.unwrap_or(id) } else { GoalId::NONE });
        }
        let mut listed = self.constraint_goals();
        listed.arrange_by(|id| self.abandoned[id.index()]);
        self.numbers = vec![0; self.derivation.goals.len()];
        listed.into_iter().zip(0..).for_each(|(id, number)| self.numbers[id.index()] = number);
    }

    pub(super) fn is_constraint(&self, id: GoalId) -> bool {
        self.outermost[id.index()] != GoalId::NONE
    }

    pub(super) fn decomposed_from(&self, id: GoalId) -> Option<GoalId> {
        self.parent(id).filter(|parent| self.is_constraint(*parent) && !self.is_about_a_term(*parent))
    }

    /// In the order in which their equalities are solved.
    pub(super) fn constraint_goals(&self) -> Vec<GoalId> {
        let mut goals = self.goals().filter(|id| self.is_constraint(*id)).collect_vec();
        goals.arrange_by(|id| (self.derivation[*id].batch, self.derivation[*id].definition));
        goals
    }

    /// By batch, then by item; each comes before those that it decomposes into.
    pub fn constraints(&self, focus: &Focus, stage: Stage) -> Vec<Constraint<'a>> {
        let mut writer = Writer::new(self, stage);
        let goals = self.constraint_goals().into_iter().filter(|id| self.admits(focus, *id));
        goals.map(|id| self.constraint(id, &mut writer)).collect_vec()
    }

    pub(super) fn constraint(&self, id: GoalId, writer: &mut Writer) -> Constraint<'a> {
        let Goal { definition, level, .. } = self.derivation[id];
        Constraint {
            goal: id,
            id: self.numbers[id.index()],
            parent: self.decomposed_from(id).map(|parent| self.numbers[parent.index()]),
            batch: self.batch(id),
            definition: definition as usize,
            level,
            text: writer.goal(id),
            rule: self.rule(id).or(self.demanding_rule(id)),
            origin: self.demanding_rule(id),
            state: self.state(id),
            is_culprit: self.is_culprit(id),
            is_primitive: self.primitive(id).is_some_and(|primitive| !Primitive::is_test(primitive)),
            span: self.span(id),
        }
    }

    /// The existentials that the constraints mention and, unless the focus is narrow, all others that were not undone.
    pub fn variables(&self, focus: &Focus, constraints: &[Constraint]) -> Vec<Variable> {
        let unifier = &self.solution.unifier;
        let is_listed = |at: u32| focus.filter.abandoned || unifier.mark_and_level(ExistentialId(at)).is_some();
        let mut wanted = (0..unifier.count() as u32)
            .map(|at| !focus.filter.narrows() && self.left_out() == 0 && is_listed(at))
            .collect_vec();
        let mentioned = constraints.iter().flat_map(|constraint| self.mentioned_by(constraint.goal));
        // A table's answer keeps the existentials of the search that found it, which stand for anything.
        mentioned.filter(|id| !self.rules.is_language() || is_listed(id.0)).for_each(|id| wanted[id.index()] = true);
        let (mut writer, homes) = (Writer::new(self, Stage::After), self.first_goals());
        // Writing the constraints first gives type variables the names that they have there.
        constraints.iter().for_each(|constraint| drop(writer.goal(constraint.goal)));
        let ids = (0..unifier.count() as u32).map(ExistentialId).filter(|id| wanted[id.index()]);
        ids.map(|id| self.variable(id, &homes, &mut writer)).collect_vec()
    }

    /// For each term, the first goal about it that is not abandoned, or else the first that is.
    pub(super) fn first_goals(&self) -> Map<NodeId, GoalId> {
        let goals =
            |abandoned: bool| self.derivation.ids().rev().filter(move |id| self.abandoned[id.index()] == abandoned);
        goals(true).chain(goals(false)).map(|id| (self.derivation[id].subject, id)).collect()
    }

    pub(super) fn variable(&self, id: ExistentialId, homes: &Map<NodeId, GoalId>, writer: &mut Writer) -> Variable {
        let made = self.solution.unifier.existentials()[id.index()];
        let home = homes.get(&made.origin).copied().unwrap_or_default();
        let (_, unifier) = self.solutions(home);
        let now = unifier.mark_and_level(id);
        // The rest of two rows starts out deeper than every scope, and stays so if nothing mentions it.
        let level = Some(now.map_or(made.level, |(_, level)| level))
            .filter(|level| *level < u32::MAX)
            .unwrap_or(self.derivation[home].level);
        Variable {
            name: format!("^{}", id.0),
            level,
            gradual: now.is_some_and(|(gradual, _)| gradual),
            solution: unifier.solution(id).map(|solution| writer.ty(home, solution)),
            abandoned: now.is_none(),
            span: self.program.tree[made.origin].span,
        }
    }

    /// The existentials in the part of a goal that is written out.
    pub(super) fn mentioned_by(&self, id: GoalId) -> impl Iterator<Item = ExistentialId> {
        let slots = self.derivation.slots(id);
        self.judgment(id).type_slots().flat_map(move |slot| self.existentials_in(TypeId(slots[slot])))
    }

    /// The existentials in the part of a type that is written out.
    pub(super) fn existentials_in(&self, ty: TypeId) -> Vec<ExistentialId> {
        let types = &self.program.environment.types;
        let (mut pending, mut found): (Vec<TypeId>, Vec<ExistentialId>) = (vec![ty], Vec::new());
        for _ in 0..2 * TYPE_SIZE {
            let Some(ty) = pending.pop() else { break };
            match types.head(ty) {
                Head::Existential(id) => found.push(id),
                _ => pending.extend(
                    types.parts(ty).iter().take(TYPE_SIZE).rev().filter(|part| types.has(**part, Flags::EXISTENTIAL)),
                ),
            }
        }
        found
    }
}
