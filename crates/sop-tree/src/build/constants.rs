//! The gates whose values follow from constants alone.

use crate::graph::{Graph, Op, Ref};

/// For each node, its value if that is the same whatever the inputs, as far as each gate's arguments show.
pub(super) struct Constants(Vec<Option<bool>>);

impl Constants {
    pub(super) fn of(graph: &Graph) -> Self {
        let mut constants = Self(Vec::with_capacity(graph.len()));
        for node in 0..graph.len() {
            let args = graph.args(node);
            let [open, holding] = [None, Some(true)].map(|value| constants.count(args, value));
            let at_least = |least: usize| {
                (holding >= least || holding + open < least).then_some(holding >= least)
            };
            constants.0.push(match graph.op(node) {
                Op::Input(_) => None,
                Op::True | Op::And => at_least(args.len()),
                Op::AtLeast(least) => at_least(least as usize),
                Op::Xor => (open == 0).then_some(holding % 2 == 1),
            });
        }
        constants
    }

    pub(super) fn get(&self, function: Ref) -> Option<bool> {
        self.0[function.node()].map(|value| value != function.is_negated())
    }

    pub(super) fn count(&self, args: &[Ref], value: Option<bool>) -> usize {
        args.iter().filter(|&&arg| self.get(arg) == value).count()
    }
}
