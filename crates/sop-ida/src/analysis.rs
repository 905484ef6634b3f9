//! Steps 2 to 4 of the paper's algorithm, on a stack of its own so that depth costs no recursion.

use sop_core::{
    Circuit, CircuitBuilder, Dnf, Lease, Lit, Meter, Stop, Var, Wire,
    support::{
        collections::collect,
        simplify::{Link, Simplified, normalize},
    },
};

use crate::{
    cache::{Cache, Key},
    cofactor::cofactor,
    pivot,
};

/// What is added to the published algorithm.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Additions {
    pub(crate) finds_components: bool,
    pub(crate) finds_thresholds: bool,
    pub(crate) weighs_pivot: bool,
    /// The cache is emptied when it holds more bytes than this.
    pub(crate) cache_size: usize,
}

/// A sum with no absorbed product, whose variables stand for independent wires.
struct Sum {
    dnf: Dnf,
    wires: Vec<Wire>,
    _lease: Lease,
}

/// Each of these leaves one wire on the stack of results.
enum Task {
    Simplify(Sum),
    /// A sum that nothing more can be grouped in, or split from.
    Decompose(Sum),
    /// Joins so many results.
    Or(usize),
    /// Joins the results for a pivot that is true, and false.
    Decide(Wire, Option<Key>),
}

struct Analysis {
    additions: Additions,
    builder: CircuitBuilder,
    cache: Cache,
    tasks: Vec<Task>,
    results: Vec<Wire>,
    lease: Lease,
}

/// The circuit of `dnf`, whose variables stand for `originals`.
pub(crate) fn analyse(
    additions: Additions,
    dnf: &Dnf,
    originals: &[Var],
    meter: &mut Meter,
) -> Result<Circuit, Stop> {
    let mut builder = CircuitBuilder::new();
    let lease = meter.lease(48 * originals.len())?;
    let wires = collect(originals.iter().map(|&var| builder.literal(var)), meter)?;
    // Grouping shrinks a list at less cost than looking for absorbed products in all of it.
    let grouped = Simplified::to_fixed_point(dnf, false, meter)?;
    let Some(whole) = grouped.parts.first() else {
        return builder
            .finish_unchecked(if grouped.is_true { Wire::TRUE } else { Wire::FALSE }, meter);
    };
    let wires = joined(&wires, &grouped, &mut builder, meter)?;
    let sum = Sum::new(normalize(&whole.dnf, meter)?, wires, meter)?;
    drop(grouped);

    meter.enter("analysing");
    let (cache, tasks) = (Cache::new(additions.cache_size, meter), vec![Task::Simplify(sum)]);
    let mut analysis = Analysis { additions, builder, cache, tasks, results: Vec::new(), lease };
    while let Some(mut task) = analysis.tasks.pop() {
        match analysis.perform(&mut task, meter) {
            Err(Stop::Memory) if analysis.cache.give_way() => analysis.tasks.push(task),
            outcome => outcome?,
        }
    }
    drop(analysis.cache);
    analysis.builder.finish_unchecked(analysis.results[0], meter)
}

impl Sum {
    fn new(dnf: Dnf, wires: Vec<Wire>, meter: &Meter) -> Result<Self, Stop> {
        // Lists that grew by doubling have room to spare.
        let size = 3 * dnf.memory_size() / 2 + size_of_val(&wires[..]) + 2 * size_of::<Task>();
        Ok(Self { _lease: meter.lease(size)?, dnf, wires })
    }
}

impl Analysis {
    /// A task that fails has changed neither stack, so it can be tried again.
    fn perform(&mut self, task: &mut Task, meter: &mut Meter) -> Result<(), Stop> {
        meter.tick(16)?;
        self.lease.resize(self.builder.memory_size())?;
        let result = match task {
            Task::Simplify(sum) => return self.simplify(sum, meter),
            Task::Decompose(sum) => return self.decompose(sum, meter),
            Task::Or(count) => self.builder.or(self.results.drain(self.results.len() - *count..)),
            Task::Decide(condition, key) => {
                let from = self.results.len() - 2;
                let wire =
                    self.builder.decision(*condition, self.results[from], self.results[from + 1]);
                self.results.truncate(from);
                if let Some(key) = key.take() {
                    self.cache.insert(key, wire);
                }
                wire
            }
        };
        self.results.push(result);
        Ok(())
    }

    fn simplify(&mut self, sum: &Sum, meter: &mut Meter) -> Result<(), Stop> {
        let mut simplified =
            Simplified::to_fixed_point(&sum.dnf, self.additions.finds_components, meter)?;
        if simplified.is_true {
            self.results.push(Wire::TRUE);
            return Ok(());
        }
        let wires = joined(&sum.wires, &simplified, &mut self.builder, meter)?;
        let mut tasks = vec![Task::Or(simplified.parts.len())];
        for part in simplified.parts.drain(..).rev() {
            let wires = collect(part.leaders.iter().map(|leader| wires[leader.index()]), meter)?;
            tasks.push(Task::Decompose(Sum::new(part.dnf.into_owned(), wires, meter)?));
        }
        self.tasks.append(&mut tasks);
        Ok(())
    }

    fn decompose(&mut self, sum: &Sum, meter: &mut Meter) -> Result<(), Stop> {
        let Sum { dnf, wires, .. } = sum;
        if dnf.literal_count() == 1 {
            self.results.push(wire_of(dnf[0][0], wires));
            return Ok(());
        }
        let key = self.cache.key(dnf, wires, meter)?;
        if let Some(wire) = key.as_ref().and_then(|key| self.cache.get(key)) {
            self.results.push(wire);
            return Ok(());
        }
        let tallies = pivot::Tallies::new(dnf, meter)?;
        if self.additions.finds_thresholds
            && let Some((count, literals)) = tallies.as_threshold(dnf)
        {
            let parts = literals.into_iter().map(|lit| wire_of(lit, wires));
            self.results.push(self.builder.at_least(count, parts));
            return Ok(());
        }
        let pivot = tallies.pivot(wires, self.additions.weighs_pivot);
        let mut half = |literal| Sum::new(cofactor(dnf, literal, meter)?, wires.clone(), meter);
        let halves = [half(pivot.negative())?, half(pivot.positive())?];
        self.tasks.push(Task::Decide(wires[pivot.index()], key));
        self.tasks.extend(halves.map(Task::Simplify));
        Ok(())
    }
}

fn wire_of(literal: Lit, wires: &[Wire]) -> Wire {
    let wire = wires[literal.var().index()];
    if literal.is_negative() { !wire } else { wire }
}

/// The wires with each group's leader standing for its group.
fn joined(
    wires: &[Wire],
    simplified: &Simplified<'_>,
    builder: &mut CircuitBuilder,
    meter: &mut Meter,
) -> Result<Vec<Wire>, Stop> {
    let mut wires = wires.to_vec();
    for group in simplified.joins.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
        meter.tick(8 * group.len())?;
        let (link, leader, _) = group[0];
        let parts = group.iter().map(|join| join.2).chain([leader]).map(|lit| wire_of(lit, &wires));
        let wire = if link == Link::Series { builder.and(parts) } else { builder.or(parts) };
        wires[leader.var().index()] = if leader.is_negative() { !wire } else { wire };
    }
    Ok(wires)
}
