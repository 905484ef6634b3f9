//! The search as a task: in one pass, or in passes that leave out ever less and give bounds on the way.

use sop_core::{
    Bounds, Dnf, Meter, Stop,
    schedule::{Outlook, Step, Task, Turn},
    support::precise::PreciseProbability,
};

use super::search::Search;
use crate::interval::{Findings, Interval};

/// The cache rounds bounds once for each variable on a path, and so many roundings stay within their margin.
const MOST_VARIABLES: usize = 2048;
/// A unit of the search's work takes this part of a step on the nodes of a BDD.
const UNIT_COST: f64 = 0.1;
/// The first pass keeps the products of at least this part of the likeliest's probability. Each later one goes this
/// much lower, which about doubles its work.
const FIRST_LEAST: f64 = 1e-3;
const NEXT_LEAST: f64 = 0.2;
/// A pass that is meant to meet a tolerance goes this much lower than seems needed, by a factor within these limits.
const AIM: f64 = 0.85;
const LEAST_AIMED: f64 = 0.02;
const MOST_AIMED: f64 = 0.4;
/// A pass that took less than this many times the work of the one before squares that factor for the next.
const LITTLE_GROWTH: f64 = 1.25;

/// The task of searching a formula whose variables are all uncertain. Absorbed products only slow it.
#[allow(missing_debug_implementations)]
pub struct CachedSearch<'a> {
    dnf: &'a Dnf,
    weights: &'a [PreciseProbability],
    search: Option<Search>,
    deepening: Option<Deepening>,
    outlook: Outlook,
    bounds: Bounds,
}

struct Deepening {
    /// What is negligible in the pass in hand; `None` before the first.
    least: Option<f64>,
    factor: f64,
    work: u64,
    work_before: u64,
}

impl<'a> CachedSearch<'a> {
    /// Whether it can take a formula that has no contradictory product.
    pub fn suits(dnf: &Dnf) -> bool {
        dnf.var_count() <= MOST_VARIABLES
            && dnf.literal_count() <= u32::MAX as usize
            && dnf.products().all(|product| !product.is_empty())
    }

    /// The search in one pass, with a weight for each variable.
    pub fn new(dnf: &'a Dnf, weights: &'a [PreciseProbability]) -> Self {
        Self {
            dnf,
            weights,
            search: None,
            deepening: None,
            outlook: Outlook::Unknown,
            bounds: Bounds::TRIVIAL,
        }
    }

    /// The search with bounds on the way, which takes two or three times as long to its end.
    pub fn with_bounds(dnf: &'a Dnf, weights: &'a [PreciseProbability]) -> Self {
        let deepening = Deepening { least: None, factor: NEXT_LEAST, work: 0, work_before: 0 };
        Self { deepening: Some(deepening), ..Self::new(dnf, weights) }
    }

    /// The same, where it is there only in case the work is stopped.
    pub fn only_for_bounds(dnf: &'a Dnf, weights: &'a [PreciseProbability]) -> Self {
        Self { outlook: Outlook::OnlyBounds, ..Self::with_bounds(dnf, weights) }
    }
}

impl Deepening {
    /// What is negligible in the next pass, where the bounds are still so many times too wide for the tolerance.
    fn deepen(&mut self, too_wide: Option<f64>) -> f64 {
        let has_grown = self.work as f64 >= LITTLE_GROWTH * self.work_before as f64;
        self.factor = if has_grown { NEXT_LEAST } else { self.factor * self.factor };
        self.work_before = std::mem::take(&mut self.work);
        // The width falls by about the factor to the power of 2/3.
        let aimed = too_wide.map(|excess| AIM / (excess * excess.sqrt()));
        let factor = aimed
            .filter(|&aimed| has_grown && aimed >= LEAST_AIMED)
            .map_or(self.factor, |aimed| aimed.min(MOST_AIMED));
        *self.least.insert(self.least.unwrap_or(0.0) * factor)
    }
}

impl Task<Findings> for CachedSearch<'_> {
    fn name(&self) -> String {
        format!("cached search{}", if self.deepening.is_some() { " with bounds" } else { "" })
    }

    fn prepare(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        let search = self.search.insert(Search::new(
            self.dnf,
            self.weights,
            self.deepening.is_some(),
            (),
            meter,
        )?);
        let least = match &mut self.deepening {
            Some(deepening) => *deepening.least.get_or_insert(FIRST_LEAST * search.likeliest()),
            None => 0.0,
        };
        search.begin(least);
        Ok(())
    }

    fn advance(&mut self, turn: Turn, meter: &mut Meter) -> Result<Step<Findings>, Stop> {
        meter.enter("searching");
        let search = self.search.as_mut().expect("the task is prepared");
        let start = meter.work();
        let outcome = search.advance(turn.work, meter);
        self.deepening.iter_mut().for_each(|deepening| deepening.work += meter.work() - start);
        let Some(interval) = outcome?.map(Interval::closed_if_narrow) else {
            return Ok(Step::Paused);
        };
        match &mut self.deepening {
            Some(deepening) if !interval.is_complete() => {
                let found = interval.bounds().and_then(|found| found.intersection(self.bounds));
                self.bounds = found.unwrap_or(self.bounds);
                log::debug!("{} pivots give {}", search.pivots, self.bounds);
                let too_wide = meter.tolerance().map(|width| self.bounds.relative_width() / width);
                search.begin(deepening.deepen(too_wide));
                Ok(Step::Paused)
            }
            _ => {
                let size = search.pivots.max(1);
                Ok(Step::Finished(Findings {
                    interval,
                    size,
                    stop: None,
                    other_bounds: self.bounds,
                }))
            }
        }
    }

    fn release(&mut self) {
        self.search = None;
    }

    fn outlook(&self) -> Outlook {
        self.outlook
    }

    fn bounds(&self) -> Bounds {
        self.bounds
    }

    fn unit_cost(&self) -> f64 {
        UNIT_COST
    }
}
