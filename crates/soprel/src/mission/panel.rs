//! The rule on one interval: Kronrod's extension of Lobatto's four points to seven.
//!
//! Both ends are among its points. They show what follows a test however quickly it passes, where Gauss's points would
//! step over it, and the peak of an unavailability is mostly at one.

use std::array;

pub(super) const POINTS: usize = 7;
/// In [-1, 1]: the roots of 2/3 and of 1/5.
const NODES: [f64; POINTS] = [
    -1.0,
    -0.816496580927726,
    -0.4472135954999579,
    0.0,
    0.4472135954999579,
    0.816496580927726,
    1.0,
];
/// Each adds up to 1. They are exact to the degrees 9 and 5.
const KRONROD: [f64; POINTS] = [
    11.0 / 420.0,
    36.0 / 245.0,
    125.0 / 588.0,
    8.0 / 35.0,
    125.0 / 588.0,
    36.0 / 245.0,
    11.0 / 420.0,
];
const LOBATTO: [f64; POINTS] = [1.0 / 12.0, 0.0, 5.0 / 12.0, 0.0, 5.0 / 12.0, 0.0, 1.0 / 12.0];

#[derive(Clone, Copy)]
pub(super) enum Curve {
    Failed,
    Working,
    Frequency,
}

/// A function's values at the points of a panel.
#[derive(Clone, Copy)]
pub(super) struct Values(pub(super) [f64; POINTS]);

#[derive(Clone, Copy)]
pub(super) struct Panel {
    pub(super) ends: [f64; 2],
    /// By [`Curve`].
    pub(super) curves: [Values; 3],
    /// Whether its points follow the probability of every variable, so that the system cannot do much between them.
    pub(super) is_resolved: bool,
}

/// The place in [-1, 1] after some of so many equal steps.
pub(super) fn place(step: usize, steps: usize) -> f64 {
    2.0 * step as f64 / steps as f64 - 1.0
}

/// The time at a place in [-1, 1].
pub(super) fn time_at([from, to]: [f64; 2], place: f64) -> f64 {
    if place < 1.0 { from + (to - from) * (place + 1.0) / 2.0 } else { to }
}

pub(super) fn times(ends: [f64; 2]) -> [f64; POINTS] {
    NODES.map(|node| time_at(ends, node))
}

impl Values {
    pub(super) fn mean(&self) -> f64 {
        self.0[0] + self.weighed(KRONROD)
    }

    /// That of the coarser rule, so the true one is far smaller.
    pub(super) fn error(&self) -> f64 {
        (self.weighed(KRONROD) - self.weighed(LOBATTO)).abs()
    }

    /// Relative to the first value, so that a constant comes out exactly.
    fn weighed(&self, weights: [f64; POINTS]) -> f64 {
        self.0.iter().zip(weights).map(|(value, weight)| weight * (value - self.0[0])).sum()
    }

    pub(super) fn range(&self) -> [f64; 2] {
        [f64::min, f64::max].map(|extreme| self.0.into_iter().fold(self.0[0], extreme))
    }

    /// The polynomial through them, as a function of the place in [-1, 1].
    pub(super) fn interpolant(&self) -> impl Fn(f64) -> f64 + use<> {
        // Newton's divided differences.
        let mut terms = self.0;
        for order in 1..POINTS {
            terms = array::from_fn(|at| match at.checked_sub(order) {
                Some(first) => (terms[at] - terms[at - 1]) / (NODES[at] - NODES[first]),
                None => terms[at],
            });
        }
        move |place| {
            terms.iter().zip(NODES).rfold(0.0, |sum, (term, node)| term + (place - node) * sum)
        }
    }
}

impl Panel {
    pub(super) fn hours(&self) -> f64 {
        self.ends[1] - self.ends[0]
    }

    pub(super) fn of(&self, curve: Curve) -> &Values {
        &self.curves[curve as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::{NODES, Values};

    #[test]
    fn the_rules_and_the_interpolant_have_their_degrees() {
        for degree in 0..=10 {
            let values = Values(NODES.map(|node| (node + 1.0).powi(degree)));
            let mean = 2_f64.powi(degree) / f64::from(degree + 1);
            assert_eq!((values.mean() / mean - 1.0).abs() < 1e-14, degree <= 9, "{degree}");
            assert_eq!(values.error() < 1e-14, degree <= 5, "{degree}");
            let is_through =
                (values.interpolant()(0.25) / 1.25_f64.powi(degree) - 1.0).abs() < 1e-13;
            assert_eq!(is_through, degree <= 6, "{degree}");
        }
    }
}
