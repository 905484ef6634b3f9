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
use sop_tree::Model;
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
    let (first_definition, first_file) = (model.definitions.len(), model.files.len());
    let (mut elements, lease) = include::load(name, path, text, limits, &mut model.files, meter)?;
    names::restore(&mut elements);
    let files = model.files.clone();
    definitions::add_all(element::Element::root(&elements, &files), model, meter)?;
    portable::unfold(model, first_definition, first_file as u32);
    Ok(lease)
}
