//! The order in which tables are joined: a binary tree, and what it costs.

use std::{cmp::Reverse, collections::BinaryHeap};

use sop_core::{Meter, Stop, support::scatter};

use super::factors::{Factors, Index, is_conjunction};

/// Making an entry of a table takes about as long as this many multiplications.
const STEPS_PER_ENTRY: f64 = 8.0;
/// Past this many indices a table is hopeless, and the first plan no longer chooses with care.
const HOPELESS: usize = 150;

/// A plan in postfix order, which is small and suits any case.
#[derive(Clone, Debug)]
pub(super) struct Shape(Vec<u32>);

const JOIN: u32 = u32::MAX;

/// The indices of a table in order, each with the number of factors within that have it.
type Counted = Vec<(Index, u32)>;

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
}

/// The cost of a join over so many indices, of which so many are conjunctions that both tables have and
/// the result keeps, and so many are the result's.
#[inline]
pub(super) fn join_cost(all: usize, convolved: usize, kept: usize) -> f64 {
    let power = |exponent: usize| f64::from_bits((1023 + exponent.min(900) as u64) << 52);
    power(all + convolved) + STEPS_PER_ENTRY * power(kept)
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

    pub(super) fn memory_size(&self) -> usize {
        size_of_val(&self.0[..])
    }
}

impl Plan {
    fn empty(factors: &Factors, seed: u64) -> Self {
        Self { nodes: Vec::new(), marks: vec![0; factors.totals.len()], random: scatter(seed) | 1 }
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

    fn add(&mut self, parts: [u32; 2], counted: Counted, cost: f64) -> (u32, Counted) {
        self.nodes.push(Node {
            parts,
            indices: counted.iter().map(|&(index, _)| index).collect(),
            cost,
        });
        (self.nodes.len() as u32 - 1, counted)
    }

    fn add_leaf(&mut self, leaf: usize, factors: &Factors) -> Option<(u32, Counted)> {
        factors.of_leaf(leaf).next()?;
        let mut all: Vec<Index> =
            factors.of_leaf(leaf).flat_map(|factor| factor.indices()).collect();
        all.sort_unstable();
        let counted = all.chunk_by(|a, b| a == b).map(|same| (same[0], same.len() as u32));
        Some(self.add(
            [leaf as u32, JOIN],
            counted.filter(|&(index, count)| count < factors.totals[index as usize]).collect(),
            0.0,
        ))
    }

    fn add_join(
        &mut self,
        a: &(u32, Counted),
        b: &(u32, Counted),
        factors: &Factors,
        meter: &mut Meter,
    ) -> Result<(u32, Counted), Stop> {
        meter.tick(4 + (a.1.len() + b.1.len()) / 4)?;
        let (mut counted, mut all, mut convolved) =
            (Vec::with_capacity(a.1.len() + b.1.len()), a.1.len(), 0);
        let mut rest = &b.1[..];
        for &(index, mut count) in &a.1 {
            while let Some(&(other, more)) = rest.first().filter(|other| other.0 <= index) {
                rest = &rest[1..];
                if other == index {
                    count += more;
                    convolved += usize::from(
                        is_conjunction(index) && count < factors.totals[index as usize],
                    );
                } else {
                    counted.push((other, more));
                    all += 1;
                }
            }
            counted.extend((count < factors.totals[index as usize]).then_some((index, count)));
        }
        counted.extend(rest);
        let cost = join_cost(all + rest.len(), convolved, counted.len());
        Ok(self.add([a.0, b.0], counted, cost))
    }

    /// A first plan: again and again, all tables are joined that have the index with the fewest
    /// neighbours.
    pub(super) fn greedy(
        factors: &Factors,
        leaf_count: usize,
        seed: u64,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let mut plan = Self::empty(factors, seed);
        let mut tables: Vec<Option<(u32, Counted)>> =
            (0..leaf_count).filter_map(|leaf| plan.add_leaf(leaf, factors)).map(Some).collect();
        let mut holders = vec![Vec::new(); factors.totals.len()];
        for (position, (_, counted)) in tables.iter().flatten().enumerate() {
            counted.iter().for_each(|&(index, _)| holders[index as usize].push(position));
        }
        let tie = |index: usize| scatter(scatter(seed) ^ index as u64) as u16;
        // A key may be too low, and is corrected when it comes up.
        let mut queue: BinaryHeap<_> =
            (0..holders.len()).map(|index| Reverse((0, tie(index), index))).collect();
        let mut keys = vec![0; holders.len()];
        while let Some(Reverse((key, _, index))) = queue.pop().filter(|first| first.0.0 < HOPELESS)
        {
            holders[index].retain(|&table| tables[table].is_some());
            if key != keys[index] || holders[index].len() < 2 {
                continue;
            }
            let mut neighbours: Vec<Index> = holders[index]
                .iter()
                .flat_map(|&table| &tables[table])
                .flat_map(|table| &table.1)
                .map(|own| own.0)
                .collect();
            meter.tick(4 + neighbours.len())?;
            neighbours.sort_unstable();
            neighbours.dedup();
            if neighbours.len() > key {
                keys[index] = neighbours.len();
                queue.push(Reverse((neighbours.len(), tie(index), index)));
                continue;
            }
            let mut group: Vec<_> =
                holders[index].iter().filter_map(|&table| tables[table].take()).collect();
            group.sort_by_key(|table| table.1.len());
            let joined = plan.add_chain(group, factors, meter)?;
            if let Some((_, counted)) = &joined {
                for other in counted.iter().map(|own| own.0 as usize) {
                    holders[other].push(tables.len());
                    keys[other] = counted.len();
                    queue.push(Reverse((counted.len(), tie(other), other)));
                }
            }
            tables.push(joined);
        }
        plan.add_chain(tables.into_iter().flatten().collect(), factors, meter)?;
        Ok(plan)
    }

    fn add_chain(
        &mut self,
        tables: Vec<(u32, Counted)>,
        factors: &Factors,
        meter: &mut Meter,
    ) -> Result<Option<(u32, Counted)>, Stop> {
        let mut lease = meter.empty_lease();
        let mut held = 0;
        tables.into_iter().try_fold(None, |before: Option<(u32, Counted)>, table| {
            held += before.as_ref().map_or(0, |before| 4 * before.1.len());
            lease.resize(held)?;
            Ok(Some(match before {
                Some(before) => self.add_join(&before, &table, factors, meter)?,
                None => table,
            }))
        })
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
