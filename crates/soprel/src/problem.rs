//! The kinds of model, where it makes no difference which one it is.

use std::borrow::Cow;

use sop_core::{
    Bounds, Budget, CompiledTop, Error, Formula, Meter, Names, Probabilities, Probability,
    ProbabilityEngine, Solution,
};
use sop_net::Network;
use sop_tree::Top;

use crate::compiled;

/// Anything that has one probability. A `&Formula`, a [`Top`], a `&Network` and a [`CompiledTop`] each convert to it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Problem<'a> {
    /// That a sum of products is true.
    Formula(&'a Formula),
    /// That a top event or a sequence occurs.
    Top(Top<'a>),
    /// That a network connects its terminals.
    Network(&'a Network),
    /// Any of those, once it is compiled.
    Compiled(CompiledTop<'a>),
}

/// What tells one result of a model from the others.
#[derive(Clone, Copy, Debug)]
pub struct ResultName<'a> {
    /// `top` for a formula or a network.
    pub name: &'a str,
    /// The event that it is conditional on.
    pub initiating_event: Option<&'a str>,
    /// The alignment whose phases it is the mean over.
    pub alignment: Option<&'a str>,
    /// Its frequency if it were certain.
    pub rate: Option<f64>,
}

impl<'a> Problem<'a> {
    /// By default, a model is listed as at most so many products where a method needs them.
    #[doc(hidden)]
    pub const MOST_PRODUCTS: usize = 10_000_000;

    #[doc(hidden)]
    pub fn name(self) -> ResultName<'a> {
        macro_rules! of {
            ($top:expr) => {
                ResultName {
                    name: $top.name(),
                    initiating_event: $top.initiating_event(),
                    alignment: $top.alignment(),
                    rate: $top.frequency(Probability::ONE),
                }
            };
        }
        match self {
            Self::Top(top) => of!(top),
            Self::Compiled(top) => of!(top),
            Self::Formula(_) | Self::Network(_) => {
                ResultName { name: "top", initiating_event: None, alignment: None, rate: None }
            }
        }
    }

    /// The variables' names.
    pub fn names(self) -> &'a Names {
        match self {
            Self::Formula(formula) => formula.names(),
            Self::Top(top) => top.tree().names(),
            Self::Network(network) => network.names(),
            Self::Compiled(top) => top.model().names(),
        }
    }

    /// The variables' probabilities.
    pub fn probabilities(self) -> &'a Probabilities {
        match self {
            Self::Formula(formula) => formula.probabilities(),
            Self::Top(top) => top.tree().probabilities(),
            Self::Network(network) => network.probabilities(),
            Self::Compiled(top) => top.model().probabilities(),
        }
    }

    /// As a sum of products: a top's prime implicants, or a network's minimal paths.
    ///
    /// # Errors
    /// Those of [`Top::to_formula`] and [`Network::to_formula`].
    pub fn to_formula(
        self,
        most_products: usize,
        budget: &Budget,
    ) -> Result<Cow<'a, Formula>, Error> {
        match self {
            Self::Formula(formula) => Ok(Cow::Borrowed(formula)),
            Self::Top(top) => top.to_formula(most_products, budget).map(Cow::Owned),
            Self::Network(network) => network.to_formula(most_products, budget).map(Cow::Owned),
            Self::Compiled(top) => compiled::to_formula(top, most_products, budget).map(Cow::Owned),
        }
    }

    /// The probability by an engine for sums of products, which is given those products.
    ///
    /// # Errors
    /// [`Error::TooManyProducts`], and the engine's.
    pub fn solve_by_products(
        self,
        engine: &dyn ProbabilityEngine,
        most_products: usize,
        budget: &Budget,
    ) -> Result<Solution, Error> {
        match self {
            Self::Formula(formula) => formula.solve(engine, budget),
            Self::Top(top) => top.solve_by_products(engine, most_products, budget),
            Self::Network(network) => network.solve_by_products(engine, most_products, budget),
            Self::Compiled(top) => {
                let meter = Meter::start(budget);
                match compiled::to_formula(top, most_products, &meter.remaining(0)) {
                    Err(Error::Stopped(stop)) => {
                        Ok(Solution::stopped(engine.name(), stop, Bounds::TRIVIAL, 0))
                    }
                    formula => {
                        let formula = formula?;
                        formula.solve(engine, &meter.remaining(formula.memory_size()))
                    }
                }
            }
        }
    }

    /// Whether its variables are parts that work and it is the system's success, as in a network. A formula does not say.
    #[doc(hidden)]
    pub fn is_of_success(self) -> Option<bool> {
        match self {
            Self::Formula(_) => None,
            Self::Top(_) => Some(false),
            Self::Network(_) => Some(true),
            Self::Compiled(top) => {
                top.model().traits().are_failures.map(|are_failures| !are_failures)
            }
        }
    }
}

impl<'a> From<&'a Formula> for Problem<'a> {
    fn from(formula: &'a Formula) -> Self {
        Self::Formula(formula)
    }
}

impl<'a> From<Top<'a>> for Problem<'a> {
    fn from(top: Top<'a>) -> Self {
        Self::Top(top)
    }
}

impl<'a> From<CompiledTop<'a>> for Problem<'a> {
    fn from(top: CompiledTop<'a>) -> Self {
        Self::Compiled(top)
    }
}

impl<'a> From<&'a Network> for Problem<'a> {
    fn from(network: &'a Network) -> Self {
        Self::Network(network)
    }
}
