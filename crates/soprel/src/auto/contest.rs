//! A BDD against pivotal decomposition, on a part that the first try did not finish.
//!
//! Either may win by orders of magnitude, so both run, and neither ever starts again. The BDD gets a
//! fixed multiple of the search's work: a large one if factorizing has shown structure, else a small one.
//! It wins if it finishes within that multiple of the *whole* search, so threads cannot change the winner.

use sop_bdd::support::Attempt;
use sop_core::{Bounds, Dnf, Meter, Stop, support::Sides};
use sop_esop::EsopEngine;

use super::{Progress, normalised, series::Series};

/// A formula has structure if each step of its factorization stands for this many products.
const COMPRESSION: f64 = 2.0;
/// Beyond this many variables, the search ends only where a formula falls apart.
const MOST_FOR_SEARCH: usize = 80;
/// The BDD's work for each unit of the search's, whose units are about ten times shorter.
const SHARE_WITH_STRUCTURE: f64 = 1.0;
const SHARE_WITHOUT: f64 = 1.0 / 128.0;
/// A BDD with structure goes on alone for this much work for each literal, and besides.
const HEAD_START_PER_LITERAL: u64 = 16;
const HEAD_START: u64 = 1 << 18;

/// `attempt` is `None` if the BDD has run out of memory.
pub(super) fn run(
    dnf: &Dnf,
    weights: Vec<Sides>,
    mut attempt: Option<Attempt<'_>>,
    may_normalise: bool,
    meter: &mut Meter,
) -> Result<Progress, Stop> {
    let (variables, compression) =
        (dnf.var_count(), attempt.as_ref().map_or(1.0, Attempt::compression));
    let has_structure = compression >= COMPRESSION || variables > MOST_FOR_SEARCH;
    let (head_start, share) = if has_structure {
        (HEAD_START + HEAD_START_PER_LITERAL * dnf.literal_count() as u64, SHARE_WITH_STRUCTURE)
    } else {
        (0, SHARE_WITHOUT)
    };
    log::debug!(
        "a part of {variables} variables and {} products has {compression:.1} products for each factor, so {} is favoured",
        dnf.len(),
        if has_structure { "the BDD" } else { "pivotal decomposition" }
    );

    // The BDD's probability, if it is done within so much work.
    let mut advance = |work: u64, meter: &mut Meter| {
        let Some(own) = &mut attempt else { return Err(Stop::Memory) };
        let outcome = own.run_until(work, meter).and_then(|found| {
            found.map(|diagram| diagram.probability(&weights, meter)).transpose()
        });
        if outcome.is_err() {
            attempt = None;
        }
        outcome.map(|found| found.map(Progress::by_bdd))
    };
    match advance(head_start, meter) {
        Ok(Some(found)) => return Ok(found),
        Ok(None) | Err(Stop::Memory) => {}
        Err(stop) => return Err(stop),
    }
    if let Some(found) =
        may_normalise.then(|| normalised(dnf, &weights, meter)).transpose()?.flatten()
    {
        return Ok(found);
    }

    let (mut winner, mut give_up_at) = (None, u64::MAX);
    let mut race = |searched: u64, meter: &mut Meter| match advance(
        head_start + (share * searched as f64) as u64,
        meter,
    ) {
        Ok(None) => Ok(()),
        Ok(found) => {
            winner = found;
            Err(Stop::Truncated)
        }
        // With no BDD left, a search that cannot end only narrows the bounds a while longer.
        Err(Stop::Memory) if variables > MOST_FOR_SEARCH => {
            give_up_at = give_up_at.min(8 * searched + (1 << 26));
            if searched < give_up_at { Ok(()) } else { Err(Stop::Memory) }
        }
        Err(Stop::Memory) => Ok(()),
        Err(stop) => Err(stop),
    };
    let mut series = Series::new(meter);
    let mut rival = |searched, meter: &mut Meter| {
        race(searched, meter).and_then(|()| series.refine(dnf, &weights, meter))
    };
    let (mut ends, stop, size) =
        EsopEngine::new().solve_beside(dnf, weights.clone(), &mut rival, meter)?;
    log::debug!(
        "{} came first",
        if winner.is_some() {
            "the BDD"
        } else if stop.is_none() {
            "pivotal decomposition"
        } else {
            "a limit"
        }
    );
    if let Some(both) = stop.and_then(|_| {
        Bounds::new(ends[0].rounded(), ends[1].rounded()).ok()?.intersection(series.bounds).ok()
    }) {
        ends = [both.lower().into(), both.upper().into()];
    }
    Ok(winner.unwrap_or(Progress { ends, stop, size, engines: [false, true] }))
}
