//! A large join, in pieces that threads can share and between which it can pause.
//!
//! A round sums some pieces, each by itself, and then adds them to the shards of the result, each by itself. Pieces
//! and shards do not depend on the number of threads, so neither does the order of any sum.

use std::sync::{Mutex, PoisonError};

use sop_core::{
    Lease, Meter, Stop,
    support::{pages, threads::map_in_order_after},
};

use super::{
    Tuning,
    join::{BATCH, by_size, moved, moved_table, pair_up, sort, work_of},
    plan::Join,
    state::State,
    table::{Sums, Table},
    weights::{Number, Numbers},
};

const SHARDS: usize = 64;
/// A smaller table of up to so many states saves few pairs, so it is the larger one that is cut into pieces.
const FEW_OTHERS: usize = 32;
/// Otherwise the smaller one is cut into at most so many, of which a round has so many. Each takes a pass over the
/// larger one, and may be as large as the result.
const MOST_RANGES: usize = 32;
const RANGES_PER_ROUND: usize = 4;
/// A round of the first kind has so many pieces. Fewer would leave each shard too little for its time in the cache.
const CHUNKS_PER_ROUND: usize = 64;

pub(super) struct ShardedJoin<S, N> {
    /// The larger table. It is in the slots of the join unless `unmoved` says which part it is.
    states: Table<S, N>,
    unmoved: Option<usize>,
    others: Table<S, N>,
    /// How many of the table that is cut a piece has, and how many are done.
    piece_len: usize,
    done: usize,
    shards: Vec<Mutex<Sums<S, N>>>,
    lease: Lease,
}

/// The sums of a piece, by shard.
struct Piece<S, N> {
    shards: Vec<Vec<(S, N)>>,
    lease: Lease,
}

impl<S: State, N: Number> ShardedJoin<S, N> {
    pub(super) fn is_worthwhile(tables: [&Table<S, N>; 2], tuning: Tuning) -> bool {
        tables[0].entries.len().saturating_mul(tables[1].entries.len()) > 4 * tuning.piece_pairs
    }

    pub(super) fn new(
        tables: [Table<S, N>; 2],
        join: &Join,
        tuning: Tuning,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let [larger, smaller] = by_size(tables.each_ref());
        let [first, second] = tables;
        let (mut states, others) = if larger == 0 { (first, second) } else { (second, first) };
        let mut others = moved_table(&others, join, smaller, meter)?;
        sort(&mut others.entries, join, meter)?;
        let count = others.entries.len();
        let cuts_larger = count <= FEW_OTHERS.min(tuning.piece_pairs);
        let piece_len = if cuts_larger {
            tuning.piece_pairs / count
        } else {
            states = moved_table(&states, join, larger, meter)?;
            count.div_ceil((count / FEW_OTHERS).clamp(2, MOST_RANGES) & !1)
        };
        Ok(Self {
            states,
            unmoved: cuts_larger.then_some(larger),
            others,
            piece_len,
            done: 0,
            shards: (0..SHARDS).map(|_| Mutex::default()).collect(),
            lease: meter.empty_lease(),
        })
    }

    /// Does one round, and says whether that was the last. After a stop it cannot go on.
    pub(super) fn advance(&mut self, join: &Join, meter: &mut Meter) -> Result<bool, Stop> {
        let (cut, per_round) = match self.unmoved {
            Some(_) => (&self.states.entries, CHUNKS_PER_ROUND),
            None => (&self.others.entries, RANGES_PER_ROUND),
        };
        let ranges: Vec<_> = cut[self.done..].chunks(self.piece_len).take(per_round).collect();
        let sum = |(): &mut (), at: usize, meter: &mut Meter| self.piece(ranges[at], join, meter);
        let (pieces, stop) = map_in_order_after(0, ranges.len(), meter, |_| (), sum);
        stop.map_or(Ok(()), Err)?;
        self.done += ranges.iter().map(|range| range.len()).sum::<usize>();
        let is_last = self.done == cut.len();
        self.add(&pieces, meter)?;
        Ok(is_last)
    }

    fn piece(&self, range: &[(S, N)], join: &Join, meter: &mut Meter) -> Result<Piece<S, N>, Stop> {
        let numbers = &mut Numbers::new();
        let (sums, lease) = match self.unmoved {
            Some(part) => {
                pair_up(&moved(range, join, part), &self.others.entries, join, numbers, meter)?
            }
            None => pair_up(&self.states.entries, range, join, numbers, meter)?,
        };
        let _copy = meter.lease(lease.bytes())?;
        let share = sums.entries.len() / SHARDS;
        let mut shards: Vec<_> =
            (0..SHARDS).map(|_| Vec::with_capacity(share + share / 4)).collect();
        for entry in sums.entries {
            // The index of a shard goes by the lower half.
            shards[(entry.0.print() >> 40) as usize % SHARDS].push(entry);
        }
        Ok(Piece { shards, lease })
    }

    /// The memory is booked first, since a shard that was refused some would be done again.
    fn add(&mut self, pieces: &[Piece<S, N>], meter: &mut Meter) -> Result<(), Stop> {
        let more: usize = pieces.iter().map(|piece| piece.lease.bytes()).sum();
        self.lease.resize(self.lease.bytes() + more)?;
        let add = |batch: &mut Vec<S>, at: usize, meter: &mut Meter| {
            let mut shard = self.shards[at].lock().unwrap_or_else(PoisonError::into_inner);
            for piece in pieces {
                for entries in piece.shards[at].chunks(BATCH) {
                    batch.extend(entries.iter().map(|(state, _)| state.clone()));
                    shard.add_batch(batch, |at, _| entries[at].1.clone(), &mut Numbers::new());
                }
                meter.tick(work_of(piece.shards[at].len(), shard.entry_size()))?;
            }
            Ok(shard.memory_size())
        };
        let (sizes, stop) = map_in_order_after(0, SHARDS, meter, |_| Vec::new(), add);
        stop.map_or(Ok(()), Err)?;
        self.lease.resize(sizes.into_iter().sum())
    }

    pub(super) fn finish(self, meter: &mut Meter) -> Result<Table<S, N>, Stop> {
        let Self { states, others, shards, mut lease, .. } = self;
        drop((states, others));
        let open = |shard: Mutex<_>| shard.into_inner().unwrap_or_else(PoisonError::into_inner);
        let shards: Vec<Sums<S, N>> = shards.into_iter().map(open).collect();
        let bytes = shards.iter().map(|shard| shard.entries.len() * shard.entry_size()).sum();
        // The allocator may keep what the shards give back.
        let _copy = meter.lease(bytes)?;
        let mut entries = pages::reserved(shards.iter().map(|shard| shard.entries.len()).sum())?;
        for shard in shards {
            meter.tick(shard.entries.len() / 8)?;
            entries.extend(shard.entries);
        }
        lease.resize(bytes)?;
        Ok(Table { entries, lease })
    }
}
