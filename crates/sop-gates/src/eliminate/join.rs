//! Joining two tables: their product, summed over the indices that no other table has.
//!
//! For a conjunction, a table that holds only arguments is indexed by the conjunction of its own. One
//! that holds the gate is indexed by that of the arguments still outside. Joins only add and multiply
//! entries, so nothing cancels.

use sop_core::{
    Meter, Stop,
    support::{pages, vectors::Vectors},
};

use super::{
    entry::Entry,
    factors::{Index, is_conjunction},
};

/// The entries that are computed side by side, at most, and the terms that are packed at a time.
const MOST_LANES: usize = 64;
const BLOCK: usize = 32;
/// The lanes whose sums are kept in registers at a time. With fewer than the first, packing does not pay.
const NARROW: usize = 8;
const WIDE: usize = 16;
/// With up to so many rows, it pays to look for a term that is 0 in all of them before packing it.
const FEW_ROWS: usize = 4;
/// One unit of work is so many terms one at a time, or so many products in lanes. There, packing and
/// storing cost as much as a few more rows and terms.
const TERMS_PER_WORK: usize = 16;
const PRODUCTS_PER_WORK: usize = 128;
const OVERHEAD: usize = 4;
/// A list of terms is held twice while it is extended.
const BYTES_PER_TERM: usize = 2 * size_of::<Offsets>();

/// One index of a table. The first is the lowest bit of an entry's position.
#[derive(Clone, Copy, Debug)]
pub(super) struct Axis {
    pub(super) index: Index,
    /// The factors within that have it.
    pub(super) count: u32,
    pub(super) holds_gate: bool,
}

/// What a position, or one bit of it, amounts to in each of the two tables.
type Offsets = [usize; 2];

pub(super) struct Join {
    pub(super) axes: Vec<Axis>,
    /// The bits of the result, from the lowest: a few that only the first table has, those that only
    /// the second has, other plain ones, and last the conjunctions that both have.
    lanes: Vec<Offsets>,
    rows: Vec<Offsets>,
    outer: Vec<Offsets>,
    /// With which of the two tables holds the gate.
    convolved: Vec<(Offsets, [bool; 2])>,
    summed: Vec<Offsets>,
}

fn plus(a: Offsets, b: Offsets) -> Offsets {
    [a[0] + b[0], a[1] + b[1]]
}

/// The offsets for every setting of some bits, counting upward.
fn settings(bits: &[Offsets]) -> impl Iterator<Item = Offsets> {
    let mut offsets = [0, 0];
    (0..1_usize << bits.len()).map(move |setting| {
        // Counting up sets one bit, and clears those below it.
        let changed = if setting == 0 { 0 } else { setting.trailing_zeros() as usize + 1 };
        for (position, bit) in bits[..changed].iter().enumerate() {
            offsets = if setting >> position & 1 == 1 {
                plus(offsets, *bit)
            } else {
                [offsets[0] - bit[0], offsets[1] - bit[1]]
            };
        }
        offsets
    })
}

impl Join {
    /// It is quickest if the first table is the larger.
    pub(super) fn new(first: &[Axis], second: &[Axis], totals: &[u32]) -> Self {
        let [mut lanes, mut rows, mut outer, mut conjunctions]: [Vec<(Axis, Offsets)>; 4] =
            Default::default();
        let mut convolved = Vec::new();
        let mut summed = Vec::new();
        for (position, &axis) in first.iter().enumerate() {
            let Some(other_position) = second.iter().position(|other| other.index == axis.index)
            else {
                let has_room = 1 << lanes.len() < MOST_LANES;
                let group = if has_room { &mut lanes } else { &mut outer };
                group.push((axis, [1 << position, 0]));
                continue;
            };
            let other = second[other_position];
            let offsets = [1 << position, 1 << other_position];
            let joined = Axis {
                count: axis.count + other.count,
                holds_gate: axis.holds_gate || other.holds_gate,
                ..axis
            };
            if joined.count == totals[axis.index as usize] {
                summed.push(offsets);
            } else if is_conjunction(axis.index) {
                convolved.push((offsets, [axis.holds_gate, other.holds_gate]));
                conjunctions.push((joined, offsets));
            } else {
                outer.push((joined, offsets));
            }
        }
        for (position, &axis) in second.iter().enumerate() {
            if first.iter().all(|other| other.index != axis.index) {
                rows.push((axis, [0, 1 << position]));
            }
        }
        let in_order = [&lanes, &rows, &outer, &conjunctions].into_iter().flatten();
        let axes = in_order.map(|&(axis, _)| axis).collect();
        let [lanes, rows, outer] =
            [lanes, rows, outer].map(|group| group.iter().map(|&(_, offsets)| offsets).collect());
        Self { axes, lanes, rows, outer, convolved, summed }
    }

