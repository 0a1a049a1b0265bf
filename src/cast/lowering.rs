//! The solver's types as core types: solved, and with anonymous quantifiers.

use crate::solve::Solution;
use crate::support::{Map, deep};
use crate::types::{Head, Parts, QuantifierId, Solutions, TypeId, Types};

pub struct Lowering<'a> {
    solution: &'a Solution,
    /// The core's table.
    pub types: Types,
    lowered: Map<TypeId, TypeId>,
}

impl<'a> Lowering<'a> {
    pub fn new(solution: &'a Solution, types: Types) -> Lowering<'a> {
        Lowering { solution, types, lowered: Map::default() }
    }

    /// An unsolved existential becomes `Unit` in a static program, where any type would do. In a gradual one it becomes
    /// `?` even without a mark, since `forall a. ?` can hide a use of `a` that `Unit` would fail.
    pub fn lower(&mut self, ty: TypeId) -> TypeId {
        if ty.index() < Head::CONSTANTS.len() {
            return if ty == TypeId::ERROR { TypeId::UNKNOWN } else { ty };
        }
        if let Some(known) = self.lowered.get(&ty) {
            return *known;
        }
        let (from, unifier) = (&self.solution.program.environment.types, &self.solution.unifier);
        let lowered: TypeId = deep(|| match from.head(ty) {
            Head::Existential(id) => match unifier.solution(id) {
                Some(solution) => self.lower(solution),
                None if unifier.has_met_unknown => TypeId::UNKNOWN,
                None => TypeId::UNIT,
            },
            Head::Rigid(id) => self.types.fresh_rigid(from.rigid_name(id), 0),
            head => {
                let parts: Parts = from.parts(ty).iter().map(|part| self.lower(*part)).collect();
                self.types
                    .make(if let Head::Forall(_) = head { Head::Forall(QuantifierId::default()) } else { head }, &parts)
            }
        });
        self.lowered.insert(ty, lowered);
        lowered
    }
}
