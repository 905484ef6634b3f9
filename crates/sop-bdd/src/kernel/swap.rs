//! A copy of some diagrams in which two adjacent levels can trade places.
//!
//! Swapping needs reference counts and a list of the nodes on each level. Keeping them here, and
//! only while sifting, is what lets the kernel's own nodes stay at twelve bytes.

use sop_core::{Lease, Meter, Stop};

use super::{Edge, Kernel, Node, hash};

/// A node, its count, its places in the lists and in the scratch index, and room to grow.
const BYTES_PER_NODE: usize = 48;

/// In here a node's `level` is the level it had at the start, which names its variable for good.
pub(super) struct Layers {
    nodes: Vec<Node>,
    references: Vec<u32>,
    free: Vec<u32>,
    /// The nodes of each variable.
    members: Vec<Vec<u32>>,
    /// The variable at each level now.
    order: Vec<u32>,
    /// During a swap: an open-addressed index of the sinking variable's nodes.
    scratch: Vec<u32>,
    /// During a swap: the sinking variable's nodes that have a child on the rising one.
    tangled: Vec<u32>,
    lease: Lease,
}

impl Layers {
    /// Copies what `roots` reach, and updates them to point into the copy.
    pub(super) fn new(
        kernel: &Kernel,
        roots: &mut [Edge],
        level_count: usize,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let live = kernel.reachable(roots, meter)?;
        let mut layers = Self {
            lease: meter.lease(BYTES_PER_NODE * (live.len() + level_count))?,
            nodes: vec![Node::TERMINAL],
            references: vec![0],
            free: Vec::new(),
            members: vec![Vec::new(); level_count],
            order: (0..level_count as u32).collect(),
            scratch: Vec::new(),
            tangled: Vec::new(),
        };
        for node in kernel.decisions(&live) {
            meter.tick(1)?;
            layers.add(node);
        }
        for root in roots {
            *root = live.renumbered(*root);
            layers.refer(*root);
        }
        Ok(layers)
    }

    /// The number of live nodes.
    pub(super) fn size(&self) -> usize {
        self.nodes.len() - self.free.len()
    }

    pub(super) fn order(&self) -> &[u32] {
        &self.order
    }

    /// The number of nodes of a variable.
    pub(super) fn width(&self, var: u32) -> usize {
        self.members[var as usize].len()
    }

    #[inline]
    fn refer(&mut self, edge: Edge) {
        self.references[edge.index()] += 1;
    }

    #[inline]
    fn release_children(&mut self, node: Node) {
        self.references[node.low.index()] -= 1;
        self.references[node.high.index()] -= 1;
    }

    #[inline]
    fn add(&mut self, node: Node) -> u32 {
        self.refer(node.low);
        self.refer(node.high);
        let index = self.free.pop().unwrap_or_else(|| {
            self.nodes.push(node);
            self.references.push(0);
            self.nodes.len() as u32 - 1
        });
        self.nodes[index as usize] = node;
        self.members[node.level as usize].push(index);
        index
    }

    /// The slot of the scratch index that holds `node`, or the empty one where it belongs.
    #[inline]
    fn slot_of(&self, node: Node) -> usize {
        let mask = self.scratch.len() - 1;
        let mut slot = (hash(node.low.0, node.high.0, 0) >> 32) as usize & mask;
        while self.scratch[slot] != 0 && self.nodes[self.scratch[slot] as usize] != node {
            slot = (slot + 1) & mask;
        }
        slot
    }

    /// A counted edge to the sinking variable's node with these children.
    #[inline]
    fn branch(&mut self, var: u32, low: Edge, high: Edge) -> Edge {
        let mut edge = low;
        if low != high {
            let node = Node { level: var, low: low.signed_like(high), high: high.regular() };
            let slot = self.slot_of(node);
            if self.scratch[slot] == 0 {
                self.scratch[slot] = self.add(node);
            }
            edge = Edge::to(self.scratch[slot] as usize).signed_like(high);
        }
        self.refer(edge);
        edge
    }

