//! The operations on types that casts need while a program runs.

use crate::cast::core::Core;
use crate::rules::Runtime;
use crate::support::{CollectVec, Map, Set, deep};
use crate::syntax::Symbol;
use crate::types::{ConstructorId, DataTable, Flags, Head, Parts, RigidId, TypeId, Types, Variance};

/// The label under which a record or variant in `?` carries the part that a sealed row variable stood for. It sorts
/// after every written label.
pub const BUNDLE: Symbol = Symbol(u32::MAX);

/// Seals are rigid variables numbered from here, clear of the program's own.
pub const FIRST_SEAL: u32 = 1 << 30;

/// What a cast does about a quantifier at the top of one of its sides.
#[derive(Clone, Copy)]
pub enum Quantifier {
    /// The cast waits for an instantiation. If it is `parallel`, the value then gets the same one.
    Delay { parallel: bool },
    /// The value is instantiated now, and the cast goes on from `body`.
    Instantiate { witness: TypeId, body: TypeId },
}

/// Two rows side by side. The n-th field of a label in one is paired with the n-th in the other.
pub struct Aligned {
    pub fields: Vec<(Symbol, Option<TypeId>, Option<TypeId>)>,
    pub tails: (TypeId, TypeId),
}

/// The core's types, and those that arise as the program runs.
pub struct RuntimeTypes<'a> {
    pub table: Types,
    pub data: &'a DataTable,
    /// Whether an `Int` is a `Float` and a record may lose fields.
    pub subtyping: bool,
    meets: Map<(TypeId, TypeId), Option<TypeId>>,
}

