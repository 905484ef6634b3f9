//! The groups of mutually exclusive events that tables name in a column.

use std::collections::{BTreeMap, HashMap};

use sop_core::support::exclusion::excess;

use super::table::{Entry, Matches, Table};
use crate::{ReadError, error::quoted, source::is_blank};

/// Cells that would make one group of all that is not exclusive.
const NO_LABELS: [&str; 8] = ["0", "no", "yes", "false", "true", "n", "y", "none"];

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
    Some(entry.group).filter(|label| !is_blank(label) && *label != "-")
}

/// A label means the same in every table.
pub(crate) fn groups<'a>(tables: &'a [Matches<'a>]) -> Result<Vec<Group<'a>>, ReadError> {
    let (mut groups, mut labels) = (BTreeMap::new(), HashMap::new());
    for Matches { table, known, .. } in tables {
        for (entry, label) in known.iter().filter_map(|entry| Some((entry, label_of(entry)?))) {
            if NO_LABELS.iter().any(|own| own.eq_ignore_ascii_case(label)) {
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
    refuse_excess_with_strangers(tables, &groups)?;
    Ok(groups.into_values().collect())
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
