//! Building a formula's BDD in one order, as a task beside the other orders.
//!
//! No order is good everywhere, and a bad one can be exponentially bad, so nothing short of trying tells
//! them apart.

use sop_core::{
    Dnf, Meter, Stop, Var,
    schedule::{Outlook, Share, Step, Task, Turn},
};

use crate::{
    Order,
    build::{Build, Diagram},
    order::{SharingSearch, frequency_order, frontier_order, input_order},
    tuning::Tuning,
};

/// Each order, its share, and its delay in multiples of what it costs to set up.
const ORDERS: [(Order, Share, f64); 4] = [
    (Order::Paper, Share::FULL, 0.0),
    (Order::Sharing, Share::HALF, 0.25),
    (Order::Frontier, Share::QUARTER, 8.0),
    (Order::Input, Share::EIGHTH, 64.0),
];
/// A step of the search for an order takes half the time of a step on nodes. It is charged less, since the search
/// is short, and its order wins on most lists that the first does not finish at once.
const SEARCH_UNIT_COST: f64 = 0.15;

enum Stage<'a> {
    Idle,
    Searching(Box<SharingSearch<'a>>),
    Building(Box<Build<'a>>),
}

/// The task of building a formula's BDD in one order.
pub struct InOrder<'a> {
    dnf: &'a Dnf,
    order: Order,
    factorizes: bool,
    tuning: Tuning,
    stage: Stage<'a>,
}

/// The tasks that `wanted` stands for, each with its share and its delay. `dnf` has no contradictory product.
pub(crate) fn tasks(
    dnf: &Dnf,
    wanted: Order,
    factorizes: bool,
    tuning: Tuning,
) -> impl Iterator<Item = (InOrder<'_>, Share, u64)> {
    let length = (dnf.literal_count() as u64 + tuning.head_start) as f64;
    let chosen =
        ORDERS.into_iter().filter(move |&(order, ..)| wanted == Order::Auto || wanted == order);
    chosen.map(move |(order, share, delay)| {
        let set_up = match order {
            // This search weighs every variable at every step.
            Order::Sharing => length.max((dnf.var_count() as f64).powi(2)),
            _ => length,
        };
        (
            InOrder { dnf, order, factorizes, tuning, stage: Stage::Idle },
            share,
            (delay * set_up) as u64,
        )
    })
}

impl<'a> InOrder<'a> {
    fn building(&self, order: Vec<Var>, meter: &mut Meter) -> Result<Stage<'a>, Stop> {
        let build = Build::new(self.dnf, order, self.factorizes, self.tuning, meter)?;
        Ok(Stage::Building(Box::new(build)))
    }

    /// A search that is stopped is lost, and begins again.
    fn search(
        &self,
        mut search: Box<SharingSearch<'a>>,
        work: u64,
        meter: &mut Meter,
    ) -> Result<Stage<'a>, Stop> {
        let pause_at = meter.work().saturating_add(work);
        while meter.work() < pause_at {
            if let Some(order) = search.step(meter)? {
                drop(search);
                return self.building(order, meter);
            }
        }
        Ok(Stage::Searching(search))
    }
}

impl<T: From<Diagram>> Task<T> for InOrder<'_> {
    fn name(&self) -> String {
        format!("the formula's BDD in the {:?} order", self.order)
    }

    fn prepare(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        self.stage = match self.order {
            Order::Auto | Order::Paper => {
                self.building(frequency_order(self.dnf, meter)?, meter)?
            }
            Order::Frontier => self.building(frontier_order(self.dnf, meter)?, meter)?,
            Order::Input => self.building(input_order(self.dnf.var_count()), meter)?,
            Order::Sharing => Stage::Searching(Box::new(SharingSearch::new(self.dnf, meter)?)),
        };
        Ok(())
    }

    fn advance(&mut self, turn: Turn, meter: &mut Meter) -> Result<Step<T>, Stop> {
        match std::mem::replace(&mut self.stage, Stage::Idle) {
            Stage::Idle => Task::<T>::prepare(self, meter)?,
            Stage::Searching(search) => self.stage = self.search(search, turn.work, meter)?,
            Stage::Building(mut build) => {
                let outcome = meter.attempt(turn.most, |meter| build.advance(turn.work, meter));
                if outcome == Ok(Some(true)) {
                    return Ok(Step::Finished(build.finish().into()));
                }
                self.stage = Stage::Building(build);
                outcome?;
            }
        }
        Ok(Step::Paused)
    }

    fn release(&mut self) {
        self.stage = Stage::Idle;
    }

    fn outlook(&self) -> Outlook {
        match &self.stage {
            Stage::Building(build) => Outlook::Steps(build.step_count()),
            _ => Outlook::Unknown,
        }
    }

    fn unit_cost(&self) -> f64 {
        if matches!(self.stage, Stage::Searching(_)) { SEARCH_UNIT_COST } else { 1.0 }
    }
}
