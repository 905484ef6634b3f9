//! Samples of one result, and a plant's totals with theirs.

use pyo3::{exceptions::PyValueError, prelude::*};
use soprel::{
    Probability, TotalImportance, TotalOptions,
    ask::{self, UncertaintyOptions},
    front::{self, Need, Subject},
};

use crate::{
    errors::{limit_name, refusal},
    model::Model,
    options::Options,
};

/// Their number, their seed, and the first of those that the seed gives.
type Draws = (usize, u64, u64);

/// The samples in ascending order, and in how many a draw was clamped.
#[pyfunction]
pub(crate) fn uncertainty(
    py: Python<'_>,
    model: &Model,
    draws: Draws,
    options: Options,
) -> PyResult<(Vec<f64>, usize)> {
    let (count, seed, first) = draws;
    let settings =
        UncertaintyOptions::new().with_samples(count).with_seed(seed).with_first_sample(first);
    let found = model.ask_one(py, &options, Need::All, |problem, budget| {
        ask::uncertainty(problem, &settings, budget)
    })?;
    Ok((found.samples().iter().map(|own| own.value()).collect(), found.clamped()))
}

fn some(samples: &[f64]) -> PyResult<&[f64]> {
    if samples.is_empty() { Err(PyValueError::new_err("there is no sample")) } else { Ok(samples) }
}

/// The mean and the standard deviation of samples in ascending order.
#[pyfunction]
pub(crate) fn moments(samples: Vec<f64>) -> PyResult<(f64, f64)> {
    some(&samples).map(|samples| (front::mean(samples), front::standard_deviation(samples)))
}

#[pyfunction]
pub(crate) fn quantile(samples: Vec<f64>, share: f64) -> PyResult<f64> {
    if !(0.0..=1.0).contains(&share) {
        return Err(PyValueError::new_err("a share is from 0 to 1"));
    }
    some(&samples).map(|samples| front::quantile(samples, share))
}

#[derive(IntoPyObject)]
pub(crate) struct Total {
    name: String,
    frequency: Option<f64>,
    lower: f64,
    upper: f64,
    tops: usize,
    limit: Option<&'static str>,
    initiating_events: Vec<Total>,
    importance: Vec<OfEvent>,
    samples: Vec<f64>,
    clamped: usize,
}

#[derive(IntoPyObject)]
struct OfEvent {
    name: String,
    probability: Option<f64>,
    birnbaum: f64,
    fussell_vesely: f64,
    risk_achievement_worth: f64,
    risk_reduction_worth: f64,
    given_true: f64,
    given_false: f64,
}

impl From<&soprel::Total> for Total {
    fn from(total: &soprel::Total) -> Self {
        let event = |own: &TotalImportance| OfEvent {
            name: own.name().to_owned(),
            probability: own.probability().map(Probability::value),
            birnbaum: own.birnbaum(),
            fussell_vesely: own.fussell_vesely(),
            risk_achievement_worth: own.risk_achievement_worth(),
            risk_reduction_worth: own.risk_reduction_worth(),
            given_true: own.given(true),
            given_false: own.given(false),
        };
        let [lower, upper] = total.bounds();
        Self {
            name: total.name().to_owned(),
            frequency: total.frequency().ok(),
            lower,
            upper,
            tops: total.count(),
            limit: total.frequency().err().map(limit_name),
            initiating_events: total.initiators().iter().map(Self::from).collect(),
            importance: total.importance().iter().map(event).collect(),
            samples: total.samples().to_vec(),
            clamped: total.clamped(),
        }
    }
}

#[derive(IntoPyObject)]
pub(crate) struct Totals {
    end_states: Vec<Total>,
    initiating_events: Vec<Total>,
    all: Total,
    limit: Option<&'static str>,
}

#[pyfunction]
pub(crate) fn totals(
    py: Python<'_>,
    model: &Model,
    importance: bool,
    draws: Draws,
    options: Options,
) -> PyResult<Totals> {
    let (count, seed, first) = draws;
    let settings = TotalOptions::new()
        .with_importance(importance)
        .with_samples(count, seed)
        .with_first_sample(first);
    let found = model.ask(py, &options, Need::Summed, |subject, meter| match subject {
        Subject::Tree(tree) => soprel::totals([tree], &settings, &meter.remaining(0)),
        _ => Err(refusal("totals are for event trees, and for fault trees with initiators")),
    })?;
    Ok(Totals {
        end_states: found.end_states().iter().map(Total::from).collect(),
        initiating_events: found.initiators().iter().map(Total::from).collect(),
        all: found.all().into(),
        limit: found.stop().map(limit_name),
    })
}
