//! The vocabulary that all of soprel shares: formulas, probabilities, budgets, the
//! [`ProbabilityEngine`] trait, the compiled [`Circuit`] and the classical [approximations](approximation).
//!
//! Depend on this crate to write an engine of your own. To use the existing engines, depend on
//! `soprel`, which re-exports it.
//!
//! ```
//! use sop_core::{Budget, Formula, TruthTableEngine};
//!
//! let mut formula = Formula::new();
//! let a = formula.add_variable("a", 0.5)?;
//! let b = formula.add_variable("b", 0.25)?;
//! formula.add_product([a, b])?;
//! formula.add_product([!a])?;
//!
//! let probability = formula.solve(&TruthTableEngine::new(), &Budget::new())?.exact()?;
//! assert_eq!((probability.value(), probability.complement()), (0.625, 0.375));
//! # Ok::<(), sop_core::Error>(())
//! ```

pub mod approximation;
mod budget;
mod circuit;
mod compiled;
mod decimal;
mod dnf;
mod engine;
mod error;
mod formula;
mod law;
mod ledger;
mod literal;
mod meter;
mod names;
mod normalize;
mod probabilities;
mod probability;
#[doc(hidden)]
pub mod sampling;
#[doc(hidden)]
pub mod schedule;
#[doc(hidden)]
pub mod staged;
#[cfg(feature = "serde")]
mod stored;
mod subset_trie;
#[doc(hidden)]
pub mod support;
mod truth_table;

pub use budget::{Budget, CancelToken, Progress, Stop};
#[cfg(feature = "rational")]
pub use circuit::Fraction;
pub use circuit::{Circuit, CircuitBuilder, Evaluator, Importance, NodeKind, Summands, Wire};
#[doc(hidden)]
pub use compiled::{Compiled, Traits};
pub use compiled::{CompiledModel, CompiledTop};
pub use dnf::Dnf;
pub use engine::{Bounds, ProbabilityEngine, Solution};
pub use error::Error;
pub use formula::Formula;
pub use law::Law;
pub use ledger::Lease;
pub use literal::{Lit, Var};
pub use meter::Meter;
pub use names::Names;
pub use probabilities::Probabilities;
#[doc(hidden)]
pub use probabilities::Timed;
pub use probability::Probability;
pub use truth_table::TruthTableEngine;
