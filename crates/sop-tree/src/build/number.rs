//! Arithmetic that carries one minus each value, so that a probability near 1 keeps its digits.

use sop_core::Probability;

use super::laws;
use crate::Operation;

/// A value and one minus it, each as accurate as its operation allows.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs)]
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

impl Number {
    pub(super) const ONE: Self = Self { value: 1.0, complement: 0.0 };

    /// The number, if it lies in [0, 1].
    pub fn probability(self) -> Option<Probability> {
        Probability::from_sides(self.value, self.complement).ok()
    }

    pub(super) fn flipped(self) -> Self {
        Self { value: self.complement, complement: self.value }
    }

    pub(super) fn is_true(self) -> bool {
        self.value != 0.0
    }

    pub(super) fn times(self, other: Self) -> Self {
        let value = self.value * other.value;
        if self.probability().is_none() || other.probability().is_none() {
            return value.into();
        }
        let least = if self.value > 0.0 && other.value > 0.0 { f64::from_bits(1) } else { 0.0 };
        Self {
            value: value.max(least),
            complement: self.complement + self.value * other.complement,
        }
    }

    fn plus(self, other: Self) -> Self {
        let (larger, smaller) =
            if self.value >= other.value { (self, other) } else { (other, self) };
        Self { value: self.value + other.value, complement: larger.complement - smaller.value }
    }

    fn minus(self, other: Self) -> Self {
        let are_near_one = self.complement.abs() < 0.5 && other.complement.abs() < 0.5;
        let value = if are_near_one {
            other.complement - self.complement
        } else {
            self.value - other.value
        };
        let complement =
            if self.complement.abs() <= 1.0 { self.complement + other.value } else { 1.0 - value };
        Self { value, complement }
    }

    pub(super) fn exp(exponent: f64) -> Self {
        Self { value: exponent.exp(), complement: -exponent.exp_m1() }
    }

    fn ln(self) -> f64 {
        if self.complement.abs() < 0.5 { (-self.complement).ln_1p() } else { self.value.ln() }
    }

    /// Sides that differ only in digits that the other side holds are told apart too.
    fn key(self) -> (f64, f64) {
        (self.value, if self.value == 1.0 { -self.complement } else { 0.0 })
    }

    /// The mean of some numbers, each with a weight.
    pub(super) fn mixture(parts: impl Iterator<Item = (f64, Self)> + Clone) -> Self {
        let total: f64 = parts.clone().map(|(weight, _)| weight).sum();
        let mean = |side: fn(Self) -> f64| {
            parts.clone().map(|(weight, part)| weight * side(part)).sum::<f64>() / total
        };
        Self { value: mean(|part| part.value), complement: mean(|part| part.complement) }
    }
}

/// An operation that is not conditional, on as many arguments as it takes.
pub(super) fn apply(operation: Operation, arguments: &[Number]) -> Result<Number, &'static str> {
    use Operation as O;
    let all = arguments.iter().copied();
    let [a, b] = [0, 1].map(|position| arguments.get(position).copied().unwrap_or(Number::ONE));
    let of = |function: fn(f64) -> f64| function(a.value).into();
    Ok(match operation {
        O::Neg => of(|x| -x),
        O::Add => all.skip(1).fold(a, Number::plus),
        O::Sub => all.skip(1).fold(a, Number::minus),
        O::Mul => all.skip(1).fold(a, Number::times),
        O::Div => all.skip(1).fold(a, |a, b| Number {
            value: a.value / b.value,
            complement: b.minus(a).value / b.value,
        }),
        O::Pi => std::f64::consts::PI.into(),
        O::Abs => {
            if a.value < 0.0 {
                of(f64::abs)
            } else {
                a
            }
        }
        O::Acos => of(f64::acos),
        O::Asin => of(f64::asin),
        O::Atan => of(f64::atan),
        O::Cos => of(f64::cos),
        O::Cosh => of(f64::cosh),
        O::Exp => Number::exp(a.value),
        O::Log => a.ln().into(),
        O::Log10 if a.complement.abs() < 0.5 => (a.ln() / std::f64::consts::LN_10).into(),
        O::Log10 => of(f64::log10),
        O::Mod if a.value.fract() != 0.0 || b.value.fract() != 0.0 => {
            return Err("its arguments must be whole numbers");
        }
        O::Mod => (a.value % b.value).into(),
        O::Pow if a.complement.abs() < 0.01 => Number::exp(b.value * a.ln()),
        O::Pow if a.value > 0.0 => {
            Number { value: a.value.powf(b.value), ..Number::exp(b.value * a.ln()) }
        }
        O::Pow => a.value.powf(b.value).into(),
        O::Sin => of(f64::sin),
        O::Sinh => of(f64::sinh),
        O::Tan => of(f64::tan),
        O::Tanh => of(f64::tanh),
        O::Sqrt => {
            Number { value: a.value.sqrt(), complement: a.complement / (1.0 + a.value.sqrt()) }
        }
        O::Ceil => of(f64::ceil),
        O::Floor => of(f64::floor),
        O::Min => all.fold(a, |a, b| if b.key() < a.key() { b } else { a }),
        O::Max => all.fold(a, |a, b| if b.key() > a.key() { b } else { a }),
        O::Mean => Number::mixture(all.map(|part| (1.0, part))),
        O::Not => (!a.is_true()).into(),
        O::And => arguments.iter().all(|part| part.is_true()).into(),
        O::Or => arguments.iter().any(|part| part.is_true()).into(),
        O::Equal => (a.value == b.value).into(),
        O::Different => (a.value != b.value).into(),
        O::Less => (a.value < b.value).into(),
        O::Greater => (a.value > b.value).into(),
        O::LessOrEqual => (a.value <= b.value).into(),
        O::GreaterOrEqual => (a.value >= b.value).into(),
        _ => laws::apply(operation, arguments)?,
    })
}
