//! Reading and writing sums of products and their probabilities.
//!
//! [`read`] and [`parse`] take one file or one text in any [`Format`]. A [`Reader`] joins several,
//! applies probability tables and keeps to a budget. [`write()`] goes the other way.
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
mod reader;
mod source;
mod table;
mod text;
mod writer;

use std::path::Path;

pub use error::{ReadError, Warning, WriteError};
pub use format::Format;
pub use reader::Reader;
use sop_core::Formula;
pub use writer::{product_text, write};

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
