//! Stages within circuits within stages, against the same function as one circuit.

use std::sync::Arc;

use super::{Assembly, Compiled, Stage};
use crate::{
    Budget, Circuit, CircuitBuilder, Error, Evaluator, Importance, Meter, Probabilities,
    Probability, Stop, Wire, support::collections::var_at,
};

/// Two out of three, which is a stage wherever it may be.
#[derive(Debug)]
struct Vote;

fn vote_evaluator(meter: &mut Meter) -> Result<Evaluator, Stop> {
    let mut builder = CircuitBuilder::new();
    let inputs = [0, 1, 2].map(|input| builder.literal(var_at(input)));
    let root = builder.at_least(2, inputs);
    Evaluator::under(&builder.finish_unchecked(root, meter)?, meter)
}

impl Compiled for Vote {
    fn wire(
        &self,
        inputs: &[Wire],
        builder: &mut CircuitBuilder,
        _: &mut Meter,
    ) -> Result<Wire, Stop> {
        Ok(builder.at_least(2, inputs.iter().copied()))
    }

    fn stage(self: Arc<Self>) -> Option<Arc<dyn Stage>> {
        Some(self)
    }
}

impl Stage for Vote {
    fn probabilities(
        &self,
        inputs: &[Vec<Probability>],
        meter: &mut Meter,
    ) -> Result<Vec<Probability>, Error> {
        vote_evaluator(meter)?.batch_under(inputs, meter)
    }

    fn importance(
        &self,
        inputs: &[Probability],
        meter: &mut Meter,
    ) -> Result<Option<Vec<Importance>>, Error> {
        vote_evaluator(meter)?.importance_under(inputs, meter).map(Some)
    }
}

/// Three phases that share variables, of which one is a plain circuit and one has a stage within a stage.
fn mission(assembly: &mut Assembly, meter: &mut Meter) -> Wire {
    let [a, b, c, d, e, f, first, second] =
        std::array::from_fn(|var| assembly.builder.literal(var_at(var)));
    let mut vote = |assembly: &mut Assembly, inputs: [Wire; 3]| {
        assembly.add(Arc::new(Vote), &inputs, meter).unwrap()
    };
    let inner = vote(assembly, [a, !b, c]);
    let around = assembly.builder.or([!inner, d]);
    let nested = vote(assembly, [around, e, f]);
    let simple = vote(assembly, [a, d, !f]);
    let plain = assembly.builder.and([a, e]);
    let later = assembly.builder.decision(second, simple, plain);
    assembly.builder.decision(first, nested, later)
}

fn as_circuit(meter: &mut Meter) -> Circuit {
    let mut assembly = Assembly::for_circuit(meter);
    let root = mission(&mut assembly, meter);
    assembly.into_circuit(root, meter).unwrap()
}

#[test]
fn variables_behind_several_stages_have_the_importance_of_one_circuit() {
    let meter = &mut Meter::start(&Budget::new());
    let circuit = as_circuit(meter);
    for (values, has_importance) in [
        ("0.1 0.7 0.35 0.02 0.4 0.9 0.25 0.6", true),
        ("0 1 0.35 1e-20 1 0.9 0.25 0", true),
        ("1e-140 1 1e-140 0.1 0.2 0.3 0.5 0.5", false),
    ] {
        let inputs: Vec<Probability> =
            values.split(' ').map(|value| value.parse().unwrap()).collect();
        let mut assembly = Assembly::for_stages(inputs.clone(), meter);
        let root = mission(&mut assembly, meter);
        let staged = assembly.into_staged(root, meter).unwrap();
        let reference = |row: &[Probability]| {
            circuit.sides(&Probabilities::from_values(row.to_vec()).unwrap(), meter).unwrap()
        };
        assert_eq!(staged.assert_agrees(&inputs, reference), has_importance, "{values}");
    }
}
