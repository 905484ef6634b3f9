//! Elimination as a task. It plans in its turns and reports what its best plan needs, until the scheduler lets it
//! take over.

use std::sync::Arc;

use sop_core::{
    Meter, Stop,
    schedule::{Outlook, Step, Task, Turn},
    support::precise::PreciseProbability,
};

use super::{
    cases::{BATCH, Case, Setting, Summand, Summation, Tuning, cost_of},
    plan::STEPS_PER_WORK,
    planner::Planner,
    stage::Eliminated,
    weigh::{Sums, Weights},
};
use crate::{
    finding::{Effort, Kept, Solved},
    graph::Lowering,
    settings::Goal,
};

/// Beside a BDD, a plan costs this many times more where it is to run in reverse, and where it is to be a circuit.
const SLOWER_AS_STAGE: f64 = 4.0;
const SLOWER_ON_WIRES: f64 = 16.0;
/// Conditioning may gain this factor, which no plan shows. So cases are tried once the plan needs at most
/// that many times the work so far, and planning then keeps only a part of each turn.
const MOST_GAIN: f64 = 4096.0;
const TURNS_FOR_ONE_OF_PLANNING: u64 = 4;
/// Once it has taken over, it first plans for this part of what is left, and looks at that after every so much
/// work. On a large problem that is far too much, since conditioning gains more than any plan, so it has a limit.
const PART_FOR_PLANNING: f64 = 0.5;
const PLANNING_STRETCH: u64 = 1 << 16;
const MOST_PLANNING: f64 = 8e6;
/// Where the cases that are left cost this many times less than the best plan, a new one seldom replaces them. It is
/// then given only this part.
const MOST_GAIN_BY_PLANNING: f64 = 4.0;
const PART_AFTER_CASES: f64 = 1.0 / 64.0;

/// The task of finding a probability.
pub(crate) struct Elimination<'a> {
    lowering: Lowering<'a>,
    goal: Goal,
    tuning: Tuning,
    weights: Vec<PreciseProbability>,
    planner: Planner,
    summation: Option<Summation<Sums<1>>>,
    spent: u64,
}

impl<'a> Elimination<'a> {
    pub(crate) fn new(lowering: Lowering<'a>, goal: Goal, tuning: Tuning) -> Self {
        Self {
            lowering,
            goal,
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

    fn has_outrun_planning(&self) -> bool {
        self.summation
            .as_ref()
            .is_some_and(|begun| MOST_GAIN_BY_PLANNING * begun.cost_left() < self.planner.cost())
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
    ) -> Result<Option<Sums<1>>, Stop> {
        let whole = self.whole(meter)?;
        self.summation.take_if(|begun| begun.cost_left() > whole.cost);
        let summand = Weights { lists: [&self.weights[..]], precise_steps };
        let summation = self.summation.get_or_insert_with(|| {
            let mut begun = Summation::of(vec![whole], summand.zero());
            begun.summed = self.goal.compiles().then(Vec::new);
            begun
        });
        let setting = Setting { graph: self.planner.graph(), summand, tuning: self.tuning };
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
        let part = if self.has_outrun_planning() { PART_AFTER_CASES } else { PART_FOR_PLANNING };
        while ((meter.work() - start) as f64) < MOST_PLANNING.min(part * self.work_left()) {
            self.planner.search(PLANNING_STRETCH, meter)?;
        }
        let mut sums =
            self.sum(BATCH, self.tuning.precise_steps, u64::MAX, meter)?.ok_or(Stop::Work)?;
        if sums.if_accurate(0).is_none() {
            log::debug!("the elimination is repeated in double length");
            self.summation = None;
            sums = self.sum(BATCH, usize::MAX, u64::MAX, meter)?.ok_or(Stop::Work)?;
        }
        let probability = sums.if_accurate(0).ok_or(Stop::Rounding)?;
        let effort = Effort { table_entries: sums.entries.max(1), ..Effort::default() };
        Ok(Solved { kept: self.kept(probability), ..Solved::new(probability, effort) })
    }

    fn kept(&mut self, probability: PreciseProbability) -> Option<Kept> {
        let cases = self.summation.take()?.summed?;
        let (graph, _lease) = self.planner.take_graph()?;
        let rarer_value = probability.rounded().value() <= 0.5;
        let tuning = self.tuning;
        Some(Kept::Function(Arc::new(Eliminated { graph, cases, tuning, rarer_value, _lease })))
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
        let slowdown = match self.goal {
            Goal::Probability => return Outlook::Needs(self.work_left()),
            Goal::Stages => SLOWER_AS_STAGE,
            Goal::Circuit => SLOWER_ON_WIRES,
        };
        // The cases that are summed will be gone through again.
        let summed = self.summation.iter().flat_map(|begun| &begun.summed);
        let again = summed.map(|cases| cost_of(cases)).sum::<f64>() / STEPS_PER_WORK;
        Outlook::Needs(slowdown * (self.work_left() + again))
    }
}
