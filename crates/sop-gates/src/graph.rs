//! Gates as a graph with negated edges. An or-gate is a negated and of negated arguments, so every
//! rule is written once. It is not a stable interface.

use std::ops::Not;

use hashbrown::HashMap;
use smallvec::SmallVec;
use sop_core::{Meter, Stop, support::precise::PreciseProbability};

/// A node, perhaps negated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Ref(u32);

/// What a node computes from its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    True,
    Input(u32),
    And,
    AtLeast(u32),
    Xor,
}

/// Arguments come before their gates. Node 0 is the constant.
#[derive(Clone, Debug, PartialEq)]
pub struct Graph {
    ops: Vec<Op>,
    /// Where each node's arguments begin, and last their total.
    starts: Vec<usize>,
    args: Vec<Ref>,
}

/// A graph, and the functions in it that are wanted.
#[derive(Clone, Debug)]
pub struct Functions {
    pub graph: Graph,
    pub roots: Vec<Ref>,
}

/// The arguments of one gate, which are mostly few.
pub(crate) type Args = SmallVec<[Ref; 8]>;

/// The signs under which the roots depend on a node: plain, and negated.
pub type Signs = [bool; 2];

impl Ref {
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);

    pub fn constant(value: bool) -> Self {
        Self::TRUE.negated_if(!value)
    }

    pub fn to(node: usize) -> Self {
        Self((node as u32) << 1)
    }

    pub fn node(self) -> usize {
        (self.0 >> 1) as usize
    }

    /// A position in a table with both signs of every node.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn negated_if(self, condition: bool) -> Self {
        Self(self.0 ^ u32::from(condition))
    }

    /// This node's entry in a table, negated if this is.
    pub fn of<T: Copy + Not<Output = T>>(self, values: &[T]) -> T {
        if self.is_negated() { !values[self.node()] } else { values[self.node()] }
    }
}

impl Not for Ref {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

impl Default for Graph {
    fn default() -> Self {
        Self::new()
    }
}

impl Graph {
    pub fn new() -> Self {
        Self { ops: vec![Op::True], starts: vec![0, 0], args: Vec::new() }
    }

    #[allow(clippy::len_without_is_empty)] // There is always the constant.
    pub fn len(&self) -> usize {
        self.ops.len()
    }

    /// The number of nodes and edges.
    pub fn size(&self) -> usize {
        self.ops.len() + self.args.len()
    }

    pub fn memory_size(&self) -> usize {
        16 * self.ops.len() + 4 * self.args.len()
    }

    pub fn op(&self, node: usize) -> Op {
        self.ops[node]
    }

    pub fn args(&self, node: usize) -> &[Ref] {
        &self.args[self.starts[node]..self.starts[node + 1]]
    }

    pub fn args_mut(&mut self, node: usize) -> &mut [Ref] {
        &mut self.args[self.starts[node]..self.starts[node + 1]]
    }

    pub fn push(&mut self, op: Op, args: impl IntoIterator<Item = Ref>) -> Ref {
        self.ops.push(op);
        self.args.extend(args);
        self.starts.push(self.args.len());
        Ref::to(self.len() - 1)
    }

    pub fn or(&mut self, args: impl IntoIterator<Item = Ref>) -> Ref {
        !self.push(Op::And, args.into_iter().map(Not::not))
    }

    /// The value of each node, given those of the inputs.
    pub fn values(&self, input: impl Fn(u32) -> bool) -> Vec<bool> {
        let mut values = Vec::with_capacity(self.len());
        for node in 0..self.len() {
            let holding = self.args(node).iter().filter(|arg| arg.of(&values)).count();
            values.push(match self.op(node) {
                Op::Input(number) => input(number),
                Op::True | Op::And => holding == self.args(node).len(),
                Op::AtLeast(count) => holding >= count as usize,
                Op::Xor => holding % 2 == 1,
            });
        }
        values
    }

