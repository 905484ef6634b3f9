//! Giving a model's basic events the probabilities of tables.

use std::collections::HashSet;

use sop_core::{Meter, Probability};
use sop_tree::{
    Expression, Kind, Model,
    support::{Body, Place, Placed, Position, Sources},
};

use super::{
    draft::{constant, definition},
    undefined::{Undefined, is_basic_event},
};
use crate::{
    ReadError, Warning,
    error::{and_others, quoted},
    sheet::{
        exclusive,
        table::{Entry, Flaw, Matches, Remark, Table},
    },
    source::Sense,
};

/// See [`Reader`](crate::Reader) for the rules. The tables of a plant's model have rows for its gates too.
pub(crate) fn apply_tables(
    model: &mut Model,
    tables: &[Table],
    default: Option<Probability>,
    allows_missing: bool,
    is_plant_model: bool,
    meter: &mut Meter,
) -> Result<Vec<Warning>, ReadError> {
    let mut warnings = Vec::new();
    let (matches, unused) =
        match_and_declare(model, tables, default.is_some(), allows_missing, &mut warnings, meter)?;
    let mut rows = Vec::new();
    if !tables.is_empty() {
        let uses = model.uses_within(meter)?;
        for (table, matches) in tables.iter().zip(&matches) {
            for entry in &matches.known {
                let event = uses.event(None, entry.name).and_then(|own| model.position_of(own));
                rows.extend(event.map(|event| Row {
                    table,
                    entry,
                    event,
                    is_used: !unused.contains(&event),
                }));
            }
            let events = model.entries().filter(|own| own.kind() == Kind::BasicEvent);
            // A database lists the events of the whole plant.
            let expects_strangers = table.is_database && !matches.known.is_empty();
            warnings.extend(
                matches
                    .warning("basic event", events.map(|own| own.short_name()))
                    .filter(|_| !expects_strangers),
            );
        }
    }
    refuse_remarks(&rows, model)?;
    let mut skipped_gates = Vec::new();
    for row in &rows {
        let is_lenient = is_plant_model || row.table.is_database;
        match model.entry_at(row.event).kind() {
            Kind::Gate if is_lenient => {
                skipped_gates.extend((!row.table.is_database).then_some(row))
            }
            _ if row.entry.has_only_group() => {}
            Kind::BasicEvent if is_lenient && row.entry.value.is_err_and(Flaw::is_no_value) => {}
            _ => warnings.extend(row.apply(model)?),
        }
    }
    warnings.extend(skipped_gates.first().map(|Row { table, entry, .. }| {
        let message = format!(
            "{} is a gate, whose logic counts and not its row",
            and_others(entry.name, skipped_gates.len())
        );
        table.warning(Some(entry.line), message)
    }));
    mark_initiators(&rows, model);
    refuse_laws_of_initiators(&rows, model)?;
    let groups = exclusive::groups(&matches)?;
    warnings.extend(exclusive::warning(&matches, &groups));
    for group in groups.into_iter().filter(|group| group.members.len() > 1) {
        let place = place_of(group.table, group.first, model);
        let members = group.members.into_iter().map(String::from).collect();
        model.define(definition(group.label, place, Body::Exclusive(members)));
    }
    default.into_iter().for_each(|default| give_default(default, model));
    Ok(warnings)
}

fn give_default(default: Probability, model: &mut Model) {
    let lacking =
        model.entries().filter(|own| own.kind() == Kind::BasicEvent && own.value().is_none());
    for event in lacking.filter_map(|own| model.position_of(own)).collect::<Vec<_>>() {
        model.set_value_at(event, default.into());
    }
}

/// A row that names a definition.
struct Row<'a> {
    table: &'a Table,
    entry: &'a Entry<'a>,
    event: Position,
    is_used: bool,
}

impl Row<'_> {
    fn is_basic_event(&self, model: &Model) -> bool {
        model.entry_at(self.event).kind() == Kind::BasicEvent
    }

    fn apply(&self, model: &mut Model) -> Result<Option<Warning>, ReadError> {
        let &Self { table, entry, event, is_used } = self;
        match value(table, entry, model).and_then(|value| set(event, value, table, entry, model)) {
            Err(_) if self.is_basic_event(model) && entry.value.is_err() && !is_used => {
                let message =
                    format!("{} has no probability here, but nothing uses it", quoted(entry.name));
                Ok(Some(table.warning(Some(entry.line), message)))
            }
            other => other.map(|()| None),
        }
    }
}

