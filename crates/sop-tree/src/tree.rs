//! A checked model: gates over variables, and the tops whose probabilities are wanted.

use sop_core::{
    Bounds, Budget, Dnf, Error, Formula, Meter, Names, Probabilities, Probability,
    ProbabilityEngine, Solution, Stop, Var,
    support::{Mass, Sides, nearest, scatter, var_at, widened},
};

use crate::{
    TreeEngine,
    build::Recipe,
    graph::{Graph, Net, Op, Ref},
};

/// What [`Model::build`](crate::Model::build) gives: a graph of gates over basic events, with one or
/// more [tops](Top).
///
/// Its variables are the basic events in the order of their definitions. A common-cause group has
/// one for each set of members that can fail together, named like `[pump-a pump-b]`. Last come
/// the expressions that sequences collect, named like `[factor 1]`.
#[derive(Clone, Debug)]
pub struct FaultTree {
    pub(crate) graph: Graph,
    pub(crate) outcomes: Vec<Outcome>,
    pub(crate) names: Names,
    pub(crate) probabilities: Probabilities,
    pub(crate) recipe: Recipe,
    pub(crate) warnings: Vec<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct Outcome {
    pub(crate) name: String,
    /// The same for all sequences of one walk through event trees.
    pub(crate) walk: Option<usize>,
    pub(crate) initiating_event: Option<String>,
    pub(crate) frequency: Option<f64>,
    /// The probability is the sum of each term's factors times that of its function. A gate has one function,
    /// and no factor.
    pub(crate) terms: Vec<(Vec<Var>, Ref)>,
}

/// A top event, or a sequence of an event tree.
#[derive(Clone, Copy, Debug)]
pub struct Top<'a> {
    pub(crate) tree: &'a FaultTree,
    pub(crate) outcome: &'a Outcome,
}

impl FaultTree {
    /// The tops, in the order of their definitions.
    pub fn tops(&self) -> impl ExactSizeIterator<Item = Top<'_>> + Clone {
        self.outcomes.iter().map(|outcome| Top { tree: self, outcome })
    }

    /// The first top of this name.
    ///
    /// # Errors
    /// [`Error::UnknownTop`] if there is none.
    pub fn top(&self, name: &str) -> Result<Top<'_>, Error> {
        self.tops()
            .find(|top| top.name() == name)
            .ok_or_else(|| Error::unknown_top(name, nearest(name, self.tops().map(Top::name))))
    }

    /// The variables' names.
    pub fn names(&self) -> &Names {
        &self.names
    }

    /// The variables' probabilities.
    pub fn probabilities(&self) -> &Probabilities {
        &self.probabilities
    }

    /// The variables' probabilities, to change them or to set a default.
    pub fn probabilities_mut(&mut self) -> &mut Probabilities {
        &mut self.probabilities
    }

    /// Changes the probability of the variable with this name, to an `f64` or a [`Probability`].
    ///
    /// # Errors
    /// [`Error::InvalidProbability`] or [`Error::UnknownVariable`].
    pub fn set_probability(
        &mut self,
        name: &str,
        probability: impl TryInto<Probability, Error: Into<Error>>,
    ) -> Result<(), Error> {
        self.probabilities
            .set(self.names.require(name)?, probability.try_into().map_err(Into::into)?);
        Ok(())
    }

    /// What the model's author should be told, each with its file and line if it was read.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// About how much memory the tree takes, in bytes.
    pub fn memory_size(&self) -> usize {
        self.graph.memory_size() + self.names.memory_size() + 64 * self.names.len()
    }

    /// The same tree written another way, as in Rauzy's experiment: each gate and event draws a
    /// number, and the arguments of every gate are sorted by those.
    #[must_use]
    pub fn shuffled(&self, seed: u64) -> Self {
        let mut shuffled = self.clone();
        for node in 0..self.graph.len() {
            shuffled
                .graph
                .args_mut(node)
                .sort_by_key(|arg| scatter(scatter(seed).wrapping_add(arg.node() as u64)));
        }
        shuffled
    }

    /// For each variable, whether some top depends on it.
    pub(crate) fn used_variables(&self, meter: &mut Meter) -> Result<Vec<bool>, Stop> {
        let roots = roots_of(&self.outcomes);
        let mut is_used = vec![false; self.names.len()];
        self.graph
            .extract(&roots, |_| None, meter)?
            .inputs()
            .for_each(|input| is_used[input as usize] = true);
        Ok(is_used)
    }

    /// A missing probability is an error at any budget, and even where it cannot matter.
    pub(crate) fn require_probabilities(&self, outcomes: &[Outcome]) -> Result<(), Error> {
        if (0..self.names.len()).all(|index| self.probabilities.get(var_at(index)).is_some()) {
            return Ok(());
        }
        let net =
            self.graph.extract(&roots_of(outcomes), |_| None, &mut Meter::start(&Budget::new()))?;
        net.inputs().try_for_each(|input| self.weight(input).map(drop))
    }

    pub(crate) fn weight(&self, input: u32) -> Result<Sides, Error> {
        let var = var_at(input as usize);
        let missing = || Error::missing_probability(&self.names.name(var).unwrap_or_default());
        Ok(self.probabilities.get(var).ok_or_else(missing)?.into())
    }
}

pub(crate) fn roots_of(outcomes: &[Outcome]) -> Vec<Ref> {
    outcomes.iter().flat_map(Outcome::roots).collect()
}

impl Outcome {
    /// The function, if there is just one and it has no factor.
    fn plain_root(&self) -> Option<Ref> {
        if let [(factors, root)] = &self.terms[..] {
            factors.is_empty().then_some(*root)
        } else {
            None
        }
    }

