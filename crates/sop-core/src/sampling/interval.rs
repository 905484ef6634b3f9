//! A confidence interval for the probability of a hit, by the Chernoff-Hoeffding inequality.
//!
//! If that is p, the share of hits in n trials is q or further from p with probability at most exp(-n D), where D is
//! the relative entropy of q to p (Hoeffding 1963, theorem 1). It holds for every n: nothing is approximated.

use crate::{Bounds, Probability};

/// Enough halvings to find an end to the last bit that matters.
const HALVINGS: usize = 100;
/// Covers the rounding in the relative entropy.
const MARGIN: f64 = 1e-6;

/// An interval that misses the probability with a chance of at most `risk`.
pub(super) fn interval(hits: u64, trials: u64, risk: f64) -> Bounds {
    if hits > trials / 2 {
        let of_misses = interval(trials - hits, trials, risk);
        return Bounds::new(!of_misses.upper(), !of_misses.lower()).unwrap_or(Bounds::TRIVIAL);
    }
    let share = hits as f64 / trials as f64;
    let most_entropy = libm::log(2.0 / risk) / trials as f64 * (1.0 + MARGIN);
    let end = |mut outside: f64| {
        let mut inside = share;
        for _ in 0..HALVINGS {
            let middle = inside.midpoint(outside);
            *(if entropy(share, middle) <= most_entropy { &mut inside } else { &mut outside }) =
                middle;
        }
        Probability::unchecked(outside, 1.0 - outside)
    };
    Bounds::new(end(0.0), end(1.0)).unwrap_or(Bounds::TRIVIAL)
}

/// `share` is at most a half.
fn entropy(share: f64, probability: f64) -> f64 {
    let of_hits =
        if share > 0.0 { share * libm::log1p((share - probability) / probability) } else { 0.0 };
    of_hits + (1.0 - share) * libm::log1p((probability - share) / (1.0 - probability))
}

#[cfg(test)]
mod tests {
    use super::interval;

    #[test]
    fn the_exact_chance_of_a_miss_is_within_the_risk() {
        const TRIALS: u64 = 200;
        let intervals: Vec<_> = (0..=TRIALS).map(|hits| interval(hits, TRIALS, 0.1)).collect();
        let mut worst: f64 = 0.0;
        for chance in (1..190).map(|step| f64::from(step) / 200.5) {
            let mut binomial = (1.0 - chance).powi(TRIALS as i32);
            let mut missed = 0.0;
            for (hits, found) in (0..).zip(&intervals) {
                if !(found.lower().value()..=found.upper().value()).contains(&chance) {
                    missed += binomial;
                }
                binomial *= (TRIALS - hits) as f64 / (hits + 1) as f64 * chance / (1.0 - chance);
            }
            worst = worst.max(missed);
        }
        assert!((0.01..=0.1).contains(&worst), "{worst}");
    }
}