impl<'a> RuntimeTypes<'a> {
    pub fn new(core: &'a Core) -> RuntimeTypes<'a> {
        let mut table = core.types.clone();
        table.size_limit = usize::MAX;
        RuntimeTypes { table, data: &core.data, subtyping: core.runtime == Runtime::Subtyping, meets: Map::default() }
    }

    pub fn head(&self, ty: TypeId) -> Head {
        self.table.head(ty)
    }

    pub fn parts(&self, ty: TypeId) -> Parts {
        self.table.copy_parts(ty)
    }

    pub fn seal(&mut self, number: u32) -> TypeId {
        self.table.make(Head::Rigid(RigidId(number)), &[])
    }

    pub fn is_seal(&self, ty: TypeId) -> bool {
        matches!(self.head(ty), Head::Rigid(_))
    }

    pub fn mentions_seal(&self, ty: TypeId) -> bool {
        self.table.has(ty, Flags::RIGID)
    }

    pub fn is_open(&self, ty: TypeId) -> bool {
        matches!(self.head(ty), Head::Data(id) if self.data.data(id).open)
    }

    /// The head of a type's values, which for a datasort is that of the data type that it refines.
    pub fn family(&self, ty: TypeId) -> Head {
        match self.head(ty) {
            Head::Data(id) => Head::Data(self.data.data(id).refines.unwrap_or(id)),
            head => head,
        }
    }

    pub fn is_sort(&self, ty: TypeId) -> bool {
        self.family(ty) != self.head(ty)
    }

    /// Whether the data type or datasort `ty` has this constructor.
    pub fn admits(&self, ty: TypeId, constructor: ConstructorId) -> bool {
        let is_undeclared = self.data.constructor(constructor).owner.is_none();
        matches!(self.head(ty), Head::Data(id) if self.data.lists(id, constructor)) || is_undeclared && self.is_open(ty)
    }

    /// The type of `ty`'s family with `?` for all its parts.
    pub fn ground(&mut self, ty: TypeId) -> TypeId {
        match self.table.parts(ty).len() {
            0 if !self.is_sort(ty) => ty,
            arity => self.ground_of(self.family(ty), arity),
        }
    }

    pub fn ground_of(&mut self, head: Head, arity: usize) -> TypeId {
        self.table.make(head, &Parts::from_elem(TypeId::UNKNOWN, arity))
    }

    pub fn same_head(&self, left: TypeId, right: TypeId) -> bool {
        self.head(left) == self.head(right) && self.table.parts(left).len() == self.table.parts(right).len()
    }

    pub fn same_family(&self, left: TypeId, right: TypeId) -> bool {
        self.family(left) == self.family(right) && self.table.parts(left).len() == self.table.parts(right).len()
    }

    /// `ty` with each rigid variable replaced by its meaning, where it has one.
    pub fn close(&mut self, ty: TypeId, meaning: impl Fn(TypeId) -> Option<TypeId>) -> TypeId {
        self.table.replace(ty, Flags::RIGID, |types, node| match types.head(node) {
            Head::Rigid(_) => meaning(node),
            _ => None,
        })
    }

    /// The field types of `constructor` in `ty`. Marks of opened quantifiers are dropped from invariant arguments,
    /// since they hold for one direction only.
    pub fn fields(&mut self, constructor: ConstructorId, ty: TypeId) -> Option<Parts> {
        let head = self.head(ty);
        let mut arguments = self.parts(ty);
        for (position, argument) in arguments.iter_mut().enumerate() {
            if self.data.variance(head, position) == Variance::Invariant {
                *argument = self.table.unmarked(*argument);
            }
        }
        let ty = self.table.make(head, &arguments);
        self.data.fields(&mut self.table, constructor, ty)
    }

    /// The content of a reference type, without marks.
    pub fn content(&mut self, reference: TypeId) -> TypeId {
        self.table.unmarked(self.table.part(reference, 0))
    }

    pub fn quantifier(&mut self, from: TypeId, to: TypeId) -> Option<Quantifier> {
        Some(match (self.head(from), self.head(to)) {
            (source, Head::Opened) => Quantifier::Delay {
                parallel: source == Head::Opened && self.table.part(from, 1) == self.table.part(to, 1),
            },
            (Head::Opened, _) => {
                Quantifier::Instantiate { witness: self.table.part(from, 1), body: self.table.part(from, 2) }
            }
            (source, Head::Forall(_)) => Quantifier::Delay { parallel: matches!(source, Head::Forall(_)) },
            (Head::Forall(_), _) => {
                Quantifier::Instantiate { witness: TypeId::UNKNOWN, body: self.table.open(from, TypeId::UNKNOWN) }
            }
            _ => return None,
        })
    }

    /// The two sides of a delayed cast once it is instantiated with `argument`.
    pub fn resume(&mut self, from: TypeId, to: TypeId, parallel: bool, argument: TypeId) -> (TypeId, TypeId) {
        if self.head(to) != Head::Opened {
            return (if parallel { self.table.open(from, argument) } else { from }, self.table.open(to, argument));
        }
        let (variable, to) = (self.table.part(to, 1), self.table.part(to, 2));
        let from = if parallel { self.table.part(from, 2) } else { from };
        let meaning = |rigid: TypeId| (rigid == variable).then_some(argument);
        (self.close(from, meaning), self.close(to, meaning))
    }

    /// The rows of two record or variant types.
    fn align(&self, left: TypeId, right: TypeId) -> Aligned {
        self.align_rows(self.table.part(left, 0), self.table.part(right, 0))
    }

    fn align_rows(&self, left: TypeId, right: TypeId) -> Aligned {
        let ((left, left_tail), (right, right_tail)) = (self.table.fields(left), self.table.fields(right));
        Aligned { fields: pair_by_label(&left, &right), tails: (left_tail, right_tail) }
    }

    /// The rows of a cast, in which a sealed tail is one more field, labelled [`BUNDLE`], of a closed row. A tail that
    /// both sides share after the same labels stays as it is.
    pub fn align_for_cast(&self, from: TypeId, to: TypeId) -> Aligned {
        let mut rows = self.align(from, to);
        let (source, target) = rows.tails;
        if source == target && rows.fields.iter().all(|(_, from, to)| from.is_some() == to.is_some()) {
            return rows;
        }
        let (source, target) = (self.is_seal(source).then_some(source), self.is_seal(target).then_some(target));
        if source.is_some() || target.is_some() {
            rows.fields.push((BUNDLE, source, target));
            rows.tails.0 = source.map_or(rows.tails.0, |_| TypeId::EMPTY_ROW);
            rows.tails.1 = target.map_or(rows.tails.1, |_| TypeId::EMPTY_ROW);
        }
        rows
    }

    /// The least precise type that is as precise as both, if they are consistent.
    pub fn meet(&mut self, left: TypeId, right: TypeId) -> Option<TypeId> {
        if left == right || right == TypeId::UNKNOWN {
            return Some(left);
        }
        if left == TypeId::UNKNOWN {
            return Some(right);
        }
        if let Some(known) = self.meets.get(&(left, right)) {
            return *known;
        }
        let meet = deep(|| self.meet_parts(left, right));
        self.meets.insert((left, right), meet);
        meet
    }

    fn meet_parts(&mut self, left: TypeId, right: TypeId) -> Option<TypeId> {
        let head = self.head(left);
        let parts = match (head, self.head(right)) {
            (Head::Data(_), Head::Data(_)) if self.is_sort(right) && !self.is_sort(left) => {
                return self.meet(right, left);
            }
            (Head::Record, Head::Record) | (Head::Variant, Head::Variant) => {
                Parts::from_elem(self.meet_rows(self.align(left, right))?, 1)
            }
            // A data type's argument can be a row.
            (Head::Field(_), _) | (_, Head::Field(_)) => return self.meet_rows(self.align_rows(left, right)),
            // No type stands for what two datasorts have in common.
            _ if self.same_head(left, right) || self.same_family(left, right) && !self.is_sort(right) => {
                let pairs = self.parts(left).into_iter().zip(self.parts(right));
                pairs.map(|(left, right)| self.meet(left, right)).collect::<Option<Parts>>()?
            }
            (Head::Forall(_), _) if self.table.loose(right) == 0 => {
                Parts::from_elem(self.meet(self.table.part(left, 0), right)?, 1)
            }
            (_, Head::Forall(_)) if self.table.loose(left) == 0 => return self.meet(right, left),
            _ => return None,
        };
        Some(self.table.make(head, &parts))
    }

    fn meet_rows(&mut self, rows: Aligned) -> Option<TypeId> {
        let hidden = |tail: TypeId| (tail == TypeId::UNKNOWN).then_some(tail);
        let mut fields: Vec<(Symbol, TypeId)> = Vec::new();
        for (label, left, right) in rows.fields {
            fields.push((label, self.meet(left.or(hidden(rows.tails.0))?, right.or(hidden(rows.tails.1))?)?));
        }
        let tail = self.meet(rows.tails.0, rows.tails.1)?;
        Some(self.table.row(fields, tail))
    }
}

impl Aligned {
    /// The written labels of the source, if its tail is bundled.
    pub fn labels_to_bundle(&self) -> Option<Vec<Symbol>> {
        let ((BUNDLE, Some(_), _), written) = self.fields.split_last()? else { return None };
        Some(written.iter().filter(|(_, from, _)| from.is_some()).map(|(label, ..)| *label).collect_vec())
    }

