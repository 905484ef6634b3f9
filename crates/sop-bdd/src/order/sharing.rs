//! An order that makes the factorized formula share as much as it can.
//!
//! Placing some variables cuts the list into families: for each choice of those variables, the
//! remainders of the products that make it. Equal families are one node of the factorized formula.
//! The next variable is the one that leaves the fewest distinct families, with a reward for each
//! family that it splits, so that variables which matter everywhere are not put off.
//!
//! Families are compared by fingerprint. A collision can only make the order worse.

use std::ops::Range;

use sop_core::{
    Dnf, Lease, Meter, Stop, Var,
    support::{inverse, scatter},
};

/// A product's fingerprint is the product of its variables' odd keys, and a family's is the sum
/// over its products. Multiplying by a key's inverse strikes that variable from all of them.
struct Family {
    /// Where its products lie in [`SharingSearch::products`].
    range: Range<usize>,
    /// The sum of its products' whole fingerprints.
    total: u64,
    /// For each variable, the same sum over the products that have it.
    sums: Vec<u64>,
    /// Strikes the placed variables that all its products have.
    scale: u64,
}

/// The search, which places one variable at each step.
pub(crate) struct SharingSearch<'a> {
    dnf: &'a Dnf,
    inverses: Vec<u64>,
    /// Fingerprints and positions of products.
    products: Vec<(u64, usize)>,
    families: Vec<Family>,
    /// In the order that settles ties.
    unplaced: Vec<Var>,
    order: Vec<Var>,
    seen: PrintSet,
    lease: Lease,
}

impl<'a> SharingSearch<'a> {
    /// Ties go to the variable that comes first in `fallback`, an order of all variables.
    pub(crate) fn new(dnf: &'a Dnf, fallback: Vec<Var>, meter: &mut Meter) -> Result<Self, Stop> {
        let lease = meter.lease(16 * dnf.len() + 32 * fallback.len())?;
        let keys: Vec<u64> = (0..fallback.len() as u64).map(|var| scatter(var) | 1).collect();
        let mut products = Vec::with_capacity(dnf.len());
        for (position, product) in dnf.products().enumerate() {
            meter.tick(1 + product.len() / 8)?;
            let print = product
                .iter()
                .fold(1_u64, |print, lit| print.wrapping_mul(keys[lit.var().index()]));
            products.push((print, position));
        }
        let mut search = Self {
            dnf,
            inverses: keys.into_iter().map(inverse).collect(),
            products,
            families: Vec::new(),
            unplaced: fallback,
            order: Vec::new(),
            seen: PrintSet::default(),
            lease,
        };
        search.families = vec![search.tally(0..dnf.len(), 1, meter)?];
        Ok(search)
    }

    /// Places one more variable, and gives the order once all are placed.
    pub(crate) fn step(&mut self, meter: &mut Meter) -> Result<Option<Vec<Var>>, Stop> {
        meter.enter("ordering");
        let mut best = None;
        for position in 0..self.unplaced.len() {
            meter.tick(1 + self.families.len() / 4)?;
            let entry = (self.score(self.unplaced[position]), position);
            best = Some(best.map_or(entry, |best| entry.min(best)));
        }
        let Some((_, position)) = best else { return Ok(Some(std::mem::take(&mut self.order))) };
        let var = self.unplaced.remove(position);
        self.order.push(var);

        let family_size = size_of::<Family>() + 8 * self.inverses.len();
        self.lease.resize(16 * self.products.len() + 2 * self.families.len() * family_size)?;
        self.seen.clear(2 * self.families.len());
        for family in std::mem::take(&mut self.families) {
            self.split(family, var, meter)?;
        }
        Ok(None)
    }

    /// The fingerprints of the remainders without and with `var`; 0 where there are none.
    #[inline]
    fn halves(family: &Family, var: Var, inverse: u64) -> (u64, u64) {
        let with = family.sums[var.index()];
        let without = family.total.wrapping_sub(with);
        (without.wrapping_mul(family.scale), with.wrapping_mul(family.scale).wrapping_mul(inverse))
    }

