//! Reading one definition of a model.

use std::{
    borrow::Cow,
    fmt,
    hash::{Hash, Hasher},
};

use super::{
    Body, Cause, CommonCause, Expression, Kind, Logic, Mention, Model, Notes, Phase, Place,
    StepNode,
};

/// One named thing of a [`Model`].
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub(super) model: &'a Model,
    pub(super) slot: Slot<'a>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Slot<'a> {
    Defined(usize),
    /// A sequence that a branch ends in, and that has no definition: its event tree and its name.
    Implied(&'a str, &'a str),
    Container(usize),
    /// A functional event or a phase: the definition that has it, and its position there.
    Part(usize, usize),
}

/// What entries of all kinds have.
struct Heading<'a> {
    name: &'a str,
    container: Option<usize>,
    is_private: bool,
    notes: Option<&'a Notes>,
    place: Place,
}

impl<'a> Heading<'a> {
    fn public(name: &'a str, notes: Option<&'a Notes>, place: Place) -> Self {
        Self { name, container: None, is_private: false, notes, place }
    }
}

impl Notes {
    pub(super) fn attributes(&self) -> impl Iterator<Item = (&str, &str, Option<&str>)> {
        self.attributes.iter().map(|(name, value, kind)| (&**name, &**value, kind.as_deref()))
    }
}

impl Mention {
    fn as_member(&self, one: Kind, group: Kind) -> (Kind, &str) {
        (if self.is_group { group } else { one }, &self.name)
    }

    fn as_consequence(&self) -> (Kind, &str) {
        self.as_member(Kind::Consequence, Kind::ConsequenceGroup)
    }
}

