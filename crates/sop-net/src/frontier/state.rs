//! How the nodes on the frontier are joined, packed so that equal partitions have equal bits.
//!
//! Each node has a slot. The lowest slot of a block leads it, and the others hold the leader's number.
//! A leader holds its own, or a mark if its block has a terminal. A free slot is a block by itself.

use std::hash::Hash;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Next<S> {
    Works,
    Fails,
    State(S),
}

pub(super) trait State: Copy + Eq + Hash {
    const SLOTS: usize;
    /// What a failed node holds, and the leader of a block with a terminal.
    const FAILED: u8;
    const MARKED: u8 = Self::FAILED + 1;
    /// No state: slot 0 cannot follow slot 1.
    const NONE: Self;

    fn get(self, slot: u8) -> u8;
    fn set(self, slot: u8, value: u8) -> Self;
    fn replace(self, old: u8, new: u8) -> Self;
    /// The lowest slot that holds a value, and whether another does too.
    fn find(self, value: u8) -> Option<(u8, bool)>;
    /// Its high bits are well mixed.
    fn print(self) -> u64;

    fn empty() -> Self {
        (0..Self::SLOTS as u8).fold(Self::NONE, |state, slot| state.set(slot, slot))
    }

    #[inline(always)]
    fn with_failed(self, slot: u8) -> Self {
        self.set(slot, Self::FAILED)
    }

    #[inline(always)]
    fn with_terminal(self, slot: u8) -> Self {
        self.set(slot, Self::MARKED)
    }

    #[inline(always)]
    fn has_one_terminal_block(self) -> bool {
        matches!(self.find(Self::MARKED), Some((_, false)))
    }

    /// The state with two blocks made one, and whether both had a terminal; `None` if a link between
    /// these slots changes nothing.
    #[inline(always)]
    fn joined(self, a: u8, b: u8) -> Option<(Self, bool)> {
        let (own, other) = (self.get(a), self.get(b));
        let leaders = [own.min(a), other.min(b)];
        if leaders[0] == leaders[1] || own == Self::FAILED || other == Self::FAILED {
            return None;
        }
        let (low, high) = (leaders[0].min(leaders[1]), leaders[0].max(leaders[1]));
        let [is_low_marked, is_high_marked] =
            [low, high].map(|leader| self.get(leader) == Self::MARKED);
        let head = if is_low_marked || is_high_marked { Self::MARKED } else { low };
        Some((
            self.replace(high, low).set(high, low).set(low, head),
            is_low_marked && is_high_marked,
        ))
    }

    /// The state with a slot freed; `None` if that cuts a terminal off for good.
    #[inline(always)]
    fn without(self, slot: u8) -> Option<Self> {
        let own = self.get(slot);
        if own < slot || own == Self::FAILED {
            return Some(self.set(slot, slot));
        }
        match self.with_failed(slot).find(slot) {
            None => (own != Self::MARKED).then_some(self),
            Some((heir, _)) => Some(
                self.replace(slot, heir)
                    .set(heir, if own == Self::MARKED { own } else { heir })
                    .set(slot, slot),
            ),
        }
    }
}

/// A state in one integer, where each operation works on all slots at once.
macro_rules! packed {
    ($word:ty, $bits:literal, $slots:literal) => {
        impl State for $word {
            const SLOTS: usize = $slots;
            const FAILED: u8 = (1 << $bits) - 2;
            const NONE: Self = 1;

            #[inline(always)]
            fn get(self, slot: u8) -> u8 {
                (self >> ($bits * u32::from(slot))) as u8 & ((1 << $bits) - 1)
            }

            #[inline(always)]
            fn set(self, slot: u8, value: u8) -> Self {
                self ^ Self::from(self.get(slot) ^ value) << ($bits * u32::from(slot))
            }

            #[inline(always)]
            fn replace(self, old: u8, new: u8) -> Self {
                self ^ self.holders(old) * Self::from(old ^ new)
            }

            #[inline(always)]
            fn find(self, value: u8) -> Option<(u8, bool)> {
                let holders = self.holders(value);
                (holders != 0).then(|| {
                    ((holders.trailing_zeros() / $bits) as u8, holders & (holders - 1) != 0)
                })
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
            fn holders(self, value: u8) -> Self {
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
    fn holders(self, value: u8) -> Self;
}

packed!(u64, 4, 14);
packed!(u128, 5, 25);

/// For frontiers that only a search with dropped states gets through.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Wide([u8; 128]);

impl State for Wide {
    const SLOTS: usize = 128;
    const FAILED: u8 = 254;
    const NONE: Self = Self([1; 128]);

    fn get(self, slot: u8) -> u8 {
        self.0[usize::from(slot)]
    }

    fn set(mut self, slot: u8, value: u8) -> Self {
        self.0[usize::from(slot)] = value;
        self
    }

    fn replace(self, old: u8, new: u8) -> Self {
        Self(self.0.map(|value| if value == old { new } else { value }))
    }

    fn find(self, value: u8) -> Option<(u8, bool)> {
        let first = self.0.iter().position(|&own| own == value)?;
        Some((first as u8, self.0[first + 1..].contains(&value)))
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
