//! The diagram store and the operations on it, after Brace, Rudell and Bryant.
//!
//! Everything here speaks of levels and bare edges. [`Manager`](crate::Manager) adds variables and
//! handles that survive collection.
//!
//! Nodes are only ever appended, and collection keeps their order, so a node's children always
//! come before it. Every whole-diagram pass is therefore a loop, with no recursion.

mod apply;
mod approximate;
mod breadth;
mod cache;
mod combination;
mod edge;
mod reachable;
mod requests;
mod sift;
mod swap;
mod sweeps;
mod table;
mod truncated;
mod zbdd;

use sop_core::{Meter, Stop, support::pages};

use crate::tuning::Tuning;
use apply::Pair;
pub(crate) use approximate::Estimates;
pub(crate) use breadth::{Breadth, Call};
use cache::Cache;
pub(crate) use combination::Combination;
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
    /// A large conjunction that was stopped.
    stopped: Option<Box<Breadth<Pair>>>,
    /// The steps after which a conjunction in a large store goes level by level.
    most_depth_first: u64,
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
            stopped: None,
            most_depth_first: tuning.most_depth_first,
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
    #[inline(always)]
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
        Ok(self.table.intern(Node::standing_for(level, low, high), meter)?.signed_like(high))
    }

    pub(crate) fn reachable(&self, roots: &[Edge], meter: &mut Meter) -> Result<Reachable, Stop> {
        Reachable::new(self.table.nodes(), roots, meter)
    }

    pub(crate) fn is_due_for_collection(&self) -> bool {
        self.len() >= self.collect_at && self.stopped.is_none()
    }

    /// Drops every node that `roots` do not reach, and updates them. On a stop, nothing changes.
    pub(crate) fn collect(&mut self, roots: &mut [Edge], meter: &mut Meter) -> Result<(), Stop> {
        self.stopped = None;
        self.cache.clear(self.len());
        // The cache and the index are void afterwards. They keep their memory unless the marks need it.
        let live = match self.reachable(roots, meter) {
            Err(Stop::Memory) => {
                self.release_spare();
                self.reachable(roots, meter)?
            }
            live => live?,
        };
        self.freed += (self.len() - live.len()) as u64;
        self.table.retain(&live);
        roots.iter_mut().for_each(|root| *root = live.renumbered(*root));
        self.collect_at = self.tuning.first_collection.max(3 * self.len());
        self.table.expect(2 * self.len());
        Ok(())
    }

    /// Gives back all memory but the nodes' own. Later operations take again what they need.
    pub(crate) fn release_spare(&mut self) {
        self.stopped = None;
        self.cache.release();
        self.table.release_spare();
    }

    /// Collects after an operation ran out of memory, and says whether trying again is worthwhile.
    pub(crate) fn reclaim(&mut self, roots: &mut [Edge], meter: &mut Meter) -> Result<bool, Stop> {
        let before = self.len();
        self.cache.release();
        self.collect(roots, meter)?;
        self.release_spare();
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

/// A vector of `len` copies.
fn filled<T: Copy>(value: T, len: usize, meter: &mut Meter) -> Result<Vec<T>, Stop> {
    let mut items = pages::reserved(len)?;
    fill(&mut items, value, len, meter).map(|()| items)
}

/// Adds copies up to `len`, in stretches so that a stop is not kept waiting.
fn fill<T: Copy>(items: &mut Vec<T>, value: T, len: usize, meter: &mut Meter) -> Result<(), Stop> {
    while items.len() < len {
        let stretch = (len - items.len()).min(1 << 16);
        meter.tick(stretch / 16)?;
        items.resize(items.len() + stretch, value);
    }
    Ok(())
}

/// Hashes three words. The high bits are the best mixed.
#[inline]
fn hash(a: u32, b: u32, c: u32) -> u64 {
    let pair = (u64::from(a) << 32 | u64::from(b)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (pair ^ pair >> 29 ^ u64::from(c) << 8).wrapping_mul(0xBF58_476D_1CE4_E5B9)
}
