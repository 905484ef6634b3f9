//! Repeating an experiment, and looking at its outcomes at times that are fixed beforehand.
//!
//! Each look has its own part of the risk, so all their intervals hold together, and a caller may stop at any.

use std::ops::Range;

use super::{Coins, Lanes, interval::interval};
use crate::{
    Bounds, Error, Meter, Stop,
    support::{threads::map_in_order, vectors::Vectors},
};

/// Each look comes after one batch more than the last, and this part more.
const GROWTH_DIVISOR: u64 = 5;
/// The last look is then at 4 * 10^9 batches, each of which still has its own random numbers.
const MOST_LOOKS: usize = 115;
/// The batches of a look go to the threads in at most so many lots.
const MOST_LOTS: u64 = 64;

/// Trials with some events, whose probabilities give that of a model.
pub trait Experiment: Sync {
    /// The number of events.
    fn event_count(&self) -> usize {
        1
    }

    /// The length of the `scratch` that a batch needs.
    fn scratch_len(&self) -> usize;

    /// Runs a batch of [`Lanes::COUNT`] trials, and adds to each event's count of hits.
    fn run(&self, batch: Batch<'_>, meter: &mut Meter) -> Result<(), Stop>;

    /// From bounds on the events to those on the model.
    fn bounds(&self, events: &[Bounds]) -> Result<Bounds, Error> {
        Ok(events[0])
    }
}

/// What a batch of trials works with.
#[derive(Debug)]
pub struct Batch<'a> {
    /// Its random numbers.
    pub coins: Coins,
    /// What an earlier batch has left.
    pub scratch: &'a mut [Lanes],
    /// A count for each event.
    pub hits: &'a mut [u64],
    /// For its loops.
    pub vectors: Vectors,
}

/// The outcomes of an experiment so far. They depend on the seed alone, not on threads or vectors.
#[derive(Debug)]
pub struct Tally {
    seed: u64,
    risk: f64,
    batches: u64,
    looks: usize,
    hits: Vec<u64>,
    vectors: Vectors,
}

impl Tally {
    /// `risk` is the most probability that any of its intervals misses.
    pub fn new(seed: u64, risk: f64) -> Self {
        Self { seed, risk, batches: 0, looks: 0, hits: Vec::new(), vectors: Vectors::widest() }
    }

    /// The same on other instructions.
    #[must_use]
    pub fn with_vectors(self, vectors: Vectors) -> Self {
        Self { vectors, ..self }
    }

    /// The trials behind the last interval.
    pub fn trials(&self) -> u64 {
        self.batches * Lanes::COUNT as u64
    }

    /// Goes on to the next look, and gives its interval for the model. After a stop, nothing has changed.
    pub fn look(
        &mut self,
        experiment: &dyn Experiment,
        meter: &mut Meter,
    ) -> Result<Bounds, Error> {
        meter.enter("sampling");
        if self.looks == MOST_LOOKS {
            return Err(Stop::Work.into());
        }
        let more = 1 + self.batches / GROWTH_DIVISOR;
        let lots = more.min(MOST_LOTS);
        let start_of = |lot: usize| self.batches + more * lot as u64 / lots;
        let run_lot = |(): &mut (), lot: usize, meter: &mut Meter| {
            self.run(experiment, start_of(lot)..start_of(lot + 1), meter)
        };
        let (counts, stop) = map_in_order(lots as usize, meter, |_| (), run_lot);
        stop.map_or(Ok(()), Err)?;
        self.hits.resize(experiment.event_count(), 0);
        for lot in counts {
            self.hits.iter_mut().zip(lot).for_each(|(total, hits)| *total += hits);
        }
        self.batches += more;
        self.looks += 1;
        let risk = self.risk / (MOST_LOOKS * self.hits.len()) as f64;
        let events: Vec<Bounds> =
            self.hits.iter().map(|&hits| interval(hits, self.trials(), risk)).collect();
        experiment.bounds(&events)
    }

    fn run(
        &self,
        experiment: &dyn Experiment,
        batches: Range<u64>,
        meter: &mut Meter,
    ) -> Result<Vec<u64>, Stop> {
        let _lease = meter.lease(experiment.scratch_len() * size_of::<Lanes>())?;
        let mut scratch = vec![Lanes::NONE; experiment.scratch_len()];
        let mut hits = vec![0; experiment.event_count()];
        for number in batches {
            let coins = Coins::new(self.seed, number);
            experiment.run(
                Batch { coins, scratch: &mut scratch, hits: &mut hits, vectors: self.vectors },
                meter,
            )?;
        }
        Ok(hits)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_two_batches_share_their_random_numbers() {
        let batches =
            (0..MOST_LOOKS).fold(0, |batches: u64, _| batches + 1 + batches / GROWTH_DIVISOR);
        assert!((1 << 31..1 << 32).contains(&batches), "{batches}");
    }
}
