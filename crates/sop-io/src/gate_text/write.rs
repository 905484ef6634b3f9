//! Writing a model as gate text.

use std::collections::HashSet;

use sop_tree::{
    Logic, Model, Operation,
    support::{Body, Connective, Definition, LogicItem, Prefix},
};

use super::{formulas::DEEPEST, names::spelled};
use crate::models::laws::{as_constant, as_law, number_text};

/// The text, unless the model has something that only its [flattened](Model::flattened) form could hold.
pub(crate) fn write(model: &Model) -> Option<String> {
    let initiators: HashSet<&str> =
        model.definitions.iter().filter_map(|own| own.body.initiator_event()).collect();
    let mut text: String = model.name.iter().map(|name| format!("{}\n\n", spelled(name))).collect();
    // With several fault trees, a gate that another one uses is still a top.
    if model.containers.len() > 1 && model.tops.is_empty() {
        return None;
    }
    text.extend(model.tops.iter().map(|(top, _)| format!("top({})\n", spelled(top))));
    let mut values = String::from("\n");
    for Definition { name, body, is_private, .. } in &model.definitions {
        let own = spelled(name);
        let is_initiator = initiators.contains(&**name);
        match body {
            _ if *is_private => return None,
            Body::Gate(Logic(formula)) => {
                text += &format!("{own} := {}\n", formula_text(formula, 0, 0)?)
            }
            Body::HouseEvent(value) => values += &format!("s({own}) = {value}\n"),
            Body::BasicEvent(None) => {}
            Body::BasicEvent(Some(value)) => {
                values += &match (as_constant(value), as_law(value)) {
                    (Some(number), _) if is_initiator => {
                        format!("frequency({own}) = {}\n", number_text(number))
                    }
                    (Some(number), _) => format!("p({own}) = {}\n", number.probability()?),
                    (_, Some((Operation::Exponential, rate))) if !is_initiator => {
                        format!("rate({own}) = {:?}\n", rate.first()?)
                    }
                    _ => return None,
                }
            }
            Body::InitiatingEvent { event_tree: None, .. }
                if body.initiator_event() == Some(name) => {}
            _ => return None,
        }
    }
    Some(text + &values)
}

/// An operator within another stands in parentheses.
fn formula_text(formula: &Prefix<LogicItem>, position: usize, depth: usize) -> Option<String> {
    let connective = match formula.item(position) {
        LogicItem::Constant(value) => return Some(value.to_string()),
        LogicItem::Event(name, _) => return Some(spelled(name).into_owned()),
        _ if 2 * depth >= DEEPEST => return None,
        LogicItem::Connective(connective) => *connective,
    };
    let parts: Vec<String> = formula
        .parts(position)
        .map(|part| formula_text(formula, part, depth + 1))
        .collect::<Option<_>>()?;
    let joined = |sign: &str| {
        if depth > 0 && parts.len() > 1 {
            format!("({})", parts.join(sign))
        } else {
            parts.join(sign)
        }
    };
    Some(match connective {
        _ if parts.is_empty() => return None,
        Connective::And => joined(" & "),
        Connective::Or => joined(" | "),
        Connective::Xor => joined(" ^ "),
        Connective::Not if parts.len() == 1 => format!("~{}", parts[0]),
        Connective::Nand => format!("~({})", parts.join(" & ")),
        Connective::Nor => format!("~({})", parts.join(" | ")),
        Connective::AtLeast(least) if (1..=parts.len()).contains(&least) => {
            format!("@({least}, [{}])", parts.join(", "))
        }
        _ => return None,
    })
}
