//! Stand-ins for the values that Open-PSA cannot hold: two laws, and a frequency above 1.
//!
//! The stand-ins of the laws are right to about 1e-15 absolutely, so they lose the digits of a tiny probability.

use std::f64::consts::{PI, SQRT_2};

use sop_tree::{Expression, ExpressionNode, Operation as O, support::Place};

use crate::models::{
    draft::constant,
    laws::{as_law, as_number, law},
};

pub(super) const FREQUENCY: &str = "frequency";
/// Keeps a logarithm finite at the time 0, and an exponential below overflow.
const NEARLY_ZERO: f64 = 1e-300;
const LARGEST_EXPONENT: f64 = 700.0;
const MOST_STAGES: f64 = 1000.0;
/// The step and the number of points of the midpoint rule for the complementary error function.
const STEP: f64 = 0.5;
const POINTS: u32 = 12;

/// The name and the value of the attribute, and the stand-in.
pub(super) fn fold(
    value: &Expression,
    is_initiator: bool,
) -> Option<(&'static str, String, Expression)> {
    if let Some(number) = as_number(value.root()).filter(|&number| is_initiator && number > 1.0) {
        return Some((FREQUENCY, format!("{number:?}"), 1.0.into()));
    }
    let (operation, constants) = as_law(value)?;
    let [first, second] = constants[..] else { return None };
    let stand_in = match operation {
        O::Erlang if second.fract() == 0.0 && (1.0..=MOST_STAGES).contains(&second) => {
            erlang(first, second as u32)
        }
        O::LognormalLifetime => lognormal(first, second),
        _ => return None,
    };
    Some((operation.name(), format!("{first:?} {second:?}"), stand_in))
}

/// The value that an attribute holds, unless its stand-in has been edited since.
pub(super) fn unfold(
    kind: &str,
    numbers: &str,
    stand_in: &Expression,
    place: Place,
) -> Option<Expression> {
    let numbers: Vec<f64> =
        numbers.split(' ').map(|number| number.parse().ok()).collect::<Option<_>>()?;
    let exact = if kind == FREQUENCY {
        constant(numbers[0].into(), place)
    } else {
        law(O::named(kind)?, &numbers, place)
    };
    let (.., expected) = fold(&exact, true)?;
    let mut pairs = expected.root().descendants().zip(stand_in.root().descendants());
    pairs.all(|(expected, found)| is_alike(expected, found)).then_some(exact)
}

/// A number's complement is read from its digits, and may differ in the last place.
fn is_alike(expected: ExpressionNode<'_>, found: ExpressionNode<'_>) -> bool {
    let shape = |node: ExpressionNode<'_>| {
        (node.operation(), node.is_mission_time(), node.arguments().count())
    };
    match (as_number(expected), as_number(found)) {
        (Some(a), Some(b)) => (a - b).abs() <= 1e-14 * a.abs(),
        (None, None) => shape(expected) == shape(found),
        _ => false,
    }
}

fn of<const COUNT: usize>(operation: O, arguments: [Expression; COUNT]) -> Expression {
    Expression::apply(operation, arguments)
}

fn logarithm(value: Expression) -> Expression {
    of(O::Log, [of(O::Max, [value, NEARLY_ZERO.into()])])
}

fn clamped(value: Expression) -> Expression {
    of(O::Min, [of(O::Max, [value, 0.0.into()]), 1.0.into()])
}

/// One less the first terms of a Poisson distribution.
fn erlang(rate: f64, stages: u32) -> Expression {
    let mean = || of(O::Mul, [rate.into(), Expression::mission_time()]);
    let mut ln_factorial = 0.0;
    let terms = (0..stages).map(f64::from).map(|count| {
        ln_factorial += count.max(1.0).ln();
        of(
            O::Exp,
            [of(
                O::Sub,
                [of(O::Mul, [count.into(), logarithm(mean())]), mean(), ln_factorial.into()],
            )],
        )
    });
    clamped(Expression::apply(
        O::Sub,
        [1.0.into()].into_iter().chain(terms).collect::<Vec<Expression>>(),
    ))
}

/// Half of erfc(x), by the midpoint rule on its integral with the correction for the poles.
fn lognormal(mean: f64, deviation: f64) -> Expression {
    let x = || {
        of(
            O::Div,
            [
                of(O::Sub, [mean.into(), logarithm(Expression::mission_time())]),
                (deviation * SQRT_2).into(),
            ],
        )
    };
    let square = || of(O::Mul, [x(), x()]);
    let point = |number: u32| {
        let at = ((f64::from(number) + 0.5) * STEP).powi(2);
        of(O::Div, [(-at).exp().into(), of(O::Add, [at.into(), square()])])
    };
    let sum = Expression::apply(O::Add, (0..POINTS).map(point));
    let integral = of(O::Mul, [(STEP / PI).into(), x(), of(O::Exp, [of(O::Neg, [square()])]), sum]);
    let exponent =
        of(O::Min, [of(O::Mul, [(2.0 * PI / STEP).into(), x()]), LARGEST_EXPONENT.into()]);
    let poles = of(O::Div, [1.0.into(), of(O::Add, [1.0.into(), of(O::Exp, [exponent])])]);
    clamped(of(O::Add, [integral, poles]))
}
