//! The probability that all of some independent blocks work, under one budget.
//!
//! The small ones go first. The largest then takes in what is known by then as a factor, so that a tolerance is
//! held against the bounds of the whole network and not the far stricter ones of a block.

use sop_core::{
    Bounds, Meter, Solution, Stop,
    schedule::{Outlook, Step, Task, Turn, first_try, share_evenly},
    support::{bounds::widened, precise::PreciseProbability},
};

use crate::methods::Solved;

const CERTAIN: PreciseProbability = PreciseProbability::constant(true);

/// What is known of one block, or of several together.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Outcome {
    Solved(Solved),
    Stopped { engine: &'static str, stop: Stop, bounds: Bounds },
}

fn both(a: Bounds, b: Bounds) -> Bounds {
    let product = |a, b| PreciseProbability::from(a).and(PreciseProbability::from(b)).rounded();
    widened(product(a.lower(), b.lower()), product(a.upper(), b.upper())).unwrap_or(Bounds::TRIVIAL)
}

fn around(exact: PreciseProbability) -> Bounds {
    widened(exact.rounded(), exact.rounded()).unwrap_or(Bounds::TRIVIAL)
}

impl Outcome {
    pub(crate) fn unknown(engine: &'static str, stop: Stop) -> Self {
        Self::Stopped { engine, stop, bounds: Bounds::TRIVIAL }
    }

    fn stop(self) -> Option<Stop> {
        match self {
            Self::Solved(_) => None,
            Self::Stopped { stop, .. } => Some(stop),
        }
    }

    fn bounds(self) -> Bounds {
        match self {
            Self::Solved(solved) => around(solved.probability),
            Self::Stopped { bounds, .. } => bounds,
        }
    }

    /// This and a larger block, whose engine it names.
    fn and(self, larger: Self) -> Self {
        let bounds = || both(self.bounds(), larger.bounds());
        match (self, larger) {
            (Self::Solved(own), Self::Solved(other)) => Self::Solved(Solved {
                probability: own.probability.and(other.probability),
                size: own.size + other.size,
                ..other
            }),
            // A limit that was reached says more than a tolerance that was met.
            (
                Self::Stopped { engine, stop, .. },
                Self::Solved(_) | Self::Stopped { stop: Stop::Tolerance, .. },
            )
            | (_, Self::Stopped { engine, stop, .. }) => {
                Self::Stopped { engine, stop, bounds: bounds() }
            }
        }
    }

    /// Takes the place of an earlier try, whose bounds still hold.
    fn replace(&mut self, mut later: Self) -> Result<(), Stop> {
        if let Self::Stopped { bounds, .. } = &mut later {
            *bounds = bounds.intersection(self.bounds()).unwrap_or(*bounds);
        }
        *self = later;
        later.stop().map_or(Ok(()), Err)
    }

    pub(crate) fn solution(self) -> Solution {
        match self {
            Self::Solved(own) => {
                Solution::finished(own.engine, own.probability.rounded(), own.size)
            }
            Self::Stopped { engine, stop, bounds } => Solution::stopped(engine, stop, bounds, 0),
        }
    }
}

/// `known` and blocks of these sizes. `solve` gives the probability of one of them, times a factor.
pub(crate) fn of_blocks(
    mut known: Solved,
    sizes: &[usize],
    solve: impl Fn(usize, PreciseProbability, &mut Meter) -> Outcome,
    meter: &mut Meter,
) -> Outcome {
    let mut order: Vec<usize> = (0..sizes.len()).collect();
    order.sort_by_key(|&block| sizes[block]);
    let Some(largest) = order.pop() else { return Outcome::Solved(known) };
    let untried = Outcome::unknown(known.engine, Stop::Work);
    let try_briefly = |block: usize, factor, left: usize, meter: &mut Meter| {
        let mut outcome = untried;
        let attempt = |meter: &mut Meter| outcome.replace(solve(block, factor, meter));
        let _ = meter.without_tolerance(|meter| first_try(sizes[block], left, meter, attempt));
        outcome
    };
    let mut open = Vec::new();
    for (done, &block) in order.iter().enumerate() {
        match try_briefly(block, CERTAIN, sizes.len() - done, meter) {
            Outcome::Solved(solved) => {
                known.probability = known.probability.and(solved.probability);
                known.size += solved.size;
            }
            outcome => open.push((block, CERTAIN, outcome)),
        }
    }
    let factor = std::mem::replace(&mut known.probability, CERTAIN);
    // Whatever ends the work on the others, it then has some bounds.
    let first =
        if open.is_empty() { untried } else { try_briefly(largest, factor, open.len() + 1, meter) };
    open.push((largest, factor, first));

    let unsolved: Vec<usize> = (0..open.len()).filter(|&at| open[at].2.stop().is_some()).collect();
    meter.with_tolerance_divided(unsolved.len(), |meter| {
        share_evenly(unsolved, meter, |at, meter| {
            let (block, factor, outcome) = &mut open[at];
            outcome.replace(solve(*block, *factor, meter))
        });
    });
    open.into_iter().fold(Outcome::Solved(known), |all, (_, _, outcome)| all.and(outcome))
}

/// A task whose result and bounds are multiplied by a factor.
pub(crate) struct Scaled<Inner> {
    inner: Inner,
    factor: PreciseProbability,
}

impl<Inner> Scaled<Inner> {
    pub(crate) fn new(inner: Inner, factor: PreciseProbability) -> Self {
        Self { inner, factor }
    }
}

impl<Inner: Task<Solved>> Task<Solved> for Scaled<Inner> {
    fn name(&self) -> String {
        self.inner.name()
    }

    fn prepare(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        self.inner.prepare(meter)
    }

    fn advance(&mut self, turn: Turn, meter: &mut Meter) -> Result<Step<Solved>, Stop> {
        let scaled = |own: Solved| Solved { probability: self.factor.and(own.probability), ..own };
        Ok(self.inner.advance(turn, meter)?.map(scaled))
    }

    fn release(&mut self) {
        self.inner.release();
    }

    fn outlook(&self) -> Outlook {
        self.inner.outlook()
    }

    fn bounds(&self) -> Bounds {
        both(around(self.factor), self.inner.bounds())
    }

    fn uses_threads(&self) -> bool {
        self.inner.uses_threads()
    }
}
