//! The default method. It follows neither paper's data structure.
//!
//! A formula of more than 64 literals is split and renumbered ([`wide`]) until each piece fits a
//! machine word. A piece is cut into branches for the threads ([`words`]), each searched by filtering
//! lists of words ([`search`]) down to truth tables ([`table`]). [`tasks`] has what the scheduler runs.
//! For importance, [`reverse`] goes through the same tree with the numbers of [`given`].

mod given;
mod instructions;
mod packed;
mod reverse;
mod rules;
mod search;
mod split;
mod table;
#[allow(missing_debug_implementations)]
mod tasks;
#[cfg(test)]
mod tests;
mod wide;
mod words;
#[cfg(target_arch = "x86_64")]
mod x86;

pub(crate) use instructions::Instructions;
pub(crate) use reverse::Reverse;
pub(crate) use rules::Tuning;
pub(crate) use tasks::solve;
pub use tasks::{PivotalSearch, TruncatedSearches};
