//! From a built tree back to a model, in which each gate is one connective over events and their negations.

use std::collections::BTreeMap;

use hashbrown::{HashMap, HashSet};
use sop_core::{Probability, Var, support::collections::var_at};

use super::constants::Constants;
use crate::{
    FaultTree, Logic, Model,
    error::{Fault, quoted},
    graph::{Op, Ref},
    model::Place,
    outcome::{Outcome, Term},
};

/// The stem of the names of gates that had none.
const UNNAMED: &str = "G";

struct Flattener<'a> {
    tree: &'a FaultTree,
    constants: Constants,
    /// By node: the function as a definition has it, and that one's name.
    defined: HashMap<usize, (Ref, String)>,
    /// By node: the function that the flat model has a name for, and that name.
    named: HashMap<usize, (Ref, String)>,
    /// The named gates that are still to be defined.
    pending: Vec<Ref>,
    events: BTreeMap<Var, String>,
    /// By the names of initiating events.
    initiators: BTreeMap<&'a str, String>,
    taken: HashSet<String>,
    /// The last number that was put after each name.
    numbers: HashMap<String, usize>,
    flat: Model,
}

/// `functions` are those of the definitions of `model`, in the graph of `tree`.
pub(super) fn flattened(
    model: &Model,
    tree: &FaultTree,
    functions: &[(usize, Ref)],
) -> Result<Model, Fault> {
    if let Some(exchange) = tree.exchanges.first() {
        let cause = format!("no gate does what the substitution {} does", quoted(&exchange.name));
        return Err(Fault::at(Place::default(), cause));
    }
    let defined = |&(definition, function): &(usize, Ref)| {
        (function.node(), (function, model.full_name(definition)))
    };
    let mut flattener = Flattener {
        tree,
        constants: Constants::of(&tree.graph),
        defined: functions.iter().rev().map(defined).collect(),
        named: HashMap::new(),
        pending: Vec::new(),
        events: BTreeMap::new(),
        initiators: BTreeMap::new(),
        taken: tree.names.iter().map(Into::into).collect(),
        numbers: HashMap::new(),
        flat: Model { name: model.name.clone(), ..Model::new() },
    };
    flattener.add_tops()?;
    while let Some(function) = flattener.pending.pop() {
        let formula = flattener.formula(function);
        flattener.flat.add_gate(&flattener.named[&function.node()].1, formula);
    }
    for group in tree.probabilities.exclusive_groups() {
        group.iter().for_each(|&member| drop(flattener.event(member)));
        let members: Vec<String> =
            group.iter().map(|member| flattener.events[member].clone()).collect();
        flattener.flat.add_exclusive_group(members[0].clone(), members);
    }
    let initiators: HashSet<&str> =
        model.definitions.iter().filter_map(|own| own.body.initiator_event()).collect();
    let Flattener { mut flat, events, initiators: defined_initiators, .. } = flattener;
    for (var, name) in
        events.iter().filter(|(_, name)| !defined_initiators.values().any(|own| own == *name))
    {
        match tree.probabilities.get(*var) {
            Some(probability) => flat.add_basic_event(name, without_underflow(probability)),
            None => flat.declare_basic_event(name),
        };
        if initiators.contains(&**name) {
            flat.mark_as_initiator(name);
        }
    }
    Ok(flat)
}

/// The one term of a top, unless it cannot occur.
fn term_of(outcome: &Outcome) -> Result<Option<&Term>, Fault> {
    let obstacle = match &outcome.joint.parts[..] {
        _ if outcome.given.is_some() => "is conditional on a gate or a consequence",
        [only] if only.terms.len() <= 1 => return Ok(only.terms.first()),
        [_] => "is a sum over paths",
        _ => "is a mean over phases or initiating events",
    };
    Err(Fault::at(
        Place::default(),
        format!("{} {obstacle}, which no one gate can be", quoted(&outcome.name)),
    ))
}

impl<'a> Flattener<'a> {
    /// The name itself if it is free, and otherwise with a number.
    fn fresh(&mut self, stem: &str) -> String {
        let mut name = stem.to_owned();
        while !self.taken.insert(name.clone()) {
            let number = self.numbers.entry_ref(stem).or_insert(1);
            *number += 1;
            name = format!("{stem}_{number}");
        }
        name
    }

