//! The instants at which a probability may jump or bend: tests, the start of a delayed law, and the thresholds of
//! comparisons, roundings, minima and maxima.
//!
//! An instruction that has such instants tells which *stretch* between them it is in, and bisection finds where that
//! changes. The result is a *break*: an interval too short to matter, whose ends give the limits from both sides.

use std::collections::BTreeSet;

use sop_core::{Meter, Stop, support::periodic_test::PeriodicTest};

use super::{Instruction, Timeline};
use crate::{
    Operation,
    build::{
        Number,
        recipe::{Recipe, Step},
    },
};

/// An expression of the time may turn round, so its threshold is looked for between so many instants, and between
/// the breaks of its parts.
const SCAN: usize = 4096;
const BYTES_PER_BREAK: usize = 64;

impl Timeline<'_> {
    /// The length of a break as a share of its time. Tests whose times differ only by rounding fall within one.
    pub const RESOLUTION: f64 = 256.0 * f64::EPSILON;
    /// A law may be infinitely steep at 0, so this share of the mission is a break too.
    const FIRST_BREAK: f64 = 1e-22;

    /// The first and the last hour of each break in a mission, in order. The first begins at 0. What changes in one does
    /// so at its start.
    pub fn breaks(&mut self, hours: f64, meter: &mut Meter) -> Result<Vec<[f64; 2]>, Stop> {
        let start = Self::FIRST_BREAK * hours;
        let mut by_instruction: Vec<Vec<[f64; 2]>> = Vec::new();
        let (mut count, mut lease) = (0, meter.empty_lease());
        for position in 0..self.instructions.len() {
            let mut found = Vec::new();
            if has_stretches(&self.instructions[position]) {
                let parts = self.parts_of(position);
                let steps = if parts.is_empty() { 1 } else { SCAN };
                let mut scan: Vec<f64> =
                    (0..=steps).map(|step| start.max(hours * step as f64 / steps as f64)).collect();
                scan.extend(parts.iter().flat_map(|&part| by_instruction[part].as_flattened()));
                scan.sort_unstable_by(f64::total_cmp);
                let mut stretch =
                    |hours: f64| (hours, self.stretch(position, &parts, hours).map(f64::to_bits));
                let mut last = stretch(start);
                for next in scan {
                    let mut pending = vec![stretch(next)];
                    while let Some(&next) = pending.last() {
                        meter.tick(4 + 4 * parts.len())?;
                        if next.1 != last.1 && last.0.next_up() < next.0 {
                            pending.push(stretch(last.0.midpoint(next.0)));
                            continue;
                        } else if next.1 != last.1 {
                            found.push([last.0, next.0]);
                            count += 1;
                            lease.resize(BYTES_PER_BREAK * count)?;
                        }
                        last = next;
                        pending.pop();
                    }
                }
            }
            by_instruction.push(found);
        }
        Ok(merged(by_instruction.into_iter().flatten().chain([[0.0, start]]).collect(), hours))
    }

    /// The positions of the instructions that one needs, in order.
    fn parts_of(&self, position: usize) -> Vec<usize> {
        let (mut parts, mut pending) = (BTreeSet::new(), vec![position]);
        while let Some(user) = pending.pop() {
            let sources = self.instructions[user]
                .step
                .1
                .arguments()
                .iter()
                .filter_map(|&slot| self.source(slot));
            pending.extend(sources.filter(|&source| parts.insert(source)));
        }
        parts.into_iter().collect()
    }

    /// None where the instruction has no value.
    fn stretch(&mut self, position: usize, parts: &[usize], hours: f64) -> Option<f64> {
        use Operation as O;
        self.runner.values[Recipe::MISSION_TIME] = Ok(hours.into());
        parts.iter().for_each(|&part| self.advance(part));
        let Instruction { step: (_, Step::Apply(operation, slots, _)), test } =
            &self.instructions[position]
        else {
            return None;
        };
        let time = self.runner.values[slots[slots.len() - 1]].ok()?.value;
        if let Some(test) = test {
            return Some(test.stretch(time));
        }
        let arguments: Vec<Number> =
            slots.iter().map(|&slot| self.runner.values[slot].ok()).collect::<Option<_>>()?;
        let first = arguments[0].value;
        let by_value = |a: &usize, b: &usize| arguments[*a].value.total_cmp(&arguments[*b].value);
        Some(match operation {
            O::PeriodicTest => PeriodicTest::new(&arguments[..slots.len() - 1]).ok()?.stretch(time),
            O::Weibull => f64::from(time > arguments[2].value),
            O::Floor => first.floor(),
            O::Ceil => first.ceil(),
            O::Abs => first.signum(),
            O::Min => (0..slots.len()).min_by(by_value)? as f64,
            O::Max => (0..slots.len()).max_by(by_value)? as f64,
            _ => f64::from(first < arguments[1].value) - f64::from(first > arguments[1].value),
        })
    }
}

fn has_stretches(instruction: &Instruction) -> bool {
    use Operation as O;
    let Step::Apply(operation, ..) = instruction.step.1 else { return false };
    matches!(
        operation,
        O::PeriodicTest | O::Weibull | O::Floor | O::Ceil | O::Abs | O::Min | O::Max
    ) || matches!(
        operation,
        O::Less | O::Greater | O::LessOrEqual | O::GreaterOrEqual | O::Equal | O::Different
    )
}

/// Each ends a little later, where an infinitely steep law has left its start. Those that then meet become one.
fn merged(mut breaks: Vec<[f64; 2]>, hours: f64) -> Vec<[f64; 2]> {
    let later = |time: f64| time + Timeline::RESOLUTION * time;
    breaks.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]));
    breaks.iter_mut().for_each(|[_, last]| *last = later(*last).min(hours));
    breaks.dedup_by(|next, own| {
        let meets = next[0] <= later(own[1]);
        if meets {
            own[1] = own[1].max(next[1]);
        }
        meets
    });
    breaks
}
