//! Evaluating one circuit many times.
//!
//! Plain `f64` is used where a count of the roundings proves it accurate enough, and no side is near
//! underflow. Otherwise the evaluation is in double length, which is about twenty times slower.

use std::{array, ops::Range};

use super::{
    Circuit,
    evaluate::rounded,
    lanes::{LANES, Packed},
    slopes::Differentiator,
    tape::Tape,
    update::Memory,
};
use crate::{
    Budget, Error, Meter, Probability, Stop, Var,
    support::{
        precise::{ExtendedFloat, LEAST_IN_F64, PreciseProbability},
        threads::map_in_order,
        vectors::Vectors,
    },
};

/// Just under 1e-12, in units of 2^-53.
const MOST_ROUNDINGS: u32 = 8000;

type Results = Result<Vec<Probability>, Error>;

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
    pub(super) vectors: Vectors,
    /// The most roundings behind the result, and whether those are so few that plain `f64` is accurate enough.
    pub(super) roundings: u32,
    pub(super) is_shallow: bool,
    pub(super) plain: Vec<f64>,
    pub(super) precise: Vec<ExtendedFloat>,
    pub(super) memory: Memory,
}

impl Evaluator {
    /// Prepares for a circuit, which takes about as long as two calls of [`Circuit::probability`].
    ///
    /// # Errors
    /// The limit that ended the work.
    pub fn new(circuit: &Circuit, budget: &Budget) -> Result<Self, Error> {
        Ok(Self::under(circuit, &mut Meter::start(budget))?)
    }

    pub(crate) fn under(circuit: &Circuit, meter: &mut Meter) -> Result<Self, Stop> {
        let tape = Tape::new(circuit, meter)?;
        let _lease =
            meter.lease(tape.slot_count() * (size_of::<f64>() + size_of::<ExtendedFloat>()))?;
        let plain = vec![0.0; tape.slot_count()];
        let precise = Vec::with_capacity(tape.slot_count());
        let mut memory = Memory::default();
        memory.inputs.reserve(tape.variables.len());
        let roundings = tape.roundings(meter)?;
        let is_shallow = roundings <= MOST_ROUNDINGS;
        let differentiator =
            if is_shallow { Differentiator::new(circuit, &tape.variables, meter)? } else { None };
        Ok(Self {
            tape,
            differentiator,
            vectors: Vectors::widest(),
            roundings,
            is_shallow,
            plain,
            precise,
            memory,
        })
    }

    /// About how much memory the evaluator takes, in bytes.
    pub fn memory_size(&self) -> usize {
        48 * self.tape.slot_count()
            + self.differentiator.as_ref().map_or(0, Differentiator::memory_size)
    }

    pub(crate) fn variables(&self) -> &[Var] {
        &self.tape.variables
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
        let Self { tape, plain, precise, memory, .. } = self;
        memory.inputs.clear();
        memory.inputs.extend(tape.variables.iter().map(|var| inputs[var.index()]));
        memory.has_inputs = true;
        if self.is_shallow {
            plain[1] = 1.0;
            for (sides, input) in plain[2..].chunks_exact_mut(2).zip(&memory.inputs) {
                (sides[0], sides[1]) = (input.complement(), input.value());
            }
            tape.run(0..tape.steps.len(), plain);
            if let Some(found) = tape.plain_result(plain) {
                return Ok(found);
            }
        }
        tape.run_precisely(&memory.inputs, precise);
        memory.has_precise = true;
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
        self.batch_under(inputs, &mut Meter::start(budget))
    }

    pub(crate) fn batch_under(
        &self,
        inputs: &[impl AsRef<[Probability]> + Sync],
        meter: &mut Meter,
    ) -> Results {
        inputs.iter().try_for_each(|own| self.check(own.as_ref()))?;
        self.in_groups(
            inputs.len(),
            0,
            meter,
            || (),
            |(), numbers, evaluate| {
                evaluate(array::from_fn(|lane| {
                    inputs[numbers.clone().nth(lane).unwrap_or(numbers.start)].as_ref()
                }))
            },
        )
    }

    /// The same for so many inputs that are made on the way. `fill` changes what differs from `base`,
    /// and is given a state for each thread.
    pub(crate) fn batch_with<S>(
        &self,
        count: usize,
        base: &[Probability],
        state: impl Fn() -> S + Sync,
        fill: impl Fn(&mut S, usize, &mut [Probability]) -> Result<(), Error> + Sync,
        meter: &mut Meter,
    ) -> Result<Vec<Probability>, Error> {
        self.check(base)?;
        let workspace = || (state(), vec![base.to_vec(); LANES]);
        self.in_groups(count, base.len(), meter, workspace, |(state, inputs), numbers, evaluate| {
            numbers.zip(&mut *inputs).try_for_each(|(number, own)| fill(state, number, own))?;
            evaluate(array::from_fn(|lane| &inputs[lane][..]))
        })
    }

