//! The methods for one independent part of a formula, and their shares.

use std::{borrow::Cow, sync::Arc};

use sop_bdd::support::{Diagram, has_structure, orders};
use sop_core::{
    Bounds, Dnf, Meter, Stop,
    schedule::{Outlook, Scheduler, Share, Task, Then},
    support::{precise::PreciseProbability, simplify::shortened},
};
use sop_esop::tasks::{CachedSearch, Findings, PivotalSearch, Searched, TruncatedSearches};
use sop_gates::solve::{Effort, Goal, Kept, Solved, add_methods_for_products};

use super::series::Series;

/// The work for the first try at a BDD: besides, for each literal, and at most.
const PROBE: u64 = 25_000;
const PROBE_PER_LITERAL: u64 = 3;
const MOST_PROBE: u64 = 1 << 19;
/// With structure, the BDDs then go on alone for this much work, since absorption costs about as much.
const HEAD_START: u64 = 1 << 18;
const HEAD_START_PER_LITERAL: u64 = 16;
/// On a long list the cached search joins them at once. It absorbs as it goes, so their head start is longer.
const LONG_HEAD_START_PER_LITERAL: u64 = 64;
/// With fewer literals than this, absorption is too quick to be worth putting off.
const ABSORBED_AT_ONCE: usize = 1 << 18;
/// Bonferroni's second term takes a second on so many products. Beyond that, the cached search does better.
const MOST_FOR_SERIES: usize = 1 << 14;
/// A list is long if it has this many products for each variable.
const PRODUCTS_PER_VARIABLE: usize = 8;
/// A step of its factorization stands for more products than this if it is complete, and for fewer after a cut-off.
const PRODUCTS_PER_STEP_IF_COMPLETE: usize = 12;

/// What the probe has shown a part to be.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    /// Few variables and no structure, which suits the pivotal search on words.
    Narrow,
    /// Many products that share some structure, which suits the cached search.
    Long,
    /// Many products that share so much, or have so few variables, that a BDD will do.
    Regular,
    /// Few products for each variable, which suits BDDs and elimination.
    Sparse,
}

/// What comes of a part that the probe has left.
#[allow(clippy::large_enum_variant)] // There is one at a time.
pub(super) enum Outcome {
    Solved(Solved),
    /// The part without its absorbed products. Those hide groups and tie parts together, so all begins again.
    Absorbed(Dnf),
}

pub(super) struct PartSolver<'a> {
    pub(super) dnf: &'a Dnf,
    pub(super) weights: &'a [PreciseProbability],
    /// None until it is needed, and once its memory has been given back.
    scheduler: Option<Scheduler<'a, Solved>>,
    goal: Goal,
    kind: Kind,
    has_cached_search: bool,
}

impl<'a> PartSolver<'a> {
    pub(super) fn new(dnf: &'a Dnf, weights: &'a [PreciseProbability], goal: Goal) -> Self {
        Self { dnf, weights, goal, scheduler: None, kind: Kind::Sparse, has_cached_search: false }
    }

