//! Conditioning: the probability as a sum over cases, in each of which some signals have given values.

use sop_core::{Meter, Stop, support::threads::map_in_order};

use super::{
    and_graph::AndGraph,
    contract::{self, Arithmetic, Sums},
    factors::Factors,
    plan::{Plan, STEPS_PER_WORK, Shape},
};
use crate::graph::Ref;

/// The dearest case comes next, since splitting it tells most, while there are at most so many.
const MOST_SORTED: usize = 256;
/// Refitting a plan to its case may take this part of the plan's own cost, in so many sweeps at most.
const PART_FOR_REFITTING: f64 = 1.0 / 24.0;
const MOST_SWEEPS: f64 = 400.0;
/// Choosing the signal to condition on may take this part, for so many candidates at least and at most.
const PART_FOR_CHOOSING: f64 = 1.0 / 64.0;
const CANDIDATES: (f64, f64) = (6.0, 48.0);
/// Tables of up to so many indices are tiny, so splitting would not make up for a lack of memory.
const TINY_TABLE: usize = 12;

/// Thresholds, which tests shrink so that the rare paths run on tiny inputs.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tuning {
    /// A plan of this cost is carried out without looking for a signal to condition on.
    cheap: f64,
    /// No table has more indices.
    most_indices: usize,
    /// Joins of up to this many steps are done in double length.
    pub(super) precise_steps: usize,
}

impl Tuning {
    pub(crate) const USUAL: Self = Self { cheap: 4e8, most_indices: 24, precise_steps: 32 };
    #[cfg(test)]
    pub(crate) const TINY: Self = Self { cheap: 2000.0, most_indices: 5, precise_steps: 0 };
}

/// The part of the probability in which the `assumed` signals hold, and a plan for it.
#[derive(Clone)]
pub(super) struct Case {
    assumed: Vec<Ref>,
    pub(super) shape: Shape,
    pub(super) cost: f64,
}

impl Case {
    pub(super) fn new(assumed: Vec<Ref>, plan: &Plan) -> Self {
        Self { assumed, shape: plan.shape(), cost: plan.cost() }
    }
}

/// What becomes of a case.
enum Settled {
    Summed(Sums),
    /// Into those of its two halves that are possible.
    Split(Vec<Case>),
}

/// The cases still to be settled, and the sum of the others.
pub(super) struct Summation {
    pending: Vec<Case>,
    pub(super) total: Sums,
}

/// What is the same for all cases.
pub(super) struct Setting<'a> {
    pub(super) graph: &'a AndGraph,
    pub(super) arithmetic: Arithmetic<'a>,
    pub(super) tuning: Tuning,
}

impl Summation {
    pub(super) fn of(whole: Case) -> Self {
        Self { pending: vec![whole], total: Sums::ZERO }
    }

    pub(super) fn is_done(&self) -> bool {
        self.pending.is_empty()
    }

    pub(super) fn cost_left(&self) -> f64 {
        cost_of(&self.pending)
    }

    /// Settles the next so many cases, on all threads. After a stop, nothing has changed.
    pub(super) fn settle(
        &mut self,
        count: usize,
        setting: &Setting<'_>,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        meter.enter("eliminating");
        let _lease = meter.lease(self.pending.iter().map(|case| case.shape.memory_size()).sum())?;
        let start = self.pending.len().saturating_sub(count);
        let batch = &self.pending[start..];
        let (settled, stop) = map_in_order(
            batch.len(),
            meter,
            |_| (),
            |(), case, meter| setting.settle(&batch[case], meter),
        );
        stop.map_or(Ok(()), Err)?;
        self.pending.truncate(start);
        for outcome in settled {
            match outcome {
                Settled::Split(halves) => self.pending.extend(halves),
                Settled::Summed(sums) => self.total.add(&sums),
            }
        }
        if self.pending.len() <= MOST_SORTED {
            self.pending.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        }
        Ok(())
    }
}

fn cost_of(cases: &[Case]) -> f64 {
    cases.iter().map(|case| case.cost).sum()
}

impl Setting<'_> {
    /// Sums a case up, or splits it where that is cheaper or its tables would be too large.
    fn settle(&self, case: &Case, meter: &mut Meter) -> Result<Settled, Stop> {
        let Some(factors) = Factors::new(self.graph, &case.assumed, meter)? else {
            return Ok(Settled::Split(Vec::new()));
        };
        let plan = refitted(case, &factors, meter)?;
        let case = Case::new(case.assumed.clone(), &plan);
        let fits = plan.most_indices() <= self.tuning.most_indices;
        if (!fits || case.cost > self.tuning.cheap)
            && let Some(halves) = self.cheapest_halves(&case, &plan, meter)?
            && (!fits || cost_of(&halves) < case.cost)
        {
            return Ok(Settled::Split(halves));
        }
        match contract::sums(&factors, &case.shape, &self.arithmetic, meter) {
            Err(Stop::Memory) if plan.most_indices() > TINY_TABLE => {
                self.cheapest_halves(&case, &plan, meter)?.map(Settled::Split).ok_or(Stop::Memory)
            }
            sums => sums.map(Settled::Summed),
        }
    }

    /// The cases for both values of the signal that makes them cheapest; `None` if no signal is left.
    fn cheapest_halves(
        &self,
        case: &Case,
        plan: &Plan,
        meter: &mut Meter,
    ) -> Result<Option<Vec<Case>>, Stop> {
        let count =
            sweeps_for(PART_FOR_CHOOSING * case.cost, plan).clamp(CANDIDATES.0, CANDIDATES.1);
        let is_open = |node: &usize| !case.assumed.iter().any(|assumed| assumed.node() == *node);
        let mut best: Option<Vec<Case>> = None;
        for node in plan.heaviest_signals(meter)?.into_iter().filter(is_open).take(count as usize) {
            let mut halves = Vec::new();
            for value in [Ref::to(node), !Ref::to(node)] {
                let assumed = [&case.assumed[..], &[value]].concat();
                if let Some(factors) = Factors::new(self.graph, &assumed, meter)? {
                    halves.push(Case::new(assumed, &Plan::new(&case.shape, &factors, meter)?));
                }
            }
            if best.as_ref().is_none_or(|best| cost_of(&halves) < cost_of(best)) {
                best = Some(halves);
            }
        }
        Ok(best)
    }
}

/// How many passes over a plan take as long as so many steps.
fn sweeps_for(steps: f64, plan: &Plan) -> f64 {
    steps / STEPS_PER_WORK / plan.sweep_work() as f64
}

/// The plan that a case has inherited, after the cold half of an annealing, unless that made it worse.
fn refitted(case: &Case, factors: &Factors, meter: &mut Meter) -> Result<Plan, Stop> {
    let mut plan = Plan::new(&case.shape, factors, meter)?;
    let sweeps = sweeps_for(PART_FOR_REFITTING * case.cost, &plan).min(MOST_SWEEPS) as u64;
    for sweep in sweeps..2 * sweeps {
        plan.sweep(sweep as f64 / (2 * sweeps) as f64, meter)?;
    }
    if plan.cost() > case.cost { Plan::new(&case.shape, factors, meter) } else { Ok(plan) }
}
