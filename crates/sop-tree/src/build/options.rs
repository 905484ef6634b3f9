//! What a caller may choose when a model is built.

use sop_core::{Budget, Law};

/// The settings of [`Model::build_with`](crate::Model::build_with).
#[derive(Clone, Debug)]
pub struct BuildOptions {
    pub(super) mission_time: f64,
    pub(super) tops: Vec<String>,
    pub(super) phase: Option<String>,
    pub(super) allows_missing: bool,
    pub(super) leaves_out_tops: bool,
    pub(super) traces_parameters: bool,
    pub(super) keeps_initiators_apart: bool,
    pub(super) expansion: usize,
    pub(super) budget: Budget,
}

impl Default for BuildOptions {
    fn default() -> Self {
        Self {
            mission_time: Law::USUAL_HOURS,
            tops: Vec::new(),
            phase: None,
            allows_missing: true,
            leaves_out_tops: false,
            traces_parameters: false,
            keeps_initiators_apart: false,
            expansion: 1_000_000,
            budget: Budget::new(),
        }
    }
}

impl BuildOptions {
    /// A mission time of a year, all tops, and no limit.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the mission time in hours, from 8,760.
    #[must_use]
    pub fn with_mission_time(self, hours: f64) -> Self {
        Self { mission_time: hours, ..self }
    }

    /// Makes these sequences, gates or events the tops. With none, the tops are the sequences if the
    /// model has an event tree, and otherwise those that its file names, or the gates that no other of their fault tree uses.
    ///
    /// A name may also be that of a consequence, of a group of them, or of an initiating event, which stands
    /// for all its sequences. `trip:damage` is the sequence `damage` after the initiating event `trip` only.
    #[must_use]
    pub fn with_tops(self, names: impl IntoIterator<Item: Into<String>>) -> Self {
        Self { tops: names.into_iter().map(Into::into).collect(), ..self }
    }

    /// Gives the results of one phase or of one alignment. By default each alignment has its own, which
    /// are the means over its phases.
    #[must_use]
    pub fn with_phase(self, name: impl Into<String>) -> Self {
        Self { phase: Some(name.into()), ..self }
    }

    /// Whether basic events under a top may be left without a probability (the default).
    #[must_use]
    pub fn with_missing_probabilities_allowed(self, allows_missing: bool) -> Self {
        Self { allows_missing, ..self }
    }

    /// Whether a top that needs a missing or a faulty probability is left out, where others remain. By default it
    /// fails the whole model. [`FaultTree::left_out`](crate::FaultTree::left_out) has the errors.
    #[must_use]
    pub fn with_faulty_tops_left_out(self, leaves_out_tops: bool) -> Self {
        Self { leaves_out_tops, ..self }
    }

    /// Whether the tree records how its probabilities depend on each parameter, which their importance needs. It
    /// does not by default. With it, a path that sets a parameter changes it, even to the value that it had, and a
    /// seed gives other samples.
    #[must_use]
    pub fn with_parameters_traced(self, traces_parameters: bool) -> Self {
        Self { traces_parameters, ..self }
    }

    /// Whether a gate over [initiators](crate::Model::mark_as_initiator) is a top for each of them, conditional on that
    /// one alone, as a sum of frequencies needs it. By default it is so only where a frequency passes 1.
    #[must_use]
    pub fn with_initiators_apart(self, keeps_initiators_apart: bool) -> Self {
        Self { keeps_initiators_apart, ..self }
    }

    /// The most events that all common-cause groups together may expand to, and the most paths through
    /// one event tree. The default is 1,000,000.
    #[must_use]
    pub fn with_expansion_limit(self, count: usize) -> Self {
        Self { expansion: count, ..self }
    }

    /// Puts the building under a budget; see [`ModelError::stop`](crate::ModelError::stop).
    #[must_use]
    pub fn with_budget(self, budget: &Budget) -> Self {
        Self { budget: budget.clone(), ..self }
    }
}
