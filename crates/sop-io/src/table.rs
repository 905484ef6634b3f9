//! A table of names and probabilities.

use std::borrow::Cow;

use sop_core::Meter;

use crate::{
    error::{Fault, quoted},
    lexer::{is_fractional, split_quoted},
    source::{Source, probability},
    text::content_lines,
};

/// A first row is a header only with one of these over its second column. Skipping any row without
/// a number there would silently lose a mistyped first entry.
const HEADINGS: [&str; 8] =
    ["probability", "prob", "p", "q", "value", "weight", "unavailability", "reliability"];
const DELIMITERS: [char; 3] = [',', ';', '\t'];

/// Only so many rows decide what a text is, and no longer row is part of a table.
const ROWS_EXAMINED: usize = 1000;
const LONGEST_ROW: usize = 1 << 16;

/// How much a text is like a table.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Likeness {
    None,
    /// Each row is a name and what may be a value or another name: 0, 1, `"0.5"` or `0,5`.
    Doubtful,
    /// It reaches a bare number that is no integer.
    Numbers,
    /// It has a header and then values.
    Headed,
}

pub(crate) fn likeness(text: &str) -> Likeness {
    let (mut likeness, mut first_row) = (Likeness::None, None);
    for (position, (line, row)) in content_lines(text).take(ROWS_EXAMINED).enumerate() {
        let Some(Ok(cells)) = (row.len() <= LONGEST_ROW).then(|| cells(row, line)) else {
            return Likeness::None;
        };
        let is_value = |cell: &str| cell == "0" || cell == "1" || is_fractional(cell);
        match &cells[..] {
            [] => {}
            [_, heading]
                if position == 0
                    && heading.eq_ignore_ascii_case(HEADINGS[0])
                    && !row.contains('"') =>
            {
                return Likeness::Headed;
            }
            _ if has_decimal_comma(row) => likeness = Likeness::Doubtful,
            [_, heading] if position == 0 && !is_value(heading) => {
                first_row = Some(is_heading(heading) && has_delimiter(row))
            }
            [_, value] if is_value(value) && first_row == Some(true) => return Likeness::Headed,
            [_, value] if is_fractional(value) && !row.contains(&format!("\"{value}\"")) => {
                return Likeness::Numbers;
            }
            [_, value] if is_value(value) => likeness = Likeness::Doubtful,
            _ => return Likeness::None,
        }
    }
    likeness
}

/// Whether a row ends as `pump; 0,003` does.
fn has_decimal_comma(row: &str) -> bool {
    let before_digits = row.trim_end_matches(|character: char| character.is_ascii_digit());
    before_digits.len() < row.len()
        && before_digits.strip_suffix("0,").is_some_and(|name| name.ends_with([' ', '\t', ';']))
}

fn has_delimiter(row: &str) -> bool {
    for unquoted in row.split('"').step_by(2) {
        match unquoted.split_once(" #") {
            Some((before_comment, _)) => return before_comment.contains(DELIMITERS),
            None if unquoted.contains(DELIMITERS) => return true,
            None => {}
        }
    }
    false
}

fn is_heading(cell: &str) -> bool {
    HEADINGS.iter().any(|heading| cell.eq_ignore_ascii_case(heading))
}

pub(crate) fn parse(text: &str, meter: &mut Meter) -> Result<Source, Fault> {
    let mut source = Source::new(meter);
    let mut is_first = true;
    for (line, content) in content_lines(text) {
        match &cells(content, line)?[..] {
            [] => continue,
            [_, heading] if is_first && is_heading(heading) => {}
            [name, _] if name.is_empty() => return Err(Fault::at(line, "the name is missing")),
            [name, value] => {
                let var = source.variable(name, line)?;
                let hint = |fault: Fault| {
                    if is_first {
                        fault.with_hint("a header must say `probability` here")
                    } else {
                        fault
                    }
                };
                source.weigh(var, probability(value, line).map_err(hint)?, line)?;
            }
            [name] => {
                return Err(Fault::at(
                    line,
                    format!("the probability of {} is missing", quoted(name)),
                ));
            }
            cells => {
                let cause = format!(
                    "expected a name and a probability, but there are {} cells",
                    cells.len()
                );
                return Err(Fault::at(line, cause));
            }
        }
        is_first = false;
        source.account(4 * content.len(), meter)?;
    }
    if is_first { Err(Fault::whole("the table is empty")) } else { Ok(source) }
}

/// The cells of a row, without empty ones at its end. Spaces divide them where nothing else does.
fn cells(row: &str, line: usize) -> Result<Vec<Cow<'_, str>>, Fault> {
    let delimiters: &[char] = if has_delimiter(row) { &DELIMITERS } else { &[' '] };
    let mut rest = row;
    let mut cells = Vec::new();
    while !rest.is_empty() && !rest.starts_with('#') {
        let (cell, after) = if rest.starts_with('"') {
            split_quoted(rest, line)?
        } else {
            let end = rest.find(delimiters).unwrap_or(rest.len());
            let end = rest[..end].find(" #").unwrap_or(end);
            (rest[..end].trim().into(), &rest[end..])
        };
        cells.push(cell);
        let spaced = after.trim_start();
        let is_divided = after[..after.len() - spaced.len()].contains(delimiters);
        rest = match spaced.strip_prefix(delimiters) {
            Some(next) => next.trim_start(),
            None if is_divided || spaced.is_empty() || spaced.starts_with('#') => spaced,
            None => return Err(Fault::at(line, "text follows a closing quote")),
        };
    }
    while cells.pop_if(|cell| cell.is_empty()).is_some() {}
    Ok(cells)
}
