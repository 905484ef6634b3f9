//! Checking everything that a model's definitions name, and that none leads back to itself.

use hashbrown::HashSet;
use sop_core::Meter;

use super::scopes::{Scopes, Space, noun_of};
use crate::{
    Expression, Logic, Model,
    error::{Fault, quoted},
    model::{
        Body, Connective, Definition, EventKind, EventTree, LogicItem, Place, Prefix, Step,
        ValueItem,
    },
};

/// The longest chain of names that a message spells out.
const LONGEST_PATH: usize = 12;

/// What each definition names, in the order in which it does so.
pub(super) struct References {
    pub(super) targets: Vec<Vec<(usize, Place)>>,
    /// All definitions, each after those that it names.
    pub(super) order: Vec<usize>,
}

struct Collector<'a> {
    model: &'a Model,
    scopes: &'a Scopes<'a>,
    /// Each functional event of a fork, with each of its states and with none.
    states: &'a HashSet<(&'a str, Option<&'a str>)>,
    within: Option<usize>,
    targets: Vec<(usize, Place)>,
    warnings: &'a mut Vec<Fault>,
    meter: &'a mut Meter,
}

impl References {
    pub(super) fn new(
        model: &Model,
        scopes: &Scopes<'_>,
        warnings: &mut Vec<Fault>,
        meter: &mut Meter,
    ) -> Result<Self, Fault> {
        let mut targets = Vec::with_capacity(model.definitions.len());
        let (mut first_fault, states) = (None, &states(model));
        for (index, definition) in model.definitions.iter().enumerate() {
            let mut collector = Collector {
                model,
                scopes,
                states,
                within: definition.container,
                targets: Vec::new(),
                warnings,
                meter,
            };
            if let Err(fault) = collector.definition(definition) {
                collector.meter.tick(1)?;
                first_fault.get_or_insert((index, fault));
            }
            targets.push(collector.targets);
        }
        if let Some((index, fault)) = first_fault {
            let noun = noun_of(&model.definitions[index].body);
            return Err(fault
                .with_remark(&format!("in {noun} {}", spelled(model, &path_to(index, &targets)))));
        }
        let order = sorted(model, &targets, meter)?;
        Ok(Self { targets, order })
    }

    /// Which definitions these need, themselves included.
    pub(super) fn reached_from(&self, roots: impl Iterator<Item = usize>) -> Vec<bool> {
        let mut is_reached = vec![false; self.targets.len()];
        roots.for_each(|root| is_reached[root] = true);
        for &definition in self.order.iter().rev() {
            if is_reached[definition] {
                self.targets[definition].iter().for_each(|&(target, _)| is_reached[target] = true);
            }
        }
        is_reached
    }
}

fn states(model: &Model) -> HashSet<(&str, Option<&str>)> {
    let mut states = HashSet::new();
    for definition in &model.definitions {
        let (Body::EventTree(EventTree { initial_state: steps, .. }) | Body::Branch { steps, .. }) =
            &definition.body
        else {
            continue;
        };
        for fork in steps.positions() {
            for path in steps.parts(fork) {
                if let (Step::Fork(event), Step::Path(state)) = (steps.item(fork), steps.item(path))
                {
                    states.extend([(&**event, None), (event, Some(&**state))]);
                }
            }
        }
    }
    states
}

/// A chain of definitions that ends in `last`, from one that nothing names.
fn path_to(last: usize, targets: &[Vec<(usize, Place)>]) -> Vec<usize> {
    let mut users = vec![None; targets.len()];
    for (user, named) in targets.iter().enumerate().rev() {
        named.iter().for_each(|&(target, _)| users[target] = Some(user));
    }
    let mut seen = HashSet::new();
    let mut path: Vec<usize> = std::iter::successors(Some(last), |&at| users[at])
        .take_while(|&at| seen.insert(at))
        .collect();
    path.reverse();
    path
}

fn spelled(model: &Model, path: &[usize]) -> String {
    let names = |part: &[usize]| {
        part.iter().map(|&at| quoted(&model.full_name(at))).collect::<Vec<_>>().join(" -> ")
    };
    if path.len() <= LONGEST_PATH {
        return names(path);
    }
    let (start, end) = (&path[..LONGEST_PATH / 2], &path[path.len() - LONGEST_PATH / 2..]);
    format!("{} -> ({} more) -> {}", names(start), path.len() - LONGEST_PATH, names(end))
}

