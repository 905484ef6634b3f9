//! A trie of sorted sets that finds whether it holds a subset of a given set.

use hashbrown::HashMap;

use crate::{Lease, Meter, Stop};

const NONE: u32 = u32::MAX;
/// A node, and its entry in the table of children, with room for both to double.
const BYTES_PER_NODE: usize = 2 * (size_of::<Node>() + 16);

struct Node {
    element: u32,
    first_child: u32,
    next_sibling: u32,
    child_count: u32,
    /// The size of the smallest set at or below this node.
    smallest: u32,
    /// The signature bits that all sets at or below this node share.
    shared: u64,
}

/// Sets must be inserted by increasing size, and none may contain an earlier one.
pub(crate) struct SubsetTrie {
    nodes: Vec<Node>,
    children: HashMap<(u32, u32), u32>,
    /// For each element of the set being searched, one more than its position; else 0.
    places: Vec<u32>,
    /// Nodes still to visit: the node, its depth, and where in the set to go on.
    pending: Vec<(u32, u32, u32)>,
    lease: Lease,
}

fn signature(set: &[u32]) -> u64 {
    set.iter().fold(0, |bits, element| bits | 1 << (element % 64))
}

impl Node {
    fn new(element: u32, next_sibling: u32) -> Self {
        let (first_child, smallest) = (NONE, u32::MAX);
        Self { element, first_child, next_sibling, child_count: 0, smallest, shared: u64::MAX }
    }
}

impl SubsetTrie {
    pub(crate) fn new(element_count: usize, meter: &Meter) -> Result<Self, Stop> {
        Ok(Self {
            lease: meter.lease(BYTES_PER_NODE)?,
            nodes: vec![Node::new(NONE, NONE)],
            children: HashMap::new(),
            places: vec![0; element_count],
            pending: Vec::new(),
        })
    }

    /// Adds a sorted set, and says whether it was new.
    pub(crate) fn insert(&mut self, set: &[u32]) -> Result<bool, Stop> {
        if self.nodes.len() + set.len() >= NONE as usize {
            return Err(Stop::Memory);
        }
        self.lease.resize((self.nodes.len() + set.len()) * BYTES_PER_NODE)?;
        let (size, bits) = (set.len() as u32, signature(set));
        let mut at = 0;
        for &element in set {
            let fresh = self.nodes.len() as u32;
            let child = *self.children.entry((at, element)).or_insert(fresh);
            let parent = &mut self.nodes[at as usize];
            parent.smallest = parent.smallest.min(size);
            parent.shared &= bits;
            if child == fresh {
                parent.child_count += 1;
                let sibling = std::mem::replace(&mut parent.first_child, fresh);
                self.nodes.push(Node::new(element, sibling));
            }
            at = child;
        }
        let leaf = &mut self.nodes[at as usize];
        leaf.shared &= bits;
        Ok(std::mem::replace(&mut leaf.smallest, size) != size)
    }

    /// Whether a smaller set in the trie lies within this sorted one.
    pub(crate) fn has_proper_subset(
        &mut self,
        set: &[u32],
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        (1..).zip(set).for_each(|(place, &element)| self.places[element as usize] = place);
        let found = self.search(set, meter);
        set.iter().for_each(|&element| self.places[element as usize] = 0);
        found
    }

    fn search(&mut self, set: &[u32], meter: &mut Meter) -> Result<bool, Stop> {
        let (size, absent) = (set.len() as u32, !signature(set));
        self.pending.clear();
        self.pending.push((0, 0, 0));
        while let Some((at, depth, next)) = self.pending.pop() {
            let node = &self.nodes[at as usize];
            if node.smallest >= size || node.shared & absent != 0 {
                continue;
            }
            let needed = node.smallest - depth;
            if needed == 0 {
                return Ok(true);
            }
            // The next element must leave enough of the set after it for the others.
            let choices = (size + 1 - next).saturating_sub(needed);
            meter.tick(choices.min(node.child_count) as usize)?;
            if node.child_count <= choices {
                let mut child = node.first_child;
                while let Some(node) = self.nodes.get(child as usize) {
                    let place = self.places[node.element as usize];
                    if place != 0 {
                        self.pending.push((child, depth + 1, place));
                    }
                    child = node.next_sibling;
                }
            } else {
                for position in next..next + choices {
                    if let Some(&child) = self.children.get(&(at, set[position as usize])) {
                        self.pending.push((child, depth + 1, position + 1));
                    }
                }
            }
        }
        Ok(false)
    }
}
