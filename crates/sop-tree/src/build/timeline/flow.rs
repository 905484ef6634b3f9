//! How fast a value changes, by the chain rule.
//!
//! A repairable component fails and is repaired even while its probability stays the same. So the derivative alone does not
//! tell how often it fails, and those two streams are carried beside it.

use std::{f64::consts::LN_10, ops::Add};

use super::intensities::of_law;
use crate::{
    Operation,
    build::{
        Number, common_cause, operations,
        recipe::{Slot, Step},
        runner::Runner,
    },
};

/// A difference quotient takes this share of its argument as the step. Its error is about the square.
const STEP: f64 = 1e-5;

/// All per hour.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Flow {
    /// The part of the derivative that has no stream against it.
    drift: f64,
    rise: f64,
    fall: f64,
}

impl Flow {
    pub(super) fn steady(drift: f64) -> Self {
        Self { drift, ..Self::default() }
    }

    pub(super) fn two_way(rise: f64, fall: f64) -> Self {
        Self { drift: 0.0, rise, fall }
    }

    /// The derivative.
    pub(super) fn net(self) -> f64 {
        self.drift + (self.rise - self.fall)
    }

    pub(super) fn rise_and_fall(self) -> [f64; 2] {
        [self.rise + self.drift.max(0.0), self.fall + (-self.drift).max(0.0)]
    }

    pub(super) fn times(self, factor: f64) -> Self {
        // What stands still stays so, even where the factor is infinite.
        let scaled = |own: f64| if own == 0.0 || factor == 0.0 { 0.0 } else { own * factor };
        let [drift, rise, fall] = [self.drift, self.rise, self.fall].map(scaled);
        if factor < 0.0 {
            Self { drift, rise: -fall, fall: -rise }
        } else {
            Self { drift, rise, fall }
        }
    }

    fn is_still(self) -> bool {
        self == Self::default()
    }
}

impl Add for Flow {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            drift: self.drift + other.drift,
            rise: self.rise + other.rise,
            fall: self.fall + other.fall,
        }
    }
}

/// Gives the results of a step that has just run their flows.
pub(super) fn follow((slot, step): &(Slot, Step), runner: &Runner, flows: &mut [Flow]) {
    let Ok(result) = runner.values[*slot] else { return };
    let slots = step.arguments();
    match *step {
        Step::Apply(Operation::IfThenElse | Operation::Switch, ..) => {
            flows[*slot] = runner.chosen(slots).map(|own| flows[own]).unwrap_or_default();
        }
        Step::Apply(operation, ..) => {
            let arguments = &runner.arguments;
            flows[*slot] = sum_over(slots, flows, |position, flow| {
                let is_time = position == slots.len() - 1;
                match is_time.then(|| of_law(operation, arguments, result)).flatten() {
                    Some(own) => own.times(flow.net()),
                    None => flow.times(partial(operation, arguments, result, position)),
                }
            });
        }
        Step::Levels(kind, members, _) => {
            let arguments: Vec<Number> =
                slots.iter().filter_map(|&own| runner.values[own].ok()).collect();
            for level in 0..step.result_count() {
                let of = |total: Number, factors: &[Number]| {
                    Some(common_cause::levels(kind, members, total, factors).ok()?[level].1)
                };
                flows[slot + level] = sum_over(slots, flows, |position, flow| {
                    // Each level is a share of the total.
                    flow.times(match position {
                        0 => of(Number::ONE, &arguments[1..]).map_or(0.0, |share| share.value),
                        _ => quotient(&arguments, position, |own| of(own[0], &own[1..])),
                    })
                });
            }
        }
    }
}

/// The sum of what comes through each argument that changes.
fn sum_over(slots: &[Slot], flows: &[Flow], through: impl Fn(usize, Flow) -> Flow) -> Flow {
    let changing =
        slots.iter().map(|&own| flows[own]).enumerate().filter(|(_, own)| !own.is_still());
    changing.map(|(position, own)| through(position, own)).fold(Flow::default(), Flow::add)
}

/// The derivative of an operation by one argument.
fn partial(operation: Operation, arguments: &[Number], result: Number, position: usize) -> f64 {
    use Operation as O;
    let (x, y) = (arguments[position].value, result.value);
    let others =
        || arguments.iter().enumerate().filter(|own| own.0 != position).map(|own| own.1.value);
    match operation {
        O::Add => 1.0,
        O::Sub if position == 0 => 1.0,
        O::Sub | O::Neg => -1.0,
        O::Mul => others().product(),
        O::Div if position == 0 => others().product::<f64>().recip(),
        O::Div => -y / x,
        O::Mean => (arguments.len() as f64).recip(),
        O::Abs => x.signum(),
        O::Min | O::Max => {
            f64::from(arguments.iter().position(|&own| own == result) == Some(position))
        }
        O::Exp => y,
        O::Log => x.recip(),
        O::Log10 => (x * LN_10).recip(),
        O::Sqrt => 0.5 / y,
        O::Pow if position == 0 => arguments[1].value * x.powf(arguments[1].value - 1.0),
        O::Pow if y == 0.0 => 0.0,
        O::Pow => y * arguments[0].ln(),
        O::Sin => x.cos(),
        O::Cos => -x.sin(),
        O::Tan => 1.0 + y * y,
        O::Sinh => x.cosh(),
        O::Cosh => x.sinh(),
        O::Tanh => x.cosh().powi(-2),
        O::Asin => (1.0 - x * x).sqrt().recip(),
        O::Acos => -(1.0 - x * x).sqrt().recip(),
        O::Atan => (1.0 + x * x).recip(),
        O::Ceil | O::Floor | O::Mod | O::Not | O::And | O::Or | O::Equal | O::Different => 0.0,
        O::Less | O::Greater | O::LessOrEqual | O::GreaterOrEqual => 0.0,
        O::Exponential => arguments[1 - position].value * result.complement,
        _ => quotient(arguments, position, |own| operations::apply(operation, own).ok()),
    }
}

/// A difference quotient, which is central where the function has a value on both sides.
fn quotient(
    arguments: &[Number],
    position: usize,
    function: impl Fn(&[Number]) -> Option<Number>,
) -> f64 {
    let mut shifted = arguments.to_vec();
    let middle = arguments[position].value;
    let mut at = |share: f64| {
        let place = middle + share * STEP * middle.abs();
        shifted[position] = place.into();
        function(&shifted).map(|value| (place, value))
    };
    let points: Vec<(f64, Number)> = [-1.0, 0.0, 1.0].into_iter().filter_map(&mut at).collect();
    match points[..] {
        [(from, low), .., (to, high)] if from < to => high.minus(low).value / (to - from),
        _ => 0.0,
    }
}
