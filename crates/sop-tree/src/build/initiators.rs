//! Initiators that stand in the logic of gates, as CAFTA has them. Their values are frequencies.

use std::collections::BTreeSet;

use super::{references::References, scopes::Scopes};
use crate::{
    Model,
    error::{Fault, quoted},
};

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

    /// Those that a definition depends on.
    pub(super) fn below(&self, event: usize) -> Vec<usize> {
        let mut reached = BTreeSet::new();
        let mut pending = vec![event];
        while let Some(own) = pending.pop() {
            if self.has_any_below[own] && reached.insert(own) {
                pending.extend(self.references.targets[own].iter().map(|&(target, _)| target));
            }
        }
        reached.into_iter().filter(|own| self.events.binary_search(own).is_ok()).collect()
    }

    /// Where a result multiplies or adds the frequencies of several initiators as if they were probabilities.
    pub(super) fn remark(&self, owner: usize, model: &Model) -> Option<Fault> {
        let [first, second, ..] = self.below(owner)[..] else { return None };
        let [owner_name, first, second] =
            [owner, first, second].map(|own| quoted(&model.full_name(own)));
        let cause = format!(
            "{owner_name} depends on the initiators {first} and {second}, and takes a frequency for a probability"
        );
        Some(Fault::at(model.definitions[owner].place, cause))
    }
}
