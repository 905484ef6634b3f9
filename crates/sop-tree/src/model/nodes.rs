//! Walking a formula or an expression.

use super::{Connective, Expression, Logic, LogicItem, Operation, ValueItem};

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

impl Logic {
    /// The whole formula, to walk it from.
    pub fn root(&self) -> LogicNode<'_> {
        LogicNode { logic: self, position: 0 }
    }

    /// The names of its events as they are written, with any repeats.
    pub fn events(&self) -> impl Iterator<Item = &str> {
        self.0.positions().filter_map(|position| LogicNode { logic: self, position }.event())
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

    /// Its name as it is written, if it is a parameter.
    pub fn parameter(self) -> Option<&'a str> {
        if let ValueItem::Parameter(name, _) = self.item() { Some(name) } else { None }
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

    /// A copy of it alone.
    pub fn to_expression(self) -> Expression {
        Expression(self.expression.0.part(self.position))
    }
}
