//! Which methods a block gets. This is the only place that chooses among them.

use sop_core::{
    Meter, Stop, Wire,
    schedule::{Scheduler, Share},
    staged::Assembly,
    support::precise::PreciseProbability,
};

use crate::{
    LinkOrder, NetworkEngine,
    branch::{self, Bounding, Exact, Problem, Search, Shape},
    frontier,
    graph::Graph,
    order::rough_work,
    passes::Passes,
    product::{Outcome, Scaled},
};

/// A block that a sweep does with so much work, and so much more for each link, is not worth decomposing.
const QUICK_SWEEP: (f64, f64) = (2e5, 100.0);
/// An estimate for the frontier method may take the work that is at stake and so much for each link, up to the
/// second figure. Its search for an order would be slow too beyond that, as it is with a hub or a million links.
const ESTIMATING_PER_LINK: f64 = 100.0;
const MOST_ESTIMATING: f64 = 4e6;
/// The first search for a tree may take this share of the work of a pass over it, and so much for each link.
const FIRST_SEARCH_SHARE: f64 = 0.02;
const FIRST_SEARCH_PER_LINK: f64 = 100.0;
/// The frontier method leads unless its estimate is so many times the decomposition's, since its steps are cheaper
/// and its search gains more. Beyond the second figure it stays out.
const FRONTIER_LEADS: f64 = 3.0;
const FRONTIER_STAYS_OUT: f64 = 100.0;
/// Where it leads it works alone, unless it may need more work than this: about a minute.
const LONG_SWEEP: f64 = 1e9;
/// Nobody cancels a call before it has taken this much work, half a second.
const BEFORE_CANCELLING: u64 = 1 << 23;
/// No further search brings a first tree of more work than this within anybody's time limit.
const HOPELESS: f64 = 1e13;

/// How the blocks of a network are solved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NetworkMethod {
    /// By whichever promises to be quickest. A directed block without cycles is solved as gates.
    #[default]
    Auto,
    /// By a sweep over the links, which suits grids. It is for undirected networks.
    Frontier,
    /// Over a branch decomposition, which suits networks like a tree with loops.
    Decomposition,
}

/// The probability that a block works, the method that found it, and that method's measure of its size.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Solved {
    pub(crate) probability: PreciseProbability,
    pub(crate) engine: &'static str,
    pub(crate) size: u64,
}

/// A block as the decomposition takes it, and the search for its tree so far.
struct Decomposable<E> {
    shape: Shape,
    events: Vec<E>,
    search: Search,
}

/// The shares of the methods that take part.
struct Choice<E> {
    frontier: Option<Share>,
    decomposition: Option<(Share, Decomposable<E>)>,
    does_frontier_lead: bool,
    is_sweep_short: bool,
}

impl<E> Choice<E> {
    const FRONTIER_ALONE: Self = Self {
        frontier: Some(Share::FULL),
        decomposition: None,
        does_frontier_lead: true,
        is_sweep_short: true,
    };
}

impl NetworkEngine {
    fn choose<E: Copy>(&self, block: &Graph<E>, meter: &mut Meter) -> Result<Choice<E>, Stop> {
        let has_choice = self.method == NetworkMethod::Auto && block.source.is_none();
        let links = block.links.len() as f64;
        let sweep_work = |most_work: f64, meter: &mut Meter| {
            let estimate = |meter: &mut Meter| {
                rough_work(&block.ends(), &block.are_terminals(), most_work, meter)
            };
            let allowed = (most_work + ESTIMATING_PER_LINK * links).min(MOST_ESTIMATING);
            Ok(meter.attempt(allowed as u64, estimate)?.unwrap_or(f64::INFINITY))
        };
        let quick = QUICK_SWEEP.0 + QUICK_SWEEP.1 * links;
        if self.method == NetworkMethod::Frontier {
            let is_sweep_short =
                self.order != LinkOrder::Input && sweep_work(LONG_SWEEP, meter)? <= LONG_SWEEP;
            return Ok(Choice { is_sweep_short, ..Choice::FRONTIER_ALONE });
        } else if has_choice && sweep_work(quick, meter)? <= quick {
            return Ok(Choice::FRONTIER_ALONE);
        }

        let (shape, events) = Shape::of(block);
        let mut search = Search::new(&shape, meter)?;
        let mut ratio = f64::INFINITY;
        if has_choice {
            let worth = |work: f64| (FIRST_SEARCH_SHARE * work).min(FIRST_SEARCH_PER_LINK * links);
            search.advance(worth, u64::MAX, meter)?;
            let work = search.best_work();
            // Where the tree is too wide, only the frontier method may have bounds.
            ratio = if work > branch::TOO_WIDE {
                1.0
            } else {
                sweep_work(FRONTIER_STAYS_OUT * work, meter)? / work
            };
            log::debug!(
                "a block of {links} links may take {work:.1e} by a tree, and {ratio:.1e} times that by a sweep"
            );
        }
        let does_frontier_lead = ratio <= FRONTIER_LEADS;
        if does_frontier_lead && ratio * search.best_work() <= LONG_SWEEP {
            return Ok(Choice::FRONTIER_ALONE);
        }
        let [frontier, decomposition] = match does_frontier_lead {
            true => [Share::FULL, Share::HALF],
            false => [Share::HALF, Share::LEADING],
        };
        Ok(Choice {
            frontier: (ratio <= FRONTIER_STAYS_OUT).then_some(frontier),
            decomposition: Some((decomposition, Decomposable { shape, events, search })),
            does_frontier_lead,
            is_sweep_short: false,
        })
    }

