//! A model's results, and their probabilities: exact, bounded or estimated.

use pyo3::prelude::*;
use soprel::{
    Bounds, BoundsOptions, Comparison, Engine, EstimateOptions, Probability, Problem, Solution,
    Var,
    approximation::{Approximation, Guarantee},
    front::{Need, Subject},
};

use crate::{
    errors::{exception, limit_name},
    model::Model,
    options::Options,
};

#[derive(IntoPyObject)]
pub(crate) struct Solved {
    name: String,
    initiating_event: Option<String>,
    alignment: Option<String>,
    exact: bool,
    probability: Option<f64>,
    complement: Option<f64>,
    frequency: Option<f64>,
    lower: f64,
    upper: f64,
    complement_lower: f64,
    complement_upper: f64,
    underflow: bool,
    engine: String,
    size: u64,
    limit: Option<&'static str>,
}

impl Solved {
    fn new(problem: Problem<'_>, solution: &Solution) -> Self {
        let (own, exact, bounds) = (problem.name(), solution.exact().ok(), solution.bounds());
        Self {
            name: own.name.to_owned(),
            initiating_event: own.initiating_event.map(String::from),
            alignment: own.alignment.map(String::from),
            exact: exact.is_some(),
            probability: exact.map(Probability::value),
            complement: exact.map(Probability::complement),
            frequency: own.rate.zip(exact).map(|(rate, exact)| rate * exact.value()),
            lower: bounds.lower().value(),
            upper: bounds.upper().value(),
            complement_lower: bounds.upper().complement(),
            complement_upper: bounds.lower().complement(),
            underflow: exact.is_some_and(Probability::underflows),
            engine: solution.engine().to_owned(),
            size: solution.size(),
            limit: solution.stop().map(limit_name),
        }
    }
}

pub(crate) fn ends(bounds: Bounds) -> (f64, f64) {
    (bounds.lower().value(), bounds.upper().value())
}

#[derive(IntoPyObject)]
pub(crate) struct Top {
    name: String,
    initiating_event: Option<String>,
    alignment: Option<String>,
}

#[pyfunction]
pub(crate) fn tops(py: Python<'_>, model: &Model, options: Options) -> PyResult<Vec<Top>> {
    let top = |problem: Problem<'_>| {
        let own = problem.name();
        let [initiating_event, alignment] =
            [own.initiating_event, own.alignment].map(|own| own.map(String::from));
        Top { name: own.name.to_owned(), initiating_event, alignment }
    };
    model.ask(py, &options, Need::Any, |subject, _| {
        Ok(subject.problems().into_iter().map(top).collect())
    })
}

#[derive(IntoPyObject)]
pub(crate) struct Variable {
    name: String,
    probability: Option<f64>,
    label: Option<String>,
}

#[pyfunction]
pub(crate) fn variables(
    py: Python<'_>,
    model: &Model,
    options: Options,
) -> PyResult<Vec<Variable>> {
    model.ask(py, &options, Need::Any, |subject, _| {
        let (names, probabilities) = subject.variables();
        let variable = |(index, name): (usize, std::borrow::Cow<'_, str>)| {
            let var = Var::new(index)?;
            let label = if let Subject::Tree(tree) = subject { tree.label(var) } else { None };
            let probability = probabilities.get(var).map(Probability::value);
            Ok(Variable { name: name.into_owned(), probability, label: label.map(String::from) })
        };
        names.iter().enumerate().map(variable).collect()
    })
}

#[pyfunction]
pub(crate) fn probability(
    py: Python<'_>,
    model: &Model,
    engine: &str,
    options: Options,
) -> PyResult<Solved> {
    let engine: Engine = engine.parse().map_err(exception)?;
    let solve = |problem: Problem<'_>, budget: &_| {
        Ok(Solved::new(problem, &engine.solve(problem, budget)?))
    };
    if engine == Engine::Auto {
        model.ask_briefly(py, &options, solve)
    } else {
        model.ask_one(py, &options, Need::All, solve)
    }
}

#[pyfunction]
pub(crate) fn probabilities(
    py: Python<'_>,
    model: &Model,
    engine: &str,
    options: Options,
) -> PyResult<Vec<Solved>> {
    let engine: Engine = engine.parse().map_err(exception)?;
    model.ask(py, &options, Need::All, |subject, meter| {
        let found = subject.solve(engine, &meter.remaining(0))?;
        Ok(subject
            .problems()
            .into_iter()
            .zip(&found)
            .map(|(top, own)| Solved::new(top, own))
            .collect())
    })
}

