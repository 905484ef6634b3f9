//! What each variable means to a function, from one forward and one backward pass.
//!
//! The smaller side S is linear in a variable's p and q = 1 - p: S = a p + b q + r, where the backward
//! pass gives a and b as sums of products. Given the variable, S is then a + r or b + r. Only r takes a
//! subtraction, in double length. Where even that leaves too few digits, the variable dominates, and
//! the function is evaluated again.

use std::ops::{Add, Mul, Not};

use super::{Evaluator, evaluate::rounded, tape::Tape};
use crate::{
    Budget, Error, Meter, Probabilities, Probability, Stop, Var,
    support::{Mass, Sides},
};

/// Of 30 digits, this may be lost to a subtraction.
const LEAST_SHARE: f64 = 1e-16;

/// The importance of one variable x to a function f. Below, p is P(x), P is P(f), P1 is P(f | x) and P0
/// is P(f | not x).
///
/// Where P is 0, a ratio to it is infinite or NaN. For a function that says what *works*, as a
/// network's does, `!` gives the importance of the part's failure to the failure of the whole.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Importance {
    var: Var,
    probability: Probability,
    top: Probability,
    given: [Probability; 2],
    birnbaum: f64,
    /// If the smaller side of P underflows: that side of P0 and P1, and their difference, over it.
    #[cfg_attr(feature = "serde", serde(default))]
    ratios: Option<[f64; 3]>,
}

impl Importance {
    /// Of a variable that the function does not depend on.
    #[doc(hidden)]
    pub fn none(var: Var, probability: Probability, top: Probability) -> Self {
        Self {
            var,
            probability,
            top,
            given: [top; 2],
            birnbaum: 0.0,
            ratios: top.underflows().then_some([1.0, 1.0, 0.0]),
        }
    }

    /// P0, P1 and their difference, each over P.
    fn over_top(self) -> [f64; 3] {
        let plain = [self.given[0].value(), self.given[1].value(), self.birnbaum]
            .map(|own| own / self.top.value());
        self.ratios.filter(|_| self.top.value() < 0.5).unwrap_or(plain)
    }

    /// The variable.
    pub fn var(self) -> Var {
        self.var
    }

    /// Its probability, p.
    pub fn probability(self) -> Probability {
        self.probability
    }

    /// The function's probability, P.
    pub fn top(self) -> Probability {
        self.top
    }

    /// P1 or P0: the function's probability when the variable has this value.
    pub fn given(self, value: bool) -> Probability {
        self.given[usize::from(value)]
    }

    /// P1 - P0, which is the derivative of P by p. It is negative where x works against f.
    pub fn birnbaum(self) -> f64 {
        self.birnbaum
    }

    /// p (P1 - P0) / P: the probability that x occurred and was decisive, given f.
    pub fn criticality(self) -> f64 {
        self.probability.value() * self.over_top()[2]
    }

    /// (P - P0) / P: the share of P that goes if x cannot occur. Exactly computed, it equals the
    /// criticality.
    pub fn fussell_vesely(self) -> f64 {
        self.criticality()
    }

    /// p P1 / P: the probability of x, given f.
    pub fn diagnostic(self) -> f64 {
        self.probability.value() * self.risk_achievement_worth()
    }

    /// P1 / P.
    pub fn risk_achievement_worth(self) -> f64 {
        self.over_top()[1]
    }

    /// P / P0. It is infinite if f cannot occur without x.
    pub fn risk_reduction_worth(self) -> f64 {
        self.over_top()[0].recip()
    }
}

impl Not for Importance {
    type Output = Self;

    fn not(self) -> Self {
        Self {
            probability: !self.probability,
            top: !self.top,
            given: [!self.given[1], !self.given[0]],
            ratios: self.ratios.map(|[without, with, difference]| [with, without, difference]),
            ..self
        }
    }
}

/// For each of 64 cases, whether a value is above 0.
#[derive(Clone, Copy)]
struct Positive(u64);

