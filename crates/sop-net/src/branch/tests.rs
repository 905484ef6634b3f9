//! The decomposition with its thresholds shrunk, on networks too large to enumerate. Undirected ones are held
//! against the frontier method, and directed ones against the BDD of their minimal paths.

use std::num::NonZeroUsize;

use sop_bdd::BddEngine;
use sop_core::{
    Budget, Meter, Probabilities, Probability,
    schedule::{Step, Task, Turn},
    staged::Assembly,
    support::{hashing::scatter, precise::PreciseProbability},
};

use super::{
    Bounding, Problem, Search, Shape, Tuning,
    pass::Pass,
    plan::{Plan, Question},
};
use crate::{
    Network, NetworkEngine, NetworkMethod,
    graph::{Chances, Graph},
    reduce::reduced,
};

const SHRUNK: Tuning = Tuning {
    piece_pairs: 8,
    first_states: 2,
    first_work_per_leaf: 11.0,
    most_work_in_circuit: 0.0,
};

fn engine() -> NetworkEngine {
    let mut engine = NetworkEngine::new().with_method(NetworkMethod::Decomposition);
    engine.tuning.branch = SHRUNK;
    engine
}

/// A ring with chords. Odd seeds have directed links, and some have failing nodes, many terminals or many sources.
fn network(seed: u64) -> Network {
    let mut drawn = 0;
    let mut draw = |bound: usize| {
        drawn += 1;
        scatter(scatter(seed) ^ drawn) as usize % bound
    };
    let values = ["0.9", "0.5", "0.999", "0.99999999", "0.2", "0.7", "0.97"];
    let is_mixed = seed % 2 == 1;
    let count = if is_mixed { 9 } else { 14 } + draw(4);
    let mut network = Network::new();
    for link in 0..2 * count + draw(6) {
        let from = link % count;
        let to = if link < count { (from + 1) % count } else { draw(count) };
        let is_directed = is_mixed && draw(3) > 0;
        let var =
            network.declare_link(&from.to_string(), &to.to_string(), is_directed, None).unwrap();
        network.probabilities_mut().set(var, values[draw(values.len())].parse().unwrap());
    }
    for _ in 0..draw(2) * draw(6) {
        network.set_node_probability(&draw(count).to_string(), 0.8).unwrap();
    }
    match draw(4) {
        0 => network.set_all_terminals(),
        more => network.set_terminals((0..=more).map(|_| draw(count).to_string())).unwrap(),
    }
    network.set_sources((0..draw(2) * draw(4)).map(|_| draw(count).to_string())).unwrap();
    network
}

fn reference(network: &Network) -> Probability {
    let budget = &Budget::new();
    let solution = match network.has_directed_link() {
        true => network.solve_by_products(&BddEngine::new(), 1_000_000, budget),
        false => NetworkEngine::new().with_method(NetworkMethod::Frontier).solve(network, budget),
    };
    solution.unwrap().exact().unwrap()
}

fn assert_close(found: Probability, expected: Probability, seed: u64) {
    for (own, other) in
        [(found.value(), expected.value()), (found.complement(), expected.complement())]
    {
        assert!((own - other).abs() <= 1e-12 * other, "{seed}: {found:?}, not {expected:?}");
    }
}

#[test]
fn joins_in_pieces_agree_with_other_methods_and_on_any_number_of_threads() {
    for seed in 0..60 {
        let network = network(seed);
        let [one, three] = [1, 3].map(|threads| {
            let budget = Budget::new().with_threads(NonZeroUsize::new(threads).unwrap());
            engine().solve(&network, &budget).unwrap().exact().unwrap()
        });
        assert_eq!(one, three, "{seed}");
        assert_close(one, reference(&network), seed);
        let usual = NetworkEngine::new().solve(&network, &Budget::new()).unwrap();
        assert_close(usual.exact().unwrap(), one, seed);
    }
}

