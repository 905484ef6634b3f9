//! Sharing tasks among threads that live only as long as the call.
//!
//! The calling thread works too, and is the only one that touches the budget. It starts the others
//! once it has worked for longer than that takes, so a small formula never pays for them.

use std::{
    sync::{
        OnceLock,
        atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed},
    },
    thread,
    time::Duration,
};

use sop_core::Stop;

use super::{
    instructions::{Isa, SLACK},
    masses::Masses,
    search::Search,
    tasks::Task,
    watch::Watch,
};

/// How often the calling thread looks at the budget while it waits for the others.
const POLL_INTERVAL: Duration = Duration::from_millis(5);

/// More would find no task.
const MOST_THREADS: usize = 2048;

struct Board<'a> {
    tasks: &'a [Task],
    results: Vec<OnceLock<Masses>>,
    next: AtomicUsize,
    /// The helpers' work that the calling thread has not yet counted.
    work: AtomicU64,
    is_stopped: AtomicBool,
    /// Why a helper could not go on.
    helper_stop: OnceLock<Stop>,
    busy_helpers: AtomicUsize,
}

impl Board<'_> {
    fn work_off<I: Isa>(
        &self,
        search: &mut Search<'_, I>,
        mut pace: impl FnMut(Result<u64, Stop>) -> bool,
    ) {
        loop {
            let index = self.next.fetch_add(1, Relaxed);
            let Some(task) = self.tasks.get(index) else { return };
            self.results[index]
                .get_or_init(|| search.solve(task.assignment, task.reach, &mut pace));
        }
    }

    /// The share of all tasks that are done.
    fn done(&self) -> f64 {
        let started = self.tasks.iter().zip(&self.results).take(self.next.load(Relaxed));
        started.filter(|(_, result)| result.get().is_some()).map(|(task, _)| task.share).sum()
    }
}

/// Helpers join only if no thread can then run out of memory, and no tolerance can be reached, or the
/// outcome would depend on them.
fn helper_count(watch: &mut Watch<'_>, most_memory_each: usize) -> usize {
    let allowed = *watch.threads.get_or_insert_with(|| {
        if watch.meter.has_tolerance() { 1 } else { watch.meter.threads().get() }
    });
    let fits =
        |&threads: &usize| watch.meter.lease(most_memory_each.saturating_mul(threads)).is_ok();
    (2..=allowed.min(MOST_THREADS)).rfind(fits).map_or(0, |threads| threads - 1)
}

/// The result of each task. `search` ends up with the tally of all threads.
pub(super) fn share_out<I: Isa>(
    tasks: &[Task],
    search: &mut Search<'_, I>,
    watch: &mut Watch<'_>,
) -> Vec<Masses> {
    if tasks.len() < 2 {
        return tasks.iter().map(|task| task.run_alone(search, watch)).collect();
    }
    let board = &Board {
        tasks,
        results: vec![OnceLock::new(); tasks.len()],
        next: AtomicUsize::new(0),
        work: AtomicU64::new(0),
        is_stopped: AtomicBool::new(false),
        helper_stop: OnceLock::new(),
        busy_helpers: AtomicUsize::new(0),
    };
    let (model, caller) = (search.sibling(watch.meter.empty_lease()), &thread::current());
    let start_helpers_at = watch.meter.work() + model.rules.tuning.patience;
    let (mut calls, mut reported) = (0_u64, 0.0);
    // A list for each level is the most that a search can hold.
    let most_memory = 8 * (model.packed.rows.len() + SLACK) * (model.layout.variables as usize + 2);
    thread::scope(|scope| {
        let (mut helpers, mut are_started) = (Vec::new(), false);
        let mut mind = |work: Result<u64, Stop>, watch: &mut Watch<'_>| {
            let work = board.helper_stop.get().map_or(work, |&stop| Err(stop));
            let goes_on = watch.proceed(work.map(|own| own + board.work.swap(0, Relaxed)));
            board.is_stopped.store(!goes_on, Relaxed);
            calls += 1;
            if calls % 64 == 0 {
                let done = board.done();
                watch.advance(done - std::mem::replace(&mut reported, done));
            }
            goes_on
        };
        board.work_off(search, |work| {
            if !are_started && watch.meter.work() >= start_helpers_at {
                are_started = true;
                let waiting = tasks.len().saturating_sub(board.next.load(Relaxed));
                for _ in 0..helper_count(watch, most_memory).min(waiting) {
                    let mut search = model.sibling(watch.meter.empty_lease());
                    board.busy_helpers.fetch_add(1, Relaxed);
                    let help = move || {
                        board.work_off(&mut search, |work| {
                            work.map_err(|stop| board.helper_stop.set(stop)).is_ok_and(|work| {
                                board.work.fetch_add(work, Relaxed);
                                !board.is_stopped.load(Relaxed)
                            })
                        });
                        board.busy_helpers.fetch_sub(1, Relaxed);
                        caller.unpark();
                        search.tally
                    };
                    // If the system has no thread to give, the others do its tasks.
                    match thread::Builder::new().spawn_scoped(scope, help) {
                        Ok(helper) => helpers.push(helper),
                        Err(_) => drop(board.busy_helpers.fetch_sub(1, Relaxed)),
                    }
                }
            }
            mind(work, watch)
        });
        while board.busy_helpers.load(Relaxed) > 0
            && !helpers.iter().all(|helper| helper.is_finished())
        {
            thread::park_timeout(POLL_INTERVAL);
            let polled = watch.meter.poll();
            mind(polled.map(|()| 0), watch);
        }
        for helper in helpers {
            let tally = helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            search.tally.nodes += tally.nodes;
            search.tally.is_partial |= tally.is_partial;
        }
        mind(Ok(0), watch);
    });
    board.results.iter().map(|result| result.get().copied().unwrap_or(Masses::UNKNOWN)).collect()
}
