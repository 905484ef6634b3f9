//! What is asked of a mission, and what it gives.

use std::fmt;

use sop_core::{Probability, Stop, Var};

/// The settings of [`mission`](crate::mission()).
#[derive(Clone, Debug, Default, PartialEq)]
pub struct MissionOptions {
    pub(super) hours: Option<f64>,
    pub(super) instants: Vec<f64>,
    pub(super) has_only_probabilities: bool,
}

impl MissionOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// The length of the mission. The default is the time that the model was built or read for.
    #[must_use]
    pub fn with_hours(self, hours: f64) -> Self {
        Self { hours: Some(hours), ..self }
    }

    /// Whether the frequency and the mean time to failure are left out. On a hard model they take far longer than the
    /// probabilities.
    #[must_use]
    pub fn with_only_probabilities(self, has_only_probabilities: bool) -> Self {
        Self { has_only_probabilities, ..self }
    }

    /// The times, in hours, of the [instants](Mission::instants) that are wanted.
    #[must_use]
    pub fn with_instants(self, hours: impl IntoIterator<Item = f64>) -> Self {
        Self { instants: hours.into_iter().collect(), ..self }
    }
}

/// The two modes of operation of IEC 61508.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Demand {
    /// A function is judged by its probability of failure on demand.
    Low,
    /// It is judged by its frequency of failure per hour. This is continuous mode too.
    High,
}

impl Demand {
    /// What the figure must be below for SIL 1, 2, 3 and 4.
    pub(super) fn limits(self) -> [f64; 4] {
        match self {
            Self::Low => [1e-1, 1e-2, 1e-3, 1e-4],
            Self::High => [1e-5, 1e-6, 1e-7, 1e-8],
        }
    }

    /// A figure that is at a limit but for rounding does not pass it.
    pub(super) fn level(self, figure: f64) -> usize {
        self.limits().into_iter().filter(|&limit| figure < limit * (1.0 - Figure::ROUNDING)).count()
    }
}

/// The result of an integration.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Figure {
    value: f64,
    error: f64,
}

impl Figure {
    /// The relative error of a probability.
    pub(super) const ROUNDING: f64 = 1e-12;

    pub(super) fn new(value: f64, error: f64) -> Self {
        Self { value, error }
    }

    pub(super) fn plus(self, exact: f64) -> Self {
        Self::new(self.value + exact, self.error + Self::ROUNDING * exact)
    }

    pub(super) fn times(self, factor: f64) -> Self {
        Self::new(self.value * factor, self.error * factor)
    }

    /// The number.
    pub fn value(self) -> f64 {
        self.value
    }

    /// A cautious estimate of its absolute error. It is within 1e-8 of the value, unless an expression of the model is
    /// too rough for that.
    pub fn error(self) -> f64 {
        self.error
    }
}

/// Why a system lacks some figure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Undefined {
    /// No event depends on the time.
    Constant,
    /// The top is conditional on a gate, a consequence or a member of a common-cause group.
    Conditional,
    /// The model has phases, and does not say how one follows another.
    Phases,
    /// The options asked for the probabilities only.
    NotAsked,
    /// The failure of some event can restore the system.
    Incoherent,
    /// Some event is repaired, tested, or otherwise becomes less likely.
    Repaired,
    /// The system may survive for ever, so its mean time to failure is infinite.
    MayNeverFail,
    /// The model has no probability at some time after the mission.
    InvalidLater,
    /// A limit ended the work.
    Stopped(Stop),
}

impl fmt::Display for Undefined {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Constant => "no event depends on the time",
            Self::Conditional => "the result is conditional on a gate, a consequence or a member of a common-cause group",
            Self::Phases => "the model has phases, and does not say how one follows another",
            Self::NotAsked => "only the probabilities were asked for",
            Self::Incoherent => "the system is not coherent: the failure of an event can restore it",
            Self::Repaired => "some event is repaired or tested",
            Self::MayNeverFail => "the system may never fail, since some event never becomes certain",
            Self::InvalidLater => "the model has no probability at some time after the mission",
            Self::Stopped(stop) => return stop.fmt(f),
        })
    }
}

impl std::error::Error for Undefined {}

