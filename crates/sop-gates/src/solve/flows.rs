//! How often a root changes its value, module by module. A module changes as an input does, to the modules above it.

use sop_bdd::support::Flowing;
use sop_core::{
    CircuitBuilder, Meter, Stop, Var, Wire,
    support::collections::{collect, var_at},
};

use super::methods::diagrams;
use crate::{
    graph::{Functions, Op},
    modular::{Modular, Unit},
    settings::Settings,
};

/// The one root of `functions`. `flows` gives the two wires for each variable.
pub fn flowing(
    functions: Functions,
    flows: impl Fn(Var) -> [Wire; 2],
    builder: &mut CircuitBuilder,
    meter: &mut Meter,
) -> Result<Flowing, Stop> {
    let settings = &Settings::default();
    let modular = Modular::new(functions, settings, meter)?;
    let graph = &modular.functions.graph;
    let leaf = |node| match graph.op(node) {
        Op::Input(input) => {
            let var = var_at(input as usize);
            Flowing { value: builder.literal(var), flows: flows(var) }
        }
        _ => Flowing::still(Wire::TRUE),
    };
    let mut nodes = collect((0..graph.len()).map(leaf), meter)?;
    let mut lease = meter.empty_lease();
    let mut of_unit = |module: Option<usize>, nodes: &[Flowing]| {
        lease.resize(builder.memory_size())?;
        let Unit { functions, leaves } = modular.unit(module, |_| None, meter)?;
        let inputs: Vec<Flowing> = leaves.iter().map(|&leaf| nodes[leaf]).collect();
        diagrams(&functions, settings, meter)?.flowing(&inputs, builder, meter)
    };
    for module in modular.modules() {
        nodes[module] = of_unit(Some(module), &nodes)?;
    }
    match modular.has_only_leaves_as_roots() {
        true => Ok(modular.functions.roots[0].of(&nodes)),
        false => of_unit(None, &nodes),
    }
}
