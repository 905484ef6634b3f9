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
    state::{Next, State, with_state},
};

const BATCH: usize = 32;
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
    let (mut states, mut lease) =
        (vec![(S::empty(), W::from_mass(Mass::ONE))], meter.empty_lease());
    let (mut table, mut batch, mut has_dropped) =
        (Masses::new(meter), Vec::with_capacity(2 * BATCH), false);
    for (done, step) in plan.steps.iter().enumerate() {
        meter.set_fraction(done as f64 / plan.steps.len() as f64);
        split.states += states.len() as u64;
        table.prepare(states.len(), meter)?;
        let (shares, certainty) = (
            [!step.event, step.event].map(|side| W::from_mass(side.value())),
            step.event.as_constant(),
        );
        for some in states.chunks(BATCH) {
            meter.tick(4 * some.len() * size_of::<S>().div_ceil(16))?;
            let mut ends = [W::ZERO; 2];
            batch.clear();
            for &(state, mass) in some {
                let mut send = |next: Next<S>, mass: W| match next {
                    Next::State(state) => batch.push((table.home(state), state, mass)),
                    Next::Fails => ends[0] = ends[0] + mass,
                    Next::Works => ends[1] = ends[1] + mass,
                };
                match (step.next(state), certainty) {
                    (next, Some(occurs)) => send(next[usize::from(occurs)], mass),
                    ([without, with], None) if without == with => send(with, mass),
                    ([without, with], None) => {
                        send(without, mass * shares[0]);
                        send(with, mass * shares[1]);
                    }
                }
            }
            table.add_all(&batch);
            (split.fails, split.works) =
                (split.fails + ends[0].to_mass(), split.works + ends[1].to_mass());
        }
        table.drain_into(&mut states, &mut lease, meter)?;
        if states.len() > most_states.saturating_mul(if has_dropped { 1 } else { SLACK }) {
            keep_likeliest(&mut states, most_states, meter)?;
            has_dropped = true;
        }
    }
    split.is_whole = !has_dropped;
    Ok(())
}

/// Keeps about `count`, by a threshold from a sample. The table's order is as good as random.
fn keep_likeliest<S: State, W: Weight>(
    states: &mut Vec<(S, W)>,
    count: usize,
    meter: &mut Meter,
) -> Result<(), Stop> {
    let mut sample: Vec<f64> = states.iter().take(4096).map(|(_, mass)| mass.size()).collect();
    let rank = (sample.len() as f64 * count as f64 / states.len() as f64) as usize;
    let least = *sample.select_nth_unstable_by(rank, |a, b| b.total_cmp(a)).1;
    let mut kept = 0;
    for next in 0..states.len() {
        meter.tick(1)?;
        let size = states[next].1.size();
        if size > least || size == least && kept < count {
            states.swap(kept, next);
            kept += 1;
        }
    }
    states.truncate(kept);
    Ok(())
}
