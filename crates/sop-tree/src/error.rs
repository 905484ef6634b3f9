//! What can be wrong with a model.

pub(crate) use sop_core::support::names::in_backticks as quoted;
use sop_core::{Error, Stop};

use crate::model::Place;

/// Why a model cannot be built. If it was read from a file, it displays as `file, line 3: cause`.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}{cause}", origin.as_ref().map(|(file, line)| format!("{file}, line {line}: ")).unwrap_or_default())]
pub struct ModelError {
    origin: Option<(String, usize)>,
    cause: String,
    stop: Option<Stop>,
}

impl ModelError {
    /// The path or name of the input that the fault is in, if the model was read.
    pub fn file(&self) -> Option<&str> {
        self.origin.as_ref().map(|(file, _)| &**file)
    }

    /// The line in that file, from 1.
    pub fn line(&self) -> Option<usize> {
        self.origin.as_ref().map(|&(_, line)| line)
    }

    /// What is wrong, without the file and the line.
    pub fn cause(&self) -> &str {
        &self.cause
    }

    /// The limit that ended the work, if that is the cause. The model may well be sound.
    pub fn stop(&self) -> Option<Stop> {
        self.stop
    }
}

impl From<ModelError> for Error {
    fn from(error: ModelError) -> Self {
        error
            .stop
            .map_or_else(|| Self::input(error.file(), error.line(), error.cause()), Self::Stopped)
    }
}

/// An error or a warning, before its file is looked up.
#[derive(Clone, Debug)]
pub(crate) struct Fault {
    place: Place,
    cause: String,
    stop: Option<Stop>,
}

impl Fault {
    pub(crate) fn at(place: Place, cause: impl ToString) -> Self {
        Self { place, cause: cause.to_string(), stop: None }
    }

    pub(crate) fn with_remark(self, remark: &str) -> Self {
        Self { cause: format!("{}; {remark}", self.cause), ..self }
    }

    /// Whether a limit is the cause, and not the model.
    pub(crate) fn is_stop(&self) -> bool {
        self.stop.is_some()
    }

    pub(crate) fn located(self, files: &[String]) -> ModelError {
        let file = files.get(self.place.file as usize).filter(|_| self.place.line > 0);
        let origin = file.map(|file| (file.clone(), self.place.line as usize));
        ModelError { origin, cause: self.cause, stop: self.stop }
    }
}

impl From<Stop> for Fault {
    fn from(stop: Stop) -> Self {
        Self { stop: Some(stop), ..Self::at(Place::default(), stop) }
    }
}
