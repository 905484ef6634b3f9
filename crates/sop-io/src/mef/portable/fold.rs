//! Deciding what is written otherwise than the model has it.

use std::collections::{HashMap, HashSet};

use sop_tree::{Entry, Expression, Kind, Model};

use super::{BASIC_EVENT, END_STATE, END_STATE_LABEL, FOLDED, TOP, initiating_events, values};
use crate::error::and_others;

/// The differences between a model and its text.
#[derive(Default)]
pub(crate) struct Folded<'a> {
    /// By entry, or None for the model: more names and values.
    attributes: HashMap<Option<Entry<'a>>, Vec<(String, String)>>,
    stand_ins: HashMap<Entry<'a>, Expression>,
    /// The initiating events whose cause is an attribute.
    uncaused: HashSet<Entry<'a>>,
    has_end_states: bool,
    pub(crate) warning: Option<String>,
}

impl<'a> Folded<'a> {
    pub(crate) fn of(model: &'a Model) -> Self {
        let mut folded = Self::default();
        for (number, top) in (1..).zip(model.named_tops()) {
            folded.put(None, &format!("{TOP}{number}"), top);
        }
        let initiators = folded.fold_initiators(model);
        folded.fold_values(model, &initiators);
        for (sequence, group) in end_states(model).unwrap_or_default() {
            folded.has_end_states = true;
            folded.put(Some(sequence), END_STATE, group.short_name());
            group
                .label()
                .iter()
                .for_each(|label| folded.put(Some(sequence), END_STATE_LABEL, label));
        }
        folded
    }

    /// Those of an entry or of the model, besides its own.
    pub(crate) fn attributes(
        &self,
        owner: Option<Entry<'a>>,
    ) -> impl Iterator<Item = (&str, &str, Option<&str>)> {
        let attributes = self.attributes.get(&owner).into_iter().flatten();
        attributes.map(|(name, value)| (&**name, &**value, Some(FOLDED)))
    }

    pub(crate) fn value(&self, entry: Entry<'a>) -> Option<&Expression> {
        self.stand_ins.get(&entry).or(entry.value())
    }

    pub(crate) fn cause(&self, entry: Entry<'a>) -> Option<(Kind, &'a str)> {
        entry.cause().filter(|_| !self.uncaused.contains(&entry))
    }

    pub(crate) fn is_written(&self, entry: Entry<'a>) -> bool {
        !(self.has_end_states && matches!(entry.kind(), Kind::Consequence | Kind::ConsequenceGroup))
    }

    fn put(&mut self, owner: Option<Entry<'a>>, name: &str, value: &str) {
        self.attributes.entry(owner).or_default().push((name.to_owned(), value.to_owned()));
    }

    /// Gives the basic events that are initiators.
    fn fold_initiators(&mut self, model: &'a Model) -> HashSet<&'a str> {
        let mut initiators = HashSet::new();
        for entry in model.entries() {
            if let Some(event) = entry.initiator().filter(|own| entry.short_name().starts_with(own))
            {
                initiators.insert(event);
                self.put(Some(entry), BASIC_EVENT, event);
                self.uncaused.insert(entry);
            }
        }
        initiators
    }

    fn fold_values(&mut self, model: &'a Model, initiators: &HashSet<&str>) {
        let mut frequent = Vec::new();
        for event in model.entries().filter(|own| own.kind() == Kind::BasicEvent) {
            let is_initiator = initiators.contains(event.short_name());
            if let Some((kind, numbers, stand_in)) =
                event.value().and_then(|value| values::fold(value, is_initiator))
            {
                frequent.extend((kind == values::FREQUENCY).then(|| event.short_name()));
                self.put(Some(event), kind, &numbers);
                self.stand_ins.insert(event, stand_in);
            }
        }
        self.warning = frequent.first().map(|first| {
            let events = and_others(first, frequent.len());
            format!("the frequency of {events} is above 1, so other tools will see an event that is certain; soprel reads it back")
        });
    }
}

/// Each sequence that has an end state, with that group. None unless every consequence of the model is
/// just one sequence under that one's name, and is in just one group.
fn end_states(model: &Model) -> Option<Vec<(Entry<'_>, Entry<'_>)>> {
    let of_kind = |kind| model.entries().filter(move |own| own.kind() == kind);
    if model.entries().filter_map(Entry::cause).any(|(kind, _)| !kind.is_event()) {
        return None;
    }
    let initiating_events = initiating_events(model);
    let mut sequences = HashMap::new();
    for sequence in of_kind(Kind::Sequence) {
        let initiating_event = initiating_events.get(sequence.event_tree()?).copied().flatten();
        sequences.insert((initiating_event, sequence.short_name()), sequence);
    }
    let mut consequences = HashMap::new();
    for consequence in of_kind(Kind::Consequence) {
        let [(_, initiating_event), (_, name)] = consequence.members()[..] else { return None };
        if name != consequence.short_name() || consequence.label().is_some() {
            return None;
        }
        consequences
            .insert((Kind::Consequence, name), *sequences.get(&(Some(initiating_event), name))?);
    }
    let mut found = Vec::new();
    for group in of_kind(Kind::ConsequenceGroup) {
        let members = Some(group.members()).filter(|members| !members.is_empty())?;
        for member in members {
            found.push((consequences.remove(&member)?, group));
        }
    }
    consequences.is_empty().then_some(found)
}
