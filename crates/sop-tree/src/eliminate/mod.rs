//! Variable elimination: summing every signal out as soon as all its uses have been taken in.
//!
//! A BDD is exponential in the width of the best *line* through the gates, and this in the width of the
//! best *tree*. That wins on large trees whose gates share sparsely, as support systems do. It is blind
//! to logic that cancels, so it also conditions on the signals that simplify the rest most.
//!
//! [`factors`] turns the gates into small tables, [`plan`] and [`anneal`] find an order to join them in,
//! [`join`] does one join, and [`contract`] all of them.

mod anneal;
mod contract;
mod factors;
mod join;
mod plan;

use sop_core::{
    CircuitBuilder, Lease, Meter, Stop, Wire,
    support::{Mass, Sides, map_in_order},
};

use crate::graph::{Net, Ref};
use contract::{Arithmetic, Sums};
use factors::Gates;
use plan::{Plan, Shape};

/// The steps of a plan's cost that take as long as one unit of work.
const STEPS_PER_WORK: f64 = 64.0;
const STEPS_PER_WORK_ON_WIRES: f64 = 4.0;
/// Conditioning may gain this much, so cases are tried once a plan is within it.
pub(crate) const HOPE: f64 = 4096.0;
/// The first search sweeps this often, and each later one twice as often as the last.
const FIRST_SWEEPS: u64 = 32;
/// The cases that the threads share at a time.
const WAVE: usize = 32;
const MOST_SORTED: usize = 256;
/// How far rounding may move a side, in units of 2^-53: just under 1e-12.
const MOST_ERROR: f64 = 8000.0;
/// Above this, what underflowed in `f64` on the way is too little to matter.
const LEAST_IN_F64: f64 = 1e-250;

/// Thresholds, which tests shrink so that the rare paths run on tiny inputs.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tuning {
    /// A plan of this cost is carried out without looking for a signal to condition on.
    cheap: f64,
    /// No table has more indices.
    most_indices: usize,
    /// Joins of up to this many steps are done in double length.
    precise_steps: usize,
}

impl Tuning {
    pub(crate) const USUAL: Self = Self { cheap: 4e8, most_indices: 24, precise_steps: 32 };
    #[cfg(test)]
    pub(crate) const TINY: Self = Self { cheap: 2000.0, most_indices: 5, precise_steps: 0 };
}

/// The search for a plan for one function, and its use.
pub(crate) struct Elimination {
    gates: Gates,
    best: Option<Case>,
    /// The search under way, the sweeps that it has done and those that it is to do.
    search: Option<(Plan, u64, u64)>,
    searches: u64,
    run: Option<Run>,
    spent: u64,
    /// Whether memory has been short.
    pub(crate) is_starved: bool,
    tuning: Tuning,
    _lease: Lease,
}

/// The part of the probability in which some signals have given values, and a plan for it.
#[derive(Clone)]
struct Case {
    assumed: Vec<Ref>,
    shape: Shape,
    cost: f64,
    most_indices: usize,
}

/// The cases still to be settled, and the sum of the others.
struct Run {
    pending: Vec<Case>,
    total: Sums,
}

impl Run {
    fn of(whole: Case) -> Self {
        Self {
            pending: vec![whole],
            total: Sums { sides: [Mass::ZERO; 2], error: 0.0, entries: 0 },
        }
    }

    fn cost(&self) -> f64 {
        self.pending.iter().map(|case| case.cost).sum()
    }
}

enum Outcome {
    Summed(Sums),
    Split(Vec<Case>),
}

impl Case {
    fn of(assumed: Vec<Ref>, plan: &Plan) -> Self {
        Self { assumed, shape: plan.shape(), cost: plan.cost(), most_indices: plan.most_indices() }
    }
}

impl Elimination {
    /// The inputs of `net` are numbered from 0.
    pub(crate) fn new(
        net: &Net,
        root: Ref,
        tuning: Tuning,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let gates = Gates::new(net, root, meter)?;
        let _lease = meter.lease(256 * gates.size())?;
        Ok(Self {
            gates,
            best: None,
            search: None,
            searches: 0,
            run: None,
            spent: 0,
            is_starved: false,
            tuning,
            _lease,
        })
    }

    /// About the most work that is left for the probability, or else for a circuit.
    pub(crate) fn work(&self, is_for_probability: bool) -> f64 {
        let best = self.best.as_ref().map_or(f64::INFINITY, |best| best.cost);
        if is_for_probability {
            self.run.as_ref().map_or(best, Run::cost) / STEPS_PER_WORK
        } else {
            best / STEPS_PER_WORK_ON_WIRES
        }
    }

