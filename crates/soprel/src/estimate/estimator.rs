//! Sharing the work between sampling and exact methods.
//!
//! The first samples show how much work sampling would need. Exact methods then get half of that: to solve a longer
//! head of a list, which leaves less to sample, or to bound the whole as narrowly as is asked. So the estimate takes
//! at most a few times as long as the better of the two.

use sop_core::{
    Bounds, Error, Meter, Probability, ProbabilityEngine, Solution, Stop,
    sampling::{Experiment, Tally},
    support::{bounds::widened, hashing::scatter},
};

use super::{
    products::SortedProducts,
    result::{Estimate, EstimateOptions},
};
use crate::{Auto, Problem};

/// The work for a first try at an exact value, about a millisecond.
const FIRST_TRY: u64 = 1 << 16;
/// The work of sampling before its needs are judged.
const PILOT: u64 = 1 << 16;
/// Exact methods are tried only with at least this much work, and again only with this many times more.
const LEAST_ALLOWANCE: u64 = 1 << 20;
const RETRY: u64 = 4;
/// Below this, the margins for underflow keep an interval from closing.
const SMALLEST: f64 = 1e-300;
/// The first head is this part of a list, and each later one so many times longer.
const FIRST_HEAD_DIVISOR: usize = 64;
const HEAD_GROWTH: usize = 3;

pub(super) struct Estimator<'a> {
    problem: Problem<'a>,
    options: &'a EstimateOptions,
    /// What is proved, and what the samples say within that.
    certain: Bounds,
    interval: Bounds,
    samples: u64,
    experiments: u64,
    /// The most work with which exact methods have failed.
    failed_with: u64,
}

/// Why the sampling of one experiment has ended.
enum Ended<T> {
    Done,
    /// A better experiment is possible.
    Improved(T),
}

impl<'a> Estimator<'a> {
    pub(super) fn new(problem: Problem<'a>, options: &'a EstimateOptions) -> Self {
        Self {
            problem,
            options,
            certain: Bounds::TRIVIAL,
            interval: Bounds::TRIVIAL,
            samples: 0,
            experiments: 0,
            failed_with: 0,
        }
    }

    pub(super) fn run(mut self, meter: &mut Meter) -> Result<Estimate, Error> {
        let stop = match self.narrow(meter) {
            Ok(()) => (self.interval.relative_width() > self.width()).then_some(Stop::Rounding),
            Err(Error::Stopped(stop)) => Some(stop),
            Err(error) => return Err(error),
        };
        Ok(Estimate {
            interval: self.interval,
            confidence: self.options.confidence,
            samples: self.samples,
            stop,
        })
    }

    /// The relative width that is asked for.
    fn width(&self) -> f64 {
        2.0 * self.options.error
    }

    fn narrow(&mut self, meter: &mut Meter) -> Result<(), Error> {
        // Even a brief try passes over a formula several times.
        let is_long = matches!(self.problem, Problem::Formula(formula) if formula.dnf().literal_count() as u64 > FIRST_TRY);
        if self.options.has_exact_part && !is_long && self.bound(FIRST_TRY, meter)? {
            return Ok(());
        }
        let experiment: Box<dyn Experiment> = match self.problem {
            Problem::Formula(formula) => {
                let products = SortedProducts::new(&*formula.to_independent(meter)?, meter)?;
                return self.narrow_by_heads(&products, meter);
            }
            Problem::Top(top) => Box::new(top.trials(meter)?),
            Problem::Network(network) => Box::new(network.trials(meter)?),
            Problem::Compiled(_) if !self.options.has_exact_part => {
                return Err(Error::InvalidArgument(
                    "a compiled model has its exact probability, and is not sampled",
                ));
            }
            Problem::Compiled(top) => {
                let exact = crate::solve(top, &meter.remaining(0))?.exact()?;
                self.interval = Bounds::new(exact, exact)?;
                return Ok(());
            }
        };
        self.sample(&*experiment, |_, _| Ok(None::<()>), meter).map(drop)
    }

