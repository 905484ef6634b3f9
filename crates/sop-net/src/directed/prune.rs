//! Keeping only the ways that a simple path from the source to a target can take.
//!
//! A way is of no use if some node lies both on every path to its start and on every path from its end. Without
//! such ways, a node that all paths pass is a cut vertex, and the network splits there.

use sop_core::{Meter, Stop};

use super::dominators::Dominators;
use crate::{
    blocks,
    graph::{Graph, Link},
};

/// The blocks between the source and the targets, or `None` if one of those cannot be reached. That the new
/// terminals work is added to `needed`. Blocks without a directed link are left as they are.
pub(crate) fn blocks<E: Copy>(
    graph: Graph<E>,
    needed: &mut Vec<E>,
    meter: &mut Meter,
) -> Result<Option<Vec<Graph<E>>>, Stop> {
    meter.enter("pruning the network");
    let _lease = meter.lease(256 * (graph.links.len() + graph.roles.len()))?;
    let mut pending = vec![graph];
    let mut done = Vec::new();
    while let Some(graph) = pending.pop() {
        let Some(parts) = blocks::split(&graph, true, needed, meter)? else { return Ok(None) };
        for mut part in parts {
            let ways = part.ways().count();
            if let Some(source) = part.source {
                let Some(links) = useful_links(&part, source, meter)? else { return Ok(None) };
                part.links = links;
            }
            if part.ways().count() < ways { &mut pending } else { &mut done }.push(part);
        }
    }
    Ok(Some(done))
}

/// A link of which only one way is useful gets that direction.
fn useful_links<E: Copy>(
    graph: &Graph<E>,
    source: usize,
    meter: &mut Meter,
) -> Result<Option<Vec<Link<E>>>, Stop> {
    // All targets lead to one more node.
    let sink = graph.roles.len();
    let mut targets = (0..sink).filter(|&node| node != source && graph.roles[node].is_terminal());
    let ways = graph.ways().chain(targets.clone().map(|target| (target, sink)));
    let forward = Dominators::new(source, sink + 1, ways.clone(), meter)?;
    if !targets.all(|target| forward.reaches(target)) {
        return Ok(None);
    }
    let backward = Dominators::new(sink, sink + 1, ways.map(|(from, to)| (to, from)), meter)?;
    // For each node, the last that lies on every path to it and to the sink too.
    let mut gateways = vec![source; sink + 1];
    for &node in &forward.order[1..] {
        let is_gateway = forward.dominates(node, sink);
        gateways[node] = if is_gateway { node } else { gateways[forward.parents[node]] };
    }
    let is_useful = |[from, to]: [usize; 2]| {
        let is_passed_twice = |node| forward.dominates(node, from) && backward.dominates(node, to);
        forward.reaches(from)
            && backward.reaches(to)
            && ![from, to, gateways[from]].into_iter().any(is_passed_twice)
    };
    let useful = |&link: &Link<E>| {
        let back = [link.ends[1], link.ends[0]];
        match (is_useful(link.ends), !link.is_directed && is_useful(back)) {
            (true, true) => Some(link),
            (true, false) => Some(Link { is_directed: true, ..link }),
            (false, true) => Some(Link { ends: back, is_directed: true, ..link }),
            (false, false) => None,
        }
    };
    Ok(Some(graph.links.iter().filter_map(useful).collect()))
}
