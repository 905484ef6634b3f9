//! One bit for each of many trials.

use std::{
    array,
    ops::{BitAnd, BitOr, BitXor, Not},
};

pub(super) const WORDS: usize = 8;

/// For each of [`Lanes::COUNT`] trials, whether something holds in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(align(64))]
pub struct Lanes(pub(super) [u64; WORDS]);

impl Lanes {
    /// The number of trials.
    pub const COUNT: usize = 64 * WORDS;
    /// It holds in none.
    pub const NONE: Self = Self([0; WORDS]);
    /// It holds in all.
    pub const ALL: Self = Self([u64::MAX; WORDS]);

    /// Whether it holds in none.
    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.0.iter().fold(0, |any, word| any | word) == 0
    }

    /// In how many it holds.
    #[inline(always)]
    pub fn count(self) -> u32 {
        self.0.iter().map(|word| word.count_ones()).sum()
    }

    /// Whether it holds in one trial.
    #[inline(always)]
    pub fn get(&self, lane: usize) -> bool {
        self.0[lane / 64] >> (lane % 64) & 1 == 1
    }

    /// Says whether it holds in one trial.
    #[inline(always)]
    pub fn set(&mut self, lane: usize, holds: bool) {
        let word = &mut self.0[lane / 64];
        *word = *word & !(1 << (lane % 64)) | u64::from(holds) << (lane % 64);
    }

    /// Its negation if `condition` holds, and else itself.
    #[inline(always)]
    #[must_use]
    pub fn negated_if(self, condition: bool) -> Self {
        self ^ Self([u64::from(condition).wrapping_neg(); WORDS])
    }
}

macro_rules! word_by_word {
    ($operation:ident, $method:ident) => {
        impl $operation for Lanes {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(array::from_fn(|word| self.0[word].$method(other.0[word])))
            }
        }
    };
}

word_by_word!(BitAnd, bitand);
word_by_word!(BitOr, bitor);
word_by_word!(BitXor, bitxor);

impl Not for Lanes {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        self ^ Self::ALL
    }
}
