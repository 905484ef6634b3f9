//! The running account of a budget.

use std::{
    num::NonZeroUsize,
    sync::{
        Arc, OnceLock,
        atomic::{AtomicU64, Ordering},
    },
    time::{Duration, Instant},
};

use crate::{Bounds, Budget, CancelToken, Lease, Progress, Stop, ledger::Ledger};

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
    /// The work of finished calls under [`Meter::remaining`] that `work` does not hold yet.
    work_of_calls: OnceLock<Arc<AtomicU64>>,
    /// Kept, since the system is slow to answer.
    cores: OnceLock<NonZeroUsize>,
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
            ledger: Ledger::new(limit, None),
            work_of_calls: OnceLock::new(),
            cores: OnceLock::new(),
        }
    }

    /// Runs `task` as a problem of its own, whose bounds say nothing of the whole call.
    #[doc(hidden)]
    pub fn without_tolerance<T>(&mut self, task: impl FnOnce(&mut Self) -> T) -> T {
        let tolerance = self.budget.tolerance.take();
        let outcome = task(self);
        self.budget.tolerance = tolerance;
        outcome
    }

    /// A meter for another thread of the same call. It shares the clock, the cancel token and the
    /// memory, counts its own work, and reports no progress.
    pub(crate) fn for_helper(&self) -> Self {
        let budget =
            Budget { progress: None, threads: Some(NonZeroUsize::MIN), ..self.budget.clone() };
        let mut helper = Self::start(&Budget { work_of_calls: None, ..budget });
        (helper.started, helper.ledger) = (self.started, Arc::clone(&self.ledger));
        helper
    }

    /// A ledger of its own for one task or thread, within this meter's.
    pub(crate) fn open_ledger(&self) -> Arc<Ledger> {
        Ledger::new(usize::MAX, Some(Arc::clone(&self.ledger)))
    }

    /// Runs `task` with its new leases booked in `ledger`.
    pub(crate) fn booking_in<T>(
        &mut self,
        ledger: &Arc<Ledger>,
        task: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let own = std::mem::replace(&mut self.ledger, Arc::clone(ledger));
        let outcome = task(self);
        self.ledger = own;
        outcome
    }

    pub(crate) fn free_memory(&self) -> usize {
        self.ledger.free()
    }

    /// Takes back work that one thread alone would not have done.
    pub(crate) fn forget_work(&mut self, units: u64) {
        self.work -= units;
    }

    fn work_with_calls(&self) -> u64 {
        self.work + self.work_of_calls.get().map_or(0, |calls| calls.load(Ordering::Relaxed))
    }

    /// What is left of the budget for a further call, while `held` more bytes are in use. The work of such
    /// a call counts here too, once it has ended.
    pub fn remaining(&self, held: usize) -> Budget {
        let limits_work = self.ceiling < u64::MAX;
        Budget {
            time_limit: self
                .budget
                .time_limit
                .map(|limit| limit.saturating_sub(self.started.elapsed())),
            memory_limit: self.budget.memory_limit.map(|_| self.ledger.free().saturating_sub(held)),
            work_limit: limits_work.then(|| self.ceiling.saturating_sub(self.work_with_calls())),
            work_of_calls: Some(Arc::clone(self.work_of_calls.get_or_init(Arc::default))),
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

    /// The relative width of the bounds that the caller would be content with.
    #[doc(hidden)]
    pub fn tolerance(&self) -> Option<f64> {
        self.budget.tolerance
    }

    /// Runs `task` under a tolerance for one of so many independent parts, whose relative widths may add up.
    #[doc(hidden)]
    pub fn with_tolerance_divided<T>(
        &mut self,
        parts: usize,
        task: impl FnOnce(&mut Self) -> T,
    ) -> T {
        /// Leaves room for the rounding of the sum.
        const MARGIN: f64 = 0.99;
        let whole = self.budget.tolerance;
        self.budget.tolerance =
            whole.map(|width| MARGIN * (width.ln_1p() / parts.max(1) as f64).exp_m1());
        let outcome = task(self);
        self.budget.tolerance = whole;
        outcome
    }

    /// Whether time or work is limited, so that a stop is to be expected.
    #[doc(hidden)]
    pub fn has_deadline(&self) -> bool {
        self.budget.time_limit.is_some() || self.ceiling < u64::MAX
    }

    /// Whether any limit, that on memory too, can end the call.
    #[doc(hidden)]
    pub fn has_any_limit(&self) -> bool {
        self.may_stop() || self.budget.memory_limit.is_some()
    }

    /// Runs `task` with one of so many equal shares of the time and the work that are left.
    #[doc(hidden)]
    pub fn with_share<T>(&mut self, shares: usize, task: impl FnOnce(&mut Self) -> T) -> T {
        self.with_shares(1, shares.clamp(1, 1 << 30) as u32, task)
    }

    /// The same with `own` of `all` such shares.
    #[doc(hidden)]
    pub fn with_shares<T>(&mut self, own: u32, all: u32, task: impl FnOnce(&mut Self) -> T) -> T {
        let (time_limit, ceiling) = (self.budget.time_limit, self.ceiling);
        let elapsed = time_limit.map_or(Duration::ZERO, |_| self.started.elapsed());
        self.budget.time_limit =
            time_limit.map(|limit| elapsed + limit.saturating_sub(elapsed) / all * own);
        if ceiling < u64::MAX {
            let part = ceiling.saturating_sub(self.work) / u64::from(all) * u64::from(own);
            self.ceiling = ceiling.min(self.work + part);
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
        let ask = || std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
        let cores = || *self.cores.get_or_init(ask);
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
        Lease::empty(&self.ledger)
    }

    #[cold]
    fn check(&mut self) -> Result<(), Stop> {
        self.work += self.work_of_calls.get().map_or(0, |calls| calls.swap(0, Ordering::Relaxed));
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
            let memory = self.ledger.held();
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

impl Drop for Meter {
    fn drop(&mut self) {
        if let Some(caller) = &self.budget.work_of_calls {
            caller.fetch_add(self.work_with_calls(), Ordering::Relaxed);
        }
    }
}
