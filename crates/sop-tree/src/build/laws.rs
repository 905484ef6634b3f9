//! The built-in laws, and the means of the random deviates, as the Open-PSA format defines them.
//!
//! Both sides of a law are sums of positive terms, so they stay accurate when a rate times a time is
//! tiny, and when it is huge.

use std::f64::consts::SQRT_2;

use sop_core::support::{
    number::{Number, require},
    periodic_test::PeriodicTest,
};

use crate::Operation;

/// With more, the partial products of a Poisson term could overflow.
const MOST_STAGES: f64 = 1000.0;

/// That a Poisson count of this mean has reached `stages`. The side away from the mean is summed.
fn erlang(mean: f64, stages: u32) -> Number {
    if stages == 1 || mean == 0.0 || mean.is_infinite() {
        return Number::by_hazard(mean);
    }
    let is_early = mean < f64::from(stages);
    let mut count = if is_early { stages } else { stages - 1 };
    let damping = libm::exp(-mean / f64::from(count));
    let mut term: f64 = (1..=count).map(|own| mean / f64::from(own) * damping).product();
    let mut sum = 0.0;
    while sum + term > sum {
        sum += term;
        if is_early {
            count += 1;
            term *= mean / f64::from(count);
        } else {
            term *= f64::from(count) / mean;
            count = count.saturating_sub(1);
        }
    }
    let tail = Number::from(sum.max(Number::LEAST));
    if is_early { tail } else { tail.flipped() }
}

pub(super) fn apply(operation: Operation, arguments: &[Number]) -> Result<Number, &'static str> {
    use Operation as O;
    let values: Vec<f64> = arguments.iter().map(|argument| argument.value).collect();
    Ok(match (operation, &values[..]) {
        (O::Exponential, &[rate, time]) => {
            require(rate >= 0.0 && time >= 0.0, "the rate and the time must not be negative")?;
            Number::by_hazard(rate * time)
        }
        (O::Glm, &[_, failure, repair, time]) => {
            require(
                arguments[0].probability().is_some(),
                "the first argument must be a probability",
            )?;
            require(
                failure >= 0.0 && repair >= 0.0 && time >= 0.0,
                "the rates and the time must not be negative",
            )?;
            Number::under_repair(arguments[0], failure, repair, time)
        }
        (O::Weibull, &[scale, shape, shift, time]) => {
            require(scale > 0.0 && shape > 0.0, "the scale and the shape must be positive")?;
            require(shift >= 0.0 && time >= 0.0, "the times must not be negative")?;
            Number::by_hazard(libm::pow((time - shift).max(0.0) / scale, shape))
        }
        (O::Erlang, &[rate, stages, time]) => {
            require(rate >= 0.0 && time >= 0.0, "the rate and the time must not be negative")?;
            require(
                stages.fract() == 0.0 && (1.0..=MOST_STAGES).contains(&stages),
                "the stages must be a whole number from 1 to 1000",
            )?;
            erlang(rate * time, stages as u32)
        }
        (O::LognormalLifetime, &[mean, deviation, time]) => {
            require(deviation > 0.0, "the standard deviation must be positive")?;
            require(time >= 0.0, "the time must not be negative")?;
            if time == 0.0 {
                return Ok(0.0.into());
            }
            let scaled = (libm::log(time) - mean) / (deviation * SQRT_2);
            let tail = |from: f64| (libm::erfc(from) / 2.0).max(Number::LEAST);
            Number { value: tail(-scaled), complement: tail(scaled) }
        }
        (O::PeriodicTest, &[.., time]) => {
            PeriodicTest::new(&arguments[..arguments.len() - 1])?.at(time)?.unavailability
        }
        (O::UniformDeviate, &[lower, upper]) => {
            require(lower <= upper, "the lower bound must not be above the upper")?;
            Number::mixture(arguments.iter().map(|&bound| (1.0, bound)))
        }
        (O::NormalDeviate, &[_, deviation]) => {
            require(deviation >= 0.0, "the standard deviation must not be negative")?;
            arguments[0]
        }
        (O::LognormalDeviate, &[mean, error_factor, level]) => {
            require(
                mean > 0.0 && error_factor >= 1.0,
                "the mean must be positive, and the error factor at least 1",
            )?;
            require(0.0 < level && level < 1.0, "the confidence level must lie between 0 and 1")?;
            arguments[0]
        }
        (O::LognormalDeviate, &[mean, deviation]) => {
            require(deviation >= 0.0, "the standard deviation must not be negative")?;
            Number::exp(mean + deviation * deviation / 2.0)
        }
        (O::GammaDeviate, &[shape, scale]) => {
            require(shape > 0.0 && scale > 0.0, "the shape and the scale must be positive")?;
            (shape * scale).into()
        }
        (O::BetaDeviate, &[alpha, beta]) => {
            require(alpha > 0.0 && beta > 0.0, "both shapes must be positive")?;
            Number { value: alpha / (alpha + beta), complement: beta / (alpha + beta) }
        }
        (O::Histogram, _) => {
            let bins = (1..values.len())
                .step_by(2)
                .map(|at| (values[at] - values[at.saturating_sub(2)], arguments[at + 1]));
            require(
                bins.clone().all(|(width, _)| width > 0.0),
                "the bounds of the bins must rise",
            )?;
            Number::mixture(bins)
        }
        _ => return Err("it does not take these arguments"),
    })
}
