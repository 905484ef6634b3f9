//! How a problem is written does not decide whether it is solved, and limits act alike on every kind.

use std::num::NonZeroUsize;

use soprel::{
    BoundsOptions, Budget, Engine, Formula, Lit, Problem, Solution, Stop,
    tree::{FaultTree, Logic, Model},
};

const EACH: f64 = 0.125;

/// Products of `length` out of so many variables.
fn random(variables: u64, products: usize, length: usize) -> Vec<Vec<u64>> {
    let mut state = 7_u64;
    let mut draw = || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) % variables
    };
    (0..products).map(|_| (0..length).map(|_| draw()).collect()).collect()
}

/// The edges of a binary tree whose nodes also meet their grandparents and siblings: narrow, but not as a line.
fn branching(nodes: u64) -> Vec<Vec<u64>> {
    let name = |node: u64| node * 7919 % 100_003;
    let edges = (4..nodes)
        .flat_map(|node| [node / 2, node / 4, node ^ 1].map(|other| vec![name(node), name(other)]));
    edges.collect()
}

fn formula(products: &[Vec<u64>], each: f64) -> Formula {
    let mut formula = Formula::new();
    let mut known = std::collections::BTreeMap::<u64, Lit>::new();
    for product in products {
        let mut variable = |own: &u64| {
            *known
                .entry(*own)
                .or_insert_with(|| formula.add_variable(&format!("e{own}"), each).unwrap())
        };
        let variables: Vec<Lit> = product.iter().map(&mut variable).collect();
        formula.add_product(variables).unwrap();
    }
    formula
}

/// The sum of the products, or with `is_dual` the product of their sums.
fn tree(products: &[Vec<u64>], each: f64, is_dual: bool) -> FaultTree {
    let mut model = Model::new();
    let events: std::collections::BTreeSet<&u64> = products.iter().flatten().collect();
    events.iter().for_each(|own| _ = model.add_basic_event(format!("e{own}"), each));
    let gate = |product: &Vec<u64>| {
        let names =
            product.iter().map(|own| format!("e{own}")).collect::<std::collections::BTreeSet<_>>();
        if is_dual { Logic::or(names) } else { Logic::and(names) }
    };
    let gates = products.iter().map(gate);
    model.add_gate("top", if is_dual { Logic::and(gates) } else { Logic::or(gates) });
    model.build().unwrap()
}

fn work(units: u64) -> Budget {
    Budget::new().with_work_limit(units)
}

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    assert!((found / expected - 1.0).abs() < 1e-12, "{found}, not {expected}");
}

#[test]
fn a_sparse_formula_and_its_tree_both_reach_elimination() {
    let products = random(150, 230, 2);
    let as_formula = soprel::solve(&formula(&products, EACH), &work(20_000_000)).unwrap();
    let as_tree =
        soprel::solve(tree(&products, EACH, false).top("top").unwrap(), &work(20_000_000)).unwrap();
    assert_eq!([as_formula.engine(), as_tree.engine()], ["elimination"; 2]);
    assert_close(as_formula.exact().unwrap().complement(), as_tree.exact().unwrap().complement());
}

#[test]
fn a_dense_tree_and_its_dual_both_reach_pivotal_search() {
    let products = random(40, 1200, 4);
    let expected =
        Engine::Esop.solve(&formula(&products, EACH), &Budget::new()).unwrap().exact().unwrap();
    let sum =
        soprel::solve(tree(&products, EACH, false).top("top").unwrap(), &work(40_000_000)).unwrap();
    let dual =
        soprel::solve(tree(&products, 1.0 - EACH, true).top("top").unwrap(), &work(80_000_000))
            .unwrap();
    assert_eq!([sum.engine(), dual.engine()], ["esop"; 2]);
    assert_close(sum.exact().unwrap().value(), expected.value());
    assert_close(dual.exact().unwrap().complement(), expected.value());
}

