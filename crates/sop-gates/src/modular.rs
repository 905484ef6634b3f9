//! A graph in modules, which share nothing with the rest. Each is solved apart, and is one variable above.

use bitvec::vec::BitVec;
use sop_core::{Lease, Meter, Stop, support::precise::PreciseProbability};

use crate::{
    graph::{Functions, Lowering, Op, Ref, Weighted},
    order::Order,
    rewrite::{Rewriting, canonical, find_modules, rewritten},
    settings::Settings,
};

/// A graph and the tables by node that go with it take this many times its own memory.
const COPIES: usize = 6;

/// A rewritten graph and its modules.
pub(crate) struct Modular {
    pub(crate) functions: Functions,
    /// Which nodes are variables to the gates above them: the inputs and the modules.
    pub(crate) is_leaf: BitVec,
    _lease: Lease,
}

/// What one scheduler works on: gates over leaves, which are its inputs 0, 1, 2, ...
pub(crate) struct Unit {
    pub(crate) functions: Functions,
    /// The node of the whole graph for each input.
    pub(crate) leaves: Vec<usize>,
}

impl Modular {
    pub(crate) fn new(
        functions: Functions,
        settings: &Settings,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let functions =
            if settings.order == Order::Auto { canonical(&functions, meter)? } else { functions };
        let Functions { graph, roots } = rewritten(&functions, settings.rewritings, meter)?;
        let functions = graph.extract(&roots, |_| None, meter)?;
        let _lease = meter.lease(COPIES * functions.graph.memory_size())?;
        let is_leaf = if settings.rewritings.has(Rewriting::Modules) {
            find_modules(&functions, meter)?
        } else {
            (0..functions.graph.len())
                .map(|node| matches!(functions.graph.op(node), Op::Input(_)))
                .collect()
        };
        Ok(Self { functions, is_leaf, _lease })
    }

    /// The modules, inner ones first.
    pub(crate) fn modules(&self) -> impl Iterator<Item = usize> {
        (0..self.is_leaf.len()).filter(|&node| {
            self.is_leaf[node] && !matches!(self.functions.graph.op(node), Op::Input(_))
        })
    }

    /// Whether a module is one gate over leaves that nothing else uses.
    pub(crate) fn has_independent_args(&self, module: usize, uses: &[u32]) -> bool {
        self.functions
            .graph
            .args(module)
            .iter()
            .all(|arg| self.is_leaf[arg.node()] && uses[arg.node()] == 1)
    }

    pub(crate) fn has_only_leaves_as_roots(&self) -> bool {
        self.functions.roots.iter().all(|root| self.is_leaf[root.node()] || root.node() == 0)
    }

    /// The roots over all that is solved before a module's turn: the inputs, and the modules before it.
    pub(crate) fn rest(&self, module: Option<usize>, meter: &mut Meter) -> Result<Unit, Stop> {
        let Functions { graph, roots } = &self.functions;
        let mut leaves = Vec::new();
        let cut = |node: usize| {
            let is_solved_module = self.is_leaf[node] && module.is_none_or(|module| node < module);
            (is_solved_module || matches!(graph.op(node), Op::Input(_))).then(|| {
                leaves.push(node);
                Ok(Op::Input(leaves.len() as u32 - 1))
            })
        };
        Ok(Unit { functions: graph.extract(roots, cut, meter)?, leaves })
    }

    /// The same for a task, given the probability of each node that is solved.
    pub(crate) fn lowering_of_rest<'a>(
        &'a self,
        module: Option<usize>,
        weight: impl Fn(usize) -> PreciseProbability + Send + 'a,
    ) -> Lowering<'a> {
        Box::new(move |meter| {
            let Unit { functions, leaves } = self.rest(module, meter)?;
            Ok(Weighted { function: functions, weights: leaves.into_iter().map(&weight).collect() })
        })
    }

    /// The unit of a module, or of the roots. A leaf for which `constant` has a value is that.
    pub(crate) fn unit(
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
        let module_root = module.map(|module| [Ref::to(module)]);
        let functions = self.functions.graph.extract(
            module_root.as_ref().map_or(&self.functions.roots, |root| root),
            cut,
            meter,
        )?;
        Ok(Unit { functions, leaves })
    }
}