    /// Swaps the variables of `level` and the level below. Every edge keeps its function. After a
    /// stop the copy is good for nothing.
    pub(super) fn swap(&mut self, level: usize, meter: &mut Meter) -> Result<(), Stop> {
        let (sinking, rising) = (self.order[level], self.order[level + 1]);
        self.order.swap(level, level + 1);
        meter.tick(1 + self.width(sinking))?;
        let Self { nodes, members, tangled, .. } = self;
        tangled.clear();
        members[sinking as usize].retain(|&index| {
            let Node { low, high, .. } = nodes[index as usize];
            let is_tangled =
                nodes[low.index()].level == rising || nodes[high.index()].level == rising;
            if is_tangled {
                tangled.push(index);
            }
            !is_tangled
        });
        if self.tangled.is_empty() {
            return Ok(());
        }

        let most_nodes = self.nodes.len().max(self.size() + 2 * self.tangled.len());
        self.lease.resize(BYTES_PER_NODE * (most_nodes + self.order.len()))?;
        self.scratch.clear();
        self.scratch
            .resize((2 * self.width(sinking) + 4 * self.tangled.len()).next_power_of_two(), 0);
        for position in 0..self.width(sinking) {
            let index = self.members[sinking as usize][position];
            let slot = self.slot_of(self.nodes[index as usize]);
            self.scratch[slot] = index;
        }

        for position in 0..self.tangled.len() {
            meter.tick(2)?;
            self.rewrite(self.tangled[position], sinking, rising);
        }
        self.free_orphans(rising);
        Ok(())
    }

    /// Turns a node of the sinking variable into one of the rising variable, in place.
    #[inline]
    fn rewrite(&mut self, index: u32, sinking: u32, rising: u32) {
        let old = self.nodes[index as usize];
        let (low_low, low_high) = self.nodes[old.low.index()].cofactors(old.low, rising);
        let (high_low, high_high) = self.nodes[old.high.index()].cofactors(old.high, rising);
        let low = self.branch(sinking, low_low, high_low);
        let high = self.branch(sinking, low_high, high_high);
        self.release_children(old);
        self.nodes[index as usize] = Node { level: rising, low, high };
    }

    /// An orphan's children were all taken over by new nodes, so freeing it frees nothing else.
    fn free_orphans(&mut self, rising: u32) {
        let mut members = std::mem::take(&mut self.members[rising as usize]);
        members.retain(|&index| {
            let is_live = self.references[index as usize] > 0;
            if !is_live {
                self.release_children(self.nodes[index as usize]);
                self.free.push(index);
            }
            is_live
        });
        members.extend_from_slice(&self.tangled);
        self.members[rising as usize] = members;
    }

    /// The nodes as the kernel stores them, children first; `roots` are updated to match.
    pub(super) fn export(
        &mut self,
        roots: &mut [Edge],
        meter: &mut Meter,
    ) -> Result<Vec<Node>, Stop> {
        let mut exported = Vec::with_capacity(self.size());
        exported.push(Node::TERMINAL);
        let new_indices = &mut self.references;
        new_indices[0] = 0;
        let moved = |new_indices: &[u32], edge: Edge| {
            Edge::to(new_indices[edge.index()] as usize).signed_like(edge)
        };
        for (level, &var) in self.order.iter().enumerate().rev() {
            for &index in &self.members[var as usize] {
                meter.tick(1)?;
                let Node { low, high, .. } = self.nodes[index as usize];
                let (low, high) = (moved(new_indices, low), moved(new_indices, high));
                new_indices[index as usize] = exported.len() as u32;
                exported.push(Node { level: level as u32, low, high });
            }
        }
        roots.iter_mut().for_each(|root| *root = moved(new_indices, *root));
        Ok(exported)
    }
}
