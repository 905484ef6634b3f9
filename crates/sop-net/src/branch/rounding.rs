//! Keeping a table small, for a bound.
//!
//! The likeliest states stay. The others are not dropped, which would count all their mass as unknown, but made
//! a little worse (or better) one node at a time, until they fall in with others. That costs only as much as the
//! node matters to the terminals, which in a large network is mostly next to nothing.

use sop_core::{Meter, Stop};

use super::{
    currents::Ports,
    join::work_of,
    plan::Plan,
    state::{Side, State},
    table::{Sums, Table},
    weights::{Mass, Numbers},
};

/// The likeliest so many states tell which roundings change least.
const SAMPLE: usize = 128;

pub(super) struct Rounding {
    pub(super) side: Side,
    pub(super) most_states: usize,
    pub(super) ports: Ports,
}

/// Puts the likeliest so many states first.
fn select<S, W: Mass>(entries: &mut [(S, W)], count: usize) {
    if count < entries.len() {
        entries.select_nth_unstable_by(count, |a, b| b.1.size().total_cmp(&a.1.size()));
    }
}

impl Rounding {
    /// Leaves at most twice the allowed states in the result of a step, and says whether it has dropped any.
    pub(super) fn apply<S: State, W: Mass>(
        &self,
        table: &mut Table<S, W>,
        plan: &Plan,
        step: usize,
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        let _lease = meter.lease(2 * table.lease.bytes())?;
        let join = &plan.steps[step].1;
        let before = table.entries.len();
        let entries = &mut table.entries;
        select(entries, SAMPLE);
        let open = entries.iter().take(SAMPLE).filter(|(state, _)| state.outcome().is_none());
        let likely: Vec<_> = open.map(|(state, mass)| (state, mass.size())).collect();
        meter.tick(likely.len() * join.kept * join.kept / 64)?;
        let roundings =
            S::roundings(&likely, &self.ports.by_table[plan.result_of(step)], self.side);

        // Half of the room is for states as they are, and the rest is shared among the steps.
        let mut spared = self.most_states / 2;
        let more = spared / roundings.len().max(1);
        for slots in roundings {
            if entries.len() <= self.most_states {
                break;
            }
            change_unlikely(entries, spared, |state| state.round(slots, self.side, join), meter)?;
            spared += more;
        }
        let give_up = |state: &mut S| {
            if state.outcome().is_none() {
                state.decide(self.side == Side::Upper);
            }
        };
        if entries.len() > self.most_states {
            change_unlikely(entries, self.most_states, give_up, meter)?;
        }
        // Only sets of failed nodes can be too many now. Without their mass, both outcomes are understated.
        let drops = entries.len() > 2 * self.most_states;
        select(entries, 2 * self.most_states);
        entries.truncate(2 * self.most_states);
        entries.shrink_to_fit();
        table.lease.resize(table.lease.bytes() / before * entries.len()).map(|()| drops)
    }
}

fn change_unlikely<S: State, W: Mass>(
    entries: &mut Vec<(S, W)>,
    spared: usize,
    change: impl Fn(&mut S),
    meter: &mut Meter,
) -> Result<(), Stop> {
    select(entries, spared);
    let mut sums = Sums::default();
    for (position, (mut state, mass)) in entries.drain(..).enumerate() {
        if position >= spared {
            change(&mut state);
        }
        sums.add(state, mass, &mut Numbers::new());
        meter.tick(work_of(1, sums.entry_size()))?;
    }
    *entries = sums.entries;
    Ok(())
}
