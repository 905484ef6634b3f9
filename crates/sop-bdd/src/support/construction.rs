//! Building BDDs from a list of conjunctions. The work can be paused and taken up again.

use sop_core::{
    CircuitBuilder, Lease, Lit, Meter, Stop, Wire, staged::Compiled,
    support::precise::PreciseProbability,
};

use super::{
    deferred::Deferred,
    family::Family,
    program::{Operand, Program},
};
use crate::{
    kernel::{Edge, Extraction, Horizon, Kernel, Minimality, SetStore, Zbdd},
    tuning::Tuning,
};

/// Within so many conjunctions of the end, a collection pays only if memory is short.
const LAST_CONJUNCTIONS: usize = 8;

/// BDDs under construction.
#[derive(Debug)]
pub struct Construction {
    conjunctions: Vec<[Operand; 2]>,
    outputs: Vec<Operand>,
    /// The input of each level.
    order: Vec<u32>,
    kernel: Kernel,
    /// The BDD of each operand so far.
    images: Vec<Edge>,
    /// For each operand, the number of the last that is made from it.
    last_uses: Vec<u32>,
    horizon: Option<Horizon>,
    deferred: Deferred,
    _lease: Lease,
}

/// Finished BDDs, one for each output.
#[derive(Debug)]
pub struct Diagrams {
    pub(super) kernel: Kernel,
    pub(super) roots: Vec<Edge>,
    pub(super) order: Vec<u32>,
}

impl Construction {
    /// Nothing is built yet but the inputs.
    pub fn new(program: Program, meter: &mut Meter) -> Result<Self, Stop> {
        Self::tuned(program, Tuning::default(), meter)
    }

    pub(crate) fn tuned(program: Program, tuning: Tuning, meter: &mut Meter) -> Result<Self, Stop> {
        let _lease = meter.lease(20 * (program.order.len() + 1 + program.conjunctions.len()))?;
        let (last_uses, mut kernel) = (program.last_uses(meter)?, Kernel::new(tuning, meter));
        let images = program.inputs(&mut kernel, meter)?;
        let deferred = Deferred::new(&program, tuning, meter)?;
        let Program { order, conjunctions, outputs } = program;
        Ok(Self {
            conjunctions,
            outputs,
            order,
            kernel,
            images,
            last_uses,
            horizon: None,
            deferred,
            _lease,
        })
    }

    /// Makes the BDDs right only as far as [`Diagrams::extraction`] needs. They must not be sifted then.
    pub fn set_allowance(&mut self, literals: &[Lit], costs: &[u32], allowance: u32) {
        let price = |&input: &u32| (literals[input as usize].is_negative(), costs[input as usize]);
        self.horizon = Some(Horizon::new(self.order.iter().map(price), allowance));
    }

    /// The share of the conjunctions that are done.
    pub fn progress(&self) -> f64 {
        let first = self.order.len() + 1;
        let done = self.deferred.earliest().map_or(self.done(), |operand| operand - first);
        done as f64 / self.conjunctions.len().max(1) as f64
    }

    /// The nodes stored, dead ones included.
    pub fn stored_nodes(&self) -> usize {
        self.kernel.len()
    }

    /// The nodes made so far.
    pub fn nodes_made(&self) -> u64 {
        self.kernel.nodes_made()
    }

    fn done(&self) -> usize {
        self.images.len() - self.order.len() - 1
    }

    /// Goes on until all is done, which it reports, or until `work` more units are spent. After
    /// that or after a stop, a later call goes on from the same place.
    pub fn advance(&mut self, work: u64, meter: &mut Meter) -> Result<bool, Stop> {
        meter.enter("building the BDD");
        let pause_at = meter.work().saturating_add(work);
        while let Some(&operands) = self.conjunctions.get(self.done()) {
            if meter.work() >= pause_at {
                return Ok(false);
            }
            let is_near_end = self.conjunctions.len() - self.done() <= LAST_CONJUNCTIONS;
            if self.kernel.is_due_for_collection() && !self.deferred.is_under_way() && !is_near_end
            {
                self.collect(meter)?;
            }
            let mut image = self.conjoin(operands, meter);
            if image == Err(Stop::Memory) {
                self.forget_unneeded();
                if self.kernel.reclaim(&mut self.images, meter)? {
                    image = self.conjoin(operands, meter);
                }
            }
            self.images.push(image?);
        }
        Ok(true)
    }

