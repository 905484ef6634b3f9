//! The importance of events, of groups and of parameters.

use pyo3::prelude::*;
use soprel::{
    Importance, Probability, Problem,
    ask::{self, ImportanceOptions, Measure},
    front::Need,
};

use crate::{
    errors::{exception, refusal},
    model::{Model, only},
    options::Options,
};

#[derive(IntoPyObject)]
pub(crate) struct OfEvent {
    name: String,
    probability: f64,
    birnbaum: f64,
    criticality: f64,
    diagnostic: f64,
    fussell_vesely: f64,
    risk_achievement_worth: f64,
    risk_reduction_worth: f64,
    given_true: f64,
    given_false: f64,
}

#[pyfunction]
pub(crate) fn importance(
    py: Python<'_>,
    model: &Model,
    sort: &str,
    options: Options,
) -> PyResult<Vec<OfEvent>> {
    let order = match sort {
        "birnbaum" => Measure::Birnbaum,
        "criticality" | "fussell_vesely" | "rrw" => Measure::Criticality,
        "diagnostic" => Measure::Diagnostic,
        "raw" => Measure::RiskAchievementWorth,
        _ => {
            return Err(exception(refusal(
                "sort by birnbaum, criticality, diagnostic, fussell_vesely, raw or rrw",
            )));
        }
    };
    let settings = ImportanceOptions::new().with_order(order);
    let ranking = model
        .ask_briefly(py, &options, |problem, budget| ask::importance(problem, &settings, budget))?;
    let record = |(name, own): (&str, Importance)| OfEvent {
        name: name.to_owned(),
        probability: own.probability().value(),
        birnbaum: own.birnbaum(),
        criticality: own.criticality(),
        diagnostic: own.diagnostic(),
        fussell_vesely: own.fussell_vesely(),
        risk_achievement_worth: own.risk_achievement_worth(),
        risk_reduction_worth: own.risk_reduction_worth(),
        given_true: own.given(true).value(),
        given_false: own.given(false).value(),
    };
    Ok(ranking.iter().map(record).collect())
}

#[derive(IntoPyObject)]
pub(crate) struct OfGroup {
    name: String,
    birnbaum: f64,
    fussell_vesely: f64,
    risk_achievement_worth: f64,
    risk_reduction_worth: f64,
    given_true: Option<f64>,
    given_false: Option<f64>,
}

/// A network's measures are about failure, as those of its single parts are.
#[pyfunction]
pub(crate) fn group_importance(
    py: Python<'_>,
    model: &Model,
    groups: Vec<(String, Vec<String>)>,
    options: Options,
) -> PyResult<Vec<OfGroup>> {
    model.ask(py, &options, Need::All, |subject, meter| {
        let variables = |(_, names): &(String, Vec<String>)| {
            let each = names.iter().map(|name| subject.variables_matching(name));
            Ok(each.collect::<soprel::Result<Vec<_>>>()?.concat())
        };
        let members = groups.iter().map(variables).collect::<soprel::Result<Vec<_>>>()?;
        let found = soprel::group_importance(only(subject)?, &members, &meter.remaining(0))?;
        let is_of_success = subject.is_of_success();
        let records = groups.into_iter().zip(found).map(|((name, _), own)| {
            let own = if is_of_success { !own } else { own };
            OfGroup {
                name,
                birnbaum: own.birnbaum(),
                fussell_vesely: own.fussell_vesely(),
                risk_achievement_worth: own.risk_achievement_worth(),
                risk_reduction_worth: own.risk_reduction_worth(),
                given_true: own.given(true).map(Probability::value),
                given_false: own.given(false).map(Probability::value),
            }
        });
        Ok(records.collect())
    })
}

#[derive(IntoPyObject)]
pub(crate) struct OfParameter {
    name: String,
    value: f64,
    derivative: f64,
    elasticity: f64,
}

#[pyfunction]
pub(crate) fn parameter_importance(
    py: Python<'_>,
    model: &Model,
    options: Options,
) -> PyResult<Vec<OfParameter>> {
    let found = model.ask_one(py, &options, Need::Traced, |problem, budget| match problem {
        Problem::Top(top) => soprel::parameter_importance(top, budget),
        _ => Err(refusal("only a tree has parameters")),
    })?;
    let records = found.iter().map(|own| OfParameter {
        name: own.name().to_owned(),
        value: own.value(),
        derivative: own.derivative(),
        elasticity: own.elasticity(),
    });
    Ok(records.collect())
}
