//! Evaluating a circuit again after a few of its inputs have changed.
//!
//! A step is stale once one of its operands has a new value. A set of bits holds the stale steps, and each makes only later
//! ones stale, so one sweep over the bits finds them all in order.

use std::ops::{Add, Mul};

use bitvec::vec::BitVec;

use super::{Evaluator, evaluate::rounded, tape::Tape};
use crate::{
    Error, Probability, Var,
    support::precise::{ExtendedFloat, PreciseProbability},
};

/// What an evaluator remembers of its last inputs.
#[derive(Clone, Debug, Default)]
pub(super) struct Memory {
    /// In the order of the circuit's variables. It is empty before the first evaluation.
    pub(super) inputs: Vec<Probability>,
    pub(super) has_inputs: bool,
    /// Whether the values in double length are those of some earlier inputs. Only those that differ are loaded again.
    pub(super) has_precise: bool,
    users: Option<Users>,
}

/// The steps that read each slot.
#[derive(Clone, Debug)]
struct Users {
    /// Where each slot's begin, and last their total.
    starts: Vec<usize>,
    steps: Vec<u32>,
    /// By step.
    stale: BitVec<u64>,
}

/// The two arithmetics.
trait Value: Copy + Add<Output = Self> + Mul<Output = Self> {
    fn sides(input: Probability) -> [Self; 2];
    fn is_same(self, other: Self) -> bool;
}

impl Value for f64 {
    fn sides(input: Probability) -> [Self; 2] {
        [input.complement(), input.value()]
    }

    fn is_same(self, other: Self) -> bool {
        self == other
    }
}

impl Value for ExtendedFloat {
    fn sides(input: Probability) -> [Self; 2] {
        let input = PreciseProbability::from(input);
        [(!input).value(), input.value()]
    }

    fn is_same(self, other: Self) -> bool {
        self == other
    }
}

impl Users {
    fn new(tape: &Tape) -> Self {
        // The two constants never change.
        let reads = || {
            (0..)
                .zip(&tape.steps)
                .flat_map(|(step, slots)| slots.map(|slot| (slot as usize, step)))
                .filter(|own| own.0 > 1)
        };
        let mut starts = vec![0; tape.slot_count() + 2];
        reads().for_each(|(slot, _)| starts[slot + 2] += 1);
        (2..starts.len()).for_each(|slot| starts[slot] += starts[slot - 1]);
        let mut steps = vec![0; starts[starts.len() - 1]];
        for (slot, step) in reads() {
            steps[starts[slot + 1]] = step;
            starts[slot + 1] += 1;
        }
        Self { starts, steps, stale: BitVec::repeat(false, tape.steps.len()) }
    }

    #[inline]
    fn set<T: Value>(&mut self, slot: usize, value: T, values: &mut [T]) {
        if !std::mem::replace(&mut values[slot], value).is_same(value) {
            let words = self.stale.as_raw_mut_slice();
            for &step in &self.steps[self.starts[slot]..self.starts[slot + 1]] {
                words[step as usize / 64] |= 1 << (step % 64);
            }
        }
    }

    /// Brings `values` up to date with the variables at some positions.
    fn update<T: Value>(
        &mut self,
        tape: &Tape,
        inputs: &[Probability],
        positions: impl Iterator<Item = usize>,
        values: &mut [T],
    ) {
        for position in positions {
            for (slot, value) in
                Tape::slots_of(position).into_iter().zip(T::sides(inputs[position]))
            {
                self.set(slot, value, values);
            }
        }
        for word in 0..self.stale.as_raw_slice().len() {
            while let bits @ 1.. = self.stale.as_raw_slice()[word] {
                self.stale.as_raw_mut_slice()[word] &= bits - 1;
                let step = 64 * word + bits.trailing_zeros() as usize;
                let [a, b, c, d] = tape.steps[step].map(|slot| values[slot as usize]);
                self.set(tape.first() + step, a * b + c * d, values);
            }
        }
    }
}

impl Evaluator {
    /// The probability once some variables have new probabilities, the others being as in the last call of this or of
    /// [`Evaluator::probability`]. It computes only what depends on them, and gives the same bits as a whole evaluation. A
    /// variable that the circuit lacks changes nothing.
    ///
    /// The first call makes an index, which takes about as long as ten evaluations. Later ones allocate nothing.
    ///
    /// ```
    /// use sop_core::{Budget, CircuitBuilder, Evaluator, Probability, Var};
    ///
    /// let (mut builder, budget) = (CircuitBuilder::new(), Budget::new());
    /// let (pump, spare) = (Var::new(0)?, Var::new(1)?);
    /// let parts = [builder.literal(pump), builder.literal(spare)];
    /// let both = builder.and(parts);
    /// let mut evaluator = Evaluator::new(&builder.finish(both, &budget)?, &budget)?;
    ///
    /// assert_eq!(evaluator.probability(&[Probability::HALF; 2])?.value(), 0.25);
    /// assert_eq!(evaluator.update(&[(spare, Probability::ONE)])?.value(), 0.5);
    /// # Ok::<(), sop_core::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::InvalidArgument`] before the first whole evaluation.
    pub fn update(&mut self, changes: &[(Var, Probability)]) -> Result<Probability, Error> {
        let Self { tape, plain, precise, memory, .. } = self;
        if !memory.has_inputs {
            return Err(Error::InvalidArgument(
                "an evaluator needs all its inputs before some can change",
            ));
        }
        let changed = changes
            .iter()
            .filter_map(|(var, own)| Some((tape.variables.binary_search(var).ok()?, *own)));
        changed.clone().for_each(|(position, own)| memory.inputs[position] = own);
        let users = memory.users.get_or_insert_with(|| Users::new(tape));
        if self.is_shallow {
            users.update(tape, &memory.inputs, changed.map(|(position, _)| position), plain);
            if let Some(found) = tape.plain_result(plain) {
                return Ok(found);
            }
        }
        if std::mem::replace(&mut memory.has_precise, true) {
            users.update(tape, &memory.inputs, 0..memory.inputs.len(), precise);
        } else {
            tape.run_precisely(&memory.inputs, precise);
        }
        rounded(tape.sides(precise))
    }
}
