//! Expressions that are a law of constants and the mission time, which is all that most formats have.

use sop_tree::{
    Expression, ExpressionNode, Operation,
    support::{Place, Prefix, ValueItem},
};

pub(crate) fn law(operation: Operation, constants: &[f64], place: Place) -> Expression {
    let mut value = Prefix::default();
    let root = value.open(ValueItem::Operation(operation), place);
    for &constant in constants {
        value.open(ValueItem::Number(constant.into()), place);
    }
    value.open(ValueItem::MissionTime, place);
    value.close(root);
    Expression(value)
}

/// The operation and the constants of such a law.
pub(crate) fn as_law(value: &Expression) -> Option<(Operation, Vec<f64>)> {
    let mut arguments: Vec<_> = value.root().arguments().collect();
    arguments.pop().filter(|last| last.is_mission_time())?;
    Some((value.root().operation()?, arguments.into_iter().map(as_number).collect::<Option<_>>()?))
}

/// A constant other than true and false.
pub(crate) fn as_number(node: ExpressionNode<'_>) -> Option<f64> {
    node.constant().filter(|_| node.truth().is_none())
}

/// The digits that read back as the same number, and the same complement.
pub(crate) fn number_text(node: ExpressionNode<'_>) -> Option<String> {
    let value = as_number(node)?;
    Some(node.probability().map_or_else(|| format!("{value:?}"), |own| own.to_string()))
}
