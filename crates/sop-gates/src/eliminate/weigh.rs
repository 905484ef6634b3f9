//! The probability within one case, for several lists of inputs at once. Small joins are done in double length,
//! which keeps the roundings few, and the others in `f64`.

use std::{array, borrow::Cow};

use sop_core::{
    Lease, Meter, Stop,
    support::precise::{ExtendedFloat, LEAST_IN_F64, PreciseProbability},
};

use super::{
    cases::Summand,
    contract::{Algebra, Contraction, book, by_value},
    factors::Factors,
    join::Join,
    plan::Shape,
};

/// How far rounding may move a side, in units of 2^-53: just under 1e-12.
const MOST_ERROR: usize = 8000;

/// For each list, the probabilities that the root is false and that it is true.
#[derive(Clone, Copy)]
pub(super) struct Sums<const LISTS: usize> {
    sides: [[ExtendedFloat; LISTS]; 2],
    /// The most roundings to `f64` behind any.
    error: usize,
    pub(super) entries: u64,
}

impl<const LISTS: usize> Sums<LISTS> {
    /// That of one list, unless it must be found again in double length.
    pub(super) fn if_accurate(&self, list: usize) -> Option<PreciseProbability> {
        let [fails, holds] = self.sides.map(|side| side[list]);
        let may_have_underflowed =
            self.error > 0 && fails.rounded().min(holds.rounded()) < LEAST_IN_F64;
        (self.error <= MOST_ERROR && !may_have_underflowed)
            .then(|| PreciseProbability::from_masses(holds, fails))
    }
}

pub(super) struct Weights<'a, const LISTS: usize> {
    pub(super) lists: [&'a [PreciseProbability]; LISTS],
    /// Joins of up to this many steps are done in double length.
    pub(super) precise_steps: usize,
}

impl<const LISTS: usize> Weights<'_, LISTS> {
    fn of(&self, input: u32, value: bool) -> [ExtendedFloat; LISTS] {
        self.lists.map(|list| list[input as usize].by_value()[usize::from(value)])
    }
}

fn times<const LISTS: usize>(
    a: [ExtendedFloat; LISTS],
    b: [ExtendedFloat; LISTS],
) -> [ExtendedFloat; LISTS] {
    array::from_fn(|list| a[list] * b[list])
}

impl<const LISTS: usize> Summand for Weights<'_, LISTS> {
    type Sum = Sums<LISTS>;

    fn zero(&self) -> Self::Sum {
        Sums { sides: [[ExtendedFloat::ZERO; LISTS]; 2], error: 0, entries: 0 }
    }

    fn add(total: &mut Self::Sum, other: &Self::Sum) {
        let others = other.sides.as_flattened();
        for (own, &other) in total.sides.as_flattened_mut().iter_mut().zip(others) {
            *own = *own + other;
        }
        total.error = total.error.max(other.error);
        total.entries += other.entries;
    }

    fn of_case(
        &self,
        factors: &Factors,
        shape: &Shape,
        meter: &mut Meter,
    ) -> Result<Self::Sum, Stop> {
        let algebra = &mut Weighing { weights: self, entries_made: 0 };
        let (masses, error) = match (Contraction { factors, algebra, meter }).run(shape)?.numbers {
            Numbers::Precise(masses) => (masses, 0),
            Numbers::Plain(values, error) => {
                (values.into_iter().map(|own| own.map(ExtendedFloat::from)).collect(), error)
            }
        };
        let known = factors.known.iter().map(|&(input, value)| self.of(input, value));
        let scale = known.fold([ExtendedFloat::ONE; LISTS], times);
        let sides = by_value(factors, &masses, [ExtendedFloat::ZERO; LISTS]);
        Ok(Sums {
            sides: sides.map(|side| times(side, scale)),
            error,
            entries: algebra.entries_made,
        })
    }
}

enum Numbers<const LISTS: usize> {
    Precise(Vec<[ExtendedFloat; LISTS]>),
    /// With the most roundings behind any entry.
    Plain(Vec<[f64; LISTS]>, usize),
}

impl<const LISTS: usize> Numbers<LISTS> {
    fn plain(&self) -> (Cow<'_, [[f64; LISTS]]>, usize) {
        match self {
            Self::Precise(masses) => {
                (masses.iter().map(|own| own.map(ExtendedFloat::rounded)).collect(), 1)
            }
            Self::Plain(values, error) => (values.into(), *error),
        }
    }
}

struct Booked<const LISTS: usize> {
    numbers: Numbers<LISTS>,
    _lease: Option<Lease>,
}

struct Weighing<'a, const LISTS: usize> {
    weights: &'a Weights<'a, LISTS>,
    entries_made: u64,
}

impl<const LISTS: usize> Algebra for Weighing<'_, LISTS> {
    type Entries = Booked<LISTS>;

    fn input(&mut self, input: u32) -> Self::Entries {
        let sides = [false, true].map(|value| self.weights.of(input, value));
        Booked { numbers: Numbers::Precise(sides.into()), _lease: None }
    }

    fn constants(&mut self, values: &[bool]) -> Self::Entries {
        let entry = |&value: &bool| [PreciseProbability::constant(value).value(); LISTS];
        Booked { numbers: Numbers::Precise(values.iter().map(entry).collect()), _lease: None }
    }

    fn join(
        &mut self,
        join: &Join,
        [a, b]: [&Self::Entries; 2],
        meter: &mut Meter,
    ) -> Result<Self::Entries, Stop> {
        let size = 1_usize << join.axes.len();
        self.entries_made += size as u64;
        let is_small = size.saturating_mul(join.most_terms()) <= self.weights.precise_steps;
        match (&a.numbers, &b.numbers) {
            (Numbers::Precise(a), Numbers::Precise(b)) if is_small => {
                let _lease = book::<[ExtendedFloat; LISTS]>(join, meter)?;
                Ok(Booked { numbers: Numbers::Precise(join_precisely(join, a, b, meter)?), _lease })
            }
            (a, b) => {
                let _lease = book::<[f64; LISTS]>(join, meter)?;
                let (a, a_error) = a.plain();
                let (b, b_error) = b.plain();
                let (values, error) = join.run_plain([&a, &b], meter)?;
                Ok(Booked { numbers: Numbers::Plain(values, a_error + b_error + error), _lease })
            }
        }
    }
}

fn join_precisely<const LISTS: usize>(
    join: &Join,
    a: &[[ExtendedFloat; LISTS]],
    b: &[[ExtendedFloat; LISTS]],
    meter: &mut Meter,
) -> Result<Vec<[ExtendedFloat; LISTS]>, Stop> {
    let entry = |[from_a, from_b]: [usize; 2], terms: &[[usize; 2]], meter: &mut Meter| {
        meter.tick(LISTS * terms.len().div_ceil(2))?;
        Ok(array::from_fn(|list| {
            let pair = |term: &[usize; 2]| (a[from_a + term[0]][list], b[from_b + term[1]][list]);
            let nonzero = terms.iter().map(pair).filter(|(a, b)| !a.is_zero() && !b.is_zero());
            nonzero.fold(ExtendedFloat::ZERO, |sum, (a, b)| sum + a * b)
        }))
    };
    join.run(entry, meter)
}
