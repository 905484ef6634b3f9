//! The sets that were found, and the cut-offs that they are complete for.

use sop_bdd::CutSets;
use sop_core::{Budget, Error, Probability, Stop};

use super::{loss::TruncationLoss, options::CutSetOptions};
use crate::Problem;

/// What [`truncated_cut_sets`](crate::truncated_cut_sets) gives.
#[derive(Clone, Debug, PartialEq)]
pub struct TruncatedCutSets {
    pub(super) sets: CutSets,
    pub(super) cutoff: Option<Probability>,
    pub(super) max_order: Option<usize>,
    pub(super) stop: Option<Stop>,
    pub(super) all: Option<CutSets>,
    pub(super) options: CutSetOptions,
}

impl TruncatedCutSets {
    /// All that pass its [cut-off](TruncatedCutSets::cutoff) and its [order](TruncatedCutSets::max_order).
    pub fn sets(&self) -> &CutSets {
        &self.sets
    }

    /// The cut-off that was asked for, or the one at which its lowering ended.
    pub fn cutoff(&self) -> Option<Probability> {
        self.cutoff
    }

    /// The order that was asked for, or the highest that was finished.
    pub fn max_order(&self) -> Option<usize> {
        self.max_order
    }

    /// The limit that kept the sets from being all that was asked for. [`Stop::Truncated`] says that the given
    /// cut-off or order leaves too little for the coverage.
    pub fn stop(&self) -> Option<Stop> {
        self.stop
    }

    /// The sets before any cut-off, if those were quick to find. They tell how many were left out.
    pub fn all_sets(&self) -> Option<&CutSets> {
        self.all.as_ref()
    }

    /// The probability of these sets, beside that of the model that they are from.
    ///
    /// # Errors
    /// Those of [`solve`](crate::solve); [`Error::TooManyProducts`]; and
    /// [`Error::InvalidArgument`] for a top with factors, phases or a condition, which its sets leave aside.
    pub fn loss<'a>(
        &self,
        problem: impl Into<Problem<'a>>,
        budget: &Budget,
    ) -> Result<TruncationLoss, Error> {
        TruncationLoss::of(&self.sets, problem.into(), &self.options, budget)
    }
}
