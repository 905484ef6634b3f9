//! The exact probability of a sum of products: a fault tree's minimal cut sets, a network's minimal
//! paths, or any formula in disjunctive normal form.
//!
//! ```
//! let mut formula = soprel::Formula::new();
//! let pump = formula.add_variable("pump", 0.01)?;
//! let spare = formula.add_variable("spare", 0.02)?;
//! let valve = formula.add_variable("valve", 0.001)?;
//! formula.add_product([pump, spare])?;
//! formula.add_product([valve])?;
//!
//! let failure = soprel::probability(&formula)?;
//! assert!((failure.value() / 0.0011998 - 1.0).abs() < 1e-12);
//! # Ok::<(), soprel::Error>(())
//! ```
//!
//! The probability and its complement are each right to a relative 1e-12, however near to 0 or 1.
//!
//! The problem is #P-hard, so some formulas take too long. [`solve`] takes a [`Budget`], and gives
//! [bounds](Solution::bounds) if that ends the work. An [`Engine`] chooses the method by name, and
//! [`bounds()`] gives the classical approximations. [`estimate()`] samples, where a confidence interval will do.
//!
//! The module [`ask`] has every question in one shape: cut sets, importance, curves over time and uncertainty among them.
//! [`mission()`] gives PFDavg, PFH, SIL and the mean time to failure, and [`totals()`] the frequencies of a plant. For
//! questions of your own, [`compile_model`] solves a model once; store it, or give its circuits to an [`Evaluator`].
//!
//! A fault tree or an event tree needs no list of cut sets: see [`tree`]. Nor does a network
//! need its paths: see [`net`].
//!
//! # Features
//!
//! | feature | default | adds |
//! |---|---|---|
//! | `formats` | yes | the `io` module, which reads and writes files |
//! | `threads` | yes | more than one thread in the engines and analyses that can use them |
//! | `big-numbers` | yes | exact counts of models in [`bdd`], and of [`CutSets`]; reliability polynomials |
//! | `rational` | no | `fraction` and `Circuit::fraction`, which compute in exact fractions |
//! | `serde` | no | `Serialize` and `Deserialize` for formulas, networks and results, and `io::as_mef` for trees |
//! | `petgraph` | no | `Network::from_petgraph` |
//! | `cross-check` | no | the `cross_check` module, which tests any engine against the reference |

mod analysis;
pub mod ask;
mod auto;
mod combined_bounds;
mod compare;
mod compiled;
#[cfg(feature = "cross-check")]
pub mod cross_check;
mod engine;
mod estimate;
#[doc(hidden)]
pub mod front;
mod importance;
mod mission;
mod problem;
mod questions;
mod staging;
mod totals;
mod truncation;

pub use analysis::Uncertainty;
#[allow(deprecated)]
pub use analysis::{over_time, uncertainty};
pub use auto::Auto;
pub use combined_bounds::{BoundsOptions, CombinedBounds, bounds};
pub use compare::{Comparison, Run, compare};
pub use compiled::compile_model;
pub use engine::Engine;
pub use estimate::{Estimate, EstimateOptions, estimate};
pub use importance::{
    GroupImportance, ParameterImportance, group_importance, importance, parameter_importance,
};
pub use mission::{Demand, Figure, Instant, Mission, MissionOptions, Undefined, mission};
pub use problem::Problem;
#[cfg(feature = "rational")]
pub use questions::fraction;
pub use questions::{compile, cut_sets, prime_implicants, probability, solve};
#[doc(inline)]
pub use sop_bdd as bdd;
pub use sop_bdd::{BddEngine, CutSets};
#[cfg(feature = "rational")]
pub use sop_core::Fraction;
pub use sop_core::{
    Bounds, Budget, CancelToken, Circuit, CircuitBuilder, CompiledModel, CompiledTop, Dnf, Error,
    Evaluator, Formula, Importance, Law, Lease, Lit, Meter, Names, NodeKind, Probabilities,
    Probability, ProbabilityEngine, Progress, Solution, Stop, Summands, TruthTableEngine, Var,
    Wire, approximation,
};
#[doc(inline)]
pub use sop_esop as esop;
pub use sop_esop::EsopEngine;
pub use sop_gates::EliminationEngine;
pub use sop_ida::IdaEngine;
#[cfg(feature = "formats")]
#[doc(inline)]
pub use sop_io as io;
#[doc(inline)]
pub use sop_net as net;
pub use sop_net::{Network, NetworkEngine};
#[doc(inline)]
pub use sop_sdp as sdp;
pub use sop_sdp::SdpEngine;
#[doc(inline)]
pub use sop_tree as tree;
pub use sop_tree::TreeEngine;
pub use totals::{Total, TotalImportance, TotalOptions, Totals, totals};
pub use truncation::{CutSetOptions, TruncatedCutSets, TruncationLoss, truncated_cut_sets};

/// A result with soprel's [`Error`], to which the errors of reading, building and writing a model convert.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Runs the tutorial's code as a test.
#[cfg(all(doctest, feature = "formats"))]
#[doc = include_str!("../../../docs/tutorial.md")]
struct Tutorial;

/// And that of the page on tools.
#[cfg(all(doctest, feature = "formats"))]
#[doc = include_str!("../../../docs/tools.md")]
struct Tools;

/// Runs the README's code as a test.
#[cfg(all(doctest, feature = "formats"))]
#[doc = include_str!(concat!("../", env!("CARGO_PKG_README")))]
struct Readme;
