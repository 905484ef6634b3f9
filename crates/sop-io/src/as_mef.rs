//! Lets serde hold a [`Model`] as Open-PSA text, which is its one stored form.
//!
//! ```
//! #[derive(serde::Serialize, serde::Deserialize)]
//! struct Study {
//!     #[serde(with = "sop_io::as_mef")]
//!     model: sop_tree::Model,
//! }
//! ```

use serde::{Deserialize, Deserializer, Serializer, de::Error as _, ser::Error as _};
use sop_tree::Model;

/// Writes the model as one string.
///
/// # Errors
/// Those of [`write_model`](crate::write_model).
pub fn serialize<S: Serializer>(model: &Model, serializer: S) -> Result<S::Ok, S::Error> {
    let mut text = Vec::new();
    crate::write_model(model, crate::Format::Mef, &mut text).map_err(S::Error::custom)?;
    serializer.serialize_str(&String::from_utf8_lossy(&text))
}

/// Reads it back.
///
/// # Errors
/// Those of [`parse_model`](crate::parse_model).
pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Model, D::Error> {
    crate::parse_model(&String::deserialize(deserializer)?).map_err(D::Error::custom)
}
