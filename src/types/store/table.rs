//! The nodes, and the table that holds each once.

use hashbrown::HashTable;
use smallvec::SmallVec;

use super::head::{ExistentialId, Flags, Head, Parts, QuantifierId, RigidId, TypeId};
use crate::support::hash_of;
use crate::syntax::Symbol;
use crate::types::summary::Declared;

#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    pub head: Head,
    pub flags: Flags,
    pub written_size: u16,
    /// How many enclosing binders the type refers to.
    pub loose: u32,
    pub arity: u32,
    /// Its parts if they are [`NEAR`] or fewer, and otherwise where they start in the table.
    pub near: [TypeId; NEAR],
}

pub(super) const NEAR: usize = 2;

#[derive(Clone, Copy, Debug)]
pub(super) struct Rigid {
    pub name: Symbol,
    level: u32,
    node: TypeId,
}

/// The places for young nodes.
#[derive(Clone, Debug, Default)]
pub(super) struct Young {
    pub is_on: bool,
    /// In rising order, so that a later existential still has a greater id.
    pub places: Vec<TypeId>,
    /// How many of those are in use.
    pub used: usize,
}

#[derive(Clone, Debug)]
pub struct Types {
    pub(super) nodes: Vec<Node>,
    pub(super) parts: Vec<TypeId>,
    pub(super) table: HashTable<TypeId>,
    pub(super) quantifiers: Vec<Symbol>,
    rigids: Vec<Rigid>,
    pub(super) young: Young,
    /// The nodes of the first bound variables.
    bound: SmallVec<[TypeId; 16]>,
    /// Present once a rule file has declared forms of its own.
    pub(in crate::types) declared: Option<Box<Declared>>,
    /// The greatest [`Types::written_size`] so far.
    pub largest: u16,
    /// The most nodes that one traversal may visit.
    pub size_limit: usize,
    /// Whether a traversal hit `size_limit` and gave up with the error type.
    pub overflowed: bool,
    /// The nodes that traversals have visited, for the solver's budget.
    pub work: u64,
}

impl Default for Types {
    fn default() -> Self {
        let mut types = Types {
            nodes: Vec::new(),
            parts: Vec::new(),
            table: HashTable::new(),
            quantifiers: vec![Symbol::BLANK],
            rigids: Vec::new(),
            young: Young::default(),
            bound: SmallVec::new(),
            declared: None,
            largest: 0,
            size_limit: usize::MAX,
            overflowed: false,
            work: 0,
        };
        for head in Head::CONSTANTS {
            types.make(head, &[]);
        }
        types
    }
}

impl Types {
    /// Room that is never used costs nothing, whereas a table that grows is copied.
    pub fn reserve(&mut self, nodes: usize) {
        self.nodes.reserve(nodes);
        self.declared.iter_mut().for_each(|declared| declared.summaries.reserve(nodes));
    }

    #[inline]
    pub fn head(&self, ty: TypeId) -> Head {
        self.nodes[ty.index()].head
    }

    #[inline(always)]
    pub fn head_in_place(&self, ty: TypeId) -> &Head {
        &self.nodes[ty.index()].head
    }

    /// Quicker than comparing heads, for the commonest.
    #[inline(always)]
    pub fn has_head(&self, ty: TypeId, head: Head) -> bool {
        match (self.head(ty), head) {
            (Head::Form(own), Head::Form(wanted)) => own == wanted,
            (_, Head::Form(_)) => false,
            (own, _) => own == head,
        }
    }

    /// Whether `ty` is still in the table, and is the built-in type with this head and these parts.
    #[inline(always)]
    pub fn is_pair(&self, ty: TypeId, head: Head, parts: [TypeId; 2]) -> bool {
        let is_it = |node: &Node| node.near == parts && node.arity == 2 && node.head == head;
        self.declared.is_none() && self.nodes.get(ty.index()).is_some_and(is_it)
    }

    #[inline(always)]
    pub fn parts(&self, ty: TypeId) -> &[TypeId] {
        parts_of(&self.nodes[ty.index()], &self.parts)
    }

    #[inline(always)]
    pub fn part(&self, ty: TypeId, position: usize) -> TypeId {
        let node = &self.nodes[ty.index()];
        debug_assert!(position < node.arity as usize);
        if node.arity as usize <= NEAR { node.near[position] } else { self.parts[node.near[0].index() + position] }
    }