#[test]
fn a_wide_product_makes_no_wide_table() {
    // Each product has 200 variables, and overlaps the next in half of them. A unit product breaks up each half.
    let wide = (0..20).map(|first| (100 * first..100 * first + 200).collect());
    let pairs = (0..2100).map(|own| vec![own, 5000 + own]);
    let formula = formula(&wide.chain(pairs).collect::<Vec<_>>(), 0.99);
    let found =
        Engine::Elimination.solve(&formula, &Budget::new().with_memory_limit(64 << 20)).unwrap();
    assert!(found.exact().is_ok() && found.size() < 1_000_000, "{found:?}");
}

#[test]
fn more_memory_never_loses_a_result_and_threads_change_no_bit() {
    let (sparse, dense) = (formula(&branching(600), 0.01), formula(&random(32, 500, 4), EACH));
    let gates = tree(&random(90, 130, 2), 1.0 - EACH, true);
    for problem in [Problem::from(&sparse), Problem::from(&dense), gates.top("top").unwrap().into()]
    {
        let solve = |bytes: usize| -> Solution {
            let [one, two] = [1, 2].map(|threads| {
                let budget = Budget::new()
                    .with_memory_limit(bytes)
                    .with_threads(NonZeroUsize::new(threads).unwrap());
                soprel::solve(problem, &budget).unwrap()
            });
            assert_eq!(one, two, "{bytes}");
            one
        };
        let limits = std::iter::successors(Some(8000), |bytes| Some(bytes * 3 / 2)).take(16);
        let are_exact: Vec<bool> = limits.map(|bytes| solve(bytes).exact().is_ok()).collect();
        assert!(are_exact.is_sorted() && !are_exact[0] && are_exact[15], "{are_exact:?}");
    }
}

#[test]
fn a_work_limit_covers_all_phases_of_a_call() {
    let formula = formula(&random(24, 200, 3), EACH);
    let least = |succeeds: &dyn Fn(&Budget) -> bool| {
        (1..).map(|step| 5000 * step).find(|&units| succeeds(&work(units))).unwrap()
    };
    let circuit = soprel::compile(&formula, &Budget::new()).unwrap();
    let compiling = least(&|budget| soprel::compile(&formula, budget).is_ok());
    let preparing = least(&|budget| soprel::Evaluator::new(&circuit, budget).is_ok());
    assert!(preparing > 10_000);
    assert!(soprel::importance(&formula, &work(compiling + preparing - 10_000)).is_err());
}

#[test]
fn a_tree_has_bounds_and_cut_sets_without_a_list_of_products() {
    // One of two in each of 40 pairs: 2^40 cut sets.
    let pairs: Vec<Vec<u64>> = (0..40).map(|pair| vec![2 * pair, 2 * pair + 1]).collect();
    let tree = tree(&pairs, 0.5, true);
    let top = tree.top("top").unwrap();
    let found = soprel::bounds(top, &BoundsOptions::new(), &Budget::new()).unwrap();
    assert_eq!((found.rare_event(), found.stop()), (None, None));
    assert_close(found.tightest().exact().unwrap().value(), 0.75_f64.powi(40));
    assert_eq!(soprel::cut_sets(top, &Budget::new()).unwrap().iter().next().unwrap().len(), 40);
}

#[test]
fn combined_bounds_are_within_each_method_and_name_their_stop() {
    let formula = formula(&random(150, 2000, 4), 0.02);
    let found = soprel::bounds(&formula, &BoundsOptions::new(), &work(3_000_000)).unwrap();
    let all = found.tightest().bounds();
    assert_eq!(found.stop(), Some(Stop::Work));
    assert!(all.upper().value() <= found.min_cut().unwrap().bounds().upper().value());
    assert!(all.lower().value() >= found.series().unwrap().bounds().lower().value());
    assert!(all.relative_width() < 0.1);
}

#[test]
fn every_engine_parses_from_its_name_and_takes_a_tree() {
    let tree = tree(&[vec![0, 1], vec![1, 2]], 0.5, false);
    for &engine in Engine::ALL {
        assert_eq!(engine.to_string().parse(), Ok(engine));
        let solved = engine.solve(tree.top("top").unwrap(), &Budget::new());
        let expected =
            (!matches!(engine, Engine::Frontier | Engine::Decomposition)).then_some(0.375);
        assert_eq!(solved.ok().map(|solution| solution.exact().unwrap().value()), expected);
    }
    assert!("fastest".parse::<Engine>().is_err());
}
