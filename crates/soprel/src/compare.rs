//! Running several engines on one formula, and judging whether they agree.

use std::time::{Duration, Instant};

use sop_core::{Bounds, Budget, Error, Formula, ProbabilityEngine, Solution};

/// What each engine may be off by, relatively, on either side.
const TOLERANCE: f64 = 1e-12;

/// What [`compare`] found.
#[derive(Clone, Debug, PartialEq, Default)]
pub struct Comparison {
    runs: Vec<Run>,
}

/// One engine's part in a [`Comparison`].
#[derive(Clone, Debug, PartialEq)]
pub struct Run {
    solution: Solution,
    elapsed: Duration,
}

/// Runs the engines one after the other, each with the whole of `budget`.
///
/// ```
/// use soprel::{BddEngine, Budget, EsopEngine, Formula, SdpEngine};
///
/// let mut formula = Formula::new();
/// let (a, b) = (formula.add_variable("a", 0.1)?, formula.add_variable("b", 0.2)?);
/// formula.add_product([a])?;
/// formula.add_product([!a, b])?;
///
/// let (bdd, esop, soda) = (BddEngine::new(), EsopEngine::new(), SdpEngine::soda());
/// let comparison = soprel::compare(&formula, &[&bdd, &esop, &soda], &Budget::new())?;
/// assert!(comparison.disagreement().is_none());
/// # Ok::<(), soprel::Error>(())
/// ```
///
/// # Errors
/// The first error of an engine. A limit is none: that engine takes part with its bounds.
pub fn compare(
    formula: &Formula,
    engines: &[&dyn ProbabilityEngine],
    budget: &Budget,
) -> Result<Comparison, Error> {
    let mut comparison = Comparison::default();
    engines.iter().try_for_each(|engine| comparison.run(|| formula.solve(*engine, budget)))?;
    Ok(comparison)
}

impl Comparison {
    /// Times one more way of solving the same problem, such as a tree's or a network's own engine.
    ///
    /// # Errors
    /// That of `solve`.
    pub fn run(&mut self, solve: impl FnOnce() -> Result<Solution, Error>) -> Result<(), Error> {
        let started = Instant::now();
        self.runs.push(Run { solution: solve()?, elapsed: started.elapsed() });
        Ok(())
    }

    /// The runs, in the order of the engines.
    pub fn runs(&self) -> &[Run] {
        &self.runs
    }

    /// Two runs that cannot both be right: their probabilities or complements differ by more than
    /// the relative 1e-12 that each is allowed, or their bounds have nothing in common.
    pub fn disagreement(&self) -> Option<(&Run, &Run)> {
        let mut pairs = self.runs.iter().flat_map(|a| self.runs.iter().map(move |b| (a, b)));
        pairs.find(|(a, b)| !overlap(a.solution.bounds(), b.solution.bounds(), 2.0 * TOLERANCE))
    }
}

impl Run {
    /// What the engine found.
    pub fn solution(&self) -> &Solution {
        &self.solution
    }

    /// The wall-clock time that it took.
    pub fn elapsed(&self) -> Duration {
        self.elapsed
    }
}

/// Whether two intervals meet on both sides, within a relative tolerance.
pub(crate) fn overlap(a: Bounds, b: Bounds, tolerance: f64) -> bool {
    let is_at_most = |low: f64, high: f64| low * (1.0 - tolerance) <= high;
    [(a.lower(), b.upper()), (b.lower(), a.upper())].into_iter().all(|(lower, upper)| {
        is_at_most(lower.value(), upper.value())
            && is_at_most(upper.complement(), lower.complement())
    })
}
