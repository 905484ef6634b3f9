//! The options of the questions.

use sop_core::Importance;

use crate::{Engine, analysis::Draws};

const DEFAULT_SAMPLES: usize = 1000;
/// By default, a curve divides the mission into so many equal steps.
const DEFAULT_STEPS: u32 = 100;

/// How [`probability`](super::probability) is found.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ProbabilityOptions {
    pub(super) engine: Engine,
}

impl ProbabilityOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// The default is [`Engine::Auto`].
    #[must_use]
    pub fn with_engine(self, engine: Engine) -> Self {
        Self { engine }
    }
}

/// A measure of [`Importance`] to rank by.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Measure {
    /// [`Importance::birnbaum`].
    Birnbaum,
    /// [`Importance::criticality`]. Fussell and Vesely's measure and the risk reduction worth give the same order.
    #[default]
    Criticality,
    /// [`Importance::diagnostic`].
    Diagnostic,
    /// [`Importance::risk_achievement_worth`].
    RiskAchievementWorth,
}

impl Measure {
    /// A measure that is undefined ranks last.
    pub(super) fn rank_of(self, measures: Importance) -> f64 {
        let value = match self {
            Self::Birnbaum => measures.birnbaum(),
            Self::Criticality => measures.criticality(),
            Self::Diagnostic => measures.diagnostic(),
            Self::RiskAchievementWorth => measures.risk_achievement_worth(),
        };
        if value.is_nan() { f64::NEG_INFINITY } else { value }
    }
}

/// How [`importance`](super::importance) ranks.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ImportanceOptions {
    pub(super) order: Measure,
}

impl ImportanceOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// The default is [`Measure::Criticality`].
    #[must_use]
    pub fn with_order(self, order: Measure) -> Self {
        Self { order }
    }
}

/// Where [`over_time`](super::over_time) looks.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct TimeOptions {
    pub(super) hours: Option<Vec<f64>>,
}

impl TimeOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// The default is 101 times, from 0 to the model's mission time.
    #[must_use]
    pub fn with_hours(self, hours: impl IntoIterator<Item = f64>) -> Self {
        Self { hours: Some(hours.into_iter().collect()) }
    }

    pub(super) fn throughout(mission: f64) -> Vec<f64> {
        (0..=DEFAULT_STEPS)
            .map(|step| mission * (f64::from(step) / f64::from(DEFAULT_STEPS)))
            .collect()
    }
}

/// How [`uncertainty`](super::uncertainty) samples.
#[derive(Clone, Debug, PartialEq)]
pub struct UncertaintyOptions {
    pub(super) draws: Draws,
}

impl Default for UncertaintyOptions {
    fn default() -> Self {
        Self { draws: Draws { count: DEFAULT_SAMPLES, ..Draws::default() } }
    }
}

impl UncertaintyOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// The default is 1,000.
    #[must_use]
    pub fn with_samples(self, samples: usize) -> Self {
        Self { draws: Draws { count: samples, ..self.draws } }
    }

    /// The default is 0.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { draws: Draws { seed, ..self.draws } }
    }

    /// Begins at this sample of the seed, from 0, so that batches of one run can be drawn apart.
    #[must_use]
    pub fn with_first_sample(self, first: u64) -> Self {
        Self { draws: Draws { first, ..self.draws } }
    }
}
