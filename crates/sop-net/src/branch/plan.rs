//! A tree as a list of joins, each with the slots that its nodes have in a state.

use smallvec::SmallVec;
use sop_core::{Lease, Meter, Stop};

use super::{
    shape::{Leaf, Shape},
    tree::{Boundary, Tree},
};

/// No state has more slots.
pub(super) const MOST_SLOTS: usize = 63;
/// A tree of more work may have a join of more slots than that.
pub(crate) const TOO_WIDE: f64 = 1e22;

/// What a branch has of one node.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Tally {
    leaves: u32,
    ways_in: u32,
    ways_out: u32,
}

/// What a table is about. Slot i of its states is the i-th of the nodes.
#[derive(Clone, Debug, Default)]
pub(super) struct Scope {
    nodes: SmallVec<[(u32, Tally); 2]>,
    /// Those that have left the boundary.
    inner_terminals: usize,
    has_source: bool,
}

/// How two tables make a third. The nodes that are kept have the lowest slots, and sets of slots are bits.
#[derive(Clone, Debug)]
pub(super) struct Join {
    /// For each table, the slot here of each of its own.
    pub(super) slots: [SmallVec<[u8; 16]>; 2],
    pub(super) width: usize,
    pub(super) kept: usize,
    pub(super) terminals: u64,
    /// The nodes that can fail and are in both tables, which must agree on them.
    pub(super) shared_fallible: u64,
    /// The kept nodes to which a link of the rest leads, and those where it matters to the rest that they are reached.
    pub(super) entrances: u64,
    pub(super) exits: u64,
    pub(super) has_all_terminals: bool,
    pub(super) has_source: bool,
}

/// What is asked of the network.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Question {
    AreTerminalsConnected,
    /// There is one terminal, and any node may be asked about.
    WhatIsReached,
}

/// Tables are numbered: the leaves, one of nothing at all, and then the result of each step.
#[derive(Debug)]
pub(super) struct Plan {
    pub(super) shape: Shape,
    pub(super) steps: Vec<([usize; 2], Join)>,
    pub(super) scopes: Vec<Scope>,
    /// The most slots that a join has.
    pub(super) width: usize,
    /// About the work of an exact pass.
    pub(super) work: f64,
    question: Question,
    totals: Vec<Tally>,
    terminal_count: usize,
    /// Nodes that stay on boundaries for longer have lower ranks and lower slots, so most keep theirs.
    ranks: Vec<u32>,
    _lease: Lease,
}

impl Tally {
    fn add(&mut self, other: Self) {
        self.leaves += other.leaves;
        self.ways_in += other.ways_in;
        self.ways_out += other.ways_out;
    }
}

impl Scope {
    fn of(leaf: Leaf, shape: &Shape) -> Self {
        let tally = |ways_in: bool, ways_out: bool| Tally {
            leaves: 1,
            ways_in: ways_in.into(),
            ways_out: ways_out.into(),
        };
        let nodes = match leaf {
            Leaf::Link { ends: [from, to], is_directed } => {
                [(from, tally(!is_directed, true)), (to, tally(true, !is_directed))].into()
            }
            Leaf::Node(node) => [(node, tally(false, false))].into_iter().collect(),
        };
        let has_source = leaf.nodes().iter().any(|&node| shape.source == Some(node as usize));
        Self { nodes, inner_terminals: 0, has_source }
    }

    pub(super) fn nodes(&self) -> impl Iterator<Item = usize> {
        self.nodes.iter().map(|&(node, _)| node as usize)
    }
}

impl Plan {
    /// The shape has a leaf.
    ///
    /// # Errors
    /// [`Stop::Memory`] too, for a join wider than any state can hold.
    pub(super) fn new(
        shape: &Shape,
        tree: &Tree,
        question: Question,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let order = tree.joins_in_order();
        let mut scopes: Vec<_> = shape.leaves.iter().map(|&leaf| Scope::of(leaf, shape)).collect();
        let mut totals = vec![Tally::default(); shape.node_count()];
        for &(node, tally) in scopes.iter().flat_map(|scope| &scope.nodes) {
            totals[node as usize].add(tally);
        }
        let nothing = scopes.len();
        scopes.push(Scope::default());
        let mut plan = Self {
            _lease: meter.lease(4 * scopes.len() * (size_of::<Scope>() + size_of::<Join>()))?,
            shape: shape.clone(),
            steps: Vec::new(),
            scopes,
            width: 0,
            work: tree.work(),
            question,
            totals,
            terminal_count: shape.is_terminal.iter().filter(|&&is_terminal| is_terminal).count(),
            ranks: ranks(tree, &order, shape.node_count()),
        };
        let mut tables: Vec<usize> = (0..tree.branches.len()).collect();
        for &branch in &order {
            let parts = tree.branches[branch].parts.unwrap_or_default();
            tables[branch] = plan.push(parts.map(|part| tables[part as usize]), meter)?;
        }
        // Only a join takes nodes off the boundary, and the root may be a leaf.
        plan.push([tables[tables.len() - 1], nothing], meter)?;
        Ok(plan)
    }

