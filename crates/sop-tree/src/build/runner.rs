//! Giving the steps of a recipe their values.

use sop_core::Probability;

use super::{
    Number, common_cause,
    deviates::Draws,
    operations,
    recipe::{Slot, Step, Value},
};
use crate::Operation;

#[derive(Clone, Debug, Default)]
pub(super) struct Runner {
    pub(super) values: Vec<Value>,
    /// Those of the last operation that was not conditional.
    pub(super) arguments: Vec<Number>,
    pub(super) draws: Draws,
}

/// A number as a probability, where none is moved to the end of the range.
pub(super) fn as_it_is(number: Number) -> Result<Probability, &'static str> {
    number.probability().ok_or("it lies outside [0, 1]")
}

impl Runner {
    pub(super) fn new(values: Vec<Value>) -> Self {
        Self { values, ..Self::default() }
    }

    /// Gives one step's results their values. A deviate is drawn if the step `is_random`, and else is its mean.
    pub(super) fn run(
        &mut self,
        (slot, step): &(Slot, Step),
        is_random: bool,
        mut within_range: impl FnMut(Number) -> Result<Probability, &'static str>,
    ) {
        match step {
            Step::Apply(operation, arguments, _) => {
                self.values[*slot] = self.apply(*operation, arguments, is_random)
            }
            Step::Levels(kind, members, arguments) => {
                let chances = arguments
                    .iter()
                    .map(|&own| self.values[own].and_then(&mut within_range).map(Number::from));
                let levels = chances
                    .collect::<Result<Vec<_>, _>>()
                    .and_then(|own| common_cause::levels(*kind, *members, own[0], &own[1..]));
                for level in 0..step.result_count() {
                    self.values[slot + level] =
                        levels.as_ref().map(|levels| levels[level].1).map_err(|&cause| cause);
                }
            }
        }
    }

    /// The argument of a conditional operation that gives its value.
    pub(super) fn chosen(&self, arguments: &[Slot]) -> Result<Slot, &'static str> {
        for pair in arguments.chunks_exact(2) {
            if self.values[pair[0]]?.is_true() {
                return Ok(pair[1]);
            }
        }
        Ok(arguments[arguments.len() - 1])
    }

    fn apply(&mut self, operation: Operation, arguments: &[Slot], is_random: bool) -> Value {
        if matches!(operation, Operation::IfThenElse | Operation::Switch) {
            return self.values[self.chosen(arguments)?];
        }
        self.arguments.clear();
        arguments
            .iter()
            .try_for_each(|&slot| self.values[slot].map(|value| self.arguments.push(value)))?;
        // The mean checks the arguments.
        let mean = operations::apply(operation, &self.arguments)?;
        let result = if is_random {
            self.draws.deviate(operation, &self.arguments).unwrap_or(Ok(mean))?
        } else {
            mean
        };
        if result.value.is_finite() {
            Ok(result)
        } else {
            Err("an expression is not a finite number")
        }
    }
}
