//! From the sums of a reverse pass to measures of importance, with a check of what rounding has left of them.

use crate::{
    Importance, Probability, Stop,
    support::{
        collections::var_at,
        double::DoubleFloat,
        precise::{LEAST_IN_F64, PreciseProbability},
    },
};

/// A fifth of what is promised, since stages may lie within each other.
const MOST_ERROR: f64 = 2e-10;
const MOST_ERROR_OF_TOP: f64 = 5e-13;
const NEGLIGIBLE_SLOPE: f64 = 2e-23;

/// The probability that a function has one value, its *side*: in all, and given each value of each input.
#[derive(Clone, Debug)]
pub struct Conditionals {
    /// Without a condition.
    pub total: DoubleFloat,
    /// By input, and by its value.
    pub given: Vec<[DoubleFloat; 2]>,
    /// A bound on the relative error of each.
    pub error: f64,
}

impl Conditionals {
    /// Those of an event that depends on none of so many inputs.
    pub fn constant(total: DoubleFloat, input_count: usize) -> Self {
        Self { total, given: vec![[total; 2]; input_count], error: DoubleFloat::ERROR }
    }

    /// Those of the event and, independent of it, some inputs having given values. `weights` has each input's
    /// probabilities by value.
    #[must_use]
    pub fn together_with(mut self, known: &[(u32, bool)], weights: &[[DoubleFloat; 2]]) -> Self {
        let weight = |&(input, value): &(u32, bool)| weights[input as usize][usize::from(value)];
        // The products before and after each known input, since a weight of 0 cannot be divided out.
        let mut before = vec![DoubleFloat::ONE];
        known.iter().for_each(|own| before.push(before[before.len() - 1] * weight(own)));
        let all = before[known.len()];
        self.given.iter_mut().flatten().for_each(|own| *own = *own * all);
        for (own @ &(input, value), &before) in known.iter().zip(&before).rev() {
            self.given[input as usize] = [DoubleFloat::ZERO; 2];
            self.given[input as usize][usize::from(value)] = before * self.total;
            self.total = self.total * weight(own);
        }
        self
    }

    /// Takes in a disjoint event.
    pub fn add(&mut self, other: &Self) {
        self.total = self.total + other.total;
        for (own, &other) in
            self.given.as_flattened_mut().iter_mut().zip(other.given.as_flattened())
        {
            *own = *own + other;
        }
        self.error = self.error.max(other.error);
    }
}

/// An input and a value for it, or no condition.
pub type Condition = Option<(usize, bool)>;

/// What is known of the two sides of a function, by value.
struct Sides<Forced> {
    sums: [Option<Conditionals>; 2],
    forced: Forced,
}

/// The importance of each input, or `None` if the sums are not accurate enough.
///
/// `pass` gives the sums of a side. That which is likely to be the smaller goes first, and the other only if its
/// remainder has too few digits. `forced` gives the function's value where a condition plainly leaves it only one.
pub fn importance_by_sides(
    inputs: &[Probability],
    likely_smaller: bool,
    forced: impl Fn(Condition) -> Option<bool>,
    mut pass: impl FnMut(bool) -> Result<Conditionals, Stop>,
) -> Result<Option<Vec<Importance>>, Stop> {
    let mut sides = Sides { sums: [None, None], forced };
    for side in [likely_smaller, !likely_smaller] {
        sides.sums[usize::from(side)] = Some(pass(side)?);
        if let Some(measures) = sides.importance(inputs) {
            return Ok(Some(measures));
        }
    }
    Ok(None)
}

impl<Forced: Fn(Condition) -> Option<bool>> Sides<Forced> {
    fn importance(&self, inputs: &[Probability]) -> Option<Vec<Importance>> {
        let top = self.probability(None, MOST_ERROR_OF_TOP)?;
        let smaller = top.value().min(top.complement());
        if smaller <= LEAST_IN_F64 && (self.forced)(None).is_none() {
            return None;
        }
        let measure = |(input, &probability): (usize, &Probability)| {
            let [without, with] =
                [false, true].map(|value| self.probability(Some((input, value)), MOST_ERROR));
            let (birnbaum, error) = self.birnbaum(input)?;
            (error <= MOST_ERROR * birnbaum.abs() + NEGLIGIBLE_SLOPE * smaller).then_some(())?;
            Some(Importance::new(var_at(input), probability, top, [without?, with?], birnbaum))
        };
        inputs.iter().enumerate().map(measure).collect()
    }

    /// `None` if a side may be off by more than the relative `allowed`.
    fn probability(&self, condition: Condition, allowed: f64) -> Option<Probability> {
        let sum = |side: usize| {
            let sums = self.sums[side].as_ref()?;
            let given = |(input, value): (usize, bool)| sums.given[input][usize::from(value)];
            Some((condition.map_or(sums.total, given), sums.error))
        };
        let remainder = |side: usize| {
            let (other, error) = sum(1 - side)?;
            let remainder = DoubleFloat::ONE.minus(other);
            (error * other.rounded() <= allowed * remainder).then_some(remainder)
        };
        let side = |side: usize| sum(side).map(|own| own.0.rounded()).or_else(|| remainder(side));
        match (side(1), side(0)) {
            (Some(holds), Some(fails)) => {
                Some(Probability::unchecked(holds.min(1.0), fails.min(1.0)))
            }
            _ => {
                (self.forced)(condition).map(|value| PreciseProbability::constant(value).rounded())
            }
        }
    }

    /// The difference on the side where it has the least error, and a bound on that.
    fn birnbaum(&self, input: usize) -> Option<(f64, f64)> {
        let on_side = |(sums, sign): (&Option<Conditionals>, f64)| {
            let sums = sums.as_ref()?;
            let [without, with] = sums.given[input];
            Some((sign * with.minus(without) + 0.0, sums.error * (with + without).rounded()))
        };
        self.sums.iter().zip([-1.0, 1.0]).filter_map(on_side).min_by(|a, b| a.1.total_cmp(&b.1))
    }
}
