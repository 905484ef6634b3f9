//! A table with one link on each row.

use sop_core::Meter;

use super::{Facts, Listing, truth};
use crate::{
    error::{Fault, quoted},
    lexer::is_fractional,
    sheet::{
        Row, Rows,
        header::{Header, refuse_split_number},
        headings::{Column, column_of},
    },
    source::{is_value, probability},
};

pub(crate) fn parse(
    text: &str,
    header: Option<Header<'_>>,
    listing: &mut Listing,
    meter: &mut Meter,
) -> Result<(), Fault> {
    let values = header.as_ref().map(Header::probability_column).transpose()?.flatten();
    for row in header.as_ref().map_or_else(|| Rows::new(text), |header| header.rest.clone()) {
        let row = row?;
        let (ends, is_directed, facts) = header
            .as_ref()
            .map_or_else(|| unheaded(&row), |header| headed(header, values, &row))?;
        if ends.contains(&"") {
            return Err(Fault::at(row.line, "a link needs two nodes"));
        }
        if let Some(header) =
            header.as_ref().filter(|_| values.is_none() && listing.warnings.is_empty())
        {
            let is_unread = |&at: &usize| {
                matches!(header.columns[at], Column::Unknown | Column::Value)
                    && is_value(row.cell(at))
            };
            let unread =
                (0..header.columns.len()).find(is_unread).map(|at| quoted(header.row.cell(at)));
            listing.warnings.extend(unread.map(|heading| {
                (
                    header.row.line,
                    format!("the column {heading} is not read; head it `probability` if it is one"),
                )
            }));
        }
        listing.links.push((ends.map(String::from), is_directed, facts));
        listing.account(meter)?;
    }
    let [(first, _, facts), rest @ ..] = &listing.links[..] else {
        return Err(Fault::whole("there is no link"));
    };
    // An unknown header would be a link of its own, and no longer let all nodes be connected.
    if header.is_none()
        && facts.works.is_none()
        && !rest.is_empty()
        && !rest.iter().flat_map(|(ends, ..)| ends).any(|end| first.contains(end))
    {
        listing.warnings.push((
            facts.line,
            "this link meets no other; if it is a header, make it `source,target`".to_owned(),
        ));
    }
    if header.is_none()
        && listing.warnings.is_empty()
        && listing.links[0].0.iter().map(|end| column_of(end)).eq([Column::Source, Column::Target])
    {
        listing.warnings.push((
            listing.links[0].2.line,
            "this row is read as a link, since its nodes occur again; if it is a header, remove it"
                .to_owned(),
        ));
    }
    Ok(())
}

type Link<'a> = ([&'a str; 2], Option<bool>, Facts);

fn unheaded<'a>(row: &'a Row<'_>) -> Result<Link<'a>, Fault> {
    refuse_split_number(row, 2)?;
    if let Some(node) =
        row.cells.iter().take(2).find(|cell| cell.split(' ').next_back().is_some_and(is_fractional))
    {
        let remedy =
            "divide all cells the same way, or add the header `source,target` if it is a node";
        return Err(Fault::at(
            row.line,
            format!("{} ends in a probability; {remedy}", quoted(node)),
        ));
    }
    let works = match &row.cells[..] {
        [] | [_] | [_, _] => None,
        // NetworkX writes a link's attributes, even if there are none.
        [_, _, none] if none == "{}" => None,
        [_, _, value] => Some(probability(value, row.line)?),
        cells => {
            return Err(Fault::at(
                row.line,
                format!(
                    "expected two nodes and perhaps a probability, but there are {} cells",
                    cells.len()
                ),
            ));
        }
    };
    Ok(([row.cell(0), row.cell(1)], None, Facts::new(row.line, None, works)))
}

fn headed<'a>(
    header: &Header<'_>,
    values: Option<usize>,
    row: &'a Row<'_>,
) -> Result<Link<'a>, Fault> {
    let cell =
        |column| header.position(column).map(|at| row.cell(at)).filter(|cell| !cell.is_empty());
    let works = |at| {
        header
            .probability(row, at)
            .map(|given| if header.columns[at] == Column::Failure { !given } else { given })
    };
    let works = values.filter(|&at| !row.cell(at).is_empty()).map(works).transpose()?;
    header.check_width(row)?;
    // Gephi gives the direction as a link's type.
    let kind = header
        .row
        .cells
        .iter()
        .position(|heading| heading.eq_ignore_ascii_case("type"))
        .map(|at| row.cell(at));
    let direction =
        cell(Column::Directed).or(kind.filter(|kind| kind.to_lowercase().ends_with("directed")));
    let is_directed = direction.map(|text| truth(text, row.line)).transpose()?;
    let ends = [Column::Source, Column::Target].map(|end| cell(end).unwrap_or_default());
    Ok((ends, is_directed, Facts::new(row.line, cell(Column::Name).map(String::from), works)))
}
