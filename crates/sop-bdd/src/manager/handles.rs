//! Handles to functions, and the table through which the manager finds those still in use.

use std::{
    fmt,
    sync::{
        Arc,
        atomic::{AtomicU32, Ordering::Relaxed},
    },
};

use sop_core::Error;

use crate::kernel::Edge;

/// A Boolean function held by a [`Manager`](crate::Manager).
///
/// Its nodes stay alive, through collection and sifting, for as long as a clone of it exists. Two
/// handles of one manager are equal exactly if their functions are.
#[derive(Clone)]
pub struct Bdd(Arc<Root>);

struct Root {
    /// Its address tells one manager from another.
    owner: Arc<()>,
    /// Only the manager writes this, while it is borrowed mutably.
    edge: AtomicU32,
}

impl Root {
    fn edge(&self) -> Edge {
        Edge(self.edge.load(Relaxed))
    }
}

impl Bdd {
    /// The function's value, if it is a constant.
    pub fn as_constant(&self) -> Option<bool> {
        let edge = self.0.edge();
        edge.is_constant().then_some(edge == Edge::TRUE)
    }
}

impl PartialEq for Bdd {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0.owner, &other.0.owner) && self.0.edge() == other.0.edge()
    }
}

impl Eq for Bdd {}

impl fmt::Debug for Bdd {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Bdd").field(&self.0.edge().0).finish()
    }
}

/// Every root handed out. One that only this table still holds is free to be used again.
#[derive(Default)]
pub(super) struct Handles {
    owner: Arc<()>,
    roots: Vec<Arc<Root>>,
    free: Vec<usize>,
    /// The number of roots below which a search for free ones is not worth its time.
    search_at: usize,
}

fn is_held(root: &Arc<Root>) -> bool {
    Arc::strong_count(root) > 1
}

impl Handles {
    #[inline]
    pub(super) fn issue(&mut self, edge: Edge) -> Bdd {
        if self.free.is_empty() && self.roots.len() >= self.search_at {
            self.free.extend((0..self.roots.len()).filter(|&slot| !is_held(&self.roots[slot])));
            self.search_at = 2 * (self.roots.len() - self.free.len()) + 16;
        }
        let slot = self.free.pop().unwrap_or_else(|| {
            self.roots
                .push(Arc::new(Root { owner: Arc::clone(&self.owner), edge: AtomicU32::new(0) }));
            self.roots.len() - 1
        });
        self.roots[slot].edge.store(edge.0, Relaxed);
        Bdd(Arc::clone(&self.roots[slot]))
    }

    #[inline]
    pub(super) fn check(&self, bdd: &Bdd) -> Result<(), Error> {
        if Arc::ptr_eq(&bdd.0.owner, &self.owner) {
            Ok(())
        } else {
            Err(Error::InvalidArgument("the BDD belongs to another manager"))
        }
    }

    /// The edge of a handle that has passed [`Handles::check`]. Collection and sifting change it.
    #[inline]
    pub(super) fn edge(bdd: &Bdd) -> Edge {
        bdd.0.edge()
    }

    /// Lets `change` rewrite the edges of all handles in use.
    pub(super) fn update<T>(&mut self, change: impl FnOnce(&mut [Edge]) -> T) -> T {
        self.roots.retain(is_held);
        self.free.clear();
        let mut edges: Vec<Edge> = self.roots.iter().map(|root| root.edge()).collect();
        let result = change(&mut edges);
        self.roots.iter().zip(edges).for_each(|(root, edge)| root.edge.store(edge.0, Relaxed));
        result
    }
}
