//! The paper's order on a bit matrix, 64 products at a time.
//!
//! It gives the same order as the occurrence lists of [`super::frequency`], several times faster
//! where the variables are few enough for the matrix to be well filled.

use sop_core::{Dnf, Meter, Stop, Var, support::vectors::Vectors};

use super::input_order;

/// The matrix pays while a step's pass over it, times the steps, stays under this for each literal.
const WORDS_PER_LITERAL: usize = 32;

/// Sets of products, as runs of `words` words.
struct Matrix {
    words: usize,
    /// For each variable, the products that have it.
    columns: Vec<u64>,
    /// For each bit of a product's remaining length, lowest first, the products in which it is set.
    planes: Vec<u64>,
}

pub(super) fn pays(dnf: &Dnf) -> bool {
    let (variables, words) = (dnf.var_count(), dnf.len().div_ceil(64));
    words > 0
        && variables.saturating_mul(variables).saturating_mul(words) / WORDS_PER_LITERAL
            <= dnf.literal_count()
}

pub(super) fn order(dnf: &Dnf, meter: &mut Meter) -> Result<Vec<Var>, Stop> {
    Vectors::widest().run(
        #[inline(always)]
        |_| on_any_vectors(dnf, meter),
    )
}

#[inline(always)]
fn on_any_vectors(dnf: &Dnf, meter: &mut Meter) -> Result<Vec<Var>, Stop> {
    let words = dnf.len().div_ceil(64);
    let _lease = meter.lease(8 * words * (dnf.var_count() + 16))?;
    let mut matrix = Matrix::new(dnf, words, meter)?;
    let mut unplaced = input_order(dnf.var_count());
    let mut order = Vec::with_capacity(unplaced.len());
    let (mut tied, mut unseen, mut shortest) = (Vec::new(), vec![0; words], vec![0; words]);
    let mut occupied = Vec::new();
    while !unplaced.is_empty() {
        tied.clear();
        tied.extend(unplaced.iter().map(|&var| (var, 0)));
        unseen.fill(0);
        matrix
            .planes
            .chunks(words)
            .for_each(|plane| unseen.iter_mut().zip(plane).for_each(|(a, b)| *a |= b));
        while tied.len() > 1 && matrix.take_shortest(&mut unseen, &mut shortest) {
            occupied.clear();
            occupied.extend(shortest.iter().copied().enumerate().filter(|&(_, bits)| bits != 0));
            for (var, count) in &mut tied {
                meter.tick(1 + occupied.len() / 4)?;
                let column = matrix.column(*var);
                *count = occupied
                    .iter()
                    .map(|&(word, bits)| (column[word] & bits).count_ones() as usize)
                    .sum();
            }
            let most = tied.iter().map(|&(_, count)| count).max().unwrap_or(0);
            tied.retain(|&(_, count)| count == most);
            meter.tick(words)?;
        }
        let (next, _) = tied[0];
        matrix.strike(next);
        unplaced.retain(|&var| var != next);
        order.push(next);
    }
    Ok(order)
}

impl Matrix {
    fn new(dnf: &Dnf, words: usize, meter: &mut Meter) -> Result<Self, Stop> {
        let mut columns = vec![0; words * dnf.var_count()];
        // A block's words lie together, where the columns' would each be on another cache line.
        let mut block = vec![0; dnf.var_count()];
        let mut products = dnf.products();
        for word in 0..words {
            for (bit, product) in (0..64).zip(&mut products) {
                meter.tick(1 + product.len() / 4)?;
                product.iter().for_each(|lit| block[lit.var().index()] |= 1_u64 << bit);
            }
            columns[word..]
                .iter_mut()
                .step_by(words)
                .zip(&mut block)
                .for_each(|(a, b)| *a = std::mem::take(b));
        }
        let longest = dnf.products().map(<[_]>::len).max().unwrap_or(0);
        let mut planes = vec![0; words * (usize::BITS - longest.leading_zeros()) as usize];
        for column in columns.chunks(words) {
            meter.tick(words)?;
            add(&mut planes, column, |plane| plane);
        }
        Ok(Self { words, columns, planes })
    }

    fn column(&self, var: Var) -> &[u64] {
        &self.columns[var.index() * self.words..][..self.words]
    }

    /// Moves the shortest products of `unseen` to `shortest`, and says whether there were any.
    #[inline(always)]
    fn take_shortest(&self, unseen: &mut [u64], shortest: &mut [u64]) -> bool {
        shortest.copy_from_slice(unseen);
        for plane in self.planes.chunks(self.words).rev() {
            if shortest.iter().zip(plane).fold(0, |any, (bits, plane)| any | bits & !plane) != 0 {
                shortest.iter_mut().zip(plane).for_each(|(bits, plane)| *bits &= !plane);
            }
        }
        unseen.iter_mut().zip(&*shortest).for_each(|(bits, taken)| *bits ^= taken);
        shortest.iter().any(|&bits| bits != 0)
    }

    /// Shortens the variable's products by one.
    fn strike(&mut self, var: Var) {
        add(&mut self.planes, &self.columns[var.index() * self.words..][..self.words], |plane| {
            !plane
        });
    }
}

/// Counts the products of `column` up by one, or down if `carries` inverts its bits.
fn add(planes: &mut [u64], column: &[u64], carries: impl Fn(u64) -> u64) {
    let mut carry = column.to_vec();
    for plane in planes.chunks_mut(column.len()) {
        for (bits, carry) in plane.iter_mut().zip(&mut carry) {
            (*bits, *carry) = (*bits ^ *carry, carries(*bits) & *carry);
        }
    }
}
