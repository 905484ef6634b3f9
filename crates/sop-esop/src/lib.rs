//! Exact probabilities by pivotal decomposition: F = x.F(x true) + ~x.F(x false), again and again.
//!
//! It needs little memory, and is the fastest method on formulas without structure, where BDDs
//! explode. It also lists disjoint products, and gives bounds when it is truncated or stopped.
//!
//! ```
//! use sop_core::{Budget, Dnf, Probabilities, Probability, ProbabilityEngine};
//! use sop_esop::{EsopEngine, Truncation};
//!
//! let dnf = Dnf::from_signed([[1, 2], [1, 3], [2, 3]])?;
//! let each = Probabilities::uniform(Probability::new(0.25)?);
//! let (engine, budget) = (EsopEngine::new(), Budget::new());
//! assert_eq!(engine.solve(&dnf, &each, &budget)?.exact()?.value(), 0.15625);
//! assert_eq!(engine.disjoint_products(&dnf, &budget)?.count(), 3);
//!
//! let bounds = engine.solve_truncated(&dnf, &each, Truncation::PositiveLiterals(0), &budget)?.bounds();
//! assert!(bounds.lower().value() < 0.15625 && 0.15625 < bounds.upper().value());
//! # Ok::<(), sop_core::Error>(())
//! ```
//!
//! The `threads` feature spreads the default method over several threads.

mod cached;
mod engine;
mod interval;
mod published;
mod settings;
mod stage;
mod tuned;

pub use engine::EsopEngine;
pub use published::DisjointProducts;
pub use settings::{Method, Truncation};

/// The search as tasks, to run beside other methods. It is not a stable interface.
#[doc(hidden)]
pub mod tasks {
    pub use crate::cached::CachedSearch;
    pub use crate::{
        interval::Findings,
        stage::Searched,
        tuned::{PivotalSearch, TruncatedSearches},
    };
}
