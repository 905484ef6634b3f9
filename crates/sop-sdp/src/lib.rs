//! Sums of disjoint products: the methods of Abraham, Heidtmann (KDH), and Châtelet, Dutuit, Rauzy
//! and Bouhoufani (DA and SODA).
//!
//! Use it for a formula that a person can read and check term by term, or as a second opinion that
//! shares nothing with a BDD. For the number alone, the other engines are faster.
//!
//! ```
//! use sop_core::{Budget, Formula, Probabilities, Probability};
//! use sop_sdp::SdpEngine;
//!
//! let mut formula = Formula::new();
//! let [a, b, c, d] = ["a", "b", "c", "d"].map(|name| formula.add_variable(name, 0.5).unwrap());
//! formula.add_product([a, b])?;
//! formula.add_product([c, d])?;
//!
//! let budget = Budget::new();
//! let sum = SdpEngine::kdh().disjoint_sum(formula.dnf(), &budget)?;
//! assert_eq!(sum.display(formula.names()).to_string(), "a*b + c*d*~(a*b)");
//! assert_eq!(sum.probability(formula.probabilities(), &budget)?.value(), 0.4375);
//!
//! let rarer = Probabilities::uniform(Probability::new(0.25)?);
//! assert_eq!(sum.probability(&rarer, &budget)?.value(), 31.0 / 256.0);
//! # Ok::<(), sop_core::Error>(())
//! ```
//!
//! The `threads` feature spreads the products over several threads.

mod differences;
mod engine;
mod layout;
mod order;
mod row;
mod sequence;
mod stream;
mod sum;
mod term;
mod walk;
mod weigh;

pub use engine::SdpEngine;
pub use order::Order;
pub use stream::Terms;
pub use sum::DisjointSum;
pub use term::Term;
