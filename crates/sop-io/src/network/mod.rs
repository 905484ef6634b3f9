//! Networks: what a file lists, and how several files and tables make one.

pub(crate) mod edge_list;
pub(crate) mod gml;
pub(crate) mod graphml;
pub(crate) mod write;

use std::collections::HashMap;

use sop_core::{Lease, Meter, Probability, Stop, Var};
use sop_net::Network;

use crate::{
    Format, ReadError, Warning,
    assemble::{Input, Strangers, and_others},
    error::{Fault, Place, quoted},
    sheet::headings::{Column, column_of},
    source::probability,
};

/// A node or a link with its strings, here and in the network.
const BYTES_PER_ITEM: usize = 500;

/// What is said of a node or a link, besides where it is.
#[derive(Clone, Debug, Default)]
pub(crate) struct Facts {
    pub(crate) line: usize,
    /// A node's label, or a link's name.
    pub(crate) name: Option<String>,
    pub(crate) works: Option<Probability>,
    /// An attribute that may have been meant for a probability.
    unread: Option<String>,
}

/// The content of one file.
#[derive(Debug)]
pub(crate) struct Listing {
    pub(crate) file: String,
    pub(crate) nodes: Vec<(String, Facts)>,
    /// The ends, and whether the link is directed, if the file says.
    pub(crate) links: Vec<([String; 2], Option<bool>, Facts)>,
    pub(crate) warnings: Vec<(usize, String)>,
    lease: Lease,
}

impl Facts {
    pub(crate) fn new(line: usize, name: Option<String>, works: Option<Probability>) -> Self {
        Self { line, name, works, unread: None }
    }

    /// Takes in an attribute if it is a probability.
    pub(crate) fn note(&mut self, key: &str, value: &str, line: usize) -> Result<(), Fault> {
        let in_percent = key.contains('%') && !value.ends_with('%');
        let given = || probability(&format!("{value}{}", if in_percent { "%" } else { "" }), line);
        let works = match column_of(key) {
            _ if value.is_empty() => return Ok(()),
            Column::Probability | Column::Success => given()?,
            Column::Failure => !given()?,
            column => {
                let hints = column == Column::Value
                    || ["prob", "reliab", "avail", "fail"]
                        .iter()
                        .any(|part| key.to_lowercase().contains(part));
                self.unread =
                    self.unread.take().or((hints && given().is_ok()).then(|| key.to_owned()));
                return Ok(());
            }
        };
        match self.works.replace(works) {
            Some(first) if first != works => Err(Fault::at(
                line,
                format!("{} contradicts the probability {first} given before", quoted(key)),
            )),
            _ => Ok(()),
        }
    }
}

/// The truth value that a cell or an attribute spells.
pub(crate) fn truth(text: &str, line: usize) -> Result<bool, Fault> {
    match &*text.to_ascii_lowercase() {
        "1" | "true" | "yes" | "directed" => Ok(true),
        "0" | "false" | "no" | "undirected" => Ok(false),
        _ => Err(Fault::at(
            line,
            format!("expected `true` or `false` for the direction, not {}", quoted(text)),
        )),
    }
}

impl Listing {
    pub(crate) fn new(file: &str, meter: &Meter) -> Self {
        Self {
            file: file.to_owned(),
            nodes: Vec::new(),
            links: Vec::new(),
            warnings: Vec::new(),
            lease: meter.empty_lease(),
        }
    }

    pub(crate) fn account(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        meter.tick(32)?;
        self.lease.resize(BYTES_PER_ITEM * (self.nodes.len() + self.links.len()))
    }

    /// For the formats that declare their nodes: each once, and all that links use.
    pub(crate) fn check_nodes(&mut self) -> Result<(), Fault> {
        let mut facts = self
            .nodes
            .iter()
            .map(|node| &node.1)
            .chain(self.links.iter().map(|link| &link.2))
            .filter(|facts| facts.works.is_none());
        let unread = facts.find_map(|facts| Some((facts.line, quoted(facts.unread.as_ref()?))));
        self.warnings.extend(unread.map(|(line, key)| (line, format!("the attribute {key} is not read; name it `reliability` or `unreliability` if it is one"))));
        let mut lines = HashMap::new();
        for (id, facts) in &self.nodes {
            if let Some(first) = lines.insert(id, facts.line) {
                return Err(Fault::at(
                    facts.line,
                    format!("the node {} is already declared on line {first}", quoted(id)),
                ));
            }
        }
        let mut ends =
            self.links.iter().flat_map(|(ends, _, facts)| ends.iter().map(|end| (end, facts.line)));
        match ends.find(|(end, _)| !lines.contains_key(end)) {
            Some((end, line)) => Err(Fault::at(
                line,
                format!("the link ends at {}, which is no node's id", quoted(end)),
            )),
            None if self.nodes.is_empty() => Err(Fault::whole("the network has no node")),
            None => Ok(()),
        }
    }
}

