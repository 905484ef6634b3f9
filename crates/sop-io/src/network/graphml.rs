//! GraphML. Nested graphs, hyperedges and graphs kept elsewhere are refused.

use std::collections::BTreeMap;

use sop_core::Meter;

use super::{Facts, Listing, truth};
use crate::{
    ReadError,
    error::quoted,
    xml::{self, Element},
};

/// The declared attributes, by their ids.
struct Keys<'a> {
    declared: BTreeMap<&'a str, Element<'a>>,
    /// Those with a default that bears on the network.
    defaults: Vec<(Element<'a>, Element<'a>)>,
}

pub(crate) fn parse(
    text: &str,
    deepest: usize,
    listing: &mut Listing,
    meter: &mut Meter,
) -> Result<(), ReadError> {
    let files = [listing.file.clone()];
    let (nodes, _lease) = xml::parse(text, 0, xml::Text::Anywhere, deepest, meter)
        .map_err(|fault| fault.in_file(&files[0]))?;
    let root = Element::root(&nodes, &files);
    if root.name() != "graphml" {
        return Err(root.misplaced("`<graphml>`"));
    }
    let (mut keys, mut graphs) =
        (Keys { declared: BTreeMap::new(), defaults: Vec::new() }, Vec::new());
    for child in root.children() {
        match child.name() {
            "key" => keys.declare(child)?,
            "graph" => graphs.push(child),
            "desc" | "data" => {}
            _ => return Err(child.misplaced("`<key>` or `<graph>`")),
        }
    }
    let graph = root.exactly_one(&graphs, "a `<graph>`")?;
    let direction = |element: Element<'_>, name| {
        element
            .attribute(name)
            .map(|text| {
                truth(text, element.place().line as usize).map_err(|fault| element.blame(fault))
            })
            .transpose()
    };
    let is_directed = direction(graph, "edgedefault")?;
    for child in graph.children() {
        match child.name() {
            "node" => {
                listing.nodes.push((child.require("id")?.to_owned(), keys.facts(child, "label")?))
            }
            "edge" => {
                let ends = [child.require("source")?, child.require("target")?].map(String::from);
                listing.links.push((
                    ends,
                    direction(child, "directed")?.or(is_directed),
                    keys.facts(child, "name")?,
                ));
            }
            "desc" | "data" => {}
            _ => return Err(child.misplaced("`<node>` or `<edge>`")),
        }
        listing.account(meter).map_err(|stop| child.blame(stop))?;
    }
    listing.check_nodes().map_err(|fault| root.blame(fault))
}

fn meaning(key: Element<'_>) -> &str {
    key.attribute("attr.name").or(key.attribute("id")).unwrap_or_default()
}

impl<'a> Keys<'a> {
    fn declare(&mut self, key: Element<'a>) -> Result<(), ReadError> {
        if self.declared.insert(key.require("id")?, key).is_some() {
            return Err(
                key.error(format!("the key {} is declared twice", quoted(key.require("id")?)))
            );
        }
        for default in key.children().filter(|child| child.name() == "default") {
            let mut facts = Facts::default();
            facts
                .note(meaning(key), default.text(), default.place().line as usize)
                .map_err(|fault| default.blame(fault))?;
            self.defaults.extend(facts.works.map(|_| (key, default)));
        }
        Ok(())
    }

    /// What the data of a node or an edge say. `naming` is the attribute that names it.
    fn facts(&self, item: Element<'_>, naming: &str) -> Result<Facts, ReadError> {
        let mut facts = Facts::new(item.place().line as usize, None, None);
        let note = |facts: &mut Facts, key, value: Element<'_>| {
            facts
                .note(meaning(key), value.text(), value.place().line as usize)
                .map_err(|fault| value.blame(fault))
        };
        for child in item.children().filter(|child| !matches!(child.name(), "desc" | "port")) {
            if child.name() != "data" {
                return Err(child.misplaced("`<data>`"));
            }
            let id = child.require("key")?;
            let key = *self
                .declared
                .get(id)
                .ok_or_else(|| child.error(format!("the key {} is not declared", quoted(id))))?;
            if meaning(key) == naming || meaning(key) == "name" && facts.name.is_none() {
                facts.name = Some(child.text().to_owned()).filter(|name| !name.is_empty());
            }
            note(&mut facts, key, child)?;
        }
        if facts.works.is_none() {
            let applies = |key: Element<'_>| {
                key.attribute("for").is_none_or(|kind| kind == "all" || kind == item.name())
            };
            self.defaults
                .iter()
                .filter(|(key, _)| applies(*key))
                .try_for_each(|&(key, default)| note(&mut facts, key, default))?;
        }
        Ok(facts)
    }
}
