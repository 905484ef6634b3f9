//! A cut-off, or a longest order, as an allowance of whole units of cost.

use sop_core::{Lit, Probabilities, Probability};

use crate::kernel::SetStore;

/// A factor of e in probability costs so many units, so that the least cut-off is within [`SetStore::MOST`].
const UNITS: f64 = 65536.0;

/// Costs are rounded down and the allowance up, so a few sets pass that the cut-off itself must still remove.
#[derive(Clone, Copy, Debug)]
pub struct Allowance<'a> {
    /// Without them, each literal costs 1.
    probabilities: Option<&'a Probabilities>,
    /// The most that a set may cost.
    pub total: u32,
}

impl<'a> Allowance<'a> {
    /// For the sets of at most so many literals.
    pub fn by_order(order: usize) -> Self {
        Self { probabilities: None, total: order.min(SetStore::MOST as usize) as u32 }
    }

    /// For the sets of at least this probability, which is above 0.
    pub fn by_probability(least: Probability, probabilities: &'a Probabilities) -> Self {
        Self { probabilities: Some(probabilities), total: (-least.value().ln() * UNITS) as u32 + 2 }
    }

    /// That of a literal. One without a probability is free, and is an error later if it is in a set.
    pub fn cost(&self, literal: Lit) -> u32 {
        let Some(probabilities) = self.probabilities else { return 1 };
        let own = probabilities
            .get(literal.var())
            .map(|own| if literal.is_negative() { !own } else { own });
        own.map_or(0, |own| ((-own.value().ln() * UNITS) as u32).min(self.total + 1))
    }
}
