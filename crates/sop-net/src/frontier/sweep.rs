//! The probability by one pass over the steps, which keeps two levels of states.
//!
//! What reaches "works" and what reaches "fails" are both sums of products, so neither side cancels.
//! Where there are too many states, the least probable are dropped, and the two sums are bounds.

use sop_core::{
    Meter, Stop,
    support::precise::{ExtendedFloat, LEAST_IN_F64, PreciseProbability},
};

use super::{
    masses::{Decided, Masses},
    plan::{Plan, Step},
    state::{State, with_state},
    weight::Weight,
};

/// Up to here, the rounding of a few operations in `f64` for each step stays below 1e-12.
const MOST_STEPS_IN_F64: usize = 1000;
/// A frontier of up to so many nodes is quick in any arithmetic.
const NARROW: usize = 4;
/// With this many times the allowed states, a pass gives up being exact. So a pass that does is far
/// cheaper than the exact one.
const SLACK: usize = 8;

/// How a pass has shared out the whole probability.
#[derive(Clone, Copy)]
pub(crate) struct Split {
    pub(crate) works: ExtendedFloat,
    pub(crate) fails: ExtendedFloat,
    /// Whether those two are all of it.
    pub(crate) is_whole: bool,
    pub(crate) states: u64,
}

impl Split {
    pub(crate) const UNKNOWN: Self =
        Self { works: ExtendedFloat::ZERO, fails: ExtendedFloat::ZERO, is_whole: false, states: 0 };
}

/// The states of a level with their probabilities, in any encoding and any arithmetic.
trait Level: Send {
    /// Takes one step, adds what is decided by it to `split`, and gives the number of states.
    fn take(
        &mut self,
        step: &Step<PreciseProbability>,
        split: &mut Split,
        meter: &mut Meter,
    ) -> Result<usize, Stop>;

    fn uses_threads(&self) -> bool;

    /// Says whether any state was dropped.
    fn prune(&mut self, most_states: usize, meter: &mut Meter) -> Result<bool, Stop>;
}

impl<S: State, W: Weight> Level for Masses<S, W> {
    fn take(
        &mut self,
        step: &Step<PreciseProbability>,
        split: &mut Split,
        meter: &mut Meter,
    ) -> Result<usize, Stop> {
        let shares = [W::from_mass((!step.event).value()), W::from_mass(step.event.value())];
        let Decided { ends: [fails, works], states } = self.advance(step, shares, meter)?;
        split.fails = split.fails + fails;
        split.works = split.works + works;
        Ok(states)
    }

    fn uses_threads(&self) -> bool {
        self.has_regions()
    }

    fn prune(&mut self, most_states: usize, meter: &mut Meter) -> Result<bool, Stop> {
        self.keep_likeliest(most_states, meter)
    }
}

/// One pass, with about `most_states` on a level. It can pause between steps, but not go on after a stop.
pub(crate) struct Sweep {
    plan: Plan<PreciseProbability>,
    most_states: usize,
    is_in_f64: bool,
    level: Box<dyn Level>,
    steps_done: usize,
    has_dropped: bool,
    /// What is known so far, even after a stop.
    pub(crate) split: Split,
}

fn first_level(width: usize, is_in_f64: bool, meter: &mut Meter) -> Result<Box<dyn Level>, Stop> {
    Ok(with_state!(width, S => match is_in_f64 {
        true => Box::new(Masses::<S, f64>::new(meter)?) as Box<dyn Level>,
        false => Box::new(Masses::<S, ExtendedFloat>::new(meter)?),
    }))
}

impl Sweep {
    pub(crate) fn new(
        plan: Plan<PreciseProbability>,
        most_states: usize,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let is_in_f64 = plan.steps.len() <= MOST_STEPS_IN_F64 && plan.width > NARROW;
        let level = first_level(plan.width, is_in_f64, meter)?;
        Ok(Self {
            plan,
            most_states,
            is_in_f64,
            level,
            steps_done: 0,
            has_dropped: false,
            split: Split::UNKNOWN,
        })
    }

    pub(crate) fn uses_threads(&self) -> bool {
        self.level.uses_threads()
    }

    /// Goes on for about so much work, and says whether all is done.
    pub(crate) fn advance(&mut self, work: u64, meter: &mut Meter) -> Result<bool, Stop> {
        meter.enter("sweeping the frontier");
        let pause_at = meter.work().saturating_add(work);
        while let Some(step) = self.plan.steps.get(self.steps_done) {
            if meter.work() >= pause_at {
                return Ok(false);
            }
            meter.set_fraction(self.steps_done as f64 / self.plan.steps.len() as f64);
            let count = self.level.take(step, &mut self.split, meter)?;
            self.split.states += count as u64;
            if self.has_dropped || count > self.most_states.saturating_mul(SLACK) {
                self.has_dropped |= self.level.prune(self.most_states, meter)?;
            }
            self.steps_done += 1;
        }
        let may_have_underflowed =
            self.split.works.rounded().min(self.split.fails.rounded()) <= LEAST_IN_F64;
        if self.is_in_f64 && !self.has_dropped && may_have_underflowed {
            self.level = first_level(self.plan.width, false, meter)?;
            (self.is_in_f64, self.steps_done, self.split) = (false, 0, Split::UNKNOWN);
            return Ok(false);
        }
        self.split.is_whole = !self.has_dropped;
        Ok(true)
    }
}
