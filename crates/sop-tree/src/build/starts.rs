//! Where the results of a model begin: its initiating events, its top gates and its phases.

use std::collections::{BTreeMap, BTreeSet};

use hashbrown::HashMap;
use sop_core::{
    Meter,
    support::names::{nearest, suggestion},
};

use super::{
    references::References,
    scopes::{Scopes, Space},
};
use crate::{
    Model,
    error::{Fault, quoted},
    model::{Body, Definition, Phase, Place},
};

/// An initiating event with its event tree, or an event tree that nothing leads to.
pub(super) struct Start<'a> {
    pub(super) definition: usize,
    pub(super) event_tree: usize,
    /// The initiating event's name, and those of the groups that it is in.
    pub(super) initiators: Vec<&'a str>,
}

/// The phases that a result is the mean over. A model without alignments has one of no name.
pub(super) struct Schedule<'a> {
    pub(super) alignment: Option<&'a str>,
    pub(super) phases: Vec<Option<&'a Phase>>,
}

/// The names of the sequences that a consequence or a group of them holds, by initiating event.
pub(super) type Bin<'a> = BTreeMap<usize, BTreeSet<&'a str>>;

/// The starts, each after those whose consequences bring it about.
pub(super) fn starts<'a>(
    model: &'a Model,
    scopes: &Scopes<'_>,
    references: &References,
    meter: &mut Meter,
) -> Result<Vec<Start<'a>>, Fault> {
    let mut is_named = vec![false; model.definitions.len()];
    let mut groups_of = HashMap::<usize, BTreeSet<usize>>::new();
    for &user in references.order.iter().rev() {
        let is_group = matches!(model.definitions[user].body, Body::InitiatorGroup { .. });
        for &(target, _) in &references.targets[user] {
            is_named[target] = true;
            if is_group {
                let outer = groups_of.get(&user).cloned().unwrap_or_default();
                meter.tick(outer.len() + 1)?;
                groups_of.entry(target).or_default().extend(outer.into_iter().chain([user]));
            }
        }
    }
    let mut starts = Vec::new();
    for &index in &references.order {
        let definition = &model.definitions[index];
        match definition.body {
            Body::EventTree(_) if !is_named[index] => {
                starts.push(Start { definition: index, event_tree: index, initiators: Vec::new() });
            }
            Body::InitiatingEvent { .. } => {
                let groups = groups_of.get(&index).into_iter().flatten();
                let all: Vec<&Definition> =
                    [index].iter().chain(groups).map(|&own| &model.definitions[own]).collect();
                if let Some(tree) = one_event_tree(&all)? {
                    starts.push(Start {
                        definition: index,
                        event_tree: scopes.require(
                            Space::EventTree,
                            tree,
                            None,
                            definition.place,
                        )?,
                        initiators: all.iter().map(|own| &*own.name).collect(),
                    });
                }
            }
            _ => {}
        }
    }
    Ok(starts)
}

/// The event tree of an initiating event, which comes first, or of its groups.
fn one_event_tree<'a>(initiators: &[&'a Definition]) -> Result<Option<&'a str>, Fault> {
    let mut trees = initiators.iter().filter_map(|own| match &own.body {
        Body::InitiatingEvent { event_tree, .. } | Body::InitiatorGroup { event_tree, .. } => {
            event_tree.as_deref()
        }
        _ => None,
    });
    let Some(first) = trees.next() else { return Ok(None) };
    let Some(other) = trees.find(|&other| other != first) else { return Ok(Some(first)) };
    let cause = format!(
        "with its groups, {} leads to both {} and {}, but an initiating event has one event tree",
        quoted(&initiators[0].name),
        quoted(first),
        quoted(other)
    );
    Err(Fault::at(initiators[0].place, cause))
}

pub(super) fn bin<'a>(consequence: usize, model: &'a Model, references: &References) -> Bin<'a> {
    let mut bin = Bin::new();
    let mut seen = BTreeSet::new();
    let mut pending = vec![consequence];
    while let Some(index) = pending.pop() {
        let targets = references.targets[index].iter().map(|&(target, _)| target);
        match &model.definitions[index].body {
            Body::Consequence { sequence, .. } => {
                targets
                    .for_each(|initiator| _ = bin.entry(initiator).or_default().insert(sequence));
            }
            _ => pending.extend(targets.filter(|&member| seen.insert(member))),
        }
    }
    bin
}

/// One for each alignment, or only the phase or the alignment that is `chosen`.
pub(super) fn schedules<'a>(
    model: &'a Model,
    chosen: Option<&str>,
) -> Result<Vec<Schedule<'a>>, Fault> {
    let mut schedules = Vec::new();
    let mut known = Vec::new();
    for Definition { name, body, .. } in &model.definitions {
        let Body::Alignment(phases) = body else { continue };
        known.extend(phases.iter().map(|phase| &phase.name).chain([name]));
        let is_chosen = |phase: &&Phase| {
            chosen.is_none_or(|chosen| {
                [name, &phase.name, &format!("{name}:{}", phase.name)]
                    .iter()
                    .any(|own| *own == chosen)
            })
        };
        let phases: Vec<_> = phases.iter().filter(is_chosen).map(Some).collect();
        if !phases.is_empty() {
            schedules.push(Schedule { alignment: Some(name), phases });
        }
    }
    match chosen {
        _ if !schedules.is_empty() => Ok(schedules),
        None => Ok(vec![Schedule { alignment: None, phases: vec![None] }]),
        Some(chosen) => {
            let hint = suggestion(nearest(chosen, known).as_deref());
            let cause = format!("the model has no phase {}{hint}", quoted(chosen));
            Err(Fault::at(Place::default(), cause))
        }
    }
}

/// The tops that the model names, or else the gates that no other gate of their own fault tree uses.
pub(super) fn top_gates(
    model: &Model,
    scopes: &Scopes<'_>,
    references: &References,
) -> Result<Vec<usize>, Fault> {
    if !model.tops.is_empty() {
        return model
            .tops
            .iter()
            .map(|(name, place)| scopes.require_event(name, None, None, *place))
            .collect();
    }
    let mut trees: Vec<usize> = Vec::new();
    for (index, container) in model.containers.iter().enumerate() {
        trees.push(container.parent.map_or(index, |parent| trees[parent]));
    }
    let tree_of = |definition: usize| {
        model.definitions[definition].container.map(|container| trees[container])
    };
    let mut is_top: Vec<bool> =
        model.definitions.iter().map(|own| matches!(own.body, Body::Gate(_))).collect();
    for (user, targets) in references.targets.iter().enumerate() {
        if matches!(model.definitions[user].body, Body::Gate(_)) {
            targets
                .iter()
                .for_each(|&(target, _)| is_top[target] &= tree_of(target) != tree_of(user));
        }
    }
    Ok((0..is_top.len()).filter(|&index| is_top[index]).collect())
}
