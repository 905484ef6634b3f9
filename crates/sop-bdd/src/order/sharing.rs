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
    support::{
        collections::bits,
        hashing::{inverse, scatter},
    },
};

use super::input_order;

/// A product weighs this to the power of its remaining length. As in the paper's order, ties go to
/// the variable of the most and the shortest products.
const SHORTNESS: f64 = 0.3;
/// With more sums than this in all families, reading one misses the processor's caches.
const CACHED_SUMS: usize = 1 << 17;

/// A product's fingerprint is the product of its variables' odd keys, and a family's is the sum
/// over its products. Multiplying by a key's inverse strikes that variable from all of them.
struct Family {
    /// Where its products lie in [`SharingSearch::products`].
    range: Range<usize>,
    /// The sum of its products' whole fingerprints.
    total: u64,
    /// For each variable, the same sum over the products that have it.
    sums: Vec<u64>,
    /// For each variable, the weight of the products that have it; see [`SHORTNESS`].
    weights: Vec<f64>,
    struck: Struck,
}

/// What striking the placed variables that all products of a family have does to their sums.
#[derive(Clone, Copy)]
struct Struck {
    scale: u64,
    boost: f64,
}

#[derive(Clone, Copy)]
struct Product {
    print: u64,
    weight: f64,
    /// Which of the variables below 128 it has. Nearly always that is all, and the list itself,
    /// which the search would visit in no useful order, is never read again.
    variables: [u64; 2],
    position: usize,
}

/// The search, which places one variable at each step.
pub(crate) struct SharingSearch<'a> {
    dnf: &'a Dnf,
    inverses: Vec<u64>,
    products: Vec<Product>,
    /// The unplaced variables below 128.
    unplaced_bits: [u64; 2],
    families: Vec<Family>,
    unplaced: Vec<Var>,
    order: Vec<Var>,
    seen: PrintSet,
    lease: Lease,
}

impl<'a> SharingSearch<'a> {
    pub(crate) fn new(dnf: &'a Dnf, meter: &mut Meter) -> Result<Self, Stop> {
        let lease = meter.lease(size_of::<Product>() * dnf.len() + 32 * dnf.var_count())?;
        let keys: Vec<u64> = (0..dnf.var_count() as u64).map(|var| scatter(var) | 1).collect();
        let bits: Vec<_> = (0..dnf.var_count()).map(bit).collect();
        let weights: Vec<f64> =
            std::iter::successors(Some(1.0), |weight| Some(weight * SHORTNESS)).take(200).collect();
        let mut products = Vec::with_capacity(dnf.len());
        for (position, product) in dnf.products().enumerate() {
            meter.tick(1 + product.len() / 8)?;
            let (mut print, mut low, mut high) = (1_u64, 0, 0);
            for var in product.iter().map(|lit| lit.var().index()) {
                print = print.wrapping_mul(keys[var]);
                (low, high) = (low | bits[var][0], high | bits[var][1]);
            }
            products.push(Product {
                print,
                weight: weights[product.len().min(weights.len() - 1)],
                variables: [low, high],
                position,
            });
        }
        let mut search = Self {
            dnf,
            inverses: keys.into_iter().map(inverse).collect(),
            products,
            unplaced_bits: [u64::MAX; 2],
            families: Vec::new(),
            unplaced: input_order(dnf.var_count()),
            order: Vec::new(),
            seen: PrintSet::default(),
            lease,
        };
        search.families =
            vec![search.tally(0..dnf.len(), Struck { scale: 1, boost: 1.0 }, meter)?];
        Ok(search)
    }

    /// Places one more variable, and gives the order once all are placed.
    pub(crate) fn step(&mut self, meter: &mut Meter) -> Result<Option<Vec<Var>>, Stop> {
        meter.enter("ordering");
        let is_cached = self.families.len() * self.inverses.len() <= CACHED_SUMS;
        let work = if is_cached { self.families.len() / 4 } else { 2 * self.families.len() };
        let mut best = None;
        for position in 0..self.unplaced.len() {
            meter.tick(1 + work)?;
            let (score, weight) = self.score(self.unplaced[position]);
            if best.is_none_or(|(best, _)| (score, -weight) < best) {
                best = Some(((score, -weight), position));
            }
        }
        let Some((_, position)) = best else { return Ok(Some(std::mem::take(&mut self.order))) };
        let var = self.unplaced.remove(position);
        self.order.push(var);
        self.unplaced_bits = [0, 1].map(|word| self.unplaced_bits[word] & !bit(var.index())[word]);

        let family_size = size_of::<Family>() + 16 * self.inverses.len();
        self.lease
            .resize(size_of_val(&self.products[..]) + 2 * self.families.len() * family_size)?;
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
        (
            without.wrapping_mul(family.struck.scale),
            with.wrapping_mul(family.struck.scale).wrapping_mul(inverse),
        )
    }

