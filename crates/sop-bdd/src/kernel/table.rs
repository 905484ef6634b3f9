//! The unique table: one array of nodes, and an open-addressed index into it.
//!
//! Most nodes are made right after one of their children. Such a node is found by looking there, so it
//! is left out of the index, which saves a cache miss for each.

use sop_core::{Lease, Meter, Stop};

use super::{Edge, Node, Reachable, filled, hash, prefetch::prefetch};

/// An edge has 31 bits for an index.
const MOST_NODES: usize = 1 << 30;

/// Stores each distinct node once.
#[derive(Debug)]
pub(crate) struct NodeTable {
    nodes: Vec<Node>,
    /// 0 if empty. Otherwise a node's index in the low bits and part of its hash in the bits that
    /// are left, so that a probe rarely has to fetch a node that is not the one sought.
    slots: Vec<u32>,
    /// How many nodes fit before the index is built anew; 0 while there is no index.
    capacity: usize,
    /// How many more of them may enter the index.
    vacancies: usize,
    first_capacity: usize,
    lease: Lease,
}

/// Where a node's probe starts, and the bits of its hash that its slot carries.
#[inline]
fn home_and_tag(node: Node, mask: usize) -> (usize, u32) {
    let hash = hash(node.low.0, node.high.0, node.level);
    ((hash >> 32) as usize & mask, hash as u32 & !(mask as u32))
}

/// The place right after a node's later child.
#[inline]
fn after_children(node: Node) -> usize {
    node.low.max(node.high).index() + 1
}

impl NodeTable {
    pub(crate) fn new(first_capacity: usize, meter: &Meter) -> Self {
        let (nodes, lease) = (vec![Node::TERMINAL], meter.empty_lease());
        Self { nodes, slots: Vec::new(), capacity: 0, vacancies: 0, first_capacity, lease }
    }

    #[inline]
    pub(crate) fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// The regular edge to this node, which is stored if it is new.
    #[inline]
    pub(crate) fn intern(&mut self, node: Node, meter: &mut Meter) -> Result<Edge, Stop> {
        if self.nodes.len() >= self.capacity || self.vacancies == 0 {
            self.make_room(meter)?;
        }
        let next = after_children(node);
        if next == self.nodes.len() {
            self.nodes.push(node);
            return Ok(Edge::to(next));
        }
        let mask = self.slots.len() - 1;
        let (mut position, tag) = home_and_tag(node, mask);
        prefetch(&self.slots[position]);
        if self.nodes[next] == node {
            return Ok(Edge::to(next));
        }
        loop {
            let slot = self.slots[position];
            if slot == 0 {
                let index = self.nodes.len();
                self.slots[position] = tag | index as u32;
                self.vacancies -= 1;
                self.nodes.push(node);
                return Ok(Edge::to(index));
            }
            let index = (slot ^ tag) as usize;
            if index <= mask && self.nodes[index] == node {
                return Ok(Edge::to(index));
            }
            position = (position + 1) & mask;
        }
    }

    #[cold]
    fn make_room(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        let len = self.nodes.len();
        // Small tables grow fourfold, because rebuilding costs them more than memory does.
        let ample = (len + 1).next_power_of_two() * if (4..1 << 16).contains(&len) { 2 } else { 1 };
        let ample = ample.max(self.first_capacity.next_power_of_two());
        let indexed = (1..len).filter(|&index| after_children(self.nodes[index]) != index).count();
        let ample_slots = if 2 * indexed <= len { ample } else { 2 * ample };
        // Near the memory limit, settle for smaller steps and a fuller index.
        let tight = len + len / 8 + 1;
        let plans = [(ample, ample_slots), (tight, (tight + tight / 4 + 1).next_power_of_two())];
        let fits = |&(nodes, slots): &(usize, usize)| {
            nodes <= MOST_NODES && self.lease.resize(nodes * size_of::<Node>() + 4 * slots).is_ok()
        };
        let (capacity, slot_count) = plans.into_iter().find(fits).ok_or(Stop::Memory)?;

        self.drop_index();
        self.nodes.shrink_to(capacity);
        self.nodes.try_reserve_exact(capacity - len).map_err(|_| Stop::Memory)?;
        let mut slots = filled(0, slot_count, meter)?;
        let mask = slot_count - 1;
        for (index, &node) in self.nodes.iter().enumerate().skip(1) {
            if index % 1024 == 0 {
                meter.tick(256)?;
            }
            if let Some(&later) = self.nodes.get(index + 32) {
                prefetch(
                    &slots[if after_children(later) == index + 32 {
                        0
                    } else {
                        home_and_tag(later, mask).0
                    }],
                );
            }
            if after_children(node) == index {
                continue;
            }
            let (mut position, tag) = home_and_tag(node, mask);
            while slots[position] != 0 {
                position = (position + 1) & mask;
            }
            slots[position] = tag | index as u32;
        }
        (self.slots, self.capacity) = (slots, capacity);
        self.vacancies =
            if slot_count > capacity { capacity } else { 3 * slot_count / 4 - indexed };
        Ok(())
    }

    /// The next insertion builds the index again, under its own meter.
    fn drop_index(&mut self) {
        (self.slots, self.capacity) = (Vec::new(), 0);
    }

    /// Keeps only the `live` nodes, in their order.
    pub(super) fn retain(&mut self, live: &Reachable) {
        for (new, old) in live.indices().enumerate() {
            self.nodes[new] = live.renumbered_node(self.nodes[old]);
        }
        self.nodes.truncate(live.len());
        self.release_spare();
    }

    /// Replaces all nodes by no more than there are now, children first.
    pub(super) fn replace(&mut self, nodes: Vec<Node>) {
        self.nodes = nodes;
        self.release_spare();
    }

    /// Gives back all memory but the nodes' own.
    pub(crate) fn release_spare(&mut self) {
        self.drop_index();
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
