//! Minimal cut sets and prime implicants of a BDD, as a zero-suppressed diagram (Minato; Rauzy).
//!
//! Here [`Edge::FALSE`] is the family with no set, and [`Edge::TRUE`] that of the empty set alone.
//! A variable at level v has levels 2v and 2v + 1, for its literal and the opposite.

use hashbrown::HashMap;
use sop_core::{Lit, Meter, Stop};

use super::{Edge, Kernel, Node, NodeTable, Reachable, cache::Cache};
use crate::support::{Family, Split};

/// What makes a set minimal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Minimality {
    /// The function only grows with each given literal, so the two below are the same.
    Monotone,
    /// Sets of the given literals that make the function true when all others are false.
    OfTrueVariables,
    /// Prime implicants, which may have the opposites too.
    OfLiterals,
}

pub(crate) struct Zbdd {
    table: NodeTable,
    cache: Cache,
    /// Whether taking one family from another also takes the supersets of its sets.
    takes_supersets: bool,
    steps: Vec<Step>,
    results: Vec<Edge>,
}

enum Step {
    /// Push the first family without the second.
    Subtract(Edge, Edge),
    /// Take this family from the last result too.
    AlsoSubtract(Edge),
    /// Pop the halves without and with the top literal of the first family.
    Join(Edge, Edge),
}

impl Zbdd {
    /// The minimal sets of `root`, where `literals` has one for each level.
    pub(crate) fn minimal_sets(
        source: &Kernel,
        root: Edge,
        minimality: Minimality,
        literals: &[Lit],
        meter: &mut Meter,
    ) -> Result<Family, Stop> {
        meter.enter("finding the minimal sets");
        let mut zbdd = Self {
            table: NodeTable::new(source.tuning.first_capacity, meter),
            cache: Cache::new(meter),
            takes_supersets: minimality == Minimality::OfTrueVariables,
            steps: Vec::new(),
            results: Vec::new(),
        };
        let root = match minimality {
            Minimality::OfLiterals => zbdd.prime_implicants(source, root, literals, meter)?,
            _ => zbdd.cut_sets(source, root, literals, meter)?,
        };
        let Self { mut table, .. } = zbdd;
        table.release_spare();
        let literal = |level: u32| {
            if level.is_multiple_of(2) {
                literals[level as usize / 2]
            } else {
                !literals[level as usize / 2]
            }
        };
        family(table.nodes(), root, literal, meter)
    }

    /// Sets(f) = Sets(f0) + x.(Sets(f1) less those that contain one of Sets(f0)).
    fn cut_sets(
        &mut self,
        source: &Kernel,
        root: Edge,
        literals: &[Lit],
        meter: &mut Meter,
    ) -> Result<Edge, Stop> {
        const UNKNOWN: Edge = Edge(u32::MAX);
        let live = source.reachable(&[root], meter)?;
        let _lease = meter.lease(8 * live.len())?;
        let mut sets = vec![UNKNOWN; 2 * live.len()];
        sets[..2].copy_from_slice(&[Edge::TRUE, Edge::FALSE]);
        let place = |edge: Edge| live.renumbered(edge).0 as usize;
        let mut pending = vec![root];
        while let Some(&f) = pending.last() {
            meter.tick(1)?;
            if sets[place(f)] != UNKNOWN {
                pending.pop();
                continue;
            }
            let (level, halves) = halves(source, f, literals);
            match halves.map(|half| sets[place(half)]) {
                [UNKNOWN, _] => pending.push(halves[0]),
                [_, UNKNOWN] => pending.push(halves[1]),
                [without, with] => {
                    let with = self.subtract(with, without, meter)?;
                    sets[place(f)] = self.split(2 * level, without, with, meter)?;
                }
            }
        }
        Ok(sets[place(root)])
    }

    /// Primes(f) = Primes(f0.f1) + x.(Primes(f1) less those) + ~x.(Primes(f0) less those).
    fn prime_implicants(
        &mut self,
        source: &Kernel,
        root: Edge,
        literals: &[Lit],
        meter: &mut Meter,
    ) -> Result<Edge, Stop> {
        let mut kernel = Kernel::new(source.tuning, meter);
        let root = kernel.import(source, root, meter)?;
        let mut primes: HashMap<Edge, Edge> =
            HashMap::from([(Edge::TRUE, Edge::TRUE), (Edge::FALSE, Edge::FALSE)]);
        let (mut pending, mut lease) = (vec![root], meter.empty_lease());
        while let Some(&f) = pending.last() {
            meter.tick(4)?;
            if primes.contains_key(&f) {
                pending.pop();
                continue;
            }
            let (level, [low, high]) = halves(&kernel, f, literals);
            let parts = [kernel.and(low, high, meter)?, low, high];
            if let Some(&part) = parts.iter().find(|part| !primes.contains_key(*part)) {
                pending.push(part);
                continue;
            }
            let [either, low, high] = parts.map(|part| primes[&part]);
            let (low, high) =
                (self.subtract(low, either, meter)?, self.subtract(high, either, meter)?);
            let rest = self.split(2 * level + 1, either, low, meter)?;
            lease.resize(24 * primes.len())?;
            primes.insert(f, self.split(2 * level, rest, high, meter)?);
        }
        Ok(primes[&root])
    }

