//! Event trees. Each is a small program: walking it collects formulas and factors for its sequences.

use super::{EventKind, Expression, Logic, Notes, Place, Prefix};

/// What happens on the way along a [`Branch`].
#[derive(Clone, Debug, PartialEq)]
pub struct Instruction(#[doc(hidden)] pub Prefix<Step>);

/// Instructions, and then a fork, a sequence or a named branch.
///
/// ```
/// use sop_tree::{Branch, Instruction, Logic, Model, TreeEngine};
///
/// let path = |formula, end| Branch::sequence(end).after([Instruction::collect_formula(formula)]);
/// let fork = Branch::fork(
///     "sprinkler",
///     [("works", path(!Logic::event("valve"), "put-out")), ("fails", path("valve".into(), "spreads"))],
/// );
/// let mut model = Model::new();
/// model.add_basic_event("valve", 0.25).add_event_tree("fire", fork);
/// model.add_initiating_event("ignition", "fire", Some(0.1.into()));
///
/// let results = TreeEngine::new().solve(&model.build()?, &Default::default())?;
/// assert_eq!((results[1].name(), results[1].solution().exact()?.value()), ("spreads", 0.25));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Branch(pub(crate) Prefix<Step>);

/// One node of an [`Instruction`] or of a [`Branch`], as a [`StepNode`](super::StepNode) gives it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "verbatim", derive(serde::Serialize, serde::Deserialize))]
pub enum Step {
    /// See [`Instruction::collect_formula`].
    CollectFormula(Logic),
    /// See [`Instruction::collect_expression`].
    CollectExpression(Expression),
    /// The definition of this name changes.
    Set(String, NewValue, Direction),
    /// Its parts are the instruction for true, and perhaps one for false.
    If(Expression),
    /// Its parts are instructions.
    Block,
    /// See [`Instruction::rule`].
    Rule(String),
    /// See [`Instruction::link`].
    Link(String),
    /// Its parts are instructions, and last a sequence, a named branch, a fork or another chain.
    Chain,
    /// See [`Branch::sequence`].
    Sequence(String),
    /// See [`Branch::named`].
    NamedBranch(String),
    /// A functional event. Its parts are paths.
    Fork(String),
    /// A state of that event. Its parts are as those of a chain.
    Path(String),
}

/// What a [`Step::Set`] gives to a definition.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "verbatim", derive(serde::Serialize, serde::Deserialize))]
pub enum NewValue {
    /// See [`Instruction::set_gate`].
    Gate(Logic),
    /// See [`Instruction::set_house_event`].
    HouseEvent(bool),
    /// See [`Instruction::set_basic_event`].
    BasicEvent(Expression),
    /// See [`Instruction::set_parameter`].
    Parameter(Expression),
}

/// For which of the formulas that a path collects a [`Step::Set`] holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "verbatim", derive(serde::Serialize, serde::Deserialize))]
pub enum Direction {
    /// Those after it.
    Forward,
    /// Those before it.
    Backward,
    /// All.
    Both,
}

/// What brings an initiating event about, and so gives it its frequency.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs)]
#[cfg_attr(feature = "verbatim", derive(serde::Serialize, serde::Deserialize))]
pub enum Cause {
    Frequency(Expression),
    Event(String, EventKind),
    Consequence(Mention),
}

/// An initiating event or a consequence, or a group of them, by name.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs)]
#[cfg_attr(feature = "verbatim", derive(serde::Serialize, serde::Deserialize))]
pub struct Mention {
    pub name: String,
    pub is_group: bool,
    pub place: Place,
}

/// A configuration in which the plant spends a part of the mission.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs)]
#[cfg_attr(feature = "verbatim", derive(serde::Serialize, serde::Deserialize))]
pub struct Phase {
    pub name: String,
    pub time_fraction: f64,
    pub notes: Notes,
    pub place: Place,
    pub steps: Prefix<Step>,
}

impl NewValue {
    /// The name of its instruction in the Open-PSA format.
    pub fn instruction(&self) -> &'static str {
        match self {
            Self::Gate(_) => "set-gate",
            Self::HouseEvent(_) => "set-house-event",
            Self::BasicEvent(_) => "set-basic-event",
            Self::Parameter(_) => "set-parameter",
        }
    }
}

