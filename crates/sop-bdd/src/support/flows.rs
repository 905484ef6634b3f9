//! How often a function changes its value, given how often its inputs do.
//!
//! At each node, a rise of the input makes the function rise where the high branch holds and the low one does not, and
//! makes it fall in the opposite case. Those two conjunctions are BDDs too, and share most of their nodes with their
//! neighbours'. All terms are positive, so nothing cancels however the function is negated.

use std::ops::Not;

use sop_core::{CircuitBuilder, Meter, Stop, Wire};

use super::Diagrams;
use crate::{
    kernel::{Edge, Kernel},
    tuning::Tuning,
};

/// What a node takes in the tables here, in bytes.
const BYTES_PER_NODE: usize = 40;

/// A function in a circuit, with two wires whose probabilities say how often it becomes false, and true.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub struct Flowing {
    pub value: Wire,
    pub flows: [Wire; 2],
}

impl Flowing {
    /// One that never changes.
    pub fn still(value: Wire) -> Self {
        Self { value, flows: [Wire::FALSE; 2] }
    }
}

impl Not for Flowing {
    type Output = Self;

    fn not(self) -> Self {
        Self { value: !self.value, flows: [self.flows[1], self.flows[0]] }
    }
}

impl Diagrams {
    /// The first output, given each input.
    pub fn flowing(
        self,
        inputs: &[Flowing],
        builder: &mut CircuitBuilder,
        meter: &mut Meter,
    ) -> Result<Flowing, Stop> {
        let input = |level: u32| inputs[self.order[level as usize] as usize];
        let live = self.kernel.reachable(&self.roots[..1], meter)?;
        let mut lease = meter.lease(BYTES_PER_NODE * live.len())?;
        let mut kernel = Kernel::new(Tuning::default(), meter);
        // For each node: that it falls as its input rises, and that it rises.
        let (mut images, mut critical) = (vec![Edge::TRUE], Vec::new());
        for node in self.kernel.decisions(&live) {
            let (low, high) = (node.low.image(&images), node.high.image(&images));
            meter.tick(1)?;
            images.push(kernel.branch(node.level, low, high, meter)?);
            critical.extend(match input(node.level).flows {
                [Wire::FALSE, Wire::FALSE] => [Edge::FALSE; 2],
                _ => [kernel.and(low, !high, meter)?, kernel.and(high, !low, meter)?],
            });
        }
        let root = live.renumbered(self.roots[0]);
        critical.push(root.image(&images));
        let before = builder.memory_size();
        let wires = kernel.wires(&critical, |_, level| input(level).value, builder, meter)?;
        drop(kernel);

        let of = |flows: &[[Wire; 2]], edge: Edge, direction: usize| {
            flows[edge.index()][direction ^ usize::from(edge.is_complemented())]
        };
        let mut flows = vec![[Wire::FALSE; 2]];
        for (node, critical) in self.kernel.decisions(&live).zip(wires.as_chunks::<2>().0) {
            meter.tick(16)?;
            lease.resize(BYTES_PER_NODE * live.len() + builder.memory_size() - before)?;
            let Flowing { value, flows: [falls, rises] } = input(node.level);
            flows.push([0, 1].map(|direction| {
                let below = builder.decision(
                    value,
                    of(&flows, node.high, direction),
                    of(&flows, node.low, direction),
                );
                let here = [
                    builder.both(rises, critical[direction]),
                    builder.both(falls, critical[1 - direction]),
                ];
                builder.disjoint_sum([below, here[0], here[1]])
            }));
        }
        Ok(Flowing {
            value: wires[wires.len() - 1],
            flows: [0, 1].map(|direction| of(&flows, root, direction)),
        })
    }
}
