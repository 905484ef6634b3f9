//! Running a recipe again with random draws.

use sop_core::{
    Error, Probability,
    support::{collections::var_at, hashing::scatter},
};

use super::{
    Number,
    recipe::{CHANGED_GUARD, Slot, Step},
    runner::Runner,
};
use crate::{FaultTree, summand::Summand};

/// Gives the variables of a tree their probabilities in random samples.
#[derive(Clone, Debug)]
pub struct Sampler<'a> {
    pub(super) tree: &'a FaultTree,
    pub(super) steps: Vec<&'a (Slot, Step)>,
    /// For each step, the stream that it draws from if it is a deviate.
    streams: Vec<u64>,
    /// Without the variables that the caller has given other probabilities.
    pub(super) outputs: Vec<(Slot, usize)>,
    pub(super) runner: Runner,
}

impl<'a> Sampler<'a> {
    /// A sampler for the variables that `is_wanted`.
    pub fn new(tree: &'a FaultTree, is_wanted: impl Fn(usize) -> bool) -> Self {
        Self::with_slots(tree, is_wanted, [])
    }

    /// One for the variables and the frequency of a summand. Where several trees are sampled together, each has a
    /// `number`, and a deviate that several have under one name is drawn once.
    pub fn of_summand(
        summand: &Summand<'a>,
        number: Option<usize>,
        is_wanted: impl Fn(usize) -> bool,
    ) -> Self {
        let slots = summand.rates.iter().filter_map(|rate| rate.slot);
        let mut sampler = Self::with_slots(summand.top.tree, is_wanted, slots);
        if let Some(number) = number {
            let recipe = &sampler.tree.recipe;
            for stream in &mut sampler.streams {
                let local = scatter(number as u64).wrapping_add(*stream);
                *stream = recipe.named_streams.get(&(*stream as Slot)).copied().unwrap_or(local);
            }
        }
        sampler
    }

    fn with_slots(
        tree: &'a FaultTree,
        is_wanted: impl Fn(usize) -> bool,
        slots: impl IntoIterator<Item = Slot>,
    ) -> Self {
        let recipe = &tree.recipe;
        let outputs: Vec<_> = recipe
            .outputs
            .iter()
            .copied()
            .filter(|&(_, var)| is_wanted(var) && tree.probabilities.is_derived(var_at(var)))
            .collect();
        let steps = recipe.steps_for(outputs.iter().map(|&(slot, _)| slot).chain(slots));
        let stream = |(slot, step): &&(Slot, Step)| match step {
            Step::Apply(_, _, Some(first)) => *first as u64,
            _ => *slot as u64,
        };
        let streams = steps.iter().map(stream).collect();
        Self { tree, steps, streams, outputs, runner: Runner::new(recipe.values.clone()) }
    }

    /// Draws each deviate, and changes the probabilities that vary, by their variables' indices. One outside [0, 1] is
    /// moved to its end; the result counts those.
    pub fn fill(&mut self, seed: u64, inputs: &mut [Probability]) -> Result<usize, Error> {
        self.tree.probabilities.require_variable()?;
        let mut clamped = 0;
        let mut within_range = |number: Number| {
            Ok(number.probability().unwrap_or_else(|| {
                clamped += 1;
                if number.value < 0.5 { Probability::ZERO } else { Probability::ONE }
            }))
        };
        for (step, &stream) in self.steps.iter().zip(&self.streams) {
            self.runner.draws.restart(seed, stream);
            self.runner.run(step, true, &mut within_range);
        }
        if self.has_changed_guard() {
            return Err(CHANGED_GUARD);
        }
        for &(slot, var) in &self.outputs {
            let invalid = |reason| {
                Error::invalid_value(&self.tree.names.name(var_at(var)).unwrap_or_default(), reason)
            };
            inputs[var] = self.runner.values[slot].and_then(&mut within_range).map_err(invalid)?;
        }
        Ok(clamped)
    }

    /// A summand's rate in the last sample, and whether some part of it was drawn below 0 and moved there.
    pub fn rate(&self, summand: &Summand<'_>) -> Result<(f64, bool), Error> {
        let (mut sum, mut is_clamped) = (0.0, false);
        for rate in &summand.rates {
            let drawn = rate
                .slot
                .map_or(Ok(rate.value), |slot| self.runner.values[slot].map(|own| own.value));
            let drawn = drawn.map_err(|reason| Error::invalid_value(summand.initiator, reason))?;
            sum += rate.share * drawn.max(0.0);
            is_clamped |= drawn < 0.0;
        }
        Ok((sum, is_clamped))
    }

    /// Whether a condition in an event tree differs from what it was when the tree was built.
    pub(super) fn has_changed_guard(&self) -> bool {
        let recipe = &self.tree.recipe;
        recipe.guards.iter().any(|&guard| {
            self.runner.values[guard].map(Number::is_true)
                != recipe.values[guard].map(Number::is_true)
        })
    }
}
