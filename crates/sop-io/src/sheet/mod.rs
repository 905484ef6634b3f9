//! Text in rows and cells, as spreadsheets and other tools export it.
//!
//! The `csv` crate does not split them, since it takes one delimiter for a whole file, has no comments after
//! a cell, and forgives a quote that is never closed, which would swallow all later rows.

pub(crate) mod cut_sets;
mod events;
pub(crate) mod exclusive;
pub(crate) mod header;
pub(crate) mod headings;
pub(crate) mod laws;
pub(crate) mod layout;
pub(crate) mod likeness;
pub(crate) mod table;
mod time_units;
pub(crate) mod units;
pub(crate) mod values;

use std::borrow::Cow;

use sop_core::support::names::quoted_name;

use crate::{error::Fault, lexer::split_quoted};

/// Where a row has several, the first wins, since the later ones also occur within cells.
const DELIMITERS: [char; 3] = ['\t', ';', ','];
/// Only so many rows and bytes decide what a text is.
pub(crate) const ROWS_EXAMINED: usize = 1000;
pub(crate) const BYTES_EXAMINED: usize = 1 << 17;
/// A spreadsheet would run a cell that begins with one of these.
const FORMULA_SIGNS: [char; 5] = ['=', '+', '-', '@', '\t'];

/// A row that has a cell, without the empty cells at its end.
pub(crate) struct Row<'a> {
    pub(crate) line: usize,
    pub(crate) text: &'a str,
    pub(crate) cells: Vec<Cow<'a, str>>,
    /// A space, if nothing else divides the cells.
    pub(crate) delimiter: char,
}

/// The rows of a text. An error is the last item.
#[derive(Clone)]
pub(crate) struct Rows<'a> {
    rest: &'a str,
    line: usize,
    /// The delimiter of most rows. A row without it may use another, unless it `is_fixed`.
    delimiter: Option<char>,
    is_fixed: bool,
    has_comments: bool,
    /// The header, which an export by pages has on each.
    repeated: &'a str,
}

impl<'a> Row<'a> {
    pub(crate) fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| cell)
    }
}

/// The whole lines at the start of a text that decide what it is.
pub(crate) fn beginning(text: &str) -> &str {
    match text.as_bytes().get(..BYTES_EXAMINED) {
        Some(bytes) => &text[..bytes.iter().rposition(|&byte| byte == b'\n').unwrap_or(0)],
        None => text,
    }
}

/// Whether a line has this outside its quotes and its comment.
fn has_unquoted(line: &str, delimiter: char) -> bool {
    for unquoted in line.split('"').step_by(2) {
        match unquoted.split_once(" # ") {
            Some((before_comment, _)) => return before_comment.contains(delimiter),
            None if unquoted.contains(delimiter) => return true,
            None => {}
        }
    }
    false
}

/// Whether a line is like `pump 0,003`, whose only comma is within a number.
fn has_only_decimal_comma(line: &str) -> bool {
    line.split_once(',').is_some_and(|(before, after)| {
        let number = after.trim_end().trim_end_matches('%');
        before.ends_with(" 0")
            && !before.contains([';', '\t'])
            && number.starts_with(|c: char| c.is_ascii_digit())
            && !number.contains('.')
            && number.parse::<f64>().is_ok()
            && !matches!(number, "0" | "1")
    })
}

impl<'a> Rows<'a> {
    pub(crate) fn new(text: &'a str) -> Self {
        let mut rows = Self {
            rest: text,
            line: 1,
            delimiter: None,
            is_fixed: false,
            has_comments: true,
            repeated: "",
        };
        let first = text.lines().next().unwrap_or_default();
        if let Some(declared) =
            first.trim_matches('"').strip_prefix("sep=").and_then(|sign| sign.parse().ok())
        {
            return Self { rest: &text[first.len()..], ..rows }.divided_by(declared);
        }
        let lines = || {
            beginning(text)
                .lines()
                .take(ROWS_EXAMINED)
                .map(str::trim)
                .filter(|line| !line.starts_with('#'))
        };
        let counted =
            DELIMITERS.map(|sign| (lines().filter(|line| has_unquoted(line, sign)).count(), sign));
        rows.delimiter =
            counted.into_iter().rev().max_by_key(|&(count, _)| count).map(|(_, sign)| sign);
        rows
    }