    /// It begins with the orders of a BDD alone.
    fn scheduler(&mut self) -> &mut Scheduler<'a, Solved> {
        let Self { dnf, weights, .. } = *self;
        self.scheduler.get_or_insert_with(|| {
            let evaluate = move |diagram: &Arc<Diagram>, meter: &mut Meter| {
                let (probability, bdd_nodes) = diagram.probability(weights, meter)?;
                let solved = Solved::new(probability, Effort { bdd_nodes, ..Effort::default() });
                Ok(Solved { kept: Some(Kept::Function(diagram.clone())), ..solved })
            };
            orders(dnf)
                .map(|(task, share, delay)| (Then::new(task, evaluate), share, delay))
                .collect()
        })
    }

    pub(super) fn clear(&mut self) {
        self.scheduler = None;
        self.has_cached_search = false;
    }

    pub(super) fn bounds(&self) -> Bounds {
        self.scheduler.as_ref().map_or(Bounds::TRIVIAL, Scheduler::bounds)
    }

    /// Tries a BDD briefly, which also shows whether the part has structure.
    pub(super) fn probe(&mut self, meter: &mut Meter) -> Result<Option<Solved>, Stop> {
        let dnf = self.dnf;
        let found = self.scheduler().run_until(
            MOST_PROBE.min(PROBE + PROBE_PER_LITERAL * dnf.literal_count() as u64),
            meter,
        )?;
        if found.is_none() {
            self.classify();
        }
        Ok(found)
    }

    /// Judges the part by the shortest factorization so far.
    fn classify(&mut self) {
        let dnf = self.dnf;
        let steps = |outlook| if let Outlook::Steps(steps) = outlook { Some(steps) } else { None };
        let steps = self.scheduler().outlooks().filter_map(steps).min().unwrap_or(dnf.len());
        self.kind = if PivotalSearch::suits(dnf) && !has_structure(dnf, steps) {
            Kind::Narrow
        } else if dnf.len() < PRODUCTS_PER_VARIABLE * dnf.var_count() || !CachedSearch::suits(dnf) {
            Kind::Sparse
        } else if PRODUCTS_PER_STEP_IF_COMPLETE * steps <= dnf.len() || PivotalSearch::suits(dnf) {
            Kind::Regular
        } else {
            Kind::Long
        };
    }

    /// Goes on after the probe. `may_absorb` says whether the part may have absorbed products.
    pub(super) fn finish(&mut self, may_absorb: bool, meter: &mut Meter) -> Result<Outcome, Stop> {
        if let Some(solved) = self.give_head_start(meter)? {
            return Ok(Outcome::Solved(solved));
        }
        let shorter = match may_absorb.then(|| shortened(self.dnf, meter)) {
            Some(Err(Stop::Memory)) | None => None,
            Some(found) => found?,
        };
        let Some(shorter) = shorter else {
            return self.run_all_methods(meter).map(Outcome::Solved);
        };
        self.clear();
        Ok(Outcome::Absorbed(shorter))
    }

    /// Runs the methods that need no absorption first, for about as long as that would take.
    fn give_head_start(&mut self, meter: &mut Meter) -> Result<Option<Solved>, Stop> {
        let Self { dnf, kind, .. } = *self;
        log::debug!(
            "a part of {} variables and {} products is left: {kind:?}",
            dnf.var_count(),
            dnf.len()
        );
        let for_length = |per_literal: u64| HEAD_START + per_literal * dnf.literal_count() as u64;
        let wants_bounds = meter.tolerance().is_some() && dnf.literal_count() >= ABSORBED_AT_ONCE;
        let work = match kind {
            Kind::Narrow => return Ok(None),
            Kind::Regular if wants_bounds => {
                self.add_cached_search(meter);
                for_length(HEAD_START_PER_LITERAL)
            }
            Kind::Regular | Kind::Sparse => for_length(HEAD_START_PER_LITERAL),
            Kind::Long if dnf.literal_count() < ABSORBED_AT_ONCE => return Ok(None),
            Kind::Long => {
                self.add_cached_search(meter);
                for_length(LONG_HEAD_START_PER_LITERAL)
            }
        };
        self.scheduler().run_until(work, meter)
    }

    /// Enters the search in one pass and, where the work may be stopped, that with bounds.
    fn add_cached_search(&mut self, meter: &Meter) {
        let Self { dnf, weights, goal, .. } = *self;
        let (exact, bounding) = match (meter.tolerance().is_some(), self.kind) {
            (true, _) => (Share::DOUBLE, Share::DOMINANT),
            (false, Kind::Long) => (Share::LEADING, Share::DOUBLE),
            (false, _) => (Share::HALF, Share::HALF),
        };
        self.has_cached_search = true;
        let finish = move |findings: &Findings, meter: &mut Meter| {
            solved_by_cache(dnf, findings, goal, meter)
        };
        let mut add = |search, share| self.scheduler().add(Then::new(search, finish), share, 0);
        add(CachedSearch::new(dnf, weights), exact);
        if goal.compiles() {
            return;
        }
        if meter.tolerance().is_some() || meter.has_deadline() {
            add(CachedSearch::with_bounds(dnf, weights), bounding);
        } else if meter.has_any_limit() {
            add(CachedSearch::only_for_bounds(dnf, weights), Share::FULL);
        }
    }

    fn run_all_methods(&mut self, meter: &mut Meter) -> Result<Solved, Stop> {
        let Self { dnf, weights, goal, kind, .. } = *self;
        let is_long = matches!(kind, Kind::Long | Kind::Regular);
        if is_long && !self.has_cached_search {
            self.add_cached_search(meter);
        }
        let scheduler = self.scheduler();
        if !is_long || PivotalSearch::suits(dnf) {
            let share = if kind == Kind::Narrow { Share::DOMINANT } else { Share::EIGHTH };
            scheduler.add(
                pivotal_search(Cow::Borrowed(dnf), Cow::Borrowed(weights), goal),
                share,
                0,
            );
        }
        add_methods_for_products(scheduler, dnf, weights, goal, meter);
        let wants_bounds = !goal.compiles() && meter.has_any_limit();
        if wants_bounds && !is_long {
            scheduler.add(
                TruncatedSearches::new(dnf, weights),
                Share::FULL,
                TruncatedSearches::DELAY,
            );
        }
        if wants_bounds && (!is_long || dnf.len() <= MOST_FOR_SERIES) {
            scheduler.add(Series::new(dnf, weights), Share::FULL, TruncatedSearches::DELAY);
        }
        scheduler.run(meter)
    }
}

fn solved(findings: &Findings) -> Result<Solved, Stop> {
    let (probability, search_nodes) = findings.exact().ok_or(Stop::Truncated)?;
    Ok(Solved::new(probability, Effort { search_nodes, ..Effort::default() }))
}

fn solved_by_cache(
    dnf: &Dnf,
    findings: &Findings,
    goal: Goal,
    meter: &mut Meter,
) -> Result<Solved, Stop> {
    let mut found = solved(findings)?;
    found.effort.is_cached = true;
    if goal.compiles() {
        found.kept = Some(Kept::Function(Arc::new(Searched::by_cache(dnf, meter)?)));
    }
    Ok(found)
}

pub(super) fn pivotal_search<'a>(
    dnf: Cow<'a, Dnf>,
    weights: Cow<'a, [PreciseProbability]>,
    goal: Goal,
) -> impl Task<Solved> + 'a {
    let to_keep = goal.compiles().then(|| dnf.clone());
    Then::new(PivotalSearch::new(dnf, weights), move |findings: &Findings, meter: &mut Meter| {
        let mut found = solved(findings)?;
        if let Some(dnf) = &to_keep {
            let searched = Searched::by_pivots(dnf, found.probabilities[0], meter)?;
            found.kept = Some(Kept::Function(Arc::new(searched)));
        }
        Ok(found)
    })
}
