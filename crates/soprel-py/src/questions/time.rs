//! Curves over time, and the figures of a mission.

use std::collections::BTreeMap;

use pyo3::prelude::*;
use soprel::{
    Demand, Figure, MissionOptions,
    ask::{self, TimeOptions},
    front::Need,
};

use crate::{errors::limit_name, model::Model, options::Options};

#[derive(IntoPyObject)]
pub(crate) struct Point {
    hours: f64,
    probability: f64,
    complement: f64,
}

#[pyfunction]
pub(crate) fn over_time(
    py: Python<'_>,
    model: &Model,
    hours: Option<Vec<f64>>,
    options: Options,
) -> PyResult<Vec<Point>> {
    let settings = hours.into_iter().fold(TimeOptions::new(), TimeOptions::with_hours);
    let curve = model.ask_one(py, &options, Need::Timed, |problem, budget| {
        ask::over_time(problem, &settings, budget)
    })?;
    let points = curve.points().iter();
    Ok(points
        .map(|&(hours, own)| Point {
            hours,
            probability: own.value(),
            complement: own.complement(),
        })
        .collect())
}

#[derive(IntoPyObject)]
pub(crate) struct Instant {
    hours: f64,
    probability: f64,
    complement: f64,
    frequency: Option<f64>,
}

#[derive(IntoPyObject)]
pub(crate) struct Mission {
    mission_time: f64,
    average_probability: f64,
    average_complement: f64,
    peak_probability: f64,
    peak_time: f64,
    average_frequency: Option<f64>,
    expected_failures: Option<f64>,
    sil_low_demand: Option<u8>,
    sil_high_demand: Option<u8>,
    mean_time_to_failure: Option<f64>,
    errors: BTreeMap<&'static str, f64>,
    reasons: BTreeMap<&'static str, String>,
    constant_events: Vec<String>,
    instants: Vec<Instant>,
    limit: Option<&'static str>,
}

#[pyfunction]
pub(crate) fn mission(
    py: Python<'_>,
    model: &Model,
    hours: Vec<f64>,
    only_probabilities: bool,
    options: Options,
) -> PyResult<Mission> {
    let settings =
        MissionOptions::new().with_instants(hours).with_only_probabilities(only_probabilities);
    let (found, constant_events) =
        model.ask_one(py, &options, Need::Timed, |problem, budget| {
            let found = soprel::mission(problem, &settings, budget)?;
            let names =
                found.constant_variables().iter().filter_map(|&var| problem.names().name(var));
            let names = names.map(String::from).collect();
            Ok((found, names))
        })?;
    let figures = [
        ("average_probability", Ok(found.average_probability())),
        ("average_frequency", found.average_frequency()),
        ("expected_failures", found.expected_failures()),
        ("mean_time_to_failure", found.mean_time_to_failure()),
    ];
    let instant = |own: &soprel::Instant| Instant {
        hours: own.hours(),
        probability: own.probability().value(),
        complement: own.probability().complement(),
        frequency: own.frequency(),
    };
    Ok(Mission {
        mission_time: found.end().hours(),
        average_probability: found.average_probability().value(),
        average_complement: found.average_complement().value(),
        peak_probability: found.peak().probability().value(),
        peak_time: found.peak().hours(),
        average_frequency: found.average_frequency().ok().map(Figure::value),
        expected_failures: found.expected_failures().ok().map(Figure::value),
        sil_low_demand: found.sil(Demand::Low).ok(),
        sil_high_demand: found.sil(Demand::High).ok(),
        mean_time_to_failure: found.mean_time_to_failure().ok().map(Figure::value),
        errors: figures.iter().filter_map(|(name, own)| Some((*name, own.ok()?.error()))).collect(),
        reasons: figures
            .iter()
            .filter_map(|(name, own)| Some((*name, own.err()?.to_string())))
            .collect(),
        constant_events,
        instants: found.instants().iter().map(instant).collect(),
        limit: found.stop().map(limit_name),
    })
}
