//! Leaving out the sets that are too long or too improbable, without listing any.
//!
//! What is kept of a family is the same for a whole interval of allowances, and is remembered for
//! all of it (after Minato and others' cost-bounded ZDDs).

use std::collections::BTreeMap;

use sop_core::{Budget, Error, Lit, Meter, Probabilities, Probability, Stop};

use super::{
    CutSets,
    costs::{BEYOND, Cost, cost_of},
};
use crate::support::{Family, Split};

/// What is kept of a family for any allowance from `least` to just below `beyond`.
#[derive(Clone, Copy)]
struct Kept {
    position: u32,
    least: Cost,
    beyond: Cost,
}

impl CutSets {
    /// The sets of at most `order` literals.
    ///
    /// # Errors
    /// The limit that ended the work.
    pub fn up_to_order(&self, order: usize, budget: &Budget) -> Result<Self, Stop> {
        self.within(order as Cost, |_| 1, &mut Meter::start(budget))
    }

    /// The sets whose probability is at least `least`. One within a relative 1e-9 of it counts as
    /// equal, so that 0.01 times 0.01 passes a cut-off of 1e-4.
    ///
    /// # Errors
    /// [`Error::MissingProbability`], or the limit that ended the work.
    pub fn down_to_probability(
        &self,
        least: Probability,
        probabilities: &Probabilities,
        budget: &Budget,
    ) -> Result<Self, Error> {
        let meter = &mut Meter::start(budget);
        let costs = self.by_literal(probabilities, cost_of, meter)?;
        if least.value() == 0.0 {
            return Ok(self.clone());
        }
        Ok(self.within(cost_of(least.value() * (1.0 - 1e-9)), |literal| costs[&literal], meter)?)
    }

    /// The sum of the probabilities of the sets that are here and not in `kept`, which must be what
    /// cut-offs left of these. Leaving them out lowers the union's probability by no more than this.
    ///
    /// # Errors
    /// [`Error::MissingProbability`], or the limit that ended the work.
    pub fn left_out_bound(
        &self,
        kept: &Self,
        probabilities: &Probabilities,
        budget: &Budget,
    ) -> Result<f64, Error> {
        let (all, kept_sum) =
            (self.rare_event(probabilities, budget)?, kept.rare_event(probabilities, budget)?);
        // No path is longer than the graph, and each step along one rounds twice.
        let rounding = 2.0 * (self.size() + kept.size()).min(1 << 32) as f64 * f64::EPSILON;
        Ok((all - kept_sum).max(0.0) + rounding * all)
    }

    fn within(
        &self,
        allowance: Cost,
        cost: impl Fn(Lit) -> Cost,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        meter.enter("cutting off");
        let cheapest =
            self.sweep([BEYOND, 0], |lit, without, with| without.min(with + cost(lit)), meter)?;
        let (mut kept, mut lease) = (Family::new(meter), meter.empty_lease());
        let mut known: BTreeMap<(u32, Cost), Kept> = BTreeMap::new();
        let look_up = |known: &BTreeMap<(u32, Cost), Kept>, at: u32, allowance: Cost| {
            if allowance < cheapest[at as usize] {
                return Some(Kept {
                    position: Family::NO_SET,
                    least: -BEYOND,
                    beyond: cheapest[at as usize],
                });
            } else if at == Family::EMPTY_SET {
                return Some(Kept { position: at, least: 0, beyond: BEYOND });
            }
            let (_, &found) = known.range((at, -BEYOND)..=(at, allowance)).next_back()?;
            (allowance < found.beyond).then_some(found)
        };
        let mut pending = vec![(self.family.root, allowance)];
        while let Some(&(at, allowance)) = pending.last() {
            meter.tick(16)?;
            let found = look_up(&known, at, allowance);
            let Some(split) = self.family.get(at).filter(|_| found.is_none()) else {
                kept.root = found.map_or(Family::NO_SET, |found| found.position);
                pending.pop();
                continue;
            };
            let own = cost(split.literal);
            match (
                look_up(&known, split.without, allowance),
                look_up(&known, split.with, allowance - own),
            ) {
                (None, _) => pending.push((split.without, allowance)),
                (_, None) => pending.push((split.with, allowance - own)),
                (Some(without), Some(with)) => {
                    let position = kept.push(
                        Split { without: without.position, with: with.position, ..split },
                        meter,
                    )?;
                    let (least, beyond) = (
                        without.least.max(with.least + own),
                        without.beyond.min(with.beyond + own),
                    );
                    lease.resize(size_of_val(&cheapest[..]) + 128 * known.len())?;
                    known.insert((at, least), Kept { position, least, beyond });
                }
            }
        }
        Ok(Self::new(kept, self.drops_negation))
    }
}