    /// The probability that a block works and an independent event of probability `factor` occurs.
    pub(crate) fn solve_block(
        &self,
        block: &Graph<PreciseProbability>,
        factor: PreciseProbability,
        meter: &mut Meter,
    ) -> Outcome {
        let choice = match self.choose(block, meter) {
            Ok(choice) => choice,
            Err(stop) => return Outcome::unknown(self.name(block.source.is_some()), stop),
        };
        let mut scheduler = Scheduler::default();
        // Passes for bounds are worth their cost only where they may be all there is. Where only memory can end the
        // work, they wait until the exact ones have gone.
        let delay = match meter.has_deadline() || meter.tolerance().is_some() {
            true => 0,
            false if meter.may_stop() => BEFORE_CANCELLING,
            false => u64::MAX,
        };
        if let Some(share) = choice.frontier {
            // An exact sweep that may never end would take the time and the memory that the bounds need.
            if delay == u64::MAX || choice.is_sweep_short {
                scheduler.add(Scaled::new(Passes::exact(block, self.order), factor), share, 0);
                let for_bounds = Scaled::new(Passes::for_bounds(block, self.order), factor);
                scheduler.add(for_bounds, Share::FULL, delay);
            } else {
                scheduler.add(Scaled::new(Passes::growing(block, self.order), factor), share, 0);
            }
        }
        if let Some((share, Decomposable { shape, events, search })) = &choice.decomposition {
            let problem = Problem { shape, events, search, tuning: self.tuning.branch };
            // The bounds end in the exact value too. Where they will do, or will have to, they have both lanes.
            let is_hopeless = meter.has_deadline() && search.best_work() > HOPELESS;
            if meter.tolerance().is_none() && !is_hopeless {
                scheduler.add(Scaled::new(Exact::new(problem), factor), *share, 0);
            }
            for task in Bounding::both(problem) {
                scheduler.add(Scaled::new(task, factor), Share::FULL, delay);
            }
        }
        let engine = if choice.does_frontier_lead { frontier::NAME } else { branch::NAME };
        match scheduler.run(meter) {
            Ok(solved) => Outcome::Solved(solved),
            Err(stop) => Outcome::Stopped { engine, stop, bounds: scheduler.bounds() },
        }
    }

    /// Adds the function that says whether a block works, by the method that leads.
    pub(crate) fn assemble_block(
        &self,
        block: &Graph<Wire>,
        assembly: &mut Assembly,
        meter: &mut Meter,
    ) -> Result<Wire, Stop> {
        let choice = self.choose(block, meter)?;
        match choice.decomposition.filter(|_| !choice.does_frontier_lead) {
            Some((_, Decomposable { shape, events, search })) => {
                branch::assemble(&shape, &events, search, self.tuning.branch, assembly, meter)
            }
            None => {
                let plan = frontier::Plan::new(block, self.order, usize::MAX, meter)?;
                frontier::assemble(&plan, self.tuning.frontier, assembly, meter)
            }
        }
    }

    /// The engine that a solution names if no method has had a turn.
    pub(crate) fn name(&self, is_directed: bool) -> &'static str {
        if is_directed || self.method == NetworkMethod::Decomposition {
            branch::NAME
        } else {
            frontier::NAME
        }
    }
}
