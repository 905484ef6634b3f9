//! The groups of mutually exclusive events that tables name in a column.

use std::collections::{BTreeMap, HashMap, HashSet};

use sop_core::support::exclusion::excess;

use super::table::{Entry, Matches, Table};
use crate::{
    ReadError, Warning,
    error::{and_others, quoted},
    source::is_blank,
};

/// Cells that would make one group of all that is not exclusive, as spreadsheets write them in several languages.
const NO_LABELS: &str =
    "no yes false true n y none null na n/a #n/a nein ja falsch wahr non oui faux vrai falso";

/// The rows of one label whose names the model has.
pub(crate) struct Group<'a> {
    pub(crate) label: &'a str,
    /// Where it is first named.
    pub(crate) table: &'a Table,
    pub(crate) first: &'a Entry<'a>,
    pub(crate) members: Vec<&'a str>,
}

impl Group<'_> {
    pub(crate) fn error(&self, cause: impl ToString) -> ReadError {
        self.table.error(self.first, cause)
    }

    pub(crate) fn above_one(&self, sum: f64) -> ReadError {
        let label = quoted(self.label);
        self.error(format!(
            "the probabilities of exclusive group {label} add up to {sum}, which is more than 1"
        ))
    }
}

fn label_of<'a>(entry: &Entry<'a>) -> Option<&'a str> {
    Some(entry.group).filter(|label| !is_blank(label) && label.contains(char::is_alphanumeric))
}

/// A label means the same in every table.
pub(crate) fn groups<'a>(tables: &'a [Matches<'a>]) -> Result<Vec<Group<'a>>, ReadError> {
    let (mut groups, mut labels) = (BTreeMap::new(), HashMap::new());
    for Matches { table, known, .. } in tables {
        for (entry, label) in known.iter().filter_map(|entry| Some((entry, label_of(entry)?))) {
            let is_zero = label.replace(',', ".").parse() == Ok(0.0);
            if is_zero || NO_LABELS.split(' ').any(|own| own.eq_ignore_ascii_case(label)) {
                let cause = format!(
                    "{} may not be the label of an exclusive group; give each group a name, and leave the other cells empty",
                    quoted(label)
                );
                return Err(table.error(entry, cause));
            }
            let group = groups.entry(label).or_insert(Group {
                label,
                table,
                first: entry,
                members: Vec::new(),
            });
            match labels.insert(entry.name, label) {
                None => group.members.push(entry.name),
                Some(first) if first == label => {}
                Some(first) => {
                    let [name, first, label] = [entry.name, first, label].map(quoted);
                    return Err(table.error(
                        entry,
                        format!("{name} is in two exclusive groups, {first} and {label}"),
                    ));
                }
            }
        }
    }
    refuse_slips(&groups, &labels)?;
    refuse_excess_with_strangers(tables, &groups)?;
    Ok(groups.into_values().collect())
}

/// Refuses labels that leave apart what was surely meant to be one group. `labels` has that of each event.
fn refuse_slips(
    groups: &BTreeMap<&str, Group<'_>>,
    labels: &HashMap<&str, &str>,
) -> Result<(), ReadError> {
    let mut spellings = HashMap::new();
    for (&label, group) in groups {
        let is_number = label.parse::<u64>().is_ok();
        let names_partner = !is_number && labels.get(label).is_some_and(|&own| own != label);
        if let Some(other) = spellings.insert(label.to_lowercase(), label) {
            return Err(group.error(format!(
                "the exclusive groups {} and {} differ only in case",
                quoted(label),
                quoted(other)
            )));
        } else if names_partner {
            return Err(group.error(format!("{} is an event of another group; give all events of one exclusive group the same label", quoted(label))));
        }
    }
    Ok(())
}

/// One for all groups that have a single row, which excludes nothing.
pub(crate) fn warning(tables: &[Matches<'_>], groups: &[Group<'_>]) -> Option<Warning> {
    let of_strangers: HashSet<&str> =
        tables.iter().flat_map(|own| &own.strangers).filter_map(label_of).collect();
    let lone: Vec<_> = groups
        .iter()
        .filter(|own| own.members.len() == 1 && !of_strangers.contains(own.label))
        .collect();
    let first = lone.first()?;
    let message =
        format!("exclusive group {} has only one event", and_others(first.label, lone.len()));
    Some(first.table.warning(Some(first.first.line), message))
}

/// The model checks its own events, but a group is no sounder for having one that the model lacks.
fn refuse_excess_with_strangers(
    tables: &[Matches<'_>],
    groups: &BTreeMap<&str, Group<'_>>,
) -> Result<(), ReadError> {
    if groups.is_empty() {
        return Ok(());
    }
    let (mut values, mut strangers) = (HashMap::new(), BTreeMap::<&str, Vec<&str>>::new());
    for own in tables {
        values.extend(
            own.known
                .iter()
                .chain(&own.strangers)
                .filter_map(|entry| Some((entry.name, entry.value.ok()?))),
        );
        for (entry, label) in
            own.strangers.iter().filter_map(|entry| Some((entry, label_of(entry)?)))
        {
            strangers.entry(label).or_default().push(entry.name);
        }
    }
    for (label, mut names) in strangers {
        let Some(group) = groups.get(label) else { continue };
        names.sort_unstable();
        names.dedup();
        let all = group.members.iter().chain(&names).filter_map(|name| values.get(name).copied());
        excess(all).map_or(Ok(()), |sum| Err(group.above_one(sum)))?;
    }
    Ok(())
}
