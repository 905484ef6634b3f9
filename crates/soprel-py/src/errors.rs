//! From the library's errors and warnings to Python's.

use pyo3::prelude::*;
use soprel::{Error, Stop};

pyo3::import_exception!(soprel._errors, InputError);
pyo3::import_exception!(soprel._errors, LimitReached);

/// Arguments that do not fit the model.
pub(crate) fn refusal(cause: impl ToString) -> Error {
    Error::input(None, None, cause)
}

pub(crate) fn exception(error: impl Into<Error>) -> PyErr {
    match error.into() {
        Error::Stopped(stop) => LimitReached::new_err((stop.to_string(), limit_name(stop))),
        error @ Error::TooManyProducts { .. } => LimitReached::new_err((error.to_string(), "size")),
        Error::Input { file, line, cause, .. } => InputError::new_err((cause, file, line)),
        other => InputError::new_err((other.to_string(),)),
    }
}

pub(crate) fn limit_name(stop: Stop) -> &'static str {
    match stop {
        Stop::Time => "time",
        Stop::Memory => "memory",
        Stop::Work => "work",
        Stop::Cancelled => "cancelled",
        Stop::Truncated => "truncated",
        Stop::Tolerance => "tolerance",
        Stop::Rounding => "rounding",
        _ => "other",
    }
}

pub(crate) fn warn(py: Python<'_>, messages: Vec<String>) -> PyResult<()> {
    for message in messages {
        py.import("soprel._errors")?.call_method1("warn", (message,))?;
    }
    Ok(())
}
