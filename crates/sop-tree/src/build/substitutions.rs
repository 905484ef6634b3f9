//! Sorting substitutions into those that are constraints on every result, and those that only rewrite
//! cut sets.

use sop_core::{Meter, Var, support::collections::var_at};

use super::{flavours::FlavourId, gates::Gates, scopes::Scopes};
use crate::{
    Logic, Model,
    error::{Fault, quoted},
    graph::{Op, Ref},
    model::{Body, Cause, Definition, EventKind, LogicItem},
    tree::Exchange,
};

/// A substitution that takes no event out of a cut set: its hypothesis implies its target.
pub(super) struct Constraint<'a> {
    pub(super) definition: &'a Definition,
    hypothesis: &'a Logic,
    target: &'a Logic,
}

impl Constraint<'_> {
    pub(super) fn node(
        &self,
        flavour: FlavourId,
        gates: &mut Gates<'_>,
        meter: &mut Meter,
    ) -> Result<Ref, Fault> {
        let within = self.definition.container;
        let hypothesis = gates.formula(self.hypothesis, within, flavour, meter)?;
        let target = gates.formula(self.target, within, flavour, meter)?;
        Ok(!gates.both(hypothesis, !target))
    }
}

fn names(Logic(formula): &Logic) -> impl Iterator<Item = &String> {
    formula
        .items()
        .filter_map(|item| if let LogicItem::Event(name, _) = item { Some(name) } else { None })
}

/// A cut set that is discarded, or that gets its source back, loses nothing.
fn is_constraint(source: &[String], target: &Logic) -> bool {
    *target.0.item(0) == LogicItem::Constant(false)
        || source.iter().all(|event| names(target).any(|own| own == event))
}

pub(super) fn constraints(model: &Model) -> Vec<Constraint<'_>> {
    let mut constraints = Vec::new();
    for definition in &model.definitions {
        if let Body::Substitution { hypothesis, source, target, .. } = &definition.body
            && is_constraint(source, target)
        {
            constraints.push(Constraint { definition, hypothesis, target });
        }
    }
    constraints
}

fn is_initiator(event: &str, model: &Model) -> bool {
    model.definitions.iter().any(|definition| {
        matches!(&definition.body, Body::InitiatingEvent { cause: Some(Cause::Event(own, _)), .. } if own == event)
    })
}

/// The other substitutions, over the variables of one flavour.
pub(super) fn exchanges(
    model: &Model,
    scopes: &Scopes<'_>,
    flavour: FlavourId,
    gates: &mut Gates<'_>,
    meter: &mut Meter,
) -> Result<Vec<Exchange>, Fault> {
    let mut exchanges = Vec::new();
    for Definition { name, container, place, body, .. } in &model.definitions {
        let Body::Substitution { hypothesis, source, target, .. } = body else { continue };
        if is_constraint(source, target) {
            continue;
        }
        if let Some(event) = names(hypothesis).find(|event| is_initiator(event, model)) {
            let cause = format!(
                "{} exchanges events where {} has occurred, but that is an initiating event and so in no cut set; take it out of the hypothesis",
                quoted(name),
                quoted(event)
            );
            return Err(Fault::at(*place, cause));
        }
        let hypothesis = gates.formula(hypothesis, *container, flavour, meter)?;
        let mut variable = |name: &String| -> Result<Var, Fault> {
            let event = scopes.require_event(name, Some(EventKind::Basic), *container, *place)?;
            let node = gates.event(event, flavour, meter)?;
            let Op::Input(input) = gates.graph.op(node.node()) else {
                let cause = format!(
                    "{} is in a common-cause group, so a cut set has no one event for it to exchange",
                    quoted(name)
                );
                return Err(Fault::at(*place, cause));
            };
            Ok(var_at(input as usize))
        };
        let source = source.iter().map(&mut variable).collect::<Result<_, _>>()?;
        let target = names(target).map(&mut variable).collect::<Result<_, _>>()?;
        let origin = Fault::at(*place, "").located(&model.files).to_string();
        exchanges.push(Exchange { name: name.clone(), origin, hypothesis, source, target });
    }
    Ok(exchanges)
}
