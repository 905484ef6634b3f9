//! The failures at the instants where probabilities jump, as when a test takes a component out of service.
//!
//! The changes of one instant are taken in turn: first those that can only restore the system, then one by one those that
//! can do either, and last those that can only make it fail. So where one channel's test ends as the next begins, both
//! are never out at once.

use sop_core::{Error, Meter, Probability};
use sop_tree::support::Change;

use super::{
    roles::Roles,
    system::{System, batch},
};

/// A change is no jump while it is within so many times what its intensities explain, and this share for rounding.
const EXPLAINED: f64 = 1.01;
const ROUNDING: f64 = 1e-14;

/// Taken between the smaller sides, which have more of its digits.
fn growth(from: Probability, to: Probability) -> f64 {
    if from.value() + to.value() <= 1.0 {
        to.value() - from.value()
    } else {
        from.complement() - to.complement()
    }
}

/// By how much a variable's probability jumps within a break of this length.
fn jump(before: &Change, after: &Change, hours: f64) -> f64 {
    let (from, change) = (before.probability, growth(before.probability, after.probability));
    let smooth = EXPLAINED * hours * (after.rise + after.fall)
        + ROUNDING * from.value().min(from.complement());
    if change.abs() > smooth { change } else { 0.0 }
}

/// Their expected number.
pub(super) fn failures(
    system: &System<'_>,
    breaks: &[[f64; 2]],
    meter: &mut Meter,
) -> Result<f64, Error> {
    let Ok(roles) = &system.roles else { return Ok(0.0) };
    let (mut timeline, mut sum) = (system.timeline.clone(), 0.0);
    let both_signs = roles.fails_by.iter().filter(|own| own.is_none()).count();
    for breaks in breaks.chunks(system.batch_size().div_ceil(2 + both_signs)) {
        let changes = system.changes(&mut timeline, breaks.as_flattened(), meter)?;
        let mut steps = Steps::default();
        for ([before, after], [first, last]) in changes.as_chunks().0.iter().zip(breaks) {
            steps.add(system, roles, [before, after], last - first)?;
        }
        let streams = |row: usize, variable: usize| match steps.jumps[row] {
            (own, jump) if own == variable => [(-jump).max(0.0), jump.max(0.0)],
            _ => [0.0; 2],
        };
        sum += roles.by_both_signs(&steps.before_jumps, streams, meter)?.iter().sum::<f64>();
        for &[from, to] in batch(&system.function.staged, &steps.around_last, meter)?.as_chunks().0
        {
            sum += growth(system.failed(from), system.failed(to)).max(0.0);
        }
    }
    Ok(sum)
}

/// The inputs that some breaks pass through.
#[derive(Default)]
struct Steps {
    /// Each variable of both signs with its jump, and the inputs before that.
    jumps: Vec<(usize, f64)>,
    before_jumps: Vec<Vec<Probability>>,
    /// In pairs: before and after the changes that can only make the system fail.
    around_last: Vec<Vec<Probability>>,
}

impl Steps {
    fn add(
        &mut self,
        system: &System<'_>,
        roles: &Roles,
        [before, after]: [&Vec<Change>; 2],
        hours: f64,
    ) -> Result<(), Error> {
        let jumps = before.iter().zip(after).map(|(from, to)| jump(from, to, hours)).enumerate();
        let may_harm = |&(variable, jump): &(usize, f64)| {
            jump != 0.0 && roles.fails_by[variable] != Some(jump < 0.0)
        };
        let mut waiting: Vec<(usize, f64)> = jumps.filter(may_harm).collect();
        let mut state: Vec<Probability> = after.iter().map(|own| own.probability).collect();
        waiting.iter().for_each(|&(own, _)| state[own] = before[own].probability);
        // Falls go first, so that no exclusive group passes 1 on the way.
        waiting.sort_by_key(|&(_, jump)| jump > 0.0);
        for (variable, jump) in waiting.extract_if(.., |(own, _)| roles.fails_by[*own].is_none()) {
            self.jumps.push((variable, jump));
            self.before_jumps.push(system.inputs(state.iter().copied())?);
            state[variable] = after[variable].probability;
        }
        if !waiting.is_empty() {
            let at_last = after.iter().map(|own| own.probability);
            self.around_last.extend([system.inputs(state)?, system.inputs(at_last)?]);
        }
        Ok(())
    }
}
