//! Putting a large conjunction off until its one use, so that several become one [`Combination`].

use std::collections::BTreeMap;

use sop_core::{Meter, Stop};

use super::program::{Operand, Program};
use crate::{
    kernel::{Breadth, Call, Combination, Edge, Kernel},
    tuning::Tuning,
};

/// The conjunctions that wait, of which each is used once. Operands are known by their numbers.
#[derive(Debug)]
pub(super) struct Deferred {
    has_one_use: Vec<bool>,
    waiting: BTreeMap<usize, [Operand; 2]>,
    /// The operands whose conjunction is being combined, and how far that has come.
    under_way: Option<([Operand; 2], Box<Breadth<Combination>>)>,
    /// Once a combination has been given up, no other is tried.
    has_given_up: bool,
    tuning: Tuning,
}

/// Some waiting conjunctions in order, and the finished operands below them.
struct Region {
    conjunctions: Vec<usize>,
    leaves: Vec<usize>,
}

impl Deferred {
    pub(super) fn new(program: &Program, tuning: Tuning, meter: &mut Meter) -> Result<Self, Stop> {
        let mut uses = vec![0_u8; program.order.len() + 1 + program.conjunctions.len()];
        meter.tick(uses.len() / 4)?;
        for operand in program.conjunctions.as_flattened() {
            uses[operand.0.index()] = uses[operand.0.index()].saturating_add(1);
        }
        program.outputs.iter().for_each(|output| uses[output.0.index()] = u8::MAX);
        let has_one_use = uses.into_iter().map(|count| count == 1).collect();
        Ok(Self {
            has_one_use,
            waiting: BTreeMap::new(),
            under_way: None,
            has_given_up: false,
            tuning,
        })
    }

    pub(super) fn earliest(&self) -> Option<usize> {
        self.waiting.keys().next().copied()
    }

    /// Those that the waiting conjunctions need.
    pub(super) fn operands(&self) -> impl Iterator<Item = usize> {
        self.waiting.values().flatten().map(|operand| operand.0.index())
    }

    pub(super) fn is_under_way(&self) -> bool {
        self.under_way.is_some()
    }

    pub(super) fn drop_work_under_way(&mut self) {
        self.under_way = None;
    }

    /// The image of the next conjunction, which means nothing if that is left to wait. After a stop, a later call
    /// goes on from the same place.
    pub(super) fn conjoin(
        &mut self,
        operands: [Operand; 2],
        images: &mut [Edge],
        kernel: &mut Kernel,
        meter: &mut Meter,
    ) -> Result<Edge, Stop> {
        // The lowest conjunctions are the smallest, so they are the ones to make room.
        while self.has_waiting(operands) {
            let region = self.region(operands);
            if Combination::has_room_for(region.leaves.len()) && !self.has_given_up {
                break;
            }
            let lowest = region.conjunctions[0];
            let [f, g] = self.waiting[&lowest].map(|operand| operand.0.image(images));
            images[lowest] = kernel.and(f, g, meter)?;
            self.waiting.remove(&lowest);
        }
        let may_wait = self.has_one_use[images.len()] && !self.has_given_up;
        if !self.has_waiting(operands) {
            let most = if may_wait {
                (self.tuning.calls_to_defer * kernel.len() as f64) as usize
            } else {
                usize::MAX
            };
            let [f, g] = operands.map(|operand| operand.0.image(images));
            if let Some(result) = kernel.and_unless_huge(f, g, most, meter)? {
                return Ok(result);
            }
        } else if !may_wait {
            let region = self.region(operands);
            let Some(result) = self.combined(operands, &region, images, kernel, meter)? else {
                self.has_given_up = true;
                return self.conjoin(operands, images, kernel, meter);
            };
            region.conjunctions.iter().for_each(|number| _ = self.waiting.remove(number));
            return Ok(result);
        }
        self.waiting.insert(images.len(), operands);
        Ok(Edge::TRUE)
    }

    fn has_waiting(&self, operands: [Operand; 2]) -> bool {
        operands.iter().any(|operand| self.waiting.contains_key(&operand.0.index()))
    }

    fn region(&self, operands: [Operand; 2]) -> Region {
        let (mut conjunctions, mut leaves, mut pending) =
            (Vec::new(), Vec::new(), operands.to_vec());
        while let Some(number) = pending.pop().map(|operand| operand.0.index()) {
            match self.waiting.get(&number) {
                Some(own) => {
                    conjunctions.push(number);
                    pending.extend(own);
                }
                None => leaves.push(number),
            }
        }
        conjunctions.sort_unstable();
        leaves.sort_unstable();
        leaves.dedup();
        Region { conjunctions, leaves }
    }

    /// `None` if it is given up.
    fn combined(
        &mut self,
        operands: [Operand; 2],
        region: &Region,
        images: &[Edge],
        kernel: &mut Kernel,
        meter: &mut Meter,
    ) -> Result<Option<Edge>, Stop> {
        let mut breadth = match self.under_way.take().filter(|own| own.0 == operands) {
            Some((_, breadth)) => breadth,
            None => match self.combination(operands, region, images) {
                Some(call) if call.trivial().0 => return Ok(Some(call.trivial().1)),
                Some(call) => Box::new(Breadth::new(call, kernel, meter)),
                None => return Ok(None),
            },
        };
        let most = self.tuning.calls_to_give_up * kernel.nodes_made() as f64;
        match breadth.run(most as usize, kernel, meter) {
            Err(Stop::Memory) => Ok(None),
            Err(stop) => {
                self.under_way = Some((operands, breadth));
                Err(stop)
            }
            found => found,
        }
    }

