//! Networks: what a file lists, and how several files and tables make one.

mod assemble;
mod attributes;
mod choice;
pub(crate) mod edge_list;
pub(crate) mod gml;
pub(crate) mod graphml;
mod identities;
pub(crate) mod write;

use std::collections::HashMap;

pub(crate) use assemble::{Rules, assemble};
use attributes::Attribute;
use sop_core::{Law, Lease, Meter, Probability, Stop};

use crate::error::{Fault, quoted};

/// A node or a link with its strings, here and in the network.
const BYTES_PER_ITEM: usize = 600;
/// Holds a node's own label, where `label` had to be made up or made unique.
const ORIGINAL_LABEL: &str = "original_label";

const NO_GROUPS: &str = "the parts of a network cannot be mutually exclusive";

/// What is said of a node or a link, besides where it is.
#[derive(Clone, Debug, Default)]
pub(crate) struct Facts {
    pub(crate) line: usize,
    /// A node's label, or a link's name.
    pub(crate) name: Option<String>,
    pub(crate) works: Option<Probability>,
    /// The law that has given that, and at which time.
    pub(crate) law: Option<(Law, f64)>,
    /// Those that may bear on the probability, until the whole file is read.
    attributes: Vec<Attribute>,
}

#[derive(Debug)]
pub(crate) struct ListedLink {
    pub(crate) ends: [String; 2],
    /// None if the file does not say.
    pub(crate) is_directed: Option<bool>,
    pub(crate) facts: Facts,
}

/// The content of one file.
#[derive(Debug)]
pub(crate) struct Listing {
    pub(crate) file: String,
    /// An edge list declares only those that it labels.
    pub(crate) nodes: Vec<(String, Facts)>,
    pub(crate) links: Vec<ListedLink>,
    pub(crate) warnings: Vec<(usize, String)>,
    /// The attribute that the caller has named as the probability.
    chosen: Option<String>,
    pub(crate) has_chosen_attribute: bool,
    /// Whether it is an edge list.
    has_rows: bool,
    lease: Lease,
}

impl Facts {
    pub(crate) fn new(line: usize, name: Option<String>, works: Option<Probability>) -> Self {
        Self { line, name, works, law: None, attributes: Vec::new() }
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
    pub(crate) fn new(file: &str, chosen: Option<String>, meter: &Meter) -> Self {
        Self {
            file: file.to_owned(),
            nodes: Vec::new(),
            links: Vec::new(),
            warnings: Vec::new(),
            chosen,
            has_chosen_attribute: false,
            has_rows: false,
            lease: meter.empty_lease(),
        }
    }

    pub(crate) fn account(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        meter.tick(32)?;
        self.lease.resize(BYTES_PER_ITEM * (self.nodes.len() + self.links.len()))
    }

    /// Ends a file that declares its nodes, which must have each once, and all that links use.
    pub(crate) fn finish(&mut self) -> Result<(), Fault> {
        self.read_attributes()?;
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
            self.links.iter().flat_map(|link| link.ends.iter().map(|end| (end, link.facts.line)));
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
