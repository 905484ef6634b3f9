//! Files with logic only: the basic events that their formulas use and that nothing defines.

use std::collections::{BTreeMap, HashSet};

use sop_core::support::names::nearest;
use sop_tree::{
    Logic, Model,
    support::{Body, Cause, Definition, EventKind, LogicItem, Notes, Place, Scopes},
};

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
    /// By definition: whether a formula, a substitution or an initiating event names it.
    pub(super) is_used: Vec<bool>,
}

impl Undefined {
    pub(super) fn of(model: &Model, scopes: &Scopes<'_>) -> Self {
        let mut uses = BTreeMap::new();
        let mut is_used = vec![false; model.definitions.len()];
        for definition in &model.definitions {
            for (name, kind, place) in events_of(definition) {
                match (scopes.find_event(name, definition.container), kind) {
                    (Some(event), _) => is_used[event] = true,
                    (None, None | Some(EventKind::Basic)) => {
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
            model.definitions.iter().filter(|own| own.is_private).map(|own| &*own.name).collect();
        uses.retain(|name, _| !private.contains(&**name));
        Self { uses, is_used }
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
        let is_basic = |own: &Definition| matches!(own.body, Body::BasicEvent(_) | Body::Member);
        let has_logic_only = !model.definitions.iter().any(is_basic);
        let unused = model.definitions.iter().zip(&self.is_used);
        let unused: Vec<String> = unused
            .filter(|&(own, &is_used)| is_basic(own) && !is_used)
            .map(|own| own.0.name.clone())
            .collect();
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
            model.definitions.push(Definition {
                name: name.clone(),
                container: None,
                is_private: false,
                notes: Notes::default(),
                place,
                body: Body::BasicEvent(None),
            });
        }
        let (name, place) = doubtful.first()?;
        let file = model.files.get(place.file as usize)?.clone();
        Some(Warning {
            place: error::Place { file, line: Some(place.line as usize) },
            message: format!(
                "nothing defines {}; taken for a basic event",
                and_others(name, doubtful.len())
            ),
        })
    }
}

/// The events that a definition names, each with the kind that it asks for.
fn events_of(definition: &Definition) -> Vec<(&str, Option<EventKind>, Place)> {
    let mut events = Vec::new();
    for Logic(formula) in definition.body.formulas() {
        for position in formula.positions() {
            if let LogicItem::Event(name, kind) = formula.item(position) {
                events.push((&**name, *kind, formula.place(position)));
            }
        }
    }
    match &definition.body {
        Body::InitiatingEvent { cause: Some(Cause::Event(name, kind)), .. } => {
            events.push((name, Some(*kind), definition.place));
        }
        Body::Substitution { source: names, .. } | Body::Exclusive(names) => {
            events.extend(
                names.iter().map(|name| (&**name, Some(EventKind::Basic), definition.place)),
            );
        }
        _ => {}
    }
    events
}
