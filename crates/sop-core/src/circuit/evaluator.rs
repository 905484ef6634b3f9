//! Evaluating one circuit many times.
//!
//! Plain `f64` is used where a count of the roundings proves it accurate enough, and no side is near
//! underflow. Otherwise the evaluation is in double length, which is about five times slower.

use std::array;

use super::{Circuit, evaluate::rounded, slopes::Differentiator, tape::Tape};
use crate::{
    Budget, Error, Meter, Probability, Stop, Var,
    support::{Mass, Sides, map_in_order},
};

/// Just under 1e-12, in units of 2^-53.
const MOST_ROUNDINGS: u32 = 8000;
/// Above this, what underflowed on the way is too little to matter.
pub(super) const LEAST_IN_F64: f64 = 1e-250;
const LANES: usize = 16;

/// Evaluates a [`Circuit`] again and again, as accurately as [`Circuit::probability`].
///
/// Its inputs are slices with each variable's probability at that variable's index.
///
/// ```
/// use sop_core::{Budget, CircuitBuilder, Evaluator, Probability, Var};
///
/// let (mut builder, budget) = (CircuitBuilder::new(), Budget::new());
/// let parts = [builder.literal(Var::new(0)?), builder.literal(Var::new(1)?)];
/// let both = builder.and(parts);
/// let mut evaluator = Evaluator::new(&builder.finish(both, &budget)?, &budget)?;
///
/// let (half, one) = (Probability::HALF, Probability::ONE);
/// assert_eq!(evaluator.probability(&[half, half])?.value(), 0.25);
/// assert_eq!(evaluator.batch(&[[half, one], [one, one]], &budget)?, [half, one]);
/// # Ok::<(), sop_core::Error>(())
/// ```
#[derive(Debug)]
pub struct Evaluator {
    pub(super) tape: Tape,
    pub(super) differentiator: Option<Differentiator>,
    is_shallow: bool,
    plain: Vec<f64>,
    precise: Vec<Mass>,
}

/// The steps with a fifth slot for their result, which is used again once that is not needed.
struct Packed {
    steps: Vec<[u32; 5]>,
    outputs: [usize; 2],
    slot_count: usize,
}

impl Evaluator {
    /// Prepares for a circuit, which takes about as long as two calls of [`Circuit::probability`].
    ///
    /// # Errors
    /// The limit that ended the work.
    pub fn new(circuit: &Circuit, budget: &Budget) -> Result<Self, Error> {
        let meter = &mut Meter::start(budget);
        let tape = Tape::new(circuit, meter)?;
        let _lease = meter.lease(tape.slot_count() * (size_of::<f64>() + size_of::<Mass>()))?;
        let (plain, precise) =
            (Vec::with_capacity(tape.slot_count()), Vec::with_capacity(tape.slot_count()));
        let is_shallow = tape.roundings(meter)? <= MOST_ROUNDINGS;
        let differentiator =
            if is_shallow { Differentiator::new(circuit, &tape.variables, meter)? } else { None };
        Ok(Self { tape, differentiator, is_shallow, plain, precise })
    }

    /// About how much memory the evaluator takes, in bytes.
    pub fn memory_size(&self) -> usize {
        48 * self.tape.slot_count()
            + self.differentiator.as_ref().map_or(0, Differentiator::memory_size)
    }

    fn check(&self, inputs: &[Probability]) -> Result<(), Error> {
        match self.tape.variables.last().filter(|last| last.index() >= inputs.len()) {
            Some(last) => Err(Error::missing_probability(&last.to_string())),
            None => Ok(()),
        }
    }

    /// The probability under these inputs. It allocates nothing.
    ///
    /// # Errors
    /// [`Error::MissingProbability`] if the slice is too short.
    pub fn probability(&mut self, inputs: &[Probability]) -> Result<Probability, Error> {
        self.check(inputs)?;
        let Self { tape, plain, precise, .. } = self;
        if self.is_shallow {
            plain.clear();
            plain.extend([0.0, 1.0]);
            tape.variables
                .iter()
                .map(|var| inputs[var.index()])
                .for_each(|own| plain.extend([own.complement(), own.value()]));
            tape.run(0..tape.steps.len(), plain);
            if let Some(found) = tape.if_accurate(
                tape.outputs.0.map_or(0.0, |slot| plain[slot as usize]),
                plain[tape.outputs.1 as usize],
            ) {
                return Ok(found);
            }
        }
        Tape::load(tape.variables.iter().map(|var| inputs[var.index()]), precise);
        tape.run(0..tape.steps.len(), precise);
        rounded(tape.sides(precise))
    }

    /// The probability under each of many inputs, on vector lanes and threads. The results have the
    /// same bits as those of single calls.
    ///
    /// # Errors
    /// [`Error::MissingProbability`] if a slice is too short, or the limit that ended the work.
    pub fn batch(
        &self,
        inputs: &[impl AsRef<[Probability]> + Sync],
        budget: &Budget,
    ) -> Result<Vec<Probability>, Error> {
        inputs.iter().try_for_each(|own| self.check(own.as_ref()))?;
        let fill = |(): &mut (), number: usize, own: &mut [Probability]| {
            own.copy_from_slice(&inputs[number].as_ref()[..own.len()]);
            Ok(())
        };
        self.batch_with(
            inputs.len(),
            &vec![Probability::ZERO; self.tape.variables.last().map_or(0, |last| last.index() + 1)],
            || (),
            fill,
            &mut Meter::start(budget),
        )
    }

