//! What directions allow: dropping what no path uses, splitting at dominators, and gates where there is no cycle.

mod dominators;
mod gates;
mod prune;
mod reduce;

pub(crate) use gates::Gates;
pub(crate) use prune::blocks;
pub(crate) use reduce::in_series_and_parallel;
