//! Seals, and their reuse.
//!
//! A cast of a compound type puts its seal into the tables of types and coercions, which never shrink. So once many
//! seals are there, the machine looks for those that nothing refers to any more and hands them out again. Nobody can
//! tell such a seal from a fresh one, and its coercions are already built.

use super::coercion::CoercionId;
use super::state::{Machine, SLACK};
use super::value::{Kind, Value};
use crate::eval::outcome::{Outcome, Step};
use crate::eval::runtime_types::rigid_variables;
use crate::support::{Arrange, CollectVec, Set};
use crate::types::{Head, TypeId};

/// A search reads the whole heap, so each of these many words allows one more seal.
const WORDS_PER_SEAL: usize = 256;

impl Machine<'_, '_> {
    pub(super) fn fresh_seal(&mut self) -> Step<Value> {
        if let Some(seal) = self.seals.free.pop() {
            return Ok(Value::bare(Kind::SEAL.tag(seal)));
        }
        self.seals.last = self.seals.last.checked_add(1).ok_or_else(|| {
            let message = "the program has used up its three billion seals".to_owned();
            Box::new(Outcome::Limit { message, flag: "--polymorphism" })
        })?;
        Ok(Value::bare(Kind::SEAL.tag(self.seals.last)))
    }

    /// A seal gets a type only here, so one that no cast of a compound type sees leaves nothing in the tables.
    pub(super) fn seal_type(&mut self, seal: u32) -> TypeId {
        if self.seals.in_tables.insert(seal) && self.seals.in_tables.len() > self.seals.search_at {
            self.seals.is_search_due = true;
            self.heap.demand_major_collection();
        }
        self.coercions.types.seal(seal)
    }

    /// Finds the free seals if that is due, and no Rust code is in the middle of a cast that could hold one.
    pub(super) fn free_seals(&mut self) {
        if !std::mem::take(&mut self.seals.is_search_due) {
            return;
        }
        if self.native_depth > 0 {
            self.seals.search_at += self.seals.search_at / 2;
            return;
        }
        let mut live: Set<u32> = Set::default();
        let mut types: Vec<TypeId> = Vec::new();
        let mut coercions: Set<CoercionId> = self.frames.waiting().iter().map(|frame| frame.pending).collect();
        let places = [&self.stack, &self.globals, self.heap.words()];
        for value in places.into_iter().flatten() {
            match value.kind() {
                Kind::SEAL | Kind::SEALED => drop(live.insert(value.detail())),
                Kind::TAGGED => types.push(TypeId(value.detail())),
                Kind::DELAYED => drop(coercions.insert(CoercionId(value.detail()))),
                Kind::PROXY | Kind::REFERENCE_PROXY => coercions.extend(<[_; 2]>::from(self.heap.coercions_of(*value))),
                _ => {}
            }
        }
        types.extend(self.coercions.types_in(coercions.into_iter().collect_vec()));
        for variable in rigid_variables(&self.coercions.types.table, types) {
            if let Head::Rigid(seal) = self.coercions.types.head(variable) {
                live.insert(seal.0);
            }
        }
        self.seals.free = self.seals.in_tables.difference(&live).copied().collect_vec();
        self.seals.free.arrange_by(|seal| std::cmp::Reverse(*seal));
        let words: usize = places.iter().map(|place| place.len()).sum();
        self.seals.search_at = 2 * live.len() + SLACK + words / WORDS_PER_SEAL;
    }
}
