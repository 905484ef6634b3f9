//! Changing the definitions of a model. A change that fails leaves it as it was.

use std::ops::Range;

use sop_core::support::names::{nearest, suggestion};

use super::{
    Body, Definition, Entry, Kind, Model, Notes, Place, Position, Sources, entry::Slot,
    places::EarlierFiles,
};
use crate::{
    ModelError,
    error::{Fault, quoted},
};

impl Model {
    /// Puts each definition of `changes` in the place of the one that has its name. That keeps its label, its attributes and
    /// its container, and all that use it now use the new one. An event may become another kind of event.
    /// Gates that were added before, and that a replaced gate uses, join its fault tree, so that they are no tops.
    ///
    /// ```
    /// use sop_tree::{Kind, Logic, Model};
    ///
    /// let mut model = Model::new();
    /// model.add_gate("top", Logic::or(["pump", "valve"]));
    /// model.add_basic_event("pump", 0.01).add_basic_event("valve", 0.001);
    ///
    /// // The pump gets a spare, and the valve a better name.
    /// model.replace(Model::new().add_gate("pump", Logic::and(["main", "spare"])))?;
    /// model.add_basic_event("main", 0.01).add_basic_event("spare", 0.02);
    /// model.rename(Kind::BasicEvent, "valve", "inlet")?;
    /// assert_eq!(model.event("top").unwrap().logic(), Some(&Logic::or(["pump", "inlet"])));
    /// assert!(model.remove(Kind::BasicEvent, "spare").is_err());
    /// # Ok::<(), sop_tree::ModelError>(())
    /// ```
    ///
    /// # Errors
    /// A name that the model lacks, or that of a member of a common-cause group, which is replaced with its group.
    pub fn replace(&mut self, changes: &Self) -> Result<(), ModelError> {
        let mut changed = self.clone();
        let mut definitions = changes.definitions.clone();
        definitions.iter_mut().for_each(|own| EarlierFiles(self.files.len() as u32).apply(own));
        changed.files.extend_from_slice(&changes.files);
        let mut gates = Vec::new();
        for (index, definition) in definitions.iter().enumerate() {
            let new = Entry { model: changes, slot: Slot::Defined(index) };
            let name = match (new.kind(), new.event_tree()) {
                (Kind::Member, _) => continue,
                (Kind::Sequence | Kind::Branch, Some(tree)) => format!("{tree}:{}", new.name()),
                _ => new.name().into_owned(),
            };
            let kind = changed
                .event(&name)
                .filter(|_| new.kind().is_event())
                .map_or(new.kind(), Entry::kind);
            let old = changed.with_members(kind, &name)?;
            let members =
                definitions[index + 1..].iter().take_while(|own| own.body == Body::Member);
            changed.put(old, definition, members)?;
            gates.extend((new.kind() == Kind::Gate).then(|| (name, kind != Kind::Gate)));
        }
        *self = if gates.is_empty() { changed } else { changed.with_gates_housed(&gates)? };
        Ok(())
    }

    /// A gate is a top unless one of its own fault tree uses it. So where an event has become a gate, it joins the fault tree of
    /// its user, and so do the loose gates below a replaced one. Each name comes with whether it is new as a gate.
    fn with_gates_housed(self, gates: &[(String, bool)]) -> Result<Self, ModelError> {
        let (targets, mut housed) = (self.targets()?, self.clone());
        let is_gate = |index: usize| matches!(self.definitions[index].body, Body::Gate(_));
        let mut pending = Vec::new();
        for (name, is_new) in gates {
            let gate = housed.with_members(Kind::Gate, name)?.start;
            let users = (0..self.definitions.len())
                .filter(|&user| is_gate(user) && targets[user].contains(&Some(gate)));
            let home = users.filter(|_| *is_new).find_map(|user| self.definitions[user].container);
            let own = &mut housed.definitions[gate].container;
            *own = own.or(home);
            pending.push(gate);
        }
        while let Some(user) = pending.pop() {
            let Some(home) = housed.definitions[user].container else { continue };
            for &part in targets[user]
                .iter()
                .flatten()
                .filter(|&&part| part < self.definitions.len() && is_gate(part))
            {
                if housed.definitions[part].container.is_none() {
                    housed.definitions[part].container = Some(home);
                    pending.push(part);
                }
            }
        }
        // Within a fault tree, a name might mean a private definition instead.
        Ok(if housed.targets()? == targets { housed } else { self })
    }

