//! Listing and looking up the definitions of a model.

use std::{borrow::Cow, fmt};

use super::{Body, Cause, CommonCause, Definition, Expression, Logic, Model};

/// What a definition is. Gates, basic events, house events and members share their names; each other kind has its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// It has [logic](Entry::logic).
    Gate,
    /// It may have a [value](Entry::value).
    BasicEvent,
    /// It has a [state](Entry::state).
    HouseEvent,
    /// A basic event that has its probability from its common-cause group.
    Member,
    /// It has a [value](Entry::value).
    Parameter,
    /// It has [members](Entry::members), a total as its [value](Entry::value), and [factors](Entry::common_cause).
    CommonCauseGroup,
    /// It has [members](Entry::members).
    ExclusiveGroup,
    /// It may have an [event tree](Entry::event_tree), and a frequency as its [value](Entry::value).
    InitiatingEvent,
    /// It has [members](Entry::members), and may have an [event tree](Entry::event_tree).
    InitiatorGroup,
    /// The walk from an initiating event to its sequences.
    EventTree,
    /// An end of an [event tree](Entry::event_tree).
    Sequence,
    /// A named part of an [event tree](Entry::event_tree).
    Branch,
    /// A named list of instructions.
    Rule,
    /// One sequence after one initiating event.
    Consequence,
    /// It has [members](Entry::members).
    ConsequenceGroup,
    /// A division of the mission into phases.
    Alignment,
    /// A rule that changes cut sets.
    Substitution,
}

impl Kind {
    pub(super) fn of(body: &Body) -> Self {
        match body {
            Body::Gate(_) => Self::Gate,
            Body::BasicEvent(_) => Self::BasicEvent,
            Body::HouseEvent(_) => Self::HouseEvent,
            Body::Member => Self::Member,
            Body::Parameter { .. } => Self::Parameter,
            Body::Group { .. } => Self::CommonCauseGroup,
            Body::Exclusive(_) => Self::ExclusiveGroup,
            Body::InitiatingEvent { .. } => Self::InitiatingEvent,
            Body::InitiatorGroup { .. } => Self::InitiatorGroup,
            Body::EventTree(_) => Self::EventTree,
            Body::Sequence { .. } => Self::Sequence,
            Body::Branch { .. } => Self::Branch,
            Body::Rule(_) => Self::Rule,
            Body::Consequence { .. } => Self::Consequence,
            Body::ConsequenceGroup(_) => Self::ConsequenceGroup,
            Body::Alignment(_) => Self::Alignment,
            Body::Substitution { .. } => Self::Substitution,
        }
    }

    /// Whether a formula can name it.
    pub fn is_event(self) -> bool {
        matches!(self, Self::Gate | Self::BasicEvent | Self::HouseEvent | Self::Member)
    }
}

/// One definition of a [`Model`].
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub(super) model: &'a Model,
    pub(super) slot: Slot<'a>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Slot<'a> {
    Defined(usize),
    /// A sequence that a branch ends in, and that has no definition: its event tree and its name.
    Implied(&'a str, &'a str),
}

impl Model {
    /// All definitions, in order.
    ///
    /// ```
    /// use sop_tree::{Kind, Logic, Model};
    ///
    /// let mut model = Model::new();
    /// model.add_gate("top", Logic::or(["pump", "valve"]));
    /// model.add_basic_event("pump", 0.01).add_basic_event("valve", 0.001);
    ///
    /// let events = model.entries().filter(|entry| entry.kind() == Kind::BasicEvent);
    /// assert_eq!(events.map(|entry| entry.name()).collect::<Vec<_>>(), ["pump", "valve"]);
    /// let pump = model.find(Kind::BasicEvent, "pump").unwrap();
    /// assert_eq!(pump.value().unwrap().root().constant(), Some(0.01));
    /// ```
    pub fn entries(&self) -> impl Iterator<Item = Entry<'_>> {
        let implied = std::iter::once_with(|| self.implied_sequences()).flatten();
        let slots = (0..self.definitions.len())
            .map(Slot::Defined)
            .chain(implied.map(|(tree, name)| Slot::Implied(tree, name)));
        slots.map(|slot| Entry { model: self, slot })
    }

    /// The first definition of this kind and [name](Entry::name). A sequence or a branch is also found as `TREE:NAME`.
    /// It looks at each in turn; to follow many names, take the model's [uses](Model::uses).
    pub fn find(&self, kind: Kind, name: &str) -> Option<Entry<'_>> {
        let of_kind = || {
            self.entries().filter(|entry| entry.kind() == kind && name.ends_with(entry.own_name()))
        };
        let is_qualified = |entry: &Entry<'_>| {
            let in_tree =
                entry.event_tree().and_then(|tree| name.strip_prefix(tree)?.strip_prefix(':'));
            matches!(kind, Kind::Sequence | Kind::Branch) && in_tree == Some(entry.own_name())
        };
        of_kind().find(|entry| entry.name() == name).or_else(|| of_kind().find(is_qualified))
    }

    /// The gate, basic event, house event or member of this name.
    pub fn event(&self, name: &str) -> Option<Entry<'_>> {
        self.entries().find(|entry| {
            entry.kind().is_event() && name.ends_with(entry.own_name()) && entry.name() == name
        })
    }

    /// Its name, if its file gave it one.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The tops that its file names, if any.
    pub fn named_tops(&self) -> impl ExactSizeIterator<Item = &str> {
        self.tops.iter().map(|(name, _)| &**name)
    }
}

