//! Elimination as tasks: for a probability, and for a circuit. Each plans in its turns and reports what its
//! best plan needs, until the scheduler lets it take over.

use sop_core::{
    CircuitBuilder, Meter, Stop, Wire,
    schedule::{Outlook, Step, Task, Turn},
    support::precise::{LEAST_IN_F64, PreciseProbability},
};

use super::{
    cases::{Case, Setting, Summation, Tuning},
    contract::{self, Arithmetic, Sums},
    factors::Factors,
    plan::{STEPS_PER_WORK, Shape},
    planner::Planner,
};
use crate::{
    finding::{Effort, Solved},
    graph::{Functions, Lowering},
};

/// The steps of a plan that take as long as one unit of work, where each makes a node of a circuit.
const STEPS_PER_WORK_ON_WIRES: f64 = 4.0;
/// Conditioning may gain this factor, which no plan shows. So cases are tried once the plan needs at most
/// that many times the work so far, and planning then keeps only a part of each turn.
const MOST_GAIN: f64 = 4096.0;
const TURNS_FOR_ONE_OF_PLANNING: u64 = 4;
/// Once it has taken over, it first plans for this part of what is left, and looks at that after every so much
/// work. On a large problem that is far too much, since conditioning gains more than any plan, so it has a limit.
const PART_FOR_PLANNING: f64 = 0.5;
const PLANNING_STRETCH: u64 = 1 << 16;
const MOST_PLANNING: f64 = 8e6;
/// The cases that the threads share at a time, once the task has taken over.
const BATCH: usize = 32;
/// How far rounding may move a side, in units of 2^-53: just under 1e-12.
const MOST_ERROR: f64 = 8000.0;

/// The task of finding a probability.
pub(crate) struct Elimination<'a> {
    lowering: Lowering<'a>,
    tuning: Tuning,
    weights: Vec<PreciseProbability>,
    planner: Planner,
    summation: Option<Summation>,
    spent: u64,
}

impl<'a> Elimination<'a> {
    pub(crate) fn new(lowering: Lowering<'a>, tuning: Tuning) -> Self {
        Self {
            lowering,
            tuning,
            weights: Vec::new(),
            planner: Planner::default(),
            summation: None,
            spent: 0,
        }
    }

    fn work_left(&self) -> f64 {
        let begun = self.summation.as_ref().map_or(f64::INFINITY, Summation::cost_left);
        begun.min(self.planner.cost()) / STEPS_PER_WORK
    }

    fn whole(&mut self, meter: &mut Meter) -> Result<Case, Stop> {
        loop {
            match &self.planner.best {
                Some(best) => return Ok(best.clone()),
                None => self.planner.search(u64::MAX, meter)?,
            }
        }
    }

    /// Settles so many cases at a time until all are done, which gives their sum, or for about so much work.
    /// It starts anew if the best plan is cheaper than what is left.
    fn sum(
        &mut self,
        batch: usize,
        precise_steps: usize,
        work: u64,
        meter: &mut Meter,
    ) -> Result<Option<Sums>, Stop> {
        let whole = self.whole(meter)?;
        self.summation.take_if(|begun| begun.cost_left() > whole.cost);
        let summation = self.summation.get_or_insert_with(|| Summation::of(whole));
        let arithmetic = Arithmetic { weights: &self.weights, precise_steps };
        let setting = Setting { graph: self.planner.graph(), arithmetic, tuning: self.tuning };
        let pause_at = meter.work().saturating_add(work);
        while !summation.is_done() && meter.work() < pause_at {
            summation.settle(batch, &setting, meter)?;
        }
        Ok(summation.is_done().then_some(summation.total))
    }

    /// One turn beside other tasks.
    fn explore(&mut self, turn: Turn, meter: &mut Meter) -> Result<(), Stop> {
        let tries_cases = self.work_left() <= MOST_GAIN * self.spent as f64;
        let for_planning =
            if tries_cases { turn.work / TURNS_FOR_ONE_OF_PLANNING } else { turn.work };
        let planning_ends = meter.work() + for_planning;
        while meter.work() < planning_ends && self.work_left() > self.spent as f64 {
            self.planner.search(planning_ends - meter.work(), meter)?;
        }
        if tries_cases {
            let precise_steps = self.tuning.precise_steps;
            meter.attempt(turn.most, |meter| {
                self.sum(1, precise_steps, turn.work - for_planning, meter)
            })?;
        }
        Ok(())
    }

