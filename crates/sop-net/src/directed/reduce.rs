//! Series and parallel reductions that respect directions.

use hashbrown::{HashMap, hash_map::Entry};
use sop_core::{Meter, Stop};

use crate::graph::{Events, Graph, Link, Role};

/// What little is left to reduce costs a decomposition next to nothing.
pub(crate) fn in_series_and_parallel<A: Events>(
    mut graph: Graph<A::Event>,
    events: &mut A,
    meter: &mut Meter,
) -> Result<Graph<A::Event>, Stop> {
    /// Another round follows one that has taken out one in so many links.
    const WORTHWHILE: usize = 32;
    loop {
        let before = graph.links.len();
        graph.links = in_parallel(&graph.links, events, meter)?;
        in_series(&mut graph, events, meter)?;
        if WORTHWHILE * (before - graph.links.len()) <= before {
            return Ok(graph);
        }
    }
}

fn in_parallel<A: Events>(
    links: &[Link<A::Event>],
    events: &mut A,
    meter: &mut Meter,
) -> Result<Vec<Link<A::Event>>, Stop> {
    let mut merged: Vec<Link<A::Event>> = Vec::new();
    let mut positions = HashMap::<_, usize>::new();
    for &link in links {
        meter.tick(2)?;
        let [a, b] = link.ends;
        let ends = if link.is_directed { [a, b] } else { [a.min(b), a.max(b)] };
        match positions.entry((ends, link.is_directed)) {
            Entry::Occupied(first) => {
                let first = &mut merged[*first.get()];
                first.works = events.or(first.works, link.works);
            }
            Entry::Vacant(free) => {
                free.insert(merged.len());
                merged.push(link);
            }
        }
    }
    Ok(merged)
}

/// Takes out each node that has two links and is no terminal.
fn in_series<A: Events>(
    graph: &mut Graph<A::Event>,
    events: &mut A,
    meter: &mut Meter,
) -> Result<(), Stop> {
    let mut around = vec![Vec::new(); graph.roles.len()];
    for (position, link) in graph.links.iter().enumerate() {
        link.ends.iter().for_each(|&end| around[end].push(position));
    }
    let mut links: Vec<_> = graph.links.iter().copied().map(Some).collect();
    for node in 0..around.len() {
        meter.tick(2)?;
        let (&[first, second], false) = (&around[node][..], graph.roles[node].is_terminal()) else {
            continue;
        };
        let (Some(one), Some(other)) = (links[first], links[second]) else { continue };
        let [a, b] = [one, other].map(|link| link.ends[usize::from(link.ends[0] == node)]);
        let leads = |link: Link<_>, from: usize| !link.is_directed || link.ends[0] == from;
        let goes_on = leads(one, a) && leads(other, node);
        let goes_back = leads(other, b) && leads(one, node);
        let mut works = events.and(one.works, other.works);
        if let Role::Fallible(own) = std::mem::replace(&mut graph.roles[node], Role::Perfect) {
            works = events.and(works, own);
        }
        let ends = if goes_on { [a, b] } else { [b, a] };
        let through = Link { ends, is_directed: goes_on != goes_back, works };
        links[first] = (a != b && (goes_on || goes_back)).then_some(through);
        links[second] = None;
        // A node of more links stays in this round, so its list is not needed.
        if let [x, y] = &mut around[b][..] {
            *(if *x == second { x } else { y }) = first;
        }
    }
    graph.links = links.into_iter().flatten().collect();
    Ok(())
}
