//! A block's order of steps, used again for other inputs and in reverse.

use std::sync::Arc;

use sop_core::{
    CircuitBuilder, Error, Importance, Meter, Probability, Stop, Wire,
    staged::{Assembly, Compiled, Stage, solve_each},
    support::precise::PreciseProbability,
};

use super::{
    diagram,
    plan::Plan,
    reverse,
    state::{State, with_state},
    sweep::Sweep,
};

/// Thresholds, which tests shrink.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tuning {
    /// A frontier of up to so many nodes has a small circuit.
    pub(crate) narrow: usize,
    /// The reverse pass keeps levels of so many states in all without a checkpoint.
    pub(crate) least_segment: usize,
}

impl Tuning {
    pub(crate) const USUAL: Self = Self { narrow: 6, least_segment: 1 << 22 };
}

/// Its inputs are the events of its steps.
#[derive(Debug)]
struct Swept {
    plan: Plan<()>,
    tuning: Tuning,
}

/// Adds the function that says whether a block connects its terminals.
pub(crate) fn assemble(
    plan: &Plan<Wire>,
    tuning: Tuning,
    assembly: &mut Assembly,
    meter: &mut Meter,
) -> Result<Wire, Stop> {
    let inputs: Vec<Wire> = plan.steps.iter().map(|step| step.event).collect();
    let plan = plan.with_events(std::iter::repeat(()));
    assembly.add(Arc::new(Swept { plan, tuning }), &inputs, meter)
}

impl Swept {
    fn weighed(&self, inputs: &[Probability]) -> Plan<PreciseProbability> {
        self.plan.with_events(inputs.iter().map(|&input| input.into()))
    }
}

impl Compiled for Swept {
    fn wire(
        &self,
        inputs: &[Wire],
        builder: &mut CircuitBuilder,
        meter: &mut Meter,
    ) -> Result<Wire, Stop> {
        diagram::wire(&self.plan.with_events(inputs.iter().copied()), builder, meter)
    }

    fn stage(self: Arc<Self>) -> Option<Arc<dyn Stage>> {
        (self.plan.width > self.tuning.narrow).then_some(self)
    }
}

impl Stage for Swept {
    fn probabilities(
        &self,
        inputs: &[Vec<Probability>],
        meter: &mut Meter,
    ) -> Result<Vec<Probability>, Error> {
        solve_each(inputs, meter, |list, meter| {
            let mut sweep = Sweep::new(self.weighed(list), usize::MAX, meter)?;
            while !sweep.advance(u64::MAX, meter)? {}
            Ok(PreciseProbability::from_masses(sweep.split.works, sweep.split.fails).rounded())
        })
    }

    fn importance(
        &self,
        inputs: &[Probability],
        meter: &mut Meter,
    ) -> Result<Option<Vec<Importance>>, Error> {
        let (steps, least_segment) = (self.weighed(inputs).steps, self.tuning.least_segment);
        Ok(
            with_state!(self.plan.width, S => reverse::importance::<S>(&steps, least_segment, meter))?,
        )
    }
}
