//! How parsers fill a model. They read it back like any caller, but what they add has its place in a file, and they change
//! entries without looking each up by name.

use sop_core::Meter;

use super::{
    Body, Container, Definition, Entry, Expression, LogicNode, Model, Notes, Place, Uses,
    entry::Slot,
};
use crate::ModelError;

/// Stands for an entry while its model changes, until something is taken out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Position {
    /// Among the definitions.
    Definition(usize),
    /// Among the containers.
    Container(usize),
    /// That of a definition, and one among its functional events or phases.
    Part(usize, usize),
}

/// How much a model holds, to go back to after a faulty file.
#[derive(Clone, Copy, Debug)]
pub struct Extent {
    /// The number of definitions.
    pub definitions: usize,
    containers: usize,
    files: usize,
    tops: usize,
}

/// What may have been read from a file.
pub trait Placed {
    /// Where it was read.
    fn place(self) -> Place;
}

impl Placed for Entry<'_> {
    fn place(self) -> Place {
        self.source_place()
    }
}

impl Placed for LogicNode<'_> {
    fn place(self) -> Place {
        self.source_place()
    }
}

/// A parser's access to a [`Model`].
pub trait Sources {
    /// Gives the file's number.
    fn add_file(&mut self, name: &str) -> u32;
    /// Adds a definition as it was read.
    fn define(&mut self, definition: Definition);
    /// Gives the container's number.
    fn add_container(&mut self, container: Container) -> usize;
    /// Names a top. A repetition is kept.
    fn add_top(&mut self, name: &str, place: Place);
    /// Where each top was named.
    fn places_of_tops(&self) -> impl Iterator<Item = Place>;
    /// The first name and the first label that files give are the model's. It has the attributes of all.
    fn describe(&mut self, name: Option<String>, notes: Notes);
    /// What it holds now.
    fn extent(&self) -> Extent;
    /// Takes out what was added since.
    fn truncate(&mut self, extent: Extent);
    /// [`Model::uses`] within a budget.
    fn uses_within(&self, meter: &mut Meter) -> Result<Uses<'_>, ModelError>;
    /// None for a sequence without a definition.
    fn position_of(&self, entry: Entry<'_>) -> Option<Position>;
    /// The entry that is there.
    fn entry_at(&self, position: Position) -> Entry<'_>;
    /// Its label and attributes, to change them.
    fn notes_at(&mut self, position: Position) -> &mut Notes;
    /// Gives a basic event its probability.
    fn set_value_at(&mut self, position: Position, value: Expression);
    /// Takes out definitions, whatever uses them.
    fn take_out(&mut self, unwanted: impl Fn(Position) -> bool);
    /// Keeps the first of the named tops that have one name.
    fn drop_repeated_tops(&mut self);
}

impl Sources for Model {
    fn add_file(&mut self, name: &str) -> u32 {
        self.files.push(name.to_owned());
        self.files.len() as u32 - 1
    }

    fn define(&mut self, definition: Definition) {
        self.definitions.push(definition);
    }

    fn add_container(&mut self, container: Container) -> usize {
        self.containers.push(container);
        self.containers.len() - 1
    }

    fn add_top(&mut self, name: &str, place: Place) {
        self.tops.push((name.to_owned(), place));
    }

    fn places_of_tops(&self) -> impl Iterator<Item = Place> {
        self.tops.iter().map(|&(_, place)| place)
    }

    fn describe(&mut self, name: Option<String>, notes: Notes) {
        self.name = self.name.take().or(name);
        self.notes.label = self.notes.label.take().or(notes.label);
        self.notes.attributes.extend(notes.attributes);
    }

    fn extent(&self) -> Extent {
        Extent {
            definitions: self.definitions.len(),
            containers: self.containers.len(),
            files: self.files.len(),
            tops: self.tops.len(),
        }
    }

    fn truncate(&mut self, extent: Extent) {
        self.definitions.truncate(extent.definitions);
        self.containers.truncate(extent.containers);
        self.files.truncate(extent.files);
        self.tops.truncate(extent.tops);
    }

    fn uses_within(&self, meter: &mut Meter) -> Result<Uses<'_>, ModelError> {
        Uses::of(self, meter)
    }

    fn position_of(&self, entry: Entry<'_>) -> Option<Position> {
        match entry.slot {
            Slot::Defined(index) => Some(Position::Definition(index)),
            Slot::Container(index) => Some(Position::Container(index)),
            Slot::Part(owner, part) => Some(Position::Part(owner, part)),
            Slot::Implied(..) => None,
        }
    }

    fn entry_at(&self, position: Position) -> Entry<'_> {
        let slot = match position {
            Position::Definition(index) => Slot::Defined(index),
            Position::Container(index) => Slot::Container(index),
            Position::Part(owner, part) => Slot::Part(owner, part),
        };
        Entry { model: self, slot }
    }

    fn notes_at(&mut self, position: Position) -> &mut Notes {
        match position {
            Position::Definition(index) => &mut self.definitions[index].notes,
            Position::Container(index) => &mut self.containers[index].notes,
            Position::Part(owner, part) => match &mut self.definitions[owner].body {
                Body::EventTree(tree) => &mut tree.functional_events[part].1,
                Body::Alignment(phases) => &mut phases[part].notes,
                _ => unreachable!("nothing else has parts"),
            },
        }
    }

    fn set_value_at(&mut self, position: Position, value: Expression) {
        if let Position::Definition(index) = position {
            self.definitions[index].body = Body::BasicEvent(Some(value));
        }
    }

    fn take_out(&mut self, unwanted: impl Fn(Position) -> bool) {
        let mut positions = (0..).map(Position::Definition);
        self.definitions.retain(|_| !positions.next().is_some_and(&unwanted));
    }

    fn drop_repeated_tops(&mut self) {
        let mut seen = hashbrown::HashSet::new();
        self.tops.retain(|(name, _)| seen.insert(name.clone()));
    }
}
