//! Choosing between BDDs and elimination for one module, while bounds are kept ready.
//!
//! Nothing short of trying tells which will be quicker. Most modules are done by a BDD at once. After
//! that the work goes in rounds of growing length: the leading BDD has one lane, and the other goes in
//! turn to its rivals, to elimination and to the bounds. The lanes are threads if there are two, but the
//! rounds are counted in work, so the outcome is the same on one.

use sop_bdd::support::Diagrams;
use sop_core::{Meter, Stop, support::Sides};

use super::{bounds::Narrowing, race::Race};
use crate::{Method, TreeEngine, eliminate::Elimination, graph::Net};

/// The work before the rounds begin: a few milliseconds, and what their set-up costs for each edge.
const PATIENCE: u64 = 1 << 17;
const PATIENCE_PER_EDGE: u64 = 32;
/// A round is this many times shorter than all work so far.
const ROUND_SHARE: u64 = 8;
/// Elimination takes over once it needs at most this many times the work so far, or this many if no
/// BDD fits in memory.
const TAKE_OVER: f64 = 4.0;
const LAST_RESORT: f64 = 256.0;

pub(super) enum Winner {
    Diagrams(Diagrams),
    /// It is still to be finished.
    Elimination(Box<Elimination>),
}

/// What a module is wanted for.
pub(super) enum Goal<'a> {
    Diagrams,
    Circuit,
    /// With the weights of the inputs, and what makes the bounds on the whole, if they are wanted.
    Probability(&'a [Sides], Option<&'a mut dyn FnMut(&mut Meter) -> Result<Narrowing, Stop>>),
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
    mut goal: Goal<'_>,
    engine: &TreeEngine,
    findings: &mut Findings,
    meter: &mut Meter,
) -> Result<Winner, Stop> {
    let may_eliminate =
        engine.method != Method::Bdd && net.roots.len() == 1 && !matches!(goal, Goal::Diagrams);
    let (mut race, started) = (Race::new(net, engine), meter.work());
    if may_eliminate && engine.method == Method::Elimination {
        race.give_up();
    }
    let outcome = (|| {
        if let Some(diagrams) =
            race.run_until(PATIENCE + PATIENCE_PER_EDGE * net.graph.size() as u64, meter)?
        {
            return Ok(Winner::Diagrams(diagrams));
        }
        let weights = match &mut goal {
            Goal::Probability(weights, make) => {
                findings.narrowing = make.as_mut().map(|make| make(meter)).transpose()?;
                Some(*weights)
            }
            _ => None,
        };
        let mut elimination = may_eliminate
            .then(|| Elimination::new(net, net.roots[0], engine.tuning, meter))
            .transpose()
            .or_else(|stop| if stop == Stop::Memory { Ok(None) } else { Err(stop) })?;
        let mut give_up_at = u64::MAX;
        for round in 0.. {
            let spent = meter.work() - started + PATIENCE / 2;
            if race.is_over() && (engine.method != Method::Elimination || elimination.is_none()) {
                give_up_at = give_up_at.min(2 * spent);
            }
            let allowed = spent as f64 * if spent >= give_up_at { LAST_RESORT } else { TAKE_OVER };
            if let Some(ready) = elimination.take_if(|own| own.work(weights.is_some()) <= allowed) {
                log::debug!("elimination takes over after {spent} units of work");
                return Ok(Winner::Elimination(Box::new(ready)));
            } else if spent >= give_up_at {
                break;
            }
            let (length, narrowing) =
                (spent / ROUND_SHARE, findings.narrowing.as_mut().filter(|own| !own.is_exhausted));
            let bounds_are_due = round % 4 == 1 || round % 4 != 0 && meter.has_tolerance();
            let found = match (narrowing, elimination.as_mut()) {
                (Some(narrowing), _) if bounds_are_due => {
                    race.round_beside(length, |meter| narrowing.advance(length, meter), meter)
                }
                (_, Some(elimination)) if round % 2 == 0 || race.is_over() => race.round_beside(
                    length,
                    |meter| elimination.advance(length, weights, meter),
                    meter,
                ),
                (Some(narrowing), _) if race.is_over() => {
                    narrowing.advance(length, meter).map(|()| None)
                }
                _ if race.is_over() => break,
                _ => race.round(length, meter),
            };
            if let Some(diagrams) = found? {
                return Ok(Winner::Diagrams(diagrams));
            }
        }
        Err(Stop::Memory)
    })();
    findings.nodes_made += race.nodes_made();
    outcome
}
