//! A model's probability over time, and a tree's uncertainty. Each top is compiled once.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use sop_core::{
    Budget, Error, Meter, Probability,
    support::{collections::var_at, hashing::scatter, pages},
};
use sop_tree::{
    Top,
    support::{Change, Quotient, Sampler, Timeline},
};

use crate::{Problem, staging::Function};

/// The distribution of a top's probability, as samples. See [`ask::uncertainty`](crate::ask::uncertainty).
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
        mean(&self.samples)
    }

    /// Their standard deviation. Over the root of their number, it is the standard error of the mean.
    pub fn standard_deviation(&self) -> f64 {
        standard_deviation(&self.samples)
    }

    /// The least sample that this share of them, from 0 to 1, does not exceed.
    pub fn quantile(&self, share: f64) -> Probability {
        quantile(&self.samples, share)
    }

    /// In how many samples a drawn probability lay outside [0, 1], and was moved to its end.
    pub fn clamped(&self) -> usize {
        self.clamped
    }
}

/// These three take samples in ascending order, and at least one.
pub fn mean<T: Copy + Into<f64>>(samples: &[T]) -> f64 {
    let least = samples[0].into();
    least + samples.iter().map(|&sample| sample.into() - least).sum::<f64>() / samples.len() as f64
}

/// That of a sample, with n - 1.
pub fn standard_deviation<T: Copy + Into<f64>>(samples: &[T]) -> f64 {
    let (mean, scale) = (mean(samples), quantile(samples, 1.0).into().max(f64::MIN_POSITIVE));
    let squares: f64 = samples.iter().map(|&sample| ((sample.into() - mean) / scale).powi(2)).sum();
    scale * (squares / (samples.len() - 1).max(1) as f64).sqrt()
}

/// The least sample that this share of them does not exceed.
pub fn quantile<T: Copy>(samples: &[T], share: f64) -> T {
    let rank = (share * samples.len() as f64 - 1e-9).ceil() as usize;
    samples[rank.clamp(1, samples.len()) - 1]
}

/// Some of the samples that a seed gives.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Draws {
    pub(crate) count: usize,
    pub(crate) seed: u64,
    pub(crate) first: u64,
}

impl Draws {
    pub(crate) fn seed_of(self, number: usize) -> u64 {
        scatter(self.seed).wrapping_add(self.first).wrapping_add(number as u64)
    }
}

/// A top's probability in each of so many samples, and whether a draw was clamped there. `sampler` gives one for the
/// variables that are wanted.
pub(crate) fn sample<'a>(
    top: Top<'a>,
    sampler: impl Fn(&dyn Fn(usize) -> bool) -> Sampler<'a>,
    draws: Draws,
    meter: &mut Meter,
) -> Result<(Vec<Probability>, Vec<bool>), Error> {
    let count = draws.count;
    // The room for the results is tried first, so that an absurd count is refused before any is taken.
    drop(meter.lease(count.saturating_mul(size_of::<Probability>()))?);
    let mut is_clamped: Vec<AtomicBool> = pages::reserved(count)?;
    is_clamped.resize_with(count, AtomicBool::default);
    let prepare = |function: &Function<'_>| Ok(sampler(&|index| function.uses(var_at(index))));
    let fill = |sampler: &mut Sampler<'_>, number: usize, inputs: &mut [Probability]| {
        is_clamped[number].fetch_or(sampler.fill(draws.seed_of(number), inputs)? > 0, Relaxed);
        Ok(())
    };
    let found = Problem::Top(top).varied(count, prepare, fill, meter)?;
    let found = found.into_iter().collect::<Option<_>>().ok_or(Quotient::IMPOSSIBLE)?;
    Ok((found, is_clamped.into_iter().map(AtomicBool::into_inner).collect()))
}

pub(crate) fn check_times(hours: &[f64]) -> Result<(), Error> {
    let fault =
        Error::InvalidArgument("a mission time must be a finite number of hours, and not negative");
    hours.iter().all(|hours| (0.0..f64::INFINITY).contains(hours)).then_some(()).ok_or(fault)
}

/// The probability at each of some mission times, in hours.
///
/// # Errors
/// Those of [`ask::over_time`](crate::ask::over_time).
#[deprecated(note = "use `ask::over_time`")]
pub fn over_time<'a>(
    problem: impl Into<Problem<'a>>,
    hours: &[f64],
    budget: &Budget,
) -> Result<Vec<Probability>, Error> {
    at_times(problem.into(), hours, budget)
}

pub(crate) fn at_times<'a>(
    problem: Problem<'a>,
    hours: &[f64],
    budget: &Budget,
) -> Result<Vec<Probability>, Error> {
    check_times(hours)?;
    let prepare = |function: &Function<'a>| {
        let timeline = problem.timeline(|var| function.uses(var))?;
        let positions =
            timeline.variables().filter_map(|var| function.inputs.position(var)).collect();
        Ok((timeline, positions, Vec::new()))
    };
    type State<'a> = (Timeline<'a>, Vec<usize>, Vec<Change>);
    let fill =
        |(timeline, positions, changes): &mut State<'a>, number: usize, row: &mut [Probability]| {
            timeline.at(hours[number], changes)?;
            positions
                .iter()
                .zip(changes.drain(..))
                .for_each(|(&input, own)| row[input] = own.probability);
            Ok(())
        };
    let found = problem.varied(hours.len(), prepare, fill, &mut Meter::start(budget))?;
    found.into_iter().collect::<Option<_>>().ok_or(Quotient::IMPOSSIBLE)
}

/// Samples of a top's probability.
///
/// # Errors
/// Those of [`ask::uncertainty`](crate::ask::uncertainty).
#[deprecated(note = "use `ask::uncertainty`")]
pub fn uncertainty(
    top: Top<'_>,
    samples: usize,
    seed: u64,
    budget: &Budget,
) -> Result<Uncertainty, Error> {
    sampled(top.into(), Draws { count: samples, seed, first: 0 }, budget)
}

pub(crate) fn sampled(
    problem: Problem<'_>,
    draws: Draws,
    budget: &Budget,
) -> Result<Uncertainty, Error> {
    let meter = &mut Meter::start(budget);
    let samples = draws.count;
    let top = match problem {
        _ if samples == 0 => {
            return Err(Error::InvalidArgument("there must be at least one sample"));
        }
        Problem::Top(top) => top,
        Problem::Compiled(top) if top.model().traits().are_failures == Some(true) => {
            return Err(Error::InvalidArgument(
                "a compiled tree has lost its distributions; sample the tree itself",
            ));
        }
        certain => {
            let exact = crate::solve(certain, &meter.remaining(0))?.exact()?;
            drop(meter.lease(samples.saturating_mul(size_of::<Probability>()))?);
            let mut all = pages::reserved(samples)?;
            all.resize(samples, exact);
            return Ok(Uncertainty { samples: all, clamped: 0 });
        }
    };
    let sampler = |is_wanted: &dyn Fn(usize) -> bool| Sampler::new(top.tree(), is_wanted);
    let (mut samples, is_clamped) = sample(top, sampler, draws, meter)?;
    let clamped = is_clamped.into_iter().filter(|&own| own).count();
    samples.sort_unstable_by(|a, b| {
        a.value().total_cmp(&b.value()).then(b.complement().total_cmp(&a.complement()))
    });
    Ok(Uncertainty { samples, clamped })
}
