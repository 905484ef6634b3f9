//! An order for sparse formulas, such as those shaped like a tree, a ring or a strip.
//!
//! A level's width grows with the number of products that are begun but not finished there. Of the
//! variables in such products, the next is the one that begins the fewest others, and of several
//! the one met last. The walk is made twice, since the end of one is a good start for the next.

use std::{cmp::Reverse, collections::BinaryHeap};

use sop_core::{Dnf, Meter, Stop, Var};

use super::{Occurrences, input_order};

pub(crate) fn frontier_order(dnf: &Dnf, meter: &mut Meter) -> Result<Vec<Var>, Stop> {
    meter.enter("ordering");
    let occurrences = Occurrences::new(dnf, meter)?;
    let mut starts = walk(dnf, &occurrences, &input_order(dnf.var_count()), meter)?;
    starts.reverse();
    walk(dnf, &occurrences, &starts, meter)
}

/// `starts` lists all variables, in the order in which to try them when nothing is begun.
fn walk(
    dnf: &Dnf,
    occurrences: &Occurrences,
    starts: &[Var],
    meter: &mut Meter,
) -> Result<Vec<Var>, Stop> {
    let mut unbegun: Vec<usize> =
        input_order(dnf.var_count()).into_iter().map(|var| occurrences.of(var).len()).collect();
    let (mut is_begun, mut is_placed) = (vec![false; dnf.len()], vec![false; starts.len()]);
    // The step at which each variable was last queued. Its latest entry outranks its older ones.
    let mut queued_at = vec![0; starts.len()];
    let (mut queue, mut changed) = (BinaryHeap::new(), Vec::new());
    let mut order = Vec::with_capacity(starts.len());
    let mut starts = starts.iter().copied();
    while let Some(var) = queue.pop().map(|(_, _, var)| var).or_else(|| starts.next()) {
        meter.tick(1)?;
        if std::mem::replace(&mut is_placed[var.index()], true) {
            continue;
        }
        order.push(var);
        for product in occurrences.of(var).iter().map(|&product| product as usize) {
            if std::mem::replace(&mut is_begun[product], true) {
                continue;
            }
            meter.tick(dnf[product].len())?;
            for other in dnf[product].iter().map(|lit| lit.var()) {
                unbegun[other.index()] -= 1;
                if std::mem::replace(&mut queued_at[other.index()], order.len()) != order.len() {
                    changed.push(other);
                }
            }
        }
        let entry = |other: Var| (Reverse(unbegun[other.index()]), order.len(), other);
        queue.extend(changed.drain(..).filter(|other| !is_placed[other.index()]).map(entry));
    }
    Ok(order)
}
