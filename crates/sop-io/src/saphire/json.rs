//! JSON whose parts know their lines.

use serde::{Deserialize, de::IgnoredAny};
use serde_json::value::RawValue;

use crate::error::Fault;

/// A field that has no bearing on a result.
pub(super) type Harmless = Option<IgnoredAny>;

/// A part, and the line on which it begins.
#[derive(Debug)]
pub(super) struct At<T> {
    pub(super) line: usize,
    pub(super) item: T,
}

pub(super) struct Json<'a> {
    text: &'a str,
    line_ends: Vec<usize>,
}

/// The number of a tree, a gate, a sequence or an event, which may be in quotes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize)]
#[serde(try_from = "serde_json::Value")]
pub(super) struct Id(pub(super) u32);

impl TryFrom<serde_json::Value> for Id {
    type Error = String;

    fn try_from(value: serde_json::Value) -> Result<Self, String> {
        let number = value.as_i64().or_else(|| value.as_str()?.trim().parse().ok());
        // An entry with its highest bit set may have been written as a negative number.
        let bits = number.and_then(|number| {
            u32::try_from(number).ok().or(i32::try_from(number).ok().map(i32::cast_unsigned))
        });
        bits.map(Self).ok_or_else(|| format!("expected a whole number of 32 bits, not {value}"))
    }
}

impl<'a> Json<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { text, line_ends: text.match_indices('\n').map(|(at, _)| at).collect() }
    }

    /// `part` is a slice of the text.
    pub(super) fn parse<T: Deserialize<'a>>(&self, part: &'a str) -> Result<At<T>, Fault> {
        let start = part.as_ptr().addr() - self.text.as_ptr().addr();
        let line = 1 + self.line_ends.partition_point(|&end| end < start);
        serde_json::from_str(part).map(|item| At { line, item }).map_err(|error| {
            let message = error.to_string();
            let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
            Fault::at(line + error.line().saturating_sub(1), cause)
        })
    }

    pub(super) fn list<T: Deserialize<'a>>(
        &self,
        parts: &[&'a RawValue],
    ) -> Result<Vec<At<T>>, Fault> {
        parts.iter().map(|part| self.parse(part.get())).collect()
    }
}
