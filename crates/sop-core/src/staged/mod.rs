//! A function that is too large for a circuit, as circuits and *stages*. This is not a stable interface.
//!
//! A circuit keeps every step of a computation. A stage keeps only what was hard to find, such as an order or a
//! plan, and computes again: forward for probabilities, and in reverse for importance. To the circuits around it, a
//! stage's result is one more variable.
//!
//! | item | its job |
//! |---|---|
//! | [`Compiled`], [`Stage`] | are what a method leaves behind |
//! | [`Assembly`] | puts those together |
//! | [`Staged`] | is the result, and answers for the whole |
//! | [`Conditionals`], [`importance_by_sides`] | are the common end of the reverse passes |

mod assembly;
mod conditionals;
mod function;
#[cfg(any(test, feature = "testing"))]
mod testing;
#[cfg(test)]
mod tests;

use std::{fmt::Debug, sync::Arc};

pub use assembly::Assembly;
pub use conditionals::{Condition, Conditionals, importance_by_sides};
pub use function::Staged;

use crate::{
    CircuitBuilder, Error, Importance, Meter, Probability, Stop, Wire,
    support::{precise::PreciseProbability, threads::map_in_order},
};

/// What a method has found out about a function of inputs 0, 1, 2, ..., whatever their probabilities.
pub trait Compiled: Debug + Send + Sync {
    /// The function in a circuit, given the wire of each input.
    fn wire(
        &self,
        inputs: &[Wire],
        builder: &mut CircuitBuilder,
        meter: &mut Meter,
    ) -> Result<Wire, Stop>;

    /// The function as a stage, where that is cheaper than its circuit.
    fn stage(self: Arc<Self>) -> Option<Arc<dyn Stage>> {
        None
    }
}

/// A function of independent inputs that is computed anew for each question. Any input may be certain.
pub trait Stage: Debug + Send + Sync {
    /// The probability under each of some lists of inputs.
    fn probabilities(
        &self,
        inputs: &[Vec<Probability>],
        meter: &mut Meter,
    ) -> Result<Vec<Probability>, Error>;

    /// The importance of each input, as accurate as a circuit's. `None` if only a circuit can give that, as
    /// where the probability underflows.
    fn importance(
        &self,
        inputs: &[Probability],
        meter: &mut Meter,
    ) -> Result<Option<Vec<Importance>>, Error>;
}

/// A stage's inputs in double length.
pub fn precise(inputs: &[Probability]) -> Vec<PreciseProbability> {
    inputs.iter().map(|&input| input.into()).collect()
}

/// [`Stage::probabilities`] for a method that takes one list of inputs at a time. The lists are shared among the threads.
pub fn solve_each(
    inputs: &[Vec<Probability>],
    meter: &mut Meter,
    solve: impl Fn(&[Probability], &mut Meter) -> Result<Probability, Stop> + Sync,
) -> Result<Vec<Probability>, Error> {
    let solve = |(): &mut (), list: usize, meter: &mut Meter| solve(&inputs[list], meter);
    let (found, stop) = map_in_order(inputs.len(), meter, |_| (), solve);
    stop.map_or(Ok(found), |stop| Err(stop.into()))
}
