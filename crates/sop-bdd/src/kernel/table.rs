//! The unique table: one array of nodes, and an open-addressed index into it.
//!
//! Most nodes are made right after one of their children. Such a node is found by looking there, so it
//! is left out of the index, which saves a cache miss for each.

use sop_core::{
    Lease, Meter, Stop,
    support::pages::{self, prefetch},
};

use super::{Edge, Node, Reachable, fill, hash};

/// An edge has 31 bits for an index.
const MOST_NODES: usize = 1 << 30;
/// A table of fewer nodes stays within the processor's nearer caches.
const SMALL: usize = 1 << 16;
/// So many nodes wait for their slots together.
const STRETCH: usize = 64;

/// Stores each distinct node once.
#[derive(Debug)]
pub(crate) struct NodeTable {
    nodes: Vec<Node>,
    /// 0 if empty. Otherwise a node's index in the low bits and part of its hash in the bits that
    /// are left, so that a probe rarely has to fetch a node that is not the one sought.
    slots: Vec<u32>,
    /// How many nodes fit before the index is built anew; 0 while there is no index.
    capacity: usize,
    /// The bits of a slot that hold the index.
    index_mask: u32,
    /// How many nodes there will probably be before long.
    expected: usize,
    first_capacity: usize,
    lease: Lease,
}

/// The index is at most two thirds full.
fn slots_for(nodes: usize) -> usize {
    nodes + nodes / 2 + 1
}

/// The place right after a node's later child.
#[inline]
fn after_children(node: Node) -> usize {
    node.low.max(node.high).index() + 1
}

impl NodeTable {
    pub(crate) fn new(first_capacity: usize, meter: &Meter) -> Self {
        let (nodes, lease) = (vec![Node::TERMINAL], meter.empty_lease());
        Self {
            nodes,
            slots: Vec::new(),
            capacity: 0,
            index_mask: 0,
            expected: 0,
            first_capacity,
            lease,
        }
    }

    #[inline]
    pub(crate) fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// Where a node's probe starts, and the bits of its hash that its slot carries.
    #[inline]
    fn home_and_tag(&self, node: Node) -> (usize, u32) {
        let hash = hash(node.low.0, node.high.0, node.level);
        ((((hash >> 32) * self.slots.len() as u64) >> 32) as usize, hash as u32 & !self.index_mask)
    }

    #[inline]
    fn after(&self, position: usize) -> usize {
        if position + 1 == self.slots.len() { 0 } else { position + 1 }
    }

    /// The regular edge to this node, which is stored if it is new.
    #[inline(always)]
    pub(crate) fn intern(&mut self, node: Node, meter: &mut Meter) -> Result<Edge, Stop> {
        self.reserve(1, meter)?;
        Ok(self.intern_reserved(node))
    }

    /// Makes sure that so many more nodes fit.
    #[inline]
    pub(super) fn reserve(&mut self, count: usize, meter: &mut Meter) -> Result<(), Stop> {
        if self.nodes.len() + count > self.capacity {
            self.make_room(count, meter)?;
        }
        Ok(())
    }

    /// Asks for what a search for this node will read. There is room for it.
    #[inline]
    pub(super) fn prefetch(&self, node: Node) {
        prefetch(&self.slots[self.home_and_tag(node).0]);
        prefetch(&self.nodes[after_children(node).min(self.nodes.len() - 1)]);
    }

    #[inline(always)]
    pub(super) fn intern_reserved(&mut self, node: Node) -> Edge {
        let next = after_children(node);
        if next == self.nodes.len() {
            self.nodes.push(node);
            return Edge::to(next);
        }
        let (mut position, tag) = self.home_and_tag(node);
        prefetch(&self.slots[position]);
        if self.nodes[next] == node {
            return Edge::to(next);
        }
        loop {
            let slot = self.slots[position];
            if slot == 0 {
                let index = self.nodes.len();
                self.slots[position] = tag | index as u32;
                self.nodes.push(node);
                return Edge::to(index);
            }
            let index = (slot ^ tag) as usize;
            if index <= self.index_mask as usize && self.nodes[index] == node {
                return Edge::to(index);
            }
            position = self.after(position);
        }
    }

