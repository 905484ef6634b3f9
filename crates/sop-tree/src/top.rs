//! One result of a tree, and how its probability follows from those of some functions.

use sop_core::{
    Bounds, Budget, Dnf, Error, Formula, Lit, Meter, Probability, ProbabilityEngine, Solution,
    Stop, Var,
    support::{
        bounds::widened,
        exclusion::{Exclusion, named, solve_exclusive},
        names::nearest,
        precise::PreciseProbability,
    },
};
use sop_gates::solve::{Settings, minimal_sets};

use crate::{
    FaultTree,
    graph::{Functions, Op, Ref},
    outcome::{Mixture, Outcome},
};

const IS_A_QUOTIENT: Error = Error::InvalidArgument(
    "this result is conditional on a gate, a consequence or a member of a common-cause group, so it is the quotient of two formulas and not one",
);

/// A top event, or a sequence of an event tree.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Top<'a> {
    pub(crate) tree: &'a FaultTree,
    pub(crate) outcome: &'a Outcome,
    /// The outcome's own, or one of those that its quotient is made of.
    pub(crate) mixture: &'a Mixture,
    /// What a conditional top is weighed against; see [`Quotient`].
    other: Option<&'a Mixture>,
}

/// A conditional top as two that are not.
#[derive(Clone, Copy, Debug)]
pub struct Quotient<'a> {
    /// That the top occurs and its condition holds.
    pub joint: Top<'a>,
    /// That the condition holds, and if this `excludes_joint`, that the top does not occur.
    pub other: Top<'a>,
    /// See `other`.
    pub excludes_joint: bool,
}

impl Quotient<'_> {
    /// The error for a condition of probability 0.
    pub const IMPOSSIBLE: Error = Error::InvalidArgument(
        "a result is conditional on evidence or an initiating event that cannot occur; leave that result out, or any time at which it cannot, such as 0",
    );

    /// The conditional probability, from those of the two tops.
    pub fn of(self, joint: Probability, other: Probability) -> Result<Probability, Error> {
        Ok(self.of_sides(joint.into(), other.into()).ok_or(Self::IMPOSSIBLE)?.rounded())
    }

    fn of_sides(
        self,
        joint: PreciseProbability,
        other: PreciseProbability,
    ) -> Option<PreciseProbability> {
        if self.excludes_joint {
            return PreciseProbability::in_proportion(joint.value(), other.value());
        }
        (other.as_constant() != Some(false)).then(|| {
            let share = joint.value().share_of(other.value());
            PreciseProbability::from_masses(share, share.remainder())
        })
    }
}

impl FaultTree {
    /// The tops, in the order of their definitions.
    pub fn tops(&self) -> impl ExactSizeIterator<Item = Top<'_>> + Clone {
        self.outcomes.iter().map(|outcome| Top::new(self, outcome))
    }

    /// The first top of this name. `trip:damage` is the sequence `damage` after the initiating event `trip`.
    ///
    /// # Errors
    /// [`Error::UnknownTop`] if there is none.
    pub fn top(&self, name: &str) -> Result<Top<'_>, Error> {
        self.tops()
            .find(|top| top.outcome.is_called(name))
            .ok_or_else(|| Error::unknown_top(name, nearest(name, self.tops().map(Top::name))))
    }
}

impl<'a> Top<'a> {
    pub(crate) fn new(tree: &'a FaultTree, outcome: &'a Outcome) -> Self {
        let other = outcome.given.as_ref().map(|own| own.rest.as_ref().unwrap_or(&own.condition));
        Self { tree, outcome, mixture: &outcome.joint, other }
    }

    /// Some other function of the same tree, with no condition.
    pub(crate) fn over(self, mixture: &'a Mixture) -> Self {
        Self { mixture, other: None, ..self }
    }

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

    /// How often that event occurs, if the model says. Where a gate or a consequence brings it about, that
    /// does not follow changes made through [`FaultTree::probabilities_mut`].
    pub fn initiating_frequency(self) -> Option<f64> {
        self.outcome.frequency.as_ref()?.value
    }

    /// Whether the frequency of that event depends on the variables.
    #[doc(hidden)]
    pub fn has_caused_initiator(self) -> bool {
        self.outcome.frequency.as_ref().is_some_and(|own| own.is_caused)
    }

