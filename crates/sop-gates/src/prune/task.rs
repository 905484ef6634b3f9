//! Pruning as a task. Each step solves the two ends, or widens the core.

use std::sync::Arc;

use sop_core::{
    Bounds, Lease, Meter, Stop,
    schedule::{Outlook, Step, Task, Turn},
    support::{bounds::widened, precise::PreciseProbability},
};

use super::{
    core::{CLOSED, Core, Ends, looser_end, width},
    stage::Pruned,
};
use crate::{
    finding::{Effort, Kept, Solved},
    graph::Lowering,
    settings::Goal,
};

/// With more of the sharing than this, the core is little easier than the whole. Tests go on, on tiny trees.
const MOST_SHARE: f64 = if cfg!(test) { 0.9 } else { 0.5 };

/// Where pruning works, its first steps are cheap and each gains digits. It may spend so much, and so much for each
/// node and edge, and this many times more with each digit. Past that it loses hope.
const ALLOWANCE: f64 = 4e5;
const ALLOWANCE_PER_EDGE: f64 = 128.0;
const GROWTH_PER_DIGIT: f64 = 2.0;

pub(crate) struct Pruning<'a> {
    lowering: Lowering<'a>,
    goal: Goal,
    /// Whether it still hopes for the exact value. If not, it goes on only where bounds may be needed.
    is_hopeful: bool,
    weights: Vec<PreciseProbability>,
    core: Option<(Core, Lease)>,
    /// Those of the core as it is, once they are known.
    ends: Option<Ends>,
    /// A step cannot pause. After one is broken off, the next try gets twice as much work.
    broken_off_at: u64,
    spent: u64,
    /// The digits in which the ends have agreed.
    digits: f64,
    bounds: Bounds,
}

impl<'a> Pruning<'a> {
    pub(crate) fn new(lowering: Lowering<'a>, goal: Goal) -> Self {
        Self {
            lowering,
            goal,
            is_hopeful: true,
            weights: Vec::new(),
            core: None,
            ends: None,
            broken_off_at: 0,
            spent: 0,
            digits: 0.0,
            bounds: Bounds::TRIVIAL,
        }
    }

    fn step(&mut self, meter: &mut Meter) -> Result<Step<Solved>, Stop> {
        let (core, _) = self.core.as_mut().expect("the task is prepared");
        if let Some(ends) = self.ends {
            let inputs: Vec<_> = self.weights.iter().map(|weight| weight.rounded()).collect();
            let has_widened = core.widen(&inputs, looser_end(ends), meter)?;
            self.ends = None;
            self.is_hopeful &= core.share() <= MOST_SHARE;
            return Ok(if has_widened { Step::Paused } else { Step::Exhausted });
        }
        let (ends, effort) = core.ends(&self.weights, meter)?;
        log::debug!("{:.1e} of the sharing leaves a width of {:.1e}", core.share(), width(ends));
        self.ends = Some(ends);
        self.digits = self.digits.max(-width(ends).max(CLOSED).log10());
        if !self.goal.compiles() {
            let found = widened(ends[0].rounded(), ends[1].rounded());
            self.bounds =
                found.and_then(|own| own.intersection(self.bounds)).unwrap_or(self.bounds);
        }
        Ok(if width(ends) <= CLOSED {
            Step::Finished(self.result(ends, effort))
        } else {
            Step::Paused
        })
    }

    fn result(&mut self, ends: Ends, effort: Effort) -> Solved {
        let tighter = ends[usize::from(!looser_end(ends))];
        let core = self.core.take().filter(|_| self.goal.compiles());
        let kept = core.map(|(core, _lease)| Kept::Stage(Arc::new(Pruned { core, _lease })));
        Solved { kept, ..Solved::new(tighter, Effort { is_pruned: true, ..effort }) }
    }

    fn allowance(&self) -> f64 {
        let size = self.core.as_ref().map_or(0, |(core, _)| core.size());
        (ALLOWANCE + ALLOWANCE_PER_EDGE * size as f64) * GROWTH_PER_DIGIT.powf(self.digits)
    }
}

impl Task<Solved> for Pruning<'_> {
    fn name(&self) -> String {
        "pruning".to_owned()
    }

    fn prepare(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        let problem = (self.lowering)(meter)?;
        let core = Core::new(problem.function, meter)?;
        let lease = meter.lease(core.memory_size() + size_of_val(&problem.weights[..]))?;
        self.is_hopeful &= core.share() <= MOST_SHARE;
        (self.weights, self.core, self.ends) = (problem.weights, Some((core, lease)), None);
        Ok(())
    }

    fn advance(&mut self, turn: Turn, meter: &mut Meter) -> Result<Step<Solved>, Stop> {
        self.is_hopeful &= self.spent as f64 <= self.allowance();
        let wants_bounds =
            !self.goal.compiles() && (meter.has_deadline() || meter.tolerance().is_some());
        if !self.is_hopeful && !wants_bounds {
            return Ok(Step::Exhausted);
        }
        let (start, most) = (meter.work(), turn.most.max(self.broken_off_at.saturating_mul(2)));
        let step =
            meter.attempt(most, |meter| meter.without_tolerance(|meter| self.step(meter)))?;
        self.spent += meter.work() - start;
        if step.is_none() {
            self.broken_off_at = most;
        }
        Ok(step.unwrap_or(Step::Paused))
    }

    fn release(&mut self) {
        self.core = None;
    }

    fn outlook(&self) -> Outlook {
        if self.is_hopeful { Outlook::Unknown } else { Outlook::OnlyBounds }
    }

    fn bounds(&self) -> Bounds {
        self.bounds
    }
}