    pub(crate) fn roots(&self) -> impl Iterator<Item = Ref> {
        self.terms.iter().map(|&(_, root)| root)
    }
}

impl FaultTree {
    /// The probability, given that of each term's function.
    pub(crate) fn total(
        &self,
        outcome: &Outcome,
        functions: impl Iterator<Item = Sides>,
    ) -> Result<Sides, Error> {
        let sum = self.sum(outcome, functions);
        if outcome.terms.len() > 1 && sum.is_above_one() {
            return Err(Error::ABOVE_ONE);
        }
        Ok(sum)
    }

    fn sum(&self, outcome: &Outcome, functions: impl Iterator<Item = Sides>) -> Sides {
        let mut terms = outcome.terms.iter().zip(functions).map(|((factors, _), function)| {
            factors
                .iter()
                .filter_map(|&var| self.probabilities.get(var))
                .fold(function, |product, factor| product.and(factor.into()))
        });
        if outcome.terms.len() < 2 {
            return terms.next().unwrap_or(Sides::constant(false));
        }
        let sum = terms.fold(Mass::ZERO, |sum, term| sum + term.value());
        Sides::from_masses(sum, sum.remainder())
    }

    /// The same from bounds.
    pub(crate) fn bounds(&self, outcome: &Outcome, functions: &[Bounds]) -> Result<Bounds, Error> {
        if let (Some(_), &[only]) = (outcome.plain_root(), functions) {
            return Ok(only);
        }
        let end = |side: fn(Bounds) -> Probability| {
            self.sum(outcome, functions.iter().map(|&bounds| side(bounds).into())).rounded()
        };
        widened(end(Bounds::lower), end(Bounds::upper))
    }
}

impl<'a> Top<'a> {
    /// The tree that it is a top of.
    pub fn tree(self) -> &'a FaultTree {
        self.tree
    }

    /// The name of the gate or sequence. A private gate has its full path.
    pub fn name(self) -> &'a str {
        &self.outcome.name
    }

    /// For a sequence, the event that its probability is conditional on.
    pub fn initiating_event(self) -> Option<&'a str> {
        self.outcome.initiating_event.as_deref()
    }

    /// How often that event occurs, if the model says.
    pub fn initiating_frequency(self) -> Option<f64> {
        self.outcome.frequency
    }

    /// The top as a sum of products: its prime implicants, which without negation are its minimal
    /// cut sets.
    ///
    /// # Errors
    /// [`Error::TooManyProducts`]; [`Error::InvalidArgument`] for a sequence that collects
    /// expressions, which no formula holds; or the limit that ended the work.
    pub fn to_formula(self, most_products: usize, budget: &Budget) -> Result<Formula, Error> {
        let root = match self.outcome.plain_root() {
            Some(root) => root,
            None if self.outcome.terms.is_empty() => Ref::FALSE,
            _ => {
                return Err(Error::InvalidArgument(
                    "a sequence that collects expressions is not a formula",
                ));
            }
        };
        let dnf = self.dnf_of(root, most_products, &mut Meter::start(budget))?;
        Formula::from_parts(dnf, self.tree.names.clone(), self.tree.probabilities.clone())
    }

    /// The probability by an engine for sums of products, which is given the prime implicants.
    ///
    /// # Errors
    /// [`Error::TooManyProducts`], and the engine's.
    #[doc(hidden)]
    pub fn solve_by_products(
        self,
        engine: &dyn ProbabilityEngine,
        most_products: usize,
        budget: &Budget,
    ) -> Result<Solution, Error> {
        let (meter, mut solutions) = (&mut Meter::start(budget), Vec::new());
        self.tree.require_probabilities(std::slice::from_ref(self.outcome))?;
        for root in self.outcome.roots() {
            let solved = self.dnf_of(root, most_products, meter).and_then(|dnf| {
                engine.solve(&dnf, &self.tree.probabilities, &meter.remaining(dnf.memory_size()))
            });
            solutions.push(match solved {
                Err(Error::Stopped(stop)) => {
                    Solution::stopped(engine.name(), stop, Bounds::TRIVIAL, 0)
                }
                other => other?,
            });
        }
        if self.outcome.plain_root().is_some() {
            return Ok(solutions.swap_remove(0));
        }
        let size = solutions.iter().map(Solution::size).sum();
        Ok(match solutions.iter().map(Solution::exact).collect::<Result<Vec<_>, _>>() {
            Ok(exact) => Solution::finished(
                engine.name(),
                self.tree.total(self.outcome, exact.into_iter().map(Sides::from))?.rounded(),
                size,
            ),
            Err(stop) => {
                let bounds: Vec<Bounds> = solutions.iter().map(Solution::bounds).collect();
                Solution::stopped(
                    engine.name(),
                    stop,
                    self.tree.bounds(self.outcome, &bounds)?,
                    size,
                )
            }
        })
    }

    fn dnf_of(self, root: Ref, most_products: usize, meter: &mut Meter) -> Result<Dnf, Error> {
        let net = self.tree.graph.extract(&[root], |_| None, meter)?;
        let primes = TreeEngine::new().sets(net, true, meter)?;
        primes.to_dnf(most_products, &meter.remaining(0))
    }

    /// That the formula of some path holds, whatever its factor.
    pub(crate) fn net(self, meter: &mut Meter) -> Result<Net, Stop> {
        let mut net =
            self.tree.graph.extract(&self.outcome.roots().collect::<Vec<_>>(), |_| None, meter)?;
        if net.roots.len() != 1 {
            net.roots = vec![!net.graph.push(Op::And, net.roots.iter().map(|&root| !root))];
        }
        Ok(net)
    }
}
