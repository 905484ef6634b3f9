//! What is left of the earlier products once a product is known to hold: the papers' T_k.

use sop_core::{Meter, Stop};

use crate::row::{Row, Words};

/// Long enough to hide the cost of a tick, and short enough to stop between two.
const CHUNK: usize = 1024;
/// Looking further back for an absorber costs more than carrying the row along.
const LOOK_BACK: usize = 8;

/// Puts into `list` the differences of `earlier` from `product` that no other absorbs, shortest
/// first. This is DA's first improvement. If `product` is absorbed, the list is one empty row.
pub(crate) fn minimal<W: Words>(
    earlier: &[&[Row<W>]],
    product: &Row<W>,
    opposite: &Row<W>,
    list: &mut Vec<Row<W>>,
    meter: &mut Meter,
) -> Result<(), Stop> {
    list.clear();
    // Single literals absorb most of the others, at one test for each.
    let (mut singles, mut excluded) = (product.cleared(), opposite.clone());
    let width = product.words().len();
    // Neighbours in the order tend to be alike, so the nearest give the singles soonest.
    for chunk in earlier.iter().rev().flat_map(|rows| rows.rchunks(CHUNK)) {
        meter.tick(chunk.len() * width)?;
        for row in chunk.iter().rev() {
            if row.meets(&excluded) {
                continue;
            }
            let difference = row.without(product);
            if !difference.is_at_most_single() {
                list.push(difference);
            } else if difference.is_empty() {
                *list = vec![difference];
                return Ok(());
            } else {
                singles.add(&difference);
                excluded.add(&difference);
            }
        }
    }
    list.retain(|row| !row.meets(&singles));
    meter.tick(8 * list.len() * width)?;
    list.sort_by_cached_key(Row::len);
    let mut kept = 0;
    for next in 0..list.len() {
        let absorber = list[..kept].iter().position(|shorter| list[next].contains(shorter));
        meter.tick((absorber.unwrap_or(kept) + 1) * width)?;
        if absorber.is_none() {
            list.swap(kept, next);
            kept += 1;
        }
    }
    list.truncate(kept);
    meter.tick(singles.len() * width)?;
    list.splice(..0, singles.bits().map(|bit| product.only(bit)));
    Ok(())
}

/// Puts into `list` the differences from last to first. Some that an earlier one absorbs are left
/// out: a term that is disjoint from that is disjoint from them, so the terms stay the same.
pub(crate) fn in_order<W: Words>(
    earlier: &[&[Row<W>]],
    product: &Row<W>,
    opposite: &Row<W>,
    list: &mut Vec<Row<W>>,
    meter: &mut Meter,
) -> Result<(), Stop> {
    list.clear();
    let (mut excluded, width) = (opposite.clone(), product.words().len());
    for chunk in earlier.iter().flat_map(|rows| rows.chunks(CHUNK)) {
        meter.tick(chunk.len() * width)?;
        for row in chunk {
            if row.meets(&excluded) {
                continue;
            }
            let difference = row.without(product);
            if difference.is_empty() {
                *list = vec![difference];
                return Ok(());
            } else if difference.is_at_most_single() {
                excluded.add(&difference);
                list.push(difference);
            } else {
                let absorber = list
                    .iter()
                    .rev()
                    .take(LOOK_BACK)
                    .position(|before| difference.contains(before));
                meter.tick(absorber.unwrap_or(list.len().min(LOOK_BACK)) * width)?;
                if absorber.is_none() {
                    list.push(difference);
                }
            }
        }
    }
    list.reverse();
    Ok(())
}

/// The literals of a list that is not empty, and those whose variable is in more than one row.
pub(crate) fn occurrences<W: Words>(rows: &[Row<W>], has_both_signs: bool) -> (Row<W>, Row<W>) {
    let (mut all, mut shared) = (rows[0].cleared(), rows[0].cleared());
    for row in rows {
        shared.add(&all.common(row));
        all.add(row);
    }
    if has_both_signs {
        shared.add(&all.common(&all.swapped()));
    }
    (all, shared)
}
