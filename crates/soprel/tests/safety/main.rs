//! The figures of a safety case, against closed forms, Markov chains and enumeration.

#![allow(deprecated)] // The older names must keep working, and share their code with those in `ask`.

mod chains;
mod closed_forms;
mod exclusive;
mod shapes;
mod totals;

use soprel::{
    Budget, Mission, MissionOptions,
    tree::{Expression, FaultTree, Logic, Model, Operation},
};

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    let is_near = found == expected || (found / expected - 1.0).abs() <= tolerance;
    assert!(is_near, "{found:e} is not {expected:e}");
}

/// A figure is within the promised 1e-8, and within the error that it reports.
#[track_caller]
fn assert_figure(found: soprel::Figure, expected: f64) {
    assert!(found.error() <= 1e-8 * found.value(), "{found:?}");
    assert!(
        (found.value() - expected).abs() <= found.error() + 1e-11 * expected,
        "{found:?} is not {expected:e}"
    );
}

fn law(operation: Operation, numbers: &[f64]) -> Expression {
    let numbers = numbers.iter().copied().map(Expression::from);
    Expression::apply(operation, numbers.chain([Expression::mission_time()]))
}

fn tree_of(top: Logic, events: &[(&str, Expression)]) -> FaultTree {
    let mut model = Model::new();
    model.add_gate("top", top);
    events.iter().for_each(|(name, value)| _ = model.add_basic_event(*name, value.clone()));
    model.build().unwrap()
}

fn follow(tree: &FaultTree, hours: f64) -> Mission {
    let options = MissionOptions::new().with_hours(hours);
    soprel::mission(tree.top("top").unwrap(), &options, &Budget::new()).unwrap()
}

/// Simpson's rule, in so many steps that it is exact enough for a smooth function.
fn simpson(from: f64, to: f64, function: impl Fn(f64) -> f64) -> f64 {
    const STEPS: usize = 4000;
    let step = (to - from) / STEPS as f64;
    let weight = |at: usize| if at.is_multiple_of(STEPS) { 1.0 } else { [2.0, 4.0][at % 2] };
    (0..=STEPS).map(|at| weight(at) * function(from + at as f64 * step)).sum::<f64>() * step / 3.0
}

/// A seeded source of small numbers.
struct Dice(u64);

impl Dice {
    fn below(&mut self, bound: usize) -> usize {
        self.0 += 1;
        (sop_core::support::hashing::scatter(self.0) % bound as u64) as usize
    }

    /// Products of literals, each a variable with its value.
    fn products(&mut self, variables: usize, has_negation: bool) -> Vec<Vec<(usize, bool)>> {
        let product = |dice: &mut Self| {
            (0..1 + dice.below(3))
                .map(|_| (dice.below(variables), !has_negation || dice.below(3) > 0))
                .collect()
        };
        (0..1 + self.below(5)).map(|_| product(self)).collect()
    }
}

fn holds(products: &[Vec<(usize, bool)>], state: usize) -> bool {
    products
        .iter()
        .any(|product| product.iter().all(|&(var, value)| (state >> var & 1 == 1) == value))
}

fn logic_of(products: &[Vec<(usize, bool)>]) -> Logic {
    let literal = |&(var, value): &(usize, bool)| {
        let event = Logic::event(format!("x{var}"));
        if value { event } else { !event }
    };
    Logic::or(products.iter().map(|product| Logic::and(product.iter().map(literal))))
}

/// How many cases a random test takes. `SOPREL_CASES` multiplies that.
fn cases(usual: u64) -> std::ops::Range<u64> {
    0..usual * std::env::var("SOPREL_CASES").map_or(1, |factor| factor.parse().unwrap())
}
