//! A table with one cut set on each row, beside figures about it that are never taken for events.

use std::ops::Range;

use sop_core::{Lit, Meter};

use super::{ROWS_EXAMINED, Row, Rows, beginning, header::Header, headings::Column};
use crate::{
    error::{Fault, quoted},
    lexer::split_quoted,
    source::{Source, is_value},
};

/// What may divide the events within a cell. Where no cell has one, spaces do.
const SEPARATORS: [char; 11] = ['*', ',', ';', '&', '·', '⋅', '×', '∩', '∧', '^', '\n'];

/// Where the events of a row are.
struct Layout {
    /// The columns, of which the last range may reach past the header.
    events: Vec<Range<usize>>,
    /// So many cells at the end of a row are figures.
    trailing: usize,
    order: Option<usize>,
    /// The columns that every cut set fills.
    figures: Vec<usize>,
    /// The columns that tell one cut set from the next.
    ids: Vec<usize>,
    splits_at_spaces: bool,
}

fn is_number(cell: &str) -> bool {
    is_value(cell) || cell.parse::<u64>().is_ok()
}

impl Layout {
    fn of(header: &Header<'_>, warnings: &mut Vec<String>) -> Self {
        let (columns, all) = (&header.columns, 0..header.columns.len());
        let kinds = [Column::Member, Column::Events, Column::Name, Column::CutSet];
        // A `cut set` beside an `event` may only number the rows.
        let is_id = |cell: &str| {
            cell.is_empty()
                || cell.ends_with(|c: char| c.is_ascii_digit())
                    && !cell.contains(SEPARATORS)
                    && !cell.contains(' ')
        };
        let has_ids = header.position(Column::CutSet).is_none_or(|at| {
            header
                .rest
                .clone()
                .take(ROWS_EXAMINED)
                .map_while(Result::ok)
                .all(|row| is_id(row.cell(at)))
        });
        let names_events = |at: usize| {
            has_ids
                && (header.position(Column::CutSet).is_none()
                    || !header.row.cell(at).eq_ignore_ascii_case("name"))
        };
        let kind = kinds.into_iter().find(|&kind| {
            header.position(kind).is_some_and(|at| kind != Column::Name || names_events(at))
        });
        let ids = all
            .clone()
            .filter(|&at| {
                columns[at] == Column::Rank
                    || columns[at] == Column::CutSet && kind != Some(Column::CutSet)
            })
            .collect();
        let with_blanks = |at: usize| {
            at..(at + 1..columns.len())
                .find(|&next| columns[next] != Column::Blank)
                .unwrap_or(usize::MAX)
        };
        let could_be_events = |at: usize| {
            columns[at] == Column::Unknown
                || matches!(columns[at], Column::Name | Column::Events) && Some(columns[at]) != kind
        };
        for unknown in all.clone().filter(|&at| could_be_events(at)) {
            warnings.push(format!(
                "the column {} is not read as events",
                quoted(header.row.cell(unknown))
            ));
        }
        Self {
            events: all.clone().filter(|&at| Some(columns[at]) == kind).map(with_blanks).collect(),
            trailing: 0,
            ids,
            order: header.position(Column::Order),
            figures: all
                .filter(|&at| {
                    matches!(
                        columns[at],
                        Column::Order
                            | Column::Probability
                            | Column::Failure
                            | Column::Contribution
                    )
                })
                .collect(),
            splits_at_spaces: kind != Some(Column::Member),
        }
    }

    /// The layout of a table without a header: runs of numbers at either end of each row, of which one
    /// has fractions or counts the rows.
    fn guessed(text: &str) -> Option<Self> {
        let rows = Rows::new(beginning(text)).take(ROWS_EXAMINED);
        let (mut runs, mut has_fraction, mut counts_rows, mut count) = (None, false, true, 0);
        let mut first_rank = None;
        for row in rows {
            let cells = row.ok()?.cells;
            let leading = cells.iter().position(|cell| !is_number(cell))?;
            let trailing = cells.iter().rev().position(|cell| !is_number(cell))?;
            let figures = || cells[..leading].iter().chain(&cells[cells.len() - trailing..]);
            count += 1;
            let is_explained = |cell: &str| is_value(cell) || cell.len() <= 4;
            if *runs.get_or_insert((leading, trailing)) != (leading, trailing)
                || leading + trailing == 0
                || !figures().all(|cell| is_explained(cell))
            {
                return None;
            }
            has_fraction |=
                figures().any(|cell| cell.parse::<u64>().is_err() && !text_quotes(text, cell));
            let first = *first_rank.get_or_insert(usize::from(cells[0] != "0"));
            counts_rows &= leading > 0
                && cells[0] == (first + count - 1).to_string()
                && !text_quotes(text, &cells[0]);
        }
        let (leading, trailing) = runs.filter(|_| has_fraction || counts_rows && count >= 3)?;
        Some(Self {
            events: std::iter::once(leading..usize::MAX).collect(),
            trailing,
            order: None,
            figures: Vec::new(),
            ids: Vec::new(),
            splits_at_spaces: true,
        })
    }

