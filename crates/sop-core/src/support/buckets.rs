//! Grouping items by a small key, by counting.

use crate::{Meter, Stop};

/// Items grouped by key, in their first order within a group.
#[derive(Debug)]
pub struct Buckets<T> {
    items: Vec<T>,
    starts: Vec<usize>,
}

/// Groups `(key, item)` pairs whose keys are below `key_count`.
pub fn buckets<T: Copy + Default>(
    key_count: usize,
    pairs: impl Iterator<Item = (usize, T)> + Clone,
    meter: &mut Meter,
) -> Result<Buckets<T>, Stop> {
    // Counts sit two places on, so that filling leaves each start in its own place.
    let mut starts = vec![0; key_count + 2];
    pairs.clone().try_for_each(|(key, _)| {
        starts[key + 2] += 1;
        meter.tick(1)
    })?;
    for key in 2..starts.len() {
        starts[key] += starts[key - 1];
    }
    let mut items = vec![T::default(); starts[key_count + 1]];
    pairs.into_iter().try_for_each(|(key, item)| {
        items[starts[key + 1]] = item;
        starts[key + 1] += 1;
        meter.tick(1)
    })?;
    Ok(Buckets { items, starts })
}

impl<T> Buckets<T> {
    /// The items with this key.
    #[inline]
    pub fn get(&self, key: usize) -> &[T] {
        &self.items[self.starts[key]..self.starts[key + 1]]
    }

    /// All items, by increasing key.
    pub fn all(&self) -> &[T] {
        &self.items
    }
}
