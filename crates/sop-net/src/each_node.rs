//! The reliability from the sources to every node.

use sop_core::{
    Budget, Error, Meter, Probability,
    support::{collections::buckets, precise::PreciseProbability},
};

use crate::{
    Network, NetworkEngine, Node,
    branch::{self, Shape},
    graph::{Chances, Events, Graph, Role},
    network::Demand,
};

impl NetworkEngine {
    /// For every node, in their order, the probability that it works and is reached: from one of the
    /// [sources](Network::set_sources) or, without those, from the first terminal.
    ///
    /// All come from two passes over one decomposition of the whole network, whatever the method.
    ///
    /// ```
    /// use sop_core::Budget;
    /// use sop_net::{Network, NetworkEngine};
    ///
    /// let mut line = Network::new();
    /// line.add_link("plant", "town", 0.9)?;
    /// line.add_link("town", "farm", 0.5)?;
    /// line.set_sources(["plant"])?;
    /// let reached = NetworkEngine::new().solve_each_node(&line, &Budget::new())?;
    /// assert_eq!((reached[2].0.id.as_str(), reached[2].1.value()), ("farm", 0.45));
    /// # Ok::<(), sop_core::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::MissingProbability`], [`Error::InvalidArgument`] if there is no source, or the limit that ended
    /// the work.
    pub fn solve_each_node(
        &self,
        network: &Network,
        budget: &Budget,
    ) -> Result<Vec<(Node, Probability)>, Error> {
        let meter = &mut Meter::start(budget);
        network.require_probabilities()?;
        let sources = match network.sources[..] {
            [] => {
                network
                    .demand()
                    .map_err(|_| Error::InvalidArgument("the network has no source"))?
                    .sources
            }
            _ => network.sources.clone(),
        };
        let (mut graph, needed) =
            Graph::of(network, &Demand { sources, targets: Vec::new() }, meter)?;
        let _lease = meter.lease(256 * (graph.links.len() + graph.roles.len()))?;

        let successors = buckets(graph.roles.len(), graph.ways(), meter)?;
        let mut is_reachable = graph.are_terminals();
        let mut pending = Vec::from_iter(graph.roles.iter().position(Role::is_terminal));
        while let Some(node) = pending.pop() {
            let is_new = |&&next: &&usize| !std::mem::replace(&mut is_reachable[next], true);
            pending.extend(successors.get(node).iter().filter(is_new));
        }
        graph.links.retain(|link| is_reachable[link.ends[0]]);
        let cut_off =
            graph.roles.iter_mut().zip(&is_reachable).filter(|(_, is_reachable)| !**is_reachable);
        cut_off.for_each(|(role, _)| *role = Role::Perfect);

        let graph = graph.without_needless_source().map(|part| network.chance(part));
        let (shape, events) = Shape::of(&graph);
        let reached = branch::reached(&shape, &events, self.tuning.branch, meter)?;
        let chances = needed.into_iter().map(|part| network.chance(part));
        let source_works = chances.fold(Chances::CERTAIN, PreciseProbability::and);
        Ok(network
            .nodes()
            .zip(reached.into_iter().map(|own| source_works.and(own).rounded()))
            .collect())
    }
}
