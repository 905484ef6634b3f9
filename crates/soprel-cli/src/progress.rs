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
pub(crate) struct ProgressLine {
    is_wanted: bool,
    is_shown: Arc<AtomicBool>,
}

impl Default for ProgressLine {
    fn default() -> Self {
        Self { is_wanted: io::stderr().is_terminal(), is_shown: Arc::default() }
    }
}

impl ProgressLine {
    pub(crate) fn hidden() -> Self {
        Self { is_wanted: false, is_shown: Arc::default() }
    }

    /// Makes the work under `budget` show on this line.
    pub(crate) fn watch(&self, budget: Budget) -> Budget {
        if !self.is_wanted {
            return budget;
        }
        let is_shown = Arc::clone(&self.is_shown);
        budget.with_progress(move |progress| {
            if progress.elapsed >= QUIET_AT_FIRST {
                is_shown.store(true, Relaxed);
                let (seconds, megabytes) =
                    (progress.elapsed.as_secs_f64(), progress.memory / 1_000_000);
                let bar = progress.fraction.map(bar).unwrap_or_default();
                let line =
                    format!("{ERASE_LINE}{bar}{}: {seconds:.1} s, {megabytes} MB", progress.phase);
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

fn bar(fraction: f64) -> String {
    const WIDTH: usize = 30;
    let filled = "#".repeat((fraction * WIDTH as f64) as usize);
    format!("[{filled:.<WIDTH$}] {:3}% ", (100.0 * fraction) as u32)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_bar_fills_with_the_fraction() {
        assert_eq!(super::bar(0.25), "[#######.......................]  25% ");
        assert_eq!(super::bar(1.0), "[##############################] 100% ");
    }
}
