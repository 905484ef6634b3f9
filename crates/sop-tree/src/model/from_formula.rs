//! A sum of products as a tree of one gate.

use std::collections::BTreeSet;

use hashbrown::HashSet;
use sop_core::{Formula, Lit, Var};

use super::{Body, EventKind, Expression, Logic, LogicItem, Model, Operation, Prefix};

/// One gate for the sum of the products, named `top` or, if an event has that name, `top_`.
impl From<&Formula> for Model {
    fn from(formula: &Formula) -> Self {
        let name = |var: Var| formula.names().name(var).unwrap_or_default().into_owned();
        let literal = |lit: &Lit| {
            let item = LogicItem::Event(name(lit.var()), Some(EventKind::Basic));
            let event = Logic(Prefix::over(item, []));
            if lit.is_negative() { !event } else { event }
        };
        // Other tools refuse a gate that repeats an event.
        let mut lone_literals = HashSet::new();
        let mut products = Vec::new();
        for product in formula.dnf().products() {
            let mut seen = HashSet::new();
            let distinct: Vec<&Lit> = product.iter().filter(|&lit| seen.insert(lit)).collect();
            if !matches!(distinct[..], [only] if !lone_literals.insert(only)) {
                products.push(joined(distinct.into_iter().map(literal).collect(), true));
            }
        }
        let mut top = String::from("top");
        while formula.names().find(&top).is_some() {
            top.push('_');
        }
        let mut model = Self::new();
        model.add_gate(top, joined(products, false));
        let probabilities = formula.probabilities();
        let mut used: BTreeSet<_> =
            formula.dnf().products().flatten().map(|lit| lit.var()).collect();
        let exclusion = probabilities.exclusion().touching(used.iter().copied());
        used.extend(exclusion.members());
        for var in used {
            let value = match probabilities.laws().get(&var) {
                Some(timed) if timed.failure.is_negative() => Some(Expression::apply(
                    Operation::Sub,
                    [Expression::from(1.0), timed.law.into()],
                )),
                Some(timed) => Some(timed.law.into()),
                None => probabilities.get(var).map(Into::into),
            };
            model.add(name(var), Body::BasicEvent(value));
        }
        for members in exclusion.groups() {
            model.add_exclusive_group(name(members[0]), members.iter().copied().map(name));
        }
        model
    }
}

fn joined(mut parts: Vec<Logic>, is_product: bool) -> Logic {
    match parts.len() {
        0 => Logic::from(is_product),
        1 => parts.swap_remove(0),
        _ if is_product => Logic::and(parts),
        _ => Logic::or(parts),
    }
}
