//! The importance of a tree's parameters, by the chain rule: the top's derivative by each event, times that event's
//! by the parameter.

use sop_core::{Budget, Error, Meter, Probability, Var, support::collections::var_at};
use sop_tree::{Top, support::Sampler};

use super::{UNDERFLOWS, mentioned, of_function};

/// What a parameter, such as a failure rate or a test interval, means to a top's probability P.
#[derive(Clone, Debug, PartialEq)]
pub struct ParameterImportance {
    name: String,
    value: f64,
    top: Probability,
    derivative: f64,
}

impl ParameterImportance {
    /// The parameter's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its value; that of a random deviate is its mean.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// P.
    pub fn top(&self) -> Probability {
        self.top
    }

    /// How fast P grows with the parameter. It is NaN where an event's probability jumps or bends at this value, or
    /// an event tree's condition changes.
    pub fn derivative(&self) -> f64 {
        self.derivative
    }

    /// The percentage by which P grows with one per cent more of the parameter. For the probability of one
    /// event, it is that event's criticality.
    pub fn elasticity(&self) -> f64 {
        self.value * self.derivative / self.top.value()
    }
}

/// The importance of each parameter that a top depends on, by name. Probabilities that were changed after the
/// model was built depend on none.
///
/// # Errors
/// Those of [`importance`](crate::importance); and [`Error::InvalidArgument`] unless the tree was
/// [built with its parameters traced](crate::tree::BuildOptions::with_parameters_traced), or if the probability is
/// too small for an `f64`.
pub fn parameter_importance(
    top: Top<'_>,
    budget: &Budget,
) -> Result<Vec<ParameterImportance>, Error> {
    let meter = &mut Meter::start(budget);
    let mut variables = mentioned(top.into(), meter)?;
    variables.extend(top.weights());
    variables.sort_unstable();
    variables.dedup();
    let position = |var: Var| variables.binary_search(&var).ok();
    let parameters =
        Sampler::new(top.tree(), |index| position(var_at(index)).is_some()).parameters(meter)?;
    let (probability, gradient) = gradient(&variables, top, meter)?;
    if probability.underflows() {
        return Err(UNDERFLOWS);
    }
    let mut found = Vec::new();
    for parameter in parameters {
        let effects = parameter
            .slopes
            .iter()
            .filter_map(|&(var, slope)| Some((gradient[position(var)?], slope)));
        let smooth = effects.fold(0.0, |sum, (effect, slope)| sum + effect * slope);
        let derivative = if parameter.is_at_threshold { f64::NAN } else { smooth };
        found.push(ParameterImportance {
            name: parameter.name.to_owned(),
            value: parameter.value,
            top: probability,
            derivative,
        });
    }
    found.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(found)
}

/// The probability, and its derivative by that of each variable.
fn gradient(
    variables: &[Var],
    top: Top<'_>,
    meter: &mut Meter,
) -> Result<(Probability, Vec<f64>), Error> {
    let mut of_top = |top: Top<'_>| -> Result<(Probability, Vec<f64>), Error> {
        of_function(variables, top.into(), meter).map(|own| (own.top, own.slopes))
    };
    let Some(quotient) = top.quotient() else { return of_top(top) };
    let (joint, of_joint) = of_top(quotient.joint)?;
    let (other, of_other) = of_top(quotient.other)?;
    let probability = quotient.of(joint, other)?;
    let (condition, joint_share) = match quotient.excludes_joint {
        true => (joint.value() + other.value(), probability.complement()),
        false => (other.value(), 1.0),
    };
    let slope = |(joint, other): (f64, f64)| {
        (joint * joint_share - other * probability.value()) / condition
    };
    Ok((probability, of_joint.into_iter().zip(of_other).map(slope).collect()))
}
