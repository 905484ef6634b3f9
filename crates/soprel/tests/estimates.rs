//! Estimates against exact values, over many seeds.

use std::num::NonZeroUsize;

use soprel::{
    Budget, Dnf, Estimate, EstimateOptions, Formula, Names, Network, Probabilities, Probability,
    Problem, Stop,
    tree::{FaultTree, Logic, Model},
};

fn formula(products: impl IntoIterator<Item = Vec<i32>>, chance: impl Fn(usize) -> f64) -> Formula {
    let dnf = Dnf::from_signed(products).unwrap();
    let probabilities = Probabilities::from_values((0..dnf.var_count()).map(chance)).unwrap();
    Formula::from_parts(dnf.clone(), Names::numbered(dnf.var_count()).unwrap(), probabilities)
        .unwrap()
}

/// Products of `length` draws, of which one in `negated` is negative.
fn random(variables: u64, products: usize, length: usize, negated: u64) -> Vec<Vec<i32>> {
    let mut state = 3_u64;
    let mut below = |bound: u64| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) % bound
    };
    let mut literal = || (1 + below(variables) as i32) * if below(negated) == 0 { -1 } else { 1 };
    (0..products).map(|_| (0..length).map(|_| literal()).collect()).collect()
}

/// Too hard for exact methods, though its likeliest products are not.
fn hard_list() -> Formula {
    formula(random(300, 2000, 3, 30), |var| 0.1 / (1 + var % 30) as f64)
}

fn tree(each: f64) -> FaultTree {
    let mut model = Model::new();
    ["a", "b", "c", "d", "e"].into_iter().for_each(|name| _ = model.add_basic_event(name, each));
    model.add_gate("vote", Logic::at_least(2, ["a", "b", "c", "d"]));
    model.add_gate("odd", Logic::xor(["d", "e", "a"]));
    model.add_gate("top", Logic::and([Logic::from("vote"), !Logic::from("odd")]));
    model.build().unwrap()
}

/// A bridge with one link that works one way, and a node that can fail.
fn network() -> Network {
    let mut network = Network::new();
    for (from, to) in [("s", "a"), ("s", "b"), ("a", "t"), ("b", "t")] {
        network.add_link(from, to, 0.7).unwrap();
    }
    network.add_directed_link("b", "a", 0.9).unwrap();
    network.set_node_probability("a", 0.8).unwrap();
    network.set_terminals(["s", "t"]).unwrap();
    network
}

fn sampling(error: f64, confidence: f64) -> EstimateOptions {
    EstimateOptions::new().with_error(error).with_confidence(confidence).with_exact_part(false)
}

fn contains(found: &Estimate, exact: Probability) -> bool {
    let (lower, upper) = found.interval();
    (lower.value()..=upper.value()).contains(&exact.value())
        && (upper.complement()..=lower.complement()).contains(&exact.complement())
}

#[test]
fn intervals_cover_the_exact_value_over_many_seeds() {
    const SEEDS: u64 = 200;
    let formulas = [
        formula(random(20, 30, 4, 3), |var| 0.05 + 0.02 * var as f64),
        formula(random(20, 60, 3, 4), |_| 0.2),
        formula(random(12, 25, 3, u64::MAX), |var| if var < 8 { 0.6 } else { 1e-30 }),
        formula((2..12).map(|other| vec![1, other]), |var| if var == 0 { 1e-40 } else { 0.5 }),
    ];
    let (tree, network) = (tree(0.3), network());
    let others = [tree.top("top").unwrap().into(), Problem::from(&network)];
    for (case, problem) in formulas.iter().map(Problem::from).chain(others).enumerate() {
        let exact = soprel::probability(problem).unwrap();
        let (mut misses, mut sum) = (0, 0.0);
        for seed in 0..SEEDS {
            let found =
                soprel::estimate(problem, &sampling(0.1, 0.9).with_seed(seed), &Budget::new())
                    .unwrap();
            assert!(
                found.stop().is_none() && found.error() <= 0.1 && found.samples() > 0,
                "{case}: {found}"
            );
            misses += u64::from(!contains(&found, exact));
            sum += found.estimate().value();
        }
        assert!(misses <= SEEDS / 10, "{case}: {misses}");
        // The mean is far more accurate than each, so this shows a bias that coverage would not.
        assert!(
            (sum / SEEDS as f64 / exact.value() - 1.0).abs() < 0.01,
            "{case}: {sum} and {exact}"
        );
    }
}

