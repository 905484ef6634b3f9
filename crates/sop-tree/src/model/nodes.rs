//! Walking a formula, an expression or the steps of an event tree.

use std::convert::Infallible;

use sop_core::Probability;

use super::{
    Connective, Expression, Kind, Logic, LogicItem, Operation, Place, Prefix, Step, ValueItem,
};

/// A part of a [`Logic`]: a constant, an event, or a connective over arguments.
///
/// ```
/// use sop_tree::{Connective, Logic};
///
/// let logic = Logic::or(["power".into(), Logic::and(["a", "b"])]);
/// let arguments: Vec<_> = logic.root().arguments().collect();
/// assert_eq!(logic.root().connective(), Some(Connective::Or));
/// assert_eq!(arguments[0].event(), Some("power"));
/// assert_eq!(arguments[1].to_logic(), Logic::and(["a", "b"]));
/// ```
#[derive(Clone, Copy, Debug)]
pub struct LogicNode<'a> {
    logic: &'a Logic,
    position: usize,
}

/// A part of an [`Expression`]: a constant, a parameter, the mission time, an operation on arguments, or a test of the walk
/// through an event tree.
#[derive(Clone, Copy, Debug)]
pub struct ExpressionNode<'a> {
    expression: &'a Expression,
    position: usize,
}

/// A [`Step`] of an event tree, a rule or a phase, with the steps within it.
///
/// ```
/// use sop_tree::{Branch, Kind, Model, Step};
///
/// let paths = [("works", Branch::sequence("put-out")), ("fails", Branch::sequence("spreads"))];
/// let mut model = Model::new();
/// model.add_event_tree("fire", Branch::fork("sprinkler", paths));
///
/// let fork = model.find(Kind::EventTree, "fire").unwrap().steps().unwrap();
/// assert_eq!(*fork.step(), Step::Fork("sprinkler".into()));
/// assert_eq!(*fork.parts().last().unwrap().step(), Step::Path("fails".into()));
/// ```
#[derive(Clone, Copy, Debug)]
pub struct StepNode<'a> {
    steps: &'a Prefix<Step>,
    position: usize,
}

impl<'a> StepNode<'a> {
    pub(super) fn root(steps: &'a Prefix<Step>) -> Self {
        Self { steps, position: 0 }
    }

    /// What it does.
    pub fn step(self) -> &'a Step {
        self.steps.item(self.position)
    }

    /// The steps right within it, in order.
    pub fn parts(self) -> impl Iterator<Item = Self> + Clone {
        self.steps.parts(self.position).map(move |position| Self { position, ..self })
    }

    /// Itself and all within it, each before its parts. No depth can overflow the stack.
    pub fn descendants(self) -> impl Iterator<Item = Self> {
        (self.position..self.steps.end(self.position))
            .map(move |position| Self { position, ..self })
    }
}

impl Logic {
    /// The whole formula, to walk it from.
    pub fn root(&self) -> LogicNode<'_> {
        LogicNode { logic: self, position: 0 }
    }

    /// The names of its events as they are written, with any repeats.
    pub fn events(&self) -> impl Iterator<Item = &str> {
        self.root().descendants().filter_map(LogicNode::event)
    }
}

impl Expression {
    /// The whole expression, to walk it from.
    pub fn root(&self) -> ExpressionNode<'_> {
        ExpressionNode { expression: self, position: 0 }
    }
}

impl<'a> LogicNode<'a> {
    /// Its value, if it is a constant.
    pub fn constant(self) -> Option<bool> {
        if let LogicItem::Constant(value) = *self.logic.0.item(self.position) {
            Some(value)
        } else {
            None
        }
    }

