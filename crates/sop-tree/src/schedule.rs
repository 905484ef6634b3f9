//! Sharing one budget among many roots, so that a hard one keeps no other from its result or its bounds.

use sop_core::{Budget, Error, Meter, Stop, support::Sides};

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
    let size = |roots: &[Ref]| {
        tree.graph
            .extract(roots, |_| None, &mut Meter::start(&Budget::new()))
            .map_or(0, |net| net.graph.size() as u64)
    };
    let (together, mut alone): (Vec<_>, Vec<_>) =
        ranges.partition(|range| range.len() > 1 && engine.method != Method::Elimination);
    for (done, range) in together.iter().enumerate() {
        let work = FIRST_TRY + FIRST_TRY_PER_EDGE * size(&schedule.roots[range.clone()]);
        schedule.first_try(range.clone(), work, together.len() + alone.len() - done, meter)?;
    }
    alone = schedule.open().into_iter().map(|root| root..root + 1).collect();
    if alone.len() > 1 {
        let mut sized: Vec<_> = alone
            .into_iter()
            .map(|range| (meter.poll().map_or(0, |()| size(&schedule.roots[range.clone()])), range))
            .collect();
        sized.sort_by_key(|(size, _)| *size);
        for (done, (size, range)) in sized.iter().enumerate() {
            schedule.first_try(
                range.clone(),
                FIRST_TRY + FIRST_TRY_PER_EDGE * size,
                sized.len() - done,
                meter,
            )?;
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

    /// Tries with so much work, and with only a part of what is left for so many.
    fn first_try(
        &mut self,
        range: std::ops::Range<usize>,
        work: u64,
        shares: usize,
        meter: &mut Meter,
    ) -> Result<(), Error> {
        self.run(range, meter, |meter, task| {
            meter
                .with_share(2 * shares.min(4), |meter| meter.attempt(work, task))?
                .ok_or(Stop::Work)
        })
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