    fn conjoin(&mut self, operands: [Operand; 2], meter: &mut Meter) -> Result<Edge, Stop> {
        meter.tick(1)?;
        let Self { kernel, images, .. } = self;
        let Some(horizon) = &mut self.horizon else {
            return self.deferred.conjoin(operands, images, kernel, meter);
        };
        let [f, g] = operands.map(|operand| operand.0.image(images));
        horizon.and(kernel, f, g, meter)
    }

    /// Comes before any node is moved.
    fn forget_unneeded(&mut self) {
        let next = self.images.len() as u32;
        self.deferred.drop_work_under_way();
        self.deferred
            .operands()
            .for_each(|operand| self.last_uses[operand] = self.last_uses[operand].max(next));
        for (image, _) in
            self.images.iter_mut().zip(&self.last_uses).filter(|&(_, &last)| last < next)
        {
            *image = Edge::TRUE;
        }
    }

    /// Frees the nodes that no later conjunction needs.
    pub fn collect(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        self.forget_unneeded();
        self.kernel.collect(&mut self.images, meter)
    }

    /// Reorders the inputs to shrink what is still needed.
    pub fn sift(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        self.forget_unneeded();
        let old_levels = self.kernel.sift(&mut self.images, self.order.len(), meter)?;
        self.order = old_levels.iter().map(|&level| self.order[level as usize]).collect();
        Ok(())
    }

    /// The result, once [`Construction::advance`] has reported that all is done.
    pub fn finish(mut self) -> Diagrams {
        self.kernel.release_spare();
        let roots = self.outputs.iter().map(|output| output.0.image(&self.images)).collect();
        Diagrams { kernel: self.kernel, roots, order: self.order }
    }
}

impl Diagrams {
    /// The probability of each output given that of each input, and the number of decision nodes.
    pub fn probabilities(
        &self,
        weights: &[PreciseProbability],
        meter: &mut Meter,
    ) -> Result<(Vec<PreciseProbability>, u64), Stop> {
        let live = self.kernel.reachable(&self.roots, meter)?;
        let weight = |level: u32| weights[self.order[level as usize] as usize];
        Ok((self.kernel.probabilities(&self.roots, &live, weight, meter)?, live.len() as u64 - 1))
    }

    /// The first output's value, if it is always the same.
    pub fn as_constant(&self) -> Option<bool> {
        self.roots[0].is_constant().then_some(self.roots[0] == Edge::TRUE)
    }

    /// The minimal sets of the first output or of its negation. `literals` has one for each input,
    /// and a negative one stands for the input's negation.
    pub fn minimal_sets(
        &self,
        is_negated: bool,
        minimality: Minimality,
        literals: &[Lit],
        meter: &mut Meter,
    ) -> Result<Family, Stop> {
        let by_level: Vec<Lit> = self.order.iter().map(|&input| literals[input as usize]).collect();
        let root = if is_negated { !self.roots[0] } else { self.roots[0] };
        Zbdd::minimal_sets(&self.kernel, root, minimality, &by_level, meter)
    }

    /// Begins to find the first output's minimal sets of true literals within an allowance. `costs` has one for each input.
    pub fn extraction(
        &self,
        literals: &[Lit],
        costs: &[u32],
        allowance: u32,
        meter: &mut Meter,
    ) -> Result<Extraction, Stop> {
        let literals = self.order.iter().map(|&input| literals[input as usize]).collect();
        let costs = self.order.iter().map(|&input| costs[input as usize]).collect();
        Extraction::new(
            &self.kernel,
            self.roots[0],
            literals,
            SetStore::new(costs, allowance, meter),
            meter,
        )
    }
}

/// The first output.
impl Compiled for Diagrams {
    fn wire(
        &self,
        inputs: &[Wire],
        builder: &mut CircuitBuilder,
        meter: &mut Meter,
    ) -> Result<Wire, Stop> {
        self.kernel.wire(
            self.roots[0],
            |_, level| inputs[self.order[level as usize] as usize],
            builder,
            meter,
        )
    }
}
