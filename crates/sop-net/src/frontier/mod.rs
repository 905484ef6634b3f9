//! The frontier method: take the links in turn, and know of those behind only how they join the nodes
//! that still have links ahead. All ways of failing that join those alike are then one state.

mod diagram;
mod masses;
mod plan;
mod region;
mod reverse;
mod stage;
mod state;
mod sweep;
#[cfg(test)]
mod tests;
mod weight;

pub(crate) use plan::Plan;
pub(crate) use stage::{Tuning, assemble};
pub(crate) use sweep::{Split, Sweep};

pub(crate) const NAME: &str = "frontier";
