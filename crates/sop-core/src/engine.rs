//! The trait that every engine implements, and what it returns.

use std::{borrow::Cow, fmt};

use crate::{Budget, Dnf, Error, Probabilities, Probability, Stop};

/// A method of computing the probability of a sum of products.
///
/// The trait is object-safe, so engines can be chosen at run time and checked against each other.
pub trait ProbabilityEngine: Send + Sync {
    /// The engine's short name, such as `bdd`.
    fn name(&self) -> &'static str;

    /// The probability that `dnf` is true when its variables are independent.
    ///
    /// An exact solution has the probability and its complement each right to a relative 1e-12.
    /// If the budget ends the work, the solution has bounds that contain the true value.
    ///
    /// # Errors
    /// [`Error::MissingProbability`] if a variable of `dnf` has none, and any reason for which
    /// this engine cannot take the formula.
    fn solve(
        &self,
        dnf: &Dnf,
        probabilities: &Probabilities,
        budget: &Budget,
    ) -> Result<Solution, Error>;
}

/// An interval that contains a probability.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    lower: Probability,
    upper: Probability,
}

impl Bounds {
    /// The interval from 0 to 1.
    pub const TRIVIAL: Self = Self { lower: Probability::ZERO, upper: Probability::ONE };

    /// The interval from `lower` to `upper`, both included.
    ///
    /// # Errors
    /// [`Error::InvalidArgument`] if `lower` is above `upper`.
    pub fn new(lower: Probability, upper: Probability) -> Result<Self, Error> {
        if lower.value() > upper.value() || lower.complement() < upper.complement() {
            return Err(Error::InvalidArgument("a lower bound is above its upper bound"));
        }
        Ok(Self { lower, upper })
    }

    /// What two intervals around one probability have in common.
    ///
    /// # Errors
    /// [`Error::InvalidArgument`] if that is nothing.
    pub fn intersection(self, other: Self) -> Result<Self, Error> {
        Self::new(larger(self.lower, other.lower), !larger(!self.upper, !other.upper))
    }

    /// The width over the lower end, for the probability or its complement, whichever gives more. Both
    /// are then known to within that share of themselves. It is infinite if either may be 0.
    pub fn relative_width(self) -> f64 {
        let of = |low: f64, high: f64| if high > low { (high - low) / low } else { 0.0 };
        of(self.lower.value(), self.upper.value())
            .max(of(self.upper.complement(), self.lower.complement()))
    }

    /// The lower end. Its complement is an upper bound on the true complement.
    pub fn lower(self) -> Probability {
        self.lower
    }

    /// The upper end. Its complement is a lower bound on the true complement.
    pub fn upper(self) -> Probability {
        self.upper
    }
}

impl fmt::Display for Bounds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} to {}", self.lower, self.upper)
    }
}

/// The probability, or the bounds and the limit that was reached.
impl fmt::Display for Solution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.outcome {
            Ok(probability) => probability.fmt(f),
            Err((stop, bounds)) => write!(f, "{bounds} ({stop})"),
        }
    }
}

pub(crate) fn larger(a: Probability, b: Probability) -> Probability {
    Probability::unchecked(a.value().max(b.value()), a.complement().min(b.complement()))
}

/// What an engine found: the exact probability or, if the budget ran out, bounds on it.
#[derive(Clone, Debug, PartialEq)]
pub struct Solution {
    pub(crate) outcome: Result<Probability, (Stop, Bounds)>,
    pub(crate) engine: Cow<'static, str>,
    pub(crate) size: u64,
}

impl Solution {
    /// The solution of an engine that finished.
    pub fn finished(engine: &'static str, probability: Probability, size: u64) -> Self {
        Self { outcome: Ok(probability), engine: engine.into(), size }
    }

    /// The solution of an engine that was stopped.
    pub fn stopped(engine: &'static str, stop: Stop, bounds: Bounds, size: u64) -> Self {
        Self { outcome: Err((stop, bounds)), engine: engine.into(), size }
    }

    /// The exact probability.
    ///
    /// # Errors
    /// The limit that ended the work. [`Solution::bounds`] still holds.
    pub fn exact(&self) -> Result<Probability, Stop> {
        self.outcome.map_err(|(stop, _)| stop)
    }

    /// The limit that ended the work, unless the solution is exact.
    pub fn stop(&self) -> Option<Stop> {
        self.exact().err()
    }

    /// An interval that contains the probability.
    ///
    /// For an exact solution both ends are that solution, unless it
    /// [underflows](Probability::underflows): the smaller side then spans 0 to 2.2e-308.
    pub fn bounds(&self) -> Bounds {
        let tiny = Probability::unchecked(f64::MIN_POSITIVE, 1.0);
        let (lower, upper) = match self.outcome {
            Err((_, bounds)) => return bounds,
            Ok(exact) if !exact.underflows() => (exact, exact),
            Ok(exact) if exact.value() < exact.complement() => (Probability::ZERO, tiny),
            Ok(_) => (!tiny, Probability::ONE),
        };
        Bounds { lower, upper }
    }

    /// The name of the engine that did the work.
    pub fn engine(&self) -> &str {
        &self.engine
    }

    /// The engine's own measure of its result, such as BDD nodes.
    pub fn size(&self) -> u64 {
        self.size
    }
}
