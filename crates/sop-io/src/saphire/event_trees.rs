//! SAPHIRE's sequences as an event tree of the model.
//!
//! Its files give each sequence's logic with all rules of linking applied, which need not have the shape of
//! a tree. So there is one fork, with a path for each sequence.

use std::collections::{BTreeMap, HashSet};

use sop_tree::{
    Logic, Model,
    support::{Body, EventTree, Mention, Place, Prefix, Sources, Step},
};

use crate::models::draft::definition;

const FORK: &str = "sequence";

#[derive(Debug)]
pub(super) struct Sequence {
    pub(super) name: String,
    pub(super) place: Place,
    /// All of these hold in it.
    pub(super) branches: Vec<Logic>,
    pub(super) end_state: Option<String>,
}

/// What the event trees of a model share.
#[derive(Default)]
pub(super) struct EventTrees {
    initiating_events: HashSet<String>,
    end_states: BTreeMap<String, Vec<Mention>>,
}

impl EventTrees {
    /// `initiator` is the basic event whose value is its frequency. There is at least one sequence.
    pub(super) fn add(
        &mut self,
        tree: &str,
        initiator: Option<(String, Place)>,
        sequences: Vec<Sequence>,
        model: &mut Model,
    ) {
        let tree_place = sequences[0].place;
        let (event, place) =
            initiator.map_or((None, tree_place), |(event, place)| (Some(event), place));
        let mut initiating_event = event.as_deref().unwrap_or(tree).to_owned();
        // An initiating event of the model has one event tree, but one of SAPHIRE's may have several.
        while !self.initiating_events.insert(initiating_event.clone()) {
            initiating_event = format!("{initiating_event} ({tree})");
        }
        let event_tree = Some(tree.to_owned());
        let no_steps = || Prefix::over(Step::Block, []);
        let body = match event {
            Some(event) => Body::initiator(event, event_tree),
            None => Body::InitiatingEvent { event_tree, cause: None, steps: no_steps() },
        };
        model.define(definition(&initiating_event, place, body));

        let mut paths = Vec::new();
        for Sequence { name, place, branches, end_state } in sequences {
            let steps = branches
                .into_iter()
                .map(Step::CollectFormula)
                .chain([Step::Sequence(name.clone())]);
            paths.push(
                Prefix::over(
                    Step::Path(name.clone()),
                    steps.map(|step| Prefix::over(step, []).at(place)),
                )
                .at(place),
            );
            model.define(definition(
                &name,
                place,
                Body::Sequence { event_tree: tree.to_owned(), steps: no_steps() },
            ));
            if let Some(end_state) = end_state {
                let body = Body::Consequence {
                    initiating_event: initiating_event.clone(),
                    sequence: name.clone(),
                };
                model.define(definition(&name, place, body));
                self.end_states.entry(end_state).or_default().push(Mention {
                    name,
                    is_group: false,
                    place,
                });
            }
        }
        let initial_state = Prefix::over(Step::Fork(FORK.to_owned()), paths).at(tree_place);
        model.define(definition(
            tree,
            tree_place,
            Body::EventTree(EventTree { initial_state, ..EventTree::default() }),
        ));
    }

    /// Each becomes a group of consequences.
    pub(super) fn add_end_states(self, model: &mut Model) {
        for (name, members) in self.end_states {
            model.define(definition(&name, members[0].place, Body::ConsequenceGroup(members)));
        }
    }
}
