//! A family of sets of literals, as a graph in which each path to the empty set spells one set.

use sop_core::{Lease, Lit, Meter, Stop};

/// The sets of `without`, and those of `with` joined by `literal`. No set is among both.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Split {
    /// The literal.
    pub literal: Lit,
    /// The position of a family.
    pub without: u32,
    /// The position of a family that has a set.
    pub with: u32,
}

/// Families are known by position. Each comes after its two halves.
#[derive(Debug)]
pub struct Family {
    /// The splits from position 2 on.
    pub(crate) splits: Vec<Split>,
    /// The position of the whole.
    pub root: u32,
    lease: Lease,
}

impl Family {
    /// The family with no set.
    pub const NO_SET: u32 = 0;
    /// The family of the empty set alone.
    pub const EMPTY_SET: u32 = 1;

    /// The family with no set.
    pub fn new(meter: &Meter) -> Self {
        Self { splits: Vec::new(), root: Self::NO_SET, lease: meter.empty_lease() }
    }

    /// The split at a position, unless that is one of the two constants.
    #[inline]
    pub fn get(&self, position: u32) -> Option<Split> {
        position.checked_sub(2).map(|index| self.splits[index as usize])
    }

    /// The least sum of the costs of a set's literals, or `u32::MAX`.
    pub fn cheapest(&self, cost: impl Fn(Lit) -> u32) -> u32 {
        let mut cheapest = vec![u32::MAX, 0];
        for split in &self.splits {
            let with = cheapest[split.with as usize].saturating_add(cost(split.literal));
            cheapest.push(with.min(cheapest[split.without as usize]));
        }
        cheapest[self.root as usize]
    }

    /// Adds a split, and gives the position of its family.
    #[inline]
    pub fn push(&mut self, split: Split, meter: &mut Meter) -> Result<u32, Stop> {
        meter.tick(1)?;
        if split.with == Self::NO_SET {
            return Ok(split.without);
        }
        if self.splits.len() == self.splits.capacity() {
            self.lease.resize(2 * size_of_val(&self.splits[..]))?;
        }
        self.splits.push(split);
        u32::try_from(self.splits.len() + 1).map_err(|_| Stop::Memory)
    }
}
