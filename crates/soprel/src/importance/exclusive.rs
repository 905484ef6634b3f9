//! The importance of mutually exclusive variables, from the probability of the function under conditions on their groups.

use std::collections::BTreeMap;

use sop_core::{Error, Importance, Lit, Meter, Probability, Var};

use super::{UNDERFLOWS, groups::difference};
use crate::staging::Function;

/// Each member's measures, and the derivative by its probability: that grows at the cost of no other member.
pub(super) fn of_members(
    function: &Function<'_>,
    top: Probability,
    meter: &mut Meter,
) -> Result<BTreeMap<Var, (Importance, f64)>, Error> {
    let (exclusion, values) = (&function.inputs.exclusion, &function.inputs.values);
    let mut measures = BTreeMap::new();
    if exclusion.is_empty() {
        return Ok(measures);
    } else if top.underflows() {
        return Err(UNDERFLOWS);
    }
    // For each group: that no member is true, and then that each is false, and true.
    let mut conditions: Vec<Vec<Lit>> = Vec::new();
    for members in exclusion.groups() {
        conditions.push(members.iter().map(|var| var.negative()).collect());
        conditions
            .extend(members.iter().flat_map(|var| [vec![var.negative()], vec![var.positive()]]));
    }
    let fill = |(): &mut (), number: usize, row: &mut [Probability]| {
        let changed = exclusion.given(&conditions[number], |var| Ok(values[var.index()]))?;
        changed.into_iter().flatten().for_each(|(var, own)| row[var.index()] = own);
        Ok(())
    };
    let found = function.probabilities(conditions.len(), || (), fill, meter)?;
    let mut rest = &found[..];
    for members in exclusion.groups() {
        let (none, own);
        (none, (own, rest)) = (rest[0], rest[1..].split_at(2 * members.len()));
        for (&var, &given @ [without, with]) in members.iter().zip(own.as_chunks().0) {
            let birnbaum = difference(Some(with), Some(without));
            let importance = Importance::new(var, values[var.index()], top, given, birnbaum);
            measures.insert(var, (importance, difference(Some(with), Some(none))));
        }
    }
    Ok(measures)
}
