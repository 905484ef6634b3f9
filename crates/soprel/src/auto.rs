//! The one place that chooses among engines.

use sop_bdd::BddEngine;
use sop_core::{Budget, Dnf, Error, Probabilities, ProbabilityEngine, Solution};

/// The default engine. It picks a method for each formula, and [`Solution::engine`] says which.
///
/// Its choice is always [`BddEngine`]. For a formula without structure, ask for
/// [`EsopEngine`](crate::EsopEngine).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Auto {}

impl Auto {
    /// The engine.
    pub fn new() -> Self {
        Self::default()
    }
}

impl ProbabilityEngine for Auto {
    fn name(&self) -> &'static str {
        "auto"
    }

    fn solve(
        &self,
        dnf: &Dnf,
        probabilities: &Probabilities,
        budget: &Budget,
    ) -> Result<Solution, Error> {
        BddEngine::new().solve(dnf, probabilities, budget)
    }
}
