//! The stored form of a circuit: a version, one list of numbers, the root, and a checksum.
//!
//! Each node after the constant is the code of its kind, that kind's number if it has one, the count of its parts, and
//! those. A part is twice the distance back to its node, plus one if it is negated. Near parts thus take few digits.
//!
//! The checksum finds any damage, even where the circuit would still make sense. The rules of the nodes are checked too, so
//! that no list of numbers can make an evaluation panic. [`Circuit::check`] proves independence, which takes longer.

use serde::{Deserialize, Deserializer, Serialize, Serializer, de::Error as _};

use super::{Circuit, NodeKind, Nodes, Wire};
use crate::{Var, support::hashing::scatter};

const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Form {
    version: u32,
    nodes: Vec<u32>,
    root: u32,
    /// Of 32 bits, which any reader of JSON keeps whole.
    checksum: u32,
}

fn checksum(nodes: &[u32], root: u32) -> u32 {
    const FACTOR: u64 = 0x9e37_79b9_7f4a_7c15;
    let mix =
        |sum: u64, &number: &u32| (sum.rotate_left(23) ^ u64::from(number)).wrapping_mul(FACTOR);
    scatter(nodes.iter().chain([&root]).fold(nodes.len() as u64, mix)) as u32
}

impl Serialize for Circuit {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut nodes = Vec::new();
        for (node, (kind, parts)) in self.nodes().enumerate().skip(1) {
            let (code, number) = match kind {
                NodeKind::Variable(var) => (0, Some(var.index() as u32)),
                // An and of nothing, should the constant ever come again.
                NodeKind::And | NodeKind::True => (1, None),
                NodeKind::Or => (2, None),
                NodeKind::Xor => (3, None),
                NodeKind::AtLeast(count) => (4, Some(count)),
                NodeKind::Decision => (5, None),
                NodeKind::Partition(count) => (6, Some(count)),
                NodeKind::Disjoint => (7, None),
            };
            nodes.extend([code].into_iter().chain(number).chain([parts.len() as u32]));
            nodes.extend(
                parts
                    .iter()
                    .map(|part| Wire::to(node - part.node()).negated_if(part.is_negated()).0),
            );
        }
        let root = self.root.0;
        Form { version: VERSION, checksum: checksum(&nodes, root), nodes, root }
            .serialize(serializer)
    }
}

/// None unless the numbers spell a circuit.
fn restored(mut numbers: &[u32], root: Wire) -> Option<Circuit> {
    let mut nodes = Nodes::new();
    u32::try_from(numbers.len()).ok().filter(|&count| count < 1 << 31)?;
    nodes.parts.reserve(numbers.len());
    while let Some(&code) = numbers.split_off_first() {
        let mut next = || numbers.split_off_first().copied();
        let kind = match code {
            0 => NodeKind::Variable(Var::new(next()? as usize).ok()?),
            1 => NodeKind::And,
            2 => NodeKind::Or,
            3 => NodeKind::Xor,
            4 => NodeKind::AtLeast(next()?),
            5 => NodeKind::Decision,
            6 => NodeKind::Partition(next()?),
            7 => NodeKind::Disjoint,
            _ => return None,
        };
        let count = next()?;
        let fits = match kind {
            NodeKind::Variable(_) => count == 0,
            NodeKind::Xor => count == 2,
            NodeKind::Decision => count == 3,
            NodeKind::AtLeast(some) | NodeKind::Partition(some) => some <= count,
            _ => true,
        };
        let (node, parts) =
            (nodes.len(), numbers.split_off(..count as usize)?.iter().map(|&own| Wire(own)));
        (fits && parts.clone().all(|distance| (1..=node).contains(&distance.node())))
            .then_some(())?;
        nodes.push(
            kind,
            parts
                .map(|distance| Wire::to(node - distance.node()).negated_if(distance.is_negated())),
        );
    }
    let circuit = Circuit { nodes, root };
    let has_each_once = circuit.variables().is_sorted_by(|a, b| a < b);
    (has_each_once && root.node() < circuit.size()).then_some(circuit)
}

impl<'de> Deserialize<'de> for Circuit {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Form { version, nodes, root, checksum: stored } = Form::deserialize(deserializer)?;
        if version != VERSION {
            return Err(D::Error::custom(format!(
                "the circuit has the format version {version}, which a later release of soprel wrote"
            )));
        }
        let circuit = restored(&nodes, Wire(root)).filter(|_| stored == checksum(&nodes, root));
        circuit.ok_or_else(|| D::Error::custom("the circuit is damaged"))
    }
}

#[cfg(test)]
mod tests {
    use super::{Wire, restored};
    use crate::{Budget, Evaluator, Probabilities, Probability, support::hashing::scatter};

    /// Someone who makes up the numbers can make up their checksum too.
    #[test]
    fn no_list_of_numbers_makes_an_evaluation_panic() {
        let sound = [
            0, 0, 0, 0, 1, 0, 0, 2, 0, 3, 2, 2, 4, 5, 3, 8, 2, 5, 4, 2, 3, 2, 6, 8, 6, 1, 2, 2, 3,
            7, 2, 2, 4,
        ];
        let (budget, mut accepted) = (&Budget::new(), 0);
        for seed in 0..20_000 {
            let mut numbers = sound;
            for change in 0..2 {
                let drawn = scatter(2 * seed + change);
                numbers[drawn as usize % sound.len()] = (drawn >> 32) as u32 % 10;
            }
            let Some(circuit) = restored(&numbers, Wire(seed as u32 % 20)) else { continue };
            let probabilities = Probabilities::uniform(Probability::HALF);
            let _ = (circuit.probability(&probabilities), circuit.check(budget));
            let _ = Evaluator::new(&circuit, budget).unwrap().importance(&probabilities, budget);
            accepted += 1;
        }
        assert!((100..10_000).contains(&accepted), "{accepted}");
    }
}