/// The numerator and the denominator.
#[pyfunction]
pub(crate) fn fraction(
    py: Python<'_>,
    model: &Model,
    options: Options,
) -> PyResult<(num_bigint::BigUint, num_bigint::BigUint)> {
    model.ask_one(py, &options, Need::All, |problem, budget| {
        let text = soprel::fraction(problem, budget)?.0.to_string();
        let (above, below) = text.split_once('/').unwrap_or((&text, "1"));
        Ok((super::sets::whole(above)?, super::sets::whole(below)?))
    })
}

#[derive(IntoPyObject)]
pub(crate) struct Method {
    method: String,
    value: Option<f64>,
    guarantee: &'static str,
    lower: f64,
    upper: f64,
}

impl Method {
    fn approximation(method: String, found: Approximation) -> Self {
        let guarantee = match found.guarantee() {
            Guarantee::LowerBound => "lower bound",
            Guarantee::UpperBound => "upper bound",
            _ => "none",
        };
        let (lower, upper) = ends(found.bounds());
        Self { method, value: Some(found.value()), guarantee, lower, upper }
    }

    fn search(method: &str, found: &Solution) -> Self {
        let (value, (lower, upper)) =
            (found.exact().ok().map(Probability::value), ends(found.bounds()));
        let guarantee = if value.is_some() { "exact" } else { "bounds" };
        Self { method: method.to_owned(), value, guarantee, lower, upper }
    }
}

/// The tightest, each method, and the limit that cut one short.
#[pyfunction]
pub(crate) fn bounds(
    py: Python<'_>,
    model: &Model,
    order: usize,
    options: Options,
) -> PyResult<(Solved, Vec<Method>, Option<&'static str>)> {
    model.ask_one(py, &options, Need::All, |problem, budget| {
        let found = soprel::bounds(problem, &BoundsOptions::new().with_order(order), budget)?;
        let mut methods = Vec::new();
        methods
            .extend(found.rare_event().map(|own| Method::approximation("rare event".into(), own)));
        methods.extend(found.min_cut().map(|own| Method::approximation("min-cut".into(), own)));
        for (order, &sum) in
            (1..).zip(found.series().into_iter().flat_map(|own| own.partial_sums()))
        {
            methods.push(Method::approximation(format!("Bonferroni {order}"), sum));
        }
        methods.extend(found.search().map(|own| Method::search("pivotal search", own)));
        methods.extend(found.without_products().map(|own| Method::search("default engine", own)));
        Ok((Solved::new(problem, found.tightest()), methods, found.stop().map(limit_name)))
    })
}

#[derive(IntoPyObject)]
pub(crate) struct Estimated {
    estimate: f64,
    interval: (f64, f64),
    complement: f64,
    complement_interval: (f64, f64),
    error: f64,
    confidence: f64,
    samples: u64,
    limit: Option<&'static str>,
}

#[pyfunction]
pub(crate) fn estimate(
    py: Python<'_>,
    model: &Model,
    settings: (f64, f64, u64, bool),
    options: Options,
) -> PyResult<Estimated> {
    let (error, confidence, seed, only_sampling) = settings;
    let settings = EstimateOptions::new()
        .with_error(error)
        .with_confidence(confidence)
        .with_seed(seed)
        .with_exact_part(!only_sampling);
    let found = model.ask_one(py, &options, Need::All, |problem, budget| {
        soprel::estimate(problem, &settings, budget)
    })?;
    let (lower, upper) = found.interval();
    Ok(Estimated {
        estimate: found.estimate().value(),
        interval: (lower.value(), upper.value()),
        complement: found.estimate().complement(),
        complement_interval: (upper.complement(), lower.complement()),
        error: found.error(),
        confidence: found.confidence(),
        samples: found.samples(),
        limit: found.stop().map(limit_name),
    })
}

/// Each engine's result with its seconds, and whether they agree.
#[pyfunction]
pub(crate) fn compare(
    py: Python<'_>,
    model: &Model,
    engines: Vec<String>,
    seconds_each: f64,
    options: Options,
) -> PyResult<(Vec<(Solved, f64)>, bool)> {
    let engines = engines
        .iter()
        .map(|name| name.parse())
        .collect::<Result<Vec<Engine>, _>>()
        .map_err(exception)?;
    let time_limit = std::time::Duration::try_from_secs_f64(seconds_each)
        .map_err(|error| pyo3::exceptions::PyValueError::new_err(error.to_string()))?;
    model.ask_one(py, &options, Need::All, |problem, budget| {
        let mut comparison = Comparison::default();
        for engine in engines {
            let budget = budget.clone().with_time_limit(time_limit);
            comparison.run(|| engine.solve(problem, &budget))?;
        }
        let runs = comparison
            .runs()
            .iter()
            .map(|run| (Solved::new(problem, run.solution()), run.elapsed().as_secs_f64()));
        Ok((runs.collect(), comparison.disagreement().is_none()))
    })
}
