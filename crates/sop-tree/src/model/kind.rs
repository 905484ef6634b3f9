//! The kinds of definition.

use super::{Body, EventKind};

/// What a definition is. Gates, basic events, house events and members share their names; each other kind has its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// It has [logic](super::Entry::logic).
    Gate,
    /// It may have a [value](super::Entry::value).
    BasicEvent,
    /// It has a [state](super::Entry::state).
    HouseEvent,
    /// A basic event that has its probability from its common-cause group.
    Member,
    /// It has a [value](super::Entry::value).
    Parameter,
    /// It has [members](super::Entry::members), a total as its [value](super::Entry::value), and [factors](super::Entry::common_cause).
    CommonCauseGroup,
    /// It has [members](super::Entry::members).
    ExclusiveGroup,
    /// It may have an [event tree](super::Entry::event_tree), and a frequency as its [value](super::Entry::value).
    InitiatingEvent,
    /// It has [members](super::Entry::members), and may have an [event tree](super::Entry::event_tree).
    InitiatorGroup,
    /// The [steps](super::Entry::steps) from an initiating event to its sequences.
    EventTree,
    /// An end of an [event tree](super::Entry::event_tree).
    Sequence,
    /// A named part of an [event tree](super::Entry::event_tree).
    Branch,
    /// A named list of [steps](super::Entry::steps).
    Rule,
    /// One sequence after one initiating event, which are its [members](super::Entry::members).
    Consequence,
    /// It has [members](super::Entry::members).
    ConsequenceGroup,
    /// A division of the mission into phases.
    Alignment,
    /// A rule that changes cut sets: see [`Entry::substitution`](super::Entry::substitution).
    Substitution,
    /// A fault tree, or a component within one: one of the model's [containers](super::Model::containers).
    Container,
    /// A [part](super::Entry::parts) of an event tree, at which it forks.
    FunctionalEvent,
    /// A [part](super::Entry::parts) of an alignment. It has [steps](super::Entry::steps) and a [fraction of the time](super::Entry::time_fraction).
    Phase,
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

impl EventKind {
    pub(super) fn kind(self) -> Kind {
        match self {
            Self::Gate => Kind::Gate,
            Self::Basic => Kind::BasicEvent,
            Self::House => Kind::HouseEvent,
        }
    }
}
