//! A function of and-gates only, and what follows in it from assuming some values.

use sop_core::{
    Meter, Stop,
    support::collections::{Buckets, buckets},
};

use crate::graph::{Functions, Graph, Op, Ref};

/// One function, of and-gates only. Its edges are the arguments of all gates, numbered in their order.
///
/// A plan joins *leaves*, each a few small tables. There is a leaf for each edge, and then one for each node.
pub(super) struct AndGraph {
    pub(super) graph: Graph,
    pub(super) root: Ref,
    /// For each node, the gates that have it as an argument.
    users: Buckets<usize>,
    /// For each gate, the number of its first edge.
    first_edges: Vec<usize>,
    /// The leaf that each node's own table goes into: that of its use, if it has only one.
    pub(super) homes: Vec<usize>,
}

/// The same function with counters in place of at-least and xor.
fn with_only_ands(functions: &Functions, root: Ref, meter: &mut Meter) -> Result<Functions, Stop> {
    let (mut graph, mut images, mut lease) = (Graph::new(), vec![Ref::TRUE], meter.empty_lease());
    let and = |graph: &mut Graph, [a, b]: [Ref; 2]| match (a.min(b), a.max(b)) {
        (Ref::TRUE, other) => other,
        (Ref::FALSE, _) => Ref::FALSE,
        _ => graph.push(Op::And, [a, b]),
    };
    for node in 1..=root.node() {
        let args: Vec<Ref> = functions.graph.args(node).iter().map(|arg| arg.of(&images)).collect();
        meter.tick(args.len() + 1)?;
        images.push(match functions.graph.op(node) {
            Op::Xor => args.into_iter().fold(Ref::FALSE, |sum, arg| {
                let ends = [[sum, arg], [!sum, !arg]].map(|pair| !and(&mut graph, pair));
                and(&mut graph, ends)
            }),
            Op::AtLeast(count) => {
                let mut reached: Vec<Ref> =
                    (0..=count).map(|needed| Ref::constant(needed == 0)).collect();
                for arg in args {
                    meter.tick(reached.len())?;
                    lease.resize(2 * graph.memory_size())?;
                    for needed in (1..reached.len()).rev() {
                        let with_this = and(&mut graph, [arg, reached[needed - 1]]);
                        reached[needed] = !and(&mut graph, [!with_this, !reached[needed]]);
                    }
                }
                reached[count as usize]
            }
            op => graph.push(op, args),
        });
    }
    graph.extract(&[root.of(&images)], |_| None, meter)
}

impl AndGraph {
    pub(super) fn new(functions: &Functions, root: Ref, meter: &mut Meter) -> Result<Self, Stop> {
        let Functions { graph, roots } = with_only_ands(functions, root, meter)?;
        let uses_in = |gate: usize| graph.args(gate).iter().map(move |arg| (arg.node(), gate));
        let users = buckets(graph.len(), (0..graph.len()).flat_map(uses_in), meter)?;
        let edge_count = users.all().len();
        let mut homes: Vec<usize> = (edge_count..edge_count + graph.len()).collect();
        let mut first_edges = Vec::with_capacity(graph.len());
        let mut edge = 0;
        for gate in 0..graph.len() {
            first_edges.push(edge);
            for arg in graph.args(gate) {
                if users.get(arg.node()).len() == 1 {
                    homes[arg.node()] = edge;
                }
                edge += 1;
            }
        }
        Ok(Self { graph, root: roots[0], users, first_edges, homes })
    }

    pub(super) fn size(&self) -> usize {
        self.graph.size()
    }

    /// The number of leaves that a plan may have.
    pub(super) fn leaf_count(&self) -> usize {
        self.users.all().len() + self.graph.len()
    }

    /// The arguments of a gate, each with the number of its edge.
    pub(super) fn edges(&self, gate: usize) -> impl Iterator<Item = (usize, Ref)> {
        (self.first_edges[gate]..).zip(self.graph.args(gate).iter().copied())
    }

    /// All values that follow from the assumed ones by unit propagation; `None` if those contradict each other.
    pub(super) fn implied(&self, assumed: &[Ref]) -> Option<Vec<Option<bool>>> {
        let graph = &self.graph;
        let mut values = vec![None; graph.len()];
        let mut unknown_args: Vec<usize> =
            (0..graph.len()).map(|gate| graph.args(gate).len()).collect();
        let is_empty_gate =
            |&node: &usize| unknown_args[node] == 0 && !matches!(graph.op(node), Op::Input(_));
        let mut pending: Vec<Ref> = (0..graph.len()).filter(is_empty_gate).map(Ref::to).collect();
        pending.extend(assumed);
        while let Some(holds) = pending.pop() {
            let node = holds.node();
            let value = !holds.is_negated();
            match values[node].replace(value) {
                Some(before) if before != value => return None,
                Some(_) => continue,
                None if value => pending.extend(graph.args(node)),
                None => {}
            }
            let users = self.users.get(node);
            for &gate in users {
                unknown_args[gate] -= 1;
                if graph.args(gate).contains(&!holds) {
                    pending.push(!Ref::to(gate));
                }
            }
            for &gate in users.iter().chain([&node]) {
                if unknown_args[gate] <= 1 && graph.op(gate) == Op::And {
                    pending.extend(self.forced_at(gate, &values));
                }
            }
        }
        Some(values)
    }

    /// A gate holds if all its arguments do. If it is false, so is the one argument that is still in doubt.
    fn forced_at(&self, gate: usize, values: &[Option<bool>]) -> Option<Ref> {
        let is_in_doubt = |arg: &&Ref| values[arg.node()] != Some(!arg.is_negated());
        let mut doubtful = self.graph.args(gate).iter().filter(is_in_doubt);
        match (doubtful.next(), doubtful.next()) {
            (None, _) => Some(Ref::to(gate)),
            (Some(&last), None) if values[gate] == Some(false) => Some(!last),
            _ => None,
        }
    }
}
