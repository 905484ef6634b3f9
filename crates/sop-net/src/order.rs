//! Finding an order of the links in which few nodes are half done at any time.
//!
//! The work grows about threefold with each node on that frontier. A beam search over orders of the
//! nodes keeps the cheapest beginnings; its beam widens for as long as the search costs far less than
//! the best order so far would.

use hashbrown::HashSet;
use sop_core::{
    Meter, Stop,
    support::{
        collections::{Buckets, buckets},
        hashing::scatter,
    },
};

/// The order in which the frontier method takes the links of each block.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LinkOrder {
    /// One with a narrow frontier, found by search.
    #[default]
    Searched,
    /// That one backward. It has the same width and other states, so it can confirm a result.
    Reversed,
    /// As the links were added.
    Input,
}

/// By how much each node on the frontier multiplies the states, roughly.
const GROWTH: f64 = 3.0;
/// The same for 0, 1 and more terminals that have been met, unless all nodes are terminals.
const TERMINAL_GROWTH: [f64; 3] = [1.0, 2.5, 4.0];
/// The work of a sweep for each unit of an order's cost.
const WORK_PER_COST: f64 = 1.0;
/// The search may take this share of the estimated work, and this much in all.
const SEARCH_SHARE: f64 = 0.06;
const MOST_SEARCH: f64 = 3e8;

/// The first nodes of an order.
#[derive(Clone)]
struct Beginning {
    is_placed: Vec<u64>,
    /// The placed nodes that have unplaced neighbours, and how many.
    frontier: Vec<(usize, usize)>,
    terminals: usize,
    cost: f64,
    print: u64,
    /// Where its last node is in the trail.
    last: usize,
}

struct Search {
    neighbours: Buckets<usize>,
    /// All false if every node is a terminal.
    is_rare_terminal: Vec<bool>,
    /// A run gives up beyond this cost, with the nodes that it has placed.
    most_cost: f64,
}

/// The positions of the links in the order asked for. Every node has a link. A pass that keeps only
/// `most_states` on a level is worth less of a search.
pub(crate) fn link_order(
    links: &[[usize; 2]],
    is_terminal: &[bool],
    order: LinkOrder,
    most_states: usize,
    meter: &mut Meter,
) -> Result<Vec<usize>, Stop> {
    let mut positions: Vec<usize> = (0..links.len()).collect();
    if order == LinkOrder::Input || links.len() < 4 {
        return Ok(positions);
    }
    let ranks = node_ranks(
        links,
        is_terminal,
        MOST_SEARCH.min(most_states as f64 * links.len() as f64),
        meter,
    )?;
    // Of a node's links, those come first after which a neighbour leaves the frontier.
    meter.tick(16 * links.len())?;
    let mut last_neighbours = vec![0; ranks.len()];
    let ranked = |link: usize| {
        (
            ranks[links[link][0]].max(ranks[links[link][1]]),
            ranks[links[link][0]].min(ranks[links[link][1]]),
        )
    };
    (0..links.len())
        .map(ranked)
        .for_each(|(late, early)| last_neighbours[early] = late.max(last_neighbours[early]));
    positions.sort_by_key(|&link| {
        let (late, early) = ranked(link);
        (late, last_neighbours[early] != late, early)
    });
    if order == LinkOrder::Reversed {
        positions.reverse();
    }
    Ok(positions)
}

/// About the work of a sweep, by an order that is quick to find. The estimate ends once it is above `most_work`.
pub(crate) fn rough_work(
    links: &[[usize; 2]],
    is_terminal: &[bool],
    most_work: f64,
    meter: &mut Meter,
) -> Result<f64, Stop> {
    meter.enter("ordering the links");
    let search = Search::new(links, is_terminal, most_work / WORK_PER_COST, meter)?;
    let start = is_terminal.iter().position(|&is_terminal| is_terminal).unwrap_or(0);
    let (order, first) = search.run(start, 1, 0, meter)?;
    let (_, second) = search.run(order[order.len() - 1], 1, 1, meter)?;
    Ok(WORK_PER_COST * first.min(second))
}

/// Each node's place in the best order found.
fn node_ranks(
    links: &[[usize; 2]],
    is_terminal: &[bool],
    most_work: f64,
    meter: &mut Meter,
) -> Result<Vec<usize>, Stop> {
    meter.enter("ordering the links");
    let search = Search::new(links, is_terminal, f64::INFINITY, meter)?;
    let count = is_terminal.len();
    let started = meter.work();
    let (mut best, mut best_cost) = (Vec::new(), f64::INFINITY);
    // Where one order ends is a good place for the next to begin.
    let mut start = is_terminal.iter().position(|&is_terminal| is_terminal).unwrap_or(0);
    for round in 0_u64.. {
        let beam = 1 << (round / 2);
        let (order, cost) = match search.run(start, beam, round, meter) {
            Err(Stop::Memory) if round > 0 => break,
            found => found?,
        };
        start = if round % 4 == 3 { scatter(round) as usize % count } else { order[count - 1] };
        if cost < best_cost || best.is_empty() {
            (best, best_cost) = (order, cost);
        }
        if round > 0 && (meter.work() - started) as f64 >= (SEARCH_SHARE * best_cost).min(most_work)
            || round == 28
        {
            break;
        }
    }
    let mut ranks = vec![0; count];
    best.into_iter().enumerate().for_each(|(rank, node)| ranks[node] = rank);
    Ok(ranks)
}

