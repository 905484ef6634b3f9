//! A probability carried together with its complement.

use std::{fmt, ops::Not, str::FromStr};

use crate::{Error, decimal};

/// A validated probability and its complement, each to full relative accuracy.
///
/// An `f64` cannot tell 1 - 1e-30 from 1, so both sides are kept and neither is ever derived from
/// a rounded other. Parsing takes the complement from the digits, and `!` swaps the sides.
///
/// ```
/// use sop_core::Probability;
///
/// assert_eq!("0.999999".parse::<Probability>()?.complement(), 1e-6);
/// assert_eq!("2/3".parse::<Probability>()?.complement(), 1.0 / 3.0);
/// assert_eq!((!Probability::from_complement(1e-30)?).value(), 1e-30);
/// assert!(Probability::new(f64::NAN).is_err());
/// # Ok::<(), sop_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Probability {
    value: f64,
    complement: f64,
    underflows: bool,
}

impl Probability {
    /// The probability of an impossible event.
    pub const ZERO: Self = Self::unchecked(0.0, 1.0);
    /// The probability under which every assignment is equally likely.
    pub const HALF: Self = Self::unchecked(0.5, 0.5);
    /// The probability of a certain event.
    pub const ONE: Self = Self::unchecked(1.0, 0.0);

    pub(crate) const fn unchecked(value: f64, complement: f64) -> Self {
        Self { value, complement, underflows: false }
    }

    pub(crate) const fn underflowing(self, underflows: bool) -> Self {
        Self { underflows, ..self }
    }

    /// The probability that is exactly this `f64`.
    ///
    /// Near 1, an `f64` has already lost digits of the complement: parse the text or use
    /// [`Probability::from_complement`] there.
    ///
    /// # Errors
    /// [`Error::InvalidProbability`] outside [0, 1] and for NaN.
    pub fn new(value: f64) -> Result<Self, Error> {
        if (0.0..=1.0).contains(&value) {
            Ok(Self::unchecked(value.abs(), 1.0 - value))
        } else {
            let reason = if value.is_nan() { decimal::NOT_A_NUMBER } else { decimal::OUT_OF_RANGE };
            Err(Error::InvalidProbability { text: value.to_string(), reason })
        }
    }

    /// The probability whose complement is exactly this `f64`.
    ///
    /// # Errors
    /// [`Error::InvalidProbability`] outside [0, 1] and for NaN.
    pub fn from_complement(complement: f64) -> Result<Self, Error> {
        Self::new(complement).map(Not::not)
    }

    /// A probability from both of its sides, as an engine computes them.
    ///
    /// # Errors
    /// [`Error::InvalidProbability`] for a negative side, or if they do not sum to 1 within 2e-12.
    pub fn from_sides(value: f64, complement: f64) -> Result<Self, Error> {
        Self::checked(value, complement).ok_or_else(|| Error::InvalidProbability {
            text: format!("{value} with complement {complement}"),
            reason: "the two must lie in [0, 1] and sum to 1",
        })
    }

    #[inline]
    pub(crate) fn checked(value: f64, complement: f64) -> Option<Self> {
        let is_valid =
            value >= 0.0 && complement >= 0.0 && (value + complement - 1.0).abs() <= 2e-12;
        is_valid.then(|| Self::unchecked(value.abs().min(1.0), complement.abs().min(1.0)))
    }

    /// The probability that the event occurs.
    #[inline]
    pub fn value(self) -> f64 {
        self.value
    }

    /// The probability that it does not.
    #[inline]
    pub fn complement(self) -> f64 {
        self.complement
    }

    /// Whether the smaller side of a computed result is positive but below `f64::MIN_POSITIVE`,
    /// about 2.2e-308. That side then reads as 0, or has few correct digits.
    pub fn underflows(self) -> bool {
        self.underflows
    }
}

impl Not for Probability {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self { value: self.complement, complement: self.value, ..self }
    }
}

/// By value, and between equal values by the complement, which may have the digits.
impl PartialOrd for Probability {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        let key = |own: &Self| {
            (
                own.value,
                -own.complement,
                if own.value < 0.5 { own.underflows } else { !own.underflows },
            )
        };
        key(self).partial_cmp(&key(other))
    }
}

impl From<Probability> for f64 {
    fn from(probability: Probability) -> Self {
        probability.value
    }
}

impl TryFrom<f64> for Probability {
    type Error = Error;

    fn try_from(value: f64) -> Result<Self, Error> {
        Self::new(value)
    }
}

/// Reads a decimal (`0.25`, `.25`, `2.5E-001`, `25%`) or a fraction of integers (`1/4`) of any length.
impl FromStr for Probability {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match decimal::parse_sides(text) {
            Ok((value, complement)) => Ok(Self::unchecked(value, complement)),
            Err(reason) => Err(Error::InvalidProbability { text: text.to_owned(), reason }),
        }
    }
}

/// Writes a decimal from which parsing recovers the smaller side to the last bit. With a
/// precision, as in `{:.3}`, it writes the rounded value.
impl fmt::Display for Probability {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if f.precision().is_some() {
            self.value.fmt(f)
        } else if self.complement < self.value {
            f.pad(&decimal::one_minus(self.complement))
        } else {
            f.pad(&decimal::shortest(self.value))
        }
    }
}

impl fmt::LowerExp for Probability {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::LowerExp::fmt(&self.value, f)
    }
}
