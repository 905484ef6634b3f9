//! The model: nodes, links and terminals.

use hashbrown::HashMap;
use sop_core::{
    Error, Names, Probabilities, Probability, Var,
    support::{collections::var_at, names::nearest, precise::PreciseProbability},
};

use crate::graph::Part;

/// Nodes joined by links that may fail. Parallel links and self-loops are allowed.
///
/// Each link is a variable, true while it works and named like `a-b`, or `a-b:2` for a second one.
/// A node is perfect unless it is [given a probability](Network::set_node_probability); it is then a
/// variable too, named by its id.
///
/// The network works if all terminals work and the first can reach the others. If it has
/// [sources](Network::set_sources), each terminal must be reached from one of those instead.
#[derive(Clone, Debug, Default)]
pub struct Network {
    ids: Names,
    pub(crate) nodes: Vec<NodeData>,
    /// The nodes that have each label.
    labelled: HashMap<String, Vec<usize>>,
    pub(crate) links: Vec<LinkData>,
    names: Names,
    /// How many links have wanted each name.
    namesakes: HashMap<String, usize>,
    probabilities: Probabilities,
    pub(crate) terminals: Terminals,
    /// Sorted, and empty unless they are set.
    pub(crate) sources: Vec<usize>,
}

impl PartialEq for Network {
    fn eq(&self, other: &Self) -> bool {
        (&self.ids, &self.nodes, &self.links, &self.names)
            == (&other.ids, &other.nodes, &other.links, &other.names)
            && (&self.probabilities, &self.terminals, &self.sources)
                == (&other.probabilities, &other.terminals, &other.sources)
    }
}

/// A network works if each target works and is reached from a source that works.
pub(crate) struct Demand {
    pub(crate) sources: Vec<usize>,
    pub(crate) targets: Vec<usize>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Terminals {
    #[default]
    Unset,
    All,
    Listed(Vec<usize>),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct NodeData {
    label: Option<String>,
    pub(crate) var: Option<Var>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct LinkData {
    pub(crate) ends: [usize; 2],
    pub(crate) is_directed: bool,
    pub(crate) var: Var,
}

/// A node of a [`Network`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Node {
    /// What it is known by.
    pub id: String,
    /// A further name, which other nodes may have too.
    pub label: Option<String>,
    /// Its variable, if it can fail.
    pub var: Option<Var>,
}

/// A link of a [`Network`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Link {
    /// The id of the node that it leaves.
    pub from: String,
    /// The id of the node that it leads to.
    pub to: String,
    /// Whether it works only that way.
    pub is_directed: bool,
    /// Its variable.
    pub var: Var,
}

impl Network {
    /// A network with no node.
    pub fn new() -> Self {
        Self::default()
    }

    fn node(&mut self, id: &str) -> Result<usize, Error> {
        let node = self.ids.intern(id)?.index();
        self.nodes.resize_with(self.ids.len(), NodeData::default);
        Ok(node)
    }

    pub(crate) fn id(&self, node: usize) -> String {
        self.ids.name(var_at(node)).unwrap_or_default().into_owned()
    }

    /// Adds a node unless it is there, and labels it unless it has a label. Links add their ends by
    /// themselves.
    ///
    /// # Errors
    /// [`Error::TooManyVariables`] beyond 2^31 nodes.
    pub fn add_node(&mut self, id: &str, label: Option<&str>) -> Result<(), Error> {
        let node = self.node(id)?;
        if let Some(label) = label.filter(|_| self.nodes[node].label.is_none()) {
            self.labelled.entry(label.to_owned()).or_default().push(node);
            self.nodes[node].label = Some(label.to_owned());
        }
        Ok(())
    }

    /// Adds a link that works both ways with this probability, an `f64` or a [`Probability`].
    ///
    /// # Errors
    /// [`Error::InvalidProbability`].
    pub fn add_link(
        &mut self,
        a: &str,
        b: &str,
        probability: impl TryInto<Probability, Error: Into<Error>>,
    ) -> Result<Var, Error> {
        self.add_weighted(a, b, false, probability.try_into().map_err(Into::into)?)
    }

    /// Adds a link that works one way.
    ///
    /// # Errors
    /// [`Error::InvalidProbability`].
    pub fn add_directed_link(
        &mut self,
        from: &str,
        to: &str,
        probability: impl TryInto<Probability, Error: Into<Error>>,
    ) -> Result<Var, Error> {
        self.add_weighted(from, to, true, probability.try_into().map_err(Into::into)?)
    }