    /// Its name as it is written, if it is an event. [`Uses::event`](super::Uses::event) finds what that means.
    pub fn event(self) -> Option<&'a str> {
        if let LogicItem::Event(name, _) = self.logic.0.item(self.position) {
            Some(name)
        } else {
            None
        }
    }

    /// The kind that this event must have, if the formula says so.
    pub fn event_kind(self) -> Option<Kind> {
        let LogicItem::Event(_, kind) = self.logic.0.item(self.position) else { return None };
        Some(kind.as_ref()?.kind())
    }

    /// Its connective, if it has arguments.
    pub fn connective(self) -> Option<Connective> {
        if let LogicItem::Connective(own) = *self.logic.0.item(self.position) {
            Some(own)
        } else {
            None
        }
    }

    /// In order.
    pub fn arguments(self) -> impl Iterator<Item = Self> + Clone {
        self.logic.0.parts(self.position).map(move |position| Self { position, ..self })
    }

    /// Itself and all within it, each before its arguments. No depth can overflow the stack.
    pub fn descendants(self) -> impl Iterator<Item = Self> {
        (self.position..self.logic.0.end(self.position))
            .map(move |position| Self { position, ..self })
    }

    /// Its value, given that of any node from those of its arguments. No depth can overflow the stack.
    pub fn fold<V>(self, mut value: impl FnMut(Self, Vec<V>) -> V) -> V {
        let Ok(found) = self.logic.0.fold_from(self.position, |position, arguments| {
            Ok::<_, Infallible>(value(Self { position, ..self }, arguments))
        });
        found
    }

    pub(super) fn source_place(self) -> Place {
        self.logic.0.place(self.position)
    }

    /// A copy of it alone.
    pub fn to_logic(self) -> Logic {
        Logic(self.logic.0.part(self.position))
    }
}

impl<'a> ExpressionNode<'a> {
    fn item(self) -> &'a ValueItem {
        self.expression.0.item(self.position)
    }

    /// Its value, if it is a constant. True is 1, and false 0.
    pub fn constant(self) -> Option<f64> {
        match *self.item() {
            ValueItem::Number(number) => Some(number.value),
            ValueItem::Bool(value) => Some(value.into()),
            _ => None,
        }
    }

    /// Its value with the complement that its digits give, if it is a number from 0 to 1.
    pub fn probability(self) -> Option<Probability> {
        if let ValueItem::Number(number) = self.item() { number.probability() } else { None }
    }

    /// Its value, if it is true or false.
    pub fn truth(self) -> Option<bool> {
        if let ValueItem::Bool(value) = *self.item() { Some(value) } else { None }
    }

    /// Its name as it is written, if it is a parameter.
    pub fn parameter(self) -> Option<&'a str> {
        if let ValueItem::Parameter(name, _) = self.item() { Some(name) } else { None }
    }

    /// The unit that this parameter must have, if the expression says so.
    pub fn unit(self) -> Option<&'a str> {
        if let ValueItem::Parameter(_, unit) = self.item() { unit.as_deref() } else { None }
    }

    /// The event, if it [tests](Expression::initiating_event_is) how the walk began.
    pub fn tested_initiating_event(self) -> Option<&'a str> {
        if let ValueItem::InitiatingEventIs(name) = self.item() { Some(name) } else { None }
    }

    /// The functional event and the state, if it [tests](Expression::state_is) the path that the walk took.
    pub fn tested_state(self) -> Option<(&'a str, &'a str)> {
        if let ValueItem::StateIs(event, state) = self.item() { Some((event, state)) } else { None }
    }

    /// Whether it is the mission time.
    pub fn is_mission_time(self) -> bool {
        *self.item() == ValueItem::MissionTime
    }

    /// Its operation, law or deviate, if it is one.
    pub fn operation(self) -> Option<Operation> {
        if let ValueItem::Operation(operation) = *self.item() { Some(operation) } else { None }
    }

    /// In order.
    pub fn arguments(self) -> impl Iterator<Item = Self> + Clone {
        self.expression.0.parts(self.position).map(move |position| Self { position, ..self })
    }

    /// Itself and all within it, each before its arguments. No depth can overflow the stack.
    pub fn descendants(self) -> impl Iterator<Item = Self> {
        let positions = self.position..self.expression.0.end(self.position);
        positions.map(move |position| Self { position, ..self })
    }

    /// A copy of it alone.
    pub fn to_expression(self) -> Expression {
        Expression(self.expression.0.part(self.position))
    }
}
