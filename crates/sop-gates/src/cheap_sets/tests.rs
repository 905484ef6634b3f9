//! Each method by itself and both under modules, on random graphs of every kind of gate, against a truth table.

use std::{collections::BTreeSet, sync::atomic::AtomicU64};

use proptest::{prelude::*, test_runner::RngSeed};
use sop_bdd::{
    CutSets,
    support::{Allowance, Family},
};
use sop_core::{
    Budget, Meter, Probabilities, Probability,
    schedule::{Step, Task, Turn},
    support::{collections::var_at, hashing::scatter},
};

use super::{FromDiagram, GateByGate};
use crate::{
    diagrams::orders_within,
    graph::{Functions, Graph, Op, Ref},
    priced::Priced,
    settings::Settings,
    solve::{cheap_sets, minimal_sets},
    tests::random_functions,
};

/// Each set as the bits of its variables.
fn listed(sets: &CutSets) -> BTreeSet<u32> {
    let bits: Vec<u32> =
        sets.iter().map(|set| set.iter().map(|literal| 1 << literal.var().index()).sum()).collect();
    assert_eq!(bits.len(), BTreeSet::from_iter(&bits).len());
    bits.into_iter().collect()
}

/// Short turns, so that operations are broken off too.
fn in_turns(mut task: impl Task<Family>, meter: &mut Meter) -> BTreeSet<u32> {
    task.prepare(meter).unwrap();
    for work in (0..60).map(|turn| 1 << (turn / 2)) {
        if let Step::Finished(family) = task.advance(Turn { work, most: 2 * work }, meter).unwrap()
        {
            return listed(&CutSets::new(family, false));
        }
    }
    panic!("{} does not end", task.name())
}

/// The same graph without negation.
fn coherent(functions: &Functions) -> Functions {
    let mut graph = Graph::new();
    for node in 1..functions.graph.len() {
        let op = functions.graph.op(node);
        let args = functions.graph.args(node).iter().map(|arg| Ref::to(arg.node()));
        graph.push(if op == Op::Xor { Op::AtLeast(1) } else { op }, args);
    }
    Functions { graph, roots: functions.roots.clone() }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(3), failure_persistence: None, cases: 1500, ..Default::default() })]

    #[test]
    fn each_method_gives_the_minimal_sets_within_the_allowance(seed: u64, inputs in 1..10_u32, gates in 1..16_usize, allowance in 0..400_u32, kind in 0..3) {
        let meter = &mut Meter::start(&Budget::new());
        let (function, former) = random_functions(seed, inputs, gates, meter).renumbered(meter).unwrap();
        let function = if kind == 0 { coherent(&function) } else { function };
        let count = former.len();
        let costs: Vec<u32> = (0..count as u64).map(|input| (scatter(seed ^ input) % 150).saturating_sub(20) as u32).collect();
        let flipped = if kind == 2 { seed as u32 } else { 0 };
        let holds = |set: u32| function.roots[0].of(&function.graph.values(|input| (set ^ flipped) >> input & 1 == 1));
        let cost = |set: u32| (0..count).filter(|input| set >> input & 1 == 1).map(|input| costs[input]).sum::<u32>();
        let passing: Vec<u32> = (0..1 << count).filter(|&set| cost(set) <= allowance && holds(set)).collect();
        let expected: BTreeSet<u32> = passing.iter().copied().filter(|&set| passing.iter().all(|&other| other == set || other & set != other)).collect();

        let literals = (0..count).map(|input| if flipped >> input & 1 == 1 { var_at(input).negative() } else { var_at(input).positive() }).collect();
        let priced = Priced { function: function.clone(), literals, costs: costs.clone(), allowance };
        prop_assert_eq!(&in_turns(GateByGate::new(&priced), meter), &expected);
        let nodes_made = AtomicU64::new(0);
        for (order, ..) in orders_within(&priced, &Settings::default(), &nodes_made) {
            prop_assert_eq!(&in_turns(FromDiagram::new(order, &priced), meter), &expected);
        }
    }

    #[test]
    fn pruning_under_modules_agrees_with_cutting_off_afterwards(seed: u64, inputs in 1..30_u32, gates in 1..25_usize, exponent in 0..9, order in 0..5_usize, is_coherent: bool) {
        let budget = &Budget::new();
        let meter = &mut Meter::start(budget);
        let function = random_functions(seed, inputs, gates, meter);
        let function = if is_coherent { coherent(&function) } else { function };
        let values = [0.0, 1.0, 0.5, 0.1, 0.1, 0.01, 0.003, 1e-6];
        let chances = Probabilities::from_values((0..inputs).map(|input| values[scatter(seed ^ u64::from(input)) as usize % values.len()])).unwrap();
        let least = Probability::new(0.1_f64.powi(exponent)).unwrap();
        let settings = &Settings::default();
        let all = minimal_sets(function.clone(), false, settings, meter).unwrap();

        let likely = cheap_sets(&function, Allowance::by_probability(least, &chances), settings, meter).unwrap();
        let [found, expected] = [likely, all.clone()].map(|sets| listed(&sets.down_to_probability(least, &chances, budget).unwrap()));
        prop_assert_eq!(found, expected);
        let short = cheap_sets(&function, Allowance::by_order(order), settings, meter).unwrap();
        let [found, expected] = [short, all].map(|sets| listed(&sets.up_to_order(order, budget).unwrap()));
        prop_assert_eq!(found, expected);
    }
}
