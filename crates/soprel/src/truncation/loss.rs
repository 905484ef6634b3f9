//! The probability of a list of sets, beside that of its model.

use sop_bdd::CutSets;
use sop_core::{
    Bounds, Budget, Dnf, Error, Meter, Solution, Stop, approximation,
    support::exclusion::{Independent, named, solve_exclusive},
};

use super::options::CutSetOptions;
use crate::{Auto, Problem};

/// What [`TruncatedCutSets::loss`](crate::TruncatedCutSets::loss) gives. Bounds are one number where they are exact.
#[derive(Clone, Debug, PartialEq)]
pub struct TruncationLoss {
    whole: Bounds,
    listed: Bounds,
    rare_event: f64,
    min_cut_upper_bound: f64,
    stop: Option<Stop>,
}

/// The probability that the sets are about: for cuts, that the network fails.
pub(super) fn of_whole(
    problem: Problem<'_>,
    are_cuts: bool,
    budget: &Budget,
) -> Result<(Bounds, Option<Stop>), Error> {
    if matches!(problem, Problem::Top(top) if !top.is_plain()) {
        return Err(Error::InvalidArgument(
            "this top has factors, phases or a condition, which its cut sets leave aside, so their probability cannot be compared with its own",
        ));
    }
    let solution = crate::solve(problem, budget)?;
    let found = solution.bounds();
    let bounds = if are_cuts { Bounds::new(!found.upper(), !found.lower())? } else { found };
    Ok((bounds, solution.exact().err()))
}

pub(super) fn of_list(
    list: &Dnf,
    problem: Problem<'_>,
    budget: &Budget,
) -> Result<Solution, Error> {
    solve_exclusive(&Auto::new(), list, problem.probabilities(), budget)
}

impl TruncationLoss {
    pub(super) fn of(
        sets: &CutSets,
        problem: Problem<'_>,
        options: &CutSetOptions,
        budget: &Budget,
    ) -> Result<Self, Error> {
        let meter = &mut Meter::start(budget);
        let probabilities = problem.probabilities();
        let list = sets.to_dnf(options.most_products(), &meter.remaining(0))?;
        let held = list.memory_size();
        let rare_event = sets.rare_event(probabilities, &meter.remaining(held))?;
        let min_cut = {
            let own = Independent::new(&list, probabilities, meter)
                .map_err(|error| named(error, problem.names()))?;
            let budget = &meter.remaining(held + own.memory_size());
            approximation::min_cut_upper_bound(&own.dnf, &own.probabilities, budget)?
        };
        let (whole, stop) = meter
            .with_share(2, |meter| of_whole(problem, options.are_cuts, &meter.remaining(held)))?;
        let listed = of_list(&list, problem, &meter.remaining(held))?;
        Ok(Self {
            whole,
            listed: listed.bounds(),
            rare_event,
            min_cut_upper_bound: min_cut.value(),
            stop: stop.or(listed.exact().err()),
        })
    }

    /// The model's own probability; for a network's cuts, that it fails.
    pub fn whole(&self) -> Bounds {
        self.whole
    }

    /// The probability that some listed set occurs. Where the sets [drop negation](CutSets::drops_negation), such as
    /// that of success branches, it may be above the model's.
    pub fn listed(&self) -> Bounds {
        self.listed
    }

    /// The sum of the sets' probabilities.
    pub fn rare_event(&self) -> f64 {
        self.rare_event
    }

    /// The probability that some set occurs, if they were independent.
    pub fn min_cut_upper_bound(&self) -> f64 {
        self.min_cut_upper_bound
    }

    /// The limit that left one of the two probabilities as bounds.
    pub fn stop(&self) -> Option<Stop> {
        self.stop
    }
}
