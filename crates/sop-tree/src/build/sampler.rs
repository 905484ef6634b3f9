//! Running a recipe again, at other times or with random draws.

use sop_core::{Error, Probability, support::collections::var_at};

use super::{
    Number, common_cause,
    deviates::Draws,
    number,
    recipe::{Recipe, Slot, Step, Value},
};
use crate::{FaultTree, Operation};

/// Gives the variables of a tree their probabilities at other times, or in random samples.
#[derive(Clone, Debug)]
pub struct Sampler<'a> {
    pub(super) tree: &'a FaultTree,
    pub(super) steps: Vec<&'a (Slot, Step)>,
    /// Without the variables that the caller has given other probabilities.
    pub(super) outputs: Vec<(Slot, usize)>,
    pub(super) values: Vec<Value>,
    arguments: Vec<Number>,
    draws: Draws,
}

impl<'a> Sampler<'a> {
    /// A sampler for the variables that `is_wanted`.
    pub fn new(tree: &'a FaultTree, is_wanted: impl Fn(usize) -> bool) -> Self {
        let Recipe { values, steps, outputs, guards, .. } = &tree.recipe;
        let outputs: Vec<_> = outputs
            .iter()
            .copied()
            .filter(|&(_, var)| is_wanted(var) && tree.probabilities.is_derived(var_at(var)))
            .collect();
        let (mut is_needed, mut needed) = (vec![false; values.len()], Vec::new());
        outputs.iter().map(|(slot, _)| slot).chain(guards).for_each(|&slot| is_needed[slot] = true);
        for own @ (slot, step) in steps.iter().rev() {
            if is_needed[*slot..][..step.result_count()].contains(&true) {
                step.arguments().iter().for_each(|&argument| is_needed[argument] = true);
                needed.push(own);
            }
        }
        needed.reverse();
        Self {
            tree,
            steps: needed,
            outputs,
            values: values.clone(),
            arguments: Vec::new(),
            draws: Draws::default(),
        }
    }

    /// Changes the probabilities that vary, by their variables' indices. With a seed, each deviate is
    /// drawn, and a probability outside [0, 1] is moved to its end; the result counts those.
    pub fn fill(
        &mut self,
        hours: Option<f64>,
        seed: Option<u64>,
        inputs: &mut [Probability],
    ) -> Result<usize, Error> {
        let (recipe, mut clamped) = (&self.tree.recipe, 0);
        self.values[Recipe::MISSION_TIME] =
            hours.map_or(recipe.values[Recipe::MISSION_TIME], |hours| Ok(hours.into()));
        let mut within_range = |number: Number| match number.probability() {
            Some(probability) => Ok(probability),
            None if seed.is_none() => Err("it lies outside [0, 1]"),
            None => {
                clamped += 1;
                Ok(if number.value < 0.5 { Probability::ZERO } else { Probability::ONE })
            }
        };
        for position in 0..self.steps.len() {
            self.run(self.steps[position], seed, &mut within_range);
        }
        if self.has_changed_guard() {
            return Err(Error::InvalidArgument(
                "a condition in an event tree changes with the time or the sample; build the model for each",
            ));
        }
        for &(slot, var) in &self.outputs {
            let invalid = |reason| {
                Error::invalid_value(&self.tree.names.name(var_at(var)).unwrap_or_default(), reason)
            };
            inputs[var] = self.values[slot].and_then(&mut within_range).map_err(invalid)?;
        }
        Ok(clamped)
    }

    /// Whether a condition in an event tree differs from what it was when the tree was built.
    pub(super) fn has_changed_guard(&self) -> bool {
        let Recipe { guards, values, .. } = &self.tree.recipe;
        guards.iter().any(|&guard| {
            self.values[guard].map(Number::is_true) != values[guard].map(Number::is_true)
        })
    }

    /// Gives one step's results their values.
    pub(super) fn run(
        &mut self,
        (slot, step): &(Slot, Step),
        seed: Option<u64>,
        mut within_range: impl FnMut(Number) -> Result<Probability, &'static str>,
    ) {
        match step {
            Step::Apply(operation, arguments, stream) => {
                if let Some(seed) = seed {
                    self.draws.restart(seed, stream.unwrap_or(*slot));
                }
                self.values[*slot] = self.apply(*operation, arguments, seed.is_some())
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

    fn apply(&mut self, operation: Operation, arguments: &[Slot], is_random: bool) -> Value {
        if matches!(operation, Operation::IfThenElse | Operation::Switch) {
            for pair in arguments.chunks_exact(2) {
                if self.values[pair[0]]?.is_true() {
                    return self.values[pair[1]];
                }
            }
            return self.values[arguments[arguments.len() - 1]];
        }
        self.arguments.clear();
        arguments
            .iter()
            .try_for_each(|&slot| self.values[slot].map(|value| self.arguments.push(value)))?;
        // The mean checks the arguments.
        let mean = number::apply(operation, &self.arguments)?;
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
