//! Putting a function together from wires and from what the methods have compiled.

use std::sync::Arc;

use super::{
    Compiled, Stage,
    function::{Piece, Staged},
};
use crate::{
    Circuit, CircuitBuilder, Lease, Lit, Meter, Probability, Stop, Var, Wire,
    support::{collections::var_at, precise::PreciseProbability},
};

/// An event that is certain or impossible is taken to be so far from it while methods are chosen, since a
/// measure of importance changes its value.
const NEAR_CERTAIN: f64 = 1e-3;

/// A circuit under construction, which may have stages.
#[derive(Debug)]
pub struct Assembly {
    /// For the parts that need no method.
    pub builder: CircuitBuilder,
    /// The probability of each variable, unless there may be no stages.
    expected: Option<Vec<Probability>>,
    pieces: Vec<Piece>,
    lease: Lease,
}

impl Assembly {
    /// One that ends as a plain circuit.
    pub fn for_circuit(meter: &Meter) -> Self {
        let builder = CircuitBuilder::new();
        Self { builder, expected: None, pieces: Vec::new(), lease: meter.empty_lease() }
    }

    /// One that takes stages. They hold for any probabilities, but are chosen to be quick near `expected`,
    /// which has one for every variable.
    pub fn for_stages(expected: Vec<Probability>, meter: &Meter) -> Self {
        Self { expected: Some(expected), ..Self::for_circuit(meter) }
    }

    /// Whether it is the latter.
    pub fn takes_stages(&self) -> bool {
        self.expected.is_some()
    }

    /// The probability for which methods are chosen. It is neither 0 nor 1.
    pub fn weight(&self, var: Var) -> PreciseProbability {
        let expected = self.expected.as_ref().map_or(Probability::HALF, |all| all[var.index()]);
        let weight = PreciseProbability::from(expected);
        let unlikely = PreciseProbability::from_rounded(NEAR_CERTAIN, 1.0 - NEAR_CERTAIN);
        weight.as_constant().map_or(weight, |value| if value { !unlikely } else { unlikely })
    }

    /// The wire of a compiled function, given those of its inputs, which are independent.
    pub fn add(
        &mut self,
        compiled: Arc<dyn Compiled>,
        inputs: &[Wire],
        meter: &mut Meter,
    ) -> Result<Wire, Stop> {
        let stage = self.takes_stages().then(|| Arc::clone(&compiled).stage()).flatten();
        let wire = match stage {
            Some(stage) => self.add_stage(stage, inputs, meter)?,
            None => compiled.wire(inputs, &mut self.builder, meter)?,
        };
        self.lease.resize(self.builder.memory_size())?;
        Ok(wire)
    }

    /// The same for a circuit over the variables themselves.
    pub fn add_circuit(&mut self, circuit: &Circuit, meter: &mut Meter) -> Result<Wire, Stop> {
        let wire = self.builder.import(circuit, meter)?;
        self.lease.resize(self.builder.memory_size())?;
        Ok(wire)
    }

    /// The same for a function that has no circuit. The assembly takes stages.
    pub fn add_stage(
        &mut self,
        stage: Arc<dyn Stage>,
        inputs: &[Wire],
        meter: &mut Meter,
    ) -> Result<Wire, Stop> {
        let mut literals = Vec::with_capacity(inputs.len());
        for &input in inputs {
            literals.push(match self.builder.as_literal(input) {
                Some(literal) => literal,
                None => self.push(Piece::of_circuit(&self.builder.extract(input, meter)?, meter)?),
            });
        }
        let result = self.push(Piece::Stage(stage, literals));
        Ok(self.builder.literal(result))
    }

    fn variable_count(&self) -> usize {
        self.expected.as_ref().map_or(0, Vec::len)
    }

    /// The variable that stands for a new piece.
    fn push(&mut self, piece: Piece) -> Lit {
        self.pieces.push(piece);
        var_at(self.variable_count() + self.pieces.len() - 1).positive()
    }

    /// The circuit of an assembly that takes no stages.
    pub fn into_circuit(self, root: Wire, meter: &mut Meter) -> Result<Circuit, Stop> {
        drop(self.lease);
        self.builder.finish_unchecked(root, meter)
    }

    /// The function of `root`.
    pub fn into_staged(mut self, root: Wire, meter: &mut Meter) -> Result<Staged, Stop> {
        let (first_piece, pieces) = (self.variable_count(), std::mem::take(&mut self.pieces));
        Staged::new(first_piece, pieces, &self.into_circuit(root, meter)?, meter)
    }
}
