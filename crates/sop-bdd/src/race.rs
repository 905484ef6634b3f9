//! The default strategy: several orders take turns at building the BDD, and the first to finish wins.
//!
//! No order is good everywhere, and a bad one can be exponentially bad, so nothing short of trying
//! tells them apart. The paper's order starts alone. Each other order joins only when the work spent
//! is some multiple of what it costs to set up, so easy formulas never pay for it. Turns are
//! counted in work, which makes the winner the same on every run.

use sop_core::{Dnf, Meter, Stop, Var};

use crate::{
    BddEngine, Order,
    build::{Build, Diagram},
    order::{SharingSearch, frequency_order, frontier_order, input_order},
};

/// An order, the work for each literal of the formula after which it joins, and how many times
/// less work it gets than an equally promising rival.
const ENTRANTS: [(Order, f64, f64); 4] = [
    (Order::Paper, 0.0, 1.0),
    (Order::Sharing, 0.25, 2.0),
    (Order::Frontier, 8.0, 4.0),
    (Order::Input, 64.0, 8.0),
];

enum Stage<'a> {
    Waiting,
    Searching(Box<SharingSearch<'a>>),
    Building(Box<Build<'a>>),
}

struct Runner<'a> {
    order: Order,
    joins_at: u64,
    handicap: f64,
    spent: u64,
    stage: Stage<'a>,
}

/// What all runners share.
#[derive(Clone, Copy)]
struct Course<'a> {
    engine: &'a BddEngine,
    dnf: &'a Dnf,
}

/// The building of a formula's BDD, in the order that the engine asks for.
pub(crate) struct Race<'a> {
    course: Course<'a>,
    runners: Vec<Runner<'a>>,
    spent: u64,
}

impl<'a> Race<'a> {
    /// `dnf` has no contradictory product.
    pub(crate) fn new(engine: &'a BddEngine, dnf: &'a Dnf) -> Self {
        let alone = [(engine.order, 0.0, 1.0)];
        let entrants = if engine.order == Order::Auto { &ENTRANTS[..] } else { &alone };
        let length = (dnf.literal_count() as u64 + engine.tuning.head_start) as f64;
        // The sharing search weighs every variable at every step.
        let size = |order| match order {
            Order::Sharing => length.max((dnf.var_count() as f64).powi(2)),
            _ => length,
        };
        let enter = |&(order, delay, handicap): &(Order, f64, f64)| Runner {
            order,
            joins_at: (delay * size(order)) as u64,
            handicap,
            spent: 0,
            stage: Stage::Waiting,
        };
        Self {
            course: Course { engine, dnf },
            runners: entrants.iter().map(enter).collect(),
            spent: 0,
        }
    }

    /// The length of the shortest factorization so far.
    pub(crate) fn fewest_steps(&self) -> Option<usize> {
        self.runners.iter().filter_map(Runner::step_count).min()
    }

    /// Takes turns until a runner finishes.
    pub(crate) fn finish(&mut self, meter: &mut Meter) -> Result<Diagram, Stop> {
        loop {
            if let Some(diagram) = self.run_until(u64::MAX, meter)? {
                return Ok(diagram);
            }
        }
    }

    /// Takes turns until a runner finishes, or all together have spent `work`.
    pub(crate) fn run_until(
        &mut self,
        work: u64,
        meter: &mut Meter,
    ) -> Result<Option<Diagram>, Stop> {
        while self.spent < work {
            let next = most_deserving(&self.runners, self.spent);
            let runner = &mut self.runners[next];
            let before = runner.spent;
            let outcome = runner.take_turn(self.course, meter);
            self.spent += runner.spent - before;
            match outcome {
                Ok(None) => {}
                Ok(Some(diagram)) => {
                    log::debug!(
                        "the {:?} order won, after {} units of work",
                        runner.order,
                        self.spent
                    );
                    return Ok(Some(diagram));
                }
                Err(Stop::Memory) if self.runners.len() > 1 => {
                    let dropped = self.runners.remove(least_promising(&self.runners, next));
                    log::debug!("the {:?} order is dropped for lack of memory", dropped.order);
                }
                Err(stop) => return Err(stop),
            }
        }
        Ok(None)
    }
}