    fn cells<'a>(&self, row: &'a Row<'_>) -> impl Iterator<Item = &'a str> {
        let end = row.cells.len().saturating_sub(self.trailing);
        self.events
            .iter()
            .flat_map(move |range| range.start..range.end.min(end))
            .map(|at| row.cell(at))
            .filter(|cell| !cell.is_empty())
    }
}

/// Whether a number stands in quotes, as a list has it when it is a name.
fn text_quotes(text: &str, cell: &str) -> bool {
    beginning(text).split('"').skip(1).step_by(2).take(ROWS_EXAMINED).any(|inner| inner == cell)
}

/// Whether a text without a header has columns of figures beside its names.
pub(crate) fn has_figures(text: &str) -> bool {
    Layout::guessed(text).is_some()
}

pub(crate) fn parse(
    text: &str,
    header: Option<Header<'_>>,
    meter: &mut Meter,
) -> Result<Source, Fault> {
    let mut source = Source::new(meter);
    let is_like_link = |row: Result<Row<'_>, Fault>| {
        row.is_ok_and(|row| {
            row.cells.len() == 3 && !is_number(row.cell(0)) && !is_number(row.cell(1))
        })
    };
    if header.is_none() && Rows::new(text).take(ROWS_EXAMINED).all(is_like_link) {
        return Err(Fault::whole(
            "two names and a number may be a link, a cut set or an event; give the file a header, or a network its terminals",
        ));
    }
    let (mut layout, rows) = match &header {
        Some(header) => {
            (Layout::of(header, &mut source.warnings), header.rest.clone().without_comments())
        }
        None => (
            Layout::guessed(text).ok_or_else(|| {
                Fault::whole("no column is headed `cut set`, `events` or `event 1`")
            })?,
            Rows::new(text),
        ),
    };
    if header.is_none() {
        source.is_guessed = true;
        source.warnings.push("there is no header, so the numbers at the ends of each row are taken for its rank, order or probability, and not for events".to_owned());
    }
    for row in rows.clone() {
        let row = row?;
        meter.tick(row.text.len() / 2)?;
        let cells = || layout.cells(&row);
        layout.splits_at_spaces &= row.delimiter == ' '
            || cells().count() < 2 && !cells().any(|cell| cell.contains(SEPARATORS));
    }
    let (mut product, mut last_ids, mut only_numbers_rows) = (Vec::new(), Vec::new(), true);
    for row in rows {
        let row = row?;
        source.account(2 * row.text.len(), meter)?;
        let first = row.cells.iter().find(|cell| !cell.is_empty()).map(|cell| cell.to_lowercase());
        let is_sum = matches!(
            first.as_deref().map(|cell| cell.trim_end_matches(':')),
            Some("total" | "totals" | "grand total" | "sum")
        ) && layout.figures.len() + layout.ids.len() > 0;
        if is_sum && layout.cells(&row).all(|cell| Some(&cell.to_lowercase()) == first.as_ref()) {
            continue;
        }
        for cell in layout.cells(&row) {
            add_events(cell, layout.splits_at_spaces, row.line, &mut source, &mut product)?;
        }
        check(&row, &layout, header.as_ref(), product.len())?;
        let own: Vec<String> =
            layout.ids.iter().map(|&column| row.cell(column).to_owned()).collect();
        if let Some(position) = (0..own.len()).find(|&position| {
            own[position].is_empty() || last_ids.get(position) == Some(&own[position])
        }) {
            let heading =
                quoted(header.as_ref().map_or("", |header| header.row.cell(layout.ids[position])));
            return Err(Fault::at(
                row.line,
                format!(
                    "{heading} is empty or as on the row before; each row must hold one whole cut set"
                ),
            ));
        }
        last_ids = own;
        only_numbers_rows &= layout.cells(&row).eq([&*(source.dnf.len() + 1).to_string()]);
        source.dnf.push(product.drain(..));
    }
    match source.dnf.len() {
        0 => Err(Fault::whole("there is no cut set")),
        _ if only_numbers_rows => Err(Fault::whole(
            "the column of the cut sets only numbers them; head that of their events `events`",
        )),
        _ => Ok(source),
    }
}