    /// How often the top occurs, where it has this probability. That is the product with the
    /// [initiating frequency](Top::initiating_frequency), or the probability itself for a gate that needs one
    /// [initiator](crate::Model::mark_as_initiator) of a frequency up to 1.
    ///
    /// A gate over an initiator above 1 is a top for each of its initiators, conditional on that one alone.
    pub fn frequency(self, probability: Probability) -> Option<f64> {
        let as_it_is = self.outcome.included_initiator.as_ref().map(|_| 1.0);
        Some(self.initiating_frequency().or(as_it_is)? * probability.value())
    }

    /// The alignment whose phases it is the mean over, if the model has any.
    pub fn alignment(self) -> Option<&'a str> {
        self.outcome.alignment.as_deref()
    }

    /// Its two halves, if it is conditional on more than the values of variables.
    #[doc(hidden)]
    pub fn quotient(self) -> Option<Quotient<'a>> {
        Some(Quotient {
            joint: self.over(self.mixture),
            other: self.over(self.other?),
            excludes_joint: self.outcome.given.as_ref()?.rest.is_some(),
        })
    }

    /// The top as a sum of products: its prime implicants, which without negation are its minimal
    /// cut sets. With phases, the products of each also hold the variables that select it.
    ///
    /// # Errors
    /// [`Error::TooManyProducts`]; [`Error::InexactSubstitution`]; [`Error::InvalidArgument`] for a sequence
    /// that collects expressions or a top that is conditional on a gate, which no formula holds; or the
    /// limit that ended the work.
    pub fn to_formula(self, most_products: usize, budget: &Budget) -> Result<Formula, Error> {
        let meter = &mut Meter::start(budget);
        self.require_one_function()?;
        let mut dnf = Dnf::new();
        let mut earlier: Vec<Lit> = Vec::new();
        for part in &self.mixture.parts {
            let root = part.function().ok_or(Error::InvalidArgument(
                "a sequence that collects expressions is not a formula",
            ))?;
            let own = self.dnf_of(root, most_products - dnf.len(), meter)?;
            if self.mixture.parts.len() == 1 {
                dnf = own;
                break;
            }
            for product in own.products() {
                meter.tick(product.len() + earlier.len())?;
                let selector = part.selector.map(|var| var.positive());
                dnf.push(product.iter().chain(&earlier).copied().chain(selector));
            }
            earlier.extend(part.selector.map(|var| var.negative()));
        }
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
        self.require_solvable()?;
        for root in self.roots() {
            let solved = self.dnf_of(root, most_products, meter).and_then(|dnf| {
                let budget = &meter.remaining(dnf.memory_size());
                solve_exclusive(engine, &dnf, &self.tree.probabilities, budget)
                    .map_err(|error| named(error, &self.tree.names))
            });
            solutions.push(match solved {
                Err(Error::Stopped(stop)) => {
                    Solution::stopped(engine.name(), stop, Bounds::TRIVIAL, 0)
                }
                other => other?,
            });
        }
        if self.is_plain() {
            return Ok(solutions.swap_remove(0));
        }
        let size = solutions.iter().map(Solution::size).sum();
        let exact: Result<Vec<PreciseProbability>, Stop> =
            solutions.iter().map(|own| own.exact().map(PreciseProbability::from)).collect();
        Ok(match exact {
            Ok(exact) => Solution::finished(engine.name(), self.total(&exact)?.rounded(), size),
            Err(stop) => {
                let bounds: Vec<Bounds> = solutions.iter().map(Solution::bounds).collect();
                Solution::stopped(engine.name(), stop, self.bounds(&bounds)?, size)
            }
        })
    }

    fn dnf_of(self, root: Ref, most_products: usize, meter: &mut Meter) -> Result<Dnf, Error> {
        let functions = self.tree.graph.extract(&[root], |_| None, meter)?;
        let primes = minimal_sets(functions, true, &Settings::default(), meter)?;
        primes
            .possible(self.tree.probabilities.exclusion(), meter)?
            .to_dnf(most_products, &meter.remaining(0))
    }

    /// Whether it is one function of the events, with no factor, phase or condition.
    #[doc(hidden)]
    pub fn is_plain(self) -> bool {
        self.other.is_none() && self.mixture.is_plain()
    }

    /// The variables that weigh its paths and phases, and are in no formula.
    #[doc(hidden)]
    pub fn weights(self) -> impl Iterator<Item = Var> {
        let parts = [self.mixture].into_iter().chain(self.other).flat_map(|mixture| &mixture.parts);
        parts
            .flat_map(|part| part.terms.iter().flat_map(|term| &term.factors).chain(&part.selector))
            .copied()
    }

    /// The functions whose probabilities give its own.
    pub(crate) fn roots(self) -> impl Iterator<Item = Ref> {
        self.mixture.roots().chain(self.other.into_iter().flat_map(Mixture::roots))
    }

    /// That the formula of some path or phase holds, whatever its weight.
    #[doc(hidden)]
    pub fn functions(self, meter: &mut Meter) -> Result<Functions, Stop> {
        let roots: Vec<Ref> = self.mixture.roots().collect();
        let mut functions = self.tree.graph.extract(&roots, |_| None, meter)?;
        if functions.roots.len() != 1 {
            functions.roots =
                vec![!functions.graph.push(Op::And, functions.roots.iter().map(|&root| !root))];
        }
        Ok(functions)
    }

    /// The functions whose probabilities add up to its own, each with its factors as inputs. It has no phases.
    #[doc(hidden)]
    pub fn terms(self, meter: &mut Meter) -> Result<Vec<Functions>, Stop> {
        let mut all = Vec::new();
        for term in self.mixture.parts.iter().flat_map(|part| &part.terms) {
            let Functions { mut graph, mut roots } =
                self.tree.graph.extract(&[term.root], |_| None, meter)?;
            roots.extend(
                term.factors.iter().map(|var| graph.push(Op::Input(var.index() as u32), [])),
            );
            let roots = vec![graph.push(Op::And, roots)];
            all.push(Functions { graph, roots });
        }
        Ok(all)
    }

    /// The exclusive groups that it has members of.
    #[doc(hidden)]
    pub fn exclusion(self, meter: &mut Meter) -> Result<Exclusion, Stop> {
        match self.tree.probabilities.exclusion() {
            none if none.is_empty() => Ok(none.clone()),
            all => Ok(all.touching(self.functions(meter)?.variables())),
        }
    }

    /// Refuses a top that no one formula or circuit stands for.
    pub(crate) fn require_one_function(self) -> Result<(), Error> {
        self.refuse_exchanges()?;
        self.other.map_or(Ok(()), |_| Err(IS_A_QUOTIENT))
    }

    /// A missing probability is an error at any budget, and even where it cannot matter.
    pub(crate) fn require_solvable(self) -> Result<(), Error> {
        self.refuse_exchanges()?;
        let roots: Vec<Ref> = self.roots().collect();
        let functions =
            self.tree.graph.extract(&roots, |_| None, &mut Meter::start(&Budget::new()))?;
        let has_one = |var| self.tree.probabilities.require_own(var).map(drop);
        functions.variables().try_for_each(has_one).map_err(|error| named(error, &self.tree.names))
    }

    /// The probability, given that of each of its [roots](Top::roots).
    pub(crate) fn total(
        self,
        functions: &[PreciseProbability],
    ) -> Result<PreciseProbability, Error> {
        let weights = &self.tree.probabilities;
        let (own, others) = functions.split_at(self.mixture.roots().count());
        let joint = self.mixture.total(own, weights)?;
        let Some(quotient) = self.quotient() else { return Ok(joint) };
        let other = quotient.other.mixture.total(others, weights)?;
        let conditional = quotient.of_sides(joint, other).ok_or(Quotient::IMPOSSIBLE)?;
        if conditional.is_above_one() { Err(Error::ABOVE_ONE) } else { Ok(conditional) }
    }

    /// The same from bounds.
    pub(crate) fn bounds(self, functions: &[Bounds]) -> Result<Bounds, Error> {
        if self.is_plain() {
            return Ok(functions[0]);
        }
        let (own, others) = functions.split_at(self.mixture.roots().count());
        let ends = |mixture: &Mixture, functions: &[Bounds]| {
            [Bounds::lower, Bounds::upper].map(|end| {
                let sides: Vec<PreciseProbability> =
                    functions.iter().map(|&own| end(own).into()).collect();
                mixture.mean(&sides, &self.tree.probabilities).0
            })
        };
        let [mut lower, mut upper] = ends(self.mixture, own);
        if let Some(quotient) = self.quotient() {
            let [least, most] = ends(quotient.other.mixture, others);
            lower = quotient.of_sides(lower, most).unwrap_or(PreciseProbability::constant(false));
            upper = quotient.of_sides(upper, least).unwrap_or(PreciseProbability::constant(true));
        }
        let capped = |end: PreciseProbability| {
            if end.is_above_one() { Probability::ONE } else { end.rounded() }
        };
        widened(capped(lower), capped(upper))
    }
}
