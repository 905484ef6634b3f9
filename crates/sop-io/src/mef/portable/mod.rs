//! Open-PSA that SCRAM accepts.
//!
//! What only the other formats of trees bring into a model is *folded* into attributes of the type `soprel`, which
//! other tools pass over, and unfolded again on reading.

mod formulas;
mod values;

use std::{
    borrow::Cow,
    collections::{BTreeMap, HashMap, HashSet},
};

use sop_tree::{
    Model,
    support::{Body, Cause, Definition, EventKind, Mention, Notes, Place},
};

use crate::{error::and_others, models::draft::definition};

const FOLDED: &str = "soprel";
/// The names of the attributes: of the model, with a number; of an initiating event; and of a sequence.
const TOP: &str = "top-";
const BASIC_EVENT: &str = "basic-event";
const END_STATE: &str = "end-state";
const END_STATE_LABEL: &str = "end-state-label";

fn put(notes: &mut Notes, name: &str, value: &str) {
    notes.attributes.push((name.to_owned(), value.to_owned(), Some(FOLDED.to_owned())));
}

/// Takes out the first folded attribute whose name is wanted.
fn take(notes: &mut Notes, is_wanted: impl Fn(&str) -> bool) -> Option<(String, String)> {
    let is_own = |(name, _, kind): &(String, String, Option<String>)| {
        kind.as_deref() == Some(FOLDED) && is_wanted(name)
    };
    let (name, value, _) = notes.attributes.remove(notes.attributes.iter().position(is_own)?);
    Some((name, value))
}

/// The model as it is to be written, and a warning.
pub(super) fn fold(model: &Model) -> (Cow<'_, Model>, Option<String>) {
    let mut folded = Cow::Borrowed(model);
    for (number, (top, _)) in (1..).zip(&model.tops) {
        put(&mut folded.to_mut().notes, &format!("{TOP}{number}"), top);
    }
    let mut initiators = HashSet::new();
    for (index, Definition { name, body, .. }) in model.definitions.iter().enumerate() {
        if let Some(event) = body.initiator_event().filter(|event| name.starts_with(event))
            && let Definition { body: Body::InitiatingEvent { cause, .. }, notes, .. } =
                &mut folded.to_mut().definitions[index]
        {
            initiators.insert(event);
            put(notes, BASIC_EVENT, event);
            *cause = None;
        }
    }
    let mut frequent = Vec::new();
    for (index, Definition { name, body, .. }) in model.definitions.iter().enumerate() {
        match body {
            Body::Gate(formula) => {
                if let Some(plain) = formulas::plain(formula) {
                    folded.to_mut().definitions[index].body = Body::Gate(plain);
                }
            }
            Body::BasicEvent(Some(value)) => {
                let Some((kind, numbers, stand_in)) =
                    values::fold(value, initiators.contains(&**name))
                else {
                    continue;
                };
                frequent.extend((kind == values::FREQUENCY).then_some(name));
                let event = &mut folded.to_mut().definitions[index];
                put(&mut event.notes, kind, &numbers);
                event.body = Body::BasicEvent(Some(stand_in));
            }
            _ => {}
        }
    }
    fold_end_states(model, &mut folded);
    let warning = frequent.first().map(|first| {
        format!("the frequency of {} is above 1, so other tools will see an event that is certain; soprel reads it back", and_others(first, frequent.len()))
    });
    (folded, warning)
}

/// The only initiating event of each event tree.
fn initiating_events(definitions: &[Definition]) -> HashMap<&str, Option<&str>> {
    let mut by_tree = HashMap::new();
    for Definition { name, body, .. } in definitions {
        if let Body::InitiatingEvent { event_tree: Some(tree), .. } = body {
            by_tree.entry(&**tree).and_modify(|only| *only = None).or_insert(Some(&**name));
        }
    }
    by_tree
}

