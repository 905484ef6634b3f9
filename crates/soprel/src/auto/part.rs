//! The methods for one independent part of a formula, and their shares.

use std::borrow::Cow;

use sop_bdd::support::{Diagram, has_structure, orders};
use sop_core::{
    Bounds, Dnf, Meter, Stop,
    schedule::{Outlook, Scheduler, Share, Task, Then},
    support::precise::PreciseProbability,
};
use sop_esop::tasks::{Findings, PivotalSearch, TruncatedSearches};
use sop_gates::solve::{Effort, Solved, add_methods_for_products};

use super::series::Series;

/// The work for the first try at a BDD: besides, and for each literal.
const PROBE: u64 = 25_000;
const PROBE_PER_LITERAL: u64 = 3;
/// With structure, the BDDs then go on alone for this much work, since absorption costs about as much.
const HEAD_START: u64 = 1 << 18;
const HEAD_START_PER_LITERAL: u64 = 16;

pub(super) struct PartSolver<'a> {
    pub(super) dnf: &'a Dnf,
    pub(super) weights: &'a [PreciseProbability],
    /// None until it is needed, and once its memory has been given back.
    scheduler: Option<Scheduler<'a, Solved>>,
    suits_search: bool,
}

impl<'a> PartSolver<'a> {
    pub(super) fn new(dnf: &'a Dnf, weights: &'a [PreciseProbability]) -> Self {
        Self { dnf, weights, scheduler: None, suits_search: false }
    }

    /// It begins with the orders of a BDD alone.
    fn scheduler(&mut self) -> &mut Scheduler<'a, Solved> {
        let Self { dnf, weights, .. } = *self;
        self.scheduler.get_or_insert_with(|| {
            let evaluate = move |diagram: &Diagram, meter: &mut Meter| {
                let (probability, bdd_nodes) = diagram.probability(weights, meter)?;
                Ok(Solved::new(probability, Effort { bdd_nodes, ..Effort::default() }))
            };
            orders(dnf)
                .map(|(task, share, delay)| (Then::new(task, evaluate), share, delay))
                .collect()
        })
    }

    pub(super) fn clear(&mut self) {
        self.scheduler = None;
    }

    pub(super) fn bounds(&self) -> Bounds {
        self.scheduler.as_ref().map_or(Bounds::TRIVIAL, Scheduler::bounds)
    }

    /// Tries a BDD briefly, which also shows whether the part has structure.
    pub(super) fn probe(&mut self, meter: &mut Meter) -> Result<Option<Solved>, Stop> {
        let dnf = self.dnf;
        let solved = self
            .scheduler()
            .run_until(PROBE + PROBE_PER_LITERAL * dnf.literal_count() as u64, meter)?;
        let shows_structure =
            |outlook| matches!(outlook, Outlook::Steps(steps) if has_structure(dnf, steps));
        self.suits_search =
            PivotalSearch::suits(dnf) && !self.scheduler().outlooks().any(shows_structure);
        Ok(solved)
    }

    pub(super) fn give_head_start(&mut self, meter: &mut Meter) -> Result<Option<Solved>, Stop> {
        let favoured = if self.suits_search { "pivotal search" } else { "the BDD" };
        log::debug!(
            "a part of {} variables and {} products is left, and {favoured} is favoured",
            self.dnf.var_count(),
            self.dnf.len()
        );
        if self.suits_search {
            return Ok(None);
        }
        let work = HEAD_START + HEAD_START_PER_LITERAL * self.dnf.literal_count() as u64;
        self.scheduler().run_until(work, meter)
    }

    pub(super) fn run_all_methods(&mut self, meter: &mut Meter) -> Result<Solved, Stop> {
        let Self { dnf, weights, suits_search, .. } = *self;
        let scheduler = self.scheduler();
        let share = if suits_search { Share::DOMINANT } else { Share::EIGHTH };
        scheduler.add(pivotal_search(Cow::Borrowed(dnf), Cow::Borrowed(weights)), share, 0);
        add_methods_for_products(scheduler, dnf, weights, meter);
        if meter.has_any_limit() {
            scheduler.add(
                TruncatedSearches::new(dnf, weights),
                Share::FULL,
                TruncatedSearches::DELAY,
            );
            scheduler.add(Series::new(dnf, weights), Share::FULL, TruncatedSearches::DELAY);
        }
        scheduler.run(meter)
    }
}

pub(super) fn pivotal_search<'a>(
    dnf: Cow<'a, Dnf>,
    weights: Cow<'a, [PreciseProbability]>,
) -> impl Task<Solved> + 'a {
    Then::new(PivotalSearch::new(dnf, weights), |findings: &Findings, _: &mut Meter| {
        let (probability, search_nodes) = findings.exact().ok_or(Stop::Truncated)?;
        Ok(Solved::new(probability, Effort { search_nodes, ..Effort::default() }))
    })
}