fn sorted(
    model: &Model,
    targets: &[Vec<(usize, Place)>],
    meter: &mut Meter,
) -> Result<Vec<usize>, Fault> {
    let (mut is_entered, mut is_done) = (vec![false; targets.len()], vec![false; targets.len()]);
    let (mut order, mut path) = (Vec::with_capacity(targets.len()), Vec::new());
    for root in 0..targets.len() {
        if !std::mem::replace(&mut is_entered[root], true) {
            path.push((root, targets[root].iter()));
        }
        while let Some((at, rest)) = path.last_mut() {
            meter.tick(1)?;
            match rest.next() {
                None => {
                    is_done[*at] = true;
                    order.push(*at);
                    path.pop();
                }
                Some(&(target, _)) if is_done[target] => {}
                Some(&(target, place)) if is_entered[target] => {
                    let around = path.iter().map(|&(at, _)| at).skip_while(|&at| at != target);
                    let cycle = spelled(model, &around.chain([target]).collect::<Vec<_>>());
                    let noun = noun_of(&model.definitions[target].body);
                    return Err(Fault::at(
                        place,
                        format!("a {noun} depends on itself, in the cycle {cycle}"),
                    ));
                }
                Some(&(target, _)) => {
                    is_entered[target] = true;
                    path.push((target, targets[target].iter()));
                }
            }
        }
    }
    Ok(order)
}

