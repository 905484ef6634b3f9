//! The strategy that the DFLM paper's conclusion calls for: several orders on several rewritings take
//! turns under growing budgets, and the first to finish wins.
//!
//! All runners go through the gates in about the same sequence, so each can be judged by what others
//! spent to get as far. One that is ahead, or clearly cheaper, gets a full share, and the others
//! little. Turns are counted in work, which makes the winner the same on every run.

use std::borrow::Cow;

use sop_bdd::support::{Construction, Diagrams};
use sop_core::{Meter, Stop, support::side_by_side};

use super::lower::program;
use crate::{
    Order, Rewriting, TreeEngine,
    graph::Net,
    order::{
        arranged, influence,
        overlap::{self, Preference},
    },
    rewrite::with_gates_together,
};

/// Most modules are done within this much work, and never have a second runner.
const HEAD_START: u64 = 1 << 15;
/// A runner that has spent this share of what the best did has an equal claim with it.
const CLEARLY_CHEAPER: f64 = 0.6;
const WORST_HANDICAP: f64 = 32.0;
/// A runner that sifts first does so at this many nodes.
const FIRST_SIFTING: usize = 1 << 12;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Heuristic {
    Sorted(Order),
    Overlap(Preference),
    Influence,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Variant {
    Plain,
    /// Gates that always occur together are built as one first.
    Regrouped,
    Sifting,
}

/// Each entrant, and the multiple of the head start at which it joins.
const ENTRANTS: [(Heuristic, Variant, u64); 7] = [
    (Heuristic::Overlap(Preference::FewestInputs), Variant::Plain, 0),
    (Heuristic::Overlap(Preference::MostPaths), Variant::Regrouped, 1),
    (Heuristic::Influence, Variant::Plain, 2),
    (Heuristic::Overlap(Preference::FewestNew), Variant::Plain, 4),
    (Heuristic::Sorted(Order::DecreasingUpwardSums), Variant::Regrouped, 8),
    (Heuristic::Sorted(Order::IncreasingUpwardSums), Variant::Plain, 16),
    (Heuristic::Overlap(Preference::FewestInputs), Variant::Sifting, 128),
];

struct Runner {
    heuristic: Heuristic,
    variant: Variant,
    joins_at: u64,
    construction: Option<Construction>,
    sift_at: usize,
    /// How far it had come after each turn, and what it had spent by then.
    history: Vec<(f64, u64)>,
}

/// The building of the BDDs of a net's roots, whose inputs are numbered from 0.
pub(super) struct Race<'a> {
    net: &'a Net,
    sifts: bool,
    runners: Vec<Runner>,
    spent: u64,
    made_by_dropped: u64,
}

/// The position of the last runner that took a turn, and whether it has finished.
type Turns = (usize, Result<bool, Stop>);

impl<'a> Race<'a> {
    pub(super) fn new(net: &'a Net, engine: &TreeEngine) -> Self {
        Self {
            net,
            sifts: engine.sifts,
            runners: entrants(net, engine),
            spent: 0,
            made_by_dropped: 0,
        }
    }

    pub(super) fn nodes_made(&self) -> u64 {
        self.made_by_dropped + self.runners.iter().map(Runner::nodes_made).sum::<u64>()
    }

    /// Whether no runner is left.
    pub(super) fn is_over(&self) -> bool {
        self.runners.is_empty()
    }

    pub(super) fn give_up(&mut self) {
        self.made_by_dropped = self.nodes_made();
        self.runners.clear();
    }

    /// Takes turns until a runner finishes, or all together have spent `work`.
    pub(super) fn run_until(
        &mut self,
        work: u64,
        meter: &mut Meter,
    ) -> Result<Option<Diagrams>, Stop> {
        while self.spent < work && !self.is_over() {
            let turns =
                take_turns(&mut self.runners, self.net, &mut self.spent, work, u64::MAX, meter);
            if let Some(diagrams) = self.judge([turns], meter)? {
                return Ok(Some(diagrams));
            }
        }
        Ok(None)
    }

    fn leader(&self) -> Option<usize> {
        let started = (0..self.runners.len())
            .filter(|&position| self.runners[position].construction.is_some() || position == 0);
        let rank = |&position: &usize| {
            (handicap(&self.runners[position], &self.runners), self.runners[position].standing())
        };
        started.min_by(|a, b| {
            let (a, b) = (rank(a), rank(b));
            a.0.total_cmp(&b.0).then(b.1.0.total_cmp(&a.1.0))
        })
    }

