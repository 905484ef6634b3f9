//! Pivotal search on a module with few inputs, which is multiplied out for it.

use sop_core::{
    Lease, Meter, Stop,
    schedule::{Outlook, Step, Task, Turn},
    support::precise::PreciseProbability,
};

use crate::{
    finding::{Kept, Solved},
    graph::Functions,
    products::{expansions, multiplied_out},
    settings::{Goal, ProductMethods, Settings},
};

/// With more inputs, the search is hopeless.
const MOST_INPUTS: usize = 80;
/// Multiplying out may give this many literals for each node and edge. Factors rarely hide more.
const MOST_GROWTH: f64 = 16.0;

pub(super) struct Expanded<'a> {
    function: &'a Functions,
    weights: &'a [PreciseProbability],
    methods: ProductMethods,
    goal: Goal,
    search: Option<(Box<dyn Task<Solved>>, Lease)>,
    /// Whether the products are those of the negation, which are fewer for a product of sums.
    is_negated: bool,
}

impl<'a> Expanded<'a> {
    /// None where the search cannot take part. The inputs are numbered from 0.
    pub(super) fn new(
        function: &'a Functions,
        weights: &'a [PreciseProbability],
        goal: Goal,
        settings: &Settings,
    ) -> Option<Self> {
        let methods = settings.product_methods()?;
        let suits = function.roots.len() == 1
            && weights.len() <= MOST_INPUTS
            && weights.iter().all(|weight| weight.as_constant().is_none());
        suits.then_some(Self { function, weights, methods, goal, search: None, is_negated: false })
    }
}

impl Task<Solved> for Expanded<'_> {
    fn name(&self) -> String {
        "pivotal search".to_owned()
    }

    fn prepare(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        let Functions { graph, roots } = self.function;
        let sizes = expansions(self.function, meter)?;
        let is_small = |sign: &usize| sizes[*sign].literals <= MOST_GROWTH * graph.size() as f64;
        let Some(sign) = (0..2).find(is_small) else { return Ok(()) };
        self.is_negated = sign == 1;
        let dnf = multiplied_out(graph, roots[0].negated_if(self.is_negated), meter)?;
        // The search works on a copy.
        let lease = meter.lease(2 * dnf.memory_size())?;
        let mut search = (self.methods.search)(dnf, self.weights.to_vec(), self.goal);
        search.prepare(meter)?;
        self.search = Some((search, lease));
        Ok(())
    }

    fn advance(&mut self, turn: Turn, meter: &mut Meter) -> Result<Step<Solved>, Stop> {
        let Some((search, _)) = &mut self.search else { return Ok(Step::Exhausted) };
        let negated = |solved: Solved| {
            let kept = match solved.kept {
                Some(Kept::Function(compiled)) => Some(Kept::Negation(compiled)),
                _ => None,
            };
            Solved { kept, ..Solved::new(!solved.probabilities[0], solved.effort) }
        };
        let step = search.advance(turn, meter)?;
        Ok(if self.is_negated { step.map(negated) } else { step })
    }

    fn release(&mut self) {
        self.search = None;
    }

    fn outlook(&self) -> Outlook {
        Outlook::Unknown
    }

    fn unit_cost(&self) -> f64 {
        self.search.as_ref().map_or(1.0, |(search, _)| search.unit_cost())
    }
}
