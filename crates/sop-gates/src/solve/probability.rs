//! The probabilities of some functions, from the innermost modules outward.

use std::sync::atomic::AtomicU64;

use sop_core::{
    Bounds, Dnf, Lease, Meter, Stop,
    support::{collections::collect, precise::PreciseProbability, simplify::Dense},
};

use super::methods;
use crate::{
    finding::{Effort, Finding},
    graph::{Functions, Op, of_independent},
    modular::{Modular, Unit},
    products::{expansions, multiplied_out},
    settings::{Goal, ProductMethods, Settings},
};

/// A shorter list of products is solved at once by any method, so it stays a graph.
const FEWEST_PRODUCTS: f64 = 64.0;

/// The probability of each input, by its number.
pub(crate) type Weights<'a> = &'a (dyn Fn(u32) -> PreciseProbability + Sync);

/// One finding for each root. A single root has bounds after a stop.
pub(crate) fn probabilities(
    functions: Functions,
    weights: Weights<'_>,
    settings: &Settings,
    meter: &mut Meter,
) -> Vec<Finding> {
    let count = functions.roots.len();
    let mut solver = Solver { settings, effort: Effort::default(), bounds: Bounds::TRIVIAL };
    let solved = match solve_as_list(&functions, weights, settings, meter) {
        Ok(Some(finding)) => return vec![finding],
        Ok(None) => solver.solve(functions, weights, meter),
        Err(stop) => Err(stop),
    };
    let Solver { effort, bounds, .. } = solver;
    match solved {
        Ok(all) => all.into_iter().map(|exact| Finding { outcome: Ok(exact), effort }).collect(),
        Err(stop) => vec![Finding { outcome: Err((stop, bounds)), effort }; count],
    }
}

/// A function as a list of products, if it is no larger as one and there are methods for such.
pub(super) fn as_list(
    functions: &Functions,
    settings: &Settings,
    meter: &mut Meter,
) -> Result<Option<(ProductMethods, Dnf, Lease)>, Stop> {
    let Some(methods) = settings.product_methods().filter(|_| functions.roots.len() == 1) else {
        return Ok(None);
    };
    let [expansion, _] = expansions(functions, meter)?;
    let is_list = expansion.products >= FEWEST_PRODUCTS
        && expansion.literals <= functions.graph.size() as f64;
    if !is_list {
        return Ok(None);
    }
    let dnf = multiplied_out(&functions.graph, functions.roots[0], meter)?;
    let lease = meter.lease(dnf.memory_size() + functions.graph.memory_size())?;
    Ok(Some((methods, dnf, lease)))
}

fn solve_as_list(
    functions: &Functions,
    weights: Weights<'_>,
    settings: &Settings,
    meter: &mut Meter,
) -> Result<Option<Finding>, Stop> {
    let Some((methods, dnf, _lease)) = as_list(functions, settings, meter)? else {
        return Ok(None);
    };
    let dense = Dense::new(&dnf, meter)?;
    let weights = collect(dense.originals().iter().map(|var| weights(var.index() as u32)), meter)?;
    (methods.solve)(dense.dnf(), weights, meter).map(Some)
}

/// What has been learnt on the way, even if the work is stopped.
struct Solver<'a> {
    settings: &'a Settings,
    effort: Effort,
    bounds: Bounds,
}

impl Solver<'_> {
    fn solve(
        &mut self,
        functions: Functions,
        weights: Weights<'_>,
        meter: &mut Meter,
    ) -> Result<Vec<PreciseProbability>, Stop> {
        let modular = &Modular::new(functions, self.settings, meter)?;
        let Functions { graph, roots } = &modular.functions;
        let _lease = meter.lease(graph.len() * size_of::<PreciseProbability>())?;
        let first_value = |node| match graph.op(node) {
            Op::Input(input) => weights(input),
            _ => PreciseProbability::constant(true),
        };
        // Those of the inputs, and of the modules solved so far.
        let mut values = collect((0..graph.len()).map(first_value), meter)?;
        let uses = modular.functions.uses(meter)?;
        for module in modular.modules() {
            values[module] = if modular.has_independent_args(module, &uses) {
                of_independent(
                    graph.op(module),
                    graph.args(module).iter().map(|arg| arg.of(&values)),
                    meter,
                )?
            } else {
                self.solve_unit(modular, Some(module), &values, meter)?[0]
            };
            if self.effort.is_pruned {
                // That was the whole function.
                return Ok(vec![values[module]]);
            }
        }
        if modular.has_only_leaves_as_roots() {
            return Ok(roots.iter().map(|root| root.of(&values)).collect());
        }
        self.solve_unit(modular, None, &values, meter)
    }

    /// A module, or the roots above all modules.
    fn solve_unit(
        &mut self,
        modular: &Modular,
        module: Option<usize>,
        values: &[PreciseProbability],
        meter: &mut Meter,
    ) -> Result<Vec<PreciseProbability>, Stop> {
        let Unit { functions, leaves } = modular.unit(module, |_| None, meter)?;
        let weights: Vec<PreciseProbability> = leaves.iter().map(|&leaf| values[leaf]).collect();
        let nodes_made = AtomicU64::new(0);
        let mut scheduler =
            methods::for_unit(&functions, &weights, Goal::Probability, self.settings, &nodes_made);
        if modular.functions.roots.len() == 1 {
            let whole = || modular.lowering_of_rest(module, |node| values[node]);
            methods::add_for_whole(
                &mut scheduler,
                whole,
                &functions,
                Goal::Probability,
                self.settings,
                meter,
            );
        }
        let solved = scheduler.run(meter);
        self.bounds = self.bounds.intersection(scheduler.bounds()).unwrap_or(self.bounds);
        drop(scheduler);
        self.effort.nodes_made += nodes_made.into_inner();
        let solved = solved?;
        self.effort = self.effort.combined(solved.effort, u64::saturating_add);
        Ok(solved.probabilities.into_vec())
    }
}
