//! The exact probability that a network connects its terminals, when links and nodes fail
//! independently.
//!
//! ```
//! use sop_core::Budget;
//! use sop_net::{Network, NetworkEngine};
//!
//! let mut bridge = Network::new();
//! for (from, to) in [("s", "a"), ("s", "b"), ("a", "b"), ("a", "t"), ("b", "t")] {
//!     bridge.add_link(from, to, 0.9)?;
//! }
//! bridge.set_terminals(["s", "t"])?;
//!
//! let budget = Budget::new();
//! let reliability = NetworkEngine::new().solve(&bridge, &budget)?.exact()?;
//! assert!((reliability.value() - 0.97848).abs() < 1e-15);
//! assert_eq!(bridge.minimal_paths(&budget)?.iter().count(), 4);
//! # Ok::<(), sop_core::Error>(())
//! ```
//!
//! The `petgraph` feature adds `Network::from_petgraph`, and `big-numbers` adds
//! `Network::reliability_polynomial`.

mod blocks;
mod branch;
mod cheap_sets;
mod directed;
mod directory;
mod each_node;
mod edit;
mod engine;
pub mod families;
#[cfg(feature = "petgraph")]
mod from_petgraph;
mod frontier;
mod graph;
mod methods;
mod network;
mod order;
mod passes;
#[cfg(feature = "big-numbers")]
mod polynomial;
mod product;
mod reach;
mod reduce;
#[cfg(feature = "serde")]
mod stored;
mod trials;

pub use engine::NetworkEngine;
pub use methods::NetworkMethod;
pub use network::{Link, Network, Node};
pub use order::LinkOrder;
#[cfg(feature = "big-numbers")]
pub use polynomial::ReliabilityPolynomial;

/// For soprel's readers. It is not a stable interface.
#[doc(hidden)]
pub mod support {
    pub use crate::directory::{Directory, Part};
}
