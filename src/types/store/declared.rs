//! The table's work for declared forms: summing each node up, and freeing the nodes that a run has left behind.

use std::sync::Arc;

use super::head::{Flags, Head, TypeId};
use super::table::{NEAR, Node, Types, parts_of};
use crate::support::{hash_of, paired};
use crate::syntax::NodeId;
use crate::syntax::grammar::{CategoryId, Signature, Subsets};
use crate::types::summary::{Declared, FreeNames, Summary};

/// How many nodes there were at some time, and how many parts apart from them.
#[derive(Clone, Copy, Debug)]
pub struct Mark(usize, usize);

const NOT_DECLARED: &str = "only a rule set with a signature has declared forms";

#[inline]
fn mix(hash: u32, more: u32) -> u32 {
    (hash.rotate_left(13) ^ more).wrapping_mul(0x9e37_79b1)
}

impl Types {
    /// Lets the table hold the forms of `signature`.
    pub fn declare(&mut self, signature: &Arc<Signature>) {
        self.declared = Some(Box::new(Declared::new(signature.clone())));
        (0..self.nodes.len() as u32).for_each(|id| self.summarize_later(TypeId(id)));
    }

    #[inline]
    pub(in crate::types) fn declared(&self) -> &Declared {
        self.declared.as_ref().expect(NOT_DECLARED)
    }

    #[inline]
    pub(in crate::types) fn declared_mut(&mut self) -> &mut Declared {
        self.declared.as_mut().expect(NOT_DECLARED)
    }

    #[inline]
    pub fn has_signature(&self) -> bool {
        self.declared.is_some()
    }

    /// Whether its nodes are all of declared sorts.
    #[inline]
    pub fn is_language(&self) -> bool {
        self.declared.as_ref().is_some_and(|declared| declared.signature.is_language)
    }

    #[inline]
    pub fn signature(&self) -> &Signature {
        &self.declared().signature
    }

    pub fn shared_signature(&self) -> Arc<Signature> {
        self.declared().signature.clone()
    }

    #[inline]
    pub(in crate::types) fn summary(&self, node: TypeId) -> Summary {
        self.declared().summaries[node.index()]
    }

    /// The part of the program's text that a node was read from.
    #[inline]
    pub fn origin(&self, node: TypeId) -> Option<NodeId> {
        self.summary(node).origin()
    }

    #[inline]
    pub(in crate::types) fn recall(&self, node: TypeId, bit: u8) -> Option<bool> {
        self.declared().summaries[node.index()].subsets.get(bit)
    }

    #[inline]
    pub(in crate::types) fn remember(&mut self, node: TypeId, bit: u8, is_member: bool) {
        self.declared_mut().summaries[node.index()].subsets.set(bit, Some(is_member));
    }

    /// Whether nodes may remember that they hold no redex of this relation. The first to ask is the one that may.
    pub fn claim_stepping(&mut self, relation: u32) -> bool {
        *self.declared_mut().stepping.get_or_insert(relation) == relation
    }

    /// A node of a declared language. It is shared with an equal one that was built lately.
    #[inline(never)]
    pub(super) fn make_shared(&mut self, head: Head, parts: impl AsRef<[TypeId]>) -> TypeId {
        let parts = parts.as_ref();
        let seed = match head {
            Head::Form(form) => form.0,
            Head::Name(name) => !name.serial,
            Head::Integer(integer) => integer.value() as u32 ^ 0x5555_5555,
            _ => 0,
        };
        let slot = parts.iter().fold(mix(1, seed), |hash, part| mix(hash, part.0)) as usize >> 22;
        let recent = self.declared().recent[slot];
        let is_same = |node: &Node| {
            let own = parts_of(node, &self.parts);
            own.len() == parts.len() && paired(parts, own).all(|(a, b)| a == b) && self.has_head(TypeId(recent), head)
        };
        if self.nodes.get(recent as usize).is_some_and(is_same) {
            return TypeId(recent);
        }
        let id = self.make_unshared(head, parts);
        self.declared_mut().recent[slot] = id.0;
        id
    }

    #[inline(always)]
    pub fn make_unshared(&mut self, head: Head, parts: &[TypeId]) -> TypeId {
        let id = self.push(self.node(head, parts), parts);
        self.summarize(id, head, parts);
        id
    }

    /// A node that stands for one place in the program's text.
    pub fn make_at(&mut self, origin: NodeId, head: Head, parts: &[TypeId]) -> TypeId {
        let id = match *parts {
            [] => self.make_unshared(head, &[]),
            _ => self.make_unshared(head, parts),
        };
        self.declared_mut().summaries[id.index()].origin = origin.0 + 1;
        id
    }

    pub fn make_in_place_of(&mut self, old: TypeId, head: Head, parts: &[TypeId]) -> TypeId {
        match self.origin(old) {
            Some(origin) => self.make_at(origin, head, parts),
            None => self.make(head, parts),
        }
    }

    #[inline(never)]
    pub(super) fn summarize_later(&mut self, id: TypeId) {
        self.summarize(id, self.head(id), &self.copy_parts(id));
    }

