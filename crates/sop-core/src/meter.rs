//! The running account of a budget.

use std::{
    num::NonZeroUsize,
    sync::{
        Arc,
        atomic::{AtomicUsize, Ordering},
    },
    time::{Duration, Instant},
};

use crate::{Bounds, Budget, CancelToken, Progress, Stop};

/// Units of work between two looks at the clock: 2 ms if every one is a cache miss.
const CHECK_INTERVAL: u64 = 1 << 14;
const REPORT_INTERVAL: Duration = Duration::from_millis(50);

/// What an engine uses to keep to a [`Budget`]: it counts work and memory, and says when to stop.
///
/// ```
/// use sop_core::{Budget, Meter, Stop};
///
/// let mut meter = Meter::start(&Budget::new().with_work_limit(100).with_memory_limit(64));
/// let table = meter.lease(48)?;
/// assert_eq!(meter.lease(48).unwrap_err(), Stop::Memory);
/// drop(table);
/// meter.lease(48)?;
/// meter.tick(100)?;
/// assert_eq!(meter.tick(1), Err(Stop::Work));
/// # Ok::<(), Stop>(())
/// ```
#[derive(Debug)]
pub struct Meter {
    work: u64,
    next_check: u64,
    /// The work limit, or the end of the current attempt if that comes first.
    ceiling: u64,
    budget: Budget,
    started: Instant,
    next_report: Duration,
    phase: &'static str,
    fraction: Option<f64>,
    ledger: Arc<Ledger>,
}

#[derive(Debug)]
struct Ledger {
    held: AtomicUsize,
    limit: usize,
}

impl Meter {
    /// Starts the clock.
    pub fn start(budget: &Budget) -> Self {
        let limit = budget.memory_limit.unwrap_or(usize::MAX);
        Self {
            work: 0,
            next_check: 0,
            ceiling: budget.work_limit.unwrap_or(u64::MAX),
            budget: budget.clone(),
            started: Instant::now(),
            next_report: Duration::ZERO,
            phase: "starting",
            fraction: None,
            ledger: Arc::new(Ledger { held: AtomicUsize::new(0), limit }),
        }
    }

    /// A meter for another thread of the same call. It shares the clock, the cancel token and the
    /// memory, counts its own work, and reports no progress.
    pub(crate) fn for_helper(&self) -> Self {
        let budget =
            Budget { progress: None, threads: Some(NonZeroUsize::MIN), ..self.budget.clone() };
        Self { started: self.started, ledger: Arc::clone(&self.ledger), ..Self::start(&budget) }
    }

    /// What is left of the budget for a further call, while `held` more bytes are in use.
    pub fn remaining(&self, held: usize) -> Budget {
        let held = held.saturating_add(self.ledger.held.load(Ordering::Relaxed));
        Budget {
            time_limit: self
                .budget
                .time_limit
                .map(|limit| limit.saturating_sub(self.started.elapsed())),
            memory_limit: self.budget.memory_limit.map(|limit| limit.saturating_sub(held)),
            work_limit: (self.ceiling < u64::MAX).then(|| self.ceiling.saturating_sub(self.work)),
            ..self.budget.clone()
        }
    }

    /// Names the phase that progress reports carry from now on.
    pub fn enter(&mut self, phase: &'static str) {
        self.phase = phase;
    }

    /// Sets the estimate of the share done that progress reports carry from now on.
    pub fn set_fraction(&mut self, fraction: f64) {
        self.fraction = Some(fraction.clamp(0.0, 1.0));
    }

    /// Whether time, work, a tolerance or cancellation can end the call, so that bounds are worth
    /// preparing.
    pub fn may_stop(&self) -> bool {
        let Budget { time_limit, tolerance, cancel, .. } = &self.budget;
        time_limit.is_some() || tolerance.is_some() || cancel.is_some() || self.ceiling < u64::MAX
    }

    /// Whether the caller would be content with bounds.
    #[doc(hidden)]
    pub fn has_tolerance(&self) -> bool {
        self.budget.tolerance.is_some()
    }

    /// Tightens the tolerance for so many independent parts, whose relative widths may add up.
    #[doc(hidden)]
    pub fn divide_tolerance(&mut self, parts: usize) {
        self.budget.tolerance = self
            .budget
            .tolerance
            .map(|width| 0.99 * (width.ln_1p() / parts.max(1) as f64).exp_m1());
    }

    /// Whether time or work is limited, so that a stop is to be expected.
    #[doc(hidden)]
    pub fn has_deadline(&self) -> bool {
        self.budget.time_limit.is_some() || self.ceiling < u64::MAX
    }

    /// Whether the budget limits the memory.
    #[doc(hidden)]
    pub fn has_memory_limit(&self) -> bool {
        self.budget.memory_limit.is_some()
    }