    /// Lower is better: two for each family left, less one for each that has the variable. Then
    /// the variable's weight, where higher is better.
    fn score(&mut self, var: Var) -> (isize, f64) {
        self.seen.clear(2 * self.families.len());
        let inverse = self.inverses[var.index()];
        let (mut score, mut weight) = (0, 0.0);
        for family in &self.families {
            let (without, with) = Self::halves(family, var, inverse);
            score += 2 * isize::from(self.seen.insert(without));
            if with != 0 {
                score += 2 * isize::from(self.seen.insert(with)) - 1;
                weight += family.weights[var.index()] * family.struck.boost;
            }
        }
        (score, weight)
    }

    /// Keeps those halves of a family that are not yet among the new families.
    fn split(&mut self, mut family: Family, var: Var, meter: &mut Meter) -> Result<(), Stop> {
        let inverse = self.inverses[var.index()];
        let (without, with) = Self::halves(&family, var, inverse);
        let is_kept = [self.seen.insert(without), self.seen.insert(with)];
        let Struck { scale, boost } = family.struck;
        let shorter =
            Struck { scale: scale.wrapping_mul(inverse), boost: (boost / SHORTNESS).min(1e100) };
        let struck = [family.struck, shorter];
        if is_kept == [false; 2] {
            return Ok(());
        }
        if without == 0 || with == 0 {
            self.families.push(Family { struck: struck[usize::from(with != 0)], ..family });
            return Ok(());
        }

        let Range { start, end } = family.range;
        let [low, high] = bit(var.index());
        let middle = start
            + if low | high != 0 {
                meter.tick((end - start) / 16)?;
                partition(&mut self.products[start..end], |product| {
                    product.variables[0] & low | product.variables[1] & high == 0
                })
            } else {
                meter.tick((end - start) / 2)?;
                partition(&mut self.products[start..end], |product| {
                    self.dnf[product.position].binary_search_by_key(&var, |lit| lit.var()).is_err()
                })
            };
        // Only the smaller half is read again; the larger one is what remains.
        let ranges = [start..middle, middle..end];
        let smaller = usize::from(ranges[1].len() < ranges[0].len());
        let part = self.tally(ranges[smaller].clone(), struck[smaller], meter)?;
        family.total = family.total.wrapping_sub(part.total);
        family
            .sums
            .iter_mut()
            .zip(&part.sums)
            .for_each(|(sum, part)| *sum = sum.wrapping_sub(*part));
        family.weights.iter_mut().zip(&part.weights).for_each(|(weight, part)| *weight -= part);
        let rest =
            Family { range: ranges[1 - smaller].clone(), struck: struck[1 - smaller], ..family };
        self.families.extend(is_kept[smaller].then_some(part));
        self.families.extend(is_kept[1 - smaller].then_some(rest));
        Ok(())
    }

    fn tally(
        &self,
        range: Range<usize>,
        struck: Struck,
        meter: &mut Meter,
    ) -> Result<Family, Stop> {
        meter.tick(self.inverses.len() / 32)?;
        let (mut total, mut sums) = (0_u64, vec![0_u64; self.inverses.len()]);
        let mut weights = vec![0.0; sums.len()];
        for &Product { print, weight, variables, position } in &self.products[range.clone()] {
            meter.tick(1)?;
            total = total.wrapping_add(print);
            let mut add = |var: usize| {
                sums[var] = sums[var].wrapping_add(print);
                weights[var] += weight;
            };
            if self.inverses.len() > 128 {
                self.dnf[position].iter().for_each(|lit| add(lit.var().index()));
                continue;
            }
            for (word, unplaced) in self.unplaced_bits.into_iter().enumerate() {
                bits(variables[word] & unplaced).for_each(|bit| add(64 * word + bit));
            }
        }
        Ok(Family { range, total, sums, weights, struck })
    }
}

/// A variable as a set of those below 128: empty for any other.
fn bit(var: usize) -> [u64; 2] {
    [0, 1].map(|word| u64::from(var / 64 == word) << (var % 64))
}

/// Moves the products that pass `test` to the front, and counts them.
#[inline]
fn partition(products: &mut [Product], test: impl Fn(&Product) -> bool) -> usize {
    let mut passed = 0;
    for position in 0..products.len() {
        let passes = test(&products[position]);
        products.swap(passed, position);
        passed += usize::from(passes);
    }
    passed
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
