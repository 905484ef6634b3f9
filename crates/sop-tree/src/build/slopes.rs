//! How fast each probability grows with a parameter, by running the recipe on either side of its value.
//!
//! A step that suits one event may be lost in the rounding of another, so each takes the least of a series of steps
//! that moves it enough.

use sop_core::{Error, Meter, Stop, Var, support::collections::var_at};

use super::{
    Number, Sampler,
    recipe::{Slot, Step},
    runner::as_it_is,
};

/// The first step is about this part of the parameter's size. The error of a central difference is its square.
const FIRST_STEP: f64 = 1e-5;
/// A parameter of 0 has no size. A rate this small is still in the linear range of any mission.
const FIRST_STEP_FROM_ZERO: f64 = 1e-12;
/// Each further step is this many times longer, up to so many in all. Powers of two are added without rounding.
const GROWTH: f64 = 32.0;
const MOST_STEPS: usize = 12;
/// A step is long enough once it changes a probability by this part, of which so much may be rounding.
const ENOUGH_CHANGE: f64 = 1e-6;
const ROUNDING: f64 = 16.0 * f64::EPSILON;
/// Two differences that are further apart than this part of their size show a jump or a kink.
const MOST_BEND: f64 = 0.01;
/// At the bottom of a smooth curve they differ too, but by no more than this part of the probability.
const MOST_CURVATURE: f64 = 10.0 * FIRST_STEP * FIRST_STEP;

/// A parameter that some wanted variable depends on, or that stands at a threshold.
#[derive(Debug)]
#[allow(missing_docs)]
pub struct Parameter<'a> {
    pub name: &'a str,
    pub value: f64,
    /// The derivative of each such variable's probability. It is NaN where there is none.
    pub slopes: Vec<(Var, f64)>,
    /// Whether the least change of it makes an event tree take other instructions.
    pub is_at_threshold: bool,
}

/// What is known of one derivative.
#[derive(Clone, Copy)]
struct Slope {
    value: f64,
    /// What rounding may have added.
    error: f64,
    is_settled: bool,
}

/// The part of the recipe that depends on one parameter.
struct Dependents<'a> {
    parameter: Slot,
    number: Number,
    steps: Vec<&'a (Slot, Step)>,
    outputs: Vec<(Slot, usize)>,
}

impl<'a> Sampler<'a> {
    /// All parameters that the wanted variables depend on.
    pub fn parameters(&mut self, meter: &mut Meter) -> Result<Vec<Parameter<'a>>, Error> {
        let traced = self.tree.recipe.parameters.as_ref().ok_or(Error::InvalidArgument(
            "the importance of parameters needs a tree that was built with them traced",
        ))?;
        let mut found = Vec::new();
        for (name, slot) in traced {
            meter.tick(self.runner.values.len() + self.steps.len())?;
            let Ok(number) = self.runner.values[*slot] else { continue };
            let dependents = self.dependents(*slot, number);
            let slopes = self.slopes(&dependents, meter)?;
            let is_at_threshold = [-1.0, 1.0].into_iter().any(|sign| {
                self.shift(&dependents, sign * first_step(number));
                self.has_changed_guard()
            });
            self.shift(&dependents, 0.0);
            if is_at_threshold || !slopes.is_empty() {
                found.push(Parameter { name, value: number.value, slopes, is_at_threshold });
            }
        }
        Ok(found)
    }

    fn dependents(&self, parameter: Slot, number: Number) -> Dependents<'a> {
        let mut depends = vec![false; self.runner.values.len()];
        depends[parameter] = true;
        let mut steps = Vec::new();
        for &own @ (slot, step) in &self.steps {
            if step.arguments().iter().any(|&argument| depends[argument]) {
                depends[*slot..][..step.result_count()].fill(true);
                steps.push(own);
            }
        }
        let outputs = self.outputs.iter().copied().filter(|own| depends[own.0]).collect();
        Dependents { parameter, number, steps, outputs }
    }

    /// Runs the recipe with the parameter moved so far from its value, and gives the outputs that are probabilities.
    fn shift(&mut self, dependents: &Dependents<'_>, distance: f64) -> Vec<Option<Number>> {
        let Number { value, complement } = dependents.number;
        self.runner.values[dependents.parameter] =
            Ok(Number { value: value + distance, complement: complement - distance });
        for &step in &dependents.steps {
            self.runner.run(step, false, as_it_is);
        }
        let probability = |&(slot, _): &(Slot, usize)| {
            self.runner.values[slot].ok().filter(|own| own.probability().is_some())
        };
        dependents.outputs.iter().map(probability).collect()
    }

    fn slopes(
        &mut self,
        dependents: &Dependents<'_>,
        meter: &mut Meter,
    ) -> Result<Vec<(Var, f64)>, Stop> {
        let unknown = Slope { value: f64::NAN, error: f64::INFINITY, is_settled: false };
        let mut slopes = vec![unknown; dependents.outputs.len()];
        let mut step = first_step(dependents.number);
        for _ in 0..MOST_STEPS {
            if slopes.iter().all(|slope| slope.is_settled) {
                break;
            }
            meter.tick(16 * dependents.steps.len())?;
            let runs =
                [-2.0, -1.0, 0.0, 1.0, 2.0].map(|count| self.shift(dependents, count * step));
            for (output, slope) in slopes.iter_mut().enumerate().filter(|own| !own.1.is_settled) {
                let found = Slope::new(runs.each_ref().map(|run| run[output]), step);
                // A longer step may have left the stretch on which the probability is smooth.
                let agrees = |found: &Slope| {
                    slope.value.is_nan() || (found.value - slope.value).abs() <= slope.error
                };
                *slope = found.filter(agrees).unwrap_or(Slope { is_settled: true, ..*slope });
            }
            step *= GROWTH;
        }
        Ok(dependents
            .outputs
            .iter()
            .zip(slopes)
            .map(|(&(_, var), slope)| (var_at(var), slope.value))
            .collect())
    }
}

fn first_step(Number { value, complement }: Number) -> f64 {
    let size = if 0.0 < complement && complement < value { complement } else { value.abs() };
    let step = if size > 0.0 { FIRST_STEP * size } else { FIRST_STEP_FROM_ZERO };
    step.max(f64::MIN_POSITIVE).log2().floor().exp2()
}

impl Slope {
    /// At the middle of five values, of which those on one side may be missing. `None` at a jump or a kink.
    fn new(values: [Option<Number>; 5], step: f64) -> Option<Self> {
        let middle = values[2]?;
        let is_rare = middle.value <= middle.complement;
        let smaller = |own: Number| if is_rare { own.value } else { -own.complement };
        let rise = |from: usize| Some(smaller(values[from + 1]?) - smaller(values[from]?));
        let (near, other, change) = match [rise(0), rise(1), rise(2), rise(3)] {
            [_, Some(below), Some(above), _] => (below, above, (below + above) / 2.0),
            [_, _, Some(near), Some(far)] | [Some(far), Some(near), _, _] => {
                (near, far, (3.0 * near - far) / 2.0)
            }
            _ => return None,
        };
        let size = smaller(middle).abs();
        let is_smooth = (near - other).abs() <= MOST_BEND * change.abs() + MOST_CURVATURE * size;
        let is_settled = change.abs() >= ENOUGH_CHANGE * size;
        is_smooth.then_some(Self {
            value: change / step,
            error: ROUNDING * size / step,
            is_settled,
        })
    }
}
