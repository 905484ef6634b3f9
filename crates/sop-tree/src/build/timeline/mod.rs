//! The probabilities that depend on the time, with how fast they rise and fall and where they jump.
//!
//! A timeline is the part of a recipe that depends on the mission time, together with the laws of a table. Steps that
//! compute the same are made one, since a plant has few kinds of component.

mod breaks;
mod compile;
mod flow;
mod intensities;

use sop_core::{
    Error, Lit, Names, Probability, Var,
    support::periodic_test::{Moment, PeriodicTest},
};

use super::{
    Number,
    recipe::{CHANGED_GUARD, Recipe, Slot, Step},
    runner::{Runner, as_it_is},
};
use crate::Operation;
use flow::Flow;

/// Gives the variables that depend on the time their probabilities.
#[derive(Clone, Debug)]
pub struct Timeline<'a> {
    names: &'a Names,
    hours: f64,
    instructions: Vec<Instruction>,
    runner: Runner,
    /// By slot.
    flows: Vec<Flow>,
    /// Each slot has the probability of a literal. They are in the order of their variables.
    outputs: Vec<(Slot, Lit)>,
    /// The conditions that have chosen among the instructions of an event tree, and how.
    guards: Vec<(Slot, Result<bool, &'static str>)>,
}

#[derive(Clone, Debug)]
struct Instruction {
    step: (Slot, Step),
    /// For a periodic test of which only the time varies.
    test: Option<PeriodicTest>,
}

/// One variable at one instant.
#[derive(Clone, Copy, Debug)]
pub struct Change {
    /// That it is true.
    pub probability: Probability,
    /// How often it becomes true, per hour.
    pub rise: f64,
    /// How often it becomes false.
    pub fall: f64,
}

impl Timeline<'_> {
    /// The mission time that the model's probabilities are for.
    pub fn hours(&self) -> f64 {
        self.hours
    }

    /// The variables that depend on the time, in order.
    pub fn variables(&self) -> impl ExactSizeIterator<Item = Var> + Clone {
        self.outputs.iter().map(|(_, literal)| literal.var())
    }

    /// About the work of one instant.
    pub fn work(&self) -> usize {
        4 * self.instructions.len() + self.outputs.len()
    }

    /// Whether some law has a repair or a test.
    pub fn has_repair(&self) -> bool {
        self.instructions.iter().any(|own| match &own.step.1 {
            Step::Apply(Operation::PeriodicTest, ..) => true,
            Step::Apply(Operation::Glm, arguments, _) => {
                self.is_varying(arguments[2])
                    || self.runner.values[arguments[2]].is_ok_and(Number::is_true)
            }
            _ => false,
        })
    }

    /// Adds one change for each of its variables, as they are after so many hours.
    pub fn at(&mut self, hours: f64, changes: &mut Vec<Change>) -> Result<(), Error> {
        self.runner.values[Recipe::MISSION_TIME] = Ok(hours.into());
        (0..self.instructions.len()).for_each(|position| self.advance(position));
        let values = &self.runner.values;
        if self.guards.iter().any(|&(slot, holds)| values[slot].map(Number::is_true) != holds) {
            return Err(CHANGED_GUARD);
        }
        for &(slot, literal) in &self.outputs {
            let invalid = |reason| {
                Error::invalid_value(&self.names.name(literal.var()).unwrap_or_default(), reason)
            };
            let probability = values[slot].and_then(as_it_is).map_err(invalid)?;
            let [rise, fall] = self.flows[slot].rise_and_fall();
            changes.push(match literal.is_negative() {
                true => Change { probability: !probability, rise: fall, fall: rise },
                false => Change { probability, rise, fall },
            });
        }
        Ok(())
    }

    /// The position of the instruction that gives a slot its value. The time and the constants have none.
    fn source(&self, slot: Slot) -> Option<usize> {
        let position =
            self.instructions.partition_point(|own| own.step.0 <= slot).checked_sub(1)?;
        let (first, step) = &self.instructions[position].step;
        (slot < first + step.result_count()).then_some(position)
    }

    fn is_varying(&self, slot: Slot) -> bool {
        slot == Recipe::MISSION_TIME || self.source(slot).is_some()
    }

    /// Gives one instruction's results their values and their flows.
    #[inline]
    fn advance(&mut self, position: usize) {
        let Self { instructions, runner, flows, .. } = self;
        let Instruction { step, test } = &mut instructions[position];
        let Some(test) = test else {
            runner.run(step, false, as_it_is);
            return flow::follow(step, runner, flows);
        };
        let (slot, arguments) = (step.0, step.1.arguments());
        let time = arguments[arguments.len() - 1];
        match runner.values[time].and_then(|hours| test.at(hours.value)) {
            Ok(Moment { unavailability, failures, repairs }) => {
                runner.values[slot] = Ok(unavailability);
                flows[slot] = Flow::two_way(failures, repairs);
            }
            Err(cause) => runner.values[slot] = Err(cause),
        }
        if time != Recipe::MISSION_TIME {
            flows[slot] = flows[slot].times(flows[time].net());
        }
    }
}
