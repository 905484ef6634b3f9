//! What comes before and after the methods for a sum of products, whichever those are.

use sop_core::{
    Bounds, Budget, Dnf, Error, Meter, Probabilities, Solution, Stop,
    schedule::share_evenly,
    support::{
        bounds::stopped_solution,
        precise::PreciseProbability,
        simplify::{Dense, fold_constants},
    },
};

use crate::finding::Finding;

/// Solves a formula by `find`, which gets it over dense variables that are all uncertain, with their weights.
/// After a stop, the solution names `engine`, and has the bounds of one pass over the products too.
pub fn solve_formula(
    engine: &'static str,
    dnf: &Dnf,
    probabilities: &Probabilities,
    budget: &Budget,
    find: impl FnOnce(&Dnf, Vec<PreciseProbability>, &mut Meter) -> Result<Finding, Stop>,
) -> Result<Solution, Error> {
    let run = |meter: &mut Meter| {
        let dense = Dense::new(dnf, meter)?;
        let weights = dense.weights(probabilities, meter)?;
        let folded = fold_constants(dense.dnf(), &weights, meter)?;
        let _lease = meter.lease(folded.as_ref().map_or(0, Dnf::memory_size))?;
        Ok(find(folded.as_ref().unwrap_or(dense.dnf()), weights, meter)?.solution())
    };
    let stopped = |error| stopped_solution(engine, error, dnf, probabilities, 0);
    let solution = run(&mut Meter::start(budget));
    match solution.as_ref().map(Solution::exact) {
        Ok(Ok(_)) => solution,
        Ok(Err(Stop::Tolerance)) => {
            Ok(Solution::stopped(engine, Stop::Tolerance, solution?.bounds(), 0))
        }
        Ok(Err(stop)) => {
            let both = solution?.bounds().intersection(stopped(stop.into())?.bounds())?;
            Ok(Solution::stopped(engine, stop, both, 0))
        }
        Err(_) => solution.or_else(stopped),
    }
}

/// `sum` or any of so many independent parts, which share the time, the work and the tolerance.
pub fn or_parts(
    sum: Finding,
    count: usize,
    meter: &mut Meter,
    mut solve: impl FnMut(usize, &mut Meter) -> Finding,
) -> Finding {
    let mut findings = vec![Finding::stopped(Stop::Work, Bounds::TRIVIAL); count];
    meter.with_tolerance_divided(count, |meter| {
        share_evenly((0..count).collect(), meter, |part, meter| {
            findings[part] = solve(part, meter).after(findings[part]);
            findings[part].stop().map_or(Ok(()), Err)
        });
    });
    findings.into_iter().fold(sum, Finding::or)
}
