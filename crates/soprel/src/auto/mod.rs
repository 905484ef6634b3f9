//! The one place that chooses among the engines for a sum of products.
//!
//! The formula is simplified and split, and each part gets a BDD with a small allowance, which is enough
//! for most that have structure. The parts that remain go to a [`contest`].

mod contest;
mod series;

use sop_bdd::{BddEngine, support::Attempt};
use sop_core::{
    Bounds, Budget, Circuit, CircuitBuilder, Dnf, Error, Meter, Probabilities, ProbabilityEngine,
    Solution, Stop, Wire,
    support::{
        Dense, Link, Part, Sides, Simplified, collect, fold_constants, shortened, stopped_solution,
        widened,
    },
};

/// The work for the first try at a BDD: for each literal, and besides.
const PROBE_PER_LITERAL: u64 = 3;
const PROBE: u64 = 25_000;

/// The default engine. It splits a formula into independent parts and solves each by a BDD or by
/// pivotal decomposition, whichever proves quicker.
///
/// [`Solution::engine`] says which ran: `bdd`, `esop` or `bdd+esop`. The `log` crate is told why, at
/// debug level. [`solve`](crate::solve) makes the like choice for trees and networks too.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Auto {}

/// What is known of a part, or of the sum of some.
#[derive(Clone, Copy)]
struct Progress {
    /// The lower and the upper end, which are the same unless there is a stop.
    ends: [Sides; 2],
    stop: Option<Stop>,
    size: u64,
    /// Whether a BDD, and whether pivotal decomposition, has settled or bounded something.
    engines: [bool; 2],
}

impl Progress {
    fn by_bdd((sides, size): (Sides, u64)) -> Self {
        Self { ends: [sides; 2], stop: None, size, engines: [size > 0, false] }
    }

    fn unknown(stop: Stop) -> Self {
        Self {
            ends: [false, true].map(Sides::constant),
            stop: Some(stop),
            size: 0,
            engines: [false; 2],
        }
    }

    fn or(self, other: Self) -> Self {
        // A tolerance is reached only if nothing else has stopped a part.
        let stop = [self.stop, other.stop]
            .into_iter()
            .flatten()
            .min_by_key(|&stop| stop == Stop::Tolerance);
        let (ends, engines) = (
            [0, 1].map(|end| self.ends[end].or(other.ends[end])),
            [0, 1].map(|own| self.engines[own] || other.engines[own]),
        );
        Self { ends, stop, size: self.size + other.size, engines }
    }
}

impl Auto {
    /// The engine.
    pub fn new() -> Self {
        Self::default()
    }

    /// The formula as a circuit, for any probabilities: a BDD for each independent part, over groups of
    /// variables.
    ///
    /// # Errors
    /// The limit that ended the work.
    pub fn compile(&self, dnf: &Dnf, budget: &Budget) -> Result<Circuit, Error> {
        let (meter, mut builder, engine) =
            (&mut Meter::start(budget), CircuitBuilder::new(), BddEngine::new());
        let dense = Dense::new(dnf, meter)?;
        let simplified = Simplified::new(dense.dnf(), meter)?;
        let mut wires = collect(dense.originals().iter().map(|&var| builder.literal(var)), meter)?;
        for &(link, leader, member) in &simplified.joins {
            meter.tick(4)?;
            let signed = |wire: Wire, literal: sop_core::Lit| {
                if literal.is_negative() { !wire } else { wire }
            };
            let [a, b] =
                [leader, member].map(|literal| signed(wires[literal.var().index()], literal));
            wires[leader.var().index()] = signed(
                if link == Link::Series { builder.and([a, b]) } else { builder.or([a, b]) },
                leader,
            );
        }
        let (mut parts, mut lease) =
            (Vec::from_iter(simplified.is_true.then_some(Wire::TRUE)), meter.empty_lease());
        for Part { dnf, leaders } in &simplified.parts {
            let inputs = collect(leaders.iter().map(|leader| wires[leader.index()]), meter)?;
            let diagram =
                Attempt::new(&engine, dnf).run_until(u64::MAX, meter)?.ok_or(Stop::Work)?;
            parts.push(diagram.wire(&inputs, &mut builder, meter)?);
            lease.resize(builder.memory_size())?;
        }
        let root = builder.or(parts);
        Ok(builder.finish_unchecked(root, meter)?)
    }
}

