//! The cut sets that pass a cut-off, and what that loses.

mod loss;
mod options;
mod result;
mod search;
mod steps;

pub use loss::TruncationLoss;
pub use options::CutSetOptions;
pub use result::TruncatedCutSets;
use sop_core::{Budget, Error, Meter};

use crate::Problem;

/// Every minimal cut set that passes some cut-offs, and no other. They prune while the sets are built, so this
/// works on models whose [`cut_sets`](crate::cut_sets) are out of reach.
///
/// ```
/// use soprel::{Budget, CutSetOptions, Formula, Probability};
///
/// let mut formula = Formula::new();
/// let [a, b, c] = [("a", 0.1), ("b", 0.01), ("c", 1e-6)].map(|(name, p)| formula.add_variable(name, p).unwrap());
/// formula.add_product([a, b])?;
/// formula.add_product([c])?;
///
/// let options = CutSetOptions::new().with_cutoff(Probability::new(1e-4)?);
/// let found = soprel::truncated_cut_sets(&formula, &options, &Budget::new())?;
/// assert_eq!(found.sets().iter().count(), 1);
/// let loss = found.loss(&formula, &Budget::new())?;
/// assert!(loss.listed().upper() < loss.whole().lower());
/// # Ok::<(), soprel::Error>(())
/// ```
///
/// If the budget ends the work, the result has the sets of the lowest cut-off that was finished, and
/// [says so](TruncatedCutSets::stop).
///
/// # Errors
/// [`Error::Stopped`] if none was; [`Error::MissingProbability`]; and [`Error::InvalidArgument`] for options that
/// do not suit the model.
pub fn truncated_cut_sets<'a>(
    problem: impl Into<Problem<'a>>,
    options: &CutSetOptions,
    budget: &Budget,
) -> Result<TruncatedCutSets, Error> {
    let problem = problem.into();
    options.check(problem)?;
    steps::find(problem, options, &mut Meter::start(budget))
}
