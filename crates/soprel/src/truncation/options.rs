//! Which sets are wanted.

use sop_core::{Error, Probability};
use sop_tree::TreeEngine;

use crate::Problem;

/// What [`truncated_cut_sets`](crate::truncated_cut_sets) looks for. By default, that is all minimal cut sets, or a
/// network's minimal paths.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct CutSetOptions {
    pub(super) cutoff: Option<Probability>,
    pub(super) max_order: Option<usize>,
    pub(super) most_probable: Option<usize>,
    pub(super) coverage: Option<f64>,
    pub(super) are_primes: bool,
    pub(super) are_cuts: bool,
    pub(super) needs_all: bool,
    most_products: Option<usize>,
    pub(super) engine: TreeEngine,
}

impl CutSetOptions {
    /// No cut-off.
    pub fn new() -> Self {
        Self::default()
    }

    /// Leaves out the sets that are less probable; see [`CutSets::down_to_probability`](crate::CutSets::down_to_probability).
    #[must_use]
    pub fn with_cutoff(self, least: Probability) -> Self {
        Self { cutoff: Some(least), ..self }
    }

    /// Leaves out the sets of more events.
    #[must_use]
    pub fn with_max_order(self, order: usize) -> Self {
        Self { max_order: Some(order), ..self }
    }

    /// Lowers the cut-off only until so many sets pass. [`CutSets::most_probable`](crate::CutSets::most_probable) then ranks them.
    #[must_use]
    pub fn with_most_probable(self, count: usize) -> Self {
        Self { most_probable: Some(count), ..self }
    }

    /// Lowers the cut-off, by powers of ten, only until the sets together have this share of the probability of a
    /// model without negation. The share is above 0 and below 1.
    #[must_use]
    pub fn with_coverage(self, share: f64) -> Self {
        Self { coverage: Some(share), ..self }
    }

    /// Whether the sets are prime implicants. With negation, those are all found before any is left out.
    #[must_use]
    pub fn with_prime_implicants(self, are_primes: bool) -> Self {
        Self { are_primes, ..self }
    }

    /// Whether a network's sets are its [minimal cuts](crate::Network::minimal_cuts), and not its paths.
    #[must_use]
    pub fn with_cuts(self, are_cuts: bool) -> Self {
        Self { are_cuts, ..self }
    }

    /// Whether [all sets](crate::TruncatedCutSets::all_sets) are found first, however long that takes.
    #[must_use]
    pub fn with_all_sets(self, needs_all: bool) -> Self {
        Self { needs_all, ..self }
    }

    /// The most sets that are listed to find their probability. The default is ten million.
    #[must_use]
    pub fn with_most_products(self, count: usize) -> Self {
        Self { most_products: Some(count), ..self }
    }

    pub(super) fn most_products(&self) -> usize {
        self.most_products.unwrap_or(Problem::MOST_PRODUCTS)
    }

    /// Takes the order and the rewritings for a tree from this engine.
    #[must_use]
    pub fn with_tree_engine(self, engine: TreeEngine) -> Self {
        Self { engine, ..self }
    }

    pub(super) fn check(&self, problem: Problem<'_>) -> Result<(), Error> {
        if self.are_cuts && !matches!(problem, Problem::Network(_)) {
            Err(Error::InvalidArgument("only a network has minimal cuts"))
        } else if self.coverage.is_some_and(|share| !(share > 0.0 && share < 1.0)) {
            Err(Error::InvalidArgument("a coverage must be above 0 and below 1"))
        } else {
            Ok(())
        }
    }
}
