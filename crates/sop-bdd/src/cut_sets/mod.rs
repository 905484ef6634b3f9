//! Minimal cut sets and prime implicants, held so that billions of them take little room.

mod costs;
#[cfg(feature = "big-numbers")]
mod count;
mod cut_off;
mod most_probable;
mod of_products;
mod possible;

use std::{iter::FusedIterator, sync::Arc};

pub use most_probable::MostProbable;
use sop_core::{Budget, Dnf, Error, Lit, Meter, Probabilities, Stop};

use crate::support::{Family, Split};

/// Minimal cut sets or prime implicants, as a graph that shares their common parts.
///
/// Counting, cut-offs and the search for the most probable work on the graph, so their cost follows
/// its size and not the number of sets. Clones share it.
///
/// ```
/// use sop_bdd::BddEngine;
/// use sop_core::{Budget, Dnf};
///
/// let (dnf, budget) = (Dnf::from_signed([vec![1, 2], vec![1, 2, 3], vec![4]])?, Budget::new());
/// let sets = BddEngine::new().minimal_cut_sets(&dnf, &budget)?;
/// assert_eq!(sets.iter().count(), 2);
/// assert_eq!(sets.up_to_order(1, &budget)?.to_dnf(100, &budget)?, Dnf::from_signed([[4]])?);
/// # Ok::<(), sop_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct CutSets {
    family: Arc<Family>,
    drops_negation: bool,
}

/// Two are equal if they have the same graph, as the same question of the same model gives.
impl PartialEq for CutSets {
    fn eq(&self, other: &Self) -> bool {
        let key = |own: &Self| (own.family.root, own.drops_negation);
        key(self) == key(other) && self.family.splits == other.family.splits
    }
}

/// The sets of [`CutSets::iter`].
#[derive(Clone, Debug)]
pub struct CutSetIter<'a> {
    family: &'a Family,
    path: Vec<Lit>,
    /// Families still to be listed, each with the length of the path that leads to it.
    pending: Vec<(u32, usize)>,
}

impl CutSets {
    /// The same sets, of a function that is known to need no negation.
    #[doc(hidden)]
    #[must_use]
    pub fn of_monotone(self) -> Self {
        Self { drops_negation: false, ..self }
    }

    #[doc(hidden)]
    pub fn new(family: Family, drops_negation: bool) -> Self {
        Self { family: Arc::new(family), drops_negation }
    }

    /// The same sets, which have also lost the negation that others had.
    #[doc(hidden)]
    #[must_use]
    pub fn derived_from(self, others: &Self) -> Self {
        Self { drops_negation: self.drops_negation || others.drops_negation, ..self }
    }

    #[doc(hidden)]
    pub fn family(&self) -> &Family {
        &self.family
    }

    /// Whether these are the minimal cut sets of a function with negation. They then leave out
    /// which events must not occur, so their union may be more probable than the function.
    pub fn drops_negation(&self) -> bool {
        self.drops_negation
    }

    /// The number of nodes in the graph.
    pub fn size(&self) -> usize {
        self.family.splits.len()
    }

    /// The memory that the graph takes, in bytes.
    pub fn memory_size(&self) -> usize {
        size_of_val(&self.family.splits[..])
    }

    /// The sets one at a time, each sorted. A function that is always true has one, which is empty.
    pub fn iter(&self) -> CutSetIter<'_> {
        CutSetIter { family: &self.family, path: Vec::new(), pending: vec![(self.family.root, 0)] }
    }

    /// The sum of the sets.
    ///
    /// # Errors
    /// [`Error::TooManyProducts`], found before any is listed, or the limit that ended the work.
    pub fn to_dnf(&self, most_products: usize, budget: &Budget) -> Result<Dnf, Error> {
        let meter = &mut Meter::start(budget);
        let size = |_, (sets, literals): (u64, u64), (more_sets, more): (u64, u64)| {
            (
                sets.saturating_add(more_sets),
                literals.saturating_add(more).saturating_add(more_sets),
            )
        };
        let (count, literals) =
            self.sweep([(0, 0), (1, 0)], size, meter)?[self.family.root as usize];
        if count > most_products as u64 || count == u64::MAX {
            return Err(Error::too_many_products(count, most_products));
        }
        let bytes = count.saturating_mul(8).saturating_add(literals.saturating_mul(4));
        let _lease = meter.lease(usize::try_from(bytes).map_err(|_| Stop::Memory)?)?;
        meter.enter("listing the sets");
        let mut dnf = Dnf::with_capacity(count as usize, literals as usize);
        for set in self {
            meter.tick(set.len() + 1)?;
            dnf.push(set);
        }
        Ok(dnf)
    }

    /// The sum of the sets' probabilities, which is an upper bound on that of their union.
    ///
    /// # Errors
    /// [`Error::MissingProbability`], or the limit that ended the work.
    pub fn rare_event(&self, probabilities: &Probabilities, budget: &Budget) -> Result<f64, Error> {
        let meter = &mut Meter::start(budget);
        let weights = self.by_literal(probabilities, |probability| probability, meter)?;
        let sum = |literal: Lit, without: f64, with: f64| without + weights[&literal] * with;
        Ok(self.sweep([0.0, 1.0], sum, meter)?[self.family.root as usize])
    }

    /// A value for each family, from those of the two constants and of its halves.
    fn sweep<T: Copy>(
        &self,
        constants: [T; 2],
        join: impl Fn(Lit, T, T) -> T,
        meter: &mut Meter,
    ) -> Result<Vec<T>, Stop> {
        let _lease = meter.lease(self.size() * size_of::<T>())?;
        let mut values = Vec::with_capacity(self.size() + 2);
        values.extend(constants);
        for &Split { literal, without, with } in &self.family.splits {
            meter.tick(1)?;
            values.push(join(literal, values[without as usize], values[with as usize]));
        }
        Ok(values)
    }

    /// Something made from the probability of each literal that occurs.
    fn by_literal<T>(
        &self,
        probabilities: &Probabilities,
        make: impl Fn(f64) -> T,
        meter: &mut Meter,
    ) -> Result<hashbrown::HashMap<Lit, T>, Error> {
        let mut values = hashbrown::HashMap::new();
        for &Split { literal, .. } in &self.family.splits {
            meter.tick(1)?;
            if !values.contains_key(&literal) {
                // A possible set has one member of a group at most, but the negated ones depend on each other.
                let own = match literal.is_negative() {
                    true => probabilities.require(literal.var())?,
                    false => probabilities.require_own(literal.var())?,
                };
                values.insert(
                    literal,
                    make(if literal.is_negative() { own.complement() } else { own.value() }),
                );
            }
        }
        Ok(values)
    }
}

impl<'a> IntoIterator for &'a CutSets {
    type Item = Vec<Lit>;
    type IntoIter = CutSetIter<'a>;

    fn into_iter(self) -> CutSetIter<'a> {
        self.iter()
    }
}

impl Iterator for CutSetIter<'_> {
    type Item = Vec<Lit>;

    fn next(&mut self) -> Option<Vec<Lit>> {
        let (mut at, length) = self.pending.pop().filter(|&(at, _)| at != Family::NO_SET)?;
        self.path.truncate(length);
        while let Some(Split { literal, without, with }) = self.family.get(at) {
            if without != Family::NO_SET {
                self.pending.push((without, self.path.len()));
            }
            self.path.push(literal);
            at = with;
        }
        let mut set = self.path.clone();
        set.sort_unstable();
        Some(set)
    }
}

impl FusedIterator for CutSetIter<'_> {}
