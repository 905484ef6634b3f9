//! What the methods report.

use smallvec::{SmallVec, smallvec};
use sop_core::{
    Bounds, Solution, Stop,
    support::{bounds::widened, precise::PreciseProbability},
};

/// What a result has taken.
#[derive(Clone, Copy, Debug, Default)]
pub struct Effort {
    /// The decision nodes of the BDDs that were evaluated.
    pub bdd_nodes: u64,
    /// The nodes of pivotal searches.
    pub search_nodes: u64,
    /// Whether one of those was the cached search, which trusts its fingerprints.
    pub is_cached: bool,
    /// The entries of elimination's tables, and one for each time that it ran.
    pub table_entries: u64,
    /// The nodes that the BDDs of gates made on the way, those of orders that lost included.
    pub nodes_made: u64,
}

/// The result of a task.
#[derive(Debug)]
pub struct Solved {
    /// One for each function.
    pub probabilities: SmallVec<[PreciseProbability; 1]>,
    /// Without the nodes made.
    pub effort: Effort,
}

/// What is known of one function.
#[derive(Clone, Copy, Debug)]
pub struct Finding {
    /// Its probability, or the limit that ended the work and the bounds by then.
    pub outcome: Result<PreciseProbability, (Stop, Bounds)>,
    /// What that has taken.
    pub effort: Effort,
}

impl Effort {
    /// The engine that a solution names.
    pub fn engine(self) -> &'static str {
        match (self.table_entries, self.search_nodes, self.bdd_nodes) {
            _ if self.is_cached => "cached",
            (1.., _, _) => "elimination",
            (_, 0, _) => "bdd",
            (_, _, 0) => "esop",
            _ => "bdd+esop",
        }
    }

    /// The size that a solution reports. BDDs have one terminal between them.
    pub fn size(self) -> u64 {
        let terminal = u64::from(self.search_nodes == 0 || self.bdd_nodes > 0);
        self.bdd_nodes + self.search_nodes + self.table_entries + terminal
    }

    /// Combines each figure with the other's.
    #[must_use]
    pub fn combined(self, other: Self, combine: fn(u64, u64) -> u64) -> Self {
        Self {
            bdd_nodes: combine(self.bdd_nodes, other.bdd_nodes),
            search_nodes: combine(self.search_nodes, other.search_nodes),
            is_cached: self.is_cached || other.is_cached,
            table_entries: combine(self.table_entries, other.table_entries),
            nodes_made: combine(self.nodes_made, other.nodes_made),
        }
    }
}

impl Solved {
    /// That of one function.
    pub fn new(probability: PreciseProbability, effort: Effort) -> Self {
        Self { probabilities: smallvec![probability], effort }
    }
}

impl From<Solved> for Finding {
    fn from(solved: Solved) -> Self {
        Self { outcome: Ok(solved.probabilities[0]), effort: solved.effort }
    }
}

impl Finding {
    /// A function that is always true or always false.
    pub fn constant(value: bool) -> Self {
        Self { outcome: Ok(PreciseProbability::constant(value)), effort: Effort::default() }
    }

    /// A function of which only bounds are known.
    pub fn stopped(stop: Stop, bounds: Bounds) -> Self {
        Self { outcome: Err((stop, bounds)), effort: Effort::default() }
    }

    /// The limit that ended the work, if one did.
    pub fn stop(self) -> Option<Stop> {
        self.outcome.err().map(|(stop, _)| stop)
    }

    /// An interval that contains the probability.
    pub fn bounds(self) -> Bounds {
        self.solution().bounds()
    }

    /// The same as an engine reports it.
    pub fn solution(self) -> Solution {
        let engine = self.effort.engine();
        match self.outcome {
            Ok(probability) => {
                Solution::finished(engine, probability.rounded(), self.effort.size())
            }
            Err((stop, bounds)) => Solution::stopped(engine, stop, bounds, 0),
        }
    }

    /// The same with what an earlier try at this function has proved and made.
    #[must_use]
    pub fn after(mut self, earlier: Self) -> Self {
        self.effort.nodes_made += earlier.effort.nodes_made;
        if let Err((_, bounds)) = &mut self.outcome {
            *bounds = bounds.intersection(earlier.bounds()).unwrap_or(*bounds);
        }
        self
    }

    /// Either of two independent functions.
    #[must_use]
    pub fn or(self, other: Self) -> Self {
        let ends = |finding: Self| match finding.outcome {
            Ok(exact) => [exact; 2],
            Err((_, bounds)) => [bounds.lower().into(), bounds.upper().into()],
        };
        let either = |end: usize| ends(self)[end].or(ends(other)[end]);
        // The bounds of the whole are narrow only if no limit has stopped either.
        let stops = [self.stop(), other.stop()].into_iter().flatten();
        let outcome =
            match stops.min_by_key(|&stop| (stop == Stop::Tolerance, stop == Stop::Rounding)) {
                None => Ok(either(0)),
                Some(stop) => Err((
                    stop,
                    widened(either(0).rounded(), either(1).rounded()).unwrap_or(Bounds::TRIVIAL),
                )),
            };
        Self { outcome, effort: self.effort.combined(other.effort, u64::saturating_add) }
    }
}
