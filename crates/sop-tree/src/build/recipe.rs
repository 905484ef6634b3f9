//! The probabilities that depend on the mission time or on chance, as a flat program that was recorded
//! while the model was built. Running it again takes no look-up of a name.

use std::collections::BTreeSet;

use super::{Number, common_cause::level_count};
use crate::{CommonCause, Operation};

/// A position among the values of a recipe.
pub(crate) type Slot = usize;

/// A fault counts only if its value is used.
pub(super) type Value = Result<Number, &'static str>;

#[derive(Clone, Debug)]
pub(super) enum Step {
    /// A deviate draws from the stream of its own slot, or of the one given: that of the same deviate
    /// under other arguments.
    Apply(Operation, Vec<Slot>, Option<Slot>),
    /// The total and the factors of a group of so many members. Its levels follow each other.
    Levels(CommonCause, usize, Vec<Slot>),
}

#[derive(Clone, Debug, Default)]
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
