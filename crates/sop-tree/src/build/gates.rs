//! Turning formulas into gates of the graph, as they are written, in any flavour.

use hashbrown::{HashMap, HashSet};
use sop_core::{Lease, Meter};

use super::{
    common_cause::Group,
    flavours::{ByAddress, Change, FlavourId, Flavours},
    references::References,
    scopes::Scopes,
    values::{Circumstances, Traced, Valuation, Value, Values, probability_of},
    variables::Variables,
};
use crate::{
    Expression, Logic, Model,
    error::{Fault, quoted},
    graph::{Graph, Op, Ref},
    model::{Body, Connective, LogicItem},
};

/// An entry of the table of varied events, in bytes.
const BYTES_PER_VARIED: usize = 48;
const THE_PROBABILITY: &str = "the probability of";

/// An event as so many `set-gate` instructions have left it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Version {
    definition: usize,
    sets: usize,
}

pub(super) struct Gates<'a> {
    model: &'a Model,
    scopes: &'a Scopes<'a>,
    references: &'a References,
    values: &'a Values<'a>,
    pub(super) flavours: Flavours<'a>,
    pub(super) variables: Variables<'a>,
    pub(super) graph: Graph,
    /// By definition: each event that has been made as it is defined.
    fixed: Vec<Option<Ref>>,
    /// The events that can vary, in each flavour.
    varied: HashMap<(FlavourId, Version), Ref>,
    /// The gates that paths and flavours have made, so that the same one is made once.
    shared: HashMap<(Op, Vec<Ref>), Ref>,
    lease: Lease,
}

impl<'a> Gates<'a> {
    /// Makes the variables of all events as they are defined, in the order of their definitions.
    pub(super) fn new(
        model: &'a Model,
        scopes: &'a Scopes<'a>,
        references: &'a References,
        values: &'a Values<'a>,
        most_causes: usize,
        warnings: &mut Vec<Fault>,
        meter: &mut Meter,
    ) -> Result<Self, Fault> {
        let mut variables = Variables::new(model, most_causes, meter);
        let mut graph = Graph::new();
        let mut fixed = vec![None; model.definitions.len()];
        let as_defined = &Valuation::default();
        let outside = &Circumstances::default();
        for (index, definition) in model.definitions.iter().enumerate() {
            meter.tick(16)?;
            let first_step = values.recipe.borrow().steps.len();
            if let Body::BasicEvent(value) = &definition.body {
                let chance = value.as_ref().map(|value| {
                    let number = values.of(value, definition.container, as_defined, outside);
                    probability_of(number, value, definition, THE_PROBABILITY)
                });
                fixed[index] = Some(variables.event(index, chance, false, None, &mut graph)?);
            } else if let Body::HouseEvent(value) = definition.body {
                fixed[index] = Some(Ref::constant(value));
            } else if let Some(group) = Group::of(definition) {
                let levels = group.levels(values, as_defined, outside, warnings)?;
                let members = variables.expansion(index, group, levels, None, &mut graph, meter)?;
                (index + 1..).zip(&*members).for_each(|(member, &node)| fixed[member] = Some(node));
            }
            values.recipe.borrow_mut().name_streams(first_step, || model.full_name(index));
        }
        Ok(Self {
            model,
            scopes,
            references,
            values,
            flavours: Flavours::new(model, scopes, references, values, meter)?,
            variables,
            graph,
            fixed,
            varied: HashMap::new(),
            shared: HashMap::new(),
            lease: meter.empty_lease(),
        })
    }

    /// The functions that have been made for gates and other events, each after its definition, in that order.
    pub(super) fn by_definition(&self) -> Vec<(usize, Ref)> {
        let fixed =
            self.fixed.iter().enumerate().filter_map(|(index, node)| Some((index, (*node)?)));
        let varied = self.varied.iter().map(|((_, version), &node)| (version.definition, node));
        let mut made: Vec<_> = fixed.chain(varied).collect();
        made.sort_unstable();
        made
    }