impl<'a> Entry<'a> {
    fn definition(self) -> Option<&'a Definition> {
        if let Slot::Defined(index) = self.slot {
            Some(&self.model.definitions[index])
        } else {
            None
        }
    }

    fn body(self) -> Option<&'a Body> {
        Some(&self.definition()?.body)
    }

    fn own_name(self) -> &'a str {
        match self.slot {
            Slot::Defined(index) => &self.model.definitions[index].name,
            Slot::Implied(_, name) => name,
        }
    }

    /// What it is.
    pub fn kind(self) -> Kind {
        self.body().map_or(Kind::Sequence, Kind::of)
    }

    /// The name by which it is known everywhere. That of a private definition begins with its [container](Entry::container).
    pub fn name(self) -> Cow<'a, str> {
        match self.slot {
            Slot::Defined(index) if self.is_private() => self.model.full_name(index).into(),
            _ => self.own_name().into(),
        }
    }

    /// Whether only its container knows it by its short name.
    pub fn is_private(self) -> bool {
        self.definition().is_some_and(|own| own.is_private)
    }

    /// The fault tree or the component that it is defined in, such as `plant.pumps`.
    pub fn container(self) -> Option<String> {
        let container = &self.model.containers[self.definition()?.container?];
        Some(self.model.path(container.parent, &container.name))
    }

    /// The file and the line that it was read from.
    pub fn origin(self) -> Option<(&'a str, usize)> {
        let place = Some(self.definition()?.place).filter(|place| place.line > 0)?;
        Some((self.model.files.get(place.file as usize)?, place.line as usize))
    }

    /// Its description.
    pub fn label(self) -> Option<&'a str> {
        self.definition()?.notes.label.as_deref()
    }

    /// The name and the value of each attribute. No result depends on them.
    pub fn attributes(self) -> impl Iterator<Item = (&'a str, &'a str)> {
        let all = self.definition().into_iter().flat_map(|own| &own.notes.attributes);
        all.map(|(name, value, _)| (&**name, &**value))
    }

    /// A gate's formula.
    pub fn logic(self) -> Option<&'a Logic> {
        if let Body::Gate(logic) = self.body()? { Some(logic) } else { None }
    }

    /// The probability of a basic event, the value of a parameter, the total of a common-cause group, or the frequency that
    /// an initiating event has as its own.
    pub fn value(self) -> Option<&'a Expression> {
        match self.body()? {
            Body::BasicEvent(value) => value.as_ref(),
            Body::Parameter { value, .. } | Body::Group { total: value, .. } => Some(value),
            Body::InitiatingEvent { cause: Some(Cause::Frequency(value)), .. } => Some(value),
            _ => None,
        }
    }

    /// A parameter's unit, as Open-PSA names it.
    pub fn unit(self) -> Option<&'a str> {
        if let Body::Parameter { unit, .. } = self.body()? { unit.as_deref() } else { None }
    }

    /// Whether a house event is on.
    pub fn state(self) -> Option<bool> {
        if let Body::HouseEvent(state) = *self.body()? { Some(state) } else { None }
    }

    /// The model and the factors of a common-cause group.
    pub fn common_cause(self) -> Option<(CommonCause, &'a [Expression])> {
        if let Body::Group { kind, factors, .. } = self.body()? {
            Some((*kind, factors))
        } else {
            None
        }
    }

    /// The names of a group's members, as they are written.
    pub fn members(self) -> Vec<&'a str> {
        match (self.body(), self.slot) {
            (Some(Body::Group { member_count, .. }), Slot::Defined(index)) => {
                self.model.definitions[index + 1..][..*member_count]
                    .iter()
                    .map(|own| &*own.name)
                    .collect()
            }
            (Some(Body::Exclusive(members)), _) => members.iter().map(String::as_str).collect(),
            (Some(Body::InitiatorGroup { members, .. } | Body::ConsequenceGroup(members)), _) => {
                members.iter().map(|own| &*own.name).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The event tree that an initiating event leads to, or that a sequence or a branch is part of.
    pub fn event_tree(self) -> Option<&'a str> {
        match (self.body(), self.slot) {
            (
                Some(
                    Body::InitiatingEvent { event_tree, .. }
                    | Body::InitiatorGroup { event_tree, .. },
                ),
                _,
            ) => event_tree.as_deref(),
            (Some(Body::Sequence { event_tree, .. } | Body::Branch { event_tree, .. }), _) => {
                Some(event_tree)
            }
            (_, Slot::Implied(tree, _)) => Some(tree),
            _ => None,
        }
    }

    /// The basic event whose value is an initiating event's frequency.
    pub fn initiator(self) -> Option<&'a str> {
        self.body()?.initiator_event()
    }
}

/// Two are equal if they are the same definition of the same model.
impl PartialEq for Entry<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.model, other.model) && self.slot == other.slot
    }
}

impl fmt::Debug for Entry<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} {:?}", self.kind(), self.name())
    }
}
