//! Handles to functions, and the table through which the manager finds those still in use.

use std::{
    fmt,
    sync::{
        Arc,
        atomic::{
            AtomicU32, AtomicUsize,
            Ordering::{Acquire, Relaxed, Release},
        },
    },
};

use sop_core::Error;

use crate::kernel::Edge;

/// Roots come in blocks, because allocating one costs as much as a small operation.
const BLOCK: usize = 32;

/// A Boolean function held by a [`Manager`](crate::Manager).
///
/// Its nodes stay alive, through collection and sifting, for as long as a clone of it exists. Two
/// handles of one manager are equal exactly if their functions are.
pub struct Bdd {
    block: Arc<Block>,
    place: usize,
}

struct Block {
    /// Its address tells one manager from another.
    owner: Arc<()>,
    roots: [Root; BLOCK],
}

#[derive(Default)]
struct Root {
    /// Only the manager writes this, while it is borrowed mutably.
    edge: AtomicU32,
    /// The handles to it. With none, it is free to be used again.
    holders: AtomicUsize,
}

impl Root {
    #[inline]
    fn edge(&self) -> Edge {
        Edge(self.edge.load(Relaxed))
    }

    fn is_held(&self) -> bool {
        self.holders.load(Acquire) > 0
    }
}

impl Bdd {
    /// The function's value, if it is a constant.
    pub fn as_constant(&self) -> Option<bool> {
        let edge = self.root().edge();
        edge.is_constant().then_some(edge == Edge::TRUE)
    }

    #[inline]
    fn root(&self) -> &Root {
        &self.block.roots[self.place]
    }
}

impl Clone for Bdd {
    #[inline]
    fn clone(&self) -> Self {
        self.root().holders.fetch_add(1, Relaxed);
        Self { block: Arc::clone(&self.block), place: self.place }
    }
}

impl Drop for Bdd {
    #[inline]
    fn drop(&mut self) {
        self.root().holders.fetch_sub(1, Release);
    }
}

impl PartialEq for Bdd {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.block.owner, &other.block.owner)
            && self.root().edge() == other.root().edge()
    }
}

impl Eq for Bdd {}

impl fmt::Debug for Bdd {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Bdd").field(&self.root().edge().0).finish()
    }
}

/// Every root, held or free.
#[derive(Default)]
pub(super) struct Handles {
    owner: Arc<()>,
    blocks: Vec<Arc<Block>>,
    /// Some roots that are not held, numbered through all blocks.
    free: Vec<usize>,
    /// The number of roots below which a search for free ones is not worth its time.
    search_at: usize,
}

impl Handles {
    #[inline]
    pub(super) fn issue(&mut self, edge: Edge) -> Bdd {
        let number = self.free.pop().unwrap_or_else(|| self.find_free());
        let (block, place) = (&self.blocks[number / BLOCK], number % BLOCK);
        block.roots[place].edge.store(edge.0, Relaxed);
        block.roots[place].holders.store(1, Relaxed);
        Bdd { block: Arc::clone(block), place }
    }

    /// Fills the list of free roots again, and takes one.
    #[cold]
    fn find_free(&mut self) -> usize {
        let count = self.blocks.len() * BLOCK;
        if count >= self.search_at {
            let roots = self.blocks.iter().flat_map(|block| &block.roots).enumerate();
            self.free.extend(roots.filter(|(_, root)| !root.is_held()).map(|(number, _)| number));
            self.search_at = 2 * (count - self.free.len());
        }
        self.free.pop().unwrap_or_else(|| {
            let owner = Arc::clone(&self.owner);
            self.blocks.push(Arc::new(Block { owner, roots: Default::default() }));
            self.free.extend(count + 1..count + BLOCK);
            count
        })
    }

    #[inline]
    pub(super) fn check(&self, bdd: &Bdd) -> Result<(), Error> {
        if Arc::ptr_eq(&bdd.block.owner, &self.owner) {
            Ok(())
        } else {
            Err(Error::InvalidArgument("the BDD belongs to another manager"))
        }
    }

    /// The edge of a handle that has passed [`Handles::check`]. Collection and sifting change it.
    #[inline]
    pub(super) fn edge(bdd: &Bdd) -> Edge {
        bdd.root().edge()
    }

    /// Lets `change` rewrite the edges of all handles in use.
    pub(super) fn update<T>(&mut self, change: impl FnOnce(&mut [Edge]) -> T) -> T {
        self.blocks.retain(|block| Arc::strong_count(block) > 1);
        self.free.clear();
        self.search_at = 0;
        // Another thread may drop a handle meanwhile, so which are held is read only once.
        let roots = self.blocks.iter().flat_map(|block| &block.roots);
        let held: Vec<&Root> = roots.filter(|root| root.is_held()).collect();
        let mut edges: Vec<Edge> = held.iter().map(|root| root.edge()).collect();
        let result = change(&mut edges);
        held.iter().zip(edges).for_each(|(root, edge)| root.edge.store(edge.0, Relaxed));
        result
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn roots_are_used_again_but_never_while_a_clone_holds_them() {
        let (mut handles, mut kept) = (Handles::default(), Vec::new());
        for number in 0..10_000 {
            let bdd = handles.issue(Edge(number));
            if number % 100 == 0 {
                kept.push((bdd.clone(), number));
            }
            if number % 3_000 == 0 {
                handles.update(|edges| edges.iter_mut().for_each(|edge| edge.0 += 1));
                kept.iter_mut().for_each(|(_, expected)| *expected += 1);
            }
        }
        assert!(kept.iter().all(|(bdd, expected)| Handles::edge(bdd) == Edge(*expected)));
        assert!(handles.blocks.len() * BLOCK <= 2 * kept.len() + BLOCK);
        drop(kept);
        assert_eq!(handles.update(|edges| edges.len()), 0);
        assert!(handles.blocks.is_empty());
    }
}
