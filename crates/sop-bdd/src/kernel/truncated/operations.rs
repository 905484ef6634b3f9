//! The recursions. Each goes down the sets without the top variables until a result is known, and then back up.

use sop_core::{Meter, Stop};

use super::{
    super::Edge,
    BANDS, SetStore, UNLIMITED,
    memo::{Found, Key, Operation},
};

/// So many calls fit on a small stack, in a debug build too.
const DEEPEST: u32 = 512;

impl Found {
    fn whatever_the_allowance(sets: Edge) -> Self {
        Self { sets, until: UNLIMITED }
    }

    fn none_until(cost: u32) -> Self {
        Self { sets: Edge::FALSE, until: cost }
    }
}

pub(super) fn deeper(depth: u32) -> Result<u32, Stop> {
    if depth < DEEPEST { Ok(depth + 1) } else { Err(Stop::Truncated) }
}

/// The next operands of a call that began with so many waiting.
#[inline]
pub(super) fn resume(waiting: &mut Vec<[Edge; 2]>, before: usize) -> Option<[Edge; 2]> {
    if waiting.len() > before { waiting.pop() } else { None }
}

impl SetStore {
    /// Whether all variables of one family come before those of the other. Neither is constant.
    #[inline]
    fn are_apart(&self, f: Edge, g: Edge) -> bool {
        self.extent(f).last_level < self.node(g).level
            || self.extent(g).last_level < self.node(f).level
    }

    /// The sets of `f` that contain none of `g`.
    pub(super) fn subtract(
        &mut self,
        mut f: Edge,
        mut g: Edge,
        depth: u32,
        meter: &mut Meter,
    ) -> Result<Edge, Stop> {
        let before = self.waiting.len();
        let mut result = loop {
            meter.tick(1)?;
            if f == Edge::FALSE || f == g || g == Edge::TRUE {
                break Edge::FALSE;
            } else if f == Edge::TRUE || g == Edge::FALSE {
                break f;
            }
            let (own, other) = (self.node(f), self.node(g));
            if self.extent(g).cheapest > self.extent(f).dearest || self.are_apart(f, g) {
                break f;
            } else if other.level < own.level {
                g = other.low;
                continue;
            } else if let Some(known) = self.memo.get(Key::new(Operation::Subtract, f, g)) {
                break known.sets;
            }
            self.waiting.push([f, g]);
            (f, g) = (own.low, self.halves(g, own.level).0);
        };
        while let Some([f, g]) = resume(&mut self.waiting, before) {
            let own = self.node(f);
            let (without, with) = self.halves(g, own.level);
            let high = self.subtract(own.high, with, deeper(depth)?, meter)?;
            let high = self.subtract(high, without, depth + 1, meter)?;
            result = if (result, high) == (own.low, own.high) {
                f
            } else {
                self.split(own.level, result, high, meter)?
            };
            self.memo
                .insert(Key::new(Operation::Subtract, f, g), Found::whatever_the_allowance(result));
        }
        Ok(result)
    }

    /// The minimal sets of both together.
    pub(super) fn union(
        &mut self,
        mut f: Edge,
        mut g: Edge,
        depth: u32,
        meter: &mut Meter,
    ) -> Result<Edge, Stop> {
        let before = self.waiting.len();
        let mut result = loop {
            meter.tick(1)?;
            (f, g) = (f.min(g), f.max(g));
            if f == Edge::TRUE || f == g {
                break f;
            } else if f == Edge::FALSE {
                break g;
            } else if let Some(known) = self.memo.get(Key::new(Operation::Union, f, g)) {
                break known.sets;
            }
            self.waiting.push([f, g]);
            let level = self.node(f).level.min(self.node(g).level);
            (f, g) = (self.halves(f, level).0, self.halves(g, level).0);
        };
        while let Some([f, g]) = resume(&mut self.waiting, before) {
            let level = self.node(f).level.min(self.node(g).level);
            let ((f_without, f_with), (g_without, g_with)) =
                (self.halves(f, level), self.halves(g, level));
            let f_with = self.subtract(f_with, g_without, deeper(depth)?, meter)?;
            let g_with = self.subtract(g_with, f_without, depth + 1, meter)?;
            let high = self.union(f_with, g_with, depth + 1, meter)?;
            result = self.split(level, result, high, meter)?;
            self.memo
                .insert(Key::new(Operation::Union, f, g), Found::whatever_the_allowance(result));
        }
        Ok(result)
    }

