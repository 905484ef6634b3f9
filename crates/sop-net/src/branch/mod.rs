//! Dynamic programming over a branch decomposition.
//!
//! The links are the leaves of a binary tree. Each branch has a table: the probability of each way in which its
//! links can connect the nodes that it has in common with the rest. A parent's table is the join of its parts'.
//! The frontier method is the case where one part is always a single link; a tree can also meet the branches of a
//! network where they meet, which keeps the boundaries of a power grid several times narrower.

mod attempt;
mod bounding;
mod cost;
#[cfg(feature = "big-numbers")]
mod counting;
mod currents;
mod exact;
mod join;
mod minor;
mod outside;
mod partition;
mod pass;
mod plan;
mod reachability;
mod reverse;
mod rounding;
mod search;
mod shape;
mod sharded;
mod stage;
mod state;
mod table;
#[cfg(test)]
mod tests;
mod tree;
mod weights;

pub(crate) use bounding::Bounding;
#[cfg(feature = "big-numbers")]
pub(crate) use counting::count;
pub(crate) use exact::{Exact, Problem};
pub(crate) use outside::reached;
pub(crate) use plan::TOO_WIDE;
pub(crate) use search::Search;
pub(crate) use shape::Shape;
pub(crate) use stage::assemble;

pub(crate) const NAME: &str = "decomposition";

/// Thresholds, which tests shrink.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tuning {
    /// A piece of a large join has about so many pairs, so that its sums stay in the cache.
    pub(crate) piece_pairs: usize,
    /// The states of a table in the first passes for bounds.
    pub(crate) first_states: usize,
    /// The work allowed for the first narrowed network.
    pub(crate) first_work_per_leaf: f64,
    /// A block of up to so much work has a small circuit.
    pub(crate) most_work_in_circuit: f64,
}

impl Tuning {
    pub(crate) const USUAL: Self = Self {
        piece_pairs: 1 << 14,
        first_states: 32,
        first_work_per_leaf: 200.0,
        most_work_in_circuit: 2e4,
    };
}
