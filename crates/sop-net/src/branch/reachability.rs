//! The state of a branch with directed links: what each node on the boundary reaches within it.
//!
//! A state keeps only what the rest can make use of, so that as many as possible are equal.

use smallvec::{SmallVec, smallvec};
use sop_core::support::collections::bits;

use super::{
    currents::Port,
    plan::Join,
    shape::{Leaf, Shape},
    state::{Side, State, by_least_harm, mixed, share_changed, to_detach},
};

/// In this order, each prevails over those before it in a join.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Open,
    Fails,
    Works,
    Void,
}

/// Sets of slots are bits.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Reachability {
    status: Status,
    failed: u64,
    /// By the source.
    reached: u64,
    /// For each slot, the others that it reaches.
    ahead: SmallVec<[u64; 8]>,
    /// For each terminal that is not reached, the slots that reach it. They are sorted, and none contains another.
    wants: SmallVec<[u64; 2]>,
}

impl Reachability {
    fn ended(status: Status, failed: u64) -> Self {
        Self { status, failed, reached: 0, ahead: SmallVec::new(), wants: SmallVec::new() }
    }

    fn joined(&self, other: &Self, join: &Join) -> Self {
        if (self.failed ^ other.failed) & join.shared_fallible != 0 {
            return Self::ended(Status::Void, 0);
        }
        let failed = (self.failed | other.failed) & ((1 << join.kept) - 1);
        let status = self.status.max(other.status);
        if status != Status::Open {
            return Self::ended(status, failed);
        }
        let mut ahead = [0; 64];
        let ahead = &mut ahead[..join.width];
        for (row, (own, theirs)) in ahead.iter_mut().zip(self.ahead.iter().zip(&other.ahead)) {
            *row = own | theirs;
        }
        // Warshall's closure. Each part is closed already, so a new path turns at nodes that both have.
        for &turn in &join.slots[1] {
            let onward = ahead[usize::from(turn)];
            if onward != 0 {
                ahead.iter_mut().for_each(|row| *row |= onward * (*row >> turn & 1));
            }
        }
        let wants = self.wants.iter().chain(&other.wants).copied();
        Self::reduced(ahead, self.reached | other.reached, wants, failed, join)
    }

    /// The state of a join's result, where `ahead` is transitive.
    fn reduced(
        ahead: &[u64],
        reached: u64,
        all_wants: impl Iterator<Item = u64>,
        failed: u64,
        join: &Join,
    ) -> Self {
        let reached = bits(reached).fold(reached, |all, slot| all | ahead[slot]);
        let mut wants = SmallVec::<[u64; 2]>::new();
        for want in all_wants.filter(|want| want & reached == 0) {
            let leads_there = |&slot: &usize| (ahead[slot] | 1 << slot) & want != 0;
            let want: u64 = bits(join.entrances).filter(leads_there).map(|slot| 1 << slot).sum();
            if want == 0 {
                return Self::ended(Status::Fails, failed);
            } else if wants.iter().all(|&other| other & !want != 0) {
                wants.retain(|other| want & !*other != 0);
                wants.push(want);
            }
        }
        wants.sort_unstable();
        if join.has_all_terminals && wants.is_empty() {
            return Self::ended(Status::Works, failed);
        } else if join.has_source && reached & join.exits == 0 {
            return Self::ended(Status::Fails, failed);
        }
        // What else a node reaches is of no account if it reaches all terminals. The rest has wants of its own for
        // those on the boundary, so they stay.
        let reach_all = wants.iter().fold(u64::MAX, |all, want| all & want);
        let row = |slot: usize| {
            let is_enough = join.has_all_terminals && reach_all >> slot & 1 == 1;
            let useful = if is_enough { join.terminals & join.exits } else { join.exits };
            (ahead[slot] & useful & !reached & !(1 << slot))
                * ((join.entrances & !reached) >> slot & 1)
        };
        let ahead = (0..join.kept).map(row).collect();
        Self { status: Status::Open, failed, reached: reached & join.exits, ahead, wants }
    }

