//! What is known about the probability of a sub-formula, whose search may have been cut short or
//! done in plain `f64`.

use sop_core::{
    Bounds, Error, Probability, Stop,
    support::{
        bounds::widened,
        precise::{LEAST_IN_F64, PreciseProbability},
    },
};

/// How far rounding may move a side of an exact result: half of what is promised.
const TOLERANCE: f64 = 5e-13;
/// A relative width within a few roundings.
const NEGLIGIBLE_WIDTH: f64 = 1e-15;

/// What a search found.
#[derive(Debug)]
pub struct Findings {
    pub(crate) interval: Interval,
    pub(crate) size: u64,
    pub(crate) stop: Option<Stop>,
    /// From other searches.
    pub(crate) other_bounds: Bounds,
}

impl Findings {
    /// The probability and the size of the search, unless branches were left out.
    pub fn exact(&self) -> Option<(PreciseProbability, u64)> {
        self.interval.exact().map(|probability| (probability.into(), self.size))
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Interval {
    /// The search is complete, and was done in double length.
    Exact(PreciseProbability),
    /// The search is complete, and its rounding errors lie between the two ends.
    Rounded(PreciseProbability, [PreciseProbability; 2]),
    /// Branches were left out.
    Open([PreciseProbability; 2]),
}

impl Interval {
    pub(crate) const UNKNOWN: Self =
        Self::Open([PreciseProbability::constant(false), PreciseProbability::constant(true)]);

    pub(crate) const fn constant(value: bool) -> Self {
        Self::Exact(PreciseProbability::constant(value))
    }

    fn value(self) -> Option<PreciseProbability> {
        match self {
            Self::Exact(value) | Self::Rounded(value, _) => Some(value),
            Self::Open(_) => None,
        }
    }

    pub(crate) fn ends(self) -> [PreciseProbability; 2] {
        match self {
            Self::Exact(value) => [value; 2],
            Self::Rounded(_, ends) | Self::Open(ends) => ends,
        }
    }

    /// Applies an operation that never falls when an operand rises.
    #[inline]
    pub(crate) fn combine(
        self,
        other: Self,
        operation: impl Fn(PreciseProbability, PreciseProbability) -> PreciseProbability,
    ) -> Self {
        if let (Self::Exact(a), Self::Exact(b)) = (self, other) {
            return Self::Exact(operation(a, b));
        }
        let ends = [0, 1].map(|end| operation(self.ends()[end], other.ends()[end]));
        let values = self.value().zip(other.value());
        values.map_or(Self::Open(ends), |(a, b)| Self::Rounded(operation(a, b), ends))
    }

    /// Exact, if what was left out is too little to tell the two ends apart.
    pub(crate) fn closed_if_narrow(self) -> Self {
        let Self::Open([lower, upper]) = self else { return self };
        let are_near = |less: PreciseProbability, more: PreciseProbability| {
            less.value().rounded() > LEAST_IN_F64
                && more.value().over(less.value()) <= 1.0 + NEGLIGIBLE_WIDTH
        };
        if are_near(lower, upper) && are_near(!upper, !lower) { Self::Exact(lower) } else { self }
    }

    pub(crate) fn is_complete(self) -> bool {
        self.value().is_some()
    }

    /// The probability, if the search is complete and rounding cannot have spoilt it.
    pub(crate) fn exact(self) -> Option<Probability> {
        let found = self.value()?.rounded();
        let is_near =
            |end: f64, side: f64| (end - side).abs() <= TOLERANCE * side.max(f64::MIN_POSITIVE);
        let is_accurate = |end: Probability| {
            is_near(end.value(), found.value()) && is_near(end.complement(), found.complement())
        };
        self.ends().map(PreciseProbability::rounded).into_iter().all(is_accurate).then_some(found)
    }

    pub(crate) fn bounds(self) -> Result<Bounds, Error> {
        let [lower, upper] = self.ends().map(PreciseProbability::rounded);
        widened(lower, upper)
    }
}