impl Beginning {
    fn has(&self, node: usize) -> bool {
        self.is_placed[node / 64] >> (node % 64) & 1 == 1
    }
}

impl Search {
    fn new(
        links: &[[usize; 2]],
        is_terminal: &[bool],
        most_cost: f64,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let mut distinct = HashSet::new();
        let is_new = |&[a, b]: &[usize; 2]| a != b && distinct.insert((a.min(b), a.max(b)));
        let simple: Vec<[usize; 2]> = links.iter().copied().filter(is_new).collect();
        let ways = simple.iter().flat_map(|&[a, b]| [(a, b), (b, a)]);
        let are_rare = is_terminal.contains(&false);
        Ok(Self {
            neighbours: buckets(is_terminal.len(), ways, meter)?,
            is_rare_terminal: is_terminal
                .iter()
                .map(|&is_terminal| is_terminal && are_rare)
                .collect(),
            most_cost,
        })
    }

    fn level_cost(&self, width: usize, terminals: usize) -> f64 {
        GROWTH.powi(width.min(500) as i32) * TERMINAL_GROWTH[terminals.min(2)]
    }

    /// The best order from `start` that a beam of so many beginnings finds, and its cost.
    fn run(
        &self,
        start: usize,
        beam: usize,
        seed: u64,
        meter: &mut Meter,
    ) -> Result<(Vec<usize>, f64), Stop> {
        let count = self.is_rare_terminal.len();
        let _lease = meter.lease(beam * (17 * count + 4096))?;
        let empty = Beginning {
            is_placed: vec![0; count.div_ceil(64)],
            frontier: Vec::new(),
            terminals: 0,
            cost: 0.0,
            print: seed,
            last: 0,
        };
        // Each placed node, and where the one before it is.
        let mut trail = vec![(start, 0)];
        let mut beginnings = vec![self.extended(empty, start, 0)];
        let (mut choices, mut seen, mut unplaced) = (Vec::new(), HashSet::new(), 0..count);
        let mut placed = 1;
        while placed < count {
            placed += 1;
            choices.clear();
            for (position, beginning) in beginnings.iter().enumerate() {
                self.add_choices(position, beginning, &mut choices, meter)?;
            }
            // An empty frontier means that a component is done, in every beginning alike.
            if choices.is_empty() {
                choices.extend(
                    unplaced.find(|&node| !beginnings[0].has(node)).map(|node| (0.0, 0, 0, node)),
                );
            }
            meter.tick(4 * choices.len())?;
            choices.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then((a.1, a.2).cmp(&(b.1, b.2))));
            seen.clear();
            let mut next = Vec::new();
            for &(_, _, position, node) in
                choices.iter().filter(|choice| seen.insert(choice.1)).take(beam)
            {
                meter.tick(count / 256 + 16)?;
                trail.push((node, beginnings[position].last));
                next.push(self.extended(beginnings[position].clone(), node, trail.len() - 1));
            }
            beginnings = next;
            if beginnings[0].cost > self.most_cost {
                break;
            }
        }
        let backward = std::iter::successors(Some(beginnings[0].last), |&at| Some(trail[at].1));
        let mut order: Vec<usize> = backward.take(placed).map(|at| trail[at].0).collect();
        order.reverse();
        Ok((order, beginnings[0].cost))
    }

    /// Adds the ways to go on: a rating, a fingerprint of the nodes then placed, `position`, the node.
    fn add_choices(
        &self,
        position: usize,
        beginning: &Beginning,
        choices: &mut Vec<(f64, u64, usize, usize)>,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let (first, width) = (choices.len(), beginning.frontier.len());
        let next_to_frontier =
            beginning.frontier.iter().flat_map(|&(node, _)| self.neighbours.get(node));
        for &node in next_to_frontier.filter(|&&node| !beginning.has(node)) {
            let around = self.neighbours.get(node);
            meter.tick(around.len() + width)?;
            let stays = around.iter().any(|&other| !beginning.has(other));
            let leaving = beginning
                .frontier
                .iter()
                .filter(|&&(other, left)| left == 1 && around.contains(&other))
                .count();
            let new_width = width + usize::from(stays) - leaving;
            let now = self.level_cost(
                new_width,
                beginning.terminals + usize::from(self.is_rare_terminal[node]),
            );
            // A frontier lasts for some steps, so it counts for more than one.
            let rating = beginning.cost + now * (2 + new_width) as f64;
            // A node that does not widen the frontier can never be better left for later.
            if new_width <= width && !self.is_rare_terminal[node] {
                choices.truncate(first);
                choices.push((rating, beginning.print ^ scatter(node as u64), position, node));
                break;
            }
            choices.push((rating, beginning.print ^ scatter(node as u64), position, node));
        }
        Ok(())
    }

    fn extended(&self, mut beginning: Beginning, node: usize, last: usize) -> Beginning {
        let around = self.neighbours.get(node);
        beginning.is_placed[node / 64] |= 1 << (node % 64);
        beginning
            .frontier
            .push((node, around.iter().filter(|&&other| !beginning.has(other)).count()));
        beginning.frontier.retain_mut(|(other, left)| {
            *left -= usize::from(around.contains(other));
            *left > 0
        });
        beginning.terminals += usize::from(self.is_rare_terminal[node]);
        beginning.cost += self.level_cost(beginning.frontier.len(), beginning.terminals);
        Beginning { print: beginning.print ^ scatter(node as u64), last, ..beginning }
    }
}
