//! The frontier method as a circuit: every state is a decision on its step's event.

use hashbrown::HashMap;
use sop_core::{CircuitBuilder, Meter, Stop, Wire};

use super::{
    plan::Plan,
    state::{State, with_state},
};

/// The function that says whether a block connects its terminals.
pub(super) fn wire(
    plan: &Plan<Wire>,
    builder: &mut CircuitBuilder,
    meter: &mut Meter,
) -> Result<Wire, Stop> {
    meter.enter("compiling the frontier");
    let mut lease = meter.empty_lease();
    let levels = with_state!(plan.width, S => levels::<S>(plan, meter))?;
    let held: usize = levels.iter().map(|level| size_of_val(&level[..])).sum();
    let mut wires = vec![Wire::FALSE, Wire::TRUE];
    for (step, level) in plan.steps.iter().zip(levels).rev() {
        let mut above = vec![Wire::FALSE, Wire::TRUE];
        for [without, with] in level {
            meter.tick(8)?;
            lease.resize(held + builder.memory_size())?;
            above.push(builder.decision(step.event, wires[with as usize], wires[without as usize]));
        }
        wires = above;
    }
    Ok(wires[2])
}

/// For each state of each level, where it leads: 0 fails, 1 works, and 2 is the next level's first.
fn levels<S: State>(plan: &Plan<Wire>, meter: &mut Meter) -> Result<Vec<Vec<[u32; 2]>>, Stop> {
    let (mut levels, mut states) = (Vec::new(), vec![S::empty()]);
    let (mut lease, mut held) = (meter.empty_lease(), 0);
    for step in &plan.steps {
        held += 8 * states.len();
        lease.resize(held + 8 * states.len() * (size_of::<S>() + 4))?;
        if states.len() >= 1 << 30 {
            return Err(Stop::Memory);
        }
        let (mut numbers, mut next_states, mut level) =
            (HashMap::with_capacity(states.len()), Vec::new(), Vec::new());
        for &state in &states {
            meter.tick(16)?;
            level.push(step.next(state).map(|next| match next {
                _ if next == S::FAILS => 0,
                _ if next == S::WORKS => 1,
                _ => *numbers.entry(next).or_insert_with(|| {
                    next_states.push(next);
                    next_states.len() as u32 + 1
                }),
            }));
        }
        levels.push(level);
        states = next_states;
    }
    Ok(levels)
}
