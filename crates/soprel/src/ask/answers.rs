//! What the questions give.

use sop_core::{Error, Importance, Names, Probability, Solution, Stop};

use super::Measure;
use crate::{CombinedBounds, Estimate, Mission, Totals, TruncatedCutSets, Uncertainty};

/// The result of any question.
pub trait Answer: Sized {
    /// The limit that kept it from being all that was asked for.
    fn stop(&self) -> Option<Stop> {
        None
    }

    /// Itself, if it is all that was asked for.
    ///
    /// # Errors
    /// [`Error::Stopped`] otherwise.
    fn complete(self) -> Result<Self, Error> {
        self.stop().map_or(Ok(self), |stop| Err(stop.into()))
    }
}

macro_rules! may_be_partial {
    ($($answer:ty),*) => {$(
        impl Answer for $answer {
            fn stop(&self) -> Option<Stop> {
                <$answer>::stop(self)
            }
        }
    )*};
}

may_be_partial!(Solution, CombinedBounds, Estimate, TruncatedCutSets, Mission, Totals);
impl Answer for Ranking {}
impl Answer for Curve {}
impl Answer for Uncertainty {}

/// The importance of a model's variables, by name and by rank.
#[derive(Clone, Debug, PartialEq)]
pub struct Ranking {
    ranked: Vec<(String, Importance)>,
    /// The ranks, in the order of their names.
    by_name: Vec<usize>,
}

impl Ranking {
    pub(super) fn new(mut measures: Vec<Importance>, names: &Names, order: Measure) -> Self {
        measures.sort_by(|&a, &b| {
            let by = |measure: Measure| measure.rank_of(b).total_cmp(&measure.rank_of(a));
            by(order).then_with(|| by(Measure::Birnbaum))
        });
        let named = |own: Importance| (names.name(own.var()).unwrap_or_default().into_owned(), own);
        let ranked: Vec<_> = measures.into_iter().map(named).collect();
        let mut by_name: Vec<usize> = (0..ranked.len()).collect();
        by_name.sort_unstable_by_key(|&rank| &ranked[rank].0);
        Self { ranked, by_name }
    }

    /// The most important first.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, Importance)> {
        self.ranked.iter().map(|(name, own)| (name.as_str(), *own))
    }

    /// Those of the variable with this name, if the result mentions it.
    pub fn get(&self, name: &str) -> Option<Importance> {
        let found = self.by_name.binary_search_by_key(&name, |&rank| &self.ranked[rank].0).ok()?;
        Some(self.ranked[self.by_name[found]].1)
    }
}

/// A probability over time.
#[derive(Clone, Debug, PartialEq)]
pub struct Curve(pub(super) Vec<(f64, Probability)>);

impl Curve {
    /// Each time in hours, with the probability then, in the order asked for.
    pub fn points(&self) -> &[(f64, Probability)] {
        &self.0
    }
}