    /// The same for so many inputs that are made on the way. `fill` changes what differs from `base`,
    /// and is given a state for each thread.
    #[doc(hidden)]
    pub fn batch_with<S>(
        &self,
        count: usize,
        base: &[Probability],
        state: impl Fn() -> S + Sync,
        fill: impl Fn(&mut S, usize, &mut [Probability]) -> Result<(), Error> + Sync,
        meter: &mut Meter,
    ) -> Result<Vec<Probability>, Error> {
        self.check(base)?;
        meter.enter("evaluating");
        let (tape, packed) = (&self.tape, self.tape.packed(meter)?);
        let _lease = meter.lease(
            count
                .saturating_mul(2 * size_of::<Probability>())
                .saturating_add(20 * packed.steps.len()),
        )?;
        let workspace =
            |meter: &Meter| (state(), Vec::new(), Vec::new(), Vec::new(), meter.empty_lease());
        let (groups, stop) = map_in_order(
            count.div_ceil(LANES),
            meter,
            workspace,
            |(state, inputs, lanes, precise, lease), group, meter| {
                let used = LANES.min(count - LANES * group);
                lease.resize(
                    LANES * (8 * packed.slot_count + size_of_val(base)) + size_of_val(&precise[..]),
                )?;
                inputs.resize_with(LANES, || base.to_vec());
                meter.tick(used * (1 + base.len() / 4))?;
                if let Err(error) = (0..used)
                    .try_for_each(|lane| fill(state, LANES * group + lane, &mut inputs[lane]))
                {
                    return Ok(Err(error));
                }
                if self.is_shallow {
                    packed.run(&tape.variables, inputs, lanes, meter)?;
                }
                let result = |lane: usize| match self
                    .is_shallow
                    .then(|| {
                        tape.if_accurate(
                            lanes[packed.outputs[0]][lane],
                            lanes[packed.outputs[1]][lane],
                        )
                    })
                    .flatten()
                {
                    Some(found) => Ok(Ok(found)),
                    None => {
                        Tape::load(
                            tape.variables.iter().map(|var| inputs[lane][var.index()]),
                            precise,
                        );
                        tape.run_all(precise, meter).map(|()| rounded(tape.sides(precise)))
                    }
                };
                (0..used).map(result).collect::<Result<Result<Vec<_>, Error>, Stop>>()
            },
        );
        let groups = groups.into_iter().collect::<Result<Vec<_>, Error>>()?;
        stop.map_or_else(|| Ok(groups.concat()), |stop| Err(stop.into()))
    }
}

impl Tape {
    fn if_accurate(&self, fails: f64, holds: f64) -> Option<Probability> {
        let fails =
            if self.outputs.0.is_some() { fails } else { (1.0 - holds) * f64::from(holds < 0.5) };
        (fails.min(holds) > LEAST_IN_F64)
            .then(|| Probability::unchecked(holds.min(1.0), fails.min(1.0)))
    }

    /// Leaves only the constants and the variables in `values`.
    pub(super) fn load(inputs: impl Iterator<Item = Probability>, values: &mut Vec<Mass>) {
        values.clear();
        values.extend([Mass::ZERO, Mass::ONE]);
        inputs.map(Sides::from).for_each(|own| values.extend([(!own).value(), own.value()]));
    }

    pub(super) fn sides(&self, values: &[Mass]) -> Sides {
        let holds = values[self.outputs.1 as usize];
        Sides::from_masses(
            holds,
            self.outputs.0.map_or(holds.remainder(), |slot| values[slot as usize]),
        )
    }

    /// Few slots keep all lanes within the processor's caches.
    fn packed(&self, meter: &mut Meter) -> Result<Packed, Stop> {
        const UNPLACED: u32 = u32::MAX;
        let (first, _lease) = (self.first(), meter.lease(24 * self.slot_count())?);
        let mut places: Vec<u32> = (0..self.slot_count())
            .map(|slot| if slot < first { slot as u32 } else { UNPLACED })
            .collect();
        let (mut free, mut slot_count, mut steps) =
            (Vec::new(), first, vec![[0; 5]; self.steps.len()]);
        // Backward, a value is placed at its last use and its place is free before it is made.
        let mut place = |slot: usize, free: &mut Vec<u32>| {
            if places[slot] == UNPLACED {
                places[slot] = free.pop().unwrap_or(slot_count as u32);
                slot_count = slot_count.max(places[slot] as usize + 1);
            }
            places[slot]
        };
        let outputs = [self.outputs.0.unwrap_or(0), self.outputs.1]
            .map(|slot| place(slot as usize, &mut free) as usize);
        for (position, step) in self.steps.iter().enumerate().rev() {
            meter.tick(1)?;
            let result = place(first + position, &mut free);
            free.push(result);
            let [a, b, c, d] = step.map(|slot| place(slot as usize, &mut free));
            steps[position] = [a, b, c, d, result];
        }
        Ok(Packed { steps, outputs, slot_count })
    }
}

impl Packed {
    fn run(
        &self,
        variables: &[Var],
        inputs: &[Vec<Probability>],
        lanes: &mut Vec<[f64; LANES]>,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        lanes.resize(self.slot_count, [0.0; LANES]);
        lanes[1] = [1.0; LANES];
        for (lane, own) in inputs.iter().enumerate().take(LANES) {
            for (sides, var) in lanes[2..].chunks_exact_mut(2).zip(variables) {
                (sides[0][lane], sides[1][lane]) =
                    (own[var.index()].complement(), own[var.index()].value());
            }
        }
        for steps in self.steps.chunks(1024) {
            meter.tick(steps.len() / 4)?;
            for step in steps {
                let [a, b, c, d] = [
                    &lanes[step[0] as usize],
                    &lanes[step[1] as usize],
                    &lanes[step[2] as usize],
                    &lanes[step[3] as usize],
                ];
                lanes[step[4] as usize] =
                    array::from_fn(|lane| a[lane] * b[lane] + c[lane] * d[lane]);
            }
        }
        Ok(())
    }
}