    /// A formula that is no gate's, whose names are looked up from a container.
    pub(super) fn formula(
        &mut self,
        formula: &Logic,
        within: Option<usize>,
        flavour: FlavourId,
        meter: &mut Meter,
    ) -> Result<Ref, Fault> {
        let events = self
            .named_in(formula, within)?
            .into_iter()
            .map(|event| self.event(event, flavour, meter))
            .collect::<Result<_, _>>()?;
        self.lowered(formula, events, true, meter)
    }

    /// The conjunction of two nodes, which is made once.
    pub(super) fn both(&mut self, first: Ref, second: Ref) -> Ref {
        match (first, second) {
            (Ref::TRUE, only) | (only, Ref::TRUE) => only,
            _ => self.gate(Op::And, vec![first, second], true),
        }
    }

    pub(super) fn event(
        &mut self,
        event: usize,
        flavour: FlavourId,
        meter: &mut Meter,
    ) -> Result<Ref, Fault> {
        let wanted = self.latest(event, flavour);
        let mut pending = vec![wanted];
        let mut entered = HashSet::new();
        while let Some(&version) = pending.last() {
            if self.made(version, flavour).is_some() {
                pending.pop();
                continue;
            }
            let can_vary = self.flavours.can_vary[version.definition];
            let Some((formula, arguments)) = self.contents(version, flavour)? else {
                let node = self.leaf(version.definition, flavour, meter)?;
                self.varied.insert((flavour, version), node);
                continue;
            };
            meter.tick(arguments.len() + 1)?;
            let nodes = arguments.iter().map(|&own| self.made(own, flavour)).collect();
            if let Some(nodes) = nodes {
                let node = self.lowered(formula, nodes, can_vary, meter)?;
                if can_vary {
                    self.varied.insert((flavour, version), node);
                } else {
                    self.fixed[version.definition] = Some(node);
                }
            } else if !can_vary || entered.insert(version) {
                pending.extend(arguments.into_iter().rev());
            } else {
                let name = quoted(&self.model.full_name(version.definition));
                let cause = format!("after `set-gate`, gate {name} depends on itself");
                return Err(Fault::at(formula.0.place(0), cause));
            }
        }
        Ok(self.made(wanted, flavour).expect("the loop ends only once all that it holds is made"))
    }

    /// The expression of a basic event and its value, which for an initiating event is a frequency.
    pub(super) fn value_of(
        &self,
        event: usize,
        flavour: FlavourId,
    ) -> Option<(&'a Expression, Traced<Value>)> {
        let flavour = self.flavours.get(flavour);
        let definition = &self.model.definitions[event];
        let (value, within, circumstances) =
            match (flavour.changes.by_definition.get(&event), &definition.body) {
                (Some(Change::Probability(ByAddress(value), then)), _) => (*value, None, then),
                (_, Body::BasicEvent(Some(value))) => {
                    (value, definition.container, &flavour.circumstances)
                }
                _ => return None,
            };
        Some((value, self.values.of(value, within, &flavour.valuation, circumstances)))
    }

