//! Counting the sets exactly.

use num_bigint::BigUint;
use sop_core::{Budget, Meter, Stop};

use super::CutSets;
use crate::Count;

/// The counts of consecutive orders, from `lowest` on.
#[derive(Clone, Default)]
struct Tally {
    lowest: usize,
    counts: Vec<BigUint>,
}

impl Tally {
    fn memory_size(&self) -> usize {
        self.counts.iter().map(|count| 48 + count.bits() as usize / 8).sum()
    }
}

impl CutSets {
    /// The number of sets.
    ///
    /// # Errors
    /// The limit that ended the work.
    pub fn count(&self, budget: &Budget) -> Result<Count, Stop> {
        let meter = &mut Meter::start(budget);
        meter.enter("counting");
        let quick = self.sweep([0_u128, 1], |_, a, b| a.saturating_add(b), meter)?
            [self.family.root as usize];
        Ok(Count(if quick < u128::MAX {
            quick.into()
        } else {
            self.tally(0, meter)?.counts.iter().sum()
        }))
    }

    /// The number of sets of each order, that is, with 0, 1, 2, ... literals, up to the longest.
    ///
    /// # Errors
    /// The limit that ended the work.
    pub fn count_by_order(&self, budget: &Budget) -> Result<Vec<Count>, Stop> {
        let meter = &mut Meter::start(budget);
        meter.enter("counting");
        let Tally { lowest, counts } = self.tally(1, meter)?;
        Ok(std::iter::repeat_n(BigUint::ZERO, lowest).chain(counts).map(Count).collect())
    }

    /// Each literal adds `step` to a set's order.
    fn tally(&self, step: usize, meter: &mut Meter) -> Result<Tally, Stop> {
        let splits = &self.family.splits;
        let mut held = splits.len() * (size_of::<Tally>() + 4);
        let mut lease = meter.lease(held)?;
        // A tally can be long, so it is freed after its last use.
        let mut last_uses = vec![0; splits.len() + 2];
        for (position, split) in (2_u32..).zip(splits) {
            meter.tick(1)?;
            (last_uses[split.without as usize], last_uses[split.with as usize]) =
                (position, position);
        }
        last_uses[self.family.root as usize] = 0;
        let mut tallies = vec![Tally::default(), Tally { lowest: 0, counts: vec![1_u8.into()] }];
        held += tallies[1].memory_size();
        for (position, split) in (2_u32..).zip(splits) {
            let halves = [(split.without, 0), (split.with, step)]
                .map(|(half, shift)| (&tallies[half as usize], shift));
            let halves = halves.iter().filter(|(half, _)| !half.counts.is_empty());
            let lowest = halves.clone().map(|(half, shift)| half.lowest + shift).min().unwrap_or(0);
            let mut sum = Tally { lowest, counts: Vec::new() };
            for (half, shift) in halves {
                let from = half.lowest + shift - lowest;
                sum.counts.resize(sum.counts.len().max(from + half.counts.len()), BigUint::ZERO);
                sum.counts[from..]
                    .iter_mut()
                    .zip(&half.counts)
                    .for_each(|(sum, count)| *sum += count);
            }
            held += sum.memory_size();
            lease.resize(held)?;
            meter.tick(1 + sum.memory_size() / 16)?;
            tallies.push(sum);
            for half in [split.without, split.with]
                .into_iter()
                .filter(|&half| last_uses[half as usize] == position)
            {
                held -= std::mem::take(&mut tallies[half as usize]).memory_size();
            }
        }
        Ok(tallies.swap_remove(self.family.root as usize))
    }
}
