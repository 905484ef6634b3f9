//! The flat files of sequences: their logic, their initiators, and their attributes beside those of fault trees.

use super::{
    event_trees::Sequence,
    project::Project,
    records::{Row, built_in, fields, input, records},
};
use crate::{
    error::{Fault, quoted},
    models::draft::Draft,
};

/// Where a row of attributes has what could change a result.
struct Layout {
    width: usize,
    mission_time: usize,
    /// The default flag set, and the one that was last used.
    flag_sets: [usize; 2],
}

const OF_SEQUENCE: Layout = Layout { width: 26, mission_time: 3, flag_sets: [19, 20] };
const OF_TREE: Layout = Layout { width: 30, mission_time: 2, flag_sets: [21, 22] };

/// The names of sequences repeat between event trees.
pub(super) fn full_name(tree: &str, sequence: &str) -> String {
    format!("{tree}:{sequence}")
}

/// `.SQL`
pub(super) fn read_logic(
    text: &str,
    draft: &mut Draft<'_>,
    project: &mut Project,
) -> Result<(), Fault> {
    const HEAD: &str = "PROJECT, EVENT-TREE, SEQUENCE";
    for record in records(text) {
        let tree = record.name(1, HEAD)?;
        let name = full_name(tree, record.name(2, HEAD)?);
        let words = record
            .rows
            .iter()
            .flat_map(|&(line, row)| row.split_whitespace().map(move |word| (line, word)));
        let mut words: Vec<Row<'_>> = words.collect();
        if words.pop().is_none_or(|(_, last)| last != ".") {
            return Err(Fault::at(
                record.line,
                format!(
                    "the logic of {} does not end in ` .`, so it may be cut short",
                    quoted(&name)
                ),
            ));
        }
        let mut branches = Vec::new();
        for (line, word) in words {
            let system = word.strip_prefix('/').unwrap_or(word);
            branches.push(input(system, system.len() < word.len(), line, draft)?.formula());
            project
                .trees_in_use
                .extend(built_in(system).is_none().then(|| (system.to_owned(), draft.place(line))));
        }
        project.sequences.push((
            tree.to_owned(),
            Sequence { name, place: draft.place(record.line), branches, end_state: None },
        ));
    }
    Ok(())
}

/// `.ETA`
pub(super) fn read_initiators(
    text: &str,
    draft: &mut Draft<'_>,
    project: &mut Project,
) -> Result<(), Fault> {
    for (line, row) in records(text).flat_map(|record| record.rows) {
        let [tree, initiator, ..] = fields(row)[..] else {
            return Err(Fault::at(
                line,
                format!("expected an event tree and its initiator, not {}", quoted(row)),
            ));
        };
        if initiator.is_empty() {
            continue;
        }
        let earlier =
            project.initiators.insert(tree.to_owned(), (initiator.to_owned(), draft.place(line)));
        if earlier.is_some_and(|(other, _)| other != initiator) {
            return Err(Fault::at(line, format!("{} has a second initiator", quoted(tree))));
        }
    }
    Ok(())
}

/// `.SQA`
pub(super) fn read_attributes(
    text: &str,
    draft: &mut Draft<'_>,
    project: &mut Project,
) -> Result<(), Fault> {
    for record in records(text) {
        let tree = record.name(1, "PROJECT, EVENT-TREE")?;
        for &row in &record.rows {
            let row = checked(row, &OF_SEQUENCE, draft, project)?;
            project
                .end_states
                .extend((!row[1].is_empty()).then(|| (full_name(tree, row[0]), row[1].to_owned())));
        }
    }
    Ok(())
}

/// `.FTA`
pub(super) fn check_tree_attributes(
    text: &str,
    draft: &mut Draft<'_>,
    project: &mut Project,
) -> Result<(), Fault> {
    records(text)
        .flat_map(|record| record.rows)
        .try_for_each(|row| checked(row, &OF_TREE, draft, project).map(drop))
}

fn checked<'a>(
    (line, row): Row<'a>,
    layout: &Layout,
    draft: &Draft<'_>,
    project: &mut Project,
) -> Result<Vec<&'a str>, Fault> {
    let row = fields(row);
    if row.len() != layout.width {
        return Err(Fault::at(
            line,
            format!("expected the {} fields of SAPHIRE 8, not {}", layout.width, row.len()),
        ));
    } else if let Some(flag_set) =
        layout.flag_sets.map(|at| row[at]).into_iter().find(|name| !name.is_empty())
    {
        let cause = format!(
            "{} has the flag set {}, which is not applied; the solver's .JSInp files have their flag sets built in",
            quoted(row[0]),
            quoted(flag_set)
        );
        return Err(Fault::at(line, cause));
    } else if row[layout.mission_time].parse().is_ok_and(|hours: f64| hours > 0.0) {
        project.own_mission_time.get_or_insert(draft.place(line));
    }
    Ok(row)
}