    fn put<'a>(
        &mut self,
        old: Range<usize>,
        Definition { body, place, .. }: &Definition,
        members: impl Iterator<Item = &'a Definition>,
    ) -> Result<(), ModelError> {
        let mut body = body.clone();
        let own = &mut self.definitions[old.start];
        let is_other_kind = Kind::of(&own.body) != Kind::of(&body);
        if let (Body::Parameter { unit: new @ None, .. }, Body::Parameter { unit, .. }) =
            (&mut body, &own.body)
        {
            new.clone_from(unit);
        }
        (own.body, own.place) = (body, *place);
        let (container, is_private) = (own.container, own.is_private);
        let member = |own: &Definition| Definition { container, is_private, ..own.clone() };
        self.definitions.splice(old.start + 1..old.end, members.map(member));
        if is_other_kind {
            self.change_mentions(old.start, |_, kind| {
                kind.into_iter().for_each(|kind| *kind = None)
            })?;
        }
        Ok(())
    }

    /// Gives a definition another name, there and wherever it is used. A private one keeps its container's path before that.
    ///
    /// # Errors
    /// A name that the model lacks, or a new one that is taken, or that some use would mean something else by.
    pub fn rename(&mut self, kind: Kind, name: &str, new_name: &str) -> Result<(), ModelError> {
        let mut renamed = self.clone();
        let index = renamed.position(kind, name)?;
        let before = renamed.targets()?;
        let (full_name, old) = (renamed.full_name(index), renamed.definitions[index].name.clone());
        let change =
            |written: &mut String| written.replace_range(written.len() - old.len().., new_name);
        renamed.change_mentions(index, |written, _| change(written))?;
        renamed.definitions[index].name = new_name.to_owned();
        if kind.is_event() {
            renamed
                .tops
                .iter_mut()
                .filter(|(top, _)| *top == full_name)
                .for_each(|(top, _)| change(top));
            // The mark of an initiator has that event's name.
            let marks = renamed
                .definitions
                .iter_mut()
                .filter(|own| own.name == old && own.body.is_mark_of(new_name));
            marks.for_each(|mark| mark.name = new_name.to_owned());
        }
        let changes_meaning =
            |(before, after): (&Option<usize>, &Option<usize>)| before.is_some() && before != after;
        if before.iter().flatten().zip(renamed.targets()?.iter().flatten()).any(changes_meaning) {
            return Err(self.refusal(format!(
                "somewhere, {} would mean another definition",
                quoted(new_name)
            )));
        }
        *self = renamed;
        Ok(())
    }

    /// Takes out a definition that nothing else uses. A common-cause group goes with its members, and an event tree with its
    /// sequences and branches.
    ///
    /// # Errors
    /// A name that the model lacks, that of a member of a common-cause group, or one that is in use.
    pub fn remove(&mut self, kind: Kind, name: &str) -> Result<(), ModelError> {
        let mut model = self.clone();
        let own = model.with_members(kind, name)?;
        let is_part = |entry: Entry<'_>| {
            matches!(entry.kind(), Kind::Sequence | Kind::Branch)
                && entry.event_tree() == Some(name)
        };
        let entries = || model.entries().take(model.definitions.len());
        let goes: Vec<bool> = entries()
            .enumerate()
            .map(|(index, entry)| own.contains(&index) || kind == Kind::EventTree && is_part(entry))
            .collect();
        for ((user, targets), _) in
            entries().zip(model.targets()?).zip(&goes).filter(|(_, goes)| !**goes)
        {
            if let Some(target) = targets.into_iter().flatten().find(|&target| goes[target]) {
                return Err(self.refusal(format!(
                    "{} is used by {}",
                    quoted(&model.full_name(target)),
                    quoted(&user.name())
                )));
            }
        }
        let mut goes = goes.into_iter();
        model.definitions.retain(|_| goes.next() == Some(false));
        model.tops.retain(|(top, _)| !kind.is_event() || top != name);
        *self = model;
        Ok(())
    }

    /// Gives a definition a description, or takes it away.
    ///
    /// # Errors
    /// A name that the model lacks.
    pub fn set_label(
        &mut self,
        kind: Kind,
        name: &str,
        label: Option<&str>,
    ) -> Result<(), ModelError> {
        self.notes_of(kind, name)?.label = label.map(String::from);
        Ok(())
    }

    /// Gives a definition's attribute a value, or takes it away.
    ///
    /// # Errors
    /// A name that the model lacks.
    pub fn set_attribute(
        &mut self,
        kind: Kind,
        name: &str,
        attribute: &str,
        value: Option<&str>,
    ) -> Result<(), ModelError> {
        let attributes = &mut self.notes_of(kind, name)?.attributes;
        match (attributes.iter_mut().find(|own| own.0 == attribute), value) {
            (Some(own), Some(value)) => value.clone_into(&mut own.1),
            (None, Some(value)) => attributes.push((attribute.to_owned(), value.to_owned(), None)),
            (_, None) => attributes.retain(|own| own.0 != attribute),
        }
        Ok(())
    }

    fn notes_of(&mut self, kind: Kind, name: &str) -> Result<&mut Notes, ModelError> {
        let position = match self.find(kind, name).and_then(|entry| self.position_of(entry)) {
            Some(position) => position,
            None => Position::Definition(self.position(kind, name)?),
        };
        Ok(self.notes_at(position))
    }

    /// A sequence that had no definition gets one.
    fn position(&mut self, kind: Kind, name: &str) -> Result<usize, ModelError> {
        match self.find(kind, name).map(|entry| entry.slot) {
            Some(Slot::Defined(index)) => Ok(index),
            // All of them, so that they keep their order.
            Some(Slot::Implied(..)) => {
                *self = self.completed().into_owned();
                self.position(kind, name)
            }
            Some(Slot::Container(_) | Slot::Part(..)) => Err(self.refusal(format!(
                "{} is of the kind {kind:?}, which takes only a label and attributes",
                quoted(name)
            ))),
            None => {
                let known = self.entries().filter(|own| own.kind() == kind).map(Entry::name);
                let hint = suggestion(nearest(name, known).as_deref());
                Err(self.refusal(format!(
                    "the model has no {} of the kind {kind:?}{hint}",
                    quoted(name)
                )))
            }
        }
    }

    fn with_members(&mut self, kind: Kind, name: &str) -> Result<Range<usize>, ModelError> {
        let index = self.position(kind, name)?;
        match self.definitions[index].body {
            Body::Member => Err(self.refusal(format!(
                "{} is a member of a common-cause group; change that",
                quoted(name)
            ))),
            Body::Group { member_count, .. } => Ok(index..index + 1 + member_count),
            _ => Ok(index..index + 1),
        }
    }

    /// Calls `change` with each name that means one definition.
    fn change_mentions(
        &mut self,
        meant: usize,
        change: impl Fn(&mut String, Option<&mut Option<super::EventKind>>),
    ) -> Result<(), ModelError> {
        let targets = self.targets()?;
        for (definition, targets) in self.definitions.iter_mut().zip(targets) {
            let mut targets = targets.into_iter();
            definition.body.visit_names(&mut |_, name, kind| {
                if targets.next() == Some(Some(meant)) {
                    change(name, kind);
                }
            });
        }
        Ok(())
    }

    fn refusal(&self, cause: String) -> ModelError {
        Fault::at(Place::default(), cause).located(&self.files)
    }
}

impl Body {
    fn is_mark_of(&self, event: &str) -> bool {
        matches!(self, Self::InitiatingEvent { event_tree: None, .. })
            && self.initiator_event() == Some(event)
    }
}
