//! The names that stand for several variables.

use std::collections::BTreeMap;

use sop_core::{Var, support::collections::var_at};

use super::variables::Variables;
use crate::{Model, graph::Ref, model::Body};

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Groups {
    /// Each gate that a top uses, once for each of its flavours.
    pub(crate) gates: Vec<(String, Ref)>,
    /// The variables that each common-cause group makes, and those that each fault tree or component defines.
    pub(crate) common_causes: BTreeMap<String, Vec<Var>>,
    pub(crate) containers: BTreeMap<String, Vec<Var>>,
}

/// `functions` has the node of each definition.
pub(super) fn of(model: &Model, variables: &Variables<'_>, functions: &[(usize, Ref)]) -> Groups {
    let is_gate = |own: &&(usize, Ref)| matches!(model.definitions[own.0].body, Body::Gate(_));
    let gates = functions.iter().filter(is_gate).map(|&(gate, node)| (model.full_name(gate), node));
    let mut groups = Groups { gates: gates.collect(), ..Groups::default() };
    let mut by_container = vec![Vec::new(); model.containers.len()];
    for (index, variable) in variables.all.iter().enumerate() {
        let Some(definition) = variable.definition else { continue };
        if let Body::Group { .. } = model.definitions[definition].body {
            groups
                .common_causes
                .entry(model.full_name(definition))
                .or_default()
                .push(var_at(index));
        }
        if let Some(container) = model.definitions[definition].container {
            by_container[container].push(var_at(index));
        }
    }
    let defining = model.containers.iter().zip(by_container).filter(|(_, own)| !own.is_empty());
    groups.containers =
        defining.map(|(own, all)| (model.path(own.parent, &own.name), all)).collect();
    groups
}
