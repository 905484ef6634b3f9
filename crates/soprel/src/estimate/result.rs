//! What is asked of an estimate, and what it gives.

use std::fmt;

use sop_core::{Bounds, Error, Probability, Stop};

/// How good an [`estimate`](crate::estimate()) must be.
#[derive(Clone, Debug, PartialEq)]
pub struct EstimateOptions {
    pub(super) error: f64,
    pub(super) confidence: f64,
    pub(super) seed: u64,
    pub(super) has_exact_part: bool,
}

impl Default for EstimateOptions {
    fn default() -> Self {
        Self { error: 0.01, confidence: 0.99, seed: 0, has_exact_part: true }
    }
}

impl EstimateOptions {
    /// An error of 1% at a confidence of 99%, from the seed 0.
    pub fn new() -> Self {
        Self::default()
    }

    /// The relative error, of the probability and of its complement alike.
    #[must_use]
    pub fn with_error(self, error: f64) -> Self {
        Self { error, ..self }
    }

    /// The least share of all seeds for which the interval contains the probability.
    #[must_use]
    pub fn with_confidence(self, confidence: f64) -> Self {
        Self { confidence, ..self }
    }

    /// Where the random numbers start. Without a time limit, a seed gives the same result on any number of threads.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Whether exact methods settle what they can (the default). Without them, the estimate is an independent
    /// check on those, but may never end for a rare event in a tree or a network.
    #[must_use]
    pub fn with_exact_part(self, has_exact_part: bool) -> Self {
        Self { has_exact_part, ..self }
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        let is_proper = |share: f64| share > 0.0 && share < 1.0;
        if is_proper(self.error) && is_proper(self.confidence) {
            return Ok(());
        }
        Err(Error::InvalidArgument(
            "an estimate's error and confidence must be above 0 and below 1",
        ))
    }
}

/// A statistical estimate. Unlike bounds, its interval may miss the probability, though rarely.
#[derive(Clone, Debug, PartialEq)]
pub struct Estimate {
    pub(super) interval: Bounds,
    pub(super) confidence: f64,
    pub(super) samples: u64,
    pub(super) stop: Option<Stop>,
}

impl Estimate {
    /// The middle of the interval. After a [stop](Estimate::stop), see its [error](Estimate::error), which may be infinite.
    pub fn estimate(&self) -> Probability {
        let (lower, upper) = self.interval();
        let value = lower.value().midpoint(upper.value());
        let complement = lower.complement().midpoint(upper.complement());
        let middle = if value <= complement {
            Probability::new(value)
        } else {
            Probability::from_complement(complement)
        };
        middle.unwrap_or(Probability::HALF)
    }

    /// The lower and the upper end. Their complements are the ends for the complement.
    pub fn interval(&self) -> (Probability, Probability) {
        (self.interval.lower(), self.interval.upper())
    }

    /// The most that the estimate or its complement is off by, relatively, if the interval holds.
    pub fn error(&self) -> f64 {
        self.interval.relative_width() / 2.0
    }

    /// The confidence that was asked for. With no sample, the interval is certain.
    pub fn confidence(&self) -> f64 {
        self.confidence
    }

    /// The number of random trials.
    pub fn samples(&self) -> u64 {
        self.samples
    }

    /// The limit that ended the work before the error was as small as asked for.
    pub fn stop(&self) -> Option<Stop> {
        self.stop
    }
}

impl fmt::Display for Estimate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "about {} ({} at a confidence of {})",
            self.estimate(),
            self.interval,
            self.confidence
        )
    }
}