    fn is_alone(&self, slot: usize) -> bool {
        let sets = self.ahead.iter().chain(&self.wants).fold(self.reached, |all, set| all | set);
        sets >> slot & 1 == 0 && self.ahead.get(slot).is_none_or(|&row| row == 0)
    }
}

impl State for Reachability {
    const FORGETS_SINGLY: bool = false;

    fn nothing() -> Self {
        Self::ended(Status::Open, 0)
    }

    fn of_leaf(leaf: Leaf, shape: &Shape, failed: u64, connects: bool) -> Self {
        let mut state = Self::ended(Status::Open, failed);
        state.ahead = smallvec![0; leaf.nodes().len()];
        for (slot, &node) in leaf.nodes().iter().enumerate() {
            if shape.source == Some(node as usize) {
                state.reached |= 1 << slot;
            } else if shape.is_terminal[node as usize] {
                state.wants.push(1 << slot);
            }
        }
        if let (Leaf::Link { is_directed, .. }, true) = (leaf, connects) {
            state.ahead[0] = 1 << 1;
            state.ahead[1] = u64::from(!is_directed);
        }
        state
    }

    fn print(&self) -> u64 {
        let first = mixed(self.reached, self.failed << 2 | self.status as u64);
        self.ahead.iter().chain(&self.wants).fold(first, |print, &set| mixed(print, set))
    }

    fn heap_size(&self) -> usize {
        let spilled = |has_spilled: bool, count: usize| usize::from(has_spilled) * 8 * (count + 2);
        spilled(self.ahead.spilled(), self.ahead.capacity())
            + spilled(self.wants.spilled(), self.wants.capacity())
    }

    fn outcome(&self) -> Option<bool> {
        (self.status != Status::Open).then_some(self.status == Status::Works)
    }

    fn is_reached(&self, slot: usize) -> bool {
        self.reached >> slot & 1 == 1
    }

    fn is_void(&self) -> bool {
        self.status == Status::Void
    }

    fn moved(&self, join: &Join, part: usize) -> Self {
        let slots = &join.slots[part];
        let moved = |set: u64| bits(set).map(|slot| 1 << slots[slot]).sum();
        let mut ahead = smallvec![0; join.width];
        for (&row, &slot) in self.ahead.iter().zip(slots) {
            ahead[usize::from(slot)] = moved(row);
        }
        let wants = self.wants.iter().copied().map(moved).collect();
        let (failed, reached) = (moved(self.failed), moved(self.reached));
        Self { status: self.status, failed, reached, ahead, wants }
    }

    fn key(&self, _: usize) -> u8 {
        0
    }

    fn forget(_: &mut [Self], _: &Self, _: usize, _: &Join) {}

    fn complete(states: &mut [Self], other: &Self, _: usize, join: &Join) {
        states.iter_mut().for_each(|state| *state = state.joined(other, join));
    }

    fn roundings(likely: &[(&Self, f64)], ports: &[Port], side: Side) -> Vec<[usize; 2]> {
        match side {
            Side::Lower => to_detach(likely, ports, Self::is_alone),
            Side::Upper => {
                let harm =
                    |slot| (share_changed(likely, |state| state.is_reached(slot)), [slot; 2]);
                by_least_harm((0..ports.len()).map(harm).collect())
            }
        }
    }

    /// Cuts a node off from the others, or lets the source reach it.
    fn round(&mut self, [slot, _]: [usize; 2], side: Side, join: &Join) {
        let own = 1 << slot;
        if self.status != Status::Open || self.failed & own != 0 {
            return;
        }
        match side {
            Side::Upper => self.reached |= own,
            Side::Lower => {
                self.ahead[slot] = 0;
                self.ahead.iter_mut().for_each(|row| *row &= !own);
                // It keeps what it alone has: the last way out for the source, or in to a terminal.
                let sets = self.wants.iter_mut().chain([&mut self.reached]);
                sets.filter(|set| **set != own).for_each(|set| *set &= !own);
            }
        }
        let wants = self.wants.iter().copied();
        *self = Self::reduced(&self.ahead, self.reached, wants, self.failed, join);
    }

    fn decide(&mut self, outcome: bool) {
        *self = Self::ended(if outcome { Status::Works } else { Status::Fails }, self.failed);
    }
}
