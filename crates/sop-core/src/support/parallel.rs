//! Sharing numbered tasks among threads that live only as long as the call.

use std::{
    sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed},
    thread,
    time::Duration,
};

use crate::{Meter, Stop};

/// The work that the calling thread does alone. It takes longer than starting a thread.
const PATIENCE: u64 = 200_000;
/// How often the calling thread looks at the budget while it waits for the others.
const POLL_INTERVAL: Duration = Duration::from_millis(2);
const MOST_THREADS: usize = 256;

/// The results of tasks 0 to `count - 1`, or of the first ones and the limit that ended the rest.
///
/// Each thread has a `workspace` of its own. A task's result must not depend on what that has seen.
pub fn map_in_order<W, T: Send>(
    count: usize,
    meter: &mut Meter,
    workspace: impl Fn(&Meter) -> W + Sync,
    task: impl Fn(&mut W, usize, &mut Meter) -> Result<T, Stop> + Sync,
) -> (Vec<T>, Option<Stop>) {
    let (mut results, mut own) = (Vec::new(), workspace(meter));
    let (mut shared, mut stop) = (Vec::new().into_iter().peekable(), None);
    let mut share_at = meter.work() + PATIENCE;
    while results.len() < count {
        let index = results.len();
        if cfg!(feature = "threads") && meter.work() >= share_at && index + 1 < count {
            share_at = u64::MAX;
            let done;
            (done, stop) = share(index..count, &mut own, meter, &workspace, &task);
            shared = done.into_iter().peekable();
        }
        // Threads that ran out of memory together may fit one after the other.
        let result = match (shared.next_if(|&(done, _)| done == index), stop) {
            (Some((_, result)), _) => Ok(result),
            (None, None | Some(Stop::Memory)) => {
                meter.set_fraction(index as f64 / count as f64);
                task(&mut own, index, meter)
            }
            (None, Some(stop)) => Err(stop),
        };
        match result {
            Ok(result) => results.push(result),
            Err(stop) => return (results, Some(stop)),
        }
    }
    (results, None)
}

/// Runs two tasks, on two threads if the budget allows. Neither may depend on the other.
pub fn side_by_side<A, B: Send>(
    meter: &mut Meter,
    first: impl FnOnce(&mut Meter) -> A,
    mut second: impl FnMut(&mut Meter) -> B + Send,
) -> (A, B) {
    if !cfg!(feature = "threads") || meter.threads().get() == 1 {
        return (first(meter), second(meter));
    }
    let mut helper = meter.for_helper();
    let (own, theirs) = thread::scope(|scope| {
        let spawned = thread::Builder::new().spawn_scoped(scope, || second(&mut helper));
        let own = first(meter);
        (
            own,
            spawned.ok().map(|helper| {
                helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            }),
        )
    });
    // A limit that this passes ends the next step.
    let _ = meter.tick(helper.work() as usize);
    (own, theirs.unwrap_or_else(|| second(meter)))
}

/// The tasks that were finished, in order, and why the others were not.
fn share<W, T: Send>(
    tasks: std::ops::Range<usize>,
    own: &mut W,
    meter: &mut Meter,
    workspace: &(impl Fn(&Meter) -> W + Sync),
    task: &(impl Fn(&mut W, usize, &mut Meter) -> Result<T, Stop> + Sync),
) -> (Vec<(usize, T)>, Option<Stop>) {
    let (next, is_stopped) = (AtomicUsize::new(tasks.start), AtomicBool::new(false));
    let work_off = &|workspace: &mut W, meter: &mut Meter| {
        let mut done = Vec::new();
        loop {
            let index = next.fetch_add(1, Relaxed);
            if index >= tasks.end || is_stopped.load(Relaxed) {
                return (done, None);
            }
            meter.set_fraction(index as f64 / tasks.end as f64);
            match task(workspace, index, meter) {
                Ok(result) => done.push((index, result)),
                Err(stop) => {
                    is_stopped.store(true, Relaxed);
                    return (done, Some(stop));
                }
            }
        }
    };
    let (caller, busy) = (&thread::current(), &AtomicUsize::new(0));
    thread::scope(|scope| {
        let start_helper = |_| {
            let mut meter = meter.for_helper();
            let help = move || {
                let outcome = work_off(&mut workspace(&meter), &mut meter);
                busy.fetch_sub(1, Relaxed);
                caller.unpark();
                (outcome, meter.work())
            };
            busy.fetch_add(1, Relaxed);
            // If the system has no thread to give, the others do its tasks.
            let spawned = thread::Builder::new().spawn_scoped(scope, help);
            spawned.map_err(|_| busy.fetch_sub(1, Relaxed)).ok()
        };
        let threads = meter.threads().get().min(tasks.len()).min(MOST_THREADS);
        let helpers: Vec<_> = (1..threads).map_while(start_helper).collect();
        let (mut done, mut stop) = work_off(own, meter);
        while busy.load(Relaxed) > 0 && !helpers.iter().all(|helper| helper.is_finished()) {
            thread::park_timeout(POLL_INTERVAL);
            // This keeps the progress reports coming. The helpers see a limit by themselves.
            let _ = meter.poll();
        }
        for helper in helpers {
            let ((theirs, their_stop), work) =
                helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            done.extend(theirs);
            stop = stop.or(their_stop).or(meter.tick(work as usize).err());
        }
        done.sort_unstable_by_key(|&(index, _)| index);
        (done, stop)
    })
}

#[cfg(test)]
mod tests {
    use std::num::NonZeroUsize;

    use super::*;
    use crate::{Budget, CancelToken};

    fn on_four_threads(budget: Budget) -> Meter {
        Meter::start(&budget.with_threads(NonZeroUsize::new(4).unwrap()))
    }

    #[test]
    fn tasks_that_fit_in_memory_only_one_at_a_time_all_finish_in_order() {
        let meter = &mut on_four_threads(Budget::new().with_memory_limit(100));
        let task = |_: &mut (), index, meter: &mut Meter| {
            let _lease = meter.lease(60)?;
            thread::sleep(Duration::from_micros(200));
            meter.tick(100_000).map(|()| index)
        };
        assert_eq!(map_in_order(50, meter, |_| (), task), ((0..50).collect(), None));
    }

    #[test]
    fn a_stop_leaves_the_first_results_without_a_gap() {
        let token = CancelToken::new();
        let meter = &mut on_four_threads(Budget::new().with_cancel_token(token.clone()));
        let task = |_: &mut (), index, meter: &mut Meter| {
            if index == 30 {
                token.cancel();
            }
            meter.tick(100_000).map(|()| index)
        };
        let (results, stop) = map_in_order(1000, meter, |_| (), task);
        assert_eq!(stop, Some(Stop::Cancelled));
        assert!(results.len() <= 30 && results.iter().copied().eq(0..results.len()));
    }
}
