//! Looking up and changing the parts of a network. A change makes the network anew, so one that fails leaves it as it was.

use sop_core::{Error, Probability, Var};

use crate::{Link, Network, Node, network::Terminals};

/// A network as plain lists.
struct Parts {
    /// By position. A node that goes leaves a gap.
    nodes: Vec<Option<Node>>,
    /// Each with its name.
    links: Vec<(Link, String)>,
}

impl Network {
    /// The link whose variable has this name.
    ///
    /// # Errors
    /// [`Error::UnknownVariable`].
    pub fn find_link(&self, name: &str) -> Result<Link, Error> {
        let var = self.names().require(name)?;
        self.links().find(|link| link.var == var).ok_or_else(|| Error::unknown_variable(name))
    }

    /// The links that begin or end at a node.
    ///
    /// # Errors
    /// Those of [`Network::find_node`].
    pub fn links_at(&self, node: &str) -> Result<Vec<Link>, Error> {
        let node = self.position(node)?;
        let all = self.links().zip(&self.links);
        Ok(all.filter(|(_, own)| own.ends.contains(&node)).map(|(link, _)| link).collect())
    }

    /// Takes out a link. The variables after its own move up by one, so look them up by name again.
    ///
    /// ```
    /// let mut network = sop_net::Network::new();
    /// network.add_link("s", "t", 0.9)?;
    /// network.add_link("s", "m", 0.8)?;
    /// network.add_link("m", "t", 0.7)?;
    ///
    /// network.remove_link("s-t")?;
    /// network.rename_node("m", "hub")?;
    /// assert_eq!(network.links_at("hub")?.len(), 2);
    /// assert_eq!(network.find_link("m-t")?.from, "hub");
    /// # Ok::<(), sop_core::Error>(())
    /// ```
    ///
    /// # Errors
    /// Those of [`Network::find_link`].
    pub fn remove_link(&mut self, name: &str) -> Result<(), Error> {
        let var = self.find_link(name)?.var;
        self.change(|parts| parts.links.retain(|(link, _)| link.var != var))
    }

    /// Takes out a node with its links. Later variables move up.
    ///
    /// # Errors
    /// Those of [`Network::find_node`], or [`Error::InvalidArgument`] for a source or a listed terminal.
    pub fn remove_node(&mut self, name: &str) -> Result<(), Error> {
        let node = self.position(name)?;
        if self.sources.contains(&node)
            || matches!(&self.terminals, Terminals::Listed(own) if own.contains(&node))
        {
            return Err(Error::InvalidArgument(
                "a terminal or a source cannot be removed; set others first",
            ));
        }
        let id = self.id(node);
        self.change(|parts| {
            parts.nodes[node] = None;
            parts.links.retain(|(link, _)| link.from != id && link.to != id);
        })
    }

    /// Gives a node another id, and its variable that name. Its links keep theirs.
    ///
    /// # Errors
    /// Those of [`Network::find_node`], or [`Error::DuplicateVariable`] if the id is taken.
    pub fn rename_node(&mut self, name: &str, id: &str) -> Result<(), Error> {
        let node = self.position(name)?;
        let old = self.id(node);
        if old != id && self.nodes().any(|own| own.id == id) {
            return Err(Error::duplicate_variable(id));
        }
        self.change(|parts| {
            let ends = parts.links.iter_mut().flat_map(|(link, _)| [&mut link.from, &mut link.to]);
            let own = parts.nodes[node].iter_mut().map(|own| &mut own.id);
            ends.chain(own).filter(|own| **own == old).for_each(|own| id.clone_into(own));
        })
    }

    /// Gives a link another name.
    ///
    /// # Errors
    /// Those of [`Network::find_link`], or [`Error::DuplicateVariable`] if the name is taken.
    pub fn rename_link(&mut self, name: &str, new_name: &str) -> Result<(), Error> {
        let var = self.find_link(name)?.var;
        self.change(|parts| {
            parts
                .links
                .iter_mut()
                .filter(|own| own.0.var == var)
                .for_each(|own| new_name.clone_into(&mut own.1))
        })
    }

    /// Gives a node another label, or none.
    ///
    /// # Errors
    /// Those of [`Network::find_node`].
    pub fn set_label(&mut self, name: &str, label: Option<&str>) -> Result<(), Error> {
        let node = self.position(name)?;
        self.change(|parts| {
            parts.nodes[node].iter_mut().for_each(|own| own.label = label.map(String::from))
        })
    }

    /// Has a link join two other nodes, which are added if they are new. It keeps its name and its probability. If it
    /// `is_directed`, it works only from `from` to `to`.
    ///
    /// # Errors
    /// Those of [`Network::find_link`].
    pub fn move_link(
        &mut self,
        name: &str,
        from: &str,
        to: &str,
        is_directed: bool,
    ) -> Result<(), Error> {
        let moved = Link {
            from: from.to_owned(),
            to: to.to_owned(),
            is_directed,
            var: self.find_link(name)?.var,
        };
        self.change(|parts| {
            parts
                .links
                .iter_mut()
                .filter(|own| own.0.var == moved.var)
                .for_each(|own| own.0 = moved.clone())
        })
    }

    fn change(&mut self, change: impl FnOnce(&mut Parts)) -> Result<(), Error> {
        let named = |link: Link| {
            let name = self.names().name(link.var).unwrap_or_default().into_owned();
            (link, name)
        };
        let mut parts = Parts {
            nodes: self.nodes().map(Some).collect(),
            links: self.links().map(named).collect(),
        };
        change(&mut parts);

        let mut changed = Self::new();
        parts
            .nodes
            .iter()
            .flatten()
            .try_for_each(|node| changed.add_node(&node.id, node.label.as_deref()))?;
        let links = parts.links.iter().map(|own| (own.0.var, Ok(own)));
        let nodes = parts.nodes.iter().flatten().filter_map(|node| Some((node.var?, Err(node))));
        let mut variables: Vec<(Var, Result<_, &Node>)> = links.chain(nodes).collect();
        variables.sort_by_key(|&(var, _)| var);
        for (_, part) in &variables {
            match part {
                Ok((link, name)) => {
                    changed.declare_link(&link.from, &link.to, link.is_directed, Some(name))
                }
                Err(node) => changed.set_node_probability(&node.id, Probability::ONE),
            }?;
        }
        let kept: Vec<Var> = variables.into_iter().map(|(var, _)| var).collect();
        *changed.probabilities_mut() = self.probabilities().of_only(&kept)?;

        // Only a node that goes changes the positions, and that is no terminal.
        let moved = |&node: &usize| parts.nodes[..node].iter().flatten().count();
        changed.sources = self.sources.iter().map(moved).collect();
        changed.terminals = match &self.terminals {
            Terminals::Listed(listed) => Terminals::Listed(listed.iter().map(moved).collect()),
            other => other.clone(),
        };
        *self = changed;
        Ok(())
    }
}
