//! A model as it is written: definitions by name, in the terms of the Open-PSA format.
//!
//! With the feature `verbatim`, these types are what Python's pickles hold. A change to their fields then needs a migration.

mod contents;
mod edit;
mod entry;
mod event_tree;
mod expression;
mod from_formula;
mod kind;
mod logic;
mod lookup;
mod nodes;
mod places;
mod prefix;
mod sources;
mod uses;

use std::{borrow::Cow, collections::BTreeSet};

pub use entry::Entry;
pub use event_tree::{
    Branch, Cause, Direction, EventTree, Instruction, Mention, NewValue, Phase, Step,
};
pub use expression::{Expression, Operation, ValueItem};
pub use kind::Kind;
pub use logic::{Connective, EventKind, Logic, LogicItem};
pub use nodes::{ExpressionNode, LogicNode, StepNode};
pub use prefix::{Place, Prefix};
pub use sources::{Extent, Placed, Position, Sources};
pub use uses::Uses;

/// Gates, events, parameters, common-cause groups and event trees, each under a name.
///
/// Definitions may come in any order, and nothing is checked until the model is
/// [built](Model::build). See the crate's example.
///
/// [`Model::entries`] and [`Model::find`] read it, and [`Model::uses`] tells what uses what. [`Model::replace`],
/// [`Model::rename`] and [`Model::remove`] change it.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "verbatim", derive(serde::Serialize, serde::Deserialize))]
pub struct Model {
    pub(crate) definitions: Vec<Definition>,
    /// Each comes after the one that it is in.
    pub(crate) containers: Vec<Container>,
    pub(crate) name: Option<String>,
    pub(crate) notes: Notes,
    /// The inputs that places refer to.
    pub(crate) files: Vec<String>,
    /// The tops, where the model names them. Otherwise they are the gates that nothing uses.
    pub(crate) tops: Vec<(String, Place)>,
}

/// Two models are equal if they have the same definitions in the same order, wherever those were read.
impl PartialEq for Model {
    fn eq(&self, other: &Self) -> bool {
        (&self.definitions, &self.containers, &self.tops)
            == (&other.definitions, &other.containers, &other.tops)
            && (&self.name, &self.notes) == (&other.name, &other.notes)
    }
}

/// How the failures of a common-cause group are shared out among the numbers of members that fail
/// together. Of n members that each fail with Q, a given k fail together with Q_k.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[cfg_attr(feature = "verbatim", derive(serde::Serialize, serde::Deserialize))]
pub enum CommonCause {
    /// One factor: Q_1 = (1 - β) Q and Q_n = β Q.
    BetaFactor,
    /// Factors ρ_2, ρ_3, ...: Q_k = ρ_2 ... ρ_k (1 - ρ_(k+1)) Q / C(n - 1, k - 1).
    MultipleGreekLetters,
    /// Factors α_1, α_2, ...: Q_k = k α_k Q / (C(n - 1, k - 1) Σ i α_i), as for non-staggered testing.
    AlphaFactor,
    /// Factors φ_1, φ_2, ...: Q_k = φ_k Q.
    PhiFactor,
}

/// A label, and attributes with a name, a value and perhaps a type. No result depends on them.
#[derive(Clone, Debug, Default, PartialEq)]
#[allow(missing_docs)]
#[cfg_attr(feature = "verbatim", derive(serde::Serialize, serde::Deserialize))]
pub struct Notes {
    pub label: Option<String>,
    pub attributes: Vec<(String, String, Option<String>)>,
}

/// A fault tree, or a component within one.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs)]
#[cfg_attr(feature = "verbatim", derive(serde::Serialize, serde::Deserialize))]
pub struct Container {
    pub name: String,
    pub parent: Option<usize>,
    pub is_private: bool,
    pub notes: Notes,
    pub place: Place,
}

/// One named thing.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs)]
#[cfg_attr(feature = "verbatim", derive(serde::Serialize, serde::Deserialize))]
pub struct Definition {
    pub name: String,
    pub container: Option<usize>,
    pub is_private: bool,
    pub notes: Notes,
    pub place: Place,
    pub body: Body,
}

/// What a name stands for.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs)]
#[cfg_attr(feature = "verbatim", derive(serde::Serialize, serde::Deserialize))]
pub enum Body {
    Gate(Logic),
    BasicEvent(Option<Expression>),
    HouseEvent(bool),
    Parameter {
        value: Expression,
        unit: Option<String>,
    },
    /// The factors are by rising level. Each member has a definition of its own, right after this.
    Group {
        kind: CommonCause,
        member_count: usize,
        total: Expression,
        factors: Vec<Expression>,
    },
    Member,
    /// Basic events of which at most one occurs.
    Exclusive(Vec<String>),
    InitiatingEvent {
        event_tree: Option<String>,
        cause: Option<Cause>,
        steps: Prefix<Step>,
    },
    InitiatorGroup {
        event_tree: Option<String>,
        members: Vec<Mention>,
    },
    EventTree(EventTree),
    Sequence {
        event_tree: String,
        steps: Prefix<Step>,
    },
    Branch {
        event_tree: String,
        steps: Prefix<Step>,
    },
    Rule(Prefix<Step>),
    Consequence {
        initiating_event: String,
        sequence: String,
    },
    ConsequenceGroup(Vec<Mention>),
    Alignment(Vec<Phase>),
    /// A cut set that meets the hypothesis loses the source and gains the target, which is a constant
    /// or a conjunction of basic events.
    Substitution {
        kind: Option<String>,
        hypothesis: Logic,
        source: Vec<String>,
        target: Logic,
    },
}

