//! Bounds on a probability, from a lower and an upper BDD of every conjunction. The work can be paused.

use sop_core::{Lease, Meter, Stop, support::Sides};

use super::{Operand, Program};
use crate::{
    kernel::{Edge, Estimates, Kernel},
    tuning::Tuning,
};

/// Two BDDs under construction, of which the first implies a program's first output, and that the second.
#[derive(Debug)]
pub struct Enclosure {
    program: Program,
    width: usize,
    kernel: Kernel,
    estimates: Estimates,
    /// The lower and the upper BDD of each operand so far.
    images: Vec<[Edge; 2]>,
    last_uses: Vec<u32>,
    lease: Lease,
}

impl Enclosure {
    /// `weights` has one for each input. No conjunction adds more than `width` nodes to a level.
    pub fn new(
        program: Program,
        weights: &[Sides],
        width: usize,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let (last_uses, mut kernel) =
            (program.last_uses(meter)?, Kernel::new(Tuning::default(), meter));
        let images =
            program.inputs(&mut kernel, meter)?.into_iter().map(|input| [input; 2]).collect();
        let sides = program.order.iter().map(|&input| weights[input as usize].rounded());
        let estimates = Estimates {
            levels: sides.map(|own| [own.complement(), own.value()]).collect(),
            nodes: Vec::new(),
        };
        Ok(Self {
            program,
            width,
            kernel,
            estimates,
            images,
            last_uses,
            lease: meter.empty_lease(),
        })
    }

    fn image(&self, Operand(operand): Operand) -> [Edge; 2] {
        let [lower, upper] = self.images[operand.index()];
        if operand.is_complemented() { [!upper, !lower] } else { [lower, upper] }
    }

    /// Goes on until all is done, and gives the lower and the upper probability. After a stop, a later
    /// call goes on from the same conjunction.
    pub fn finish(&mut self, weights: &[Sides], meter: &mut Meter) -> Result<[Sides; 2], Stop> {
        meter.enter("narrowing the bounds");
        while let Some(&operands) =
            self.program.conjunctions.get(self.images.len() - self.program.order.len() - 1)
        {
            if self.kernel.is_due_for_collection() {
                let next = self.images.len() as u32;
                self.images
                    .iter_mut()
                    .zip(&self.last_uses)
                    .filter(|&(_, &last)| last < next)
                    .for_each(|(image, _)| *image = [Edge::TRUE; 2]);
                self.estimates.nodes = Vec::new();
                self.kernel.collect(self.images.as_flattened_mut(), meter)?;
            }
            self.lease.resize(16 * self.kernel.len() + 24 * self.last_uses.len())?;
            let [f, g] = operands.map(|operand| self.image(operand));
            let (lower, is_exact) = self.kernel.and_within_width(
                [f[0], g[0]],
                false,
                self.width,
                &mut self.estimates,
                meter,
            )?;
            let upper = match is_exact && f[0] == f[1] && g[0] == g[1] {
                true => lower,
                false => {
                    self.kernel
                        .and_within_width(
                            [f[1], g[1]],
                            true,
                            self.width,
                            &mut self.estimates,
                            meter,
                        )?
                        .0
                }
            };
            self.images.push([lower, upper]);
        }
        let roots = self.image(self.program.outputs[0]);
        let weight = |level: u32| weights[self.program.order[level as usize] as usize];
        let ends = self.kernel.probabilities(
            &roots,
            &self.kernel.reachable(&roots, meter)?,
            weight,
            meter,
        )?;
        Ok([ends[0], ends[1]])
    }
}
