//! The arithmetic and the logic of expressions.

use super::{Number, laws};
use crate::Operation;

/// An operation that is not conditional, on as many arguments as it takes.
pub(super) fn apply(operation: Operation, arguments: &[Number]) -> Result<Number, &'static str> {
    use Operation as O;
    let all = arguments.iter().copied();
    let [a, b] = [0, 1].map(|position| arguments.get(position).copied().unwrap_or(Number::ONE));
    let of = |function: fn(f64) -> f64| function(a.value).into();
    Ok(match operation {
        O::Neg => of(|x| -x),
        O::Add => Number::sum(arguments),
        O::Sub if arguments.len() == 1 => a,
        O::Sub => a.minus(Number::sum(&arguments[1..])),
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
        O::Acos => of(libm::acos),
        O::Asin => of(libm::asin),
        O::Atan => of(libm::atan),
        O::Cos => of(libm::cos),
        O::Cosh => of(libm::cosh),
        O::Exp => Number::exp(a.value),
        O::Log => a.ln().into(),
        O::Log10 if a.complement.abs() < 0.5 => (a.ln() / std::f64::consts::LN_10).into(),
        O::Log10 => of(libm::log10),
        O::Mod if a.value.fract() != 0.0 || b.value.fract() != 0.0 => {
            return Err("its arguments must be whole numbers");
        }
        O::Mod => (a.value % b.value).into(),
        O::Pow if a.complement.abs() < 0.01 => Number::exp(b.value * a.ln()),
        O::Pow if a.value > 0.0 => {
            Number { value: libm::pow(a.value, b.value), ..Number::exp(b.value * a.ln()) }
        }
        O::Pow => libm::pow(a.value, b.value).into(),
        O::Sin => of(libm::sin),
        O::Sinh => of(libm::sinh),
        O::Tan => of(libm::tan),
        O::Tanh => of(libm::tanh),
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
