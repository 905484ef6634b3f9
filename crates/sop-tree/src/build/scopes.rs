//! Finding the definition that a name stands for.
//!
//! A name is tried within the container that uses it, then within each container around that, and
//! then as a public name or a full path.

use hashbrown::{Equivalent, HashMap, HashSet};
use sop_core::{Meter, support::names::nearest};

use crate::{
    Model, ModelError,
    error::{Fault, quoted},
    model::{Body, Definition, EventKind, Mention, NewValue, Place},
};

/// Names of different spaces never clash.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Space<'a> {
    Event,
    Parameter,
    Group,
    Exclusive,
    InitiatingEvent,
    EventTree,
    Rule,
    InitiatorGroup,
    Consequence,
    ConsequenceGroup,
    Alignment,
    Substitution,
    /// These two belong to an event tree.
    Sequence(&'a str),
    Branch(&'a str),
}

#[derive(Hash)]
struct Query<'q>(Space<'q>, &'q str);

impl Equivalent<(Space<'_>, String)> for Query<'_> {
    fn equivalent(&self, key: &(Space<'_>, String)) -> bool {
        self.0 == key.0 && self.1 == key.1
    }
}

/// The names of a model.
#[derive(Debug)]
pub(crate) struct Scopes<'a> {
    model: &'a Model,
    /// Public names and full paths.
    known: HashMap<(Space<'a>, String), usize>,
    /// The sequences of each name, in whichever event tree.
    sequences: HashMap<&'a str, Vec<usize>>,
    /// Each container's path, with a dot at its end.
    prefixes: Vec<String>,
    /// Whether a name within a container can mean anything but what it means outside.
    has_local_names: bool,
}

impl Space<'_> {
    fn noun(self) -> &'static str {
        match self {
            Self::Event => "event",
            Self::Parameter => "parameter",
            Self::Group => "common-cause group",
            Self::Exclusive => "exclusive group",
            Self::InitiatingEvent => "initiating event",
            Self::EventTree => "event tree",
            Self::Rule => "rule",
            Self::InitiatorGroup => "group of initiating events",
            Self::Consequence => "consequence",
            Self::ConsequenceGroup => "group of consequences",
            Self::Alignment => "alignment",
            Self::Substitution => "substitution",
            Self::Sequence(_) => "sequence",
            Self::Branch(_) => "branch",
        }
    }
}

fn space_of(body: &Body) -> Space<'_> {
    match body {
        Body::Gate(_) | Body::BasicEvent(_) | Body::HouseEvent(_) | Body::Member => Space::Event,
        Body::Parameter { .. } => Space::Parameter,
        Body::Group { .. } => Space::Group,
        Body::Exclusive(_) => Space::Exclusive,
        Body::InitiatingEvent { .. } => Space::InitiatingEvent,
        Body::EventTree(_) => Space::EventTree,
        Body::Sequence { event_tree, .. } => Space::Sequence(event_tree),
        Body::Branch { event_tree, .. } => Space::Branch(event_tree),
        Body::Rule(_) => Space::Rule,
        Body::InitiatorGroup { .. } => Space::InitiatorGroup,
        Body::Consequence { .. } => Space::Consequence,
        Body::ConsequenceGroup(_) => Space::ConsequenceGroup,
        Body::Alignment(_) => Space::Alignment,
        Body::Substitution { .. } => Space::Substitution,
    }
}

pub(super) fn noun_of(body: &Body) -> &'static str {
    match body {
        Body::Gate(_) => "gate",
        Body::BasicEvent(_) => "basic event",
        Body::HouseEvent(_) => "house event",
        Body::Member => "common-cause member",
        other => space_of(other).noun(),
    }
}

impl<'a> Scopes<'a> {
    /// Fails if a name is defined twice.
    pub(crate) fn of(model: &'a Model, meter: &mut Meter) -> Result<Self, ModelError> {
        Self::new(model, meter).map_err(|fault| fault.located(&model.files))
    }

    pub(super) fn new(model: &'a Model, meter: &mut Meter) -> Result<Self, Fault> {
        let (mut prefixes, mut seen) = (Vec::<String>::new(), HashSet::new());
        for container in &model.containers {
            let outer = container.parent.map_or("", |parent| &prefixes[parent]);
            meter.tick(outer.len() + 8)?;
            if !seen.insert((container.parent, &container.name)) {
                let noun = if container.parent.is_some() { "component" } else { "fault tree" };
                return Err(Fault::at(
                    container.place,
                    format!("{noun} {} is defined twice", quoted(&container.name)),
                ));
            }
            prefixes.push(format!("{outer}{}.", container.name));
        }
        let has_local_names = model.definitions.iter().any(|definition| definition.is_private);
        let mut sequences = HashMap::<_, Vec<usize>>::new();
        let mut known = HashMap::with_capacity(model.definitions.len());
        for (index, Definition { name, container, is_private, place, body, .. }) in
            model.definitions.iter().enumerate()
        {
            meter.tick(16)?;
            if matches!(body, Body::Sequence { .. }) {
                sequences.entry(&**name).or_default().push(index);
            }
            let path = container.map(|container| format!("{}{name}", prefixes[container]));
            let public = (!is_private || container.is_none()).then(|| name.clone());
            for key in public.into_iter().chain(path) {
                if let Some(first) = known.insert((space_of(body), key), index) {
                    let first: &Definition = &model.definitions[first];
                    let (file, line) =
                        (model.files.get(first.place.file as usize), first.place.line);
                    let at = file
                        .filter(|_| line > 0)
                        .map(|file| format!(" in {file}, line {line}"))
                        .unwrap_or_default();
                    let cause = format!(
                        "{} is defined twice: here as a {}, and before as a {}{at}",
                        quoted(name),
                        noun_of(body),
                        noun_of(&first.body)
                    );
                    return Err(Fault::at(*place, cause));
                }
            }
        }
        Ok(Self { model, known, sequences, prefixes, has_local_names })
    }

