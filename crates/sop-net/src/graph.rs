//! A network as the methods work on it. Links and nodes carry an event: its variable, its probability, or its
//! wire in a circuit.

use sop_core::{
    CircuitBuilder, Meter, Stop, Var, Wire,
    support::{collections::collect, precise::PreciseProbability},
};

use crate::{
    Network,
    network::{Demand, LinkData, NodeData},
};

/// How independent events combine.
pub(crate) trait Events {
    type Event: Copy;
    const CERTAIN: Self::Event;
    fn and(&mut self, a: Self::Event, b: Self::Event) -> Self::Event;
    fn or(&mut self, a: Self::Event, b: Self::Event) -> Self::Event;
    /// An event as likely as both are, given that one is. There is none among wires.
    fn both_given_either(a: Self::Event, b: Self::Event) -> Option<Self::Event>;
    fn is_impossible(event: Self::Event) -> bool;
}

/// Events as their probabilities.
pub(crate) struct Chances;

impl Events for Chances {
    type Event = PreciseProbability;
    const CERTAIN: PreciseProbability = PreciseProbability::constant(true);

    fn and(&mut self, a: PreciseProbability, b: PreciseProbability) -> PreciseProbability {
        a.and(b)
    }

    fn or(&mut self, a: PreciseProbability, b: PreciseProbability) -> PreciseProbability {
        a.or(b)
    }

    fn both_given_either(
        a: PreciseProbability,
        b: PreciseProbability,
    ) -> Option<PreciseProbability> {
        PreciseProbability::in_proportion(a.and(b).value(), a.choose(!b, b).value())
    }

    fn is_impossible(event: PreciseProbability) -> bool {
        event.as_constant() == Some(false)
    }
}

impl Events for CircuitBuilder {
    type Event = Wire;
    const CERTAIN: Wire = Wire::TRUE;

    fn and(&mut self, a: Wire, b: Wire) -> Wire {
        CircuitBuilder::and(self, [a, b])
    }

    fn or(&mut self, a: Wire, b: Wire) -> Wire {
        CircuitBuilder::or(self, [a, b])
    }

    fn both_given_either(_: Wire, _: Wire) -> Option<Wire> {
        None
    }

    fn is_impossible(event: Wire) -> bool {
        event == Wire::FALSE
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Role<E> {
    /// It must be reached. Whether it works has been taken into account elsewhere.
    Terminal,
    Perfect,
    Fallible(E),
}

/// The variable of a link or a node, unless it cannot fail.
pub(crate) type Part = Option<Var>;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Link<E> {
    pub(crate) ends: [usize; 2],
    pub(crate) is_directed: bool,
    pub(crate) works: E,
}

#[derive(Clone, Debug)]
pub(crate) struct Graph<E> {
    pub(crate) roles: Vec<Role<E>>,
    pub(crate) links: Vec<Link<E>>,
    /// The terminal that must reach the others. Without directed links any will do, and there is none.
    pub(crate) source: Option<usize>,
}

impl<E> Link<E> {
    pub(crate) fn undirected(ends: [usize; 2], works: E) -> Self {
        Self { ends, is_directed: false, works }
    }
}

impl<E> Role<E> {
    pub(crate) fn is_terminal(&self) -> bool {
        matches!(self, Self::Terminal)
    }

    /// Makes the node a terminal, and adds to `needed` that it works.
    pub(crate) fn promote(&mut self, needed: &mut Vec<E>) {
        if let Self::Fallible(works) = std::mem::replace(self, Self::Terminal) {
            needed.push(works);
        }
    }
}

impl Graph<Part> {
    /// The graph without self-loops, and the events that its terminals work. Several sources hang on one more
    /// node, by links that cannot fail.
    pub(crate) fn of(
        network: &Network,
        demand: &Demand,
        meter: &mut Meter,
    ) -> Result<(Self, Vec<Part>), Stop> {
        let role =
            |node: &NodeData| node.var.map_or(Role::Perfect, |var| Role::Fallible(Some(var)));
        let mut roles = collect(network.nodes.iter().map(role), meter)?;
        let link =
            |&LinkData { ends, is_directed, var }| Link { ends, is_directed, works: Some(var) };
        let proper = network.links.iter().filter(|link| link.ends[0] != link.ends[1]);
        let mut links = collect(proper.map(link), meter)?;
        let mut source = demand.sources.first().copied();
        if demand.sources.len() > 1 {
            links.extend(
                demand.sources.iter().map(|&own| Link::undirected([roles.len(), own], None)),
            );
            source = Some(roles.len());
            roles.push(Role::Perfect);
        }
        let mut needed = Vec::new();
        source.iter().chain(&demand.targets).for_each(|&node| roles[node].promote(&mut needed));
        Ok((Self { roles, links, source }.without_needless_source(), needed))
    }
}

impl<E: Copy> Graph<E> {
    pub(crate) fn without_needless_source(mut self) -> Self {
        self.source = self.source.filter(|_| self.links.iter().any(|link| link.is_directed));
        self
    }

    /// The same with other events.
    pub(crate) fn map<F>(&self, mut event: impl FnMut(E) -> F) -> Graph<F> {
        let role = |role: &Role<E>| match *role {
            Role::Terminal => Role::Terminal,
            Role::Perfect => Role::Perfect,
            Role::Fallible(works) => Role::Fallible(event(works)),
        };
        let roles = self.roles.iter().map(role).collect();
        let link =
            |&Link { ends, is_directed, works }| Link { ends, is_directed, works: event(works) };
        Graph { roles, links: self.links.iter().map(link).collect(), source: self.source }
    }

    pub(crate) fn terminal_count(&self) -> usize {
        self.roles.iter().filter(|role| role.is_terminal()).count()
    }

    pub(crate) fn are_terminals(&self) -> Vec<bool> {
        self.roles.iter().map(Role::is_terminal).collect()
    }

    pub(crate) fn ends(&self) -> Vec<[usize; 2]> {
        self.links.iter().map(|link| link.ends).collect()
    }

    /// Each way in which a link can be used, as the node that it leaves and the one that it leads to.
    pub(crate) fn ways(&self) -> impl Iterator<Item = (usize, usize)> + Clone {
        self.links.iter().flat_map(|&Link { ends: [from, to], is_directed, .. }| {
            std::iter::once((from, to)).chain((!is_directed).then_some((to, from)))
        })
    }
}
