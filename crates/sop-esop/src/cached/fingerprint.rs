//! Arithmetic modulo the prime 2^127 - 1.
//!
//! A formula's *fingerprint* is its value as a polynomial, where each literal is a fixed, scattered key. Two
//! formulas are taken to be the same if their fingerprints are. `docs/pivotal.md` gives the odds. A power of two
//! would be a faster modulus, but its factors pile up in long products, so that those collide far more often.

use std::ops::{Add, AddAssign, Mul};

use sop_core::support::hashing::scatter;

const BITS: u32 = 127;
const PRIME: u128 = (1 << BITS) - 1;

/// At most the prime, which stands for 0 too. That costs no more than a miss in the cache.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Fingerprint(u128);

impl Fingerprint {
    /// The key of the literal with this index.
    pub(super) fn key(index: u64) -> Self {
        Self((u128::from(scatter(2 * index)) << 64 | u128::from(scatter(2 * index + 1))) & PRIME)
    }

    pub(super) fn hash(self) -> u64 {
        self.0 as u64
    }

    /// By Fermat's little theorem, this to the power of 2^127 - 3, which is 125 ones and then 01.
    pub(super) fn inverse(self) -> Self {
        let squared = |base: Self, times: u32| (0..times).fold(base, |power, _| power * power);
        let mut power = self;
        for ones in [1, 5, 25] {
            power = (1..5).fold(power, |all, _| squared(all, ones) * power);
        }
        squared(power, 2) * self
    }

    /// Of a sum of two fingerprints, or any number that is no larger.
    #[inline(always)]
    fn reduced(sum: u128) -> Self {
        Self((sum & PRIME) + (sum >> BITS))
    }
}

impl Add for Fingerprint {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self::reduced(self.0 + other.0)
    }
}

impl AddAssign for Fingerprint {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Mul for Fingerprint {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let halves = |Self(number)| (u128::from(number as u64), number >> 64);
        let (a_low, a_high) = halves(self);
        let (b_low, b_high) = halves(other);
        let lowest = a_low * b_low;
        let middle = a_low * b_high + a_high * b_low + (lowest >> 64);
        let low_bits = (middle << 64 | u128::from(lowest as u64)) & PRIME;
        // 2^127 is 1, so the bits from there up are added to those below.
        let high_bits = 2 * (a_high * b_high) + (middle >> 63);
        Self::reduced(low_bits + high_bits)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn by_doubling(a: Fingerprint, b: Fingerprint) -> u128 {
        let step = |sum: u128, bit: u32| (2 * sum % PRIME + (b.0 >> bit & 1) * a.0) % PRIME;
        (0..BITS).rev().fold(0, step)
    }

    #[test]
    fn products_and_inverses_are_those_of_the_field() {
        let edges = [1, 2, u64::MAX.into(), 1 << 64, 1 << 126, PRIME - 1].map(Fingerprint);
        let numbers: Vec<_> = (0..30).map(Fingerprint::key).chain(edges).collect();
        for &a in &numbers {
            assert_eq!(a * a.inverse(), Fingerprint(1));
            numbers.iter().for_each(|&b| assert_eq!((a * b).0, by_doubling(a, b)));
        }
    }
}
