//! The kinds of flat file, and what is done with each.

use std::path::Path;

use super::records::{fields, records, rows};
use crate::models::draft::vote;

/// What a description is of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Described {
    Event,
    Gate,
    FaultTree,
    EventTree,
    Sequence,
    EndState,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// A `.MARD`, which lists the others.
    List,
    Logic,
    Events,
    SequenceLogic,
    Initiators,
    SequenceAttributes,
    TreeAttributes,
    Descriptions(Described),
    /// The drawing of an event tree, which the logic of its sequences follows from.
    Drawing,
    ChangeSets,
    Renamings,
    /// Refused if there is any. The text names them.
    Unapplied(&'static str),
    /// Notes, stored results, and inputs to values that the table of events has ready.
    Harmless,
}

const HARMLESS: &str = "BEA BEC BECAT BECATW BECW BEDA BEG BEH BEMD BEMDA BEMT BER BERW CSA CSD EGD EGI ESC ESI \
    ETT FAA FAD FAT FAU FTC FTT GTA HID MTD PHD SQC";
const UNKNOWN: Kind = Kind::Unapplied("data of a kind that is not known");

impl Kind {
    pub(super) fn by_name(name: &Path) -> Self {
        let extension = name.extension().unwrap_or_default().to_string_lossy().to_ascii_uppercase();
        match &*extension {
            "FTL" => Self::Logic,
            "BEI" => Self::Events,
            "SQL" => Self::SequenceLogic,
            "ETA" => Self::Initiators,
            "SQA" => Self::SequenceAttributes,
            "FTA" => Self::TreeAttributes,
            "BED" => Self::Descriptions(Described::Event),
            "GTD" => Self::Descriptions(Described::Gate),
            "FTD" => Self::Descriptions(Described::FaultTree),
            "ETD" => Self::Descriptions(Described::EventTree),
            "SQD" => Self::Descriptions(Described::Sequence),
            "ESD" => Self::Descriptions(Described::EndState),
            "ETL" => Self::Drawing,
            "CSI" => Self::ChangeSets,
            "BERN" => Self::Renamings,
            "BET" => Self::Unapplied("transformations of events"),
            "ETR" | "ETY" | "ETP" | "FTY" | "SQY" | "SQP" | "FAY" | "FAP" => {
                Self::Unapplied("rules")
            }
            other if HARMLESS.split_whitespace().any(|own| own == other) => Self::Harmless,
            _ => UNKNOWN,
        }
    }

    /// That of a file by itself. Many kinds look alike, and are told only by their names.
    pub(super) fn of_file(text: &str, path: Option<&Path>) -> Self {
        let first_row =
            records(text).find_map(|record| Some((record.head.len(), record.rows.first()?.1)));
        match first_row {
            _ if is_list(text) => Self::List,
            Some((2, row)) if is_gate(row) => Self::Logic,
            Some((3, row)) if row == "." || row.ends_with(" .") => Self::SequenceLogic,
            _ if has_heading(text, "Init Event") => Self::Initiators,
            _ if text.lines().any(|line| line.starts_with("^TOPS")) => Self::Drawing,
            _ => path.map_or(UNKNOWN, Self::by_name),
        }
    }
}

/// Whether a comment above the first rows has this among its fields.
pub(super) fn has_heading(text: &str, heading: &str) -> bool {
    let first_row = rows(text).nth(1).map_or(usize::MAX, |(line, _)| line);
    text.lines()
        .take(first_row)
        .any(|line| line.starts_with('*') && fields(line).contains(&heading))
}

fn is_gate(row: &str) -> bool {
    let kind = row.split_whitespace().nth(1).unwrap_or_default().to_ascii_uppercase();
    matches!(&*kind, "AND" | "OR" | "NOR" | "NAND" | "TRAN" | "TBL") || vote(&kind, "/").is_some()
}

fn is_list(text: &str) -> bool {
    let is_name = |(_, row): (usize, &str)| Path::new(row).extension().is_some();
    rows(text).all(is_name)
        && rows(text)
            .any(|(_, row)| matches!(Kind::by_name(Path::new(row)), Kind::Logic | Kind::Events))
}

pub(crate) fn is_flat_file(beginning: &str) -> bool {
    let mut rows = rows(beginning).map(|(_, row)| row);
    let [first, second] = [rows.next(), rows.next()].map(Option::unwrap_or_default);
    let has_head = first.ends_with('=') && !first.ends_with(":=") || second == "=";
    let has_mark = || beginning.lines().any(|line| line.starts_with(['*', '^']));
    has_head && (is_gate(second) || second.ends_with(" .") || has_mark()) || is_list(beginning)
}
