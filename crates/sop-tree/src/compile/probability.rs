//! The probabilities of a tree's roots, from the innermost modules outward.

use sop_core::{Bounds, Error, Meter, Stop, support::Sides};

use super::{
    Plan, Unit,
    bounds::Narrowing,
    strategy::{self, Findings, Goal, Winner},
};
use crate::{
    FaultTree, Rewriting, TreeEngine,
    graph::{Op, Ref},
};

/// What solving some roots took, and what is known of the first if it was stopped.
#[derive(Clone, Copy)]
pub(crate) struct Effort {
    /// The decision nodes of the BDDs that were evaluated, and the entries of elimination's tables.
    pub(crate) size: u64,
    pub(crate) nodes_made: u64,
    pub(crate) has_eliminated: bool,
    pub(crate) bounds: Bounds,
}

impl Effort {
    pub(crate) const NONE: Self =
        Self { size: 0, nodes_made: 0, has_eliminated: false, bounds: Bounds::TRIVIAL };
}

/// The plan, and the probability of each of its inputs and of the modules solved so far.
struct Solver<'a> {
    plan: Plan,
    values: Vec<Sides>,
    engine: &'a TreeEngine,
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
    let _lease = meter.lease(plan.net.graph.len() * size_of::<Sides>())?;
    let weight = |node| {
        if let Op::Input(input) = plan.net.graph.op(node) {
            tree.weight(input)
        } else {
            Ok(Sides::constant(true))
        }
    };
    let values = (0..plan.net.graph.len())
        .map(|node| meter.tick(1).map_err(Error::from).and_then(|()| weight(node)))
        .collect::<Result<_, _>>()?;
    Ok(Solver { plan, values, engine }.run(effort, meter)?)
}

impl Solver<'_> {
    fn run(&mut self, effort: &mut Effort, meter: &mut Meter) -> Result<Vec<Sides>, Stop> {
        let uses = self.plan.net.uses(meter)?;
        for module in self.plan.modules() {
            let graph = &self.plan.net.graph;
            self.values[module] = match self.plan.has_independent_args(module, &uses) {
                true => of_independent(
                    graph.op(module),
                    graph.args(module).iter().map(|arg| arg.of(&self.values)),
                    meter,
                )?,
                false => self.solve_unit(Some(module), effort, meter)?[0],
            };
        }
        match self.plan.has_only_leaves_as_roots() {
            true => Ok(self.plan.net.roots.iter().map(|root| root.of(&self.values)).collect()),
            false => self.solve_unit(None, effort, meter),
        }
    }

    fn solve_unit(
        &self,
        module: Option<usize>,
        effort: &mut Effort,
        meter: &mut Meter,
    ) -> Result<Vec<Sides>, Stop> {
        let Unit { net, leaves } = self.plan.unit(module, |_| None, meter)?;
        let weights: Vec<Sides> = leaves.iter().map(|&leaf| self.values[leaf]).collect();
        let (mut findings, mut make) =
            (Findings::default(), |meter: &mut Meter| self.narrowing(module, meter));
        let goal = Goal::Probability(
            &weights,
            (self.plan.net.roots.len() == 1 && (meter.may_stop() || meter.has_memory_limit()))
                .then_some(&mut make),
        );
        let solved =
            strategy::run(&net, goal, self.engine, &mut findings, meter).and_then(|winner| {
                match winner {
                    Winner::Diagrams(diagrams) => diagrams.probabilities(&weights, meter),
                    Winner::Elimination(mut elimination) => {
                        effort.has_eliminated = true;
                        elimination
                            .probability(&weights, meter)
                            .map(|(sides, size)| (vec![sides], size))
                    }
                }
            });
        effort.nodes_made += findings.nodes_made;
        effort.bounds = findings
            .narrowing
            .and_then(|found| effort.bounds.intersection(found.bounds).ok())
            .unwrap_or(effort.bounds);
        solved.inspect(|(_, size)| effort.size += size).map(|(sides, _)| sides)
    }

    /// The bounds on the root, in which all modules before this one are variables.
    fn narrowing(&self, module: Option<usize>, meter: &mut Meter) -> Result<Narrowing, Stop> {
        let (graph, mut weights) = (&self.plan.net.graph, Vec::new());
        let cut = |node: usize| {
            let is_solved = self.plan.is_leaf[node] && module.is_none_or(|module| node < module)
                || matches!(graph.op(node), Op::Input(_));
            weights.extend(is_solved.then_some(self.values[node]));
            is_solved.then(|| Ok(Op::Input(weights.len() as u32 - 1)))
        };
        let net = graph.extract(&self.plan.net.roots, cut, meter)?;
        Narrowing::new(net, weights, meter)
    }
}

/// A gate over independent arguments needs no BDD.
pub(super) fn of_independent(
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