    /// The most products that one entry is the sum of.
    pub(super) fn most_terms(&self) -> usize {
        3_usize.saturating_pow(self.convolved.len() as u32).saturating_mul(1 << self.summed.len())
    }

    /// The pairs of entries whose products are added, for one setting of the convolved bits.
    fn terms(&self, setting: usize) -> Vec<Offsets> {
        let mut terms: Vec<Offsets> = settings(&self.summed).collect();
        for (position, &([a, b], holds_gate)) in self.convolved.iter().enumerate() {
            // A conjunction of arguments holds if both parts do. With the gate on one side, the result's bit is
            // the conjunction of those still outside, and the other side's adds to it.
            let ways: &[Offsets] = match (setting >> position & 1 == 1, holds_gate) {
                (true, [false, false]) => &[[a, b]],
                (false, [false, false]) => &[[0, 0], [a, 0], [0, b]],
                (true, _) => &[[0, 0], [a, b]],
                (false, [true, _]) => &[[0, 0], [0, b]],
                (false, _) => &[[0, 0], [a, 0]],
            };
            terms = ways
                .iter()
                .flat_map(|&way| terms.iter().map(move |&term| plus(way, term)))
                .collect();
        }
        terms
    }

    /// The result in any arithmetic. `entry` is given a start in each table, and the terms from there.
    pub(super) fn run<W>(
        &self,
        mut entry: impl FnMut(Offsets, &[Offsets], &mut Meter) -> Result<W, Stop>,
        meter: &mut Meter,
    ) -> Result<Vec<W>, Stop> {
        let _lease = meter.lease(self.most_terms().saturating_mul(BYTES_PER_TERM))?;
        let bits = [&self.lanes[..], &self.rows, &self.outer].concat();
        let mut entries = Vec::new();
        entries.try_reserve_exact(1 << self.axes.len()).map_err(|_| Stop::Memory)?;
        for terms in (0..1 << self.convolved.len()).map(|setting| self.terms(setting)) {
            for start in settings(&bits) {
                entries.push(entry(start, &terms, meter)?);
            }
        }
        Ok(entries)
    }

    /// The result for large tables, and how many roundings an entry may have had.
    pub(super) fn run_plain<E: Entry>(
        &self,
        tables: [&[E]; 2],
        meter: &mut Meter,
    ) -> Result<(Vec<E>, usize), Stop> {
        let blocks = self.most_terms().div_ceil(BLOCK);
        let within_block = self.most_terms().min(BLOCK);
        let lane_count = 1 << self.lanes.len();
        if lane_count < NARROW || blocks > E::MOST_BLOCKS {
            let vectors = Vectors::widest();
            let entry = |[a, b]: Offsets, terms: &[Offsets], meter: &mut Meter| {
                meter.tick(words::<E>() * (1 + terms.len() / TERMS_PER_WORK))?;
                Ok(by_halves([&tables[0][a..], &tables[1][b..]], terms, vectors))
            };
            let halvings = blocks.ilog2() as usize + usize::from(blocks > 1);
            return Ok((self.run(entry, meter)?, within_block + halvings));
        }
        let entries = match lane_count == NARROW || words::<E>() > 1 {
            true => self.run_in_lanes::<E, NARROW>(tables, meter)?,
            false => self.run_in_lanes::<E, WIDE>(tables, meter)?,
        };
        Ok((entries, within_block + blocks - 1))
    }

    /// As a product of matrices is computed: a block of the first table is packed, and then serves every
    /// row. `N` lanes are summed at a time.
    fn run_in_lanes<E: Entry, const N: usize>(
        &self,
        tables: [&[E]; 2],
        meter: &mut Meter,
    ) -> Result<Vec<E>, Stop> {
        let _lease = meter
            .lease(BYTES_PER_TERM * self.most_terms() + (size_of::<usize>() << self.rows.len()))?;
        let lanes: Vec<usize> = settings(&self.lanes).map(|offsets| offsets[0]).collect();
        let rows: Vec<usize> = settings(&self.rows).map(|offsets| offsets[1]).collect();
        let mut block = Block::<E, N>::new(lanes.len(), self.most_terms().min(BLOCK));
        let (mut entries, vectors) = (pages::reserved(1 << self.axes.len())?, Vectors::widest());
        for terms in (0..1 << self.convolved.len()).map(|setting| self.terms(setting)) {
            for start in settings(&self.outer) {
                let done = entries.len();
                entries.resize(done + lanes.len() * rows.len(), E::ZERO);
                for terms in terms.chunks(BLOCK) {
                    let products = lanes.len() * (terms.len() + OVERHEAD) * (rows.len() + OVERHEAD);
                    meter.tick(1 + words::<E>() * products / PRODUCTS_PER_WORK)?;
                    vectors.run(
                        #[inline(always)]
                        |is_fused| {
                            let terms = terms.iter().map(|&term| plus(start, term));
                            block.pack(terms, tables, &lanes, &rows);
                            block.add_to(&mut entries[done..], tables[1], &rows, is_fused);
                        },
                    );
                }
            }
        }
        Ok(entries)
    }
}

