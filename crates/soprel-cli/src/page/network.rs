//! A network's graph, coloured by importance.

use std::collections::{HashMap, HashSet, VecDeque};

use fjadra::{
    Link as Springs, ManyBody, Node as Particle, PositionX, PositionY, SimulationBuilder,
};
use soprel::{Budget, Error, Meter, Network, Var, ask::Ranking};

use super::{
    allowance::{Allowance, Part},
    text,
};
use crate::model::Subject;

/// More would pass 5 MB, and nothing could be told apart.
const MOST_LINKS: usize = 20_000;
/// With more nodes than this, only the sources and the terminals are named, if those are as few.
const MOST_NAMED: usize = 60;
const NAME_COLUMNS: usize = 20;
const WIDTH: f64 = 960.0;
const MOST_HEIGHT: f64 = 720.0;
const MARGIN: f64 = 60.0;
/// A small graph is not blown up beyond this.
const MOST_ENLARGEMENT: f64 = 4.0;
/// How far the second of two parallel links bends, as a share of its length.
const BEND: f64 = 0.15;
/// The length of a link at the start of the layout.
const HOP: f64 = 30.0;
/// Keeps parts that no link joins from drifting apart.
const GRAVITY: f64 = 0.01;
/// The least criticality of each class of colour but the last.
const CLASSES: [f64; 4] = [0.1, 0.01, 1e-3, 1e-4];

pub(super) struct Drawing {
    pub(super) width: f64,
    pub(super) height: f64,
    pub(super) is_coloured: bool,
    pub(super) radius: f64,
    /// The most important last, so that they lie on top.
    pub(super) links: Vec<Link>,
    pub(super) nodes: Vec<Node>,
}

pub(super) struct Link {
    pub(super) path: String,
    pub(super) is_directed: bool,
    pub(super) class: usize,
    pub(super) tooltip: String,
}

pub(super) struct Node {
    pub(super) x: f64,
    pub(super) y: f64,
    pub(super) is_source: bool,
    pub(super) is_terminal: bool,
    /// None if it cannot fail.
    pub(super) class: Option<usize>,
    pub(super) name: Option<String>,
    pub(super) tooltip: String,
}

pub(super) fn draw(
    subject: &Subject,
    ranking: Option<&Ranking>,
    allowance: &mut Allowance<'_>,
) -> Option<Part<Drawing>> {
    let Subject::Network(network) = subject else { return None };
    if network.links().len().max(network.nodes().len()) > MOST_LINKS {
        return Some(Err(format!("Not drawn: it has more than {MOST_LINKS} links or nodes.")));
    }
    let positions: HashMap<String, usize> = network.nodes().map(|node| node.id).zip(0..).collect();
    let ends: Vec<_> =
        network.links().map(|link| (positions[&link.from], positions[&link.to])).collect();
    let places = allowance.spend(1.0, |budget| lay_out(positions.len(), &ends, budget));
    Some(allowance.part("the graph", places).map(|places| drawing(network, &ends, places, ranking)))
}

fn lay_out(nodes: usize, ends: &[(usize, usize)], budget: &Budget) -> Result<Vec<[f64; 2]>, Error> {
    let mut meter = Meter::start(budget);
    let mut simulation = SimulationBuilder::new()
        .build(first_places(nodes, ends))
        .add_force("links", Springs::new(ends.iter().copied().filter(|(from, to)| from != to)))
        .add_force("repulsion", ManyBody::new())
        .add_force("x", PositionX::new().strength(GRAVITY))
        .add_force("y", PositionY::new().strength(GRAVITY));
    while !simulation.is_finished() {
        meter.tick(100 * nodes)?;
        simulation.tick(1);
    }
    Ok(simulation.positions().collect())
}

/// Springs cannot undo the folds of a large grid that starts in a heap. So each node starts at its distances, in links, from
/// four that lie far apart. Nodes that those do not reach start where the layout likes.
fn first_places(nodes: usize, ends: &[(usize, usize)]) -> Vec<Particle> {
    let mut neighbours = vec![Vec::new(); nodes];
    for &(from, to) in ends {
        neighbours[from].push(to);
        neighbours[to].push(from);
    }
    let Some(hub) = (0..nodes).max_by_key(|&node| neighbours[node].len()) else {
        return Vec::new();
    };
    let from_farthest = |known: &[&[Option<u32>]]| {
        let nearest = |&node: &usize| known.iter().map(|own| own[node]).min();
        distances((0..nodes).max_by_key(nearest).unwrap_or(hub), &neighbours)
    };
    let west = from_farthest(&[&distances(hub, &neighbours)]);
    let east = from_farthest(&[&west]);
    let north = from_farthest(&[&west, &east]);
    let south = from_farthest(&[&west, &east, &north]);
    let place = |node: usize| {
        let between = |a: &[Option<u32>], b: &[Option<u32>]| {
            Some(HOP * (f64::from(a[node]?) - f64::from(b[node]?)))
        };
        // Each a little aside, in its own direction, since many have the same distances.
        let (aside, down) = (node as f64).sin_cos();
        Some(
            Particle::default()
                .position(between(&west, &east)? + aside, between(&north, &south)? + down),
        )
    };
    (0..nodes).map(|node| place(node).unwrap_or_default()).collect()
}

