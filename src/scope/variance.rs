//! The variance of data types' parameters.

use crate::support::CollectVec;
use crate::types::{DataId, DataTable, Head, TypeId, Types, Variance};

/// A place in a field's type: the type there, the quantifiers above it, and whether the place is positive.
type Place = (TypeId, u32, bool);

/// Sets the variances of the mutually recursive types from `first` on. An unused parameter is covariant.
pub(super) fn infer_variances(types: &Types, data: &mut DataTable, first: DataId) {
    let table: &DataTable = data;
    let found = ascent::ascent_run! {
        #![ds(crate::support::relation)]
        /// A field of the data type has this place, which mentions a parameter.
        relation reaches(DataId, Place) = fields(table, first);
        /// The data type passes this place as this parameter of a type in the group.
        relation passes(DataId, Place, DataId, usize);
        /// The data type's parameter occurs positively or negatively.
        relation occurs(DataId, usize, bool);

        // A constructor with known variances leads to its parts.
        reaches(owner, part) <-- reaches(owner, place), for part in known_parts(types, table, first, *place);
        // A type of the group leads to an argument once that parameter is known to occur.
        passes(owner, argument, used, at) <-- reaches(owner, place), for (argument, used, at) in arguments(types, first, *place);
        reaches(owner, (place.0, place.1, place.2 == *positive)) <-- passes(owner, place, used, at), occurs(used, at, positive);
        // A place that is a parameter is an occurrence.
        occurs(owner, at, place.2) <-- reaches(owner, place), if let Some(at) = parameter(types, table, *owner, *place);
    };
    for (owner, at, _) in found.occurs.iter().filter(|(_, _, positive)| !positive) {
        let is_also_positive: bool = found.occurs.contains(&(*owner, *at, true));
        data.types[owner.index()].variances[*at] =
            if is_also_positive { Variance::Invariant } else { Variance::Contravariant };
    }
    for id in first.index()..data.types.len() {
        if let Some(parent) = data.types[id].refines {
            data.types[id].variances = data.data(parent).variances.clone();
        }
    }
}

fn fields(data: &DataTable, first: DataId) -> Vec<(DataId, Place)> {
    let group = data.types[first.index()..].iter().zip((first.0..).map(DataId));
    let all =
        group.flat_map(|(ty, id)| ty.constructors.iter().flat_map(|c| &c.1).map(move |field| (id, (*field, 0, true))));
    all.collect_vec()
}

fn known_parts(types: &Types, data: &DataTable, first: DataId, (ty, depth, positive): Place) -> Vec<Place> {
    let head = types.head(ty);
    if types.loose(ty) <= depth || matches!(head, Head::Data(id) if id >= first) {
        return Vec::new();
    }
    let depth = depth + u32::from(matches!(head, Head::Forall(_)));
    let mut places: Vec<Place> = Vec::new();
    for (at, part) in types.parts(ty).iter().enumerate() {
        let variance = data.variance(head, at);
        places.extend((variance != Variance::Contravariant).then_some((*part, depth, positive)));
        places.extend((variance != Variance::Covariant).then_some((*part, depth, !positive)));
    }
    places
}

fn arguments(types: &Types, first: DataId, (ty, depth, positive): Place) -> Vec<(Place, DataId, usize)> {
    match types.head(ty) {
        Head::Data(id) if id >= first => {
            types.parts(ty).iter().enumerate().map(|(at, part)| ((*part, depth, positive), id, at)).collect_vec()
        }
        _ => Vec::new(),
    }
}

fn parameter(types: &Types, data: &DataTable, owner: DataId, (ty, depth, _): Place) -> Option<usize> {
    let Head::Bound(index) = types.head(ty) else { return None };
    data.data(owner).variances.len().checked_sub(index.checked_sub(depth)? as usize + 1)
}
