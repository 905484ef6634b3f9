//! The state of an undirected branch: the blocks into which its working links join the boundary.
//!
//! Each slot has a byte: the lowest slot of its block, which leads it, and a mark if the block has a terminal.
//! Slots are freed from the top down, so a leader is the last of its block to go. Joining two blocks is a few
//! vector instructions.

use super::{
    currents::Port,
    plan::Join,
    shape::{Leaf, Shape},
    state::{Side, State, by_least_harm, mixed, share_changed, to_detach},
};

const LEADER: u8 = 0x3F;
const MARK: u8 = 0x40;
const FAILED: u8 = 0xFF;

/// The last byte is the status. It is like no slot's, and has some of the bits below.
const OPEN: u8 = 0x80;
/// Within a join: a block with a terminal has left the boundary. All is well if there is no other.
const CLOSED: u8 = 1;
const FAILS: u8 = CLOSED << 1;
/// It prevails over the other two, which mean nothing once either part of a join works.
const WORKS: u8 = 4;
const VOID: u8 = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Partition<const BYTES: usize>([u8; BYTES]);

impl<const BYTES: usize> Partition<BYTES> {
    const STATUS: usize = BYTES - 1;
    /// Every slot is a block by itself.
    const APART: Self = {
        let mut bytes = [OPEN; BYTES];
        let mut slot = 0;
        while slot < Self::STATUS {
            bytes[slot] = slot as u8;
            slot += 1;
        }
        Self(bytes)
    };

    #[inline(always)]
    fn get(&self, slot: usize) -> u8 {
        self.0[slot % BYTES]
    }

    #[inline(always)]
    fn replace(&mut self, old: [u8; 2], new: u8) {
        for own in &mut self.0 {
            let is_old = u8::from((*own == old[0]) | (*own == old[1]));
            *own ^= (*own ^ new) & is_old.wrapping_neg();
        }
    }

    #[inline(always)]
    fn unite(&mut self, a: usize, b: usize) {
        let (a, b) = (self.get(a), self.get(b));
        let united = (a & LEADER).min(b & LEADER) | (a | b) & MARK;
        self.replace([a, b], united);
    }

    #[inline(always)]
    fn mark(&mut self, slot: usize) {
        let block = self.get(slot);
        self.replace([block; 2], block | MARK);
    }

    #[inline(always)]
    fn free(&mut self, slot: usize) {
        let closes = self.get(slot) == slot as u8 | MARK;
        let status = &mut self.0[Self::STATUS];
        *status |= u8::from(closes) << (*status & CLOSED);
        self.0[slot % BYTES] = slot as u8;
    }

    #[inline(always)]
    fn marked_blocks(&self) -> u8 {
        let is_marked_leader = |slot: usize| self.0[slot] == slot as u8 | MARK;
        (0..BYTES).fold(0, |count, slot| count + u8::from(is_marked_leader(slot)))
    }

    /// Keeps only which nodes have failed.
    #[inline(always)]
    fn end(&mut self, status: u8) {
        for (own, apart) in self.0.iter_mut().zip(Self::APART.0) {
            *own = apart | u8::from(*own == FAILED).wrapping_neg();
        }
        self.0[Self::STATUS] = OPEN | status;
    }

    /// Draws the conclusion from its status, where `closed` is that if one block has closed and no other is left.
    #[inline(always)]
    fn settle(&mut self, closed: u8, join: &Join) {
        let status = self.0[Self::STATUS];
        if status == OPEN || status & VOID != 0 {
            return;
        }
        self.end(if status & WORKS != 0 {
            WORKS
        } else if status & FAILS == 0 && join.has_all_terminals && self.marked_blocks() == 0 {
            closed
        } else {
            FAILS
        });
    }

    /// Makes the states void that disagree on whether a node has failed.
    fn require(states: &mut [Self], slot: usize, has_failed: bool) {
        for state in states {
            let disagrees = (state.get(slot) == FAILED) != has_failed;
            state.0[Self::STATUS] |= u8::from(disagrees) * VOID;
        }
    }

    /// Joins each state with what `other` says of one slot.
    #[inline(always)]
    fn take_slot(states: &mut [Self], other: &Self, slot: usize, join: &Join) {
        let byte = other.get(slot);
        if join.shared_fallible >> slot & 1 == 1 {
            Self::require(states, slot, byte == FAILED);
        }
        let leader = usize::from(byte & LEADER);
        if byte == FAILED {
            states.iter_mut().for_each(|state| state.0[slot % BYTES] = FAILED);
        } else if leader != slot {
            // Uniting would wipe out that the leader has failed, before its own turn.
            if join.shared_fallible >> leader & 1 == 1 {
                Self::require(states, leader, false);
            }
            states.iter_mut().for_each(|state| state.unite(leader, slot));
        } else if byte & MARK != 0 && join.terminals >> slot & 1 == 0 {
            states.iter_mut().for_each(|state| state.mark(slot));
        }
        if slot >= join.kept {
            states.iter_mut().for_each(|state| state.free(slot));
        }
    }

    fn is_alone(&self, slot: usize) -> bool {
        self.0.iter().filter(|&&own| own == self.0[slot]).count() == 1
    }

