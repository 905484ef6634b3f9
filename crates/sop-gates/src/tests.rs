//! Elimination, pruning and the bounds on random graphs, with thresholds so small that every path runs.

use std::num::NonZeroUsize;

use proptest::{prelude::*, test_runner::RngSeed};
use sop_core::{
    Budget, Meter, Probabilities, Probability, ProbabilityEngine, TruthTableEngine, Wire,
    schedule::{Step, Task, Turn},
    staged::Assembly,
    support::{collections::var_at, hashing::scatter, precise::PreciseProbability},
};

use crate::{
    bounds::Narrowing,
    eliminate::{Elimination, Tuning},
    finding::{Signal, Solved},
    graph::{Functions, Graph, Lowering, Op, Ref, Weighted},
    products::{expansions, multiplied_out},
    prune::Pruning,
    settings::{Goal, Settings},
    solve::diagrams,
};

fn turn(work: u64) -> Turn {
    Turn { work, most: 2 * work }
}

fn lowering<'a>(function: &'a Functions, inputs: &'a [Probability]) -> Lowering<'a> {
    Box::new(|_| Ok(Weighted { function: function.clone(), weights: weights(inputs) }))
}

/// Each gate takes what is unused or anything at all, so arguments repeat and contradict each other too.
pub(crate) fn random_functions(
    seed: u64,
    inputs: u32,
    gates: usize,
    meter: &mut Meter,
) -> Functions {
    let mut draws = (0..).map(|draw| scatter(scatter(seed) ^ draw) as usize >> 8);
    let (mut below, mut graph) = (|bound: usize| draws.next().unwrap() % bound, Graph::new());
    let mut unused: Vec<Ref> = (0..inputs).map(|input| graph.push(Op::Input(input), [])).collect();
    for _ in 0..gates {
        let mut args = Vec::new();
        for _ in 0..2 + below(3) {
            let is_fresh = !unused.is_empty() && below(3) == 0;
            let arg = if is_fresh {
                unused.remove(below(unused.len()))
            } else {
                Ref::to(below(graph.len()))
            };
            args.push(arg.negated_if(below(2) == 0));
        }
        unused.push(graph.push(
            [Op::Xor, Op::AtLeast(2), Op::AtLeast(2), Op::And, Op::And, Op::And][below(6)],
            args,
        ));
    }
    let root = graph.push(Op::AtLeast(unused.len() as u32 / 2), unused);
    Functions { graph, roots: vec![root] }.sorted_by(|_| 0, meter).unwrap()
}

/// A function with its inputs numbered from 0, their probabilities, and its own by a BDD.
fn case(
    seed: u64,
    inputs: u32,
    gates: usize,
    meter: &mut Meter,
) -> (Functions, Vec<Probability>, Probability) {
    let (functions, _) = random_functions(seed, inputs, gates, meter).renumbered(meter).unwrap();
    let values =
        ["0.3", "0.5", "0.02", "0.9", "1e-30", "0.999999999999999999999", "1e-140", "0", "1"];
    let kinds = if seed.is_multiple_of(2) { 4 } else { values.len() as u64 };
    let inputs: Vec<Probability> = functions
        .inputs()
        .map(|input| values[(scatter(seed ^ u64::from(input)) % kinds) as usize].parse().unwrap())
        .collect();
    let diagrams = diagrams(&functions, &Settings::default(), meter).unwrap();
    let expected = diagrams.probabilities(&weights(&inputs), meter).unwrap().0[0].rounded();
    (functions, inputs, expected)
}

fn weights(inputs: &[Probability]) -> Vec<PreciseProbability> {
    inputs.iter().map(|&input| input.into()).collect()
}

