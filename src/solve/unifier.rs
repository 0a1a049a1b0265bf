//! Existentials: their solutions, scope levels and gradual marks. ena is private to this table and its `classes`.

use std::cell::RefCell;

use ena::unify::{NoError, UnifyKey, UnifyValue};

use super::classes::{self, Classes};
use crate::support::{Arrange, CollectVec, Set};
use crate::syntax::NodeId;
use crate::syntax::grammar::CategoryId;
use crate::types::{ExistentialId, Flags, Head, Parts, Solutions, TypeId, Types, Visit};

/// A traversal shorter than this is cheaper without a record of where it has been.
pub(super) const UNSHARED_VISITS: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Key(u32);

/// Whether a solution is final, or may still grow as a union of lower bounds or an intersection of upper bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Bound {
    Closed,
    Lower,
    Upper,
}

/// A set of sorts and subsets, by its number. 0 is the empty one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Range(u16);

/// What is known of a set of equal existentials.
#[derive(Clone, Copy, Debug)]
pub(super) struct Class {
    /// The oldest member, which stands for them all.
    pub oldest: TypeId,
    pub solution: Option<TypeId>,
    pub bound: Bound,
    /// A solution may mention only type variables of this level or an outer one.
    pub level: u32,
    pub gradual: bool,
    /// Whether a member occurs in some solution. If not, the occurs check need not look inside any.
    pub mentioned: bool,
    /// The term whose constraint gave the solution.
    pub cause: NodeId,
    /// What a solution has to belong to.
    pub range: Range,
}

impl UnifyKey for Key {
    type Value = Class;

    #[inline]
    fn index(&self) -> u32 {
        self.0
    }

    #[inline]
    fn from_index(index: u32) -> Key {
        Key(index)
    }

    fn tag() -> &'static str {
        "existential"
    }
}

impl UnifyValue for Class {
    type Error = NoError;

    /// The solution of `update`, if it has one, replaces an open one.
    #[inline]
    fn unify_values(known: &Class, update: &Class) -> Result<Class, NoError> {
        Ok(Class {
            oldest: known.oldest.min(update.oldest),
            level: known.level.min(update.level),
            gradual: known.gradual || update.gradual,
            mentioned: known.mentioned || update.mentioned,
            range: if update.range == Range::default() { known.range } else { update.range },
            ..*(if update.solution.is_some() { update } else { known })
        })
    }
}

/// How an existential began.
#[derive(Clone, Copy, Debug)]
pub struct Existential {
    pub ty: TypeId,
    pub level: u32,
    /// The term for which it was made.
    pub origin: NodeId,
    /// `None` once backtracking has undone it.
    key: Option<Key>,
}

#[derive(Clone, Copy, Debug)]
struct Change {
    /// The oldest existential that it concerns.
    existential: u32,
    /// How many existentials there were.
    count: u32,
}

#[derive(Debug, Default)]
pub struct Unifier {
    /// Looking a class up compresses paths, so even a printer needs to change the table.
    table: RefCell<Classes<Key>>,
    existentials: Vec<Existential>,
    /// Types whose existentials are yet to be marked gradual.
    unmarked: Vec<TypeId>,
    /// Whether the rules have marked any type at all, with or without existentials.
    pub has_met_unknown: bool,
    /// For a search: each change in this item.
    changes: Option<Vec<Change>>,
    /// How many existentials are old, and whether one of those has changed since it became so.
    old: usize,
    has_changed_old: bool,
    /// The members of each [`Range`] but the empty one, sorted.
    ranges: Vec<Vec<CategoryId>>,
    /// Spare room for traversals.
    pub(super) pending: Vec<TypeId>,
    pub(super) pairs: Vec<[TypeId; 2]>,
}

pub(super) struct Snapshot {
    table: classes::Snapshot,
    existentials: usize,
    changes: usize,
}

impl Solutions for Unifier {
    fn solution(&self, id: ExistentialId) -> Option<TypeId> {
        let class = self.class_of(id)?;
        class.solution.or((class.oldest != self.existentials[id.index()].ty).then_some(class.oldest))
    }
}

