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

/// Whether the text begins as only a table does. `a, 1` and `a, p` could be products of two names.
pub(crate) fn is_table(text: &str) -> bool {
    for (position, (line, content)) in content_lines(text).enumerate() {
        let Ok(cells) = cells(content, line) else { return false };
        match &cells[..] {
            [] => {}
            // Quotes are how a list protects such a name, and it divides by spaces when written.
            _ if content.ends_with('"') && !has_delimiter(content) => return false,
            [_, value] if position == 0 && value.eq_ignore_ascii_case(HEADINGS[0]) => return true,
            [_, value] if position == 0 && is_heading(value) => {}
            [_, value] if is_fractional(value) => return true,
            [_, value] if *value == "0" || *value == "1" => {}
            _ => return false,
        }
    }
    false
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
                source.weigh(var, probability(value, line)?, line)?;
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
