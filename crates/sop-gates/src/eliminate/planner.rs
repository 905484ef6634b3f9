//! The search for a cheap plan: ever longer annealings, of new greedy plans and of the best so far.

use sop_core::{Lease, Meter, Stop};

use super::{and_graph::AndGraph, cases::Case, factors::Factors, greedy::greedy_plan, plan::Plan};
use crate::graph::Functions;

/// The first annealing has this many sweeps, and no later one more than so many doublings of that.
const FIRST_SWEEPS: u64 = 32;
const MOST_DOUBLINGS: u64 = 24;
/// What the graph, its factors and a plan take for each node and edge, in bytes.
const BYTES_PER_EDGE: usize = 256;

/// Most first plans take less than this for each.
const WORK_PER_EDGE: u64 = 64;

struct Annealing {
    plan: Plan,
    sweeps_done: u64,
    sweeps: u64,
}

#[derive(Default)]
pub(super) struct Planner {
    graph: Option<(AndGraph, Lease)>,
    /// The whole problem with the best plan so far. It is small, and outlasts a release.
    pub(super) best: Option<Case>,
    annealing: Option<Annealing>,
    attempts: u64,
    broken_off: u32,
}

impl Planner {
    /// `function` has one root.
    pub(super) fn prepare(&mut self, function: &Functions, meter: &mut Meter) -> Result<(), Stop> {
        let graph = AndGraph::new(function, function.roots[0], meter)?;
        let lease = meter.lease(BYTES_PER_EDGE * graph.size())?;
        self.graph = Some((graph, lease));
        Ok(())
    }

    pub(super) fn release(&mut self) {
        (self.graph, self.annealing) = (None, None);
    }

    pub(super) fn take_graph(&mut self) -> Option<(AndGraph, Lease)> {
        self.graph.take()
    }

    pub(super) fn graph(&self) -> &AndGraph {
        &self.graph.as_ref().expect("the task is prepared").0
    }

    /// The steps of the best plan so far.
    pub(super) fn cost(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |best| best.cost)
    }

    /// Goes on until an annealing has ended, or for about so much work.
    pub(super) fn search(&mut self, work: u64, meter: &mut Meter) -> Result<(), Stop> {
        meter.enter("planning the elimination");
        let pause_at = meter.work().saturating_add(work);
        if self.annealing.is_none() {
            // Making a plan cannot pause. If it is broken off, the next try gets twice as much.
            let allowed = (WORK_PER_EDGE * self.graph().size() as u64) << self.broken_off;
            let Some(plan) = meter.attempt(allowed.max(work), |meter| self.starting_plan(meter))?
            else {
                self.broken_off += 1;
                return Ok(());
            };
            self.consider(&plan);
            let sweeps = FIRST_SWEEPS << (self.attempts / 2).min(MOST_DOUBLINGS);
            self.annealing = Some(Annealing { plan, sweeps_done: 0, sweeps });
        }
        while let Some(annealing) =
            self.annealing.as_mut().filter(|own| own.sweeps_done < own.sweeps)
        {
            if meter.work() >= pause_at {
                return Ok(());
            }
            annealing.plan.sweep(annealing.sweeps_done as f64 / annealing.sweeps as f64, meter)?;
            annealing.sweeps_done += 1;
        }
        if let Some(Annealing { plan, sweeps, .. }) = self.annealing.take() {
            log::debug!(
                "{sweeps} sweeps found an elimination of 2^{:.1} steps",
                plan.cost().log2()
            );
            self.consider(&plan);
            self.attempts += 1;
        }
        Ok(())
    }

    /// Every other annealing refines the best plan, and the rest look elsewhere.
    fn starting_plan(&self, meter: &mut Meter) -> Result<Plan, Stop> {
        let factors = Factors::new(self.graph(), &[], meter)?.unwrap_or_default();
        match &self.best {
            Some(best) if self.attempts % 2 == 1 => Plan::new(&best.shape, &factors, meter),
            _ => greedy_plan(&factors, self.graph().leaf_count(), self.attempts, meter),
        }
    }

    fn consider(&mut self, plan: &Plan) {
        if self.best.is_none() || plan.cost() < self.cost() {
            self.best = Some(Case::new(Vec::new(), plan));
        }
    }
}
