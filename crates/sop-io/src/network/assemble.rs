//! Joining network files and tables into one network.

use std::collections::{HashMap, HashSet};

use sop_core::{Law, Meter, Probability, Var};
use sop_net::{
    Network,
    support::{Directory, Part},
};

use super::{ListedLink, Listing, NO_GROUPS, identities};
use crate::{
    ReadError, Warning,
    error::{Fault, Place, and_others, quoted},
    sheet::table::{Table, other_law},
    source::Sense,
};

/// How the reader is set.
pub(crate) struct Rules {
    pub(crate) is_directed: bool,
    pub(crate) default: Option<Probability>,
    pub(crate) allows_missing: bool,
}

/// A link with its file, and its ends as the network knows them.
struct Placed<'a> {
    link: &'a ListedLink,
    listing: &'a Listing,
    ends: [&'a str; 2],
}

impl Placed<'_> {
    fn error(&self, fault: Fault) -> ReadError {
        Fault { line: Some(self.link.facts.line), ..fault }.in_file(&self.listing.file)
    }
}

/// See [`Reader`](crate::Reader) for the rules.
pub(crate) fn assemble(
    listings: &[Listing],
    tables: &[Table],
    rules: &Rules,
    meter: &mut Meter,
) -> Result<(Network, Vec<Warning>), ReadError> {
    let mut network = Network::new();
    let mut warnings = Vec::new();
    let mut links = Vec::new();
    for (listing, renamed) in listings.iter().zip(identities::renamed(listings)?) {
        let Listing { file, nodes, .. } = listing;
        warnings.extend(listing.warnings.iter().map(|(line, message)| Warning {
            place: Place { file: file.clone(), line: Some(*line) },
            message: message.clone(),
        }));
        let known_as = |own| renamed.get(own).copied().unwrap_or(own);
        for (id, facts) in nodes {
            let id = known_as(id);
            let mut add = || {
                meter.tick(16)?;
                network.add_node(id, facts.name.as_deref()).map_err(Fault::whole)?;
                facts.works.map_or(Ok(()), |works| {
                    weigh_node(&mut network, id, (works, None), false).map(drop)
                })
            };
            add().map_err(|fault| Fault { line: Some(facts.line), ..fault }.in_file(file))?;
        }
        links.extend(listing.links.iter().map(|link| Placed {
            link,
            listing,
            ends: link.ends.each_ref().map(|end| known_as(end)),
        }));
    }
    let names = link_names(&links, &network, rules, &mut warnings)?;
    let mut variables = Vec::new();
    for (placed, name) in links.iter().zip(names) {
        meter.tick(32).map_err(|stop| Fault::from(stop).in_file(&placed.listing.file))?;
        let is_directed = placed.link.is_directed.unwrap_or(rules.is_directed);
        let var = network
            .declare_link(placed.ends[0], placed.ends[1], is_directed, name.as_deref())
            .map_err(|error| placed.error(Fault::whole(error)))?;
        placed
            .link
            .facts
            .works
            .into_iter()
            .for_each(|works| network.probabilities_mut().set(var, works));
        if let Some((law, hours)) = placed.link.facts.law {
            let set = network.probabilities_mut().set_law(var.negative(), law, hours);
            set.map_err(|error| placed.error(Fault::whole(error)))?;
        }
        variables.push(var);
    }
    for table in tables {
        warnings.extend(apply(table, &mut network, meter)?);
    }
    rules.default.into_iter().for_each(|default| network.probabilities_mut().set_default(default));
    let lacks = |&(&var, _): &(&Var, _)| {
        !rules.allows_missing && network.probabilities().get(var).is_none()
    };
    let missing: Vec<_> = variables.iter().zip(&links).filter(lacks).collect();
    if let Some(&(&var, placed)) = missing.first() {
        let name = and_others(&network.names().name(var).unwrap_or_default(), missing.len());
        return Err(
            placed.error(Fault::whole(format!("the probability is missing for the link {name}")))
        );
    }
    Ok((network, warnings))
}

