//! What is known about the probability of a sub-formula whose search may have been cut short.

use sop_core::{
    Bounds, Error, Probability,
    support::{Sides, widened},
};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Interval {
    lower: Sides,
    /// `None` where the lower end is exact.
    upper: Option<Sides>,
}

impl Interval {
    pub(crate) const UNKNOWN: Self = Self::between(Sides::constant(false), Sides::constant(true));

    pub(crate) const fn exactly(sides: Sides) -> Self {
        Self { lower: sides, upper: None }
    }

    pub(crate) const fn constant(value: bool) -> Self {
        Self::exactly(Sides::constant(value))
    }

    pub(crate) const fn between(lower: Sides, upper: Sides) -> Self {
        Self { lower, upper: Some(upper) }
    }

    /// Applies an operation that never falls when an operand rises.
    #[inline]
    pub(crate) fn combine(self, other: Self, operation: impl Fn(Sides, Sides) -> Sides) -> Self {
        let is_open = self.upper.is_some() || other.upper.is_some();
        let upper =
            || operation(self.upper.unwrap_or(self.lower), other.upper.unwrap_or(other.lower));
        Self { lower: operation(self.lower, other.lower), upper: is_open.then(upper) }
    }

    pub(crate) fn exact(self) -> Option<Probability> {
        self.upper.is_none().then(|| self.lower.rounded())
    }

    pub(crate) fn bounds(self) -> Result<Bounds, Error> {
        widened(self.lower.rounded(), self.upper.unwrap_or(self.lower).rounded())
    }
}
