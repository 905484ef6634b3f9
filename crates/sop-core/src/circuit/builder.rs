//! Making a circuit node by node. Constants are folded, and equal nodes are made once.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

use super::{Circuit, NodeKind, Nodes, Wire, check::below};
use crate::{Budget, Error, Lit, Meter, Stop};

/// A product within a product is merged into it up to this length, and likewise a sum. The order
/// in which a group was put together then makes no difference.
const LONGEST_MERGED: usize = 32;
const MOST_PARTS: usize = (u32::MAX / 2) as usize;

/// Makes a [`Circuit`]; see the example there.
///
/// Parts are *independent* if no variable occurs in two of them. [`CircuitBuilder::finish`] refuses
/// a node whose parts are not as its method asks.
#[derive(Clone, Debug)]
pub struct CircuitBuilder {
    nodes: Nodes,
    /// Each node but the constant, with the hash of its content.
    known: HashTable<(u32, u32)>,
    hasher: DefaultHashBuilder,
    pending: Vec<Wire>,
    has_foreign_wire: bool,
    is_full: bool,
}

impl Default for CircuitBuilder {
    fn default() -> Self {
        Self {
            nodes: Nodes::new(),
            known: HashTable::new(),
            hasher: DefaultHashBuilder::default(),
            pending: Vec::new(),
            has_foreign_wire: false,
            is_full: false,
        }
    }
}

impl CircuitBuilder {
    /// A builder with no node.
    pub fn new() -> Self {
        Self::default()
    }

    /// A variable or its negation.
    pub fn literal(&mut self, literal: impl Into<Lit>) -> Wire {
        let literal = literal.into();
        self.pending.clear();
        self.make(NodeKind::Variable(literal.var())).negated_if(literal.is_negative())
    }

    /// All of some independent parts.
    pub fn and(&mut self, parts: impl IntoIterator<Item = Wire>) -> Wire {
        self.junction(NodeKind::And, Wire::TRUE, parts)
    }

    /// Any of some independent parts.
    pub fn or(&mut self, parts: impl IntoIterator<Item = Wire>) -> Wire {
        self.junction(NodeKind::Or, Wire::FALSE, parts)
    }

    /// Exactly one of two independent parts.
    pub fn xor(&mut self, a: Wire, b: Wire) -> Wire {
        let is_negated = a.is_negated() != b.is_negated();
        self.take([a, b].map(|part| Wire::to(part.node())));
        self.pending.sort_unstable();
        let plain = match self.pending[..] {
            [Wire::TRUE, other] => !other,
            _ => self.make(NodeKind::Xor),
        };
        plain.negated_if(is_negated)
    }

    /// At least `count` of some independent parts.
    pub fn at_least(&mut self, count: usize, parts: impl IntoIterator<Item = Wire>) -> Wire {
        self.take(parts);
        let count = count.saturating_sub(self.pending.iter().filter(|&&p| p == Wire::TRUE).count());
        self.pending.retain(|part| part.node() != 0);
        self.pending.sort_unstable();
        match count {
            0 => Wire::TRUE,
            1 => self.or(self.pending.clone()),
            _ if count > self.pending.len() => Wire::FALSE,
            _ if count == self.pending.len() => self.and(self.pending.clone()),
            _ => self.make(NodeKind::AtLeast(count as u32)),
        }
    }

    /// The disjoint sum `condition*then + ~condition*otherwise`. The condition must be independent
    /// of both branches, which may share variables with each other.
    pub fn decision(&mut self, condition: Wire, then: Wire, otherwise: Wire) -> Wire {
        if condition.is_negated() {
            return self.decision(!condition, otherwise, then);
        }
        self.take([condition, then, otherwise]);
        if condition == Wire::TRUE || then == otherwise {
            then
        } else if then == !otherwise {
            self.xor(condition, otherwise)
        } else {
            self.make(NodeKind::Decision)
        }
    }

    /// The sum of the disjoint parts `terms`. With `others`, the terms of its complement, exactly
    /// one part must hold under every assignment.
    pub fn partition(
        &mut self,
        terms: impl IntoIterator<Item = Wire>,
        others: impl IntoIterator<Item = Wire>,
    ) -> Wire {
        let mut count = 0;
        self.take(terms.into_iter().inspect(|_| count += 1).chain(others));
        self.make(NodeKind::Partition(count as u32))
    }

    /// Like [`CircuitBuilder::and`], without merging products, which would multiply shared work.
    #[doc(hidden)]
    pub fn both(&mut self, a: Wire, b: Wire) -> Wire {
        match [a.min(b), a.max(b)] {
            [Wire::TRUE, other] => other,
            [Wire::FALSE, _] => Wire::FALSE,
            parts => {
                self.take(parts);
                self.make(NodeKind::And)
            }
        }
    }

    /// The sum of disjoint parts, for where its complement is not needed.
    #[doc(hidden)]
    pub fn disjoint_sum(&mut self, parts: impl IntoIterator<Item = Wire>) -> Wire {
        self.take(parts.into_iter().filter(|&part| part != Wire::FALSE));
        match self.pending[..] {
            [] => Wire::FALSE,
            [only] => only,
            [a, b] if a == !b => Wire::TRUE,
            _ => self.make(NodeKind::Disjoint),
        }
    }

    /// The circuit of `root`, without the nodes that it does not use.
    ///
    /// # Errors
    /// Those of [`Circuit::check`], and [`Error::InvalidArgument`] if a wire is not this builder's.
    pub fn finish(self, root: Wire, budget: &Budget) -> Result<Circuit, Error> {
        if self.has_foreign_wire || root.node() >= self.nodes.len() {
            return Err(Error::InvalidArgument("a wire belongs to another builder"));
        }
        let meter = &mut Meter::start(budget);
        let circuit = self.finish_unchecked(root, meter)?;
        circuit.check_under(meter)?;
        Ok(circuit)
    }

