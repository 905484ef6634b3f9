//! Independent-disjoint analysis, after Andersen, Balan, Rowe and Traldi: variables in series or in
//! parallel are grouped, the formula is split on one variable, and both halves are treated alike.
//!
//! The result is a [`Circuit`](sop_core::Circuit). It is usually the shortest exact expression that
//! soprel can give, and its probability takes one pass.
//!
//! ```
//! use sop_core::{Budget, Dnf, Names, Probabilities, Probability};
//! use sop_ida::IdaEngine;
//!
//! let bridge = Dnf::from_signed([vec![1, 4], vec![2, 5], vec![1, 3, 5], vec![2, 3, 4]])?;
//! let circuit = IdaEngine::new().compile(&bridge, &Budget::new())?;
//! println!("{}", circuit.to_expression(&Names::numbered(5)?, &Budget::new())?);
//! assert_eq!(circuit.summand_count(), 2);
//! assert_eq!(circuit.probability(&Probabilities::uniform(Probability::HALF))?.value(), 0.5);
//! # Ok::<(), sop_core::Error>(())
//! ```

mod analysis;
mod cache;
mod cofactor;
mod engine;
mod pivot;

pub use engine::IdaEngine;
