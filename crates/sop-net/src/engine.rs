//! The engine and its settings.

use sop_core::{
    Budget, Circuit, CircuitBuilder, Error, Meter, Probability, Solution, Stop, Wire,
    staged::Assembly,
    support::{collections::var_at, precise::PreciseProbability},
};

use crate::{
    LinkOrder, Network, NetworkMethod, branch,
    directed::{self, Gates},
    frontier,
    graph::{Chances, Events, Graph, Part},
    methods::Solved,
    network::Demand,
    product::{self, Outcome},
    reduce::{Reduced, reduced},
};

/// Thresholds, which tests shrink.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tuning {
    pub(crate) frontier: frontier::Tuning,
    pub(crate) branch: branch::Tuning,
}

/// A network works if all of these do. They are independent.
struct Parts<E> {
    reduced: Reduced<E>,
    gates: Gates,
}

/// Computes the reliability of a [`Network`] without listing its paths.
///
/// The network is reduced and split into independent blocks, and each is solved by a [method](NetworkMethod) that
/// suits it. A solution names the method of the largest. Its size is the number of states in all tables, or on all
/// levels.
#[derive(Clone, Debug)]
pub struct NetworkEngine {
    pub(crate) method: NetworkMethod,
    pub(crate) order: LinkOrder,
    reduces: bool,
    pub(crate) tuning: Tuning,
}

impl Default for NetworkEngine {
    fn default() -> Self {
        let tuning = Tuning { frontier: frontier::Tuning::USUAL, branch: branch::Tuning::USUAL };
        Self { method: NetworkMethod::Auto, order: LinkOrder::Searched, reduces: true, tuning }
    }
}

impl NetworkEngine {
    /// The engine with its defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the method. The default is [`NetworkMethod::Auto`].
    #[must_use]
    pub fn with_method(self, method: NetworkMethod) -> Self {
        Self { method, ..self }
    }

    /// Chooses the order of the links for the frontier method. The default is [`LinkOrder::Searched`].
    #[must_use]
    pub fn with_order(self, order: LinkOrder) -> Self {
        Self { order, ..self }
    }

    /// Whether a network is pruned, reduced and split first (the default). It changes only the cost.
    #[must_use]
    pub fn with_reductions(self, reduces: bool) -> Self {
        Self { reduces, ..self }
    }

    /// The probability that the network works; its complement is the unreliability. Terminals that
    /// cannot be connected give 0.
    ///
    /// If the budget ends the work, the solution has bounds. They narrow with more time, by passes that drop or
    /// round the unlikely states, or solve a narrower network.
    ///
    /// # Errors
    /// [`Error::MissingProbability`], or [`Error::InvalidArgument`] if the terminals are not set or the frontier
    /// method is asked for a directed network.
    pub fn solve(&self, network: &Network, budget: &Budget) -> Result<Solution, Error> {
        let meter = &mut Meter::start(budget);
        network.require_probabilities()?;
        let demand = self.demand_of(network)?;
        let engine = self.name(network.has_directed_link());
        let outcome = self.outcome(network, &demand, engine, meter);
        Ok(outcome.unwrap_or_else(|stop| Outcome::unknown(engine, stop)).solution())
    }

    /// The function that says whether the network works, for any probabilities. It takes far more
    /// memory than [`NetworkEngine::solve`], since all states are kept.
    ///
    /// # Errors
    /// [`Error::InvalidArgument`] as for [`NetworkEngine::solve`], or the limit that ended the work.
    pub fn compile(&self, network: &Network, budget: &Budget) -> Result<Circuit, Error> {
        let meter = &mut Meter::start(budget);
        let mut assembly = Assembly::for_circuit(meter);
        let root = self.assemble(network, &mut assembly, meter)?;
        Ok(assembly.into_circuit(root, meter)?)
    }

    /// The same function in an assembly.
    #[doc(hidden)]
    pub fn assemble(
        &self,
        network: &Network,
        assembly: &mut Assembly,
        meter: &mut Meter,
    ) -> Result<Wire, Error> {
        let demand = self.demand_of(network)?;
        let wire = |builder: &mut CircuitBuilder, part: Part| {
            part.map_or(Wire::TRUE, |var| builder.literal(var))
        };
        let Some(Parts { reduced: Reduced { mut needed, blocks }, gates }) =
            self.split(network, &demand, &mut assembly.builder, wire, meter)?
        else {
            return Ok(Wire::FALSE);
        };
        for block in &blocks {
            needed.push(self.assemble_block(block, assembly, meter)?);
        }
        if !gates.is_empty() {
            needed.push(gates.assemble(assembly, meter)?);
        }
        Ok(assembly.builder.and(needed))
    }

    fn demand_of(&self, network: &Network) -> Result<Demand, Error> {
        if self.method == NetworkMethod::Frontier && network.has_directed_link() {
            return Err(Error::InvalidArgument("the frontier method is for undirected networks"));
        }
        network.demand()
    }

    /// `None` if the network cannot work.
    fn split<A: Events>(
        &self,
        network: &Network,
        demand: &Demand,
        events: &mut A,
        event: impl Fn(&mut A, Part) -> A::Event,
        meter: &mut Meter,
    ) -> Result<Option<Parts<A::Event>>, Stop> {
        let (graph, mut needed) = Graph::of(network, demand, meter)?;
        let prunes = self.reduces && graph.source.is_some();
        let parts =
            if prunes { directed::blocks(graph, &mut needed, meter)? } else { Some(vec![graph]) };
        let Some(parts) = parts else { return Ok(None) };
        let needed = needed.into_iter().map(|part| event(events, part)).collect();
        let mut all = Reduced { needed, blocks: Vec::new() };
        let mut gates = Gates::new(network.names().len());
        for part in parts {
            if prunes && self.method == NetworkMethod::Auto && gates.take(&part, meter)? {
                continue;
            }
            let graph = part.map(|part| event(events, part));
            let Some(more) = reduced(graph, self.reduces, events, meter)? else { return Ok(None) };
            all.needed.extend(more.needed);
            all.blocks.extend(more.blocks);
        }
        Ok(Some(Parts { reduced: all, gates }))
    }

    fn outcome(
        &self,
        network: &Network,
        demand: &Demand,
        engine: &'static str,
        meter: &mut Meter,
    ) -> Result<Outcome, Stop> {
        let known = |probability| Solved { probability, engine, size: 0 };
        let chance = |_: &mut Chances, part| network.chance(part);
        let Some(Parts { reduced: Reduced { needed, blocks }, gates }) =
            self.split(network, demand, &mut Chances, chance, meter)?
        else {
            return Ok(Outcome::Solved(known(Probability::ZERO.into())));
        };
        let factor = needed.into_iter().fold(Chances::CERTAIN, PreciseProbability::and);
        let mut sizes: Vec<usize> = blocks.iter().map(|block| block.links.len()).collect();
        sizes.extend((!gates.is_empty()).then(|| gates.size()));
        let weight = |input: u32| network.chance(Some(var_at(input as usize)));
        let solve = |block: usize, factor, meter: &mut Meter| match blocks.get(block) {
            Some(block) => self.solve_block(block, factor, meter),
            None => gates.solve(&weight, factor, meter),
        };
        Ok(product::of_blocks(known(factor), &sizes, solve, meter))
    }
}