    /// The same rows, where nothing else divides cells.
    pub(crate) fn divided_by(self, delimiter: char) -> Self {
        Self { delimiter: Some(delimiter), is_fixed: true, ..self }
    }

    /// The same rows, where a `#` after the start of a row is text.
    pub(crate) fn without_comments(self) -> Self {
        Self { has_comments: false, ..self }
    }

    fn delimiter_of(&self, line: &str) -> char {
        // In `pump;0,003` the comma divides nothing, whatever the other rows do.
        let usual = self
            .delimiter
            .filter(|&sign| sign != ',' || !line.contains(";0,") && !line.contains("\t0,"));
        let candidates = usual.into_iter().chain(DELIMITERS);
        match self
            .delimiter
            .filter(|_| self.is_fixed)
            .or_else(|| candidates.into_iter().find(|&sign| has_unquoted(line.trim(), sign)))
        {
            Some(',') if !self.is_fixed && has_only_decimal_comma(line) => ' ',
            found => found.unwrap_or(' '),
        }
    }

    /// The next row, which may be empty. A quoted cell may span lines.
    fn take_row(&mut self) -> Result<Row<'a>, Fault> {
        let (start, line) = (std::mem::take(&mut self.rest), self.line);
        let first_line = start.split('\n').next().unwrap_or_default();
        let delimiter = self.delimiter_of(first_line);
        let is_padding = |c: char| c.is_whitespace() && c != '\n' && (c != delimiter || c == ' ');
        // A lone `#` before a delimiter heads a column of numbers.
        let is_comment = first_line
            .trim_start()
            .strip_prefix('#')
            .is_some_and(|after| !after.starts_with(DELIMITERS));
        let (mut rest, mut cells) =
            (if is_comment { &start[first_line.len()..] } else { start }, Vec::new());
        loop {
            rest = rest.trim_start_matches(is_padding);
            if rest.is_empty()
                || rest.starts_with('\n')
                || self.has_comments && delimiter == ' ' && rest.starts_with('#')
            {
                break;
            }
            let (cell, after) = if rest.starts_with('"') {
                split_quoted(rest, line)?
            } else {
                let end = rest
                    .find(|c: char| {
                        c == delimiter || c == '\n' || delimiter == ' ' && c.is_whitespace()
                    })
                    .unwrap_or(rest.len());
                let end = rest[..end].find(" # ").filter(|_| self.has_comments).unwrap_or(end);
                (rest[..end].trim().into(), &rest[end..])
            };
            cells.push(unguarded(cell));
            let spaced = after.trim_start_matches(is_padding);
            rest = match spaced.strip_prefix(delimiter) {
                Some(next) => next,
                None if spaced.is_empty()
                    || spaced.starts_with('\n')
                    || delimiter == ' ' && spaced.len() < after.len() =>
                {
                    spaced
                }
                None if spaced.starts_with('#') && self.has_comments => {
                    &spaced[spaced.find('\n').unwrap_or(spaced.len())..]
                }
                None => return Err(Fault::at(line, "text follows a closing quote")),
            };
        }
        self.rest = rest.split_once('\n').map_or("", |(_, next)| next);
        let text = &start[..start.len() - self.rest.len()];
        self.line += text.bytes().filter(|&byte| byte == b'\n').count();
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        Ok(Row { line, text, cells, delimiter })
    }
}

impl<'a> Iterator for Rows<'a> {
    type Item = Result<Row<'a>, Fault>;

    fn next(&mut self) -> Option<Self::Item> {
        let repeated = self.repeated;
        std::iter::from_fn(|| (!self.rest.is_empty()).then(|| self.take_row())).find(
            |row| !matches!(row, Ok(row) if row.cells.is_empty() || row.text.trim() == repeated),
        )
    }
}

fn needs_guard(name: &str) -> bool {
    name.trim_start_matches('\'').starts_with(FORMULA_SIGNS)
}

fn unguarded(cell: Cow<'_, str>) -> Cow<'_, str> {
    match cell.strip_prefix('\'') {
        Some(name) if needs_guard(name) => name.to_owned().into(),
        _ => cell,
    }
}

/// A name as a cell of a CSV file: in quotes unless it is safe without, and after a `'` if a
/// spreadsheet would take it for a formula. The readers of this crate take both off again.
pub fn cell_text(name: &str) -> Cow<'_, str> {
    if needs_guard(name) {
        quoted_name(&format!("'{name}")).into()
    } else {
        crate::lexer::spelled(name)
    }
}