/// Refuses a row that is not one whole cut set.
fn check(
    row: &Row<'_>,
    layout: &Layout,
    header: Option<&Header<'_>>,
    events: usize,
) -> Result<(), Fault> {
    let refuse = |cause: String| Err(Fault::at(row.line, cause));
    if events == 0 {
        return refuse("the row has no event".to_owned());
    }
    let Some(header) = header else {
        let mut figures = row.cells[..layout.events[0].start]
            .iter()
            .chain(&row.cells[row.cells.len() - layout.trailing..]);
        return figures.find(|cell| !is_number(cell)).map_or(Ok(()), |cell| {
            refuse(format!("{} stands where other rows have a number", quoted(cell)))
        });
    };
    if layout.events.last().is_none_or(|last| last.end < usize::MAX) {
        header.check_width(row)?;
    }
    for &column in &layout.figures {
        let (cell, heading) = (row.cell(column), || quoted(header.row.cell(column)));
        if cell.is_empty() {
            return refuse(format!("{} is empty; each row must hold one whole cut set", heading()));
        } else if !cell.starts_with(|c: char| c.is_ascii_digit() || matches!(c, '.' | '<')) {
            return refuse(format!("{} under {} is no number", quoted(cell), heading()));
        } else if matches!(header.columns[column], Column::Probability | Column::Failure) {
            super::header::refuse_split_number(row, column).or_else(|fault| {
                if header.columns.get(column + 1) == Some(&Column::Order) {
                    Ok(())
                } else {
                    Err(fault)
                }
            })?;
        }
    }
    match layout.order.map(|column| row.cell(column)) {
        Some(order) if order.replace(',', ".").parse() != Ok(events as f64) => {
            refuse(format!("the order is {}, but the row has {events} events", quoted(order)))
        }
        _ => Ok(()),
    }
}

fn add_events(
    cell: &str,
    splits_at_spaces: bool,
    line: usize,
    source: &mut Source,
    product: &mut Vec<Lit>,
) -> Result<(), Fault> {
    // Without a comma or a quote, square brackets are part of a common-cause event's name.
    let brackets = [('{', '}'), ('(', ')'), ('[', ']')]
        .into_iter()
        .take(if cell.contains([',', '\'']) { 3 } else { 2 });
    let unwrapped = brackets.into_iter().find_map(|(open, close)| {
        cell.strip_prefix(open)?.strip_suffix(close).filter(|inner| !inner.contains(close))
    });
    let is_gap = |c: char| c.is_whitespace() || SEPARATORS.contains(&c);
    let (mut rest, mut is_negative) = (unwrapped.unwrap_or(cell).trim_start_matches(is_gap), false);
    let refuse =
        |name: &str, cause: &str| Err(Fault::at(line, format!("{} {cause}", quoted(name))));
    while !rest.is_empty() {
        let word = rest.get(..4).filter(|word| word.eq_ignore_ascii_case("not "));
        if let Some(after) = rest.strip_prefix(['~', '!', '¬']).or(word.map(|_| &rest[4..])) {
            (rest, is_negative) = (after.trim_start(), !is_negative);
            continue;
        }
        let end = rest
            .find(|c: char| SEPARATORS.contains(&c) || splits_at_spaces && c.is_whitespace())
            .unwrap_or(rest.len());
        let (name, after) = if rest.starts_with('"') {
            split_quoted(rest, line)?
        } else if let Some((name, after)) =
            rest.strip_prefix('\'').and_then(|inner| inner.split_once('\''))
        {
            (name.into(), after)
        } else if let Some(close) = rest.find(']').filter(|_| rest.starts_with('[')) {
            (rest[..=close].into(), &rest[close + 1..])
        } else {
            (rest[..end].trim_end().into(), &rest[end..])
        };
        if name.is_empty() {
            break;
        } else if !rest.starts_with(['"', '\'']) {
            if is_value(&name) && name.len() > 1 || is_value(cell) && cell.contains(',') {
                return refuse(
                    if is_value(cell) { cell } else { &name },
                    "looks like a probability, but stands among the events",
                );
            } else if !name.contains(char::is_alphanumeric)
                || ["na", "n/a", "#n/a", "nan", "null", "none"].contains(&&*name.to_lowercase())
            {
                return refuse(
                    &name,
                    "is no event's name; leave an unused cell empty, or put the name in double quotes",
                );
            } else if name.matches('(').count() != name.matches(')').count()
                || name.starts_with('(')
                || name.to_lowercase().starts_with("not(")
            {
                return refuse(
                    &name,
                    "has parentheses, but a cell holds only the events of one cut set; negate with `~`",
                );
            } else if name.starts_with(['/', '-', '\\']) || name.ends_with('\'') {
                return refuse(
                    &name,
                    "may be negated or not; negate with `~`, or put the name in double quotes",
                );
            } else if name.contains(['+', '|', '{', '}'])
                || name
                    .split(' ')
                    .any(|word| word.eq_ignore_ascii_case("or") || word.eq_ignore_ascii_case("and"))
            {
                return refuse(
                    &name,
                    "looks like an operator, but a cell holds only the events of one cut set",
                );
            }
        }
        let var = source.variable(&name, line)?;
        product.push(if std::mem::take(&mut is_negative) {
            var.negative()
        } else {
            var.positive()
        });
        rest = after.trim_start_matches(is_gap);
    }
    if is_negative || !rest.is_empty() { refuse(cell, "lacks a name") } else { Ok(()) }
}
