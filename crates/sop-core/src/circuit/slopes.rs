//! The derivatives of a circuit by all its variables, in two quick passes over if-then-else choices.
//!
//! The forward pass carries each value's rounding error along, because a derivative starts from the
//! difference of two branches that may agree in most digits. The backward pass only multiplies and adds
//! those differences, so plain `f64` and a count of the roundings will do.

use std::array;

use super::{
    Circuit, NodeKind, Wire,
    choices::{Chooser, most_choices},
};
use crate::{
    Lease, Meter, Probability, Stop, Var,
    support::{double::product, vectors::Vectors},
};

const BETWEEN_TICKS: usize = 1024;
/// What a derivative gains on its way from a choice to one of its parts.
const ROUNDINGS_PER_CHOICE: u32 = 4;

/// Node 0 is the constant, the variables follow, and then the choices.
#[derive(Debug)]
pub(super) struct Differentiator {
    /// The condition, and the functions for when it holds and when it does not.
    choices: Vec<[Wire; 3]>,
    root: Wire,
    /// For each variable, the most roundings of any term of its derivative.
    roundings: Vec<u32>,
    _lease: Lease,
}

/// The derivative of the function's probability by a variable's.
#[derive(Clone, Copy)]
pub(super) struct Slope {
    pub(super) value: f64,
    /// A bound on what the backward pass has lost.
    pub(super) error: f64,
}

/// That a function holds and that it does not, each with what rounding took from it.
#[derive(Clone, Copy)]
struct Carried {
    sides: [f64; 2],
    errors: [f64; 2],
}

impl Chooser for Differentiator {
    type Function = Wire;
    const ALWAYS: Wire = Wire::TRUE;

    fn not(function: Wire) -> Wire {
        !function
    }

    fn choose(&mut self, parts: [Wire; 3]) -> Wire {
        match parts {
            [_, then, otherwise] if then == otherwise => then,
            [condition, Wire::TRUE, Wire::FALSE] => condition,
            _ => {
                self.choices.push(parts);
                Wire::to(self.node_count() - 1)
            }
        }
    }
}

impl Differentiator {
    /// None for a circuit with a sum of disjoint parts.
    pub(super) fn new(
        circuit: &Circuit,
        variables: &[Var],
        meter: &mut Meter,
    ) -> Result<Option<Self>, Stop> {
        meter.tick(circuit.size() / 4)?;
        let most: usize = circuit.nodes.iter().map(|(kind, parts)| most_choices(kind, parts)).sum();
        if most + variables.len() >= i32::MAX as usize {
            return Ok(None);
        }
        let mut made = Self {
            _lease: meter.lease(most * size_of::<[Wire; 3]>())?,
            choices: Vec::with_capacity(most),
            root: Wire::TRUE,
            roundings: vec![0; variables.len()],
        };
        let _lease = meter.lease(4 * (circuit.size() + 2 * most))?;
        let mut images: Vec<Wire> = Vec::with_capacity(circuit.size());
        let read = |images: &[Wire], wire: Wire| images[wire.node()].negated_if(wire.is_negated());
        for (kind, parts) in circuit.nodes.iter() {
            meter.tick(1 + most_choices(kind, parts))?;
            let image = match kind {
                NodeKind::Variable(var) => {
                    Some(Wire::to(1 + variables.partition_point(|&own| own < var)))
                }
                _ => made.lower(kind, parts.iter().map(|&part| read(&images, part))),
            };
            let Some(image) = image else { return Ok(None) };
            images.push(image);
        }
        made.root = read(&images, circuit.root);
        made.count_roundings(meter)?;
        Ok(Some(made))
    }

    fn first(&self) -> usize {
        1 + self.roundings.len()
    }

    fn node_count(&self) -> usize {
        self.first() + self.choices.len()
    }

    pub(super) fn memory_size(&self) -> usize {
        size_of_val(&self.choices[..])
    }

    fn count_roundings(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        let mut counts = vec![0_u32; self.node_count()];
        for (position, parts) in self.choices.iter().enumerate().rev() {
            meter.tick(1)?;
            let term = counts[self.first() + position].saturating_add(ROUNDINGS_PER_CHOICE);
            for part in parts {
                counts[part.node()] = counts[part.node()].max(term).saturating_add(1);
            }
        }
        self.roundings = counts[1..self.first()].to_vec();
        Ok(())
    }

