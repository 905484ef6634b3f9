//! The nodes of a circuit as if-then-else choices, which is how the passes over it see them.

use super::{NodeKind, Wire};

/// A list of choices in the making.
pub(super) trait Chooser {
    type Function: Copy;
    const ALWAYS: Self::Function;

    fn not(function: Self::Function) -> Self::Function;

    fn choose(&mut self, parts: [Self::Function; 3]) -> Self::Function;

    /// A node as choices, unless it is a variable or a sum of disjoint parts.
    fn lower(
        &mut self,
        kind: NodeKind,
        mut parts: impl Iterator<Item = Self::Function>,
    ) -> Option<Self::Function> {
        let (always, never) = (Self::ALWAYS, Self::not(Self::ALWAYS));
        Some(match kind {
            NodeKind::True => always,
            NodeKind::And => by_halves(parts.collect(), always, |a, b| self.choose([a, b, never])),
            NodeKind::Or => by_halves(parts.collect(), never, |a, b| self.choose([a, always, b])),
            NodeKind::Xor => {
                let (a, b) = (parts.next()?, parts.next()?);
                self.choose([a, Self::not(b), b])
            }
            NodeKind::Decision => self.choose([parts.next()?, parts.next()?, parts.next()?]),
            NodeKind::AtLeast(count) => {
                let mut reached = vec![never; count as usize + 1];
                reached[0] = always;
                for part in parts {
                    for needed in (1..reached.len()).rev() {
                        reached[needed] = self.choose([part, reached[needed - 1], reached[needed]]);
                    }
                }
                reached[count as usize]
            }
            NodeKind::Variable(_) | NodeKind::Partition(_) | NodeKind::Disjoint => return None,
        })
    }
}

/// At least as many as the choices of a node.
pub(super) fn most_choices(kind: NodeKind, parts: &[Wire]) -> usize {
    match kind {
        NodeKind::AtLeast(count) => parts.len() * count as usize,
        NodeKind::Decision => 1,
        _ => parts.len(),
    }
}

/// Joining in pairs keeps a long sum shallow.
pub(super) fn by_halves<T: Copy>(
    mut items: Vec<T>,
    neutral: T,
    mut join: impl FnMut(T, T) -> T,
) -> T {
    while items.len() > 1 {
        items = items
            .chunks(2)
            .map(|pair| pair.get(1).map_or(pair[0], |&second| join(pair[0], second)))
            .collect();
    }
    items.pop().unwrap_or(neutral)
}
