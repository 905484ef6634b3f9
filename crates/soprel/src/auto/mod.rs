//! The one place that chooses among the methods for a sum of products.
//!
//! The formula is simplified and split, and each part gets a BDD with a small allowance, which is enough
//! for most that have structure. On the parts that remain, all methods run side by side.

pub(crate) mod assemble;
mod part;
mod series;

use std::borrow::Cow;

use sop_core::{
    Bounds, Budget, Circuit, Dnf, Error, Meter, Probabilities, ProbabilityEngine, Solution, Stop,
    staged::Assembly,
    support::{
        collections::collect,
        precise::PreciseProbability,
        simplify::{Part, Simplified},
    },
};
use sop_gates::solve::{Finding, Goal, ProductMethods, or_parts, solve_formula};

use part::{Outcome, PartSolver};

/// What a tree's engine needs, to solve whatever is a sum of products as a formula would be.
pub(crate) const PRODUCT_METHODS: ProductMethods = ProductMethods {
    solve: |dnf, weights, meter| sum_of_parts(dnf, weights, true, meter),
    assemble: assemble::dense_formula,
    search: |dnf, weights, goal| {
        Box::new(part::pivotal_search(Cow::Owned(dnf), Cow::Owned(weights), goal))
    },
};

/// The default engine. It splits a formula into independent parts and solves each by a BDD, by pivotal
/// decomposition or by variable elimination, whichever proves quickest.
///
/// [`Solution::engine`] says which won: `cached` or `elimination` if that did on any part, and else `bdd`, `esop` or
/// `bdd+esop`. The `log` crate is told why, at debug level. [`solve`](crate::solve) makes the like choice for
/// trees and networks too.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Auto {}

impl Auto {
    /// The engine.
    pub fn new() -> Self {
        Self::default()
    }

    /// The formula as a circuit, for any probabilities. Each independent part is compiled by the method that
    /// solves it soonest.
    ///
    /// # Errors
    /// The limit that ended the work.
    pub fn compile(&self, dnf: &Dnf, budget: &Budget) -> Result<Circuit, Error> {
        let meter = &mut Meter::start(budget);
        let mut assembly = Assembly::for_circuit(meter);
        let root = assemble::formula(dnf, &mut assembly, meter)?;
        Ok(assembly.into_circuit(root, meter)?)
    }
}

/// No weight is certain or impossible. `may_absorb` says whether the formula may have absorbed products.
fn sum_of_parts(
    dnf: &Dnf,
    mut weights: Vec<PreciseProbability>,
    may_absorb: bool,
    meter: &mut Meter,
) -> Result<Finding, Stop> {
    let simplified = Simplified::new(dnf, meter)?;
    simplified.weigh_groups(&mut weights, meter)?;
    let leader_count: usize = simplified.parts.iter().map(|part| part.leaders.len()).sum();
    let _lease = meter.lease(leader_count * size_of::<PreciseProbability>())?;
    let leaders = simplified.parts.iter().flat_map(|part| &part.leaders);
    let weights = collect(leaders.map(|leader| weights[leader.index()]), meter)?;

    let mut sum = Finding::constant(simplified.is_true);
    let mut hard = Vec::new();
    let mut later_weights = &weights[..];
    for Part { dnf, leaders } in &simplified.parts {
        let weights;
        (weights, later_weights) = later_weights.split_at(leaders.len());
        let mut solver = PartSolver::new(dnf, weights, Goal::Probability);
        match solver.probe(meter) {
            Ok(Some(solved)) => sum = sum.or(solved.into()),
            Ok(None) => hard.push(solver),
            Err(stop) => return Ok(sum.or(Finding::stopped(stop, Bounds::TRIVIAL))),
        }
    }
    // What a short part leaves of its share goes to the longer ones.
    hard.sort_by_key(|solver| solver.dnf.literal_count());
    Ok(or_parts(sum, hard.len(), meter, |part, meter| {
        let solver = &mut hard[part];
        let found = solve_hard_part(solver, may_absorb, meter);
        let found = found.unwrap_or_else(|stop| Finding::stopped(stop, solver.bounds()));
        solver.clear();
        found
    }))
}

fn solve_hard_part(
    solver: &mut PartSolver<'_>,
    may_absorb: bool,
    meter: &mut Meter,
) -> Result<Finding, Stop> {
    let shorter = match solver.finish(may_absorb, meter)? {
        Outcome::Solved(solved) => return Ok(solved.into()),
        Outcome::Absorbed(shorter) => shorter,
    };
    let _lease = meter.lease(shorter.memory_size())?;
    sum_of_parts(&shorter, solver.weights.to_vec(), false, meter)
}

impl ProbabilityEngine for Auto {
    fn name(&self) -> &'static str {
        "auto"
    }

    fn solve(
        &self,
        dnf: &Dnf,
        probabilities: &Probabilities,
        budget: &Budget,
    ) -> Result<Solution, Error> {
        solve_formula("bdd", dnf, probabilities, budget, PRODUCT_METHODS.solve)
    }
}
