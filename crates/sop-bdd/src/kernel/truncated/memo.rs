//! The results of recent operations: direct-mapped and lossy.

use sop_core::{Lease, Meter, Stop};

use super::super::{Edge, filled, hash};

const MOST_ENTRIES: usize = 1 << 23;

#[derive(Clone, Copy)]
pub(super) enum Operation {
    Union,
    Subtract,
    Product,
    /// A cut or a cofactor, whose second operand is a number.
    OfOne,
}

/// Two operands of 31 bits and the operation. No first operand is constant, so zeros are no key.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Key([u32; 2]);

/// A family, which is also the result for any higher allowance below `until`.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Found {
    pub(super) sets: Edge,
    pub(super) until: u32,
}

#[derive(Clone, Copy, Debug, Default)]
#[repr(align(16))]
struct Entry {
    key: Key,
    found: Found,
}

#[derive(Debug)]
pub(super) struct Memo {
    /// A power of two of them.
    entries: Vec<Entry>,
    lease: Lease,
}

impl Key {
    #[inline]
    pub(super) fn new(operation: Operation, f: Edge, g: Edge) -> Self {
        let bits = operation as u32;
        Self([f.0 | bits << 31, g.0 | bits >> 1 << 31])
    }
}

impl Memo {
    pub(super) fn new(meter: &Meter) -> Self {
        Self { entries: vec![Entry::default()], lease: meter.empty_lease() }
    }

    #[inline]
    fn position(&self, Key([f, g]): Key) -> usize {
        (hash(f, g, 0) >> 32) as usize & (self.entries.len() - 1)
    }

    #[inline]
    pub(super) fn get(&self, key: Key) -> Option<Found> {
        let entry = &self.entries[self.position(key)];
        (entry.key == key).then_some(entry.found)
    }

    #[inline]
    pub(super) fn insert(&mut self, key: Key, found: Found) {
        let position = self.position(key);
        self.entries[position] = Entry { key, found };
    }

    /// To suit so many nodes, as far as the memory allows.
    pub(super) fn grow(&mut self, nodes: usize, meter: &mut Meter) -> Result<(), Stop> {
        let len = (2 * nodes).next_power_of_two().min(MOST_ENTRIES);
        if len <= self.entries.len() || self.lease.resize(2 * len * size_of::<Entry>()).is_err() {
            return Ok(());
        }
        let old = std::mem::replace(&mut self.entries, filled(Entry::default(), len, meter)?);
        old.into_iter().for_each(|entry| self.insert(entry.key, entry.found));
        self.lease.resize(len * size_of::<Entry>())
    }

    pub(super) fn clear(&mut self) {
        self.entries.fill(Entry::default());
    }
}