#[track_caller]
fn assert_close(found: Probability, expected: Probability) {
    for (found, expected) in
        [(found.value(), expected.value()), (found.complement(), expected.complement())]
    {
        assert!(
            (found - expected).abs() <= 1e-13 * expected + 1e-320,
            "{found:e}, not {expected:e}"
        );
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(9), failure_persistence: None, cases: 60, ..Default::default() })]

    #[test]
    fn elimination_agrees_with_the_bdd(seed: u64, inputs in 1..20_u32, gates in 1..20_usize, pause in 0..20_000_u64) {
        let on = |threads| Meter::start(&Budget::new().with_threads(NonZeroUsize::new(threads).unwrap()));
        let (functions, inputs, expected) = case(seed, inputs, gates, &mut on(1));
        let mut found = Vec::new();
        for (tuning, threads) in [(Tuning::TINY, 1), (Tuning::TINY, 3), (Tuning::USUAL, 1)] {
            let meter = &mut on(threads);
            let mut elimination = Elimination::new(lowering(&functions, &inputs), Goal::Probability, tuning);
            elimination.prepare(meter)?;
            (0..4).try_for_each(|_| elimination.advance(turn(pause), meter).map(drop))?;
            let Step::Finished(solved) = elimination.advance(Turn::LAST, meter)? else { panic!("no result") };
            found.push(solved.probabilities[0].rounded());
        }
        found.iter().for_each(|&found| assert_close(found, expected));
        prop_assert_eq!(found[0], found[1]);
    }

    #[test]
    fn its_circuit_is_valid_and_agrees(seed: u64, inputs in 1..8_u32, gates in 1..10_usize) {
        let meter = &mut Meter::start(&Budget::new());
        let (functions, inputs, expected) = case(seed, inputs, gates, meter);
        let solved = finished(Elimination::new(lowering(&functions, &inputs), Goal::Circuit, Tuning::TINY), meter).unwrap();
        let mut assembly = Assembly::for_circuit(meter);
        let root = added(solved, inputs.len(), &mut assembly, meter);
        let circuit = assembly.builder.finish(root, &Budget::new())?;
        assert_close(circuit.probability(&Probabilities::from_values(inputs)?)?, expected);
    }

    #[test]
    fn its_stage_agrees_with_the_bdd(seed: u64, inputs in 1..12_u32, gates in 1..12_usize) {
        let meter = &mut Meter::start(&Budget::new());
        let (functions, inputs, _) = case(seed, inputs, gates, meter);
        for tuning in [Tuning::TINY, Tuning::TINY.without_conditioning()] {
            let solved = finished(Elimination::new(lowering(&functions, &inputs), Goal::Stages, tuning), meter).unwrap();
            let has_importance = assert_stage_agrees(solved, &functions, &inputs, meter);
            prop_assert!(has_importance || !seed.is_multiple_of(2) || is_constant(&functions, meter));
        }
    }

    #[test]
    fn pruning_encloses_the_probability_and_closes_in(seed: u64, inputs in 1..16_u32, gates in 1..30_usize) {
        let meter = &mut Meter::start(&Budget::new().with_work_limit(1 << 40));
        let (functions, inputs, expected) = case(seed, inputs, gates, meter);
        assert_bounds_close_in(Pruning::new(lowering(&functions, &inputs), Goal::Probability), expected, meter);
    }

    #[test]
    fn multiplying_out_keeps_the_function_and_is_counted_rightly(seed: u64, inputs in 1..10_u32, gates in 1..9_usize) {
        let meter = &mut Meter::start(&Budget::new());
        let (mixed, inputs, _) = case(seed, inputs, gates, meter);
        let mut graph = Graph::new();
        for node in 1..mixed.graph.len() {
            let op = if let input @ Op::Input(_) = mixed.graph.op(node) { input } else { Op::And };
            graph.push(op, mixed.graph.args(node).iter().copied());
        }
        let function = Functions { graph, roots: mixed.roots };
        let expected = diagrams(&function, &Settings::default(), meter)?.probabilities(&weights(&inputs), meter)?.0[0].rounded();
        let probabilities = Probabilities::from_values(inputs)?;
        for (expansion, is_negated) in expansions(&function, meter)?.into_iter().zip([false, true]) {
            let dnf = multiplied_out(&function.graph, function.roots[0].negated_if(is_negated), meter)?;
            prop_assert!(dnf.len() as f64 == expansion.products && dnf.literal_count() as f64 <= expansion.literals);
            let found = TruthTableEngine::new().solve(&dnf, &probabilities, &Budget::new())?.exact()?;
            assert_close(if is_negated { !found } else { found }, expected);
        }
    }

    #[test]
    fn bounds_hold_at_every_pause_and_close_in(seed: u64, inputs in 1..16_u32, gates in 1..30_usize) {
        let meter = &mut Meter::start(&Budget::new());
        let (functions, inputs, expected) = case(seed, inputs, gates, meter);
        assert_bounds_close_in(Narrowing::new(lowering(&functions, &inputs)), expected, meter);
    }
}

