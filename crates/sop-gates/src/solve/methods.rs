//! The lists of methods. Adding one means writing its task, and a line here.

use std::sync::{Arc, atomic::AtomicU64};

use sop_bdd::support::{Diagrams, Family};
use sop_core::{
    Dnf, Meter, Stop,
    schedule::{Scheduler, Share, Then},
    support::precise::PreciseProbability,
};

use super::expanded::Expanded;
use crate::{
    bounds::Narrowing,
    cheap_sets::{FromDiagram, GateByGate},
    diagrams::{orders, orders_within},
    eliminate::{Elimination, Tuning},
    finding::{Effort, Kept, Solved},
    graph::{Functions, Lowering, Op, Weighted},
    priced::Priced,
    products,
    prune::Pruning,
    settings::{Goal, Method, Settings},
};

/// Most problems are done by a BDD at once. Other methods join after a few milliseconds, and what their
/// set-up costs for each edge.
const PATIENCE: u64 = 1 << 17;
const PATIENCE_PER_EDGE: u64 = 32;
/// A formula must also be factorized and rewritten.
const PATIENCE_PER_LITERAL: u64 = 128;

fn delay_for(Functions { graph, .. }: &Functions) -> u64 {
    // An at-least gate is spelt out as a counter.
    let counters = (0..graph.len()).map(|node| match graph.op(node) {
        Op::AtLeast(count) => u64::from(count) * graph.args(node).len() as u64,
        _ => 0,
    });
    PATIENCE + PATIENCE_PER_EDGE * (graph.size() as u64 + counters.sum::<u64>())
}

/// The methods for some functions, whose inputs are numbered from 0.
pub(super) fn for_unit<'a>(
    functions: &'a Functions,
    weights: &'a [PreciseProbability],
    goal: Goal,
    settings: &Settings,
    nodes_made: &'a AtomicU64,
) -> Scheduler<'a, Solved> {
    let evaluate = |diagrams: &Arc<Diagrams>, meter: &mut Meter| {
        let (probabilities, bdd_nodes) = diagrams.probabilities(weights, meter)?;
        Ok(Solved {
            probabilities: probabilities.into(),
            effort: Effort { bdd_nodes, ..Effort::default() },
            kept: Some(Kept::Function(diagrams.clone())),
        })
    };
    let lowering = Box::new(|_: &mut Meter| {
        Ok(Weighted { function: functions.clone(), weights: weights.to_vec() })
    });
    let is_single = functions.roots.len() == 1;
    let delay = delay_for(functions);

    let mut scheduler = Scheduler::default();
    if settings.method != Method::Elimination || !is_single {
        for (task, share, delay) in orders(functions, settings, nodes_made) {
            scheduler.add(Then::new(task, evaluate), share, delay);
        }
    }
    if settings.method != Method::Bdd && is_single {
        scheduler.add(Elimination::new(lowering, goal, settings.tuning), Share::FULL, delay);
    }
    if let Some(search) = Expanded::new(functions, weights, goal, settings) {
        scheduler.add(search, Share::HALF, delay);
    }
    scheduler
}

/// Adds the methods that work on `whole`, of which the scheduler's `unit` may be only a part. A part may be hard and
/// yet not matter. If pruning wins, the result is therefore that of the whole.
pub(super) fn add_for_whole<'a>(
    scheduler: &mut Scheduler<'a, Solved>,
    whole: impl Fn() -> Lowering<'a>,
    unit: &Functions,
    goal: Goal,
    settings: &Settings,
    meter: &Meter,
) {
    if settings.bounds && !goal.compiles() && meter.has_any_limit() {
        scheduler.add(Narrowing::new(whole()), Share::FULL, delay_for(unit));
    }
    if settings.prunes() && goal != Goal::Circuit {
        scheduler.add(Pruning::new(whole(), goal), Share::FULL, delay_for(unit));
    }
}

/// Adds the methods on gates to those for a formula, which has no contradictory product.
pub fn add_methods_for_products<'a>(
    scheduler: &mut Scheduler<'a, Solved>,
    dnf: &'a Dnf,
    weights: &'a [PreciseProbability],
    goal: Goal,
    meter: &Meter,
) {
    let gates = Box::new(|meter: &mut Meter| {
        Ok(Weighted { function: products::as_gates(dnf, meter)?, weights: weights.to_vec() })
    });
    let delay = PATIENCE + PATIENCE_PER_LITERAL * dnf.literal_count() as u64;
    scheduler.add(Elimination::new(gates, goal, Tuning::USUAL), Share::FULL, delay);
    if !goal.compiles() && meter.has_any_limit() {
        let dense = Box::new(|meter: &mut Meter| products::weighted(dnf, weights, meter));
        scheduler.add(Narrowing::new(dense), Share::FULL, delay);
    }
}

/// The BDDs of some functions, whose inputs are numbered from 0.
pub(crate) fn diagrams(
    functions: &Functions,
    settings: &Settings,
    meter: &mut Meter,
) -> Result<Diagrams, Stop> {
    let nodes_made = AtomicU64::new(0);
    let mut scheduler = Scheduler::from_iter(orders(functions, settings, &nodes_made));
    scheduler.run(meter)
}

/// The minimal sets within an allowance. Gate by gate they need no BDD, but much negation calls for one.
pub(super) fn cheap_sets(
    priced: &Priced,
    settings: &Settings,
    meter: &mut Meter,
) -> Result<Family, Stop> {
    let nodes_made = AtomicU64::new(0);
    let mut scheduler = Scheduler::default();
    scheduler.add(GateByGate::new(priced), Share::FULL, 0);
    if priced.has_negation() {
        for (order, share, delay) in orders_within(priced, settings, &nodes_made) {
            scheduler.add(
                FromDiagram::new(order, priced),
                share,
                delay + delay_for(&priced.function),
            );
        }
    }
    scheduler.run(meter)
}
