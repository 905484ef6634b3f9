//! Giving a gate of their own to arguments that always occur together. If they are events, that gate
//! is a module, and a BDD has one variable for all of them.

use hashbrown::HashMap;
use sop_core::{Meter, Stop};

use super::{Rewriting, Rewritings, find_modules, maker::Maker};
use crate::graph::{Net, Op, Ref};

/// Only events and modules are joined.
pub(super) fn pass(net: &Net, uses: &[u32], maker: Maker, meter: &mut Meter) -> Result<Net, Stop> {
    joined(net, uses, &find_modules(net, meter)?, maker, meter)
}

/// Other gates are joined too. That fixes which BDDs are combined first, for better or worse, so it
/// is left to some runners of the race. Every input stays.
pub(crate) fn with_gates_together(net: &Net, meter: &mut Meter) -> Result<Net, Stop> {
    let maker = Maker::new(Rewritings::NONE.with(Rewriting::EqualGates, true));
    let net = joined(net, &net.uses(meter)?, &vec![true; net.graph.len()], maker, meter)?;
    net.graph.extract(&net.roots, |_| None, meter)
}

fn joined(
    net: &Net,
    uses: &[u32],
    may_join: &[bool],
    maker: Maker,
    meter: &mut Meter,
) -> Result<Net, Stop> {
    let graph = &net.graph;
    // Each and-gate splits every class into those that it has and those that it lacks.
    let (mut classes, mut and_uses) = (vec![0; 2 * graph.len()], vec![0; 2 * graph.len()]);
    let mut splits = vec![(0, 0)];
    for gate in (0..graph.len()).filter(|&gate| uses[gate] > 0 && graph.op(gate) == Op::And) {
        meter.tick(2 * graph.args(gate).len())?;
        for arg in graph.args(gate) {
            let class = classes[arg.index()];
            if splits[class].0 != gate {
                splits[class] = (gate, splits.len());
                splits.push((0, 0));
            }
            classes[arg.index()] = splits[class].1;
            and_uses[arg.index()] += 1;
        }
    }
    let class_of = |arg: Ref| {
        Some(classes[arg.index()]).filter(|_| {
            may_join[arg.node()]
                && uses[arg.node()] > 1
                && and_uses[arg.index()] == uses[arg.node()]
        })
    };
    let mut members: HashMap<usize, Vec<Ref>> = HashMap::new();
    for arg in (1..graph.len()).flat_map(|node| [Ref::to(node), !Ref::to(node)]) {
        class_of(arg).into_iter().for_each(|class| members.entry(class).or_default().push(arg));
    }
    let mut made: HashMap<usize, Ref> = HashMap::new();
    let grouped = |maker: &mut Maker, gate: usize, images: &[Ref]| {
        if graph.op(gate) != Op::And {
            return None;
        }
        let mut image = |&arg: &Ref| match class_of(arg).filter(|_| arg.node() != 0) {
            Some(class) => *made.entry(class).or_insert_with(|| {
                maker.and(members[&class].iter().map(|member| member.of(images)).collect())
            }),
            None => arg.of(images),
        };
        let args = graph.args(gate).iter().map(&mut image).collect();
        Some(maker.and(args))
    };
    maker.rebuild(net, |node| uses[node] > 0, grouped, meter)
}
