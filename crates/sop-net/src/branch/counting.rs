//! Counting the ways in which a block works, by the number of its parts that do.
//!
//! A polynomial is held as its value at a power of two that exceeds every coefficient (Kronecker's substitution).
//! Its coefficients are then the digits of one integer, and polynomials multiply as integers do.

use num_bigint::BigUint;
use sop_core::{Meter, Stop};

use super::{
    Search, Shape, Tuning,
    pass::{first_tables, joined_numbers, take},
    plan::{Plan, Question},
    state::{State, with_state},
    table::Table,
    weights::Number,
};

impl Number for BigUint {
    fn add(&mut self, term: Self) {
        *self += term;
    }

    fn times(&self, other: &Self) -> Self {
        self * other
    }

    fn heap_size(&self) -> usize {
        self.bits() as usize / 8 + size_of::<Self>()
    }
}

/// The sum of `x` to the number of working parts, over all ways in which a block works. A leaf without a variable
/// always works, and is no part.
pub(crate) fn count(
    shape: &Shape,
    has_variable: &[bool],
    x: &BigUint,
    tuning: Tuning,
    meter: &mut Meter,
) -> Result<BigUint, Stop> {
    let plan =
        Search::new(shape, meter)?.into_plan(shape, Question::AreTerminalsConnected, meter)?;
    meter.enter("counting the working states");
    let weight = |leaf: usize, works: bool| match (has_variable[leaf], works) {
        (true, true) => Some(x.clone()),
        (false, false) => None,
        _ => Some(BigUint::from(1_u8)),
    };
    let _lease = meter.lease(4 * shape.leaves.len() * x.heap_size())?;
    with_state!(shape, plan.width, S => sum::<S>(&plan, weight, tuning, meter))
}

fn sum<S: State>(
    plan: &Plan,
    weight: impl Fn(usize, bool) -> Option<BigUint>,
    tuning: Tuning,
    meter: &mut Meter,
) -> Result<BigUint, Stop> {
    let mut tables = first_tables::<S, _>(plan, BigUint::from(1_u8), weight, meter)?;
    for (parts, join) in &plan.steps {
        let parts = take(&mut tables, *parts);
        let mut table = joined_numbers(parts.each_ref(), join, tuning, meter)?;
        table.entries.retain(|(state, _)| state.outcome() != Some(false));
        tables.push(Some(table));
    }
    let [_, works] = tables.pop().flatten().map(Table::outcomes).unwrap_or_default();
    Ok(works.unwrap_or_default())
}
