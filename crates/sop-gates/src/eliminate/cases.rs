//! Conditioning: the probability as a sum over cases, in each of which some signals have given values.

use sop_core::{Meter, Stop, support::threads::map_in_order_after};

use super::{
    and_graph::AndGraph,
    factors::Factors,
    plan::{Plan, STEPS_PER_WORK, Shape},
};
use crate::graph::Ref;

/// The cases that the threads share at a time.
pub(super) const BATCH: usize = 32;
/// Cases of this cost take longer than starting a thread.
const WORTH_A_THREAD: f64 = 4e6;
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
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Tuning {
    /// A plan of this cost is carried out without looking for a signal to condition on.
    cheap: f64,
    /// No table has more indices.
    most_indices: usize,
    /// Joins of up to this many steps are done in double length.
    pub(crate) precise_steps: usize,
    /// The reverse pass keeps tables of so many entries without a checkpoint.
    pub(super) kept_entries: usize,
    /// Cases of up to this cost in all are quicker as a circuit than as a stage.
    pub(super) cheap_to_wire: f64,
}

impl Tuning {
    pub(crate) const USUAL: Self = Self {
        cheap: 4e8,
        most_indices: 24,
        precise_steps: 32,
        kept_entries: 1 << 23,
        cheap_to_wire: 1e6,
    };
    #[cfg(test)]
    pub(crate) const TINY: Self = Self {
        cheap: 2000.0,
        most_indices: 5,
        precise_steps: 0,
        kept_entries: 32,
        cheap_to_wire: 0.0,
    };

    #[cfg(test)]
    pub(crate) fn without_conditioning(self) -> Self {
        Self { cheap: f64::INFINITY, most_indices: usize::MAX, ..self }
    }
}

/// The part of the probability in which the `assumed` signals hold, and a plan for it.
#[derive(Clone, Debug)]
pub(super) struct Case {
    pub(super) assumed: Vec<Ref>,
    pub(super) shape: Shape,
    pub(super) cost: f64,
    pub(super) most_indices: usize,
    /// Whether it has been summed before, so that only a lack of memory can be a reason to split it.
    is_settled: bool,
}

impl Case {
    pub(super) fn new(assumed: Vec<Ref>, plan: &Plan) -> Self {
        let most_indices = plan.most_indices();
        Self { assumed, shape: plan.shape(), cost: plan.cost(), most_indices, is_settled: false }
    }
}

/// What is added up over the cases.
pub(super) trait Summand: Sync {
    type Sum: Send;

    fn zero(&self) -> Self::Sum;
    fn add(total: &mut Self::Sum, other: &Self::Sum);
    fn of_case(
        &self,
        factors: &Factors,
        shape: &Shape,
        meter: &mut Meter,
    ) -> Result<Self::Sum, Stop>;
}

/// What becomes of a case.
enum Settled<Sum> {
    /// With the plan that it was summed by.
    Summed(Sum, Case),
    /// Into those of its two halves that are possible.
    Split(Vec<Case>),
}

/// The cases still to be settled, and the sum of the others.
pub(super) struct Summation<Sum> {
    pending: Vec<Case>,
    pub(super) total: Sum,
    /// The cases that have been summed, if they are wanted.
    pub(super) summed: Option<Vec<Case>>,
}

/// What is the same for all cases.
pub(super) struct Setting<'a, S> {
    pub(super) graph: &'a AndGraph,
    pub(super) summand: S,
    pub(super) tuning: Tuning,
}

impl<Sum: Send> Summation<Sum> {
    pub(super) fn of(pending: Vec<Case>, zero: Sum) -> Self {
        Self { pending, total: zero, summed: None }
    }

    pub(super) fn is_done(&self) -> bool {
        self.pending.is_empty()
    }

    pub(super) fn cost_left(&self) -> f64 {
        cost_of(&self.pending)
    }

    /// Settles the next so many cases, on all threads. After a stop, nothing has changed.
    pub(super) fn settle<S: Summand<Sum = Sum>>(
        &mut self,
        count: usize,
        setting: &Setting<'_, S>,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        meter.enter("eliminating");
        let all = self.pending.iter().chain(self.summed.iter().flatten());
        let _lease = meter.lease(all.map(|case| case.shape.memory_size()).sum())?;
        let start = self.pending.len().saturating_sub(count);
        let batch = &self.pending[start..];
        // The dearest go first, so that no thread is left with one of them at the end.
        let settle = |(): &mut (), case: usize, meter: &mut Meter| {
            setting.settle(&batch[batch.len() - 1 - case], meter)
        };
        let is_long = cost_of(batch) > WORTH_A_THREAD;
        let patience = if is_long { 0 } else { u64::MAX / 2 };
        let (settled, stop) = map_in_order_after(patience, batch.len(), meter, |_| (), settle);
        stop.map_or(Ok(()), Err)?;
        self.pending.truncate(start);
        for outcome in settled {
            match outcome {
                Settled::Split(halves) => self.pending.extend(halves),
                Settled::Summed(sum, case) => {
                    S::add(&mut self.total, &sum);
                    if let Some(summed) = &mut self.summed {
                        summed.push(Case { is_settled: true, ..case });
                    }
                }
            }
        }
        if self.pending.len() <= MOST_SORTED {
            self.pending.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        }
        Ok(())
    }
}

pub(super) fn cost_of(cases: &[Case]) -> f64 {
    cases.iter().map(|case| case.cost).sum()
}

impl<S: Summand> Setting<'_, S> {
    /// The sum over some cases, of which so many are taken at a time.
    pub(super) fn sum(
        &self,
        cases: &[Case],
        batch: usize,
        meter: &mut Meter,
    ) -> Result<S::Sum, Stop> {
        let mut summation = Summation::of(cases.to_vec(), self.summand.zero());
        while !summation.is_done() {
            summation.settle(batch, self, meter)?;
        }
        Ok(summation.total)
    }

    /// Sums a case up, or splits it where that is cheaper or its tables would be too large.
    fn settle(&self, case: &Case, meter: &mut Meter) -> Result<Settled<S::Sum>, Stop> {
        let Some(factors) = Factors::new(self.graph, &case.assumed, meter)? else {
            return Ok(Settled::Split(Vec::new()));
        };
        if case.is_settled {
            return self.summed(case.clone(), &factors, meter);
        }
        let plan = refitted(case, &factors, meter)?;
        let case = Case::new(case.assumed.clone(), &plan);
        let fits = case.most_indices <= self.tuning.most_indices;
        if (!fits || case.cost > self.tuning.cheap)
            && let Some(halves) = self.cheapest_halves(&case, &plan, meter)?
            && (!fits || cost_of(&halves) < case.cost)
        {
            return Ok(Settled::Split(halves));
        }
        self.summed(case, &factors, meter)
    }

    fn summed(
        &self,
        case: Case,
        factors: &Factors,
        meter: &mut Meter,
    ) -> Result<Settled<S::Sum>, Stop> {
        match self.summand.of_case(factors, &case.shape, meter) {
            Err(Stop::Memory) if case.most_indices > TINY_TABLE => {
                let plan = Plan::new(&case.shape, factors, meter)?;
                self.cheapest_halves(&case, &plan, meter)?.map(Settled::Split).ok_or(Stop::Memory)
            }
            sum => Ok(Settled::Summed(sum?, case)),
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
                    let cost = case.shape.cost_for(&factors, meter)?;
                    halves.push(Case { assumed, cost, is_settled: false, ..case.clone() });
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
