//! The probabilities that depend on the mission time or on chance, as a flat program that was recorded
//! while the model was built. Running it again takes no look-up of a name.

use std::collections::{BTreeMap, BTreeSet};

use sop_core::{Error, support::hashing::scatter};

use super::{Number, common_cause::level_count, deviates::is_deviate};
use crate::{CommonCause, Operation};

/// A position among the values of a recipe.
pub(crate) type Slot = usize;

/// A fault counts only if its value is used.
pub(super) type Value = Result<Number, &'static str>;

pub(super) const CHANGED_GUARD: Error = Error::InvalidArgument(
    "a condition in an event tree changes with the time or the sample; build the model for each",
);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Step {
    /// A deviate draws from the stream of its own slot, or of the one given: that of the same deviate
    /// under other arguments.
    Apply(Operation, Vec<Slot>, Option<Slot>),
    /// The total and the factors of a group of so many members. Its levels follow each other.
    Levels(CommonCause, usize, Vec<Slot>),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Recipe {
    /// As the model was built. The first is the mission time.
    pub(super) values: Vec<Value>,
    pub(super) steps: Vec<(Slot, Step)>,
    /// The variables that vary, each after its value.
    pub(super) outputs: Vec<(Slot, usize)>,
    /// The conditions that have chosen among the instructions of an event tree.
    pub(super) guards: BTreeSet<Slot>,
    /// Each parameter's name and a slot of its own, if they are traced.
    pub(super) parameters: Option<Vec<(String, Slot)>>,
    /// For the deviates of parameters, basic events and groups: a stream that depends only on that one's name.
    pub(super) named_streams: BTreeMap<Slot, u64>,
}

impl Step {
    pub(super) fn arguments(&self) -> &[Slot] {
        let (Self::Apply(_, arguments, _) | Self::Levels(_, _, arguments)) = self;
        arguments
    }

    pub(super) fn result_count(&self) -> usize {
        match self {
            Self::Apply(..) => 1,
            Self::Levels(kind, _, arguments) => level_count(*kind, arguments.len() - 1),
        }
    }
}

impl Recipe {
    pub(super) const MISSION_TIME: Slot = 0;

    pub(super) fn new(mission_time: f64) -> Self {
        Self { values: vec![Ok(mission_time.into())], ..Self::default() }
    }

    pub(crate) fn mission_time(&self) -> Option<f64> {
        Some(self.values.get(Self::MISSION_TIME)?.ok()?.value)
    }

    /// The slot of a variable that varies.
    pub(crate) fn slot_of(&self, var: usize) -> Option<Slot> {
        self.outputs.iter().find(|own| own.1 == var).map(|own| own.0)
    }

    /// The steps that some slots and the guards need, in order.
    pub(super) fn steps_for(&self, slots: impl Iterator<Item = Slot>) -> Vec<&(Slot, Step)> {
        let (mut is_needed, mut needed) = (vec![false; self.values.len()], Vec::new());
        slots.chain(self.guards.iter().copied()).for_each(|slot| is_needed[slot] = true);
        for own @ (slot, step) in self.steps.iter().rev() {
            if is_needed[*slot..][..step.result_count()].contains(&true) {
                step.arguments().iter().for_each(|&argument| is_needed[argument] = true);
                needed.push(own);
            }
        }
        needed.reverse();
        needed
    }

    /// Says whose deviates those are among the steps from `first` on.
    pub(super) fn name_streams(&mut self, first: usize, owner: impl Fn() -> String) {
        let is_drawn = |own: &&(Slot, Step)| matches!(own.1, Step::Apply(operation, ..) if is_deviate(operation));
        for (count, (slot, _)) in (0..).zip(self.steps[first..].iter().filter(is_drawn)) {
            let stream =
                owner().bytes().fold(count, |hash, byte| scatter(hash).wrapping_add(byte.into()));
            self.named_streams.insert(*slot, scatter(stream));
        }
    }

    pub(super) fn constant(&mut self, value: Option<Number>) -> Slot {
        self.values.push(value.ok_or("an expression has no value"));
        self.values.len() - 1
    }

    /// Records a step with its results as built, and gives the slot of the first.
    pub(super) fn record(
        &mut self,
        step: Step,
        results: impl IntoIterator<Item = Option<Number>>,
    ) -> Slot {
        let first = self.values.len();
        results.into_iter().for_each(|result| _ = self.constant(result));
        self.steps.push((first, step));
        first
    }
}
