//! Checking a circuit against the definition: every node's parts are independent or disjoint.

use hashbrown::HashSet;

use super::{Circuit, NodeKind, Nodes, Wire};
use crate::{Budget, Error, Meter, Stop};

impl Circuit {
    /// Checks that the parts of every node are independent or disjoint, as its kind requires.
    ///
    /// Every circuit that soprel makes passes; this confirms it without trusting the engine.
    /// Independence takes a pass for every 64 variables. A partition takes a search, which can be
    /// exponential.
    ///
    /// # Errors
    /// [`Error::InvalidArgument`] with the fault, or the limit that ended the work.
    pub fn check(&self, budget: &Budget) -> Result<(), Error> {
        self.check_under(&mut Meter::start(budget))
    }

    pub(super) fn check_under(&self, meter: &mut Meter) -> Result<(), Error> {
        meter.enter("checking the circuit");
        let _lease = meter.lease(24 * self.size())?;
        check_independence(&self.nodes, meter)?;
        let mut values = vec![None; self.size()];
        values[0] = Some(true);
        for (kind, parts) in self.nodes.iter() {
            if matches!(kind, NodeKind::Partition(_) | NodeKind::Disjoint) {
                check_partition(
                    &self.nodes,
                    parts,
                    kind != NodeKind::Disjoint,
                    &mut values,
                    meter,
                )?;
            }
        }
        Ok(())
    }
}

fn check_independence(nodes: &Nodes, meter: &mut Meter) -> Result<(), Error> {
    // Each variable has one node, so those can stand for the variables.
    let variables = nodes.kinds.iter().filter(|kind| matches!(kind, NodeKind::Variable(_))).count();
    let mut supports = vec![0_u64; nodes.len()];
    for block in 0..variables.div_ceil(64) {
        let mut number = 0;
        for (node, (kind, parts)) in nodes.iter().enumerate() {
            meter.tick(parts.len() + 1)?;
            let of = |part: &Wire| supports[part.node()];
            let (all, shared) = parts
                .iter()
                .map(of)
                .fold((0, 0), |(all, shared), own| (all | own, shared | all & own));
            let fault = match kind {
                NodeKind::Partition(_) | NodeKind::Disjoint => None,
                NodeKind::Decision => (of(&parts[0]) & (of(&parts[1]) | of(&parts[2])) != 0)
                    .then_some("a decision's condition shares a variable with a branch"),
                _ => (shared != 0).then_some("parts that must be independent share a variable"),
            };
            if let Some(fault) = fault {
                return Err(Error::InvalidArgument(fault));
            }
            supports[node] = all;
            if let NodeKind::Variable(_) = kind {
                supports[node] = u64::from(number / 64 == block) << (number % 64);
                number += 1;
            }
        }
    }
    Ok(())
}

/// A set of assignments that is still to be looked at.
struct Case {
    /// The variable's node that was last given a value.
    choice: Option<(usize, bool)>,
    /// The parts that were not false before that choice.
    parts: Vec<Wire>,
    /// The undecided nodes below those, parts first.
    open: Vec<usize>,
}

/// Splits on variables until, in each case, one part is true and all others are false.
fn check_partition(
    nodes: &Nodes,
    parts: &[Wire],
    must_cover: bool,
    values: &mut [Option<bool>],
    meter: &mut Meter,
) -> Result<(), Error> {
    let open = below(nodes, parts, |node| node != 0, meter)?;
    let mut cases = vec![Case { choice: None, parts: parts.to_vec(), open }];
    let mut lease = meter.empty_lease();
    while let Some(Case { choice, mut parts, open }) = cases.pop() {
        for &node in &open {
            meter.tick(nodes.get(node).1.len() + 1)?;
            let chosen = choice.filter(|&(chosen, _)| chosen == node).map(|(_, value)| value);
            values[node] = chosen.or_else(|| partial_value(nodes.get(node), values));
        }
        parts.retain(|&part| read(values, part) != Some(false));
        match (parts.len(), parts.iter().filter(|&&part| read(values, part).is_some()).count()) {
            (0 | 1, _) if !must_cover => continue,
            (0, _) => return Err(Error::InvalidArgument("a partition leaves out an assignment")),
            (_, 2..) => return Err(Error::InvalidArgument("a partition's parts are not disjoint")),
            (1, 1) => continue,
            _ => {}
        }
        let is_open = |node: usize| values[node].is_none();
        // Finishing one part before the next keeps the search close to the way the sum was made.
        let mut pivot =
            parts.iter().map(|part| part.node()).find(|&node| is_open(node)).unwrap_or(0);
        while let Some(part) = nodes.get(pivot).1.iter().find(|part| is_open(part.node())) {
            pivot = part.node();
        }
        let open = below(nodes, &parts, is_open, meter)?;
        cases.push(Case { choice: Some((pivot, true)), parts: parts.clone(), open: open.clone() });
        cases.push(Case { choice: Some((pivot, false)), parts, open });
        meter.tick(cases.len())?;
        lease.resize(cases.iter().map(|case| 4 * case.parts.len() + 8 * case.open.len()).sum())?;
    }
    Ok(())
}

/// The open nodes that `roots` reach through open nodes, parts first.
pub(super) fn below(
    nodes: &Nodes,
    roots: &[Wire],
    is_open: impl Fn(usize) -> bool,
    meter: &mut Meter,
) -> Result<Vec<usize>, Stop> {
    let (mut found, mut seen) = (Vec::new(), HashSet::new());
    let mut pending = vec![roots];
    while let Some(parts) = pending.pop() {
        meter.tick(parts.len() + 1)?;
        for node in parts.iter().map(|part| part.node()) {
            if is_open(node) && seen.insert(node) {
                found.push(node);
                pending.push(nodes.get(node).1);
            }
        }
    }
    found.sort_unstable();
    Ok(found)
}

fn read(values: &[Option<bool>], wire: Wire) -> Option<bool> {
    values[wire.node()].map(|value| value != wire.is_negated())
}

/// A node's value, if those of its parts that are known decide it.
fn partial_value((kind, parts): (NodeKind, &[Wire]), values: &[Option<bool>]) -> Option<bool> {
    let of = |position: usize| read(values, parts[position]);
    let at_least = |count: usize, parts: &[Wire]| {
        let having =
            |value| parts.iter().filter(|&&part| read(values, part) == Some(value)).count();
        let holds = having(true) >= count;
        (holds || parts.len() - having(false) < count).then_some(holds)
    };
    match kind {
        NodeKind::True => Some(true),
        NodeKind::Variable(_) => None,
        NodeKind::And => at_least(parts.len(), parts),
        NodeKind::Or | NodeKind::Disjoint => at_least(1, parts),
        NodeKind::AtLeast(count) => at_least(count as usize, parts),
        NodeKind::Partition(count) => at_least(1, &parts[..count as usize]),
        NodeKind::Xor => Some(of(0)? != of(1)?),
        NodeKind::Decision => of(if of(0)? { 1 } else { 2 }),
    }
}
