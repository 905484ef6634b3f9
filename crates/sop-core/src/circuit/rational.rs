//! Evaluation in exact fractions.
//!
//! Every value is an integer over a power of the inputs' common denominator, so that only the result
//! has to be reduced.

use std::fmt;

use hashbrown::HashMap;
use num_bigint::BigUint;
use num_integer::Integer;

use super::{Circuit, tape::Tape};
use crate::{
    Budget, Error, Meter, Probabilities, Probability, Var,
    support::exclusion::{Exclusion, splits},
};

const LARGEST_DENOMINATOR: f64 = 1e7;

/// A probability as an exact fraction in lowest terms. It displays as `2/3`, and with `{:.20e}` in
/// scientific notation, however small it is. `!` gives the complement.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Fraction {
    numerator: BigUint,
    denominator: BigUint,
}

fn power_of_ten(exponent: usize) -> BigUint {
    BigUint::from(10_u8).pow(exponent as u32)
}

impl Fraction {
    fn new(numerator: BigUint, denominator: BigUint) -> Self {
        let common = numerator.gcd(&denominator);
        Self { numerator: numerator / &common, denominator: denominator / common }
    }

    /// The first so many significant digits, rounded, and the power of ten of the first.
    fn digits(&self, count: usize) -> (String, i64) {
        if self.numerator == BigUint::ZERO {
            return ("0".repeat(count), 0);
        }
        let zeros = self.denominator.bits().saturating_sub(self.numerator.bits()) as f64
            * std::f64::consts::LOG10_2;
        let scaled = |shift: usize, half: u8| {
            (&self.numerator * power_of_ten(shift) * 2_u8 + &self.denominator * half)
                / (&self.denominator * 2_u8)
        };
        let ample = zeros as usize + count + 2;
        let shift = ample - (scaled(ample, 0).to_string().len() - count);
        let digits = scaled(shift, 1).to_string();
        (digits[..count].to_owned(), digits.len() as i64 - 1 - shift as i64)
    }

    /// This over the sum of both, or over `other` alone; None if that is 0 or the smaller.
    #[doc(hidden)]
    pub fn share(&self, other: &Self, of_sum: bool) -> Option<Self> {
        let own = &self.numerator * &other.denominator;
        let rest = &other.numerator * &self.denominator;
        let whole = if of_sum { rest + &own } else { rest };
        (whole != BigUint::ZERO && own <= whole).then(|| Self::new(own, whole))
    }

    /// The nearest `f64` to each side.
    pub fn to_probability(&self) -> Probability {
        let side = |own: &Self| format!("{own:.40e}").parse().unwrap_or(0.0);
        let (value, complement): (f64, f64) = (side(self), side(&!self.clone()));
        let is_constant = self.denominator == BigUint::from(1_u8);
        Probability::unchecked(value, complement)
            .underflowing(value.min(complement) < f64::MIN_POSITIVE && !is_constant)
    }
}

/// The number that was most likely written. Of the shortest decimal for the smaller side, and a fraction
/// with a denominator of at most 10^7 that rounds to it, that is the one with fewer digits.
impl From<Probability> for Fraction {
    fn from(probability: Probability) -> Self {
        if probability.complement() < probability.value() {
            return !Self::from(!probability);
        }
        let (value, text) = (probability.value(), probability.value().to_string());
        let decimals = text.split_once('.').map_or("", |(_, decimals)| decimals);
        let fraction = small_fraction(value)
            .filter(|own| own.to_string().len() <= decimals.trim_start_matches('0').len());
        fraction.unwrap_or_else(|| {
            Self::new(decimals.parse().unwrap_or_default(), power_of_ten(decimals.len()))
        })
    }
}

/// By the convergents of the continued fraction.
fn small_fraction(value: f64) -> Option<Fraction> {
    let (mut before, mut last, mut rest) = ([1.0, 0.0], [0.0, 1.0], value);
    while last[0] / last[1] != value {
        // A remainder just under 1 is a rounding error.
        let whole = (rest.recip() + 1e-9).floor();
        (before, last, rest) = (
            last,
            [0, 1].map(|side| whole * last[side] + before[side]),
            (rest.recip() - whole).max(0.0),
        );
        if !(1.0..=LARGEST_DENOMINATOR).contains(&last[1]) {
            return None;
        }
    }
    Some(Fraction::new((last[0] as u64).into(), (last[1] as u64).into()))
}

impl std::ops::Not for Fraction {
    type Output = Self;

    fn not(self) -> Self {
        Self { numerator: &self.denominator - self.numerator, denominator: self.denominator }
    }
}

impl fmt::Display for Fraction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.numerator, self.denominator)
    }
}

/// With 16 digits after the point, unless a precision is given.
impl fmt::LowerExp for Fraction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (digits, exponent) = self.digits(1 + f.precision().unwrap_or(16));
        write!(
            f,
            "{}{}{}e{exponent}",
            &digits[..1],
            if digits.len() > 1 { "." } else { "" },
            &digits[1..]
        )
    }
}