    /// Runs `task` with one of so many equal shares of the time and the work that are left.
    #[doc(hidden)]
    pub fn with_share<T>(&mut self, shares: usize, task: impl FnOnce(&mut Self) -> T) -> T {
        let (time_limit, ceiling) = (self.budget.time_limit, self.ceiling);
        let (elapsed, shares) = (
            time_limit.map_or(Duration::ZERO, |_| self.started.elapsed()),
            shares.clamp(1, 1 << 30) as u32,
        );
        self.budget.time_limit =
            time_limit.map(|limit| elapsed + limit.saturating_sub(elapsed) / shares);
        if ceiling < u64::MAX {
            self.ceiling =
                ceiling.min(self.work + ceiling.saturating_sub(self.work) / u64::from(shares));
            self.next_check = self.next_check.min(self.ceiling);
        }
        let outcome = task(self);
        (self.budget.time_limit, self.ceiling) = (time_limit, ceiling);
        outcome
    }

    /// Asks whether these bounds on the result of the whole call are enough.
    ///
    /// # Errors
    /// [`Stop::Tolerance`] if they are.
    pub fn offer(&self, bounds: Bounds) -> Result<(), Stop> {
        let is_enough = self.budget.tolerance.is_some_and(|width| bounds.relative_width() <= width);
        if is_enough { Err(Stop::Tolerance) } else { Ok(()) }
    }

    /// How many threads to use. It is one under a work limit, which several threads would reach at
    /// a different point on each run.
    pub fn threads(&self) -> NonZeroUsize {
        let cores = || std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
        if self.ceiling < u64::MAX {
            NonZeroUsize::MIN
        } else {
            self.budget.threads.unwrap_or_else(cores)
        }
    }

    /// Looks at the clock and the cancel token at once, for a thread that waits on others.
    ///
    /// # Errors
    /// The limit that was reached.
    pub fn poll(&mut self) -> Result<(), Stop> {
        self.check()
    }

    /// Counts units of work. It is cheap enough for an inner loop.
    ///
    /// # Errors
    /// The limit that was reached. Every later tick fails too.
    #[inline]
    pub fn tick(&mut self, units: usize) -> Result<(), Stop> {
        self.work = self.work.wrapping_add(units as u64);
        if self.work >= self.next_check { self.check() } else { Ok(()) }
    }

    /// The work counted so far.
    #[inline]
    pub fn work(&self) -> u64 {
        self.work
    }

    /// Runs `task` with at most `units` more work, and gives `None` if that was not enough.
    ///
    /// # Errors
    /// Any limit of the budget itself.
    pub fn attempt<T>(
        &mut self,
        units: u64,
        task: impl FnOnce(&mut Self) -> Result<T, Stop>,
    ) -> Result<Option<T>, Stop> {
        let outer = self.ceiling;
        self.ceiling = outer.min(self.work.saturating_add(units));
        self.next_check = self.next_check.min(self.ceiling);
        let outcome = task(self);
        self.ceiling = outer;
        match outcome {
            Err(Stop::Work) if self.work <= outer => Ok(None),
            outcome => outcome.map(Some),
        }
    }

    /// Books memory until the lease is dropped. Take it before allocating.
    ///
    /// # Errors
    /// [`Stop::Memory`] if all leases together would pass the limit.
    pub fn lease(&self, bytes: usize) -> Result<Lease, Stop> {
        let mut lease = self.empty_lease();
        lease.resize(bytes)?;
        Ok(lease)
    }

    /// A lease of no bytes, to be resized.
    pub fn empty_lease(&self) -> Lease {
        Lease { bytes: 0, ledger: Arc::clone(&self.ledger) }
    }

    #[cold]
    fn check(&mut self) -> Result<(), Stop> {
        if self.work > self.ceiling {
            return Err(Stop::Work);
        }
        if self.budget.time_limit.is_some() || self.budget.progress.is_some() {
            let elapsed = self.started.elapsed();
            if self.budget.time_limit.is_some_and(|limit| elapsed >= limit) {
                return Err(Stop::Time);
            }
            self.report(elapsed);
        }
        if self.budget.cancel.as_ref().is_some_and(CancelToken::is_cancelled) {
            return Err(Stop::Cancelled);
        }
        self.next_check =
            self.work.saturating_add(CHECK_INTERVAL).min(self.ceiling.saturating_add(1));
        Ok(())
    }

    fn report(&mut self, elapsed: Duration) {
        if let Some(callback) = &self.budget.progress
            && elapsed >= self.next_report
        {
            self.next_report = elapsed + REPORT_INTERVAL;
            let memory = self.ledger.held.load(Ordering::Relaxed);
            callback(&Progress {
                phase: self.phase,
                work: self.work,
                memory,
                elapsed,
                fraction: self.fraction,
            });
        }
    }
}

/// Memory booked with a [`Meter`], given back when this is dropped.
#[derive(Debug)]
pub struct Lease {
    bytes: usize,
    ledger: Arc<Ledger>,
}

impl Lease {
    /// Changes the amount booked.
    ///
    /// # Errors
    /// [`Stop::Memory`] if growing would pass the limit. The lease then keeps its size.
    pub fn resize(&mut self, bytes: usize) -> Result<(), Stop> {
        let Ledger { held, limit } = &*self.ledger;
        held.fetch_update(Ordering::Relaxed, Ordering::Relaxed, |held| {
            (held - self.bytes).checked_add(bytes).filter(|total| total <= limit)
        })
        .map_err(|_| Stop::Memory)?;
        self.bytes = bytes;
        Ok(())
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        self.ledger.held.fetch_sub(self.bytes, Ordering::Relaxed);
    }
}
