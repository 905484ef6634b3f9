//! Turning formulas into gates of the graph, as they are written.

use std::collections::BTreeMap;

use hashbrown::HashMap;
use sop_core::{Lease, Meter};

use super::{references::References, scopes::Scopes};
use crate::{
    Logic, Model,
    error::Fault,
    graph::{Graph, Op, Ref},
    model::{Body, Connective, LogicItem},
};

/// The house events that a walk has set to other than their own values, by definition.
pub(super) type Switches = BTreeMap<usize, bool>;

pub(super) struct Gates<'a> {
    model: &'a Model,
    scopes: &'a Scopes<'a>,
    references: &'a References,
    pub(super) graph: Graph,
    /// By definition: each event that has been made and is the same under any switches.
    pub(super) fixed: Vec<Option<Ref>>,
    has_house_event: Vec<bool>,
    /// The other gates, under each setting of the switches.
    switched: HashMap<Switches, HashMap<usize, Ref>>,
    lease: Lease,
}

impl<'a> Gates<'a> {
    pub(super) fn new(
        model: &'a Model,
        scopes: &'a Scopes<'a>,
        references: &'a References,
        meter: &Meter,
    ) -> Self {
        let mut has_house_event = vec![false; model.definitions.len()];
        for &index in &references.order {
            has_house_event[index] = matches!(model.definitions[index].body, Body::HouseEvent(_))
                || references.targets[index].iter().any(|&(target, _)| has_house_event[target]);
        }
        let (graph, fixed) = (Graph::new(), vec![None; model.definitions.len()]);
        Self {
            model,
            scopes,
            references,
            graph,
            fixed,
            has_house_event,
            switched: HashMap::new(),
            lease: meter.empty_lease(),
        }
    }

    /// A formula of an event tree, where only public names and full paths are known.
    pub(super) fn formula(
        &mut self,
        formula: &Logic,
        switches: &Switches,
        meter: &mut Meter,
    ) -> Result<Ref, Fault> {
        let mut events = Vec::new();
        for position in formula.0.positions() {
            if let LogicItem::Event(name, kind) = formula.0.item(position) {
                let event =
                    self.scopes.require_event(name, *kind, None, formula.0.place(position))?;
                events.push(self.event(event, switches, meter)?);
            }
        }
        lowered(formula, events, &mut self.graph, meter)
    }

    pub(super) fn event(
        &mut self,
        event: usize,
        switches: &Switches,
        meter: &mut Meter,
    ) -> Result<Ref, Fault> {
        let Self { model, references, graph, fixed, has_house_event, switched, lease, .. } = self;
        let switched = switched.entry(switches.clone()).or_default();
        let known =
            |fixed: &[Option<Ref>], switched: &HashMap<usize, Ref>, event: usize| match model
                .definitions[event]
                .body
            {
                Body::HouseEvent(own) => {
                    Some(Ref::constant(switches.get(&event).copied().unwrap_or(own)))
                }
                _ => fixed[event].or_else(|| switched.get(&event).copied()),
            };
        let mut pending = vec![event];
        while let Some(&gate) = pending.last() {
            let (None, Body::Gate(formula)) =
                (known(fixed, switched, gate), &model.definitions[gate].body)
            else {
                pending.pop();
                continue;
            };
            let (targets, waiting) =
                (references.targets[gate].iter().map(|&(target, _)| target), pending.len());
            meter.tick(targets.len() + 1)?;
            pending.extend(
                targets.clone().rev().filter(|&target| known(fixed, switched, target).is_none()),
            );
            if pending.len() == waiting {
                let events = targets.filter_map(|target| known(fixed, switched, target)).collect();
                let made = lowered(formula, events, graph, meter)?;
                lease.resize(3 * graph.memory_size())?;
                if has_house_event[gate] {
                    switched.insert(gate, made);
                } else {
                    fixed[gate] = Some(made);
                }
            }
        }
        Ok(known(fixed, switched, event).expect("every event that is no gate was made first"))
    }
}

/// `events` has one entry for each name in the formula.
fn lowered(
    Logic(formula): &Logic,
    mut events: Vec<Ref>,
    graph: &mut Graph,
    meter: &mut Meter,
) -> Result<Ref, Fault> {
    formula.fold(|position, arguments: Vec<Ref>| {
        meter.tick(2)?;
        let connective = match *formula.item(position) {
            LogicItem::Constant(value) => return Ok(Ref::constant(value)),
            // The fold goes from the last position to the first.
            LogicItem::Event(..) => return Ok(events.pop().expect("each name has its event")),
            LogicItem::Connective(connective) => connective,
        };
        let (all, count) = (arguments.iter().copied(), arguments.len());
        let at_least = |graph: &mut Graph, least: usize| {
            graph.push(Op::AtLeast(least.min(count + 1) as u32), all.clone())
        };
        Ok(match connective {
            Connective::And => graph.push(Op::And, all),
            Connective::Nand => !graph.push(Op::And, all),
            Connective::Or => graph.or(all),
            Connective::Nor => !graph.or(all),
            Connective::Not => !arguments[0],
            Connective::Imply => graph.or([!arguments[0], arguments[1]]),
            Connective::Xor => graph.push(Op::Xor, all),
            Connective::Iff => graph.push(Op::Xor, all).negated_if(count % 2 == 0),
            Connective::AtLeast(least) => at_least(graph, least),
            Connective::Cardinality(least, most) => {
                let limits = [at_least(graph, least), !at_least(graph, most.saturating_add(1))];
                graph.push(Op::And, limits)
            }
        })
    })
}