    fn add_weighted(
        &mut self,
        from: &str,
        to: &str,
        is_directed: bool,
        probability: Probability,
    ) -> Result<Var, Error> {
        self.declare_link(from, to, is_directed, None)
            .inspect(|&var| self.probabilities.set(var, probability))
    }

    /// Adds a link with no probability, perhaps under a name of its own.
    ///
    /// # Errors
    /// [`Error::DuplicateVariable`] if that name is taken.
    pub fn declare_link(
        &mut self,
        from: &str,
        to: &str,
        is_directed: bool,
        name: Option<&str>,
    ) -> Result<Var, Error> {
        let var = match name {
            Some(name) => self.fresh_variable(name)?,
            None => {
                let plain = format!("{from}-{to}");
                let count = self.namesakes.entry(plain.clone()).or_default();
                let mut candidates = std::iter::repeat_with(|| {
                    *count += 1;
                    if *count == 1 { plain.clone() } else { format!("{plain}:{count}") }
                });
                let name = candidates
                    .find(|name| self.names.find(name).is_none() && self.ids.find(name).is_none());
                self.fresh_variable(&name.unwrap_or_default())?
            }
        };
        let ends = [self.node(from)?, self.node(to)?];
        self.links.push(LinkData { ends, is_directed, var });
        Ok(var)
    }

    fn fresh_variable(&mut self, name: &str) -> Result<Var, Error> {
        if self.names.find(name).is_some() {
            Err(Error::duplicate_variable(name))
        } else {
            self.names.intern(name)
        }
    }

    /// Lets a node fail, and gives its variable. A node that has failed passes nothing on.
    ///
    /// # Errors
    /// Those of [`Network::find_node`], [`Error::InvalidProbability`], or [`Error::DuplicateVariable`]
    /// if a link is named as the node is.
    pub fn set_node_probability(
        &mut self,
        node: &str,
        probability: impl TryInto<Probability, Error: Into<Error>>,
    ) -> Result<Var, Error> {
        let (node, probability) =
            (self.position(node)?, probability.try_into().map_err(Into::into)?);
        let var = self.nodes[node].var.map_or_else(|| self.fresh_variable(&self.id(node)), Ok)?;
        self.nodes[node].var = Some(var);
        self.probabilities.set(var, probability);
        Ok(var)
    }

    /// The node with this id, or else the one node with this label.
    ///
    /// # Errors
    /// [`Error::UnknownNode`] if there is none, or if the label names several; it lists their ids.
    pub fn find_node(&self, name: &str) -> Result<Node, Error> {
        self.position(name).map(|node| self.view(node))
    }

    /// Whether this is a node's id or label.
    pub fn has_node(&self, name: &str) -> bool {
        self.ids.find(name).is_some() || self.labelled.contains_key(name)
    }

    pub(crate) fn position(&self, name: &str) -> Result<usize, Error> {
        if let Some(node) = self.ids.find(name) {
            return Ok(node.index());
        }
        let labelled = self.labelled.get(name).map_or(&[][..], Vec::as_slice);
        match labelled[..] {
            [only] => Ok(only),
            _ => {
                let known = self.nodes().flat_map(|node| node.label.into_iter().chain([node.id]));
                Err(Error::unknown_node(
                    name,
                    labelled.iter().map(|&node| self.id(node)).collect(),
                    nearest(name, known),
                ))
            }
        }
    }

    /// Sets the nodes that must be connected, each by id or else by label. For names that a person
    /// gave, [`Network::find_nodes`] tells whether they could mean other nodes too.
    ///
    /// # Errors
    /// Those of [`Network::find_node`], or [`Error::InvalidArgument`] for an empty list.
    pub fn set_terminals(
        &mut self,
        terminals: impl IntoIterator<Item: AsRef<str>>,
    ) -> Result<(), Error> {
        let listed = terminals
            .into_iter()
            .map(|name| self.position(name.as_ref()))
            .collect::<Result<Vec<_>, _>>()?;
        if listed.is_empty() {
            return Err(Error::InvalidArgument("a network needs at least one terminal"));
        }
        self.terminals = Terminals::Listed(listed);
        Ok(())
    }

    /// Makes every node a terminal, also those added later.
    pub fn set_all_terminals(&mut self) {
        self.terminals = Terminals::All;
    }