#[track_caller]
fn assert_bounds_close_in(mut task: impl Task<Solved>, expected: Probability, meter: &mut Meter) {
    task.prepare(meter).unwrap();
    for work in (0..).map(|turn| 200 * turn) {
        let step = task.advance(turn(work), meter).unwrap();
        let (lower, upper) = (task.bounds().lower(), task.bounds().upper());
        assert!((lower.value()..=upper.value()).contains(&expected.value()));
        assert!((upper.complement()..=lower.complement()).contains(&expected.complement()));
        if !matches!(step, Step::Paused) {
            return assert!(upper.value() - lower.value() <= 1e-11 * expected.value() + 1e-300);
        }
    }
}

/// None if it gives up.
fn finished(mut task: impl Task<Solved>, meter: &mut Meter) -> Option<Solved> {
    task.prepare(meter).unwrap();
    loop {
        match task.advance(Turn::LAST, meter).unwrap() {
            Step::Paused => {}
            Step::Finished(solved) => return Some(solved),
            Step::Exhausted => return None,
        }
    }
}

fn added(solved: Solved, count: usize, assembly: &mut Assembly, meter: &mut Meter) -> Wire {
    let inputs: Vec<_> = (0..count).map(|input| Signal::of(var_at(input), assembly)).collect();
    solved.into_signal(&inputs, assembly, meter).unwrap().wire
}

fn is_constant(functions: &Functions, meter: &mut Meter) -> bool {
    diagrams(functions, &Settings::default(), meter).unwrap().as_constant().is_some()
}

/// Holds a stage against a BDD that is evaluated under each condition. Says whether it gave the importance.
#[track_caller]
fn assert_stage_agrees(
    solved: Solved,
    functions: &Functions,
    inputs: &[Probability],
    meter: &mut Meter,
) -> bool {
    let mut assembly = Assembly::for_stages(inputs.to_vec(), meter);
    let root = added(solved, inputs.len(), &mut assembly, meter);
    let staged = assembly.into_staged(root, meter).unwrap();
    let diagrams = diagrams(functions, &Settings::default(), meter).unwrap();
    staged.assert_agrees(inputs, |row| diagrams.probabilities(&weights(row), meter).unwrap().0[0])
}

/// Gates in layers over rare events, each of which also takes one node from anywhere below.
fn sparse_tree(seed: u64, meter: &mut Meter) -> (Functions, Vec<Probability>) {
    let mut draws = (0..).map(|draw| scatter(scatter(seed) ^ draw) as usize >> 8);
    let (mut below, mut graph) = (|bound: usize| draws.next().unwrap() % bound, Graph::new());
    let mut layer: Vec<Ref> = (0..64).map(|input| graph.push(Op::Input(input), [])).collect();
    while layer.len() > 1 {
        let gate = |pair: &[Ref]| {
            let args = [pair[0], pair[1], Ref::to(1 + below(graph.len() - 1))];
            [graph.push(Op::And, args), graph.push(Op::AtLeast(2), args), graph.or(args)][below(3)]
        };
        layer = layer.chunks(2).map(gate).collect();
    }
    let roots = vec![layer[0].negated_if(seed.is_multiple_of(3))];
    let (function, _) = Functions { graph, roots }.renumbered(meter).unwrap();
    let chance =
        |_| ["1e-3", "1e-5", "1e-8", "0.02", "1e-12", "1e-4", "0"][below(7)].parse().unwrap();
    let inputs = function.inputs().map(chance).collect();
    (function, inputs)
}

#[test]
fn a_pruned_tree_has_the_probabilities_and_the_importance_of_the_whole() {
    let meter = &mut Meter::start(&Budget::new());
    let mut checked = 0;
    for seed in 0..24 {
        let (function, inputs) = sparse_tree(seed, meter);
        if let Some(solved) =
            finished(Pruning::new(lowering(&function, &inputs), Goal::Stages), meter)
        {
            let whole = diagrams(&function, &Settings::default(), meter).unwrap();
            let expected = whole.probabilities(&weights(&inputs), meter).unwrap().0[0];
            assert_close(solved.probabilities[0].rounded(), expected.rounded());
            checked += usize::from(assert_stage_agrees(solved, &function, &inputs, meter));
        }
    }
    assert!(checked >= 8, "{checked}");
}