impl Unifier {
    pub(super) fn reserve(&mut self, existentials: usize) {
        self.existentials.reserve(existentials);
        self.table.get_mut().reserve(existentials);
    }

    pub fn existentials(&self) -> &[Existential] {
        &self.existentials
    }

    #[inline]
    pub fn count(&self) -> usize {
        self.existentials.len()
    }

    /// Whether the existential is gradual, and its level now. `None` if backtracking undid it.
    pub fn mark_and_level(&self, id: ExistentialId) -> Option<(bool, u32)> {
        self.class_of(id).map(|class| (class.gradual, class.level))
    }

    /// The same existentials as they began, with nothing solved.
    pub fn unsolved(&self) -> Unifier {
        let mut unsolved = Unifier::default();
        self.existentials.iter().for_each(|old| unsolved.add(old.ty, old.level, old.origin));
        unsolved
    }

    #[inline(always)]
    pub fn fresh(&mut self, types: &mut Types, level: u32, origin: NodeId) -> TypeId {
        let ty = types.make_existential(ExistentialId::next(&self.existentials));
        self.add(ty, level, origin);
        ty
    }

    #[inline(always)]
    fn add(&mut self, ty: TypeId, level: u32, origin: NodeId) {
        let class = Class {
            oldest: ty,
            solution: None,
            bound: Bound::Closed,
            level,
            gradual: false,
            mentioned: false,
            cause: origin,
            range: Range::default(),
        };
        self.existentials.push(Existential { ty, level, origin, key: Some(self.table.get_mut().add(class)) });
    }

    pub(super) fn fresh_within(&mut self, types: &mut Types, range: Range, level: u32, origin: NodeId) -> TypeId {
        let existential = self.fresh(types, level, origin);
        self.class(types, existential).inspect(|class| self.update(types, Class { range, ..*class }));
        existential
    }

    pub(super) fn categories(&self, range: Range) -> &[CategoryId] {
        usize::from(range.0).checked_sub(1).map_or(&[], |at| &self.ranges[at])
    }

    pub(super) fn range_of(&self, id: ExistentialId) -> &[CategoryId] {
        self.categories(self.class_of(id).map(|class| class.range).unwrap_or_default())
    }

    /// Whether every solution of an existential belongs to `category`.
    pub(super) fn is_restricted(&mut self, types: &Types, existential: TypeId, category: CategoryId) -> bool {
        let range = self.class(types, existential).map(|class| class.range).unwrap_or_default();
        self.categories(range).iter().any(|own| types.signature().includes(category, *own))
    }

    /// Lets an unsolved existential stand only for members of `category`.
    pub(super) fn restrict(&mut self, types: &Types, existential: TypeId, category: CategoryId) {
        let Some(class) = self.class(types, existential).filter(|_| !self.is_restricted(types, existential, category))
        else {
            return;
        };
        let mut members = [self.categories(class.range), &[category]].concat();
        members.arrange();
        let at = self.ranges.iter().position(|known| *known == members).unwrap_or_else(|| {
            self.ranges.push(members);
            self.ranges.len() - 1
        });
        self.update(types, Class { range: Range(at as u16 + 1), ..class });
    }

    fn class_of(&self, id: ExistentialId) -> Option<Class> {
        Some(self.table.borrow_mut().get(self.existentials[id.index()].key?))
    }

    #[inline(always)]
    fn key(&self, types: &Types, ty: TypeId) -> Option<Key> {
        if let Head::Existential(id) = types.head(ty) { self.existentials[id.index()].key } else { None }
    }

    /// The class of `ty`, if it is an existential.
    #[inline(always)]
    pub(super) fn class(&mut self, types: &Types, ty: TypeId) -> Option<Class> {
        let key = self.key(types, ty)?;
        Some(self.table.get_mut().get(key))
    }

    #[inline]
    pub(super) fn update(&mut self, types: &Types, class: Class) {
        self.note_change(types, class.oldest);
        if let Some(key) = self.key(types, class.oldest) {
            self.table.get_mut().update(key, class);
        }
        if let Some(solution) = class.solution.filter(|own| class.gradual && types.has(*own, Flags::EXISTENTIAL)) {
            self.unmarked.push(solution);
        }
    }

