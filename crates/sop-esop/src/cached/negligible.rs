//! Leaving out the products that matter too little on the way that leads to them.
//!
//! Without them, the formula is no likelier than it is. With them, it is no likelier than if they were
//! independent of it and of each other, where all literals are pure (Harris's inequality), and else than if they
//! were disjoint.

use sop_core::support::precise::{ExtendedFloat, PreciseProbability};

use super::{rows::Rows, variables::Variables};
use crate::interval::Interval;

/// A formula stays whole unless one product in so many can go, since the cache knows only whole ones again.
const WORTH_DROPPING: usize = 4;
/// Covers the rounding in the sums and products below, for up to 10^9 products.
const MARGIN: f64 = 1e-6;
/// Above this, the probability of any is better taken from that of none.
const LARGE_SUM: f64 = 0.01;

/// At most the probability that the products add, which were left out.
#[derive(Clone, Copy)]
pub(super) struct Dropped(f64);

/// The products of probability `least` or more, unless that is nearly all.
pub(super) fn without_negligible(
    rows: &Rows,
    least: f64,
    variables: &Variables,
) -> Option<(Rows, Dropped)> {
    let weights = &variables.rounded[..];
    let (mut sum, mut none) = (0.0, 1.0);
    let kept = rows.filtered(
        #[inline(always)]
        |product| {
            let probability: f64 = product.iter().map(|literal| weights[literal.index()]).product();
            // The probability or 0, without a branch that would be mispredicted.
            let lost = f64::from_bits(probability.to_bits() * u64::from(probability < least));
            sum += lost;
            none *= 1.0 - lost;
            probability >= least
        },
    );
    let any = if variables.are_all_pure && sum > LARGE_SUM { 1.0 - none + MARGIN } else { sum };
    // The last term is for what has underflowed.
    let most = any * (1.0 + MARGIN) + f64::MIN_POSITIVE;
    (WORTH_DROPPING * (rows.len() - kept.len()) >= rows.len())
        .then(|| (kept, Dropped(most.min(1.0))))
}

impl Dropped {
    /// From what is known of the products that were kept, to the same of all.
    pub(super) fn added_to(self, kept: Interval, variables: &Variables) -> Interval {
        let [lower, upper] = kept.ends();
        let most = ExtendedFloat::from(self.0);
        let upper = if variables.are_all_pure {
            upper.or(PreciseProbability::from_masses(most, most.remainder()))
        } else {
            let fails = (!upper).value();
            // A difference that is much smaller than `fails` would magnify its rounding error.
            if fails.exceeds(most + most) {
                PreciseProbability::from_masses(upper.value() + most, fails.less(most))
            } else {
                PreciseProbability::constant(true)
            }
        };
        Interval::Open([lower, upper])
    }
}
