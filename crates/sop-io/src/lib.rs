//! Reading and writing sums of products, their probabilities, and Open-PSA models.
//!
//! [`read`] and [`parse`] take a sum of products from one file or one text, and [`read_model`] and
//! [`parse_model`] take fault trees and event trees. A [`Reader`] joins several inputs, applies
//! probability tables and keeps to a budget. [`write()`] and [`write_model`] go the other way.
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

mod assemble;
mod dimacs;
mod dimacs_line;
mod error;
mod expression;
mod format;
mod lexer;
mod list;
mod mef;
mod reader;
mod source;
mod table;
mod text;
mod writer;

use std::path::Path;

pub use error::{ReadError, Warning, WriteError};
pub use format::Format;
pub use reader::{Content, Reader};
use sop_core::Formula;
use sop_tree::Model;
pub use writer::{name_text, product_text, write, write_model};

/// Reads one file, whose format is recognised from its content.
///
/// Variables may be left without a probability. To see warnings, use a [`Reader`].
///
/// # Errors
/// The file, line and cause of anything that cannot be read.
pub fn read(path: impl AsRef<Path>) -> Result<Formula, ReadError> {
    let mut reader = Reader::new().with_missing_probabilities_allowed(true);
    reader.add_file(path)?;
    Ok(reader.finish()?.0)
}

/// Like [`read`], from text.
///
/// # Errors
/// The line and cause of anything that cannot be read.
pub fn parse(text: &str) -> Result<Formula, ReadError> {
    let mut reader = Reader::new().with_missing_probabilities_allowed(true);
    reader.add_text("text", text)?;
    Ok(reader.finish()?.0)
}

/// Reads one file as fault trees and event trees. A sum of products becomes a tree of one gate.
///
/// # Errors
/// The file, line and cause of anything that cannot be read. Names, cycles and values are checked
/// when the model is [built](Model::build).
pub fn read_model(path: impl AsRef<Path>) -> Result<Model, ReadError> {
    let mut reader = Reader::new().with_missing_probabilities_allowed(true);
    reader.add_file(path)?;
    Ok(reader.finish_any()?.0.into_model())
}

/// Like [`read_model`], from text, which can include no file.
///
/// # Errors
/// The line and cause of anything that cannot be read.
pub fn parse_model(text: &str) -> Result<Model, ReadError> {
    let mut reader = Reader::new().with_missing_probabilities_allowed(true);
    reader.add_text("text", text)?;
    Ok(reader.finish_any()?.0.into_model())
}
