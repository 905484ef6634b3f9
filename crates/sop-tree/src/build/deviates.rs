//! Drawing the random deviates. The generator is fixed, so a seed gives the same samples in every release.

use std::f64::consts::{SQRT_2, TAU};

use sop_core::support::hashing::scatter;

use super::Number;
use crate::Operation;

#[derive(Clone, Debug, Default)]
pub(super) struct Draws {
    state: u64,
    /// The last confidence level, and its normal quantile. Most models have only one.
    level: (f64, f64),
}

pub(crate) fn is_deviate(operation: Operation) -> bool {
    use Operation as O;
    matches!(
        operation,
        O::UniformDeviate
            | O::NormalDeviate
            | O::LognormalDeviate
            | O::GammaDeviate
            | O::BetaDeviate
            | O::Histogram
    )
}

/// The standard normal quantile, by bisection.
fn quantile(level: f64) -> f64 {
    let halved = |[low, high]: [f64; 2], _| {
        let middle = low.midpoint(high);
        if libm::erfc(middle / SQRT_2) / 2.0 > 1.0 - level { [middle, high] } else { [low, middle] }
    };
    (0..60).fold([-10.0, 10.0], halved)[0]
}

impl Draws {
    /// Each deviate has a stream of its own, so its draws do not depend on which others are drawn.
    pub(super) fn restart(&mut self, seed: u64, stream: u64) {
        self.state = scatter(scatter(seed).wrapping_add(stream));
    }

    /// Strictly between 0 and 1.
    fn uniform(&mut self) -> f64 {
        self.state = self.state.wrapping_add(1);
        ((scatter(self.state) >> 12) as f64 + 0.5) / (1_u64 << 52) as f64
    }

    fn normal(&mut self) -> f64 {
        (-2.0 * libm::log(self.uniform())).sqrt() * libm::cos(TAU * self.uniform())
    }

    /// The logarithm of a gamma deviate, by Marsaglia and Tsang's method. Small shapes would underflow.
    fn ln_gamma(&mut self, shape: f64) -> f64 {
        let (boost, d) = if shape < 1.0 {
            (libm::log(self.uniform()) / shape, shape + 2.0 / 3.0)
        } else {
            (0.0, shape - 1.0 / 3.0)
        };
        loop {
            let normal = self.normal();
            let step = normal / (9.0 * d).sqrt();
            let ln_cube = 3.0 * libm::log1p(step);
            if step > -1.0
                && libm::log(self.uniform())
                    < normal * normal / 2.0 + d * (ln_cube - libm::expm1(ln_cube))
            {
                return libm::log(d) + ln_cube + boost;
            }
        }
    }

    /// A sample, if the operation is a deviate. Its arguments have been checked.
    pub(super) fn deviate(
        &mut self,
        operation: Operation,
        arguments: &[Number],
    ) -> Option<Result<Number, &'static str>> {
        let value = |position: usize| arguments[position].value;
        Some(Ok(match operation {
            Operation::UniformDeviate => {
                let share = self.uniform();
                Number::mixture([(1.0 - share, arguments[0]), (share, arguments[1])].into_iter())
            }
            Operation::NormalDeviate => {
                let shift = value(1) * self.normal();
                Number { value: value(0) + shift, complement: arguments[0].complement - shift }
            }
            Operation::LognormalDeviate if arguments.len() == 2 => {
                Number::exp(value(0) + value(1) * self.normal())
            }
            Operation::LognormalDeviate if value(2) <= 0.5 => {
                return Some(Err("the confidence level of an error factor must be above 0.5"));
            }
            Operation::LognormalDeviate => {
                if self.level.0 != value(2) {
                    self.level = (value(2), quantile(value(2)));
                }
                let deviation = libm::log(value(1)) / self.level.1;
                (value(0) * libm::exp(deviation * (self.normal() - deviation / 2.0))).into()
            }
            Operation::GammaDeviate => (libm::exp(self.ln_gamma(value(0))) * value(1)).into(),
            Operation::BetaDeviate => {
                let odds = self.ln_gamma(value(0)) - self.ln_gamma(value(1));
                Number {
                    value: 1.0 / (1.0 + libm::exp(-odds)),
                    complement: 1.0 / (1.0 + libm::exp(odds)),
                }
            }
            Operation::Histogram => {
                let last = arguments.len() - 2;
                let point = value(0) + self.uniform() * (value(last) - value(0));
                arguments
                    [(1..last).step_by(2).find(|&bound| point < value(bound)).unwrap_or(last) + 1]
            }
            _ => return None,
        }))
    }
}
