//! A diagram in forms that need no manager.

use sop_core::{Circuit, CircuitBuilder, Error, Wire};

use super::{Bdd, Manager};
use crate::{
    CutSets,
    kernel::{Edge, Minimality, Zbdd},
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
        let (root, live) = self.diagram_of(f)?;
        let (mut builder, mut wires) = (CircuitBuilder::new(), vec![Wire::TRUE]);
        let mut lease = self.meter.empty_lease();
        let of = |wires: &[Wire], edge: Edge| {
            if edge.is_complemented() { !wires[edge.index()] } else { wires[edge.index()] }
        };
        for node in self.kernel.decisions(&live) {
            self.meter.tick(2)?;
            lease.resize(builder.memory_size() + size_of_val(&wires[..]))?;
            let condition = builder.literal(self.order[node.level as usize]);
            wires.push(builder.decision(condition, of(&wires, node.high), of(&wires, node.low)));
        }
        Ok(builder.finish_unchecked(of(&wires, live.renumbered(root)), &mut self.meter)?)
    }
}
