//! The probability of a circuit. Both sides of every node are sums of products, so nothing cancels.

use super::{Circuit, NodeKind, Wire};
use crate::{
    Budget, Error, Meter, Probabilities, Probability,
    support::precise::{ExtendedFloat, PreciseProbability},
};

/// The terms of a sequence's circuit may add up to anything, under factors that are not its own.
pub(super) fn rounded(sides: PreciseProbability) -> Result<Probability, Error> {
    if sides.is_above_one() { Err(Error::ABOVE_ONE) } else { Ok(sides.rounded()) }
}

impl Circuit {
    /// The probability that the function is true, when its variables are independent.
    ///
    /// # Errors
    /// [`Error::MissingProbability`] if a variable of the circuit has none.
    pub fn probability(&self, probabilities: &Probabilities) -> Result<Probability, Error> {
        rounded(self.sides(probabilities, &mut Meter::start(&Budget::new()))?)
    }

    /// The same before rounding, and under a running meter.
    #[doc(hidden)]
    pub fn sides(
        &self,
        probabilities: &Probabilities,
        meter: &mut Meter,
    ) -> Result<PreciseProbability, Error> {
        meter.enter("evaluating");
        let _lease = meter.lease(self.size() * size_of::<PreciseProbability>())?;
        let mut values: Vec<PreciseProbability> = Vec::with_capacity(self.size());
        let read = |values: &[PreciseProbability], wire: Wire| {
            if wire.is_negated() { !values[wire.node()] } else { values[wire.node()] }
        };
        for (kind, parts) in self.nodes.iter() {
            meter.tick(parts.len() + 1)?;
            let of = |&part: &Wire| read(&values, part);
            let sum = |parts: &[Wire]| {
                parts.iter().fold(ExtendedFloat::ZERO, |sum, p| sum + of(p).value())
            };
            let each = parts.iter().map(of);
            values.push(match kind {
                NodeKind::True => PreciseProbability::constant(true),
                NodeKind::Variable(var) => probabilities.require(var)?.into(),
                NodeKind::And => each
                    .reduce(PreciseProbability::and)
                    .unwrap_or(PreciseProbability::constant(true)),
                NodeKind::Or => each
                    .reduce(PreciseProbability::or)
                    .unwrap_or(PreciseProbability::constant(false)),
                NodeKind::Xor => of(&parts[0]).choose(!of(&parts[1]), of(&parts[1])),
                NodeKind::Decision => of(&parts[0]).choose(of(&parts[1]), of(&parts[2])),
                NodeKind::AtLeast(count) => {
                    PreciseProbability::at_least(count as usize, each, meter)?
                }
                NodeKind::Disjoint => {
                    PreciseProbability::from_masses(sum(parts), sum(parts).remainder())
                }
                NodeKind::Partition(count) => {
                    let (terms, others) = parts.split_at(count as usize);
                    PreciseProbability::from_masses(sum(terms), sum(others))
                }
            });
        }
        Ok(read(&values, self.root))
    }
}
