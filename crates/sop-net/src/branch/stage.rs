//! A block's decomposition, used again: for other inputs, in reverse, and as a circuit.

use std::sync::Arc;

use sop_core::{
    CircuitBuilder, Error, Importance, Meter, Probability, Stop, Wire,
    staged::{Assembly, Compiled, Stage, precise, solve_each},
};

use super::{
    Search, Shape, Tuning,
    join::joined,
    pass::{Pass, first_tables, take},
    plan::{Plan, Question},
    reverse,
    state::{State, with_state},
    table::Table,
    weights::Wires,
};

/// Its inputs are the events of the leaves.
#[derive(Debug)]
struct Decomposed {
    plan: Arc<Plan>,
    tuning: Tuning,
}

/// Adds the function that says whether a block connects its terminals.
pub(crate) fn assemble(
    shape: &Shape,
    inputs: &[Wire],
    search: Search,
    tuning: Tuning,
    assembly: &mut Assembly,
    meter: &mut Meter,
) -> Result<Wire, Stop> {
    let plan = Arc::new(search.into_plan(shape, Question::AreTerminalsConnected, meter)?);
    assembly.add(Arc::new(Decomposed { plan, tuning }), inputs, meter)
}

fn wire<S: State>(
    plan: &Plan,
    inputs: &[Wire],
    builder: &mut CircuitBuilder,
    meter: &mut Meter,
) -> Result<Wire, Stop> {
    meter.enter("compiling the branches");
    let literal = |leaf: usize, value: bool| Some(if value { inputs[leaf] } else { !inputs[leaf] });
    let mut tables = first_tables::<S, _>(plan, Wire::TRUE, literal, meter)?;
    let mut wires = Wires { builder, lease: meter.empty_lease() };
    for (parts, join) in &plan.steps {
        let parts = take(&mut tables, *parts);
        tables.push(Some(joined(parts.each_ref(), join, &mut wires, meter)?));
    }
    let [fails, works] = tables.pop().flatten().map(Table::outcomes).unwrap_or_default();
    Ok(wires.builder.partition(works, fails))
}

impl Compiled for Decomposed {
    fn wire(
        &self,
        inputs: &[Wire],
        builder: &mut CircuitBuilder,
        meter: &mut Meter,
    ) -> Result<Wire, Stop> {
        with_state!(self.plan.shape, self.plan.width, S => wire::<S>(&self.plan, inputs, builder, meter))
    }

    fn stage(self: Arc<Self>) -> Option<Arc<dyn Stage>> {
        (self.plan.work > self.tuning.most_work_in_circuit).then_some(self)
    }
}

impl Stage for Decomposed {
    fn probabilities(
        &self,
        inputs: &[Vec<Probability>],
        meter: &mut Meter,
    ) -> Result<Vec<Probability>, Error> {
        solve_each(inputs, meter, |list, meter| {
            let events = precise(list);
            let mut pass = Pass::new(Arc::clone(&self.plan), &events, None, self.tuning);
            loop {
                if let Some(totals) = pass.advance(u64::MAX, meter)? {
                    return Ok(totals.probability().rounded());
                }
            }
        })
    }

    fn importance(
        &self,
        inputs: &[Probability],
        meter: &mut Meter,
    ) -> Result<Option<Vec<Importance>>, Error> {
        let plan = &self.plan;
        Ok(with_state!(plan.shape, plan.width, S => {
            reverse::importance::<S>(plan, inputs, self.tuning, meter)
        })?)
    }
}