#[test]
fn a_seed_gives_the_same_result_on_any_threads_and_another_seed_does_not() {
    let hard = hard_list();
    let on = |threads, seed| {
        let budget = Budget::new().with_threads(NonZeroUsize::new(threads).unwrap());
        soprel::estimate(&hard, &EstimateOptions::new().with_error(0.001).with_seed(seed), &budget)
            .unwrap()
    };
    assert!(on(1, 5).samples() > 0);
    assert_eq!(on(1, 5), on(3, 5));
    assert_ne!(on(1, 5), on(1, 6));
}

#[test]
fn an_exact_head_saves_samples() {
    let list = hard_list();
    let options = EstimateOptions::new().with_error(0.001);
    let [with, without] = [true, false].map(|is_on| {
        soprel::estimate(&list, &options.clone().with_exact_part(is_on), &Budget::new()).unwrap()
    });
    assert!(4 * with.samples() < without.samples(), "{with:?} {without:?}");
    assert!(with.interval().0 < without.interval().1 && without.interval().0 < with.interval().1);
}

#[test]
fn a_hard_formula_takes_no_more_work_for_being_rare() {
    let products =
        random(300, 100_000, 3, u64::MAX).into_iter().map(|own| [own, vec![301]].concat());
    let rare = formula(products, |var| if var == 300 { 1e-9 } else { 0.02 });
    let found =
        soprel::estimate(&rare, &EstimateOptions::new().with_error(0.1), &Budget::new()).unwrap();
    assert!(found.stop().is_none() && found.samples() > 0 && found.estimate().value() < 1e-9);
}

#[test]
fn rare_events_and_complements_are_left_to_exact_methods() {
    let (rare, nearly_sure) = (tree(1e-12), formula((1..60).map(|var| vec![var]), |_| 0.5));
    for problem in [rare.top("top").unwrap().into(), Problem::from(&nearly_sure)] {
        let found = soprel::estimate(problem, &EstimateOptions::new(), &Budget::new()).unwrap();
        assert!(
            found.error() < 1e-10 && contains(&found, soprel::probability(problem).unwrap()),
            "{found}"
        );
        assert_eq!((found.samples(), found.stop()), (0, None));
    }
}

#[test]
fn a_stop_leaves_the_interval_so_far() {
    let rare = tree(1e-6);
    let top = rare.top("top").unwrap();
    let found =
        soprel::estimate(top, &sampling(0.01, 0.99), &Budget::new().with_work_limit(100_000))
            .unwrap();
    assert_eq!(found.stop(), Some(Stop::Work));
    assert!(
        contains(&found, soprel::probability(top).unwrap()) && found.interval().1.value() < 1e-3,
        "{found}"
    );
}

#[test]
fn constant_formulas_end() {
    for (products, value) in
        [(vec![], 0.0), (vec![vec![1, -1]], 0.0), (vec![vec![]], 1.0), (vec![vec![1], vec![]], 1.0)]
    {
        for is_on in [true, false] {
            let options = EstimateOptions::new().with_exact_part(is_on);
            let found = soprel::estimate(
                &formula(products.clone(), |_| 0.5),
                &options,
                &Budget::new().with_work_limit(1 << 22),
            )
            .unwrap();
            assert_eq!((found.estimate().value(), found.stop()), (value, None), "{products:?}");
        }
    }
}

#[test]
fn an_error_or_a_confidence_out_of_range_is_refused() {
    for (error, confidence) in [(0.0, 0.9), (f64::NAN, 0.9), (0.1, 1.0), (0.1, 95.0)] {
        assert!(
            soprel::estimate(&network(), &sampling(error, confidence), &Budget::new()).is_err()
        );
    }
}