impl<'a> Entry<'a> {
    fn heading(self) -> Heading<'a> {
        match self.slot {
            Slot::Defined(index) => {
                let own = &self.model.definitions[index];
                let public = Heading::public(&own.name, Some(&own.notes), own.place);
                Heading { container: own.container, is_private: own.is_private, ..public }
            }
            Slot::Container(index) => {
                let own = &self.model.containers[index];
                let public = Heading::public(&own.name, Some(&own.notes), own.place);
                Heading { container: own.parent, is_private: own.is_private, ..public }
            }
            Slot::Implied(_, name) => Heading::public(name, None, Place::default()),
            Slot::Part(owner, part) => match &self.model.definitions[owner].body {
                Body::EventTree(tree) => {
                    let (name, notes, place) = &tree.functional_events[part];
                    Heading::public(name, Some(notes), *place)
                }
                Body::Alignment(phases) => {
                    let Phase { name, notes, place, .. } = &phases[part];
                    Heading::public(name, Some(notes), *place)
                }
                _ => unreachable!("nothing else has parts"),
            },
        }
    }

    pub(super) fn index(self) -> Option<usize> {
        if let Slot::Defined(index) = self.slot { Some(index) } else { None }
    }

    pub(super) fn container_index(self) -> Option<usize> {
        self.heading().container
    }

    pub(super) fn source_place(self) -> Place {
        self.heading().place
    }

    fn body(self) -> Option<&'a Body> {
        Some(&self.model.definitions[self.index()?].body)
    }

    fn phase(self) -> Option<&'a Phase> {
        let Slot::Part(owner, part) = self.slot else { return None };
        if let Body::Alignment(phases) = &self.model.definitions[owner].body {
            Some(&phases[part])
        } else {
            None
        }
    }

    /// What it is.
    pub fn kind(self) -> Kind {
        match self.slot {
            Slot::Defined(index) => Kind::of(&self.model.definitions[index].body),
            Slot::Implied(..) => Kind::Sequence,
            Slot::Container(_) => Kind::Container,
            Slot::Part(..) if self.phase().is_some() => Kind::Phase,
            Slot::Part(..) => Kind::FunctionalEvent,
        }
    }

    /// The name by which it is known everywhere. That of a component or of a private definition begins with the name of its
    /// [container](Entry::container), as in `plant.pumps`.
    pub fn name(self) -> Cow<'a, str> {
        let Heading { name, container, is_private, .. } = self.heading();
        if is_private || matches!(self.slot, Slot::Container(_)) {
            self.model.path(container, name).into()
        } else {
            name.into()
        }
    }

    /// Its name within its container.
    pub fn short_name(self) -> &'a str {
        self.heading().name
    }

    /// Whether only its container knows it by its short name.
    pub fn is_private(self) -> bool {
        self.heading().is_private
    }

    /// The fault tree or the component that it is defined in.
    pub fn container(self) -> Option<Self> {
        Some(Self { slot: Slot::Container(self.container_index()?), ..self })
    }

    /// The file and the line that it was read from.
    pub fn origin(self) -> Option<(&'a str, usize)> {
        let place = Some(self.source_place()).filter(|place| place.line > 0)?;
        Some((self.model.files.get(place.file as usize)?, place.line as usize))
    }

    /// Its description.
    pub fn label(self) -> Option<&'a str> {
        self.heading().notes?.label.as_deref()
    }

    /// The name, the value and any type of each attribute. No result depends on them.
    pub fn attributes(self) -> impl Iterator<Item = (&'a str, &'a str, Option<&'a str>)> {
        self.heading().notes.into_iter().flat_map(Notes::attributes)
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

    /// The kinds and the names, as they are written, of a group's members, of the two parts of a consequence, or of the events
    /// that a substitution takes out.
    pub fn members(self) -> Vec<(Kind, &'a str)> {
        let Some((body, index)) = self.body().zip(self.index()) else { return Vec::new() };
        match body {
            Body::Group { member_count, .. } => {
                let members = &self.model.definitions[index + 1..][..*member_count];
                members.iter().map(|own| (Kind::Member, &*own.name)).collect()
            }
            Body::Exclusive(events) | Body::Substitution { source: events, .. } => {
                events.iter().map(|name| (Kind::BasicEvent, &**name)).collect()
            }
            Body::InitiatorGroup { members, .. } => members
                .iter()
                .map(|own| own.as_member(Kind::InitiatingEvent, Kind::InitiatorGroup))
                .collect(),
            Body::ConsequenceGroup(members) => {
                members.iter().map(Mention::as_consequence).collect()
            }
            Body::Consequence { initiating_event, sequence } => {
                vec![(Kind::InitiatingEvent, initiating_event), (Kind::Sequence, sequence)]
            }
            _ => Vec::new(),
        }
    }

    /// The event tree that an initiating event leads to, or that a sequence or a branch is part of.
    pub fn event_tree(self) -> Option<&'a str> {
        if let Slot::Implied(tree, _) = self.slot {
            return Some(tree);
        }
        match self.body()? {
            Body::InitiatingEvent { event_tree, .. } | Body::InitiatorGroup { event_tree, .. } => {
                event_tree.as_deref()
            }
            Body::Sequence { event_tree, .. } | Body::Branch { event_tree, .. } => Some(event_tree),
            _ => None,
        }
    }

    /// The kind and the name of the event or the consequence that brings an initiating event about.
    pub fn cause(self) -> Option<(Kind, &'a str)> {
        let Body::InitiatingEvent { cause, .. } = self.body()? else { return None };
        match cause.as_ref()? {
            Cause::Frequency(_) => None,
            Cause::Event(name, kind) => Some((kind.kind(), name)),
            Cause::Consequence(mention) => Some(mention.as_consequence()),
        }
    }

    /// That cause if it is a basic event, whose value is then the frequency.
    pub fn initiator(self) -> Option<&'a str> {
        self.body()?.initiator_event()
    }

    /// The initial state of an event tree, a named branch, or the instructions of an initiating event, a sequence, a rule or a
    /// phase.
    pub fn steps(self) -> Option<StepNode<'a>> {
        let steps = match (self.phase(), self.body()) {
            (Some(phase), _) => &phase.steps,
            (_, None | Some(Body::Alignment(_))) => return None,
            (_, Some(body)) => body.programs().pop()?,
        };
        Some(StepNode::root(steps))
    }

    /// The functional events that an event tree declares, or the phases of an alignment.
    pub fn parts(self) -> impl Iterator<Item = Self> {
        let count = match self.body() {
            Some(Body::EventTree(tree)) => tree.functional_events.len(),
            Some(Body::Alignment(phases)) => phases.len(),
            _ => 0,
        };
        (0..count)
            .filter_map(move |part| Some(Self { slot: Slot::Part(self.index()?, part), ..self }))
    }

    /// The share of the mission that a phase takes.
    pub fn time_fraction(self) -> Option<f64> {
        Some(self.phase()?.time_fraction)
    }

    /// The hypothesis, the target and any type of a substitution. A cut set that meets the hypothesis loses the
    /// [members](Entry::members) and gains the target.
    pub fn substitution(self) -> Option<(&'a Logic, &'a Logic, Option<&'a str>)> {
        let Body::Substitution { kind, hypothesis, target, .. } = self.body()? else { return None };
        Some((hypothesis, target, kind.as_deref()))
    }

    /// Every formula within a definition, also those of its steps and phases.
    pub fn formulas(self) -> Vec<&'a Logic> {
        self.body().map(Body::formulas).unwrap_or_default()
    }

    /// Every expression within it, likewise.
    pub fn expressions(self) -> Vec<&'a Expression> {
        self.body().map(Body::expressions).unwrap_or_default()
    }
}

/// Two are equal if they are the same definition of the same model.
impl PartialEq for Entry<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.model, other.model) && self.slot == other.slot
    }
}

impl Eq for Entry<'_> {}

impl Hash for Entry<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.slot.hash(state);
    }
}

impl fmt::Debug for Entry<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} {:?}", self.kind(), self.name())
    }
}
