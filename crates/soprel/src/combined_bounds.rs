//! All approximations of one probability, and the interval that they give together.

use std::borrow::Cow;

use sop_core::{
    Bounds, Budget, Error, Formula, Meter, Solution, Stop,
    approximation::{self, Approximation, Series},
};
use sop_esop::{EsopEngine, Truncation};

use crate::{Engine, Problem};

/// The work of a search that has no threshold, or of a model's own engine: about a second.
const SEARCH_WORK: u64 = 40_000_000;
/// A tree or a network whose products take longer than this to list is bounded without them.
const LISTING_WORK: u64 = 160_000_000;

/// How far [`bounds`] goes.
#[derive(Clone, Debug, PartialEq)]
pub struct BoundsOptions {
    order: usize,
    truncation: Option<Truncation>,
    most_products: usize,
}

impl Default for BoundsOptions {
    fn default() -> Self {
        Self { order: 2, truncation: None, most_products: Problem::MOST_PRODUCTS }
    }
}

impl BoundsOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// The number of Bonferroni's bounds. The default is 2.
    #[must_use]
    pub fn with_order(self, order: usize) -> Self {
        Self { order, ..self }
    }

    /// The branches that the pivotal search leaves out. By default, it stops after about a second's work.
    #[must_use]
    pub fn with_truncation(self, truncation: Truncation) -> Self {
        Self { truncation: Some(truncation), ..self }
    }

    /// The most products that a top or a network is listed as. The default is ten million.
    #[must_use]
    pub fn with_product_limit(self, most_products: usize) -> Self {
        Self { most_products, ..self }
    }
}

/// What [`bounds`] found. A method is missing if there was no list of products, or if a limit came first.
#[derive(Clone, Debug, PartialEq)]
pub struct CombinedBounds {
    rare_event: Option<Approximation>,
    min_cut: Option<Approximation>,
    series: Option<Series>,
    search: Option<Solution>,
    without_products: Option<Solution>,
    tightest: Solution,
    stop: Option<Stop>,
}

impl CombinedBounds {
    /// The sum of the products' probabilities.
    pub fn rare_event(&self) -> Option<Approximation> {
        self.rare_event
    }

    /// The min-cut upper bound.
    pub fn min_cut(&self) -> Option<Approximation> {
        self.min_cut
    }

    /// Bonferroni's bounds.
    pub fn series(&self) -> Option<&Series> {
        self.series.as_ref()
    }

    /// The result of the truncated pivotal search.
    pub fn search(&self) -> Option<&Solution> {
        self.search.as_ref()
    }

    /// What the default engine found in about a second's work, for a model whose products were not listed.
    pub fn without_products(&self) -> Option<&Solution> {
        self.without_products.as_ref()
    }

    /// The exact probability if a method reached it, and else the intersection of all bounds.
    pub fn tightest(&self) -> &Solution {
        &self.tightest
    }

    /// The limit of the budget that cut a method short or left it out.
    pub fn stop(&self) -> Option<Stop> {
        self.stop
    }

    fn gather(
        &mut self,
        formula: &Formula,
        options: &BoundsOptions,
        meter: &mut Meter,
    ) -> Result<(), Error> {
        let formula = formula.to_independent(meter)?;
        let _lease =
            meter.lease(if let Cow::Owned(own) = &formula { own.memory_size() } else { 0 })?;
        let (dnf, probabilities) = (formula.dnf(), formula.probabilities());
        self.rare_event = Some(approximation::rare_event(dnf, probabilities, &meter.remaining(0))?);
        self.min_cut =
            Some(approximation::min_cut_upper_bound(dnf, probabilities, &meter.remaining(0))?);
        // Either of the two that follow could take all the time there is.
        let develop = |meter: &mut Meter| {
            approximation::sylvester_poincare(
                dnf,
                probabilities,
                options.order,
                &meter.remaining(0),
            )
        };
        self.stop = self.series.insert(meter.with_share(2, develop)?).stop();
        let engine = EsopEngine::new();
        self.search = Some(match options.truncation {
            Some(truncation) => {
                engine.solve_truncated(dnf, probabilities, truncation, &meter.remaining(0))?
            }
            None => formula.solve(&engine, &meter.remaining(0).with_work_at_most(SEARCH_WORK))?,
        });
        Ok(())
    }

