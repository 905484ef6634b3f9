//! What each variable, group of variables or parameter means to a model's probability.

mod conditional;
mod exclusive;
mod groups;
mod parameters;

use sop_core::{
    Budget, Error, Importance, Meter, Probability, Stop, Var, support::simplify::used_variables,
};
use sop_tree::Order;

use crate::{
    Problem,
    staging::{Form, Function},
};
pub use groups::{GroupImportance, group_importance};
pub use parameters::{ParameterImportance, parameter_importance};

const UNDERFLOWS: Error = Error::InvalidArgument(
    "the probability is so near 0 or 1 that only single variables have an importance",
);

/// The importance of every variable that the model mentions, by index. For a network it is that of
/// working; `!` turns each into that of failing.
///
/// For one of some mutually exclusive variables, P1 and P0 are conditional probabilities like any other: the rest of its
/// group is false in P1, and likelier in P0. All members of a group that the model mentions are listed.
///
/// The method that finds the probability is run again in reverse, which takes a few times as long.
///
/// ```
/// use soprel::Budget;
///
/// let mut formula = soprel::Formula::new();
/// let (pump, valve) = (formula.add_variable("pump", 0.25)?, formula.add_variable("valve", 0.5)?);
/// formula.add_product([pump])?;
/// formula.add_product([valve])?;
///
/// let measures = soprel::importance(&formula, &Budget::new())?;
/// assert_eq!((measures[0].var(), measures[0].birnbaum()), (pump.var(), 0.5));
/// # Ok::<(), soprel::Error>(())
/// ```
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
        return Ok(of_function(&variables, problem, meter)?.measures);
    };
    let joint = of_function(&variables, quotient.joint.into(), meter)?.measures;
    let other = of_function(&variables, quotient.other.into(), meter)?.measures;
    conditional::importance(quotient, &joint, &other)
}

/// In order.
fn mentioned(problem: Problem<'_>, meter: &mut Meter) -> Result<Vec<Var>, Error> {
    let mut variables = match problem {
        Problem::Formula(formula) => used_variables(formula.dnf(), meter)?,
        Problem::Top(top) => top.variable_order(Order::AsWritten, &meter.remaining(0))?,
        Problem::Compiled(top) => {
            let weights = &top.model().traits().weights;
            top.circuit().variables().into_iter().filter(|var| !weights.contains(var)).collect()
        }
        Problem::Network(network) => {
            (0..network.names().len()).map(Var::new).collect::<Result<_, _>>()?
        }
    };
    variables.extend(problem.exclusion(meter)?.members());
    variables.sort_unstable();
    variables.dedup();
    Ok(variables)
}

/// What some variables mean to a problem that is no quotient.
struct Measured {
    top: Probability,
    measures: Vec<Importance>,
    /// The derivative by each variable's probability, all others staying as they are.
    slopes: Vec<f64>,
}

fn of_function(
    variables: &[Var],
    problem: Problem<'_>,
    meter: &mut Meter,
) -> Result<Measured, Error> {
    variables.iter().try_for_each(|&var| problem.require(var).map(drop))?;
    let mut measured = |form| {
        let function = Function::new(problem, form, meter)?;
        let values = function.inputs.split(function.inputs.values.clone())?;
        Ok::<_, Error>(function.staged.importance(&values, meter)?.map(|found| (function, found)))
    };
    let (function, (top, found)) = match measured(Form::Stages)? {
        Some(found) => found,
        None => {
            log::debug!("only a whole circuit can give the measures their digits");
            measured(Form::Circuit)?.ok_or(Stop::Rounding)?
        }
    };
    let members = exclusive::of_members(&function, top, meter)?;
    let own = |&var: &Var| {
        let position = found.binary_search_by_key(&var, |own| function.inputs.variable(own.var()));
        Ok(match (members.get(&var), position) {
            (Some(&member), _) => member,
            (None, Ok(position)) => (found[position].renamed(var), found[position].birnbaum()),
            (None, Err(_)) => (Importance::none(var, problem.require(var)?, top), 0.0),
        })
    };
    let (measures, slopes) = variables.iter().map(own).collect::<Result<_, Error>>()?;
    Ok(Measured { top, measures, slopes })
}
