//! A circuit as a flat list of sums of two products, over both sides of its variables. Every analysis
//! is one loop over that, in an arithmetic of its own.

use std::ops::{Add, Mul, Range};

use super::{
    Circuit, NodeKind, Wire,
    choices::{Chooser, by_halves, most_choices},
};
use crate::{Lease, Meter, Stop, Var};

/// Slots 0 and 1 hold those constants. Then come two for each variable, for false and for true, and
/// then one for each step.
pub(super) type Slot = u32;
const ZERO: Slot = 0;
const ONE: Slot = 1;

#[derive(Debug)]
pub(super) struct Tape {
    pub(super) variables: Vec<Var>,
    /// Each is a b + c d.
    pub(super) steps: Vec<[Slot; 4]>,
    /// That the function is false, unless that is only a remainder, and that it is true.
    pub(super) outputs: (Option<Slot>, Slot),
    lease: Lease,
}

impl Tape {
    pub(super) fn new(circuit: &Circuit, meter: &mut Meter) -> Result<Self, Stop> {
        meter.enter("preparing the circuit");
        let _lease = meter.lease(9 * circuit.size())?;
        let mut tape = Self {
            variables: circuit.variables(),
            steps: Vec::new(),
            outputs: (None, ZERO),
            lease: meter.empty_lease(),
        };
        let mut sides: Vec<[Slot; 2]> = Vec::with_capacity(circuit.size());
        let read = |sides: &[[Slot; 2]], wire: Wire| {
            let [fails, holds] = sides[wire.node()];
            if wire.is_negated() { [holds, fails] } else { [fails, holds] }
        };
        // A disjoint sum has no terms for its complement, and nor has what is chosen among such sums.
        let mut lacks_complement = Vec::with_capacity(circuit.size());
        for (kind, parts) in circuit.nodes.iter() {
            lacks_complement.push(match kind {
                NodeKind::Disjoint => true,
                NodeKind::Partition(_) => false,
                _ => parts.iter().any(|part| lacks_complement[part.node()]),
            });
            meter.tick(1 + parts.len() + most_choices(kind, parts))?;
            tape.reserve(2 * most_choices(kind, parts))?;
            let of = |position: usize| read(&sides, parts[position]);
            sides.push(match (tape.lower(kind, (0..parts.len()).map(of)), kind) {
                (Some(lowered), _) => lowered,
                (None, NodeKind::Variable(var)) => {
                    let position = tape.variables.partition_point(|&other| other < var);
                    Self::slots_of(position).map(|slot| slot as Slot)
                }
                (None, _) => {
                    let count = if let NodeKind::Partition(count) = kind {
                        count as usize
                    } else {
                        parts.len()
                    };
                    [count..parts.len(), 0..count].map(|terms| {
                        by_halves(terms.map(|term| of(term)[1]).collect(), ZERO, |a, b| {
                            tape.step([a, ONE, b, ONE])
                        })
                    })
                }
            });
        }
        let [fails, holds] = read(&sides, circuit.root);
        tape.outputs = (Some(fails).filter(|_| !lacks_complement[circuit.root.node()]), holds);
        tape.drop_unused(meter)?;
        Ok(tape)
    }

    /// The slots for a false and a true value of the variable at a position.
    pub(super) fn slots_of(position: usize) -> [usize; 2] {
        [2 + 2 * position, 3 + 2 * position]
    }

    /// The slot of the first step.
    pub(super) fn first(&self) -> usize {
        2 + 2 * self.variables.len()
    }

    pub(super) fn slot_count(&self) -> usize {
        self.first() + self.steps.len()
    }

    pub(super) fn output_slots(&self) -> impl Iterator<Item = usize> {
        self.outputs.0.into_iter().chain([self.outputs.1]).map(|slot| slot as usize)
    }

