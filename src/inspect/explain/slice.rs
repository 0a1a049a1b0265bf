//! The constraints that can bear on a failure at all: those joined to it by shared existentials.

use crate::inspect::replay::Equality;
use crate::solve::GoalId;
use crate::support::{Arrange, CollectVec};
use crate::types::{Flags, TypeId, Types};

/// For each list of `seeds`, the positions in `constraints` of those that are joined to it, in order.
pub fn sharing(types: &Types, constraints: &[(GoalId, Vec<Equality>)], seeds: &[Vec<TypeId>]) -> Vec<Vec<usize>> {
    let is_open = |ty: &TypeId| types.has(*ty, Flags::EXISTENTIAL);
    let open_parts = |ty: TypeId| types.parts(ty).iter().copied().filter(is_open);
    let sides = (constraints.iter().enumerate())
        .flat_map(|(at, (_, own))| {
            own.iter().flat_map(|equality| equality.sides).filter(is_open).map(move |ty| (at, ty))
        })
        .collect_vec();
    let starts =
        seeds.iter().enumerate().flat_map(|(failure, own)| own.iter().map(move |ty| (failure, *ty))).collect_vec();
    let result = ascent::ascent_run! {
        #![ds(crate::support::relation)]
        /// `constraint` equates `type`, which has an existential in it.
        relation side(usize, TypeId);
        /// `part` has an existential in it, and stands directly in `whole`, which is in some constraint.
        relation part_of(TypeId, TypeId);
        /// What is known of `type` can bear on `failure`.
        relation touches(usize, TypeId);
        /// `constraint` can bear on `failure`.
        relation feeds(usize, usize);

        side(*constraint, *ty) <-- for (constraint, ty) in &sides;
        touches(*failure, *ty) <-- for (failure, ty) in &starts;
        // The types in constraints are taken apart.
        part_of(part, *whole) <-- side(_constraint, whole), for part in open_parts(*whole);
        part_of(part, *whole) <-- part_of(whole, _outer), for part in open_parts(*whole);
        // A type shares its existentials with its parts, and with the types that it is a part of.
        touches(*failure, part) <-- touches(failure, whole), for part in open_parts(*whole);
        touches(*failure, *whole) <-- touches(failure, part), part_of(part, whole);
        // A constraint joins all the types that it equates.
        feeds(*failure, *constraint) <-- touches(failure, ty), side(constraint, ty);
        touches(*failure, *ty) <-- feeds(failure, constraint), side(constraint, ty);
    };
    let mut slices: Vec<Vec<usize>> = vec![Vec::new(); seeds.len()];
    result.feeds.into_iter().for_each(|(failure, constraint)| slices[failure].push(constraint));
    slices.iter_mut().for_each(|slice| slice.arrange());
    slices
}
