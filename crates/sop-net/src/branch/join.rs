//! Joining two tables without going through all pairs of their states.
//!
//! The states of the smaller table are sorted by what they say of the nodes that leave the boundary. Those that
//! agree on the highest slot share one pass over the larger table, after which that has a node less and a few
//! times fewer states; and so on down. Where many nodes leave, this saves orders of magnitude.

use sop_core::{Lease, Meter, Stop};

use super::{
    plan::Join,
    state::State,
    table::{Sums, Table},
    weights::Arithmetic,
};

/// The states that take each step together.
pub(super) const BATCH: usize = 128;
/// A pass of its own pays for a group of so many states, on a table of so many.
const LEAST_GROUP: usize = 3;
const LEAST_TO_SHRINK: usize = 6;
/// Weights of so many bytes are slow to multiply, so a batch has fewer of them.
const SLOW_WEIGHT: usize = 1024;
/// A unit of work is so many bytes of the entries that pairs give.
const BYTES_PER_WORK: usize = 96;

/// Some states of a table, in the slots of a join.
pub(super) fn moved<S: State, W: Clone>(
    entries: &[(S, W)],
    join: &Join,
    part: usize,
) -> Vec<(S, W)> {
    entries.iter().map(|(state, weight)| (state.moved(join, part), weight.clone())).collect()
}

/// The same for a whole table, which may be large.
pub(super) fn moved_table<S: State, W: Clone>(
    Table { entries, lease }: &Table<S, W>,
    join: &Join,
    part: usize,
    meter: &mut Meter,
) -> Result<Table<S, W>, Stop> {
    // A state may outgrow its own room in the wider slots.
    let more = entries.first().map_or(0, |(state, _)| state.moved(join, part).heap_size());
    let bytes = lease.bytes() + more * entries.len();
    let mut table =
        Table { lease: meter.lease(bytes)?, entries: Vec::with_capacity(entries.len()) };
    for batch in entries.chunks(BATCH) {
        meter.tick(batch.len().div_ceil(2))?;
        let each = batch.iter().map(|(state, weight)| (state.moved(join, part), weight.clone()));
        table.entries.extend(each);
    }
    Ok(table)
}

/// Brings those states together that agree on the highest slots.
pub(super) fn sort<S: State, W>(
    entries: &mut [(S, W)],
    join: &Join,
    meter: &mut Meter,
) -> Result<(), Stop> {
    let mut pending = vec![(entries, join.width)];
    while let Some((entries, open)) = pending.pop() {
        if !S::FORGETS_SINGLY || open == join.kept || entries.len() < LEAST_GROUP {
            continue;
        }
        meter.tick(entries.len().div_ceil(4))?;
        let key = |entry: &(S, W)| entry.0.key(open - 1);
        entries.sort_by_key(key);
        pending
            .extend(entries.chunk_by_mut(|a, b| key(a) == key(b)).map(|group| (group, open - 1)));
    }
    Ok(())
}