    /// This is no change that a later goal could notice.
    #[inline]
    pub(super) fn mention(&mut self, types: &Types, class: Class) {
        if let Some(key) = self.key(types, class.oldest).filter(|_| !class.mentioned) {
            self.table.get_mut().update(key, Class { mentioned: true, ..class });
        }
    }

    /// Joins two classes without solutions.
    #[inline]
    pub(super) fn merge(&mut self, types: &Types, first: Class, second: Class) {
        let (older, younger) = if first.oldest < second.oldest { (first, second) } else { (second, first) };
        let changes_older = younger.level < older.level || younger.gradual && !older.gradual;
        self.note_change(types, if changes_older { older.oldest } else { younger.oldest });
        if let (Some(left), Some(right)) = (self.key(types, first.oldest), self.key(types, second.oldest)) {
            self.has_changed_old |= (left.0.min(right.0) as usize) < self.old;
            self.table.get_mut().join(left, right);
        }
        if first.range != second.range {
            let both = [self.categories(first.range), self.categories(second.range)].concat();
            both.into_iter().for_each(|category| self.restrict(types, older.oldest, category));
        }
    }

    #[inline]
    fn note_change(&mut self, types: &Types, existential: TypeId) {
        let Head::Existential(id) = types.head(existential) else { return };
        self.has_changed_old |= id.index() < self.old;
        if let Some(changes) = &mut self.changes {
            changes.push(Change { existential: id.0, count: self.existentials.len() as u32 });
        }
    }

    /// `ty` with its outermost existential replaced by its final solution, or by the existential that stands for it.
    #[inline]
    pub fn resolve(&mut self, types: &Types, mut ty: TypeId) -> TypeId {
        while let Some(class) = self.class(types, ty) {
            match class.solution {
                Some(solution) if class.bound == Bound::Closed => ty = solution,
                _ => return class.oldest,
            }
        }
        ty
    }

    pub(super) fn open_solution(&mut self, types: &Types, ty: TypeId) -> Option<(Bound, TypeId)> {
        let class = self.class(types, ty).filter(|class| class.bound != Bound::Closed)?;
        Some((class.bound, class.solution?))
    }

    /// `ty` with every solution put in.
    pub fn apply(&mut self, types: &mut Types, ty: TypeId) -> TypeId {
        self.complete(types, ty, |_, _, class| class.oldest)
    }

    /// `ty` with every solution put in, and with what `unsolved` says for the other existentials.
    #[inline]
    pub(super) fn complete(
        &mut self,
        types: &mut Types,
        ty: TypeId,
        mut unsolved: impl FnMut(&mut Unifier, &mut Types, Class) -> TypeId,
    ) -> TypeId {
        types.rewrite(ty, |types, part, _| {
            if !types.has(part, Flags::EXISTENTIAL) {
                return Visit::Done(part);
            }
            match self.class(types, part) {
                Some(Class { solution: Some(solution), .. }) => Visit::Follow(solution),
                Some(class) => Visit::Done(unsolved(self, types, class)),
                None => Visit::Descend,
            }
        })
    }

    /// From left to right, what the existentials of `ty` come to: a type without any, or an unsolved class.
    #[inline]
    pub(super) fn each_end(
        &mut self,
        types: &mut Types,
        ty: TypeId,
        mut visit: impl FnMut(&mut Unifier, &mut Types, TypeId, Option<Class>),
    ) {
        let (mut pending, mut visits, mut visited) = (std::mem::take(&mut self.pending), 0, None::<Set<TypeId>>);
        pending.clear();
        pending.push(ty);
        while let Some(next) = pending.pop() {
            visits += 1;
            match self.class(types, next) {
                Some(Class { solution: Some(solution), .. }) => pending.push(solution),
                class if class.is_some() || !types.has(next, Flags::EXISTENTIAL) => visit(self, types, next, class),
                _ if visits > UNSHARED_VISITS && !visited.get_or_insert_default().insert(next) => {}
                _ => types.parts(next).iter().rev().for_each(|part| pending.push(*part)),
            }
        }
        self.pending = pending;
    }

