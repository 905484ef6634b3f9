//! Writing a model as gate text.

use std::collections::HashSet;

use sop_tree::{Connective, Entry, Kind, LogicNode, Model, Operation};

use super::{formulas::DEEPEST, names::spelled};
use crate::models::laws::{as_law, number_text};

/// The text, unless the model has something that only its [flattened](Model::flattened) form could hold.
pub(crate) fn write(model: &Model) -> Option<String> {
    let initiators: HashSet<&str> = model.entries().filter_map(Entry::initiator).collect();
    let mut text: String =
        model.name().iter().map(|name| format!("{}\n\n", spelled(name))).collect();
    // With several fault trees, a gate that another one uses is still a top.
    if model.containers().len() > 1 && model.named_tops().len() == 0 {
        return None;
    }
    text.extend(model.named_tops().map(|top| format!("top({})\n", spelled(top))));
    let mut values = String::from("\n");
    for entry in model.entries() {
        let name = entry.name();
        let own = spelled(&name);
        let is_initiator = initiators.contains(&*name);
        match (entry.kind(), entry.value()) {
            _ if entry.is_private() => return None,
            (Kind::Gate, _) => {
                text += &format!("{own} := {}\n", formula_text(entry.logic()?.root(), 0)?)
            }
            (Kind::HouseEvent, _) => values += &format!("s({own}) = {}\n", entry.state()?),
            (Kind::BasicEvent, None) => {}
            (Kind::BasicEvent, Some(value)) => {
                values += &match (number_text(value.root()), as_law(value)) {
                    (Some(number), _) if is_initiator => {
                        format!("frequency({own}) = {number}\n")
                    }
                    (Some(_), _) => format!("p({own}) = {}\n", value.root().probability()?),
                    (_, Some((Operation::Exponential, rate))) if !is_initiator => {
                        format!("rate({own}) = {:?}\n", rate.first()?)
                    }
                    _ => return None,
                }
            }
            (Kind::InitiatingEvent, _)
                if entry.event_tree().is_none() && entry.initiator() == Some(&name) => {}
            _ => return None,
        }
    }
    Some(text + &values)
}

/// An operator within another stands in parentheses.
fn formula_text(formula: LogicNode<'_>, depth: usize) -> Option<String> {
    if let Some(value) = formula.constant() {
        return Some(value.to_string());
    } else if let Some(name) = formula.event() {
        return Some(spelled(name).into_owned());
    }
    let connective = formula.connective().filter(|_| 2 * depth < DEEPEST)?;
    let parts: Vec<String> =
        formula.arguments().map(|part| formula_text(part, depth + 1)).collect::<Option<_>>()?;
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
