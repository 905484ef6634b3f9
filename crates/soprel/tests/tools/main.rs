//! What an editor, a risk monitor or a service needs.

mod asking;
mod compiled;
mod editing;

use soprel::{Probability, Problem, tree::Model};

const PLANT: &str = include_str!("../../../../examples/models/plant.xml");
const COOLING: &str = include_str!("../../../../examples/models/cooling.xml");

fn model(text: &str) -> Model {
    soprel::io::parse_model(text).unwrap()
}

fn value<'a>(problem: impl Into<Problem<'a>>) -> f64 {
    soprel::probability(problem).unwrap().value()
}

fn chance(value: f64) -> Probability {
    Probability::new(value).unwrap()
}

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 1e-12 * expected.abs(), "{found:e} is not {expected:e}");
}
