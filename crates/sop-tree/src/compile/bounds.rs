//! Bounds that narrow with time: lower and upper BDDs of ever greater width.

use sop_bdd::support::Enclosure;
use sop_core::{
    Bounds, Meter, Stop,
    support::{Sides, widened},
};

use super::{intervals::by_gates, lower::program};
use crate::{
    Order,
    graph::Net,
    order::{arranged, influence},
};

const FIRST_WIDTH: usize = 2;

pub(super) struct Narrowing {
    net: Net,
    weights: Vec<Sides>,
    /// Each order has one pass, and the one that leaves the smaller gap has the rest.
    orders: Vec<(Vec<u32>, f64)>,
    pub(super) passes: u32,
    enclosure: Option<Enclosure>,
    pub(super) bounds: Bounds,
    pub(super) is_exhausted: bool,
}

impl Narrowing {
    /// The inputs of `net` are numbered from 0, and each has a weight.
    pub(super) fn new(net: Net, weights: Vec<Sides>, meter: &mut Meter) -> Result<Self, Stop> {
        let bounds = by_gates(&net, &weights, meter)?;
        Ok(Self {
            net,
            weights,
            orders: Vec::new(),
            passes: 0,
            enclosure: None,
            bounds,
            is_exhausted: false,
        })
    }

    /// Goes on for at most so much work. Lack of memory only ends the narrowing.
    pub(super) fn advance(&mut self, work: u64, meter: &mut Meter) -> Result<(), Stop> {
        let outcome = meter.attempt(work, |meter| {
            while !self.is_exhausted {
                meter.offer(self.bounds)?;
                self.pass(meter)?;
            }
            Ok(())
        });
        if outcome == Err(Stop::Memory) {
            (self.enclosure, self.is_exhausted) = (None, true);
            return Ok(());
        }
        outcome.map(drop)
    }

    fn pass(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        if self.orders.is_empty() {
            let mut orders =
                vec![arranged(&self.net, Order::DecreasingUpwardSums, meter)?.inputs().collect()];
            if influence::cost(&self.net) < 1 << 23 {
                orders.push(influence::order(&self.net, meter)?);
            }
            self.orders = orders.into_iter().map(|order| (order, 0.0)).collect();
        }
        let last = self.orders.len() - 1;
        let (turn, width) = match self.passes {
            0 | 1 => (last.saturating_sub(self.passes as usize), FIRST_WIDTH),
            passes => (
                if self.orders[last].1 < self.orders[0].1 { last } else { 0 },
                FIRST_WIDTH << (3 * (passes - 1) / 2).min(28),
            ),
        };
        let enclosure = match &mut self.enclosure {
            Some(enclosure) => enclosure,
            none => none.insert(Enclosure::new(
                program(&self.net, self.orders[turn].0.clone(), meter)?,
                &self.weights,
                width,
                meter,
            )?),
        };
        let [lower, upper] = enclosure.finish(&self.weights, meter)?.map(Sides::rounded);
        let found = widened(lower, upper).unwrap_or(Bounds::TRIVIAL);
        log::debug!("a width of {width} in order {turn} gives {lower:e} to {upper:e}");
        self.orders[turn].1 =
            (upper.value() - lower.value()).max(lower.complement() - upper.complement());
        self.bounds = self.bounds.intersection(found).unwrap_or(self.bounds);
        (self.enclosure, self.passes, self.is_exhausted) = (None, self.passes + 1, lower == upper);
        Ok(())
    }
}