    #[inline]
    pub(super) fn mark_gradual(&mut self, types: &Types, ty: TypeId) {
        self.has_met_unknown = true;
        self.unmarked.extend(types.has(ty, Flags::EXISTENTIAL).then_some(ty));
    }

    /// Lets gradual marks flow into solutions.
    #[inline]
    pub(super) fn flood_marks(&mut self, types: &Types) {
        if !self.unmarked.is_empty() {
            self.flood(types);
        }
    }

    fn flood(&mut self, types: &Types) {
        let marked = self.unmarked.drain(..).map(|ty| (ty,)).collect_vec();
        ascent::ascent_run! {
            #![ds(crate::support::relation)]
            /// Every existential in `type` is gradual.
            relation gradual(TypeId) = marked;
            // A mark reaches a type's parts, and an existential's solution.
            gradual(inner) <-- gradual(ty), for inner in self.mark(types, *ty);
        };
        self.unmarked.clear();
    }

    /// Marks `ty` if it is an existential, and returns what the mark flows into.
    fn mark(&mut self, types: &Types, ty: TypeId) -> Parts {
        match self.class(types, ty) {
            Some(class) if class.gradual && class.solution.is_none() => Parts::new(),
            Some(class) => {
                self.update(types, Class { gradual: true, ..class });
                class.solution.into_iter().collect()
            }
            None => types.parts(ty).iter().copied().filter(|part| types.has(*part, Flags::EXISTENTIAL)).collect(),
        }
    }

    /// Runs `body`, and then undoes what it solved.
    pub fn tentatively<R>(&mut self, types: &mut Types, body: impl FnOnce(&mut Unifier, &mut Types) -> R) -> R {
        let snapshot = self.snapshot(types);
        let result = body(self, types);
        self.roll_back(snapshot, true);
        result
    }

    #[inline]
    pub(super) fn snapshot(&mut self, types: &Types) -> Snapshot {
        self.flood_marks(types);
        let changes = self.changes.as_ref().map_or(0, Vec::len);
        Snapshot { table: self.table.get_mut().snapshot(), existentials: self.count(), changes }
    }

    /// Undoes everything since the latest snapshot. With `keeps_numbers`, no later existential is numbered like one made since.
    pub(super) fn roll_back(&mut self, snapshot: Snapshot, keeps_numbers: bool) {
        self.unmarked.clear();
        self.changes.iter_mut().for_each(|changes| changes.truncate(snapshot.changes));
        let mut undone = self.table.get_mut().count();
        self.table.get_mut().roll_back(snapshot.table);
        undone -= self.table.get_mut().count();
        if !keeps_numbers {
            return self.existentials.truncate(snapshot.existentials);
        }
        let alive = self.existentials[snapshot.existentials..].iter_mut().filter(|made| made.key.is_some());
        alive.take(undone).for_each(|made| made.key = None);
    }

    #[inline]
    pub(super) fn commit(&mut self, snapshot: Snapshot) {
        self.table.get_mut().commit(snapshot.table);
    }

    /// Whether anything here but the young existentials themselves may mention one.
    pub(super) fn has_use_for_young(&self) -> bool {
        self.has_changed_old || !self.unmarked.is_empty()
    }

    pub(super) fn free_young(&mut self) {
        self.table.get_mut().truncate(self.old);
        self.existentials.truncate(self.old);
    }

    pub(super) fn keep_young(&mut self) {
        (self.old, self.has_changed_old) = (self.count(), false);
    }

    /// Starts the record of changes afresh.
    pub(super) fn watch_changes(&mut self) {
        self.changes.get_or_insert_default().clear();
    }

    /// Whether a change since the snapshot can be seen from one of the first `count` existentials: it is to one of
    /// them, or one of them was solved in terms of later ones, and it is to any that the snapshot has.
    pub(super) fn changed_since(&self, snapshot: &Snapshot, count: u32) -> bool {
        let (before, since) = self.changes.as_deref().unwrap_or_default().split_at(snapshot.changes);
        let touches = |count: usize| since.iter().any(|change| (change.existential as usize) < count);
        let mut with_later_ones = before.iter().rev().take_while(|change| change.count > count);
        touches(count as usize)
            || touches(snapshot.existentials) && with_later_ones.any(|change| change.existential < count)
    }
}
