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

/// Is told the search's work so far, now and then and at the end, and may do work of its own or stop it.
pub(crate) type Rival<'a> = &'a mut dyn FnMut(u64, &mut Meter) -> Result<(), Stop>;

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
    pub(super) rival: Option<Rival<'a>>,
    /// The meter's work that is not this search's, and this search's work when the rival is next told.
    other_work: u64,
    rival_due_at: u64,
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
            rival: None,
            other_work: meter.work(),
            rival_due_at: 0,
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
        let fallback = (meter.may_stop() || meter.has_memory_limit()).then(|| Fallback {
            dnf,
            weights,
            rules: Rules { threshold: THRESHOLD_STEP, ..rules },
            floor: rules.threshold,
            due_at: FIRST_FALLBACK * rules.tuning.patience,
            bounds: Bounds::TRIVIAL,
        });
        Self { progress: Some((0.0, 1.0)), fallback, ..Self::plain(meter) }
    }

    /// Counts work or takes note of a stop, and says whether to go on.
    pub(super) fn proceed(&mut self, work: Result<u64, Stop>) -> bool {
        if self.stop.is_none() {
            let counted = work.and_then(|work| self.meter.tick(work as usize));
            self.stop = counted.and_then(|()| self.make_way()).err();
        }
        self.stop.is_none()
    }

    /// Lets the truncated searches and the rival have their turns, if those are due.
    fn make_way(&mut self) -> Result<(), Stop> {
        let own = self.meter.work() - self.other_work;
        self.fallback.as_mut().map_or(Ok(()), |fallback| fallback.refine(own, self.meter))?;
        if let Some(rival) = self.rival.as_mut().filter(|_| own >= self.rival_due_at) {
            self.rival_due_at = own + own / 8;
            rival(own, self.meter)?;
        }
        self.other_work = self.meter.work() - own;
        Ok(())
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

    pub(super) fn findings(mut self, interval: Interval) -> Findings {
        if let Some(rival) = self.rival.as_mut().filter(|_| self.stop.is_none()) {
            // The search is complete, whatever the rival says.
            let _ = rival(self.meter.work() - self.other_work, self.meter);
        }
        let other_bounds = self
            .earlier_bounds
            .or(self.fallback.map(|fallback| fallback.bounds))
            .unwrap_or(Bounds::TRIVIAL);
        Findings { interval, size: self.nodes.max(1), stop: self.stop, other_bounds }
    }
}

impl Fallback<'_> {
    /// Runs as many truncated searches as are due. One that is cut off is tried again next time.
    fn refine(&mut self, searched: u64, meter: &mut Meter) -> Result<(), Stop> {
        if searched < self.due_at {
            return Ok(());
        }
        // A rival may have had most of the time.
        let allowance =
            if meter.has_tolerance() { meter.work() } else { meter.work() / FALLBACK_SHARE };
        let outcome = meter.attempt(allowance, |meter| {
            while self.rules.threshold > self.floor {
                let mut watch = Watch::plain(meter);
                let interval = wide::solve(self.dnf, self.weights, self.rules, &mut watch);
                self.bounds = interval
                    .bounds()
                    .and_then(|found| self.bounds.intersection(found))
                    .unwrap_or(self.bounds);
                watch.meter.offer(self.bounds)?;
                watch.stop.map_or(Ok(()), Err)?;
                self.rules.threshold *= if interval.is_complete() { 0.0 } else { THRESHOLD_STEP };
            }
            Ok(())
        });
        self.due_at = searched.saturating_mul(2);
        // The main search may well fit where the two together do not.
        if outcome == Err(Stop::Memory) { Ok(()) } else { outcome.map(drop) }
    }
}
