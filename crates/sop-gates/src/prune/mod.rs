//! Pruning: solving only the part of a graph that matters to its probability.
//!
//! What makes a graph hard is its shared nodes, and most of their uses lie under so many rare events that they
//! change nothing. With those uses replaced by constants, the rest is nearly a tree, and its two exact
//! probabilities enclose the true one. Importance then shows which uses keep the two apart, and those are put
//! back. This ends when the two agree to the last digits, which is as exact as any other method.
//!
//! | module | its job |
//! |---|---|
//! | [`core`] | says what is kept, and widens that |
//! | [`task`] | is what the scheduler runs |
//! | [`stage`] | goes on widening, as far as other inputs or importance need |

mod core;
mod stage;
mod task;

pub(crate) use task::Pruning;
