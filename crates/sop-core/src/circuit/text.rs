//! Writing a circuit as an expression. Shared parts are written out each time, so the text can be
//! exponentially longer than the circuit.

use std::{fmt::Write, iter::FusedIterator};

use super::{Circuit, NodeKind, Nodes, Wire};
use crate::{Budget, Meter, Names, Stop, support::names::write_literal};

/// The disjoint summands of [`Circuit::summands`]. If the budget ends the work, the last item is an
/// error.
#[derive(Debug)]
pub struct Summands<'a> {
    nodes: &'a Nodes,
    names: &'a Names,
    /// The conditions that lead to the case at hand.
    path: Vec<Wire>,
    /// Cases still to be written, each with the length of the path before it.
    pending: Vec<(usize, Case)>,
    meter: Meter,
}

/// A condition, and a function that it multiplies.
type Case = (Wire, Wire);

impl Circuit {
    /// The function as a sum of disjoint summands, each an expression such as `a*~(b*c)*(d + e)`.
    ///
    /// Decisions and partitions at the top are multiplied out; those within a product or an
    /// independent sum stay in parentheses. `^` is exclusive or, `atleast(2, a, b, c)` is two out
    /// of three, and `()` is true. A false circuit has no summand. A variable that `names` lacks is
    /// given by its DIMACS number.
    pub fn summands<'a>(&'a self, names: &'a Names, budget: &Budget) -> Summands<'a> {
        let mut meter = Meter::start(budget);
        meter.enter("writing the summands");
        let pending = vec![(0, (Wire::TRUE, self.root))];
        Summands { nodes: &self.nodes, names, path: Vec::new(), pending, meter }
    }

    /// How many [summands](Circuit::summands) there are, up to `u64::MAX`.
    pub fn summand_count(&self) -> u64 {
        let mut counts = vec![1_u64, 0];
        for node in 1..self.size() {
            for wire in [Wire::to(node), !Wire::to(node)] {
                let add = |sum: u64, (_, part): &Case| sum.saturating_add(counts[part.0 as usize]);
                counts.push(cases(&self.nodes, wire).map_or(1, |cases| cases.iter().fold(0, add)));
            }
        }
        counts[self.root.0 as usize]
    }

    /// All [summands](Circuit::summands) joined by ` + `. A false circuit is `~()`.
    ///
    /// # Errors
    /// The limit that ended the work.
    pub fn to_expression(&self, names: &Names, budget: &Budget) -> Result<String, Stop> {
        let (mut text, mut summands) = (String::new(), self.summands(names, budget));
        let mut lease = summands.meter.empty_lease();
        for summand in &mut summands {
            text.extend([if text.is_empty() { "" } else { " + " }, &summand?]);
            lease.resize(text.len())?;
        }
        Ok(if text.is_empty() { "~()".to_owned() } else { text })
    }
}

/// The disjoint cases of a decision or a partition, without those that are false.
fn cases(nodes: &Nodes, wire: Wire) -> Option<Vec<Case>> {
    let signed = |part: Wire| part.negated_if(wire.is_negated());
    let mut cases = match nodes.get(wire.node()) {
        (NodeKind::Decision, parts) => {
            vec![(parts[0], signed(parts[1])), (!parts[0], signed(parts[2]))]
        }
        (NodeKind::Partition(count), parts) => {
            let (terms, others) = parts.split_at(count as usize);
            let chosen = if wire.is_negated() { others } else { terms };
            chosen.iter().map(|&part| (Wire::TRUE, part)).collect()
        }
        (NodeKind::Disjoint, parts) if !wire.is_negated() => {
            parts.iter().map(|&part| (Wire::TRUE, part)).collect()
        }
        _ => return None,
    };
    cases.retain(|&(_, part)| part != Wire::FALSE);
    Some(cases)
}

/// How tightly the surroundings of an expression bind.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Place {
    Sum,
    Product,
    Xor,
}

