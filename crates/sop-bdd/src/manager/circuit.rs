//! A diagram as a circuit: each node is a decision on a variable.

use sop_core::{Circuit, CircuitBuilder, Error, Wire};

use super::{Bdd, Manager};
use crate::kernel::Edge;

impl Manager {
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
