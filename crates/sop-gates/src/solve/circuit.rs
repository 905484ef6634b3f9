//! A root for any probabilities, module by module. Each is solved as for its probability, and the winner leaves
//! behind what it has found. No event is folded away, not even at 0 or 1.

use std::sync::atomic::AtomicU64;

use sop_core::{
    Meter, Stop, Wire,
    staged::Assembly,
    support::{
        collections::{collect, var_at},
        simplify::Dense,
    },
};

use super::{methods, probability::as_list};
use crate::{
    finding::Signal,
    graph::{Functions, Op, of_independent},
    modular::{Modular, Unit},
    settings::{Goal, Settings},
};

/// The function of the one root of `functions`, whose inputs are the variables.
pub fn assemble(
    functions: Functions,
    settings: &Settings,
    assembly: &mut Assembly,
    meter: &mut Meter,
) -> Result<Wire, Stop> {
    if let Some((methods, dnf, _lease)) = as_list(&functions, settings, meter)? {
        let list = Dense::new(&dnf, meter)?;
        let inputs = collect(list.originals().iter().map(|&var| Signal::of(var, assembly)), meter)?;
        return Ok((methods.assemble)(list.dnf(), inputs, assembly, meter)?.wire);
    }
    let modular = Modular::new(functions, settings, meter)?;
    let (graph, uses) = (&modular.functions.graph, modular.functions.uses(meter)?);
    let _lease = meter.lease(graph.len() * size_of::<Signal>())?;
    let first_signal = |node| match graph.op(node) {
        Op::Input(input) => Signal::of(var_at(input as usize), assembly),
        _ => Signal::constant(true),
    };
    let mut signals = collect((0..graph.len()).map(first_signal), meter)?;
    for module in modular.modules() {
        if modular.has_independent_args(module, &uses) {
            let args: Vec<Signal> = graph.args(module).iter().map(|arg| arg.of(&signals)).collect();
            signals[module] = of_gate(graph.op(module), &args, assembly, meter)?;
            continue;
        }
        match of_unit(&modular, Some(module), &signals, settings, assembly, meter)? {
            Assembled::Unit(signal) => signals[module] = signal,
            Assembled::Whole(signal) => return Ok(signal.wire),
        }
    }
    if modular.has_only_leaves_as_roots() {
        return Ok(modular.functions.roots[0].of(&signals).wire);
    }
    let (Assembled::Unit(root) | Assembled::Whole(root)) =
        of_unit(&modular, None, &signals, settings, assembly, meter)?;
    Ok(root.wire)
}

/// What has come of a unit's turn.
enum Assembled {
    Unit(Signal),
    /// Pruning has won, and with the root.
    Whole(Signal),
}

fn of_gate(
    op: Op,
    args: &[Signal],
    assembly: &mut Assembly,
    meter: &mut Meter,
) -> Result<Signal, Stop> {
    let (builder, wires) = (&mut assembly.builder, args.iter().map(|arg| arg.wire));
    let wire = match op {
        Op::AtLeast(count) => builder.at_least(count as usize, wires),
        Op::Xor => wires.fold(Wire::FALSE, |sum, arg| builder.xor(sum, arg)),
        _ => builder.and(wires),
    };
    Ok(Signal { wire, weight: of_independent(op, args.iter().map(|arg| arg.weight), meter)? })
}

/// A module, or the root above all modules.
fn of_unit(
    modular: &Modular,
    module: Option<usize>,
    signals: &[Signal],
    settings: &Settings,
    assembly: &mut Assembly,
    meter: &mut Meter,
) -> Result<Assembled, Stop> {
    let Unit { functions, leaves } = modular.unit(module, |_| None, meter)?;
    let weights: Vec<_> = leaves.iter().map(|&leaf| signals[leaf].weight).collect();
    let (goal, nodes_made) = (Goal::of(assembly), AtomicU64::new(0));
    let mut scheduler = methods::for_unit(&functions, &weights, goal, settings, &nodes_made);
    let whole = || modular.lowering_of_rest(module, |node| signals[node].weight);
    methods::add_for_whole(&mut scheduler, whole, &functions, goal, settings, meter);
    let solved = meter.without_tolerance(|meter| scheduler.run(meter))?;
    drop(scheduler);

    let is_whole = solved.effort.is_pruned;
    let leaves = if is_whole { modular.rest(module, meter)?.leaves } else { leaves };
    let inputs: Vec<Signal> = leaves.iter().map(|&leaf| signals[leaf]).collect();
    let signal = solved.into_signal(&inputs, assembly, meter)?;
    Ok(if is_whole { Assembled::Whole(signal) } else { Assembled::Unit(signal) })
}
