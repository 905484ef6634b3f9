//! The diagram store and the operations on it, after Brace, Rudell and Bryant.
//!
//! Everything here speaks of levels and bare edges. [`Manager`](crate::Manager) adds variables and
//! handles that survive collection.
//!
//! Nodes are only ever appended, and collection keeps their order, so a node's children always
//! come before it. Every whole-diagram pass is therefore a loop, with no recursion.

mod apply;
mod approximate;
mod cache;
mod edge;
mod prefetch;
mod reachable;
mod sift;
mod swap;
mod sweeps;
mod table;
mod truncated;
mod zbdd;

use sop_core::{Meter, Stop};

use crate::tuning::Tuning;
pub(crate) use approximate::Estimates;
use cache::Cache;
pub(crate) use edge::{Edge, Node};
pub(crate) use reachable::Reachable;
pub(crate) use table::NodeTable;
pub(crate) use truncated::Horizon;
pub use truncated::{Extraction, SetStore, Sets};
pub use zbdd::Minimality;
pub(crate) use zbdd::Zbdd;

/// A shared store of reduced ordered diagrams with complement edges.
#[derive(Debug)]
pub(crate) struct Kernel {
    table: NodeTable,
    cache: Cache,
    /// The number of nodes at which the next collection pays.
    collect_at: usize,
    /// The nodes that collections have freed.
    freed: u64,
    tuning: Tuning,
}

impl Kernel {
    pub(crate) fn new(tuning: Tuning, meter: &Meter) -> Self {
        Self {
            table: NodeTable::new(tuning.first_capacity, meter),
            cache: Cache::new(meter),
            collect_at: tuning.first_collection,
            freed: 0,
            tuning,
        }
    }

    /// The number of nodes stored, dead ones and the terminal included.
    pub(crate) fn len(&self) -> usize {
        self.table.nodes().len()
    }

    /// The nodes made so far, without those that sifting made and dropped.
    pub(crate) fn nodes_made(&self) -> u64 {
        self.freed + self.len() as u64
    }

    #[inline]
    pub(crate) fn node(&self, edge: Edge) -> Node {
        self.table.nodes()[edge.index()]
    }

    /// The function's low and high cofactors at a level that is not below its top.
    #[inline]
    pub(crate) fn cofactors(&self, edge: Edge, level: u32) -> (Edge, Edge) {
        self.node(edge).cofactors(edge, level)
    }

    /// The function that is `high` where the level's variable holds, and `low` elsewhere.
    #[inline]
    pub(crate) fn branch(
        &mut self,
        level: u32,
        low: Edge,
        high: Edge,
        meter: &mut Meter,
    ) -> Result<Edge, Stop> {
        if low == high {
            return Ok(low);
        }
        // A stored high edge is never complemented, which makes each function's edge unique.
        let node = Node { level, low: low.signed_like(high), high: high.regular() };
        Ok(self.table.intern(node, meter)?.signed_like(high))
    }

    pub(crate) fn reachable(&self, roots: &[Edge], meter: &mut Meter) -> Result<Reachable, Stop> {
        Reachable::new(self.table.nodes(), roots, meter)
    }

    pub(crate) fn is_due_for_collection(&self) -> bool {
        self.len() >= self.collect_at
    }

    /// Drops every node that `roots` do not reach, and updates them. On a stop, nothing changes.
    pub(crate) fn collect(&mut self, roots: &mut [Edge], meter: &mut Meter) -> Result<(), Stop> {
        // The cache and the index are void afterwards. The index's memory makes room for the marks,
        // and the cache's only if it must.
        self.table.release_spare();
        self.cache.clear(self.len());
        let live = match self.reachable(roots, meter) {
            Err(Stop::Memory) => {
                self.cache.release();
                self.reachable(roots, meter)?
            }
            live => live?,
        };
        self.freed += (self.len() - live.len()) as u64;
        self.table.retain(&live);
        roots.iter_mut().for_each(|root| *root = live.renumbered(*root));
        self.collect_at = self.tuning.first_collection.max(3 * self.len());
        Ok(())
    }

    /// Gives back all memory but the nodes' own. Later operations take again what they need.
    pub(crate) fn release_spare(&mut self) {
        self.cache.release();
        self.table.release_spare();
    }

    /// Collects after an operation ran out of memory, and says whether trying again is worthwhile.
    pub(crate) fn reclaim(&mut self, roots: &mut [Edge], meter: &mut Meter) -> Result<bool, Stop> {
        let before = self.len();
        self.cache.release();
        self.collect(roots, meter)?;
        Ok(self.len() <= before - before / 4)
    }

    /// Moves the booking of all memory to another meter.
    pub(crate) fn rebook(&mut self, meter: &Meter) -> Result<(), Stop> {
        self.release_spare();
        self.table.rebook(meter)?;
        self.cache = Cache::new(meter);
        Ok(())
    }
}

/// A vector of `len` copies, written in stretches so that a stop is not kept waiting.
fn filled<T: Copy>(value: T, len: usize, meter: &mut Meter) -> Result<Vec<T>, Stop> {
    let mut items = Vec::new();
    items.try_reserve_exact(len).map_err(|_| Stop::Memory)?;
    while items.len() < len {
        let stretch = (len - items.len()).min(1 << 16);
        meter.tick(stretch / 16)?;
        items.resize(items.len() + stretch, value);
    }
    Ok(items)
}

/// Hashes three words. The high bits are the best mixed.
#[inline]
fn hash(a: u32, b: u32, c: u32) -> u64 {
    let pair = (u64::from(a) << 32 | u64::from(b)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (pair ^ pair >> 29 ^ u64::from(c) << 8).wrapping_mul(0xBF58_476D_1CE4_E5B9)
}
