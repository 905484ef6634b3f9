//! A part of the table of states, which one thread works on at a time. Most states outlast a step, so they stay
//! in their cells, and only those that change are looked up.

use sop_core::support::pages::prefetch;

use super::{plan::Step, state::State, weight::Weight};

/// The cells that are worked on together.
pub(super) const STRETCH: usize = 128;

/// A state, and its mass on the even and on the odd levels.
pub(super) type Cell<S, W> = (S, [W; 2]);

/// Where the search for a state begins: in which of 2 to the `bits` regions, and in which of its cells.
#[derive(Clone, Copy)]
pub(super) struct Homes {
    /// Odd. It changes with each table, or states that come in one table's order would pile up.
    pub(super) salt: u64,
    pub(super) bits: u32,
    pub(super) size: usize,
}

impl Homes {
    #[inline(always)]
    pub(super) fn region<S: State>(self, state: S) -> usize {
        (state.print().wrapping_mul(self.salt) >> 1 >> (63 - self.bits)) as usize
    }

    #[inline(always)]
    pub(super) fn cell<S: State>(self, state: S) -> usize {
        let print = state.print().wrapping_mul(self.salt) << self.bits;
        ((u128::from(print) * self.size as u128) >> 64) as usize
    }
}

pub(super) struct Region<S, W> {
    /// Open addressing. A state whose mass is gone keeps its cell until the table is made anew.
    pub(super) cells: Vec<Cell<S, W>>,
    pub(super) taken: usize,
    /// What has found no room.
    pub(super) spilled: Vec<(S, W)>,
}

/// Room for the work on one stretch.
pub(super) struct Scratch<S, W> {
    /// The cells that have mass, their states, and where those lead without the event and with it.
    live: [u8; STRETCH],
    states: [S; STRETCH],
    targets: [[S; STRETCH]; 2],
    pub(super) moving: [(S, W); 2 * STRETCH + 1],
}

/// What a step has made of a stretch.
pub(super) struct Passed<W> {
    pub(super) states: usize,
    /// How many masses wait in the scratch to be added to other cells.
    pub(super) moving: usize,
    /// What fails, and what works.
    pub(super) ends: [W; 2],
}

impl<S: State, W: Weight> Scratch<S, W> {
    pub(super) fn new() -> Box<Self> {
        Box::new(Self {
            live: [0; STRETCH],
            states: [S::NONE; STRETCH],
            targets: [[S::NONE; STRETCH]; 2],
            moving: [(S::NONE, W::ZERO); 2 * STRETCH + 1],
        })
    }

    /// Takes the masses on side `now` of some cells one step on. Writing every item and counting the wanted ones
    /// needs no branch.
    #[inline(always)]
    pub(super) fn pass<E>(
        &mut self,
        cells: &mut [Cell<S, W>],
        now: usize,
        step: &Step<E>,
        shares: [W; 2],
    ) -> Passed<W> {
        let (now, then) = (now & 1, !now & 1);
        let mut count = 0;
        for (position, cell) in cells.iter().enumerate() {
            self.live[count % STRETCH] = position as u8;
            self.states[count % STRETCH] = cell.0;
            count += usize::from(!cell.1[now].is_zero());
        }
        step.next_of_all(&self.states[..count], &mut self.targets);

        let mut moving = 0;
        let mut ends = [W::ZERO; 2];
        for (at, &position) in self.live[..count].iter().enumerate() {
            let (state, masses) = &mut cells[usize::from(position)];
            let mass = std::mem::replace(&mut masses[now], W::ZERO);
            for (value, share) in shares.into_iter().enumerate() {
                let (target, share) = (self.targets[value][at], mass * share);
                let stays = target == *state;
                masses[then] = masses[then] + share.only_if(stays);
                // A part that fails cannot make the network work.
                let is_end = [target == S::FAILS, value == 1 && target == S::WORKS];
                (0..=value).for_each(|end| ends[end] = ends[end] + share.only_if(is_end[end]));
                self.moving[moving] = (target, share);
                moving += usize::from(!(stays | is_end[0] | is_end[1] | share.is_zero()));
            }
        }
        Passed { states: count, moving, ends }
    }
}

impl<S: State, W: Weight> Region<S, W> {
    /// Adds masses to one side of their cells.
    #[inline(never)]
    pub(super) fn add(&mut self, moving: &[(S, W)], side: usize, homes: Homes) {
        let size = self.cells.len();
        let mut places = [0; STRETCH];
        for moving in moving.chunks(STRETCH) {
            for (place, &(state, _)) in places.iter_mut().zip(moving) {
                *place = homes.cell(state);
                prefetch(&self.cells[*place]);
            }
            for (&(state, mass), mut at) in moving.iter().zip(places) {
                while (self.cells[at].0 != state) & (self.cells[at].0 != S::NONE) {
                    at = if at + 1 == size { 0 } else { at + 1 };
                }
                let cell = &mut self.cells[at];
                let taken = self.taken + usize::from(cell.0 == S::NONE);
                if 3 * taken > 2 * size {
                    self.spilled.push((state, mass));
                } else {
                    self.taken = taken;
                    cell.0 = state;
                    cell.1[side & 1] = cell.1[side & 1] + mass;
                }
            }
        }
    }
}
