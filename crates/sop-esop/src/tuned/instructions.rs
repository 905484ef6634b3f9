//! The few steps that differ from one processor to another, in their portable form.
//!
//! All else is ordinary code that is compiled once for each instruction set. No version fuses or
//! reorders floating-point operations, so all give the same bits.

use sop_core::support::collections::bits;

use super::packed::Assignment;

/// An instruction set, from the least demanding up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Instructions {
    Portable,
    #[cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]
    Avx2,
    Avx512,
}

/// Work that is compiled once for each instruction set.
pub(super) trait WithIsa {
    type Output;

    fn call<I: Isa>(self, isa: I) -> Self::Output;
}

impl Instructions {
    /// Does it with the best set, up to this one, that the processor has.
    pub(super) fn run<W: WithIsa>(self, work: W) -> W::Output {
        #[cfg(target_arch = "x86_64")]
        {
            use super::x86::{Avx2, Avx512};
            if let Some(isa) = Avx512::detect().filter(|_| self >= Self::Avx512) {
                return work.call(isa);
            } else if let Some(isa) = Avx2::detect().filter(|_| self >= Self::Avx2) {
                return work.call(isa);
            }
        }
        work.call(Portable)
    }
}

/// Rows past the end of its result that [`Isa::filter`] may overwrite.
pub(super) const SLACK: usize = 8;

/// Proof that the processor has an instruction set.
pub(super) trait Isa: Copy + Send + Sync {
    /// Runs `task`, compiled for this instruction set as far as it is inlined.
    #[inline(always)]
    fn run<T>(self, task: impl FnOnce() -> T) -> T {
        task()
    }

    /// The bits of `word`, all of which are in `mask`, with the gaps of `mask` closed. `ranks` has
    /// the number of lower bits of `mask` for each of its bits.
    #[inline(always)]
    fn extract(self, word: u64, _mask: u64, ranks: &[u8; 64]) -> u64 {
        bits(word).fold(0, |packed, bit| packed | 1 << ranks[bit])
    }

    /// Copies the rows that stay possible, without their true literals. Gives their number and the
    /// union of their literals.
    #[inline(always)]
    fn filter(self, rows: &[u64], assignment: Assignment, kept: &mut [u64]) -> (usize, u64) {
        let mut count = 0;
        for &row in rows {
            kept[count] = row & !assignment.made_true;
            count += usize::from(row & assignment.made_false == 0);
        }
        (count, kept[..count].iter().fold(0, |union, row| union | row))
    }

    /// Adds `weight` to the sum of each word that is all ones, and gives a bit for each other word.
    #[inline(always)]
    fn add_where_full(self, words: &[u64; 8], weight: f64, sums: &mut [f64; 8]) -> u8 {
        let mut others = 0;
        for (lane, (sum, &word)) in sums.iter_mut().zip(words).enumerate() {
            *sum += f64::from_bits(weight.to_bits() * u64::from(word == u64::MAX));
            others |= u8::from(word != u64::MAX) << lane;
        }
        others
    }

    /// For each bit, the sum of `WEIGHTS[length - shortest]` over the rows that have it, which
    /// saturates. Longer rows count for nothing.
    #[inline(always)]
    fn tally(self, rows: &[u64], shortest: u32) -> [u16; 64] {
        let mut scores = [0_u16; 64];
        for &row in rows {
            if let Some(&weight) = WEIGHTS.get((row.count_ones() - shortest) as usize) {
                bits(row).for_each(|bit| scores[bit] = scores[bit].saturating_add(weight));
            }
        }
        scores
    }
}

/// What a literal scores in the shortest products, in those one longer, and so on.
pub(super) const WEIGHTS: [u16; 3] = [32, 4, 1];

#[derive(Clone, Copy)]
pub(super) struct Portable;

impl Isa for Portable {}
