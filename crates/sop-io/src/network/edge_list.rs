//! A table with one link on each row.

use std::collections::{HashMap, HashSet};

use sop_core::Meter;

use super::{
    Facts, ListedLink, Listing, NO_GROUPS,
    attributes::{is_hint, is_position, refuse_other_position, refuse_out_of_service},
    truth,
};
use crate::{
    error::{Fault, quoted},
    lexer::is_fractional,
    sheet::{
        Row, Rows,
        header::{Header, refuse_split_number},
        headings::{Column, column_of, squeezed},
        laws::{Laws, Timing},
        table::given_in,
        values::Values,
    },
    source::{is_blank, is_value, probability},
};

/// The headings of the labels of a link's ends, [squeezed].
const LABELS: [&str; 2] = ["sourcelabel", "targetlabel"];

pub(crate) fn parse(
    text: &str,
    header: Option<Header<'_>>,
    timing: Timing,
    listing: &mut Listing,
    meter: &mut Meter,
) -> Result<(), Fault> {
    listing.has_rows = true;
    match &header {
        Some(header) => read_headed(header, timing, listing, meter)?,
        None => {
            for row in Rows::new(text) {
                add(unheaded(&row?)?, listing, meter)?;
            }
            listing.warnings.extend(doubt_of_first_row(&listing.links));
        }
    }
    unite_whole_numbers(&mut listing.links);
    if listing.links.is_empty() { Err(Fault::whole("there is no link")) } else { Ok(()) }
}

/// pandas writes `2.0` in one column for the node that is `2` in the other.
fn unite_whole_numbers(links: &mut [ListedLink]) {
    let ends = links.iter().flat_map(|link| &link.ends);
    if !ends.clone().any(|end| end.ends_with(".0")) {
        return;
    }
    let whole: HashSet<String> =
        ends.clone().filter(|end| end.parse::<i64>().is_ok()).cloned().collect();
    let is_float =
        |end: &String| end.strip_suffix(".0").is_some_and(|own| own.parse::<i64>().is_ok());
    if whole.is_empty() || !ends.clone().all(|end| whole.contains(end) || is_float(end)) {
        return;
    }
    for end in links.iter_mut().flat_map(|link| &mut link.ends).filter(|end| is_float(end)) {
        end.truncate(end.len() - ".0".len());
    }
}

fn add(link: ListedLink, listing: &mut Listing, meter: &mut Meter) -> Result<(), Fault> {
    if link.ends.iter().any(|end| is_blank(end)) {
        return Err(Fault::at(link.facts.line, "a link needs two nodes"));
    }
    listing.links.push(link);
    Ok(listing.account(meter)?)
}

fn read_headed(
    header: &Header<'_>,
    timing: Timing,
    listing: &mut Listing,
    meter: &mut Meter,
) -> Result<(), Fault> {
    let (values, laws) = (Values::of(header), Laws::of(header).filter(Laws::has_units));
    if header.position(Column::Exclusive).is_some() {
        return Err(Fault::at(header.row.line, NO_GROUPS));
    }
    let heading = |at: usize| header.row.cell(at);
    let all = 0..header.columns.len();
    let labels = LABELS.map(|wanted| all.clone().find(|&at| squeezed(heading(at)) == wanted));
    let is_unread = |&at: &usize| {
        values.is_none()
            && laws.is_none()
            && (header.columns[at].is_neutral() || header.columns[at] == Column::Value)
    };
    let mut unread: Vec<usize> = all.clone().filter(is_unread).collect();
    values.iter().try_for_each(Values::refuse_stray_unit)?;
    let link_label = all.clone().find(|&at| squeezed(heading(at)) == "label");
    let (mut labelled, mut position) = (HashMap::new(), None);
    for row in header.rest.clone() {
        let row = row?;
        all.clone()
            .try_for_each(|at| refuse_out_of_service(heading(at), row.cell(at), row.line))?;
        if let Some(at) = all.clone().find(|&at| is_position(heading(at), row.cell(at))) {
            let first = position.get_or_insert_with(|| row.cell(at).to_owned());
            refuse_other_position(first, row.cell(at), row.line)?;
        }
        let link = headed(header, values.as_ref(), laws.as_ref(), timing, &row)?;
        if link.facts.name.is_none() && link_label.is_some_and(|at| !is_blank(row.cell(at))) {
            listing.warn_of_link_label(header.row.line);
        }
        for (end, label) in link.ends.iter().zip(labels) {
            let Some(label) = label.map(|at| row.cell(at)).filter(|label| !is_blank(label)) else {
                continue;
            };
            match labelled.insert(end.clone(), label.to_owned()) {
                None => listing
                    .nodes
                    .push((end.clone(), Facts::new(row.line, Some(label.to_owned()), None))),
                Some(first) if first == label => {}
                Some(first) => {
                    let cause =
                        format!("the node {} has the label {} above", quoted(end), quoted(&first));
                    return Err(Fault::at(row.line, cause));
                }
            }
        }
        let is_like_probability = |&at: &usize| {
            is_value(row.cell(at))
                || is_hint(heading(at))
                    && header.columns[at] != Column::Value
                    && !row.cell(at).is_empty()
        };
        if let Some(&at) = unread.iter().find(|at| is_like_probability(at)) {
            let remedy =
                "if it is a probability, head it `probability` or give --probability-column";
            listing.warnings.push((
                header.row.line,
                format!("the column {} is not read; {remedy}", quoted(heading(at))),
            ));
            unread.clear();
        }
        add(link, listing, meter)?;
    }
    Ok(())
}

/// An unknown header would be a link of its own, and no longer let all nodes be connected.
fn doubt_of_first_row(links: &[ListedLink]) -> Option<(usize, String)> {
    let (first, rest) = links.split_first()?;
    let meets_others = rest.iter().flat_map(|link| &link.ends).any(|end| first.ends.contains(end));
    let doubt = if first.facts.works.is_none() && !rest.is_empty() && !meets_others {
        "this link meets no other; if it is a header, make it `source,target`"
    } else if first.ends.iter().map(|end| column_of(end)).eq([Column::Source, Column::Target]) {
        "this row is read as a link, since its nodes occur again; if it is a header, remove it"
    } else {
        return None;
    };
    Some((first.facts.line, doubt.to_owned()))
}

fn unheaded(row: &Row<'_>) -> Result<ListedLink, Fault> {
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
        [_, _, none] if none == "{}" || is_blank(none) => None,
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
    let ends = [row.cell(0), row.cell(1)].map(String::from);
    Ok(ListedLink { ends, is_directed: None, facts: Facts::new(row.line, None, works) })
}

fn headed(
    header: &Header<'_>,
    values: Option<&Values<'_>>,
    laws: Option<&Laws<'_>>,
    timing: Timing,
    row: &Row<'_>,
) -> Result<ListedLink, Fault> {
    let cell =
        |column| header.position(column).map(|at| row.cell(at)).filter(|cell| !is_blank(cell));
    let (given, law) = given_in(row, values, laws, timing)?;
    let is_of_failing = law.is_some() || values.is_some_and(|own| own.kind() == Column::Failure);
    let works = given.map(|given| if is_of_failing { !given } else { given });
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
    let end = |column| header.position(column).map_or("", |at| row.cell(at)).to_owned();
    let name = cell(Column::Name).map(String::from);
    let facts =
        Facts { law: law.map(|law| (law, timing.hours)), ..Facts::new(row.line, name, works) };
    Ok(ListedLink { ends: [Column::Source, Column::Target].map(end), is_directed, facts })
}
