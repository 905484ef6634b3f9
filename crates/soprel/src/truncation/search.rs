//! The sets that pass one cut-off: by pruning while they are built, or from all sets.
//!
//! Finding all comes first, but briefly. It tells how many are left out, and is the quicker way where few are.

use sop_bdd::{CutSets, support::Allowance};
use sop_core::{Budget, Error, Meter, Probability, Stop};

use super::options::CutSetOptions;
use crate::Problem;

/// The first try at all sets gets this much work, up to about half a second; all tops of a tree share the second figure.
const FIRST_TRY: u64 = 11_000_000;
const FIRST_TRIES_OF_TREE: u64 = 150_000_000;
/// A formula's sets are more often within reach.
const FIRST_TRY_OF_FORMULA: u64 = 50_000_000;
/// Pruning then gets this much, some ten seconds, before the two ways take turns with ever more.
const FIRST_TURN: u64 = 400_000_000;
/// Either of two cut-offs may be the one that prunes, so they take short turns from the start.
const FIRST_TURN_OF_TWO: u64 = 1_000_000;
const GROWTH: u64 = 4;
/// Pruning gets this many times the work of finding all.
const PRUNING_PER_ALL: u64 = 4;

#[derive(Clone, Copy)]
pub(super) struct CutOffs {
    pub(super) least: Option<Probability>,
    pub(super) order: Option<usize>,
}

pub(super) struct Search<'a> {
    problem: Problem<'a>,
    options: &'a CutSetOptions,
    pub(super) all: Option<CutSets>,
    /// The most work with which all sets were not found.
    failed_with: u64,
}

/// How a way of finding sets has fared with some work.
enum Try {
    Found(CutSets),
    NeedsWork,
    GivesUp(Stop),
}

impl<'a> Search<'a> {
    pub(super) fn begin(
        problem: Problem<'a>,
        options: &'a CutSetOptions,
        meter: &mut Meter,
    ) -> Result<Self, Error> {
        let mut search = Self { problem, options, all: None, failed_with: 0 };
        if options.needs_all {
            search.all = Some(search.find_all(&meter.remaining(0))?);
            return Ok(search);
        }
        let work = match problem {
            Problem::Top(top) => {
                FIRST_TRY.min(FIRST_TRIES_OF_TREE / top.tree().tops().len() as u64)
            }
            Problem::Network(_) => FIRST_TRY,
            Problem::Formula(_) | Problem::Compiled(_) => FIRST_TRY_OF_FORMULA,
        };
        match meter.with_share(PRUNING_PER_ALL as usize, |meter| search.try_all(work, meter)) {
            Ok(()) | Err(Error::Stopped(Stop::Time | Stop::Work)) => Ok(search),
            Err(error) => Err(error),
        }
    }

    /// What is left for a further call.
    pub(super) fn budget(&self, meter: &Meter) -> Budget {
        meter.remaining(self.all.as_ref().map_or(0, CutSets::memory_size))
    }

    pub(super) fn within(
        &mut self,
        cut_offs: CutOffs,
        meter: &mut Meter,
    ) -> Result<CutSets, Error> {
        let probabilities = self.problem.probabilities();
        let mut sets = self.at_least_those(cut_offs, meter)?;
        if let Some(order) = cut_offs.order {
            sets = sets.up_to_order(order, &self.budget(meter))?;
        }
        cut_offs.least.map_or(Ok(sets.clone()), |least| {
            sets.down_to_probability(least, probabilities, &self.budget(meter))
        })
    }

    /// Those that pass, and perhaps others.
    fn at_least_those(
        &mut self,
        CutOffs { least, order }: CutOffs,
        meter: &mut Meter,
    ) -> Result<CutSets, Error> {
        let least = least.filter(|least| least.value() > 0.0);
        let by_probability =
            least.map(|least| Allowance::by_probability(least, self.problem.probabilities()));
        let mut allowances: Vec<Allowance<'_>> =
            by_probability.into_iter().chain(order.map(Allowance::by_order)).collect();
        let mut work = if allowances.len() > 1 { FIRST_TURN_OF_TWO } else { FIRST_TURN };
        let mut lacks_memory = false;
        while self.all.is_none() && !allowances.is_empty() {
            for allowance in std::mem::take(&mut allowances) {
                match attempt(work, meter, |budget| self.pruned(allowance, budget))? {
                    Try::Found(sets) => return Ok(sets),
                    Try::NeedsWork => allowances.push(allowance),
                    Try::GivesUp(stop) => lacks_memory |= stop == Stop::Memory,
                }
            }
            self.try_all(work / PRUNING_PER_ALL, meter)?;
            work = work.saturating_mul(GROWTH);
        }
        match &self.all {
            Some(all) => Ok(all.clone()),
            // All sets would need more still.
            None if lacks_memory => Err(Stop::Memory.into()),
            None => Ok(self.all.insert(self.find_all(&meter.remaining(0))?).clone()),
        }
    }

    fn try_all(&mut self, work: u64, meter: &mut Meter) -> Result<(), Error> {
        if work > self.failed_with {
            match attempt(work, meter, |budget| self.find_all(budget))? {
                Try::Found(all) => self.all = Some(all),
                Try::NeedsWork => self.failed_with = work,
                Try::GivesUp(_) => self.failed_with = u64::MAX,
            }
        }
        Ok(())
    }

    fn find_all(&self, budget: &Budget) -> Result<CutSets, Error> {
        let CutSetOptions { are_primes, are_cuts, engine, .. } = self.options;
        match self.problem {
            Problem::Top(top) if *are_primes => Ok(engine.prime_implicants(top, budget)?),
            Problem::Top(top) => Ok(engine.minimal_cut_sets(top, budget)?),
            Problem::Network(network) if *are_cuts => network.minimal_cuts(budget),
            other if *are_primes => crate::prime_implicants(other, budget),
            other => crate::cut_sets(other, budget),
        }
    }

    fn pruned(&self, allowance: Allowance<'_>, budget: &Budget) -> Result<CutSets, Error> {
        let CutSetOptions { are_primes, are_cuts, engine, .. } = self.options;
        let meter = &mut Meter::start(budget);
        match self.problem {
            Problem::Formula(formula) if *are_primes && formula.dnf().has_negation() => {
                Err(Stop::Truncated.into())
            }
            Problem::Formula(formula) => {
                let sets = CutSets::cheap_of_products(formula.dnf(), allowance, meter)?;
                Ok(sets.possible(formula.probabilities().exclusion(), meter)?)
            }
            Problem::Top(top) => Ok(engine.cheap_sets(top, allowance, *are_primes, meter)?),
            Problem::Network(network) => network.cheap_sets(allowance, *are_cuts, meter),
            Problem::Compiled(_) => Err(Stop::Truncated.into()),
        }
    }
}

fn attempt(
    work: u64,
    meter: &mut Meter,
    way: impl FnOnce(&Budget) -> Result<CutSets, Error>,
) -> Result<Try, Error> {
    match way(&meter.remaining(0).with_work_at_most(work)) {
        Ok(sets) => Ok(Try::Found(sets)),
        // It may be the whole call's limit that was reached.
        Err(Error::Stopped(Stop::Work)) => {
            Ok(meter.tick(1).and_then(|()| meter.poll()).map(|()| Try::NeedsWork)?)
        }
        Err(Error::Stopped(stop @ (Stop::Memory | Stop::Truncated))) => Ok(Try::GivesUp(stop)),
        Err(error) => Err(error),
    }
}