/// Splits sorted states by the highest slot that is open, and says of each group whether it should share a pass
/// over a table of so many states.
pub(super) fn groups<'a, S: State, W>(
    others: &'a [(S, W)],
    open: usize,
    state_count: usize,
    join: &Join,
) -> impl Iterator<Item = (&'a [(S, W)], bool)> + use<'a, S, W> {
    let can_shrink = S::FORGETS_SINGLY && open > join.kept && state_count >= LEAST_TO_SHRINK;
    others
        .chunk_by(move |a, b| !can_shrink || a.0.key(open - 1) == b.0.key(open - 1))
        .map(move |group| (group, can_shrink && group.len() >= LEAST_GROUP))
}

pub(super) fn work_of(count: usize, entry_size: usize) -> usize {
    (count * entry_size).div_ceil(BYTES_PER_WORK)
}

/// The part of a join that has more states, and the other.
pub(super) fn by_size<S, W>(tables: [&Table<S, W>; 2]) -> [usize; 2] {
    if tables[0].entries.len() >= tables[1].entries.len() { [0, 1] } else { [1, 0] }
}

/// The join of two tables, on one thread.
pub(super) fn joined<S: State, A: Arithmetic>(
    tables: [&Table<S, A::Weight>; 2],
    join: &Join,
    arithmetic: &mut A,
    meter: &mut Meter,
) -> Result<Table<S, A::Weight>, Stop> {
    let [larger, smaller] = by_size(tables);
    let states = moved_table(tables[larger], join, larger, meter)?;
    let mut others = moved_table(tables[smaller], join, smaller, meter)?;
    sort(&mut others.entries, join, meter)?;
    let (sums, lease) = pair_up(&states.entries, &others.entries, join, arithmetic, meter)?;
    sums.into_table(lease)
}

/// Sums over all pairs of some states and some sorted others, both in the slots of the join.
pub(super) fn pair_up<S: State, A: Arithmetic>(
    states: &[(S, A::Weight)],
    others: &[(S, A::Weight)],
    join: &Join,
    arithmetic: &mut A,
    meter: &mut Meter,
) -> Result<(Sums<S, A::Weight>, Lease), Stop> {
    let mut walk = Walk {
        join,
        arithmetic,
        result: Sums::default(),
        lease: meter.empty_lease(),
        batch: Vec::new(),
        meter,
    };
    walk.descend(states, others, join.width)?;
    Ok((walk.result, walk.lease))
}

struct Walk<'a, S, A: Arithmetic> {
    join: &'a Join,
    arithmetic: &'a mut A,
    meter: &'a mut Meter,
    result: Sums<S, A::Weight>,
    lease: Lease,
    batch: Vec<S>,
}

impl<S: State, A: Arithmetic> Walk<'_, S, A> {
    /// `states` have taken in what all `others` say of the slots from `open` up. It recurses once for each slot.
    fn descend(
        &mut self,
        states: &[(S, A::Weight)],
        others: &[(S, A::Weight)],
        open: usize,
    ) -> Result<(), Stop> {
        let mut shrunk = Sums::default();
        let mut lease = self.meter.empty_lease();
        for (group, shares_pass) in groups(others, open, states.len(), self.join) {
            if !shares_pass {
                group.iter().try_for_each(|other| self.complete(states, other, open))?;
                continue;
            }
            shrunk.clear();
            for entries in states.chunks(BATCH) {
                self.batch.extend(entries.iter().map(|(state, _)| state.clone()));
                S::forget(&mut self.batch, &group[0].0, open - 1, self.join);
                shrunk.add_batch(&mut self.batch, |at, _| entries[at].1.clone(), self.arithmetic);
                self.meter.tick(work_of(entries.len(), shrunk.entry_size()))?;
                self.arithmetic.account()?;
                shrunk.book(&mut lease)?;
            }
            self.descend(&shrunk.entries, group, open - 1)?;
        }
        Ok(())
    }

    fn complete(
        &mut self,
        states: &[(S, A::Weight)],
        (other, factor): &(S, A::Weight),
        open: usize,
    ) -> Result<(), Stop> {
        let batch = (BATCH / (1 + A::heap_size(factor) / SLOW_WEIGHT)).max(1);
        for entries in states.chunks(batch) {
            let known = self.result.entries.len();
            self.batch.extend(entries.iter().map(|(state, _)| state.clone()));
            S::complete(&mut self.batch, other, open, self.join);
            let product =
                |at: usize, arithmetic: &mut A| arithmetic.product(&entries[at].1, factor);
            self.result.add_batch(&mut self.batch, product, self.arithmetic);
            self.meter.tick(work_of(entries.len(), self.result.entry_size()))?;
            self.arithmetic.account()?;
            if self.result.entries.len() / batch > known / batch {
                self.result.book(&mut self.lease)?;
            }
        }
        Ok(())
    }
}
