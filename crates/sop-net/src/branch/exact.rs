//! The exact value as a task: a search for a tree, as long as that pays, and then one pass.

use std::sync::Arc;

use sop_core::{
    Meter, Stop,
    schedule::{Outlook, Step, Task, Turn},
    support::precise::PreciseProbability,
};

use super::{
    NAME, Search, Shape, Tuning,
    pass::{Pass, Totals},
    plan::{Plan, Question},
};
use crate::methods::Solved;

/// The search for a tree may take this share of the work of a pass over it, and about a minute at most.
const SEARCH_SHARE: f64 = 0.3;
const MOST_SEARCH: f64 = 1e9;

/// What the search is worth for a tree of so much work.
pub(super) fn worth_for_exact(work: f64) -> f64 {
    (SEARCH_SHARE * work).min(MOST_SEARCH)
}

/// A block, and the beginning of the search for its tree.
#[derive(Clone, Copy)]
pub(crate) struct Problem<'a> {
    pub(crate) shape: &'a Shape,
    pub(crate) events: &'a [PreciseProbability],
    pub(crate) search: &'a Search,
    pub(crate) tuning: Tuning,
}

impl From<Totals> for Solved {
    fn from(totals: Totals) -> Self {
        Self { probability: totals.probability(), engine: NAME, size: totals.states }
    }
}

pub(crate) struct Exact<'a> {
    problem: Problem<'a>,
    search: Option<Search>,
    pass: Option<Pass<'a>>,
}

impl<'a> Exact<'a> {
    pub(crate) fn new(problem: Problem<'a>) -> Self {
        Self { problem, search: None, pass: None }
    }

    /// Gives the pass once the search is over.
    fn search(&mut self, pause_at: u64, meter: &mut Meter) -> Result<Option<Pass<'a>>, Stop> {
        let Problem { shape, events, search, tuning } = self.problem;
        let search = match &mut self.search {
            Some(search) => search,
            none => none.insert(search.fork(meter)?),
        };
        if !search.advance(worth_for_exact, pause_at, meter)? {
            return Ok(None);
        }
        let plan = Plan::new(shape, search.best(), Question::AreTerminalsConnected, meter)?;
        log::debug!(
            "{} parts are joined with up to {} nodes, for work of about {:.1e}",
            events.len(),
            plan.width,
            plan.work
        );
        Ok(Some(Pass::new(Arc::new(plan), events, None, tuning)))
    }
}

impl Task<Solved> for Exact<'_> {
    fn name(&self) -> String {
        "the decomposition".to_owned()
    }

    fn prepare(&mut self, _: &mut Meter) -> Result<(), Stop> {
        Ok(())
    }

    fn advance(&mut self, turn: Turn, meter: &mut Meter) -> Result<Step<Solved>, Stop> {
        let pause_at = meter.work().saturating_add(turn.work);
        match self.pass.take() {
            None => self.pass = self.search(pause_at, meter)?,
            Some(mut pass) => match pass.advance(pause_at, meter)? {
                Some(totals) => return Ok(Step::Finished(totals.into())),
                None => self.pass = Some(pass),
            },
        }
        Ok(Step::Paused)
    }

    /// It keeps the tree, which is small and was hard to find.
    fn release(&mut self) {
        self.pass = None;
    }

    fn outlook(&self) -> Outlook {
        Outlook::Unknown
    }

    fn uses_threads(&self) -> bool {
        self.pass.as_ref().is_some_and(Pass::is_in_large_join)
    }
}