fn sum_of_parts(
    dnf: &Dnf,
    mut weights: Vec<Sides>,
    may_normalise: bool,
    meter: &mut Meter,
) -> Result<Progress, Stop> {
    let (simplified, engine) = (Simplified::new(dnf, meter)?, BddEngine::new());
    simplified.weigh_groups(&mut weights, meter)?;
    let (mut sum, mut hard) =
        (Progress::by_bdd((Sides::constant(simplified.is_true), 0)), Vec::new());
    for Part { dnf, leaders } in &simplified.parts {
        let lease = meter.lease(leaders.len() * size_of::<Sides>())?;
        let weights = collect(leaders.iter().map(|leader| weights[leader.index()]), meter)?;
        let mut attempt = Attempt::new(&engine, dnf);
        let probed =
            attempt.run_until(PROBE + PROBE_PER_LITERAL * dnf.literal_count() as u64, meter);
        match probed
            .and_then(|found| found.map(|diagram| diagram.probability(&weights, meter)).transpose())
        {
            Ok(Some(found)) => sum = sum.or(Progress::by_bdd(found)),
            Ok(None) => hard.push((dnf, weights, Some(attempt), lease)),
            Err(Stop::Memory) => hard.push((dnf, weights, None, lease)),
            Err(stop) => return Ok(sum.or(Progress::unknown(stop))),
        }
    }
    // What a short part leaves of its share goes to the longer ones.
    hard.sort_by_key(|part| std::cmp::Reverse(part.0.literal_count()));
    meter.divide_tolerance(hard.len());
    while let Some((dnf, weights, attempt, _lease)) = hard.pop() {
        let found = meter.with_share(hard.len() + 1, |meter| {
            contest::run(dnf, weights, attempt, may_normalise, meter)
        });
        sum = sum.or(found.unwrap_or_else(Progress::unknown));
    }
    Ok(sum)
}

/// The same without the absorbed products, if there are any. They hide groups and tie parts together.
fn normalised(dnf: &Dnf, weights: &[Sides], meter: &mut Meter) -> Result<Option<Progress>, Stop> {
    let Some(normal) = shortened(dnf, meter)? else { return Ok(None) };
    let _lease = meter.lease(normal.memory_size())?;
    sum_of_parts(&normal, weights.to_vec(), false, meter).map(Some)
}

impl ProbabilityEngine for Auto {
    fn name(&self) -> &'static str {
        "auto"
    }

    fn solve(
        &self,
        dnf: &Dnf,
        probabilities: &Probabilities,
        budget: &Budget,
    ) -> Result<Solution, Error> {
        let meter = &mut Meter::start(budget);
        let mut run = || {
            let dense = Dense::new(dnf, meter)?;
            let weights = dense.weights(probabilities, meter)?;
            let folded = fold_constants(dense.dnf(), &weights, meter)?;
            let _lease = meter.lease(folded.as_ref().map_or(0, Dnf::memory_size))?;
            Ok(sum_of_parts(folded.as_ref().unwrap_or(dense.dnf()), weights, true, meter)?)
        };
        let Progress { ends, stop, size, engines } = match run() {
            Ok(progress) => progress,
            Err(error) => return stopped_solution("bdd", error, dnf, probabilities, 0),
        };
        let name = match engines {
            [_, false] => "bdd",
            [false, true] => "esop",
            [true, true] => "bdd+esop",
        };
        let Some(stop) = stop else {
            return Ok(Solution::finished(
                name,
                ends[0].rounded(),
                size + u64::from(name != "esop"),
            ));
        };
        let bounds: Bounds = widened(ends[0].rounded(), ends[1].rounded())?;
        let quick = stopped_solution(name, stop.into(), dnf, probabilities, size)?.bounds();
        Ok(Solution::stopped(name, stop, bounds.intersection(quick)?, size))
    }
}
