//! The probabilities of a tree's roots, from the innermost modules outward.

use sop_core::{Error, Meter, Stop, support::Sides};

use super::{Plan, Unit, race};
use crate::{
    FaultTree, Rewriting, TreeEngine,
    graph::{Op, Ref},
};

/// The decision nodes of the BDDs that were evaluated, and all nodes made on the way.
#[derive(Clone, Copy, Default)]
pub(crate) struct Effort {
    pub(crate) size: u64,
    pub(crate) nodes_made: u64,
}

pub(crate) fn probabilities(
    tree: &FaultTree,
    roots: &[Ref],
    engine: &TreeEngine,
    effort: &mut Effort,
    meter: &mut Meter,
) -> Result<Vec<Sides>, Error> {
    let folds = engine.rewritings.has(Rewriting::Constants);
    let certain = |node: usize| match tree.graph.op(node) {
        Op::Input(input) if folds => tree.weight(input).ok()?.as_constant().map(Err),
        _ => None,
    };
    let plan = Plan::new(tree.graph.extract(roots, certain, meter)?, engine, meter)?;
    let graph = &plan.net.graph;
    let _lease = meter.lease(graph.len() * size_of::<Sides>())?;
    let mut values = vec![Sides::constant(true); graph.len()];
    for (node, value) in values.iter_mut().enumerate() {
        meter.tick(1)?;
        if let Op::Input(input) = graph.op(node) {
            *value = tree.weight(input)?;
        }
    }
    let uses = plan.net.uses(meter)?;
    let by_diagram = |module, values: &[Sides], effort: &mut Effort, meter: &mut Meter| {
        let Unit { net, leaves } = plan.unit(module, |_| None, meter)?;
        let (diagrams, nodes_made) = race::diagrams(&net, engine, meter)?;
        let weights: Vec<Sides> = leaves.iter().map(|&leaf| values[leaf]).collect();
        let (sides, size) = diagrams.probabilities(&weights, meter)?;
        *effort = Effort { size: effort.size + size, nodes_made: effort.nodes_made + nodes_made };
        Ok::<_, Stop>(sides)
    };
    for module in plan.modules() {
        let args = graph.args(module);
        values[module] = if args.iter().all(|arg| plan.is_leaf[arg.node()] && uses[arg.node()] == 1)
        {
            of_independent(graph.op(module), args.iter().map(|arg| arg.of(&values)), meter)?
        } else {
            by_diagram(Some(module), &values, effort, meter)?[0]
        };
    }
    if plan.net.roots.iter().all(|root| plan.is_leaf[root.node()] || root.node() == 0) {
        return Ok(plan.net.roots.iter().map(|root| root.of(&values)).collect());
    }
    Ok(by_diagram(None, &values, effort, meter)?)
}

/// A gate over independent arguments needs no BDD.
fn of_independent(
    op: Op,
    args: impl ExactSizeIterator<Item = Sides>,
    meter: &mut Meter,
) -> Result<Sides, Stop> {
    meter.tick(args.len())?;
    Ok(match op {
        Op::AtLeast(count) => Sides::at_least(count as usize, args, meter)?,
        Op::Xor => args.fold(Sides::constant(false), |sum, arg| arg.choose(!sum, sum)),
        _ => args.fold(Sides::constant(true), Sides::and),
    })
}