/// How much each runner's work counts against it. A factorized formula of twice the size tends to
/// cost many times as much to convert.
fn weights<'a>(runners: &'a [Runner]) -> impl Iterator<Item = f64> + 'a {
    let smallest = runners.iter().filter_map(Runner::step_count).min().unwrap_or(1);
    runners.iter().map(move |runner| {
        let excess = runner.step_count().unwrap_or(smallest) as f64 / smallest as f64;
        runner.handicap * (excess * excess * excess).min(16.0)
    })
}

/// Of the runners that have joined, the one that is furthest behind its share.
fn most_deserving(runners: &[Runner], total: u64) -> usize {
    let debts = runners.iter().zip(weights(runners)).map(|(runner, weight)| {
        if runner.joins_at <= total { runner.spent as f64 * weight } else { f64::INFINITY }
    });
    debts.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(position, _)| position)
}

/// The runner to give up when `starved` ran out of memory. Only a build can go on after that.
fn least_promising(runners: &[Runner], starved: usize) -> usize {
    if runners[starved].step_count().is_none() {
        return starved;
    }
    let holds_memory =
        |&(position, _): &(usize, f64)| !matches!(runners[position].stage, Stage::Waiting);
    let candidates = weights(runners).enumerate().filter(holds_memory);
    candidates.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(starved, |(position, _)| position)
}

impl<'a> Runner<'a> {
    fn step_count(&self) -> Option<usize> {
        if let Stage::Building(build) = &self.stage { Some(build.step_count()) } else { None }
    }

    /// Setting up is not counted as spent: `joins_at` has allowed for it.
    fn take_turn(
        &mut self,
        course: Course<'a>,
        meter: &mut Meter,
    ) -> Result<Option<Diagram>, Stop> {
        let turn = (course.engine.tuning.head_start / 4).max(self.spent / 4).max(1);
        let start = meter.work();
        match &mut self.stage {
            Stage::Waiting => self.stage = course.set_up(self.order, meter)?,
            Stage::Searching(search) => {
                let found = search.step(meter)?;
                // A step of the search takes half the time of a step on nodes.
                self.spent += (meter.work() - start) / 2;
                if let Some(order) = found {
                    self.stage = Stage::Waiting;
                    self.stage = course.build(order, meter)?;
                }
            }
            Stage::Building(build) => {
                // Breaking into an operation loses some of its work, so that is the last resort.
                let is_done =
                    meter.attempt(8 * turn, |meter| build.advance(turn, meter))? == Some(true);
                self.spent += meter.work() - start;
                if is_done
                    && let Stage::Building(build) =
                        std::mem::replace(&mut self.stage, Stage::Waiting)
                {
                    return Ok(Some(build.finish()));
                }
            }
        }
        Ok(None)
    }
}

impl<'a> Course<'a> {
    fn set_up(&self, order: Order, meter: &mut Meter) -> Result<Stage<'a>, Stop> {
        let order = match order {
            Order::Auto | Order::Paper => frequency_order(self.dnf, meter)?,
            Order::Frontier => frontier_order(self.dnf, meter)?,
            Order::Input => input_order(self.dnf.var_count()),
            Order::Sharing => {
                let search = SharingSearch::new(self.dnf, meter)?;
                return Ok(Stage::Searching(Box::new(search)));
            }
        };
        self.build(order, meter)
    }

    fn build(&self, order: Vec<Var>, meter: &mut Meter) -> Result<Stage<'a>, Stop> {
        let build = Build::new(self.dnf, order, self.engine.factorize, self.engine.tuning, meter)?;
        Ok(Stage::Building(Box::new(build)))
    }
}
