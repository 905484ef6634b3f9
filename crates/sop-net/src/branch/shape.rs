//! A network without its events, as the leaves of a decomposition.

use crate::graph::{Graph, Role};

/// A part that works or fails.
#[derive(Clone, Copy, Debug)]
pub(super) enum Leaf {
    Link { ends: [u32; 2], is_directed: bool },
    Node(u32),
}

impl Leaf {
    pub(super) fn nodes(&self) -> &[u32] {
        match self {
            Self::Link { ends, .. } => ends,
            Self::Node(node) => std::slice::from_ref(node),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Shape {
    pub(super) leaves: Vec<Leaf>,
    pub(super) is_terminal: Vec<bool>,
    pub(super) is_fallible: Vec<bool>,
    /// There is one if links have directions.
    pub(super) source: Option<usize>,
}

impl Shape {
    /// With the event of each leaf.
    pub(crate) fn of<E: Copy>(graph: &Graph<E>) -> (Self, Vec<E>) {
        let links = graph.links.iter().map(|link| {
            let ends = link.ends.map(|end| end as u32);
            (Leaf::Link { ends, is_directed: link.is_directed }, link.works)
        });
        let nodes = graph.roles.iter().enumerate().filter_map(|(node, role)| match *role {
            Role::Fallible(works) => Some((Leaf::Node(node as u32), works)),
            _ => None,
        });
        let (leaves, events) = links.chain(nodes).unzip();
        let is_terminal = graph.roles.iter().map(Role::is_terminal).collect();
        let is_fallible =
            graph.roles.iter().map(|role| matches!(role, Role::Fallible(_))).collect();
        (Self { leaves, is_terminal, is_fallible, source: graph.source }, events)
    }

    pub(super) fn node_count(&self) -> usize {
        self.is_terminal.len()
    }
}
