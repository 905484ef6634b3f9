//! One line of progress on a terminal, for runs long enough to need it.

use std::{
    io::{self, IsTerminal, Write},
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
    time::Duration,
};

use soprel::Budget;

const QUIET_AT_FIRST: Duration = Duration::from_millis(500);
const ERASE_LINE: &str = "\r\x1b[K";

/// The line, which is erased when this is dropped.
#[derive(Default)]
pub(crate) struct ProgressLine {
    is_shown: Arc<AtomicBool>,
}

impl ProgressLine {
    /// Makes the work under `budget` show on this line.
    pub(crate) fn watch(&self, budget: Budget) -> Budget {
        if !io::stderr().is_terminal() {
            return budget;
        }
        let is_shown = Arc::clone(&self.is_shown);
        budget.with_progress(move |progress| {
            if progress.elapsed >= QUIET_AT_FIRST {
                is_shown.store(true, Relaxed);
                let (seconds, megabytes) =
                    (progress.elapsed.as_secs_f64(), progress.memory / 1_000_000);
                let line =
                    format!("{ERASE_LINE}{}: {seconds:.1} s, {megabytes} MB", progress.phase);
                let _ = io::stderr().write_all(line.as_bytes());
            }
        })
    }
}

impl Drop for ProgressLine {
    fn drop(&mut self) {
        if self.is_shown.load(Relaxed) {
            let _ = io::stderr().write_all(ERASE_LINE.as_bytes());
        }
    }
}
