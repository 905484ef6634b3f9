//! Random trials, hundreds at a time, and what their outcomes prove. This is not a stable interface.
//!
//! A model offers an [`Experiment`]. A [`Tally`] repeats that and gives confidence intervals.

mod coins;
mod interval;
mod lanes;
mod tally;

pub use coins::{Bias, Coins};
pub use lanes::Lanes;
pub use tally::{Batch, Experiment, Tally};