    /// Gives the leader so much work, and its rivals as much between them.
    pub(super) fn round(&mut self, work: u64, meter: &mut Meter) -> Result<Option<Diagrams>, Stop> {
        let Some(position) = self.leader().filter(|_| self.runners.len() > 1) else {
            return self.round_beside(work, |_| Ok(()), meter);
        };
        // Its record stays among the rivals, who are judged by it.
        let record = Runner {
            joins_at: u64::MAX,
            construction: None,
            history: self.runners[position].history.clone(),
            ..self.runners[position]
        };
        let (mut leader, until) =
            (std::mem::replace(&mut self.runners[position], record), self.spent + work);
        let (net, runners, spent) = (self.net, &mut self.runners, &mut self.spent);
        let (own, others) = side_by_side(
            meter,
            |meter| leader.lead(net, work, meter),
            |meter| take_turns(runners, net, spent, until, work, meter),
        );
        (self.runners[position], self.spent) = (leader, self.spent + work);
        self.judge([(position, own), others], meter)
    }

    /// Gives the leader so much work, while another task goes on beside it.
    pub(super) fn round_beside(
        &mut self,
        work: u64,
        mut task: impl FnMut(&mut Meter) -> Result<(), Stop> + Send,
        meter: &mut Meter,
    ) -> Result<Option<Diagrams>, Stop> {
        let Some(position) = self.leader() else { return task(meter).map(|()| None) };
        let (own, other) =
            side_by_side(meter, |meter| self.runners[position].lead(self.net, work, meter), task);
        self.spent += work;
        self.judge([(position, own)], meter)?
            .map_or(other.map(|()| None), |diagrams| Ok(Some(diagrams)))
    }

    /// Ends the race if a runner has finished, and drops one if memory is short.
    fn judge<const N: usize>(
        &mut self,
        turns: [Turns; N],
        meter: &mut Meter,
    ) -> Result<Option<Diagrams>, Stop> {
        if let Some(&(winner, _)) = turns.iter().find(|turn| turn.1 == Ok(true)) {
            let Runner { heuristic, variant, construction, .. } = self.runners.swap_remove(winner);
            let mut construction = construction.expect("the winner has run");
            self.made_by_dropped += construction.nodes_made();
            self.give_up();
            if self.spent > HEAD_START {
                log::debug!("{heuristic:?} ({variant:?}) won, after {} units of work", self.spent);
            }
            if self.sifts {
                construction.sift(meter)?;
            }
            return Ok(Some(construction.finish()));
        }
        match turns.into_iter().find_map(|(position, outcome)| Some((position, outcome.err()?))) {
            Some((starved, Stop::Memory)) => {
                let dropped = self.runners.remove(least_promising(&self.runners, starved));
                log::debug!(
                    "{:?} ({:?}) is dropped for lack of memory",
                    dropped.heuristic,
                    dropped.variant
                );
                self.made_by_dropped += dropped.nodes_made();
                Ok(None)
            }
            other => other.map_or(Ok(None), |(_, stop)| Err(stop)),
        }
    }
}

/// Gives turns to the most deserving until `spent` reaches `until`. No turn is longer than `longest`.
fn take_turns(
    runners: &mut [Runner],
    net: &Net,
    spent: &mut u64,
    until: u64,
    longest: u64,
    meter: &mut Meter,
) -> Turns {
    loop {
        let next = most_deserving(runners, *spent);
        let before = runners[next].standing().1;
        let turn = (before / 8).max(HEAD_START / 16).min(longest);
        // Breaking into an operation loses some of its work, so that is the last resort.
        let outcome = runners[next].take_turn(net, turn, (8 * turn).min(longest), meter);
        *spent += (runners[next].standing().1 - before).max(1);
        if outcome != Ok(false) || *spent >= until {
            return (next, outcome);
        }
    }
}

fn entrants(net: &Net, engine: &TreeEngine) -> Vec<Runner> {
    let runner = |heuristic, variant, joins_at| Runner {
        heuristic,
        variant,
        joins_at,
        construction: None,
        sift_at: FIRST_SIFTING,
        history: Vec::new(),
    };
    if engine.order != Order::Auto {
        return vec![runner(Heuristic::Sorted(engine.order), Variant::Plain, 0)];
    }
    let size = net.graph.size() as u64;
    let enter = |(heuristic, variant, delay): (Heuristic, Variant, u64)| {
        let set_up = match heuristic {
            Heuristic::Sorted(_) => 0,
            Heuristic::Overlap(_) => overlap::cost(net),
            Heuristic::Influence => influence::cost(net),
        };
        let may_regroup = engine.rewritings.has(Rewriting::EventsTogether);
        let variant =
            if variant == Variant::Regrouped && !may_regroup { Variant::Plain } else { variant };
        // Setting up must cost no more than a few passes, or than has been spent already.
        runner(
            heuristic,
            variant,
            (delay * (HEAD_START + size)).max(set_up.saturating_sub(256 * size) / 2),
        )
    };
    ENTRANTS.map(enter).into()
}

