//! The compiled form of a function: an independent-disjoint analysis (Andersen, Balan, Rowe and
//! Traldi) whose equal parts are shared.
//!
//! The paper's sum of disjoint parts gives a complement only by subtraction, which loses it near 1.
//! Here such a sum is a decision or a partition, and both of those know the cases that are left.

mod builder;
mod check;
mod choices;
mod conditioning;
mod dot;
mod evaluate;
mod evaluator;
mod importance;
mod lanes;
mod measures;
mod rates;
#[cfg(feature = "rational")]
mod rational;
mod slopes;
#[cfg(feature = "serde")]
mod stored;
mod tape;
mod text;
mod update;

use std::ops::Not;

pub use builder::CircuitBuilder;
pub use evaluator::Evaluator;
pub use measures::Importance;
#[cfg(feature = "rational")]
pub use rational::Fraction;
pub use text::Summands;

use crate::Var;

/// A Boolean function in a form whose probability takes one pass: the parts of every node are
/// either independent or disjoint.
///
/// Sums of disjoint products, BDDs and independent-disjoint analyses all convert to it, and a
/// [`CircuitBuilder`] makes one by hand.
///
/// ```
/// use sop_core::{Budget, CircuitBuilder, Names, Probabilities, Probability};
///
/// let (mut names, mut builder) = (Names::new(), CircuitBuilder::new());
/// let mut event = |name| names.intern(name).map(|var| builder.literal(var));
/// let (power, a, b, c) = (event("power")?, event("a")?, event("b")?, event("c")?);
/// let pumps = builder.at_least(2, [a, b, c]);
/// let top = builder.or([power, pumps]);
/// let circuit = builder.finish(top, &Budget::new())?;
///
/// assert_eq!(circuit.to_expression(&names, &Budget::new())?, "power + atleast(2, a, b, c)");
/// assert_eq!(circuit.probability(&Probabilities::uniform(Probability::HALF))?.value(), 0.75);
/// # Ok::<(), sop_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Circuit {
    nodes: Nodes,
    root: Wire,
}

/// A function within one [`Circuit`] or [`CircuitBuilder`]: a node, or its negation.
///
/// `!` negates it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Wire(u32);

/// What a node of a [`Circuit`] computes from its parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NodeKind {
    /// The constant, which is node 0 and has no parts.
    True,
    /// A variable, which has one node and no parts.
    Variable(Var),
    /// All of its independent parts hold.
    And,
    /// Some of its independent parts holds.
    Or,
    /// One of its two independent parts holds, and not both.
    Xor,
    /// At least so many of its independent parts hold.
    AtLeast(u32),
    /// Its parts are a condition, and the functions for when that holds and when it does not.
    Decision,
    /// Exactly one of its parts holds. The node is true if that is among the first so many.
    Partition(u32),
    /// At most one of its parts holds, and its probability is their sum. Its complement is only a remainder, so it
    /// stands under a partition, which never asks for that, or else at the root.
    Disjoint,
}

/// Parts come before the nodes that use them. Node 0 is the constant.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Nodes {
    kinds: Vec<NodeKind>,
    /// Where each node's parts begin, and last their total.
    starts: Vec<u32>,
    parts: Vec<Wire>,
}

impl Circuit {
    /// The number of nodes, with the variables and the one constant.
    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    /// Each node with its parts, which all come before it. So one pass gives every node a value:
    ///
    /// ```
    /// use sop_core::{Budget, CircuitBuilder, Var};
    ///
    /// let mut builder = CircuitBuilder::new();
    /// let parts = [builder.literal(Var::new(0)?), builder.literal(Var::new(1)?)];
    /// let both = builder.and(parts);
    /// let circuit = builder.finish(both, &Budget::new())?;
    ///
    /// let mut depths: Vec<usize> = Vec::new();
    /// for (_kind, parts) in circuit.nodes() {
    ///     depths.push(parts.iter().map(|part| depths[part.node()] + 1).max().unwrap_or(0));
    /// }
    /// assert_eq!(depths[circuit.root().node()], 1);
    /// # Ok::<(), sop_core::Error>(())
    /// ```
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = (NodeKind, &[Wire])> {
        self.nodes.iter()
    }

    /// The function itself.
    pub fn root(&self) -> Wire {
        self.root
    }

    /// The variables that occur in it, in order.
    pub fn variables(&self) -> Vec<Var> {
        let mut variables: Vec<Var> = self
            .nodes
            .kinds
            .iter()
            .filter_map(|kind| if let NodeKind::Variable(var) = kind { Some(*var) } else { None })
            .collect();
        variables.sort_unstable();
        variables
    }

    /// The memory that the nodes take, in bytes.
    pub fn memory_size(&self) -> usize {
        self.nodes.memory_size()
    }
}

impl Wire {
    /// The function that always holds, in any builder.
    pub const TRUE: Self = Self(0);
    /// The function that never holds, in any builder.
    pub const FALSE: Self = Self(1);

    /// A number that tells the wires of one builder apart.
    #[doc(hidden)]
    #[inline]
    pub fn id(self) -> u32 {
        self.0
    }

    fn to(node: usize) -> Self {
        Self((node as u32) << 1)
    }

    /// The position of its node among a circuit's [nodes](Circuit::nodes).
    #[inline]
    pub fn node(self) -> usize {
        (self.0 >> 1) as usize
    }

    /// Whether it is the negation of that node.
    #[inline]
    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline]
    fn negated_if(self, condition: bool) -> Self {
        Self(self.0 ^ u32::from(condition))
    }
}

impl Not for Wire {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

impl Nodes {
    fn new() -> Self {
        Self { kinds: vec![NodeKind::True], starts: vec![0, 0], parts: Vec::new() }
    }

    fn len(&self) -> usize {
        self.kinds.len()
    }

    #[inline]
    fn get(&self, node: usize) -> (NodeKind, &[Wire]) {
        (self.kinds[node], &self.parts[self.starts[node] as usize..self.starts[node + 1] as usize])
    }

    fn iter(&self) -> impl ExactSizeIterator<Item = (NodeKind, &[Wire])> {
        (0..self.len()).map(|node| self.get(node))
    }

    fn push(&mut self, kind: NodeKind, parts: impl IntoIterator<Item = Wire>) -> Wire {
        self.kinds.push(kind);
        self.parts.extend(parts);
        self.starts.push(self.parts.len() as u32);
        Wire::to(self.len() - 1)
    }

    fn memory_size(&self) -> usize {
        size_of_val(&self.kinds[..]) + size_of_val(&self.starts[..]) + size_of_val(&self.parts[..])
    }
}
