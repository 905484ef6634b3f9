//! A sum of products for any probabilities. Its parts are solved as for a probability, and the winner of each leaves
//! behind what it has found.

use sop_core::{
    Dnf, Lit, Meter, Stop, Wire,
    staged::Assembly,
    support::{
        collections::collect,
        precise::PreciseProbability,
        simplify::{Dense, Link, Part, Simplified},
    },
};
use sop_gates::solve::{Goal, Signal};

use super::part::{Outcome, PartSolver};

pub(crate) fn formula(dnf: &Dnf, assembly: &mut Assembly, meter: &mut Meter) -> Result<Wire, Stop> {
    let dense = Dense::new(dnf, meter)?;
    let inputs = collect(dense.originals().iter().map(|&var| Signal::of(var, assembly)), meter)?;
    Ok(dense_formula(dense.dnf(), inputs, assembly, meter)?.wire)
}

/// `inputs` has one for each variable.
pub(super) fn dense_formula(
    dnf: &Dnf,
    inputs: Vec<Signal>,
    assembly: &mut Assembly,
    meter: &mut Meter,
) -> Result<Signal, Stop> {
    meter.without_tolerance(|meter| sum_of_parts(dnf, inputs, true, assembly, meter))
}

fn sum_of_parts(
    dnf: &Dnf,
    mut inputs: Vec<Signal>,
    may_absorb: bool,
    assembly: &mut Assembly,
    meter: &mut Meter,
) -> Result<Signal, Stop> {
    let simplified = Simplified::new(dnf, meter)?;
    let _lease = meter.lease(2 * size_of_val(&inputs[..]))?;
    let signed =
        |signal: Signal, literal: Lit| if literal.is_negative() { !signal } else { signal };
    for &(link, leader, member) in &simplified.joins {
        meter.tick(4)?;
        let [a, b] = [leader, member].map(|literal| signed(inputs[literal.var().index()], literal));
        let joined = match link {
            Link::Series => Signal {
                wire: assembly.builder.and([a.wire, b.wire]),
                weight: a.weight.and(b.weight),
            },
            Link::Parallel => any_of(&[a, b], assembly),
        };
        inputs[leader.var().index()] = signed(joined, leader);
    }
    let mut parts = Vec::from_iter(simplified.is_true.then_some(Signal::constant(true)));
    for Part { dnf, leaders } in &simplified.parts {
        let inputs = collect(leaders.iter().map(|leader| inputs[leader.index()]), meter)?;
        parts.push(part(dnf, inputs, may_absorb, assembly, meter)?);
    }
    Ok(any_of(&parts, assembly))
}

fn any_of(parts: &[Signal], assembly: &mut Assembly) -> Signal {
    let weights = parts.iter().map(|part| part.weight);
    Signal {
        wire: assembly.builder.or(parts.iter().map(|part| part.wire)),
        weight: weights.fold(PreciseProbability::constant(false), PreciseProbability::or),
    }
}

fn part(
    dnf: &Dnf,
    inputs: Vec<Signal>,
    may_absorb: bool,
    assembly: &mut Assembly,
    meter: &mut Meter,
) -> Result<Signal, Stop> {
    let weights = collect(inputs.iter().map(|input| input.weight), meter)?;
    let mut solver = PartSolver::new(dnf, &weights, Goal::of(assembly));
    let outcome = match solver.probe(meter)? {
        Some(solved) => Outcome::Solved(solved),
        None => solver.finish(may_absorb, meter)?,
    };
    drop(solver);
    match outcome {
        Outcome::Solved(solved) => solved.into_signal(&inputs, assembly, meter),
        Outcome::Absorbed(shorter) => {
            let _lease = meter.lease(shorter.memory_size())?;
            sum_of_parts(&shorter, inputs, false, assembly, meter)
        }
    }
}
