//! Sharing the budget among the parts of a page.

use soprel::{Budget, Error, Stop};

use crate::{failure::tell, limits::Limits, progress::ProgressLine};

/// What a part of the page shows, or the sentence that stands in its place.
pub(super) type Part<T> = Result<T, String>;

pub(super) struct Allowance<'a> {
    limits: Limits<'a>,
    /// The bytes that the model takes.
    held: usize,
    first_stop: Option<Stop>,
}

impl<'a> Allowance<'a> {
    pub(super) fn new(limits: Limits<'a>, held: usize) -> Self {
        Self { limits, held, first_stop: None }
    }

    pub(super) fn limits(&self) -> &Limits<'a> {
        &self.limits
    }

    /// The first limit that any part met.
    pub(super) fn stop(&self) -> Option<Stop> {
        self.first_stop
    }

    pub(super) fn note(&mut self, stop: Option<Stop>) {
        self.first_stop = self.first_stop.or(stop);
    }

    /// Does some work within a share of the time that is left.
    pub(super) fn spend<T>(&self, share: f64, work: impl FnOnce(&Budget) -> T) -> T {
        work(&self.limits.part(share, self.held, &ProgressLine::default()))
    }

    /// What ends one part leaves the others to be written.
    pub(super) fn part<T>(&mut self, what: &str, found: Result<T, Error>) -> Part<T> {
        found.map_err(|error| match error {
            Error::Stopped(stop) => {
                self.note(Some(stop));
                format!("Out of budget: {stop}.")
            }
            other => {
                tell("note", format_args!("the page lacks {what}: {other}"));
                format!("Not available: {other}.")
            }
        })
    }
}
