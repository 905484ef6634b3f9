//! What is asked of a plant's totals, and what they give.

use sop_core::Stop;

use super::TotalImportance;
use crate::analysis::{Draws, mean, quantile, standard_deviation};

/// The settings of [`totals`](crate::totals()).
#[derive(Clone, Debug, Default, PartialEq)]
pub struct TotalOptions {
    pub(super) needs_importance: bool,
    pub(super) draws: Draws,
}

impl TotalOptions {
    /// Only the frequencies.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether each total has the [importance](Total::importance) of its events.
    #[must_use]
    pub fn with_importance(self, needs_importance: bool) -> Self {
        Self { needs_importance, ..self }
    }

    /// Gives each total so many [samples](Total::samples). Each draws every random deviate once for the whole plant, those of
    /// the initiating events included.
    #[must_use]
    pub fn with_samples(self, samples: usize, seed: u64) -> Self {
        Self { draws: Draws { count: samples, seed, ..self.draws }, ..self }
    }

    /// Begins at this sample of the seed, from 0, so that batches of one run can be drawn apart.
    #[must_use]
    pub fn with_first_sample(self, first: u64) -> Self {
        Self { draws: Draws { first, ..self.draws }, ..self }
    }
}

/// What [`totals`](crate::totals()) gives. Each list has the most frequent first.
#[derive(Clone, Debug, PartialEq)]
pub struct Totals {
    /// The end states, the initiating events, and the whole.
    pub(super) totals: Vec<Total>,
    pub(super) end_state_count: usize,
    pub(super) stop: Option<Stop>,
}

impl Totals {
    /// The total of the end state or consequence of this name.
    pub fn end_state(&self, name: &str) -> Option<&Total> {
        self.end_states().iter().find(|total| total.name() == name)
    }

    /// The total of the initiating event of this name.
    pub fn initiator(&self, name: &str) -> Option<&Total> {
        self.initiators().iter().find(|total| total.name() == name)
    }

    /// One for each end state. A sequence may be in several.
    pub fn end_states(&self) -> &[Total] {
        &self.totals[..self.end_state_count]
    }

    /// One for each initiating event.
    pub fn initiators(&self) -> &[Total] {
        &self.totals[self.end_state_count..self.totals.len() - 1]
    }

    /// The sum of all tops, named `all`.
    pub fn all(&self) -> &Total {
        &self.totals[self.totals.len() - 1]
    }

    /// The limit that has left some totals as bounds, or without the measures or samples that were asked for.
    pub fn stop(&self) -> Option<Stop> {
        self.stop
    }
}

/// A sum of frequencies, in the unit that the initiating events have.
#[derive(Clone, Debug, PartialEq)]
pub struct Total {
    pub(super) name: String,
    pub(super) bounds: [f64; 2],
    pub(super) stop: Option<Stop>,
    pub(super) count: usize,
    pub(super) initiators: Vec<Total>,
    pub(super) importance: Vec<TotalImportance>,
    pub(super) samples: Vec<f64>,
    pub(super) clamped: usize,
}

impl Total {
    /// That of the end state or of the initiating event.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The exact sum.
    ///
    /// # Errors
    /// The limit that ended the work. [`Total::bounds`] still hold.
    pub fn frequency(&self) -> Result<f64, Stop> {
        self.stop.map_or(Ok(self.bounds[0]), Err)
    }

    /// The least and the most that it can be.
    pub fn bounds(&self) -> [f64; 2] {
        self.bounds
    }

    /// How many tops it adds up.
    pub fn count(&self) -> usize {
        self.count
    }

    /// What each initiating event adds to it. These parts have only their frequencies.
    pub fn initiators(&self) -> &[Self] {
        &self.initiators
    }

    /// Of each event that its sequences mention, by falling Fussell-Vesely measure, if the options asked.
    pub fn importance(&self) -> &[TotalImportance] {
        &self.importance
    }

    /// In ascending order, if the options asked.
    pub fn samples(&self) -> &[f64] {
        &self.samples
    }

    fn of_samples(&self, figure: impl FnOnce(&[f64]) -> f64) -> Option<f64> {
        (!self.samples.is_empty()).then(|| figure(&self.samples))
    }

    /// The mean of the samples.
    pub fn mean(&self) -> Option<f64> {
        self.of_samples(mean)
    }

    /// Their standard deviation.
    pub fn standard_deviation(&self) -> Option<f64> {
        self.of_samples(standard_deviation)
    }

    /// The least sample that this share of them, from 0 to 1, does not exceed.
    pub fn quantile(&self, share: f64) -> Option<f64> {
        self.of_samples(|samples| quantile(samples, share))
    }

    /// In how many samples a probability was drawn outside [0, 1] or a frequency below 0, and moved to that end.
    pub fn clamped(&self) -> usize {
        self.clamped
    }
}
