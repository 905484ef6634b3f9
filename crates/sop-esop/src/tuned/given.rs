//! The probability of one side of a formula on words, given each value of each variable.

use std::ops::{Add, Mul, Range};

use sop_core::support::{collections::bits, double::DoubleFloat};

use super::table::{Line, MOST_VARIABLES};

/// `f64`, or double length where that leaves a difference too few digits.
pub(crate) trait Number:
    Copy + Send + Sync + Add<Output = Self> + Mul<Output = Self> + Into<DoubleFloat>
{
    const ZERO: Self;
    const ONE: Self;
    fn of(number: DoubleFloat) -> Self;
    /// A bound on the relative error after so many roundings.
    fn error(roundings: u32) -> f64;
    /// This times 0 or 1.
    fn masked(self, mask: f64) -> Self;
    fn remainder(self) -> Self;
}

impl Number for f64 {
    const ZERO: Self = 0.0;
    const ONE: Self = 1.0;

    fn of(number: DoubleFloat) -> Self {
        number.rounded()
    }

    fn error(roundings: u32) -> f64 {
        f64::from(roundings) * f64::EPSILON / 2.0
    }

    #[inline(always)]
    fn masked(self, mask: f64) -> Self {
        self * mask
    }

    #[inline(always)]
    fn remainder(self) -> Self {
        (1.0 - self).max(0.0)
    }
}

impl Number for DoubleFloat {
    const ZERO: Self = Self::ZERO;
    const ONE: Self = Self::ONE;

    fn of(number: DoubleFloat) -> Self {
        number
    }

    fn error(_: u32) -> f64 {
        Self::ERROR
    }

    #[inline(always)]
    fn masked(self, mask: f64) -> Self {
        self.scaled(mask)
    }

    #[inline(always)]
    fn remainder(self) -> Self {
        Self::remainder(self)
    }
}

/// The roundings behind a table's numbers: of its 16 weights, two sums of 32 words, and the sums of `spread`.
pub(super) const TABLE_ROUNDINGS: u32 = 192;
/// So many of a table's variables choose a bit of a byte, a byte of a word, a word of a group, and a group.
const RANKS: [Range<usize>; 4] = [0..3, 3..6, 6..11, 11..16];
const WORDS_IN_GROUP: usize = 32;

/// The bits of each byte, as numbers.
static MASKS: [[f64; 8]; 256] = {
    let (mut masks, mut pair) = ([[0.0; 8]; 256], 0);
    while pair < 256 * 8 {
        masks[pair / 8][pair % 8] = ((pair / 8) >> (pair % 8) & 1) as f64;
        pair += 1;
    }
    masks
};

#[derive(Clone)]
pub(super) struct Given<N> {
    pub(super) total: N,
    /// By a value of a variable's first literal, and by its bit.
    pub(super) given: [[N; 64]; 2],
}

impl<N: Number> Given<N> {
    #[inline(always)]
    pub(super) fn constant(total: N) -> Self {
        Self { total, given: [[total; 64]; 2] }
    }

    #[inline(always)]
    fn combine(&mut self, other: &Self, operation: impl Fn(N, N) -> N) {
        self.total = operation(self.total, other.total);
        for (own, &other) in
            self.given.as_flattened_mut().iter_mut().zip(other.given.as_flattened())
        {
            *own = operation(*own, other);
        }
    }

    /// From here on it holds only where a variable has `value`, and `other` elsewhere. Neither has the variable.
    #[inline(always)]
    pub(super) fn branch(&mut self, bit: usize, value: bool, weights: [N; 2], other: &Self) {
        let (own, opposite) = (usize::from(value), usize::from(!value));
        let totals = (self.total, other.total);
        self.combine(other, |a, b| weights[own] * a + weights[opposite] * b);
        (self.given[own][bit], self.given[opposite][bit]) = totals;
    }

    /// Takes in an independent part of the sum.
    #[inline(always)]
    pub(super) fn or(&mut self, other: &Self, side: bool) {
        match side {
            true => self.combine(other, |a, b| a + a.remainder() * b),
            false => self.combine(other, |a, b| a * b),
        }
    }

    /// That of a truth table over the bits of `variables`. `weights` has each bit's by value.
    #[inline(always)]
    pub(super) fn of_table(
        lines: &[Line],
        variables: u64,
        weights: &[[N; 2]; 64],
        side: bool,
    ) -> Self {
        // A variable that is not there is certainly false.
        let mut by_rank = [[N::ONE, N::ZERO]; MOST_VARIABLES as usize];
        by_rank.iter_mut().zip(bits(variables)).for_each(|(own, bit)| *own = weights[bit]);
        let mut choices = [Choice::EMPTY; 4];
        for (choice, ranks) in choices.iter_mut().zip(RANKS) {
            choice.weigh(&by_rank[ranks]);
        }
        let word_count = 1 << variables.count_ones().saturating_sub(RANKS[2].start as u32);
        add_up(lines, word_count, side, &mut choices);
        let mut total = N::ZERO;
        for (choice, ranks) in choices.iter_mut().zip(RANKS) {
            total = choice.spread(&mut by_rank[ranks]);
        }
        let mut found = Self::constant(total);
        for (bit, [when_false, when_true]) in bits(variables).zip(by_rank) {
            (found.given[0][bit], found.given[1][bit]) = (when_false, when_true);
        }
        found
    }
}

