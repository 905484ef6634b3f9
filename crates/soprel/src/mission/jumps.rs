//! The failures at the instants where probabilities jump, as when a test takes a component out of service.
//!
//! The changes of one instant are taken in turn: first those that can only restore the system, then one by one those that
//! can do either, and last those that can only make it fail. So where one channel's test ends as the next begins, both
//! are never out at once.

use sop_core::{Error, Meter, Probability};
use sop_tree::support::Change;

use super::{
    roles::Role,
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
    for breaks in breaks.chunks(system.batch_size() / 2) {
        let changes = system.changes(&mut timeline, breaks.as_flattened(), meter)?;
        // The inputs before and after each last step.
        let mut rows = Vec::new();
        for ([before, after], [first, last]) in changes.as_chunks().0.iter().zip(breaks) {
            let jumps: Vec<f64> =
                before.iter().zip(after).map(|(from, to)| jump(from, to, last - first)).collect();
            let is_restoring = |variable: usize| matches!(roles[variable], Role::FailsBy(value) if value != (jumps[variable] > 0.0));
            let is_waiting = |variable: usize| jumps[variable] != 0.0 && !is_restoring(variable);
            let mut waiting: Vec<usize> = (0..jumps.len()).filter(|&own| is_waiting(own)).collect();
            let mut state: Vec<Probability> = after.iter().map(|own| own.probability).collect();
            waiting.iter().for_each(|&own| state[own] = before[own].probability);
            // Falls go first, so that no exclusive group passes 1 on the way.
            waiting.sort_by_key(|&own| jumps[own] > 0.0);
            for &variable in &waiting {
                if let Role::Critical(functions) = &roles[variable] {
                    let function = &functions[usize::from(jumps[variable] > 0.0)];
                    let critical =
                        batch(function, &[system.inputs(state.iter().copied())?], meter)?[0];
                    sum += critical.value() * jumps[variable].abs();
                    state[variable] = after[variable].probability;
                }
            }
            if waiting.iter().any(|&own| matches!(roles[own], Role::FailsBy(_))) {
                rows.extend([
                    system.inputs(state)?,
                    system.inputs(after.iter().map(|own| own.probability))?,
                ]);
            }
        }
        for &[from, to] in batch(&system.function.staged, &rows, meter)?.as_chunks().0 {
            sum += growth(system.failed(from), system.failed(to)).max(0.0);
        }
    }
    Ok(sum)
}