fn distances(start: usize, neighbours: &[Vec<usize>]) -> Vec<Option<u32>> {
    let (mut found, mut waiting) = (vec![None; neighbours.len()], VecDeque::from([(start, 0)]));
    while let Some((node, distance)) = waiting.pop_front() {
        if found[node].is_none() {
            found[node] = Some(distance);
            waiting.extend(neighbours[node].iter().map(|&next| (next, distance + 1)));
        }
    }
    found
}

/// Scales and moves the places into the drawing, and gives its height.
fn fit(places: &mut [[f64; 2]]) -> f64 {
    let [(left, right), (top, bottom)] = [0, 1].map(|axis| {
        let values = || places.iter().map(|own| own[axis]);
        (values().fold(f64::INFINITY, f64::min), values().fold(f64::NEG_INFINITY, f64::max))
    });
    let room = [(WIDTH, right - left), (MOST_HEIGHT, bottom - top)]
        .map(|(whole, own)| (whole - 2.0 * MARGIN) / own);
    let scale = room.into_iter().fold(MOST_ENLARGEMENT, f64::min);
    for [x, y] in places {
        (*x, *y) = (WIDTH / 2.0 + scale * (*x - (left + right) / 2.0), MARGIN + scale * (*y - top));
    }
    scale * (bottom - top) + 2.0 * MARGIN
}

fn drawing(
    network: &Network,
    ends: &[(usize, usize)],
    mut places: Vec<[f64; 2]>,
    ranking: Option<&Ranking>,
) -> Drawing {
    let height = fit(&mut places);
    let describe = |var: Var| {
        let name = network.names().name(var).unwrap_or_default();
        let criticality = ranking.and_then(|all| all.get(&name)).map(|own| own.criticality());
        let class = CLASSES.iter().position(|&least| criticality.is_some_and(|own| own >= least));
        let figure = criticality.map(|own| format!(": {}", text::number(own))).unwrap_or_default();
        (class.unwrap_or(CLASSES.len()), text::visible(&name) + &figure)
    };
    let mut parallels = HashMap::new();
    let link = |(link, &(from, to)): (soprel::net::Link, &(usize, usize))| {
        let before: &mut u32 = parallels.entry((from.min(to), from.max(to))).or_default();
        *before += 1;
        let side = if before.is_multiple_of(2) == (from < to) { BEND } else { -BEND };
        let (class, tooltip) = describe(link.var);
        let path = path(places[from], places[to], side * f64::from(*before / 2));
        Link { path, is_directed: link.is_directed, class, tooltip }
    };
    let mut links: Vec<Link> = network.links().zip(ends).map(link).collect();
    links.sort_by_key(|own| std::cmp::Reverse(own.class));

    let sources: HashSet<String> = network.sources().map(|node| node.id).collect();
    let terminals: HashSet<String> = network.terminals().map(|node| node.id).collect();
    let count = network.nodes().len();
    let node = |(node, [x, y]): (soprel::net::Node, [f64; 2])| {
        let is_source = sources.contains(&node.id);
        // To mark all nodes would say nothing.
        let is_terminal = terminals.contains(&node.id) && terminals.len() < count;
        let is_named = count <= MOST_NAMED
            || is_source && sources.len() <= MOST_NAMED
            || is_terminal && terminals.len() <= MOST_NAMED;
        let name = text::visible(node.label.as_deref().unwrap_or(&node.id));
        let (class, tooltip) = node.var.map(describe).unzip();
        let shown = is_named.then(|| text::wrapped(&name, NAME_COLUMNS, 1).concat());
        Node { x, y, is_source, is_terminal, class, name: shown, tooltip: tooltip.unwrap_or(name) }
    };
    Drawing {
        width: WIDTH,
        height,
        is_coloured: ranking.is_some(),
        radius: (40.0 / (count as f64).sqrt()).clamp(0.8, 7.0),
        links,
        nodes: network.nodes().zip(places).map(node).collect(),
    }
}

/// In two halves, so that an arrow can stand between them.
fn path([x1, y1]: [f64; 2], [x2, y2]: [f64; 2], bend: f64) -> String {
    if (x1, y1) == (x2, y2) {
        return format!("M{x1:.1} {y1:.1}a9 9 0 1 1 .1 0");
    }
    let (x, y) = ((x1 + x2) / 2.0 - bend * (y2 - y1), (y1 + y2) / 2.0 + bend * (x2 - x1));
    format!("M{x1:.1} {y1:.1}L{x:.1} {y:.1} {x2:.1} {y2:.1}")
}
