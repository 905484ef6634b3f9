//! A table of names and probabilities.

use std::collections::{HashMap, HashSet};

use sop_core::{
    Lease, Meter, Probability,
    support::names::{nearest, suggestion},
};

use super::{
    Row, Rows,
    header::{Header, refuse_split_number},
    headings::{Column, squeezed},
    units,
    values::Values,
};
use crate::{
    ReadError, Warning,
    error::{Fault, Place, and_others, quoted},
    source::{Sense, is_value, probability},
};

/// What a row takes besides its names, here and while it is applied, in bytes.
const BYTES_PER_ROW: usize = 256;
/// Stands between the names of a row. No text has it.
const BETWEEN_NAMES: char = '\0';

/// A table as it was read. Which column holds the names, and which rows matter, is known only once the
/// model is.
#[derive(Debug)]
pub(crate) struct Table {
    pub(crate) file: String,
    /// Whether its probabilities replace those of the other inputs.
    pub(crate) overrides: bool,
    /// What its heading says that the probabilities are of.
    pub(crate) sense: Option<Sense>,
    /// Whether only `P` or `Q` heads them, which at the nodes of a grid are power.
    pub(crate) may_be_power: bool,
    /// Whether it is the events of a plant's database, which has rows for gates and for events without a value.
    pub(crate) is_database: bool,
    /// The columns that could hold the names, the likeliest first.
    candidates: Vec<Candidate>,
    records: Vec<Record>,
    bytes: usize,
    lease: Lease,
}

#[derive(Debug)]
struct Candidate {
    heading: String,
    /// Whether the heading says that it holds names or ids.
    is_headed: bool,
}

#[derive(Debug)]
struct Record {
    line: usize,
    /// One for each candidate.
    names: String,
    value: Result<Probability, Flaw>,
    remark: Remark,
}

/// What a plant's database says of an event besides its value. Only a tree takes notice.
#[derive(Debug)]
pub(crate) enum Remark {
    None,
    Initiator,
    /// Why the value cannot be trusted.
    Doubtful(String),
    /// Why the logic cannot be trusted where this event or gate stands in it.
    ChangesLogic(String),
}

/// Why a row gives no probability. That is fatal only if the model uses the row.
#[derive(Debug)]
pub(crate) struct Flaw {
    cause: String,
    /// The value, if all that is wrong is its size. It may be a frequency.
    pub(crate) number: Option<f64>,
}

/// A row under its name.
pub(crate) struct Entry<'a> {
    pub(crate) name: &'a str,
    pub(crate) line: usize,
    pub(crate) value: Result<Probability, &'a Flaw>,
    pub(crate) remark: &'a Remark,
}

/// The rows of a table, sorted by whether the model knows their names.
pub(crate) struct Matches<'a> {
    table: &'a Table,
    pub(crate) known: Vec<Entry<'a>>,
    strangers: Vec<Entry<'a>>,
}

impl Flaw {
    /// Whether the cell is empty, or has CAFTA's mark for that.
    pub(crate) fn is_no_value(&self) -> bool {
        self.cause.is_empty() || self.number == Some(-1.0)
    }
}

impl Table {
    fn empty(file: &str, overrides: bool, meter: &Meter) -> Self {
        Self {
            file: file.to_owned(),
            overrides,
            sense: None,
            may_be_power: false,
            is_database: false,
            candidates: Vec::new(),
            records: Vec::new(),
            bytes: 0,
            lease: meter.empty_lease(),
        }
    }

    /// One that the caller [fills](Table::push), with one name in each row.
    pub(crate) fn database(file: &str, overrides: bool, meter: &Meter) -> Self {
        let candidates = vec![Candidate { heading: String::new(), is_headed: true }];
        Self { is_database: true, candidates, ..Self::empty(file, overrides, meter) }
    }

    pub(crate) fn parse(
        file: &str,
        overrides: bool,
        text: &str,
        header: Option<Header<'_>>,
        meter: &mut Meter,
    ) -> Result<Self, Fault> {
        let mut table = Self::empty(file, overrides, meter);
        match &header {
            Some(header) => table.read_headed(header, meter)?,
            None => table.read_unheaded(text, meter)?,
        }
        Ok(table)
    }

