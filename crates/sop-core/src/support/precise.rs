//! Arithmetic on probabilities that stays accurate at any depth and any magnitude.
//!
//! In plain `f64`, each of 100,000 levels adds a rounding error, and the errors of equal inputs
//! all point the same way: the total passes 1e-12. Here a number is an unevaluated sum of two
//! `f64` (Dekker's double-length arithmetic) with an exponent of its own. Only sums and products
//! of non-negative numbers occur, so nothing cancels.

use std::ops::{Add, Mul, Not};

use super::double::DoubleFloat;
use crate::{Lit, Meter, Probability, Stop};

/// A result in plain `f64` above this has lost too little by underflows on the way to matter.
pub const LEAST_IN_F64: f64 = 1e-250;
/// 2^-300. Two such factors, and the rounding error of their product, are still normal numbers.
const STEP: f64 = f64::from_bits((1023 - 300) << 52);

/// A number from 0 to about 1, to about 30 digits and at any magnitude.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ExtendedFloat {
    // (`high` + `low`) * `STEP`^`steps`, with `high` in [`STEP`, 1] up to rounding, or zero.
    high: f64,
    low: f64,
    steps: u64,
}

/// Splits into two halves of 26 bits, whose products are exact.
#[inline]
fn halves(value: f64) -> (f64, f64) {
    let spread = value * 134_217_729.0;
    let upper = spread - (spread - value);
    (upper, value - upper)
}

/// A sum, and its rounding error.
#[inline]
fn exact_sum(a: f64, b: f64) -> (f64, f64) {
    let (sum, share) = (a + b, (a + b) - a);
    (sum, (a - (sum - share)) + (b - share))
}

/// A product, and its rounding error.
#[inline]
fn exact_product(a: f64, b: f64) -> (f64, f64) {
    let (product, (a, a_rest), (b, b_rest)) = (a * b, halves(a), halves(b));
    (product, ((a * b - product) + a * b_rest + a_rest * b) + a_rest * b_rest)
}

impl From<f64> for ExtendedFloat {
    #[inline]
    fn from(value: f64) -> Self {
        Self::new(value, 0.0, 0)
    }
}

impl From<DoubleFloat> for ExtendedFloat {
    fn from(number: DoubleFloat) -> Self {
        let (high, low) = number.parts();
        Self::new(high, low, 0)
    }
}

impl From<ExtendedFloat> for DoubleFloat {
    fn from(number: ExtendedFloat) -> Self {
        let scaled = |part: f64| (0..number.steps.min(5)).fold(part, |value, _| value * STEP);
        Self::from_parts(scaled(number.high), scaled(number.low))
    }
}

impl ExtendedFloat {
    /// Zero has more steps than any other number, so that a sum ignores it.
    pub const ZERO: Self = Self { high: 0.0, low: 0.0, steps: u64::MAX / 4 };
    /// The whole.
    pub const ONE: Self = Self { high: 1.0, low: 0.0, steps: 0 };

    /// `larger` + `smaller`, times `STEP`^`steps`.
    #[inline]
    fn new(larger: f64, smaller: f64, steps: u64) -> Self {
        let high = larger + smaller;
        let wide = Self { high, low: smaller - (high - larger), steps };
        if (STEP..=1.0).contains(&high) { wide } else { wide.rescaled() }
    }

    #[cold]
    fn rescaled(mut self) -> Self {
        if self.high == 0.0 {
            return Self::ZERO;
        }
        while self.high < STEP {
            self = Self { high: self.high / STEP, low: self.low / STEP, steps: self.steps + 1 };
        }
        if self.high > 1.0 && self.steps > 0 {
            self = Self { high: self.high * STEP, low: self.low * STEP, steps: self.steps - 1 };
        }
        self
    }

    /// The nearest `f64`, and at most 1.
    pub fn rounded(self) -> f64 {
        (0..self.steps.min(5)).fold(self.high, |value, _| value * STEP).min(1.0)
    }

    /// Whether it is nothing at all, and not just tiny.
    #[inline]
    pub fn is_zero(self) -> bool {
        self.high == 0.0
    }

    /// A key that sorts numbers by their first 16 digits.
    pub fn rank(self) -> impl Ord + use<> {
        (std::cmp::Reverse(self.steps), self.high.to_bits())
    }

    /// The larger of two.
    #[must_use]
    pub fn max(self, other: Self) -> Self {
        if other.exceeds(self) { other } else { self }
    }

    /// Whether this is the larger.
    pub fn exceeds(self, other: Self) -> bool {
        !self.less(other).is_zero()
    }

    /// By how much this is the larger, or zero. The error stays the same size.
    #[must_use]
    pub fn less(self, other: Self) -> Self {
        let steps = self.steps.min(other.steps);
        let [a, b] = [self, other].map(|own| {
            [own.high, own.low]
                .map(|part| part * [1.0, STEP, 0.0][(own.steps - steps).min(2) as usize])
        });
        let (high, error) = exact_sum(a[0], -b[0]);
        let (high, low) = exact_sum(high, error + (a[1] - b[1]));
        if high > 0.0 { Self::new(high, low, steps) } else { Self::ZERO }
    }

    /// This over another that is not zero, at any magnitude of both.
    pub fn over(self, other: Self) -> f64 {
        let scaled = (0..self.steps.abs_diff(other.steps).min(8)).fold(
            self.high / other.high,
            |ratio, _| {
                if self.steps > other.steps { ratio * STEP } else { ratio / STEP }
            },
        );
        scaled.min(f64::MAX)
    }

    /// This as a share of `whole`, which is not zero and no smaller.
    #[must_use]
    pub fn share_of(self, whole: Self) -> Self {
        let first = self.high / whole.high;
        let (product, error) = exact_product(first, whole.high);
        let rest = (self.high - product) - error + self.low - first * whole.low;
        Self::new(first, rest / whole.high, self.steps.saturating_sub(whole.steps))
    }

