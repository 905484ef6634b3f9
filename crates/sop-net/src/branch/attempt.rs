//! One pass for a bound, with what must be done before it. It can pause anywhere.

use std::sync::Arc;

use sop_core::{Meter, Stop};

use super::{
    Problem, Search,
    currents::Currents,
    minor::Minor,
    pass::{Pass, Totals},
    plan::{Plan, Question, TOO_WIDE},
    rounding::Rounding,
    state::Side,
    tree::Tree,
};

/// A network is narrowed to so many times the work allowed, its tree is improved for that share of the work, and it
/// is narrowed the rest of the way.
const FIRST_NARROWING: f64 = 8.0;
const IMPROVING_SHARE: f64 = 0.3;

/// How a pass is kept small.
#[derive(Clone, Copy, Debug)]
pub(super) enum Limit {
    /// Each table is rounded to so many states.
    States(usize),
    /// The network is narrowed to so much work.
    Work(f64),
}

enum Phase<'a> {
    FirstNarrowing,
    Improving(Box<Search>),
    LastNarrowing,
    Passing(Pass<'a>),
}

pub(super) struct Attempt<'a> {
    problem: Problem<'a>,
    side: Side,
    limit: Limit,
    minor: Minor,
    phase: Phase<'a>,
}

impl<'a> Attempt<'a> {
    pub(super) fn new(
        problem: Problem<'a>,
        tree: &Tree,
        side: Side,
        limit: Limit,
        meter: &Meter,
    ) -> Result<Self, Stop> {
        let phase = match limit {
            Limit::States(_) => Phase::LastNarrowing,
            Limit::Work(_) => Phase::FirstNarrowing,
        };
        Ok(Self { problem, side, limit, minor: Minor::new(problem.shape, tree, meter)?, phase })
    }

    /// Goes on until it is done, or the meter reaches `pause_at`. After a stop it cannot go on.
    pub(super) fn advance(
        &mut self,
        pause_at: u64,
        meter: &mut Meter,
    ) -> Result<Option<Totals>, Stop> {
        let Self { side, problem: Problem { events, .. }, .. } = *self;
        let most_work = match self.limit {
            // A network may be too wide even for rounded states.
            Limit::States(_) => TOO_WIDE,
            Limit::Work(work) => work,
        };
        while meter.work() < pause_at {
            let minor = &mut self.minor;
            match &mut self.phase {
                Phase::FirstNarrowing => {
                    if !minor.narrow(FIRST_NARROWING * most_work, side, events, meter)? {
                        let search = Search::resumed(minor.tree.clone(), &minor.shape, meter)?;
                        self.phase = Phase::Improving(Box::new(search));
                    }
                }
                Phase::Improving(search) => {
                    if search.advance(|_| IMPROVING_SHARE * most_work, pause_at, meter)? {
                        minor.tree = search.best().clone();
                        self.phase = Phase::LastNarrowing;
                    }
                }
                Phase::LastNarrowing => {
                    if !minor.narrow(most_work, side, events, meter)? {
                        self.phase = Phase::Passing(self.pass(meter)?);
                    }
                }
                Phase::Passing(pass) => {
                    if let Some(totals) = pass.advance(pause_at, meter)? {
                        return Ok(Some(Totals {
                            is_bound: totals.is_bound || minor.steps > 0,
                            ..totals
                        }));
                    }
                }
            }
        }
        Ok(None)
    }

    fn pass(&self, meter: &mut Meter) -> Result<Pass<'a>, Stop> {
        let Problem { events, tuning, .. } = self.problem;
        let Minor { shape, tree, .. } = &self.minor;
        let plan = Plan::new(shape, tree, Question::AreTerminalsConnected, meter)?;
        let rounding = match self.limit {
            Limit::Work(_) => None,
            Limit::States(most_states) => {
                let ports = Currents::new(shape, events, meter)?.ports(&plan, meter)?;
                Some(Arc::new(Rounding { side: self.side, most_states, ports }))
            }
        };
        Ok(Pass::new(Arc::new(plan), events, rounding, tuning))
    }
}