    fn combination(
        &self,
        operands: [Operand; 2],
        region: &Region,
        images: &[Edge],
    ) -> Option<Combination> {
        let edges: Vec<Edge> = region.leaves.iter().map(|&leaf| images[leaf]).collect();
        Combination::new(&edges, |of_leaves| {
            let mut tables: BTreeMap<usize, u64> =
                region.leaves.iter().copied().zip(of_leaves.iter().copied()).collect();
            let both = |tables: &BTreeMap<usize, u64>, operands: [Operand; 2]| {
                let [f, g] = operands.map(|Operand(own)| {
                    if own.is_complemented() { !tables[&own.index()] } else { tables[&own.index()] }
                });
                f & g
            };
            for &number in &region.conjunctions {
                tables.insert(number, both(&tables, self.waiting[&number]));
            }
            both(&tables, operands)
        })
    }
}

#[cfg(test)]
mod tests {
    use sop_core::{
        Budget, Probability,
        support::{hashing::scatter, precise::PreciseProbability},
    };

    use super::*;
    use crate::support::Construction;

    const INPUTS: usize = 10;

    /// Most conjunctions take two that are still unused, so that many have one use.
    fn random_program(seed: u64) -> Program {
        let mut draws = (0..).map(|draw| scatter(scatter(seed) ^ draw) as usize >> 8);
        let mut below = |bound: usize| draws.next().unwrap() % bound;
        let mut unused: Vec<usize> = (0..6 * INPUTS).map(|_| below(INPUTS)).collect();
        let mut conjunctions = Vec::new();
        while unused.len() > 1 {
            let made = INPUTS + conjunctions.len();
            conjunctions.push([(); 2].map(|()| {
                let number = if below(8) == 0 { below(made) } else { unused.remove(0) };
                if below(4) == 0 { Operand::numbered(number) } else { !Operand::numbered(number) }
            }));
            unused.push(made);
        }
        let outputs = vec![Operand::numbered(INPUTS + conjunctions.len() - 1)];
        Program { order: (0..INPUTS as u32).collect(), conjunctions, outputs }
    }

    fn holds(program: &Program, row: usize) -> bool {
        let mut values: Vec<bool> =
            [true].into_iter().chain((0..INPUTS).map(|input| row >> input & 1 == 1)).collect();
        let value =
            |values: &[bool], Operand(own): Operand| values[own.index()] != own.is_complemented();
        for &[f, g] in &program.conjunctions {
            values.push(value(&values, f) && value(&values, g));
        }
        value(&values, program.outputs[0])
    }

    #[test]
    fn combinations_give_the_reduced_diagram_however_they_are_stopped_or_given_up() {
        let chance = |input: usize| (input + 1) as f64 / 16.0;
        let weights: Vec<PreciseProbability> =
            (0..INPUTS).map(|input| Probability::new(chance(input)).unwrap().into()).collect();
        let mut fewer_nodes = 0;
        for seed in 0..200 {
            let built = |tuning: Tuning, is_stopped: bool| {
                let meter = &mut Meter::start(&Budget::new());
                let mut construction =
                    Construction::tuned(random_program(seed), tuning, meter).unwrap();
                for attempt in 0.. {
                    let work = if is_stopped { attempt } else { u64::MAX };
                    if meter.attempt(work, |meter| construction.advance(u64::MAX, meter))
                        == Ok(Some(true))
                    {
                        break;
                    } else if attempt % 16 == 15 {
                        construction.collect(meter).unwrap();
                    }
                }
                let nodes_made = construction.nodes_made();
                let (found, size) = construction.finish().probabilities(&weights, meter).unwrap();
                ((found[0].rounded().value(), size), nodes_made)
            };
            let weight = |row: usize| {
                (0..INPUTS).map(move |input| {
                    if row >> input & 1 == 1 { chance(input) } else { 1.0 - chance(input) }
                })
            };
            let program = random_program(seed);
            let expected: f64 = (0..1 << INPUTS)
                .filter(|&row| holds(&program, row))
                .map(|row| weight(row).product::<f64>())
                .sum();
            let (plain, made_plainly) = built(Tuning::default(), false);
            assert_eq!(plain.0, expected);

            let combining = Tuning {
                calls_to_give_up: f64::INFINITY,
                first_collection: usize::MAX,
                ..Tuning::TINY
            };
            let (combined, made_combining) = built(combining, false);
            assert_eq!(
                [combined, built(combining, true).0, built(Tuning::TINY, true).0],
                [plain; 3],
                "{seed}"
            );
            fewer_nodes += usize::from(made_combining < made_plainly);
        }
        assert!(fewer_nodes > 50, "{fewer_nodes}");
    }
}