#[test]
fn every_pass_gives_a_true_bound_and_the_last_is_exact() {
    let mut close_bounds = [0; 2];
    for seed in 0..80 {
        let network = network(seed);
        let meter = &mut Meter::start(&Budget::new());
        let (graph, _) = Graph::of(&network, &network.demand().unwrap(), meter).unwrap();
        let graph = graph.map(|part| network.chance(part));
        for block in reduced(graph, false, &mut Chances, meter).unwrap().unwrap().blocks {
            let one = PreciseProbability::constant(true);
            let exact = engine().solve_block(&block, one, meter).solution().exact().unwrap();
            let (shape, events) = Shape::of(&block);
            let search = &Search::new(&shape, meter).unwrap();
            for mut task in
                Bounding::both(Problem { shape: &shape, events: &events, search, tuning: SHRUNK })
            {
                let found = loop {
                    if let Step::Finished(found) = task.advance(Turn::LAST, meter).unwrap() {
                        break found;
                    }
                    let bounds = task.bounds();
                    assert!(bounds.lower().value() <= exact.value(), "{seed}");
                    assert!(bounds.upper().complement() <= exact.complement(), "{seed}");
                    for (count, bound) in
                        close_bounds.iter_mut().zip([bounds.lower(), bounds.upper()])
                    {
                        let error = (bound.complement() / exact.complement() - 1.0).abs();
                        *count += usize::from(1e-9 < error && error < 0.01);
                    }
                };
                assert_close(found.probability.rounded(), exact, seed);
            }
        }
    }
    assert!(close_bounds.iter().all(|&count| count > 40), "{close_bounds:?}");
}

#[test]
fn the_reverse_pass_gives_every_importance() {
    let mut with_importance = 0;
    for seed in 0..40 {
        let network = network(seed);
        let mut inputs = network.probabilities().to_vec(network.names().len()).unwrap();
        if seed >= 20 {
            (inputs[3], inputs[11]) = (Probability::ZERO, Probability::ONE);
        }
        let meter = &mut Meter::start(&Budget::new());
        let circuit = engine().compile(&network, &Budget::new()).unwrap();
        assert_close(
            circuit.probability(network.probabilities()).unwrap(),
            reference(&network),
            seed,
        );
        let mut assembly = Assembly::for_stages(inputs.clone(), meter);
        let root = engine().assemble(&network, &mut assembly, meter).unwrap();
        let staged = assembly.into_staged(root, meter).unwrap();
        with_importance += usize::from(staged.assert_agrees(&inputs, |row| {
            circuit.sides(&Probabilities::from_values(row.to_vec()).unwrap(), meter).unwrap()
        }));
    }
    assert!(with_importance >= 30, "{with_importance}");
}

#[test]
fn each_node_has_the_reliability_of_a_query_of_its_own() {
    for seed in 0..12 {
        let mut network = network(seed);
        if network.sources().len() == 0 {
            network.set_sources(["0"]).unwrap();
        }
        for (node, found) in engine().solve_each_node(&network, &Budget::new()).unwrap() {
            network.set_terminals([node.id]).unwrap();
            assert_close(found, reference(&network), seed);
        }
    }
}

/// In a complete graph whose links are certain but for those of one node, the tables are small however wide.
#[test]
fn wide_boundaries_have_larger_states() {
    for count in [18, 40] {
        let mut network = Network::new();
        for (a, b) in (0..count).flat_map(|b| (0..b).map(move |a| (a, b))) {
            let works = if a > 0 {
                1.0
            } else if b % 4 == 0 {
                0.1
            } else {
                0.0
            };
            network.add_link(&a.to_string(), &b.to_string(), works).unwrap();
        }
        network.set_all_terminals();
        let meter = &mut Meter::start(&Budget::new());
        let (graph, _) = Graph::of(&network, &network.demand().unwrap(), meter).unwrap();
        let (shape, events) = Shape::of(&graph.map(|part| network.chance(part)));
        let search = Search::new(&shape, meter).unwrap();
        let plan =
            Plan::new(&shape, search.best(), Question::AreTerminalsConnected, meter).unwrap();
        assert!(plan.width > count as usize - 3);
        let totals =
            Pass::new(plan.into(), &events, None, SHRUNK).advance(u64::MAX, meter).unwrap();
        let expected = 0.9_f64.powi((count - 1) / 4);
        assert!((totals.unwrap().fails.rounded() / expected - 1.0).abs() < 1e-14);
    }
}
