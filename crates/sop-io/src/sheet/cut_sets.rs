//! A table of cut sets, beside figures about them that are never taken for events.
//!
//! A row holds a whole cut set, or one event of it. The further events of a set are on rows that leave its
//! number and figures empty, or that repeat its number.

use std::collections::HashMap;

use sop_core::{Lit, Meter};

use super::{
    ROWS_EXAMINED, Row, Rows,
    events::{Dividers, SEPARATORS, add_events, add_weights},
    header::Header,
    headings::{Column, squeezed},
    layout::{Layout, is_number},
};
use crate::{
    error::{Fault, quoted},
    joined_names::JOINERS,
    source::{Sense, Source, is_blank},
};

/// A figure that is printed to two digits, or taken by the min-cut bound, may miss a sum by this share.
const TOTAL_SLACK: f64 = 0.05;
/// What a cut set takes until all rows are read, besides its literals, in bytes.
const BYTES_PER_SET: usize = 160;
const NO_EVENT: &str = "the row has no event";

/// A cut set, as far as its rows have been read.
struct CutSet {
    literals: Vec<Lit>,
    line: usize,
    /// What its order column says.
    order: Option<String>,
    /// The figures of its first row, and the remarks that stand there before its number.
    figures: Vec<String>,
    prefix: Vec<String>,
}

struct Parser<'a> {
    header: Option<&'a Header<'a>>,
    layout: Layout,
    rows: Rows<'a>,
    source: Source,
    sets: Vec<CutSet>,
    /// Whether no row has more than one event, so that a repeated number joins rows.
    has_one_event_a_row: bool,
    /// The position of the set that each number stands for, or only that of the last.
    numbered: HashMap<Vec<String>, usize>,
    /// The columns that number the cut sets.
    numbers: Vec<usize>,
    /// The last sequence or top that each such column has named.
    owners: Vec<String>,
}

pub(crate) fn parse(
    text: &str,
    header: Option<Header<'_>>,
    meter: &mut Meter,
) -> Result<Source, Fault> {
    let mut source = Source::new(meter);
    let (layout, rows) = match &header {
        Some(header) => {
            source.sense = sense_of(header);
            (Layout::of(header, &mut source.warnings), header.rest.clone().without_comments())
        }
        None => {
            source.is_guessed = true;
            source.warnings.push("there is no header, so the numbers at the ends of each row are taken for its rank, order or probability, and not for events".to_owned());
            (unheaded_layout(text)?, Rows::new(text))
        }
    };
    let mut parser = Parser {
        header: header.as_ref(),
        numbers: header.as_ref().map_or_else(Vec::new, |header| numbering(header, &layout.ids)),
        owners: vec![String::new(); layout.owners.len()],
        layout,
        rows,
        source,
        sets: Vec::new(),
        has_one_event_a_row: true,
        numbered: HashMap::new(),
    };
    parser.find_dividers(meter)?;
    let mut only_numbers_rows = true;
    for row in parser.rows.clone() {
        let row = row?;
        parser.source.pending_size += BYTES_PER_SET + row.text.len();
        parser.source.account(2 * row.text.len(), meter)?;
        if !parser.is_total(&row)? {
            only_numbers_rows &=
                parser.layout.cells(&row).eq([&*(parser.sets.len() + 1).to_string()]);
            parser.add(&row)?;
        }
    }
    match parser.sets.len() {
        0 => Err(Fault::whole("there is no cut set")),
        _ if only_numbers_rows => Err(Fault::whole(
            "the column of the cut sets only numbers them; head that of their events `events`",
        )),
        _ => parser.finish(),
    }
}

fn unheaded_layout(text: &str) -> Result<Layout, Fault> {
    let is_like_link = |row: Result<Row<'_>, Fault>| {
        row.is_ok_and(|row| {
            row.cells.len() == 3 && !is_number(row.cell(0)) && !is_number(row.cell(1))
        })
    };
    if Rows::new(text).take(ROWS_EXAMINED).all(is_like_link) {
        return Err(Fault::whole(
            "two names and a number may be a link, a cut set or an event; give the file a header, or a network its terminals",
        ));
    }
    Layout::guessed(text)
        .ok_or_else(|| Fault::whole("no column is headed `cut set`, `events` or `event 1`"))
}

