//! Reading one flat file, or all that a `.MARD` lists.

use std::{collections::HashSet, fs::File, path::Path};

use super::{
    event_table::{event_table, leans_on_mission_time},
    folder,
    kinds::{Described, Kind},
    logic,
    project::Project,
    records::{fields, records, rows},
    sequences,
};
use crate::{
    ReadError,
    error::{Fault, and_others, quoted},
    models::draft::Draft,
    text,
};

/// What is kept of a row besides its text, in bytes.
const BYTES_PER_ROW: usize = 96;

/// The draft has begun the file.
pub(crate) fn read_flat_files(
    text: &str,
    path: Option<&Path>,
    draft: &mut Draft<'_>,
    project: &mut Project,
) -> Result<(), ReadError> {
    match Kind::of_file(text, path) {
        Kind::List => read_listed(text, path, draft, project),
        kind => read(kind, text, draft, project).map_err(|fault| fault.in_file(draft.file_name())),
    }
}

fn read_listed(
    list: &str,
    path: Option<&Path>,
    draft: &mut Draft<'_>,
    project: &mut Project,
) -> Result<(), ReadError> {
    let list_name = draft.file_name().to_owned();
    let mut seen = HashSet::new();
    for (count, (line, listed)) in rows(list).enumerate() {
        let refusal = |cause: &str| {
            Fault::at(line, format!("{} is not read: {cause}", quoted(listed))).in_file(&list_name)
        };
        if count >= draft.limits.inclusions {
            return Err(refusal(&format!("a list may have {} files", draft.limits.inclusions)));
        }
        let list_path =
            path.ok_or_else(|| refusal("the list is not a file, so it has no folder"))?;
        let found = folder::find(list_path, listed).map_err(refusal)?;
        let kind = Kind::by_name(Path::new(listed));
        match found {
            _ if kind == Kind::Harmless => {}
            None if matches!(kind, Kind::Descriptions(_)) => {}
            None => {
                return Err(refusal(
                    "it is missing, and could change the results; to do without it, remove this line",
                ));
            }
            Some(file) if seen.insert(file.clone()) => {
                draft.begin_file(&file.display().to_string());
                read_file(kind, &file, draft, project)
                    .map_err(|fault| fault.in_file(draft.file_name()))?;
            }
            Some(_) => {}
        }
    }
    Ok(())
}

fn read_file(
    kind: Kind,
    path: &Path,
    draft: &mut Draft<'_>,
    project: &mut Project,
) -> Result<(), Fault> {
    let loaded = text::load(File::open(path)?, 0, draft.limits.file_size, draft.meter)?;
    draft.warnings.extend(loaded.warning(draft.file_name()));
    read(kind, &loaded.content, draft, project)
}

fn read(kind: Kind, text: &str, draft: &mut Draft<'_>, project: &mut Project) -> Result<(), Fault> {
    rows(text).try_for_each(|(_, row)| draft.account(BYTES_PER_ROW + row.len()))?;
    match kind {
        Kind::Logic => logic::read(text, draft, project)?,
        Kind::Events => {
            let file = draft.file_name().to_owned();
            let (table, warning) = event_table(&file, false, text, draft.meter)?;
            draft.tables.push(table);
            draft.warnings.extend(warning);
            project.leans_on_mission_time |= leans_on_mission_time(text);
        }
        Kind::SequenceLogic => sequences::read_logic(text, draft, project)?,
        Kind::Initiators => sequences::read_initiators(text, draft, project)?,
        Kind::SequenceAttributes => sequences::read_attributes(text, draft, project)?,
        Kind::TreeAttributes => sequences::check_tree_attributes(text, draft, project)?,
        Kind::Descriptions(described) => read_descriptions(described, text, project),
        Kind::Drawing => {
            project.drawing = records(text).next().map(|first| draft.place(first.line))
        }
        Kind::ChangeSets => warn_of_change_sets(text, draft),
        Kind::Renamings => refuse_renamings(text)?,
        Kind::Unapplied(what) => refuse_content(what, text)?,
        Kind::List | Kind::Harmless => {}
    }
    Ok(())
}

fn read_descriptions(described: Described, text: &str, project: &mut Project) {
    // A description may have commas, so the fields after it are counted from the end.
    let fields_after = match described {
        Described::Event => 1,
        Described::FaultTree => 3,
        _ => 2,
    };
    for record in records(text) {
        for (name, rest) in record.rows.iter().filter_map(|(_, row)| row.split_once(',')) {
            let description = rest.rsplitn(fields_after + 1, ',').last().unwrap_or_default();
            let name = match record.head.get(1).filter(|_| described == Described::Sequence) {
                Some(tree) => sequences::full_name(tree, name.trim()),
                None => name.trim().to_owned(),
            };
            project.descriptions.push((
                described,
                name,
                description.replace(char::is_control, " ").trim().to_owned(),
            ));
        }
    }
}

/// SAPHIRE applies a change set only while the analyst has marked it, so the base case is right without.
fn warn_of_change_sets(text: &str, draft: &mut Draft<'_>) {
    let sets: Vec<_> = records(text)
        .filter(|record| record.rows.iter().any(|(_, row)| !row.starts_with('^')))
        .collect();
    if let Some(first) = sets.first() {
        let names = and_others(first.head.last().unwrap_or(&""), sets.len());
        let message = format!(
            "the results are those of the base case, without the change set {names}; a table of probabilities can apply its values"
        );
        draft.warn(first.line, message);
    }
}

fn refuse_renamings(text: &str) -> Result<(), Fault> {
    for (line, row) in records(text).flat_map(|record| record.rows) {
        if let [old, new, ..] = fields(row)[..]
            && !new.is_empty()
            && old != new
        {
            return Err(Fault::at(
                line,
                format!("{} is renamed to {}, which is not applied", quoted(old), quoted(new)),
            ));
        }
    }
    Ok(())
}

/// In rules, `|` begins a comment.
fn refuse_content(what: &str, text: &str) -> Result<(), Fault> {
    let Some((line, row)) =
        records(text).flat_map(|record| record.rows).find(|(_, row)| !row.starts_with('|'))
    else {
        return Ok(());
    };
    let cause = format!(
        "soprel does not apply {what}, such as {}, and the results could depend on them; to do without, leave this file out of the list",
        quoted(row)
    );
    Err(Fault::at(line, cause))
}
