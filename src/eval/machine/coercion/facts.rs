//! What can be said of a coercion without a value to apply it to.

use super::forms::{Coercion, CoercionId, Delay, End, Fate, Field, IDENTITY, Middle, Row};
use super::table::{Coercions, Facts};
use crate::eval::machine::value::{Kind, Shape};
use crate::support::{CollectVec, Set};
use crate::syntax::Symbol;
use crate::types::TypeId;

impl Coercions<'_> {
    pub(super) fn find_facts(&mut self, Coercion { check, middle, ground, end }: Coercion) -> Facts {
        let parts = self.middle_facts(middle);
        let checked = check.map(|(ty, _)| ty);
        let tagged = if let End::Tag(ty) = end { Some(ty) } else { None };
        // A profile has to see every check.
        let check_passes = match checked {
            Some(ty) if !self.options.profile && self.types.ground(ty) == ty => self.shape_of(ty),
            _ => Shape::NONE,
        };
        let stamp: u32 = match middle {
            Middle::Data(cast) => self.data_stamp(cast),
            Middle::Record(row) => self.record_stamp(row).unwrap_or(0),
            _ => 0,
        };
        let passes_stamped = match ground.map(|ty| self.shape_of(ty)) {
            Some(shape) if stamp != 0 && end == End::Nothing && (check.is_none() || check_passes == shape) => shape,
            _ => Shape::NONE,
        };
        let is_bare = check.is_none() && end == End::Nothing;
        Facts {
            is_inert: is_bare && parts.is_inert,
            only_instantiates: is_bare && parts.only_instantiates,
            passes: if parts.is_inert && end == End::Nothing { check_passes } else { Shape::NONE },
            check_passes,
            stamp,
            passes_stamped,
            has_active_middle: !parts.is_inert,
            is_open: parts.is_open || checked.into_iter().chain(tagged).any(|ty| self.types.mentions_seal(ty)),
            runs_code: parts.runs_code,
        }
    }

    /// A stamp for a cast that only checks a record's fields.
    fn record_stamp(&mut self, row: Row) -> Option<u32> {
        let check = |(name, field): &(Symbol, Field)| match self.facts(field.coercion) {
            _ if field.fate != Fate::Keep => None,
            facts if facts.is_inert || facts.passes != Shape::NONE => Some((*name, facts.passes, 0)),
            facts => (facts.passes_stamped != Shape::NONE).then_some((*name, facts.passes_stamped, facts.stamp)),
        };
        let mut checks: Vec<(Symbol, Shape, u32)> = self.fields[row.fields].iter().map(check).collect::<Option<_>>()?;
        // One more entry, unlike any field's, says that there are no other fields.
        checks.extend(row.rest.filter(|fate| *fate != Fate::Keep).map(|_| (Symbol::BLANK, Shape::NONE, 1)));
        Some(self.record_stamps.intern_slice(&checks) + 1)
    }

    fn middle_facts(&self, middle: Middle) -> Facts {
        let active = Facts {
            is_inert: false,
            only_instantiates: false,
            passes: Shape::NONE,
            check_passes: Shape::NONE,
            stamp: 0,
            passes_stamped: Shape::NONE,
            has_active_middle: true,
            is_open: false,
            runs_code: false,
        };
        let of_parts = |parts: &[CoercionId], may_be_inert: bool| {
            let is_inert = may_be_inert && parts.iter().all(|part| self.is_inert(*part));
            Facts {
                is_inert,
                only_instantiates: is_inert,
                is_open: parts.iter().any(|part| self.facts(*part).is_open),
                runs_code: parts.iter().any(|part| self.facts(*part).runs_code),
                ..active
            }
        };
        match middle {
            Middle::Identity => of_parts(&[], true),
            Middle::ToFloat | Middle::Undeclared(_) | Middle::Member(..) | Middle::Monotonic(_) => active,
            Middle::Bundle(_) | Middle::Unbundle(..) => Facts { is_open: true, ..active },
            Middle::Function(argument, result) => Facts { runs_code: false, ..of_parts(&[argument, result], true) },
            Middle::Reference(..) if self.is_monotonic() => Facts { is_open: true, ..active },
            Middle::Reference(read, write) => Facts { runs_code: false, ..of_parts(&[read, write], true) },
            Middle::Tuple(list) => of_parts(&self.lists[list], true),
            Middle::Data(cast) => match self.data.key(cast) {
                Some(key) => of_parts(&[key], true),
                None => Facts { is_open: true, ..active },
            },
            Middle::Record(row) | Middle::Variant(row) => {
                let fields = &self.fields[row.fields];
                let keeps_all = matches!(row.rest, None | Some(Fate::Keep))
                    && fields.iter().all(|(_, field)| field.missing.is_none() && field.fate == Fate::Keep);
                of_parts(&fields.iter().map(|(_, field)| field.coercion).collect_vec(), keeps_all)
            }
            Middle::Delay(Delay { parallel, body, .. }) => Facts {
                only_instantiates: self.facts(body).only_instantiates,
                runs_code: false,
                ..of_parts(&[body], parallel)
            },
            Middle::Instantiate(witness) => {
                Facts { only_instantiates: true, is_open: self.types.mentions_seal(witness), runs_code: true, ..active }
            }
            Middle::Sequence(first, second) => Facts {
                only_instantiates: self.facts(first).only_instantiates && self.facts(second).only_instantiates,
                ..of_parts(&[first, second], true)
            },
        }
    }

    /// The coercions of an argument and a result, if all that `coercion` does to a closure is to add those.
    #[inline]
    pub fn on_function(&self, coercion: CoercionId) -> Option<(CoercionId, CoercionId)> {
        let (steps, facts) = (self.get(coercion), self.facts(coercion));
        match steps.middle {
            _ if steps.end != End::Nothing => None,
            _ if steps.check.is_some() && facts.check_passes != Kind::CLOSURE.shape() => None,
            Middle::Identity => Some((IDENTITY, IDENTITY)),
            Middle::Function(argument, result) => Some((argument, result)),
            _ => None,
        }
    }

    /// The coercion of the result, if a proxy with these coercions lets all the arguments through as they are.
    #[inline]
    pub fn past_arguments(
        &self,
        mut proxy: (CoercionId, CoercionId),
        mut arguments: impl DoubleEndedIterator<Item = Shape>,
    ) -> Option<CoercionId> {
        let last = arguments.next_back()?;
        for argument in arguments {
            proxy = self.on_function(proxy.1).filter(|_| self.passes(proxy.0, argument))?;
        }
        self.passes(proxy.0, last).then_some(proxy.1)
    }

    /// Whether the coercion does nothing to a record that has this label.
    pub fn only_requires(&self, id: CoercionId, label: Symbol) -> bool {
        let Coercion { check, middle: Middle::Record(row), end: End::Nothing, .. } = *self.get(id) else {
            return false;
        };
        let is_harmless = |(name, field): &(Symbol, Field)| {
            (*name == label || field.missing.is_none()) && self.is_inert(field.coercion) && field.fate == Fate::Keep
        };
        (check.is_none() || self.facts(id).check_passes == Kind::RECORD.shape())
            && row.rest == Some(Fate::Keep)
            && self.fields[row.fields].iter().all(is_harmless)
            && self.fields[row.fields].iter().filter(|(name, _)| *name == label).count() == 1
    }

    /// The types in these coercions that could hold a seal on which they depend.
    pub fn types_in(&self, mut pending: Vec<CoercionId>) -> Vec<TypeId> {
        let (mut types, mut seen): (Vec<TypeId>, Set<CoercionId>) = (Vec::new(), Set::default());
        while let Some(id) = pending.pop() {
            if !self.facts(id).is_open || !seen.insert(id) {
                continue;
            }
            let Coercion { check, middle, end, .. } = *self.get(id);
            types.extend(check.map(|(ty, _)| ty));
            types.extend(if let End::Tag(ty) = end { Some(ty) } else { None });
            match middle {
                Middle::Function(a, b) | Middle::Reference(a, b) | Middle::Sequence(a, b) => pending.extend([a, b]),
                Middle::Tuple(list) => pending.extend(&self.lists[list]),
                Middle::Data(cast) => match self.data.key(cast) {
                    Some(key) => pending.push(key),
                    None => types.extend(self.data.sides(cast).into_iter().flatten()),
                },
                Middle::Record(row) | Middle::Variant(row) => {
                    pending.extend(self.fields[row.fields].iter().map(|(_, field)| field.coercion))
                }
                Middle::Delay(Delay { cast, .. }) => types.extend(cast.iter().flat_map(|(from, to, _)| [from, to])),
                Middle::Instantiate(witness) => types.push(witness),
                Middle::Identity | Middle::ToFloat | Middle::Undeclared(_) | Middle::Monotonic(_) => {}
                Middle::Bundle(_) | Middle::Unbundle(..) | Middle::Member(..) => {}
            }
        }
        types
    }
}
