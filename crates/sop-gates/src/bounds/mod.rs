//! Bounds that narrow with time: lower and upper BDDs of ever greater width.

mod by_gates;

use by_gates::by_gates;
use sop_bdd::support::Enclosure;
use sop_core::{
    Bounds, Lease, Meter, Stop,
    schedule::{Outlook, Step, Task, Turn},
    support::{bounds::widened, precise::PreciseProbability},
};

use crate::{
    diagrams::program,
    graph::{Lowering, Weighted},
    order::{Order, arranged, influence},
};

/// The width of the first pass in each order. It grows eightfold in two later passes, so far at most.
const FIRST_WIDTH: usize = 2;
const MOST_DOUBLINGS: usize = 28;
/// The order by influence is tried if finding it takes less work than this.
const MOST_FOR_ORDER: u64 = 1 << 23;

/// If the first pass leaves at most this relative width, the other order is not tried.
const PROMISING_WIDTH: f64 = 0.5;

/// A variable order, and the gap between the bounds that its last pass left.
struct Candidate {
    order: Vec<u32>,
    gap: f64,
}

/// The task of bounding a function. Each order has one pass, and the one with the smaller gap has the rest.
pub(crate) struct Narrowing<'a> {
    lowering: Lowering<'a>,
    problem: Option<(Weighted, Lease)>,
    candidates: Vec<Candidate>,
    passes: usize,
    enclosure: Option<Enclosure>,
    bounds: Bounds,
}

impl<'a> Narrowing<'a> {
    pub(crate) fn new(lowering: Lowering<'a>) -> Self {
        Self {
            lowering,
            problem: None,
            candidates: Vec::new(),
            passes: 0,
            enclosure: None,
            bounds: Bounds::TRIVIAL,
        }
    }

    /// The candidate and the width of the pass in hand.
    fn next_pass(&self) -> (usize, usize) {
        let last = self.candidates.len() - 1;
        if self.passes < 2 {
            return (last.saturating_sub(self.passes), FIRST_WIDTH);
        }
        let best = if self.candidates[last].gap < self.candidates[0].gap { last } else { 0 };
        (best, FIRST_WIDTH << (3 * (self.passes - 1) / 2).min(MOST_DOUBLINGS))
    }

    /// Finishes the pass in hand, and says whether its two ends are the same.
    fn pass(&mut self, meter: &mut Meter) -> Result<bool, Stop> {
        let (Weighted { function, weights }, _) =
            self.problem.as_ref().expect("the task is prepared");
        if self.candidates.is_empty() {
            let mut orders =
                vec![arranged(function, Order::DecreasingUpwardSums, meter)?.inputs().collect()];
            if influence::cost(function) < MOST_FOR_ORDER {
                orders.push(influence::order(function, meter)?);
            }
            self.candidates =
                orders.into_iter().map(|order| Candidate { order, gap: 0.0 }).collect();
        }
        let (candidate, width) = self.next_pass();
        let enclosure = match &mut self.enclosure {
            Some(enclosure) => enclosure,
            none => {
                let program = program(function, self.candidates[candidate].order.clone(), meter)?;
                none.insert(Enclosure::new(program, weights, width, meter)?)
            }
        };
        let [lower, upper] = enclosure.finish(weights, meter)?.map(PreciseProbability::rounded);
        log::debug!("a width of {width} in order {candidate} gives {lower:e} to {upper:e}");
        self.candidates[candidate].gap =
            (upper.value() - lower.value()).max(lower.complement() - upper.complement());
        self.narrow_to(widened(lower, upper).unwrap_or(Bounds::TRIVIAL));
        self.enclosure = None;
        self.passes += 1;
        if self.passes == 1 && self.bounds.relative_width() <= PROMISING_WIDTH {
            self.candidates.drain(..candidate);
            self.passes += 1;
        }
        Ok(lower == upper)
    }

    fn narrow_to(&mut self, found: Bounds) {
        self.bounds = self.bounds.intersection(found).unwrap_or(self.bounds);
    }
}

impl<T> Task<T> for Narrowing<'_> {
    fn name(&self) -> String {
        "bounding BDDs".to_owned()
    }

    fn prepare(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        let problem = (self.lowering)(meter)?;
        let lease = meter
            .lease(problem.function.graph.memory_size() + size_of_val(&problem.weights[..]))?;
        self.narrow_to(by_gates(&problem.function, &problem.weights, meter)?);
        self.problem = Some((problem, lease));
        Ok(())
    }

    fn advance(&mut self, turn: Turn, meter: &mut Meter) -> Result<Step<T>, Stop> {
        let is_exact = meter.attempt(turn.most, |meter| self.pass(meter))?;
        Ok(if is_exact == Some(true) { Step::Exhausted } else { Step::Paused })
    }

    fn release(&mut self) {
        (self.problem, self.enclosure) = (None, None);
    }

    fn outlook(&self) -> Outlook {
        Outlook::OnlyBounds
    }

    fn bounds(&self) -> Bounds {
        self.bounds
    }
}
