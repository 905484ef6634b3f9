//! A table of names and probabilities.

mod reading;
mod writing;

use std::collections::{HashMap, HashSet};

use sop_core::{
    Law, Lease, Meter, Probabilities, Probability, Var,
    support::names::{nearest, suggestion},
};

pub(crate) use reading::given_in;
pub(crate) use writing::write;

use crate::{
    ReadError, Warning,
    error::{Fault, Place, and_others, quoted},
    source::Sense,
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
    /// The time at which its laws give their probabilities.
    pub(crate) hours: f64,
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
    law: Option<Law>,
    group: String,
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
    /// The law that has given the value, which is then that of failing.
    pub(crate) law: Option<Law>,
    /// Its cell in the column of exclusive groups.
    pub(crate) group: &'a str,
    pub(crate) remark: &'a Remark,
}

/// The rows of a table, sorted by whether the model knows their names.
pub(crate) struct Matches<'a> {
    pub(super) table: &'a Table,
    pub(crate) known: Vec<Entry<'a>>,
    pub(super) strangers: Vec<Entry<'a>>,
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
            hours: Law::USUAL_HOURS,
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
        self.records.push(Record { line, names, value, law: None, group: String::new(), remark });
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
        self.records.iter().map(move |Record { line, names, value, law, group, remark }| Entry {
            remark,
            law: *law,
            group,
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
        for &Entry { name, line, value, law, .. } in &known {
            let Ok(value) = value else { continue };
            let (first, first_law, first_line) = *firsts.entry(name).or_insert((value, law, line));
            if first_law != law {
                let cause =
                    format!("{} has another law here than on line {first_line}", quoted(name));
                return Err(in_file(Fault::at(line, cause)));
            } else if first != value {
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
        let senses = match entry.law {
            Some(_) => Some(Sense::Failing).zip(sense.or(self.sense)),
            None => self.sense.zip(sense),
        };
        match (entry.value, senses) {
            (Ok(given), Some((own, wanted))) if own != wanted => Ok(!given),
            (Ok(given), _) => Ok(given),
            (Err(Flaw { cause, .. }), _) if cause.is_empty() => {
                Err(self
                    .error(entry, format!("the probability of {} is missing", quoted(entry.name))))
            }
            (Err(Flaw { cause, .. }), _) => Err(self.error(entry, cause)),
        }
    }

    /// Gives a variable of this sense the law or the probability of a row.
    pub(crate) fn assign(
        &self,
        entry: &Entry<'_>,
        sense: Option<Sense>,
        var: Var,
        probabilities: &mut Probabilities,
    ) -> Result<(), ReadError> {
        let Some(law) = entry.law else {
            probabilities.set(var, self.probability(entry, sense)?);
            return Ok(());
        };
        let failure = if sense.or(self.sense) == Some(Sense::Working) {
            var.negative()
        } else {
            var.positive()
        };
        probabilities.set_law(failure, law, self.hours).map_err(|error| self.error(entry, error))
    }

    pub(crate) fn error(&self, entry: &Entry<'_>, cause: impl ToString) -> ReadError {
        Fault::at(entry.line, cause).in_file(&self.file)
    }
}

/// The fault of a row that does not override, and gives an event another law or none.
pub(crate) fn other_law(name: &str) -> String {
    format!(
        "{} has another law or probability here than before; to replace that, pass this table as an override",
        quoted(name)
    )
}

impl Entry<'_> {
    /// Whether the row only puts its event into an exclusive group.
    pub(crate) fn has_only_group(&self) -> bool {
        !self.group.is_empty() && self.value.is_err_and(|flaw| flaw.cause.is_empty())
    }
}

impl Matches<'_> {
    pub(crate) fn first_stranger(&self) -> Option<&Entry<'_>> {
        self.strangers.first()
    }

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
