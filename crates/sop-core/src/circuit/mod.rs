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
mod tape;
mod text;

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

/// A function within one [`CircuitBuilder`]; `!` negates it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Wire(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Kind {
    True,
    Variable(Var),
    /// These four have independent parts.
    And,
    Or,
    Xor,
    AtLeast(u32),
    /// A condition, and the functions for when it holds and when it does not.
    Decision,
    /// Exactly one of the parts holds. The node is true if that is among the first so many.
    Partition(u32),
    /// At most one of the parts holds. Its complement is only a remainder, so it stands under a
    /// partition, which never asks for that, or else at the root.
    Disjoint,
}

/// Parts come before the nodes that use them. Node 0 is the constant.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Nodes {
    kinds: Vec<Kind>,
    /// Where each node's parts begin, and last their total.
    starts: Vec<u32>,
    parts: Vec<Wire>,
}

impl Circuit {
    /// The number of nodes, with the variables and the one constant.
    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    /// The variables that occur in it, in order.
    pub fn variables(&self) -> Vec<Var> {
        let mut variables: Vec<Var> = self
            .nodes
            .kinds
            .iter()
            .filter_map(|kind| if let Kind::Variable(var) = kind { Some(*var) } else { None })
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

    #[inline]
    fn node(self) -> usize {
        (self.0 >> 1) as usize
    }

    #[inline]
    fn is_negated(self) -> bool {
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
        Self { kinds: vec![Kind::True], starts: vec![0, 0], parts: Vec::new() }
    }

    fn len(&self) -> usize {
        self.kinds.len()
    }

    #[inline]
    fn get(&self, node: usize) -> (Kind, &[Wire]) {
        (self.kinds[node], &self.parts[self.starts[node] as usize..self.starts[node + 1] as usize])
    }

    fn iter(&self) -> impl Iterator<Item = (Kind, &[Wire])> {
        (0..self.len()).map(|node| self.get(node))
    }

    fn push(&mut self, kind: Kind, parts: impl IntoIterator<Item = Wire>) -> Wire {
        self.kinds.push(kind);
        self.parts.extend(parts);
        self.starts.push(self.parts.len() as u32);
        Wire::to(self.len() - 1)
    }

    fn memory_size(&self) -> usize {
        size_of_val(&self.kinds[..]) + size_of_val(&self.starts[..]) + size_of_val(&self.parts[..])
    }
}