/// The position of each sequence that has an end state, with that group. None unless every consequence of the model is
/// just one sequence under that one's name, and is in just one group.
fn end_states(model: &Model) -> Option<Vec<(usize, &Definition)>> {
    let initiating_events = initiating_events(&model.definitions);
    let mut sequences = HashMap::new();
    for (index, Definition { name, body, .. }) in model.definitions.iter().enumerate() {
        if let Body::Sequence { event_tree, .. } = body {
            sequences
                .insert((initiating_events.get(&**event_tree).copied().flatten(), &**name), index);
        }
    }
    let mut consequences = HashMap::new();
    for Definition { name, body, notes, .. } in &model.definitions {
        match body {
            Body::InitiatingEvent { cause: Some(Cause::Consequence(_)), .. } => return None,
            Body::Consequence { sequence, .. } if sequence != name || notes.label.is_some() => {
                return None;
            }
            Body::Consequence { initiating_event, .. } => {
                consequences.insert(name, *sequences.get(&(Some(initiating_event), name))?);
            }
            _ => {}
        }
    }
    let mut found = Vec::new();
    for group in &model.definitions {
        let Body::ConsequenceGroup(members) = &group.body else { continue };
        members.first()?;
        for member in members {
            found.push((consequences.remove(&member.name).filter(|_| !member.is_group)?, group));
        }
    }
    (consequences.is_empty() && !found.is_empty()).then_some(found)
}

fn fold_end_states(model: &Model, folded: &mut Cow<'_, Model>) {
    let Some(end_states) = end_states(model) else { return };
    let definitions = &mut folded.to_mut().definitions;
    for (sequence, group) in end_states {
        let notes = &mut definitions[sequence].notes;
        put(notes, END_STATE, &group.name);
        group.notes.label.iter().for_each(|label| put(notes, END_STATE_LABEL, label));
    }
    definitions
        .retain(|own| !matches!(own.body, Body::Consequence { .. } | Body::ConsequenceGroup(_)));
}

/// Unfolds what one file has added to a model: its definitions from `first` on.
pub(super) fn unfold(model: &mut Model, first: usize, file: u32) {
    while let Some((_, top)) = take(&mut model.notes, |name| name.starts_with(TOP)) {
        model.tops.push((top, Place { file, line: 1 }));
    }
    for Definition { notes, body, place, .. } in &mut model.definitions[first..] {
        match body {
            Body::InitiatingEvent { cause: cause @ None, .. } => {
                *cause = take(notes, |name| name == BASIC_EVENT)
                    .map(|(_, event)| Cause::Event(event, EventKind::Basic));
            }
            Body::BasicEvent(Some(value)) => {
                if let Some(exact) = take(notes, |_| true)
                    .and_then(|(kind, numbers)| values::unfold(&kind, &numbers, value, *place))
                {
                    *value = exact;
                }
            }
            _ => {}
        }
    }
    unfold_end_states(model, first);
}

fn unfold_end_states(model: &mut Model, first: usize) {
    let owned = |(tree, only): (&str, Option<&str>)| Some((tree.to_owned(), only?.to_owned()));
    let initiating_events: HashMap<String, String> =
        initiating_events(&model.definitions).into_iter().filter_map(owned).collect();
    let mut groups = BTreeMap::new();
    let mut consequences = Vec::new();
    for Definition { name, notes, body, place, .. } in &mut model.definitions[first..] {
        if let Body::Sequence { event_tree, .. } = body
            && let Some(initiating_event) = initiating_events.get(event_tree).cloned()
            && let Some((_, end_state)) = take(notes, |name| name == END_STATE)
        {
            let label = take(notes, |name| name == END_STATE_LABEL).map(|(_, label)| label);
            let (members, _) = groups.entry(end_state).or_insert((Vec::new(), label));
            members.push(Mention { name: name.clone(), is_group: false, place: *place });
            consequences.push(definition(
                name,
                *place,
                Body::Consequence { initiating_event, sequence: name.clone() },
            ));
        }
    }
    model.definitions.extend(consequences);
    for (name, (members, label)) in groups {
        let group = definition(&name, members[0].place, Body::ConsequenceGroup(members));
        model.definitions.push(Definition { notes: Notes { label, ..Notes::default() }, ..group });
    }
}
