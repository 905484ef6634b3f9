//! A tree's probability over time, and its uncertainty. Each top is compiled once.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use sop_core::{
    Budget, Error, Meter, Probability,
    staged::Staged,
    support::{collections::var_at, hashing::scatter, pages},
};
use sop_tree::{
    Top,
    support::{Quotient, Sampler},
};

use crate::{Problem, staging::Inputs};

/// The distribution of a top's probability, as samples. See [`uncertainty`].
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Uncertainty {
    /// In ascending order, and at least one.
    #[cfg_attr(feature = "serde", serde(deserialize_with = "ascending"))]
    samples: Vec<Probability>,
    clamped: usize,
}

#[cfg(feature = "serde")]
fn ascending<'de, D: serde::Deserializer<'de>>(
    deserializer: D,
) -> Result<Vec<Probability>, D::Error> {
    let samples: Vec<Probability> = serde::Deserialize::deserialize(deserializer)?;
    let is_sound = !samples.is_empty() && samples.is_sorted_by_key(|sample| sample.value());
    is_sound
        .then_some(samples)
        .ok_or_else(|| serde::de::Error::custom("the samples are missing or out of order"))
}

impl Uncertainty {
    /// The samples, in ascending order.
    pub fn samples(&self) -> &[Probability] {
        &self.samples
    }

    /// Their mean.
    pub fn mean(&self) -> f64 {
        let least = self.samples[0].value();
        least
            + self.samples.iter().map(|sample| sample.value() - least).sum::<f64>()
                / self.samples.len() as f64
    }

    /// Their standard deviation. Over the root of their number, it is the standard error of the mean.
    pub fn standard_deviation(&self) -> f64 {
        let (mean, scale) = (self.mean(), self.quantile(1.0).value().max(f64::MIN_POSITIVE));
        let squares: f64 =
            self.samples.iter().map(|sample| ((sample.value() - mean) / scale).powi(2)).sum();
        scale * (squares / (self.samples.len() - 1).max(1) as f64).sqrt()
    }

    /// The least sample that this share of them, from 0 to 1, does not exceed.
    pub fn quantile(&self, share: f64) -> Probability {
        let rank = (share * self.samples.len() as f64 - 1e-9).ceil() as usize;
        self.samples[rank.clamp(1, self.samples.len()) - 1]
    }

    /// In how many samples a drawn probability lay outside [0, 1], and was moved to its end.
    pub fn clamped(&self) -> usize {
        self.clamped
    }
}

/// The probability for each of so many settings, a mission time and a seed, and in how many a draw was clamped.
fn vary(
    top: Top<'_>,
    count: usize,
    setting: impl Fn(usize) -> (Option<f64>, Option<u64>) + Sync,
    budget: &Budget,
) -> Result<(Vec<Probability>, usize), Error> {
    let meter = &mut Meter::start(budget);
    // The room for the results is tried first, so that an absurd count is refused before any is taken.
    drop(meter.lease(count.saturating_mul(size_of::<Probability>()))?);
    let mut is_clamped: Vec<AtomicBool> = pages::reserved(count)?;
    is_clamped.resize_with(count, AtomicBool::default);
    let prepare = |_: &Inputs<'_>, staged: &Staged| {
        let variables = staged.variables();
        Sampler::new(top.tree(), |index| variables.binary_search(&var_at(index)).is_ok())
    };
    let fill = |sampler: &mut Sampler<'_>, number: usize, inputs: &mut [Probability]| {
        let (hours, seed) = setting(number);
        is_clamped[number].fetch_or(sampler.fill(hours, seed, inputs)? > 0, Relaxed);
        Ok(())
    };
    let found = Problem::Top(top).varied(count, prepare, fill, meter)?;
    let found = found.into_iter().collect::<Option<_>>().ok_or(Quotient::IMPOSSIBLE)?;
    Ok((found, is_clamped.iter().filter(|own| own.load(Relaxed)).count()))
}

/// A top's probability at each of some mission times, in hours. Probabilities that were changed after
/// the model was built stay as they are.
///
/// # Errors
/// [`Error::InvalidValue`] if an expression gives no probability at some time,
/// [`Error::InvalidArgument`] for a negative time, [`Error::MissingProbability`], or the limit that
/// ended the work.
pub fn over_time(top: Top<'_>, hours: &[f64], budget: &Budget) -> Result<Vec<Probability>, Error> {
    if !hours.iter().all(|hours| (0.0..f64::INFINITY).contains(hours)) {
        return Err(Error::InvalidArgument(
            "a mission time must be a finite number of hours, and not negative",
        ));
    }
    Ok(vary(top, hours.len(), |number| (Some(hours[number]), None), budget)?.0)
}

/// Propagates the model's random deviates to a top, by Monte Carlo. Each sample draws every deviate once,
/// so events that share a parameter vary together, and its probability is exact.
///
/// A seed gives the same samples on any number of threads, and the same draws for every top of a tree.
///
/// # Errors
/// [`Error::InvalidValue`] if a draw makes an expression invalid, as a negative rate does;
/// [`Error::InvalidArgument`] for no samples; [`Error::MissingProbability`]; or the limit that ended the work.
pub fn uncertainty(
    top: Top<'_>,
    samples: usize,
    seed: u64,
    budget: &Budget,
) -> Result<Uncertainty, Error> {
    if samples == 0 {
        return Err(Error::InvalidArgument("there must be at least one sample"));
    }
    let (mut samples, clamped) = vary(
        top,
        samples,
        |number| (None, Some(scatter(seed).wrapping_add(number as u64))),
        budget,
    )?;
    samples.sort_unstable_by(|a, b| {
        a.value().total_cmp(&b.value()).then(b.complement().total_cmp(&a.complement()))
    });
    Ok(Uncertainty { samples, clamped })
}