    /// Sets the nodes that supply the network, each by id or else by label. Any that works will do for any
    /// terminal, and all terminals are then targets. With an empty list, the first terminal is the source again.
    ///
    /// # Errors
    /// Those of [`Network::find_node`].
    pub fn set_sources(
        &mut self,
        sources: impl IntoIterator<Item: AsRef<str>>,
    ) -> Result<(), Error> {
        let positions = sources.into_iter().map(|name| self.position(name.as_ref()));
        self.sources = positions.collect::<Result<_, _>>()?;
        self.sources.sort_unstable();
        self.sources.dedup();
        Ok(())
    }

    /// The sources that were set, in the order of the nodes.
    pub fn sources(&self) -> impl ExactSizeIterator<Item = Node> {
        self.sources.iter().map(|&node| self.view(node))
    }

    pub(crate) fn demand(&self) -> Result<Demand, Error> {
        let targets = self.terminal_positions()?;
        let sources = match self.sources[..] {
            [] => Vec::from_iter(targets.first().copied()),
            _ => self.sources.clone(),
        };
        Ok(Demand { sources, targets })
    }

    /// The terminals, in the order given. There is none until they are set.
    pub fn terminals(&self) -> impl ExactSizeIterator<Item = Node> {
        self.terminal_positions().unwrap_or_default().into_iter().map(|node| self.view(node))
    }

    fn terminal_positions(&self) -> Result<Vec<usize>, Error> {
        match &self.terminals {
            Terminals::Unset => Err(Error::InvalidArgument("the network's terminals are not set")),
            Terminals::All => Ok((0..self.nodes.len()).collect()),
            Terminals::Listed(listed) => Ok(listed.clone()),
        }
    }

    pub(crate) fn view(&self, node: usize) -> Node {
        Node { id: self.id(node), label: self.nodes[node].label.clone(), var: self.nodes[node].var }
    }

    /// The nodes, in the order in which they were added.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = Node> {
        (0..self.nodes.len()).map(|node| self.view(node))
    }

    /// The links, in the order in which they were added.
    pub fn links(&self) -> impl ExactSizeIterator<Item = Link> {
        self.links.iter().map(|&LinkData { ends: [from, to], is_directed, var }| Link {
            from: self.id(from),
            to: self.id(to),
            is_directed,
            var,
        })
    }

    /// Whether any link works one way only.
    pub fn has_directed_link(&self) -> bool {
        self.links.iter().any(|link| link.is_directed)
    }

    /// The variables' names.
    pub fn names(&self) -> &Names {
        &self.names
    }

    /// The probability that each link, and each node that can fail, works.
    pub fn probabilities(&self) -> &Probabilities {
        &self.probabilities
    }

    /// The same, to change them or to set a default for the links.
    pub fn probabilities_mut(&mut self) -> &mut Probabilities {
        &mut self.probabilities
    }

    /// Changes the probability of the variable with this name, to an `f64` or a [`Probability`].
    ///
    /// # Errors
    /// [`Error::InvalidProbability`] or [`Error::UnknownVariable`].
    pub fn set_probability(
        &mut self,
        name: &str,
        probability: impl TryInto<Probability, Error: Into<Error>>,
    ) -> Result<(), Error> {
        self.probabilities
            .set(self.names.require(name)?, probability.try_into().map_err(Into::into)?);
        Ok(())
    }

    /// About how much memory the network takes, in bytes.
    pub fn memory_size(&self) -> usize {
        self.ids.memory_size()
            + 2 * self.names.memory_size()
            + 40 * self.nodes.len()
            + 96 * self.links.len()
    }

    /// The probability that a part works, once all are [known](Network::require_probabilities).
    pub(crate) fn chance(&self, part: Part) -> PreciseProbability {
        let known = |var| self.probabilities.get(var).unwrap_or(Probability::ZERO);
        part.map_or(Probability::ONE, known).into()
    }

    /// A missing probability is an error at any budget, and even where it cannot matter.
    pub(crate) fn require_probabilities(&self) -> Result<(), Error> {
        if !self.probabilities.exclusion().is_empty() {
            return Err(sop_core::support::exclusion::Exclusion::REFUSAL);
        }
        let missing =
            (0..self.names.len()).map(var_at).find(|&var| self.probabilities.get(var).is_none());
        missing.map_or(Ok(()), |var| {
            Err(Error::missing_probability(&self.names.name(var).unwrap_or_default()))
        })
    }
}
