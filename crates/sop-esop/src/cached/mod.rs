//! Pivotal decomposition for long lists of short products, such as the cut sets above a cut-off.
//!
//! Such a list has lost the regular structure that makes a BDD small in any one order. But a true pivot
//! leaves short products that absorb much of the rest, the remainder falls apart, and the same parts come up
//! again and again. So this search picks each pivot anew, absorbs, splits, and caches every part, as
//! independent-disjoint analysis and model counters do. It keeps only numbers, and builds no circuit.
//!
//! | module | its job |
//! |---|---|
//! | [`rows`] | holds a formula |
//! | [`fingerprint`] | is the arithmetic by which equal formulas are recognised |
//! | [`variables`] | has the probabilities and the keys of the fingerprints |
//! | [`survey`] | finds a formula's fingerprint, its pivot and its twins |
//! | [`components`], [`branch`] | make its independent parts, and its cofactors |
//! | [`negligible`] | leaves out unlikely products, where bounds will do |
//! | [`cache`], [`search`] | go through the tree |
//! | [`task`] | is what the scheduler runs |

mod branch;
mod cache;
mod components;
mod fingerprint;
mod negligible;
mod rows;
mod search;
mod survey;
mod task;
#[cfg(test)]
mod tests;
mod variables;

pub use task::CachedSearch;
