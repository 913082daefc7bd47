//! The states that have been found, in order.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

/// Lists of values, all of one length, in one block of memory.
pub(super) struct Seen {
    width: usize,
    values: Vec<i64>,
    /// The hash and the index of each.
    table: HashTable<(u64, usize)>,
}

impl Seen {
    pub fn new(width: usize) -> Self {
        Self { width, values: Vec::new(), table: HashTable::new() }
    }

    pub fn len(&self) -> usize {
        self.table.len()
    }

    pub fn get(&self, index: usize) -> &[i64] {
        &self.values[index * self.width..][..self.width]
    }

    /// The index of `state`, and whether it is new.
    pub fn insert(&mut self, state: &[i64]) -> (usize, bool) {
        let (hash, next) = (FxBuildHasher.hash_one(state), self.len());
        if let Some(known) = self.table.find(hash, |it| it.0 == hash && self.get(it.1) == state) {
            return (known.1, false);
        }
        self.values.extend_from_slice(state);
        self.table.insert_unique(hash, (hash, next), |it| it.0);
        (next, true)
    }
}
