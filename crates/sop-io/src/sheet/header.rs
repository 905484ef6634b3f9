//! Finding a table's header.
//!
//! Only known headings make a header. Skipping any first row without a number would silently lose a
//! mistyped first entry.

use super::{
    Row, Rows, beginning,
    headings::{
        Chosen, Column, column_of, heads_cut_sets, is_chosen, is_telling, probability_column,
        squeezed,
    },
    laws::Laws,
    units,
};
use crate::{
    Format,
    error::{Fault, quoted},
    source::is_value,
};

/// The rows of a title, at most.
const LONGEST_TITLE: usize = 30;

/// So many rows below a header may hold a flag or a frequency before one has a probability.
const ROWS_WITHOUT_VALUE: usize = 8;

/// A header, and the rows below it.
pub(crate) struct Header<'a> {
    pub(crate) format: Format,
    pub(crate) row: Row<'a>,
    pub(crate) columns: Vec<Column>,
    /// The columns that the caller has named.
    pub(crate) chosen_name: Option<usize>,
    pub(crate) chosen_probability: Option<usize>,
    pub(crate) rest: Rows<'a>,
    /// A remark, if a row that was skipped could be data.
    pub(crate) doubt: Option<String>,
    /// The line of a title that names a unit for the values.
    pub(crate) unit_in_title: Option<usize>,
}

impl<'a> Header<'a> {
    /// The header among the first rows, if there is one. `expected` is the format asked for, which
    /// lets shorter headings count.
    pub(crate) fn find(text: &'a str, expected: Option<Format>, chosen: &Chosen) -> Option<Self> {
        // A first line of megabytes is not split just to see that it is no header.
        let examined = beginning(text).lines().count();
        let (mut rows, mut lone, mut title) = (Rows::new(text), None, Vec::new());
        let mut unit_in_title = None;
        for position in 0..LONGEST_TITLE {
            let Some(Ok(row)) = (rows.line <= examined).then(|| rows.next()).flatten() else {
                break;
            };
            let (is_data, own) = (
                row.cells.iter().skip(1).any(|cell| is_value(cell)),
                (row.line, row.cells.len(), row.delimiter),
            );
            let mut header = Self::over(row, rows.clone(), chosen);
            if let Some(format) = header.kind(position == 0, expected) {
                let is_like_data = |&&(_, width, delimiter): &&(usize, usize, char)| {
                    delimiter == header.row.delimiter
                        && (width >= header.columns.len()
                            || format == Format::CutSetTable && width > 1)
                };
                header.doubt = title.iter().find(is_like_data).map(|(line, ..)| {
                    format!("line {line} is above the header, so it is skipped as a title")
                });
                return Some(Self { format, unit_in_title, ..header });
            } else if is_data {
                break;
            }
            unit_in_title = unit_in_title.or(units::is_named_in(header.row.text).then_some(own.0));
            if position == 0 && expected.is_none_or(|format| format == Format::CutSetTable) {
                // It may yet turn out to be a title.
                lone = header.alone();
            }
            title.push(own);
        }
        lone.or_else(|| Self::in_comment(text, expected, chosen))
    }

    fn over(mut row: Row<'a>, mut rest: Rows<'a>, chosen: &Chosen) -> Self {
        if row.delimiter != ' ' {
            rest = rest.divided_by(row.delimiter);
        } else if !row.text.contains('"') {
            join_words(&mut row);
        }
        rest.repeated =
            if row.cells.iter().any(|cell| is_telling(cell)) { row.text.trim() } else { "" };
        let mut columns: Vec<Column> = row.cells.iter().map(|cell| column_of(cell)).collect();
        let find = |chosen| row.cells.iter().position(|cell| is_chosen(chosen, cell));
        let (chosen_name, chosen_probability) = (find(&chosen.name), find(&chosen.probability));
        if let Some(at) = chosen_name {
            columns[at] = Column::Name;
        }
        if let Some(at) = chosen_probability {
            columns[at] = probability_column(row.cell(at));
        }
        Self {
            format: Format::CutSetTable,
            columns,
            chosen_name,
            chosen_probability,
            row,
            rest,
            doubt: None,
            unit_in_title: None,
        }
    }

