//! Results that take one bottom-up pass over a diagram.

use std::convert::identity;

use sop_core::{
    CircuitBuilder, Meter, Stop, Wire,
    support::{
        double::DoubleFloat,
        pages::{self, prefetch},
        precise::{LEAST_IN_F64, PreciseProbability},
        vectors::Vectors,
    },
};

use super::{Edge, Kernel, Node, Reachable};

/// So many nodes wait for their children together.
const STRETCH: usize = 64;

impl Kernel {
    /// The decision nodes of `live`, children first, with edges that count within `live`.
    pub(crate) fn decisions(&self, live: &Reachable) -> impl Iterator<Item = Node> {
        live.indices().skip(1).map(|index| live.renumbered_node(self.table.nodes()[index]))
    }

    /// The probability of each of `roots`, whose nodes are `live`, given the probability at each level.
    ///
    /// A complement edge swaps the two sides, so nothing is ever subtracted.
    pub(crate) fn probabilities(
        &self,
        roots: &[Edge],
        live: &Reachable,
        weight: impl Fn(u32) -> PreciseProbability,
        meter: &mut Meter,
    ) -> Result<Vec<PreciseProbability>, Stop> {
        meter.enter("evaluating");
        if live.len() >= self.tuning.first_plain_sweep {
            let found = self.in_double_length(roots, live, &weight, meter)?;
            let is_sure =
                |sides: &[DoubleFloat; 2]| sides.iter().all(|side| side.rounded() > LEAST_IN_F64);
            if found.iter().all(is_sure) {
                let precise = |[fails, holds]: [DoubleFloat; 2]| {
                    PreciseProbability::from_masses(holds.into(), fails.into())
                };
                return Ok(found.into_iter().map(precise).collect());
            }
        }
        let choose = |level, high, low, _| weight(level).choose(high, low);
        self.swept(roots, live, PreciseProbability::constant(true), |own| !*own, choose, meter)
    }

    /// Both sides by value. With no exponents of their own they may underflow, but they are several times quicker.
    fn in_double_length(
        &self,
        roots: &[Edge],
        live: &Reachable,
        weight: impl Fn(u32) -> PreciseProbability,
        meter: &mut Meter,
    ) -> Result<Vec<[DoubleFloat; 2]>, Stop> {
        // The nodes of a level mostly lie together.
        let mut last = (Node::TERMINAL.level, [DoubleFloat::ZERO; 2]);
        let choose = identity(
            #[inline(always)]
            |level, high: [DoubleFloat; 2], low: [DoubleFloat; 2], is_fused| {
                if level != last.0 {
                    last = (level, weight(level).by_value());
                }
                [
                    DoubleFloat::mix(last.1, [low[0], high[0]], is_fused),
                    DoubleFloat::mix(last.1, [low[1], high[1]], is_fused),
                ]
            },
        );
        let negated = |&[fails, holds]: &[DoubleFloat; 2]| [holds, fails];
        self.swept(roots, live, [DoubleFloat::ZERO, DoubleFloat::ONE], negated, choose, meter)
    }

