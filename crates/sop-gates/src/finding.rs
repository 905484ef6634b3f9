//! What the methods report.

use std::sync::Arc;

use smallvec::{SmallVec, smallvec};
use sop_core::{
    Bounds, Meter, Solution, Stop, Var, Wire,
    staged::{Assembly, Compiled, Stage},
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
    /// Whether gates were left out that cannot change the result.
    pub is_pruned: bool,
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
    /// What holds for other probabilities too. There is something if the [goal](crate::solve::Goal) compiles.
    pub kept: Option<Kept>,
}

/// What a task leaves behind of its first function.
#[derive(Debug)]
pub enum Kept {
    /// The function itself.
    Function(Arc<dyn Compiled>),
    /// Its negation.
    Negation(Arc<dyn Compiled>),
    /// The function, which has no circuit.
    Stage(Arc<dyn Stage>),
}

/// A function in an assembly, and the probability for which its methods were chosen.
#[derive(Clone, Copy, Debug)]
pub struct Signal {
    /// In the assembly's builder.
    pub wire: Wire,
    /// It is neither 0 nor 1, unless the function is constant.
    pub weight: PreciseProbability,
}

impl std::ops::Not for Signal {
    type Output = Self;

    fn not(self) -> Self {
        Self { wire: !self.wire, weight: !self.weight }
    }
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
            _ if self.is_pruned => "pruning",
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
            is_pruned: self.is_pruned || other.is_pruned,
            table_entries: combine(self.table_entries, other.table_entries),
            nodes_made: combine(self.nodes_made, other.nodes_made),
        }
    }
}

impl Signal {
    /// That of a variable.
    pub fn of(var: Var, assembly: &mut Assembly) -> Self {
        Self { wire: assembly.builder.literal(var), weight: assembly.weight(var) }
    }

    /// A function that is always true or always false.
    pub fn constant(value: bool) -> Self {
        let wire = if value { Wire::TRUE } else { Wire::FALSE };
        Self { wire, weight: PreciseProbability::constant(value) }
    }
}

impl Solved {
    /// That of one function.
    pub fn new(probability: PreciseProbability, effort: Effort) -> Self {
        Self { probabilities: smallvec![probability], effort, kept: None }
    }

    /// Adds what was kept to an assembly, given the function's inputs there.
    pub fn into_signal(
        self,
        inputs: &[Signal],
        assembly: &mut Assembly,
        meter: &mut Meter,
    ) -> Result<Signal, Stop> {
        let inputs: Vec<Wire> = inputs.iter().map(|input| input.wire).collect();
        let wire = match self.kept.expect("the goal compiles") {
            Kept::Function(compiled) => assembly.add(compiled, &inputs, meter)?,
            Kept::Negation(compiled) => !assembly.add(compiled, &inputs, meter)?,
            Kept::Stage(stage) => assembly.add_stage(stage, &inputs, meter)?,
        };
        Ok(Signal { wire, weight: self.probabilities[0] })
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