#[allow(clippy::suspicious_arithmetic_impl)]
impl Add for Positive {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

#[allow(clippy::suspicious_arithmetic_impl)]
impl Mul for Positive {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl Evaluator {
    /// The importance of each variable of the circuit, by index. Both sides of each conditional
    /// probability are right to a relative 1e-9, also for variables of probability 0 or 1.
    ///
    /// # Errors
    /// [`Error::MissingProbability`], or the limit that ended the work.
    pub fn importance(
        &self,
        probabilities: &Probabilities,
        budget: &Budget,
    ) -> Result<Vec<Importance>, Error> {
        let (tape, meter) = (&self.tape, &mut Meter::start(budget));
        meter.enter("measuring importance");
        let _lease = meter.lease(tape.slot_count() * (2 * size_of::<Mass>() + 8))?;
        let inputs = tape
            .variables
            .iter()
            .map(|&var| probabilities.require(var))
            .collect::<Result<Vec<_>, _>>()?;
        let mut values = Vec::with_capacity(tape.slot_count());
        tape.load(|var| probabilities.get(var).unwrap_or(Probability::ZERO), &mut values);
        tape.run_all(&mut values, meter)?;
        let top = rounded(tape.sides(&values))?;
        let failing = tape.outputs.0.filter(|_| top.complement() < top.value());
        let output = failing.unwrap_or(tape.outputs.1) as usize;
        let (slopes, smaller) = (tape.slopes(output, &values, meter)?, values[output]);

        let ratio = |own: Sides| if failing.is_some() { !own } else { own }.value().over(smaller);
        let (mut measures, mut doubtful) = (Vec::with_capacity(inputs.len()), Vec::new());
        for (position, (&var, probability)) in tape.variables.iter().zip(inputs).enumerate() {
            meter.tick(8)?;
            let [(b, q), (a, p)] =
                [2, 3].map(|side| (slopes[2 * position + side], values[2 * position + side]));
            let rest = smaller.less(a * p + b * q);
            let given = [(0, b), (1, a)].map(|(value, slope)| {
                let (own, other) = (slope + rest, (slope + rest).remainder());
                if (smaller * LEAST_SHARE.into()).exceeds(own) || other.rounded() < LEAST_SHARE {
                    doubtful.push((position, value));
                }
                if failing.is_some() {
                    Sides::from_masses(other, own)
                } else {
                    Sides::from_masses(own, other)
                }
            });
            let (plus, minus) = if failing.is_some() { (b, a) } else { (a, b) };
            let (rise, fall) = (plus.less(minus), minus.less(plus));
            let ratios = top.underflows().then(|| {
                [ratio(given[0]), ratio(given[1]), rise.over(smaller) - fall.over(smaller)]
            });
            measures.push(Importance {
                var,
                probability,
                top,
                given: given.map(Sides::rounded),
                birnbaum: rise.rounded() - fall.rounded(),
                ratios,
            });
        }
        for cases in doubtful.chunks(64) {
            for (&(position, value), found) in
                cases.iter().zip(tape.given_each(cases, &mut values, meter)?)
            {
                measures[position].given[value] = found.rounded();
                measures[position]
                    .ratios
                    .iter_mut()
                    .for_each(|ratios| ratios[value] = ratio(found));
            }
        }
        Ok(measures)
    }
}

impl Tape {
    /// The derivative of one slot by each other.
    fn slopes(&self, output: usize, values: &[Mass], meter: &mut Meter) -> Result<Vec<Mass>, Stop> {
        let mut slopes = vec![Mass::ZERO; values.len()];
        slopes[output] = Mass::ONE;
        for (position, step) in self.steps.iter().enumerate().rev() {
            let slope = slopes[self.first() + position];
            meter.tick(1)?;
            for (own, other) in [(0, 1), (1, 0), (2, 3), (3, 2)]
                .map(|(own, other)| (step[own] as usize, step[other] as usize))
            {
                if own > 1 && !slope.is_zero() {
                    slopes[own] = slopes[own] + slope * values[other];
                }
            }
        }
        Ok(slopes)
    }

    /// The probability when one variable has one value, for up to 64 such cases. Most are 0 or 1, which
    /// one pass over bits finds for all together.
    fn given_each(
        &self,
        cases: &[(usize, usize)],
        values: &mut Vec<Mass>,
        meter: &mut Meter,
    ) -> Result<Vec<Sides>, Stop> {
        meter.tick(self.first())?;
        let mut bits: Vec<Positive> = values[..self.first()]
            .iter()
            .map(|value| Positive(if value.is_zero() { 0 } else { u64::MAX }))
            .collect();
        for (case, &(position, value)) in cases.iter().enumerate() {
            bits[2 + 2 * position + value].0 |= 1 << case;
            bits[3 + 2 * position - value].0 &= !(1 << case);
        }
        self.run_all(&mut bits, meter)?;
        let solve = |(case, &(position, value)): (usize, &(usize, usize))| {
            let is_zero = |slot: u32| bits[slot as usize].0 >> case & 1 == 0;
            if is_zero(self.outputs.1) || self.outputs.0.is_some_and(is_zero) {
                return Ok(Sides::constant(!is_zero(self.outputs.1)));
            }
            let (slots, forced) = (2 + 2 * position..4 + 2 * position, Sides::constant(value == 1));
            let before: Vec<Mass> =
                values.splice(slots.clone(), [(!forced).value(), forced.value()]).collect();
            self.run_all(values, meter)?;
            values[slots].copy_from_slice(&before);
            Ok(self.sides(values))
        };
        cases.iter().enumerate().map(solve).collect()
    }
}
