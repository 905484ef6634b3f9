//! Rewriting a tree into a smaller one for the same function, with more and smaller modules.

mod coalesce;
mod factor;
mod implications;
mod maker;
mod modules;
mod together;

pub(crate) use modules::find_modules;
use sop_core::{Meter, Stop, support::scatter};
pub(crate) use together::with_gates_together;

use crate::graph::{Net, Op, Ref};
use maker::Maker;

/// Rounds end sooner when one gains nothing. A list of products takes one for each level of factors.
const MOST_ROUNDS: usize = 16;

/// A way in which a tree is rewritten before it is compiled. Each changes only the cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Rewriting {
    /// Constants and house events are folded into their gates. So are events of probability 0 or 1,
    /// when only the probability is asked for.
    Constants,
    /// A gate under one gate of its own kind is merged into that.
    Coalescing,
    /// Gates of the same kind and arguments become one.
    EqualGates,
    /// Events and modules that always occur together get a gate of their own.
    EventsTogether,
    /// `a*b + a*c` becomes `a*(b + c)`, and likewise with the signs exchanged.
    CommonFactors,
    /// Below an and-gate, its other arguments are taken to be true; below an or-gate, false.
    Implications,
    /// Gates that share nothing with the rest of the tree are compiled apart, each in its own order.
    Modules,
}

/// Which rewritings are on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Rewritings(u32);

impl Rewritings {
    pub(crate) const ALL: Self = Self(u32::MAX);
    pub(crate) const NONE: Self = Self(0);

    pub(crate) fn with(self, rewriting: Rewriting, is_on: bool) -> Self {
        Self(self.0 & !(1 << rewriting as u32) | u32::from(is_on) << rewriting as u32)
    }

    pub(crate) fn has(self, rewriting: Rewriting) -> bool {
        self.0 >> rewriting as u32 & 1 == 1
    }
}

pub(crate) fn rewritten(net: &Net, rewritings: Rewritings, meter: &mut Meter) -> Result<Net, Stop> {
    type Pass = fn(&Net, &[u32], Maker, &mut Meter) -> Result<Net, Stop>;
    const PASSES: [(Rewriting, Pass); 4] = [
        (Rewriting::Coalescing, coalesce::pass),
        (Rewriting::Implications, implications::pass),
        (Rewriting::EventsTogether, together::pass),
        (Rewriting::CommonFactors, factor::pass),
    ];
    meter.enter("rewriting");
    let _lease = meter.lease(8 * net.graph.memory_size())?;
    let run = |pass: Pass, net: &Net, meter: &mut Meter| {
        pass(net, &net.uses(meter)?, Maker::new(rewritings), meter)
    };
    let mut net = run(maker::copy, net, meter)?;
    for _ in 0..MOST_ROUNDS {
        let before = net.graph.size();
        for (_, pass) in PASSES.into_iter().filter(|&(rewriting, _)| rewritings.has(rewriting)) {
            net = run(pass, &net, meter)?;
        }
        if net.graph.size() >= before - before / 500 {
            break;
        }
    }
    if rewritings.has(Rewriting::Coalescing) {
        net = run(coalesce::pass, &net, meter)?;
    }
    if rewritings.has(Rewriting::Modules) {
        net = run(modules::pass, &net, meter)?;
    }
    Ok(net)
}

/// One writing for all that differ only in the order of arguments, so that none is lucky or unlucky.
pub(crate) fn canonical(net: &Net, meter: &mut Meter) -> Result<Net, Stop> {
    // The first input below each node, and a fingerprint of all that is below it.
    let mut keys: Vec<(u32, u64)> = Vec::with_capacity(net.graph.len());
    let key = |keys: &[(u32, u64)], arg: Ref| {
        (keys[arg.node()].0, scatter(keys[arg.node()].1 ^ u64::from(arg.is_negated())))
    };
    for node in 0..net.graph.len() {
        meter.tick(net.graph.args(node).len() + 1)?;
        let own = match net.graph.op(node) {
            Op::True => (u32::MAX, 0),
            Op::Input(number) => (number, u64::from(number) << 8 | 2),
            Op::And => (u32::MAX, 4),
            Op::Xor => (u32::MAX, 6),
            Op::AtLeast(count) => (u32::MAX, u64::from(count) << 8 | 8),
        };
        let args = net.graph.args(node).iter().map(|&arg| key(&keys, arg));
        keys.push(args.fold(own, |(first, print), (other, part)| {
            (first.min(other), print.wrapping_add(part))
        }));
    }
    net.sorted_by(|arg| key(&keys, arg), meter)
}
