//! BDDs that are right only for the assignments within an allowance. Any function has one, however much negation
//! it has, and the dear paths that would make it large are never built.

use sop_core::{Meter, Stop};

use super::{
    super::{Edge, Kernel},
    operations::{deeper, resume},
};

/// Costs are rounded down to at most so many steps of the allowance, so that results can be used again.
const STEPS: u32 = 24;

#[derive(Debug)]
pub(crate) struct Horizon {
    /// By level: the value of its variable that is free, and what the other costs.
    prices: Vec<(bool, u32)>,
    allowance: u32,
    waiting: Vec<[Edge; 2]>,
}

impl Horizon {
    pub(crate) fn new(prices: impl Iterator<Item = (bool, u32)>, allowance: u32) -> Self {
        let step = allowance.div_ceil(STEPS).max(1);
        Self {
            prices: prices.map(|(free, cost)| (free, cost / step)).collect(),
            allowance: allowance / step,
            waiting: Vec::new(),
        }
    }

    /// The kernel's cache must serve no other operation.
    pub(crate) fn and(
        &mut self,
        kernel: &mut Kernel,
        f: Edge,
        g: Edge,
        meter: &mut Meter,
    ) -> Result<Edge, Stop> {
        self.waiting.clear();
        self.and_within(kernel, [f, g], self.allowance, 0, meter)
    }

    /// The top level of two functions, and both where its variable has the free value, and the other.
    #[inline]
    fn halves(&self, kernel: &Kernel, [f, g]: [Edge; 2]) -> (u32, [Edge; 2], [Edge; 2]) {
        let level = kernel.node(f).level.min(kernel.node(g).level);
        let ((f_low, f_high), (g_low, g_high)) =
            (kernel.cofactors(f, level), kernel.cofactors(g, level));
        let (lows, highs) = ([f_low, g_low], [f_high, g_high]);
        if self.prices[level as usize].0 { (level, highs, lows) } else { (level, lows, highs) }
    }

    fn and_within(
        &mut self,
        kernel: &mut Kernel,
        mut pair: [Edge; 2],
        left: u32,
        depth: u32,
        meter: &mut Meter,
    ) -> Result<Edge, Stop> {
        let before = self.waiting.len();
        let mut result = loop {
            meter.tick(1)?;
            let (f, g) = (pair[0].min(pair[1]), pair[0].max(pair[1]));
            if f == Edge::TRUE || f == g {
                break g;
            } else if f == Edge::FALSE || f == !g {
                break Edge::FALSE;
            } else if let Some(known) = kernel.cache.get([f, g, Edge(left)]) {
                break known;
            }
            self.waiting.push([f, g]);
            pair = self.halves(kernel, pair).1;
        };
        while let Some([f, g]) = resume(&mut self.waiting, before) {
            let (level, _, paid_for) = self.halves(kernel, [f, g]);
            let (free_value, cost) = self.prices[level as usize];
            if let Some(less) = left.checked_sub(cost) {
                let other = self.and_within(kernel, paid_for, less, deeper(depth)?, meter)?;
                let (low, high) = if free_value { (other, result) } else { (result, other) };
                result = kernel.branch(level, low, high, meter)?;
            }
            if kernel.cache.insert([f, g, Edge(left)], result) {
                kernel.cache.adapt(4 * kernel.len(), kernel.tuning.largest_cache, meter)?;
            }
        }
        Ok(result)
    }
}
