//! The text within a pickle. It is a stored form: `tests/stored-1.pickle` pins it.

use pyo3::prelude::*;
use serde::{Deserialize, Serialize};

use crate::{
    errors::{exception, refusal},
    model::{Content, Doubt, Model},
};

#[derive(Serialize, Deserialize)]
struct Form<C> {
    content: C,
    doubt: Option<Doubt>,
}

#[pyfunction]
pub(crate) fn dump(py: Python<'_>, model: &Model) -> PyResult<Vec<u8>> {
    let text = py.detach(|| {
        serde_json::to_vec(&Form { content: &*model.content(), doubt: model.doubt.clone() })
    });
    text.map_err(|error| exception(refusal(error)))
}

#[pyfunction]
pub(crate) fn load(py: Python<'_>, text: &[u8]) -> PyResult<Model> {
    let form = py.detach(|| serde_json::from_slice::<Form<Content>>(text));
    let Form { content, doubt } =
        form.map_err(|error| exception(refusal(format_args!("the pickle is damaged: {error}"))))?;
    Ok(Model::new(content, doubt))
}
