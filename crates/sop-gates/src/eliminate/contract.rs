//! Carrying out a plan, on probabilities or on the wires of a circuit.
//!
//! Every entry is the probability of an event on the inputs summed out so far. Entries of different
//! tables are independent, and the products that are added are disjoint.

use sop_core::{
    CircuitBuilder, Lease, Meter, Stop, Wire,
    support::precise::{ExtendedFloat, PreciseProbability},
};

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

/// The probabilities that the root is false and that it is true, within one case.
#[derive(Clone, Copy)]
pub(super) struct Sums {
    pub(super) sides: [ExtendedFloat; 2],
    /// The most roundings to `f64` behind either.
    pub(super) error: f64,
    pub(super) entries: u64,
}

impl Sums {
    pub(super) const ZERO: Self = Self { sides: [ExtendedFloat::ZERO; 2], error: 0.0, entries: 0 };

    pub(super) fn add(&mut self, other: &Self) {
        self.sides = [0, 1].map(|side| self.sides[side] + other.sides[side]);
        self.error = self.error.max(other.error);
        self.entries += other.entries;
    }
}

/// A kind of entry.
trait Algebra {
    type Entries;
    /// The entries of an input: that it is false and that it is true.
    fn input(&mut self, input: u32) -> Self::Entries;
    fn constants(&mut self, values: &[bool]) -> Self::Entries;
    fn join(
        &mut self,
        join: &Join,
        tables: [Self::Entries; 2],
        meter: &mut Meter,
    ) -> Result<Self::Entries, Stop>;
}

struct Table<E> {
    axes: Vec<Axis>,
    entries: E,
}

/// An algebra at work on the tables of one case.
struct Contraction<'a, A> {
    factors: &'a Factors,
    algebra: &'a mut A,
    meter: &'a mut Meter,
}

impl<A: Algebra> Contraction<'_, A> {
    /// The entries for a false and a true root, or one for a root that is known.
    fn run(mut self, shape: &Shape) -> Result<A::Entries, Stop> {
        let whole = shape.fold(&mut self, Self::leaf, Self::join)?;
        Ok(whole.map_or_else(|| self.algebra.constants(&[true]), |table| table.entries))
    }

    fn leaf(&mut self, leaf: usize) -> Result<Option<Table<A::Entries>>, Stop> {
        let mut joined = None;
        for factor in self.factors.of_leaf(leaf) {
            let table = self.table(factor);
            joined = Some(match joined {
                Some(before) => self.join(before, table)?,
                None => table,
            });
        }
        Ok(joined)
    }

    /// But for an input's, it is 1 where the values of its indices agree, and else 0.
    fn table(&mut self, factor: Factor) -> Table<A::Entries> {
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

    fn join(
        &mut self,
        a: Table<A::Entries>,
        b: Table<A::Entries>,
    ) -> Result<Table<A::Entries>, Stop> {
        let (larger, smaller) = if a.axes.len() < b.axes.len() { (b, a) } else { (a, b) };
        if larger.axes.len() > MOST_AXES {
            return Err(Stop::Memory);
        }
        self.meter.tick(WORK_PER_JOIN)?;
        let join = Join::new(&larger.axes, &smaller.axes, &self.factors.totals);
        let entries = self.algebra.join(&join, [larger.entries, smaller.entries], self.meter)?;
        Ok(Table { entries, axes: join.axes })
    }
}

/// The entries as those for a false and a true function.
fn by_value<W: Copy>(factors: &Factors, entries: &[W], zero: W) -> [W; 2] {
    let (when_false, when_true) = (entries[0], entries.get(1).copied().unwrap_or(zero));
    if factors.is_negated { [when_true, when_false] } else { [when_false, when_true] }
}

pub(super) struct Arithmetic<'a> {
    pub(super) weights: &'a [PreciseProbability],
    pub(super) precise_steps: usize,
}

enum Numbers {
    Precise(Vec<ExtendedFloat>),
    /// With the most roundings behind any entry.
    Plain(Vec<f64>, usize),
}

impl Numbers {
    fn into_plain(self) -> (Vec<f64>, usize) {
        match self {
            Self::Precise(masses) => (masses.into_iter().map(ExtendedFloat::rounded).collect(), 1),
            Self::Plain(values, error) => (values, error),
        }
    }
}

/// The algebra of probabilities. Small joins are done in double length, and the others in `f64`.
struct Weighing<'a> {
    arithmetic: &'a Arithmetic<'a>,
    entries_made: u64,
}

struct Booked {
    numbers: Numbers,
    _lease: Option<Lease>,
}

impl Booked {
    fn tiny(numbers: Vec<ExtendedFloat>) -> Self {
        Self { numbers: Numbers::Precise(numbers), _lease: None }
    }
}

