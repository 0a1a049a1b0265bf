//! Free and bound names, and equality up to bound names, for every declared form.

use smallvec::SmallVec;

use super::store::{Head, TypeId, Types};
use super::summary::{FreeNames, Name, Spelling};
use crate::support::{Set, deep};
use crate::syntax::grammar::{CategoryId, ProductionSlot};

/// A traversal shorter than this is cheaper without a record of where it has been.
const UNSHARED_VISITS: usize = 48;

impl Types {
    #[inline]
    pub fn spelling(&self, name: Name) -> &Spelling {
        self.declared().spelling(name)
    }

    pub fn text_of(&self, name: Name) -> &str {
        self.declared().text(self.spelling(name))
    }

    /// The name that `text` means where nothing binds it.
    pub fn plain_name(&mut self, sort: CategoryId, text: &str) -> Name {
        self.declared_mut().plain(sort, text)
    }

    pub fn is_spelt(&self, sort: CategoryId, text: &str) -> bool {
        self.declared().find(sort, text).is_some()
    }

    pub fn fresh_name(&mut self, model: Name) -> Name {
        self.overflowed |= self.declared().is_out_of_names();
        self.declared_mut().fresh(model)
    }

    /// Every name that is made from now on has this serial number or a greater one.
    pub fn next_serial(&self) -> u32 {
        self.declared().next_serial()
    }

    #[inline(always)]
    pub fn sort_of(&self, value: TypeId) -> Option<CategoryId> {
        match self.head(value) {
            Head::Form(form) => Some(self.signature()[form].sort),
            Head::Name(name) => Some(self.spelling(name).sort),
            Head::Integer(_) => Some(CategoryId::INTEGER),
            _ => (!self.is_language()).then_some(CategoryId::TYPE),
        }
    }

    /// The slots of a form that has binders.
    #[inline]
    pub fn binding_slots(&self, value: TypeId) -> Option<&[ProductionSlot]> {
        let Head::Form(form) = self.head(value) else { return None };
        let production = &self.signature()[form];
        production.binds.then_some(&production.slots)
    }

    /// Whether `name` is free in `value`, if that can be told without looking inside.
    #[inline]
    pub(super) fn mentions(&self, value: TypeId, name: Name) -> Option<bool> {
        match self.signature()[self.spelling(name).sort].binds {
            true => self.declared().contains(self.summary(value).free, name),
            false => None,
        }
    }

    /// Whether a name that forms can bind is known not to be free in `value`.
    #[inline(always)]
    pub(super) fn lacks(&self, value: TypeId, name: Name) -> bool {
        self.declared().contains(self.summary(value).free, name) == Some(false)
    }

    #[inline]
    pub fn is_closed(&self, value: TypeId) -> bool {
        self.summary(value).free == FreeNames::NONE
    }

    #[inline]
    pub fn is_free(&self, name: Name, value: TypeId) -> bool {
        self.mentions(value, name).unwrap_or_else(|| self.occurs_free(name, value))
    }

    fn occurs_free(&self, name: Name, value: TypeId) -> bool {
        let (mut pending, mut seen) = (SmallVec::<[TypeId; 16]>::from_slice(&[value]), Set::default());
        let mut visits = 0;
        while let Some(next) = pending.pop() {
            visits += 1;
            match (self.mentions(next, name), self.head(next)) {
                (Some(true), _) => return true,
                (None, Head::Name(other)) if other.serial == name.serial => return true,
                (None, _) if visits < UNSHARED_VISITS || seen.insert(next) => {
                    let parts = self.parts(next).iter().enumerate();
                    pending.extend(parts.filter(|(at, _)| !self.binds_in(next, *at, name)).map(|(_, part)| *part));
                }
                _ => {}
            }
        }
        false
    }

    /// Whether a form binds `name` in one of its slots. A binder's names count as bound in the binder itself.
    #[inline(always)]
    pub fn binds_in(&self, form: TypeId, slot: usize, name: Name) -> bool {
        let Some(slots) = self.binding_slots(form) else { return false };
        let binds = |binder: usize| match self.head(self.part(form, binder)) {
            Head::Name(own) => own.serial == name.serial,
            _ => self.binder_names(self.part(form, binder)).iter().any(|own| own.serial == name.serial),
        };
        slots[slot].is_binder && binds(slot) || slots[slot].bound_by.iter().any(|binder| binds(*binder))
    }

    /// The names that a form binds in one of its slots. A later one hides an earlier one.
    pub fn bound_in(&self, form: TypeId, slot: usize) -> SmallVec<[Name; 4]> {
        let mut names = SmallVec::new();
        if let Some(slots) = self.binding_slots(form) {
            for binder in slots[slot].bound_by.iter().copied().chain(slots[slot].is_binder.then_some(slot)) {
                self.add_binder_names(self.part(form, binder), &mut names);
            }
        }
        names
    }

