//! The order in which tables are joined: a binary tree, and what it costs.

use smallvec::SmallVec;
use sop_core::{Meter, Stop, support::hashing::scatter};

use super::factors::{Factors, Index, is_conjunction};

/// The steps of a plan that take as long as one unit of work.
pub(super) const STEPS_PER_WORK: f64 = 64.0;
/// Making an entry of a table takes about as long as this many multiplications.
const STEPS_PER_ENTRY: f64 = 8.0;

/// A plan in postfix order, which is small and suits any case.
#[derive(Clone, Debug)]
pub(super) struct Shape(Vec<u32>);

const JOIN: u32 = u32::MAX;

/// The indices of a table in order, each with the number of factors within that have it.
type Counted = SmallVec<[(Index, u32); 4]>;

/// The table of a node that is still to be joined.
pub(super) struct Open {
    node: u32,
    pub(super) counted: Counted,
}

pub(super) struct Node {
    /// Two nodes, or the number of a leaf and `JOIN`.
    pub(super) parts: [u32; 2],
    pub(super) indices: Vec<Index>,
    pub(super) cost: f64,
}

/// The last node is the root.
pub(super) struct Plan {
    pub(super) nodes: Vec<Node>,
    /// For each index, a few bits that the annealing uses and clears.
    pub(super) marks: Vec<u8>,
    pub(super) random: u64,
    /// Of the annealing so far.
    pub(super) sweeps: usize,
    scratch: Vec<(Index, u32)>,
}

/// The cost of a join over so many indices, of which so many are conjunctions that both tables have and
/// the result keeps, and so many are the result's.
#[inline]
pub(super) fn join_cost(all: usize, convolved: usize, kept: usize) -> f64 {
    let power = |exponent: usize| f64::from_bits((1023 + exponent.min(900) as u64) << 52);
    power(all + convolved) + STEPS_PER_ENTRY * power(kept)
}

/// Appends the indices of a leaf's table with their counts, and gives their number, unless it has no factor.
fn push_leaf(counted: &mut Vec<(Index, u32)>, leaf: usize, factors: &Factors) -> Option<usize> {
    factors.of_leaf(leaf).next()?;
    let start = counted.len();
    for factor in factors.of_leaf(leaf) {
        factor.indices().for_each(|index| counted.push((index, 1)));
    }
    counted[start..].sort_unstable();
    let (mut end, mut count) = (start, 0);
    for position in start..counted.len() {
        let index = counted[position].0;
        count += 1;
        if counted.get(position + 1).is_none_or(|next| next.0 != index) {
            counted[end] = (index, count);
            end += usize::from(std::mem::take(&mut count) < factors.totals[index as usize]);
        }
    }
    counted.truncate(end);
    Some(end - start)
}

/// Leaves the indices of the join of two tables in `joined`, and gives its cost.
fn merge(
    a: &[(Index, u32)],
    mut b: &[(Index, u32)],
    factors: &Factors,
    joined: &mut Vec<(Index, u32)>,
) -> f64 {
    joined.clear();
    let (mut all, mut convolved) = (a.len() + b.len(), 0);
    for &(index, mut count) in a {
        while let Some((&other, rest)) = b.split_first().filter(|(other, _)| other.0 <= index) {
            b = rest;
            if other.0 == index {
                count += other.1;
                all -= 1;
                convolved +=
                    usize::from(is_conjunction(index) && count < factors.totals[index as usize]);
            } else {
                joined.push(other);
            }
        }
        if count < factors.totals[index as usize] {
            joined.push((index, count));
        }
    }
    joined.extend_from_slice(b);
    join_cost(all, convolved, joined.len())
}

impl Node {
    pub(super) fn is_leaf(&self) -> bool {
        self.parts[1] == JOIN
    }
}

impl Shape {
    /// The value of the whole, where a leaf may have none.
    pub(super) fn fold<C, T>(
        &self,
        context: &mut C,
        leaf: impl Fn(&mut C, usize) -> Result<Option<T>, Stop>,
        join: impl Fn(&mut C, T, T) -> Result<T, Stop>,
    ) -> Result<Option<T>, Stop> {
        let mut stack = Vec::new();
        for &step in &self.0 {
            let value = match step {
                JOIN => match (stack.pop().flatten(), stack.pop().flatten()) {
                    (Some(second), Some(first)) => Some(join(context, first, second)?),
                    (second, first) => first.or(second),
                },
                _ => leaf(context, step as usize)?,
            };
            stack.push(value);
        }
        Ok(stack.pop().flatten())
    }