    /// The minimal unions of a set of each, within an allowance.
    pub(super) fn product(
        &mut self,
        mut f: Edge,
        mut g: Edge,
        allowance: u32,
        depth: u32,
        meter: &mut Meter,
    ) -> Result<Found, Stop> {
        let before = self.waiting.len();
        let mut result = loop {
            meter.tick(1)?;
            (f, g) = (f.min(g), f.max(g));
            if f == Edge::TRUE || f == g {
                break self.cut(g, allowance, depth, meter)?;
            } else if f == Edge::FALSE {
                break Found::whatever_the_allowance(f);
            }
            let (a, b) = (self.extent(f).cheapest, self.extent(g).cheapest);
            let least = if self.are_apart(f, g) { a + b } else { a.max(b) };
            if least > allowance {
                break Found::none_until(least);
            }
            // The result for a higher allowance only needs cutting.
            if let Some(known) = self
                .memo
                .get(Key::new(Operation::Product, f, g))
                .filter(|known| allowance < known.until)
            {
                let cut = self.cut(known.sets, allowance, depth, meter)?;
                break Found { until: cut.until.min(known.until), ..cut };
            }
            self.waiting.push([f, g]);
            let level = self.node(f).level.min(self.node(g).level);
            (f, g) = (self.halves(f, level).0, self.halves(g, level).0);
        };
        while let Some([f, g]) = resume(&mut self.waiting, before) {
            let level = self.node(f).level.min(self.node(g).level);
            let cost = self.costs[level as usize];
            let mut high = match allowance.checked_sub(cost) {
                Some(left) => self.product_with(level, [f, g], left, deeper(depth)?, meter)?,
                None => Found::none_until(0),
            };
            if !self.are_apart(f, g) {
                high.sets = self.subtract(high.sets, result.sets, depth + 1, meter)?;
            }
            result = self.joined(level, result, high, meter)?;
            self.memo.insert(Key::new(Operation::Product, f, g), result);
        }
        Ok(result)
    }

    /// The unions in which one of the two sets has the top variable, without that.
    #[inline]
    fn product_with(
        &mut self,
        level: u32,
        [f, g]: [Edge; 2],
        allowance: u32,
        depth: u32,
        meter: &mut Meter,
    ) -> Result<Found, Stop> {
        let ((f_without, f_with), (g_without, g_with)) =
            (self.halves(f, level), self.halves(g, level));
        if f_with == Edge::FALSE {
            return self.product(f, g_with, allowance, depth, meter);
        } else if g_with == Edge::FALSE {
            return self.product(f_with, g, allowance, depth, meter);
        }
        let both = self.product(f_with, g_with, allowance, depth, meter)?;
        let first = self.product(f_with, g_without, allowance, depth, meter)?;
        let second = self.product(f_without, g_with, allowance, depth, meter)?;
        let one = self.union(first.sets, second.sets, depth, meter)?;
        let until = both.until.min(first.until).min(second.until);
        Ok(Found { sets: self.union(both.sets, one, depth, meter)?, until })
    }

    #[inline]
    fn joined(
        &mut self,
        level: u32,
        low: Found,
        high: Found,
        meter: &mut Meter,
    ) -> Result<Found, Stop> {
        let until = low.until.min(high.until + self.costs[level as usize]);
        Ok(Found { sets: self.split(level, low.sets, high.sets, meter)?, until })
    }

    /// The sets within an allowance.
    pub(super) fn cut(
        &mut self,
        mut f: Edge,
        allowance: u32,
        depth: u32,
        meter: &mut Meter,
    ) -> Result<Found, Stop> {
        let before = self.waiting.len();
        let band = Edge(allowance >> self.band_bits);
        let mut result = loop {
            let extent = self.extent(f);
            if extent.dearest <= allowance {
                break Found::whatever_the_allowance(f);
            } else if extent.cheapest > allowance {
                break Found::none_until(extent.cheapest);
            }
            meter.tick(1)?;
            let fits =
                |known: &Found| (self.extent(known.sets).dearest..known.until).contains(&allowance);
            if let Some(known) = self.memo.get(Key::new(Operation::OfOne, f, band)).filter(fits) {
                break known;
            }
            self.waiting.push([f, band]);
            f = self.node(f).low;
        };
        while let Some([f, band]) = resume(&mut self.waiting, before) {
            let own = self.node(f);
            let high = match allowance.checked_sub(self.costs[own.level as usize]) {
                Some(left) => self.cut(own.high, left, deeper(depth)?, meter)?,
                None => Found::none_until(self.extent(own.high).cheapest),
            };
            result = self.joined(own.level, result, high, meter)?;
            self.memo.insert(Key::new(Operation::OfOne, f, band), result);
        }
        Ok(result)
    }

    /// The sets that have the variable of a level, without it; or those that do not have it.
    pub(super) fn cofactor(
        &mut self,
        mut f: Edge,
        level: u32,
        has: bool,
        depth: u32,
        meter: &mut Meter,
    ) -> Result<Edge, Stop> {
        let before = self.waiting.len();
        let which = Edge(BANDS + 2 * level + u32::from(has));
        let mut result = loop {
            meter.tick(1)?;
            if self.node(f).level >= level || self.extent(f).last_level < level {
                let (without, with) = self.halves(f, level);
                break if has { with } else { without };
            } else if let Some(known) = self.memo.get(Key::new(Operation::OfOne, f, which)) {
                break known.sets;
            }
            self.waiting.push([f, which]);
            f = self.node(f).low;
        };
        while let Some([f, _]) = resume(&mut self.waiting, before) {
            let own = self.node(f);
            let high = self.cofactor(own.high, level, has, deeper(depth)?, meter)?;
            result = self.split(own.level, result, high, meter)?;
            self.memo.insert(
                Key::new(Operation::OfOne, f, which),
                Found::whatever_the_allowance(result),
            );
        }
        Ok(result)
    }
}
