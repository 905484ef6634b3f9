//! The sequences of each consequence, and of each group of them.

use hashbrown::HashSet;

use super::{references::References, starts::bin};
use crate::{
    Model,
    model::{Body, Definition, Prefix, Step},
    outcome::EndState,
};

/// Whether a sequence with these instructions may go on in another event tree.
pub(super) fn may_link(steps: &Prefix<Step>) -> bool {
    steps.items().any(|step| matches!(step, Step::Link(_) | Step::Rule(_)))
}

fn links(steps: &Prefix<Step>) -> bool {
    steps.items().any(|step| matches!(step, Step::Link(_)))
}

pub(super) fn of(model: &Model, references: &References) -> Vec<EndState> {
    let (mut grouped, mut linking) = (HashSet::new(), HashSet::new());
    let is_linking_rule = |own: &Definition| matches!(&own.body, Body::Rule(steps) if links(steps));
    let rules_link = model.definitions.iter().any(is_linking_rule);
    for (Definition { name, body, .. }, targets) in
        model.definitions.iter().zip(&references.targets)
    {
        match body {
            Body::ConsequenceGroup(_) => grouped.extend(targets.iter().map(|&(member, _)| member)),
            Body::Sequence { steps, .. } if links(steps) || rules_link && may_link(steps) => {
                linking.insert(&**name);
            }
            _ => {}
        }
    }
    let end_state = |(index, Definition { name, body, .. }): (usize, &Definition)| {
        let is_in_group = match body {
            Body::Consequence { .. } => grouped.contains(&index),
            Body::ConsequenceGroup(_) => false,
            _ => return None,
        };
        let bin = bin(index, model, references);
        let sequences = bin
            .iter()
            .flat_map(|(&walk, names)| names.iter().map(move |&own| (walk, own.to_owned())));
        let has_link = bin.values().flatten().any(|own| linking.contains(own));
        Some(EndState { name: name.clone(), is_in_group, sequences: sequences.collect(), has_link })
    };
    model.definitions.iter().enumerate().filter_map(end_state).collect()
}