    fn narrow_by_heads(
        &mut self,
        products: &SortedProducts,
        meter: &mut Meter,
    ) -> Result<(), Error> {
        let mut head = (0, Probability::ZERO);
        if let Some(value) = products.as_constant() {
            self.interval = Bounds::new(value, value)?;
            return Ok(());
        }
        loop {
            let longer =
                (HEAD_GROWTH * head.0).max(products.dnf.len().div_ceil(FIRST_HEAD_DIVISOR));
            let solve_longer = |allowance: u64, meter: &mut Meter| {
                if longer >= products.dnf.len() {
                    return Ok(None);
                }
                let dnf = products.head(longer);
                let budget = meter.remaining(dnf.memory_size()).with_work_at_most(allowance);
                let solution = Auto::new().solve(&dnf, &products.probabilities, &budget)?;
                Ok(solution
                    .exact()
                    .ok()
                    .filter(|exact| !exact.underflows())
                    .map(|exact| (longer, exact)))
            };
            match self.sample(&products.trials(head.0, head.1), solve_longer, meter)? {
                Ended::Done => return Ok(()),
                Ended::Improved(solved) => head = solved,
            }
        }
    }

    /// Samples until the interval is narrow enough, or `improve` has found a better experiment within its allowance.
    fn sample<T>(
        &mut self,
        experiment: &dyn Experiment,
        improve: impl Fn(u64, &mut Meter) -> Result<Option<T>, Error>,
        meter: &mut Meter,
    ) -> Result<Ended<T>, Error> {
        // These parts of the risk, 1/2, 1/6, 1/12, ..., add up to less than the whole.
        self.experiments += 1;
        let risk =
            (1.0 - self.options.confidence) / (self.experiments * (self.experiments + 1)) as f64;
        let mut tally = Tally::new(scatter(self.options.seed).wrapping_add(self.experiments), risk);
        let earlier_samples = self.samples;
        let mut spent = 0;
        loop {
            meter.poll()?;
            let start = meter.work();
            let sampled = tally.look(experiment, meter)?;
            spent += meter.work() - start;
            self.samples = earlier_samples + tally.trials();
            // Intervals that have nothing in common show that one has missed. The latest has the most samples.
            let latest = sampled.intersection(self.certain).unwrap_or(self.certain);
            self.interval = latest.intersection(self.interval).unwrap_or(latest);
            if self.is_settled() {
                return Ok(Ended::Done);
            }
            let allowance = (self.work_needed(spent) / 2.0) as u64;
            let is_worth_trying =
                allowance >= LEAST_ALLOWANCE && allowance / RETRY > self.failed_with;
            if !self.options.has_exact_part || spent < PILOT || !is_worth_trying {
                continue;
            }
            if let Some(better) = meter.with_share(4, |meter| improve(allowance / 2, meter))? {
                return Ok(Ended::Improved(better));
            } else if self.bound(allowance, meter)? {
                return Ok(Ended::Done);
            }
            self.failed_with = allowance;
        }
    }

    /// Whether the interval is narrow enough, or so near 0 or 1 that `f64` could not show it to be.
    fn is_settled(&self) -> bool {
        let smaller_side = self.interval.upper().value().min(self.interval.lower().complement());
        self.interval.relative_width() <= self.width() || smaller_side < SMALLEST
    }

    /// About the work that sampling needs in all, where it has taken `spent`. The width falls with the square root
    /// of the work. While it is above 1 there are too few hits to tell by, and this is the least that is needed.
    fn work_needed(&self, spent: u64) -> f64 {
        spent as f64 * (self.interval.relative_width().min(1.0) / self.width()).powi(2)
    }

    /// Gives exact methods so much work on the whole, within half of the budget. Says whether nothing is left to do.
    fn bound(&mut self, allowance: u64, meter: &mut Meter) -> Result<bool, Error> {
        let solve = |meter: &mut Meter| {
            crate::solve(
                self.problem,
                &meter.remaining(0).with_work_at_most(allowance).with_tolerance(self.width()),
            )
        };
        let solution: Solution = meter.with_share(2, solve)?;
        let found = solution.bounds();
        let found = match solution.exact() {
            Ok(exact) if exact.value().min(exact.complement()) > 0.0 => {
                widened(found.lower(), found.upper())?
            }
            _ => found,
        };
        self.certain = found.intersection(self.certain).unwrap_or(found);
        self.interval = self.certain.intersection(self.interval).unwrap_or(self.certain);
        Ok(solution.exact().is_ok() || self.is_settled())
    }
}
