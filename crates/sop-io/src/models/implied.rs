//! What the formats of plants leave unsaid: an input that nothing defines is a basic event, and files of one
//! plant repeat what they share.

use std::collections::{HashMap, HashSet, hash_map::Entry};

use sop_core::Meter;
use sop_tree::{
    Logic, Model,
    support::{Body, Definition, LogicItem, Place, Scopes},
};

use super::draft::definition;
use crate::{
    Format, ReadError, Warning,
    error::{self, Fault, and_others, quoted},
};

/// The events that a definition names.
fn uses(definition: &Definition) -> impl Iterator<Item = (&str, Place)> {
    let in_formulas = definition.body.formulas().into_iter().flat_map(|Logic(formula)| {
        formula.positions().filter_map(|position| match formula.item(position) {
            LogicItem::Event(name, _) => Some((&**name, formula.place(position))),
            _ => None,
        })
    });
    in_formulas.chain(definition.body.initiator_event().map(|name| (name, definition.place)))
}

fn says_the_same(first: &Body, second: &Body) -> bool {
    match (first, second) {
        (Body::Gate(a), Body::Gate(b)) => a.0 == b.0,
        (Body::BasicEvent(Some(a)), Body::BasicEvent(Some(b))) => a.0 == b.0,
        (Body::HouseEvent(a), Body::HouseEvent(b)) => a == b,
        (_, Body::InitiatingEvent { event_tree: None, .. }) => {
            first.initiator_event() == second.initiator_event()
        }
        _ => false,
    }
}

/// Drops what is defined again in just the same way. `formats` is by file; Open-PSA allows no repetition.
pub(crate) fn drop_repetitions(model: &mut Model, formats: &[Format]) {
    let mut firsts = HashMap::<_, &Body>::new();
    let leads_to_tree =
        |own: &&Definition| matches!(own.body, Body::InitiatingEvent { event_tree: Some(_), .. });
    let with_trees: HashSet<&str> = model
        .definitions
        .iter()
        .filter(leads_to_tree)
        .filter_map(|own| own.body.initiator_event())
        .collect();
    let mut is_repeated = Vec::with_capacity(model.definitions.len());
    for Definition { name, body, place, .. } in &model.definitions {
        let is_mark = matches!(body, Body::InitiatingEvent { event_tree: None, .. });
        is_repeated.push(match firsts.entry((name, std::mem::discriminant(body))) {
            // An initiator that has an event tree needs no other mark.
            _ if is_mark
                && formats[place.file as usize] != Format::Mef
                && with_trees.contains(&**name) =>
            {
                true
            }
            Entry::Occupied(first) => {
                formats[place.file as usize] != Format::Mef && says_the_same(first.get(), body)
            }
            Entry::Vacant(vacancy) => {
                vacancy.insert(body);
                false
            }
        });
    }
    let mut is_repeated = is_repeated.into_iter();
    model.definitions.retain(|_| is_repeated.next() == Some(false));
    let mut seen = HashSet::new();
    model.tops.retain(|(name, _)| seen.insert(name.clone()));
}

/// Where some files name their tops, the others have those of their gates that nothing uses.
pub(crate) fn complete_tops(model: &mut Model) {
    let naming_files: HashSet<u32> = model.tops.iter().map(|(_, place)| place.file).collect();
    if naming_files.is_empty() {
        return;
    }
    let named = model.tops.iter().map(|(name, _)| &**name);
    let used: HashSet<&str> =
        model.definitions.iter().flat_map(uses).map(|(name, _)| name).chain(named).collect();
    let is_top = |own: &&Definition| {
        matches!(own.body, Body::Gate(_))
            && !own.is_private
            && !naming_files.contains(&own.place.file)
            && !used.contains(&*own.name)
    };
    let more: Vec<_> =
        model.definitions.iter().filter(is_top).map(|own| (own.name.clone(), own.place)).collect();
    model.tops.extend(more);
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
        Err(Fault::at(place.line as usize, cause).in_file(&self.model.files[place.file as usize]))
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
    let scopes = Scopes::of(model, meter)?;
    let mut spellings = Spellings { model, formats, firsts: HashMap::new() };
    for own in model
        .definitions
        .iter()
        .filter(|own| matches!(own.body, Body::Gate(_) | Body::BasicEvent(_)))
    {
        spellings.add(&own.name, own.place)?;
    }
    let mut seen = HashSet::new();
    let mut declared = Vec::new();
    for (name, place) in
        model.definitions.iter().filter(|own| implies_events(format_at(own.place))).flat_map(uses)
    {
        if scopes.find_event(name, None).is_some() || !seen.insert(name) {
            continue;
        }
        spellings.add(name, place)?;
        declared.push(definition(name, place, Body::BasicEvent(None)));
    }
    let has_values = model.definitions.iter().any(|own| matches!(own.body, Body::BasicEvent(_)));
    let typed: Vec<_> =
        declared.iter().filter(|own| format_at(own.place) == Format::GateText).collect();
    let warning = typed.first().filter(|_| has_default && has_values).map(|first| Warning {
        place: error::Place {
            file: model.files[first.place.file as usize].clone(),
            line: Some(first.place.line as usize),
        },
        message: format!(
            "nothing defines {}; taken for a basic event",
            and_others(&first.name, typed.len())
        ),
    });
    drop(scopes);
    model.definitions.extend(declared);
    Ok(warning)
}
