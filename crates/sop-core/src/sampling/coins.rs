//! Random bits of any probability, from the SplitMix64 generator.
//!
//! A bit is whether a uniform number is below the probability. The two are compared digit by digit, and only as far
//! as it takes, so the probability is met exactly however small it is.

use std::array;

use super::Lanes;
use crate::{Probability, support::hashing::scatter};

/// Each batch of trials has a stretch of so many of the generator's numbers to itself.
const STRETCH_BITS: u32 = 32;

/// A probability as the binary digits of its smaller side.
#[derive(Clone, Copy, Debug)]
pub struct Bias {
    /// After the point come so many zeros, and then `digits` from their highest bit.
    zeros: u32,
    digits: u64,
    is_complement: bool,
}

impl From<Probability> for Bias {
    fn from(probability: Probability) -> Self {
        const TWO_TO_64: f64 = 18_446_744_073_709_551_616.0;
        let mut smaller = probability.value().min(probability.complement());
        let mut zeros = 0;
        while smaller > 0.0 && smaller < 0.5 {
            smaller *= 2.0;
            zeros += 1;
        }
        Self {
            zeros,
            digits: (smaller * TWO_TO_64) as u64,
            is_complement: probability.complement() < probability.value(),
        }
    }
}

/// The random numbers of one batch of trials.
#[derive(Debug)]
pub struct Coins {
    position: u64,
}

impl Coins {
    pub(super) fn new(seed: u64, batch: u64) -> Self {
        Self { position: scatter(seed).wrapping_add(batch << STRETCH_BITS) }
    }

    #[inline(always)]
    fn word(&mut self) -> u64 {
        self.position = self.position.wrapping_add(1);
        scatter(self.position)
    }

    #[inline(always)]
    fn fair(&mut self) -> Lanes {
        Lanes(array::from_fn(|_| self.word()))
    }

    /// A number from 0 up to but not including 1.
    #[inline(always)]
    pub fn uniform(&mut self) -> f64 {
        (self.word() >> (64 - f64::MANTISSA_DIGITS)) as f64 / (1_u64 << f64::MANTISSA_DIGITS) as f64
    }

    /// An event of this probability, in each trial independently.
    #[inline(always)]
    pub fn toss(&mut self, Bias { mut zeros, mut digits, is_complement }: Bias) -> Lanes {
        let mut below = Lanes::NONE;
        let mut tied = Lanes::ALL;
        while digits != 0 && !tied.is_empty() {
            let differs = tied & self.fair();
            tied = tied ^ differs;
            if zeros > 0 {
                zeros -= 1;
                continue;
            }
            if digits.leading_zeros() == 0 {
                below = below | differs;
            }
            digits <<= 1;
        }
        below.negated_if(is_complement)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tosses_have_their_probability_on_either_side() {
        const BATCHES: u64 = 2000;
        for chance in [0.0, 1e-300, 1e-4, 0.01, 1.0 / 3.0, 0.5, 0.75, 0.9999, 1.0] {
            let bias = Probability::new(chance).unwrap().into();
            let hits: u32 = (0..BATCHES).map(|batch| Coins::new(1, batch).toss(bias).count()).sum();
            let trials = (BATCHES * Lanes::COUNT as u64) as f64;
            let deviation = (trials * chance * (1.0 - chance)).sqrt();
            assert!(
                (f64::from(hits) - trials * chance).abs() <= 4.0 * deviation,
                "{chance}: {hits}"
            );
        }
    }
}
