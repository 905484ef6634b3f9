//! The questions that only networks have.

use num_bigint::{BigInt, BigUint};
use pyo3::prelude::*;
use soprel::{Network, NetworkEngine, Problem, front::Need};

use crate::{errors::refusal, model::Model, options::Options};

fn network(problem: Problem<'_>) -> soprel::Result<&Network> {
    if let Problem::Network(network) = problem {
        Ok(network)
    } else {
        Err(refusal("this question is for networks"))
    }
}

#[derive(IntoPyObject)]
pub(crate) struct Reached {
    name: String,
    label: Option<String>,
    probability: f64,
    complement: f64,
}

#[pyfunction]
pub(crate) fn reach(py: Python<'_>, model: &Model, options: Options) -> PyResult<Vec<Reached>> {
    let found = model.ask_one(py, &options, Need::All, |problem, budget| {
        NetworkEngine::new().solve_each_node(network(problem)?, budget)
    })?;
    let records = found.into_iter().map(|(node, reached)| Reached {
        name: node.id,
        label: node.label,
        probability: reached.value(),
        complement: reached.complement(),
    });
    Ok(records.collect())
}

#[derive(IntoPyObject)]
pub(crate) struct Term {
    power: usize,
    working_states: BigUint,
    coefficient: BigInt,
}

#[pyfunction]
pub(crate) fn polynomial(py: Python<'_>, model: &Model, options: Options) -> PyResult<Vec<Term>> {
    let found = model.ask_one(py, &options, Need::None, |problem, budget| {
        network(problem)?.reliability_polynomial(budget)
    })?;
    let pairs = found.working_states().iter().cloned().zip(found.coefficients().iter().cloned());
    Ok(pairs
        .enumerate()
        .map(|(power, (working_states, coefficient))| Term { power, working_states, coefficient })
        .collect())
}
