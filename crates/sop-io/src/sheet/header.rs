//! Finding a table's header, and what its columns hold.
//!
//! Only known headings make a header. Skipping any first row without a number would silently lose a
//! mistyped first entry.

use sop_core::Probability;

use super::{Row, Rows, beginning};
use crate::{
    Format,
    error::{Fault, quoted},
    source::{is_value, probability},
};

/// The rows of a title, at most.
const LONGEST_TITLE: usize = 30;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Column {
    Name,
    Probability,
    /// The probability of working, and of failing.
    Success,
    Failure,
    /// A heading that may or may not mean a probability.
    Value,
    Rank,
    Order,
    Contribution,
    Remark,
    /// A whole cut set, a cut set or its number, and one event of a cut set.
    Events,
    CutSet,
    Member,
    Source,
    Target,
    Directed,
    Unknown,
    Blank,
}

/// Headings in lower case, without spaces and punctuation.
const HEADINGS: [(Column, &str); 14] = [
    (
        Column::Name,
        "name event basicevent eventname basiceventname eventid be variable var component element link edge node",
    ),
    (Column::Probability, "probability prob pr p eventprobability meanprobability linkprobability"),
    (Column::Success, "reliability availability"),
    (Column::Failure, "unavailability unreliability q failureprobability probabilityoffailure pfd"),
    (Column::Value, "value weight mean"),
    (Column::Rank, "# rank no nr num number index id cutsetno cutsetnumber cutsetid cutset#"),
    (Column::Order, "order size length cardinality cutsetorder numberofevents #events"),
    (
        Column::Contribution,
        "contribution percent percentage % share total% cumulative cumulative% importance fv frequency freq probfreq cutsetprobability",
    ),
    (Column::Remark, "description desc comment comments note notes remark remarks label"),
    (Column::Events, "events basicevents components elements members literals links inputs"),
    (
        Column::CutSet,
        "cutset cutsets minimalcutset minimalcutsets mincutset mcs product products path paths minimalpath minimalpaths",
    ),
    (Column::Source, "source src from node1 nodea tail start u"),
    (Column::Target, "target dst dest destination to node2 nodeb head end v"),
    (Column::Directed, "directed"),
];

/// A header, and the rows below it.
pub(crate) struct Header<'a> {
    pub(crate) format: Format,
    pub(crate) row: Row<'a>,
    pub(crate) columns: Vec<Column>,
    pub(crate) rest: Rows<'a>,
}

fn squeezed(text: &str) -> String {
    text.chars()
        .filter(|c| !c.is_whitespace() && !matches!(c, '_' | '-' | '.' | '/' | ':'))
        .flat_map(char::to_lowercase)
        .collect()
}

/// Whether a line of only this would be taken for the header of a list of cut sets.
pub(crate) fn heads_cut_sets(text: &str) -> bool {
    column_of(text) == Column::CutSet && squeezed(text).contains("cutset")
}

pub(crate) fn column_of(heading: &str) -> Column {
    if heading.len() > 64 {
        return Column::Unknown;
    }
    // Any other unit could scale the values.
    let whole = squeezed(heading);
    let word = ["(%)", "[%]", "()", "[]", "(mean)"]
        .iter()
        .find_map(|unit| whole.strip_suffix(unit))
        .unwrap_or(&whole);
    let known = |word: &str| {
        HEADINGS
            .iter()
            .find(|(_, words)| words.split(' ').any(|own| own == word))
            .map(|&(column, _)| column)
    };
    let stem = word.trim_end_matches(|c: char| c.is_ascii_digit());
    match known(word).or_else(|| known(word.trim_matches('%'))) {
        Some(column) => column,
        None if heading.is_empty() => Column::Blank,
        None if stem.len() < word.len() && known(stem) == Some(Column::Name) => Column::Member,
        None => Column::Unknown,
    }
}

