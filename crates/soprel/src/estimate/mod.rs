//! Estimates by sampling, to a relative error at a stated confidence.

mod estimator;
mod products;
mod result;

use estimator::Estimator;
pub use result::{Estimate, EstimateOptions};
use sop_core::{Budget, Error, Meter};

use crate::Problem;

/// An estimate of the probability, and an interval that contains it at the confidence asked for.
///
/// It samples until the probability and its complement are both known to the relative error asked for. What exact
/// methods can settle at less cost is not sampled, so an easy model takes no sample at all. If the budget ends the
/// work, the interval is wider, and [`Estimate::stop`] says so.
///
/// ```
/// use soprel::{Budget, EstimateOptions, Formula};
///
/// let mut formula = Formula::new();
/// let (a, b) = (formula.add_variable("a", 1e-9)?, formula.add_variable("b", 1e-9)?);
/// formula.add_product([a])?;
/// formula.add_product([b])?;
///
/// let options = EstimateOptions::new().with_error(0.01).with_confidence(0.99).with_seed(7);
/// let found = soprel::estimate(&formula, &options, &Budget::new())?;
/// assert!(found.stop().is_none() && (found.estimate().value() / 2e-9 - 1.0).abs() < 0.01);
/// # Ok::<(), soprel::Error>(())
/// ```
///
/// # Errors
/// Those of [`solve`](crate::solve), and [`Error::InvalidArgument`] for an error or a confidence that is not between
/// 0 and 1.
pub fn estimate<'a>(
    problem: impl Into<Problem<'a>>,
    options: &EstimateOptions,
    budget: &Budget,
) -> Result<Estimate, Error> {
    options.check()?;
    Estimator::new(problem.into(), options).run(&mut Meter::start(budget))
}
