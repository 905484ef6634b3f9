//! The instructions, formulas and expressions within a definition, for passes that treat them all alike.

use super::{Body, Cause, Expression, Logic, NewValue, Prefix, Step, ValueItem};

impl Body {
    /// Its lists of instructions.
    pub(crate) fn programs(&self) -> Vec<&Prefix<Step>> {
        match self {
            Self::EventTree(tree) => vec![&tree.initial_state],
            Self::InitiatingEvent { steps, .. }
            | Self::Sequence { steps, .. }
            | Self::Branch { steps, .. }
            | Self::Rule(steps) => vec![steps],
            Self::Alignment(phases) => phases.iter().map(|phase| &phase.steps).collect(),
            _ => Vec::new(),
        }
    }

    /// Every step of those.
    pub(crate) fn steps(&self) -> impl Iterator<Item = &Step> {
        self.programs().into_iter().flat_map(Prefix::items)
    }

    /// Its formulas, those of its instructions included.
    pub(crate) fn formulas(&self) -> Vec<&Logic> {
        match self {
            Self::Gate(formula) => vec![formula],
            Self::Substitution { hypothesis, target, .. } => vec![hypothesis, target],
            _ => self.steps().filter_map(Step::formula).collect(),
        }
    }

    /// Its expressions, those of its instructions included.
    pub(crate) fn expressions(&self) -> Vec<&Expression> {
        let mut expressions = match self {
            Self::BasicEvent(value) => value.iter().collect(),
            Self::Parameter { value, .. }
            | Self::InitiatingEvent { cause: Some(Cause::Frequency(value)), .. } => vec![value],
            Self::Group { total, factors, .. } => factors.iter().chain([total]).collect(),
            _ => Vec::new(),
        };
        expressions.extend(self.steps().filter_map(Step::expression));
        expressions
    }
}

impl Step {
    /// The formula that it holds.
    pub fn formula(&self) -> Option<&Logic> {
        match self {
            Self::CollectFormula(formula) | Self::Set(_, NewValue::Gate(formula), _) => {
                Some(formula)
            }
            _ => None,
        }
    }

    /// The expression that it holds.
    pub fn expression(&self) -> Option<&Expression> {
        match self {
            Self::CollectExpression(value)
            | Self::If(value)
            | Self::Set(_, NewValue::BasicEvent(value) | NewValue::Parameter(value), _) => {
                Some(value)
            }
            _ => None,
        }
    }
}

impl Expression {
    /// Whether it asks how far the walk through an event tree has come.
    pub(crate) fn tests_the_walk(&self) -> bool {
        self.0
            .items()
            .any(|item| matches!(item, ValueItem::InitiatingEventIs(_) | ValueItem::StateIs(..)))
    }
}
