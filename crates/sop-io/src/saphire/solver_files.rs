//! Telling the solver's input from its results.

use serde::Deserialize;
use serde_json::value::RawValue;

use super::{
    json::{Harmless, Json},
    project::Project,
    solver_input::SolverInput,
    solver_results::SolverResults,
};
use crate::{error::Fault, models::draft::Draft};

/// What is parsed takes at most so many times the bytes of its text.
const BYTES_PER_BYTE: usize = 8;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Root<'a> {
    #[serde(rename = "version")]
    _version: Harmless,
    #[serde(borrow, rename = "saphiresolveinput")]
    input: Option<&'a RawValue>,
    #[serde(borrow, rename = "saphireresults")]
    results: Option<&'a RawValue>,
}

pub(crate) fn is_solver_file(text: &str) -> bool {
    text.trim_start().starts_with('{')
        && ["\"saphiresolveinput\"", "\"saphireresults\""].iter().any(|key| text.contains(key))
}

pub(crate) fn read_solver_file(
    text: &str,
    draft: &mut Draft<'_>,
    project: &mut Project,
) -> Result<(), Fault> {
    draft.account(BYTES_PER_BYTE * text.len())?;
    let json = &Json::new(text);
    match json.parse(text)?.item {
        Root { input: Some(input), results: None, .. } => {
            project.solver_inputs.push(SolverInput::parse(input, json, draft.file)?)
        }
        Root { input: None, results: Some(results), .. } => {
            project.solver_results.push(SolverResults::parse(results, json, draft.file)?)
        }
        _ => return Err(Fault::at(1, "expected either `saphiresolveinput` or `saphireresults`")),
    }
    Ok(())
}
