//! The disjunction approach of Châtelet, Dutuit, Rauzy and Bouhoufani, in the recursive form of
//! their section 5.2. Both improvements apply at every step: absorbed products are removed, and a
//! product that shares no variable with the others is inverted whole.
//!
//! The paper leaves the pivot open. Here it is the literal in the most products, where a product
//! counts half for each further literal, together with all literals that are in exactly the same products.

use sop_core::{Meter, Stop};

use super::{Claim, Walk};
use crate::{
    differences::occurrences,
    row::{Row, Words},
};

/// Longer products than this all count the same.
const WEIGHED_LENGTHS: usize = 32;

impl<W: Words> Walk<W> {
    pub(super) fn da_step(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        meter.tick(2 * self.rows.len() * self.width)?;
        let (all, shared) = occurrences(&self.rows, self.has_both_signs);
        let mut singles = all.cleared();
        self.rows.retain(|row| {
            if !row.meets(&shared) {
                match row.is_at_most_single() {
                    true => singles.add(row),
                    false => self.factors.push((Claim::NotAll, row.clone())),
                }
            }
            row.meets(&shared)
        });
        if !singles.is_empty() {
            self.factors.push((Claim::None, singles));
        }
        if self.rows.is_empty() {
            return Ok(());
        }
        // Only a literal whose opposite is in another product can be left here alone.
        if let Some(single) = self.rows.iter().find(|row| row.is_at_most_single()) {
            return self.invert(single.clone(), meter);
        }
        let pivot = self.pivot(&all, &shared, meter)?;
        self.postpone(pivot.clone(), meter)?;
        self.invert(pivot, meter)
    }

    fn pivot(&mut self, all: &Row<W>, shared: &Row<W>, meter: &mut Meter) -> Result<Row<W>, Stop> {
        self.scores.resize(64 * self.width, 0);
        for row in &self.rows {
            let length = row.len();
            meter.tick(length)?;
            let score = 1 << WEIGHED_LENGTHS.saturating_sub(length);
            row.common(shared).bits().for_each(|bit| self.scores[bit] += score);
        }
        let (mut best, mut best_score) = (0, 0);
        for bit in shared.bits() {
            let score = std::mem::take(&mut self.scores[bit]);
            if score > best_score {
                (best, best_score) = (bit, score);
            }
        }
        let literal = all.only(best);
        let opposed = self.opposite(all);
        if opposed.meets(&literal) {
            return Ok(literal);
        }
        let mut pivot = all.without(&opposed);
        for row in &self.rows {
            pivot = if row.meets(&literal) { pivot.common(row) } else { pivot.without(row) };
        }
        Ok(pivot)
    }

    /// Removes the rows that will be absorbed once `literals` are taken out of the others. No row
    /// absorbs another before that, so only one that is shortened can, and only one that is not.
    pub(super) fn remove_absorbed_without(
        &mut self,
        literals: &Row<W>,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let from = self.waiting_rows.len();
        let mut singles = literals.cleared();
        for row in self.rows.iter().filter(|row| row.meets(literals)) {
            let shortened = row.without(literals);
            match shortened.is_at_most_single() {
                true => singles.add(&shortened),
                false => self.waiting_rows.push(shortened),
            }
        }
        let (shortened, mut outcome) = (&self.waiting_rows[from..], Ok(()));
        self.rows.retain(|row| {
            if outcome.is_err() || row.meets(literals) {
                return true;
            }
            outcome = meter.tick(shortened.len() * self.width);
            !row.meets(&singles) && !shortened.iter().any(|shorter| row.contains(shorter))
        });
        self.waiting_rows.truncate(from);
        outcome
    }
}
