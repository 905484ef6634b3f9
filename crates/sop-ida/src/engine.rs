//! The engine and its settings.

use sop_core::{
    Budget, Circuit, Dnf, Error, Meter, Probabilities, ProbabilityEngine, Solution,
    support::{
        bounds::stopped_solution,
        simplify::{Dense, fold_constants},
    },
};

use crate::analysis::{Additions, analyse};

/// Computes probabilities by independent-disjoint analysis. It suits minimal cut sets and paths.
///
/// The size that it reports is that of its [`Circuit`].
///
/// The defaults add four things to the [published](IdaEngine::published) algorithm, each with a switch.
#[derive(Clone, Debug)]
pub struct IdaEngine {
    additions: Additions,
}

const CACHE_SIZE: usize = 512 << 20;

impl Default for IdaEngine {
    fn default() -> Self {
        Self {
            additions: Additions {
                finds_components: true,
                finds_thresholds: true,
                weighs_pivot: true,
                cache_size: CACHE_SIZE,
            },
        }
    }
}

impl IdaEngine {
    /// The engine with its defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// The algorithm as it was published, with every addition switched off.
    pub fn published() -> Self {
        Self {
            additions: Additions {
                finds_components: false,
                finds_thresholds: false,
                weighs_pivot: false,
                cache_size: 0,
            },
        }
    }

    /// Whether parts of a sum that share no variable are analysed apart (the default).
    #[must_use]
    pub fn with_components(self, is_on: bool) -> Self {
        Self { additions: Additions { finds_components: is_on, ..self.additions } }
    }

    /// Whether a sub-formula that comes up again is analysed only once (the default). The cache
    /// takes up to 512 MiB, and gives way under a memory limit. It changes only the cost.
    #[must_use]
    pub fn with_cache(self, is_on: bool) -> Self {
        Self {
            additions: Additions {
                cache_size: if is_on { CACHE_SIZE } else { 0 },
                ..self.additions
            },
        }
    }

    /// Whether the sum of all products of k out of n literals becomes one node (the default).
    #[must_use]
    pub fn with_thresholds(self, is_on: bool) -> Self {
        Self { additions: Additions { finds_thresholds: is_on, ..self.additions } }
    }

    /// Whether short products count for more in the choice of the pivot (the default), or it is
    /// simply the variable in the most products. The first is far quicker on long cut-set lists.
    #[must_use]
    pub fn with_weighted_pivot(self, is_on: bool) -> Self {
        Self { additions: Additions { weighs_pivot: is_on, ..self.additions } }
    }

    /// The analysis of the whole formula, which holds under any probabilities.
    ///
    /// # Errors
    /// The limit that ended the work.
    pub fn compile(&self, dnf: &Dnf, budget: &Budget) -> Result<Circuit, Error> {
        let meter = &mut Meter::start(budget);
        let dense = Dense::new(dnf, meter)?;
        Ok(analyse(self.additions, dense.dnf(), dense.originals(), meter)?)
    }

    fn finish(
        &self,
        dnf: &Dnf,
        probabilities: &Probabilities,
        meter: &mut Meter,
    ) -> Result<Solution, Error> {
        let dense = Dense::new(dnf, meter)?;
        let folded = fold_constants(dense.dnf(), &dense.weights(probabilities, meter)?, meter)?;
        let mut lease = meter.lease(folded.as_ref().map_or(0, Dnf::memory_size))?;
        let circuit = analyse(
            self.additions,
            folded.as_ref().unwrap_or(dense.dnf()),
            dense.originals(),
            meter,
        )?;
        drop(folded);
        lease.resize(circuit.memory_size())?;
        let probability = circuit.sides(probabilities, meter)?.rounded();
        Ok(Solution::finished(self.name(), probability, circuit.size() as u64))
    }
}

impl ProbabilityEngine for IdaEngine {
    fn name(&self) -> &'static str {
        "ida"
    }

    fn solve(
        &self,
        dnf: &Dnf,
        probabilities: &Probabilities,
        budget: &Budget,
    ) -> Result<Solution, Error> {
        self.finish(dnf, probabilities, &mut Meter::start(budget))
            .or_else(|error| stopped_solution(self.name(), error, dnf, probabilities, 0))
    }
}
