//! Minimal cut sets, paths and cuts, and prime implicants.

use num_bigint::BigUint;
use pyo3::{
    prelude::*,
    types::{PyList, PyString, PyTuple},
};
use soprel::{
    Budget, CutSetOptions, CutSets, Error, Lit, Meter, Probability, Problem, Stop, front::Need,
};

use super::probability::ends;
use crate::{
    errors::{exception, limit_name, refusal},
    model::{Model, only},
    options::Options,
    terms::Value,
};

/// What a limit has left is listed all the same, if that is over in a moment.
const MOST_AFTER_LIMIT: usize = 100_000;

pub(crate) struct CutOffs {
    cutoff: Option<Value>,
    max_order: Option<usize>,
    most_probable: Option<usize>,
    coverage: Option<f64>,
    prime_implicants: bool,
    cuts: bool,
}

impl<'py> FromPyObject<'_, 'py> for CutOffs {
    type Error = PyErr;

    fn extract(fields: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let (cutoff, max_order, most_probable, coverage, prime_implicants, cuts) =
            fields.extract()?;
        Ok(Self { cutoff, max_order, most_probable, coverage, prime_implicants, cuts })
    }
}

impl CutOffs {
    fn options(&self) -> PyResult<CutSetOptions> {
        let cutoff = self.cutoff.as_ref().map(Value::probability).transpose().map_err(exception)?;
        let options =
            CutSetOptions::new().with_prime_implicants(self.prime_implicants).with_cuts(self.cuts);
        let options = cutoff.into_iter().fold(options, CutSetOptions::with_cutoff);
        let options = self.max_order.into_iter().fold(options, CutSetOptions::with_max_order);
        let options =
            self.most_probable.into_iter().fold(options, CutSetOptions::with_most_probable);
        Ok(self.coverage.into_iter().fold(options, CutSetOptions::with_coverage))
    }

    fn need(&self) -> Need {
        let is_by_probability =
            self.cutoff.is_some() || self.most_probable.is_some() || self.coverage.is_some();
        if is_by_probability { Need::All } else { Need::Any }
    }
}

pub(super) fn whole(digits: &str) -> soprel::Result<BigUint> {
    digits.parse().map_err(refusal)
}

/// By order.
#[pyfunction]
pub(crate) fn count_cut_sets(
    py: Python<'_>,
    model: &Model,
    cut_offs: CutOffs,
    options: Options,
) -> PyResult<Vec<BigUint>> {
    let settings = cut_offs.options()?;
    let need = if cut_offs.need() == Need::All { Need::All } else { Need::None };
    model.ask(py, &options, need, |subject, meter| {
        let found = soprel::truncated_cut_sets(only(subject)?, &settings, &meter.remaining(0))?;
        found.stop().map_or(Ok(()), Err)?;
        found
            .sets()
            .count_by_order(&meter.remaining(0))?
            .iter()
            .map(|own| whole(&own.to_string()))
            .collect()
    })
}

#[derive(IntoPyObject)]
pub(crate) struct Summary {
    cutoff: Option<f64>,
    max_order: Option<usize>,
    drops_negation: bool,
    loss: Option<Loss>,
    limit: Option<&'static str>,
}

#[derive(IntoPyObject)]
struct Loss {
    top: (f64, f64),
    listed: (f64, f64),
    rare_event: f64,
    min_cut_upper_bound: f64,
}

#[derive(IntoPyObject)]
struct Record<'py> {
    events: Bound<'py, PyTuple>,
    order: usize,
    probability: Option<f64>,
}

type Listed = Vec<(Vec<Lit>, Option<f64>)>;

#[pyfunction]
pub(crate) fn cut_sets<'py>(
    py: Python<'py>,
    model: &Model,
    cut_offs: CutOffs,
    most_sets: usize,
    with_loss: bool,
    options: Options,
) -> PyResult<(Bound<'py, PyList>, Summary)> {
    let settings = cut_offs.options()?;
    if cut_offs.most_probable.is_some() && (with_loss || cut_offs.coverage.is_some()) {
        return Err(exception(refusal(
            "loss and coverage are of all sets above a cut-off, not of the most probable",
        )));
    }
    let need = if with_loss { Need::All } else { cut_offs.need() };
    let (listed, names, summary) = model.ask(py, &options, need, |subject, meter| {
        let problem = only(subject)?;
        let found = soprel::truncated_cut_sets(problem, &settings, &meter.remaining(0))?;
        let (most, budget) = match found.stop() {
            None => (most_sets, meter.remaining(0)),
            Some(Stop::Cancelled) => return Err(Stop::Cancelled.into()),
            Some(_) => (most_sets.min(MOST_AFTER_LIMIT), Budget::new()),
        };
        let listed = list(found.sets(), problem, cut_offs.most_probable, most, &budget)
            .map_err(|error| found.stop().map_or(error, Error::from))?;
        let loss = (with_loss && found.stop().is_none())
            .then(|| found.loss(problem, &meter.remaining(0)))
            .transpose()?;
        let summary = Summary {
            // The last of the most probable may have others beside it.
            cutoff: found
                .cutoff()
                .filter(|_| Some(listed.len()) != cut_offs.most_probable)
                .map(Probability::value),
            max_order: found.max_order(),
            drops_negation: found.sets().drops_negation(),
            limit: found.stop().map(limit_name),
            loss: loss.map(|own| Loss {
                top: ends(own.whole()),
                listed: ends(own.listed()),
                rare_event: own.rare_event(),
                min_cut_upper_bound: own.min_cut_upper_bound(),
            }),
        };
        Ok((listed, problem.names().clone(), summary))
    })?;
    let mut texts = std::collections::HashMap::new();
    let records = PyList::empty(py);
    for (set, probability) in listed {
        let text = |&literal: &Lit| {
            let sign = if literal.is_negative() { "~" } else { "" };
            let spell = || {
                PyString::new(
                    py,
                    &format!("{sign}{}", names.name(literal.var()).unwrap_or_default()),
                )
            };
            texts.entry(literal).or_insert_with(spell).clone()
        };
        records.append(Record {
            events: PyTuple::new(py, set.iter().map(text))?,
            order: set.len(),
            probability,
        })?;
        py.check_signals()?;
    }
    Ok((records, summary))
}

/// The most probable first, where all have a probability.
fn list(
    sets: &CutSets,
    problem: Problem<'_>,
    wanted: Option<usize>,
    most: usize,
    budget: &Budget,
) -> soprel::Result<Listed> {
    let count = sets
        .count(budget)?
        .to_u128()
        .and_then(|own| usize::try_from(own).ok())
        .unwrap_or(usize::MAX);
    let count = count.min(wanted.unwrap_or(usize::MAX));
    if count > most {
        return Err(Error::too_many_products(count as u64, most));
    }
    match sets.most_probable(problem.probabilities(), budget) {
        Ok(ranked) => ranked
            .take(count)
            .map(|own| Ok(own.map(|(set, chance)| (set, Some(chance)))?))
            .collect(),
        Err(Error::MissingProbability { .. }) => {
            let mut meter = Meter::start(budget);
            sets.iter().map(|set| Ok(meter.tick(set.len() + 1).map(|()| (set, None))?)).collect()
        }
        Err(other) => Err(other),
    }
}
