//! The frontier method as a task: a block is swept with more and more states, until none is dropped.

use sop_core::{
    Bounds, Meter, Stop,
    schedule::{Outlook, Step, Task, Turn},
    support::{bounds::bounds_from_masses, precise::PreciseProbability},
};

use crate::{
    LinkOrder,
    frontier::{self, Plan, Split, Sweep},
    graph::Graph,
    methods::Solved,
};

/// The states on a level in the first pass that may drop some, and the factor from pass to pass.
const FIRST_STATES: usize = 1 << 9;
const GROWTH: usize = 8;

/// The size of its result is the number of states on all levels.
pub(crate) struct Passes<'a> {
    block: &'a Graph<PreciseProbability>,
    order: LinkOrder,
    most_states: usize,
    /// Whether an exact pass runs beside it.
    is_for_bounds: bool,
    /// The most that any pass has found to work, and to fail.
    best: Split,
    sweep: Option<Sweep>,
}

impl<'a> Passes<'a> {
    pub(crate) fn growing(block: &'a Graph<PreciseProbability>, order: LinkOrder) -> Self {
        Self {
            block,
            order,
            most_states: FIRST_STATES,
            is_for_bounds: false,
            best: Split::UNKNOWN,
            sweep: None,
        }
    }

    pub(crate) fn for_bounds(block: &'a Graph<PreciseProbability>, order: LinkOrder) -> Self {
        Self { is_for_bounds: true, ..Self::growing(block, order) }
    }

    /// One pass that keeps all states.
    pub(crate) fn exact(block: &'a Graph<PreciseProbability>, order: LinkOrder) -> Self {
        Self { most_states: usize::MAX, ..Self::growing(block, order) }
    }
}

impl Task<Solved> for Passes<'_> {
    fn name(&self) -> String {
        "the frontier method".to_owned()
    }

    fn prepare(&mut self, _: &mut Meter) -> Result<(), Stop> {
        Ok(())
    }

    fn advance(&mut self, turn: Turn, meter: &mut Meter) -> Result<Step<Solved>, Stop> {
        let pause_at = meter.work().saturating_add(turn.work);
        let mut sweep = match self.sweep.take() {
            Some(sweep) => sweep,
            None => {
                let plan = Plan::new(self.block, self.order, self.most_states, meter)?;
                Sweep::new(plan, self.most_states, meter)?
            }
        };
        let outcome = sweep.advance(pause_at.saturating_sub(meter.work()), meter);
        let Split { works, fails, is_whole, states } = sweep.split;
        self.best.works = self.best.works.max(works);
        self.best.fails = self.best.fails.max(fails);
        if !outcome? {
            self.sweep = Some(sweep);
        } else if is_whole {
            let probability = PreciseProbability::from_masses(works, fails);
            return Ok(Step::Finished(Solved {
                probability,
                engine: frontier::NAME,
                size: states,
            }));
        } else {
            self.most_states = self.most_states.saturating_mul(GROWTH);
        }
        Ok(Step::Paused)
    }

    fn release(&mut self) {
        self.sweep = None;
    }

    fn outlook(&self) -> Outlook {
        if self.is_for_bounds { Outlook::OnlyBounds } else { Outlook::Unknown }
    }

    fn uses_threads(&self) -> bool {
        self.sweep.as_ref().is_some_and(Sweep::uses_threads)
    }

    fn bounds(&self) -> Bounds {
        bounds_from_masses(self.best.works, self.best.fails).unwrap_or(Bounds::TRIVIAL)
    }
}
