//! Variable elimination as an engine for sums of products.

use sop_core::{
    Bounds, Budget, Dnf, Error, Meter, Probabilities, ProbabilityEngine, Solution, Stop,
    support::{
        precise::PreciseProbability,
        simplify::{Part, Simplified},
    },
};

use crate::{
    finding::Finding,
    products,
    settings::{Method, Settings},
    solve::{or_parts, probabilities, solve_formula},
};

/// Computes probabilities by variable elimination. It is the engine of choice for formulas whose products
/// overlap sparsely, such as the lineage of a database query: its cost follows their treewidth. The length of
/// a product plays no part, since its literals are taken in one at a time.
///
/// The size that it reports is the number of entries in all its tables.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct EliminationEngine {}

impl EliminationEngine {
    /// The engine.
    pub fn new() -> Self {
        Self::default()
    }
}

fn find(
    dnf: &Dnf,
    mut weights: Vec<PreciseProbability>,
    meter: &mut Meter,
) -> Result<Finding, Stop> {
    let simplified = Simplified::new(dnf, meter)?;
    simplified.weigh_groups(&mut weights, meter)?;
    let settings = Settings { method: Method::Elimination, ..Settings::default() };
    let solve_part = |part: usize, meter: &mut Meter| {
        let Part { dnf, leaders } = &simplified.parts[part];
        let weight = |input: u32| weights[leaders[input as usize].index()];
        match products::factorized(dnf, meter) {
            Ok(gates) => probabilities(gates, &weight, &settings, meter)[0],
            Err(stop) => Finding::stopped(stop, Bounds::TRIVIAL),
        }
    };
    Ok(or_parts(Finding::constant(simplified.is_true), simplified.parts.len(), meter, solve_part))
}

impl ProbabilityEngine for EliminationEngine {
    fn name(&self) -> &'static str {
        "elimination"
    }

    fn solve(
        &self,
        dnf: &Dnf,
        probabilities: &Probabilities,
        budget: &Budget,
    ) -> Result<Solution, Error> {
        let solution = solve_formula(self.name(), dnf, probabilities, budget, find)?;
        // A formula that falls apart into single gates needs no table, and is this engine's work all the same.
        Ok(match solution.exact() {
            Ok(exact) => Solution::finished(self.name(), exact, solution.size()),
            Err(_) => solution,
        })
    }
}
