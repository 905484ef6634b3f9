//! The probability of each state of one level, in a table that adds up those of equal states.

use std::ops::{Add, Mul};

use sop_core::{
    Lease, Meter, Stop,
    support::{Mass, scatter},
};

use super::state::State;

/// A probability in `f64`, or in double length with an exponent of its own.
pub(super) trait Weight: Copy + Add<Output = Self> + Mul<Output = Self> {
    const ZERO: Self;
    fn from_mass(mass: Mass) -> Self;
    fn to_mass(self) -> Mass;
    fn size(self) -> f64;
}

impl Weight for f64 {
    const ZERO: Self = 0.0;

    fn from_mass(mass: Mass) -> Self {
        mass.rounded()
    }

    fn to_mass(self) -> Mass {
        self.into()
    }

    fn size(self) -> f64 {
        self
    }
}

impl Weight for Mass {
    const ZERO: Self = Self::ZERO;

    fn from_mass(mass: Mass) -> Self {
        mass
    }

    fn to_mass(self) -> Mass {
        self
    }

    fn size(self) -> f64 {
        self.rounded()
    }
}

pub(super) struct Masses<S, W> {
    /// Open addressing. Only the first `size` are in use, and all others are empty.
    cells: Vec<(S, W)>,
    size: usize,
    /// Odd. It changes with each level, or states that come in one level's order would pile up.
    salt: u64,
    lease: Lease,
}

impl<S: State, W: Weight> Masses<S, W> {
    pub(super) fn new(meter: &Meter) -> Self {
        Self { cells: Vec::new(), size: 0, salt: 1, lease: meter.empty_lease() }
    }

    /// Makes room for the successors of so many states. The table must be empty.
    pub(super) fn prepare(&mut self, states: usize, meter: &mut Meter) -> Result<(), Stop> {
        (self.size, self.salt) = (5 * states / 2 + 4, scatter(self.salt) | 1);
        if self.size > self.cells.len() {
            self.lease.resize(self.size.saturating_mul(size_of::<(S, W)>()))?;
            self.cells.try_reserve_exact(self.size - self.cells.len()).map_err(|_| Stop::Memory)?;
        }
        while self.cells.len() < self.size {
            let stretch = (self.size - self.cells.len()).min(1 << 16);
            meter.tick(stretch / 8)?;
            self.cells.resize(self.cells.len() + stretch, (S::NONE, W::ZERO));
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn home(&self, state: S) -> usize {
        ((u128::from(state.print().wrapping_mul(self.salt)) * self.size as u128) >> 64) as usize
    }

    /// Adds masses, each with its state's home.
    #[inline]
    pub(super) fn add_all(&mut self, batch: &[(usize, S, W)]) {
        let cells = &mut self.cells[..self.size];
        // Reading every home first lets the cache misses overlap.
        std::hint::black_box(batch.iter().filter(|&&(home, ..)| cells[home].0 == S::NONE).count());
        for &(mut at, state, mass) in batch {
            while cells[at].0 != state && cells[at].0 != S::NONE {
                at = if at + 1 == cells.len() { 0 } else { at + 1 };
            }
            cells[at] = (state, cells[at].1 + mass);
        }
    }

    /// Empties the table into `states`, whose memory `lease` books.
    pub(super) fn drain_into(
        &mut self,
        states: &mut Vec<(S, W)>,
        lease: &mut Lease,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let (booked, mut count) = (states.capacity(), 0);
        for stretch in self.cells[..self.size].chunks_mut(1 << 12) {
            meter.tick(stretch.len() / 2)?;
            let room = count + stretch.len();
            if room > states.len() {
                lease.resize(booked.max(room).saturating_mul(size_of::<(S, W)>()))?;
                states.resize(room, (S::NONE, W::ZERO));
            }
            // Copying every cell and counting the full ones needs no branch.
            for cell in stretch {
                states[count] = std::mem::replace(cell, (S::NONE, W::ZERO));
                count += usize::from(states[count].0 != S::NONE);
            }
        }
        states.truncate(count);
        Ok(())
    }
}
