//! The same formulas without what SCRAM refuses: a connective over one argument, an event twice under an and or an
//! or, a vote that is one of those, and an exclusive or of more than two.
//!
//! An event that counts twice in a vote stays. If that were disguised, SCRAM would accept it and miscount.

use std::{collections::HashSet, convert::Infallible};

use sop_tree::{
    Logic,
    support::{Connective, LogicItem, Prefix},
};

type Formula = Prefix<LogicItem>;

/// None if the formula needs no change.
pub(super) fn plain(Logic(formula): &Logic) -> Option<Logic> {
    let is_refused = |position: usize| {
        let &LogicItem::Connective(connective) = formula.item(position) else { return false };
        let count = formula.parts(position).count();
        let mut seen = HashSet::new();
        let repeats = formula
            .parts(position)
            .any(|part| leaf(formula.item(part)).is_some_and(|leaf| !seen.insert(leaf)));
        match connective {
            Connective::And | Connective::Or | Connective::Nand | Connective::Nor => {
                repeats || count == 1
            }
            Connective::Xor => count == 1 || count > 2,
            Connective::AtLeast(least) => count > 0 && (least == 1 || least == count),
            _ => false,
        }
    };
    formula.positions().any(is_refused).then(|| {
        let Ok(plain) = formula.fold(|position, parts| {
            Ok::<_, Infallible>(match formula.item(position) {
                &LogicItem::Connective(connective) if !parts.is_empty() => {
                    joined(connective, parts)
                }
                other => Prefix::over(other.clone(), parts),
            })
        });
        Logic(plain)
    })
}

/// The name of an event, or the value of a constant.
fn leaf(item: &LogicItem) -> Option<Result<&str, bool>> {
    match item {
        LogicItem::Event(name, _) => Some(Ok(name)),
        LogicItem::Constant(value) => Some(Err(*value)),
        LogicItem::Connective(_) => None,
    }
}

fn over(connective: Connective, parts: impl IntoIterator<Item = Formula>) -> Formula {
    Prefix::over(LogicItem::Connective(connective), parts)
}

fn joined(connective: Connective, mut parts: Vec<Formula>) -> Formula {
    use Connective::{And, AtLeast, Nand, Nor, Not, Or, Xor};
    let mut seen = HashSet::new();
    let is_new =
        |part: &Formula| leaf(part.item(0)).is_none_or(|leaf| seen.insert(leaf.map(str::to_owned)));
    match connective {
        AtLeast(1) => joined(Or, parts),
        AtLeast(least) if least == parts.len() => joined(And, parts),
        And | Or | Nand | Nor => {
            parts.retain(is_new);
            match (connective, parts.len()) {
                (And | Or, 1) => parts.swap_remove(0),
                (_, 1) => over(Not, parts),
                _ => over(connective, parts),
            }
        }
        Xor => by_halves(parts),
        _ => over(connective, parts),
    }
}

fn by_halves(mut parts: Vec<Formula>) -> Formula {
    if parts.len() == 1 {
        return parts.swap_remove(0);
    }
    let second = parts.split_off(parts.len() / 2);
    over(Connective::Xor, [by_halves(parts), by_halves(second)])
}
