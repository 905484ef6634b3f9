//! Running long work without the GIL, while the caller's thread reports progress and looks for Ctrl-C.
//!
//! Python handles signals on its main thread only, and that thread may be waiting for the library's others. So the work
//! gets a thread of its own.

use std::{
    panic,
    sync::{Arc, Mutex, PoisonError, mpsc},
    thread,
    time::Duration,
};

use pyo3::prelude::*;
use soprel::{Budget, CancelToken, Progress};

use crate::{errors::exception, options::Limits};

const BETWEEN_LOOKS: Duration = Duration::from_millis(50);

/// An exception of a signal handler or of the progress function cancels the work, and is raised once that has ended.
pub(crate) fn watch<T: Send>(
    py: Python<'_>,
    limits: &Limits,
    work: impl FnOnce(&Budget) -> soprel::Result<T> + Send,
) -> PyResult<T> {
    let (token, latest) = (CancelToken::new(), Arc::new(Mutex::new(None)));
    let memory = limits.memory.unwrap_or_else(soprel::front::default_memory_limit);
    let mut budget =
        limits.budget.clone().with_memory_limit(memory).with_cancel_token(token.clone());
    if limits.progress.is_some() {
        let latest = Arc::clone(&latest);
        budget = budget.with_progress(move |progress| {
            *latest.lock().unwrap_or_else(PoisonError::into_inner) = Some(progress.clone())
        });
    }
    let look = |py: Python<'_>| {
        py.check_signals()?;
        let progress = latest.lock().unwrap_or_else(PoisonError::into_inner).take();
        limits.progress.as_ref().zip(progress).map_or(Ok(()), |(to, own)| report(to.bind(py), own))
    };
    py.detach(|| {
        thread::scope(|scope| {
            let (running, ended) = mpsc::channel::<()>();
            let worker = thread::Builder::new().spawn_scoped(scope, move || {
                let _until_the_end = running;
                work(&budget)
            })?;
            let mut watched = Ok(());
            while watched.is_ok()
                && ended.recv_timeout(BETWEEN_LOOKS) == Err(mpsc::RecvTimeoutError::Timeout)
            {
                watched = Python::attach(look).inspect_err(|_| token.cancel());
            }
            let outcome = worker.join().unwrap_or_else(|cause| panic::resume_unwind(cause));
            watched.and_then(|()| outcome.map_err(exception))
        })
    })
}

fn report(function: &Bound<'_, PyAny>, progress: Progress) -> PyResult<()> {
    let Progress { phase, elapsed, work, memory, fraction, .. } = progress;
    let fields = (phase, elapsed.as_secs_f64(), work, memory, fraction);
    let progress = function.py().import("soprel._options")?.call_method1("Progress", fields)?;
    function.call1((progress,)).map(drop)
}
