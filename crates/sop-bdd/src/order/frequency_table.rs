//! The paper's order from a table of counts by variable and length, which is kept up to date.
//!
//! It gives the same order as [`super::frequency`], and is far quicker on many short products.

use std::cmp::Reverse;

use sop_core::{Dnf, Meter, Stop, Var};

use super::{Occurrences, input_order};

/// Placing a variable takes as many steps as its products have literals, so they must be short.
const LONGEST: usize = 15;

/// Each choice reads the whole table, so that must be small beside the list.
pub(super) fn pays(dnf: &Dnf) -> bool {
    dnf.var_count().saturating_mul(dnf.var_count()) <= 4 * dnf.literal_count()
        && dnf.products().all(|product| product.len() <= LONGEST)
}

pub(super) fn order(dnf: &Dnf, meter: &mut Meter) -> Result<Vec<Var>, Stop> {
    let occurrences = Occurrences::new(dnf, meter)?;
    let mut lengths: Vec<u8> = dnf.products().map(|product| product.len() as u8).collect();
    // For each variable, how many of its products have so many variables left.
    let mut counts = vec![[0_u32; LONGEST + 1]; dnf.var_count()];
    for product in dnf.products() {
        product.iter().for_each(|literal| counts[literal.var().index()][product.len()] += 1);
    }
    let mut unplaced = input_order(dnf.var_count());
    let mut order = Vec::with_capacity(unplaced.len());
    while let Some(position) =
        (0..unplaced.len()).max_by_key(|&at| (&counts[unplaced[at].index()], Reverse(at)))
    {
        let var = unplaced.remove(position);
        order.push(var);
        meter.tick(unplaced.len() / 4 + occurrences.of(var).len())?;
        for product in occurrences.of(var).iter().map(|&product| product as usize) {
            let length = usize::from(lengths[product]);
            lengths[product] -= 1;
            for literal in &dnf[product] {
                let counts = &mut counts[literal.var().index()];
                counts[length] -= 1;
                counts[length - 1] += 1;
            }
        }
    }
    Ok(order)
}
