//! Reading the rows of a table, with or without a header.

use sop_core::{Law, Meter, Probability};

use super::{Candidate, Remark, Table};
use crate::{
    error::{Fault, quoted},
    sheet::{
        Row, Rows,
        header::{Header, refuse_split_number},
        headings::{Column, squeezed},
        laws::{Laws, Timing},
        units,
        values::Values,
    },
    source::{Sense, is_value, probability},
};

impl Table {
    pub(crate) fn parse(
        file: &str,
        overrides: bool,
        text: &str,
        header: Option<Header<'_>>,
        timing: Timing,
        meter: &mut Meter,
    ) -> Result<Self, Fault> {
        let mut table = Self { hours: timing.hours, ..Self::empty(file, overrides, meter) };
        match &header {
            Some(header) => table.read_headed(header, timing, meter)?,
            None => table.read_unheaded(text, meter)?,
        }
        Ok(table)
    }

    fn read_headed(
        &mut self,
        header: &Header<'_>,
        timing: Timing,
        meter: &mut Meter,
    ) -> Result<(), Fault> {
        // CAFTA's column of the symbols in its drawings.
        let symbol = header.row.cells.iter().position(|heading| heading == "SYM");
        self.is_database = symbol.is_some();
        let (values, group) = (Values::of(header), header.position(Column::Exclusive));
        let laws = Laws::of(header).filter(|_| !self.is_database);
        if let Some(values) = &values {
            values.refuse_stray_unit()?;
            let heading = header.row.cell(values.column());
            self.may_be_power = matches!(heading, "P" | "Q") && header.chosen_probability.is_none();
            self.sense = match values.kind() {
                Column::Failure => Some(Sense::Failing),
                Column::Success => Some(Sense::Working),
                _ => None,
            };
        } else if laws.is_none() && group.is_none() {
            return Err(Fault::at(header.row.line, "no column is headed `probability`"));
        }
        let is_read = |at| {
            values.as_ref().is_some_and(|own| own.reads(at))
                || laws.as_ref().is_some_and(|own| own.reads(at))
        };
        let columns = name_columns(header, is_read);
        for &(at, is_headed) in &columns {
            self.candidates.push(Candidate { heading: header.row.cell(at).to_owned(), is_headed });
        }
        for row in header.rest.clone() {
            let row = row?;
            let names: Vec<&str> = columns.iter().map(|&(at, _)| row.cell(at)).collect();
            let plain = values
                .as_ref()
                .filter(|own| header.check_width(&row).is_ok() && own.is_unscaled(&row));
            let cell = plain.map_or("", |values| row.cell(values.column()));
            let is_initiator = symbol.is_some_and(|at| row.cell(at) == "I");
            let remark = if is_initiator { Remark::Initiator } else { Remark::None };
            meter.tick(row.text.len())?;
            let given = given_in(&row, values.as_ref(), laws.as_ref(), timing);
            let law = given.as_ref().ok().and_then(|given| given.1);
            self.push(row.line, &names, given.map(|given| given.0), cell, remark, meter)?;
            if let Some(record) = self.records.last_mut() {
                record.law = law;
                record.group = group.map_or("", |at| row.cell(at)).to_owned();
            }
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
}

/// A row's probability, and the law that gives it if there is one.
pub(crate) fn given_in(
    row: &Row<'_>,
    values: Option<&Values<'_>>,
    laws: Option<&Laws<'_>>,
    timing: Timing,
) -> Result<(Option<Probability>, Option<Law>), Fault> {
    let constant = values.map_or(Ok(None), |values| values.of_row(row))?;
    let law = laws.map_or(Ok(None), |laws| laws.of_row(row, constant.is_some(), timing))?;
    let by_law = law.map(|law| law.probability(timing.hours)).transpose();
    Ok((by_law.map_err(|error| Fault::at(row.line, error))?.or(constant), law))
}

/// The columns that could hold the names, each with whether its heading says so.
fn name_columns(header: &Header<'_>, is_read: impl Fn(usize) -> bool) -> Vec<(usize, bool)> {
    if let Some(chosen) = header.chosen_name {
        return vec![(chosen, true)];
    }
    let likelihood = |at: usize| match header.columns[at] {
        _ if is_read(at) => None,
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
    if columns.is_empty() { vec![(usize::from(is_read(0)), false)] } else { columns }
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
