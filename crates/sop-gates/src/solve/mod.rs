//! What can be asked of a graph. It is not a stable interface.
//!
//! A graph is rewritten and split into modules, and each module that is more than one gate goes to a
//! scheduler. `methods.rs` lists the tasks that it gets.

mod circuit;
mod expanded;
mod flows;
mod formula;
mod methods;
mod probability;
mod roots;
mod sets;

pub use circuit::assemble;
pub use flows::flowing;
pub use formula::{or_parts, solve_formula};
pub use methods::add_methods_for_products;
#[cfg(test)]
pub(crate) use methods::diagrams;
pub(crate) use probability::probabilities;
pub use roots::solve_roots;
pub use sets::{cheap_sets, minimal_sets};

pub use crate::{
    finding::{Effort, Finding, Kept, Signal, Solved},
    order::{arranged, graph_width},
    settings::{Goal, ProductMethods, Settings},
    trials::GateTrials,
};