    /// For soprel's engines, whose nodes are right by construction.
    #[doc(hidden)]
    pub fn finish_unchecked(self, root: Wire, meter: &mut Meter) -> Result<Circuit, Stop> {
        let Self { nodes, known, is_full: false, .. } = self else { return Err(Stop::Memory) };
        drop(known);
        let _lease = meter.lease(nodes.memory_size() + nodes.len() * size_of::<Wire>())?;
        // Before a node is copied, any wire but false says that it is used.
        let mut images = vec![Wire::FALSE; root.node() + 1];
        (images[root.node()], images[0]) = (Wire::TRUE, Wire::TRUE);
        for node in (1..images.len()).rev() {
            let parts = if images[node] == Wire::TRUE { nodes.get(node).1 } else { &[] };
            meter.tick(parts.len() + 1)?;
            parts.iter().for_each(|part| images[part.node()] = Wire::TRUE);
        }
        let image = |images: &[Wire], wire: Wire| images[wire.node()].negated_if(wire.is_negated());
        let mut used = Nodes::new();
        for node in 1..images.len() {
            if images[node] == Wire::TRUE {
                let (kind, parts) = nodes.get(node);
                meter.tick(parts.len() + 1)?;
                images[node] = used.push(kind, parts.iter().map(|&part| image(&images, part)));
            }
        }
        Ok(Circuit { nodes: used, root: image(&images, root) })
    }

    /// A copy of a circuit.
    #[doc(hidden)]
    pub fn import(&mut self, circuit: &Circuit, meter: &mut Meter) -> Result<Wire, Stop> {
        let mut images = vec![Wire::TRUE];
        let image = |images: &[Wire], wire: Wire| images[wire.node()].negated_if(wire.is_negated());
        let _lease = meter.lease(2 * circuit.memory_size())?;
        for (kind, parts) in circuit.nodes().skip(1) {
            meter.tick(parts.len() + 1)?;
            self.take(parts.iter().map(|&part| image(&images, part)));
            images.push(self.make(kind));
        }
        Ok(image(&images, circuit.root))
    }

    /// A copy of what one wire needs, in a time that follows the size of that alone.
    pub(crate) fn extract(&self, root: Wire, meter: &mut Meter) -> Result<Circuit, Stop> {
        if self.is_full {
            return Err(Stop::Memory);
        }
        let needed = below(&self.nodes, &[root], |node| node != 0, meter)?;
        let image = |wire: Wire| {
            let position = needed.partition_point(|&node| node <= wire.node());
            Wire::to(position).negated_if(wire.is_negated())
        };
        let mut nodes = Nodes::new();
        for (kind, parts) in needed.iter().map(|&node| self.nodes.get(node)) {
            meter.tick(parts.len() + 1)?;
            nodes.push(kind, parts.iter().copied().map(image));
        }
        Ok(Circuit { nodes, root: image(root) })
    }

    /// The literal that a wire is, if it is no more.
    pub(crate) fn as_literal(&self, wire: Wire) -> Option<Lit> {
        let NodeKind::Variable(var) = self.nodes.kinds[wire.node()] else { return None };
        Some(if wire.is_negated() { var.negative() } else { var.positive() })
    }

    /// About how much memory the builder takes, in bytes.
    pub fn memory_size(&self) -> usize {
        self.nodes.memory_size() + 24 * self.nodes.len()
    }

    fn junction(
        &mut self,
        kind: NodeKind,
        neutral: Wire,
        parts: impl IntoIterator<Item = Wire>,
    ) -> Wire {
        self.take(parts);
        if self.pending.contains(&!neutral) {
            return !neutral;
        }
        for position in 0..self.pending.len() {
            let part = self.pending[position];
            let (inner_kind, inner) = self.nodes.get(part.node());
            if inner_kind == kind && !part.is_negated() && inner.len() <= LONGEST_MERGED {
                self.pending[position] = neutral;
                self.pending.extend_from_slice(inner);
            }
        }
        self.pending.retain(|&part| part != neutral);
        self.pending.sort_unstable();
        match self.pending[..] {
            [] => neutral,
            [only] => only,
            _ => self.make(kind),
        }
    }

    /// Makes these the pending parts.
    fn take(&mut self, parts: impl IntoIterator<Item = Wire>) {
        self.pending.clear();
        for part in parts {
            let is_own = part.node() < self.nodes.len();
            self.has_foreign_wire |= !is_own;
            self.pending.push(if is_own { part } else { Wire::TRUE });
        }
    }

    /// The node of this kind with the pending parts.
    fn make(&mut self, kind: NodeKind) -> Wire {
        let Self { nodes, known, pending, .. } = self;
        let hash = self.hasher.hash_one((kind, &*pending)) as u32;
        let spread = |hash: u32| u64::from(hash) << 32 | u64::from(hash);
        let is_same = |&(node, other): &(u32, u32)| {
            other == hash && nodes.get(node as usize) == (kind, &pending[..])
        };
        if let Some(&(node, _)) = known.find(spread(hash), is_same) {
            return Wire::to(node as usize);
        }
        self.is_full |= nodes.len().max(nodes.parts.len() + pending.len()) >= MOST_PARTS;
        if self.is_full {
            return Wire::TRUE;
        }
        known.insert_unique(spread(hash), (nodes.len() as u32, hash), |&(_, hash)| spread(hash));
        nodes.push(kind, pending.iter().copied())
    }
}