impl Body {
    /// An initiating event whose frequency is the value of a basic event.
    pub fn initiator(event: String, event_tree: Option<String>) -> Self {
        let cause = Some(Cause::Event(event, EventKind::Basic));
        Self::InitiatingEvent { event_tree, cause, steps: Prefix::over(Step::Block, []) }
    }

    /// The basic event of such an initiating event.
    pub(crate) fn initiator_event(&self) -> Option<&str> {
        match self {
            Self::InitiatingEvent {
                cause: Some(Cause::Event(event, EventKind::Basic)), ..
            } => Some(event),
            _ => None,
        }
    }
}

impl Model {
    /// A model with nothing in it.
    pub fn new() -> Self {
        Self::default()
    }

    fn add(&mut self, name: impl Into<String>, body: Body) -> &mut Self {
        let (name, notes, place) = (name.into(), Notes::default(), Place::default());
        self.definitions.push(Definition {
            name,
            container: None,
            is_private: false,
            notes,
            place,
            body,
        });
        self
    }

    /// Defines a gate. One that no other gate uses is a top event.
    pub fn add_gate(&mut self, name: impl Into<String>, formula: impl Into<Logic>) -> &mut Self {
        self.add(name, Body::Gate(formula.into()))
    }

    /// Defines a basic event by its probability: an `f64`, a `Probability` or an [`Expression`].
    pub fn add_basic_event(
        &mut self,
        name: impl Into<String>,
        probability: impl Into<Expression>,
    ) -> &mut Self {
        self.add(name, Body::BasicEvent(Some(probability.into())))
    }

    /// Defines a basic event with no probability, which cut sets do not need.
    pub fn declare_basic_event(&mut self, name: impl Into<String>) -> &mut Self {
        self.add(name, Body::BasicEvent(None))
    }

    /// Defines a house event: a switch that is simply on or off.
    pub fn add_house_event(&mut self, name: impl Into<String>, value: bool) -> &mut Self {
        self.add(name, Body::HouseEvent(value))
    }

    /// Defines a parameter, for [`Expression::parameter`].
    pub fn add_parameter(
        &mut self,
        name: impl Into<String>,
        value: impl Into<Expression>,
    ) -> &mut Self {
        self.add(name, Body::Parameter { value: value.into(), unit: None })
    }

    /// Defines a common-cause group and its members, each of which fails with `total` in all.
    /// Levels above the last factor have none.
    pub fn add_common_cause_group(
        &mut self,
        name: impl Into<String>,
        kind: CommonCause,
        members: impl IntoIterator<Item: Into<String>>,
        total: impl Into<Expression>,
        factors: impl IntoIterator<Item: Into<Expression>>,
    ) -> &mut Self {
        let members: Vec<String> = members.into_iter().map(Into::into).collect();
        let (total, factors) = (total.into(), factors.into_iter().map(Into::into).collect());
        self.add(name, Body::Group { kind, member_count: members.len(), total, factors });
        members.into_iter().fold(self, |model, member| model.add(member, Body::Member))
    }

    /// Says that at most one of some basic events occurs, as with the modes in which a valve fails. Each keeps its
    /// probability, and together they must not pass 1.
    pub fn add_exclusive_group(
        &mut self,
        name: impl Into<String>,
        members: impl IntoIterator<Item: Into<String>>,
    ) -> &mut Self {
        self.add(name, Body::Exclusive(members.into_iter().map(Into::into).collect()))
    }

    /// Defines an initiating event: where its walk begins, and perhaps how often it occurs.
    pub fn add_initiating_event(
        &mut self,
        name: impl Into<String>,
        event_tree: impl Into<String>,
        frequency: Option<Expression>,
    ) -> &mut Self {
        let steps = Prefix::over(Step::Block, []);
        let cause = frequency.map(Cause::Frequency);
        self.add(name, Body::InitiatingEvent { event_tree: Some(event_tree.into()), cause, steps })
    }

    /// Says that a basic event is an initiator, whose value is a frequency and may pass 1. See
    /// [`Top::frequency`](crate::Top::frequency).
    pub fn mark_as_initiator(&mut self, event: impl Into<String>) -> &mut Self {
        let event = event.into();
        self.add(event.clone(), Body::initiator(event, None))
    }