/// The parts of an event tree that belong to it alone.
#[derive(Clone, Debug, Default, PartialEq)]
#[allow(missing_docs)]
#[cfg_attr(feature = "verbatim", derive(serde::Serialize, serde::Deserialize))]
pub struct EventTree {
    pub functional_events: Vec<(String, Notes, Place)>,
    pub initial_state: Prefix<Step>,
}

impl Instruction {
    fn over(step: Step, parts: impl IntoIterator<Item = Self>) -> Self {
        Self(Prefix::over(step, parts.into_iter().map(|part| part.0)))
    }

    fn set(name: impl Into<String>, value: NewValue) -> Self {
        Self::over(Step::Set(name.into(), value, Direction::Forward), [])
    }

    /// The sequence needs this formula to hold too.
    pub fn collect_formula(formula: impl Into<Logic>) -> Self {
        Self::over(Step::CollectFormula(formula.into()), [])
    }

    /// The sequence's probability is multiplied by this, which must lie in [0, 1].
    pub fn collect_expression(factor: impl Into<Expression>) -> Self {
        Self::over(Step::CollectExpression(factor.into()), [])
    }

    /// A house event has this value in the formulas collected from here on.
    pub fn set_house_event(name: impl Into<String>, value: bool) -> Self {
        Self::set(name, NewValue::HouseEvent(value))
    }

    /// A gate has this formula in those collected from here on. Within it, the gate's own name means
    /// what the gate was before.
    pub fn set_gate(name: impl Into<String>, formula: impl Into<Logic>) -> Self {
        Self::set(name, NewValue::Gate(formula.into()))
    }

    /// A basic event has this probability in the formulas collected from here on.
    pub fn set_basic_event(name: impl Into<String>, probability: impl Into<Expression>) -> Self {
        Self::set(name, NewValue::BasicEvent(probability.into()))
    }

    /// A parameter has this value, as it is computed here, in all that is collected from here on.
    pub fn set_parameter(name: impl Into<String>, value: impl Into<Expression>) -> Self {
        Self::set(name, NewValue::Parameter(value.into()))
    }

    /// `then` if the condition is true, else `otherwise` if there is one.
    pub fn if_then_else(condition: Expression, then: Self, otherwise: Option<Self>) -> Self {
        Self::over(Step::If(condition), [then].into_iter().chain(otherwise))
    }

    /// Several instructions in turn.
    pub fn block(instructions: impl IntoIterator<Item = Self>) -> Self {
        Self::over(Step::Block, instructions)
    }

    /// The instructions of a [rule](crate::Model::add_rule).
    pub fn rule(name: impl Into<String>) -> Self {
        Self::over(Step::Rule(name.into()), [])
    }

    /// In a [sequence](crate::Model::add_sequence): the walk goes on in another event tree.
    pub fn link(event_tree: impl Into<String>) -> Self {
        Self::over(Step::Link(event_tree.into()), [])
    }
}

impl Branch {
    /// The end of the walk, in the sequence of this name.
    pub fn sequence(name: impl Into<String>) -> Self {
        Self(Prefix::over(Step::Sequence(name.into()), []))
    }

    /// The walk goes on in a [named branch](crate::Model::add_branch) of the same event tree.
    pub fn named(name: impl Into<String>) -> Self {
        Self(Prefix::over(Step::NamedBranch(name.into()), []))
    }

    /// The walk divides, with one path for each state of a functional event.
    pub fn fork(
        functional_event: impl Into<String>,
        paths: impl IntoIterator<Item = (impl Into<String>, Self)>,
    ) -> Self {
        let path =
            |(state, branch): (_, Self)| Prefix::over(Step::Path(Into::into(state)), [branch.0]);
        Self(Prefix::over(Step::Fork(functional_event.into()), paths.into_iter().map(path)))
    }

    /// These instructions, and then this branch.
    #[must_use]
    pub fn after(self, instructions: impl IntoIterator<Item = Instruction>) -> Self {
        Self(Prefix::over(Step::Chain, instructions.into_iter().map(|part| part.0).chain([self.0])))
    }
}
