//! Pivotal decomposition for long lists of short products, such as the cut sets above a cut-off.
//!
//! Such a list has lost the regular structure that makes a BDD small in any one order. But a true pivot
//! leaves short products that absorb much of the rest, the remainder falls apart, and the same parts come up
//! again and again. So this search picks each pivot anew, absorbs, splits, and caches every part, as
//! independent-disjoint analysis and model counters do. It keeps only numbers, unless a circuit is wanted.
//!
//! | module | its job |
//! |---|---|
//! | [`rows`] | holds a formula |
//! | [`fingerprint`] | is the arithmetic by which equal formulas are recognised |
//! | [`variables`] | has the probabilities and the keys of the fingerprints |
//! | [`survey`] | finds a formula's fingerprint, its pivot and its twins |
//! | [`components`], [`branch`] | make its independent parts, and its cofactors |
//! | [`negligible`] | leaves out unlikely products, where bounds will do |
//! | [`cache`], [`search`] | go through the tree |
//! | [`trace`] | records that as a circuit |
//! | [`task`] | is what the scheduler runs |

mod branch;
mod cache;
mod components;
mod fingerprint;
mod negligible;
mod rows;
mod search;
mod survey;
mod task;
#[cfg(test)]
mod tests;
mod trace;
mod variables;

use sop_core::{CircuitBuilder, Dnf, Meter, Probability, Stop, Wire};

pub use task::CachedSearch;

/// A formula in a circuit, given the wire of each variable. No product is empty or contradictory.
pub(crate) fn wire(
    dnf: &Dnf,
    inputs: &[Wire],
    builder: &mut CircuitBuilder,
    meter: &mut Meter,
) -> Result<Wire, Stop> {
    meter.enter("compiling the search");
    if dnf.literal_count() > u32::MAX as usize {
        return Err(Stop::Memory);
    }
    let weights = vec![Probability::HALF.into(); dnf.var_count()];
    let mut search =
        search::Search::new(dnf, &weights, false, trace::Wiring::new(inputs, builder), meter)?;
    search.begin(0.0);
    while search.advance(u64::MAX, meter)?.is_none() {}
    Ok(search.trace.result())
}
