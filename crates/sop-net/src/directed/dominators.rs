//! A node *dominates* another if every path from the root to that one passes it. This is the simple form of
//! Lengauer and Tarjan's algorithm, which is nearly linear on rings and chains too.

use std::ops::Range;

use sop_core::{
    Meter, Stop,
    support::collections::{Buckets, buckets},
};

const NONE: usize = usize::MAX;

pub(super) struct Dominators {
    /// The nodes that the root reaches, each after its dominators.
    pub(super) order: Vec<usize>,
    /// The nearest dominator of each other than itself. The root has itself.
    pub(super) parents: Vec<usize>,
    /// Those that a node dominates have a range of numbers, which begins with its own.
    ranges: Vec<Range<usize>>,
}

/// A depth-first search. A node's rank is its place in the order.
struct Search {
    order: Vec<usize>,
    ranks: Vec<usize>,
    /// By rank, the rank from which it was found.
    finders: Vec<usize>,
}

/// The part of the search tree that has been gone through, with its paths compressed. All of it is by rank.
struct Forest {
    ancestors: Vec<usize>,
    /// On the path up to the ancestor, the one with the least semidominator.
    least: Vec<usize>,
    semidominators: Vec<usize>,
    path: Vec<usize>,
}

impl Search {
    fn new(
        root: usize,
        count: usize,
        successors: &Buckets<usize>,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let mut search = Self { order: Vec::new(), ranks: vec![NONE; count], finders: Vec::new() };
        let mut pending = vec![(root, 0)];
        while let Some((node, finder)) = pending.pop() {
            meter.tick(1)?;
            if search.ranks[node] == NONE {
                search.ranks[node] = search.order.len();
                search.order.push(node);
                search.finders.push(finder);
                pending.extend(successors.get(node).iter().map(|&next| (next, search.ranks[node])));
            }
        }
        Ok(search)
    }

    /// By rank, the rank of the nearest dominator.
    fn nearest_dominators(
        &self,
        predecessors: &Buckets<usize>,
        meter: &mut Meter,
    ) -> Result<Vec<usize>, Stop> {
        let count = self.order.len();
        let mut forest = Forest {
            ancestors: vec![NONE; count],
            least: (0..count).collect(),
            semidominators: (0..count).collect(),
            path: Vec::new(),
        };
        let mut nearest = vec![0; count];
        let mut semidominated = vec![Vec::new(); count];
        for rank in (1..count).rev() {
            let before = predecessors.get(self.order[rank]).iter().map(|&node| self.ranks[node]);
            for other in before.filter(|&other| other != NONE) {
                meter.tick(1)?;
                let least = forest.least_above(other);
                forest.semidominators[rank] =
                    forest.semidominators[rank].min(forest.semidominators[least]);
            }
            semidominated[forest.semidominators[rank]].push(rank);
            let finder = self.finders[rank];
            forest.ancestors[rank] = finder;
            for own in std::mem::take(&mut semidominated[finder]) {
                let least = forest.least_above(own);
                nearest[own] = if forest.semidominators[least] < finder { least } else { finder };
            }
        }
        for rank in 1..count {
            if nearest[rank] != forest.semidominators[rank] {
                nearest[rank] = nearest[nearest[rank]];
            }
        }
        Ok(nearest)
    }
}

impl Forest {
    /// Of the path from a node up to its root, without that root, the one with the least semidominator.
    fn least_above(&mut self, start: usize) -> usize {
        let mut at = start;
        while self.ancestors[at] != NONE && self.ancestors[self.ancestors[at]] != NONE {
            self.path.push(at);
            at = self.ancestors[at];
        }
        while let Some(own) = self.path.pop() {
            let above = self.ancestors[own];
            if self.semidominators[self.least[above]] < self.semidominators[self.least[own]] {
                self.least[own] = self.least[above];
            }
            self.ancestors[own] = self.ancestors[above];
        }
        self.least[start]
    }
}

impl Dominators {
    /// For so many nodes, and the ways from one to another.
    pub(super) fn new(
        root: usize,
        count: usize,
        ways: impl Iterator<Item = (usize, usize)> + Clone,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let search = Search::new(root, count, &buckets(count, ways.clone(), meter)?, meter)?;
        let predecessors = buckets(count, ways.map(|(from, to)| (to, from)), meter)?;
        let nearest = search.nearest_dominators(&predecessors, meter)?;
        let order = search.order;
        let mut parents = vec![NONE; count];
        order.iter().zip(nearest).for_each(|(&node, rank)| parents[node] = order[rank]);

        let mut sizes = vec![1; count];
        order[1..].iter().rev().for_each(|&node| sizes[parents[node]] += sizes[node]);
        let mut ranges = vec![0..0; count];
        ranges[root] = 0..1;
        for &node in &order[1..] {
            let start = ranges[parents[node]].end;
            ranges[parents[node]].end += sizes[node];
            ranges[node] = start..start + 1;
        }
        Ok(Self { order, parents, ranges })
    }

    pub(super) fn reaches(&self, node: usize) -> bool {
        self.parents[node] != NONE
    }

    /// A node that is reached dominates itself.
    pub(super) fn dominates(&self, node: usize, other: usize) -> bool {
        self.reaches(other) && self.ranges[node].contains(&self.ranges[other].start)
    }
}

#[cfg(test)]
mod tests {
    use sop_core::{Budget, Meter, support::hashing::scatter};

    use super::Dominators;

    #[test]
    fn a_node_dominates_what_is_lost_without_it() {
        const COUNT: usize = 14;
        for seed in 0..300 {
            let draw = |salt: u64| scatter(scatter(seed) ^ salt) as usize % COUNT;
            let ways: Vec<_> =
                (0..16 + seed % 16).map(|way| (draw(2 * way), draw(2 * way + 1))).collect();
            let reached_without = |gone: usize| {
                let mut reached: Vec<bool> =
                    (0..COUNT).map(|node| node == 0 && gone != 0).collect();
                for &(from, to) in ways.iter().cycle().take(COUNT * ways.len()) {
                    reached[to] |= reached[from] && to != gone;
                }
                reached
            };
            let meter = &mut Meter::start(&Budget::new());
            let found = Dominators::new(0, COUNT, ways.iter().copied(), meter).unwrap();
            let reached = reached_without(COUNT);
            for node in 0..COUNT {
                for (other, is_left) in reached_without(node).into_iter().enumerate() {
                    assert_eq!(found.dominates(node, other), reached[other] && !is_left, "{seed}");
                }
            }
        }
    }
}