/// The probability of each split of an exclusive group.
fn split_fractions(
    members: &[Var],
    probabilities: &Probabilities,
) -> Result<Vec<(Var, Fraction)>, Error> {
    let own = members.iter().map(|&var| probabilities.require_own(var).map(Fraction::from));
    let own = own.collect::<Result<Vec<_>, _>>()?;
    let whole = own.iter().fold(BigUint::from(1_u8), |whole, own| whole.lcm(&own.denominator));
    let mut cases: Vec<BigUint> =
        own.into_iter().map(|own| own.numerator * (&whole / own.denominator)).collect();
    // The caller has seen that they pass 1 by no more than rounding.
    let taken: BigUint = cases.iter().sum();
    cases.push(&whole - taken.min(whole.clone()));
    let share = |(split, halves): (Var, [std::ops::Range<usize>; 2])| {
        let [holds, fails] = halves.map(|half| cases[half].iter().sum::<BigUint>());
        let both = (fails + &holds).max(1_u8.into());
        (split, Fraction::new(holds, both))
    };
    Ok(splits(members).map(share).collect())
}

impl Circuit {
    /// The probability with no rounding at all, for inputs as [`Fraction::from`] takes them. Time and
    /// memory grow with the circuit's size times the digits of the result.
    ///
    /// # Errors
    /// [`Error::MissingProbability`], or the limit that ended the work.
    pub fn fraction(
        &self,
        probabilities: &Probabilities,
        budget: &Budget,
    ) -> Result<Fraction, Error> {
        self.fraction_of_splits(&Exclusion::default(), probabilities, &mut Meter::start(budget))
    }

    /// The same for a circuit whose variables include the splits of some exclusive groups.
    #[doc(hidden)]
    pub fn fraction_of_splits(
        &self,
        exclusion: &Exclusion,
        probabilities: &Probabilities,
        meter: &mut Meter,
    ) -> Result<Fraction, Error> {
        let mut of_splits = HashMap::new();
        for members in exclusion.groups() {
            meter.tick(256 * members.len())?;
            of_splits.extend(split_fractions(members, probabilities)?);
        }
        let mut tape = Tape::new(self, meter)?;
        tape.outputs.0 = None;
        tape.drop_unused(meter)?;
        meter.enter("evaluating in fractions");
        let (mut base, mut inputs) = (BigUint::from(1_u8), Vec::new());
        for &var in &tape.variables {
            meter.tick(64 + base.bits() as usize / 8)?;
            let input = match of_splits.remove(&var) {
                Some(split) => split,
                None => probabilities.require(var)?.into(),
            };
            base *= &input.denominator / (&base % &input.denominator).gcd(&input.denominator);
            inputs.push(input);
        }

        // Each value is a numerator, and the power of the base that it is over.
        let mut values = vec![(BigUint::ZERO, 0_u32), (1_u8.into(), 0)];
        let mut held = 40 * tape.slot_count() + inputs.len() * (base.bits() as usize / 4);
        let mut lease = meter.lease(held)?;
        for input in inputs {
            meter.tick(1 + base.bits() as usize / 64)?;
            let holds = input.numerator * (&base / input.denominator);
            values.extend([(&base - &holds, 1), (holds, 1)]);
        }
        let mut last_uses = vec![0; tape.slot_count()];
        tape.steps.iter().enumerate().for_each(|(position, step)| {
            step.iter().for_each(|&slot| last_uses[slot as usize] = position)
        });
        let (mut powers, bytes) = (HashMap::new(), |number: &BigUint| number.bits() as usize / 8);
        for (position, step) in tape.steps.iter().enumerate() {
            let [a, b, c, d] = step.map(|slot| &values[slot as usize]);
            meter.tick(
                4 + (bytes(&a.0) * (8 + bytes(&b.0)) + bytes(&c.0) * (8 + bytes(&d.0))) / 1024,
            )?;
            let mut terms = [(&a.0 * &b.0, a.1 + b.1), (&c.0 * &d.0, c.1 + d.1)];
            terms.sort_by_key(|term| term.1);
            let [(low, from), (high, to)] = terms;
            if powers.len() > 1024 {
                powers.clear();
            }
            let sum = if low == BigUint::ZERO {
                high
            } else {
                high + low * &*powers.entry(to - from).or_insert_with(|| base.pow(to - from))
            };
            held += bytes(&sum);
            values.push((sum, to));
            for slot in step
                .map(|slot| slot as usize)
                .into_iter()
                .filter(|&slot| slot >= tape.first() && last_uses[slot] == position)
            {
                held -= bytes(&std::mem::take(&mut values[slot].0));
            }
            lease.resize(held)?;
        }
        let (mut numerator, power) = values.swap_remove(tape.outputs.1 as usize);
        let mut denominator = base.pow(power);
        // A sequence's factors may be rounded values of expressions.
        if numerator > &denominator + &denominator / 1_000_000_000_u32 {
            return Err(Error::ABOVE_ONE);
        } else if numerator >= denominator || numerator == BigUint::ZERO {
            return Ok(Fraction::new(u8::from(numerator != BigUint::ZERO).into(), 1_u8.into()));
        }
        // Only the base's factors can be common, which spares a greatest common divisor of the whole.
        loop {
            meter.tick(16 + bytes(&denominator) * (8 + bytes(&base)) / 64)?;
            base = (&numerator % &base).gcd(&base);
            base = (&denominator % &base).gcd(&base);
            if base == BigUint::from(1_u8) {
                return Ok(Fraction { numerator, denominator });
            }
            (numerator, denominator) = (numerator / &base, denominator / &base);
        }
    }
}
