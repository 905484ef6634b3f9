//! The events of a `.JSInp`, which are defined as they are needed.

use std::collections::{HashMap, HashSet};

use sop_tree::support::Body;

use super::{
    json::{At, Id},
    records::built_in,
    solver_schema::Event,
};
use crate::{
    error::{Fault, quoted},
    models::draft::Draft,
};

/// The names that the solver's files have taken. Flag sets make the trees and events of one name differ between
/// files, so a later one is numbered, as in `PUMP#2`. Only events of the same value are the same.
#[derive(Default)]
pub(super) struct Spellings(HashMap<(Space, String), Option<Value>>);

/// The bits of an event's value, and whether it is a house event.
type Value = (u64, bool);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Space {
    Event,
    EventTree,
}

impl Spellings {
    pub(super) fn claim(&mut self, space: Space, name: &str, value: Option<Value>) -> String {
        let mut spelling = name.to_owned();
        for number in 2.. {
            match self.0.get(&(space, spelling.clone())) {
                Some(&other) if value.is_none() || other != value => {
                    spelling = format!("{name}#{number}")
                }
                _ => break,
            }
        }
        self.0.insert((space, spelling.clone()), value);
        spelling
    }
}

pub(super) struct Events<'a> {
    file: u32,
    by_id: HashMap<Id, &'a At<Event>>,
    /// The names of those that have been defined.
    defined: HashMap<Id, String>,
}

impl<'a> Events<'a> {
    pub(super) fn new(
        list: &'a [At<Event>],
        file: u32,
        draft: &mut Draft<'_>,
    ) -> Result<Self, Fault> {
        draft.file = file;
        let mut by_id = HashMap::new();
        let mut names = HashSet::new();
        for event in list {
            if by_id.insert(event.item.id, event).is_some() || !names.insert(&event.item.name) {
                return Err(Fault::at(
                    event.line,
                    format!("the name or the id of {} is listed twice", quoted(&event.item.name)),
                ));
            }
        }
        Ok(Self { file, by_id, defined: HashMap::new() })
    }

    /// The name of the event that a line refers to. After an error, the draft is in the file at fault.
    pub(super) fn name(
        &mut self,
        id: Id,
        line: usize,
        spellings: &mut Spellings,
        draft: &mut Draft<'_>,
    ) -> Result<String, Fault> {
        if let Some(name) = self.defined.get(&id) {
            return Ok(name.clone());
        }
        let event = self
            .by_id
            .get(&id)
            .ok_or_else(|| Fault::at(line, format!("`eventlist` has no event {}", id.0)))?;
        let referring_file = std::mem::replace(&mut draft.file, self.file);
        let name = define(event, spellings, draft)?;
        draft.file = referring_file;
        self.defined.insert(id, name.clone());
        Ok(name)
    }
}

fn define(
    &At { line, item: ref event }: &At<Event>,
    spellings: &mut Spellings,
    draft: &mut Draft<'_>,
) -> Result<String, Fault> {
    if built_in(&event.name).is_some() {
        return Ok(event.name.clone());
    }
    let refusal = |what: &str, text: &str| {
        Fault::at(
            line,
            format!(
                "{} has the {what} {}, whose meaning is not established",
                quoted(&event.name),
                quoted(text)
            ),
        )
    };
    let is_house_event = matches!((&*event.calctype, event.value), ("T", 1.0) | ("F", 0.0));
    let is_initiator = event.initf == "I";
    // An event that is ignored leaves its gates, which differs from being false.
    if event.calctype == "I" {
        return Err(refusal("type of calculation (ignore)", "I"));
    } else if matches!(&*event.calctype, "T" | "F") && !is_house_event {
        let cause = format!(
            "{} is a house event of type `{}`, but has the value {}",
            quoted(&event.name),
            event.calctype,
            event.value
        );
        return Err(Fault::at(line, cause));
    } else if !is_initiator && !event.initf.trim().is_empty() {
        return Err(refusal("initiator flag", &event.initf));
    } else if !is_initiator && !matches!(event.processf.trim(), "" | "I" | "W" | "X" | "Y") {
        return Err(refusal("process flag", &event.processf));
    }
    let name = spellings.claim(
        Space::Event,
        &event.name,
        Some((event.value.to_bits(), is_house_event && !is_initiator)),
    );
    if is_house_event && !is_initiator {
        draft.define(&name, line, Body::HouseEvent(event.value == 1.0))?;
    } else {
        draft.define_event(&name, &format!("{:e}", event.value), line)?;
    }
    if is_initiator {
        draft.mark_as_initiator(&name, line)?;
    }
    Ok(name)
}