/// A system at one time. At the instant of a test, it is as just before.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Instant {
    pub(super) hours: f64,
    pub(super) probability: Probability,
    pub(super) frequency: Option<f64>,
}

impl Instant {
    /// The time.
    pub fn hours(self) -> f64 {
        self.hours
    }

    /// That the system is failed.
    pub fn probability(self) -> Probability {
        self.probability
    }

    /// Its expected failures per hour, if it has an [average frequency](Mission::average_frequency).
    pub fn frequency(self) -> Option<f64> {
        self.frequency
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Frequency {
    pub(super) average: Figure,
    pub(super) shares: [f64; 5],
}

/// What [`mission`](crate::mission()) gives.
#[derive(Clone, Debug, PartialEq)]
pub struct Mission {
    pub(super) hours: f64,
    pub(super) average: Probability,
    pub(super) average_error: f64,
    pub(super) peak: Instant,
    pub(super) shares: [f64; 5],
    pub(super) frequency: Result<Frequency, Undefined>,
    pub(super) lifetime: Result<Figure, Undefined>,
    /// Those that were asked for, and the end.
    pub(super) instants: Vec<Instant>,
    pub(super) constants: Vec<Var>,
}

impl Mission {
    /// The limit that left the frequency or the mean time to failure undefined, if one did.
    pub fn stop(&self) -> Option<Stop> {
        let stop_of =
            |reason| if let Undefined::Stopped(stop) = reason { Some(stop) } else { None };
        [self.average_frequency().err(), self.mean_time_to_failure().err()]
            .into_iter()
            .flatten()
            .find_map(stop_of)
    }

    /// The mean over the mission of the probability that the system is failed: PFDavg.
    pub fn average_probability(&self) -> Figure {
        Figure::new(self.average.value(), self.average_error)
    }

    /// One minus that, with its own digits: the mean availability.
    pub fn average_complement(&self) -> Figure {
        Figure::new(self.average.complement(), self.average_error)
    }

    /// The first time at which the system is likeliest to be failed.
    pub fn peak(&self) -> Instant {
        self.peak
    }

    /// The end of the mission.
    pub fn end(&self) -> Instant {
        self.instants[self.instants.len() - 1]
    }

    /// Those that the options asked for.
    pub fn instants(&self) -> &[Instant] {
        &self.instants[..self.instants.len() - 1]
    }

    /// The expected failures per hour, over the whole mission: PFH. To be failed from the start is no failure.
    ///
    /// # Errors
    /// Why there is none.
    pub fn average_frequency(&self) -> Result<Figure, Undefined> {
        self.frequency.map(|own| own.average)
    }

    /// The expected number of times that the system fails.
    ///
    /// # Errors
    /// Why there is none.
    pub fn expected_failures(&self) -> Result<Figure, Undefined> {
        Ok(self.average_frequency()?.times(self.hours))
    }

    /// The highest safety integrity level, from 1 to 4, whose limit the average is below with its error; else 0. That is
    /// the numerical criterion only. The standard also asks for fault tolerance and systematic capability.
    ///
    /// # Errors
    /// Why there is no frequency, for [`Demand::High`].
    pub fn sil(&self, demand: Demand) -> Result<u8, Undefined> {
        let average = match demand {
            Demand::Low => self.average_probability(),
            Demand::High => self.average_frequency()?,
        };
        Ok(demand.level(average.value + average.error) as u8)
    }

    /// For each level from 0 to 4, the share of the mission in which the probability or the frequency lies in its band.
    ///
    /// # Errors
    /// Why there is no frequency, for [`Demand::High`].
    pub fn time_in_bands(&self, demand: Demand) -> Result<[f64; 5], Undefined> {
        match demand {
            Demand::Low => Ok(self.shares),
            Demand::High => self.frequency.map(|own| own.shares),
        }
    }

    /// In hours. It does not depend on the length of the mission.
    ///
    /// # Errors
    /// Why there is none. Only a coherent system without repair has one here.
    pub fn mean_time_to_failure(&self) -> Result<Figure, Undefined> {
        self.lifetime
    }

    /// The uncertain variables that have only a constant probability. They are true or false from the start, so they
    /// make other failures critical, but never add one of their own to the frequency.
    pub fn constant_variables(&self) -> &[Var] {
        &self.constants
    }
}