/// A few variables of a table, taken together.
#[derive(Clone, Copy)]
struct Choice<N> {
    /// From position 2^k on, the probability of each assignment of the first k.
    products: [N; 64],
    /// The table's probability given each assignment of all.
    sums: [N; 32],
}

impl<N: Number> Choice<N> {
    const EMPTY: Self = Self { products: [N::ONE; 64], sums: [N::ZERO; 32] };

    #[inline(always)]
    fn weigh(&mut self, weights: &[[N; 2]]) {
        for (rank, &[when_false, when_true]) in weights.iter().enumerate() {
            let (before, after) = self.products.split_at_mut(2 << rank);
            let (lower, upper) = after.split_at_mut(1 << rank);
            for ((&product, lower), upper) in before[1 << rank..].iter().zip(lower).zip(upper) {
                (*lower, *upper) = (product * when_false, product * when_true);
            }
        }
    }

    /// Sums the variables out, the last first, and gives the total. Each one's weights are replaced by the totals
    /// given its values.
    #[inline(always)]
    fn spread(&mut self, weights: &mut [[N; 2]]) -> N {
        for (rank, own) in weights.iter_mut().enumerate().rev() {
            let (lower, upper) = self.sums.split_at_mut(1 << rank);
            let [when_false, when_true] = std::mem::replace(own, [N::ZERO; 2]);
            for ((lower, &upper), &product) in
                lower.iter_mut().zip(&*upper).zip(&self.products[1 << rank..])
            {
                *own = [own[0] + product * *lower, own[1] + product * upper];
                *lower = when_false * *lower + when_true * upper;
            }
        }
        self.sums[0]
    }
}

/// For each pattern of a byte, the weight of its bits.
#[inline(always)]
fn pattern_weights<N: Number>(of_bits: &[N]) -> [N; 256] {
    let mut weights = [N::ZERO; 256];
    for (bit, &weight) in of_bits.iter().enumerate() {
        let (without, with) = weights.split_at_mut(1 << bit);
        for (with, &without) in with.iter_mut().zip(&*without) {
            *with = without + weight;
        }
    }
    weights
}

/// Fills in the sums of each choice, over the rows in which the table has the value `side`.
#[inline(always)]
fn add_up<N: Number>(
    lines: &[Line],
    word_count: u32,
    side: bool,
    [bit, byte, word, group]: &mut [Choice<N>; 4],
) {
    let of_pattern = pattern_weights(&bit.products[8..16]);
    let flip = if side { 0 } else { u64::MAX };
    for (number, lines) in lines.as_chunks::<{ WORDS_IN_GROUP / 8 }>().0.iter().enumerate() {
        let rows = |position: usize| lines[position / 8 % lines.len()].0[position % 8] ^ flip;
        let mut open = 0;
        for position in 0..WORDS_IN_GROUP {
            open |= u64::from(rows(position) != 0) << position;
        }
        // A table of few variables has more words than it needs.
        open &=
            !u64::MAX.unbounded_shl(word_count.saturating_sub((number * WORDS_IN_GROUP) as u32));

        let of_group = group.products[WORDS_IN_GROUP + number];
        let (mut by_bit, mut by_byte, mut whole) = ([N::ZERO; 8], [N::ZERO; 8], N::ZERO);
        for position in bits(open) {
            let of_word = word.products[WORDS_IN_GROUP + position];
            let (mut in_word, mut sum) = ([N::ZERO; 8], N::ZERO);
            for (place, pattern) in rows(position).to_le_bytes().into_iter().enumerate() {
                let (of_byte, masks) = (byte.products[8 + place], &MASKS[usize::from(pattern)]);
                for lane in 0..8 {
                    in_word[lane] = in_word[lane] + of_byte.masked(masks[lane]);
                }
                by_byte[place] = by_byte[place] + of_word * of_pattern[usize::from(pattern)];
            }
            for lane in 0..8 {
                by_bit[lane] = by_bit[lane] + of_word * in_word[lane];
                sum = sum + bit.products[8 + lane] * in_word[lane];
            }
            word.sums[position] = word.sums[position] + of_group * sum;
            whole = whole + of_word * sum;
        }
        group.sums[number] = whole;
        for lane in 0..8 {
            bit.sums[lane] = bit.sums[lane] + of_group * by_bit[lane];
            byte.sums[lane] = byte.sums[lane] + of_group * by_byte[lane];
        }
    }
}
