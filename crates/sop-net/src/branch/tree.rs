//! A branch decomposition: a binary tree whose leaves are the links, and the nodes that can fail.
//!
//! The *boundary* of a branch is the set of nodes that it has in common with the rest. The tree is begun by
//! taking out the node that brings the fewest pairs of its neighbours together (min-fill), again and again, and judged by an estimate of its work.

use std::{cmp::Reverse, collections::BinaryHeap};

use hashbrown::HashMap;
use smallvec::SmallVec;
use sop_core::{Meter, Stop, support::hashing::scatter};

use super::{cost::CostModel, shape::Shape};

/// A node in more branches than this is rated anew only when its turn comes, which keeps hubs cheap.
const MOST_BRANCHES_TO_RATE: usize = 16;

/// With more neighbours than this, no two are taken to be in one branch.
const MOST_NEIGHBOURS_TO_PAIR: usize = 64;

pub(super) type Boundary = SmallVec<[u32; 8]>;

/// What the size of a branch's table depends on, beside its boundary.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Contents {
    pub(super) leaves: u32,
    /// A bit for each terminal. Beyond 64 they share bits, which no longer matters to the estimate.
    pub(super) terminals: u64,
}

impl Contents {
    pub(super) fn with(self, other: Self) -> Self {
        Self { leaves: self.leaves + other.leaves, terminals: self.terminals | other.terminals }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Branch {
    /// A leaf has none.
    pub(super) parts: Option<[u32; 2]>,
    /// For a leaf, all its nodes.
    pub(super) boundary: Boundary,
    pub(super) contents: Contents,
    /// The estimated size of its table, and the work of making that from its parts'.
    pub(super) states: f64,
    pub(super) cost: f64,
}

/// The leaves come first, in the shape's order, and the root last.
#[derive(Clone, Debug)]
pub(super) struct Tree {
    pub(super) branches: Vec<Branch>,
    pub(super) model: CostModel,
}

/// The branches that have not been joined yet.
struct Forest {
    tree: Tree,
    /// For each node, those that have it, and some that are gone.
    holders: Vec<Vec<u32>>,
    holder_counts: Vec<usize>,
    is_joined: Vec<bool>,
    /// The latest that hangs on one node, or on a pair.
    twins: HashMap<[u32; 2], u32>,
}

impl Tree {
    /// The seed breaks ties.
    pub(super) fn greedy(shape: &Shape, seed: u64, meter: &mut Meter) -> Result<Self, Stop> {
        let mut forest = Forest::of_leaves(shape);
        let mut queue = BinaryHeap::new();
        let entry =
            |rating: usize, node: usize| Reverse((rating, scatter(seed ^ node as u64), node));
        for node in 0..shape.node_count() {
            queue.push(entry(forest.fill(node, meter)?.0, node));
        }
        while let Some(Reverse((rating, _, node))) = queue.pop() {
            if forest.holder_counts[node] < 2 {
                continue;
            }
            let (fill, around) = forest.fill(node, meter)?;
            if fill > rating {
                queue.push(entry(fill, node));
                continue;
            }
            if let Some(branch) = forest.join_all(forest.holders[node].clone(), meter)? {
                forest.join_with_twins(branch, meter)?;
            }
            for other in around.into_iter().map(|other| other as usize) {
                if (2..=MOST_BRANCHES_TO_RATE).contains(&forest.holder_counts[other]) {
                    queue.push(entry(forest.fill(other, meter)?.0, other));
                }
            }
        }
        let count = forest.is_joined.len() as u32;
        let components = (0..count).filter(|&branch| !forest.is_joined[branch as usize]);
        forest.join_all(components.collect(), meter)?;
        Ok(forest.tree)
    }

    /// Each comes after its parts. The costlier part goes first, so that few large tables wait.
    pub(super) fn joins_in_order(&self) -> Vec<usize> {
        let mut order = Vec::new();
        let mut pending = Vec::from_iter(self.branches.len().checked_sub(1));
        while let Some(branch) = pending.pop() {
            let Some(parts) = self.branches[branch].parts else { continue };
            order.push(branch);
            let [first, second] = parts.map(|part| part as usize);
            let is_first_costlier = self.branches[first].cost >= self.branches[second].cost;
            pending.extend(if is_first_costlier { [first, second] } else { [second, first] });
        }
        order.reverse();
        order
    }

    /// The same tree for a shape whose leaves have other ends.
    pub(super) fn refitted(&self, shape: &Shape, meter: &mut Meter) -> Result<Self, Stop> {
        let mut forest = Forest::of_leaves(shape);
        let mut numbers: Vec<u32> = (0..self.branches.len() as u32).collect();
        for branch in self.joins_in_order() {
            let parts = self.branches[branch].parts.unwrap_or_default();
            numbers[branch] = forest.join(parts.map(|part| numbers[part as usize]), meter)?;
        }
        Ok(forest.tree)
    }

    /// For each leaf, whether a branch has it.
    pub(super) fn leaves_in(&self, branch: usize) -> Vec<bool> {
        let mut is_inside = vec![false; self.branches.len().div_ceil(2)];
        let mut pending = vec![branch];
        while let Some(branch) = pending.pop() {
            match self.branches[branch].parts {
                Some(parts) => pending.extend(parts.map(|part| part as usize)),
                None => is_inside[branch] = true,
            }
        }
        is_inside
    }

    /// About the work of an exact pass.
    pub(super) fn work(&self) -> f64 {
        self.branches.iter().map(|branch| CostModel::work(branch.cost)).sum()
    }

    pub(super) fn memory_size(&self) -> usize {
        2 * size_of_val(&self.branches[..])
    }
}

impl Forest {
    fn of_leaves(shape: &Shape) -> Self {
        let model = CostModel::of(shape);
        let mut terminal_bits = vec![0_u64; shape.node_count()];
        let terminals = (0..shape.node_count()).filter(|&node| shape.is_terminal[node]);
        terminals.enumerate().for_each(|(rank, node)| terminal_bits[node] = 1 << (rank % 64));
        let mut holders = vec![Vec::new(); shape.node_count()];
        let mut branches = Vec::with_capacity(2 * shape.leaves.len());
        for (position, leaf) in shape.leaves.iter().enumerate() {
            let boundary: Boundary = leaf.nodes().iter().copied().collect();
            let mut contents = Contents { leaves: 1, terminals: 0 };
            for &node in &boundary {
                holders[node as usize].push(position as u32);
                contents.terminals |= terminal_bits[node as usize];
            }
            let states = model.states(boundary.len(), contents);
            branches.push(Branch { parts: None, boundary, contents, states, cost: 0.0 });
        }
        let holder_counts = holders.iter().map(Vec::len).collect();
        let is_joined = vec![false; branches.len()];
        Self {
            tree: Tree { branches, model },
            holders,
            holder_counts,
            is_joined,
            twins: HashMap::new(),
        }
    }

    /// The nodes of the branches that have a node, but for dead ends.
    fn neighbourhood(&mut self, node: usize, meter: &mut Meter) -> Result<Vec<u32>, Stop> {
        self.holders[node].retain(|&branch| !self.is_joined[branch as usize]);
        let boundary = |&branch: &u32| &self.tree.branches[branch as usize].boundary;
        let mut nodes: Vec<u32> = self.holders[node].iter().flat_map(boundary).copied().collect();
        meter.tick(1 + nodes.len() / 4)?;
        nodes.retain(|&other| self.holder_counts[other as usize] > 1);
        nodes.sort_unstable();
        nodes.dedup();
        Ok(nodes)
    }

    /// Twice the pairs of a node's neighbours that no branch has together yet, and those neighbours.
    fn fill(&mut self, node: usize, meter: &mut Meter) -> Result<(usize, Vec<u32>), Stop> {
        let around = self.neighbourhood(node, meter)?;
        let mut fill = around.len() * around.len();
        if around.len() <= MOST_NEIGHBOURS_TO_PAIR {
            for &other in &around {
                // A hub is taken to have all of them.
                fill -= match self.holder_counts[other as usize] <= MOST_BRANCHES_TO_RATE {
                    false => around.len(),
                    true => {
                        let theirs = self.neighbourhood(other as usize, meter)?;
                        theirs.iter().filter(|own| around.binary_search(own).is_ok()).count()
                    }
                };
            }
        }
        Ok((fill, around))
    }

    /// Joins the narrowest first.
    fn join_all(&mut self, mut branches: Vec<u32>, meter: &mut Meter) -> Result<Option<u32>, Stop> {
        branches.sort_by_key(|&branch| self.tree.branches[branch as usize].boundary.len());
        let Some((&first, rest)) = branches.split_first() else { return Ok(None) };
        rest.iter().try_fold(first, |all, &next| self.join([all, next], meter)).map(Some)
    }

    /// All that hangs on the same node or the same pair of nodes becomes one branch, which is then to the rest what
    /// a link is.
    fn join_with_twins(&mut self, mut branch: u32, meter: &mut Meter) -> Result<(), Stop> {
        loop {
            let ends = match self.tree.branches[branch as usize].boundary[..] {
                [only] => [only; 2],
                [a, b] => [a.min(b), a.max(b)],
                _ => return Ok(()),
            };
            match self
                .twins
                .insert(ends, branch)
                .filter(|&twin| twin != branch && !self.is_joined[twin as usize])
            {
                Some(twin) => branch = self.join([twin, branch], meter)?,
                None => return Ok(()),
            }
        }
    }

    fn join(&mut self, parts: [u32; 2], meter: &mut Meter) -> Result<u32, Stop> {
        let Tree { branches, model } = &mut self.tree;
        let joined = branches.len() as u32;
        let [first, second] = parts.map(|part| &branches[part as usize]);
        meter.tick(4 + first.boundary.len() * second.boundary.len() / 32)?;
        let mut boundary = first.boundary.clone();
        for &node in &second.boundary {
            if first.boundary.contains(&node) {
                self.holder_counts[node as usize] -= 1;
            } else {
                boundary.push(node);
            }
        }
        let width = boundary.len();
        boundary.retain(|node| self.holder_counts[*node as usize] > 1);
        boundary.iter().for_each(|&node| self.holders[node as usize].push(joined));
        let contents = first.contents.with(second.contents);
        let states = model.states(boundary.len(), contents);
        let cost = model.join([first.states, second.states], width - boundary.len(), states);
        branches.push(Branch { parts: Some(parts), boundary, contents, states, cost });
        parts.iter().for_each(|&part| self.is_joined[part as usize] = true);
        self.is_joined.push(false);
        Ok(joined)
    }
}