    fn combine(&mut self, meter: &mut Meter) -> Result<(), Error> {
        let figures =
            [self.rare_event, self.min_cut].into_iter().flatten().map(Approximation::bounds);
        let solution = self.search.as_ref().or(self.without_products.as_ref());
        let mut all = figures
            .chain(self.series.iter().map(Series::bounds))
            .chain(solution.map(Solution::bounds));
        let bounds = all.try_fold(Bounds::TRIVIAL, Bounds::intersection)?;
        let unplanned = match solution.map(Solution::exact) {
            Some(Err(Stop::Work)) => meter.poll().err(),
            Some(Err(stop)) if stop != Stop::Truncated => Some(stop),
            _ => None,
        };
        self.stop = self.stop.or(unplanned);
        self.tightest = match solution {
            Some(exact) if exact.exact().is_ok() => exact.clone(),
            _ if self.without_products.is_some() => {
                Solution::stopped("bdd", Stop::Truncated, bounds, 0)
            }
            _ => Solution::stopped(
                "esop",
                Stop::Truncated,
                bounds,
                solution.map_or(0, Solution::size),
            ),
        };
        Ok(())
    }
}

/// The classical approximations and a truncated search, each with its guarantee. A top or a network with too
/// many products for those is bounded as it is.
///
/// ```
/// use soprel::{BoundsOptions, Budget};
///
/// let mut formula = soprel::Formula::new();
/// let (pump, valve) = (formula.add_variable("pump", 0.25)?, formula.add_variable("valve", 0.5)?);
/// formula.add_product([pump])?;
/// formula.add_product([valve])?;
///
/// let found = soprel::bounds(&formula, &BoundsOptions::new(), &Budget::new())?;
/// assert!(found.tightest().bounds().upper().value() < 0.63);
/// # Ok::<(), soprel::Error>(())
/// ```
///
/// # Errors
/// Those of [`solve`](crate::solve).
pub fn bounds<'a>(
    problem: impl Into<Problem<'a>>,
    options: &BoundsOptions,
    budget: &Budget,
) -> Result<CombinedBounds, Error> {
    let (problem, meter) = (problem.into(), &mut Meter::start(budget));
    let mut found = CombinedBounds {
        rare_event: None,
        min_cut: None,
        series: None,
        search: None,
        without_products: None,
        tightest: Solution::stopped("esop", Stop::Truncated, Bounds::TRIVIAL, 0),
        stop: None,
    };
    let list = |meter: &mut Meter| {
        problem
            .to_formula(options.most_products, &meter.remaining(0).with_work_at_most(LISTING_WORK))
    };
    match meter.with_share(2, list) {
        Ok(formula) => {
            let held =
                if matches!(problem, Problem::Formula(_)) { 0 } else { formula.memory_size() };
            let gathered = meter
                .lease(held)
                .map_err(Error::from)
                .and_then(|_lease| found.gather(&formula, options, meter));
            match gathered {
                Err(Error::Stopped(stop)) => found.stop = Some(stop),
                other => other?,
            }
        }
        // Any fault of the model's own comes up again here.
        Err(error) => {
            if let Error::Stopped(stop @ (Stop::Time | Stop::Memory | Stop::Cancelled)) = error {
                found.stop = Some(stop);
            }
            let budget = meter.remaining(0).with_work_at_most(SEARCH_WORK);
            found.without_products = Some(Engine::Auto.solve(problem, &budget)?);
        }
    }
    found.combine(meter)?;
    Ok(found)
}