    /// Goes on for about so much work: with the search, and given `weights` also with the cases. Those
    /// show what conditioning gains, which no plan can.
    pub(crate) fn advance(
        &mut self,
        work: u64,
        weights: Option<&[Sides]>,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let started = meter.work();
        let is_worth_trying = self.work(true) <= HOPE * self.spent as f64;
        let outcome = meter.attempt(work + work / 2, |meter| {
            let searching = if weights.is_some() && is_worth_trying { work / 4 } else { work };
            while meter.work() < started + searching
                && self.work(weights.is_some()) > self.spent as f64
            {
                self.search(started + searching - meter.work(), meter)?;
            }
            let Some(weights) = weights.filter(|_| is_worth_trying) else { return Ok(()) };
            let mut run = self.take_run(meter)?;
            let mut outcome = Ok(());
            while outcome.is_ok() && meter.work() < started + work && !run.pending.is_empty() {
                outcome = self.wave(
                    &mut run,
                    1,
                    &Arithmetic { weights, precise_steps: self.tuning.precise_steps },
                    meter,
                );
            }
            self.run = Some(run);
            outcome
        });
        self.spent += meter.work() - started;
        // Others may give memory back.
        self.is_starved |= outcome == Err(Stop::Memory);
        if outcome == Err(Stop::Memory) { Ok(()) } else { outcome.map(drop) }
    }

    /// Goes on looking for a better plan, for about so much work.
    fn search(&mut self, work: u64, meter: &mut Meter) -> Result<(), Stop> {
        meter.enter("planning the elimination");
        let pause_at = meter.work().saturating_add(work);
        let (plan, done, sweeps) = match &mut self.search {
            Some(search) => search,
            none => {
                let plan = Plan::greedy(
                    &self.gates.factors(&[], meter)?.unwrap_or_default(),
                    self.gates.leaf_count(),
                    self.searches,
                    meter,
                )?;
                none.insert((plan, 0, FIRST_SWEEPS << self.searches.min(24)))
            }
        };
        while done < sweeps {
            if meter.work() >= pause_at {
                return Ok(());
            }
            plan.sweep(anneal::coldness(*done, *sweeps), meter)?;
            *done += 1;
        }
        let found = Case::of(Vec::new(), plan);
        log::debug!("{sweeps} sweeps found an elimination of 2^{:.1} steps", found.cost.log2());
        if self.best.as_ref().is_none_or(|best| found.cost < best.cost) {
            self.best = Some(found);
        }
        (self.search, self.searches) = (None, self.searches + 1);
        Ok(())
    }

    fn best(&mut self, meter: &mut Meter) -> Result<Case, Stop> {
        loop {
            match &self.best {
                Some(best) => return Ok(best.clone()),
                None => self.search(u64::MAX, meter)?,
            }
        }
    }

    /// The cases under way, unless the best plan is cheaper than what is left of them.
    fn take_run(&mut self, meter: &mut Meter) -> Result<Run, Stop> {
        let whole = self.best(meter)?;
        Ok(self.run.take().filter(|run| run.cost() <= whole.cost).unwrap_or_else(|| Run::of(whole)))
    }

    /// The probability given that of each input, and the entries of all tables made for it.
    pub(crate) fn probability(
        &mut self,
        weights: &[Sides],
        meter: &mut Meter,
    ) -> Result<(Sides, u64), Stop> {
        let run = self.take_run(meter)?;
        let mut sums = self.finish(
            run,
            &Arithmetic { weights, precise_steps: self.tuning.precise_steps },
            meter,
        )?;
        if sums.error > MOST_ERROR
            || sums.error > 0.0 && sums.sides.iter().any(|side| side.rounded() < LEAST_IN_F64)
        {
            log::debug!("the elimination is repeated in double length");
            let run = self.take_run(meter)?;
            sums = self.finish(run, &Arithmetic { weights, precise_steps: usize::MAX }, meter)?;
        }
        Ok((Sides::from_masses(sums.sides[1], sums.sides[0]), sums.entries))
    }

    /// The function, given that of each input.
    pub(crate) fn wire(
        &mut self,
        inputs: &[Wire],
        builder: &mut CircuitBuilder,
        meter: &mut Meter,
    ) -> Result<Wire, Stop> {
        let whole = self.best(meter)?;
        meter.enter("compiling by elimination");
        let [fails, holds] = contract::wires(
            &self.gates.factors(&[], meter)?.unwrap_or_default(),
            &whole.shape,
            inputs,
            builder,
            meter,
        )?;
        Ok(builder.partition([holds], [fails]))
    }

