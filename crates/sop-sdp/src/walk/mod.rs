//! The terms that one product adds: itself, times the complement of the earlier products.
//!
//! All three methods split a term in two until it is disjoint from every earlier product. They
//! differ in where they split, and each has a file for that. Terms come depth first, one at a time,
//! so memory does not grow with their number.

mod abraham;
mod da;
mod kdh;

use sop_core::{Lease, Meter, Stop};

use crate::{
    differences,
    layout::row_size,
    row::{Row, Words},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    Abraham,
    Kdh,
    Da,
}

/// What a factor of a term says about its literals.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Claim {
    All,
    None,
    NotAll,
}

/// The other half of a split, which waits with its rows and groups at the end of the stacks.
struct Waiting<W> {
    rows_from: usize,
    groups_from: usize,
    factors: usize,
    asserted: Row<W>,
}

pub(crate) struct Walk<W> {
    method: Method,
    has_both_signs: bool,
    /// The term so far. No variable is in two factors.
    factors: Vec<(Claim, Row<W>)>,
    /// How many first factors are the same as in the term before.
    unchanged: usize,
    /// The products that the term must be disjoint from, less the literals that it asserts.
    ///
    /// Abraham's method and KDH take the last one next. They leave those that the term is already
    /// disjoint from until they meet them or split, which saves a pass for each inversion.
    rows: Vec<Row<W>>,
    /// The literals that those two have inverted singly since they last resumed.
    denied: Row<W>,
    /// The literals that are a row by themselves. A term that asserts one is absorbed.
    fatal: Row<W>,
    /// KDH's inverted groups, which may still be split.
    groups: Vec<Row<W>>,
    is_alive: bool,
    waiting: Vec<Waiting<W>>,
    waiting_rows: Vec<Row<W>>,
    waiting_groups: Vec<Row<W>>,
    /// A score for each bit, all zero between uses.
    scores: Vec<u64>,
    /// The bytes of a row, and its words.
    row_size: usize,
    width: usize,
    lease: Lease,
    booked_rows: usize,
}

impl<W: Words> Walk<W> {
    pub(crate) fn new(method: Method, has_both_signs: bool, meter: &Meter) -> Self {
        Self {
            method,
            has_both_signs,
            factors: Vec::new(),
            unchanged: 0,
            rows: Vec::new(),
            denied: Row::empty(0),
            fatal: Row::empty(0),
            groups: Vec::new(),
            is_alive: false,
            waiting: Vec::new(),
            waiting_rows: Vec::new(),
            waiting_groups: Vec::new(),
            scores: Vec::new(),
            row_size: 0,
            width: 0,
            lease: meter.empty_lease(),
            booked_rows: 0,
        }
    }

    /// Begins the terms of `product`, made disjoint from all of `earlier`.
    pub(crate) fn start(
        &mut self,
        earlier: &[&[Row<W>]],
        product: &Row<W>,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        self.waiting.clear();
        for stack in [&mut self.groups, &mut self.waiting_rows, &mut self.waiting_groups] {
            stack.clear();
        }
        self.factors.clear();
        self.factors.push((Claim::All, product.clone()));
        (self.row_size, self.width) = (row_size(product), product.words().len().max(1));
        self.book(earlier.iter().map(|rows| rows.len()).sum())?;
        let opposite = self.opposite(product);
        match self.method {
            Method::Da => differences::minimal(earlier, product, &opposite, &mut self.rows, meter)?,
            _ => differences::in_order(earlier, product, &opposite, &mut self.rows, meter)?,
        }
        (self.denied, self.is_alive) = (product.cleared(), true);
        self.survey();
        self.unchanged = 0;
        Ok(())
    }

    /// Moves to the next term, and says whether there was one.
    pub(crate) fn advance(&mut self, meter: &mut Meter) -> Result<bool, Stop> {
        if !self.is_alive {
            self.unchanged = self.factors.len();
        }
        loop {
            let before = self.rows.len();
            if self.is_alive && self.method != Method::Da {
                while self.rows.pop_if(|row| is_excluded(row, &self.denied, &self.groups)).is_some()
                {
                }
            }
            meter.tick((before - self.rows.len() + 2) * (self.groups.len() + 2) * self.width)?;
            if !self.is_alive {
                if !self.resume(meter)? {
                    return Ok(false);
                }
            } else if self.rows.is_empty() {
                self.factors.extend(self.groups.drain(..).map(|group| (Claim::NotAll, group)));
                self.is_alive = false;
                return Ok(true);
            } else {
                match self.method {
                    Method::Abraham => self.abraham_step(meter)?,
                    Method::Kdh => self.kdh_step(meter)?,
                    Method::Da => self.da_step(meter)?,
                }
            }
        }
    }