    /// This row as the only heading of a list, such as `MCS` or `Cut sets of the pump`.
    fn alone(self) -> Option<Self> {
        let position = self
            .row
            .cells
            .iter()
            .position(|cell| heads_cut_sets(cell))
            .filter(|_| self.row.delimiter == ' ' || self.columns.len() == 1)?;
        let is_plain = squeezed(self.row.cell(position)).contains("cutset");
        let is_header = if self.columns.len() == 1 {
            is_plain || !self.row.text.contains('"')
        } else {
            // Only bare words make a title; in quotes, they are one name of a product.
            let last_word =
                self.row.cell(position).rsplit_once(' ').map(|(_, last)| squeezed(last));
            let is_title =
                matches!(last_word.as_deref(), Some("set" | "sets" | "cutset" | "cutsets"));
            is_plain && is_title && !self.row.text.contains('"')
        };
        let doubt = (!is_plain).then(|| {
            format!("{} is taken for a header, and not for a product", quoted(self.row.cell(0)))
        });
        is_header.then(|| Self { columns: vec![Column::CutSet], doubt, ..self })
    }

    /// The header that NumPy writes: the last comment before the rows, if it has only known headings.
    fn in_comment(text: &'a str, expected: Option<Format>, chosen: &Chosen) -> Option<Self> {
        let comments = (1..)
            .zip(beginning(text).lines())
            .take_while(|(_, line)| line.starts_with('#') || line.trim().is_empty());
        let (line, last) = comments.filter(|(_, line)| line.starts_with('#')).last()?;
        let start = last.as_ptr().addr() - text.as_ptr().addr();
        let mut rows = Rows { line, ..Rows::new(&text[start + 1..]) };
        let header = Self::over(rows.next()?.ok().filter(|row| row.line == line)?, rows, chosen);
        let format = header.kind(false, expected).filter(|&format| {
            format != Format::CutSetTable && !header.columns.contains(&Column::Unknown)
        })?;
        let is_alike =
            header.rest.clone().next()?.is_ok_and(|row| row.cells.len() == header.columns.len());
        is_alike.then_some(Self { format, ..header })
    }

    pub(crate) fn position(&self, wanted: Column) -> Option<usize> {
        self.columns.iter().position(|&column| column == wanted)
    }

    fn count(&self, wanted: &[Column]) -> usize {
        self.columns.iter().filter(|column| wanted.contains(column)).count()
    }

    /// The format that this row is the header of. A product or a link may have any one of the words, so a
    /// row that is not the first needs telling ones.
    fn kind(&self, is_first: bool, expected: Option<Format>) -> Option<Format> {
        use Column::{Blank, Source, Target, Value};
        let row = &self.row;
        let (known, telling) = (
            self.columns.iter().filter(|&&own| own != Blank && !own.is_neutral()).count(),
            row.cells.iter().filter(|cell| is_telling(cell)).count(),
        );
        let is_delimited = row.delimiter != ' ';
        let says_probability = !row.text.contains('"')
            && row.cells.iter().any(|cell| cell.eq_ignore_ascii_case("probability"));
        let says_probability = says_probability || self.chosen_probability.is_some();
        if self.columns.len() < 2 || !(is_delimited || says_probability || expected.is_some()) {
            return None;
        }
        if let [Some(source), Some(target)] = [Source, Target].map(|end| self.position(end)) {
            let ends = [row.cell(source), row.cell(target)];
            let are_nodes = known == 2
                && self.below().any(|next| {
                    ends.contains(&next.cell(source)) || ends.contains(&next.cell(target))
                });
            let is_plain = ends.into_iter().all(is_telling)
                || is_first && (telling > 0 || expected == Some(Format::EdgeList));
            return (is_plain && !are_nodes).then_some(Format::EdgeList);
        } else if expected != Some(Format::Table)
            && (is_first || telling > 0)
            && self.lists_cut_sets(expected)
        {
            return Some(Format::CutSetTable);
        }
        let has_laws = Laws::of(self).is_some_and(|laws| laws.has_numbers());
        let has_groups = self.position(Column::Exclusive).is_some();
        let is_named = self.position(Column::Name).is_some() || expected == Some(Format::Table);
        if has_laws && (is_named || is_first) || has_groups && is_named {
            return Some(Format::Table);
        }
        let first =
            self.columns.iter().position(|column| column.is_probability() || *column == Value)?;
        let has_values = (first..self.columns.len()).any(|column| self.has_value(column));
        let is_clear = says_probability
            || expected == Some(Format::Table)
            || has_values && (is_delimited || known == self.columns.len());
        (is_clear && (is_first || has_values && (telling > 0 || known > 1)))
            .then_some(Format::Table)
    }

