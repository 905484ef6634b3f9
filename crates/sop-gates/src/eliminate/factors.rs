//! The gates as a product of tiny tables, whose sum over all indices is the probability.
//!
//! Each node has an index for its value. An and-gate has a second one for the conjunction of *some* of
//! its arguments, so that they can be taken in one at a time and in any order.

use sop_core::{Meter, Stop};

use super::and_graph::AndGraph;
use crate::graph::{Op, Ref};

/// Twice a node for its value, and one more for its conjunction.
pub(super) type Index = u32;

pub(super) fn is_conjunction(index: Index) -> bool {
    index % 2 == 1
}

fn value_index(node: usize) -> Index {
    2 * node as Index
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Factor {
    /// An input's probability, by its value.
    Input(Index, u32),
    /// A conjunction of one argument, which is a value or its negation.
    Argument { conjunction: Index, value: Index, is_negated: bool },
    /// A gate's value is the conjunction of all its arguments. Without an index, it is false.
    Gate { conjunction: Index, value: Option<Index> },
}

/// The tables of one case.
#[derive(Default)]
pub(super) struct Factors {
    /// Sorted by their leaves, and where those of each leaf begin.
    pub(super) items: Vec<Factor>,
    starts: Vec<usize>,
    /// The inputs whose values are known, which need no table.
    pub(super) known: Vec<(u32, bool)>,
    /// How many tables have each index. The root's has one more, so that it is never summed out.
    pub(super) totals: Vec<u32>,
    /// The index of the root's value, unless that is known.
    pub(super) root: Option<Index>,
    /// Whether the function is the negation of that value. A known root is false or its negation.
    pub(super) is_negated: bool,
}

impl Factor {
    pub(super) fn indices(self) -> impl Iterator<Item = Index> {
        let [first, second] = match self {
            Self::Input(value, _) => [Some(value), None],
            Self::Argument { conjunction, value, .. } => [Some(value), Some(conjunction)],
            Self::Gate { conjunction, value } => [value, Some(conjunction)],
        };
        first.into_iter().chain(second)
    }

    /// Within a leaf, an input comes right after its use, so that no table has many indices.
    fn rank(self) -> (Index, bool) {
        match self {
            Self::Argument { value, .. } => (value, false),
            Self::Input(value, _) => (value, true),
            Self::Gate { conjunction, .. } => (conjunction - 1, false),
        }
    }
}

impl Factors {
    /// The tables for the case that all of `assumed` hold; `None` if they cannot.
    pub(super) fn new(
        gates: &AndGraph,
        assumed: &[Ref],
        meter: &mut Meter,
    ) -> Result<Option<Self>, Stop> {
        meter.tick(gates.size())?;
        let Some(values) = gates.implied(assumed) else { return Ok(None) };
        let root_value = values[gates.root.node()];
        let mut factors = Self {
            root: root_value.is_none().then_some(value_index(gates.root.node())),
            is_negated: gates.root.is_negated() != (root_value == Some(true)),
            totals: vec![0; 2 * gates.graph.len()],
            ..Self::default()
        };
        let placed = factors.list(gates, &values);
        factors.sort_into_leaves(placed, gates.leaf_count());
        for index in factors.items.iter().flat_map(|factor| factor.indices()).chain(factors.root) {
            factors.totals[index as usize] += 1;
        }
        Ok(Some(factors))
    }

    /// Each table with its leaf, from the root down. It notes the known inputs on the way.
    fn list(&mut self, gates: &AndGraph, values: &[Option<bool>]) -> Vec<(usize, Factor)> {
        let AndGraph { graph, root, homes, .. } = gates;
        let is_false = |arg: &Ref| values[arg.node()] == Some(arg.is_negated());
        let mut placed = Vec::new();
        // For each node that still matters, the leaf of one of its uses.
        let mut used_in = vec![None; graph.len()];
        used_in[root.node()] = Some(homes[root.node()]);
        for node in (1..graph.len()).rev() {
            if let Op::Input(input) = graph.op(node) {
                match (values[node], used_in[node]) {
                    (Some(value), _) => self.known.push((input, value)),
                    (None, Some(leaf)) => {
                        placed.push((leaf, Factor::Input(value_index(node), input)))
                    }
                    (None, None) => {}
                }
                continue;
            }
            let needs_table = match values[node] {
                None => used_in[node].is_some(),
                Some(true) => false,
                // Until an argument is false, that the gate is false constrains the others.
                Some(false) => !graph.args(node).iter().any(is_false),
            };
            if !needs_table {
                continue;
            }
            let conjunction = value_index(node) + 1;
            let value = values[node].is_none().then_some(value_index(node));
            placed.push((homes[node], Factor::Gate { conjunction, value }));
            for (edge, arg) in gates.edges(node).filter(|(_, arg)| values[arg.node()].is_none()) {
                let is_private_input =
                    homes[arg.node()] == edge && graph.args(arg.node()).is_empty();
                let leaf = if is_private_input { homes[node] } else { edge };
                let value = value_index(arg.node());
                placed.push((
                    leaf,
                    Factor::Argument { conjunction, value, is_negated: arg.is_negated() },
                ));
                used_in[arg.node()] = Some(leaf);
            }
        }
        placed
    }

    /// A counting sort.
    fn sort_into_leaves(&mut self, placed: Vec<(usize, Factor)>, leaf_count: usize) {
        let mut next = vec![0; leaf_count + 1];
        placed.iter().for_each(|&(leaf, _)| next[leaf + 1] += 1);
        (1..next.len()).for_each(|leaf| next[leaf] += next[leaf - 1]);
        self.starts = next.clone();
        self.items = placed.iter().map(|&(_, factor)| factor).collect();
        for (leaf, factor) in placed {
            self.items[next[leaf]] = factor;
            next[leaf] += 1;
        }
        for ends in self.starts.windows(2) {
            self.items[ends[0]..ends[1]].sort_unstable_by_key(|factor| factor.rank());
        }
    }

    pub(super) fn of_leaf(&self, leaf: usize) -> impl Iterator<Item = Factor> {
        let ends = self.starts.get(leaf..leaf + 2).unwrap_or(&[0, 0]);
        self.items[ends[0]..ends[1]].iter().copied()
    }
}
