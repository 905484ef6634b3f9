//! What each variable, group of variables or parameter means to a model's probability.

mod conditional;
mod groups;
mod parameters;

use sop_core::{
    Budget, Error, Importance, Meter, Probability, Stop, Var, staged::Assembly,
    support::simplify::used_variables,
};
use sop_tree::Order;

use crate::{Problem, staging::Inputs};
pub use groups::{GroupImportance, group_importance};
pub use parameters::{ParameterImportance, parameter_importance};

const UNDERFLOWS: Error = Error::InvalidArgument(
    "the probability is so near 0 or 1 that only single variables have an importance",
);

/// The importance of every variable that the model mentions, by index. For a network it is that of
/// working; `!` turns each into that of failing.
///
/// The method that finds the probability is run again in reverse, which takes a few times as long.
///
/// # Errors
/// Those of [`compile`](crate::compile), and [`Error::MissingProbability`].
pub fn importance<'a>(
    problem: impl Into<Problem<'a>>,
    budget: &Budget,
) -> Result<Vec<Importance>, Error> {
    let (problem, meter) = (problem.into(), &mut Meter::start(budget));
    let variables = mentioned(problem, meter)?;
    let Some(quotient) = problem.quotient() else {
        return Ok(of_function(&variables, problem, meter)?.1);
    };
    let (_, joint) = of_function(&variables, quotient.joint.into(), meter)?;
    let (_, other) = of_function(&variables, quotient.other.into(), meter)?;
    conditional::importance(quotient, &joint, &other)
}

/// In order.
fn mentioned(problem: Problem<'_>, meter: &mut Meter) -> Result<Vec<Var>, Error> {
    let mut variables = match problem {
        Problem::Formula(formula) => used_variables(formula.dnf(), meter)?,
        Problem::Top(top) => top.variable_order(Order::AsWritten, &meter.remaining(0))?,
        Problem::Network(network) => {
            (0..network.names().len()).map(Var::new).collect::<Result<_, _>>()?
        }
    };
    variables.sort_unstable();
    Ok(variables)
}

/// The probability of a problem that is no quotient, and the importance of each of `variables`.
fn of_function(
    variables: &[Var],
    problem: Problem<'_>,
    meter: &mut Meter,
) -> Result<(Probability, Vec<Importance>), Error> {
    variables.iter().try_for_each(|&var| problem.require(var).map(drop))?;
    let inputs = Inputs::new(problem, meter)?;
    let measured = |assembly, meter: &mut Meter| {
        inputs.staged(assembly, meter)?.importance(&inputs.values, meter)
    };
    let (top, found) = match measured(Assembly::for_stages(inputs.values.clone(), meter), meter)? {
        Some(found) => found,
        None => {
            log::debug!("only a whole circuit can give the measures their digits");
            measured(Assembly::for_circuit(meter), meter)?.ok_or(Stop::Rounding)?
        }
    };
    let own = |&var: &Var| match found.binary_search_by_key(&var, |own| inputs.variable(own.var()))
    {
        Ok(position) => Ok(found[position].renamed(var)),
        Err(_) => Ok(Importance::none(var, problem.require(var)?, top)),
    };
    Ok((top, variables.iter().map(own).collect::<Result<_, Error>>()?))
}
