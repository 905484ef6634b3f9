//! Evaluating a tape for several inputs at once, one on each vector lane.

use super::tape::Tape;
use crate::{Meter, Probability, Stop, Var, support::vectors::Vectors};

pub(super) const LANES: usize = 32;

/// One slot's values. No vector of them crosses a cache line.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Lanes([f64; LANES]);

/// The steps with a fifth slot for their result, which is used again once that is not needed.
pub(super) struct Packed {
    steps: Vec<[u32; 5]>,
    outputs: [usize; 2],
    slot_count: usize,
}

impl Packed {
    /// Few slots keep all lanes within the processor's caches.
    pub(super) fn new(tape: &Tape, meter: &mut Meter) -> Result<Self, Stop> {
        const UNPLACED: u32 = u32::MAX;
        let (first, _lease) = (tape.first(), meter.lease(24 * tape.slot_count())?);
        let mut places: Vec<u32> = (0..tape.slot_count())
            .map(|slot| if slot < first { slot as u32 } else { UNPLACED })
            .collect();
        let (mut free, mut slot_count, mut steps) =
            (Vec::new(), first, vec![[0; 5]; tape.steps.len()]);
        // Backward, a value is placed at its last use and its place is free before it is made.
        let mut place = |slot: usize, free: &mut Vec<u32>| {
            if places[slot] == UNPLACED {
                places[slot] = free.pop().unwrap_or(slot_count as u32);
                slot_count = slot_count.max(places[slot] as usize + 1);
            }
            places[slot]
        };
        let outputs = [tape.outputs.0.unwrap_or(0), tape.outputs.1]
            .map(|slot| place(slot as usize, &mut free) as usize);
        for (position, step) in tape.steps.iter().enumerate().rev() {
            meter.tick(1)?;
            let result = place(first + position, &mut free);
            free.push(result);
            let [a, b, c, d] = step.map(|slot| place(slot as usize, &mut free));
            steps[position] = [a, b, c, d, result];
        }
        Ok(Self { steps, outputs, slot_count })
    }

    pub(super) fn memory_size(&self) -> usize {
        size_of_val(&self.steps[..])
    }

    /// The memory of the slots that `run` fills.
    pub(super) fn slots_size(&self) -> usize {
        self.slot_count * size_of::<Lanes>()
    }

    /// For each lane's inputs, the probability that the function is false, and that it is true.
    pub(super) fn run(
        &self,
        variables: &[Var],
        inputs: [&[Probability]; LANES],
        slots: &mut Vec<Lanes>,
        vectors: Vectors,
        meter: &mut Meter,
    ) -> Result<[[f64; LANES]; 2], Stop> {
        self.load(variables, inputs, slots);
        for steps in self.steps.chunks(1024) {
            meter.tick(steps.len() / 4)?;
            vectors.run(
                #[inline(always)]
                |_| run_steps(steps, slots),
            );
        }
        Ok(self.outputs.map(|slot| slots[slot].0))
    }

    /// The same, and how fast both change where each variable's probability changes at its `rate`.
    pub(super) fn run_with_slopes(
        &self,
        variables: &[Var],
        inputs: [&[Probability]; LANES],
        rates: [&[f64]; LANES],
        [slots, slopes]: &mut [Vec<Lanes>; 2],
        vectors: Vectors,
        meter: &mut Meter,
    ) -> Result<[[[f64; LANES]; 2]; 2], Stop> {
        self.load(variables, inputs, slots);
        slopes.resize(self.slot_count, Lanes([0.0; LANES]));
        for (sides, var) in slopes[2..].chunks_exact_mut(2).zip(variables) {
            for (lane, own) in rates.iter().enumerate() {
                (sides[0].0[lane], sides[1].0[lane]) = (-own[var.index()], own[var.index()]);
            }
        }
        for steps in self.steps.chunks(1024) {
            meter.tick(steps.len())?;
            vectors.run(
                #[inline(always)]
                |_| run_steps_with_slopes(steps, slots, slopes),
            );
        }
        Ok([slots, slopes].map(|all| self.outputs.map(|slot| all[slot].0)))
    }

    fn load(&self, variables: &[Var], inputs: [&[Probability]; LANES], slots: &mut Vec<Lanes>) {
        slots.resize(self.slot_count, Lanes([0.0; LANES]));
        slots[1] = Lanes([1.0; LANES]);
        for (sides, var) in slots[2..].chunks_exact_mut(2).zip(variables) {
            for (lane, own) in inputs.iter().enumerate() {
                let own = own[var.index()];
                (sides[0].0[lane], sides[1].0[lane]) = (own.complement(), own.value());
            }
        }
    }
}

#[inline(always)]
fn run_steps_with_slopes(steps: &[[u32; 5]], slots: &mut [Lanes], slopes: &mut [Lanes]) {
    for &[a, b, c, d, result] in steps {
        let read = |slot: u32| (&slots[slot as usize].0, &slopes[slot as usize].0);
        let ((a, da), (b, db), (c, dc), (d, dd)) = (read(a), read(b), read(c), read(d));
        let (mut sum, mut slope) = ([0.0; LANES], [0.0; LANES]);
        for lane in 0..LANES {
            sum[lane] = a[lane] * b[lane] + c[lane] * d[lane];
            slope[lane] = (da[lane] * b[lane] + a[lane] * db[lane])
                + (dc[lane] * d[lane] + c[lane] * dd[lane]);
        }
        (slots[result as usize].0, slopes[result as usize].0) = (sum, slope);
    }
}

#[inline(always)]
fn run_steps(steps: &[[u32; 5]], slots: &mut [Lanes]) {
    for &[a, b, c, d, result] in steps {
        let read = |slot: u32| &slots[slot as usize].0;
        let (a, b, c, d) = (read(a), read(b), read(c), read(d));
        // `array::from_fn` would not be inlined, and so not get the wide vectors.
        let mut sum = [0.0; LANES];
        for lane in 0..LANES {
            sum[lane] = a[lane] * b[lane] + c[lane] * d[lane];
        }
        slots[result as usize].0 = sum;
    }
}