    pub fn binder_names(&self, binder: TypeId) -> SmallVec<[Name; 4]> {
        let mut names = SmallVec::new();
        self.add_binder_names(binder, &mut names);
        names
    }

    #[inline]
    fn add_binder_names(&self, binder: TypeId, names: &mut SmallVec<[Name; 4]>) {
        if let Head::Name(name) = self.head(binder) {
            return names.push(name);
        }
        let (mut pending, mut seen, own) = (vec![binder], Set::default(), self.sort_of(binder));
        while let Some(next) = pending.pop() {
            match self.head(next) {
                Head::Name(name) if self.signature()[self.spelling(name).sort].binds => names.push(name),
                Head::Form(form) if !self.is_closed(next) && seen.insert(next) => {
                    let parts = self.parts(next).iter().zip(&self.signature()[form].slots).rev();
                    pending.extend(
                        parts.filter(|(_, slot)| self.signature().is_part_of_binder(slot, own)).map(|(part, _)| *part),
                    );
                }
                _ => {}
            }
        }
    }

    /// Whether two terms differ only in bound names. An existential equals only itself.
    #[inline]
    pub fn equal(&self, left: TypeId, right: TypeId) -> bool {
        left == right
            || self.summary(left).hash == self.summary(right).hash
                && Comparison { types: self, bound: Vec::new(), scope: 0, visits: 0, compared: Set::default() }
                    .equal(left, right)
    }

    /// Equality for types without existentials, with or without declared forms.
    pub fn is_same(&self, left: TypeId, right: TypeId) -> bool {
        left == right || self.has_signature() && self.equal(left, right)
    }

    /// A hash that also tells apart terms with different free names.
    pub fn fingerprint(&self, value: TypeId) -> u32 {
        if self.has_signature() { self.hash(value) ^ self.summary(value).free.hash() } else { value.0 }
    }

    /// A name that a pattern opened from this serial number on, and that is free in `value`.
    pub fn opened_since(&self, serial: u32, value: TypeId) -> Option<TypeId> {
        let (mut pending, mut seen) = (vec![value], Set::default());
        while let Some(next) = pending.pop() {
            match self.head(next) {
                _ if self.declared().greatest(self.summary(next).free) < serial => {}
                Head::Name(name) if name.is_opened() && self.is_free(name, value) => return Some(next),
                _ if seen.insert(next) => pending.extend(self.parts(next)),
                _ => {}
            }
        }
        None
    }

    /// Equal terms have the same one.
    #[inline]
    pub fn hash(&self, value: TypeId) -> u32 {
        self.summary(value).hash
    }
}

struct Comparison<'a> {
    types: &'a Types,
    /// The binders that were entered on both sides, innermost last.
    bound: Vec<(u32, u32)>,
    /// Tells one content of `bound` from every other.
    scope: usize,
    visits: usize,
    compared: Set<(TypeId, TypeId, usize)>,
}

impl Comparison<'_> {
    fn equal(&mut self, left: TypeId, right: TypeId) -> bool {
        let types = self.types;
        let scope = if types.is_closed(left) && types.is_closed(right) { 0 } else { self.scope };
        if left == right && scope == 0 {
            return true;
        }
        if let (Head::Name(left), Head::Name(right)) = (types.head(left), types.head(right)) {
            let innermost = self.bound.iter().rfind(|(first, second)| *first == left.serial || *second == right.serial);
            return innermost.map_or(left.serial == right.serial, |pair| *pair == (left.serial, right.serial));
        }
        if types.hash(left) != types.hash(right) || !types.same_constructor(left, right) {
            return false;
        }
        self.visits += 1;
        self.visits > UNSHARED_VISITS && !self.compared.insert((left, right, scope))
            || deep(|| (0..types.parts(left).len()).all(|slot| self.equal_slots(left, right, slot)))
    }

    fn equal_slots(&mut self, left: TypeId, right: TypeId, slot: usize) -> bool {
        let (lefts, rights) = (self.types.bound_in(left, slot), self.types.bound_in(right, slot));
        let (outer, scope) = (self.bound.len(), self.scope);
        if lefts.len() != rights.len() {
            return false;
        }
        if !lefts.is_empty() && (scope != 0 || lefts != rights) {
            self.bound.extend(lefts.iter().zip(&rights).map(|(left, right)| (left.serial, right.serial)));
            self.visits += 1;
            self.scope = self.visits;
        }
        let are_equal = self.equal(self.types.part(left, slot), self.types.part(right, slot));
        self.bound.truncate(outer);
        self.scope = scope;
        are_equal
    }
}
