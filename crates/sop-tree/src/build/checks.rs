//! Checking one definition, and noting what it names.

use hashbrown::HashSet;
use sop_core::Meter;

use super::scopes::{Scopes, Space};
use crate::{
    Expression, Logic, Model,
    error::{Fault, quoted},
    model::{
        Body, Cause, Connective, Definition, EventKind, LogicItem, Phase, Place, Prefix, Step,
        ValueItem,
    },
};

/// How far the time fractions of an alignment may miss 1, as thirds to four places do.
const FRACTIONS_SLACK: f64 = 1.001e-4;
/// Whether a reference has one of these units or none, it means the same.
const PLAIN_UNITS: [&str; 6] = ["bool", "int", "float", "hours", "hours-1", "demands"];

/// What the forks of a model ask.
#[derive(Default)]
pub(super) struct Forks<'a> {
    events: HashSet<&'a str>,
    /// Each functional event with each of its states.
    states: HashSet<(&'a str, &'a str)>,
    /// Each event tree with each of its functional events.
    by_tree: HashSet<(&'a str, &'a str)>,
}

pub(super) struct Checker<'a> {
    pub(super) model: &'a Model,
    pub(super) scopes: &'a Scopes<'a>,
    pub(super) forks: &'a Forks<'a>,
    pub(super) definition: &'a Definition,
    /// For a gate, one for each name in its formula.
    pub(super) targets: Vec<(usize, Place)>,
    pub(super) warnings: &'a mut Vec<Fault>,
    pub(super) meter: &'a mut Meter,
}

/// The event tree whose forks a definition may hold.
fn event_tree_of(definition: &Definition) -> Option<&str> {
    match &definition.body {
        Body::EventTree(_) => Some(&definition.name),
        Body::Branch { event_tree, .. } => Some(event_tree),
        _ => None,
    }
}

impl<'a> Forks<'a> {
    pub(super) fn of(model: &'a Model) -> Self {
        let mut forks = Self::default();
        for definition in &model.definitions {
            let Some(tree) = event_tree_of(definition) else { continue };
            for steps in definition.body.programs() {
                for position in steps.positions() {
                    let Step::Fork(event) = steps.item(position) else { continue };
                    forks.events.insert(event);
                    forks.by_tree.insert((tree, event));
                    for path in steps.parts(position) {
                        if let Step::Path(state) = steps.item(path) {
                            forks.states.insert((event, state));
                        }
                    }
                }
            }
        }
        forks
    }
}

