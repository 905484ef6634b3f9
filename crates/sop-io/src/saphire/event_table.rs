//! `.BEI`: the values of the events, as a table.

use sop_core::Meter;

use super::{
    kinds::has_heading,
    records::{built_in, fields, records},
};
use crate::{
    Warning,
    error::{Fault, quoted},
    sheet::table::{Remark, Table},
    source::probability,
};

const WIDTH: usize = 17;
/// The positions of the fields that are read.
const NAME: usize = 0;
const CALCULATION: usize = 1;
const DISTRIBUTION: usize = 3;
const MISSION_TIME: usize = 8;
const INITIATOR: usize = 9;
const PROCESS_FLAG: usize = 10;
const VALUE: usize = 12;
const ANALYSIS: std::ops::Range<usize> = 14..16;
/// The types of calculation whose `Calc. Prob` is known to be the event's value.
const FINISHED: [&str; 8] = ["1", "3", "C", "J", "N", "R", "S", "X"];
/// With these, a tree stands for its logic.
const PLAIN_FLAGS: [&str; 3] = ["", "I", "W"];

pub(crate) fn is_event_table(beginning: &str) -> bool {
    let has_shape = || {
        records(beginning).next().is_some_and(|first| {
            first.head.len() == 1
                && first
                    .rows
                    .first()
                    .map(|(_, row)| fields(row))
                    .is_some_and(|row| row.len() == WIDTH && row[WIDTH - 1] == first.head[0])
        })
    };
    beginning.contains('=') && (has_heading(beginning, "FdT") || has_shape())
}

pub(crate) fn event_table(
    file: &str,
    overrides: bool,
    text: &str,
    meter: &mut Meter,
) -> Result<(Table, Option<Warning>), Fault> {
    let mut table = Table::database(file, overrides, meter);
    let mut first_analysis = None;
    let mut first_distribution = None;
    for (line, row) in records(text).flat_map(|record| record.rows) {
        let row = fields(row);
        if row.len() != WIDTH {
            let cause = format!(
                "expected the {WIDTH} fields of SAPHIRE 8, with `Calc. Prob` as the 13th, not {}",
                row.len()
            );
            return Err(Fault::at(line, cause));
        }
        let analysis = row[ANALYSIS].join("/");
        if *first_analysis.get_or_insert_with(|| analysis.clone()) != analysis {
            let cause = format!(
                "{} is a second analysis type or phase, and only one can be read",
                quoted(&analysis)
            );
            return Err(Fault::at(line, cause));
        } else if built_in(row[NAME]).is_some() {
            continue;
        }
        first_distribution = first_distribution.or((!row[DISTRIBUTION].is_empty()).then_some(line));
        let is_missing = row[VALUE].is_empty() || row[VALUE].starts_with("--");
        let value = (!is_missing).then(|| probability(row[VALUE], line)).transpose();
        table.push(line, &[row[NAME]], value, row[VALUE], remark(&row), meter)?;
    }
    let message = "the distributions of uncertainty are not read, so samples will not vary";
    let warning = first_distribution.map(|line| table.warning(Some(line), message.to_owned()));
    Ok((table, warning))
}

fn remark(row: &[&str]) -> Remark {
    let unknown = |what: &str, at: usize| {
        format!(
            "{} has the {what} {}, whose meaning is not established",
            quoted(row[NAME]),
            quoted(row[at])
        )
    };
    if !PLAIN_FLAGS.contains(&row[PROCESS_FLAG]) && row[INITIATOR].is_empty() {
        Remark::ChangesLogic(unknown("process flag", PROCESS_FLAG))
    } else if !FINISHED.contains(&row[CALCULATION]) {
        Remark::Doubtful(
            unknown("type of calculation", CALCULATION)
                + "; a table of probabilities can give its value",
        )
    } else if row[INITIATOR] == "I" {
        Remark::Initiator
    } else {
        Remark::None
    }
}

/// Whether an event with a rate has no mission time of its own.
pub(super) fn leans_on_mission_time(text: &str) -> bool {
    let mut rows = records(text).flat_map(|record| record.rows).map(|(_, row)| fields(row));
    rows.any(|row| {
        row.len() == WIDTH
            && row[CALCULATION] == "3"
            && !row[MISSION_TIME].parse().is_ok_and(|hours: f64| hours > 0.0)
    })
}