    /// The probability and each variable's slope, where `inputs` has the variables' probabilities in
    /// order. Neither is guarded against underflow.
    pub(super) fn run(
        &self,
        inputs: &[Probability],
        vectors: Vectors,
        meter: &mut Meter,
    ) -> Result<(Probability, Vec<Slope>), Stop> {
        let _lease = meter.lease(self.node_count() * (size_of::<Carried>() + 40))?;
        let mut values = Vec::with_capacity(self.node_count());
        values.extend([Probability::ONE].iter().chain(inputs).map(|&input| Carried::from(input)));
        let mut weights = Vec::with_capacity(self.choices.len());
        for choices in self.choices.chunks(BETWEEN_TICKS) {
            meter.tick(choices.len())?;
            let done = weights.len();
            values.resize(values.len() + choices.len(), values[0]);
            weights.resize(done + choices.len(), [0.0; 3]);
            vectors.run(
                #[inline(always)]
                |is_fused| forward(choices, &mut values, &mut weights[done..], is_fused),
            );
        }
        let root = values[self.root.node()].negated_if(self.root.is_negated());
        let [holds, fails] = root.corrected();

        // The values are done with, and their memory is in the processor's caches.
        let mut sums: Vec<[f64; 2]> = values.into_iter().map(|_| [0.0; 2]).collect();
        sums[self.root.node()] = [signed(1.0, self.root), 1.0];
        for (choices, weights) in
            self.choices.rchunks(BETWEEN_TICKS).zip(weights.rchunks(BETWEEN_TICKS))
        {
            meter.tick(choices.len())?;
            vectors.run(
                #[inline(always)]
                |_| backward(choices, weights, &mut sums),
            );
            sums.truncate(sums.len() - choices.len());
        }
        let slopes = sums[1..].iter().zip(&self.roundings).map(|(&[value, magnitude], &count)| {
            Slope { value, error: magnitude * f64::from(count) * f64::EPSILON / 2.0 }
        });
        Ok((Probability::unchecked(holds.min(1.0), fails.min(1.0)), slopes.collect()))
    }
}

/// Fills in the last values, which are those of `choices`, and each one's derivative by its parts.
#[inline(always)]
fn forward(
    choices: &[[Wire; 3]],
    values: &mut [Carried],
    weights: &mut [[f64; 3]],
    is_fused: bool,
) {
    let (first, weights) = (values.len() - choices.len(), &mut weights[..choices.len()]);
    for (position, &[condition, then, otherwise]) in choices.iter().enumerate() {
        let read = |wire: Wire| values[wire.node()].negated_if(wire.is_negated());
        let (condition, then, otherwise) = (read(condition), read(then), read(otherwise));
        let [holds, fails] = condition.corrected();
        weights[position] = [then.minus(otherwise), holds, fails];
        values[first + position] = condition.choose(then, otherwise, is_fused);
    }
}

/// Passes the last sums, which are those of `choices`, on to their parts. Each node has the sum of its
/// derivative's terms, and that of their magnitudes.
#[inline(always)]
fn backward(choices: &[[Wire; 3]], weights: &[[f64; 3]], sums: &mut [[f64; 2]]) {
    let (first, weights) = (sums.len() - choices.len(), &weights[..choices.len()]);
    for position in (0..choices.len()).rev() {
        let own = sums[first + position];
        for (&part, &weight) in choices[position].iter().zip(&weights[position]) {
            let (sum, factor) = (&mut sums[part.node()], [signed(weight, part), weight.abs()]);
            *sum = [sum[0] + own[0] * factor[0], sum[1] + own[1] * factor[1]];
        }
    }
}

#[inline]
fn signed(value: f64, wire: Wire) -> f64 {
    f64::from_bits(value.to_bits() ^ (u64::from(wire.is_negated()) << 63))
}

impl From<Probability> for Carried {
    fn from(input: Probability) -> Self {
        let smaller = input.value().min(input.complement());
        let larger = 1.0 - smaller;
        Self { sides: [smaller, larger], errors: [0.0, 1.0 - larger - smaller] }
            .negated_if(input.complement() < input.value())
    }
}

impl Carried {
    #[inline]
    fn negated_if(&self, condition: bool) -> Self {
        let order = [usize::from(condition), usize::from(!condition)];
        Self {
            sides: order.map(|side| self.sides[side]),
            errors: order.map(|side| self.errors[side]),
        }
    }

    #[inline]
    fn corrected(self) -> [f64; 2] {
        array::from_fn(|side| self.sides[side] + self.errors[side])
    }

    /// The difference is taken between the smaller sides, which have more of its digits.
    #[inline]
    fn minus(self, other: Self) -> f64 {
        let [holds, fails] = array::from_fn(|side| {
            self.sides[side] - other.sides[side] + (self.errors[side] - other.errors[side])
        });
        std::hint::select_unpredictable(self.sides[0] + other.sides[0] <= 1.0, holds, -fails)
    }

    #[inline(always)]
    fn choose(self, then: Self, otherwise: Self, is_fused: bool) -> Self {
        let mut chosen = then;
        for side in 0..2 {
            let term = |when: usize, branch: Self| {
                let (weight, value) = (self.sides[when], branch.sides[side]);
                let (rounded, error) = product(weight, value, is_fused);
                (rounded, error + self.errors[when] * value + weight * branch.errors[side])
            };
            let ((a, a_error), (b, b_error)) = (term(0, then), term(1, otherwise));
            let (sum, (larger, smaller)) =
                (a + b, (if a > b { a } else { b }, if a < b { a } else { b }));
            chosen.sides[side] = sum;
            chosen.errors[side] = larger - sum + smaller + a_error + b_error;
        }
        chosen
    }
}