/// How much a runner's work counts against it.
fn handicap(runner: &Runner, all: &[Runner]) -> f64 {
    let (progress, spent) = runner.standing();
    let to_get_further =
        |other: &Runner| other.history.iter().find(|turn| turn.0 > progress).map(|turn| turn.1);
    let best = all.iter().filter_map(to_get_further).min();
    let excess = best.map_or(0.0, |best| spent as f64 / (CLEARLY_CHEAPER * best as f64));
    // Several that are stuck at one gate share a turn's worth between them, by seniority.
    let rivals = all
        .iter()
        .filter(|other| other.standing().0 == progress && other.standing().1 > spent)
        .count();
    (excess * excess * excess * excess).max(1.0 + 3.0 * rivals as f64).min(WORST_HANDICAP)
}

/// Of the runners that have joined, the one that is furthest behind its share; else the next to join.
fn most_deserving(runners: &[Runner], spent: u64) -> usize {
    let debt = |runner: &Runner| {
        (
            runner.joins_at.saturating_sub(spent),
            runner.standing().1 as f64 * handicap(runner, runners),
        )
    };
    let debts = runners.iter().map(debt).enumerate();
    debts
        .reduce(|best, other| if other.1 < best.1 { other } else { best })
        .map_or(0, |(position, _)| position)
}

/// The runner to give up when `starved` ran out of memory.
fn least_promising(runners: &[Runner], starved: usize) -> usize {
    let holders = (0..runners.len()).filter(|&position| runners[position].construction.is_some());
    let last = holders.min_by(|&a, &b| runners[a].standing().0.total_cmp(&runners[b].standing().0));
    last.filter(|_| runners[starved].construction.is_some()).unwrap_or(starved)
}

impl Runner {
    fn standing(&self) -> (f64, u64) {
        self.history.last().copied().unwrap_or_default()
    }

    fn nodes_made(&self) -> u64 {
        self.construction.as_ref().map_or(0, Construction::nodes_made)
    }

    /// Several turns, so that its record is as fine as its rivals'.
    fn lead(&mut self, net: &Net, work: u64, meter: &mut Meter) -> Result<bool, Stop> {
        let until = self.standing().1 + work;
        while self.standing().1 < until {
            let left = until - self.standing().1;
            if self.take_turn(net, left.min(work / 2 + 1), left + work / 2, meter)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Says whether all is done. Setting up is not counted as spent: `joins_at` has allowed for it.
    fn take_turn(
        &mut self,
        net: &Net,
        turn: u64,
        longest: u64,
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        let spent = self.standing().1;
        let construction = match &mut self.construction {
            Some(construction) => construction,
            unset => unset.insert(set_up(net, self.heuristic, self.variant, meter)?),
        };
        let start = meter.work();
        let outcome = meter.attempt(longest, |meter| {
            if self.variant == Variant::Sifting && construction.stored_nodes() >= self.sift_at {
                construction.collect(meter)?;
                if construction.stored_nodes() >= self.sift_at / 2 {
                    construction.sift(meter)?;
                    self.sift_at = self.sift_at.max(4 * construction.stored_nodes());
                }
            }
            construction.advance(
                if self.variant == Variant::Sifting { turn.min(self.sift_at as u64) } else { turn },
                meter,
            )
        });
        self.history.push((construction.progress(), spent + meter.work() - start));
        Ok(outcome? == Some(true))
    }
}

fn set_up(
    net: &Net,
    heuristic: Heuristic,
    variant: Variant,
    meter: &mut Meter,
) -> Result<Construction, Stop> {
    meter.enter("ordering the variables");
    let net = if variant == Variant::Regrouped {
        Cow::Owned(with_gates_together(net, meter)?)
    } else {
        Cow::Borrowed(net)
    };
    let order = match heuristic {
        Heuristic::Sorted(order) => arranged(&net, order, meter)?.inputs().collect(),
        Heuristic::Overlap(preference) => overlap::order(&net, preference, meter)?,
        Heuristic::Influence => influence::order(&net, meter)?,
    };
    Construction::new(program(&net, order, meter)?, meter)
}