    fn add_tops(&mut self) -> Result<(), Fault> {
        let outcomes = &self.tree.outcomes;
        let mut namesakes = HashMap::<&str, usize>::new();
        outcomes.iter().for_each(|outcome| *namesakes.entry(&outcome.name).or_default() += 1);
        // Tops have the first choice of names, and lend them to their functions where they add nothing.
        let mut wrappers = Vec::new();
        for outcome in outcomes {
            let name =
                match outcome.initiating_event.as_ref().filter(|_| namesakes[&*outcome.name] > 1) {
                    Some(initiator) => self.fresh(&format!("{initiator}:{}", outcome.name)),
                    None => self.fresh(&outcome.name),
                };
            self.flat.tops.push((name.clone(), Place::default()));
            match term_of(outcome)? {
                Some(&Term { root, ref factors })
                    if factors.is_empty()
                        && outcome.frequency.is_none()
                        && self.is_unnamed_gate(root) =>
                {
                    self.named.insert(root.node(), (root, name));
                    self.pending.push(root);
                }
                term => wrappers.push((name, outcome, term)),
            }
        }
        for (name, outcome, term) in wrappers {
            let mut parts = Vec::from_iter(self.initiator(outcome));
            parts.extend(
                term.iter().flat_map(|term| &term.factors).map(|&factor| self.event(factor)),
            );
            let root = term.map_or(Ref::FALSE, |term| term.root);
            if parts.is_empty() || self.constants.get(root) != Some(true) {
                parts.push(self.literal(root));
            }
            self.flat.add_gate(name, Logic::and(parts));
        }
        Ok(())
    }

    fn is_unnamed_gate(&self, function: Ref) -> bool {
        let is_input = matches!(self.tree.graph.op(function.node()), Op::Input(_));
        !is_input
            && self.constants.get(function).is_none()
            && !self.named.contains_key(&function.node())
    }

    /// The event that stands for a top's initiating event, if that has a frequency.
    fn initiator(&mut self, outcome: &'a Outcome) -> Option<Logic> {
        let name = outcome.initiating_event.as_deref()?;
        let frequency = outcome.frequency.as_ref()?.value?;
        if !self.initiators.contains_key(name) {
            let is_own =
                |var| self.tree.probabilities.get(var).is_none_or(|own| own.value() == frequency);
            let event = if self.tree.names.find(name).is_some_and(is_own) {
                name.to_owned()
            } else {
                self.fresh(name)
            };
            self.flat.add_basic_event(&event, frequency).mark_as_initiator(&event);
            self.initiators.insert(name, event);
        }
        Some(Logic::event(&self.initiators[name]))
    }

    fn event(&mut self, var: Var) -> Logic {
        let name = || self.tree.names.name(var).unwrap_or_default().into_owned();
        Logic::event(&*self.events.entry(var).or_insert_with(name))
    }

    fn literal(&mut self, function: Ref) -> Logic {
        let (graph, node) = (&self.tree.graph, function.node());
        let negated_if = |is_negated: bool, event: Logic| if is_negated { !event } else { event };
        if let Some(value) = self.constants.get(function) {
            return value.into();
        } else if let Op::Input(input) = graph.op(node) {
            return negated_if(function.is_negated(), self.event(var_at(input as usize)));
        } else if !self.named.contains_key(&node) {
            let (meant, stem) =
                self.defined.remove(&node).unwrap_or((function, UNNAMED.to_owned()));
            let name = self.fresh(&stem);
            self.named.insert(node, (meant, name));
            self.pending.push(meant);
        }
        let (meant, name) = &self.named[&node];
        negated_if(*meant != function, Logic::event(name))
    }

    /// That of a gate that is no constant. A negation goes to its arguments.
    fn formula(&mut self, function: Ref) -> Logic {
        let (graph, node) = (&self.tree.graph, function.node());
        let mut open: Vec<Ref> = graph.args(node).to_vec();
        open.retain(|&arg| self.constants.get(arg).is_none());
        let holding = self.constants.count(graph.args(node), Some(true));
        let least = match graph.op(node) {
            Op::Xor => {
                open[0] = open[0].negated_if(function.is_negated() != (holding % 2 == 1));
                return Logic::xor(open.into_iter().map(|arg| self.literal(arg)));
            }
            Op::AtLeast(least) => least as usize - holding,
            _ => open.len(),
        };
        let count = open.len();
        let literals =
            open.into_iter().map(|arg| self.literal(arg.negated_if(function.is_negated())));
        match if function.is_negated() { count + 1 - least } else { least } {
            1 => Logic::or(literals),
            least if least == count => Logic::and(literals),
            least => Logic::at_least(least, literals),
        }
    }
}

/// Readers refuse a side below `f64::MIN_POSITIVE`, so such a side becomes 0.
fn without_underflow(probability: Probability) -> Probability {
    if probability.value() < f64::MIN_POSITIVE {
        Probability::ZERO
    } else if probability.complement() < f64::MIN_POSITIVE {
        Probability::ONE
    } else {
        probability
    }
}
