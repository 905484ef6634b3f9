//! A root as a circuit, module by module. Probabilities play no part, not even 0 and 1.

use sop_core::{CircuitBuilder, Meter, Stop, Wire, support::var_at};

use super::{
    Plan, Unit,
    strategy::{self, Findings, Goal, Winner},
};
use crate::{
    TreeEngine,
    graph::{Net, Op},
};

/// The function of the one root of `net`, whose inputs are the variables.
pub(crate) fn wire(
    net: Net,
    engine: &TreeEngine,
    builder: &mut CircuitBuilder,
    meter: &mut Meter,
) -> Result<Wire, Stop> {
    let plan = Plan::new(net, engine, meter)?;
    let (graph, uses) = (&plan.net.graph, plan.net.uses(meter)?);
    let input = |node| {
        if let Op::Input(input) = graph.op(node) {
            builder.literal(var_at(input as usize))
        } else {
            Wire::TRUE
        }
    };
    let (mut wires, mut lease) =
        ((0..graph.len()).map(input).collect::<Vec<_>>(), meter.empty_lease());
    let mut of_unit = |module, wires: &[Wire], builder: &mut CircuitBuilder, meter: &mut Meter| {
        lease.resize(builder.memory_size())?;
        let Unit { net, leaves } = plan.unit(module, |_| None, meter)?;
        let inputs: Vec<Wire> = leaves.iter().map(|&leaf| wires[leaf]).collect();
        match strategy::run(&net, Goal::Circuit, engine, &mut Findings::default(), meter)? {
            Winner::Diagrams(diagrams) => diagrams.wire(&inputs, builder, meter),
            Winner::Elimination(mut elimination) => elimination.wire(&inputs, builder, meter),
        }
    };
    for module in plan.modules() {
        meter.tick(graph.args(module).len())?;
        let args = graph.args(module).iter().map(|arg| arg.of(&wires));
        wires[module] = match graph.op(module) {
            _ if !plan.has_independent_args(module, &uses) => {
                of_unit(Some(module), &wires, builder, meter)?
            }
            Op::AtLeast(count) => builder.at_least(count as usize, args),
            Op::Xor => args.fold(Wire::FALSE, |sum, arg| builder.xor(sum, arg)),
            _ => builder.and(args),
        };
    }
    if plan.has_only_leaves_as_roots() {
        Ok(plan.net.roots[0].of(&wires))
    } else {
        of_unit(None, &wires, builder, meter)
    }
}
