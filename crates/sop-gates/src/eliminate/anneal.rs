//! Improving a plan by simulated annealing, as Kalachev, Panteleev and Yung do for tensor networks.
//!
//! A move rotates two joins: (`stays` with `leaves`) with `enters` becomes (`stays` with `enters`) with
//! `leaves`. No other table changes, so it is judged by the ratio of the costs of those two joins alone.

use sop_core::{Meter, Stop};

use super::{
    factors::{Index, is_conjunction},
    plan::{Plan, join_cost},
};

/// A move that multiplies the cost by r is taken with probability r to the minus coldness. That rises evenly
/// between these two during an annealing.
const COLDNESS: (f64, f64) = (1.5, 15.5);
/// The random ratios that a move is held against are drawn from so many quantiles.
const QUANTILES: usize = 64;
const WORK_FOR_RATIOS: usize = 32;
/// Of a linear congruential generator, whose high bits are used.
const MULTIPLIER: u64 = 0xD134_2543_DE82_EF95;
/// So many indices of a table take one unit of work in a move.
const INDICES_PER_WORK: usize = 6;
/// Nearly all joins are of less than this cost, and next to none of the whole. They move in one of so many sweeps,
/// and passing over so many takes one unit of work.
const LIGHT: f64 = 1024.0;
const SWEEPS_FOR_LIGHT: usize = 16;
const NODES_PER_WORK: usize = 32;

/// The bits of an index's mark: which tables of a rotation have it.
const IN_STAYS: u8 = 1;
const IN_LEAVES: u8 = 2;
const IN_OUTER: u8 = 4;

/// The nodes of a move. `inner` is a part of `outer`.
#[derive(Clone, Copy)]
struct Rotation {
    outer: usize,
    inner: usize,
    /// Which part of `outer` enters the inner join, and which part of `inner` leaves it.
    entering_side: usize,
    leaving_side: usize,
}

/// The indices that the two tables of a join have in common, and the conjunctions among those that its
/// result keeps.
#[derive(Default)]
struct Overlap {
    shared: usize,
    convolved: usize,
}

impl Overlap {
    /// It has no branch, since the outcomes are as good as random.
    #[inline(always)]
    fn count(&mut self, index: Index, is_shared: bool, is_kept: bool) {
        self.shared += usize::from(is_shared);
        self.convolved += usize::from(is_shared & is_kept & is_conjunction(index));
    }
}

impl Plan {
    /// At most about the work of one sweep.
    pub(super) fn sweep_work(&self) -> usize {
        self.nodes.len() + 1
    }

    /// Tries a move at each join that is due. `stage` runs from 0 to 1 during an annealing.
    pub(super) fn sweep(&mut self, stage: f64, meter: &mut Meter) -> Result<(), Stop> {
        let coldness = COLDNESS.0 + (COLDNESS.1 - COLDNESS.0) * stage;
        let allowed_ratios: [f64; QUANTILES] = std::array::from_fn(|quantile| {
            ((quantile as f64 + 0.5) / QUANTILES as f64).powf(-1.0 / coldness)
        });
        let mut scratch = Vec::new();
        self.sweeps += 1;
        // A small plan has hardly a move to make, and finding the ratios is then most of its sweep.
        meter.tick(WORK_FOR_RATIOS.max(self.nodes.len() / NODES_PER_WORK))?;
        for outer in 0..self.nodes.len() {
            let node = &self.nodes[outer];
            let rests =
                (node.cost < LIGHT) & !(outer + self.sweeps).is_multiple_of(SWEEPS_FOR_LIGHT);
            if node.is_leaf() | rests {
                continue;
            }
            meter.tick(1 + self.nodes[outer].indices.len() / INDICES_PER_WORK)?;
            self.random = self.random.wrapping_mul(MULTIPLIER).wrapping_add(1);
            let bits = (self.random >> 48) as usize;
            if let Some(rotation) = self.rotation(outer, bits & 1, bits >> 1 & 1) {
                self.try_rotation(rotation, allowed_ratios[(bits >> 2) % QUANTILES], &mut scratch);
            }
        }
        Ok(())
    }

    /// The rotation with the join on one side of `outer`, or on the other if that is a leaf.
    #[inline]
    fn rotation(&self, outer: usize, side: usize, staying_side: usize) -> Option<Rotation> {
        let part = |side: usize| self.nodes[outer].parts[side] as usize;
        let side = side ^ usize::from(self.nodes[part(side)].is_leaf());
        let rotation = Rotation {
            outer,
            inner: part(side),
            entering_side: side ^ 1,
            leaving_side: staying_side ^ 1,
        };
        (!self.nodes[rotation.inner].is_leaf()).then_some(rotation)
    }

    #[inline]
    fn try_rotation(&mut self, rotation: Rotation, allowed_ratio: f64, scratch: &mut Vec<Index>) {
        let Rotation { outer, inner, entering_side, leaving_side } = rotation;
        let ([inner_cost, outer_cost], kept) = self.costs_after(rotation, scratch);
        let nodes = &mut self.nodes;
        if inner_cost + outer_cost > (nodes[inner].cost + nodes[outer].cost) * allowed_ratio {
            return;
        }
        let enters = nodes[outer].parts[entering_side];
        nodes[outer].parts[entering_side] =
            std::mem::replace(&mut nodes[inner].parts[leaving_side], enters);
        nodes[inner].cost = inner_cost;
        nodes[outer].cost = outer_cost;
        nodes[inner].indices.clear();
        nodes[inner].indices.extend_from_slice(&scratch[..kept]);
    }

    /// The costs of the inner and the outer join after a rotation, and how many indices the inner one's result
    /// keeps. Those are left at the start of `kept`.
    #[inline]
    fn costs_after(&mut self, rotation: Rotation, kept: &mut Vec<Index>) -> ([f64; 2], usize) {
        let Self { nodes, marks, .. } = self;
        let part = |join: usize, side: usize| &nodes[nodes[join].parts[side] as usize].indices[..];
        let stays = part(rotation.inner, rotation.leaving_side ^ 1);
        let leaves = part(rotation.inner, rotation.leaving_side);
        let enters = part(rotation.outer, rotation.entering_side);
        let result = &nodes[rotation.outer].indices[..];
        for (indices, bit) in [(stays, IN_STAYS), (leaves, IN_LEAVES), (result, IN_OUTER)] {
            indices.iter().for_each(|&index| marks[index as usize] |= bit);
        }

        kept.resize(stays.len() + enters.len() + 1, 0);
        let mut kept_count = 0;
        let mut inner = Overlap::default();
        let mut outer = Overlap::default();
        let mut visit = |index: Index, is_repeated: bool| {
            let mark = marks[index as usize];
            let is_needed_later = mark & (IN_LEAVES | IN_OUTER) != 0;
            kept[kept_count] = index;
            kept_count += usize::from(!is_repeated & is_needed_later);
            inner.count(index, is_repeated, is_needed_later);
            outer.count(index, !is_repeated & (mark & IN_LEAVES != 0), mark & IN_OUTER != 0);
        };
        stays.iter().for_each(|&index| visit(index, false));
        enters.iter().for_each(|&index| visit(index, marks[index as usize] & IN_STAYS != 0));
        for indices in [stays, leaves, result] {
            indices.iter().for_each(|&index| marks[index as usize] = 0);
        }

        let inner_cost =
            join_cost(stays.len() + enters.len() - inner.shared, inner.convolved, kept_count);
        let outer_cost =
            join_cost(kept_count + leaves.len() - outer.shared, outer.convolved, result.len());
        ([inner_cost, outer_cost], kept_count)
    }
}
