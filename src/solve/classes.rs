//! ena's union-find table. Its undo log is kept apart, since only then can the newest keys be dropped.

use ena::snapshot_vec::UndoLog;
use ena::undo_log::{Rollback, Snapshots, VecLog};
use ena::unify::{Delegate, NoError, UnificationTableStorage, UnifyKey, UnifyValue};

pub(super) use ena::undo_log::Snapshot;

#[derive(Debug)]
pub(super) struct Classes<K: UnifyKey> {
    storage: UnificationTableStorage<K>,
    log: VecLog<UndoLog<Delegate<K>>>,
}

impl<K: UnifyKey> Default for Classes<K> {
    fn default() -> Self {
        Classes { storage: Default::default(), log: Default::default() }
    }
}

impl<K: UnifyKey<Value: UnifyValue<Error = NoError> + Copy>> Classes<K> {
    pub fn count(&self) -> usize {
        self.storage.len()
    }

    pub fn reserve(&mut self, keys: usize) {
        self.storage.with_log(&mut self.log).reserve(keys);
    }

    #[inline]
    pub fn add(&mut self, value: K::Value) -> K {
        self.storage.with_log(&mut self.log).new_key(value)
    }

    #[inline(always)]
    pub fn get(&mut self, key: K) -> K::Value {
        match self.storage.try_probe_value(key) {
            Some(value) => *value,
            None => self.storage.with_log(&mut self.log).probe_value(key),
        }
    }

    #[inline]
    pub fn update(&mut self, key: K, value: K::Value) {
        self.storage.with_log(&mut self.log).union_value(key, value);
    }

    #[inline]
    pub fn join(&mut self, first: K, second: K) {
        self.storage.with_log(&mut self.log).union(first, second);
    }

    /// Keeps the first `count` keys. None of them may be joined to a later one, and no snapshot may be open.
    pub fn truncate(&mut self, count: usize) {
        (count..self.count()).rev().for_each(|key| self.storage.reverse(UndoLog::NewElem(key)));
    }

    #[inline]
    pub fn snapshot(&mut self) -> Snapshot {
        self.log.start_snapshot()
    }

    #[inline]
    pub fn roll_back(&mut self, snapshot: Snapshot) {
        self.log.rollback_to(|| &mut self.storage, snapshot);
    }

    #[inline]
    pub fn commit(&mut self, snapshot: Snapshot) {
        self.log.commit(snapshot);
    }
}
