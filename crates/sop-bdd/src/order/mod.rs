//! Variable orders. The size of a BDD, and so all of its cost, depends on little else.

mod frequency;
mod frequency_bits;
mod frequency_table;
mod frontier;
mod sharing;

use sop_core::{
    Dnf, Lease, Meter, Stop, Var,
    support::collections::{Buckets, buckets},
};

pub(crate) use frequency::frequency_order;
pub(crate) use frontier::frontier_order;
pub(crate) use sharing::SharingSearch;

/// How the variables are ordered.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Order {
    /// Starts with [`Order::Paper`] and, if that is slow, races the other orders against it.
    #[default]
    Auto,
    /// The order of Rauzy, Châtelet, Dutuit and Bérenguer: next is always the variable that is
    /// most frequent in the shortest products, not counting the variables already placed.
    Paper,
    /// Next is always the variable that leaves the fewest distinct sub-formulas. It finds the
    /// structure that long lists of cut sets and paths hide.
    Sharing,
    /// Walks through the formula so that few products are half done at a time. It suits formulas
    /// with many variables, each in few products.
    Frontier,
    /// The order of the variables' indices: no heuristic.
    Input,
}

/// For each variable, the positions of the products that have it.
struct Occurrences {
    lists: Buckets<u32>,
    _lease: Lease,
}

impl Occurrences {
    /// The lease also covers the caller's tables by product and by variable.
    fn new(dnf: &Dnf, meter: &mut Meter) -> Result<Self, Stop> {
        let count = u32::try_from(dnf.len()).map_err(|_| Stop::Memory)?;
        let lease = meter.lease(12 * dnf.literal_count() + 8 * dnf.len() + 32 * dnf.var_count())?;
        let pairs = dnf.products().zip(0..count).flat_map(|(product, position)| {
            product.iter().map(move |lit| (lit.var().index(), position))
        });
        Ok(Self { lists: buckets(dnf.var_count(), pairs, meter)?, _lease: lease })
    }

    #[inline]
    fn of(&self, var: Var) -> &[u32] {
        self.lists.get(var.index())
    }
}

/// The order of the indices.
pub(crate) fn input_order(var_count: usize) -> Vec<Var> {
    (0..var_count).map(sop_core::support::collections::var_at).collect()
}
