//! The unconditional intensities of the built-in laws: the expected failures and repairs in one hour of a law's own time.

use std::f64::consts::TAU;

use sop_core::support::periodic_test::PeriodicTest;

use super::Flow;
use crate::{Operation, build::Number};

/// None for an operation that is no law. `failed` is its value for these arguments.
pub(super) fn of_law(operation: Operation, arguments: &[Number], failed: Number) -> Option<Flow> {
    use Operation as O;
    let value = |position: usize| arguments[position].value;
    let time = value(arguments.len() - 1);
    // A law never quite reaches certainty, but a steep hazard must not make something of that.
    let works = if failed.complement > Number::LEAST { failed.complement } else { 0.0 };
    Some(match operation {
        O::Exponential => Flow::steady(value(0) * works),
        O::Glm => Flow::two_way(value(1) * works, value(2) * failed.value),
        // At its start, a delayed law is as just before. Just after, it may be infinitely steep.
        O::Weibull if time <= value(2) && value(2) > 0.0 || works == 0.0 => Flow::default(),
        O::Weibull => {
            let (scale, shape, age) = (value(0), value(1), time - value(2));
            Flow::steady(shape / scale * (age / scale).powf(shape - 1.0) * works)
        }
        O::Erlang => {
            let (rate, earlier_stages) = (value(0), value(1) - 1.0);
            let power =
                if earlier_stages > 0.0 { earlier_stages * (rate * time).ln() } else { 0.0 };
            Flow::steady(rate * (power - rate * time - libm::lgamma(value(1))).exp())
        }
        O::LognormalLifetime if time == 0.0 => Flow::default(),
        O::LognormalLifetime => {
            let scaled = (time.ln() - value(0)) / value(1);
            Flow::steady((-scaled * scaled / 2.0).exp() / (time * value(1) * TAU.sqrt()))
        }
        O::PeriodicTest => {
            let moment =
                PeriodicTest::new(&arguments[..arguments.len() - 1]).ok()?.at(time).ok()?;
            Flow::two_way(moment.failures, moment.repairs)
        }
        _ => return None,
    })
}
