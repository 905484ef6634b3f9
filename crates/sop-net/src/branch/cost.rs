//! How large a table will be, and how much work a join takes. The figures are fitted to power grids.

use super::{shape::Shape, tree::Contents};

/// The n-th node on a boundary multiplies the states by the first figure plus n times the second, up to the third.
/// That lies between the partitions of a planar network and all partitions.
const GROWTH: (f64, f64, f64) = (2.0, 0.2, 5.0);
/// Further factors for each node, if links have directions and if all nodes can fail.
const FOR_DIRECTIONS: f64 = 1.5;
const FOR_FAILING_NODES: f64 = 1.3;
/// Each terminal in a branch multiplies the states by one plus this for each node on the boundary, but all of them
/// together by at most the other figure for each.
const PER_TERMINAL: f64 = 0.25;
const FOR_ALL_TERMINALS: f64 = 1.5;
/// By how much each node that a join takes off the boundary lowers the pairs that it has to go through.
const SAVING: f64 = 1.8;
/// Making a state of a table costs as much as so many pairs.
const PAIRS_PER_STATE: f64 = 3.0;
/// The work of a pair, and that of any join however small.
const WORK_PER_PAIR: f64 = 0.5;
const WORK_PER_JOIN: f64 = 10.0;
/// Estimates stop growing here, which keeps them finite.
const WIDEST: usize = 100;
const MOST_TERMINALS: usize = 7;

#[derive(Clone, Debug)]
pub(super) struct CostModel {
    /// By the width of the boundary and the number of terminals.
    states: Vec<[f64; MOST_TERMINALS + 1]>,
    /// By the number of nodes that leave.
    shares: Vec<f64>,
}

impl CostModel {
    pub(super) fn of(shape: &Shape) -> Self {
        let share = |flags: &[bool]| {
            flags.iter().filter(|&&flag| flag).count() as f64 / flags.len().max(1) as f64
        };
        let is_directed = shape.source.is_some();
        let further = (1.0 + (FOR_FAILING_NODES - 1.0) * share(&shape.is_fallible))
            * if is_directed { FOR_DIRECTIONS } else { 1.0 };
        // Where every node is a terminal, so is every block.
        let others = 1.0 - share(&shape.is_terminal);
        let growth = |node: usize| further * (GROWTH.0 + GROWTH.1 * node as f64).min(GROWTH.2);
        let of_width = |width: usize| {
            let partitions: f64 = (2..=width).map(growth).product();
            std::array::from_fn(|terminals| {
                let each = (1.0 + PER_TERMINAL * width as f64).powi(terminals as i32);
                let marks = each.min((1.0 + (FOR_ALL_TERMINALS - 1.0) * others).powi(width as i32));
                partitions * marks
            })
        };
        let widths = 0..=WIDEST.min(shape.node_count());
        let saving = if is_directed { 1.0 } else { SAVING };
        let shares = widths.clone().map(|leaving| saving.powi(-(leaving as i32))).collect();
        Self { states: widths.map(of_width).collect(), shares }
    }

    #[inline]
    pub(super) fn states(&self, width: usize, contents: Contents) -> f64 {
        let terminals = (contents.terminals.count_ones() as usize).min(MOST_TERMINALS);
        let by_boundary = self.states[width.min(WIDEST)][terminals];
        // Each leaf at most doubles the states.
        match 1_u64.checked_shl(contents.leaves) {
            Some(outcomes) => by_boundary.min(outcomes as f64),
            None => by_boundary,
        }
    }

    /// In pairs, for tables of so many states.
    #[inline]
    pub(super) fn join(&self, parts: [f64; 2], leaving: usize, result: f64) -> f64 {
        parts[0] * parts[1] * self.shares[leaving.min(WIDEST)] + PAIRS_PER_STATE * result
    }

    pub(super) fn work(pairs: f64) -> f64 {
        WORK_PER_JOIN + WORK_PER_PAIR * pairs
    }
}
