//! Loading the model that the arguments name.

use std::{io, path::Path};

use soprel::{
    Budget, Formula, Probability, Stop,
    io::{ReadError, Reader, Warning},
};

use crate::{
    arguments::ModelArguments,
    failure::{Failure, tell},
    limits::Limits,
    progress::ProgressLine,
};

/// A formula has one result, and no name of its own for it.
pub(crate) const RESULT_NAME: &str = "top";
const STANDARD_INPUT: &str = "standard input";

fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// The model, or the limit that ended its reading. A command that needs no probabilities passes a
/// `filler` for those that are missing.
pub(crate) fn load(
    arguments: &ModelArguments,
    filler: Option<Probability>,
    limits: &Limits<'_>,
) -> Result<Result<Formula, Stop>, Failure> {
    let paths = arguments.files.iter().chain(&arguments.probabilities);
    if paths.filter(|path| is_standard_input(path)).count() > 1 {
        return Err(Failure::Usage("standard input, `-`, can be read only once"));
    }
    // The progress line is gone by the end of the statement, before anything else is printed.
    let read = read(arguments, filler, &limits.remaining(0, &ProgressLine::default()));
    match read {
        Ok((formula, warnings)) => {
            warnings.iter().for_each(|warning| tell("warning", warning));
            Ok(Ok(formula))
        }
        Err(error) => error.stop().map(Err).ok_or_else(|| Failure::Input(error.to_string())),
    }
}

fn read(
    arguments: &ModelArguments,
    filler: Option<Probability>,
    budget: &Budget,
) -> Result<(Formula, Vec<Warning>), ReadError> {
    let mut reader = Reader::new().with_budget(budget);
    if let Some(format) = arguments.format {
        reader = reader.with_format(format.into());
    }
    if let Some(probability) = arguments.default_probability.or(filler) {
        reader = reader.with_default_probability(probability);
    }
    for path in &arguments.files {
        if is_standard_input(path) {
            reader.add_stream(STANDARD_INPUT, io::stdin().lock())?;
        } else {
            reader.add_file(path)?;
        }
    }
    for path in &arguments.probabilities {
        if is_standard_input(path) {
            reader.override_from_stream(STANDARD_INPUT, io::stdin().lock())?;
        } else {
            reader.override_from_file(path)?;
        }
    }
    reader.finish()
}
