//! Handles to what a renderer owns.

use crate::{Error, Result};

/// Names a field of a renderer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FieldId(pub(crate) u64);

/// Names a view of a renderer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ViewId(pub(crate) u64);

/// Names a pipeline of a renderer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PipelineId(pub(crate) u64);

/// A few things, in the order in which they were added. No key is given out twice.
pub(crate) struct Table<T> {
    kind: &'static str,
    entries: Vec<(u64, T)>,
    next_key: u64,
}

impl<T> Table<T> {
    pub fn new(kind: &'static str) -> Self {
        Self { kind, entries: Vec::new(), next_key: 1 }
    }

    /// The key that the next entry will get.
    pub fn next_key(&self) -> u64 {
        self.next_key
    }

    pub fn insert(&mut self, entry: T) -> u64 {
        self.entries.push((self.next_key, entry));
        self.next_key += 1;
        self.next_key - 1
    }

    fn position(&self, key: u64) -> Result<usize> {
        self.entries.binary_search_by_key(&key, |entry| entry.0).map_err(|_| Error::StaleHandle(self.kind))
    }

    pub fn get(&self, key: u64) -> Result<&T> {
        self.position(key).map(|index| &self.entries[index].1)
    }

    pub fn get_mut(&mut self, key: u64) -> Result<&mut T> {
        self.position(key).map(|index| &mut self.entries[index].1)
    }

    pub fn remove(&mut self, key: u64) -> Result<T> {
        self.position(key).map(|index| self.entries.remove(index).1)
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = (u64, &T)> + Clone {
        self.entries.iter().map(|(key, entry)| (*key, entry))
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.entries.iter_mut().map(|(_, entry)| entry)
    }
}
