//! How the nodes on the frontier are joined, packed so that equal partitions have equal bits.
//!
//! Each node has a slot. The lowest slot of a block leads it, and the others hold the leader's number.
//! A leader holds its own, or a mark if its block has a terminal. A free slot is a block by itself.
//! No operation branches on a state, since the processor could not foresee it.

use std::{hash::Hash, hint::select_unpredictable};

pub(super) trait State: Copy + Eq + Hash + Send + Sync {
    const SLOTS: usize;
    /// What a failed node holds, and the leader of a block with a terminal.
    const FAILED: u32;
    const MARKED: u32 = Self::FAILED + 1;
    /// No states, since slot 0 cannot follow another: an empty cell, and the two ends.
    const NONE: Self;
    const FAILS: Self;
    const WORKS: Self;

    fn get(self, slot: u32) -> u32;
    fn set(self, slot: u32, value: u32) -> Self;
    fn replace(self, old: u32, new: u32) -> Self;
    /// The lowest slot that holds a value, or else `fallback`.
    fn find(self, value: u32, fallback: u32) -> u32;
    fn has_one_terminal_block(self) -> bool;
    /// Its high bits are well mixed.
    fn print(self) -> u64;

    fn empty() -> Self {
        (0..Self::SLOTS as u32).fold(Self::NONE, |state, slot| state.set(slot, slot))
    }

    #[inline(always)]
    fn with_failed(self, slot: u32) -> Self {
        self.set(slot, Self::FAILED)
    }

    /// The state in which the block of a slot has a terminal.
    #[inline(always)]
    fn with_terminal(self, slot: u32) -> Self {
        self.set(self.get(slot).min(slot), Self::MARKED)
    }

    /// The state with the blocks of two slots made one, unless either node has failed.
    #[inline(always)]
    fn joined(self, a: u32, b: u32) -> Self {
        let (own, other) = (self.get(a), self.get(b));
        let (first, second) = (own.min(a), other.min(b));
        let (low, high) = (first.min(second), first.max(second));
        let is_marked = (self.get(low) == Self::MARKED) | (self.get(high) == Self::MARKED);
        let joined = self
            .replace(high, low)
            .set(high, low)
            .set(low, select_unpredictable(is_marked, Self::MARKED, low));
        select_unpredictable((own == Self::FAILED) | (other == Self::FAILED), self, joined)
    }

    /// The state with a slot freed, and whether that cuts a terminal off for good.
    #[inline(always)]
    fn without(self, slot: u32) -> (Self, bool) {
        let (is_marked, others) = (self.get(slot) == Self::MARKED, self.with_failed(slot));
        let heir = others.find(slot, slot);
        let freed = others
            .replace(slot, heir)
            .set(heir, select_unpredictable(is_marked, Self::MARKED, heir));
        (freed.set(slot, slot), is_marked & (heir == slot))
    }
}

/// A state in one integer, where each operation works on all slots at once.
macro_rules! packed {
    ($word:ty, $bits:literal, $slots:literal) => {
        impl State for $word {
            const SLOTS: usize = $slots;
            const FAILED: u32 = (1 << $bits) - 2;
            const NONE: Self = 1;
            const FAILS: Self = 2;
            const WORKS: Self = 3;

            #[inline(always)]
            fn get(self, slot: u32) -> u32 {
                (self >> ($bits * slot)) as u32 & ((1 << $bits) - 1)
            }

            #[inline(always)]
            fn set(self, slot: u32, value: u32) -> Self {
                self ^ Self::from(self.get(slot) ^ value) << ($bits * slot)
            }

            #[inline(always)]
            fn replace(self, old: u32, new: u32) -> Self {
                self ^ self.holders(old) * Self::from(old ^ new)
            }

            #[inline(always)]
            fn find(self, value: u32, fallback: u32) -> u32 {
                let holders = self.holders(value);
                select_unpredictable(
                    holders == 0,
                    fallback,
                    (holders.trailing_zeros() / $bits) as u32,
                )
            }

            #[inline(always)]
            fn has_one_terminal_block(self) -> bool {
                let holders = self.holders(Self::MARKED);
                holders & holders.wrapping_sub(1) == 0
            }

            #[inline(always)]
            fn print(self) -> u64 {
                let [low, high] = [u128::from(self) as u64, (u128::from(self) >> 64) as u64];
                let mixed = (low ^ high.wrapping_mul(0xD6E8_FEB8_6659_FD93))
                    .wrapping_mul(0x9E37_79B9_7F4A_7C15);
                mixed ^ mixed >> 32
            }
        }

        impl Lanes for $word {
            #[inline(always)]
            fn holders(self, value: u32) -> Self {
                const LOWEST: $word = ((1 << ($bits * $slots)) - 1) / ((1 << $bits) - 1);
                const HIGHEST: $word = LOWEST << ($bits - 1);
                let differences = self ^ LOWEST * Self::from(value);
                let others = (differences & !HIGHEST) + (HIGHEST - LOWEST) | differences;
                (!others & HIGHEST) >> ($bits - 1)
            }
        }
    };
}

trait Lanes {
    /// The lowest bit of each slot that holds a value.
    fn holders(self, value: u32) -> Self;
}

packed!(u64, 4, 14);
packed!(u128, 5, 25);

/// For frontiers that only a search with dropped states gets through.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Wide([u8; 128]);

impl State for Wide {
    const SLOTS: usize = 128;
    const FAILED: u32 = 254;
    const NONE: Self = Self([1; 128]);
    const FAILS: Self = Self([2; 128]);
    const WORKS: Self = Self([3; 128]);

    fn get(self, slot: u32) -> u32 {
        self.0[slot as usize].into()
    }

    fn set(mut self, slot: u32, value: u32) -> Self {
        self.0[slot as usize] = value as u8;
        self
    }

    fn replace(self, old: u32, new: u32) -> Self {
        Self(self.0.map(|value| if u32::from(value) == old { new as u8 } else { value }))
    }

    fn find(self, value: u32, fallback: u32) -> u32 {
        self.0.iter().position(|&own| u32::from(own) == value).map_or(fallback, |slot| slot as u32)
    }

    fn has_one_terminal_block(self) -> bool {
        self.0.iter().filter(|&&own| u32::from(own) == Self::MARKED).count() <= 1
    }

    fn print(self) -> u64 {
        self.0
            .as_chunks()
            .0
            .iter()
            .fold(0_u64, |print, &word| (print ^ u64::from_le_bytes(word)).print())
    }
}

/// Runs `$body` with `$state` standing for the smallest type that has so many slots.
macro_rules! with_state {
    ($width:expr, $state:ident => $body:expr) => {
        if $width <= <u64 as State>::SLOTS {
            type $state = u64;
            $body
        } else if $width <= <u128 as State>::SLOTS {
            type $state = u128;
            $body
        } else {
            type $state = super::state::Wide;
            $body
        }
    };
}
pub(super) use with_state;
