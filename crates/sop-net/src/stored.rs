//! The form in which serde holds a network. It is a stored format: fields may be added, and none may change.

use serde::{Deserialize, Deserializer, Serialize, Serializer, de::Error as _};
use sop_core::{Error, Probabilities, Probability};

use crate::{Network, network::Terminals};

#[derive(Serialize, Deserialize)]
struct Form {
    /// Ids and labels.
    nodes: Vec<(String, Option<String>)>,
    /// In the order of their variables.
    parts: Vec<Part>,
    probabilities: Probabilities,
    terminals: Option<Wanted>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Part {
    Link { from: String, to: String, directed: bool, name: String },
    Node(String),
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Wanted {
    All,
    Listed(Vec<String>),
    /// A variant, since a further field would break formats that go by position. No `terminals` stands for all.
    Supplied {
        sources: Vec<String>,
        terminals: Option<Vec<String>>,
    },
}

impl Serialize for Network {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let name = |var| self.names().name(var).unwrap_or_default().into_owned();
        let links = self.links().map(|link| {
            (
                link.var,
                Part::Link {
                    from: link.from,
                    to: link.to,
                    directed: link.is_directed,
                    name: name(link.var),
                },
            )
        });
        let mut parts: Vec<_> = links
            .chain(self.nodes().filter_map(|node| Some((node.var?, Part::Node(node.id)))))
            .collect();
        parts.sort_by_key(|&(var, _)| var);
        let ids = |nodes: &[usize]| nodes.iter().map(|&node| self.id(node)).collect::<Vec<_>>();
        let supplied =
            |terminals| Some(Wanted::Supplied { sources: ids(&self.sources), terminals });
        let terminals = match (&self.terminals, self.sources.is_empty()) {
            (Terminals::Unset, true) => None,
            (Terminals::All, true) => Some(Wanted::All),
            (Terminals::Listed(listed), true) => Some(Wanted::Listed(ids(listed))),
            (Terminals::Unset, false) => supplied(Some(Vec::new())),
            (Terminals::All, false) => supplied(None),
            (Terminals::Listed(listed), false) => supplied(Some(ids(listed))),
        };
        let (nodes, parts) = (
            self.nodes().map(|node| (node.id, node.label)).collect(),
            parts.into_iter().map(|(_, part)| part).collect(),
        );
        Form { nodes, parts, probabilities: self.probabilities().clone(), terminals }
            .serialize(serializer)
    }
}

fn restored(form: Form) -> Result<Network, Error> {
    let mut network = Network::new();
    form.nodes.iter().try_for_each(|(id, label)| network.add_node(id, label.as_deref()))?;
    for part in &form.parts {
        match part {
            Part::Link { from, to, directed, name } => {
                network.declare_link(from, to, *directed, Some(name))
            }
            Part::Node(id) => network.set_node_probability(id, Probability::ONE),
        }?;
    }
    *network.probabilities_mut() = form.probabilities;
    match form.terminals {
        Some(Wanted::Listed(listed)) => network.set_terminals(listed)?,
        Some(Wanted::All) => network.set_all_terminals(),
        Some(Wanted::Supplied { sources, terminals }) => {
            network.set_sources(sources)?;
            match terminals {
                None => network.set_all_terminals(),
                Some(listed) if listed.is_empty() => {}
                Some(listed) => network.set_terminals(listed)?,
            }
        }
        None => {}
    }
    Ok(network)
}

impl<'de> Deserialize<'de> for Network {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        restored(Form::deserialize(deserializer)?).map_err(D::Error::custom)
    }
}
