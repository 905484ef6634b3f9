//! The BDD of one simplified part, for a caller that runs other engines beside it.

use sop_core::{CircuitBuilder, Dnf, Meter, Stop, Wire, support::Sides};

use crate::{BddEngine, build::Diagram, race::Race};

/// Work on one BDD that can be paused. It takes the same course wherever the pauses are.
pub struct Attempt<'a> {
    race: Race<'a>,
    products: usize,
}

/// A finished BDD.
pub struct Finished(Diagram);

impl<'a> Attempt<'a> {
    /// `dnf` has no contradictory product.
    pub fn new(engine: &'a BddEngine, dnf: &'a Dnf) -> Self {
        Self { race: Race::new(engine, dnf), products: dnf.len() }
    }

    /// Goes on until the BDD is done, or has taken so much work in all.
    pub fn run_until(&mut self, work: u64, meter: &mut Meter) -> Result<Option<Finished>, Stop> {
        Ok(self.race.run_until(work, meter)?.map(Finished))
    }

    /// The products for each step of the best factorization so far. It is about 1 for a random formula.
    pub fn compression(&self) -> f64 {
        self.race.fewest_steps().map_or(1.0, |steps| self.products as f64 / steps.max(1) as f64)
    }
}

impl Finished {
    /// The probability given that of each variable, and the number of decision nodes.
    pub fn probability(&self, weights: &[Sides], meter: &mut Meter) -> Result<(Sides, u64), Stop> {
        self.0.probability(weights, meter)
    }

    /// The function in a circuit, given the wire of each variable.
    pub fn wire(
        &self,
        inputs: &[Wire],
        builder: &mut CircuitBuilder,
        meter: &mut Meter,
    ) -> Result<Wire, Stop> {
        let Diagram { kernel, root, order } = &self.0;
        kernel.wire(*root, |_, level| inputs[order[level as usize].index()], builder, meter)
    }
}

impl Diagram {
    pub(crate) fn probability(
        &self,
        weights: &[Sides],
        meter: &mut Meter,
    ) -> Result<(Sides, u64), Stop> {
        let live = self.kernel.reachable(&[self.root], meter)?;
        let weight = |level: u32| weights[self.order[level as usize].index()];
        Ok((
            self.kernel.probabilities(&[self.root], &live, weight, meter)?[0],
            live.len() as u64 - 1,
        ))
    }
}
