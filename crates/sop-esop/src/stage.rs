//! A formula that a search has solved, for any probabilities.

use std::sync::Arc;

use sop_core::{
    CircuitBuilder, Dnf, Error, Importance, Lease, Lit, Meter, Probability, Stop, Wire,
    staged::{Compiled, Condition, Stage, importance_by_sides, precise},
    support::{double::DoubleFloat, precise::PreciseProbability, simplify::shortened},
};

use crate::{
    cached,
    tuned::{self, Reverse, Tuning},
};

/// The reverse search pivots until a formula fits a word of 64 literals, and does not split it on the way.
const MOST_LITERALS: usize = 96;

/// Its circuit is the cached search's. A formula of few variables is also a stage, which searches anew.
#[derive(Debug)]
pub struct Searched {
    dnf: Dnf,
    /// The value that was the less likely when it was solved, if that was on words.
    rarer_value: Option<bool>,
    pub(crate) tuning: Tuning,
    _lease: Lease,
}

impl Searched {
    /// A formula that the cached search has solved.
    pub fn by_cache(dnf: &Dnf, meter: &mut Meter) -> Result<Self, Stop> {
        let _lease = meter.lease(dnf.memory_size())?;
        let dnf = shortened(dnf, meter)?.unwrap_or_else(|| dnf.clone());
        Ok(Self { dnf, rarer_value: None, tuning: Tuning::default(), _lease })
    }

    /// A formula that the plain search has solved, with the result.
    pub fn by_pivots(
        dnf: &Dnf,
        found: PreciseProbability,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let searched = Self::by_cache(dnf, meter)?;
        let mut literals: Vec<_> = searched.dnf.products().flatten().collect();
        meter.tick(literals.len())?;
        literals.sort_unstable();
        literals.dedup();
        let rarer_value = (literals.len() <= MOST_LITERALS).then(|| found.rounded().value() <= 0.5);
        Ok(Self { rarer_value, ..searched })
    }

    /// The formula's value, if a condition and the inputs that are certain decide one product, or all.
    fn forced(&self, weights: &[PreciseProbability], condition: Condition) -> Option<bool> {
        let value = |literal: &Lit| {
            let var = literal.var().index();
            let given = condition.filter(|&(own, _)| own == var).map(|(_, value)| value);
            given.or(weights[var].as_constant()).map(|value| value != literal.is_negative())
        };
        if self.dnf.products().any(|product| product.iter().all(|own| value(own) == Some(true))) {
            return Some(true);
        }
        let is_false = |product: &[_]| product.iter().any(|own| value(own) == Some(false));
        self.dnf.products().all(is_false).then_some(false)
    }
}

impl Compiled for Searched {
    fn wire(
        &self,
        inputs: &[Wire],
        builder: &mut CircuitBuilder,
        meter: &mut Meter,
    ) -> Result<Wire, Stop> {
        if self.dnf.products().any(<[_]>::is_empty) {
            return Ok(Wire::TRUE);
        }
        cached::wire(&self.dnf, inputs, builder, meter)
    }

    fn stage(self: Arc<Self>) -> Option<Arc<dyn Stage>> {
        self.rarer_value.is_some().then_some(self)
    }
}

impl Stage for Searched {
    fn probabilities(
        &self,
        inputs: &[Vec<Probability>],
        meter: &mut Meter,
    ) -> Result<Vec<Probability>, Error> {
        let solve = |inputs: &Vec<Probability>| {
            let found = tuned::solve(&self.dnf, &precise(inputs), 0.0, self.tuning, meter)?;
            Ok(found.interval.exact().ok_or(found.stop.unwrap_or(Stop::Rounding))?)
        };
        inputs.iter().map(solve).collect()
    }

    fn importance(
        &self,
        inputs: &[Probability],
        meter: &mut Meter,
    ) -> Result<Option<Vec<Importance>>, Error> {
        let weights = &precise(inputs);
        let reverse = Reverse::new(&self.dnf, weights, self.tuning, meter)?;
        let forced = |condition| self.forced(weights, condition);
        let side = self.rarer_value.unwrap_or(true);
        match importance_by_sides(inputs, side, forced, |side| reverse.sums::<f64>(side, meter))? {
            Some(measures) => Ok(Some(measures)),
            None => {
                log::debug!("the reverse search is repeated in double length");
                Ok(importance_by_sides(inputs, side, forced, |side| {
                    reverse.sums::<DoubleFloat>(side, meter)
                })?)
            }
        }
    }
}
