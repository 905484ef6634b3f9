//! What a table can hold for each state: its probability, its function in a circuit, or a count.

use std::marker::PhantomData;

use sop_core::{
    CircuitBuilder, Lease, Stop, Wire,
    support::{double::DoubleFloat, precise::ExtendedFloat},
};

/// Sums over disjoint cases, and products of independent ones. Nothing is ever subtracted.
pub(super) trait Arithmetic {
    type Weight: Clone;
    fn add(&mut self, sum: &mut Self::Weight, term: Self::Weight);
    fn product(&mut self, a: &Self::Weight, b: &Self::Weight) -> Self::Weight;

    fn heap_size(_: &Self::Weight) -> usize {
        0
    }

    /// Books the memory that it has taken itself.
    fn account(&mut self) -> Result<(), Stop> {
        Ok(())
    }
}

/// A weight that needs no context, so that threads can share a join.
pub(super) trait Number: Clone + Send + Sync {
    fn add(&mut self, term: Self);
    fn times(&self, other: &Self) -> Self;

    fn heap_size(&self) -> usize {
        0
    }
}

/// A probability in double length. A sum of millions of terms in `f64` would lose too much.
pub(super) trait Mass: Number + Copy + From<ExtendedFloat> + Into<ExtendedFloat> {
    fn size(self) -> f64;
}

pub(super) struct Numbers<N>(PhantomData<N>);

impl<N> Numbers<N> {
    pub(super) fn new() -> Self {
        Self(PhantomData)
    }
}

impl<N: Number> Arithmetic for Numbers<N> {
    type Weight = N;

    #[inline(always)]
    fn add(&mut self, sum: &mut N, term: N) {
        sum.add(term);
    }

    #[inline(always)]
    fn product(&mut self, a: &N, b: &N) -> N {
        a.times(b)
    }

    fn heap_size(weight: &N) -> usize {
        weight.heap_size()
    }
}

macro_rules! mass {
    ($float:ty) => {
        impl Number for $float {
            #[inline(always)]
            fn add(&mut self, term: Self) {
                *self = *self + term;
            }

            #[inline(always)]
            fn times(&self, other: &Self) -> Self {
                *self * *other
            }
        }

        impl Mass for $float {
            fn size(self) -> f64 {
                self.rounded()
            }
        }
    };
}

mass!(DoubleFloat);
mass!(ExtendedFloat);

pub(super) struct Wires<'a> {
    pub(super) builder: &'a mut CircuitBuilder,
    pub(super) lease: Lease,
}

impl Arithmetic for Wires<'_> {
    type Weight = Wire;

    fn add(&mut self, sum: &mut Wire, term: Wire) {
        *sum = self.builder.disjoint_sum([*sum, term]);
    }

    fn product(&mut self, a: &Wire, b: &Wire) -> Wire {
        self.builder.both(*a, *b)
    }

    fn account(&mut self) -> Result<(), Stop> {
        self.lease.resize(self.builder.memory_size())
    }
}
