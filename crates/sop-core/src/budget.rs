//! What a caller allows a computation to spend.

use std::{
    fmt,
    num::NonZeroUsize,
    sync::{
        Arc,
        atomic::{AtomicBool, AtomicU64, Ordering},
    },
    time::Duration,
};

type ProgressCallback = Arc<dyn Fn(&Progress) + Send + Sync>;

/// Limits on one call, and ways to watch or cancel it. The default has no limit.
///
/// A budget is only a description: each call that takes it starts with the whole of it.
///
/// ```
/// use std::time::Duration;
///
/// let budget = sop_core::Budget::new()
///     .with_time_limit(Duration::from_secs(10))
///     .with_memory_limit(500 << 20)
///     .with_progress(|progress| eprintln!("{}: {}", progress.phase, progress.work));
/// ```
#[derive(Clone, Default)]
pub struct Budget {
    pub(crate) time_limit: Option<Duration>,
    pub(crate) memory_limit: Option<usize>,
    pub(crate) work_limit: Option<u64>,
    pub(crate) tolerance: Option<f64>,
    pub(crate) cancel: Option<CancelToken>,
    pub(crate) progress: Option<ProgressCallback>,
    pub(crate) threads: Option<NonZeroUsize>,
    /// Where a call within another adds its work when it ends.
    pub(crate) work_of_calls: Option<Arc<AtomicU64>>,
}

impl Budget {
    /// A budget with no limit.
    pub fn new() -> Self {
        Self::default()
    }

    /// Limits the wall-clock time from the start of the call.
    #[must_use]
    pub fn with_time_limit(self, limit: Duration) -> Self {
        Self { time_limit: Some(limit), ..self }
    }

    /// Limits the bytes that the call holds at once, not counting its arguments.
    #[must_use]
    pub fn with_memory_limit(self, bytes: usize) -> Self {
        Self { memory_limit: Some(bytes), ..self }
    }

    /// Limits the counted work. One unit is a small step, such as visiting a literal or a node.
    ///
    /// Unlike a time limit, this stops at the same point on every run and every machine.
    #[must_use]
    pub fn with_work_limit(self, units: u64) -> Self {
        Self { work_limit: Some(units), ..self }
    }

    /// The same, unless the limit is lower already.
    #[doc(hidden)]
    #[must_use]
    pub fn with_work_at_most(self, units: u64) -> Self {
        let least = self.work_limit.map_or(units, |limit| limit.min(units));
        self.with_work_limit(least)
    }

    /// Lets the call stop with bounds once their [relative width](crate::Bounds::relative_width) is
    /// at most this. It may still finish, if that is quicker.
    #[must_use]
    pub fn with_tolerance(self, relative_width: f64) -> Self {
        Self { tolerance: Some(relative_width), ..self }
    }

    /// Stops the call once the token is cancelled.
    #[must_use]
    pub fn with_cancel_token(self, token: CancelToken) -> Self {
        Self { cancel: Some(token), ..self }
    }

    /// Calls `callback` on the working thread at the first check, and then about every 50 ms.
    #[must_use]
    pub fn with_progress(self, callback: impl Fn(&Progress) + Send + Sync + 'static) -> Self {
        Self { progress: Some(Arc::new(callback)), ..self }
    }

    /// Limits the threads, from one for each core. Results do not depend on their number.
    #[must_use]
    pub fn with_threads(self, threads: NonZeroUsize) -> Self {
        Self { threads: Some(threads), ..self }
    }
}

impl fmt::Debug for Budget {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Budget")
            .field("time_limit", &self.time_limit)
            .field("memory_limit", &self.memory_limit)
            .field("work_limit", &self.work_limit)
            .field("tolerance", &self.tolerance)
            .field("cancel", &self.cancel)
            .field("threads", &self.threads)
            .finish_non_exhaustive()
    }
}

/// A switch that stops computations from any thread. Clones share the switch.
#[derive(Clone, Debug, Default)]
pub struct CancelToken(Arc<AtomicBool>);

impl CancelToken {
    /// A token that is not cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Stops every call whose budget holds this token, now and later.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`CancelToken::cancel`] was called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// How far a call has come.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// What it is doing, in a few words meant for people.
    pub phase: &'static str,
    /// The work counted so far.
    pub work: u64,
    /// The bytes held now.
    pub memory: usize,
    /// The time since it began.
    pub elapsed: Duration,
    /// A rough estimate of the share that is done, from 0 to 1, where the engine has one.
    pub fraction: Option<f64>,
}

/// Which limit ended the work.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "lowercase")
)]
#[non_exhaustive]
pub enum Stop {
    /// The time limit passed.
    #[error("the time limit was reached")]
    Time,
    /// The memory limit was reached, or the system had no more to give.
    #[error("the memory limit was reached")]
    Memory,
    /// The work limit was reached.
    #[error("the work limit was reached")]
    Work,
    /// The token was cancelled.
    #[error("the work was cancelled")]
    Cancelled,
    /// The search left out branches beyond a threshold that the caller set.
    #[error("the search was truncated")]
    Truncated,
    /// The bounds are as narrow as the caller asked for.
    #[error("the tolerance was reached")]
    Tolerance,
    /// The bounds have closed but for their margins, and no method has an exact value in sight. Or an
    /// estimate is too near 0 or 1 for an `f64` to show its error.
    #[error("the bounds are as narrow as rounding allows")]
    Rounding,
}
