//! Graphs of gates, and the methods that work on one: BDDs, variable elimination, bounding BDDs and cut sets.
//!
//! A fault tree is such a graph, and so is a sum of products once it is factorized, so these methods serve
//! both. To use them, depend on `soprel`, which re-exports what is public here.
//!
//! ```
//! use sop_core::{Budget, Dnf, Probabilities, Probability, ProbabilityEngine};
//! use sop_gates::EliminationEngine;
//!
//! let ring = Dnf::from_signed([[1, 2], [2, 3], [3, 4], [4, 1]])?;
//! let each = Probabilities::uniform(Probability::new(0.5)?);
//! let solution = EliminationEngine::new().solve(&ring, &each, &Budget::new())?;
//! assert_eq!(solution.exact()?.value(), 0.5625);
//! # Ok::<(), sop_core::Error>(())
//! ```

mod bounds;
mod cheap_sets;
mod diagrams;
mod eliminate;
mod engine;
mod finding;
#[doc(hidden)]
pub mod graph;
mod modular;
mod order;
mod priced;
mod products;
mod prune;
mod rewrite;
mod settings;
#[doc(hidden)]
pub mod solve;
#[cfg(test)]
mod tests;
mod trials;
mod variables;

pub use engine::EliminationEngine;
pub use order::{Numbering, Order};
pub use rewrite::Rewriting;
pub use settings::Method;
