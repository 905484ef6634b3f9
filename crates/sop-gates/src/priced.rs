//! A function whose inputs have costs, and an allowance for its sets.

use sop_core::Lit;

use crate::graph::{Functions, Op, Ref};

/// One function over inputs 0, 1, 2, ..., whose sets are wanted.
pub(crate) struct Priced {
    pub(crate) function: Functions,
    /// By input: what it means for it to be in a set, and what that costs.
    pub(crate) literals: Vec<Lit>,
    pub(crate) costs: Vec<u32>,
    pub(crate) allowance: u32,
}

impl Priced {
    /// Whether some input can make the function false by entering a set.
    pub(crate) fn has_negation(&self) -> bool {
        self.can_rise()[(!self.function.roots[0]).index()]
    }

    /// By function: whether it can rise when an input enters a set.
    pub(crate) fn can_rise(&self) -> Vec<bool> {
        let graph = &self.function.graph;
        let mut can_rise = vec![false; 2 * graph.len()];
        for node in 0..graph.len() {
            for function in [Ref::to(node), !Ref::to(node)] {
                can_rise[function.index()] = match graph.op(node) {
                    Op::Input(input) => {
                        self.literals[input as usize].is_negative() == function.is_negated()
                    }
                    _ => self.operands(function).any(|operand| can_rise[operand.index()]),
                };
            }
        }
        can_rise
    }

    /// The functions from which one is made by and and or.
    pub(crate) fn operands(&self, function: Ref) -> impl Iterator<Item = Ref> {
        let graph = &self.function.graph;
        let args = graph
            .args(function.node())
            .iter()
            .map(move |arg| arg.negated_if(function.is_negated()));
        let needs_both_signs = graph.op(function.node()) == Op::Xor;
        args.clone().chain(args.filter(move |_| needs_both_signs).map(|arg| !arg))
    }
}