    pub(crate) fn below(&self) -> impl Iterator<Item = Row<'a>> {
        self.rest.clone().take(LONGEST_TITLE).map_while(Result::ok)
    }

    fn has_value(&self, column: usize) -> bool {
        let has_units = self.position(Column::Unit).is_some();
        let is_figure = |cell: &str| is_value(cell) || has_units && cell.parse::<u64>().is_ok();
        self.below().take(ROWS_WITHOUT_VALUE + 1).any(|next| is_figure(next.cell(column)))
    }

    fn lists_cut_sets(&self, expected: Option<Format>) -> bool {
        use Column::{Contribution, CutSet, Events, Member, Name, Order, Rank};
        let (cells, has) = (&self.row.cells, |column| self.position(column).is_some());
        let is_figure = |at: usize| {
            let has_number = self
                .below()
                .take(3)
                .any(|next| next.cell(at).starts_with(|c: char| c.is_ascii_digit() || c == '.'));
            has_number
                && (matches!(self.columns[at], Rank | Order | Contribution)
                    || self.columns[at].is_probability()
                    || self.columns[at] == Column::Value)
        };
        let has_figures = (0..cells.len()).any(is_figure);
        // Events may be called `event1` and `event2` themselves.
        let members = || {
            cells
                .iter()
                .zip(&self.columns)
                .filter(|(_, column)| **column == Member)
                .map(|(cell, _)| cell)
        };
        let are_names = self
            .below()
            .any(|next| next.cells.iter().any(|cell| members().any(|member| member == cell)));
        let are_headings = members()
            .all(|cell| is_telling(cell) || squeezed(cell).starts_with("event"))
            && members().count() == cells.len();
        let has_order = cells.iter().any(|cell| cell.eq_ignore_ascii_case("order"));
        let numbers_sets =
            cells.iter().any(|cell| column_of(cell) == Rank && squeezed(cell).contains("cutset"));
        let joins_events = || {
            let is_joined = |cell: &str| cell.contains(['*', '&', ',']) || cell.contains(" / ");
            !has(Name)
                && self
                    .position(Events)
                    .is_some_and(|at| self.below().any(|next| is_joined(next.cell(at))))
        };
        has(Member)
            && !are_names
            && (has_figures || are_headings || members().all(|cell| is_telling(cell)))
            || has_figures
                && (has(CutSet)
                    || has(Events)
                        && (self.count(&[Rank, Order, Contribution]) > 0 || joins_events()))
            || has(Name)
                && ((has_order || numbers_sets) && has_figures
                    || self.count(&[Name]) > 1 && cells[cells.len() - 1] == cells[cells.len() - 2])
            || cells.iter().any(|cell| {
                heads_cut_sets(cell)
                    && column_of(cell) == CutSet
                    && (self.row.delimiter != ' ' || has_figures)
            })
            || expected == Some(Format::CutSetTable)
                && self.count(&[Name, Events, CutSet, Member]) > 0
    }

    /// Refuses a row that a stray delimiter has shifted.
    pub(crate) fn check_width(&self, row: &Row<'_>) -> Result<(), Fault> {
        let (width, count) = (self.columns.len(), row.cells.len());
        let has_free_text =
            self.columns[width - 1] == Column::Remark && self.format != Format::CutSetTable;
        if count > width && !has_free_text {
            return Err(Fault::at(
                row.line,
                format!("there are {count} cells, but the header has {width}"),
            ));
        }
        Ok(())
    }

    /// Refuses a number in a column that a decimal comma may have split. It has not if the next column is
    /// one of whole numbers, as its heading or the other rows show.
    pub(crate) fn check_number(&self, row: &Row<'_>, column: usize) -> Result<(), Fault> {
        let is_full = |row: &Row<'_>| row.cells.len() == self.columns.len();
        let is_next_own = || match self.columns.get(column + 1) {
            Some(Column::Rank | Column::Order | Column::Directed) => true,
            Some(Column::Remark) | None => false,
            Some(_) => {
                self.below().any(|other| is_full(&other) && other.cell(column).contains('.'))
            }
        };
        refuse_split_number(row, column)
            .or_else(|fault| if is_full(row) && is_next_own() { Ok(()) } else { Err(fault) })
    }
}

/// Refuses `pump,0,003`, where one comma divides cells and the next may be a decimal comma.
pub(crate) fn refuse_split_number(row: &Row<'_>, column: usize) -> Result<(), Fault> {
    let (whole, rest) = (row.cell(column), row.cell(column + 1));
    let is_fraction = rest.starts_with(|c: char| c.is_ascii_digit())
        && !rest.contains('.')
        && rest.bytes().any(|byte| byte != b'0')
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