    /// Takes a node out of its block, which keeps its mark.
    fn detach(&mut self, slot: usize, is_terminal: bool) {
        let block = self.0[slot];
        if block == FAILED || self.is_alone(slot) {
            return;
        }
        self.0[slot] = FAILED;
        let heir = self.0.iter().position(|&own| own == block).unwrap_or(slot) as u8;
        self.replace([block; 2], heir | block & MARK);
        self.0[slot] = slot as u8 | if is_terminal { MARK } else { 0 };
    }

    /// A spanning tree of the slots, by Kruskal's rule, from the pairs that it does least harm to join.
    fn to_unite(likely: &[(&Self, f64)], ports: &[Port]) -> Vec<[usize; 2]> {
        let harm = |[a, b]: [usize; 2]| {
            let voltage = (ports[a].potential - ports[b].potential).abs();
            (voltage * share_changed(likely, |state| state.0[a] == state.0[b]), [a, b])
        };
        let pairs = (0..ports.len()).flat_map(|b| (0..b).map(move |a| [a, b]));
        let mut united = Self::APART;
        let is_new = |&[a, b]: &[usize; 2]| {
            let is_new = united.0[a] != united.0[b];
            united.unite(a, b);
            is_new
        };
        by_least_harm(pairs.map(harm).collect()).into_iter().filter(is_new).collect()
    }
}

impl<const BYTES: usize> State for Partition<BYTES> {
    const FORGETS_SINGLY: bool = true;

    fn nothing() -> Self {
        Self::APART
    }

    fn of_leaf(leaf: Leaf, shape: &Shape, failed: u64, connects: bool) -> Self {
        let mut state = Self::APART;
        for (slot, &node) in leaf.nodes().iter().enumerate() {
            if failed >> slot & 1 == 1 {
                state.0[slot] = FAILED;
            } else if shape.is_terminal[node as usize] {
                state.mark(slot);
            }
        }
        if connects {
            state.unite(0, 1);
        }
        state
    }

    #[inline(always)]
    fn print(&self) -> u64 {
        let words = self.0.as_chunks::<8>().0.as_chunks::<2>().0;
        let print = words.iter().fold(0, |print, &[low, high]| {
            mixed(print ^ u64::from_le_bytes(low), u64::from_le_bytes(high))
        });
        mixed(print, 0)
    }

    fn heap_size(&self) -> usize {
        0
    }

    fn outcome(&self) -> Option<bool> {
        let status = self.0[Self::STATUS];
        (status != OPEN).then_some(status & WORKS != 0)
    }

    fn is_reached(&self, slot: usize) -> bool {
        self.0[slot] != FAILED && self.0[slot] & MARK != 0
    }

    #[inline(always)]
    fn is_void(&self) -> bool {
        self.0[Self::STATUS] & VOID != 0
    }

    #[inline]
    fn moved(&self, join: &Join, part: usize) -> Self {
        let slots = &join.slots[part][..];
        let mut moved = Self::APART;
        moved.0[Self::STATUS] = self.0[Self::STATUS];
        for slot in sop_core::support::collections::bits(join.terminals) {
            moved.0[slot % BYTES] |= MARK;
        }
        let mut leaders = [LEADER; 64];
        for (&byte, &slot) in self.0.iter().zip(slots) {
            let leader = &mut leaders[usize::from(byte & LEADER)];
            *leader = slot.min(*leader);
        }
        leaders[usize::from(FAILED & LEADER)] = FAILED;
        for (&byte, &slot) in self.0.iter().zip(slots) {
            moved.0[usize::from(slot) % BYTES] = leaders[usize::from(byte & LEADER)] | byte & MARK;
        }
        moved
    }

    #[inline(always)]
    fn key(&self, slot: usize) -> u8 {
        let byte = self.get(slot);
        // A block's mark is taken in with its leader.
        if usize::from(byte & LEADER) < slot { byte & LEADER } else { byte }
    }

    fn forget(states: &mut [Self], other: &Self, slot: usize, join: &Join) {
        Self::take_slot(states, other, slot, join);
        states.iter_mut().for_each(|state| state.settle(CLOSED, join));
    }

    fn complete(states: &mut [Self], other: &Self, open: usize, join: &Join) {
        (0..open).rev().for_each(|slot| Self::take_slot(states, other, slot, join));
        let status = other.0[Self::STATUS];
        for state in states {
            if status != OPEN {
                state.0[Self::STATUS] |= status;
            }
            if join.has_all_terminals && state.0[Self::STATUS] == OPEN && state.marked_blocks() == 1
            {
                state.end(WORKS);
            }
            state.settle(WORKS, join);
        }
    }

    fn roundings(likely: &[(&Self, f64)], ports: &[Port], side: Side) -> Vec<[usize; 2]> {
        match side {
            Side::Lower => to_detach(likely, ports, Self::is_alone),
            Side::Upper => Self::to_unite(likely, ports),
        }
    }

    fn round(&mut self, [a, b]: [usize; 2], side: Side, join: &Join) {
        match side {
            Side::Lower => self.detach(a, join.terminals >> a & 1 == 1),
            Side::Upper if self.outcome().is_some() || self.0[a].max(self.0[b]) == FAILED => {}
            Side::Upper => self.unite(a, b),
        }
    }

    fn decide(&mut self, outcome: bool) {
        self.end(if outcome { WORKS } else { FAILS });
    }
}
