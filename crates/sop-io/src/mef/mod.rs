//! The Open-PSA Model Exchange Format. Whatever is not understood is an error, and never skipped.

mod definitions;
mod dot;
mod element;
mod event_trees;
mod groups;
mod include;
mod markup;
mod names;
mod portable;
mod substitutions;
mod terms;
mod write;
mod write_terms;

use std::path::Path;

pub(crate) use dot::draw;
use sop_core::{Lease, Meter};
use sop_tree::{Model, support::Sources};
pub(crate) use write::write;

use crate::{Limits, ReadError, xml};

/// Adds the definitions of one input to `model`. `path` is where
/// the input lies, if it is a file. The lease stands for what was added.
pub(crate) fn add(
    model: &mut Model,
    name: &str,
    path: Option<&Path>,
    text: &str,
    limits: Limits,
    meter: &mut Meter,
) -> Result<Lease, ReadError> {
    let first_definition = model.extent().definitions;
    let mut files = model.files().to_vec();
    let (mut elements, lease) = include::load(name, path, text, limits, &mut files, meter)?;
    for file in &files[model.files().len()..] {
        model.add_file(file);
    }
    names::restore(&mut elements);
    definitions::add_all(element::Element::root(&elements, &files), model, meter)?;
    portable::unfold_end_states(model, first_definition);
    Ok(lease)
}
