//! The ways into an event tree, and their weights.
//!
//! Each is weighed by its share of the time and by its frequency, so that a sequence's probability times
//! the mean frequency is that sequence's own mean frequency.

use sop_core::Var;

use super::{
    Number,
    paths::{Path, Walker},
    values::{Site, Traced, Value, as_probability, identity},
};
use crate::{
    Operation,
    error::Fault,
    model::Place,
    outcome::{Mixture, Part, Rate, Term},
};

/// One way into an event tree: in one phase, and from one origin.
#[derive(Clone)]
pub(super) struct Entry<'a> {
    /// The phase's share of the time.
    pub(super) share: f64,
    /// The first initiating event, if the paths have come through the consequences of another.
    pub(super) origin: Option<usize>,
    /// How often the paths are set out on, if the model says.
    pub(super) frequency: Option<Traced<Number>>,
    /// With what they have collected in bringing the initiating event about.
    pub(super) paths: Vec<Path<'a>>,
}

/// The parts of a [`Mixture`] in their order, each as the position of its entry and its selector.
pub(super) struct Selection(Vec<(usize, Option<Var>)>);

/// That of each entry, if all have one.
pub(super) fn rates(entries: &[Entry<'_>]) -> Option<Vec<Rate>> {
    let rate = |entry: &Entry<'_>| {
        entry.frequency.map(|(own, slot)| Rate { share: entry.share, value: own.value, slot })
    };
    entries.iter().map(rate).collect()
}

impl Selection {
    pub(super) fn of(
        entries: &[Entry<'_>],
        place: Place,
        walker: &mut Walker<'_>,
    ) -> Result<Self, Fault> {
        let values = walker.values;
        // No term of the model stands for these steps, so each operation has a site apart from all.
        let apply = |operation: Operation, arguments| {
            values.apply(operation, arguments, Site::of(values, operation as usize), place)
        };
        let first = &entries[0];
        let are_alike =
            entries.iter().all(|own| own.frequency.map(identity) == first.frequency.map(identity));
        let have_one_origin = entries.iter().all(|own| own.origin == first.origin);
        if entries.iter().any(|own| own.frequency.is_none()) && !(are_alike && have_one_origin) {
            let cause =
                "a frequency is missing, so the ways to this initiating event cannot be weighed";
            return Err(Fault::at(place, cause));
        }
        let mut weights = Vec::new();
        for (position, entry) in entries.iter().enumerate() {
            let frequency = entry.frequency.filter(|_| !are_alike);
            let factors = [(entry.share.into(), None)].into_iter().chain(frequency);
            let (weight, slot) =
                apply(Operation::Mul, factors.map(|(own, slot)| (Ok(own), slot)).collect());
            weights.push((position, (weight?, slot)));
        }
        // With the heaviest last, no selector is above 1/2, and so both of its sides are accurate.
        weights.sort_by(|(_, (a, _)), (_, (b, _))| b.value.total_cmp(&a.value));
        let (heaviest, (weight, slot)) = weights[0];
        let mut parts = vec![(heaviest, None)];
        let mut from_here_on: Traced<Value> = (Ok(weight), slot);
        for &(position, (weight, slot)) in &weights[1..] {
            from_here_on = apply(Operation::Add, vec![(Ok(weight), slot), from_here_on]);
            let (chance, slot) = match weight.value {
                0.0 => (Ok(weight), None),
                _ => apply(Operation::Div, vec![(Ok(weight), slot), from_here_on.clone()]),
            };
            let chance = as_probability(chance?, || "the weight of a phase".to_owned(), place)?;
            parts.push((position, Some(walker.gates.variables.weight("phase", (chance, slot))?)));
        }
        parts.reverse();
        Ok(Self(parts))
    }

    pub(super) fn mix(&self, mut by_entry: Vec<Vec<Term>>) -> Mixture {
        let part = |&(entry, selector): &(usize, _)| Part {
            selector,
            terms: std::mem::take(&mut by_entry[entry]),
        };
        Mixture { parts: self.0.iter().map(part).collect() }
    }
}
