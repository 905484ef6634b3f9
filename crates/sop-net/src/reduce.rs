//! Shrinking a network without changing its reliability. Backbones are mostly chains and rings, so
//! this often leaves a third of the links, in several independent blocks.

use std::collections::BTreeMap;

use sop_core::{Meter, Stop};

use crate::{
    blocks, directed,
    graph::{Events, Graph, Link, Role},
};

/// A network works if all of `needed` occur and every block connects its terminals. All of these are
/// independent of each other.
pub(crate) struct Reduced<E> {
    pub(crate) needed: Vec<E>,
    pub(crate) blocks: Vec<Graph<E>>,
}

/// `None` if the terminals cannot be connected. Without `reduces`, there is at most one block.
pub(crate) fn reduced<A: Events>(
    mut graph: Graph<A::Event>,
    reduces: bool,
    events: &mut A,
    meter: &mut Meter,
) -> Result<Option<Reduced<A::Event>>, Stop> {
    meter.enter("reducing the network");
    let _lease = meter.lease(512 * graph.links.len() + 256 * graph.roles.len())?;
    let is_dead =
        |node: usize| matches!(graph.roles[node], Role::Fallible(works) if A::is_impossible(works));
    graph
        .links
        .retain(|link| !(A::is_impossible(link.works) || link.ends.into_iter().any(is_dead)));
    graph = graph.without_needless_source();
    let mut needed = Vec::new();
    let (mut pending, mut done) = (vec![graph], Vec::new());
    while let Some(graph) = pending.pop() {
        let graph = match graph.source {
            _ if !reduces => graph,
            None => locally(graph, &mut needed, events, meter)?,
            Some(_) => directed::in_series_and_parallel(graph, events, meter)?,
        };
        let link_count = graph.links.len();
        let Some(parts) = blocks::split(&graph, reduces, &mut needed, meter)? else {
            return Ok(None);
        };
        // A part has new terminals or fewer links than the whole, so more may reduce in it.
        let is_final = !reduces || matches!(&parts[..], [only] if only.links.len() == link_count);
        if is_final { &mut done } else { &mut pending }.extend(parts);
    }
    Ok(Some(Reduced { needed, blocks: done }))
}

/// Parallel, series, degree-1 and degree-2 reductions of an undirected graph, until none applies.
fn locally<A: Events>(
    graph: Graph<A::Event>,
    needed: &mut Vec<A::Event>,
    events: &mut A,
    meter: &mut Meter,
) -> Result<Graph<A::Event>, Stop> {
    let mut terminal_count = graph.terminal_count();
    let Graph { mut roles, links, .. } = graph;
    // Each link also has the position of the first that it was made from, which keeps their order.
    let mut neighbours = vec![BTreeMap::<usize, (usize, A::Event)>::new(); roles.len()];
    let join = |neighbours: &mut [BTreeMap<_, _>],
                [a, b]: [usize; 2],
                (position, works),
                events: &mut A| {
        let link =
            neighbours[a].get(&b).map_or((position, works), |&(first, other): &(usize, _)| {
                (first.min(position), events.or(other, works))
            });
        neighbours[a].insert(b, link);
        neighbours[b].insert(a, link);
    };
    for (position, Link { ends, works, .. }) in links.into_iter().enumerate() {
        meter.tick(16)?;
        join(&mut neighbours, ends, (position, works), events);
    }
    let mut pending: Vec<usize> = (0..roles.len()).rev().collect();
    while let Some(node) = pending.pop().filter(|_| terminal_count > 1) {
        meter.tick(16)?;
        let around: Vec<_> =
            neighbours[node].iter().take(3).map(|(&other, &link)| (other, link)).collect();
        match (roles[node], &around[..]) {
            (Role::Terminal, &[(other, (_, works))]) => {
                needed.push(works);
                terminal_count -= usize::from(roles[other].is_terminal());
                // A new terminal may let its neighbours go by the rule for degree 2.
                if !roles[other].is_terminal() {
                    pending.extend(neighbours[other].keys());
                }
                roles[other].promote(needed);
            }
            (_, [_]) => {}
            (Role::Terminal, &[(a, (position, first)), (b, (_, second))]) => {
                // The node needs one of its links, and joins its neighbours only if it has both.
                let are_terminals = roles[a].is_terminal() && roles[b].is_terminal();
                let Some(both) = A::both_given_either(first, second).filter(|_| are_terminals)
                else {
                    continue;
                };
                needed.push(events.or(first, second));
                terminal_count -= 1;
                join(&mut neighbours, [a, b], (position, both), events);
            }
            (role, &[(a, (position, first)), (b, (_, second))]) => {
                let through = events
                    .and(first, if let Role::Fallible(works) = role { works } else { A::CERTAIN });
                let all = events.and(through, second);
                join(&mut neighbours, [a, b], (position, all), events);
            }
            _ => continue,
        }
        roles[node] = Role::Perfect;
        for other in std::mem::take(&mut neighbours[node]).into_keys() {
            neighbours[other].remove(&node);
            pending.push(other);
        }
    }
    let each = neighbours.iter().enumerate().flat_map(|(a, own)| {
        own.range(a..)
            .map(move |(&b, &(position, works))| (position, Link::undirected([a, b], works)))
    });
    let links = each.collect::<BTreeMap<_, _>>().into_values().collect();
    Ok(Graph { roles, links, source: None })
}