/// The size of an entry in numbers of `f64`, which its work follows.
const fn words<E>() -> usize {
    size_of::<E>() / size_of::<f64>()
}

/// Some terms of a sum, with their entries of the first table side by side. Many entries are 0, and a term
/// that has no other is left out.
struct Block<E, const N: usize> {
    len: usize,
    /// For each term, so many chunks of lanes.
    chunks: Vec<[E; N]>,
    chunks_per_term: usize,
    /// Where each term is in the second table.
    offsets: [usize; BLOCK],
    /// For one row: the second table's entries that are not 0, each with its term's first chunk.
    scales: [(E, usize); BLOCK + 1],
}

impl<E: Entry, const N: usize> Block<E, N> {
    fn new(lane_count: usize, term_count: usize) -> Self {
        let chunks_per_term = lane_count / N;
        Self {
            len: 0,
            chunks: vec![[E::ZERO; N]; chunks_per_term * term_count],
            chunks_per_term,
            offsets: [0; BLOCK],
            scales: [(E::ZERO, 0); BLOCK + 1],
        }
    }

    #[inline(always)]
    fn pack(
        &mut self,
        terms: impl Iterator<Item = Offsets>,
        [first, second]: [&[E]; 2],
        lanes: &[usize],
        rows: &[usize],
    ) {
        let mut len = 0;
        for [a, b] in terms {
            if rows.len() <= FEW_ROWS && rows.iter().all(|row| second[b + row].bits() == 0) {
                continue;
            }
            let source = &first[a..];
            let packed = self.chunks[len * self.chunks_per_term..].as_flattened_mut();
            let mut any_bits = 0;
            for (lane, &offset) in packed.iter_mut().zip(lanes) {
                *lane = source[offset];
                any_bits |= lane.bits();
            }
            self.offsets[len] = b;
            len += usize::from(any_bits != 0);
        }
        self.len = len;
    }

    /// Adds the terms for each row of the second table.
    #[inline(always)]
    fn add_to(&mut self, results: &mut [E], second: &[E], rows: &[usize], is_fused: bool) {
        if self.len == 0 {
            return;
        }
        let results = results.as_chunks_mut::<N>().0.chunks_exact_mut(self.chunks_per_term);
        for (result, &row) in results.zip(rows) {
            let mut used = 0;
            for (term, &offset) in self.offsets[..self.len].iter().enumerate() {
                self.scales[used] = (second[row + offset], term * self.chunks_per_term);
                used += usize::from(second[row + offset].bits() != 0);
            }
            for (chunk, result) in result.iter_mut().enumerate().take_while(|_| used > 0) {
                let mut sums = [E::ZERO; N];
                for &(scale, first_chunk) in &self.scales[..used] {
                    let source = &self.chunks[first_chunk + chunk];
                    for lane in 0..N {
                        sums[lane] = sums[lane].plus_product(scale, source[lane], is_fused);
                    }
                }
                for lane in 0..N {
                    result[lane] = result[lane].plus(sums[lane]);
                }
            }
        }
    }
}

/// Adding halves keeps the roundings of a long sum few.
fn by_halves<E: Entry>(tables: [&[E]; 2], terms: &[Offsets], vectors: Vectors) -> E {
    if terms.len() > BLOCK {
        let (first, second) = terms.split_at(terms.len() / 2);
        return by_halves(tables, first, vectors).plus(by_halves(tables, second, vectors));
    }
    vectors.run(
        #[inline(always)]
        |is_fused| {
            let mut sum = E::ZERO;
            for &[a, b] in terms {
                let (a, b) = (tables[0][a], tables[1][b]);
                // Most products are 0, which is worth a test where they are dear.
                if words::<E>() == 1 || (a.bits() != 0) & (b.bits() != 0) {
                    sum = sum.plus_product(a, b, is_fused);
                }
            }
            E::ZERO.plus(sum)
        },
    )
}
