//! How the change of each variable can make a system fail.
//!
//! A variable of one sign does so in one direction only, and is then critical with the size of its Birnbaum measure. For
//! one of both signs, that measure is the difference of two probabilities which both count (Andrews and Beeson,
//! "Birnbaum's Measure of Component Importance for Noncoherent Systems"), so each gets a function of its own.

use sop_core::{Error, Meter, Var, staged::Staged, support::collections::var_at};
use sop_gates::graph::{Functions, Op, Signs};

use super::Undefined;
use crate::{
    Problem,
    staging::{Form, Inputs},
};

pub(super) enum Role {
    /// The system can fail only as the variable takes this value.
    FailsBy(bool),
    /// The probabilities that it fails if the variable becomes false, and true.
    Critical(Box<[Staged; 2]>),
}

/// For some inputs: whether the system can fail as each becomes false, and true.
pub(super) fn directions(
    gates: Option<&Functions>,
    inputs: &Inputs<'_>,
    varying: &[usize],
    is_of_success: bool,
    meter: &mut Meter,
) -> Result<Vec<[bool; 2]>, Error> {
    // The parts of a network, and the factors of a sequence, only ever help their function.
    let mut signs: Vec<Signs> = vec![[false; 2]; inputs.values.len()];
    if let Some(gates) = gates {
        for (node, own) in gates.signs(meter)?.into_iter().enumerate() {
            if let Op::Input(input) = gates.graph.op(node) {
                (0..2).for_each(|sign| signs[input as usize][sign] |= own[sign]);
            }
        }
    }
    let direction = |&input: &usize| {
        let [plain, negated] = signs[input];
        let plain = plain || !negated;
        if is_of_success { [plain, negated] } else { [negated, plain] }
    };
    Ok(varying.iter().map(direction).collect())
}

/// Why a problem has no frequency, whatever its events.
pub(super) fn obstacle(problem: Problem<'_>) -> Option<Undefined> {
    match problem {
        Problem::Top(top) if top.quotient().is_some() => Some(Undefined::Conditional),
        Problem::Top(top) if top.alignment().is_some() => Some(Undefined::Phases),
        _ => None,
    }
}

/// The two functions of a [`Role::Critical`]. A member of an exclusive group comes from, and returns to, the state in
/// which none of its group is true.
pub(super) fn critical(
    gates: &Functions,
    inputs: &Inputs<'_>,
    input: usize,
    is_of_success: bool,
    form: Form,
    meter: &mut Meter,
) -> Result<Role, Error> {
    let alone = [var_at(input)];
    let group = inputs.exclusion.group_of(alone[0]).unwrap_or(&alone);
    let off = |var: Var| group.binary_search(&var).is_ok().then_some(false);
    let on = |var: Var| off(var).map(|_| var == alone[0]);
    let mut function = |states| {
        let crossing = gates.crossing(states, meter)?;
        inputs.staged(crossing, form, meter)
    };
    let (by_falling, by_rising) = (function([&on, &off])?, function([&off, &on])?);
    Ok(Role::Critical(Box::new(if is_of_success {
        [by_rising, by_falling]
    } else {
        [by_falling, by_rising]
    })))
}
