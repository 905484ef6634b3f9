//! Improbability as a whole number, so that the cost of a set does not depend on the order of its
//! literals, and equal sets tie exactly.

pub(super) type Cost = i128;

/// Above the cost of any set, with room to add to it.
pub(super) const BEYOND: Cost = Cost::MAX / 4;

/// The negative logarithm, in steps of a relative 6e-14 of probability.
pub(super) fn cost_of(probability: f64) -> Cost {
    if probability > 0.0 {
        (-probability.ln() * (1_u64 << 44) as f64).round() as Cost
    } else {
        1 << 90
    }
}
