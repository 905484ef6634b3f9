//! Families of minimal sets within an allowance of cost, as zero-suppressed diagrams.
//!
//! Each variable has a cost, and a set the sum of those. A subset costs no more than its set, so dropping the
//! dear sets at any step changes nothing about the others (after Jung, Han and Ha, "A fast BDD algorithm for large
//! coherent fault trees analysis").
//!
//! The operations loop along the sets without a variable, and recur only into those with it. So their depth is that
//! of the longest set, and past a safe one they end with [`Stop::Truncated`].

mod conjunction;
mod extraction;
mod memo;
mod operations;

use sop_core::{Lease, Lit, Meter, Stop};

use super::{Edge, Node, NodeTable, Reachable};
use crate::{support::Family, tuning::Tuning};
pub(crate) use conjunction::Horizon;
pub use extraction::Extraction;
use memo::Memo;

/// Above any allowance, with room to add two.
const UNLIMITED: u32 = 1 << 30;
/// A cut of a family is remembered for each of at most so many bands of allowances.
const BANDS: u32 = 256;
/// The nodes at which the first collection pays. The tests of other crates must collect too.
const FIRST_COLLECTION: usize = if cfg!(debug_assertions) { 1 << 5 } else { 1 << 20 };

/// A family in a [`SetStore`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sets(Edge);

impl Sets {
    /// No set, which is false.
    pub const NONE: Self = Self(Edge::FALSE);
    /// The empty set alone, which is true.
    pub const EMPTY_SET: Self = Self(Edge::TRUE);
}

/// What is known of a family at a glance.
#[derive(Clone, Copy, Debug)]
struct Extent {
    cheapest: u32,
    dearest: u32,
    last_level: u32,
}

const OF_CONSTANTS: [Extent; 2] = [
    Extent { cheapest: 0, dearest: 0, last_level: 0 },
    Extent { cheapest: UNLIMITED, dearest: 0, last_level: 0 },
];

/// Holds families over variables that are known by their levels.
#[derive(Debug)]
pub struct SetStore {
    costs: Vec<u32>,
    allowance: u32,
    /// The low bits in which the allowances of one band differ.
    band_bits: u32,
    table: NodeTable,
    /// Those of the two constants, and then of each node.
    extents: Vec<Extent>,
    memo: Memo,
    /// The operands that wait for the result without their top variable.
    waiting: Vec<[Edge; 2]>,
    collect_at: usize,
    lease: Lease,
}

impl SetStore {
    /// The highest allowance.
    pub const MOST: u32 = UNLIMITED / 4;

    /// `costs` is by level.
    pub fn new(mut costs: Vec<u32>, allowance: u32, meter: &Meter) -> Self {
        costs.iter_mut().for_each(|cost| *cost = (*cost).min(allowance + 1));
        Self {
            costs,
            allowance,
            band_bits: u32::BITS - (allowance / BANDS).leading_zeros(),
            table: NodeTable::new(Tuning::default().first_capacity, meter),
            extents: OF_CONSTANTS.into(),
            memo: Memo::new(meter),
            waiting: Vec::new(),
            collect_at: FIRST_COLLECTION,
            lease: meter.empty_lease(),
        }
    }

    /// The set of one variable.
    pub fn single(&mut self, level: u32, meter: &mut Meter) -> Result<Sets, Stop> {
        let high = Edge::constant(self.costs[level as usize] <= self.allowance);
        self.split(level, Edge::FALSE, high, meter).map(Sets)
    }

    /// The least cost of a set, which is above any allowance if there is none.
    pub fn cheapest(&self, sets: Sets) -> u32 {
        self.extent(sets.0).cheapest
    }

    /// The minimal unions of a set of each.
    pub fn and(&mut self, f: Sets, g: Sets, meter: &mut Meter) -> Result<Sets, Stop> {
        self.waiting.clear();
        // A set that contains one of the other family is in the result as it is, and absorbs all its unions.
        let f_rest = self.subtract(f.0, g.0, 0, meter)?;
        let g_rest = self.subtract(g.0, f.0, 0, meter)?;
        let f_ready = self.subtract(f.0, f_rest, 0, meter)?;
        let g_ready = self.subtract(g.0, g_rest, 0, meter)?;
        let ready = self.union(f_ready, g_ready, 0, meter)?;
        let unions = self.product(f_rest, g_rest, self.allowance, 0, meter)?.sets;
        self.union(ready, unions, 0, meter).map(Sets)
    }