    /// The factors of the term at hand, and how many of the first are those of the term before.
    pub(crate) fn term(&self) -> (&[(Claim, Row<W>)], usize) {
        (&self.factors, self.unchanged)
    }

    /// The number of terms that `product` has after `earlier`.
    pub(crate) fn count(
        &mut self,
        earlier: &[&[Row<W>]],
        product: &Row<W>,
        meter: &mut Meter,
    ) -> Result<u64, Stop> {
        self.start(earlier, product, meter)?;
        let mut count = 0;
        while self.advance(meter)? {
            count += 1;
        }
        Ok(count)
    }

    fn opposite(&self, row: &Row<W>) -> Row<W> {
        row.opposite(self.has_both_signs)
    }

    fn book(&mut self, rows: usize) -> Result<(), Stop> {
        self.booked_rows = rows;
        self.lease.resize(rows.saturating_mul(self.row_size + 16))
    }

    /// Keeps the term as it is, to be taken up later with all of `asserted` true.
    fn postpone(&mut self, asserted: Row<W>, meter: &mut Meter) -> Result<(), Stop> {
        if asserted.meets(&self.fatal) {
            return Ok(());
        }
        meter.tick(self.rows.len() * (self.groups.len() / 2 + 1) * self.width)?;
        if self.method != Method::Da {
            self.rows.retain(|row| !is_excluded(row, &self.denied, &self.groups));
        }
        let held = self.waiting_rows.len() + self.waiting_groups.len() + 2 * self.factors.len();
        let needed = held + 2 * (self.rows.len() + self.groups.len());
        if needed > self.booked_rows {
            self.book(2 * needed)?;
        }
        self.waiting.push(Waiting {
            rows_from: self.waiting_rows.len(),
            groups_from: self.waiting_groups.len(),
            factors: self.factors.len(),
            asserted,
        });
        self.waiting_rows.extend_from_slice(&self.rows);
        self.waiting_groups.extend_from_slice(&self.groups);
        Ok(())
    }

    fn resume(&mut self, meter: &mut Meter) -> Result<bool, Stop> {
        let Some(Waiting { rows_from, groups_from, factors, asserted }) = self.waiting.pop() else {
            return Ok(false);
        };
        self.factors.truncate(factors);
        self.unchanged = self.unchanged.min(factors);
        self.groups.clear();
        self.groups.extend(self.waiting_groups.drain(groups_from..));
        self.rows.clear();
        self.rows.extend(self.waiting_rows.drain(rows_from..));
        (self.denied, self.is_alive) = (asserted.cleared(), true);
        self.assert(asserted, meter)?;
        Ok(true)
    }

    fn survey(&mut self) {
        self.fatal = self.denied.cleared();
        for row in self.rows.iter().filter(|row| row.is_at_most_single()) {
            self.fatal.add(row);
            self.is_alive &= !row.is_empty();
        }
    }

    /// Multiplies the term by these literals.
    fn assert(&mut self, literals: Row<W>, meter: &mut Meter) -> Result<(), Stop> {
        if self.has_both_signs {
            let opposite = literals.swapped();
            self.rows.retain(|row| !row.meets(&opposite));
        }
        if self.method == Method::Da {
            self.remove_absorbed_without(&literals, meter)?;
        }
        meter.tick(self.rows.len() * self.width)?;
        self.rows.iter_mut().for_each(|row| row.remove(&literals));
        self.survey();
        let rest = self.groups.iter().position(|group| group.meets(&literals));
        let rest = rest.map(|position| self.groups.remove(position).without(&literals));
        self.factors.push((Claim::All, literals));
        rest.map_or(Ok(()), |rest| self.invert(rest, meter))
    }

    /// Multiplies the term by the negation of a product.
    fn invert(&mut self, group: Row<W>, meter: &mut Meter) -> Result<(), Stop> {
        if self.has_both_signs && group.is_at_most_single() {
            return self.assert(group.swapped(), meter);
        }
        if self.method == Method::Da {
            self.rows.retain(|row| !row.contains(&group));
        } else if group.is_at_most_single() {
            self.denied.add(&group);
        }
        match (group.is_at_most_single(), self.method) {
            (true, _) => self.factors.push((Claim::None, group)),
            (false, Method::Kdh) => self.groups.push(group),
            (false, _) => self.factors.push((Claim::NotAll, group)),
        }
        Ok(())
    }
}

/// Whether a term with these inversions is disjoint from a product.
#[inline]
fn is_excluded<W: Words>(product: &Row<W>, denied: &Row<W>, groups: &[Row<W>]) -> bool {
    product.meets(denied) || groups.iter().rev().any(|group| product.contains(group))
}