    fn push(&mut self, parts: [usize; 2], meter: &mut Meter) -> Result<usize, Stop> {
        meter.tick(8)?;
        let (join, scope) = self.join(parts.map(|part| &self.scopes[part]), &[])?;
        self.width = self.width.max(join.width);
        self.steps.push((parts, join));
        self.scopes.push(scope);
        Ok(self.scopes.len() - 1)
    }

    /// The number of the table that a step makes.
    pub(super) fn result_of(&self, step: usize) -> usize {
        self.shape.leaves.len() + 1 + step
    }

    /// The join of two tables that have no leaf in common, and its scope. That keeps the `wanted` nodes too.
    pub(super) fn join(&self, parts: [&Scope; 2], wanted: &[u32]) -> Result<(Join, Scope), Stop> {
        let mut nodes: SmallVec<[(u32, Tally); 16]> = parts[0].nodes.iter().copied().collect();
        let mut shared = Boundary::new();
        for &(node, tally) in &parts[1].nodes {
            match nodes.iter_mut().find(|(other, _)| *other == node) {
                Some((_, sum)) => {
                    sum.add(tally);
                    shared.push(node);
                }
                None => nodes.push((node, tally)),
            }
        }
        if nodes.len() > MOST_SLOTS {
            return Err(Stop::Memory);
        }
        let total = |node: u32| self.totals[node as usize];
        let is_kept =
            |&(node, tally): &(u32, Tally)| tally != total(node) || wanted.contains(&node);
        nodes.sort_unstable_by_key(|own| (!is_kept(own), self.ranks[own.0 as usize]));
        let kept = nodes.partition_point(is_kept);

        let slot = |&(node, _): &(u32, Tally)| {
            nodes.iter().position(|&(other, _)| other == node).unwrap_or(0) as u8
        };
        let slots_where = |holds: &dyn Fn(u32, Tally) -> bool| -> u64 {
            let each = nodes.iter().enumerate();
            each.map(|(slot, &(node, tally))| u64::from(holds(node, tally)) << slot).sum()
        };
        let terminals = slots_where(&|node, _| self.shape.is_terminal[node as usize]);
        let inner_terminals = parts[0].inner_terminals + parts[1].inner_terminals;
        let all_kept = (1 << kept) - 1;
        let is_about_terminals = self.question == Question::AreTerminalsConnected;
        let can_be_left = slots_where(&|node, tally| tally.ways_out < total(node).ways_out);
        let join = Join {
            slots: parts.map(|part| part.nodes.iter().map(slot).collect()),
            width: nodes.len(),
            kept,
            terminals,
            shared_fallible: slots_where(&|node, _| {
                self.shape.is_fallible[node as usize] && shared.contains(&node)
            }),
            entrances: slots_where(&|node, tally| tally.ways_in < total(node).ways_in),
            exits: if is_about_terminals { (can_be_left | terminals) & all_kept } else { all_kept },
            has_all_terminals: is_about_terminals
                && inner_terminals + terminals.count_ones() as usize == self.terminal_count,
            has_source: parts[0].has_source || parts[1].has_source,
        };
        let scope = Scope {
            nodes: nodes[..kept].into(),
            inner_terminals: inner_terminals + (terminals >> kept).count_ones() as usize,
            has_source: join.has_source,
        };
        Ok((join, scope))
    }
}

/// Numbers the nodes as they first appear on the way down from the root.
fn ranks(tree: &Tree, order: &[usize], node_count: usize) -> Vec<u32> {
    let mut ranks = vec![u32::MAX; node_count];
    let mut count = 0;
    let leaves = 0..tree.branches.len().div_ceil(2);
    for branch in order.iter().rev().copied().chain(leaves) {
        for &node in &tree.branches[branch].boundary {
            if ranks[node as usize] == u32::MAX {
                ranks[node as usize] = count;
                count += 1;
            }
        }
    }
    ranks
}
