//! The keyword arguments that all questions take.

use std::{collections::BTreeMap, num::NonZeroUsize, time::Duration};

use pyo3::{
    exceptions::{PyTypeError, PyValueError},
    prelude::*,
    types::{PyDict, PyFrozenSet, PySet, PyString},
};
use soprel::Budget;

#[derive(Default)]
pub(crate) struct Options {
    pub(crate) choice: Choice,
    pub(crate) limits: Limits,
}

/// Which results are meant, and under what conditions.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Choice {
    pub(crate) tops: Vec<String>,
    pub(crate) phase: Option<String>,
    pub(crate) mission_time: Option<f64>,
    pub(crate) given: BTreeMap<String, bool>,
    pub(crate) ends: Ends,
}

/// What a network must connect.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Ends {
    pub(crate) sources: Vec<String>,
    pub(crate) terminals: Vec<String>,
    pub(crate) are_all_terminals: bool,
}

#[derive(Default)]
pub(crate) struct Limits {
    pub(crate) budget: Budget,
    pub(crate) memory: Option<usize>,
    pub(crate) progress: Option<Py<PyAny>>,
}

impl Ends {
    pub(crate) fn apply(&self, network: &mut soprel::Network) -> soprel::Result<()> {
        let terminals = (!self.are_all_terminals).then_some(&self.terminals[..]);
        soprel::front::connect(network, &self.sources, terminals)
    }
}

impl<'py> FromPyObject<'_, 'py> for Options {
    type Error = PyErr;

    fn extract(keywords: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let mut options = Self::default();
        for (key, value) in keywords.cast::<PyDict>()?.iter() {
            let key = key.cast_into::<PyString>()?;
            let key = key.to_str()?;
            if !(options.choice.set(key, &value)? || options.limits.set(key, &value)?) {
                return Err(PyTypeError::new_err(format!("unexpected keyword argument '{key}'")));
            }
        }
        Ok(options)
    }
}

impl Choice {
    /// False for a key that is not its own.
    fn set(&mut self, key: &str, value: &Bound<'_, PyAny>) -> PyResult<bool> {
        match key {
            "top" => self.tops = names(key, value)?,
            "phase" => self.phase = value.extract()?,
            "mission_time" => self.mission_time = amount(key, value)?,
            "given" if value.is_none() => {}
            "given" => {
                for pair in items(key, value)? {
                    let no_state =
                        |_| PyTypeError::new_err("given must map names to True or False");
                    let (name, state) = pair?.extract().map_err(no_state)?;
                    self.given.insert(name, state);
                }
            }
            "sources" => self.ends.sources = names(key, value)?,
            "terminals" if value.is_instance_of::<PyString>() && value.eq("all")? => {
                self.ends.are_all_terminals = true
            }
            "terminals"
                if value.is_instance_of::<PySet>() || value.is_instance_of::<PyFrozenSet>() =>
            {
                return Err(PyTypeError::new_err(
                    "terminals need an order, since the first is the source",
                ));
            }
            "terminals" => self.ends.terminals = names(key, value)?,
            _ => return Ok(false),
        }
        Ok(true)
    }
}

impl Limits {
    /// False for a key that is not its own.
    fn set(&mut self, key: &str, value: &Bound<'_, PyAny>) -> PyResult<bool> {
        let budget = self.budget.clone();
        match key {
            "time_limit" => {
                let limit =
                    amount(key, value)?.and_then(|own| Duration::try_from_secs_f64(own).ok());
                self.budget = limit.into_iter().fold(budget, Budget::with_time_limit);
            }
            "work_limit" => {
                let limit = amount(key, value)?.map(|units| units as u64);
                self.budget = limit.into_iter().fold(budget, Budget::with_work_limit);
            }
            "tolerance" => {
                self.budget = amount(key, value)?.into_iter().fold(budget, Budget::with_tolerance)
            }
            "threads" => {
                let no_count =
                    |_| PyValueError::new_err("threads must be a whole number from 1 up");
                let threads: Option<NonZeroUsize> = value.extract().map_err(no_count)?;
                self.budget = threads.into_iter().fold(budget, Budget::with_threads);
            }
            "memory_limit" => self.memory = amount(key, value)?.map(|bytes| bytes as usize),
            "progress" if value.is_none() => {}
            "progress" if value.is_callable() => self.progress = Some(value.clone().unbind()),
            "progress" => return Err(PyTypeError::new_err("progress must be a function")),
            _ => return Ok(false),
        }
        Ok(true)
    }
}

fn amount(key: &str, value: &Bound<'_, PyAny>) -> PyResult<Option<f64>> {
    let expected = || format!("{key} must be a number from 0 up, not {value:?}");
    match value.extract::<Option<f64>>().map_err(|_| PyTypeError::new_err(expected()))? {
        Some(amount) if amount.is_nan() || amount < 0.0 => Err(PyValueError::new_err(expected())),
        amount => Ok(amount),
    }
}

/// One name, or several. Any object is named by its text, as the nodes of a graph are.
fn names(key: &str, value: &Bound<'_, PyAny>) -> PyResult<Vec<String>> {
    if value.is_none() {
        return Ok(Vec::new());
    } else if value.is_instance_of::<PyString>() {
        return Ok(vec![value.extract()?]);
    }
    let no_list =
        |_| PyTypeError::new_err(format!("{key} must be a name or a list, not {value:?}"));
    let names = value.try_iter().map_err(no_list)?.map(|name| name?.str()?.extract());
    match names.collect::<PyResult<Vec<String>>>()? {
        // It would stand for the default, which for tops is all of them.
        none if none.is_empty() => Err(PyValueError::new_err(format!("{key} is empty"))),
        names => Ok(names),
    }
}

/// The pairs of a dictionary, or of what is like one, such as a pandas series.
pub(crate) fn items<'py>(
    what: &str,
    mapping: &Bound<'py, PyAny>,
) -> PyResult<Bound<'py, pyo3::types::PyIterator>> {
    let no_mapping =
        |_| PyTypeError::new_err(format!("{what} must be a mapping from names to values"));
    mapping.call_method0(pyo3::intern!(mapping.py(), "items")).map_err(no_mapping)?.try_iter()
}