    fn reserve(&mut self, steps: usize) -> Result<(), Stop> {
        if self.slot_count() + steps >= Slot::MAX as usize {
            return Err(Stop::Memory);
        } else if self.steps.len() + steps > self.steps.capacity() {
            self.lease.resize(32 * (self.steps.len() + steps))?;
            self.steps.try_reserve(steps).map_err(|_| Stop::Memory)?;
        }
        Ok(())
    }

    fn step(&mut self, step @ [a, b, c, d]: [Slot; 4]) -> Slot {
        let (first, second) = ([a.min(b), a.max(b)], [c.min(d), c.max(d)]);
        match (first.min(second), first.max(second)) {
            ([ZERO, _], [ZERO, _]) => ZERO,
            ([ZERO, _], [ONE, only]) => only,
            _ => {
                self.steps.push(step);
                self.slot_count() as Slot - 1
            }
        }
    }

    pub(super) fn drop_unused(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        let (first, _lease) = (self.first(), meter.lease(4 * self.slot_count())?);
        let mut images: Vec<Slot> = vec![0; self.slot_count()];
        self.output_slots().for_each(|slot| images[slot] = 1);
        for (position, step) in self.steps.iter().enumerate().rev() {
            meter.tick(1)?;
            let is_used = images[first + position];
            step.iter().for_each(|&slot| images[slot as usize] |= is_used);
        }
        (0..first).for_each(|slot| images[slot] = slot as Slot);
        let mut kept = 0;
        for position in 0..self.steps.len() {
            meter.tick(1)?;
            let is_used =
                std::mem::replace(&mut images[first + position], (first + kept) as Slot) == 1;
            self.steps[kept] = self.steps[position].map(|slot| images[slot as usize]);
            kept += usize::from(is_used);
        }
        self.steps.truncate(kept);
        self.outputs =
            (self.outputs.0.map(|slot| images[slot as usize]), images[self.outputs.1 as usize]);
        Ok(())
    }

    /// Fills in the values of a range of steps, from those of the slots before them.
    #[inline]
    pub(super) fn run<T: Copy + Add<Output = T> + Mul<Output = T>>(
        &self,
        steps: Range<usize>,
        values: &mut [T],
    ) {
        for (slot, &[a, b, c, d]) in (self.first() + steps.start..).zip(&self.steps[steps]) {
            values[slot] =
                values[a as usize] * values[b as usize] + values[c as usize] * values[d as usize];
        }
    }

    /// The same for all steps, under a meter. `values` starts with the constants and the variables.
    pub(super) fn run_all<T: Copy + Add<Output = T> + Mul<Output = T>>(
        &self,
        values: &mut Vec<T>,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        values.truncate(self.first());
        for start in (0..self.steps.len()).step_by(1024) {
            let end = self.steps.len().min(start + 1024);
            meter.tick((end - start) / 2)?;
            values.resize(self.first() + end, values[0]);
            self.run(start..end, values);
        }
        Ok(())
    }

    /// The most roundings that either output may have had in `f64`, those of the inputs included.
    pub(super) fn roundings(&self, meter: &mut Meter) -> Result<u32, Stop> {
        let mut counts: Vec<u32> = (0..self.first()).map(|slot| u32::from(slot > 1)).collect();
        for step in &self.steps {
            meter.tick(1)?;
            let product =
                |pair: &[Slot]| counts[pair[0] as usize].saturating_add(counts[pair[1] as usize]);
            counts.push(product(&step[..2]).max(product(&step[2..])).saturating_add(2));
        }
        Ok(self.output_slots().map(|slot| counts[slot]).max().unwrap_or(0))
    }
}

impl Chooser for Tape {
    type Function = [Slot; 2];
    const ALWAYS: [Slot; 2] = [ZERO, ONE];

    fn not([fails, holds]: [Slot; 2]) -> [Slot; 2] {
        [holds, fails]
    }

    fn choose(&mut self, [condition, then, otherwise]: [[Slot; 2]; 3]) -> [Slot; 2] {
        [0, 1].map(|side| self.step([condition[1], then[side], condition[0], otherwise[side]]))
    }
}
