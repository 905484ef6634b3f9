//! Values, formulas and expressions as Python gives them. A nested term comes flat, each node after its arguments, so that
//! no depth needs recursion.

use pyo3::{
    exceptions::PyTypeError,
    intern,
    prelude::*,
    types::{PyBool, PyFloat, PyString, PyTuple},
};
use soprel::{
    Law, Lit, Probabilities, Probability,
    tree::{Connective, Expression, Logic, Operation},
};

use crate::errors::{exception, refusal};

/// What a probability may be given as.
pub(crate) enum Value {
    Float(f64),
    /// A decimal or a fraction, whose complement keeps its digits.
    Digits(String),
    Law(Law),
}

impl<'py> FromPyObject<'_, 'py> for Value {
    type Error = PyErr;

    fn extract(value: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        if let Ok(float) = value.cast::<PyFloat>() {
            Ok(Self::Float(float.value()))
        } else if value.is_instance_of::<PyString>() {
            value.extract().map(Self::Digits)
        } else if value.is_instance_of::<PyTuple>() {
            let (rate, repair, interval, first): (f64, Option<f64>, Option<f64>, Option<f64>) =
                value.extract()?;
            let law = repair.into_iter().fold(Law::new(rate), Law::with_repair_rate);
            match (interval, first) {
                (None, Some(_)) => {
                    Err(exception(refusal("a law with a first test needs a test interval")))
                }
                (None, None) => Ok(Self::Law(law)),
                (Some(interval), _) => {
                    Ok(Self::Law(law.with_tests(interval, first.unwrap_or(interval))))
                }
            }
        } else if let Ok(ratio) = value.call_method0(intern!(value.py(), "as_integer_ratio")) {
            let (above, below): (Bound<'_, PyAny>, Bound<'_, PyAny>) = ratio.extract()?;
            Ok(Self::Digits(format!("{above}/{below}")))
        } else {
            let no_number = |_| PyTypeError::new_err(format!("{:?} is not a probability", &*value));
            value.extract().map(Self::Float).map_err(no_number)
        }
    }
}

impl Value {
    pub(crate) fn probability(&self) -> soprel::Result<Probability> {
        match self {
            Self::Float(value) => Probability::new(*value),
            Self::Digits(text) => text.parse(),
            Self::Law(_) => Err(refusal("a law cannot stand here")),
        }
    }

    /// Gives a named variable this value. `failure` is its literal that says that the component has failed.
    pub(crate) fn give(
        &self,
        name: &str,
        failure: Lit,
        to: &mut Probabilities,
        hours: f64,
    ) -> soprel::Result<()> {
        match self {
            Self::Law(law) => to.set_law(failure, *law, hours),
            _ => self.probability().map(|own| to.set(failure.var(), own)),
        }
        .map_err(|error| refusal(format_args!("`{name}`: {error}")))
    }

    /// Any finite number, which a tree checks where it is used.
    pub(crate) fn expression(&self) -> soprel::Result<Expression> {
        let number = match self {
            Self::Law(law) => return law.probability(0.0).map(|_| (*law).into()),
            Self::Float(value) => Some(*value),
            Self::Digits(text) => match (text.parse::<Probability>(), text.split_once('/')) {
                (Ok(probability), _) => return Ok(probability.into()),
                (_, Some((above, below))) => {
                    above.parse::<f64>().ok().zip(below.parse::<f64>().ok()).map(|(a, b)| a / b)
                }
                (_, None) => text.parse().ok(),
            },
        };
        match number.filter(|own| own.is_finite()) {
            Some(number) => Ok(number.into()),
            None => self.probability().map(Into::into),
        }
    }
}

/// The last so many terms.
fn arguments<T>(stack: &mut Vec<T>, count: usize) -> PyResult<Vec<T>> {
    let first = stack.len().checked_sub(count).ok_or_else(malformed)?;
    Ok(stack.split_off(first))
}

fn malformed() -> PyErr {
    PyTypeError::new_err("make logic and expressions with soprel's functions")
}

/// Each node is a name, a truth value, or a connective with its number of arguments and its two limits.
pub(crate) fn logic(nodes: &Bound<'_, PyAny>) -> PyResult<Logic> {
    let mut stack = Vec::new();
    for node in nodes.try_iter()? {
        let node = node?;
        let term = if node.is_instance_of::<PyString>() {
            Logic::event(node.extract::<String>()?)
        } else if node.is_instance_of::<PyBool>() {
            node.extract::<bool>()?.into()
        } else {
            let (name, count, least, most): (String, usize, usize, usize) = node.extract()?;
            use Connective::{And, AtLeast, Cardinality, Not, Or, Xor};
            let all = [And, Or, Not, Xor, AtLeast(least), Cardinality(least, most)];
            let connective =
                all.into_iter().find(|own| own.name() == name).ok_or_else(malformed)?;
            Logic::over(connective, arguments(&mut stack, count)?)
        };
        stack.push(term);
    }
    stack.pop().ok_or_else(malformed)
}

/// Each node is a tag with a value, a name, or the number of arguments of the operation that the tag names.
pub(crate) fn expression(nodes: &Bound<'_, PyAny>) -> PyResult<Expression> {
    let mut stack = Vec::new();
    for node in nodes.try_iter()? {
        let (tag, content): (String, Bound<'_, PyAny>) = node?.extract()?;
        let term = match &*tag {
            "constant" => content.extract::<Value>()?.expression().map_err(exception)?,
            "parameter" => Expression::parameter(content.extract::<String>()?),
            "system-mission-time" => Expression::mission_time(),
            name => {
                let unknown =
                    || exception(refusal(format_args!("Open-PSA has no operation `{name}`")));
                Expression::apply(
                    Operation::named(name).ok_or_else(unknown)?,
                    arguments(&mut stack, content.extract()?)?,
                )
            }
        };
        stack.push(term);
    }
    stack.pop().ok_or_else(malformed)
}
