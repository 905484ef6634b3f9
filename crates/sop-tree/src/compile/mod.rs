//! Compiling a tree module by module.

mod bounds;
mod circuit;
mod intervals;
mod lower;
mod probability;
mod race;
mod sets;
mod strategy;
#[cfg(test)]
mod tests;

pub(crate) use circuit::wire;
pub(crate) use probability::{Effort, probabilities};
pub(crate) use sets::minimal_sets;
use sop_core::{Lease, Meter, Stop};

use crate::{
    Order, Rewriting, TreeEngine,
    graph::{Net, Op, Ref},
    rewrite::{canonical, find_modules, rewritten},
};

/// A rewritten tree and its modules.
struct Plan {
    net: Net,
    /// Which nodes are variables to the gates above them: the inputs and the modules.
    is_leaf: Vec<bool>,
    _lease: Lease,
}

/// What one BDD is built from: gates over leaves, which are its inputs 0, 1, 2, ...
struct Unit {
    net: Net,
    /// The plan's node for each input.
    leaves: Vec<usize>,
}

impl Plan {
    fn new(net: Net, engine: &TreeEngine, meter: &mut Meter) -> Result<Self, Stop> {
        let net = if engine.order == Order::Auto { canonical(&net, meter)? } else { net };
        let net = rewritten(&net, engine.rewritings, meter)?;
        let net = net.graph.extract(&net.roots, |_| None, meter)?;
        let _lease = meter.lease(6 * net.graph.memory_size())?;
        let is_leaf = if engine.rewritings.has(Rewriting::Modules) {
            find_modules(&net, meter)?
        } else {
            (0..net.graph.len()).map(|node| matches!(net.graph.op(node), Op::Input(_))).collect()
        };
        Ok(Self { net, is_leaf, _lease })
    }

    /// The modules, inner ones first.
    fn modules(&self) -> impl Iterator<Item = usize> {
        (0..self.is_leaf.len())
            .filter(|&node| self.is_leaf[node] && !matches!(self.net.graph.op(node), Op::Input(_)))
    }

    /// Whether a module is one gate over leaves that nothing else uses.
    fn has_independent_args(&self, module: usize, uses: &[u32]) -> bool {
        self.net
            .graph
            .args(module)
            .iter()
            .all(|arg| self.is_leaf[arg.node()] && uses[arg.node()] == 1)
    }

    fn has_only_leaves_as_roots(&self) -> bool {
        self.net.roots.iter().all(|root| self.is_leaf[root.node()] || root.node() == 0)
    }

    /// The unit of a module, or of the roots. A leaf for which `constant` has a value is that.
    fn unit(
        &self,
        module: Option<usize>,
        constant: impl Fn(usize) -> Option<bool>,
        meter: &mut Meter,
    ) -> Result<Unit, Stop> {
        let mut leaves = Vec::new();
        let cut = |node: usize| {
            (self.is_leaf[node] && Some(node) != module).then(|| {
                constant(node).map_or(Ok(()), Err)?;
                leaves.push(node);
                Ok(Op::Input(leaves.len() as u32 - 1))
            })
        };
        let own = module.map(|module| [Ref::to(module)]);
        let net =
            self.net.graph.extract(own.as_ref().map_or(&self.net.roots, |own| own), cut, meter)?;
        Ok(Unit { net, leaves })
    }
}
