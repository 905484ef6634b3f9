//! The engine and its settings.

use sop_core::{
    Bounds, Budget, Circuit, CircuitBuilder, Error, Meter, Probability, Solution, Stop, Wire,
    support::{Sides, bounds_from_masses, widened},
};

use crate::{
    LinkOrder, Network,
    frontier::{self, Plan, Split},
    graph::{Chances, Graph},
    reduce::{Reduced, reduced},
};

const NAME: &str = "frontier";
const NAME_IF_DIRECTED: &str = "bdd";
/// The states on a level in the first pass that may drop some, and the factor from pass to pass.
const FIRST_STATES: usize = 1 << 9;
const GROWTH: usize = 8;

/// Computes the reliability of a [`Network`] without listing its paths.
///
/// An undirected network is reduced, split at its cut vertices and solved by the frontier method;
/// the size that it reports is the number of states on all levels. A network with a directed link is
/// solved by a BDD of what its source reaches, and the size is that BDD's.
#[derive(Clone, Debug)]
pub struct NetworkEngine {
    order: LinkOrder,
    reduces: bool,
}

impl Default for NetworkEngine {
    fn default() -> Self {
        Self { order: LinkOrder::Searched, reduces: true }
    }
}

/// A block, and what is known of it.
struct Block {
    graph: Graph<Sides>,
    best: Split,
}

impl NetworkEngine {
    /// The engine with its defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the order of the links. The default is [`LinkOrder::Searched`].
    #[must_use]
    pub fn with_order(self, order: LinkOrder) -> Self {
        Self { order, ..self }
    }

    /// Whether an undirected network is reduced and split first (the default). It changes only the cost.
    #[must_use]
    pub fn with_reductions(self, reduces: bool) -> Self {
        Self { reduces, ..self }
    }

    /// The probability that the network works; its complement is the unreliability. Terminals that
    /// cannot be connected give 0.
    ///
    /// If the budget ends the work, the solution has bounds. For an undirected network they narrow
    /// with more time, by passes that keep only the likeliest states.
    ///
    /// # Errors
    /// [`Error::MissingProbability`], or [`Error::InvalidArgument`] if the terminals are not set.
    pub fn solve(&self, network: &Network, budget: &Budget) -> Result<Solution, Error> {
        let meter = &mut Meter::start(budget);
        network.require_probabilities()?;
        let (name, solved) = match network.has_directed_link() {
            true => (NAME_IF_DIRECTED, self.by_diagram(network, meter)),
            false => (NAME, self.by_frontier(network, meter)),
        };
        match solved {
            Err(Error::Stopped(stop)) => Ok(Solution::stopped(name, stop, Bounds::TRIVIAL, 0)),
            other => other,
        }
    }

    /// The function that says whether the network works, for any probabilities. It takes far more
    /// memory than [`NetworkEngine::solve`], since all levels are kept.
    ///
    /// # Errors
    /// [`Error::InvalidArgument`] if the terminals are not set, or the limit that ended the work.
    pub fn compile(&self, network: &Network, budget: &Budget) -> Result<Circuit, Error> {
        let (meter, mut builder) = (&mut Meter::start(budget), CircuitBuilder::new());
        if network.has_directed_link() {
            let (mut manager, works) = network.diagram(self.order, meter)?;
            return manager.to_circuit(&works);
        }
        let (graph, needed) = Graph::of(network, |var| builder.literal(var), meter)?;
        let Some(Reduced { mut needed, blocks }) =
            reduced(graph, needed, self.reduces, &mut builder, meter)?
        else {
            return Ok(builder.finish_unchecked(Wire::FALSE, meter)?);
        };
        for block in blocks {
            needed.push(frontier::wire(
                &Plan::new(&block, self.order, usize::MAX, meter)?,
                &mut builder,
                meter,
            )?);
        }
        let root = builder.and(needed);
        Ok(builder.finish_unchecked(root, meter)?)
    }

    fn by_diagram(&self, network: &Network, meter: &mut Meter) -> Result<Solution, Error> {
        let (mut manager, works) = network.diagram(self.order, meter)?;
        let probability = manager.probability(&works, network.probabilities())?;
        Ok(Solution::finished(NAME_IF_DIRECTED, probability, manager.size(&works)? as u64))
    }

    fn by_frontier(&self, network: &Network, meter: &mut Meter) -> Result<Solution, Error> {
        let weight =
            |var| Sides::from(network.probabilities().get(var).unwrap_or(Probability::ZERO));
        let (graph, needed) = Graph::of(network, weight, meter)?;
        let Some(Reduced { needed, blocks }) =
            reduced(graph, needed, self.reduces, &mut Chances, meter)?
        else {
            return Ok(Solution::finished(NAME, Probability::ZERO, 0));
        };
        let factor = needed.into_iter().fold(Sides::constant(true), Sides::and);
        let mut blocks: Vec<Block> =
            blocks.into_iter().map(|graph| Block { graph, best: Split::UNKNOWN }).collect();

        // Passes that drop states are worth their cost only where they may be all there is.
        let mut outcome = self.passes(
            &mut blocks,
            factor,
            if meter.may_stop() { FIRST_STATES } else { usize::MAX },
            meter,
        );
        if outcome == Err(Stop::Memory) && !meter.may_stop() {
            outcome = self.passes(&mut blocks, factor, FIRST_STATES, meter);
        }
        let size = blocks.iter().map(|block| block.best.states).sum();
        Ok(match outcome {
            Ok(()) => {
                let each = blocks
                    .iter()
                    .map(|block| Sides::from_masses(block.best.works, block.best.fails));
                Solution::finished(NAME, each.fold(factor, Sides::and).rounded(), size)
            }
            Err(stop) => Solution::stopped(NAME, stop, bounds(&blocks, factor)?, size),
        })
    }

    /// Sweeps all blocks with more and more states, until none has dropped any.
    fn passes(
        &self,
        blocks: &mut [Block],
        factor: Sides,
        mut most_states: usize,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        loop {
            for Block { graph, best } in blocks.iter_mut().filter(|block| !block.best.is_whole) {
                let plan = &Plan::new(graph, self.order, most_states, meter)?;
                let mut split = Split::UNKNOWN;
                let outcome = frontier::sweep(plan, most_states, &mut split, meter);
                *best = match outcome {
                    Ok(()) if split.is_whole => split,
                    _ => Split {
                        works: best.works.max(split.works),
                        fails: best.fails.max(split.fails),
                        is_whole: false,
                        ..split
                    },
                };
                outcome?;
            }
            if blocks.iter().all(|block| block.best.is_whole) {
                return Ok(());
            }
            bounds(blocks, factor).map_or(Ok(()), |bounds| meter.offer(bounds))?;
            most_states = most_states.saturating_mul(GROWTH);
        }
    }
}

fn bounds(blocks: &[Block], factor: Sides) -> Result<Bounds, Error> {
    let (mut lower, mut upper) = (factor, factor);
    for Split { works, fails, is_whole, .. } in blocks.iter().map(|block| block.best) {
        let own = if is_whole {
            widened(
                Sides::from_masses(works, fails).rounded(),
                Sides::from_masses(works, fails).rounded(),
            )
        } else {
            bounds_from_masses(works, fails)
        }?;
        (lower, upper) = (lower.and(own.lower().into()), upper.and(own.upper().into()));
    }
    widened(lower.rounded(), upper.rounded())
}
