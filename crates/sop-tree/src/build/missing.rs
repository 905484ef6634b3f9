//! Events without a sound probability, and the tops that need them.

use super::{scopes::Scopes, variables::Variables};
use crate::{
    Model,
    error::{Fault, quoted},
    graph::{Graph, Op},
    outcome::Outcome,
};

pub(super) struct Flaws<'a> {
    pub(super) model: &'a Model,
    pub(super) variables: &'a Variables<'a>,
    pub(super) allows_missing: bool,
}

impl Flaws<'_> {
    /// What is wrong with a variable, for a top that needs it.
    fn of(&self, index: usize) -> Option<Fault> {
        let variable = &self.variables.all[index];
        let definition = &self.model.definitions[variable.definition?];
        match &variable.chance {
            Some(Err(fault)) => Some(fault.clone()),
            None if !self.allows_missing => {
                let cause = format!("the probability is missing for {}", quoted(&definition.name));
                Some(Fault::at(definition.place, cause))
            }
            _ => None,
        }
    }

    /// A flaw is an error where a result needs its variable, and otherwise at most a warning.
    pub(super) fn check(
        &self,
        scopes: &Scopes<'_>,
        is_used: &[bool],
        warnings: &mut Vec<Fault>,
    ) -> Result<(), Fault> {
        let initiators = self.model.definitions.iter().filter_map(|own| own.body.initiator_event());
        let frequencies: Vec<_> = initiators.map(|name| scopes.find_event(name, None)).collect();
        for (index, variable) in self.variables.all.iter().enumerate() {
            match self.of(index) {
                Some(fault) if is_used[index] => return Err(fault),
                Some(fault)
                    if variable.chance.is_some() && !frequencies.contains(&variable.definition) =>
                {
                    warnings.push(fault.with_remark("no result depends on it"));
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Takes out the tops that need a flawed variable, unless all do, and gives the cause for each.
    pub(super) fn leave_out(&self, outcomes: &mut Vec<Outcome>, graph: &Graph) -> Vec<Fault> {
        let mut flawed_below: Vec<Option<usize>> = Vec::with_capacity(graph.len());
        for node in 0..graph.len() {
            flawed_below.push(match graph.op(node) {
                Op::Input(input) => self.of(input as usize).map(|_| input as usize),
                _ => graph.args(node).iter().find_map(|arg| flawed_below[arg.node()]),
            });
        }
        let fault_of = |outcome: &Outcome| {
            let fault = self.of(outcome.roots().find_map(|root| flawed_below[root.node()])?)?;
            Some(fault.with_remark(&format!("so {} is left out", quoted(&outcome.name))))
        };
        let faults: Vec<Fault> = outcomes.iter().filter_map(fault_of).collect();
        if faults.len() == outcomes.len() {
            return Vec::new();
        }
        outcomes.retain(|outcome| fault_of(outcome).is_none());
        faults
    }
}
