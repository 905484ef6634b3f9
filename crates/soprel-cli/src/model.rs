//! Loading the model that the arguments name.

use std::{io, path::Path};

use soprel::{
    Budget, Formula,
    io::{ReadError, Reader, Warning},
};

use crate::arguments::ModelArguments;

const STANDARD_INPUT: &str = "standard input";

pub(crate) fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub(crate) fn load(
    arguments: &ModelArguments,
    budget: &Budget,
) -> Result<(Formula, Vec<Warning>), ReadError> {
    let mut reader = Reader::new().with_budget(budget);
    if let Some(format) = arguments.format {
        reader = reader.with_format(format.into());
    }
    if let Some(probability) = arguments.default_probability {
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
