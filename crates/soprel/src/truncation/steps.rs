//! Lowering the cut-off step by step: until enough sets pass, or so that a limit leaves the last step that was finished.

use sop_bdd::CutSets;
use sop_core::{Bounds, Error, Meter, Probability, Stop};

use super::{
    loss::{of_list, of_whole},
    options::CutSetOptions,
    result::TruncatedCutSets,
    search::{CutOffs, Search},
};
use crate::Problem;

/// The cut-off that is asked for is first tried at once, with all but one of so many shares of the time or the work.
const SHARES: u32 = 5;
/// Below ten to the minus this, each step doubles the exponent, until the last.
const LAST_EVEN_STEP: u32 = 40;
const LAST_STEP: u32 = 300;
/// To decide on a coverage, each probability is found to this part of what may be missing.
const COVERAGE_TOLERANCE: f64 = 0.02;

struct Lowering<'a> {
    problem: Problem<'a>,
    options: &'a CutSetOptions,
    search: Search<'a>,
    /// The model's probability, once a coverage has needed it.
    whole: Option<Bounds>,
    /// The rare-event sum of the last list that fell short of the coverage.
    short_sum: Option<f64>,
}

pub(super) fn find(
    problem: Problem<'_>,
    options: &CutSetOptions,
    meter: &mut Meter,
) -> Result<TruncatedCutSets, Error> {
    let search = Search::begin(problem, options, meter)?;
    let mut lowering = Lowering { problem, options, search, whole: None, short_sum: None };
    let (sets, CutOffs { least, order }, stop) = lowering.run(meter)?;
    Ok(TruncatedCutSets {
        sets,
        cutoff: least,
        max_order: order,
        stop,
        all: lowering.search.all,
        options: options.clone(),
    })
}

impl Lowering<'_> {
    /// The sets, what they are complete for, and why that is less than was asked.
    fn run(&mut self, meter: &mut Meter) -> Result<(CutSets, CutOffs, Option<Stop>), Error> {
        let CutSetOptions { cutoff, max_order, most_probable, coverage, .. } = *self.options;
        let asked = CutOffs { least: cutoff, order: max_order };
        let has_goal = coverage.is_some() || most_probable.is_some() && self.search.all.is_none();
        let steps = self.steps_to(asked, has_goal);
        if !has_goal {
            let own = if steps.is_empty() { SHARES } else { SHARES - 1 };
            match meter.with_shares(own, SHARES, |meter| self.search.within(asked, meter)) {
                Err(Error::Stopped(Stop::Time | Stop::Work | Stop::Memory))
                    if !steps.is_empty() => {}
                outcome => return Ok((outcome?, asked, None)),
            }
        }
        let mut finished = None;
        for step in steps.into_iter().chain([asked]) {
            let is_enough = self.search.within(step, meter).and_then(|sets| {
                let (sets, _) = finished.insert((sets, step));
                Ok(has_goal && self.is_enough(sets, meter)?)
            });
            match (is_enough, finished.take()) {
                (Ok(true), Some((sets, step))) => return Ok((sets, step, None)),
                (Err(Error::Stopped(stop)), Some((sets, step))) => {
                    return Ok((sets, step, Some(stop)));
                }
                (Err(error), _) => return Err(error),
                (Ok(_), last) => finished = last,
            }
        }
        let (sets, _) = finished.ok_or(Stop::Work)?;
        Ok((sets, asked, coverage.map(|_| Stop::Truncated)))
    }

    /// The coarser cut-offs before the one that is asked for.
    fn steps_to(&self, asked: CutOffs, has_goal: bool) -> Vec<CutOffs> {
        if asked.least.is_none() && !has_goal {
            let orders = 1..asked.order.unwrap_or(0).min(LAST_STEP as usize);
            return orders.map(|order| CutOffs { least: None, order: Some(order) }).collect();
        }
        // A step that is smaller than the likeliest event's factor would add few sets or none.
        let chances = self
            .problem
            .probabilities()
            .iter()
            .map(|(_, own)| if self.options.are_cuts { !own } else { own });
        let likeliest = chances.map(Probability::value).reduce(f64::max).unwrap_or(1.0);
        let stride = if self.options.coverage.is_some() {
            1
        } else {
            ((-likeliest.log10()) as u32).clamp(1, LAST_EVEN_STEP)
        };
        let next = |&exponent: &u32| {
            Some(if exponent < LAST_EVEN_STEP { exponent + stride } else { 2 * exponent })
        };
        let exponents =
            std::iter::successors(Some(stride), next).take_while(|&exponent| exponent <= LAST_STEP);
        let cutoffs =
            exponents.filter_map(|exponent| format!("1e-{exponent}").parse::<Probability>().ok());
        let coarser = cutoffs.take_while(|&own| asked.least.is_none_or(|least| own > least));
        coarser.map(|least| CutOffs { least: Some(least), ..asked }).collect()
    }

    fn is_enough(&mut self, sets: &CutSets, meter: &mut Meter) -> Result<bool, Error> {
        let wanted = self.options.most_probable.unwrap_or(0);
        let count = sets
            .iter()
            .take(wanted)
            .try_fold(0, |count, set| meter.tick(set.len() + 1).map(|()| count + 1))?;
        Ok(count == wanted
            && self.options.coverage.map_or(Ok(true), |share| self.covers(sets, share, meter))?)
    }

    /// Whether the sets are proved to have a share of the probability.
    fn covers(&mut self, sets: &CutSets, share: f64, meter: &mut Meter) -> Result<bool, Error> {
        if sets.drops_negation() {
            return Err(Error::InvalidArgument(
                "a coverage needs a top without negation or success branches, since the cut sets of one with them can be likelier than it is",
            ));
        }
        let tolerance = COVERAGE_TOLERANCE * (1.0 - share);
        let whole = match self.whole {
            Some(whole) => whole,
            None => {
                let solve = |meter: &mut Meter| {
                    of_whole(
                        self.problem,
                        self.options.are_cuts,
                        &self.search.budget(meter).with_tolerance(tolerance),
                    )
                };
                *self.whole.insert(meter.with_share(2, solve)?.0)
            }
        };
        let needed = share * whole.upper().value();
        let sum = sets.rare_event(self.problem.probabilities(), &self.search.budget(meter))?;
        if sum < needed || self.short_sum.replace(sum) == Some(sum) {
            return Ok(false);
        }
        let list = sets.to_dnf(self.options.most_products(), &self.search.budget(meter))?;
        let listed =
            of_list(&list, self.problem, &self.search.budget(meter).with_tolerance(tolerance))?;
        match listed.exact() {
            _ if listed.bounds().lower().value() >= needed => Ok(true),
            Ok(_) | Err(Stop::Tolerance | Stop::Rounding) => Ok(false),
            Err(stop) => Err(stop.into()),
        }
    }
}
