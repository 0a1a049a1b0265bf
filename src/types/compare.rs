//! Compares reported types, which may come from two checks of one program.

use super::store::{Head, TypeId, Types};
use crate::support::{Arrange, CollectVec, Map, Set};
use crate::syntax::Names;

/// A type with the tables that give it its meaning.
#[derive(Clone, Copy)]
pub struct Placed<'a> {
    pub ty: TypeId,
    pub types: &'a Types,
    pub names: &'a Names,
}

/// Whether two types are the same but for the names of variables and the grouping of unions and of intersections.
pub fn are_alike([left, right]: [Placed; 2]) -> bool {
    let (mut pending, mut compared) = (vec![(left.ty, right.ty)], Set::default());
    let (mut forwards, mut backwards) = (Map::default(), Map::default());
    while let Some((first, second)) = pending.pop() {
        if !compared.insert((first, second)) {
            continue;
        }
        let agree = match (left.types.head(first), right.types.head(second)) {
            (Head::Forall(_), Head::Forall(_)) | (Head::Field(_), Head::Field(_)) => true,
            (Head::Existential(_), Head::Existential(_)) | (Head::Rigid(_), Head::Rigid(_)) => {
                *forwards.entry(first).or_insert(second) == second && *backwards.entry(second).or_insert(first) == first
            }
            (first, second) => first == second,
        };
        let (firsts, seconds) = (left.parts(first), right.parts(second));
        if !agree || !firsts.iter().map(|(label, _)| label).eq(seconds.iter().map(|(label, _)| label)) {
            return false;
        }
        pending.extend(firsts.iter().zip(&seconds).map(|(first, second)| (first.1, second.1)));
    }
    true
}

impl<'a> Placed<'a> {
    /// The parts of `ty`, with their labels if it is a row.
    fn parts(self, ty: TypeId) -> Vec<(&'a str, TypeId)> {
        match self.types.head(ty) {
            Head::Field(_) => {
                let (fields, tail) = self.types.fields(ty);
                let mut parts = fields.into_iter().map(|(label, ty)| (self.names.text(label), ty)).collect_vec();
                parts.arrange_by(|(label, _)| *label);
                parts.push(("", tail));
                parts
            }
            Head::Union | Head::Intersection => self.operands(ty).into_iter().map(|ty| ("", ty)).collect_vec(),
            _ => self.types.parts(ty).iter().map(|ty| ("", *ty)).collect_vec(),
        }
    }

    /// The operands of a run of one operator. A run too long to write out is compared as it is grouped.
    fn operands(self, run: TypeId) -> Vec<TypeId> {
        let (mut operands, mut pending) = (Vec::new(), vec![run]);
        while let Some(ty) = pending.pop() {
            if operands.len() > usize::from(u16::MAX) {
                return self.types.parts(run).to_vec();
            }
            match self.types.head(ty) == self.types.head(run) {
                true => pending.extend(self.types.parts(ty)),
                false => operands.push(ty),
            }
        }
        operands
    }
}