    /// The gate, basic event or house event that a name means within a container.
    pub(crate) fn find_event(&self, name: &str, within: Option<usize>) -> Option<usize> {
        self.find(Space::Event, name, within)
    }

    /// The parameter that a name means within a container.
    pub(crate) fn find_parameter(&self, name: &str, within: Option<usize>) -> Option<usize> {
        self.find(Space::Parameter, name, within)
    }

    /// The sequence that a name means in an event tree: its own, or else the only one of that name.
    pub(crate) fn find_sequence(&self, name: &str, tree: &str) -> Option<usize> {
        self.find(Space::Sequence(tree), name, None).or(match self.sequences_named(name) {
            &[only] => Some(only),
            _ => None,
        })
    }

    /// The sequences of a name, in all event trees.
    pub(crate) fn sequences_named(&self, name: &str) -> &[usize] {
        self.sequences.get(name).map_or(&[], Vec::as_slice)
    }

    pub(super) fn require_sequence(
        &self,
        name: &str,
        tree: &str,
        place: Place,
    ) -> Result<usize, Fault> {
        self.find_sequence(name, tree).ok_or_else(|| {
            let fault = self.undefined(Space::Sequence(tree), "sequence", name, place);
            match self.sequences_named(name) {
                [] => fault,
                _ => fault.with_remark("several other event trees have one of that name"),
            }
        })
    }

    pub(super) fn require_initiator(&self, mention: &Mention) -> Result<usize, Fault> {
        let space = if mention.is_group { Space::InitiatorGroup } else { Space::InitiatingEvent };
        self.require(space, &mention.name, None, mention.place)
    }

    pub(super) fn require_consequence(&self, mention: &Mention) -> Result<usize, Fault> {
        let space = if mention.is_group { Space::ConsequenceGroup } else { Space::Consequence };
        self.require(space, &mention.name, None, mention.place)
    }

    /// The definition that a `set` instruction changes.
    pub(super) fn require_changed(
        &self,
        name: &str,
        value: &NewValue,
        place: Place,
    ) -> Result<usize, Fault> {
        let kind = match value {
            NewValue::Parameter(_) => return self.require(Space::Parameter, name, None, place),
            NewValue::Gate(_) => EventKind::Gate,
            NewValue::HouseEvent(_) => EventKind::House,
            NewValue::BasicEvent(_) => EventKind::Basic,
        };
        let event = self.require_event(name, Some(kind), None, place)?;
        if matches!(self.model.definitions[event].body, Body::Member) {
            let cause = format!(
                "{} has its probability from its common-cause group; set a parameter of that",
                quoted(name)
            );
            return Err(Fault::at(place, cause));
        }
        Ok(event)
    }

    pub(crate) fn find(
        &self,
        space: Space<'_>,
        name: &str,
        within: Option<usize>,
    ) -> Option<usize> {
        let within = within.filter(|_| self.has_local_names || name.contains('.'));
        let mut outward =
            std::iter::successors(within, |&inner| self.model.containers[inner].parent);
        let get = |key: &str| self.known.get(&Query(space, key)).copied();
        outward
            .find_map(|container| get(&[&self.prefixes[container], name].concat()))
            .or_else(|| get(name))
    }

    pub(super) fn require(
        &self,
        space: Space<'_>,
        name: &str,
        within: Option<usize>,
        place: Place,
    ) -> Result<usize, Fault> {
        self.find(space, name, within)
            .ok_or_else(|| self.undefined(space, space.noun(), name, place))
    }

    pub(super) fn require_event(
        &self,
        name: &str,
        kind: Option<EventKind>,
        within: Option<usize>,
        place: Place,
    ) -> Result<usize, Fault> {
        let asked = || kind.map_or("event".into(), |kind| kind.name().replace('-', " "));
        let found = self
            .find_event(name, within)
            .ok_or_else(|| self.undefined(Space::Event, &asked(), name, place))?;
        match (kind, &self.model.definitions[found].body) {
            (None, _)
            | (Some(EventKind::Gate), Body::Gate(_))
            | (Some(EventKind::Basic), Body::BasicEvent(_) | Body::Member)
            | (Some(EventKind::House), Body::HouseEvent(_)) => Ok(found),
            (_, other) => Err(Fault::at(
                place,
                format!("{} is used as a {}, but is a {}", quoted(name), asked(), noun_of(other)),
            )),
        }
    }

    fn undefined(&self, space: Space<'_>, noun: &str, name: &str, place: Place) -> Fault {
        let fault = Fault::at(place, format!("{noun} {} is not defined", quoted(name)));
        let is_hidden =
            |own: &Definition| own.is_private && own.name == name && space_of(&own.body) == space;
        match self.model.definitions.iter().position(is_hidden) {
            Some(hidden) => fault.with_remark(&format!(
                "a private one is known here as {}",
                quoted(&self.model.full_name(hidden))
            )),
            None => {
                let alike = self
                    .model
                    .definitions
                    .iter()
                    .filter(|own| space_of(&own.body) == space)
                    .map(|own| &own.name);
                nearest(name, alike).into_iter().fold(fault, |fault, meant| {
                    fault.with_remark(&format!("did you mean {}?", quoted(&meant)))
                })
            }
        }
    }
}
