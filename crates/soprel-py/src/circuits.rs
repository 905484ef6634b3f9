//! Compiling a model, and evaluating its circuit on many inputs.

use pyo3::{buffer::PyBuffer, prelude::*};
use soprel::{CompiledTop, Error, Evaluator, Meter, Probability, Problem, Var, front::Need};

use crate::{
    errors::{exception, refusal},
    model::{Content, Model, only},
    options::Options,
};

/// Rows are turned into probabilities so many values at a time, which stay in the processor's cache.
const VALUES_AT_ONCE: usize = 1 << 18;
/// But enough rows for every lane of every thread.
const LEAST_ROWS: usize = 256;

#[pyfunction]
pub(crate) fn compile(py: Python<'_>, model: &Model, options: Options) -> PyResult<Model> {
    if !options.choice.given.is_empty() {
        return Err(exception(refusal(
            "a circuit holds for any evidence; give that to the questions about it",
        )));
    }
    let compiled = model.ask(py, &options, Need::Any, |subject, meter| {
        soprel::compile_model(subject.problems(), &meter.remaining(0))
    })?;
    Ok(Model::new(Content::Circuit(compiled), model.doubt.clone()))
}

/// `inputs` are so many rows, with a value for each column. Gives the bytes of a double for each row.
#[pyfunction]
pub(crate) fn evaluate(
    py: Python<'_>,
    model: &Model,
    inputs: PyBuffer<f64>,
    columns: Option<Vec<String>>,
    complement: bool,
    options: Options,
) -> PyResult<Vec<u8>> {
    if !options.choice.given.is_empty() {
        return Err(exception(refusal("give evidence as inputs of 0 or 1")));
    }
    let inputs = inputs.to_vec(py)?;
    model.ask(py, &options, Need::Any, |subject, meter| {
        let Problem::Compiled(top) = only(subject)? else {
            return Err(refusal("compile the model first"));
        };
        let columns = match &columns {
            Some(names) => subject.find(&names.iter().map(String::as_str).collect::<Vec<_>>())?,
            None => (0..top.model().names().len()).map(Var::new).collect::<Result<_, _>>()?,
        };
        let side = if complement { Probability::complement } else { Probability::value };
        let found = rows(top, &columns, &inputs, meter)?;
        Ok(found.into_iter().flat_map(|own| side(own).to_ne_bytes()).collect())
    })
}

fn rows(
    top: CompiledTop<'_>,
    columns: &[Var],
    inputs: &[f64],
    meter: &Meter,
) -> soprel::Result<Vec<Probability>> {
    let stored = stored_inputs(top, columns)?;
    let evaluator = Evaluator::new(top.circuit(), &meter.remaining(0))?;
    let rows_at_once =
        (VALUES_AT_ONCE / stored.len()).max(LEAST_ROWS).min(inputs.len() / columns.len()).max(1);
    let (mut batch, mut found) = (vec![stored; rows_at_once], Vec::new());
    for chunk in inputs.chunks(rows_at_once * columns.len()) {
        batch.truncate(chunk.len() / columns.len());
        for (number, (row, values)) in batch.iter_mut().zip(chunk.chunks(columns.len())).enumerate()
        {
            for (&var, &value) in columns.iter().zip(values) {
                row[var.index()] = Probability::new(value).map_err(|error| {
                    let name = top.model().names().name(var).unwrap_or_default();
                    refusal(format_args!("row {}, `{name}`: {error}", found.len() + number))
                })?;
            }
        }
        found.extend(evaluator.batch(&batch, &meter.remaining(0))?);
    }
    Ok(found)
}

/// The model's own probabilities, for the variables that have no column.
fn stored_inputs(top: CompiledTop<'_>, columns: &[Var]) -> soprel::Result<Vec<Probability>> {
    let (names, probabilities) = (top.model().names(), top.model().probabilities());
    if columns.is_empty() {
        return Err(refusal("the inputs have no column"));
    } else if probabilities.exclusive_groups().len() > 0 {
        return Err(refusal("a circuit's variables must be independent"));
    }
    let mut inputs = vec![None; names.len()];
    for &var in columns {
        if inputs[var.index()].replace(Probability::ZERO).is_some() {
            return Err(Error::duplicate_variable(&names.name(var).unwrap_or_default()));
        }
    }
    for var in top.circuit().variables() {
        let missing = || Error::missing_probability(&names.name(var).unwrap_or_default());
        let input = &mut inputs[var.index()];
        *input = Some(input.or(probabilities.get(var)).ok_or_else(missing)?);
    }
    Ok(inputs.into_iter().map(|own| own.unwrap_or(Probability::ZERO)).collect())
}