    /// The minimal sets of both together.
    pub fn or(&mut self, f: Sets, g: Sets, meter: &mut Meter) -> Result<Sets, Stop> {
        self.waiting.clear();
        self.union(f.0, g.0, 0, meter).map(Sets)
    }

    /// Takes a variable out of all sets. One that had it stays only if it contains none of `forbidden`.
    pub fn resolve(
        &mut self,
        f: Sets,
        level: u32,
        forbidden: Sets,
        meter: &mut Meter,
    ) -> Result<Sets, Stop> {
        self.waiting.clear();
        let with = self.cofactor(f.0, level, true, 0, meter)?;
        if with == Edge::FALSE {
            return Ok(f);
        }
        let without = self.cofactor(f.0, level, false, 0, meter)?;
        let allowed = self.subtract(with, forbidden.0, 0, meter)?;
        self.union(without, allowed, 0, meter).map(Sets)
    }

    /// Drops all but `roots`, if that is due, and updates them.
    pub fn collect_if_due(&mut self, roots: &mut [Sets], meter: &mut Meter) -> Result<(), Stop> {
        if self.table.nodes().len() < self.collect_at {
            return Ok(());
        }
        let edges: Vec<Edge> = roots.iter().map(|root| root.0).collect();
        let live = Reachable::new(self.table.nodes(), &edges, meter)?;
        self.table.retain(&live);
        for (new, old) in live.indices().enumerate().skip(1) {
            self.extents[new + 1] = self.extents[old + 1];
        }
        self.extents.truncate(live.len() + 1);
        self.memo.clear();
        roots.iter_mut().for_each(|root| root.0 = live.renumbered(root.0));
        self.collect_at = FIRST_COLLECTION.max(3 * live.len());
        Ok(())
    }

    /// A copy that needs no store. `literal` gives that of a level.
    pub fn family(
        &self,
        Sets(root): Sets,
        literal: impl Fn(u32) -> Lit,
        meter: &mut Meter,
    ) -> Result<Family, Stop> {
        super::zbdd::family(self.table.nodes(), root, literal, meter)
    }

    #[inline]
    fn node(&self, edge: Edge) -> Node {
        self.table.nodes()[edge.index()]
    }

    #[inline]
    fn extent(&self, edge: Edge) -> Extent {
        self.extents[edge.index() + usize::from(edge != Edge::TRUE)]
    }

    /// The sets without and with the variable of a level that is not below the top.
    #[inline]
    fn halves(&self, edge: Edge, level: u32) -> (Edge, Edge) {
        let node = self.node(edge);
        if node.level == level { (node.low, node.high) } else { (edge, Edge::FALSE) }
    }

    #[inline]
    fn split(
        &mut self,
        level: u32,
        low: Edge,
        high: Edge,
        meter: &mut Meter,
    ) -> Result<Edge, Stop> {
        if high == Edge::FALSE {
            return Ok(low);
        } else if self.extents.len() == self.extents.capacity() {
            self.make_room(meter)?;
        }
        let edge = self.table.intern(Node { level, low, high }, meter)?;
        if edge.index() + 1 == self.extents.len() {
            let (without, with, cost) =
                (self.extent(low), self.extent(high), self.costs[level as usize]);
            self.extents.push(Extent {
                cheapest: without.cheapest.min(with.cheapest + cost),
                dearest: without.dearest.max(with.dearest + cost),
                last_level: level.max(without.last_level).max(with.last_level),
            });
        }
        Ok(edge)
    }

    #[cold]
    fn make_room(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        let len = self.extents.len();
        self.lease.resize(2 * len * size_of::<Extent>())?;
        self.extents.try_reserve_exact(len).map_err(|_| Stop::Memory)?;
        self.memo.grow(2 * len, meter)
    }
}
