//! What the formats of plants leave unsaid: an input that nothing defines is a basic event, and files of one
//! plant repeat what they share.

use std::collections::{HashMap, HashSet};

use sop_core::Meter;
use sop_tree::{
    Entry, Kind, Model,
    support::{Body, Place, Placed, Sources},
};

use super::{draft::definition, undefined::events_in_formulas};
use crate::{
    Format, ReadError, Warning,
    error::{self, Fault, and_others, quoted},
};

/// The events that a definition names.
fn uses(entry: Entry<'_>) -> impl Iterator<Item = (&str, Place)> {
    let in_formulas = events_in_formulas(entry).map(|(name, _, place)| (name, place));
    in_formulas.chain(entry.initiator().map(|name| (name, entry.place())))
}

/// Whether it only marks a basic event as an initiator.
fn is_mark(entry: Entry<'_>) -> bool {
    entry.kind() == Kind::InitiatingEvent && entry.event_tree().is_none()
}

/// The two are of one kind.
fn says_the_same(first: Entry<'_>, second: Entry<'_>) -> bool {
    match second.kind() {
        Kind::Gate => first.logic() == second.logic(),
        Kind::BasicEvent => first.value().is_some() && first.value() == second.value(),
        Kind::HouseEvent => first.state() == second.state(),
        _ => is_mark(second) && first.initiator() == second.initiator(),
    }
}

/// Drops what is defined again in just the same way. `formats` is by file; Open-PSA allows no repetition.
pub(crate) fn drop_repetitions(model: &mut Model, formats: &[Format]) {
    let with_trees: HashSet<&str> = model
        .entries()
        .filter(|own| own.event_tree().is_some())
        .filter_map(Entry::initiator)
        .collect();
    let (mut firsts, mut repeated) = (HashMap::new(), HashSet::new());
    for entry in model.entries() {
        let may_repeat = formats[entry.place().file as usize] != Format::Mef;
        // An initiator that has an event tree needs no other mark.
        let is_repeated = may_repeat && is_mark(entry) && with_trees.contains(entry.short_name())
            || {
                let first = *firsts.entry((entry.short_name(), entry.kind())).or_insert(entry);
                may_repeat && first != entry && says_the_same(first, entry)
            };
        repeated.extend(model.position_of(entry).filter(|_| is_repeated));
    }
    model.take_out(|position| repeated.contains(&position));
    model.drop_repeated_tops();
}

/// Where some files name their tops, the others have those of their gates that nothing uses.
pub(crate) fn complete_tops(model: &mut Model) {
    let naming_files: HashSet<u32> = model.places_of_tops().map(|place| place.file).collect();
    if naming_files.is_empty() {
        return;
    }
    let used: HashSet<&str> =
        model.entries().flat_map(uses).map(|(name, _)| name).chain(model.named_tops()).collect();
    let is_top = |own: &Entry<'_>| {
        own.kind() == Kind::Gate
            && !own.is_private()
            && !naming_files.contains(&own.place().file)
            && !used.contains(own.short_name())
    };
    let more = model.entries().filter(is_top).map(|own| (own.short_name().to_owned(), own.place()));
    for (name, place) in more.collect::<Vec<_>>() {
        model.add_top(&name, place);
    }
}

/// CAFTA and SAPHIRE may take no account of case, so two names that differ only in that are refused.
struct Spellings<'a> {
    model: &'a Model,
    formats: &'a [Format],
    firsts: HashMap<String, &'a str>,
}

impl<'a> Spellings<'a> {
    fn add(&mut self, name: &'a str, place: Place) -> Result<(), ReadError> {
        let first = *self.firsts.entry(name.to_uppercase()).or_insert(name);
        if first == name
            || !matches!(self.formats[place.file as usize], Format::Ftrex | Format::Saphire)
        {
            return Ok(());
        }
        let cause = format!(
            "{} and {} differ only in case, so they may be one name or two",
            quoted(name),
            quoted(first)
        );
        Err(Fault::at(place.line as usize, cause).in_file(&self.model.files()[place.file as usize]))
    }
}

/// Declares the inputs that nothing defines, in the formats where those are basic events. With a default
/// probability, one in typed text gets a warning, since a slip in a name would pass unseen.
pub(crate) fn declare_inputs(
    model: &mut Model,
    formats: &[Format],
    has_default: bool,
    meter: &mut Meter,
) -> Result<Option<Warning>, ReadError> {
    let format_at = |place: Place| formats[place.file as usize];
    let implies_events = |format| !matches!(format, Format::Mef | Format::Galileo);
    if !formats.iter().copied().any(implies_events) {
        return Ok(None);
    }
    let known = model.uses_within(meter)?;
    let mut spellings = Spellings { model, formats, firsts: HashMap::new() };
    for own in model.entries().filter(|own| matches!(own.kind(), Kind::Gate | Kind::BasicEvent)) {
        spellings.add(own.short_name(), own.place())?;
    }
    let mut seen = HashSet::new();
    let mut declared = Vec::new();
    for (name, place) in
        model.entries().filter(|own| implies_events(format_at(own.place()))).flat_map(uses)
    {
        if known.event(None, name).is_some() || !seen.insert(name) {
            continue;
        }
        spellings.add(name, place)?;
        declared.push(definition(name, place, Body::BasicEvent(None)));
    }
    let has_values = model.entries().any(|own| own.kind() == Kind::BasicEvent);
    let typed: Vec<_> =
        declared.iter().filter(|own| format_at(own.place) == Format::GateText).collect();
    let warning = typed.first().filter(|_| has_default && has_values).map(|first| Warning {
        place: error::Place {
            file: model.files()[first.place.file as usize].clone(),
            line: Some(first.place.line as usize),
        },
        message: format!(
            "nothing defines {}; taken for a basic event",
            and_others(&first.name, typed.len())
        ),
    });
    drop(known);
    declared.into_iter().for_each(|own| model.define(own));
    Ok(warning)
}
