//! Reading and writing sums of products, their probabilities, fault trees, event trees and networks.
//!
//! [`read`] takes a sum of products from one file, [`read_model`] fault trees and event trees, and
//! [`read_network`] a network. Each has a `parse` for text and a `write` that goes the other way. They
//! send warnings to the [`log`] crate. A [`Reader`] returns them, joins several inputs, applies
//! probability tables and keeps to a budget.
//!
//! ```
//! use sop_io::{Format, Reader};
//!
//! let mut reader = Reader::new();
//! reader.add_text("cut sets", "pump valve\n~pump relay")?;
//! reader.add_text("data", "pump, 0.01\nvalve, 1/50\nrelay, 3e-4")?;
//! let (formula, warnings) = reader.finish()?;
//! assert!(warnings.is_empty());
//!
//! let mut text = Vec::new();
//! sop_io::write(&formula, Format::Expression, &mut text)?;
//! assert_eq!(text, b"pump*valve\n+ ~pump*relay\n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#[cfg(feature = "serde")]
pub mod as_mef;
mod assemble;
mod cafta;
mod compiled;
mod dimacs;
mod dimacs_line;
mod error;
mod expression;
mod foreign;
mod format;
mod fractions;
mod galileo;
mod gate_text;
mod joined_names;
mod lexer;
mod limits;
mod list;
mod mef;
mod models;
mod network;
mod reader;
mod recognition;
mod saphire;
mod scram;
mod sheet;
mod source;
mod text;
mod trees;
mod writer;
mod xml;

use std::path::Path;

pub use error::{ReadError, Warning, WriteError};
pub use format::Format;
pub use limits::Limits;
pub use reader::{Content, Reader};
pub use sheet::cell_text;
use sop_core::{CompiledModel, Formula};
use sop_net::Network;
use sop_tree::Model;
pub use writer::{
    Writer, name_text, product_text, write, write_compiled, write_model, write_network,
};

/// Reads a sum of products from one file, whose format is recognised from its content. Variables may
/// be left without a probability.
///
/// # Errors
/// The file, line and cause of anything that cannot be read.
pub fn read(path: impl AsRef<Path>) -> Result<Formula, ReadError> {
    formula(|reader| reader.add_file(path))
}

/// Like [`read`], from text.
///
/// # Errors
/// The line and cause of anything that cannot be read.
pub fn parse(text: &str) -> Result<Formula, ReadError> {
    formula(|reader| reader.add_text("text", text))
}

/// Reads one file as fault trees and event trees. A sum of products becomes a tree of one gate.
///
/// # Errors
/// The file, line and cause of anything that cannot be read. Names, cycles and values are checked
/// when the model is [built](Model::build).
pub fn read_model(path: impl AsRef<Path>) -> Result<Model, ReadError> {
    model(|reader| reader.add_file(path))
}

/// Like [`read_model`], from text, which can include no file.
///
/// # Errors
/// The line and cause of anything that cannot be read.
pub fn parse_model(text: &str) -> Result<Model, ReadError> {
    model(|reader| reader.add_text("text", text))
}

/// Reads one file as a network. Links may be left without a probability, and no terminal is set.
///
/// # Errors
/// The file, line and cause of anything that cannot be read.
pub fn read_network(path: impl AsRef<Path>) -> Result<Network, ReadError> {
    network(|reader| reader.add_file(path))
}

/// Like [`read_network`], from text.
///
/// # Errors
/// The line and cause of anything that cannot be read.
pub fn parse_network(text: &str) -> Result<Network, ReadError> {
    network(|reader| reader.add_text("text", text))
}

/// Reads what [`write_compiled`] or `soprel compile` has written.
///
/// # Errors
/// The file and the cause, if it is damaged or of a later release.
pub fn read_compiled(path: impl AsRef<Path>) -> Result<CompiledModel, ReadError> {
    match content(false, |reader| reader.add_file(path))? {
        (Content::Compiled(model), _) => Ok(model),
        (other, file) => Err(other.is_not("a compiled model", &file)),
    }
}

/// The content of one input, and its name.
fn content(
    expects_network: bool,
    add: impl FnOnce(&mut Reader) -> Result<(), ReadError>,
) -> Result<(Content, String), ReadError> {
    let mut reader = Reader::new()
        .with_missing_probabilities_allowed(true)
        .with_network_expected(expects_network);
    add(&mut reader)?;
    let file = reader.first_file();
    let (content, warnings) = reader.finish_any()?;
    warnings.iter().for_each(|warning| log::warn!("{warning}"));
    Ok((content, file))
}

fn formula(add: impl FnOnce(&mut Reader) -> Result<(), ReadError>) -> Result<Formula, ReadError> {
    match content(false, add)? {
        (Content::Formula(formula), _) => Ok(formula),
        (other, file) => Err(other.is_not("a sum of products", &file)),
    }
}

fn model(add: impl FnOnce(&mut Reader) -> Result<(), ReadError>) -> Result<Model, ReadError> {
    match content(false, add)? {
        (Content::Formula(formula), _) => Ok(Model::from(&formula)),
        (Content::Model(model), _) => Ok(model),
        (other, file) => Err(other.is_not("a fault tree", &file)),
    }
}

fn network(add: impl FnOnce(&mut Reader) -> Result<(), ReadError>) -> Result<Network, ReadError> {
    match content(true, add)? {
        (Content::Network(network), _) => Ok(network),
        (other, file) => Err(other.is_not("a network", &file)),
    }
}
