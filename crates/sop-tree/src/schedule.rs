//! Sharing one budget among many roots, so that a hard one keeps no other from its result or its bounds.

use sop_core::{Error, Meter, Stop, support::Sides};

use crate::{
    FaultTree, Method, TreeEngine,
    compile::{self, Effort},
    graph::Ref,
};

/// The work for a first try, about a tenth of a second, and more for each node and edge.
const FIRST_TRY: u64 = 1 << 21;
const FIRST_TRY_PER_EDGE: u64 = 1 << 9;

#[derive(Clone, Copy)]
pub(crate) struct Found {
    pub(crate) sides: Result<Sides, Stop>,
    pub(crate) effort: Effort,
}

struct Schedule<'a> {
    tree: &'a FaultTree,
    engine: &'a TreeEngine,
    roots: Vec<Ref>,
    found: Vec<Found>,
}

/// One result for each root of each batch. The roots of a batch are tried together first.
pub(crate) fn solve(
    tree: &FaultTree,
    batches: &[Vec<Ref>],
    engine: &TreeEngine,
    meter: &mut Meter,
) -> Result<Vec<Found>, Error> {
    let roots = batches.concat();
    let mut schedule = Schedule {
        tree,
        engine,
        found: vec![Found { sides: Err(Stop::Work), effort: Effort::NONE }; roots.len()],
        roots,
    };
    let ranges = batches
        .iter()
        .scan(0, |start, batch| Some(std::mem::replace(start, *start + batch.len())..*start));
    let first_try = |roots: &[Ref], meter: &mut Meter| {
        FIRST_TRY
            + FIRST_TRY_PER_EDGE
                * tree
                    .graph
                    .extract(roots, |_| None, meter)
                    .map_or(0, |net| net.graph.size() as u64)
    };
    for (range, batch) in ranges
        .zip(batches)
        .filter(|(range, _)| range.len() > 1 && engine.method != Method::Elimination)
    {
        let work = first_try(batch, meter);
        schedule.run(range, meter, |meter, task| meter.attempt(work, task)?.ok_or(Stop::Work))?;
    }
    if schedule.open().len() > 1 {
        for root in schedule.open() {
            let work = first_try(&schedule.roots[root..=root], meter);
            schedule.run(root..root + 1, meter, |meter, task| {
                meter.attempt(work, task)?.ok_or(Stop::Work)
            })?;
        }
    }
    // What the quicker ones leave of their shares goes to the others in the next turn.
    let mut open = schedule.open();
    loop {
        for (done, &root) in open.iter().enumerate() {
            schedule.run(root..root + 1, meter, |meter, task| {
                meter.with_share(open.len() - done, task)
            })?;
        }
        let before = std::mem::replace(&mut open, schedule.open());
        open.retain(|&root| matches!(schedule.found[root].sides, Err(Stop::Time | Stop::Work)));
        if open.is_empty()
            || 2 * open.len() > before.len() + 1
            || before.len() == 1
            || meter.poll().is_err()
        {
            return Ok(schedule.found);
        }
    }
}

type Task<'a> = &'a mut dyn FnMut(&mut Meter) -> Result<Result<Vec<Sides>, Error>, Stop>;

impl Schedule<'_> {
    fn open(&self) -> Vec<usize> {
        (0..self.found.len())
            .filter(|&root| self.found[root].sides.is_err_and(|stop| stop != Stop::Tolerance))
            .collect()
    }

    /// Solves some roots together, under the limit that `limited` puts on the task.
    fn run(
        &mut self,
        range: std::ops::Range<usize>,
        meter: &mut Meter,
        limited: impl FnOnce(&mut Meter, Task<'_>) -> Result<Result<Vec<Sides>, Error>, Stop>,
    ) -> Result<(), Error> {
        let mut effort =
            Effort { size: 0, has_eliminated: false, ..self.found[range.start].effort };
        let outcome = limited(meter, &mut |meter| match compile::probabilities(
            self.tree,
            &self.roots[range.clone()],
            self.engine,
            &mut effort,
            meter,
        ) {
            Err(Error::Stopped(stop)) => Err(stop),
            other => Ok(other),
        });
        let outcome = outcome.map_or_else(|stop| Ok(Err(stop)), |solved| solved.map(Ok))?;
        for (position, found) in self.found[range].iter_mut().enumerate() {
            *found = Found {
                sides: outcome.as_ref().map(|sides| sides[position]).map_err(|&stop| stop),
                effort,
            };
        }
        Ok(())
    }
}