    fn finish(&mut self, meter: &mut Meter) -> Result<Solved, Stop> {
        let start = meter.work();
        while ((meter.work() - start) as f64)
            < MOST_PLANNING.min(PART_FOR_PLANNING * self.work_left())
        {
            self.planner.search(PLANNING_STRETCH, meter)?;
        }
        let mut sums =
            self.sum(BATCH, self.tuning.precise_steps, u64::MAX, meter)?.ok_or(Stop::Work)?;
        let may_have_underflowed =
            sums.error > 0.0 && sums.sides.iter().any(|side| side.rounded() < LEAST_IN_F64);
        if sums.error > MOST_ERROR || may_have_underflowed {
            log::debug!("the elimination is repeated in double length");
            self.summation = None;
            sums = self.sum(BATCH, usize::MAX, u64::MAX, meter)?.ok_or(Stop::Work)?;
        }
        let [fails, holds] = sums.sides;
        let effort = Effort { table_entries: sums.entries.max(1), ..Effort::default() };
        Ok(Solved::new(PreciseProbability::from_masses(holds, fails), effort))
    }
}

impl Task<Solved> for Elimination<'_> {
    fn name(&self) -> String {
        "elimination".to_owned()
    }

    fn prepare(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        let problem = (self.lowering)(meter)?;
        self.weights = problem.weights;
        self.planner.prepare(&problem.function, meter)
    }

    fn advance(&mut self, turn: Turn, meter: &mut Meter) -> Result<Step<Solved>, Stop> {
        if turn == Turn::LAST {
            return self.finish(meter).map(Step::Finished);
        }
        let start = meter.work();
        let outcome = self.explore(turn, meter);
        self.spent += meter.work() - start;
        outcome.map(|()| Step::Paused)
    }

    fn release(&mut self) {
        self.planner.release();
        self.summation = None;
    }

    fn outlook(&self) -> Outlook {
        Outlook::Needs(self.work_left())
    }
}

/// The task of finding a plan for a circuit, which has no cases.
pub(crate) struct Planning<'a> {
    function: &'a Functions,
    planner: Planner,
}

/// A plan that is ready to be wired.
pub(crate) struct Planned {
    factors: Factors,
    shape: Shape,
}

impl<'a> Planning<'a> {
    /// `function` has one root, and its inputs are numbered from 0.
    pub(crate) fn new(function: &'a Functions) -> Self {
        Self { function, planner: Planner::default() }
    }
}

impl<T: From<Planned>> Task<T> for Planning<'_> {
    fn name(&self) -> String {
        "elimination".to_owned()
    }

    fn prepare(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        self.planner.prepare(self.function, meter)
    }

    fn advance(&mut self, turn: Turn, meter: &mut Meter) -> Result<Step<T>, Stop> {
        if let Some(best) = self.planner.best.as_ref().filter(|_| turn == Turn::LAST) {
            let factors = Factors::new(self.planner.graph(), &[], meter)?.unwrap_or_default();
            return Ok(Step::Finished(Planned { factors, shape: best.shape.clone() }.into()));
        }
        self.planner.search(turn.work, meter).map(|()| Step::Paused)
    }

    fn release(&mut self) {
        self.planner.release();
    }

    fn outlook(&self) -> Outlook {
        Outlook::Needs(self.planner.cost() / STEPS_PER_WORK_ON_WIRES)
    }
}

impl Planned {
    /// The function, given that of each input.
    pub(crate) fn wire(
        &self,
        inputs: &[Wire],
        builder: &mut CircuitBuilder,
        meter: &mut Meter,
    ) -> Result<Wire, Stop> {
        meter.enter("compiling by elimination");
        let [fails, holds] = contract::wires(&self.factors, &self.shape, inputs, builder, meter)?;
        Ok(builder.partition([holds], [fails]))
    }
}
