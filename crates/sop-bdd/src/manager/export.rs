//! A diagram in forms that need no manager.

use sop_core::{Circuit, CircuitBuilder, Error, Wire};

use super::{Bdd, Manager};
use crate::{
    CutSets,
    kernel::{Minimality, Zbdd},
};

impl Manager {
    /// The minimal sets of true variables that make a monotone function true, or of false ones that
    /// make it false.
    #[doc(hidden)]
    pub fn monotone_sets(&mut self, f: &Bdd, are_false: bool) -> Result<CutSets, Error> {
        let root = self.diagram_of(f)?.0;
        let literals: Vec<_> = self
            .order
            .iter()
            .map(|var| if are_false { var.negative() } else { var.positive() })
            .collect();
        let root = if are_false { !root } else { root };
        Ok(CutSets::new(
            Zbdd::minimal_sets(
                &self.kernel,
                root,
                Minimality::Monotone,
                &literals,
                &mut self.meter,
            )?,
            false,
        ))
    }

    /// The function `f` as a [`Circuit`], which needs no manager.
    pub fn to_circuit(&mut self, f: &Bdd) -> Result<Circuit, Error> {
        let mut builder = CircuitBuilder::new();
        let root = self.wire(f, &mut builder)?;
        Ok(builder.finish_unchecked(root, &mut self.meter)?)
    }

    /// The same within a circuit under construction.
    #[doc(hidden)]
    pub fn wire(&mut self, f: &Bdd, builder: &mut CircuitBuilder) -> Result<Wire, Error> {
        let root = self.diagram_of(f)?.0;
        let condition =
            |builder: &mut CircuitBuilder, level| builder.literal(self.order[level as usize]);
        Ok(self.kernel.wire(root, condition, builder, &mut self.meter)?)
    }
}