    /// A copy of what `roots` reach, numbered depth first and leftmost. Where `cut` gives a node an
    /// operation without arguments, or a constant, that takes its place.
    pub fn extract(
        &self,
        roots: &[Ref],
        mut cut: impl FnMut(usize) -> Option<Result<Op, bool>>,
        meter: &mut Meter,
    ) -> Result<Functions, Stop> {
        let (mut graph, mut images) = (Self::new(), HashMap::new());
        images.insert(0, Ref::TRUE);
        let image = |images: &HashMap<usize, Ref>, arg: &Ref| {
            images[&arg.node()].negated_if(arg.is_negated())
        };
        let mut path = vec![(0, roots.iter())];
        while let Some((gate, rest)) = path.last_mut() {
            meter.tick(2)?;
            let Some(node) = rest.next().map(|arg| arg.node()) else {
                if *gate != 0 {
                    let copy = graph.push(
                        self.op(*gate),
                        self.args(*gate).iter().map(|arg| image(&images, arg)),
                    );
                    images.insert(*gate, copy);
                }
                path.pop();
                continue;
            };
            if !images.contains_key(&node) {
                match cut(node) {
                    Some(leaf) => drop(
                        images
                            .insert(node, leaf.map_or_else(Ref::constant, |op| graph.push(op, []))),
                    ),
                    None => path.push((node, self.args(node).iter())),
                }
            }
        }
        Ok(Functions { graph, roots: roots.iter().map(|root| image(&images, root)).collect() })
    }
}

impl Functions {
    /// How often each node is an argument of a node that is needed, or a root.
    pub fn uses(&self, meter: &mut Meter) -> Result<Vec<u32>, Stop> {
        let mut uses = vec![0; self.graph.len()];
        self.roots.iter().for_each(|root| uses[root.node()] += 1);
        for node in (1..uses.len()).rev() {
            let args = if uses[node] > 0 { self.graph.args(node) } else { &[] };
            meter.tick(args.len() + 1)?;
            args.iter().for_each(|arg| uses[arg.node()] += 1);
        }
        Ok(uses)
    }

    pub fn signs(&self, meter: &mut Meter) -> Result<Vec<Signs>, Stop> {
        let mut signs = vec![[false; 2]; self.graph.len()];
        self.roots
            .iter()
            .for_each(|root| signs[root.node()][usize::from(root.is_negated())] = true);
        for node in (1..signs.len()).rev() {
            meter.tick(self.graph.args(node).len() + 1)?;
            let [plain, negated] = signs[node];
            let own = if self.graph.op(node) == Op::Xor {
                [plain || negated; 2]
            } else {
                [plain, negated]
            };
            for arg in self.graph.args(node) {
                (0..2).for_each(|sign| {
                    signs[arg.node()][sign ^ usize::from(arg.is_negated())] |= own[sign]
                });
            }
        }
        Ok(signs)
    }

    /// Whether some input is negated on the way to a root.
    pub fn has_negation(&self, meter: &mut Meter) -> Result<bool, Stop> {
        let signs = self.signs(meter)?;
        Ok(self
            .graph
            .ops
            .iter()
            .zip(signs)
            .any(|(op, [_, is_negated])| matches!(op, Op::Input(_)) && is_negated))
    }

    /// The inputs' numbers, in the order of their nodes.
    pub fn inputs(&self) -> impl Iterator<Item = u32> {
        self.graph
            .ops
            .iter()
            .filter_map(|op| if let Op::Input(number) = op { Some(*number) } else { None })
    }

    /// The same functions over inputs 0, 1, 2, ..., and the former number of each.
    pub(crate) fn renumbered(&self, meter: &mut Meter) -> Result<(Self, Vec<u32>), Stop> {
        let mut former = Vec::new();
        let cut = |node: usize| {
            let Op::Input(input) = self.graph.op(node) else { return None };
            former.push(input);
            Some(Ok(Op::Input(former.len() as u32 - 1)))
        };
        Ok((self.graph.extract(&self.roots, cut, meter)?, former))
    }

    /// The same functions with the arguments of each gate sorted, and the nodes numbered to match.
    pub fn sorted_by<K: PartialOrd>(
        &self,
        key: impl Fn(Ref) -> K,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let mut graph = self.graph.clone();
        let compare =
            |a: &Ref, b: &Ref| key(*a).partial_cmp(&key(*b)).unwrap_or(std::cmp::Ordering::Equal);
        for node in 0..graph.len() {
            meter.tick(4 * graph.args(node).len())?;
            graph.args_mut(node).sort_by(compare);
        }
        graph.extract(&self.roots, |_| None, meter)
    }
}

/// One function over inputs 0, 1, 2, ..., and the probability of each.
pub(crate) struct Weighted {
    pub(crate) function: Functions,
    pub(crate) weights: Vec<PreciseProbability>,
}

/// Makes a task's function once it joins, so that a problem which ends sooner never pays for that.
pub(crate) type Lowering<'a> = Box<dyn Fn(&mut Meter) -> Result<Weighted, Stop> + Send + 'a>;

/// A gate over independent arguments needs no BDD.
pub(crate) fn of_independent(
    op: Op,
    args: impl ExactSizeIterator<Item = PreciseProbability>,
    meter: &mut Meter,
) -> Result<PreciseProbability, Stop> {
    meter.tick(args.len())?;
    Ok(match op {
        Op::AtLeast(count) => PreciseProbability::at_least(count as usize, args, meter)?,
        Op::Xor => args.fold(PreciseProbability::constant(false), |sum, arg| arg.choose(!sum, sum)),
        _ => args.fold(PreciseProbability::constant(true), PreciseProbability::and),
    })
}
