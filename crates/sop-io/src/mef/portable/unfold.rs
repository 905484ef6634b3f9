//! Reading back what was folded into attributes.

use std::collections::BTreeMap;

use sop_tree::{
    Kind, Model,
    support::{Body, Cause, Definition, EventKind, Mention, Notes, Place, Placed, Sources},
};

use super::{BASIC_EVENT, END_STATE, END_STATE_LABEL, FOLDED, TOP, initiating_events, values};
use crate::models::draft::definition;

/// Takes out the first folded attribute whose name is wanted.
fn take(notes: &mut Notes, is_wanted: impl Fn(&str) -> bool) -> Option<(String, String)> {
    let is_own = |(name, _, kind): &(String, String, Option<String>)| {
        kind.as_deref() == Some(FOLDED) && is_wanted(name)
    };
    let (name, value, _) = notes.attributes.remove(notes.attributes.iter().position(is_own)?);
    Some((name, value))
}

/// `notes` are those of a file's root.
pub(crate) fn unfold_tops(notes: &mut Notes, file: u32, model: &mut Model) {
    while let Some((_, top)) = take(notes, |name| name.starts_with(TOP)) {
        model.add_top(&top, Place { file, line: 1 });
    }
}

pub(crate) fn unfold(mut definition: Definition) -> Definition {
    let Definition { notes, body, place, .. } = &mut definition;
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
    definition
}

/// Those of the sequences that one file has added: among the definitions from `first` on.
pub(crate) fn unfold_end_states(model: &mut Model, first: usize) {
    let initiating_events = initiating_events(model);
    let sequences = model.entries().skip(first).filter(|own| own.kind() == Kind::Sequence);
    let sequences: Vec<_> = sequences
        .filter_map(|own| {
            let initiating_event = (*initiating_events.get(own.event_tree()?)?)?;
            Some((model.position_of(own)?, initiating_event.to_owned()))
        })
        .collect();
    let mut groups = BTreeMap::new();
    for (position, initiating_event) in sequences {
        let notes = model.notes_at(position);
        let Some((_, end_state)) = take(notes, |name| name == END_STATE) else { continue };
        let label = take(notes, |name| name == END_STATE_LABEL).map(|(_, label)| label);
        let sequence = model.entry_at(position);
        let (name, place) = (sequence.short_name().to_owned(), sequence.place());
        let body = Body::Consequence { initiating_event, sequence: name.clone() };
        model.define(definition(&name, place, body));
        let (members, _) = groups.entry(end_state).or_insert((Vec::new(), label));
        members.push(Mention { name, is_group: false, place });
    }
    for (name, (members, label)) in groups {
        let group = definition(&name, members[0].place, Body::ConsequenceGroup(members));
        model.define(Definition { notes: Notes { label, ..Notes::default() }, ..group });
    }
}