/// The links' own names. One that several links have, or a node too, gets `:1`, `:2` and so on.
fn link_names(
    links: &[Placed<'_>],
    network: &Network,
    rules: &Rules,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<Option<String>>, ReadError> {
    let mut namesakes = HashMap::<&str, Vec<&Placed<'_>>>::new();
    for placed in links {
        placed
            .link
            .facts
            .name
            .iter()
            .for_each(|name| namesakes.entry(name).or_default().push(placed));
    }
    let mut counts = HashMap::<&str, usize>::new();
    let mut seen = HashMap::new();
    let mut first_shared = None;
    let mut names = Vec::new();
    for placed in links {
        let Some(name) = placed.link.facts.name.as_deref() else {
            names.push(None);
            continue;
        };
        if namesakes[name].len() == 1 && network.names().find(name).is_none() {
            names.push(Some(name.to_owned()));
            continue;
        }
        let mut ends = placed.ends;
        if !placed.link.is_directed.unwrap_or(rules.is_directed) {
            ends.sort_unstable();
        }
        // Within one graph each edge is a link of its own, but a row or a file may repeat one.
        if let Some(first) = seen.insert((name, ends), placed.listing)
            && (placed.listing.has_rows || !std::ptr::eq(first, placed.listing))
        {
            let cause = format!(
                "the link {} is listed twice between the same nodes; remove one, or name them apart if they are parallel",
                quoted(name)
            );
            return Err(placed.error(Fault::whole(cause)));
        }
        first_shared.get_or_insert((name, placed));
        let count = counts.entry(name).or_default();
        let mut numbered = std::iter::repeat_with(|| {
            *count += 1;
            format!("{name}:{count}")
        });
        names.push(numbered.find(|own| !namesakes.contains_key(&**own)));
    }
    warnings.extend(first_shared.map(|(name, placed)| Warning {
        place: Place { file: placed.listing.file.clone(), line: Some(placed.link.facts.line) },
        message: format!(
            "several parts have the name {}; each fails by itself, and the links are numbered as in {}",
            and_others(name, counts.len()),
            quoted(&format!("{name}:1"))
        ),
    }));
    Ok(names)
}

fn apply(
    table: &Table,
    network: &mut Network,
    meter: &mut Meter,
) -> Result<Option<Warning>, ReadError> {
    let directory = Directory::new(network, true);
    let matches = table.matches(|name| directory.knows(name))?;
    let names: Vec<&str> = matches.known.iter().map(|entry| entry.name).collect();
    let mut rows = Vec::new();
    for (entry, part) in matches.known.iter().zip(directory.resolve(&names)) {
        let target = match part.map_err(|error| table.error(entry, error))? {
            Some(Part::Link(var)) => Target::Link(var),
            Some(Part::Node(_)) if table.may_be_power => {
                let cause = "a node's `P` or `Q` may be its power; if it is a probability, say so with --probability-column";
                return Err(table.error(entry, cause));
            }
            Some(Part::Node(node)) => Target::Node(directory.node(node).id),
            None => continue,
        };
        rows.push((entry, target));
    }
    let warning = matches.warning("link or node", directory.names().into_iter());
    let mut weighed = HashSet::new();
    for (entry, target) in rows {
        meter.tick(16).map_err(|stop| Fault::from(stop).in_file(&table.file))?;
        if !entry.group.is_empty() {
            return Err(table.error(entry, NO_GROUPS));
        }
        let works = (table.probability(entry, Some(Sense::Working))?, entry.law);
        // Two rows of one table must agree, under whichever names they mean the same part.
        let overrides = table.overrides && weighed.insert(target.clone());
        let var = match &target {
            Target::Link(var) => weigh(network, *var, works, overrides),
            Target::Node(id) => weigh_node(network, id, works, overrides),
        }
        .map_err(|fault| Fault { line: Some(entry.line), ..fault }.in_file(&table.file))?;
        table.assign(entry, Some(Sense::Working), var, network.probabilities_mut())?;
    }
    Ok(warning)
}

/// What a row of a table names.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Target {
    Link(Var),
    /// By its id.
    Node(String),
}

fn weigh_node(
    network: &mut Network,
    id: &str,
    works: (Probability, Option<Law>),
    overrides: bool,
) -> Result<Var, Fault> {
    match network.find_node(id).map_err(Fault::whole)?.var {
        Some(var) => weigh(network, var, works, overrides),
        None => network.set_node_probability(id, works.0).map_err(Fault::whole),
    }
}

fn weigh(
    network: &mut Network,
    var: Var,
    (works, law): (Probability, Option<Law>),
    overrides: bool,
) -> Result<Var, Fault> {
    let first = network.probabilities().get(var).filter(|_| !overrides);
    let name = || network.names().name(var).unwrap_or_default();
    if first.is_some() && network.probabilities().laws().get(&var).map(|own| own.law) != law {
        return Err(Fault::whole(other_law(&name())));
    } else if let Some(first) = first.filter(|&first| first != works) {
        let name = quoted(&name());
        return Err(Fault::whole(format!(
            "{name} has probability {works} here, but {first} before; to replace that, pass a table as an override"
        )));
    }
    network.probabilities_mut().set(var, works);
    Ok(var)
}
