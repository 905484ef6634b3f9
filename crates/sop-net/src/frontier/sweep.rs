//! The probability by one pass over the steps, which keeps two levels of states.
//!
//! What reaches "works" and what reaches "fails" are both sums of products, so neither side cancels.
//! Where there are too many states, the least probable are dropped, and the two sums are bounds.

use sop_core::{
    Meter, Stop,
    support::{Mass, Sides},
};

use super::{
    Plan,
    masses::{Masses, Weight},
    state::{State, with_state},
};

/// Up to here, the rounding of a few operations in `f64` for each step stays below 1e-12.
const MOST_STEPS_IN_F64: usize = 1000;
/// Above this, what underflowed in `f64` on the way is too little to matter.
const LEAST_IN_F64: f64 = 1e-250;
/// With this many times the allowed states, a pass gives up being exact. So a pass that does is far
/// cheaper than the exact one.
const SLACK: usize = 8;

/// How a pass has shared out the whole probability.
#[derive(Clone, Copy)]
pub(crate) struct Split {
    pub(crate) works: Mass,
    pub(crate) fails: Mass,
    /// Whether those two are all of it.
    pub(crate) is_whole: bool,
    pub(crate) states: u64,
}

impl Split {
    pub(crate) const UNKNOWN: Self =
        Self { works: Mass::ZERO, fails: Mass::ZERO, is_whole: false, states: 0 };
}

/// One pass with about `most_states` on a level. `split` holds what is known even after a stop.
pub(crate) fn sweep(
    plan: &Plan<Sides>,
    most_states: usize,
    split: &mut Split,
    meter: &mut Meter,
) -> Result<(), Stop> {
    meter.enter("sweeping the frontier");
    // A narrow frontier is quick in any arithmetic.
    if plan.steps.len() <= MOST_STEPS_IN_F64 && plan.width > 4 {
        with_state!(plan.width, S => pass::<S, f64>(plan, most_states, split, meter))?;
        if !split.is_whole || split.works.rounded().min(split.fails.rounded()) > LEAST_IN_F64 {
            return Ok(());
        }
    }
    with_state!(plan.width, S => pass::<S, Mass>(plan, most_states, split, meter))
}

fn pass<S: State, W: Weight>(
    plan: &Plan<Sides>,
    most_states: usize,
    split: &mut Split,
    meter: &mut Meter,
) -> Result<(), Stop> {
    *split = Split::UNKNOWN;
    let (mut masses, mut has_dropped) = (Masses::<S, W>::new(meter)?, false);
    for (done, step) in plan.steps.iter().enumerate() {
        meter.set_fraction(done as f64 / plan.steps.len() as f64);
        let shares = [W::from_mass((!step.event).value()), W::from_mass(step.event.value())];
        let Split { fails, works, .. } = split;
        let end = |ends: [W; 2]| {
            if !(ends[0].is_zero() && ends[1].is_zero()) {
                (*fails, *works) = (*fails + ends[0].to_mass(), *works + ends[1].to_mass());
            }
        };
        let count = masses.advance(|state| step.next(state), shares, end, meter)?;
        split.states += count as u64;
        if has_dropped || count > most_states.saturating_mul(SLACK) {
            has_dropped |= masses.keep_likeliest(most_states, meter)?;
        }
    }
    split.is_whole = !has_dropped;
    Ok(())
}
