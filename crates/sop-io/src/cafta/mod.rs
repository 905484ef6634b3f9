//! The flat files that CAFTA writes for FTREX: gates up to `ENDTREE`, and then tops and values.

mod read;
mod write;

pub(crate) use read::{read, recognises};
pub(crate) use write::write;

/// The value of an event that has none.
const NO_VALUE: f64 = -1.0;
const KEYWORDS: [&str; 5] = ["ENDTREE", "PROCESS", "IMPORT", "LIMIT", "MAXSIZE"];
/// Either of these before an input negates it.
const NEGATIONS: [char; 2] = ['-', '/'];
