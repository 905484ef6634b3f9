//! The engine and its settings.

use sop_bdd::CutSets;
use sop_core::{Bounds, Budget, Error, Meter, Solution, Stop};

use crate::{
    FaultTree, Order, Rewriting, Top,
    compile::{self, Effort},
    graph::Net,
    rewrite::Rewritings,
    tree::{Outcome, roots_of},
};

const NAME: &str = "bdd";

/// Computes the probabilities and the minimal cut sets of a [`FaultTree`], by BDDs.
///
/// The defaults suit most trees best. This is pure DFLM, as in Rauzy's experiments:
///
/// ```
/// use sop_tree::{Order, TreeEngine};
///
/// let pure = TreeEngine::new().without_rewriting().with_order(Order::AsWritten);
/// ```
#[derive(Clone, Debug)]
pub struct TreeEngine {
    pub(crate) order: Order,
    pub(crate) rewritings: Rewritings,
    pub(crate) sifts: bool,
}

/// What a [`TreeEngine`] found for one top.
#[derive(Clone, Debug, PartialEq)]
pub struct TreeSolution {
    name: String,
    solution: Solution,
    nodes_made: u64,
}

impl TreeSolution {
    /// The top's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its probability. The size is the number of BDD nodes evaluated, with one terminal; a gate over
    /// independent arguments takes none. Sequences that share their BDDs all give the size of those.
    pub fn solution(&self) -> &Solution {
        &self.solution
    }

    /// The BDD nodes made on the way, those of orders that lost included.
    pub fn nodes_made(&self) -> u64 {
        self.nodes_made
    }
}

impl Default for TreeEngine {
    fn default() -> Self {
        Self { order: Order::Auto, rewritings: Rewritings::ALL, sifts: false }
    }
}

impl TreeEngine {
    /// The engine with its defaults: all rewritings, and [`Order::Auto`].
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses how the variables are ordered.
    #[must_use]
    pub fn with_order(self, order: Order) -> Self {
        Self { order, ..self }
    }

    /// Switches one rewriting on or off.
    #[must_use]
    pub fn with_rewriting(self, rewriting: Rewriting, is_on: bool) -> Self {
        Self { rewritings: self.rewritings.with(rewriting, is_on), ..self }
    }

    /// Switches all rewritings off, so that the tree is compiled as written into one BDD.
    #[must_use]
    pub fn without_rewriting(self) -> Self {
        Self { rewritings: Rewritings::NONE, ..self }
    }

    /// Whether each finished BDD is sifted. It is off by default, since it takes longer than building.
    #[must_use]
    pub fn with_sifting(self, sifts: bool) -> Self {
        Self { sifts, ..self }
    }

    /// The probability of every top, in their order. The sequences of one initiating event are
    /// compiled together, so that each fault tree is built once.
    ///
    /// A top that the budget did not allow has bounds. Small tops go first, so that a hard one does
    /// not keep them from finishing.
    ///
    /// # Errors
    /// [`Error::MissingProbability`], or [`Error::InvalidArgument`] if the paths into a sequence
    /// collect more than 1.
    pub fn solve(&self, tree: &FaultTree, budget: &Budget) -> Result<Vec<TreeSolution>, Error> {
        let meter = &mut Meter::start(budget);
        tree.require_probabilities(&tree.outcomes)?;
        let batches: Vec<&[Outcome]> =
            tree.outcomes.chunk_by(|a, b| a.walk.is_some() && a.walk == b.walk).collect();
        let mut turns: Vec<usize> = (0..batches.len()).collect();
        turns.sort_by_cached_key(|&turn| {
            tree.graph
                .extract(&roots_of(batches[turn]), |_| None, meter)
                .map_or(0, |net| net.graph.size())
        });
        let mut solutions = vec![Vec::new(); batches.len()];
        for turn in turns {
            solutions[turn] = self.solve_together(tree, batches[turn], meter)?;
        }
        Ok(solutions.concat())
    }

    /// The probability of one top.
    ///
    /// # Errors
    /// Those of [`TreeEngine::solve`].
    pub fn solve_top(&self, top: Top<'_>, budget: &Budget) -> Result<TreeSolution, Error> {
        let (meter, outcomes) = (&mut Meter::start(budget), std::slice::from_ref(top.outcome));
        top.tree.require_probabilities(outcomes)?;
        Ok(self.solve_together(top.tree, outcomes, meter)?.swap_remove(0))
    }

    fn solve_together(
        &self,
        tree: &FaultTree,
        outcomes: &[Outcome],
        meter: &mut Meter,
    ) -> Result<Vec<TreeSolution>, Error> {
        let mut effort = Effort::default();
        let mut found =
            match compile::probabilities(tree, &roots_of(outcomes), self, &mut effort, meter) {
                Err(Error::Stopped(stop)) => Err(stop),
                other => Ok(other?.into_iter()),
            };
        let solve = |outcome: &Outcome| {
            let solution = match &mut found {
                Ok(sides) => Solution::finished(
                    NAME,
                    outcome.total(sides.take(outcome.terms.len()))?.rounded(),
                    effort.size + 1,
                ),
                Err(stop) => Solution::stopped(
                    NAME,
                    *stop,
                    outcome.bounds(&vec![Bounds::TRIVIAL; outcome.terms.len()])?,
                    0,
                ),
            };
            Ok(TreeSolution { name: outcome.name.clone(), solution, nodes_made: effort.nodes_made })
        };
        outcomes.iter().map(solve).collect()
    }

    /// The minimal sets of basic events that bring a top about when no other occurs.
    ///
    /// With negation, that is the prime implicants without their negated events, made minimal again;
    /// [`CutSets::drops_negation`] then says so. Probabilities play no part, not even 0 and 1, and
    /// neither do the expressions that a sequence collects.
    ///
    /// # Errors
    /// The limit that ended the work.
    pub fn minimal_cut_sets(&self, top: Top<'_>, budget: &Budget) -> Result<CutSets, Stop> {
        let meter = &mut Meter::start(budget);
        self.sets(top.net(meter)?, false, meter)
    }

    /// The products of events and negated events that imply a top, and from which none can be taken.
    /// Their sum is the top exactly.
    ///
    /// # Errors
    /// The limit that ended the work.
    pub fn prime_implicants(&self, top: Top<'_>, budget: &Budget) -> Result<CutSets, Stop> {
        let meter = &mut Meter::start(budget);
        self.sets(top.net(meter)?, true, meter)
    }

    pub(crate) fn sets(
        &self,
        net: Net,
        are_primes: bool,
        meter: &mut Meter,
    ) -> Result<CutSets, Stop> {
        compile::minimal_sets(net, are_primes, self, meter)
    }
}
