//! The choices that a caller has.

use sop_core::{
    Dnf, Meter, Stop, schedule::Task, staged::Assembly, support::precise::PreciseProbability,
};

use crate::{
    eliminate::Tuning,
    finding::{Finding, Signal, Solved},
    order::Order,
    rewrite::{Rewriting, Rewritings},
};

/// How a module of a tree is solved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// All take turns, and the first to finish wins.
    #[default]
    Auto,
    /// By a BDD, which suits trees whose gates share much.
    Bdd,
    /// By variable elimination with conditioning, which suits large trees that share sparsely. Cut sets
    /// still take a BDD.
    Elimination,
}

/// What the methods are run for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    /// A probability, or else bounds on it.
    Probability,
    /// A function that holds for any probabilities, and may have stages.
    Stages,
    /// The same as a plain circuit.
    Circuit,
}

impl Goal {
    /// That of an assembly.
    pub fn of(assembly: &Assembly) -> Self {
        if assembly.takes_stages() { Self::Stages } else { Self::Circuit }
    }

    /// Whether the winner must keep what it has found, and bounds are of no use.
    pub fn compiles(self) -> bool {
        self != Self::Probability
    }
}

/// The methods for sums of products that this crate does not know. Each takes a weight for every variable,
/// none of which is certain or impossible.
#[derive(Clone, Copy, Debug)]
pub struct ProductMethods {
    /// Solves a graph that is no more than a list of products.
    pub solve: fn(&Dnf, Vec<PreciseProbability>, &mut Meter) -> Result<Finding, Stop>,
    /// Adds such a graph to an assembly.
    pub assemble: fn(&Dnf, Vec<Signal>, &mut Assembly, &mut Meter) -> Result<Signal, Stop>,
    /// A task for the products of a module with few inputs.
    pub search: fn(Dnf, Vec<PreciseProbability>, Goal) -> Box<dyn Task<Solved>>,
}

/// There is one set of them, and the addresses of functions cannot be relied on.
impl PartialEq for ProductMethods {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// How graphs are solved.
#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    /// The methods that take part.
    pub method: Method,
    /// The order of the BDDs.
    pub order: Order,
    /// Whether each finished BDD is sifted.
    pub sifts: bool,
    /// They take part under [`Method::Auto`], with [`Order::Auto`] and all rewritings.
    pub for_products: Option<ProductMethods>,
    pub(crate) rewritings: Rewritings,
    pub(crate) tuning: Tuning,
    /// Whether bounding and pruning take part. They do not within a pruned function.
    pub(crate) bounds: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            method: Method::Auto,
            order: Order::Auto,
            sifts: false,
            for_products: None,
            rewritings: Rewritings::ALL,
            tuning: Tuning::USUAL,
            bounds: true,
        }
    }
}

impl Settings {
    /// Switches one rewriting on or off.
    pub fn set_rewriting(&mut self, rewriting: Rewriting, is_on: bool) {
        self.rewritings = self.rewritings.with(rewriting, is_on);
    }

    /// Switches all rewritings off.
    pub fn clear_rewritings(&mut self) {
        self.rewritings = Rewritings::NONE;
    }

    pub(crate) fn prunes(&self) -> bool {
        self.bounds && self.has_free_hand()
    }

    /// Whether the caller has left every choice open.
    fn has_free_hand(&self) -> bool {
        self.method == Method::Auto
            && self.order == Order::Auto
            && self.rewritings == Rewritings::ALL
            && !self.sifts
    }

    pub(crate) fn product_methods(&self) -> Option<ProductMethods> {
        self.for_products.filter(|_| self.has_free_hand())
    }
}
