//! Choosing between BDDs and elimination for one module, while bounds are kept ready.
//!
//! Nothing short of trying tells which will be quicker. Most modules are done by a BDD at once. After
//! that the work goes in rounds of growing length: the leading BDD has one lane, and the other goes in
//! turn to its rivals, to elimination and to the bounds. The lanes are threads if there are two, but the
//! rounds are counted in work, so the outcome is the same on one.

use sop_bdd::support::Diagrams;
use sop_core::{Meter, Stop, support::Sides};

use super::{bounds::Narrowing, race::Race};
use crate::{
    Method, TreeEngine,
    eliminate::{Elimination, HOPE},
    graph::Net,
};

/// The work before the rounds begin: a few milliseconds, and what their set-up costs for each edge.
const PATIENCE: u64 = 1 << 17;
const PATIENCE_PER_EDGE: u64 = 32;
/// A round is this many times shorter than all work so far.
const ROUND_SHARE: u64 = 12;
/// Elimination takes over once it needs at most this many times the work so far, or this many if no
/// BDD fits in memory.
const TAKE_OVER: f64 = 4.0;
const LAST_RESORT: f64 = 256.0;

#[allow(clippy::large_enum_variant)] // There is one at a time.
pub(super) enum Winner {
    Diagrams(Diagrams),
    /// It is still to be finished.
    Elimination(Box<Elimination>),
}

type MakeNarrowing<'a> = &'a mut dyn FnMut(&mut Meter) -> Result<Narrowing, Stop>;

/// What a module is wanted for.
pub(super) enum Goal<'a> {
    Diagrams,
    Circuit,
    /// With the weights of the inputs, and what makes the bounds on the whole, if they are wanted.
    Probability(&'a [Sides], Option<MakeNarrowing<'a>>),
}

/// What has been learnt on the way, even if the work was stopped.
#[derive(Default)]
pub(super) struct Findings {
    pub(super) nodes_made: u64,
    pub(super) narrowing: Option<Narrowing>,
}

/// The BDDs of the roots of `net`, whose inputs are numbered from 0.
pub(super) fn diagrams(
    net: &Net,
    engine: &TreeEngine,
    meter: &mut Meter,
) -> Result<Diagrams, Stop> {
    match run(net, Goal::Diagrams, engine, &mut Findings::default(), meter)? {
        Winner::Diagrams(diagrams) => Ok(diagrams),
        Winner::Elimination(_) => unreachable!("elimination does not compete for diagrams"),
    }
}

/// The inputs of `net` are numbered from 0.
pub(super) fn run(
    net: &Net,
    goal: Goal<'_>,
    engine: &TreeEngine,
    findings: &mut Findings,
    meter: &mut Meter,
) -> Result<Winner, Stop> {
    let mut race = Race::new(net, engine);
    let outcome = compete(&mut race, net, goal, engine, findings, meter);
    findings.nodes_made += race.nodes_made();
    outcome
}

fn compete(
    race: &mut Race<'_>,
    net: &Net,
    goal: Goal<'_>,
    engine: &TreeEngine,
    findings: &mut Findings,
    meter: &mut Meter,
) -> Result<Winner, Stop> {
    let may_eliminate =
        engine.method != Method::Bdd && net.roots.len() == 1 && !matches!(goal, Goal::Diagrams);
    let (started, is_alone) = (meter.work(), may_eliminate && engine.method == Method::Elimination);
    if is_alone {
        race.give_up();
    } else if let Some(diagrams) =
        race.run_until(PATIENCE + PATIENCE_PER_EDGE * net.graph.size() as u64, meter)?
    {
        return Ok(Winner::Diagrams(diagrams));
    }
    let mut weights = None;
    if let Goal::Probability(given, make) = goal {
        (weights, findings.narrowing) = (Some(given), make.map(|make| make(meter)).transpose()?);
    }
    let mut elimination =
        match may_eliminate.then(|| Elimination::new(net, net.roots[0], engine.tuning, meter)) {
            Some(Err(Stop::Memory)) => None,
            made => made.transpose()?,
        };
    // The work that the rivals, elimination and the bounds have had, each over its share.
    let (mut debts, mut give_up_at) = ([0.0_f64; 3], u64::MAX);
    loop {
        let spent = meter.work() - started + PATIENCE / 2;
        if race.is_over() && !(is_alone && elimination.as_ref().is_some_and(|own| !own.is_starved))
        {
            give_up_at = give_up_at.min(2 * spent);
        }
        let needs = elimination.as_ref().map_or(f64::INFINITY, |own| own.work(weights.is_some()))
            / spent as f64;
        if let Some(ready) = elimination
            .take_if(|_| needs <= if spent >= give_up_at { LAST_RESORT } else { TAKE_OVER })
        {
            log::debug!("elimination takes over after {spent} units of work");
            return Ok(Winner::Elimination(Box::new(ready)));
        }
        let (length, narrowing) =
            (spent / ROUND_SHARE, findings.narrowing.as_mut().filter(|own| !own.is_exhausted));
        let shares = [
            (!race.is_over()).then_some(4.0),
            elimination.is_some().then_some(if needs <= HOPE { 6.0 } else { 2.0 }),
            narrowing.as_ref().map(|own| {
                if meter.has_tolerance() || meter.has_deadline() && own.passes == 0 {
                    16.0
                } else {
                    1.0 + f64::from(meter.has_deadline()) * 2.0
                }
            }),
        ];
        let due = (0..3)
            .filter_map(|task| Some((task, debts[task] + length as f64 / shares[task]?)))
            .min_by(|a, b| a.1.total_cmp(&b.1));
        let Some((task, debt)) = due.filter(|_| spent < give_up_at) else {
            return Err(Stop::Memory);
        };
        debts[task] = debt;
        let found = match (task, elimination.as_mut(), narrowing) {
            (1, Some(elimination), _) => race.round_beside(
                length,
                |meter| elimination.advance(length, weights, meter),
                meter,
            ),
            (2, _, Some(narrowing)) => {
                race.round_beside(length, |meter| narrowing.advance(length, meter), meter)
            }
            _ => race.round(length, meter),
        };
        if let Some(diagrams) = found? {
            return Ok(Winner::Diagrams(diagrams));
        }
        // Even a round in which nothing fits must bring the end nearer.
        meter.tick(if race.is_over() { length as usize / 8 } else { 0 })?;
    }
}
