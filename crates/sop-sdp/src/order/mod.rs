//! The order in which the products are taken.

mod improve;
mod ppm;
mod sample;

use std::cmp::Ordering;

pub(crate) use improve::search;
use sop_core::{Meter, Stop};

use crate::{
    row::{Row, Words},
    walk::Method,
};

/// An order of the products. Those that it does not tell apart stay as they were given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Order {
    /// [`Order::Cardinality`], unless a sample of the products has fewer terms in
    /// [`Order::CardinalityLexicographic`].
    Auto,
    /// As given.
    Input,
    /// Shortest first.
    Cardinality,
    /// As in a dictionary whose letters are the variables, by index.
    Lexicographic,
    /// Nearest first to the first of the shortest products, by how many of its literals they lack.
    Hamming,
    /// Shortest first, and as in a dictionary within a length.
    CardinalityLexicographic,
    /// Shortest first, and within a length by Hamming distance from the first of that length.
    CardinalityHamming,
    /// SODA's preprocessing module: shortest first, then by its coefficient r. Products that tie
    /// are arranged by counting their terms under DA.
    Ppm,
}

pub(crate) fn arrange<W: Words>(
    rows: &mut [Row<W>],
    order: Order,
    method: Method,
    has_both_signs: bool,
    meter: &mut Meter,
) -> Result<(), Stop> {
    let by_length = |a: &Row<W>, b: &Row<W>| a.len().cmp(&b.len());
    match order {
        Order::Auto => {
            sort(rows, by_length, meter)?;
            let mut other = rows.to_vec();
            arrange(&mut other, Order::CardinalityLexicographic, method, has_both_signs, meter)?;
            if other != rows
                && sample::has_fewer_terms(&other, rows, method, has_both_signs, meter)?
            {
                rows.swap_with_slice(&mut other);
            }
            Ok(())
        }
        Order::Input => Ok(()),
        Order::Cardinality => sort(rows, by_length, meter),
        Order::Lexicographic => sort(rows, Row::lexicographic, meter),
        Order::Hamming => by_distance(rows, meter),
        Order::CardinalityLexicographic => {
            sort(rows, |a, b| by_length(a, b).then_with(|| a.lexicographic(b)), meter)
        }
        Order::CardinalityHamming => {
            sort(rows, by_length, meter)?;
            rows.chunk_by_mut(|a, b| a.len() == b.len())
                .try_for_each(|rows| by_distance(rows, meter))
        }
        Order::Ppm => {
            arrange(rows, Order::CardinalityLexicographic, method, has_both_signs, meter)?;
            ppm::arrange(rows, has_both_signs, meter)
        }
    }
}

fn by_distance<W: Words>(rows: &mut [Row<W>], meter: &mut Meter) -> Result<(), Stop> {
    let Some(reference) = rows.iter().min_by_key(|row| row.len()).cloned() else { return Ok(()) };
    let lacking = |row: &Row<W>| reference.without(row).len();
    sort(rows, |a, b| lacking(a).cmp(&lacking(b)), meter)
}

/// A stable merge sort, since the standard one cannot be stopped on a long list.
fn sort<W: Words>(
    rows: &mut [Row<W>],
    compare: impl Fn(&Row<W>, &Row<W>) -> Ordering + Copy,
    meter: &mut Meter,
) -> Result<(), Stop> {
    let width = rows.first().map_or(0, |row| row.words().len());
    if rows.len() <= 256 {
        meter.tick(8 * rows.len() * width)?;
        rows.sort_by(compare);
        return Ok(());
    }
    let middle = rows.len() / 2;
    sort(&mut rows[..middle], compare, meter)?;
    sort(&mut rows[middle..], compare, meter)?;
    let (mut place, mut right) = (0, middle);
    let first_half = rows[..middle].to_vec();
    for left in first_half {
        meter.tick(2 * width)?;
        while right < rows.len() && compare(&rows[right], &left).is_lt() {
            meter.tick(width)?;
            rows.swap(place, right);
            (place, right) = (place + 1, right + 1);
        }
        rows[place] = left;
        place += 1;
    }
    Ok(())
}
