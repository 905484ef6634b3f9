//! Which attributes of the nodes and links in GML and GraphML are probabilities.

use sop_core::Probability;

use crate::{
    error::{Fault, quoted},
    sheet::{
        headings::{
            Column, column_of, hints_at_probability, is_chosen, probability_column, squeezed,
        },
        units,
        values::scaled_probability,
    },
    source::{is_blank, probability},
};

/// Headings that say whether a part is there at all, and the values that say that it is not.
const IN_SERVICE: [&str; 6] = ["inservice", "active", "enabled", "closed", "status", "online"];
const NO: &str = "0 00 false no off inactive disabled out down failed offline outofservice";
/// The same the other way round.
const OUT_OF_SERVICE: [&str; 4] = ["outofservice", "disabled", "offline", "inactive"];
const YES: &str = "1 10 true yes";

#[derive(Clone, Debug)]
pub(super) struct Attribute {
    pub(super) key: String,
    pub(super) value: String,
    pub(super) line: usize,
    pub(super) role: Role,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Role {
    /// The caller has named it.
    Chosen,
    /// Its heading says that it is a probability.
    Probability,
    /// `p` or `q`, which in a power grid are active and reactive power.
    Letter,
    /// It may have been meant for one, but is not read.
    Hint,
    /// It says that a switch or a valve is open, or that it is closed.
    Position,
    /// A unit that is not that of a plain probability.
    Unit,
}

/// Refuses a part that its file marks as out of service. To leave it in or out could both be wrong.
pub(super) fn refuse_out_of_service(key: &str, value: &str, line: usize) -> Result<(), Fault> {
    let word = squeezed(key);
    let says = |keys: &[&str], values: &str| {
        keys.contains(&&*word) && values.split(' ').any(|word| word == squeezed(value))
    };
    if says(&IN_SERVICE, NO) || says(&OUT_OF_SERVICE, YES) {
        let cause = format!(
            "{} is {}, so this part may be out of service; remove it, or give it the reliability 0 in place of that",
            quoted(key),
            quoted(value)
        );
        return Err(Fault::at(line, cause));
    }
    Ok(())
}

pub(super) fn is_position(key: &str, value: &str) -> bool {
    ["open", "closed"].iter().any(|word| word.eq_ignore_ascii_case(value))
        && IN_SERVICE.contains(&&*squeezed(key))
}

/// Refuses a part that is open where another is closed. A switch conducts when it is closed and a valve
/// when it is open, so one of the two is out of service.
pub(super) fn refuse_other_position(first: &str, value: &str, line: usize) -> Result<(), Fault> {
    if first.eq_ignore_ascii_case(value) {
        return Ok(());
    }
    let cause = format!(
        "this part is {} and an earlier one {}, so some are out of service; remove those, or give them the reliability 0 in place of that",
        quoted(value),
        quoted(first)
    );
    Err(Fault::at(line, cause))
}

/// Whether a heading that is not read may have been meant to say how likely a part is to fail.
pub(super) fn is_hint(key: &str) -> bool {
    let word = squeezed(key);
    matches!(column_of(key), Column::Value | Column::Rate)
        || hints_at_probability(key)
        || ["fail", "mtbf", "mttf", "mttr"].iter().any(|part| word.contains(part))
}

impl Attribute {
    /// None for one that has no bearing. One that `is_nested` in another is at most a hint.
    pub(super) fn new(
        key: &str,
        value: &str,
        line: usize,
        is_nested: bool,
        chosen: &Option<String>,
    ) -> Result<Option<Self>, Fault> {
        refuse_out_of_service(key, value, line)?;
        let column = column_of(key);
        let is_probability = column.is_probability();
        let is_letter = is_probability && squeezed(key).len() == 1;
        let is_number = || {
            value.parse::<f64>().is_ok()
                || value.starts_with(|c: char| c.is_ascii_digit())
                    && probability(value, line).is_ok()
        };
        let role = match column {
            _ if is_blank(value) || is_nested && is_letter => return Ok(None),
            _ if !is_nested && is_chosen(chosen, key) => Role::Chosen,
            _ if is_position(key, value) => Role::Position,
            Column::Unit if !is_nested && units::changes_value(value) => Role::Unit,
            _ if is_letter => Role::Letter,
            _ if is_probability && !is_nested => Role::Probability,
            // Weights are mostly lengths.
            Column::Value if probability(value, line).is_err() => return Ok(None),
            _ if is_number() && is_hint(key) => Role::Hint,
            _ => return Ok(None),
        };
        Ok(Some(Self { key: key.to_owned(), value: value.to_owned(), line, role }))
    }

    /// Whether it is one whatever else the file has.
    pub(super) fn is_probability(&self) -> bool {
        matches!(self.role, Role::Chosen | Role::Probability)
    }

    pub(super) fn works(&self) -> Result<Probability, Fault> {
        let given = scaled_probability(&self.value, units::power_in_heading(&self.key), self.line)?;
        Ok(if probability_column(&self.key) == Column::Failure { !given } else { given })
    }
}
