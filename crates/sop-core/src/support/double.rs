//! Double-length arithmetic without an exponent of its own, for tables of millions of entries.
//!
//! A Birnbaum measure is a difference of two probabilities that may agree in 22 digits. This type has 30, in two
//! thirds of the memory of an `ExtendedFloat` and with no branch. It underflows as `f64` does.

use std::ops::{Add, Mul};

/// A number that is not negative, as the unevaluated sum of two `f64`.
#[derive(Clone, Copy, Debug)]
pub struct DoubleFloat {
    high: f64,
    low: f64,
}

/// A product and its rounding error, which is exact either way. Where `mul_add` is no instruction, it
/// is a slow call.
#[inline(always)]
pub(crate) fn product(a: f64, b: f64, is_fused: bool) -> (f64, f64) {
    let rounded = a * b;
    if is_fused {
        return (rounded, a.mul_add(b, -rounded));
    }
    let halves = |own: f64| {
        let head = f64::from_bits((own.to_bits() + (1 << 26)) & (u64::MAX << 27));
        (head, own - head)
    };
    let ((a_head, a_tail), (b_head, b_tail)) = (halves(a), halves(b));
    (rounded, a_head * b_head - rounded + a_head * b_tail + a_tail * b_head + a_tail * b_tail)
}

impl DoubleFloat {
    /// Nothing.
    pub const ZERO: Self = Self { high: 0.0, low: 0.0 };
    /// The whole.
    pub const ONE: Self = Self { high: 1.0, low: 0.0 };
    /// A bound on the relative error after some 10,000 operations in a row.
    pub const ERROR: f64 = 1e-27;

    pub(super) fn from_parts(high: f64, low: f64) -> Self {
        Self { high, low }
    }

    pub(super) fn parts(self) -> (f64, f64) {
        (self.high, self.low)
    }

    /// The nearest `f64`.
    #[inline(always)]
    pub fn rounded(self) -> f64 {
        self.high + self.low
    }

    /// Whether it is 0.
    #[inline(always)]
    pub fn is_zero(self) -> bool {
        self.high.to_bits() == 0
    }

    /// This less another, to the precision of `f64` however much cancels.
    #[inline(always)]
    pub fn minus(self, other: Self) -> f64 {
        (self.high - other.high) + (self.low - other.low)
    }

    /// One minus this, which is at most 1. The error stays the same size.
    #[inline(always)]
    #[must_use]
    pub fn remainder(self) -> Self {
        Self::ONE + self.scaled(-1.0)
    }

    /// This times a factor that is exact, such as 0 or 1.
    #[inline(always)]
    #[must_use]
    pub fn scaled(self, factor: f64) -> Self {
        Self { high: self.high * factor, low: self.low * factor }
    }

    /// This plus the product of two others. The lower part grows with each such step, until `+` takes it in.
    #[inline(always)]
    #[must_use]
    pub fn plus_product(self, a: Self, b: Self, is_fused: bool) -> Self {
        self.plus_loosely(a.times_loosely(b, is_fused))
    }

    /// The sum of two products, each of a weight and a value.
    #[inline(always)]
    pub fn mix(weights: [Self; 2], values: [Self; 2], is_fused: bool) -> Self {
        let first = weights[0].times_loosely(values[0], is_fused);
        first.plus_product(weights[1], values[1], is_fused).normalized()
    }

    #[inline(always)]
    fn times_loosely(self, other: Self, is_fused: bool) -> Self {
        let (high, error) = product(self.high, other.high, is_fused);
        Self { high, low: error + (self.high * other.low + self.low * other.high) }
    }

    #[inline(always)]
    fn plus_loosely(self, other: Self) -> Self {
        let high = self.high + other.high;
        let share = high - self.high;
        let error = (self.high - (high - share)) + (other.high - share);
        Self { high, low: self.low + (other.low + error) }
    }

    #[inline(always)]
    fn normalized(self) -> Self {
        let high = self.high + self.low;
        Self { high, low: self.low - (high - self.high) }
    }
}

impl Add for DoubleFloat {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self.plus_loosely(other).normalized()
    }
}

impl Mul for DoubleFloat {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        self.times_loosely(other, false).normalized()
    }
}

impl From<f64> for DoubleFloat {
    #[inline(always)]
    fn from(high: f64) -> Self {
        Self { high, low: 0.0 }
    }
}
