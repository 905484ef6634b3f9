//! The cases and plans that an elimination has found, used again for other inputs and in reverse.

use std::{array, fmt, sync::Arc};

use sop_core::{
    CircuitBuilder, Error, Importance, Lease, Meter, Probability, Stop, Wire,
    staged::{Compiled, Condition, Stage, importance_by_sides, precise},
    support::{precise::PreciseProbability, threads::map_in_order_after},
};

use super::{
    and_graph::AndGraph,
    cases::{BATCH, Case, Setting, Summand, Tuning, cost_of},
    factors::Factors,
    reverse::Reverse,
    weigh::{Sums, Weights},
    wire::wires,
};
use crate::graph::{Op, Ref};

/// So many lists of inputs share a pass, one on each vector lane, unless a table has more indices than this.
const LISTS: usize = 4;
const MOST_INDICES_FOR_LISTS: usize = 22;

pub(super) struct Eliminated {
    pub(super) graph: AndGraph,
    pub(super) cases: Vec<Case>,
    pub(super) tuning: Tuning,
    /// The value that was the less likely when the cases were found.
    pub(super) rarer_value: bool,
    pub(super) _lease: Lease,
}

impl Eliminated {
    fn sum<S: Summand>(&self, summand: S, batch: usize, meter: &mut Meter) -> Result<S::Sum, Stop> {
        Setting { graph: &self.graph, summand, tuning: self.tuning }.sum(&self.cases, batch, meter)
    }

    /// The function's value, if that follows from a condition and the inputs that are certain.
    fn forced(&self, weights: &[PreciseProbability], condition: Condition) -> Option<bool> {
        let AndGraph { graph, root, .. } = &self.graph;
        let certain = |node: usize| {
            let Op::Input(input) = graph.op(node) else { return None };
            let given = condition.filter(|&(own, _)| own == input as usize).map(|(_, value)| value);
            let value = given.or(weights[input as usize].as_constant())?;
            Some(Ref::to(node).negated_if(!value))
        };
        let values = self.graph.implied(&Vec::from_iter((0..graph.len()).filter_map(certain)))?;
        values[root.node()].map(|value| value != root.is_negated())
    }

    /// The probabilities under up to `COUNT` lists.
    fn in_one_pass<const COUNT: usize>(
        &self,
        inputs: &[Vec<Probability>],
        meter: &mut Meter,
    ) -> Result<Vec<Probability>, Stop> {
        let weights: Vec<Vec<PreciseProbability>> = inputs.iter().map(|own| precise(own)).collect();
        let lists = array::from_fn(|list| &weights[list % weights.len()][..]);
        let precise_steps = self.tuning.precise_steps;
        let sums: Sums<COUNT> = self.sum(Weights { lists, precise_steps }, 1, meter)?;
        let result = |(list, own): (usize, &Vec<PreciseProbability>)| {
            let forced = || self.forced(own, None).map(PreciseProbability::constant);
            if let Some(found) = sums.if_accurate(list).or_else(forced) {
                return Ok(found.rounded());
            }
            let sums = self.sum(Weights { lists: [own], precise_steps: usize::MAX }, 1, meter)?;
            sums.if_accurate(0).map(PreciseProbability::rounded).ok_or(Stop::Rounding)
        };
        weights.iter().enumerate().map(result).collect()
    }
}

impl Compiled for Eliminated {
    fn wire(
        &self,
        inputs: &[Wire],
        builder: &mut CircuitBuilder,
        meter: &mut Meter,
    ) -> Result<Wire, Stop> {
        meter.enter("compiling by elimination");
        let mut sides = Vec::new();
        for case in &self.cases {
            if let Some(factors) = Factors::new(&self.graph, &case.assumed, meter)? {
                sides.push(wires(&factors, &case.shape, inputs, builder, meter)?);
            }
        }
        let side = |value: usize| sides.iter().map(move |own| own[value]);
        Ok(builder.partition(side(1), side(0)))
    }

    fn stage(self: Arc<Self>) -> Option<Arc<dyn Stage>> {
        (cost_of(&self.cases) > self.tuning.cheap_to_wire).then_some(self)
    }
}

impl Stage for Eliminated {
    fn probabilities(
        &self,
        inputs: &[Vec<Probability>],
        meter: &mut Meter,
    ) -> Result<Vec<Probability>, Error> {
        let has_room = self.cases.iter().all(|case| case.most_indices <= MOST_INDICES_FOR_LISTS);
        let groups: Vec<_> = inputs.chunks(if has_room { LISTS } else { 1 }).collect();
        let pass = |(): &mut (), group: usize, meter: &mut Meter| match groups[group] {
            single @ [_] => self.in_one_pass::<1>(single, meter),
            several => self.in_one_pass::<LISTS>(several, meter),
        };
        let (found, stop) = map_in_order_after(0, groups.len(), meter, |_| (), pass);
        stop.map_or_else(|| Ok(found.concat()), |stop| Err(stop.into()))
    }

    fn importance(
        &self,
        inputs: &[Probability],
        meter: &mut Meter,
    ) -> Result<Option<Vec<Importance>>, Error> {
        let precise = precise(inputs);
        let weights: Vec<_> = precise.iter().map(|weight| weight.by_value()).collect();
        let kept_entries = self.tuning.kept_entries;
        let pass = |side| self.sum(Reverse { weights: &weights, side, kept_entries }, BATCH, meter);
        let forced = |condition| self.forced(&precise, condition);
        Ok(importance_by_sides(inputs, self.rarer_value, forced, pass)?)
    }
}

impl fmt::Debug for Eliminated {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "an elimination in {} cases", self.cases.len())
    }
}