impl<'a> Header<'a> {
    /// The header among the first rows, if there is one. `expected` is the format asked for, which
    /// lets shorter headings count.
    pub(crate) fn find(text: &'a str, expected: Option<Format>) -> Option<Self> {
        // A first line of megabytes is not split just to see that it is no header.
        let examined = beginning(text).lines().count();
        let (mut rows, mut lone) = (Rows::new(text), None);
        for position in 0..LONGEST_TITLE {
            let Some(Ok(mut row)) = (rows.line <= examined).then(|| rows.next()).flatten() else {
                break;
            };
            if row.delimiter == ' ' && !row.text.contains('"') {
                join_words(&mut row);
            }
            let columns: Vec<Column> = row.cells.iter().map(|cell| column_of(cell)).collect();
            let is_data = row.cells.len() > 1 && row.cells[1..].iter().any(|cell| is_value(cell));
            let mut header =
                Header { format: Format::CutSetTable, row, columns, rest: rows.clone() };
            if let Some(format) = header.kind(position == 0, expected) {
                header.format = format;
                if header.row.delimiter != ' ' {
                    header.rest = header.rest.divided_by(header.row.delimiter);
                }
                return Some(header);
            } else if is_data {
                break;
            } else if position == 0
                && header.columns.len() == 1
                && heads_cut_sets(header.row.cell(0))
            {
                // It may yet turn out to be a title.
                lone = Some(header);
            }
        }
        lone
    }

    pub(crate) fn position(&self, wanted: Column) -> Option<usize> {
        self.columns.iter().position(|&column| column == wanted)
    }

    fn count(&self, wanted: &[Column]) -> usize {
        self.columns.iter().filter(|column| wanted.contains(column)).count()
    }

    /// The format that this row is the header of. A product of a list may have any one of the words.
    fn kind(&self, is_first: bool, expected: Option<Format>) -> Option<Format> {
        use Column::{
            Blank, Contribution, CutSet, Events, Failure, Member, Name, Order, Probability, Rank,
            Source, Success, Target, Unknown, Value,
        };
        let (row, has) = (&self.row, |column| self.position(column).is_some());
        let known = self.columns.len() - self.count(&[Unknown, Blank]);
        let (is_delimited, is_bare) = (row.delimiter != ' ', !row.text.contains('"'));
        let says_probability =
            is_bare && row.cells.iter().any(|cell| cell.eq_ignore_ascii_case("probability"));
        let below = || self.rest.clone().take(LONGEST_TITLE).map_while(Result::ok);
        if self.columns.len() < 2 || !(is_delimited || says_probability || expected.is_some()) {
            return None;
        }
        if has(Source) && has(Target) {
            let is_plain = [Source, Target]
                .iter()
                .all(|&end| self.position(end).is_some_and(|at| row.cell(at).len() > 1));
            let is_unique = !below().any(|next| {
                next.cells.iter().any(|cell| row.cells.contains(cell) && !cell.is_empty())
            });
            return (is_unique && (is_plain || expected == Some(Format::EdgeList)))
                .then_some(Format::EdgeList);
        }
        // Events may be called `event1` and `event2` themselves.
        let has_members = has(Member)
            && !below().any(|next| {
                next.cells.iter().any(|cell| row.cells.contains(cell) && column_of(cell) == Member)
            });
        let has_value =
            |column: usize| below().next().is_some_and(|next| is_value(next.cell(column)));
        let has_figures = self.count(&[Rank, Order, Contribution]) > 0
            || self.probability_column().ok().flatten().is_some_and(has_value);
        let is_list = has_members
            && (has_figures
                || !below().any(|next| next.cells.iter().any(|cell| column_of(cell) == Member))
                    && below().next().is_some())
            || (has(CutSet) || has(Events) && (has(Order) || has(Rank) || has(Contribution)))
                && known > 1
                && has_figures
            || has(Name)
                && (has(Order)
                    || self.count(&[Name]) > 1
                        && row.cell(self.columns.len() - 1) == row.cell(self.columns.len() - 2))
            || row.cells.iter().any(|cell| heads_cut_sets(cell));
        if is_list && expected != Some(Format::Table)
            || expected == Some(Format::CutSetTable) && (has(Name) || has(Events) || has(CutSet))
        {
            return Some(Format::CutSetTable);
        }
        let first = self
            .columns
            .iter()
            .position(|column| matches!(column, Probability | Success | Failure | Value))?;
        let is_clear = says_probability
            || expected == Some(Format::Table)
            || is_delimited && (first..self.columns.len()).any(has_value);
        (is_clear && (is_first || known > 1 || row.cell(first).len() > 1 && has_value(first)))
            .then_some(Format::Table)
    }