    fn read_headed(&mut self, header: &Header<'_>, meter: &mut Meter) -> Result<(), Fault> {
        let values = Values::of(header)
            .ok_or_else(|| Fault::at(header.row.line, "no column is headed `probability`"))?;
        values.refuse_stray_unit()?;
        let heading = header.row.cell(values.column());
        self.may_be_power = matches!(heading, "P" | "Q") && header.chosen_probability.is_none();
        self.sense = match values.kind() {
            Column::Failure => Some(Sense::Failing),
            Column::Success => Some(Sense::Working),
            _ => None,
        };
        let columns = name_columns(header, &values);
        for &(at, is_headed) in &columns {
            self.candidates.push(Candidate { heading: header.row.cell(at).to_owned(), is_headed });
        }
        // CAFTA's column of the symbols in its drawings.
        let symbol = header.row.cells.iter().position(|heading| heading == "SYM");
        self.is_database = symbol.is_some();
        for row in header.rest.clone() {
            let row = row?;
            let names: Vec<&str> = columns.iter().map(|&(at, _)| row.cell(at)).collect();
            let is_plain = header.check_width(&row).is_ok() && values.is_unscaled(&row);
            let cell = if is_plain { row.cell(values.column()) } else { "" };
            let is_initiator = symbol.is_some_and(|at| row.cell(at) == "I");
            let remark = if is_initiator { Remark::Initiator } else { Remark::None };
            meter.tick(row.text.len())?;
            self.push(row.line, &names, values.of_row(&row), cell, remark, meter)?;
        }
        Ok(())
    }

    fn read_unheaded(&mut self, text: &str, meter: &mut Meter) -> Result<(), Fault> {
        self.candidates.push(Candidate { heading: String::new(), is_headed: true });
        for row in Rows::new(text) {
            let row = row?;
            let value = if row.cell(1).is_empty() { Ok(None) } else { unheaded(&row).map(Some) };
            // To pass over a header that is not known would take its rates or its costs for probabilities.
            if self.records.is_empty() && !row.cell(1).parse().is_ok_and(f64::is_finite) {
                let hint =
                    "a header must say `probability` here, or --probability-column must name it";
                value
                    .as_ref()
                    .map_err(|fault| Fault::at(row.line, &fault.cause).with_hint(hint))?;
            }
            let cell = if row.cells.len() == 2 { row.cell(1) } else { "" };
            meter.tick(row.text.len())?;
            self.push(row.line, &[row.cell(0)], value, cell, Remark::None, meter)?;
        }
        if self.records.is_empty() { Err(Fault::whole("the table is empty")) } else { Ok(()) }
    }

    /// `number` is the value's cell, unless something but its size could be wrong with it.
    pub(crate) fn push(
        &mut self,
        line: usize,
        names: &[&str],
        value: Result<Option<Probability>, Fault>,
        number: &str,
        remark: Remark,
        meter: &mut Meter,
    ) -> Result<(), Fault> {
        let is_outside = |number: &f64| number.is_finite() && !(0.0..=1.0).contains(number);
        let value = match value {
            Ok(Some(probability)) => Ok(probability),
            Ok(None) => Err(Flaw { cause: String::new(), number: None }),
            Err(fault) => {
                let number = number.replacen(',', ".", 1).parse().ok().filter(is_outside);
                Err(Flaw { cause: fault.cause.to_string(), number })
            }
        };
        let names = names.join(BETWEEN_NAMES.encode_utf8(&mut [0; 1]));
        meter.tick(1)?;
        self.bytes += BYTES_PER_ROW + names.len();
        self.lease.resize(self.bytes)?;
        self.records.push(Record { line, names, value, remark });
        Ok(())
    }