enum Piece {
    Text(&'static str),
    Number(u32),
    Function(Wire, Place),
}

fn joined(parts: impl IntoIterator<Item = Wire>, by: &'static str, place: Place) -> Vec<Piece> {
    parts
        .into_iter()
        .flat_map(|part| [Piece::Text(by), Piece::Function(part, place)])
        .skip(1)
        .collect()
}

fn product(factors: impl IntoIterator<Item = Wire>, place: Place) -> Vec<Piece> {
    let factors: Vec<Wire> = factors.into_iter().filter(|&factor| factor != Wire::TRUE).collect();
    match factors[..] {
        [] => vec![Piece::Text("()")],
        [only] => vec![Piece::Function(only, place)],
        _ => joined(factors, "*", Place::Product),
    }
}

/// The pieces of a node that has parts.
fn pieces(nodes: &Nodes, wire: Wire, place: Place) -> Vec<Piece> {
    let (kind, parts) = nodes.get(wire.node());
    let parts = parts.iter().copied();
    let mut sign = if wire.is_negated() { "~" } else { "" };
    let (inner, needs_parentheses) = match kind {
        NodeKind::And => (joined(parts, "*", Place::Product), place == Place::Xor),
        NodeKind::Or | NodeKind::Disjoint => (joined(parts, " + ", Place::Sum), place > Place::Sum),
        NodeKind::Xor => (joined(parts, " ^ ", Place::Xor), true),
        NodeKind::AtLeast(count) => {
            let head = [sign, "atleast("].map(Piece::Text).into_iter();
            let head = head.chain([Piece::Number(count), Piece::Text(", ")]);
            return head.chain(joined(parts, ", ", Place::Sum)).chain([Piece::Text(")")]).collect();
        }
        _ => {
            let cases = cases(nodes, wire).unwrap_or_default();
            sign = if cases.is_empty() { "~" } else { "" };
            let binds = if cases.len() == 1 { Place::Product } else { Place::Sum };
            let summand = |(condition, part): Case| {
                std::iter::once(Piece::Text(" + ")).chain(product([condition, part], binds))
            };
            (cases.into_iter().flat_map(summand).skip(1).collect(), place > binds)
        }
    };
    if !needs_parentheses && sign.is_empty() {
        return inner;
    }
    [sign, "("].map(Piece::Text).into_iter().chain(inner).chain([Piece::Text(")")]).collect()
}

impl Summands<'_> {
    fn advance(&mut self) -> Result<Option<String>, Stop> {
        while let Some((depth, (condition, part))) = self.pending.pop() {
            self.meter.tick(1)?;
            self.path.truncate(depth);
            self.path.push(condition);
            match cases(self.nodes, part) {
                Some(cases) => {
                    self.pending.extend(cases.into_iter().rev().map(|case| (depth + 1, case)))
                }
                None if part == Wire::FALSE => {}
                None => return self.write(part).map(Some),
            }
        }
        Ok(None)
    }

    fn write(&mut self, last: Wire) -> Result<String, Stop> {
        let (mut text, mut lease) = (String::new(), self.meter.empty_lease());
        let mut pending = product(self.path.iter().copied().chain([last]), Place::Sum);
        pending.reverse();
        while let Some(piece) = pending.pop() {
            self.meter.tick(4)?;
            // Writing to a string cannot fail.
            let _ = match piece {
                Piece::Text(piece) => text.write_str(piece),
                Piece::Number(number) => write!(text, "{number}"),
                Piece::Function(wire, place) => match self.nodes.kinds[wire.node()] {
                    NodeKind::Variable(var) if wire.is_negated() => {
                        write_literal(&mut text, var.negative(), self.names)
                    }
                    NodeKind::Variable(var) => write_literal(&mut text, var.positive(), self.names),
                    _ => {
                        lease.resize(text.len() + size_of_val(&pending[..]))?;
                        pending.extend(pieces(self.nodes, wire, place).into_iter().rev());
                        Ok(())
                    }
                },
            };
        }
        Ok(text)
    }
}

impl Iterator for Summands<'_> {
    type Item = Result<String, Stop>;

    fn next(&mut self) -> Option<Self::Item> {
        self.advance().inspect_err(|_| self.pending.clear()).transpose()
    }
}

impl FusedIterator for Summands<'_> {}