    fn change(&self, definition: usize, flavour: FlavourId) -> Option<&Change<'a>> {
        self.flavours.get(flavour).changes.by_definition.get(&definition)
    }

    fn latest(&self, definition: usize, flavour: FlavourId) -> Version {
        match self.change(definition, flavour) {
            Some(Change::Formulas(formulas)) => Version { definition, sets: formulas.len() },
            _ => Version { definition, sets: 0 },
        }
    }

    fn made(&self, version: Version, flavour: FlavourId) -> Option<Ref> {
        if self.flavours.can_vary[version.definition] {
            self.varied.get(&(flavour, version)).copied()
        } else {
            self.fixed[version.definition]
        }
    }

    /// A gate's formula, and what each name in it stands for.
    fn contents(
        &self,
        Version { definition, sets }: Version,
        flavour: FlavourId,
    ) -> Result<Option<(&'a Logic, Vec<Version>)>, Fault> {
        let (formula, named) =
            match (self.change(definition, flavour), &self.model.definitions[definition].body) {
                (Some(Change::Formulas(formulas)), _) if sets > 0 => {
                    let ByAddress(formula) = formulas[sets - 1];
                    (formula, self.named_in(formula, None)?)
                }
                (_, Body::Gate(formula)) => {
                    (formula, self.references.targets[definition].iter().map(|own| own.0).collect())
                }
                _ => return Ok(None),
            };
        let version = |event: usize| match event == definition {
            true => Version { definition, sets: sets - 1 },
            false => self.latest(event, flavour),
        };
        Ok(Some((formula, named.into_iter().map(version).collect())))
    }

    fn named_in(&self, Logic(formula): &Logic, within: Option<usize>) -> Result<Vec<usize>, Fault> {
        let named = |position| match formula.item(position) {
            LogicItem::Event(name, kind) => {
                Some(self.scopes.require_event(name, *kind, within, formula.place(position)))
            }
            _ => None,
        };
        formula.positions().filter_map(named).collect()
    }

    /// An event that is no gate, and that can vary.
    fn leaf(&mut self, event: usize, id: FlavourId, meter: &mut Meter) -> Result<Ref, Fault> {
        meter.tick(16)?;
        let definition = &self.model.definitions[event];
        let flavour = self.flavours.get(id);
        let phase = flavour.changes.phase.map(|ByAddress(phase)| &*phase.name);
        let change = flavour.changes.by_definition.get(&event);
        if let (Some(&Change::Constant(value)), _) | (_, &Body::HouseEvent(value)) =
            (change, &definition.body)
        {
            return Ok(Ref::constant(value));
        }
        if let (Body::Member, &[(index, _)]) =
            (&definition.body, &self.references.targets[event][..])
            && let Some(group) = Group::of(&self.model.definitions[index])
        {
            let levels = group.levels(
                self.values,
                &flavour.valuation,
                &flavour.circumstances,
                &mut Vec::new(),
            )?;
            let members =
                self.variables.expansion(index, group, levels, phase, &mut self.graph, meter)?;
            return Ok(members[event - index - 1]);
        }
        let chance = self
            .value_of(event, id)
            .map(|(value, number)| probability_of(number, value, definition, THE_PROBABILITY));
        self.variables.event(event, chance, change.is_some(), phase, &mut self.graph)
    }

    fn gate(&mut self, op: Op, arguments: Vec<Ref>, is_shared: bool) -> Ref {
        if !is_shared {
            return self.graph.push(op, arguments);
        }
        let make =
            |(op, arguments): &(Op, Vec<Ref>)| self.graph.push(*op, arguments.iter().copied());
        *self.shared.entry((op, arguments)).or_insert_with_key(make)
    }

    /// `events` has one entry for each name in the formula.
    fn lowered(
        &mut self,
        Logic(formula): &Logic,
        mut events: Vec<Ref>,
        is_shared: bool,
        meter: &mut Meter,
    ) -> Result<Ref, Fault> {
        self.lease.resize(3 * self.graph.memory_size() + BYTES_PER_VARIED * self.varied.len())?;
        formula.fold(|position, all: Vec<Ref>| {
            meter.tick(2)?;
            let connective = match *formula.item(position) {
                LogicItem::Constant(value) => return Ok(Ref::constant(value)),
                // The fold goes from the last position to the first.
                LogicItem::Event(..) => return Ok(events.pop().expect("each name has its event")),
                LogicItem::Connective(connective) => connective,
            };
            let count = all.len();
            let at_least = |least: usize| Op::AtLeast(least.min(count + 1) as u32);
            let negated = || all.iter().map(|&argument| !argument).collect();
            let mut gate = |op, arguments| self.gate(op, arguments, is_shared);
            Ok(match connective {
                Connective::And => gate(Op::And, all),
                Connective::Nand => !gate(Op::And, all),
                Connective::Or => !gate(Op::And, negated()),
                Connective::Nor => gate(Op::And, negated()),
                Connective::Not => !all[0],
                Connective::Imply => !gate(Op::And, vec![all[0], !all[1]]),
                Connective::Xor => gate(Op::Xor, all),
                Connective::Iff => gate(Op::Xor, all).negated_if(count.is_multiple_of(2)),
                Connective::AtLeast(least) => gate(at_least(least), all),
                Connective::Cardinality(least, most) => {
                    let enough = gate(at_least(least), all.clone());
                    let too_many = gate(at_least(most.saturating_add(1)), all);
                    gate(Op::And, vec![enough, !too_many])
                }
            })
        })
    }
}