impl Collector<'_> {
    fn name(&mut self, space: Space<'_>, name: &str, place: Place) -> Result<usize, Fault> {
        let target = self.scopes.require(space, name, self.within, place)?;
        self.targets.push((target, place));
        Ok(target)
    }

    fn definition(
        &mut self,
        Definition { name, place, body, .. }: &Definition,
    ) -> Result<(), Fault> {
        match body {
            Body::Gate(formula) => self.formula(formula, name),
            Body::BasicEvent(value) => {
                value.iter().try_for_each(|value| self.expression(value, false))
            }
            Body::Parameter { value, .. } => self.expression(value, false),
            Body::Group { total, factors, .. } => {
                factors.iter().chain([total]).try_for_each(|value| self.expression(value, false))
            }
            Body::HouseEvent(_) | Body::Member => Ok(()),
            Body::InitiatingEvent { event_tree, frequency, steps } => {
                frequency.iter().try_for_each(|value| self.expression(value, false))?;
                event_tree
                    .iter()
                    .try_for_each(|tree| self.name(Space::EventTree, tree, *place).map(drop))?;
                self.steps(steps, name, "")
            }
            Body::EventTree(tree) => self.steps(&tree.initial_state, name, name),
            Body::Sequence { event_tree, steps } | Body::Branch { event_tree, steps } => {
                self.scopes.require(Space::EventTree, event_tree, None, *place)?;
                self.steps(steps, name, event_tree)
            }
            Body::Rule(steps) => self.steps(steps, name, ""),
        }
    }

    fn formula(&mut self, Logic(formula): &Logic, owner: &str) -> Result<(), Fault> {
        for position in formula.positions() {
            self.meter.tick(8)?;
            let place = formula.place(position);
            match formula.item(position) {
                LogicItem::Constant(_) => {}
                LogicItem::Event(name, kind) => {
                    self.targets
                        .push((self.scopes.require_event(name, *kind, self.within, place)?, place));
                }
                LogicItem::Connective(connective) => {
                    self.connective(*connective, formula, position, owner)?
                }
            }
        }
        Ok(())
    }

    fn connective(
        &mut self,
        connective: Connective,
        formula: &Prefix<LogicItem>,
        position: usize,
        owner: &str,
    ) -> Result<(), Fault> {
        let (count, place, name) =
            (formula.parts(position).count(), formula.place(position), connective.name());
        match connective {
            Connective::Not if count != 1 => {
                return Err(Fault::at(place, format!("`not` takes one argument, not {count}")));
            }
            Connective::Imply if count != 2 => {
                return Err(Fault::at(place, format!("`imply` takes two arguments, not {count}")));
            }
            _ if count == 0 => return Err(Fault::at(place, format!("`{name}` has no argument"))),
            Connective::Cardinality(least, most) if least > most => {
                return Err(Fault::at(
                    place,
                    format!("`cardinality` has a minimum of {least}, above its maximum of {most}"),
                ));
            }
            Connective::AtLeast(least) | Connective::Cardinality(least, _) if least > count => {
                let cause = format!(
                    "`{name}` in {} asks for {least} of {count} arguments, so it never holds",
                    quoted(owner)
                );
                self.warnings.push(Fault::at(place, cause));
            }
            Connective::And
            | Connective::Or
            | Connective::Nand
            | Connective::Nor
            | Connective::Not
            | Connective::Imply => return Ok(()),
            _ => {}
        }
        let mut seen = HashSet::new();
        for part in formula.parts(position) {
            if let LogicItem::Event(event, _) = formula.item(part)
                && self
                    .scopes
                    .find_event(event, self.within)
                    .is_some_and(|found| !seen.insert(found))
            {
                let cause = format!(
                    "{} is repeated under `{name}` in {}, and counts each time",
                    quoted(event),
                    quoted(owner)
                );
                self.warnings.push(Fault::at(formula.place(part), cause));
                break;
            }
        }
        Ok(())
    }

    fn expression(
        &mut self,
        Expression(value): &Expression,
        is_on_a_path: bool,
    ) -> Result<(), Fault> {
        for position in value.positions() {
            self.meter.tick(4)?;
            let (place, count) = (value.place(position), value.parts(position).count());
            match value.item(position) {
                ValueItem::Parameter(name, asked) => {
                    let target = self.name(Space::Parameter, name, place)?;
                    if let (Some(asked), Body::Parameter { unit: Some(unit), .. }) =
                        (asked, &self.model.definitions[target].body)
                        && asked != unit
                    {
                        return Err(Fault::at(
                            place,
                            format!(
                                "parameter {} is in {}, not in {}",
                                quoted(name),
                                quoted(unit),
                                quoted(asked)
                            ),
                        ));
                    }
                }
                ValueItem::Operation(operation) if !operation.takes(count) => {
                    return Err(Fault::at(
                        place,
                        format!("`{}` cannot take {count} arguments", operation.name()),
                    ));
                }
                ValueItem::InitiatingEventIs(_) | ValueItem::StateIs(..) if !is_on_a_path => {
                    return Err(Fault::at(
                        place,
                        "`test-initiating-event` and `test-functional-event` are understood only within an instruction",
                    ));
                }
                ValueItem::InitiatingEventIs(name) => {
                    self.scopes.require(Space::InitiatingEvent, name, None, place)?;
                }
                ValueItem::StateIs(event, _) if !self.states.contains(&(event.as_str(), None)) => {
                    return Err(Fault::at(
                        place,
                        format!("no fork has the functional event {}", quoted(event)),
                    ));
                }
                ValueItem::StateIs(event, state)
                    if !self.states.contains(&(event.as_str(), Some(state.as_str()))) =>
                {
                    self.warnings.push(Fault::at(
                        place,
                        format!("no fork of {} has the state {}", quoted(event), quoted(state)),
                    ));
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// `owner` is the definition's name, and `tree` that of the event tree that it belongs to.
    fn steps(&mut self, steps: &Prefix<Step>, owner: &str, tree: &str) -> Result<(), Fault> {
        for position in steps.positions() {
            self.meter.tick(4)?;
            let place = steps.place(position);
            match steps.item(position) {
                Step::CollectFormula(formula) => self.formula(formula, owner)?,
                Step::CollectExpression(value) | Step::If(value) => self.expression(value, true)?,
                Step::SetHouseEvent(name, _) => {
                    self.scopes.require_event(name, Some(EventKind::House), None, place)?;
                }
                Step::Rule(name) => drop(self.name(Space::Rule, name, place)?),
                Step::Link(name) => drop(self.name(Space::EventTree, name, place)?),
                Step::NamedBranch(name) => drop(self.name(Space::Branch(tree), name, place)?),
                Step::Sequence(name) => drop(self.name(Space::Sequence(tree), name, place)?),
                Step::Fork(name) => {
                    let mut states = HashSet::new();
                    for path in steps.parts(position) {
                        if let Step::Path(state) = steps.item(path)
                            && !states.insert(state)
                        {
                            return Err(Fault::at(
                                steps.place(path),
                                format!(
                                    "the fork of {} has the state {} twice",
                                    quoted(name),
                                    quoted(state)
                                ),
                            ));
                        }
                    }
                    if states.is_empty() {
                        return Err(Fault::at(
                            place,
                            format!("the fork of {} has no path", quoted(name)),
                        ));
                    }
                }
                Step::Block | Step::Chain | Step::Path(_) => {}
            }
        }
        Ok(())
    }
}
