//! Files with logic only: the basic events that their formulas use and that nothing defines.

use std::collections::{BTreeMap, HashSet};

use sop_core::support::names::nearest;
use sop_tree::{
    Entry, Kind, Model, Uses,
    support::{Body, Place, Placed, Position, Sources},
};

use super::draft::definition;
use crate::{
    Warning,
    error::{self, and_others},
};

/// So many undefined names are compared with the unused definitions, to find a typing mistake.
const MOST_COMPARED: usize = 100;

/// A name that could be a basic event's.
struct Use {
    place: Place,
    /// Whether it is used as a basic event, and not just as an event, which might be a gate.
    is_basic: bool,
}

pub(super) struct Undefined {
    uses: BTreeMap<String, Use>,
    /// The events that no formula, substitution or initiating event names.
    pub(super) unused: HashSet<Position>,
}

impl Undefined {
    pub(super) fn of(model: &Model, known: &Uses<'_>) -> Self {
        let mut uses = BTreeMap::new();
        let mut unused: HashSet<_> = model.entries().filter(|own| own.kind().is_event()).collect();
        for entry in model.entries() {
            for (name, kind, place) in events_of(entry) {
                match (known.event(entry, name), kind) {
                    (Some(event), _) => drop(unused.remove(&event)),
                    (None, None | Some(Kind::BasicEvent)) => {
                        let own =
                            uses.entry(name.to_owned()).or_insert(Use { place, is_basic: false });
                        own.is_basic |= kind.is_some();
                    }
                    (None, _) => {}
                }
            }
        }
        // A private event that is named from outside is a mistake, and no new event.
        let private: HashSet<&str> =
            model.entries().filter(|own| own.is_private()).map(Entry::short_name).collect();
        uses.retain(|name, _| !private.contains(&**name));
        Self { uses, unused: unused.into_iter().filter_map(|own| model.position_of(own)).collect() }
    }

    pub(super) fn contains(&self, name: &str) -> bool {
        self.uses.contains_key(name)
    }

    /// Declares the events that a table lists. The others are declared in a model with logic only, or if
    /// there is a default and nothing suggests a mistake; the rest are left for the build to refuse.
    pub(super) fn declare(
        &self,
        model: &mut Model,
        listed: &HashSet<&str>,
        has_default: bool,
    ) -> Option<Warning> {
        let has_logic_only = !model.entries().any(is_basic_event);
        let is_unused = |own| model.position_of(own).is_some_and(|own| self.unused.contains(&own));
        let unused = model.entries().filter(|&own| is_basic_event(own) && is_unused(own));
        let unused: Vec<String> = unused.map(|own| own.short_name().to_owned()).collect();
        let mut uses: Vec<(&String, &Use)> = self.uses.iter().collect();
        uses.sort_by_key(|(_, own)| (own.place.file, own.place.line));
        let mut doubtful = Vec::new();
        for (name, &Use { place, is_basic }) in uses {
            if !listed.contains(&**name) {
                let is_slip = || doubtful.len() < MOST_COMPARED && nearest(name, &unused).is_some();
                let is_meant = has_logic_only || is_basic && has_default && !is_slip();
                if !is_meant {
                    continue;
                } else if !(has_logic_only && is_basic) {
                    doubtful.push((name.clone(), place));
                }
            }
            model.define(definition(name, place, Body::BasicEvent(None)));
        }
        let (name, place) = doubtful.first()?;
        let file = model.files().get(place.file as usize)?.clone();
        Some(Warning {
            place: error::Place { file, line: Some(place.line as usize) },
            message: format!(
                "nothing defines {}; taken for a basic event",
                and_others(name, doubtful.len())
            ),
        })
    }
}

pub(super) fn is_basic_event(entry: Entry<'_>) -> bool {
    matches!(entry.kind(), Kind::BasicEvent | Kind::Member)
}

/// The events in a definition's formulas, each with the kind that it asks for.
pub(super) fn events_in_formulas(
    entry: Entry<'_>,
) -> impl Iterator<Item = (&str, Option<Kind>, Place)> {
    let nodes = entry.formulas().into_iter().flat_map(|formula| formula.root().descendants());
    nodes.filter_map(|node| Some((node.event()?, node.event_kind(), node.place())))
}

/// Those, and the events that are its cause or its members.
fn events_of(entry: Entry<'_>) -> impl Iterator<Item = (&str, Option<Kind>, Place)> {
    let others = entry.cause().into_iter().chain(entry.members());
    let others = others.filter(|&(kind, _)| kind.is_event() && kind != Kind::Member);
    events_in_formulas(entry)
        .chain(others.map(move |(kind, name)| (name, Some(kind), entry.place())))
}