    /// A copy of a fixed size needs no call.
    #[inline(always)]
    pub fn copy_parts(&self, ty: TypeId) -> Parts {
        match *self.parts(ty) {
            [only] => Parts::from_buf_and_len([only; 4], 1),
            [first, second] => Parts::from_buf_and_len([first, second, second, second], 2),
            [first, second, third] => Parts::from_buf_and_len([first, second, third, third], 3),
            ref parts => Parts::from_slice(parts),
        }
    }

    /// Whether anything in `flags` occurs in `ty`.
    #[inline]
    pub fn has(&self, ty: TypeId, flags: Flags) -> bool {
        self.nodes[ty.index()].flags.0 & flags.0 != 0
    }

    /// The nodes of `ty` as a tree, without sharing. The count stops at `u16::MAX`.
    #[inline]
    pub fn written_size(&self, ty: TypeId) -> u16 {
        self.nodes[ty.index()].written_size
    }

    /// How many binders outside `ty` it refers to.
    #[inline]
    pub fn loose(&self, ty: TypeId) -> u32 {
        self.nodes[ty.index()].loose
    }

    #[inline]
    pub fn make(&mut self, head: Head, parts: &[TypeId]) -> TypeId {
        match head {
            Head::Field(label) => self.field(label, parts[0], parts[1]),
            _ => self.intern(head, parts),
        }
    }

    /// Whether two types have the same outermost constructor and as many parts. Quantifiers' names do not count.
    #[inline]
    pub fn same_constructor(&self, left: TypeId, right: TypeId) -> bool {
        let (left, right) = (&self.nodes[left.index()], &self.nodes[right.index()]);
        left.arity == right.arity
            && (left.head == right.head || matches!((left.head, right.head), (Head::Forall(_), Head::Forall(_))))
    }

    pub fn arrow(&mut self, parameter: TypeId, result: TypeId) -> TypeId {
        self.intern(Head::Arrow, &[parameter, result])
    }

    /// `rest` with a new first field of this label.
    pub fn field(&mut self, label: Symbol, ty: TypeId, mut rest: TypeId) -> TypeId {
        let mut earlier: Vec<(Head, TypeId)> = Vec::new();
        while matches!(self.head(rest), Head::Field(other) if other < label) {
            earlier.push((self.head(rest), self.part(rest, 0)));
            rest = self.part(rest, 1);
        }
        self.work += earlier.len() as u64;
        let row = self.intern(Head::Field(label), &[ty, rest]);
        earlier.into_iter().rev().fold(row, |row, (head, ty)| self.intern(head, &[ty, row]))
    }

    /// The row of `fields`, given in any order, followed by `tail`.
    pub fn row(&mut self, mut fields: Vec<(Symbol, TypeId)>, tail: TypeId) -> TypeId {
        fields.sort_by_key(|(label, _)| *label);
        fields.into_iter().rev().fold(tail, |rest, (label, ty)| self.field(label, ty, rest))
    }

    /// A row's fields in sorted order, and what follows them: the empty row, `?` or a variable.
    pub fn fields(&self, mut row: TypeId) -> (Vec<(Symbol, TypeId)>, TypeId) {
        let mut fields: Vec<(Symbol, TypeId)> = Vec::new();
        while let Head::Field(label) = self.head(row) {
            fields.push((label, self.part(row, 0)));
            row = self.part(row, 1);
        }
        (fields, row)
    }

    /// A new type variable, distinct from every other.
    pub fn fresh_rigid(&mut self, name: Symbol, level: u32) -> TypeId {
        let node = self.make_new_leaf(Head::Rigid(RigidId::next(&self.rigids)));
        self.rigids.push(Rigid { name, level, node });
        node
    }

    /// The one that [`Types::fresh_rigid`] makes next.
    pub fn next_rigid(&self) -> RigidId {
        RigidId::next(&self.rigids)
    }

    #[inline(always)]
    pub fn bound_variable(&mut self, index: u32) -> TypeId {
        if let Some(known) = self.bound.get(index as usize) {
            return *known;
        }
        let node = self.intern(Head::Bound(index), &[]);
        self.bound.extend((self.bound.len() == index as usize && !self.is_language()).then_some(node));
        node
    }

    pub fn rigid_name(&self, id: RigidId) -> Symbol {
        self.rigids[id.index()].name
    }

    pub fn rigid_level(&self, id: RigidId) -> u32 {
        self.rigids[id.index()].level
    }

    pub fn add_quantifier(&mut self, name: Symbol) -> QuantifierId {
        let id = QuantifierId::next(&self.quantifiers);
        self.quantifiers.push(name);
        id
    }

    pub fn quantifier_name(&self, id: QuantifierId) -> Symbol {
        self.quantifiers[id.index()]
    }

