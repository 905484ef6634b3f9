//! Nested terms, stored flat so that no depth can overflow the stack, even on being dropped.

use std::collections::VecDeque;

/// Where something was read. Line 0 means that it was not.
#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(feature = "verbatim", derive(serde::Serialize, serde::Deserialize))]
pub struct Place {
    /// A position among the model's files.
    pub file: u32,
    /// From 1.
    pub line: u32,
}

/// Where something was read makes no difference to what it is.
impl PartialEq for Place {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

#[derive(Clone, Debug)]
#[cfg_attr(feature = "verbatim", derive(serde::Serialize, serde::Deserialize))]
struct Node<T> {
    item: T,
    /// The number of nodes from this one to its last descendant.
    size: usize,
    place: Place,
}

/// A tree in which each node comes right before its parts. The root is at position 0.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "verbatim", derive(serde::Serialize, serde::Deserialize))]
pub struct Prefix<T>(VecDeque<Node<T>>);

/// Places do not count.
impl<T: PartialEq> PartialEq for Prefix<T> {
    fn eq(&self, other: &Self) -> bool {
        self.items().eq(other.items()) && self.positions().all(|at| self.end(at) == other.end(at))
    }
}

impl<T> Default for Prefix<T> {
    fn default() -> Self {
        Self(VecDeque::new())
    }
}

impl<T> Prefix<T> {
    /// `item` over `parts`. They join the largest of them, so nesting on any side stays cheap.
    pub fn over(item: T, parts: impl IntoIterator<Item = Self>) -> Self {
        let mut parts: Vec<Self> = parts.into_iter().collect();
        let largest = (0..parts.len()).max_by_key(|&position| parts[position].0.len());
        let after = parts.split_off(largest.map_or(0, |largest| largest + 1));
        let mut nodes = parts.pop().unwrap_or_default().0;
        parts.into_iter().flat_map(|part| part.0).rev().for_each(|node| nodes.push_front(node));
        nodes.extend(after.into_iter().flat_map(|part| part.0));
        nodes.push_front(Node { item, size: nodes.len() + 1, place: Place::default() });
        Self(nodes)
    }

    /// The same, with its root read at this place.
    #[must_use]
    pub fn at(mut self, place: Place) -> Self {
        self.0[0].place = place;
        self
    }

    /// Adds a node, and gives its position. All that are added until it is closed lie within it.
    pub fn open(&mut self, item: T, place: Place) -> usize {
        self.0.push_back(Node { item, size: 1, place });
        self.0.len() - 1
    }

    /// Ends the node at this position.
    pub fn close(&mut self, position: usize) {
        self.0[position].size = self.0.len() - position;
    }

    /// All positions.
    pub fn positions(&self) -> std::ops::Range<usize> {
        0..self.0.len()
    }

    /// All items, each before its parts.
    pub fn items(&self) -> impl Iterator<Item = &T> {
        self.0.iter().map(|node| &node.item)
    }

    /// The same, to change them.
    pub(crate) fn items_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.0.iter_mut().map(|node| &mut node.item)
    }

    pub(crate) fn places_mut(&mut self) -> impl Iterator<Item = &mut Place> {
        self.0.iter_mut().map(|node| &mut node.place)
    }

    /// A copy of the node at a position with all its parts.
    pub(crate) fn part(&self, position: usize) -> Self
    where
        T: Clone,
    {
        Self(self.0.range(position..self.end(position)).cloned().collect())
    }

    /// The item at a position.
    pub fn item(&self, position: usize) -> &T {
        &self.0[position].item
    }

    /// Where it was read.
    pub fn place(&self, position: usize) -> Place {
        self.0[position].place
    }

    /// The position after its last descendant.
    pub fn end(&self, position: usize) -> usize {
        position + self.0[position].size
    }

    /// The positions of its parts.
    pub fn parts(&self, position: usize) -> impl Iterator<Item = usize> + Clone {
        let within = move |part: usize| (part < self.end(position)).then_some(part);
        std::iter::successors(within(position + 1), move |&part| within(self.end(part)))
    }

    /// The value of the root, given that of a position from those of its parts.
    pub fn fold<V, E>(&self, value: impl FnMut(usize, Vec<V>) -> Result<V, E>) -> Result<V, E> {
        self.fold_from(0, value)
    }

    /// The same for the node at any position.
    pub(crate) fn fold_from<V, E>(
        &self,
        root: usize,
        mut value: impl FnMut(usize, Vec<V>) -> Result<V, E>,
    ) -> Result<V, E> {
        let mut values = Vec::new();
        for position in (root + 1..self.end(root)).rev() {
            let parts = values.drain(values.len() - self.parts(position).count()..).rev().collect();
            values.push(value(position, parts)?);
        }
        values.reverse();
        value(root, values)
    }
}
