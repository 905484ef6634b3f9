//! Splitting a network at its cut vertices. A block with no terminal beyond it plays no part, and a
//! cut vertex between terminals must be reached, so it is a terminal of each block that it is in,
//! and the source of those beyond it.

use hashbrown::HashMap;
use sop_core::{Meter, Stop, support::collections::buckets};

use crate::graph::{Graph, Link};

const UNSEEN: usize = usize::MAX;

/// The blocks that lie between terminals, or without `splits` all of them as one graph. `None` if
/// the terminals cannot be connected. That the new terminals work is added to `needed`.
pub(crate) fn split<E: Copy>(
    graph: &Graph<E>,
    splits: bool,
    needed: &mut Vec<E>,
    meter: &mut Meter,
) -> Result<Option<Vec<Graph<E>>>, Stop> {
    let first_terminal = || graph.roles.iter().position(|role| role.is_terminal());
    let Some(root) = graph.source.or_else(first_terminal) else {
        return Ok(Some(Vec::new()));
    };
    let ends = graph
        .links
        .iter()
        .enumerate()
        .flat_map(|(link, &Link { ends: [a, b], .. })| [(a, (b, link)), (b, (a, link))]);
    let around = buckets(graph.roles.len(), ends, meter)?;
    let mut roles = graph.roles.clone();
    // Hopcroft and Tarjan's search: each node's depth, and the least that its subtree has a link to.
    let (mut depths, mut lowest) = (vec![UNSEEN; roles.len()], vec![0; roles.len()]);
    let mut terminals_below: Vec<usize> =
        roles.iter().map(|role| usize::from(role.is_terminal())).collect();
    let (mut path, mut open, mut blocks) =
        (vec![(root, UNSEEN, 0, around.get(root).iter())], Vec::new(), Vec::new());
    depths[root] = 0;
    while let Some(&mut (node, entry, opened_at, ref mut rest)) = path.last_mut() {
        meter.tick(4)?;
        match rest.next() {
            Some(&(other, link)) if depths[other] == UNSEEN => {
                (depths[other], lowest[other]) = (path.len(), path.len());
                path.push((other, link, open.len(), around.get(other).iter()));
                open.push(link);
            }
            Some(&(other, link)) if link != entry && depths[other] < depths[node] => {
                lowest[node] = lowest[node].min(depths[other]);
                open.push(link);
            }
            Some(_) => {}
            None => {
                path.pop();
                let Some(&(parent, ..)) = path.last() else { break };
                lowest[parent] = lowest[parent].min(lowest[node]);
                terminals_below[parent] += terminals_below[node];
                if splits && lowest[node] >= depths[parent] {
                    let links = open.split_off(opened_at);
                    if terminals_below[node] > 0 {
                        roles[parent].promote(needed);
                        blocks.push((parent, links));
                    }
                }
            }
        }
    }
    if terminals_below[root] < graph.terminal_count() {
        return Ok(None);
    } else if !splits && terminals_below[root] > 1 {
        blocks.push((root, open));
    }
    let extract = |(entrance, mut links): (usize, Vec<usize>)| {
        meter.tick(16 * links.len())?;
        links.sort_unstable();
        let mut numbers = HashMap::new();
        let mut block = Graph { roles: Vec::new(), links: Vec::new(), source: None };
        for link in links.into_iter().map(|link| graph.links[link]) {
            let ends = link.ends.map(|end| {
                *numbers.entry(end).or_insert_with(|| {
                    block.roles.push(roles[end]);
                    block.roles.len() - 1
                })
            });
            block.links.push(Link { ends, ..link });
        }
        block.source = numbers.get(&entrance).copied();
        Ok(block.without_needless_source())
    };
    blocks.into_iter().map(extract).collect::<Result<_, _>>().map(Some)
}
