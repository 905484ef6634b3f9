//! Arithmetic that carries one minus each value, so that a probability near 1 keeps its digits.

use crate::Probability;

/// A sum whose terms cancel to within so many roundings of each has no digit left, and is 0.
const ROUNDINGS_PER_TERM: f64 = 2.0;
/// A negative remainder is no probability. Below this share of its terms, it is put down to the rounding
/// of the sums that gave those terms.
const NEGATIVE_REMAINDER: f64 = 1e-12;
/// Terms up to this size are taken for fractions of a whole.
const LARGEST_FRACTION: f64 = 2.0;

/// A value and one minus it, each as accurate as its operation allows.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Number {
    pub value: f64,
    pub complement: f64,
}

impl From<f64> for Number {
    fn from(value: f64) -> Self {
        Self { value, complement: 1.0 - value }
    }
}

impl From<bool> for Number {
    fn from(value: bool) -> Self {
        f64::from(value).into()
    }
}

impl From<Probability> for Number {
    fn from(probability: Probability) -> Self {
        Self { value: probability.value(), complement: probability.complement() }
    }
}

#[allow(missing_docs)]
impl Number {
    pub const ONE: Self = Self { value: 1.0, complement: 0.0 };
    /// What underflows must not become impossible.
    pub const LEAST: f64 = f64::from_bits(1);

    /// The number, if it lies in [0, 1].
    #[inline]
    pub fn probability(self) -> Option<Probability> {
        Probability::checked(self.value, self.complement)
    }

    /// Both sides, as a key.
    pub fn bits(self) -> [u64; 2] {
        [self.value.to_bits(), self.complement.to_bits()]
    }

    pub fn from_bits([value, complement]: [u64; 2]) -> Self {
        Self { value: f64::from_bits(value), complement: f64::from_bits(complement) }
    }

    pub fn flipped(self) -> Self {
        Self { value: self.complement, complement: self.value }
    }

    pub fn is_true(self) -> bool {
        self.value != 0.0
    }

    pub fn times(self, other: Self) -> Self {
        let value = self.value * other.value;
        if self.probability().is_none() || other.probability().is_none() {
            let is_one = value > 1.0 && value - 1.0 <= 2.0 * ROUNDINGS_PER_TERM * f64::EPSILON;
            return if is_one { Self::ONE } else { value.into() };
        }
        let least = if self.value > 0.0 && other.value > 0.0 { Self::LEAST } else { 0.0 };
        Self {
            value: value.max(least),
            complement: self.complement + self.value * other.complement,
        }
    }

    pub fn sum(terms: &[Self]) -> Self {
        let value = total(terms.iter().map(|term| term.value));
        if terms.iter().any(|term| term.value.abs() > LARGEST_FRACTION) {
            return Self::settled(value, total([1.0, -value]));
        }
        // The largest term's complement has the digits that one minus the sum needs.
        let largest = (0..terms.len()).max_by(|&a, &b| terms[a].value.total_cmp(&terms[b].value));
        let remainders = terms
            .iter()
            .enumerate()
            .map(|(at, term)| if Some(at) == largest { term.complement } else { -term.value });
        Self::settled(value, total(remainders))
    }

    pub fn minus(self, other: Self) -> Self {
        let are_near_one = self.complement.abs() < 0.5 && other.complement.abs() < 0.5;
        let difference = if are_near_one {
            [other.complement, -self.complement]
        } else {
            [self.value, -other.value]
        };
        let remainder = if self.complement.abs() <= 1.0 {
            [self.complement, other.value]
        } else {
            [1.0, other.value - self.value]
        };
        Self::settled(total(difference), total(remainder))
    }

    /// Where one side is 0, the other is 1 and not just near it.
    fn settled(value: f64, complement: f64) -> Self {
        match (value == 0.0, complement == 0.0) {
            (true, _) => 0.0.into(),
            (_, true) => Self::ONE,
            _ => Self { value, complement },
        }
    }

    pub fn exp(exponent: f64) -> Self {
        Self { value: libm::exp(exponent), complement: -libm::expm1(exponent) }
    }

    /// That something of this hazard has happened.
    pub fn by_hazard(hazard: f64) -> Self {
        let spared = Self::exp(-hazard);
        let least = if hazard.is_finite() { Self::LEAST } else { 0.0 };
        Self { value: spared.value.max(least), ..spared }.flipped()
    }

    /// That a component is failed after so many hours, whose repair begins at once.
    pub fn under_repair(at_first: Self, failure_rate: f64, repair_rate: f64, hours: f64) -> Self {
        let both = failure_rate + repair_rate;
        if both == 0.0 {
            return at_first;
        }
        let settled = Self::by_hazard(both * hours);
        let at_last = Self { value: failure_rate / both, complement: repair_rate / both };
        Self::mixture([(settled.value, at_last), (settled.complement, at_first)].into_iter())
    }

    pub fn ln(self) -> f64 {
        if self.complement.abs() < 0.5 {
            libm::log1p(-self.complement)
        } else {
            libm::log(self.value)
        }
    }

    /// Numbers that differ only in digits that the other side holds are told apart too.
    pub fn key(self) -> (f64, f64) {
        (self.value, if self.value == 1.0 { -self.complement } else { 0.0 })
    }

    /// The mean of some numbers, each with a weight.
    pub fn mixture(parts: impl Iterator<Item = (f64, Self)> + Clone) -> Self {
        let total: f64 = parts.clone().map(|(weight, _)| weight).sum();
        let mean = |side: fn(Self) -> f64| {
            parts.clone().map(|(weight, part)| weight * side(part)).sum::<f64>() / total
        };
        Self { value: mean(|part| part.value), complement: mean(|part| part.complement) }
    }
}

/// A check on the arguments of a law or an operation.
pub fn require(holds: bool, fault: &'static str) -> Result<(), &'static str> {
    if holds { Ok(()) } else { Err(fault) }
}

/// The sum of some terms. Where they cancel until only their rounding is left, that is dropped.
fn total(terms: impl IntoIterator<Item = f64>) -> f64 {
    let (mut sum, mut size, mut rounding) = (0.0, 0.0, 0.0);
    for term in terms {
        sum += term;
        size += term.abs();
        rounding += ROUNDINGS_PER_TERM * f64::EPSILON;
        let is_of_fractions = sum < 0.0 && size <= 2.0 * LARGEST_FRACTION;
        let noise = if is_of_fractions { NEGATIVE_REMAINDER.max(rounding) } else { rounding };
        if sum.abs() <= noise * size && size.is_finite() {
            (sum, size, rounding) = (0.0, 0.0, 0.0);
        }
    }
    sum
}
