//! The products of a formula, ready to be made disjoint.

use sop_core::{Lease, Meter, Stop, support::threads::map_in_order};

use crate::{
    Term,
    layout::Layout,
    row::{Row, Words},
    walk::{Method, Walk},
};

/// A formula's products as rows, in the order in which they are taken.
pub(crate) struct Sequence<W> {
    pub(crate) layout: Layout,
    pub(crate) rows: Vec<Row<W>>,
    pub(crate) method: Method,
    pub(crate) _lease: Lease,
}

impl<W: Words> Sequence<W> {
    pub(crate) fn walk(&self, meter: &Meter) -> Walk<W> {
        Walk::new(self.method, self.layout.has_both_signs, meter)
    }

    pub(crate) fn all_terms(&self, meter: &mut Meter) -> Result<Vec<Term>, Stop> {
        let terms_of = |walk: &mut Walk<W>, index: usize, meter: &mut Meter| {
            let (mut terms, mut lease, mut size) = (Vec::new(), meter.empty_lease(), 0);
            walk.start(&[&self.rows[..index]], &self.rows[index], meter)?;
            while walk.advance(meter)? {
                let term = Term::new(walk.term().0, &self.layout, meter)?;
                size += term.memory_size();
                lease.resize(size)?;
                terms.push(term);
            }
            Ok((terms, lease))
        };
        match map_in_order(self.rows.len(), meter, |meter| self.walk(meter), terms_of) {
            (parts, None) => Ok(parts.into_iter().flat_map(|(terms, _)| terms).collect()),
            (_, Some(stop)) => Err(stop),
        }
    }
}
