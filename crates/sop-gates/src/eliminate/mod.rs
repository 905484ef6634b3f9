//! Variable elimination: summing every signal out as soon as all its uses have been taken in.
//!
//! A BDD is exponential in the width of the best *line* through the gates, and this in the width of the
//! best *tree*. That wins on large graphs whose gates share sparsely, as support systems do. It is blind
//! to logic that cancels, so it also conditions on the signals that simplify the rest most.
//!
//! | module | its job |
//! |---|---|
//! | [`and_graph`], [`factors`] | turn the gates into small tables |
//! | [`plan`], [`greedy`], [`anneal`], [`planner`] | find an order in which to join those |
//! | [`entry`], [`join`], [`contract`] | do one join, and all of a plan's |
//! | [`weigh`], [`reverse`], [`wire`] | do that for a probability, for importance, and for a circuit |
//! | [`cases`] | splits the sum where conditioning makes it cheaper |
//! | [`tasks`], [`stage`] | are what the scheduler runs, and what is kept of that |

mod and_graph;
mod anneal;
mod cases;
mod contract;
mod entry;
mod factors;
mod greedy;
mod join;
mod plan;
mod planner;
mod reverse;
mod stage;
mod tasks;
mod weigh;
mod wire;

pub(crate) use cases::Tuning;
pub(crate) use tasks::Elimination;