/// A doubt about a value is settled by a later table that overrides it.
fn refuse_remarks(rows: &[Row<'_>], model: &Model) -> Result<(), ReadError> {
    let mut overridden = HashSet::new();
    for row in rows.iter().rev().filter(|row| row.is_used) {
        match row.entry.remark {
            Remark::Doubtful(_)
                if overridden.contains(&row.event) || !row.is_basic_event(model) => {}
            Remark::Doubtful(cause) | Remark::ChangesLogic(cause) => {
                return Err(row.table.error(row.entry, cause));
            }
            _ => overridden
                .extend((row.table.overrides && row.entry.value.is_ok()).then_some(row.event)),
        }
    }
    Ok(())
}

/// A law would turn a frequency into the probability of at least one event.
fn refuse_laws_of_initiators(rows: &[Row<'_>], model: &Model) -> Result<(), ReadError> {
    let initiators: HashSet<&str> = model.entries().filter_map(|own| own.initiator()).collect();
    match rows.iter().find(|row| row.entry.law.is_some() && initiators.contains(row.entry.name)) {
        Some(Row { table, entry, .. }) => {
            let cause = format!(
                "{} is an initiator; give its frequency in the column of the probabilities, in the model's unit",
                quoted(entry.name)
            );
            Err(table.error(entry, cause))
        }
        None => Ok(()),
    }
}

fn mark_initiators(rows: &[Row<'_>], model: &mut Model) {
    let initiating = model.entries().filter(|own| own.kind() == Kind::InitiatingEvent);
    let mut taken: HashSet<String> = initiating.map(|own| own.short_name().to_owned()).collect();
    for row in rows.iter().filter(|row| matches!(row.entry.remark, Remark::Initiator)) {
        if row.is_basic_event(model) && taken.insert(row.entry.name.to_owned()) {
            let place = model.entry_at(row.event).place();
            model.define(definition(
                row.entry.name,
                place,
                Body::initiator(row.entry.name.to_owned(), None),
            ));
        }
    }
}

/// Finds the rows that name events, defined or only used, and declares the latter. It also says which of
/// the events are unused.
fn match_and_declare<'a>(
    model: &mut Model,
    tables: &'a [Table],
    has_default: bool,
    allows_missing: bool,
    warnings: &mut Vec<Warning>,
    meter: &mut Meter,
) -> Result<(Vec<Matches<'a>>, HashSet<Position>), ReadError> {
    let has_events = model.entries().any(is_basic_event);
    if tables.is_empty() && !has_default && (has_events || !allows_missing) {
        return Ok(Default::default());
    }
    let uses = model.uses_within(meter)?;
    let undefined = Undefined::of(model, &uses);
    let is_known = |name: &str| uses.event(None, name).is_some() || undefined.contains(name);
    let matches =
        tables.iter().map(|table| table.matches(is_known)).collect::<Result<Vec<_>, _>>()?;
    let listed: HashSet<&str> =
        matches.iter().flat_map(|own| &own.known).map(|entry| entry.name).collect();
    drop(uses);
    warnings.extend(undefined.declare(model, &listed, has_default));
    Ok((matches, undefined.unused))
}

/// A number outside [0, 1] is kept with its place. It may be a frequency, or under no top that is asked for.
fn value(table: &Table, entry: &Entry<'_>, model: &mut Model) -> Result<Expression, ReadError> {
    Ok(match (entry.law, entry.value.err().and_then(|flaw| flaw.number)) {
        (Some(law), _) => law.into(),
        (None, Some(number)) => constant(number.into(), place_of(table, entry, model)),
        (None, None) => table.probability(entry, Some(Sense::Failing))?.into(),
    })
}

fn place_of(table: &Table, entry: &Entry<'_>, model: &mut Model) -> Place {
    if model.files().last() != Some(&table.file) {
        model.add_file(&table.file);
    }
    Place { file: model.files().len() as u32 - 1, line: entry.line as u32 }
}

fn set(
    event: Position,
    value: Expression,
    table: &Table,
    entry: &Entry<'_>,
    model: &mut Model,
) -> Result<(), ReadError> {
    let name = quoted(entry.name);
    let before = model.entry_at(event);
    let cause = match before.kind() {
        Kind::BasicEvent if !table.overrides && before.value().is_some_and(|own| *own != value) => {
            format!(
                "{name} has a probability here, but another before; to replace that, pass this table as an override"
            )
        }
        Kind::BasicEvent => {
            model.set_value_at(event, value);
            return Ok(());
        }
        Kind::Member => {
            format!("{name} is a member of a common-cause group, which gives it its probability")
        }
        _ => format!("{name} is not a basic event, so it cannot be given a probability"),
    };
    Err(table.error(entry, cause))
}
