//! Conversion from the `petgraph` crate.

use petgraph::visit::{EdgeRef, GraphProp, IntoEdgeReferences, IntoNodeIdentifiers, NodeIndexable};
use sop_core::{Error, Probability};

use crate::Network;

impl Network {
    /// The network of a graph of petgraph 0.8, whose links work with the probabilities that `probability` takes from
    /// their weights. A node's id is its index in decimal.
    ///
    /// ```
    /// let graph = petgraph::graph::UnGraph::<(), f64>::from_edges([(0, 1, 0.5), (0, 1, 0.5)]);
    /// let mut network = sop_net::Network::from_petgraph(&graph, |&weight| weight)?;
    /// network.set_terminals(["0", "1"])?;
    /// let solution = sop_net::NetworkEngine::new().solve(&network, &Default::default())?;
    /// assert_eq!(solution.exact()?.value(), 0.75);
    /// # Ok::<(), sop_core::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::InvalidProbability`].
    pub fn from_petgraph<G, P>(
        graph: G,
        mut probability: impl FnMut(&G::EdgeWeight) -> P,
    ) -> Result<Self, Error>
    where
        G: IntoEdgeReferences + IntoNodeIdentifiers + NodeIndexable + GraphProp,
        P: TryInto<Probability, Error: Into<Error>>,
    {
        let (mut network, id) = (Self::new(), |node| graph.to_index(node).to_string());
        graph.node_identifiers().try_for_each(|node| network.add_node(&id(node), None))?;
        for edge in graph.edge_references() {
            let (from, to, works) =
                (id(edge.source()), id(edge.target()), probability(edge.weight()));
            if graph.is_directed() {
                network.add_directed_link(&from, &to, works)
            } else {
                network.add_link(&from, &to, works)
            }?;
        }
        Ok(network)
    }
}
