//! Whole formulas: reading, normalising and solving.

use std::{hint::black_box, num::NonZeroUsize, time::Duration};

use criterion::{BenchmarkId, Criterion, Throughput};
use soprel::{BddEngine, Budget, EsopEngine, Formula, bdd::Order, esop::Method, io};
use soprel_benches::{chain, grid_paths, random, redundant_trains};

fn reading(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("read");
    let formula = grid_paths(5, 5);
    for format in [io::Format::Dimacs, io::Format::List, io::Format::Expression] {
        let mut bytes = Vec::new();
        io::write(&formula, format, &mut bytes).unwrap();
        let text = String::from_utf8(bytes).unwrap();
        group.throughput(Throughput::Bytes(text.len() as u64));
        group.bench_function(format.to_string(), |bencher| {
            bencher.iter(|| io::parse(&text).unwrap())
        });
    }
}

fn solve(engine: &BddEngine, formula: &Formula) -> f64 {
    black_box(formula).solve(engine, &Budget::new()).unwrap().exact().unwrap().value()
}

fn settings(criterion: &mut Criterion) {
    let published = BddEngine::new().with_order(Order::Paper).with_simplification(false);
    let engines = [
        ("default", BddEngine::new()),
        ("published", published.clone()),
        ("unfactorized", published.with_factorization(false)),
        ("sifted", BddEngine::new().with_sifting(true)),
    ];
    let formulas = [
        ("tiny", chain(3)),
        ("trains", redundant_trains(8, 8)),
        ("ladder", grid_paths(2, 13)),
        ("random", random(25, 1000, 5, 5)),
    ];
    let mut group = criterion.benchmark_group("solve");
    for (shape, formula) in &formulas {
        for (setting, engine) in &engines {
            let id = BenchmarkId::new(*shape, setting);
            group.bench_function(id, |bencher| bencher.iter(|| solve(engine, formula)));
        }
    }
}

fn pivotal(criterion: &mut Criterion) {
    let engines = [
        ("tuned", EsopEngine::new()),
        ("portable", EsopEngine::new().with_vector_instructions(false)),
        ("sparse matrix", EsopEngine::new().with_method(Method::SparseMatrix)),
        ("bit matrix", EsopEngine::new().with_method(Method::BitMatrix)),
    ];
    let one_thread = Budget::new().with_threads(NonZeroUsize::MIN);
    let mut group = criterion.benchmark_group("pivotal");
    for (shape, formula) in
        [("tiny", chain(3)), ("grid", grid_paths(4, 5)), ("random", random(32, 1000, 5, 5))]
    {
        for (setting, engine) in &engines {
            group.bench_function(BenchmarkId::new(shape, setting), |bencher| {
                bencher.iter(|| black_box(&formula).solve(engine, &one_thread).unwrap());
            });
        }
    }
}

fn growth(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("growth");
    for size in [10_000, 100_000, 1_000_000] {
        group.throughput(Throughput::Elements(size as u64));
        let formula = chain(size);
        group.bench_function(BenchmarkId::new("chain", size), |bencher| {
            bencher.iter(|| solve(&BddEngine::new(), &formula));
        });
        let formula = random(1000, size as usize, 3, 8);
        group.bench_function(BenchmarkId::new("normalise", size), |bencher| {
            bencher.iter(|| formula.dnf().normalized(&Budget::new()).unwrap());
        });
    }
}

fn main() {
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(1))
        .configure_from_args();
    reading(&mut criterion);
    settings(&mut criterion);
    pivotal(&mut criterion);
    growth(&mut criterion);
    criterion.final_summary();
}