impl Checker<'_> {
    pub(super) fn check(&mut self) -> Result<(), Fault> {
        let body = &self.definition.body;
        body.formulas().into_iter().try_for_each(|formula| self.formula(formula))?;
        body.expressions().into_iter().try_for_each(|value| self.expression(value))?;
        self.other_names()?;
        body.programs().into_iter().try_for_each(|steps| self.steps(steps))
    }

    fn name(&mut self, space: Space<'_>, name: &str, place: Place) -> Result<usize, Fault> {
        let target = self.scopes.require(space, name, self.definition.container, place)?;
        self.targets.push((target, place));
        Ok(target)
    }

    fn event(&mut self, name: &str, kind: Option<EventKind>, place: Place) -> Result<(), Fault> {
        let target = self.scopes.require_event(name, kind, self.definition.container, place)?;
        self.targets.push((target, place));
        Ok(())
    }

    /// The names outside formulas, expressions and instructions.
    fn other_names(&mut self) -> Result<(), Fault> {
        let Definition { place, ref body, .. } = *self.definition;
        if let Body::InitiatingEvent { event_tree: Some(tree), .. }
        | Body::InitiatorGroup { event_tree: Some(tree), .. } = body
        {
            self.name(Space::EventTree, tree, place)?;
        }
        match body {
            Body::InitiatingEvent { cause: Some(Cause::Event(name, kind)), .. } => {
                self.event(name, Some(*kind), place)?;
            }
            Body::InitiatingEvent { cause: Some(Cause::Consequence(mention)), .. } => {
                self.targets.push((self.scopes.require_consequence(mention)?, mention.place));
            }
            Body::InitiatorGroup { members, .. } => {
                for member in members {
                    self.targets.push((self.scopes.require_initiator(member)?, member.place));
                }
            }
            Body::Sequence { event_tree, .. } | Body::Branch { event_tree, .. } => {
                self.scopes.require(Space::EventTree, event_tree, None, place)?;
            }
            Body::Consequence { initiating_event, sequence } => {
                self.name(Space::InitiatingEvent, initiating_event, place)?;
                if self.scopes.sequences_named(sequence).is_empty() {
                    self.scopes.require_sequence(sequence, "", place)?;
                }
            }
            Body::ConsequenceGroup(members) => {
                for member in members {
                    self.targets.push((self.scopes.require_consequence(member)?, member.place));
                }
            }
            Body::Alignment(phases) => check_phases(phases, place)?,
            Body::Substitution { source: names, .. } | Body::Exclusive(names) => {
                names.iter().try_for_each(|name| self.event(name, Some(EventKind::Basic), place))?
            }
            _ => {}
        }
        Ok(())
    }

    fn formula(&mut self, Logic(formula): &Logic) -> Result<(), Fault> {
        for position in formula.positions() {
            self.meter.tick(8)?;
            match formula.item(position) {
                LogicItem::Constant(_) => {}
                LogicItem::Event(name, kind) => self.event(name, *kind, formula.place(position))?,
                LogicItem::Connective(connective) => {
                    self.connective(*connective, formula, position)?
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
                    quoted(&self.definition.name)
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
                    .find_event(event, self.definition.container)
                    .is_some_and(|found| !seen.insert(found))
            {
                let cause = format!(
                    "{} is repeated under `{name}` in {}, and counts each time",
                    quoted(event),
                    quoted(&self.definition.name)
                );
                self.warnings.push(Fault::at(formula.place(part), cause));
                break;
            }
        }
        Ok(())
    }

    fn expression(&mut self, Expression(value): &Expression) -> Result<(), Fault> {
        for position in value.positions() {
            self.meter.tick(4)?;
            let place = value.place(position);
            let count = value.parts(position).count();
            match value.item(position) {
                ValueItem::Parameter(name, unit) => self.parameter(name, unit.as_deref(), place)?,
                ValueItem::Operation(operation) if !operation.takes(count) => {
                    let cause = format!("`{}` cannot take {count} arguments", operation.name());
                    return Err(Fault::at(place, cause));
                }
                ValueItem::InitiatingEventIs(name)
                    if self.scopes.find(Space::InitiatorGroup, name, None).is_none() =>
                {
                    self.scopes.require(Space::InitiatingEvent, name, None, place)?;
                }
                ValueItem::StateIs(event, state) => self.state(event, state, place)?,
                _ => {}
            }
        }
        Ok(())
    }

    fn parameter(&mut self, name: &str, asked: Option<&str>, place: Place) -> Result<(), Fault> {
        let target = self.name(Space::Parameter, name, place)?;
        let (Some(asked), Body::Parameter { unit, .. }) =
            (asked, &self.model.definitions[target].body)
        else {
            return Ok(());
        };
        let difference = match unit {
            Some(unit) if unit != asked => {
                format!("is in {}, not in {}", quoted(unit), quoted(asked))
            }
            None if !PLAIN_UNITS.contains(&asked) => {
                format!(
                    "has no unit, but is asked for in {}; units are never converted",
                    quoted(asked)
                )
            }
            _ => return Ok(()),
        };
        Err(Fault::at(place, format!("parameter {} {difference}", quoted(name))))
    }

    fn state(&mut self, event: &str, state: &str, place: Place) -> Result<(), Fault> {
        let name = quoted(event);
        let is_elsewhere = |tree| !self.forks.by_tree.contains(&(tree, event));
        let doubt = if !self.forks.events.contains(event) {
            return Err(Fault::at(place, format!("no fork has the functional event {name}")));
        } else if event_tree_of(self.definition).is_some_and(is_elsewhere) {
            format!("{name} belongs to another event tree, so it has no state here")
        } else if !self.forks.states.contains(&(event, state)) {
            format!("no fork of {name} has the state {}", quoted(state))
        } else {
            return Ok(());
        };
        self.warnings.push(Fault::at(place, doubt));
        Ok(())
    }

    fn steps(&mut self, steps: &Prefix<Step>) -> Result<(), Fault> {
        let tree = event_tree_of(self.definition).unwrap_or_default();
        for position in steps.positions() {
            self.meter.tick(4)?;
            let place = steps.place(position);
            match steps.item(position) {
                Step::Set(name, value, _) => drop(self.scopes.require_changed(name, value, place)?),
                Step::Rule(name) => drop(self.name(Space::Rule, name, place)?),
                Step::Link(name) => drop(self.name(Space::EventTree, name, place)?),
                Step::NamedBranch(name) => drop(self.name(Space::Branch(tree), name, place)?),
                Step::Sequence(name) => {
                    self.targets.push((self.scopes.require_sequence(name, tree, place)?, place));
                }
                Step::Fork(event) => check_fork(event, steps, position)?,
                _ => {}
            }
        }
        Ok(())
    }
}

fn check_fork(event: &str, steps: &Prefix<Step>, position: usize) -> Result<(), Fault> {
    let mut states = HashSet::new();
    for path in steps.parts(position) {
        if let Step::Path(state) = steps.item(path)
            && !states.insert(state)
        {
            let cause =
                format!("the fork of {} has the state {} twice", quoted(event), quoted(state));
            return Err(Fault::at(steps.place(path), cause));
        }
    }
    if states.is_empty() {
        let cause = format!("the fork of {} has no path", quoted(event));
        return Err(Fault::at(steps.place(position), cause));
    }
    Ok(())
}

fn check_phases(phases: &[Phase], place: Place) -> Result<(), Fault> {
    let mut names = HashSet::new();
    for Phase { name, time_fraction, place, .. } in phases {
        let fault = if !names.insert(name) {
            "is defined twice".to_owned()
        } else if !(0.0..=1.0).contains(time_fraction) {
            format!("has the time fraction {time_fraction}, outside [0, 1]")
        } else {
            continue;
        };
        return Err(Fault::at(*place, format!("phase {} {fault}", quoted(name))));
    }
    let sum = phases.iter().fold(0.0, |sum, phase| sum + phase.time_fraction);
    if (sum - 1.0).abs() > FRACTIONS_SLACK {
        return Err(Fault::at(place, format!("the time fractions add up to {sum:.4}, not 1")));
    }
    Ok(())
}
