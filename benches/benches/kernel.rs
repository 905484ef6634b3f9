//! The BDD package by itself.

use criterion::{BatchSize, Criterion};
use soprel::{
    Error, Probabilities, Probability, Var,
    bdd::{Bdd, Manager},
};

fn variables(count: usize) -> Result<(Manager, Vec<Bdd>), Error> {
    let mut manager = Manager::new();
    let variables = (0..count).map(|index| manager.literal(Var::new(index)?));
    let variables = variables.collect::<Result<_, _>>()?;
    Ok((manager, variables))
}

/// x1.y1 + x2.y2 + ... with every x above every y: the textbook's bad order.
fn separated_pairs(pairs: usize) -> Result<(Manager, Bdd), Error> {
    let (mut manager, variables) = variables(2 * pairs)?;
    let mut sum = manager.constant(false);
    for (x, y) in variables.iter().zip(&variables[pairs..]) {
        let both = manager.and(x, y)?;
        sum = manager.or(&sum, &both)?;
    }
    Ok((manager, sum))
}

fn main() {
    let mut criterion = Criterion::default().sample_size(20).configure_from_args();
    criterion
        .bench_function("and-or/16 pairs", |bencher| bencher.iter(|| separated_pairs(16).unwrap()));
    criterion.bench_function("at-least/500 of 1000", |bencher| {
        bencher.iter(|| {
            let (mut manager, variables) = variables(1000).unwrap();
            manager.at_least(500, &variables).unwrap()
        });
    });
    criterion.bench_function("probability/16 pairs", |bencher| {
        let (mut manager, sum) = separated_pairs(16).unwrap();
        bencher.iter(|| {
            manager.probability(&sum, &Probabilities::uniform(Probability::HALF)).unwrap()
        });
    });
    criterion.bench_function("sift/14 pairs", |bencher| {
        let sift = |(manager, _): &mut (Manager, Bdd)| manager.sift().unwrap();
        bencher.iter_batched_ref(|| separated_pairs(14).unwrap(), sift, BatchSize::LargeInput);
    });
    criterion.final_summary();
}
