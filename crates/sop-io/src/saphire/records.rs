//! What all flat files share: records, each under a line that ends in `=` and up to `^EOS`.

use sop_tree::support::LogicItem;

use crate::{
    error::Fault,
    models::draft::{Draft, Input},
};

/// A line and its number.
pub(super) type Row<'a> = (usize, &'a str);

pub(super) struct Record<'a> {
    pub(super) line: usize,
    /// The project's name, and then those of what the record is about. It may be empty.
    pub(super) head: Vec<&'a str>,
    pub(super) rows: Vec<Row<'a>>,
}

/// The lines that are neither empty nor comments. Files that were joined have byte-order marks within.
pub(super) fn rows(text: &str) -> impl Iterator<Item = Row<'_>> {
    let lines = text.lines().map(|line| line.trim_matches(['\u{FEFF}', '\x1A']));
    (1..)
        .zip(lines)
        .filter(|(_, line)| !line.starts_with('*'))
        .map(|(number, line)| (number, line.trim()))
        .filter(|(_, line)| !line.is_empty())
}

pub(super) fn fields(row: &str) -> Vec<&str> {
    row.split(',').map(str::trim).collect()
}

pub(super) fn records(text: &str) -> impl Iterator<Item = Record<'_>> {
    let mut rest = rows(text).peekable();
    let is_end = |row: &str| row.eq_ignore_ascii_case("^EOS");
    std::iter::from_fn(move || {
        let (line, first) = rest.find(|&(_, row)| !is_end(row))?;
        let head = first
            .strip_suffix('=')
            .or_else(|| rest.next_if(|&(_, next)| next == "=").map(|_| first));
        let headless = head.is_none().then_some((line, first));
        let rows = headless
            .into_iter()
            .chain(rest.by_ref().take_while(|&(_, row)| !is_end(row)))
            .collect();
        Some(Record { line, head: head.map(fields).unwrap_or_default(), rows })
    })
}

impl<'a> Record<'a> {
    /// A name in the head. `form` is how the head should look.
    pub(super) fn name(&self, position: usize, form: &str) -> Result<&'a str, Fault> {
        let name = self.head.get(position).copied().filter(|name| !name.is_empty());
        name.ok_or_else(|| Fault::at(self.line, format!("a record must begin with `{form} =`")))
    }
}

/// The value of a built-in event.
pub(super) fn built_in(name: &str) -> Option<bool> {
    match name {
        "<TRUE>" | "<PASS>" => Some(true),
        "<FALSE>" => Some(false),
        _ => None,
    }
}

/// An input, which may be a built-in event.
pub(super) fn input(
    name: &str,
    is_negated: bool,
    line: usize,
    draft: &mut Draft<'_>,
) -> Result<Input, Fault> {
    let input = draft.input(name, is_negated, line)?;
    Ok(Input { item: built_in(name).map_or(input.item, LogicItem::Constant), ..input })
}