    #[inline]
    fn split(
        &mut self,
        level: u32,
        low: Edge,
        high: Edge,
        meter: &mut Meter,
    ) -> Result<Edge, Stop> {
        if high == Edge::FALSE {
            Ok(low)
        } else {
            self.table.intern(Node { level, low, high }, meter)
        }
    }

    fn subtract(&mut self, f: Edge, g: Edge, meter: &mut Meter) -> Result<Edge, Stop> {
        self.begin_subtraction(f, g, meter)?;
        while let Some(step) = self.steps.pop() {
            match step {
                Step::Subtract(f, g) => self.begin_subtraction(f, g, meter)?,
                Step::AlsoSubtract(g) => {
                    let f = self.results.pop().unwrap_or_default();
                    self.begin_subtraction(f, g, meter)?;
                }
                Step::Join(f, g) => {
                    let (with, without) = (
                        self.results.pop().unwrap_or_default(),
                        self.results.pop().unwrap_or_default(),
                    );
                    let node = self.table.nodes()[f.index()];
                    let is_same = (without, with) == (node.low, node.high);
                    let result =
                        if is_same { f } else { self.split(node.level, without, with, meter)? };
                    if self.cache.insert([f, g, Edge::TRUE], result) {
                        self.cache.adapt(4 * self.table.nodes().len(), 1 << 24, meter)?;
                    }
                    self.results.push(result);
                }
            }
        }
        Ok(self.results.pop().unwrap_or_default())
    }

    /// Goes down the sets without the top literal until a result is known, and leaves the rest as steps.
    #[inline]
    fn begin_subtraction(
        &mut self,
        mut f: Edge,
        mut g: Edge,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let result = loop {
            meter.tick(1)?;
            if f == Edge::FALSE || f == g || self.takes_supersets && g == Edge::TRUE {
                break Edge::FALSE;
            }
            // Only the family of the empty set has it, since no set of these contains another.
            if f == Edge::TRUE || g.is_constant() {
                break f;
            }
            let [own, other] = [f, g].map(|edge| self.table.nodes()[edge.index()]);
            if other.level < own.level {
                g = other.low;
                continue;
            }
            if let Some(known) = self.cache.get([f, g, Edge::TRUE]) {
                break known;
            }
            self.steps.push(Step::Join(f, g));
            let (without, with) =
                if other.level == own.level { (other.low, other.high) } else { (g, Edge::FALSE) };
            if self.takes_supersets {
                self.steps.push(Step::AlsoSubtract(without));
            }
            self.steps.push(Step::Subtract(own.high, with));
            (f, g) = (own.low, without);
        };
        self.results.push(result);
        Ok(())
    }
}

/// What a root reaches among some zero-suppressed nodes. `literal` gives that of a level.
pub(super) fn family(
    nodes: &[Node],
    root: Edge,
    literal: impl Fn(u32) -> Lit,
    meter: &mut Meter,
) -> Result<Family, Stop> {
    let live = Reachable::new(nodes, &[root], meter)?;
    let mut family = Family::new(meter);
    let position = |edge: Edge| match live.renumbered(edge) {
        Edge::FALSE => Family::NO_SET,
        edge => edge.index() as u32 + 1,
    };
    for Node { level, low, high } in live.indices().skip(1).map(|index| nodes[index]) {
        family.push(
            Split { literal: literal(level), without: position(low), with: position(high) },
            meter,
        )?;
    }
    family.root = position(root);
    Ok(family)
}

/// The top level of `f`, and `f` where that level's literal is false, and true.
pub(super) fn halves(kernel: &Kernel, f: Edge, literals: &[Lit]) -> (u32, [Edge; 2]) {
    let level = kernel.node(f).level;
    let (low, high) = kernel.cofactors(f, level);
    (level, if literals[level as usize].is_negative() { [high, low] } else { [low, high] })
}
