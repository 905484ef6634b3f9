//! Errors and warnings, with the place that they are about.

use std::{fmt, io};

pub(crate) use sop_core::support::names::in_backticks as quoted;
use sop_core::{Error, Stop};

use crate::Format;

/// The first of `count` names, and how many follow.
pub(crate) fn and_others(name: &str, count: usize) -> String {
    match count {
        1 => quoted(name),
        2 => format!("{} and 1 other", quoted(name)),
        _ => format!("{} and {} others", quoted(name), count - 1),
    }
}

/// A file, and a line in it where one applies.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Place {
    pub(crate) file: String,
    pub(crate) line: Option<usize>,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(f, "{}, line {line}", self.file),
            None => f.write_str(&self.file),
        }
    }
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum Cause {
    #[error("{0}")]
    Content(String),
    #[error(transparent)]
    Io(io::Error),
    #[error(transparent)]
    Stopped(Stop),
}

/// An error before its file is known.
#[derive(Debug)]
pub(crate) struct Fault {
    pub(crate) line: Option<usize>,
    pub(crate) cause: Cause,
}

impl Fault {
    pub(crate) fn at(line: usize, cause: impl ToString) -> Self {
        Self { line: Some(line), cause: Cause::Content(cause.to_string()) }
    }

    pub(crate) fn whole(cause: impl ToString) -> Self {
        Self { line: None, cause: Cause::Content(cause.to_string()) }
    }

    /// Adds a remark to a fault of the content.
    pub(crate) fn with_hint(mut self, hint: impl fmt::Display) -> Self {
        if let Cause::Content(cause) = &mut self.cause {
            *cause = format!("{cause} ({hint})");
        }
        self
    }

    /// A better account of a fault of the content, if there is one. A fault of the whole input has its own.
    pub(crate) fn or_named(self, better: impl FnOnce() -> Option<Self>) -> Self {
        if matches!(self.cause, Cause::Content(_)) && self.line.is_some() {
            better().unwrap_or(self)
        } else {
            self
        }
    }

    pub(crate) fn in_file(self, file: &str) -> ReadError {
        ReadError { place: Place { file: file.to_owned(), line: self.line }, cause: self.cause }
    }
}

impl From<sop_tree::ModelError> for ReadError {
    fn from(error: sop_tree::ModelError) -> Self {
        let fault = error.stop().map_or_else(|| Fault::whole(error.cause()), Fault::from);
        Fault { line: error.line(), ..fault }.in_file(error.file().unwrap_or("the model"))
    }
}

impl From<Stop> for Fault {
    fn from(stop: Stop) -> Self {
        Self { line: None, cause: Cause::Stopped(stop) }
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        Self { line: None, cause: Cause::Io(error) }
    }
}

/// Why an input could not be read. It displays as `file, line 3: cause`.
#[derive(Debug, thiserror::Error)]
#[error("{place}: {cause}")]
pub struct ReadError {
    place: Place,
    cause: Cause,
}

impl ReadError {
    /// The path or name of the input.
    pub fn file(&self) -> &str {
        &self.place.file
    }

    /// The line, from 1, unless the error is about the whole input.
    pub fn line(&self) -> Option<usize> {
        self.place.line
    }

    /// The system's error, if that is the cause.
    pub fn io_error(&self) -> Option<&io::Error> {
        if let Cause::Io(error) = &self.cause { Some(error) } else { None }
    }

    /// The limit that ended the reading, if that is the cause. The input may well be sound.
    pub fn stop(&self) -> Option<Stop> {
        if let Cause::Stopped(stop) = self.cause { Some(stop) } else { None }
    }
}

impl From<ReadError> for Error {
    fn from(error: ReadError) -> Self {
        error.stop().map_or_else(
            || Self::input(Some(error.file()), error.line(), &error.cause),
            Self::Stopped,
        )
    }
}

impl From<WriteError> for Error {
    fn from(error: WriteError) -> Self {
        Self::input(None, None, error)
    }
}

/// Something that was read as the format says, but may not be what its author meant.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    pub(crate) place: Place,
    pub(crate) message: String,
}

impl Warning {
    /// The path or name of the input.
    pub fn file(&self) -> &str {
        &self.place.file
    }

    /// The line, from 1, unless the warning is about the whole input.
    pub fn line(&self) -> Option<usize> {
        self.place.line
    }

    /// The text, without the file and the line.
    pub fn message(&self) -> &str {
        &self.message
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.place, self.message)
    }
}

/// Why a formula or a model could not be written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum WriteError {
    /// The format has no spelling for something in it. Nothing was written.
    #[error("the {format} format cannot hold {what}")]
    #[non_exhaustive]
    Unrepresentable {
        /// The format asked for.
        format: Format,
        /// What it cannot hold.
        what: String,
    },
    /// The output failed.
    #[error(transparent)]
    Io(#[from] io::Error),
}