    /// The written labels of the target, if its tail comes out of a bundle.
    pub fn labels_to_unbundle(&self) -> Option<Vec<Symbol>> {
        let ((BUNDLE, _, Some(_)), written) = self.fields.split_last()? else { return None };
        Some(written.iter().filter(|(_, _, to)| to.is_some()).map(|(label, ..)| *label).collect_vec())
    }
}

/// The rigid variables that occur in any of these types.
pub fn rigid_variables(types: &Types, mut pending: Vec<TypeId>) -> Vec<TypeId> {
    let mut seen: Set<TypeId> = Set::default();
    let mut variables: Vec<TypeId> = Vec::new();
    while let Some(ty) = pending.pop() {
        if types.has(ty, Flags::RIGID) && seen.insert(ty) {
            variables.extend(matches!(types.head(ty), Head::Rigid(_)).then_some(ty));
            pending.extend(types.parts(ty));
        }
    }
    variables
}

/// Merges two lists that are sorted by label, pairing the n-th entry of a label in one with the n-th in the other.
pub fn pair_by_label<A: Copy, B: Copy>(
    mut left: &[(Symbol, A)],
    mut right: &[(Symbol, B)],
) -> Vec<(Symbol, Option<A>, Option<B>)> {
    fn take<T: Copy>(entries: &mut &[(Symbol, T)], label: Symbol) -> Option<T> {
        let (first, rest) = entries.split_first().filter(|(first, _)| first.0 == label)?;
        *entries = rest;
        Some(first.1)
    }
    let mut pairs: Vec<(Symbol, Option<A>, Option<B>)> = Vec::with_capacity(left.len().max(right.len()));
    while let Some(label) = left.first().map(|entry| entry.0).into_iter().chain(right.first().map(|e| e.0)).min() {
        pairs.push((label, take(&mut left, label), take(&mut right, label)));
    }
    pairs
}
