//! One bound as a task, by passes of growing size.
//!
//! There are two ways to keep a pass small. Rounding the unlikely states of each table is best where links seldom
//! fail, so that few states have most of the mass. Narrowing the network is best where they often do. Both are tried,
//! and that which has the better bound gets most of the work.

use sop_core::{
    Bounds, Error, Meter, Probability, Stop,
    schedule::{Outlook, Step, Task, Turn},
    support::{
        bounds::{bounds_from_masses, widened},
        precise::ExtendedFloat,
    },
};

use super::{
    Search,
    attempt::{Attempt, Limit},
    exact::{Problem, worth_for_exact},
    pass::Totals,
    state::Side,
};
use crate::methods::Solved;

/// From one pass to the next, the states of a rounded table grow by the first factor, and the work for a narrowed
/// network by the second.
const GROWTH_OF_STATES: usize = 3;
const GROWTH_OF_WORK: f64 = 4.0;
/// The way that leads may spend so many times as much as the other.
const FOR_LEADING: u64 = 16;
/// The search for a tree may take this share of what the passes have.
const SEARCH_SHARE: f64 = 0.25;

struct Way<'a> {
    /// That of its next pass.
    limit: Limit,
    attempt: Option<Attempt<'a>>,
    spent: u64,
    has_bound: bool,
}

pub(crate) struct Bounding<'a> {
    problem: Problem<'a>,
    side: Side,
    search: Option<Search>,
    ways: [Way<'a>; 2],
    leader: usize,
    bounds: Bounds,
}

impl<'a> Bounding<'a> {
    pub(crate) fn both(problem: Problem<'a>) -> [Self; 2] {
        let first_work = problem.tuning.first_work_per_leaf * problem.events.len() as f64;
        let limits = [Limit::States(problem.tuning.first_states), Limit::Work(first_work)];
        [Side::Lower, Side::Upper].map(|side| Self {
            problem,
            side,
            search: None,
            ways: limits.map(|limit| Way { limit, attempt: None, spent: 0, has_bound: false }),
            leader: 0,
            bounds: Bounds::TRIVIAL,
        })
    }

    /// A way that has no bound yet may be far the better one, so it is not held back.
    fn next_way(&self) -> usize {
        let other = 1 - self.leader;
        let handicap = if self.ways[other].has_bound { FOR_LEADING } else { 1 };
        if self.ways[other].spent.saturating_mul(handicap) < self.ways[self.leader].spent {
            other
        } else {
            self.leader
        }
    }

    /// Begins a pass, once the search has had its share.
    fn begin(&mut self, way: usize, pause_at: u64, meter: &mut Meter) -> Result<(), Stop> {
        let search = match &mut self.search {
            Some(search) => search,
            none => none.insert(self.problem.search.fork(meter)?),
        };
        let share = SEARCH_SHARE * (self.ways[0].spent + self.ways[1].spent) as f64;
        if search.advance(|work| worth_for_exact(work).min(share), pause_at, meter)? {
            let way = &mut self.ways[way];
            way.attempt =
                Some(Attempt::new(self.problem, search.best(), self.side, way.limit, meter)?);
        }
        Ok(())
    }

    fn proved_by(&self, totals: Totals) -> Result<Bounds, Error> {
        let bound = totals.probability().rounded();
        // Only with all of the mass is the smaller side known to its own digits.
        match (self.side, totals.is_whole) {
            (Side::Lower, true) => widened(bound, Probability::ONE),
            (Side::Upper, true) => widened(Probability::ZERO, bound),
            (Side::Lower, false) => bounds_from_masses(totals.works, ExtendedFloat::ZERO),
            (Side::Upper, false) => bounds_from_masses(ExtendedFloat::ZERO, totals.fails),
        }
    }
}

impl Task<Solved> for Bounding<'_> {
    fn name(&self) -> String {
        let side = if self.side == Side::Lower { "below" } else { "above" };
        format!("the decomposition from {side}")
    }

    fn prepare(&mut self, _: &mut Meter) -> Result<(), Stop> {
        Ok(())
    }

    fn advance(&mut self, turn: Turn, meter: &mut Meter) -> Result<Step<Solved>, Stop> {
        let start = meter.work();
        let pause_at = start.saturating_add(turn.work.max(1));
        let chosen = self.next_way();
        let way = &mut self.ways[chosen];
        let Some(mut attempt) = way.attempt.take() else {
            return self.begin(chosen, pause_at, meter).map(|()| Step::Paused);
        };
        let totals = attempt.advance(pause_at, meter)?;
        way.spent += meter.work() - start;
        let Some(totals) = totals else {
            way.attempt = Some(attempt);
            return Ok(Step::Paused);
        };
        if !totals.is_bound {
            return Ok(Step::Finished(totals.into()));
        }
        way.limit = match way.limit {
            Limit::States(states) => Limit::States(states.saturating_mul(GROWTH_OF_STATES)),
            Limit::Work(work) => Limit::Work(work * GROWTH_OF_WORK),
        };
        way.has_bound = true;
        let narrowed = self.proved_by(totals).and_then(|new| new.intersection(self.bounds)).ok();
        if let Some(bounds) = narrowed.filter(|&bounds| bounds != self.bounds) {
            (self.bounds, self.leader) = (bounds, chosen);
        }
        Ok(Step::Paused)
    }

    fn release(&mut self) {
        self.ways.iter_mut().for_each(|way| way.attempt = None);
    }

    fn outlook(&self) -> Outlook {
        Outlook::OnlyBounds
    }

    fn bounds(&self) -> Bounds {
        self.bounds
    }
}