    /// `supply` passes on the inputs with a range of numbers, and any in the lanes beyond those. It
    /// makes `made` probabilities for each.
    fn in_groups<S>(
        &self,
        count: usize,
        made: usize,
        meter: &mut Meter,
        state: impl Fn() -> S + Sync,
        supply: impl Fn(
            &mut S,
            Range<usize>,
            &mut dyn FnMut([&[Probability]; LANES]) -> Results,
        ) -> Results
        + Sync,
    ) -> Results {
        meter.enter("evaluating");
        let tape = &self.tape;
        let packed = Packed::new(tape, meter)?;
        let _lease = meter.lease(
            count.saturating_mul(2 * size_of::<Probability>()).saturating_add(packed.memory_size()),
        )?;
        let workspace = |meter: &Meter| (state(), Vec::new(), Vec::new(), meter.empty_lease());
        let (groups, stop) = map_in_order(
            count.div_ceil(LANES),
            meter,
            workspace,
            |(state, slots, precise, lease), group, meter| {
                let used = LANES.min(count - LANES * group);
                let inputs_size = LANES * made * size_of::<Probability>();
                lease.resize(packed.slots_size() + inputs_size + size_of_val(&precise[..]))?;
                meter.tick(used * (1 + made.max(tape.variables.len()) / 4))?;
                let found = supply(state, LANES * group..LANES * group + used, &mut |inputs| {
                    let [fails, holds] = if self.is_shallow {
                        packed.run(&tape.variables, inputs, slots, self.vectors, meter)?
                    } else {
                        [[0.0; LANES]; 2]
                    };
                    let result = |lane: usize| match tape.if_accurate(fails[lane], holds[lane]) {
                        Some(accurate) => Ok(accurate),
                        None => tape.in_double_length(inputs[lane], precise, meter),
                    };
                    (0..used).map(result).collect()
                });
                match found {
                    Err(Error::Stopped(stop)) => Err(stop),
                    found => Ok(found),
                }
            },
        );
        let groups = groups.into_iter().collect::<Result<Vec<_>, Error>>()?;
        stop.map_or_else(|| Ok(groups.concat()), |stop| Err(stop.into()))
    }
}

impl Tape {
    pub(super) fn plain_result(&self, values: &[f64]) -> Option<Probability> {
        let fails = self.outputs.0.map_or(0.0, |slot| values[slot as usize]);
        self.if_accurate(fails, values[self.outputs.1 as usize])
    }

    /// `inputs` has the variables' probabilities in order.
    pub(super) fn run_precisely(&self, inputs: &[Probability], values: &mut Vec<ExtendedFloat>) {
        Self::load(inputs.iter().copied(), values);
        values.resize(self.slot_count(), ExtendedFloat::ZERO);
        self.run(0..self.steps.len(), values);
    }

    pub(super) fn if_accurate(&self, fails: f64, holds: f64) -> Option<Probability> {
        let fails =
            if self.outputs.0.is_some() { fails } else { (1.0 - holds) * f64::from(holds < 0.5) };
        (fails.min(holds) > LEAST_IN_F64)
            .then(|| Probability::unchecked(holds.min(1.0), fails.min(1.0)))
    }

    fn in_double_length(
        &self,
        inputs: &[Probability],
        values: &mut Vec<ExtendedFloat>,
        meter: &mut Meter,
    ) -> Result<Probability, Error> {
        Self::load(self.variables.iter().map(|var| inputs[var.index()]), values);
        self.run_all(values, meter)?;
        rounded(self.sides(values))
    }

    /// Leaves only the constants and the variables in `values`.
    pub(super) fn load(inputs: impl Iterator<Item = Probability>, values: &mut Vec<ExtendedFloat>) {
        values.clear();
        values.extend([ExtendedFloat::ZERO, ExtendedFloat::ONE]);
        inputs
            .map(PreciseProbability::from)
            .for_each(|input| values.extend([(!input).value(), input.value()]));
    }

    pub(super) fn sides(&self, values: &[ExtendedFloat]) -> PreciseProbability {
        let holds = values[self.outputs.1 as usize];
        PreciseProbability::from_masses(
            holds,
            self.outputs.0.map_or(holds.remainder(), |slot| values[slot as usize]),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::Vectors;
    use crate::{
        Budget, CircuitBuilder, Evaluator, Probabilities, Probability, Var, Wire,
        support::hashing::scatter,
    };

    #[test]
    fn every_instruction_set_gives_the_same_bits() {
        const VARIABLES: usize = 40;
        let (mut builder, budget, mut seeds) = (CircuitBuilder::new(), &Budget::new(), 0..);
        let mut below = |bound: u64| scatter(seeds.next().unwrap()) % bound;
        let mut level = [Wire::TRUE, Wire::FALSE].repeat(8);
        for index in 0..VARIABLES {
            let condition = builder.literal(Var::new(index).unwrap());
            let mut pick = || level[below(16) as usize].negated_if(below(5) == 0);
            level = (0..16).map(|_| builder.decision(condition, pick(), pick())).collect();
        }
        let circuit = builder.finish(level[0], budget).unwrap();
        let mut chance = |_| Probability::new((1 + below(999)) as f64 / 1001.0).unwrap();
        let inputs: Vec<Vec<_>> =
            (0..20).map(|_| (0..VARIABLES).map(&mut chance).collect()).collect();
        let first = Probabilities::from_values(inputs[0].clone()).unwrap();

        let mut evaluator = Evaluator::new(&circuit, budget).unwrap();
        let singles: Vec<_> =
            inputs.iter().map(|own| evaluator.probability(own).unwrap()).collect();
        let measures = evaluator.importance(&first, budget).unwrap();
        for vectors in Vectors::available() {
            evaluator.vectors = vectors;
            assert_eq!(evaluator.batch(&inputs, budget).unwrap(), singles, "{vectors:?}");
            assert_eq!(evaluator.importance(&first, budget).unwrap(), measures, "{vectors:?}");
        }
    }
}
