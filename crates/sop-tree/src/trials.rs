//! Random trials on a top.

use sop_core::{
    Bounds, Error, Meter, Probability, Stop,
    sampling::{Batch, Experiment},
    support::collections::var_at,
};
use sop_gates::solve::GateTrials;

use crate::{Top, graph::Ref};

/// Only the functions of a top are sampled. Their weights and their quotient are applied to the intervals.
struct TopTrials<'a> {
    top: Top<'a>,
    gates: GateTrials,
}

impl<'a> Top<'a> {
    /// An experiment for its probability.
    #[doc(hidden)]
    pub fn trials(self, meter: &mut Meter) -> Result<impl Experiment + use<'a>, Error> {
        self.require_solvable()?;
        let roots: Vec<Ref> = self.roots().collect();
        let (functions, probabilities) = self.tree.independent(&roots)?;
        // Those that the top needs are there.
        let weight =
            |input| probabilities.get(var_at(input as usize)).unwrap_or(Probability::ZERO).into();
        Ok(TopTrials { top: self, gates: GateTrials::new(&functions, weight, meter)? })
    }
}

impl Experiment for TopTrials<'_> {
    fn event_count(&self) -> usize {
        self.gates.event_count()
    }

    fn scratch_len(&self) -> usize {
        self.gates.scratch_len()
    }

    fn run(&self, batch: Batch<'_>, meter: &mut Meter) -> Result<(), Stop> {
        self.gates.run(batch, meter)
    }

    fn bounds(&self, events: &[Bounds]) -> Result<Bounds, Error> {
        self.top.bounds(events)
    }
}
