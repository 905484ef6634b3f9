//! Keeping to the budget, and having good bounds ready for when it ends.
//!
//! A depth-first search that is stopped has explored one corner of its tree, and knows little about
//! the probability. So where a stop is possible, up to an eighth of the work goes to truncated
//! searches with ever lower thresholds, which take the likely branches first.

use sop_core::{Bounds, Dnf, Meter, Stop, support::Sides};

use super::{Rules, wide};
use crate::{engine::Findings, interval::Interval};

/// The first truncated search comes after this many times the patience: a few milliseconds.
const FIRST_FALLBACK: u64 = 64;
const FALLBACK_SHARE: u64 = 16;
const THRESHOLD_STEP: f64 = 0.25;

pub(super) struct Watch<'a> {
    pub(super) meter: &'a mut Meter,
    pub(super) stop: Option<Stop>,
    pub(super) nodes: u64,
    /// How many threads are allowed, once asked: the system is slow to answer.
    #[cfg(feature = "threads")]
    pub(super) threads: Option<usize>,
    /// The share of the whole search that is done, and the share of the piece in hand.
    progress: Option<(f64, f64)>,
    fallback: Option<Fallback<'a>>,
    /// From a search that was complete, but not accurate enough.
    earlier_bounds: Option<Bounds>,
}

struct Fallback<'a> {
    dnf: &'a Dnf,
    weights: &'a [Sides],
    /// For the next truncated search.
    rules: Rules,
    /// The threshold of the main search, below which there is no point in going.
    floor: f64,
    due_at: u64,
    bounds: Bounds,
}

impl<'a> Watch<'a> {
    fn plain(meter: &'a mut Meter) -> Self {
        Self {
            meter,
            stop: None,
            nodes: 0,
            #[cfg(feature = "threads")]
            threads: None,
            progress: None,
            fallback: None,
            earlier_bounds: None,
        }
    }

    pub(super) fn with_fallback(
        meter: &'a mut Meter,
        dnf: &'a Dnf,
        weights: &'a [Sides],
        rules: Rules,
    ) -> Self {
        let fallback = meter.may_stop().then(|| Fallback {
            dnf,
            weights,
            rules: Rules { threshold: THRESHOLD_STEP, ..rules },
            floor: rules.threshold,
            due_at: meter.work() + FIRST_FALLBACK * rules.tuning.patience,
            bounds: Bounds::TRIVIAL,
        });
        Self { progress: Some((0.0, 1.0)), fallback, ..Self::plain(meter) }
    }

    /// Counts work or takes note of a stop, and says whether to go on.
    pub(super) fn proceed(&mut self, work: Result<u64, Stop>) -> bool {
        if self.stop.is_none() {
            let counted = work.and_then(|work| self.meter.tick(work as usize));
            let refine =
                |()| self.fallback.as_mut().map_or(Ok(()), |fallback| fallback.refine(self.meter));
            self.stop = counted.and_then(refine).err();
        }
        self.stop.is_none()
    }

    /// Begins a piece that is this share of the whole search, after pieces that were `done`.
    pub(super) fn begin_piece(&mut self, done: f64, share: f64) {
        self.progress = self.progress.map(|_| (done, share));
        self.advance(0.0);
    }

    /// Notes that a share of the piece in hand is done.
    pub(super) fn advance(&mut self, share: f64) {
        if let Some((done, piece)) = &mut self.progress {
            *done += share * *piece;
            self.meter.set_fraction(*done);
        }
    }

    /// Prepares to search again. No truncated search can beat the bounds of a complete one.
    pub(super) fn restart(&mut self, complete: Interval) {
        (self.nodes, self.fallback, self.earlier_bounds) = (0, None, complete.bounds().ok());
    }

    pub(super) fn findings(self, interval: Interval) -> Findings {
        let other_bounds = self
            .earlier_bounds
            .or(self.fallback.map(|fallback| fallback.bounds))
            .unwrap_or(Bounds::TRIVIAL);
        Findings { interval, size: self.nodes.max(1), stop: self.stop, other_bounds }
    }
}

impl Fallback<'_> {
    /// Runs as many truncated searches as are due. One that is cut off is tried again next time.
    fn refine(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        if meter.work() < self.due_at {
            return Ok(());
        }
        let allowance = meter.work() / FALLBACK_SHARE;
        let outcome = meter.attempt(allowance, |meter| {
            while self.rules.threshold > self.floor {
                let mut watch = Watch::plain(meter);
                let interval = wide::solve(self.dnf, self.weights, self.rules, &mut watch);
                self.bounds = interval
                    .bounds()
                    .and_then(|found| self.bounds.intersection(found))
                    .unwrap_or(self.bounds);
                watch.stop.map_or(Ok(()), Err)?;
                self.rules.threshold *= if interval.is_complete() { 0.0 } else { THRESHOLD_STEP };
            }
            Ok(())
        });
        self.due_at = meter.work().saturating_mul(2);
        // The main search may well fit where the two together do not.
        if outcome == Err(Stop::Memory) { Ok(()) } else { outcome.map(drop) }
    }
}