    /// Notes that about so many more nodes are to come, so that the index is built for all of them at once.
    pub(super) fn expect(&mut self, count: usize) {
        self.expected = self.expected.max(self.nodes.len() + count);
    }

    #[cold]
    fn make_room(&mut self, count: usize, meter: &mut Meter) -> Result<(), Stop> {
        let len = self.nodes.len();
        // Small tables grow fourfold, because rebuilding costs them more than memory does.
        let factor = if (4..SMALL).contains(&len) { 4 } else { 2 };
        let doubled = if self.capacity == 0 { len + len / 2 } else { factor * len };
        let ample = doubled.max(len + count).max(self.first_capacity);
        // Near the memory limit, settle for smaller steps.
        let plans = [ample.max(self.expected), ample, len + len / 8 + count];
        let fits = |&nodes: &usize| {
            let bytes = nodes * size_of::<Node>() + slots_for(nodes) * size_of::<u32>();
            nodes <= MOST_NODES && self.lease.resize(bytes).is_ok()
        };
        let capacity = plans.into_iter().find(fits).ok_or(Stop::Memory)?;
        (self.capacity, self.expected) = (0, 0);
        self.nodes.shrink_to(capacity);
        pages::reserve(&mut self.nodes, capacity - len)?;
        self.clear_slots(slots_for(capacity), meter)?;
        self.index_mask = capacity.next_power_of_two() as u32 - 1;
        self.index_all(meter)?;
        self.capacity = capacity;
        Ok(())
    }

    /// The memory that they have is used again, since fresh memory costs more than filling it.
    fn clear_slots(&mut self, count: usize, meter: &mut Meter) -> Result<(), Stop> {
        self.slots.clear();
        self.slots.shrink_to(count);
        pages::reserve(&mut self.slots, count)?;
        fill(&mut self.slots, 0, count, meter)
    }

    fn index_all(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        let mut entries = [(0, 0); STRETCH];
        for start in (1..self.nodes.len()).step_by(STRETCH) {
            let nodes = &self.nodes[start..self.nodes.len().min(start + STRETCH)];
            meter.tick(nodes.len() / 4)?;
            let mut count = 0;
            for (index, &node) in (start..).zip(nodes) {
                let (home, tag) = self.home_and_tag(node);
                prefetch(&self.slots[home]);
                entries[count % STRETCH] = (home, tag | index as u32);
                count += usize::from(after_children(node) != index);
            }
            for &(mut position, entry) in &entries[..count] {
                while self.slots[position] != 0 {
                    position = self.after(position);
                }
                self.slots[position] = entry;
            }
        }
        Ok(())
    }

    /// Keeps only the `live` nodes, in their order. The next insertion builds the index again, under its own meter.
    pub(super) fn retain(&mut self, live: &Reachable) {
        for (new, old) in live.indices().enumerate() {
            self.nodes[new] = live.renumbered_node(self.nodes[old]);
        }
        self.nodes.truncate(live.len());
        (self.capacity, self.expected) = (0, 0);
    }

    /// Replaces all nodes by no more than there are now, children first.
    pub(super) fn replace(&mut self, nodes: Vec<Node>) {
        self.nodes = nodes;
        self.release_spare();
    }

    /// Gives back all memory but the nodes' own.
    pub(crate) fn release_spare(&mut self) {
        (self.slots, self.capacity, self.expected) = (Vec::new(), 0, 0);
        self.nodes.shrink_to_fit();
        // Only the terminal can be unbooked, so this shrinks the lease or fails harmlessly.
        let _ = self.lease.resize(size_of_val(&self.nodes[..]));
    }

    pub(super) fn rebook(&mut self, meter: &Meter) -> Result<(), Stop> {
        self.lease =
            meter.lease(self.nodes.capacity() * size_of::<Node>() + 4 * self.slots.len())?;
        Ok(())
    }
}
