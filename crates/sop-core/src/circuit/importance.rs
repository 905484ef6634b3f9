//! What each variable means to a function, from one forward and one backward pass.
//!
//! Most circuits take the quick passes of `Differentiator`, where P1 = P + q B and P0 = P - p B. The
//! others, and those whose error bound is too wide there, take passes in double length.
//!
//! In those, the smaller side S is linear in a variable's p and q = 1 - p: S = a p + b q + r, where the
//! backward pass gives a and b as sums of products. Given the variable, S is then a + r or b + r. Only r
//! takes a subtraction. Where that leaves too few digits, the variable dominates, and the function is
//! evaluated again.

use super::{Evaluator, evaluate::rounded, measures::Importance, slopes::Slope, tape::Tape};
use crate::{
    Budget, Error, Meter, Probabilities, Probability, Stop, Var,
    support::precise::{ExtendedFloat, LEAST_IN_F64, PreciseProbability},
};

/// Of 30 digits, this may be lost to a subtraction.
const LEAST_SHARE: f64 = 1e-16;
/// Half of what is promised.
const MOST_ERROR: f64 = 5e-10;
/// The share of P below which the quick forward pass leaves a difference uncertain anyway.
const NEGLIGIBLE_SLOPE: f64 = 1e-23;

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
        let require = |&var: &Var| probabilities.require(var);
        let inputs = self.variables().iter().map(require).collect::<Result<Vec<_>, _>>()?;
        self.importance_under(&inputs, &mut Meter::start(budget))
    }

    /// `inputs` has the probabilities of the circuit's variables, in order.
    pub(crate) fn importance_under(
        &self,
        inputs: &[Probability],
        meter: &mut Meter,
    ) -> Result<Vec<Importance>, Error> {
        meter.enter("measuring importance");
        if let Some(differentiator) = &self.differentiator {
            let slopes = differentiator.run(inputs, self.vectors, meter)?;
            if let Some(measures) = self.tape.quick_importance(slopes, inputs, meter)? {
                return Ok(measures);
            }
        }
        self.tape.precise_importance(inputs, meter)
    }
}

impl Tape {
    /// None unless the bounds on the errors show every measure to be right.
    fn quick_importance(
        &self,
        (top, slopes): (Probability, Vec<Slope>),
        inputs: &[Probability],
        meter: &mut Meter,
    ) -> Result<Option<Vec<Importance>>, Stop> {
        let smaller = top.value().min(top.complement());
        if smaller <= LEAST_IN_F64 {
            return Ok(None);
        }
        meter.tick(2 * inputs.len())?;
        let mut measures = Vec::with_capacity(inputs.len());
        // The variables and their values for which a subtraction has left too few digits.
        let mut doubtful = Vec::new();
        for (position, (&probability, slope)) in inputs.iter().zip(slopes).enumerate() {
            if slope.error > MOST_ERROR * slope.value.abs() + NEGLIGIBLE_SLOPE * smaller {
                return Ok(None);
            }
            let mut given = [top; 2];
            for (value, weight) in [(0, -probability.value()), (1, probability.complement())] {
                let change = weight * slope.value;
                let error = weight.abs() * slope.error + 2.0 * f64::EPSILON * change.abs();
                let (holds, fails) = (top.value() + change, top.complement() - change);
                if holds.min(fails) * MOST_ERROR <= error {
                    doubtful.push((position, value));
                }
                given[value] = Probability::unchecked(holds.min(1.0), fails.min(1.0));
            }
            let var = self.variables[position];
            measures.push(Importance {
                var,
                probability,
                top,
                given,
                birnbaum: slope.value,
                ratios: None,
            });
        }
        for (&(position, value), settled) in
            doubtful.iter().zip(self.settled(&doubtful, inputs, meter)?)
        {
            let Some(holds) = settled else { return Ok(None) };
            measures[position].given[value] =
                if holds { Probability::ONE } else { Probability::ZERO };
        }
        Ok(Some(measures))
    }

    fn precise_importance(
        &self,
        inputs: &[Probability],
        meter: &mut Meter,
    ) -> Result<Vec<Importance>, Error> {
        let _lease = meter.lease(self.slot_count() * 2 * size_of::<ExtendedFloat>())?;
        let mut values = Vec::with_capacity(self.slot_count());
        Self::load(inputs.iter().copied(), &mut values);
        self.run_all(&mut values, meter)?;
        let top = rounded(self.sides(&values))?;
        let failing = self.outputs.0.filter(|_| top.complement() < top.value());
        let output = failing.unwrap_or(self.outputs.1) as usize;
        let smaller = values[output];
        let slopes = self.slopes(output, &values, meter)?;

        // Turns a probability of the function into one of its smaller side, and back.
        let oriented =
            |either: PreciseProbability| if failing.is_some() { !either } else { either };
        let ratio = |conditional: PreciseProbability| oriented(conditional).value().over(smaller);
        let mut measures = Vec::with_capacity(inputs.len());
        let mut doubtful = Vec::new();
        for (position, (&var, &probability)) in self.variables.iter().zip(inputs).enumerate() {
            meter.tick(8)?;
            let [when_false, when_true] = Self::slots_of(position);
            let (a, p) = (slopes[when_true], values[when_true]);
            let (b, q) = (slopes[when_false], values[when_false]);
            let rest = smaller.less(a * p + b * q);
            let given = [(0, b), (1, a)].map(|(value, slope)| {
                let side = slope + rest;
                let other_side = side.remainder();
                if (smaller * LEAST_SHARE.into()).exceeds(side)
                    || other_side.rounded() < LEAST_SHARE
                {
                    doubtful.push((position, value));
                }
                oriented(PreciseProbability::from_masses(side, other_side))
            });
            let (plus, minus) = if failing.is_some() { (b, a) } else { (a, b) };
            // One of these is 0.
            let (rise, fall) = (plus.less(minus), minus.less(plus));
            let ratios = top.underflows().then(|| {
                [ratio(given[0]), ratio(given[1]), rise.over(smaller) - fall.over(smaller)]
            });
            measures.push(Importance {
                var,
                probability,
                top,
                given: given.map(PreciseProbability::rounded),
                birnbaum: rise.rounded() - fall.rounded(),
                ratios,
            });
        }
        drop(slopes);
        let constants = self.settled(&doubtful, inputs, meter)?;
        for ((position, value), constant) in doubtful.into_iter().zip(constants) {
            let conditional = match constant {
                Some(holds) => PreciseProbability::constant(holds),
                None => self.given((position, value), &mut values, meter)?,
            };
            let measure = &mut measures[position];
            measure.given[value] = conditional.rounded();
            if let Some(ratios) = &mut measure.ratios {
                ratios[value] = ratio(conditional);
            }
        }
        Ok(measures)
    }

    /// The derivative of one slot by each other.
    fn slopes(
        &self,
        output: usize,
        values: &[ExtendedFloat],
        meter: &mut Meter,
    ) -> Result<Vec<ExtendedFloat>, Stop> {
        let mut slopes = vec![ExtendedFloat::ZERO; values.len()];
        slopes[output] = ExtendedFloat::ONE;
        for (position, step) in self.steps.iter().enumerate().rev() {
            let slope = slopes[self.first() + position];
            meter.tick(1)?;
            let [a, b, c, d] = step.map(|slot| slot as usize);
            for (factor, other) in [(a, b), (b, a), (c, d), (d, c)] {
                let is_constant = factor <= 1;
                if !is_constant && !slope.is_zero() {
                    slopes[factor] = slopes[factor] + slope * values[other];
                }
            }
        }
        Ok(slopes)
    }
}
