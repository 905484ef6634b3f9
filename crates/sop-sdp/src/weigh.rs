//! Adding up the probabilities of the terms as they are found.
//!
//! The sum has about 30 digits, so one minus it is accurate down to about 1e-13. A smaller
//! complement is summed by itself, from the terms that the empty product would add after all others.

use sop_core::{
    Bounds, Error, Meter, Probability, Stop,
    support::{
        bounds::widened,
        precise::{ExtendedFloat, PreciseProbability},
        threads::map_in_order,
    },
};

use crate::{
    layout::Layout,
    row::{Row, Words},
    sequence::Sequence,
    walk::{Claim, Method, Walk},
};

/// More than the relative error of one operation in double length.
const ROUNDING: f64 = f64::EPSILON * f64::EPSILON * 8.0;

pub(crate) enum Weighed {
    Whole(PreciseProbability),
    Partly(Stop, Bounds),
}

/// The probability of the sum, and the number of its terms that were found.
pub(crate) fn all_terms<W: Words>(
    sequence: &Sequence<W>,
    weights: &[PreciseProbability],
    meter: &mut Meter,
) -> Result<(Weighed, u64), Error> {
    let rows = &sequence.rows;
    // What the products from each position on can add at most, for the bounds after a stop.
    let _lease = meter.lease(rows.len() * (2 * size_of::<ExtendedFloat>() + 16))?;
    let mut most_left = vec![ExtendedFloat::ZERO; rows.len() + 1];
    for (index, row) in rows.iter().enumerate().rev() {
        meter.tick(row.len() + row.words().len())?;
        most_left[index] = most_left[index + 1] + factor(Claim::All, row, weights);
    }

    let (parts, stop) = map_in_order(
        rows.len(),
        meter,
        |meter| sequence.walk(meter),
        |walk, index, meter| {
            walk.start(&[&rows[..index]], &rows[index], meter)?;
            remaining_terms(walk, weights, meter)
        },
    );
    let sum = parts.iter().fold(ExtendedFloat::ZERO, |sum, &(part, _)| sum + part);
    let counts = parts.iter().map(|&(_, count)| count);
    let operations = counts.clone().max().unwrap_or(0) + (rows.len() + 4 * weights.len()) as u64;
    let whole = stop.map_or_else(
        || both_sides(sum, operations, || complement(&sequence.layout, rows, weights, meter)),
        Err,
    );
    let weighed = match whole {
        Ok(sides) => Weighed::Whole(sides),
        // The margins come first, so that the complements of the ends are bounds too.
        Err(stop) => {
            let lower = Probability::new(sum.rounded() * (1.0 - 1e-12))?;
            let upper = ((sum + most_left[parts.len()]).rounded() * (1.0 + 1e-12)).min(1.0);
            Weighed::Partly(stop, widened(lower, Probability::new(upper)?)?)
        }
    };
    Ok((weighed, counts.sum()))
}

/// Adds the complement to a sum in which no number went through more than so many operations.
pub(crate) fn both_sides(
    sum: ExtendedFloat,
    operations: u64,
    summed_complement: impl FnOnce() -> Result<ExtendedFloat, Stop>,
) -> Result<PreciseProbability, Stop> {
    if sum.remainder().rounded() * 1e-13 > operations as f64 * ROUNDING {
        return Ok(PreciseProbability::from_masses(sum, sum.remainder()));
    }
    let complement = summed_complement()?;
    Ok(PreciseProbability::from_masses(complement.remainder(), complement))
}

/// A walk over the terms of the complement of `rows`.
pub(crate) fn complement_walk<W: Words>(
    layout: &Layout,
    rows: &[Row<W>],
    meter: &mut Meter,
) -> Result<Walk<W>, Stop> {
    meter.enter("finding the complement");
    let mut walk = Walk::new(Method::Da, layout.has_both_signs, meter);
    walk.start(&[rows], &Row::empty(layout.bits()), meter)?;
    Ok(walk)
}

pub(crate) fn complement<W: Words>(
    layout: &Layout,
    rows: &[Row<W>],
    weights: &[PreciseProbability],
    meter: &mut Meter,
) -> Result<ExtendedFloat, Stop> {
    Ok(remaining_terms(&mut complement_walk(layout, rows, meter)?, weights, meter)?.0)
}

/// The probability and the number of the terms that a walk has left.
fn remaining_terms<W: Words>(
    walk: &mut Walk<W>,
    weights: &[PreciseProbability],
    meter: &mut Meter,
) -> Result<(ExtendedFloat, u64), Stop> {
    // The product of the first 0, 1, 2, ... factors, which neighbouring terms mostly share.
    let mut products = vec![ExtendedFloat::ONE];
    let (mut sum, mut count) = (ExtendedFloat::ZERO, 0);
    while walk.advance(meter)? {
        let (factors, unchanged) = walk.term();
        products.truncate(unchanged + 1);
        let mut product = products[unchanged];
        for (claim, row) in &factors[unchanged..] {
            meter.tick(4 * row.words().len())?;
            product = product * factor(*claim, row, weights);
            products.push(product);
        }
        (sum, count) = (sum + product, count + 1);
    }
    Ok((sum, count))
}

#[inline]
fn factor<W: Words>(claim: Claim, row: &Row<W>, weights: &[PreciseProbability]) -> ExtendedFloat {
    let each = row.bits().map(|bit| weights[bit]);
    match claim {
        Claim::All => each.map(PreciseProbability::value).reduce(|a, b| a * b),
        Claim::None => each.map(|sides| (!sides).value()).reduce(|a, b| a * b),
        Claim::NotAll => each.reduce(PreciseProbability::and).map(|all| (!all).value()),
    }
    .unwrap_or(ExtendedFloat::ONE)
}
