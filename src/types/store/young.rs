//! The newest nodes that mention an existential. Such a node is never shared by hashing, so once the solver is done
//! with it, its place can be used again.

use super::head::{Flags, TypeId};
use super::table::Types;

impl Types {
    /// From now on, a new node that mentions an existential is young.
    pub fn reuse_young_nodes(&mut self) {
        self.keep_young_nodes();
        self.young.is_on = true;
    }

    /// It may be asked of any number.
    #[inline]
    pub fn is_young(&self, ty: TypeId) -> bool {
        self.young.places.first().is_some_and(|first| (first.index()..self.nodes.len()).contains(&ty.index()))
            && self.has(ty, Flags::EXISTENTIAL)
    }

    pub fn free_young_nodes(&mut self) {
        self.young.used = 0;
    }

    pub fn keep_young_nodes(&mut self) {
        self.young.places.drain(..std::mem::take(&mut self.young.used));
    }
}