    /// Defines an event tree. Its functional events and sequences need no definitions of their own.
    pub fn add_event_tree(&mut self, name: impl Into<String>, initial_state: Branch) -> &mut Self {
        self.add(
            name,
            Body::EventTree(EventTree {
                functional_events: Vec::new(),
                initial_state: initial_state.0,
            }),
        )
    }

    /// Defines a branch of an event tree, for [`Branch::named`].
    pub fn add_branch(
        &mut self,
        event_tree: impl Into<String>,
        name: impl Into<String>,
        branch: Branch,
    ) -> &mut Self {
        self.add(name, Body::Branch { event_tree: event_tree.into(), steps: branch.0 })
    }

    /// Gives a sequence of an event tree instructions of its own, such as a [link](Instruction::link).
    pub fn add_sequence(
        &mut self,
        event_tree: impl Into<String>,
        name: impl Into<String>,
        instructions: impl IntoIterator<Item = Instruction>,
    ) -> &mut Self {
        self.add(
            name,
            Body::Sequence {
                event_tree: event_tree.into(),
                steps: Instruction::block(instructions).0,
            },
        )
    }

    /// Defines a list of instructions, for [`Instruction::rule`].
    pub fn add_rule(
        &mut self,
        name: impl Into<String>,
        instructions: impl IntoIterator<Item = Instruction>,
    ) -> &mut Self {
        self.add(name, Body::Rule(Instruction::block(instructions).0))
    }

    /// Divides the mission into phases, each with a name, its fraction of the time and what it sets.
    /// Each result is then the mean over the phases.
    pub fn add_alignment(
        &mut self,
        name: impl Into<String>,
        phases: impl IntoIterator<Item = (impl Into<String>, f64, Vec<Instruction>)>,
    ) -> &mut Self {
        let phases = phases.into_iter().map(|(name, time_fraction, instructions)| Phase {
            name: name.into(),
            time_fraction,
            notes: Notes::default(),
            place: Place::default(),
            steps: Instruction::block(instructions).0,
        });
        self.add(name, Body::Alignment(phases.collect()))
    }

    /// Whether it has a definition of this name, or two for a name such as `trip:damage`.
    pub fn defines(&self, name: &str) -> bool {
        let model = self.completed();
        let has = |name: &str| (0..model.definitions.len()).any(|own| model.full_name(own) == name);
        has(name) || name.split_once(':').is_some_and(|(first, second)| has(first) && has(second))
    }

    /// Whether anything in it has a label or an attribute, which only Open-PSA can hold.
    pub fn has_labels(&self) -> bool {
        let definitions = self.definitions.iter().map(|own| &own.notes);
        let mut notes =
            definitions.chain(self.containers.iter().map(|own| &own.notes)).chain([&self.notes]);
        notes.any(|own| own.label.is_some() || !own.attributes.is_empty())
    }

    /// A container's names from the outermost on, joined by dots, and then `name`.
    pub(crate) fn path(&self, container: Option<usize>, name: &str) -> String {
        let outward = std::iter::successors(container, |&inner| self.containers[inner].parent);
        let mut names: Vec<&str> =
            [name].into_iter().chain(outward.map(|at| &*self.containers[at].name)).collect();
        names.reverse();
        names.join(".")
    }

    /// The name by which a definition is known everywhere.
    pub(crate) fn full_name(&self, definition: usize) -> String {
        let Definition { name, container, is_private, .. } = &self.definitions[definition];
        self.path(container.filter(|_| *is_private), name)
    }

    /// The model with a definition for every sequence that a branch ends in.
    pub(crate) fn completed(&self) -> Cow<'_, Self> {
        let mut model = Cow::Borrowed(self);
        for (tree, sequence) in self.implied_sequences() {
            model.to_mut().add_sequence(tree, sequence, []);
        }
        model
    }

    /// The sequences that branches end in without a definition, each with its event tree.
    fn implied_sequences(&self) -> Vec<(&str, &str)> {
        let mut known = BTreeSet::new();
        let mut implied = Vec::new();
        for Definition { name, body, .. } in &self.definitions {
            if let Body::Sequence { event_tree, .. } = body {
                known.insert((&**event_tree, &**name));
            }
        }
        // What was read from a file must define its sequences, as the format asks.
        for Definition { name, body, .. } in
            self.definitions.iter().filter(|own| own.place.line == 0)
        {
            let (tree, steps) = match body {
                Body::EventTree(tree) => (name, &tree.initial_state),
                Body::Branch { event_tree, steps } => (event_tree, steps),
                _ => continue,
            };
            for position in steps.positions() {
                if let Step::Sequence(end) = steps.item(position)
                    && known.insert((tree, end))
                {
                    implied.push((&**tree, &**end));
                }
            }
        }
        implied
    }
}
