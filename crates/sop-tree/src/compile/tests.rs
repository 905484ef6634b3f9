//! Elimination and the bounds on random nets, with thresholds so small that every path runs.

use std::num::NonZeroUsize;

use proptest::{prelude::*, test_runner::RngSeed};
use sop_core::{
    Budget, CircuitBuilder, Meter, Probabilities, Probability,
    support::{Sides, scatter, var_at},
};

use super::{bounds::Narrowing, strategy};
use crate::{
    TreeEngine,
    eliminate::{Elimination, Tuning},
    graph::{Graph, Net, Op, Ref},
};

/// Each gate takes what is unused or anything at all, so arguments repeat and contradict each other too.
fn random_net(seed: u64, inputs: u32, gates: usize, meter: &mut Meter) -> Net {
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
    Net { graph, roots: vec![root] }.sorted_by(|_| 0, meter).unwrap()
}

/// The net with its inputs numbered from 0, their probabilities, and its own by a BDD.
fn case(
    seed: u64,
    inputs: u32,
    gates: usize,
    meter: &mut Meter,
) -> (Net, Vec<Probability>, Probability) {
    let (net, mut count) = (random_net(seed, inputs, gates, meter), 0..);
    let renumber = |node| {
        matches!(net.graph.op(node), Op::Input(_)).then(|| Ok(Op::Input(count.next().unwrap())))
    };
    let net = net.graph.extract(&net.roots, renumber, meter).unwrap();
    let values =
        ["0.3", "0.5", "0.02", "0.9", "1e-30", "0.999999999999999999999", "1e-140", "0", "1"];
    let kinds = if seed.is_multiple_of(2) { 4 } else { values.len() as u64 };
    let inputs: Vec<Probability> = net
        .inputs()
        .map(|input| values[(scatter(seed ^ u64::from(input)) % kinds) as usize].parse().unwrap())
        .collect();
    let diagrams = strategy::diagrams(&net, &TreeEngine::new(), meter).unwrap();
    let expected = diagrams.probabilities(&weights(&inputs), meter).unwrap().0[0].rounded();
    (net, inputs, expected)
}

fn weights(inputs: &[Probability]) -> Vec<Sides> {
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
        let (net, inputs, expected) = case(seed, inputs, gates, &mut on(1));
        let (weights, mut found) = (weights(&inputs), Vec::new());
        for (tuning, threads) in [(Tuning::TINY, 1), (Tuning::TINY, 3), (Tuning::USUAL, 1)] {
            let meter = &mut on(threads);
            let mut elimination = Elimination::new(&net, net.roots[0], tuning, meter)?;
            (0..4).try_for_each(|_| elimination.advance(pause, Some(&weights), meter))?;
            found.push(elimination.probability(&weights, meter)?.0.rounded());
        }
        found.iter().for_each(|&found| assert_close(found, expected));
        prop_assert_eq!(found[0], found[1]);
    }

    #[test]
    fn its_circuit_is_valid_and_agrees(seed: u64, inputs in 1..8_u32, gates in 1..10_usize) {
        let (meter, mut builder) = (&mut Meter::start(&Budget::new()), CircuitBuilder::new());
        let (net, inputs, expected) = case(seed, inputs, gates, meter);
        let wires: Vec<_> = (0..inputs.len()).map(|input| builder.literal(var_at(input))).collect();
        let root = Elimination::new(&net, net.roots[0], Tuning::TINY, meter)?.wire(&wires, &mut builder, meter)?;
        assert_close(builder.finish(root, &Budget::new())?.probability(&Probabilities::from_values(inputs)?)?, expected);
    }

    #[test]
    fn bounds_hold_at_every_pause_and_close_in(seed: u64, inputs in 1..16_u32, gates in 1..30_usize) {
        let meter = &mut Meter::start(&Budget::new());
        let (net, inputs, expected) = case(seed, inputs, gates, meter);
        let mut narrowing = Narrowing::new(net, weights(&inputs), meter)?;
        for work in (0..).map(|turn| 200 * turn) {
            narrowing.advance(work, meter)?;
            let (lower, upper) = (narrowing.bounds.lower(), narrowing.bounds.upper());
            prop_assert!((lower.value()..=upper.value()).contains(&expected.value()));
            prop_assert!((upper.complement()..=lower.complement()).contains(&expected.complement()));
            if narrowing.is_exhausted {
                prop_assert!(upper.value() - lower.value() <= 1e-11 * expected.value() + 1e-300);
                break;
            }
        }
    }
}
