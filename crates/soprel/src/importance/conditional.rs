//! The importance measures of a top that is a quotient, from those of its two halves.

use sop_core::{Error, Importance, Probability, support::precise::PreciseProbability};
use sop_tree::support::Quotient;

/// Each variable's measures given the condition, its own probability included. `joint` and `other` are
/// for the same variables.
pub(super) fn importance(
    quotient: Quotient<'_>,
    joint: &[Importance],
    other: &[Importance],
) -> Result<Vec<Importance>, Error> {
    joint.iter().zip(other).map(|(&joint, &other)| of_variable(quotient, joint, other)).collect()
}

fn of_variable(
    quotient: Quotient<'_>,
    joint: Importance,
    other: Importance,
) -> Result<Importance, Error> {
    let top = quotient.of(joint.top(), other.top())?;
    let condition = [false, true].map(|value| {
        let own = PreciseProbability::from(other.given(value)).value();
        if quotient.excludes_joint {
            own + PreciseProbability::from(joint.given(value)).value()
        } else {
            own
        }
    });
    let prior = PreciseProbability::from(joint.probability());
    let posterior = PreciseProbability::in_proportion(
        prior.value() * condition[1],
        (!prior).value() * condition[0],
    )
    .map_or(Probability::ZERO, PreciseProbability::rounded);
    let [Ok(without), Ok(with)] =
        [false, true].map(|value| quotient.of(joint.given(value), other.given(value)))
    else {
        // The condition leaves the variable only one value.
        return Ok(Importance::none(joint.var(), posterior, top));
    };
    // The quotient rule, which subtracts less than P1 - P0 would.
    let other_share = if quotient.excludes_joint { without.complement() } else { 1.0 };
    let slope = joint.birnbaum() * other_share - other.birnbaum() * without.value();
    let birnbaum = slope / condition[1].rounded();
    Ok(Importance::new(joint.var(), posterior, top, [without, with], birnbaum))
}
