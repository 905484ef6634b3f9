//! The engines by name, for any kind of model.

use std::{fmt, str::FromStr};

use sop_bdd::BddEngine;
use sop_core::{Budget, Error, ProbabilityEngine, Solution};
use sop_esop::EsopEngine;
use sop_gates::{EliminationEngine, Method};
use sop_ida::IdaEngine;
use sop_net::{NetworkEngine, NetworkMethod};
use sop_sdp::SdpEngine;
use sop_tree::TreeEngine;

use crate::{Auto, Problem, auto::PRODUCT_METHODS};

/// An engine with its defaults, for any kind of model. It parses from the name that the command has for it.
///
/// ```
/// use soprel::{Budget, Engine, Formula};
///
/// let mut formula = Formula::new();
/// let (a, b) = (formula.add_variable("a", 0.5)?, formula.add_variable("b", 0.25)?);
/// formula.add_product([a, b])?;
///
/// let engine: Engine = "elimination".parse()?;
/// assert_eq!(engine.solve(&formula, &Budget::new())?.exact()?.value(), 0.125);
/// # Ok::<(), soprel::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// All methods that suit the model take turns, and the first to finish wins.
    #[default]
    Auto,
    /// Binary decision diagrams.
    Bdd,
    /// Pivotal decomposition.
    Esop,
    /// Independent-disjoint analysis.
    Ida,
    /// Abraham's sum of disjoint products.
    Abraham,
    /// That of Heidtmann's KDH.
    Kdh,
    /// That of DA.
    Da,
    /// That of SODA.
    Soda,
    /// The frontier method, for undirected networks only.
    Frontier,
    /// Variable elimination.
    Elimination,
    /// Tables over a branch decomposition, for networks only.
    Decomposition,
}

impl Engine {
    /// Every engine.
    pub const ALL: &[Self] = &[
        Self::Auto,
        Self::Bdd,
        Self::Esop,
        Self::Ida,
        Self::Abraham,
        Self::Kdh,
        Self::Da,
        Self::Soda,
        Self::Frontier,
        Self::Elimination,
        Self::Decomposition,
    ];

    /// The name that it parses from.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Bdd => "bdd",
            Self::Esop => "esop",
            Self::Ida => "ida",
            Self::Abraham => "abraham",
            Self::Kdh => "kdh",
            Self::Da => "da",
            Self::Soda => "soda",
            Self::Frontier => "frontier",
            Self::Elimination => "elimination",
            Self::Decomposition => "decomposition",
        }
    }

    /// The engine for sums of products, if it has one.
    pub fn for_products(self) -> Option<Box<dyn ProbabilityEngine>> {
        Some(match self {
            Self::Auto => Box::new(Auto::new()),
            Self::Bdd => Box::new(BddEngine::new()),
            Self::Esop => Box::new(EsopEngine::new()),
            Self::Ida => Box::new(IdaEngine::new()),
            Self::Abraham => Box::new(SdpEngine::abraham()),
            Self::Kdh => Box::new(SdpEngine::kdh()),
            Self::Da => Box::new(SdpEngine::da()),
            Self::Soda => Box::new(SdpEngine::soda()),
            Self::Elimination => Box::new(EliminationEngine::new()),
            Self::Frontier | Self::Decomposition => return None,
        })
    }

    /// The engine for trees, if it works on their gates. That of [`Engine::Auto`] also has the methods for
    /// sums of products, which [`TreeEngine::new`] lacks.
    pub fn for_trees(self) -> Option<TreeEngine> {
        match self {
            Self::Auto => Some(TreeEngine::new().with_product_methods(PRODUCT_METHODS)),
            Self::Bdd => Some(TreeEngine::new().with_method(Method::Bdd)),
            Self::Elimination => Some(TreeEngine::new().with_method(Method::Elimination)),
            _ => None,
        }
    }

    /// The engine for networks, if it works on their links.
    pub fn for_networks(self) -> Option<NetworkEngine> {
        Some(NetworkEngine::new().with_method(match self {
            Self::Auto => NetworkMethod::Auto,
            Self::Frontier => NetworkMethod::Frontier,
            Self::Decomposition => NetworkMethod::Decomposition,
            _ => return None,
        }))
    }

    /// The exact probability or, if the budget ends the work, [bounds](Solution::bounds) on it. An engine that
    /// cannot take a top or a network as it is gets its prime implicants or its minimal paths.
    ///
    /// # Errors
    /// Those of [`solve`](crate::solve); [`Error::TooManyProducts`] beyond ten million, where
    /// [`Problem::solve_by_products`] takes another limit; and [`Error::InvalidArgument`] for
    /// [`Engine::Frontier`] on anything but an undirected network, or [`Engine::Decomposition`] on anything but
    /// a network.
    pub fn solve<'a>(
        self,
        problem: impl Into<Problem<'a>>,
        budget: &Budget,
    ) -> Result<Solution, Error> {
        let problem = problem.into();
        match (problem, self.for_trees(), self.for_networks()) {
            (Problem::Top(top), Some(engine), _) => {
                Ok(engine.solve_top(top, budget)?.solution().clone())
            }
            (Problem::Network(network), _, Some(engine)) => engine.solve(network, budget),
            (Problem::Compiled(top), ..) if self == Self::Auto => {
                crate::compiled::solve(top, budget)
            }
            _ => {
                let unsuited = Error::InvalidArgument("this engine is for networks");
                problem.solve_by_products(
                    &*self.for_products().ok_or(unsuited)?,
                    Problem::MOST_PRODUCTS,
                    budget,
                )
            }
        }
    }
}

impl fmt::Display for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Engine {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let unknown = "the engines are auto, bdd, esop, ida, abraham, kdh, da, soda, frontier, elimination and decomposition";
        Self::ALL
            .iter()
            .copied()
            .find(|engine| engine.name() == name)
            .ok_or(Error::InvalidArgument(unknown))
    }
}
