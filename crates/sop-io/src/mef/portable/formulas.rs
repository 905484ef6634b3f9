//! The same formulas without what SCRAM refuses: a connective over one argument, an event twice under an and or an
//! or, a vote that is one of those, and an exclusive or of more than two.
//!
//! An event that counts twice in a vote stays. If that were disguised, SCRAM would accept it and miscount.

use std::collections::HashSet;

use sop_tree::{Connective, Logic, LogicNode};

/// None if the formula needs no change.
pub(crate) fn plain(formula: &Logic) -> Option<Logic> {
    formula.root().descendants().find(|&node| is_refused(node))?;
    Some(formula.root().fold(|node, parts| match node.connective() {
        Some(connective) if !parts.is_empty() => joined(connective, parts),
        _ => node.to_logic(),
    }))
}

fn is_refused(node: LogicNode<'_>) -> bool {
    let count = node.arguments().count();
    match node.connective() {
        Some(Connective::And | Connective::Or | Connective::Nand | Connective::Nor) => {
            let mut seen = HashSet::new();
            count == 1 || node.arguments().filter_map(leaf).any(|leaf| !seen.insert(leaf))
        }
        Some(Connective::Xor) => count == 1 || count > 2,
        Some(Connective::AtLeast(least)) => count > 0 && (least == 1 || least == count),
        _ => false,
    }
}

/// The name of an event, or the value of a constant.
fn leaf(node: LogicNode<'_>) -> Option<Result<&str, bool>> {
    node.event().map(Ok).or(node.constant().map(Err))
}

fn joined(connective: Connective, mut parts: Vec<Logic>) -> Logic {
    use Connective::{And, AtLeast, Nand, Nor, Not, Or, Xor};
    let mut seen = HashSet::new();
    let is_new =
        |part: &Logic| leaf(part.root()).is_none_or(|leaf| seen.insert(leaf.map(str::to_owned)));
    match connective {
        AtLeast(1) => joined(Or, parts),
        AtLeast(least) if least == parts.len() => joined(And, parts),
        And | Or | Nand | Nor => {
            parts.retain(is_new);
            match (connective, parts.len()) {
                (And | Or, 1) => parts.swap_remove(0),
                (_, 1) => Logic::over(Not, parts),
                _ => Logic::over(connective, parts),
            }
        }
        Xor => by_halves(parts),
        _ => Logic::over(connective, parts),
    }
}

fn by_halves(mut parts: Vec<Logic>) -> Logic {
    if parts.len() == 1 {
        return parts.swap_remove(0);
    }
    let second = parts.split_off(parts.len() / 2);
    Logic::over(Connective::Xor, [by_halves(parts), by_halves(second)])
}