    /// One minus this. The error stays the same size, so a small result has few correct digits.
    #[must_use]
    pub fn remainder(self) -> Self {
        if self.steps > 0 {
            return Self::ONE;
        }
        let high = 1.0 - self.high;
        let low = ((1.0 - high) - self.high) - self.low;
        if high + low > 0.0 { Self::new(high, low, 0) } else { Self::ZERO }
    }
}

impl Add for ExtendedFloat {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        let (a, b) = if self.steps <= other.steps { (self, other) } else { (other, self) };
        let (high, low) = match b.steps - a.steps {
            0 => (b.high, b.low),
            1 => (b.high * STEP, b.low * STEP),
            _ => return a,
        };
        let (sum, error) = exact_sum(a.high, high);
        Self::new(sum, error + (a.low + low), a.steps)
    }
}

impl Mul for ExtendedFloat {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        let (product, error) = exact_product(self.high, other.high);
        let cross = self.high * other.low + self.low * other.high;
        Self::new(product, error + cross, self.steps + other.steps)
    }
}

/// The probabilities that an event occurs and that it does not, to about 30 digits each.
#[derive(Clone, Copy, Debug)]
pub struct PreciseProbability {
    value: ExtendedFloat,
    complement: ExtendedFloat,
}

impl PreciseProbability {
    /// A certain or an impossible event.
    pub const fn constant(value: bool) -> Self {
        if value {
            Self { value: ExtendedFloat::ONE, complement: ExtendedFloat::ZERO }
        } else {
            Self { value: ExtendedFloat::ZERO, complement: ExtendedFloat::ONE }
        }
    }

    /// From two sides computed in `f64`, of which the smaller is trusted.
    pub fn from_rounded(value: f64, complement: f64) -> Self {
        Probability::unchecked(value, complement).into()
    }

    /// From two sides that were computed apart.
    pub fn from_masses(value: ExtendedFloat, complement: ExtendedFloat) -> Self {
        Self { value, complement }
    }

    /// The first of two disjoint events, given that one occurs; `None` if neither can.
    pub fn in_proportion(first: ExtendedFloat, second: ExtendedFloat) -> Option<Self> {
        let whole = first + second;
        (whole.high > 0.0).then(|| Self::from_masses(first.share_of(whole), second.share_of(whole)))
    }

    /// The probability that the event occurs.
    #[inline]
    pub fn value(self) -> ExtendedFloat {
        self.value
    }

    /// The probabilities that it does not occur and that it does, so that a value is an index.
    pub fn by_value<N: From<ExtendedFloat>>(self) -> [N; 2] {
        [self.complement.into(), self.value.into()]
    }

    /// From a variable's probability to that of one of its literals, and back.
    #[inline]
    #[must_use]
    pub fn signed_like(self, literal: Lit) -> Self {
        if literal.is_negative() { !self } else { self }
    }

    /// Whether a sum is more than 1, by more than rounding can explain.
    pub fn is_above_one(self) -> bool {
        self.value.steps == 0 && self.value.high > 1.0 + 1e-9
    }

    /// The event's value, if it is certain or impossible.
    pub fn as_constant(self) -> Option<bool> {
        let (impossible, certain) = (self.value.high == 0.0, self.complement.high == 0.0);
        (impossible || certain).then_some(certain)
    }

    /// `then` if this event occurs, else `otherwise`; both must be independent of this event.
    #[inline]
    #[must_use]
    pub fn choose(self, then: Self, otherwise: Self) -> Self {
        Self {
            value: self.value * then.value + self.complement * otherwise.value,
            complement: self.value * then.complement + self.complement * otherwise.complement,
        }
    }

    /// Both of two independent events.
    #[must_use]
    pub fn and(self, other: Self) -> Self {
        let complement = self.complement + self.value * other.complement;
        Self { value: self.value * other.value, complement }
    }

    /// Either of two independent events.
    #[must_use]
    pub fn or(self, other: Self) -> Self {
        !(!self).and(!other)
    }

    /// At least `count` of some independent events.
    pub fn at_least(
        count: usize,
        events: impl Iterator<Item = Self>,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        // That at least 0, 1, 2, ... of the events so far occur.
        let mut reached: Vec<_> = (0..=count).map(|needed| Self::constant(needed == 0)).collect();
        for event in events {
            meter.tick(count)?;
            for needed in (1..=count).rev() {
                reached[needed] = event.choose(reached[needed - 1], reached[needed]);
            }
        }
        Ok(reached[count])
    }

    /// The nearest `f64` to each side.
    pub fn rounded(self) -> Probability {
        let (value, complement) = (self.value.rounded(), self.complement.rounded());
        let underflows = value.min(complement) < f64::MIN_POSITIVE && self.as_constant().is_none();
        Probability::unchecked(value, complement).underflowing(underflows)
    }
}

impl Not for PreciseProbability {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self { value: self.complement, complement: self.value }
    }
}

/// The smaller side is taken as given, and the larger is its exact complement in double length.
/// Two sides rounded separately would not sum to 1, and every level would repeat that error.
impl From<Probability> for PreciseProbability {
    fn from(probability: Probability) -> Self {
        if probability.complement() < probability.value() {
            return !Self::from(!probability);
        }
        // An underflowed result must not become an impossible event.
        let floor = if probability.underflows() { f64::from_bits(1) } else { 0.0 };
        let smaller = probability.value().max(floor);
        Self {
            value: ExtendedFloat::new(smaller, 0.0, 0),
            complement: ExtendedFloat::new(1.0, -smaller, 0),
        }
    }
}
