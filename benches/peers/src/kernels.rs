//! One run of a script in each kernel. Both must reach a diagram of the expected size.

use std::time::{Duration, Instant};

use oxidd::{BooleanFunction, Function, Manager as _, ManagerRef, bcdd::BCDDFunction};
use soprel::{Var, bdd::Manager};

use crate::{Outcome, script::Script};

fn checked(time: Duration, size: usize, expected: usize) -> Outcome<Duration> {
    if size == expected { Ok(time) } else { Err(format!("{size} nodes, not {expected}").into()) }
}

/// The tables start small, and their growth is on the clock.
pub fn soprel(script: &Script, size: usize) -> Outcome<Duration> {
    let mut manager = Manager::new();
    let variables = (0..script.level_count).map(|level| manager.literal(Var::new(level)?));
    let variables = variables.collect::<Result<Vec<_>, _>>()?;
    let mut operands = Vec::with_capacity(script.steps.len() + 2);
    operands.extend([manager.constant(false), manager.constant(true)]);

    let started = Instant::now();
    for step in &script.steps {
        let with = manager.and(&variables[step.level], &operands[step.with])?;
        operands.push(manager.or(&with, &operands[step.without])?);
    }
    checked(started.elapsed(), manager.size(&operands[operands.len() - 1])?, size)
}

/// The manager is made off the clock, with room enough never to collect, and is locked only once.
pub fn oxidd(script: &Script, size: usize, cache_size: usize) -> Outcome<Duration> {
    let manager = oxidd::bcdd::new_manager((64 * size).max(1 << 20), cache_size, 1);
    let levels =
        manager.with_manager_exclusive(|manager| manager.add_vars(script.level_count as u32));
    manager.with_manager_shared(|manager| {
        let variables = levels.map(|level| BCDDFunction::var(manager, level));
        let variables = variables.collect::<Result<Vec<_>, _>>()?;
        let mut operands = Vec::with_capacity(script.steps.len() + 2);
        operands.extend([BCDDFunction::f(manager), BCDDFunction::t(manager)]);

        let started = Instant::now();
        for step in &script.steps {
            let variable = variables[step.level].as_edge(manager);
            let with =
                BCDDFunction::and_edge(manager, variable, operands[step.with].as_edge(manager))?;
            let sum = BCDDFunction::or_edge(
                manager,
                with.borrowed(),
                operands[step.without].as_edge(manager),
            );
            manager.drop_edge(with);
            operands.push(BCDDFunction::from_edge(manager, sum?));
        }
        checked(started.elapsed(), operands[operands.len() - 1].node_count(), size)
    })
}