impl Algebra for Weighing<'_> {
    type Entries = Booked;

    fn input(&mut self, input: u32) -> Booked {
        let weight = self.arithmetic.weights[input as usize];
        Booked::tiny(vec![(!weight).value(), weight.value()])
    }

    fn constants(&mut self, values: &[bool]) -> Booked {
        Booked::tiny(
            values.iter().map(|&value| PreciseProbability::constant(value).value()).collect(),
        )
    }

    fn join(
        &mut self,
        join: &Join,
        [a, b]: [Booked; 2],
        meter: &mut Meter,
    ) -> Result<Booked, Stop> {
        let size = 1_usize.checked_shl(join.axes.len() as u32).ok_or(Stop::Memory)?;
        self.entries_made += size as u64;
        let is_small = size.saturating_mul(join.most_terms()) <= self.arithmetic.precise_steps;
        let book = |bytes_each: usize| {
            (size > MOST_UNBOOKED).then(|| meter.lease(size.saturating_mul(bytes_each))).transpose()
        };
        match (a.numbers, b.numbers) {
            (Numbers::Precise(a), Numbers::Precise(b)) if is_small => {
                let _lease = book(size_of::<ExtendedFloat>())?;
                Ok(Booked {
                    numbers: Numbers::Precise(join_precisely(join, &a, &b, meter)?),
                    _lease,
                })
            }
            (a, b) => {
                let _lease = book(size_of::<f64>())?;
                let (a, a_error) = a.into_plain();
                let (b, b_error) = b.into_plain();
                let (values, error) = join.run_plain([&a, &b], meter)?;
                Ok(Booked { numbers: Numbers::Plain(values, a_error + b_error + error), _lease })
            }
        }
    }
}

fn join_precisely(
    join: &Join,
    a: &[ExtendedFloat],
    b: &[ExtendedFloat],
    meter: &mut Meter,
) -> Result<Vec<ExtendedFloat>, Stop> {
    let entry = |[from_a, from_b]: [usize; 2], terms: &[[usize; 2]], meter: &mut Meter| {
        meter.tick(terms.len().div_ceil(2))?;
        let pairs = terms.iter().map(|term| (a[from_a + term[0]], b[from_b + term[1]]));
        let nonzero = pairs.filter(|(a, b)| !a.is_zero() && !b.is_zero());
        Ok(nonzero.fold(ExtendedFloat::ZERO, |sum, (a, b)| sum + a * b))
    };
    join.run(entry, meter)
}

pub(super) fn sums(
    factors: &Factors,
    shape: &Shape,
    arithmetic: &Arithmetic<'_>,
    meter: &mut Meter,
) -> Result<Sums, Stop> {
    let algebra = &mut Weighing { arithmetic, entries_made: 0 };
    let whole = Contraction { factors, algebra, meter }.run(shape)?;
    let (masses, error) = match whole.numbers {
        Numbers::Precise(masses) => (masses, 0),
        Numbers::Plain(values, error) => {
            (values.into_iter().map(ExtendedFloat::from).collect(), error)
        }
    };
    let weight = |&(input, value): &(u32, bool)| {
        let when_true = arithmetic.weights[input as usize];
        if value { when_true.value() } else { (!when_true).value() }
    };
    let scale =
        factors.known.iter().map(weight).fold(ExtendedFloat::ONE, |scale, weight| scale * weight);
    Ok(Sums {
        sides: by_value(factors, &masses, ExtendedFloat::ZERO).map(|side| side * scale),
        error: error as f64,
        entries: algebra.entries_made,
    })
}

/// The algebra of functions in a circuit.
struct Wiring<'a> {
    inputs: &'a [Wire],
    builder: &'a mut CircuitBuilder,
    lease: Lease,
}

impl Algebra for Wiring<'_> {
    type Entries = Vec<Wire>;

    fn input(&mut self, input: u32) -> Vec<Wire> {
        let wire = self.inputs[input as usize];
        vec![!wire, wire]
    }

    fn constants(&mut self, values: &[bool]) -> Vec<Wire> {
        values.iter().map(|&value| if value { Wire::TRUE } else { Wire::FALSE }).collect()
    }

    fn join(
        &mut self,
        join: &Join,
        [a, b]: [Vec<Wire>; 2],
        meter: &mut Meter,
    ) -> Result<Vec<Wire>, Stop> {
        let mut products = Vec::new();
        let entry = |[from_a, from_b]: [usize; 2], terms: &[[usize; 2]], meter: &mut Meter| {
            meter.tick(2 * terms.len())?;
            self.lease.resize(self.builder.memory_size() + (4 << join.axes.len()))?;
            products.extend(
                terms
                    .iter()
                    .map(|term| self.builder.both(a[from_a + term[0]], b[from_b + term[1]])),
            );
            Ok(self.builder.disjoint_sum(products.drain(..)))
        };
        join.run(entry, meter)
    }
}

/// The functions that the root is false and that it is true, where no input is known.
pub(super) fn wires(
    factors: &Factors,
    shape: &Shape,
    inputs: &[Wire],
    builder: &mut CircuitBuilder,
    meter: &mut Meter,
) -> Result<[Wire; 2], Stop> {
    let algebra = &mut Wiring { inputs, builder, lease: meter.empty_lease() };
    let entries = Contraction { factors, algebra, meter }.run(shape)?;
    Ok(by_value(factors, &entries, Wire::FALSE))
}
