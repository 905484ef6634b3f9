//! What SAPHIRE's files say that means something only once all of them have been read.

use std::collections::{HashMap, HashSet};

use sop_tree::{
    Entry, Kind, Model,
    support::{Place, Sources},
};

use super::{
    event_trees::{EventTrees, Sequence},
    kinds::Described,
    solver_events::Spellings,
    solver_input::SolverInput,
    solver_results::SolverResults,
};
use crate::{ReadError, error::quoted, models::draft::Draft};

#[derive(Debug, Default)]
pub(crate) struct Project {
    /// The fault trees that a transfer or a sequence names.
    pub(super) trees_in_use: Vec<(String, Place)>,
    /// Those without gates, for which their own event stands.
    pub(super) empty_trees: Vec<String>,
    /// Each after its event tree.
    pub(super) sequences: Vec<(String, Sequence)>,
    /// By event tree.
    pub(super) initiators: HashMap<String, (String, Place)>,
    /// By sequence.
    pub(super) end_states: HashMap<String, String>,
    pub(super) descriptions: Vec<(Described, String, String)>,
    /// The first drawing of an event tree.
    pub(super) drawing: Option<Place>,
    /// The first tree or sequence that has a mission time, and whether some event would take that.
    pub(super) own_mission_time: Option<Place>,
    pub(super) leans_on_mission_time: bool,
    pub(super) solver_inputs: Vec<SolverInput>,
    pub(super) solver_results: Vec<SolverResults>,
}

impl Project {
    pub(crate) fn append(&mut self, other: Self) {
        self.trees_in_use.extend(other.trees_in_use);
        self.empty_trees.extend(other.empty_trees);
        self.sequences.extend(other.sequences);
        self.initiators.extend(other.initiators);
        self.end_states.extend(other.end_states);
        self.descriptions.extend(other.descriptions);
        self.drawing = self.drawing.or(other.drawing);
        self.own_mission_time = self.own_mission_time.or(other.own_mission_time);
        self.leans_on_mission_time |= other.leans_on_mission_time;
        self.solver_inputs.extend(other.solver_inputs);
        self.solver_results.extend(other.solver_results);
    }

    /// Whether cut sets wait for the solver's input, which names their events.
    pub(crate) fn lacks_solver_input(&self) -> bool {
        !self.solver_results.is_empty() && self.solver_inputs.is_empty()
    }

    /// Adds the event trees, and all that the solver's files hold.
    pub(crate) fn define(&mut self, draft: &mut Draft<'_>) -> Result<(), ReadError> {
        let mut event_trees = EventTrees::default();
        self.define_solver_files(&mut event_trees, draft)?;
        let gates = draft.model.entries().filter(|own| own.kind() == Kind::Gate);
        let gates: HashSet<&str> = gates.map(Entry::short_name).collect();
        self.check(&gates, draft)?;
        let has_initiators = !self.initiators.is_empty();
        let (by_trees, by_events): (HashMap<_, _>, _) =
            self.initiators.drain().partition(|(_, (event, _))| gates.contains(&**event));
        self.initiators = by_events;

        let mut trees: Vec<(String, Vec<Sequence>)> = Vec::new();
        let mut positions = HashMap::new();
        for (tree, sequence) in self.sequences.drain(..) {
            let position = *positions.entry(tree.clone()).or_insert(trees.len());
            trees.extend((position == trees.len()).then_some((tree, Vec::new())));
            trees[position]
                .1
                .push(Sequence { end_state: self.end_states.remove(&sequence.name), ..sequence });
        }
        for (tree, sequences) in trees {
            if let Some((event, place)) = by_trees.get(&tree) {
                draft.file = place.file;
                draft.warn(
                    place.line as usize,
                    format!(
                        "the initiator {} is a fault tree, so its sequences have no frequency",
                        quoted(event)
                    ),
                );
            }
            if has_initiators
                && !by_trees.contains_key(&tree)
                && !self.initiators.contains_key(&tree)
            {
                draft.file = sequences[0].place.file;
                draft.warn(
                    sequences[0].place.line as usize,
                    format!(
                        "{} has no initiator, so its sequences have no frequency",
                        quoted(&tree)
                    ),
                );
            }
            event_trees.add(&tree, self.initiators.remove(&tree), sequences, draft.model);
        }
        event_trees.add_end_states(draft.model);
        Ok(())
    }

    fn check(&self, gates: &HashSet<&str>, draft: &Draft<'_>) -> Result<(), ReadError> {
        let empty: HashSet<&str> = self.empty_trees.iter().map(String::as_str).collect();
        // Its row in the table of events would stand in for it, at a value that only holds the place.
        if let Some((tree, place)) = self
            .trees_in_use
            .iter()
            .find(|(tree, _)| !gates.contains(&**tree) && !empty.contains(&**tree))
        {
            Err(draft
                .error(*place, format!("no file has the logic of the fault tree {}", quoted(tree))))
        } else if let Some(place) = self.drawing.filter(|_| self.sequences.is_empty()) {
            Err(draft.error(place, "the drawing of an event tree is not read; link the tree, and export the logic of its sequences (.SQL)"))
        } else if let Some(place) = self.own_mission_time.filter(|_| self.leans_on_mission_time) {
            Err(draft.error(place, "this mission time is not applied, and some events with a rate have none of their own"))
        } else {
            Ok(())
        }
    }

    fn define_solver_files(
        &self,
        event_trees: &mut EventTrees,
        draft: &mut Draft<'_>,
    ) -> Result<(), ReadError> {
        let spellings = &mut Spellings::default();
        let defined = match (&self.solver_results[..], &self.solver_inputs[..]) {
            ([], inputs) => {
                inputs.iter().try_for_each(|input| input.define(spellings, event_trees, draft))
            }
            ([results], [] | [_]) => {
                results.define(self.solver_inputs.first(), spellings, event_trees, draft)
            }
            ([.., last], _) => {
                let place = Place { file: last.file, line: 1 };
                return Err(draft.error(
                    place,
                    "a .JSCut goes with its own .JSInp, and with no other of the solver's files",
                ));
            }
        };
        defined.map_err(|fault| fault.in_file(draft.file_name()))
    }

    /// Gives the definitions their descriptions.
    pub(crate) fn label(&self, model: &mut Model) {
        let described = self.descriptions.iter().filter(|(.., text)| !text.is_empty());
        let labels: HashMap<_, _> =
            described.map(|(kind, name, text)| ((*kind, &**name), text)).collect();
        let description = |entry: Entry<'_>| {
            let kind = match entry.kind() {
                Kind::Container => Described::FaultTree,
                Kind::BasicEvent | Kind::InitiatingEvent => Described::Event,
                Kind::Gate => Described::Gate,
                Kind::EventTree => Described::EventTree,
                Kind::Sequence => Described::Sequence,
                Kind::ConsequenceGroup => Described::EndState,
                _ => return None,
            };
            Some((model.position_of(entry)?, labels.get(&(kind, entry.short_name()))?.to_string()))
        };
        let unlabelled =
            model.containers().chain(model.entries()).filter(|own| own.label().is_none());
        for (position, label) in unlabelled.filter_map(description).collect::<Vec<_>>() {
            model.notes_at(position).label = Some(label);
        }
    }
}