    /// Every cell that could be a name.
    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.records.iter().flat_map(|record| record.names.split(BETWEEN_NAMES))
    }

    /// The cells of the column that is likeliest to hold the names, whatever the model.
    pub(crate) fn likeliest_names(&self) -> impl Iterator<Item = &str> {
        self.entries(0).map(|entry| entry.name)
    }

    fn entries(&self, candidate: usize) -> impl Iterator<Item = Entry<'_>> {
        self.records.iter().map(move |Record { line, names, value, remark }| Entry {
            remark,
            name: names.split(BETWEEN_NAMES).nth(candidate).unwrap_or_default(),
            line: *line,
            value: value.as_ref().copied(),
        })
    }

    /// The rows under the column that has the most names that the model knows.
    pub(crate) fn matches(
        &self,
        is_known: impl Fn(&str) -> bool,
    ) -> Result<Matches<'_>, ReadError> {
        let in_file = |fault: Fault| fault.in_file(&self.file);
        let candidate = self.name_column(&is_known).map_err(in_file)?;
        let (known, strangers): (Vec<_>, _) =
            self.entries(candidate).partition(|own| is_known(own.name));
        let mut firsts = HashMap::new();
        for &Entry { name, line, value, .. } in &known {
            let Ok(value) = value else { continue };
            let (first, first_line) = *firsts.entry(name).or_insert((value, line));
            if first != value {
                let name = quoted(name);
                let cause = format!(
                    "{name} has probability {value} here, but {first} on line {first_line}"
                );
                return Err(in_file(Fault::at(line, cause)));
            }
        }
        Ok(Matches { table: self, known, strangers })
    }

    fn name_column(&self, is_known: &impl Fn(&str) -> bool) -> Result<usize, Fault> {
        if self.candidates.len() == 1 {
            return Ok(0);
        }
        let score = |candidate: usize| {
            let is_headed = self.candidates[candidate].is_headed;
            let known =
                || self.entries(candidate).map(|own| own.name).filter(|name| is_known(name));
            // Any column of small numbers matches a model whose variables are numbered.
            let is_telling = is_headed && known().next().is_some()
                || known().any(|name| name.parse::<u64>().is_err());
            (is_telling, known().collect::<HashSet<_>>().len(), is_headed)
        };
        let scores: Vec<_> = (0..self.candidates.len()).map(score).collect();
        let best = scores.iter().max().filter(|best| best.1 > 0);
        let tied: Vec<usize> = (0..scores.len()).filter(|&at| Some(&scores[at]) == best).collect();
        let Some(&first) = tied.first() else { return Ok(0) };
        for &other in &tied[1..] {
            let differs = |(a, b): &(Entry<'_>, Entry<'_>)| {
                a.name != b.name && (is_known(a.name) || is_known(b.name))
            };
            if let Some((entry, _)) = self.entries(first).zip(self.entries(other)).find(differs) {
                let [first, other] = [first, other].map(|at| quoted(&self.candidates[at].heading));
                let cause = format!(
                    "both {first} and {other} could be the name; choose with --name-column"
                );
                return Err(Fault::at(entry.line, cause));
            }
        }
        Ok(first)
    }

    pub(crate) fn warning(&self, line: Option<usize>, message: String) -> Warning {
        Warning { place: Place { file: self.file.clone(), line }, message }
    }

    /// The probability of a row for a variable of this sense, or the error that the row deserves.
    pub(crate) fn probability(
        &self,
        entry: &Entry<'_>,
        sense: Option<Sense>,
    ) -> Result<Probability, ReadError> {
        match (entry.value, self.sense.zip(sense)) {
            (Ok(given), Some((own, wanted))) if own != wanted => Ok(!given),
            (Ok(given), _) => Ok(given),
            (Err(Flaw { cause, .. }), _) if cause.is_empty() => {
                Err(self
                    .error(entry, format!("the probability of {} is missing", quoted(entry.name))))
            }
            (Err(Flaw { cause, .. }), _) => Err(self.error(entry, cause)),
        }
    }

    pub(crate) fn error(&self, entry: &Entry<'_>, cause: impl ToString) -> ReadError {
        Fault::at(entry.line, cause).in_file(&self.file)
    }
}

impl Matches<'_> {
    /// One warning for all rows whose names the model lacks. `kind` is what they should have named.
    pub(crate) fn warning(
        &self,
        kind: &str,
        known: impl Iterator<Item: AsRef<str>>,
    ) -> Option<Warning> {
        let first = self.strangers.first()?;
        let listed: HashSet<&str> = self.known.iter().map(|own| own.name).collect();
        let unlisted = known.filter(|name| !listed.contains(name.as_ref()));
        let hint = suggestion(nearest(first.name, unlisted).as_deref());
        let names = and_others(first.name, self.strangers.len());
        Some(
            self.table.warning(
                Some(first.line),
                format!("the model has no {kind} {names}; ignored{hint}"),
            ),
        )
    }
}

/// The columns that could hold the names, each with whether its heading says so.
fn name_columns(header: &Header<'_>, values: &Values<'_>) -> Vec<(usize, bool)> {
    if let Some(chosen) = header.chosen_name {
        return vec![(chosen, true)];
    }
    let likelihood = |at: usize| match header.columns[at] {
        _ if values.reads(at) => None,
        Column::Name => Some(0),
        Column::Rank if squeezed(header.row.cell(at)) == "id" => Some(1),
        Column::Unknown | Column::Blank | Column::Events | Column::Member | Column::Owner => {
            Some(2)
        }
        Column::Remark | Column::Rank | Column::Unit | Column::Kind | Column::Source => Some(3),
        _ => None,
    };
    let mut columns: Vec<_> =
        (0..header.columns.len()).filter_map(|at| Some((likelihood(at)?, at))).collect();
    columns.sort_unstable();
    let columns: Vec<_> =
        columns.into_iter().map(|(likelihood, at)| (at, likelihood < 2)).collect();
    if columns.is_empty() { vec![(usize::from(values.column() == 0), false)] } else { columns }
}

/// The probability of a row that may end in a description, but in no other number.
fn unheaded(row: &Row<'_>) -> Result<Probability, Fault> {
    refuse_split_number(row, 1)?;
    if row.cells[2..].iter().any(|cell| is_value(cell)) {
        let cause = format!(
            "expected a name and a probability, but there are {} cells with several numbers",
            row.cells.len()
        );
        return Err(Fault::at(row.line, cause));
    }
    let rest = row.cells[2..].join(" ");
    if units::changes_value(row.cell(2)) || units::changes_value(&rest) {
        let cause =
            format!("{} looks like a unit; add the header `name,probability,unit`", quoted(&rest));
        return Err(Fault::at(row.line, cause));
    }
    probability(row.cell(1), row.line)
}