    fn finish(
        &self,
        mut run: Run,
        arithmetic: &Arithmetic<'_>,
        meter: &mut Meter,
    ) -> Result<Sums, Stop> {
        while !run.pending.is_empty() {
            self.wave(&mut run, WAVE, arithmetic, meter)?;
        }
        Ok(run.total)
    }

    /// Settles the last so many cases. After a stop, the run is as it was.
    fn wave(
        &self,
        run: &mut Run,
        size: usize,
        arithmetic: &Arithmetic<'_>,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        meter.enter("eliminating");
        let _lease = meter.lease(run.pending.iter().map(|case| case.shape.memory_size()).sum())?;
        let start = run.pending.len().saturating_sub(size);
        let wave = &run.pending[start..];
        let (outcomes, stop) = map_in_order(
            wave.len(),
            meter,
            |_| (),
            |(), case, meter| self.settle(&wave[case], arithmetic, meter),
        );
        stop.map_or(Ok(()), Err)?;
        run.pending.truncate(start);
        for outcome in outcomes {
            match outcome {
                Outcome::Split(cases) => run.pending.extend(cases),
                Outcome::Summed(sums) => run.total.add(&sums),
            }
        }
        // The dearest case comes next, since splitting it tells most, until there are many.
        if run.pending.len() <= MOST_SORTED {
            run.pending.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        }
        Ok(())
    }

    /// Sums a case up, or splits it where that is cheaper or its tables would be too large.
    fn settle(
        &self,
        case: &Case,
        arithmetic: &Arithmetic<'_>,
        meter: &mut Meter,
    ) -> Result<Outcome, Stop> {
        let Some(factors) = self.gates.factors(&case.assumed, meter)? else {
            return Ok(Outcome::Split(Vec::new()));
        };
        let mut plan = Plan::new(&case.shape, &factors, meter)?;
        // Annealing leaves the plan about as good as it can be for this case.
        let sweeps =
            (case.cost / STEPS_PER_WORK / 24.0 / plan.sweep_work() as f64).min(400.0) as u64;
        (0..sweeps).try_for_each(|sweep| {
            plan.sweep(anneal::coldness(sweeps + sweep, 2 * sweeps), meter)
        })?;
        if plan.cost() > case.cost {
            plan = Plan::new(&case.shape, &factors, meter)?;
        }
        let case = &Case::of(case.assumed.clone(), &plan);
        let fits = case.most_indices <= self.tuning.most_indices;
        if !fits || case.cost > self.tuning.cheap {
            match self.split(case, &plan, meter)? {
                Some(halves)
                    if !fits || halves.iter().map(|half| half.cost).sum::<f64>() < case.cost =>
                {
                    return Ok(Outcome::Split(halves));
                }
                _ => {}
            }
        }
        match contract::sums(&factors, &case.shape, arithmetic, meter) {
            Err(Stop::Memory) if case.most_indices > 12 => {
                self.split(case, &plan, meter)?.map(Outcome::Split).ok_or(Stop::Memory)
            }
            sums => sums.map(Outcome::Summed),
        }
    }

    /// The cases for both values of the signal that makes them cheapest.
    fn split(
        &self,
        case: &Case,
        plan: &Plan,
        meter: &mut Meter,
    ) -> Result<Option<Vec<Case>>, Stop> {
        let tries = (case.cost / STEPS_PER_WORK / 64.0 / plan.sweep_work() as f64).clamp(6.0, 48.0)
            as usize;
        let mut best: Option<(f64, Vec<Case>)> = None;
        let is_open = |node: &usize| !case.assumed.iter().any(|assumed| assumed.node() == *node);
        for node in plan.heaviest_signals(meter)?.into_iter().filter(is_open).take(tries) {
            let mut halves = Vec::new();
            for value in [Ref::to(node), !Ref::to(node)] {
                let assumed = [&case.assumed[..], &[value]].concat();
                if let Some(factors) = self.gates.factors(&assumed, meter)? {
                    halves.push(Case::of(assumed, &Plan::new(&case.shape, &factors, meter)?));
                }
            }
            let cost = halves.iter().map(|half| half.cost).sum();
            if best.as_ref().is_none_or(|best| cost < best.0) {
                best = Some((cost, halves));
            }
        }
        Ok(best.map(|(_, halves)| halves))
    }
}