    /// What its plan for a case would cost. That is asked of many cases, so no plan is made.
    pub(super) fn cost_for(&self, factors: &Factors, meter: &mut Meter) -> Result<f64, Stop> {
        // The tables that wait lie on one stack, each known by its length.
        let mut context = (Vec::new(), Vec::new(), 0.0, meter);
        self.fold(
            &mut context,
            |(stack, _, _, _), leaf| Ok(push_leaf(stack, leaf, factors)),
            |(stack, joined, cost, meter), first: usize, second: usize| {
                meter.tick(1 + (first + second) / 8)?;
                let start = stack.len() - first - second;
                let (a, b) = stack[start..].split_at(first);
                *cost += merge(a, b, factors, joined);
                stack.truncate(start);
                stack.extend_from_slice(joined);
                Ok(joined.len())
            },
        )?;
        Ok(context.2)
    }

    pub(super) fn memory_size(&self) -> usize {
        size_of_val(&self.0[..])
    }
}

impl Plan {
    pub(super) fn empty(factors: &Factors, seed: u64) -> Self {
        Self {
            nodes: Vec::new(),
            marks: vec![0; factors.totals.len()],
            random: scatter(seed) | 1,
            sweeps: 0,
            scratch: Vec::new(),
        }
    }

    /// The plan of a shape for a case, which has no leaf that the shape lacks.
    pub(super) fn new(shape: &Shape, factors: &Factors, meter: &mut Meter) -> Result<Self, Stop> {
        let mut context = (Self::empty(factors, factors.items.len() as u64), meter);
        shape.fold(
            &mut context,
            |(plan, _), leaf| Ok(plan.add_leaf(leaf, factors)),
            |(plan, meter), a, b| plan.add_join(&a, &b, factors, meter),
        )?;
        Ok(context.0)
    }

    /// The node whose indices are in `scratch`.
    fn add(&mut self, parts: [u32; 2], cost: f64) -> Open {
        let indices = self.scratch.iter().map(|&(index, _)| index).collect();
        self.nodes.push(Node { parts, indices, cost });
        Open { node: self.nodes.len() as u32 - 1, counted: Counted::from_slice(&self.scratch) }
    }

    pub(super) fn add_leaf(&mut self, leaf: usize, factors: &Factors) -> Option<Open> {
        self.scratch.clear();
        push_leaf(&mut self.scratch, leaf, factors)?;
        Some(self.add([leaf as u32, JOIN], 0.0))
    }

    pub(super) fn add_join(
        &mut self,
        a: &Open,
        b: &Open,
        factors: &Factors,
        meter: &mut Meter,
    ) -> Result<Open, Stop> {
        meter.tick(4 + (a.counted.len() + b.counted.len()) / 4)?;
        let cost = merge(&a.counted, &b.counted, factors, &mut self.scratch);
        Ok(self.add([a.node, b.node], cost))
    }

    pub(super) fn cost(&self) -> f64 {
        self.nodes.iter().map(|node| node.cost).sum()
    }

    pub(super) fn most_indices(&self) -> usize {
        self.nodes.iter().map(|node| node.indices.len()).max().unwrap_or(0)
    }

    pub(super) fn shape(&self) -> Shape {
        let (mut steps, mut pending) = (Vec::new(), Vec::from_iter(self.nodes.last()));
        while let Some(node) = pending.pop() {
            steps.push(if node.is_leaf() { node.parts[0] } else { JOIN });
            pending.extend(
                node.parts
                    .iter()
                    .filter(|_| !node.is_leaf())
                    .map(|&part| &self.nodes[part as usize]),
            );
        }
        steps.reverse();
        Shape(steps)
    }

    /// The nodes of the graph, by how much of the cost is in joins that have one of their indices.
    pub(super) fn heaviest_signals(&self, meter: &mut Meter) -> Result<Vec<usize>, Stop> {
        meter.tick(self.nodes.len())?;
        let mut weights = vec![0.0; self.marks.len() / 2];
        for node in self.nodes.iter().filter(|node| !node.is_leaf()) {
            let [a, b] = node.parts.map(|part| &self.nodes[part as usize].indices);
            a.iter()
                .chain(b.iter().filter(|index| !a.contains(index)))
                .for_each(|&index| weights[index as usize / 2] += node.cost);
        }
        let mut signals: Vec<usize> =
            (0..weights.len()).filter(|&node| weights[node] > 0.0).collect();
        signals.sort_by(|&a, &b| weights[b].total_cmp(&weights[a]));
        Ok(signals)
    }
}