    /// A value for each root. `choose` is given a node's level, the values of its high and its low edge, and whether
    /// `mul_add` is one instruction.
    fn swept<V: Copy>(
        &self,
        roots: &[Edge],
        live: &Reachable,
        terminal: V,
        negated: impl Fn(&V) -> V,
        mut choose: impl FnMut(u32, V, V, bool) -> V,
        meter: &mut Meter,
    ) -> Result<Vec<V>, Stop> {
        let _lease = meter.lease(live.len() * size_of::<V>())?;
        let mut values = pages::reserved(live.len())?;
        values.push(terminal);
        let of = |values: &[V], edge: Edge| {
            if edge.is_complemented() {
                negated(&values[edge.index()])
            } else {
                values[edge.index()]
            }
        };
        let (mut decisions, mut stretch) = (self.decisions(live), [Node::TERMINAL; STRETCH]);
        let vectors = Vectors::widest();
        while values.len() < live.len() {
            let len = stretch.len().min(live.len() - values.len());
            meter.tick(len)?;
            vectors.run(
                #[inline(always)]
                |is_fused| {
                    // Asking for all the children first lets their cache misses overlap.
                    for (place, node) in stretch.iter_mut().zip(&mut decisions) {
                        *place = node;
                        for child in [node.low, node.high] {
                            prefetch(&values[child.index().min(values.len() - 1)]);
                        }
                    }
                    for node in &stretch[..len] {
                        let (high, low) = (values[node.high.index()], of(&values, node.low));
                        values.push(choose(node.level, high, low, is_fused));
                    }
                },
            );
        }
        Ok(roots.iter().map(|&root| of(&values, live.renumbered(root))).collect())
    }

    /// A function in a circuit, given the condition of each level.
    pub(crate) fn wire(
        &self,
        root: Edge,
        condition: impl Fn(&mut CircuitBuilder, u32) -> Wire,
        builder: &mut CircuitBuilder,
        meter: &mut Meter,
    ) -> Result<Wire, Stop> {
        Ok(self.wires(&[root], condition, builder, meter)?[0])
    }

    /// The same for several functions.
    pub(crate) fn wires(
        &self,
        roots: &[Edge],
        condition: impl Fn(&mut CircuitBuilder, u32) -> Wire,
        builder: &mut CircuitBuilder,
        meter: &mut Meter,
    ) -> Result<Vec<Wire>, Stop> {
        meter.enter("making the circuit");
        let (live, mut wires, mut lease) =
            (self.reachable(roots, meter)?, vec![Wire::TRUE], meter.empty_lease());
        let of = |wires: &[Wire], edge: Edge| {
            if edge.is_complemented() { !wires[edge.index()] } else { wires[edge.index()] }
        };
        let before = builder.memory_size();
        for node in self.decisions(&live) {
            meter.tick(2)?;
            if wires.len() % 256 == 0 {
                lease.resize(builder.memory_size() - before + size_of_val(&wires[..]))?;
            }
            let condition = condition(builder, node.level);
            wires.push(builder.decision(condition, of(&wires, node.high), of(&wires, node.low)));
        }
        Ok(roots.iter().map(|&root| of(&wires, live.renumbered(root))).collect())
    }

    /// A copy in this kernel of a function that `source` holds over the same levels.
    pub(crate) fn import(
        &mut self,
        source: &Self,
        root: Edge,
        meter: &mut Meter,
    ) -> Result<Edge, Stop> {
        let live = source.reachable(&[root], meter)?;
        let _lease = meter.lease(live.len() * size_of::<Edge>())?;
        let mut images = vec![Edge::TRUE];
        for Node { level, low, high } in source.decisions(&live) {
            meter.tick(1)?;
            images.push(self.branch(level, low.image(&images), high.image(&images), meter)?);
        }
        Ok(live.renumbered(root).image(&images))
    }

    /// `root` with the variable of each level replaced by `value(level)`, where that is one.
    pub(crate) fn restrict(
        &mut self,
        root: Edge,
        value: impl Fn(u32) -> Option<bool>,
        meter: &mut Meter,
    ) -> Result<Edge, Stop> {
        let live = self.reachable(&[root], meter)?;
        let _lease = meter.lease(live.len() * size_of::<Edge>())?;
        let mut images = vec![Edge::TRUE];
        for index in live.indices().skip(1) {
            meter.tick(1)?;
            let node = live.renumbered_node(self.table.nodes()[index]);
            let (low, high) = (node.low.image(&images), node.high.image(&images));
            images.push(match value(node.level) {
                Some(true) => high,
                Some(false) => low,
                None => self.branch(node.level, low, high, meter)?,
            });
        }
        Ok(live.renumbered(root).image(&images))
    }
}
