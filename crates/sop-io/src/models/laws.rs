//! Expressions that are a law of constants and the mission time, which is all that most formats have.

use sop_tree::{
    Expression, Operation,
    support::{Number, Place, Prefix, ValueItem},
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
pub(crate) fn as_law(Expression(value): &Expression) -> Option<(Operation, Vec<f64>)> {
    let &ValueItem::Operation(operation) = value.item(0) else { return None };
    let last = value.positions().len() - 1;
    let constant = |position| match value.item(position) {
        ValueItem::Number(number) => Some(number.value),
        _ => None,
    };
    let constants = (1..last).map(constant).collect::<Option<_>>()?;
    (*value.item(last) == ValueItem::MissionTime).then_some((operation, constants))
}

pub(crate) fn as_constant(Expression(value): &Expression) -> Option<Number> {
    if let &ValueItem::Number(number) = value.item(0) { Some(number) } else { None }
}

/// The digits that read back as the same number, and the same complement.
pub(crate) fn number_text(number: Number) -> String {
    number.probability().map_or_else(|| format!("{:?}", number.value), |own| own.to_string())
}
