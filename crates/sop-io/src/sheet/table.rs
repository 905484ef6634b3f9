//! A table of names and probabilities.

use sop_core::Meter;

use super::{
    ROWS_EXAMINED, Row, Rows, beginning,
    header::{Header, refuse_split_number},
    headings::Column,
};
use crate::{
    error::{Fault, quoted},
    source::{Source, is_value, probability},
};

/// How much a text without a known header is like a table.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Likeness {
    None,
    /// Each row is a name and what may be a value or another name: 0, 1 or `"0.5"`.
    Doubtful,
    /// It reaches a bare number that is no integer.
    Numbers,
}

pub(crate) fn likeness(text: &str) -> Likeness {
    let mut likeness = Likeness::None;
    for (position, row) in Rows::new(beginning(text)).take(ROWS_EXAMINED).enumerate() {
        let Ok(row) = row else { return Likeness::None };
        let value = row.cell(1);
        let is_quoted_name = row.delimiter == ' ' && row.text.contains(&format!("\"{value}\""));
        let may_have_remark = row.delimiter != ' ' && !is_value(row.cell(2));
        match row.cells.len() {
            2 if position == 0 && !is_value(value) => {}
            _ if !is_value(value) => return Likeness::None,
            2 if matches!(value, "0" | "1") || is_quoted_name => likeness = Likeness::Doubtful,
            2 => return Likeness::Numbers,
            _ if may_have_remark && !matches!(value, "0" | "1") && row.cell(0) != "1" => {
                return Likeness::Numbers;
            }
            _ => return Likeness::None,
        }
    }
    likeness
}

pub(crate) fn parse(
    text: &str,
    header: Option<Header<'_>>,
    meter: &mut Meter,
) -> Result<Source, Fault> {
    let mut source = Source::new(meter);
    let (mut columns, mut rows) = ([0, 1], Rows::new(text));
    if let Some(header) = &header {
        let values = header
            .probability_column()?
            .ok_or_else(|| Fault::at(header.row.line, "no column is headed `probability`"))?;
        let first_other = || {
            header.columns.iter().enumerate().position(|(at, column)| {
                at != values && matches!(column, Column::Unknown | Column::Blank)
            })
        };
        let id = || header.row.cells.iter().position(|cell| cell.eq_ignore_ascii_case("id"));
        let names = header
            .position(Column::Name)
            .or_else(id)
            .or_else(first_other)
            .unwrap_or(usize::from(values == 0));
        source.is_of_failures = header.columns[values] == Column::Failure;
        (columns, rows) = ([names, values], header.rest.clone());
    }
    for row in rows {
        let row = row?;
        let (line, [name, value]) = (row.line, columns.map(|column| row.cell(column)));
        if name.is_empty() {
            return Err(Fault::at(line, "the name is missing"));
        } else if value.is_empty() {
            return Err(Fault::at(line, format!("the probability of {} is missing", quoted(name))));
        }
        let probability = match &header {
            Some(header) => header
                .probability(&row, columns[1])
                .and_then(|found| header.check_width(&row).map(|()| found)),
            None if source.weights.is_empty() => unheaded(&row)
                .map_err(|fault| fault.with_hint("a header must say `probability` here")),
            None => unheaded(&row),
        }?;
        let var = source.variable(name, line)?;
        source.weigh(var, probability, line)?;
        source.account(4 * row.text.len(), meter)?;
    }
    if source.weights.is_empty() && header.is_none() {
        Err(Fault::whole("the table is empty"))
    } else {
        Ok(source)
    }
}

/// The probability of a row that may end in a description, but in no other number.
fn unheaded(row: &Row<'_>) -> Result<sop_core::Probability, Fault> {
    refuse_split_number(row, 1)?;
    if row.cells[2..].iter().any(|cell| is_value(cell)) {
        let cause = format!(
            "expected a name and a probability, but there are {} cells with several numbers",
            row.cells.len()
        );
        return Err(Fault::at(row.line, cause));
    }
    probability(row.cell(1), row.line)
}