/// The events of cut sets are failures, and those of paths are parts that work.
fn sense_of(header: &Header<'_>) -> Option<Sense> {
    header.row.cells.iter().map(|cell| squeezed(cell)).find_map(|heading| match &*heading {
        "path" | "paths" | "minimalpath" | "minimalpaths" => Some(Sense::Working),
        other => (other == "mcs" || other.contains("cutset")).then_some(Sense::Failing),
    })
}

fn figure(cell: &str) -> Option<f64> {
    cell.trim_end_matches('%').trim().replace(',', ".").parse().ok().filter(|_| !is_blank(cell))
}

/// SAPHIRE says in its row of totals how many sets it shows.
fn counts_sets(cell: &str) -> bool {
    cell.to_lowercase().contains("cut sets")
}

impl Parser<'_> {
    fn heading(&self, column: usize) -> String {
        quoted(self.header.map_or("", |header| header.row.cell(column)))
    }

    /// Settles what divides the events of a cell, which must be the same in all rows.
    fn find_dividers(&mut self, meter: &mut Meter) -> Result<(), Fault> {
        let layout = &self.layout;
        let mut spaces = layout.dividers.spaces;
        let mut has_slashed_words = false;
        // For each joiner: whether it gives every row its order, and whether some row needs it for that.
        let mut fits = JOINERS.map(|_| layout.order.is_some());
        let mut is_needed = JOINERS.map(|_| false);
        for row in self.rows.clone() {
            let row = row?;
            meter.tick(row.text.len() / 2)?;
            let cells = || layout.cells(&row);
            spaces &= row.delimiter == ' '
                || cells().count() < 2 && !cells().any(|cell| cell.contains(SEPARATORS));
            has_slashed_words |= cells().any(|cell| {
                cell.contains(" / ") && cell.split(" / ").all(|word| !word.trim().contains(' '))
            });
            let Some(order) = layout.order.and_then(|at| figure(row.cell(at))) else { continue };
            for (at, joiner) in JOINERS.into_iter().enumerate().filter(|_| cells().next().is_some())
            {
                let count: usize = cells().map(|cell| cell.split(joiner).count()).sum();
                fits[at] &= count as f64 == order;
                is_needed[at] |= count > cells().count();
            }
        }
        let by_order =
            (0..JOINERS.len()).find(|&at| fits[at] && is_needed[at]).map(|at| JOINERS[at]);
        let joiner = by_order.or(has_slashed_words.then_some('/'));
        self.layout.dividers = Dividers { spaces: spaces && joiner.is_none(), joiner };
        self.source.may_join_names = self.layout.order.is_none();
        self.find_events_a_row(meter)
    }

    fn find_events_a_row(&mut self, meter: &mut Meter) -> Result<(), Fault> {
        let mut scratch = Source::new(meter);
        let mut literals = Vec::new();
        for row in self.rows.clone() {
            let row = row?;
            meter.tick(row.text.len())?;
            if self.layout.cells(&row).any(counts_sets) {
                continue;
            }
            literals.clear();
            for cell in self.layout.cells(&row) {
                // The pass that reads the events reports their faults.
                let _ =
                    add_events(cell, self.layout.dividers, row.line, &mut scratch, &mut literals);
            }
            if literals.len() > 1 {
                self.has_one_event_a_row = false;
                break;
            }
        }
        Ok(())
    }

    /// Whether a row sums up the others. Among the events, `sum` and `total` may be names too.
    fn is_total(&self, row: &Row<'_>) -> Result<bool, Fault> {
        let Layout { ids, order, figures, .. } = &self.layout;
        let mut cells = row.cells.iter().filter(|cell| !is_blank(cell));
        // Where a row may be one event of a set, a figure before the word is that event's own.
        let first = cells
            .find(|cell| self.has_one_event_a_row || figure(cell).is_none())
            .map_or("", |cell| cell);
        let word = first.trim_end_matches(':').to_lowercase();
        if !matches!(&*word, "total" | "totals" | "grand total" | "sum")
            || figures.len() + ids.len() == 0
        {
            return Ok(false);
        }
        let filled =
            |columns: &[usize]| columns.iter().copied().find(|&at| figure(row.cell(at)).is_some());
        let events: Vec<&str> = self.layout.cells(row).collect();
        if events != [first] {
            return Ok(events.into_iter().all(counts_sets));
        }
        let Some(column) = filled(figures).filter(|_| filled(ids).is_none()) else {
            // With no figure it continues a cut set, if sets are continued at all.
            return Ok(filled(ids).is_none() && word != "sum" && !self.has_one_event_a_row);
        };
        if let Some(order) = order.filter(|_| ids.is_empty()) {
            return Ok(figure(row.cell(order)) != Some(1.0));
        } else if !ids.is_empty() {
            return Ok(true);
        }
        let own = figure(row.cell(column)).unwrap_or_default();
        let others = self.rows.clone().flatten().filter(|other| other.line != row.line);
        let others: Vec<f64> = others.filter_map(|other| figure(other.cell(column))).collect();
        let sum: f64 = others.iter().sum();
        if others.iter().any(|&other| other > own) || others.is_empty() {
            Ok(false)
        } else if word != "sum" || others.len() > 1 && (own - sum).abs() <= TOTAL_SLACK * sum {
            Ok(true)
        } else {
            let cause = format!(
                "{} may be an event or the total; add an `order` column, or remove the row",
                quoted(first)
            );
            Err(Fault::at(row.line, cause))
        }
    }

    fn add(&mut self, row: &Row<'_>) -> Result<(), Fault> {
        let mut literals = Vec::new();
        for cell in self.layout.cells(row) {
            add_events(cell, self.layout.dividers, row.line, &mut self.source, &mut literals)?;
        }
        if let Some(at) = self.header.and_then(|header| header.position(Column::Weights)) {
            add_weights(row.cell(at), &literals, row.line, &mut self.source)?;
        }
        let order = self.layout.order.map(|at| row.cell(at)).filter(|cell| !is_blank(cell));
        let earlier = self.set_of(row)?;
        self.check_figures(row, earlier.is_some())?;
        let (figures, prefix) = (self.figures_of(row), self.prefix_of(row));
        match earlier.map(|position| &mut self.sets[position]) {
            Some(_) if literals.is_empty() => Err(Fault::at(row.line, NO_EVENT)),
            Some(set) if order.is_some_and(|order| set.order.as_deref() != Some(order)) => {
                Err(Fault::at(
                    row.line,
                    format!("the cut set of line {} has another order here", set.line),
                ))
            }
            Some(set) => {
                set.literals.extend(literals);
                Ok(())
            }
            None => {
                let order = order.map(String::from);
                self.sets.push(CutSet { literals, line: row.line, order, figures, prefix });
                Ok(())
            }
        }
    }

    fn refusal(&self, row: &Row<'_>, column: usize, cause: &str) -> Fault {
        Fault::at(row.line, format!("{} {cause}", self.heading(column)))
    }

    /// A row's figures, where they may be needed to tell its set from another of its number.
    fn figures_of(&self, row: &Row<'_>) -> Vec<String> {
        let columns = self.layout.figures.iter().filter(|_| self.has_one_event_a_row);
        columns.map(|&at| row.cell(at).to_owned()).collect()
    }

    /// The text in unknown columns before a row's number, which may be what the numbers start anew for.
    fn prefix_of(&self, row: &Row<'_>) -> Vec<String> {
        let (Some(header), Some(&number)) = (self.header, self.numbers.first()) else {
            return Vec::new();
        };
        let unknown = (0..number).filter(|&at| header.columns[at] == Column::Unknown);
        let texts =
            unknown.map(|at| row.cell(at)).filter(|cell| !is_blank(cell) && !is_number(cell));
        texts.map(String::from).collect()
    }

    /// The earlier cut set that a row belongs to, if it does not begin one.
    fn set_of(&mut self, row: &Row<'_>) -> Result<Option<usize>, Fault> {
        for (owner, &at) in self.owners.iter_mut().zip(&self.layout.owners) {
            if !is_blank(row.cell(at)) {
                row.cell(at).clone_into(owner);
            }
        }
        let marks = if self.numbers.is_empty() { &self.layout.figures } else { &self.numbers };
        if !marks.is_empty() && marks.iter().all(|&at| is_blank(row.cell(at))) {
            return self.continued(row, marks[0]).map(Some);
        } else if self.numbers.is_empty() {
            return Ok(None);
        }
        let numbers = self.numbers.iter().map(|&at| row.cell(at).to_owned());
        let key: Vec<String> = numbers.chain(self.owners.iter().cloned()).collect();
        if let Some(&position) = self.numbered.get(&key)
            && self.is_part_of(row, position)?
        {
            return Ok(Some(position));
        }
        if !self.has_one_event_a_row {
            self.numbered.clear();
        }
        self.numbered.insert(key, self.sets.len());
        Ok(None)
    }

    /// The cut set above a row whose `column` is empty.
    fn continued(&self, row: &Row<'_>, column: usize) -> Result<usize, Fault> {
        if !self.has_one_event_a_row && self.layout.order.is_none() {
            let cause = "is empty, but rows hold whole cut sets here; fill it in, or remove the row if it is none";
            return Err(self.refusal(row, column, cause));
        }
        let nothing_above =
            || self.refusal(row, column, "is empty, but there is no cut set to continue");
        self.sets.len().checked_sub(1).ok_or_else(nothing_above)
    }

    /// Whether a row belongs to the earlier cut set that has its number.
    fn is_part_of(&self, row: &Row<'_>, position: usize) -> Result<bool, Fault> {
        let (set, column) = (&self.sets[position], self.numbers[0]);
        let Some(header) = self.header else { return Ok(false) };
        if self.layout.order.is_some() {
            return Ok(set.order.as_deref().and_then(figure) != Some(set.literals.len() as f64));
        }
        let doubt = || {
            let cause = format!(
                "is as on line {}, so this may be one cut set or two; add an `order` column",
                set.line
            );
            Err(self.refusal(row, column, &cause))
        };
        let is_adjacent = position + 1 == self.sets.len();
        // Cut sets of one probability may share a rank.
        if !self.has_one_event_a_row || squeezed(header.row.cell(column)) == "rank" {
            return if is_adjacent { doubt() } else { Ok(false) };
        }
        let prefix = self.prefix_of(row);
        let has_other_prefix = !prefix.is_empty() && prefix != set.prefix;
        if !has_other_prefix && (is_adjacent || numbers_sets(header, column)) {
            return Ok(true);
        }
        // A column that is headed as whole cut sets has one figure for each.
        let holds_whole_sets = header.columns[self.layout.events[0].start] == Column::CutSet;
        if holds_whole_sets && self.figures_of(row) != set.figures { Ok(false) } else { doubt() }
    }

    /// Refuses a row that has a name where the others have a figure.
    fn check_figures(&self, row: &Row<'_>, is_continued: bool) -> Result<(), Fault> {
        let refuse = |cause: String| Err(Fault::at(row.line, cause));
        let layout = &self.layout;
        let Some(header) = self.header else {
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
            let cell = row.cell(column);
            let heading = || self.heading(column);
            if is_blank(cell) && !is_continued {
                return refuse(format!("{} is empty, but the row begins a cut set", heading()));
            } else if !is_blank(cell)
                && !cell.starts_with(|c: char| c.is_ascii_digit() || matches!(c, '.' | '<'))
            {
                return refuse(format!("{} under {} is no number", quoted(cell), heading()));
            } else if header.columns[column].is_probability() {
                header.check_number(row, column)?;
            }
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Source, Fault> {
        for CutSet { literals, line, order, .. } in self.sets {
            if literals.is_empty() {
                return Err(Fault::at(line, NO_EVENT));
            }
            if let Some(order) = order.filter(|order| figure(order) != Some(literals.len() as f64))
            {
                let cause = format!(
                    "the order is {}, but the cut set has {} events",
                    quoted(&order),
                    literals.len()
                );
                return Err(Fault::at(line, cause));
            }
            self.source.dnf.push(literals);
        }
        self.source.pending_size = 0;
        Ok(self.source)
    }
}

/// Whether a column's heading says that it numbers the cut sets, and not just the rows.
fn numbers_sets(header: &Header<'_>, column: usize) -> bool {
    header.columns[column] == Column::CutSet || squeezed(header.row.cell(column)).contains("cutset")
}

/// The columns among `ids` that number the cut sets. One that only counts the rows, as pandas writes
/// it, tells none apart.
fn numbering(header: &Header<'_>, ids: &[usize]) -> Vec<usize> {
    let those = |is_wanted: &dyn Fn(usize) -> bool| {
        Some(ids.iter().copied().filter(|&at| is_wanted(at)).collect::<Vec<_>>())
            .filter(|columns| !columns.is_empty())
    };
    those(&|at| numbers_sets(header, at))
        .or_else(|| those(&|at| squeezed(header.row.cell(at)) != "index"))
        .unwrap_or_else(|| ids.to_vec())
}
