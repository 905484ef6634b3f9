//! Carrying out a plan, in any algebra.
//!
//! Every entry is the probability of an event on the inputs summed out so far. Entries of different
//! tables are independent, and the products that are added are disjoint.

use sop_core::{Lease, Meter, Stop};

use super::{
    factors::{Factor, Factors},
    join::{Axis, Join},
    plan::Shape,
};

/// A table with more axes would not fit in memory.
const MOST_AXES: usize = 30;
/// A table of up to so many entries is not worth a lease.
const MOST_UNBOOKED: usize = 64;
/// What it takes to set a join up.
const WORK_PER_JOIN: usize = 16;

/// A kind of entry.
pub(super) trait Algebra {
    type Entries;
    /// The entries of an input: that it is false and that it is true.
    fn input(&mut self, input: u32) -> Self::Entries;
    fn constants(&mut self, values: &[bool]) -> Self::Entries;
    fn join(
        &mut self,
        join: &Join,
        tables: [&Self::Entries; 2],
        meter: &mut Meter,
    ) -> Result<Self::Entries, Stop>;
}

pub(super) struct Table<E> {
    pub(super) axes: Vec<Axis>,
    pub(super) entries: E,
}

/// An algebra at work on the tables of one case.
pub(super) struct Contraction<'a, A> {
    pub(super) factors: &'a Factors,
    pub(super) algebra: &'a mut A,
    pub(super) meter: &'a mut Meter,
}

impl<A: Algebra> Contraction<'_, A> {
    /// The entries for a false and a true root, or one for a root that is known.
    pub(super) fn run(mut self, shape: &Shape) -> Result<A::Entries, Stop> {
        let whole = shape.fold(&mut self, Self::leaf, |own, a, b| own.join(&a, &b))?;
        Ok(whole.map_or_else(|| self.algebra.constants(&[true]), |table| table.entries))
    }

    fn leaf(&mut self, leaf: usize) -> Result<Option<Table<A::Entries>>, Stop> {
        let mut joined = None;
        for factor in self.factors.of_leaf(leaf) {
            let table = self.table(factor);
            joined = Some(match joined {
                Some(before) => self.join(&before, &table)?,
                None => table,
            });
        }
        Ok(joined)
    }

    /// But for an input's, it is 1 where the values of its indices agree, and else 0.
    pub(super) fn table(&mut self, factor: Factor) -> Table<A::Entries> {
        let holds_gate = matches!(factor, Factor::Gate { .. });
        let axes = factor.indices().map(|index| Axis { index, count: 1, holds_gate }).collect();
        let entries = match factor {
            Factor::Input(_, input) => self.algebra.input(input),
            Factor::Argument { is_negated: true, .. } => {
                self.algebra.constants(&[false, true, true, false])
            }
            Factor::Argument { .. } | Factor::Gate { value: Some(_), .. } => {
                self.algebra.constants(&[true, false, false, true])
            }
            Factor::Gate { value: None, .. } => self.algebra.constants(&[true, false]),
        };
        Table { axes, entries }
    }

    pub(super) fn join(
        &mut self,
        a: &Table<A::Entries>,
        b: &Table<A::Entries>,
    ) -> Result<Table<A::Entries>, Stop> {
        let (larger, smaller) = if a.axes.len() < b.axes.len() { (b, a) } else { (a, b) };
        self.meter.tick(WORK_PER_JOIN)?;
        let join = Join::new(&larger.axes, &smaller.axes, &self.factors.totals);
        if join.axes.len() > MOST_AXES {
            return Err(Stop::Memory);
        }
        let entries = self.algebra.join(&join, [&larger.entries, &smaller.entries], self.meter)?;
        Ok(Table { entries, axes: join.axes })
    }
}

/// The lease for the result of a join, with entries of type `E`.
pub(super) fn book<E>(join: &Join, meter: &Meter) -> Result<Option<Lease>, Stop> {
    let size = 1_usize << join.axes.len();
    (size > MOST_UNBOOKED).then(|| meter.lease(size.saturating_mul(size_of::<E>()))).transpose()
}

/// The entries of the whole as those for a false and a true function.
pub(super) fn by_value<W: Copy>(factors: &Factors, entries: &[W], zero: W) -> [W; 2] {
    let (when_false, when_true) = (entries[0], entries.get(1).copied().unwrap_or(zero));
    if factors.is_negated { [when_true, when_false] } else { [when_false, when_true] }
}
