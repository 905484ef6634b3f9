//! Conjunction within a width: a smaller function that implies the true one, or that it implies.
//!
//! The pairs of cofactors are visited level by level, each with the probability of reaching it. Where a
//! level has too many, those are cut off whose stand-in changes the probability least.

use std::collections::BTreeMap;

use hashbrown::HashMap;
use sop_core::{Meter, Stop};

use super::{Edge, Kernel};

/// A pair with its entry in the table and in its level.
const BYTES_PER_PAIR: usize = 96;

#[derive(Clone, Copy)]
enum Target {
    Done(Edge),
    Pair(u32),
}

struct Pair {
    operands: [Edge; 2],
    reach: f64,
    halves: [Target; 2],
    result: Edge,
}

/// Probabilities in plain `f64`, whose sides are sums of products.
#[derive(Debug)]
pub(crate) struct Estimates {
    /// For each level and for each node, of being false and of being true.
    pub(crate) levels: Vec<[f64; 2]>,
    pub(crate) nodes: Vec<[f64; 2]>,
}

impl Estimates {
    pub(crate) fn of(&self, edge: Edge) -> f64 {
        self.nodes[edge.index()][usize::from(!edge.is_complemented())]
    }

    /// Takes in the nodes that are new.
    pub(crate) fn update(&mut self, kernel: &Kernel, meter: &mut Meter) -> Result<(), Stop> {
        self.nodes.extend(self.nodes.is_empty().then_some([0.0, 1.0]));
        for node in &kernel.table.nodes()[self.nodes.len()..] {
            meter.tick(1)?;
            let [low, high] = self.levels[node.level as usize];
            self.nodes.push([
                low * self.of(!node.low) + high * self.of(!node.high),
                low * self.of(node.low) + high * self.of(node.high),
            ]);
        }
        Ok(())
    }

    /// What stands in for a conjunction, and the most probability that this is off by.
    fn stand_in(&self, [f, g]: [Edge; 2], is_upper: bool) -> (Edge, f64) {
        let (rare, other) =
            if (self.of(f), self.of(!g)) <= (self.of(g), self.of(!f)) { (f, g) } else { (g, f) };
        if is_upper {
            (rare, self.of(rare).min(self.of(!other)))
        } else {
            (Edge::FALSE, self.of(rare))
        }
    }
}

impl Kernel {
    /// A bound on the conjunction with at most `width` new nodes on a level, and the most probability
    /// that it is off by, unless it is exact.
    pub(crate) fn and_within_width(
        &mut self,
        operands: [Edge; 2],
        is_upper: bool,
        width: usize,
        estimates: &mut Estimates,
        meter: &mut Meter,
    ) -> Result<(Edge, Option<f64>), Stop> {
        estimates.update(self, meter)?;
        let (mut pairs, mut numbers, mut lease) =
            (Vec::<Pair>::new(), HashMap::new(), meter.empty_lease());
        let mut reach = |pairs: &mut Vec<Pair>,
                         levels: &mut BTreeMap<u32, Vec<u32>>,
                         [f, g]: [Edge; 2],
                         reach: f64| {
            let operands @ [f, g] = [f.min(g), f.max(g)];
            if f.is_constant() || f.index() == g.index() {
                return Target::Done(if f == Edge::TRUE || f == g { g } else { Edge::FALSE });
            }
            let number = *numbers.entry(operands).or_insert_with(|| {
                levels
                    .entry(self.node(f).level.min(self.node(g).level))
                    .or_default()
                    .push(pairs.len() as u32);
                pairs.push(Pair { operands, reach: 0.0, halves: [Target::Done(f); 2], result: f });
                pairs.len() as u32 - 1
            });
            pairs[number as usize].reach += reach;
            Target::Pair(number)
        };
        let (mut levels, mut expanded, mut lost) = (BTreeMap::new(), Vec::new(), None);
        let root = reach(&mut pairs, &mut levels, operands, 1.0);
        while let Some((level, mut own)) = levels.pop_first() {
            if pairs.len() >= 1 << 30 {
                return Err(Stop::Memory);
            }
            lease.resize(BYTES_PER_PAIR * (pairs.len() + 2 * own.len().min(width)))?;
            if own.len() > width {
                let mut rated = Vec::with_capacity(own.len());
                for &number in &own {
                    meter.tick(1)?;
                    let pair = &mut pairs[number as usize];
                    let (stand_in, loss) = estimates.stand_in(pair.operands, is_upper);
                    pair.result = stand_in;
                    rated.push((loss * pair.reach, number));
                }
                rated.select_nth_unstable_by(width, |a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
                own = rated[..width].iter().map(|&(_, number)| number).collect();
                *lost.get_or_insert(0.0) +=
                    rated[width..].iter().map(|&(loss, _)| loss).sum::<f64>();
            }
            for &number in &own {
                meter.tick(2)?;
                let Pair { operands, reach: before, .. } = pairs[number as usize];
                let ([f, g], [low, high]) = (
                    operands.map(|operand| self.cofactors(operand, level)),
                    estimates.levels[level as usize],
                );
                pairs[number as usize].halves = [
                    reach(&mut pairs, &mut levels, [f.0, g.0], before * low),
                    reach(&mut pairs, &mut levels, [f.1, g.1], before * high),
                ];
            }
            expanded.push((level, own));
        }
        let result = |pairs: &[Pair], target| match target {
            Target::Done(edge) => edge,
            Target::Pair(number) => pairs[number as usize].result,
        };
        for (level, own) in expanded.into_iter().rev() {
            for number in own {
                meter.tick(1)?;
                let [low, high] = pairs[number as usize].halves.map(|half| result(&pairs, half));
                pairs[number as usize].result = self.branch(level, low, high, meter)?;
            }
        }
        Ok((result(&pairs, root), lost))
    }
}
