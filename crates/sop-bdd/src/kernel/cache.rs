//! The computed cache: direct-mapped and lossy, so a newer result simply replaces an older one.

use sop_core::{Lease, Meter, Stop, support::pages::prefetch};

use super::{Edge, filled};

/// The operands of an if-then-else. A first operand is never constant, so all zeros is no key.
pub(super) type Key = [Edge; 3];

#[derive(Clone, Copy, Debug, Default)]
#[repr(align(16))]
struct Entry {
    key: Key,
    result: Edge,
}

#[derive(Debug)]
pub(super) struct Cache {
    /// A power of two of them.
    entries: Vec<Entry>,
    /// Leaves of a hash as many of its highest bits as tell the entries apart.
    shift: u32,
    /// Insertions left until the size is looked at again.
    patience: usize,
    /// About how many there have been.
    insertions: usize,
    lease: Lease,
}

impl Cache {
    pub(super) fn new(meter: &Meter) -> Self {
        Self {
            entries: vec![Entry::default()],
            shift: 0,
            patience: 0,
            insertions: 0,
            lease: meter.empty_lease(),
        }
    }

    #[inline]
    fn position(&self, [f, g, h]: Key) -> usize {
        // One product is enough where a collision only loses a result.
        let pair = u64::from(f.0) << 32 | u64::from(g.0 ^ h.0.rotate_left(16));
        (pair.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> self.shift) as usize & (self.entries.len() - 1)
    }

    #[inline]
    pub(super) fn get(&self, key: Key) -> Option<Edge> {
        let entry = &self.entries[self.position(key)];
        (entry.key[0] == key[0] && entry.key[1] == key[1] && entry.key[2] == key[2])
            .then_some(entry.result)
    }

    #[inline]
    pub(super) fn prefetch(&self, key: Key) {
        prefetch(&self.entries[self.position(key)]);
    }

    /// Stores a result, and says whether it is time to call [`Cache::adapt`].
    #[inline]
    pub(super) fn insert(&mut self, key: Key, result: Edge) -> bool {
        let position = self.position(key);
        self.entries[position] = Entry { key, result };
        self.patience = self.patience.wrapping_sub(1);
        self.patience == usize::MAX
    }

    /// Grows to suit a store of `nodes` nodes, as far as `largest` and the memory allow.
    ///
    /// Most hits are on recent results, so past the processor's own caches half an entry
    /// for each node is fastest. Many results and few nodes mean that work is being redone.
    #[cold]
    pub(super) fn adapt(
        &mut self,
        nodes: usize,
        largest: usize,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let old_len = self.entries.len();
        self.patience = 2 * old_len;
        self.insertions = self.insertions.saturating_add(2 * old_len);
        let wanted = (nodes / 2)
            .max(nodes.min(1 << 14))
            .max((self.insertions / 32).min(8 * nodes))
            .min(largest);
        let len = (4 * old_len).max(256).min(wanted.next_power_of_two());
        // Asking for twice the room leaves as much again to the nodes, which cannot do without.
        if len <= old_len || self.lease.resize(2 * len * size_of::<Entry>()).is_err() {
            return Ok(());
        }
        let grown = filled(Entry::default(), len, meter);
        let kept_len = if grown.is_ok() { len } else { old_len };
        self.lease.resize(kept_len * size_of::<Entry>())?;
        let old = std::mem::replace(&mut self.entries, grown?);
        self.shift = u64::BITS - len.ilog2();
        self.patience = 2 * len;
        for stretch in old.chunks(1024) {
            meter.tick(stretch.len() / 4)?;
            for entry in stretch {
                let position = self.position(entry.key);
                self.entries[position] = *entry;
            }
        }
        Ok(())
    }

    /// Forgets everything. It keeps a size that suits so many nodes, since work is redone while it grows.
    pub(super) fn clear(&mut self, nodes: usize) {
        if self.entries.len() > 2 * nodes {
            return self.release();
        }
        self.entries.fill(Entry::default());
        self.insertions = 0;
    }

    /// Forgets everything and gives the memory back.
    pub(super) fn release(&mut self) {
        (self.entries, self.patience, self.insertions) = (vec![Entry::default()], 0, 0);
        // Shrinking cannot fail.
        let _ = self.lease.resize(0);
    }
}