/// How the reader is set.
pub(crate) struct Rules {
    pub(crate) is_directed: bool,
    pub(crate) default: Option<Probability>,
    pub(crate) allows_missing: bool,
}

/// See [`Reader`](crate::Reader) for the rules.
pub(crate) fn assemble(
    listings: &[Listing],
    mut tables: Vec<Input>,
    rules: &Rules,
    meter: &mut Meter,
) -> Result<(Network, Vec<Warning>), ReadError> {
    if let Some(other) = tables.iter().find(|input| input.format != Format::Table) {
        return Err(
            Fault::whole("a list of products cannot be joined with a network").in_file(&other.file)
        );
    }
    let (mut network, mut warnings, mut links) = (Network::new(), Vec::new(), Vec::new());
    for Listing { file, nodes, warnings: own, .. } in listings {
        warnings.extend(own.iter().map(|(line, message)| Warning {
            place: Place { file: file.clone(), line: Some(*line) },
            message: message.clone(),
        }));
        for (id, facts) in nodes {
            let mut add = || {
                meter.tick(16)?;
                network.add_node(id, facts.name.as_deref()).map_err(Fault::whole)?;
                facts.works.map_or(Ok(()), |works| weigh_node(&mut network, id, works, false))
            };
            add().map_err(|fault| Fault { line: Some(facts.line), ..fault }.in_file(file))?;
        }
    }
    for Listing { file, links: own, .. } in listings {
        for ([from, to], is_directed, facts) in own {
            meter.tick(32).map_err(|stop| Fault::from(stop).in_file(file))?;
            let declared = network.declare_link(
                from,
                to,
                is_directed.unwrap_or(rules.is_directed),
                facts.name.as_deref(),
            );
            let var = declared.map_err(|error| Fault::at(facts.line, error).in_file(file))?;
            facts.works.into_iter().for_each(|works| network.probabilities_mut().set(var, works));
            links.push((var, file, facts.line));
        }
    }
    tables.sort_by_key(|table| table.overrides);
    for table in &tables {
        warnings
            .extend(apply(table, &mut network, meter).map_err(|fault| fault.in_file(&table.file))?);
    }
    rules.default.into_iter().for_each(|default| network.probabilities_mut().set_default(default));
    links.retain(|&(var, ..)| network.probabilities().get(var).is_none() && !rules.allows_missing);
    if let Some(&(var, file, line)) = links.first() {
        let name = and_others(&network.names().name(var).unwrap_or_default(), links.len());
        return Err(Fault::at(line, format!("the probability is missing for the link {name}"))
            .in_file(file));
    }
    Ok((network, warnings))
}

fn apply(
    table: &Input,
    network: &mut Network,
    meter: &mut Meter,
) -> Result<Option<Warning>, Fault> {
    let mut strangers = Strangers::default();
    let has_plain_name = |link: &sop_net::Link| {
        !link.is_directed
            && network.names().find(&format!("{}-{}", link.from, link.to)) == Some(link.var)
    };
    let reversed: HashMap<String, Var> = network
        .links()
        .filter(has_plain_name)
        .map(|link| (format!("{}-{}", link.to, link.from), link.var))
        .collect();
    for (&own, &(given, line)) in &table.source.weights {
        meter.tick(16)?;
        let name = table.source.names.name(own).unwrap_or_default();
        let works = if table.source.is_of_failures { !given } else { given };
        let weighed = match network.names().find(&name).or_else(|| reversed.get(&*name).copied()) {
            Some(var) => weigh(network, var, works, table.overrides),
            None if network.has_node(&name) => weigh_node(network, &name, works, table.overrides),
            None => {
                strangers.push(line, &name);
                continue;
            }
        };
        weighed.map_err(|fault| Fault { line: Some(line), ..fault })?;
    }
    let known = network
        .names()
        .iter()
        .map(String::from)
        .chain(network.nodes().flat_map(|node| node.label.into_iter().chain([node.id])));
    Ok(strangers.warning(table, "link or node", known))
}

fn weigh_node(
    network: &mut Network,
    id: &str,
    works: Probability,
    overrides: bool,
) -> Result<(), Fault> {
    match network.find_node(id).map_err(Fault::whole)?.var {
        Some(var) => weigh(network, var, works, overrides),
        None => network.set_node_probability(id, works).map(drop).map_err(Fault::whole),
    }
}

fn weigh(
    network: &mut Network,
    var: Var,
    works: Probability,
    overrides: bool,
) -> Result<(), Fault> {
    if let Some(first) =
        network.probabilities().get(var).filter(|&first| first != works && !overrides)
    {
        let name = quoted(&network.names().name(var).unwrap_or_default());
        return Err(Fault::whole(format!(
            "{name} has probability {works} here, but {first} before; to replace that, pass a table as an override"
        )));
    }
    network.probabilities_mut().set(var, works);
    Ok(())
}