    /// Lower is better: two for each family left, less one for each that has the variable.
    fn score(&mut self, var: Var) -> isize {
        self.seen.clear(2 * self.families.len());
        let inverse = self.inverses[var.index()];
        let mut score = 0;
        for family in &self.families {
            let (without, with) = Self::halves(family, var, inverse);
            score += 2 * isize::from(self.seen.insert(without));
            if with != 0 {
                score += 2 * isize::from(self.seen.insert(with)) - 1;
            }
        }
        score
    }

    /// Keeps those halves of a family that are not yet among the new families.
    fn split(&mut self, mut family: Family, var: Var, meter: &mut Meter) -> Result<(), Stop> {
        let inverse = self.inverses[var.index()];
        let (without, with) = Self::halves(&family, var, inverse);
        let is_kept = [self.seen.insert(without), self.seen.insert(with)];
        let scales = [family.scale, family.scale.wrapping_mul(inverse)];
        if is_kept == [false; 2] {
            return Ok(());
        }
        if without == 0 || with == 0 {
            self.families.push(Family { scale: scales[usize::from(with != 0)], ..family });
            return Ok(());
        }

        let Range { start, end } = family.range;
        let mut middle = start;
        for position in start..end {
            meter.tick(usize::from(position % 2 == 0))?;
            let product = &self.dnf[self.products[position].1];
            let lacks = product.binary_search_by_key(&var, |lit| lit.var()).is_err();
            self.products.swap(middle, position);
            middle += usize::from(lacks);
        }
        // Only the smaller half is read again; the larger one is what remains.
        let ranges = [start..middle, middle..end];
        let smaller = usize::from(ranges[1].len() < ranges[0].len());
        let part = self.tally(ranges[smaller].clone(), scales[smaller], meter)?;
        family.total = family.total.wrapping_sub(part.total);
        family
            .sums
            .iter_mut()
            .zip(&part.sums)
            .for_each(|(sum, part)| *sum = sum.wrapping_sub(*part));
        let rest =
            Family { range: ranges[1 - smaller].clone(), scale: scales[1 - smaller], ..family };
        self.families.extend(is_kept[smaller].then_some(part));
        self.families.extend(is_kept[1 - smaller].then_some(rest));
        Ok(())
    }

    fn tally(&self, range: Range<usize>, scale: u64, meter: &mut Meter) -> Result<Family, Stop> {
        meter.tick(self.inverses.len() / 32)?;
        let (mut total, mut sums) = (0_u64, vec![0_u64; self.inverses.len()]);
        for &(print, position) in &self.products[range.clone()] {
            meter.tick(1 + self.dnf[position].len() / 16)?;
            total = total.wrapping_add(print);
            for lit in &self.dnf[position] {
                sums[lit.var().index()] = sums[lit.var().index()].wrapping_add(print);
            }
        }
        Ok(Family { range, total, sums, scale })
    }
}

/// A set of fingerprints that is emptied in constant time. It counts 0 as already present.
#[derive(Default)]
struct PrintSet {
    /// A fingerprint, and the generation in which it was stored.
    slots: Vec<(u64, u64)>,
    generation: u64,
}

impl PrintSet {
    fn clear(&mut self, capacity: usize) {
        self.generation += 1;
        if self.slots.len() <= 4 * capacity {
            self.slots.resize((4 * capacity + 1).next_power_of_two(), (0, 0));
        }
    }

    /// Whether `print` is new.
    #[inline]
    fn insert(&mut self, print: u64) -> bool {
        let mask = self.slots.len() - 1;
        let mut position = (print >> 32) as usize & mask;
        while self.slots[position].1 == self.generation {
            if self.slots[position].0 == print {
                return false;
            }
            position = (position + 1) & mask;
        }
        self.slots[position] = (print, self.generation);
        print != 0
    }
}
