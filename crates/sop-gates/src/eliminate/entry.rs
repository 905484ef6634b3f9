//! The kinds of number that large tables hold.

use std::array;

use sop_core::support::double::DoubleFloat;

/// No operation depends on the instruction set for its result.
pub(super) trait Entry: Copy + Send + Sync {
    const ZERO: Self;
    /// Adding up more blocks of terms than this one after the other would round too often.
    const MOST_BLOCKS: usize;

    /// All clear if it is 0.
    fn bits(self) -> u64;
    fn plus(self, other: Self) -> Self;
    /// `is_fused` says whether `mul_add` is one instruction.
    fn plus_product(self, a: Self, b: Self, is_fused: bool) -> Self;
}

/// A probability under each of some lists of inputs.
impl<const LISTS: usize> Entry for [f64; LISTS] {
    const ZERO: Self = [0.0; LISTS];
    const MOST_BLOCKS: usize = 1 << 8;

    #[inline(always)]
    fn bits(self) -> u64 {
        self.iter().fold(0, |bits, own| bits | own.to_bits())
    }

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        array::from_fn(|list| self[list] + other[list])
    }

    #[inline(always)]
    fn plus_product(mut self, a: Self, b: Self, _: bool) -> Self {
        for list in 0..LISTS {
            self[list] += a[list] * b[list];
        }
        self
    }
}

impl Entry for DoubleFloat {
    const ZERO: Self = Self::ZERO;
    const MOST_BLOCKS: usize = 1 << 13;

    #[inline(always)]
    fn bits(self) -> u64 {
        u64::from(!self.is_zero())
    }

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        self + other
    }

    #[inline(always)]
    fn plus_product(self, a: Self, b: Self, is_fused: bool) -> Self {
        Self::plus_product(self, a, b, is_fused)
    }
}