    /// The one column of probabilities.
    pub(crate) fn probability_column(&self) -> Result<Option<usize>, Fault> {
        let tiers: [&[Column]; 2] =
            [&[Column::Probability, Column::Success, Column::Failure], &[Column::Value]];
        for tier in &tiers[..if self.format == Format::EdgeList { 1 } else { 2 }] {
            let mut found = (0..self.columns.len()).filter(|&at| tier.contains(&self.columns[at]));
            match [found.next(), found.next()] {
                [Some(a), Some(b)] => {
                    let [a, b] = [a, b].map(|at| quoted(self.row.cell(at)));
                    return Err(Fault::at(
                        self.row.line,
                        format!("both {a} and {b} could be the probability; rename one"),
                    ));
                }
                [Some(only), None] => return Ok(Some(only)),
                _ => {}
            }
        }
        Ok(None)
    }

    /// Refuses a row that a stray delimiter has shifted.
    pub(crate) fn check_width(&self, row: &Row<'_>) -> Result<(), Fault> {
        let (width, count) = (self.columns.len(), row.cells.len());
        let has_free_text = self.columns[width - 1] == Column::Remark;
        if count > width && !has_free_text {
            return Err(Fault::at(
                row.line,
                format!("there are {count} cells, but the header has {width}"),
            ));
        }
        Ok(())
    }

    /// The probability in a column, whose heading may say that it is in percent.
    pub(crate) fn probability(&self, row: &Row<'_>, column: usize) -> Result<Probability, Fault> {
        let cell = row.cell(column);
        if self.row.cell(column).contains('%') && !cell.ends_with('%') {
            return probability(&format!("{cell}%"), row.line);
        }
        let is_next_known = self
            .columns
            .get(column + 1)
            .is_some_and(|next| matches!(next, Column::Rank | Column::Order | Column::Directed));
        if !(is_next_known && row.cells.len() == self.columns.len()) {
            refuse_split_number(row, column)?;
        }
        probability(cell, row.line)
    }
}

/// Refuses `pump,0,003`, where one comma divides cells and the next may be a decimal comma.
pub(crate) fn refuse_split_number(row: &Row<'_>, column: usize) -> Result<(), Fault> {
    let (whole, rest) = (row.cell(column), row.cell(column + 1));
    let is_fraction = rest.starts_with(|c: char| c.is_ascii_digit())
        && !rest.contains('.')
        && rest.trim_end_matches('%').parse::<f64>().is_ok();
    if row.delimiter == ',' && matches!(whole, "0" | "1") && is_fraction {
        let cause = format!(
            "{} may be one number or two cells; write a decimal point",
            quoted(&format!("{whole},{rest}"))
        );
        return Err(Fault::at(row.line, cause));
    }
    Ok(())
}

/// Makes one cell of a heading like `cut set`, in a row that spaces divide.
fn join_words(row: &mut Row<'_>) {
    let cells = &mut row.cells;
    for start in 0..cells.len().min(16) {
        for length in [3, 2] {
            let Some(words) = cells.get(start..start + length).map(|words| words.join(" ")) else {
                continue;
            };
            if matches!(
                column_of(&words),
                Column::CutSet | Column::Events | Column::Name | Column::Failure
            ) {
                cells.splice(start..start + length, [words.into()]);
            }
        }
    }
}
