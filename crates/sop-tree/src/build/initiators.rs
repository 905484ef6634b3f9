//! Initiators that stand in the logic of gates, as CAFTA has them. Their values are frequencies.

use super::{references::References, scopes::Scopes};
use crate::Model;

/// The basic events that give initiating events their frequencies.
pub(super) struct Initiators<'a> {
    references: &'a References,
    events: Vec<usize>,
    /// By definition.
    has_any_below: Vec<bool>,
}

impl<'a> Initiators<'a> {
    pub(super) fn of(model: &Model, scopes: &Scopes<'_>, references: &'a References) -> Self {
        let names = model.definitions.iter().filter_map(|own| own.body.initiator_event());
        let mut events: Vec<usize> =
            names.filter_map(|name| scopes.find_event(name, None)).collect();
        events.sort_unstable();
        events.dedup();
        let mut has_any_below = vec![false; model.definitions.len()];
        events.iter().for_each(|&event| has_any_below[event] = true);
        for &user in &references.order {
            has_any_below[user] |=
                references.targets[user].iter().any(|&(target, _)| has_any_below[target]);
        }
        Self { references, events, has_any_below }
    }

    /// Those that an event depends on.
    pub(super) fn below(&self, event: usize) -> Vec<usize> {
        if !self.has_any_below[event] {
            return Vec::new();
        }
        let is_reached = self.references.reached_from([event].into_iter());
        self.events.iter().copied().filter(|&own| is_reached[own]).collect()
    }
}