    #[inline(always)]
    pub(super) fn node(&self, head: Head, parts: &[TypeId]) -> Node {
        let mut flags = Flags::of(head);
        let mut loose = if let Head::Bound(index) = head { index + 1 } else { 0 };
        let mut written_size = 1u16;
        for part in parts {
            let node = &self.nodes[part.index()];
            flags = flags.or(node.flags);
            loose = loose.max(node.loose);
            written_size = written_size.saturating_add(node.written_size);
        }
        if let Head::Forall(_) = head {
            loose = loose.saturating_sub(1);
        }
        let near = match *parts {
            [] => [TypeId(0); NEAR],
            [only] => [only; NEAR],
            [first, second] => [first, second],
            _ => [TypeId(self.parts.len() as u32); NEAR],
        };
        Node { head, flags, written_size, loose, arity: parts.len() as u32, near }
    }

    #[inline(always)]
    pub(super) fn push(&mut self, node: Node, parts: &[TypeId]) -> TypeId {
        self.largest = self.largest.max(node.written_size);
        if parts.len() > NEAR {
            // There are too few for a copy by a call to pay.
            parts.iter().for_each(|part| self.parts.push(*part));
        }
        let id = TypeId::next(&self.nodes);
        if self.young.is_on && node.flags.0 & Flags::EXISTENTIAL.0 != 0 {
            self.young.used += 1;
            if let Some(place) = self.young.places.get(self.young.used - 1) {
                self.nodes[place.index()] = node;
                return *place;
            }
            self.young.places.push(id);
        }
        self.nodes.push(node);
        id
    }

    /// The commonest numbers of parts have code without loops.
    #[inline]
    fn intern(&mut self, head: Head, parts: &[TypeId]) -> TypeId {
        match (self.is_language(), parts) {
            (true, []) => self.make_shared(head, []),
            (true, [first, second]) => self.make_shared(head, [*first, *second]),
            (true, _) => self.make_shared(head, parts),
            (false, [first, second]) => self.make_unique(head, [*first, *second]),
            (false, _) => self.make_unique(head, parts),
        }
    }

    #[inline]
    pub fn make_existential(&mut self, id: ExistentialId) -> TypeId {
        self.make_new_leaf(Head::Existential(id))
    }

    /// A variable that is like no earlier node.
    #[inline(always)]
    fn make_new_leaf(&mut self, head: Head) -> TypeId {
        if self.declared.is_some() { self.intern(head, &[]) } else { self.push(self.node(head, &[]), &[]) }
    }

    #[inline(never)]
    fn make_unique(&mut self, head: Head, parts: impl AsRef<[TypeId]>) -> TypeId {
        let (parts, node) = (parts.as_ref(), self.node(head, parts.as_ref()));
        if let Head::Rigid(id) = head
            && let Some(rigid) = self.rigids.get(id.index())
        {
            return rigid.node;
        }
        // A type with an existential is almost never built twice, so looking for it would be wasted.
        if node.flags.0 & Flags::EXISTENTIAL.0 == 0 {
            let key = |ty: &TypeId| (self.nodes[ty.index()].head, parts_of(&self.nodes[ty.index()], &self.parts));
            let hash = node_hash((head, parts));
            let is_it = |ty: &TypeId| {
                let own = &self.nodes[ty.index()];
                let has_parts = if parts.len() <= NEAR { own.near == node.near } else { key(ty).1 == parts };
                has_parts && own.arity == node.arity && own.head == head
            };
            if let Some(existing) = self.table.find(hash, is_it) {
                return *existing;
            }
            self.table.insert_unique(hash, TypeId::next(&self.nodes), |ty| node_hash(key(ty)));
        }
        let id = self.push(node, parts);
        if self.declared.is_some() {
            self.summarize_later(id);
        }
        id
    }
}

#[inline(always)]
fn node_hash((head, parts): (Head, &[TypeId])) -> u64 {
    let seed = match head {
        Head::Arrow => 1,
        Head::Tuple => 2,
        Head::Forall(quantifier) => u64::from(quantifier.0) << 32 | 3,
        Head::Data(data) => u64::from(data.0) << 32 | 4,
        _ => hash_of(head),
    };
    let mix = |hash: u64, more: u32| (hash.rotate_left(29) ^ u64::from(more)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let hash = parts.iter().fold(mix(seed, 0), |hash, part| mix(hash, part.0));
    hash ^ hash >> 32
}

#[inline(always)]
pub(super) fn parts_of<'a>(node: &'a Node, parts: &'a [TypeId]) -> &'a [TypeId] {
    node.near.get(..node.arity as usize).unwrap_or_else(|| &parts[node.near[0].index()..][..node.arity as usize])
}
