//! The groups of mutually exclusive events, as groups of variables.

use hashbrown::{HashMap, HashSet};
use sop_core::{
    Probabilities, Var,
    support::{collections::var_at, exclusion::excess},
};

use super::{references::References, variables::Variables};
use crate::{
    Model,
    error::{Fault, quoted},
    model::{Body, Definition},
};

/// A group that the tops use.
pub(super) struct Group<'a> {
    definition: &'a Definition,
    pub(super) members: Vec<Var>,
}

/// `is_used` is by variable.
pub(super) fn groups<'a>(
    model: &'a Model,
    references: &References,
    variables: &Variables<'_>,
    is_used: &[bool],
) -> Result<Vec<Group<'a>>, Fault> {
    let is_group = |own: &(&Definition, _)| matches!(own.0.body, Body::Exclusive(_));
    let defined: Vec<_> =
        model.definitions.iter().zip(&references.targets).filter(is_group).collect();
    if defined.is_empty() {
        return Ok(Vec::new());
    }
    let mut by_event = HashMap::<usize, Vec<Var>>::new();
    for (index, variable) in variables.all.iter().enumerate() {
        variable
            .definition
            .iter()
            .for_each(|&event| by_event.entry(event).or_default().push(var_at(index)));
    }
    let initiators: HashSet<&str> =
        model.definitions.iter().filter_map(|own| own.body.initiator_event()).collect();
    let (mut groups, mut taken) = (Vec::new(), HashSet::new());
    for (definition, events) in defined {
        let mut members = Vec::new();
        for &(event, _) in events {
            let name = model.full_name(event);
            let all = by_event.get(&event).map_or(&[][..], Vec::as_slice);
            let used: Vec<Var> = all.iter().copied().filter(|var| is_used[var.index()]).collect();
            let obstacle = if !matches!(model.definitions[event].body, Body::BasicEvent(_)) {
                "is a member of a common-cause group"
            } else if !taken.insert(event) {
                "is listed as exclusive twice"
            } else if initiators.contains(&*name) {
                "is an initiator, whose value is a frequency"
            } else if used.len() > 1 || used.is_empty() && all.len() > 1 {
                "has several probabilities; choose one phase or one sequence"
            } else {
                members.push(*used.first().unwrap_or(&all[0]));
                continue;
            };
            let cause = format!(
                "in exclusive group {}, {} {obstacle}",
                quoted(&definition.name),
                quoted(&name)
            );
            return Err(Fault::at(definition.place, cause));
        }
        if members.iter().any(|var| is_used[var.index()]) {
            groups.push(Group { definition, members });
        }
    }
    Ok(groups)
}

impl Group<'_> {
    /// Adds it to the probabilities, and refuses it if it passes 1 there.
    pub(super) fn add_to(self, probabilities: &mut Probabilities) -> Result<(), Fault> {
        let Definition { name, place, .. } = self.definition;
        probabilities
            .make_exclusive(self.members.iter().copied())
            .map_err(|error| Fault::at(*place, error))?;
        match excess(self.members.iter().filter_map(|&var| probabilities.get(var))) {
            Some(sum) => {
                let cause = format!(
                    "the probabilities of exclusive group {} add up to {sum}, which is more than 1",
                    quoted(name)
                );
                Err(Fault::at(*place, cause))
            }
            None => Ok(()),
        }
    }
}
