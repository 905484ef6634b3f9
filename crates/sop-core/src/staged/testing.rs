//! Holding a staged function against a reference that is solved anew under each condition.

use super::Staged;
use crate::{Budget, Meter, Probability, support::precise::PreciseProbability};

/// Below this, a figure may have underflowed.
const LEAST: f64 = 1e-300;

#[track_caller]
fn assert_within(found: Probability, expected: Probability, error: f64) {
    for (found, expected) in
        [(found.value(), expected.value()), (found.complement(), expected.complement())]
    {
        assert!(
            (found - expected).abs() <= error * expected + LEAST,
            "{found:e}, not {expected:e}"
        );
    }
}

impl Staged {
    /// Panics unless the probabilities given each value of each input, and the importance, are as accurate as is
    /// promised. `reference` gives a probability to 30 digits. Says whether the stages gave the importance at all.
    #[track_caller]
    pub fn assert_agrees(
        &self,
        inputs: &[Probability],
        mut reference: impl FnMut(&[Probability]) -> PreciseProbability,
    ) -> bool {
        let meter = &mut Meter::start(&Budget::new());
        let given = |number: usize| {
            let mut row = inputs.to_vec();
            row[number / 2] = [Probability::ZERO, Probability::ONE][number % 2];
            row
        };
        let expected: Vec<_> =
            (0..2 * inputs.len()).map(|number| reference(&given(number))).collect();
        let fill = |(): &mut (), number: usize, row: &mut [Probability]| {
            row.copy_from_slice(&given(number));
            Ok(())
        };
        let found = self.probabilities(expected.len(), inputs, || (), fill, meter).unwrap();
        for (&found, expected) in found.iter().zip(&expected) {
            assert_within(found, expected.rounded(), 1e-13);
        }

        let Some((top, measures)) = self.importance(inputs, meter).unwrap() else { return false };
        assert_within(top, reference(inputs).rounded(), 1e-13);
        assert!(measures.iter().map(|own| own.var()).eq(self.variables()));
        for measure in measures {
            let [without, with] = expected.as_chunks().0[measure.var().index()];
            assert_eq!(measure.probability(), inputs[measure.var().index()]);
            assert_within(measure.given(false), without.rounded(), 1e-9);
            assert_within(measure.given(true), with.rounded(), 1e-9);
            let smaller_sides = if top.value() < 0.5 { [without, with] } else { [!with, !without] };
            let [low, high] = smaller_sides.map(PreciseProbability::value);
            let birnbaum = high.less(low).rounded() - low.less(high).rounded();
            let allowed = 1e-9 * birnbaum.abs() + 1e-22 * top.value().min(top.complement()) + LEAST;
            assert!(
                (measure.birnbaum() - birnbaum).abs() <= allowed,
                "{measure:?}, not {birnbaum:e}"
            );
        }
        true
    }
}