    #[inline(always)]
    fn summarize(&mut self, id: TypeId, head: Head, parts: &[TypeId]) {
        let declared = self.declared.as_mut().expect(NOT_DECLARED);
        let (mut free, mut binds, mut subsets) = (FreeNames::NONE, false, Subsets::default());
        let mut hash = match head {
            Head::Form(form) => {
                (binds, subsets) = (declared.signature[form].binds, declared.signature[form].subsets);
                mix(2, form.0)
            }
            Head::Name(name) if declared.signature[declared.spelling(name).sort].binds => {
                free = FreeNames::one(name);
                3
            }
            Head::Name(name) => mix(4, name.serial),
            Head::Integer(integer) => {
                subsets = declared.signature.subsets_of_integers;
                mix(mix(5, (integer.value() >> 32) as u32), integer.value() as u32)
            }
            Head::Forall(_) => 6,
            Head::Frame(layer) => mix(7, layer.0),
            Head::Plugged => 8,
            head => hash_of(head) as u32,
        };
        for part in parts {
            let summary = declared.summaries[part.index()];
            hash = mix(hash, summary.hash);
            if !binds {
                free = declared.union(free, summary.free);
            }
        }
        if binds {
            free = self.free_under_binders(id);
        }
        self.declared_mut().summaries.push(Summary { hash, free, origin: 0, subsets });
        if self.has(id, Flags::FORALL) {
            self.discount_binders(id);
        }
    }

    /// The quantifier under which a declared type keeps a bound slot does not make that type polymorphic.
    #[cold]
    fn discount_binders(&mut self, id: TypeId) {
        let Head::Form(form) = self.head(id) else { return };
        let body = |part: TypeId, _| if let Head::Forall(_) = self.head(part) { self.part(part, 0) } else { part };
        let slots = &self.signature()[form].slots;
        let is_polymorphic = slots.iter().zip(self.parts(id)).any(|(slot, part)| {
            let quantifiers = slot.bound_by.iter().filter(|binder| slots[**binder].sort == CategoryId::TYPE_VARIABLE);
            self.has(quantifiers.fold(*part, body), Flags::FORALL)
        });
        if !is_polymorphic {
            self.nodes[id.index()].flags.0 &= !Flags::FORALL.0;
        }
    }

    fn free_under_binders(&mut self, form: TypeId) -> FreeNames {
        let mut all = FreeNames::NONE;
        for slot in 0..self.parts(form).len() {
            let own = self.summary(self.part(form, slot)).free;
            if own != FreeNames::NONE {
                let own = self.without_bound(own, form, slot);
                all = self.declared_mut().union(all, own);
            }
        }
        all
    }

    /// `free` without the names that a form binds in one of its slots.
    #[inline]
    fn without_bound(&mut self, free: FreeNames, form: TypeId, slot: usize) -> FreeNames {
        let Some(own) = self.binding_slots(form).map(|slots| &slots[slot]) else { return free };
        let binder = match own.bound_by[..] {
            [] if !own.is_binder => return free,
            [] => Some(slot),
            [only] if !own.is_binder => Some(only),
            _ => None,
        };
        match binder.map(|binder| self.head(self.part(form, binder))) {
            Some(Head::Name(name)) => self.declared_mut().without(free, name),
            _ => self.bound_in(form, slot).into_iter().fold(free, |free, name| self.declared_mut().without(free, name)),
        }
    }

    pub fn mark(&self) -> Mark {
        Mark(self.nodes.len(), self.parts.len())
    }

    #[inline]
    pub fn made_since(&self, mark: Mark) -> usize {
        self.nodes.len() - mark.0
    }

    /// Whether this number is that of a node.
    pub fn holds(&self, value: u32) -> bool {
        (value as usize) < self.nodes.len()
    }

    pub fn bytes(&self) -> usize {
        self.nodes.len() * (size_of::<Node>() + size_of::<Summary>()) + size_of_val(&self.parts[..])
    }

    /// In a declared language, frees the nodes since `mark` that `roots` do not reach, and renumbers the roots.
    pub fn collect(&mut self, Mark(first, mut next_part): Mark, roots: &mut [TypeId]) {
        const DEAD: u32 = u32::MAX;
        if self.nodes.len() <= first {
            return;
        }
        let mut next_node = first;
        let mut places = vec![DEAD; if roots.is_empty() { 0 } else { self.nodes.len() - first }];
        let young = |node: &TypeId| node.index().checked_sub(first);
        roots.iter().filter_map(young).for_each(|at| places[at] = 0);
        // A node's parts are older than it.
        for at in (0..places.len()).rev() {
            if places[at] != DEAD {
                parts_of(&self.nodes[first + at], &self.parts)
                    .iter()
                    .filter_map(young)
                    .for_each(|part| places[part] = 0);
            }
        }
        let declared = self.declared.as_mut().expect(NOT_DECLARED);
        for at in 0..places.len() {
            if places[at] == DEAD {
                continue;
            }
            let (mut node, moved) = (self.nodes[first + at], |part| young(&part).map_or(part, |at| TypeId(places[at])));
            if node.arity as usize > NEAR {
                for offset in 0..node.arity as usize {
                    self.parts[next_part + offset] = moved(self.parts[node.near[0].index() + offset]);
                }
                (node.near, next_part) = ([TypeId(next_part as u32); NEAR], next_part + node.arity as usize);
            } else if node.arity > 0 {
                node.near = node.near.map(moved);
            }
            (self.nodes[next_node], declared.summaries[next_node]) = (node, declared.summaries[first + at]);
            (places[at], next_node) = (next_node as u32, next_node + 1);
        }
        roots.iter_mut().for_each(|root| *root = young(root).map_or(*root, |at| TypeId(places[at])));
        self.nodes.truncate(next_node);
        self.parts.truncate(next_part);
        declared.summaries.truncate(next_node);
        declared.recent.iter_mut().filter(|recent| **recent as usize >= first).for_each(|recent| *recent = 0);
    }
}
