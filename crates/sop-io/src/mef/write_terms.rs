//! Writing formulas, expressions and instructions as XML.

use std::collections::BTreeMap;

use sop_tree::{
    Expression, Logic, Operation,
    support::{Body, Connective, Direction, LogicItem, NewValue, Prefix, Scopes, Step, ValueItem},
};

use super::write::Xml;
use crate::models::laws::number_text;

/// Finds the definition that a name means within a container.
type Find<'a> = fn(&Scopes<'a>, &str, Option<usize>) -> Option<usize>;

impl<'a> Xml<'a> {
    pub(super) fn constant(&mut self, value: bool) {
        self.within("constant", &[("value", Some(&value.to_string()))], |_| {});
    }

    pub(super) fn event(&mut self, element: &'static str, name: &str) {
        self.start_reference(element, name, Scopes::find_event, None);
        self.markup.end();
    }

    /// Begins an element that names an event or a parameter. SCRAM looks only in the container itself and
    /// among the public names, so whatever is found elsewhere is given by its full path.
    fn start_reference(
        &mut self,
        element: &'static str,
        name: &str,
        find: Find<'a>,
        attribute: Option<(&str, &str)>,
    ) {
        let model = self.model;
        let within = model.definitions[self.owner].container;
        let found = |name: &str| find(self.scopes.as_ref()?, name, within);
        let mut path = vec![name];
        if let Some(index) = found(name) {
            let target = &model.definitions[index];
            let is_plain =
                target.name == name && (!target.is_private || target.container == within);
            let outward =
                std::iter::successors(target.container, |&own| model.containers[own].parent);
            if !is_plain && found(&model.path(target.container, &target.name)) == Some(index) {
                path = [&*target.name]
                    .into_iter()
                    .chain(outward.map(|own| &*model.containers[own].name))
                    .collect();
                path.reverse();
            }
        }
        let path: Vec<String> = path.into_iter().map(|name| self.renaming.valid(name)).collect();
        self.markup.start(element, [("name", &*path.join("."))].into_iter().chain(attribute));
    }

    fn start_sequence(&mut self, name: &str) {
        let owner = &self.model.definitions[self.owner];
        let tree = if let Body::Branch { event_tree, .. } = &owner.body {
            event_tree
        } else {
            &owner.name
        };
        let found = self.scopes.as_ref().and_then(|scopes| scopes.find_sequence(name, tree));
        let own = found.and_then(|index| self.sequences.get(&index)).cloned();
        self.start("sequence", &[("name", own.as_deref().or(Some(name)))]);
    }

    fn start_set(&mut self, name: &str, value: &NewValue, direction: Direction) {
        let direction = match direction {
            Direction::Forward => None,
            Direction::Backward => Some(("direction", "backward")),
            Direction::Both => Some(("direction", "both")),
        };
        let is_parameter = matches!(value, NewValue::Parameter(_));
        let find = if is_parameter { Scopes::find_parameter } else { Scopes::find_event };
        self.start_reference(value.instruction(), name, find, direction);
        if let NewValue::HouseEvent(value) = value {
            self.constant(*value);
        }
    }

    /// `start` opens the element of a position, if it has one. `pair` names the element that joins
    /// a node's parts two by two, and how many come before the first pair.
    fn term<T>(
        &mut self,
        term: &Prefix<T>,
        start: impl Fn(&mut Self, usize) -> bool,
        pair: impl Fn(&T) -> Option<(&'static str, usize)>,
    ) {
        let (mut ends, mut pairs) = (Vec::new(), BTreeMap::new());
        for position in term.positions() {
            if let Some((element, end)) = pairs.remove(&position) {
                self.start(element, &[]);
                ends.push(end);
            }
            ends.extend(start(self, position).then_some(term.end(position)));
            if let Some((element, before)) = pair(term.item(position)) {
                let parts: Vec<usize> = term.parts(position).skip(before).collect();
                pairs
                    .extend(parts.chunks_exact(2).map(|two| (two[0], (element, term.end(two[1])))));
            }
            while ends.pop_if(|end| *end == position + 1).is_some() {
                self.markup.end();
            }
        }
    }

    pub(super) fn formula(&mut self, Logic(formula): &Logic) {
        let start = |xml: &mut Self, position: usize| {
            match formula.item(position) {
                LogicItem::Constant(value) => {
                    xml.start("constant", &[("value", Some(&value.to_string()))])
                }
                LogicItem::Event(name, kind) => {
                    let element = kind.map_or("event", |kind| kind.name());
                    xml.start_reference(element, name, Scopes::find_event, None);
                }
                LogicItem::Connective(connective) => {
                    let [least, most] = match connective {
                        Connective::AtLeast(least) => [Some(least), None],
                        Connective::Cardinality(least, most) => [Some(least), Some(most)],
                        _ => [None; 2],
                    }
                    .map(|limit| limit.map(usize::to_string));
                    xml.start(
                        connective.name(),
                        &[("min", least.as_deref()), ("max", most.as_deref())],
                    );
                }
            }
            true
        };
        self.term(formula, start, |_| None);
    }

    pub(super) fn expression(&mut self, Expression(value): &Expression) {
        let start = |xml: &mut Self, position: usize| {
            match value.item(position) {
                ValueItem::Number(number) => {
                    xml.start("float", &[("value", Some(&number_text(*number)))])
                }
                ValueItem::Bool(value) => xml.start("bool", &[("value", Some(&value.to_string()))]),
                ValueItem::Parameter(name, unit) => {
                    let unit = unit.as_deref().map(|unit| ("unit", unit));
                    xml.start_reference("parameter", name, Scopes::find_parameter, unit);
                }
                ValueItem::MissionTime => xml.start("system-mission-time", &[]),
                ValueItem::InitiatingEventIs(name) => {
                    xml.start("test-initiating-event", &[("name", Some(name))])
                }
                ValueItem::StateIs(name, state) => xml.start(
                    "test-functional-event",
                    &[("name", Some(name)), ("state", Some(state))],
                ),
                ValueItem::Operation(operation) => xml.start(operation.name(), &[]),
            }
            true
        };
        self.term(value, start, |item| match item {
            ValueItem::Operation(Operation::Switch) => Some(("case", 0)),
            ValueItem::Operation(Operation::Histogram) => Some(("bin", 1)),
            _ => None,
        });
    }

    pub(super) fn steps(&mut self, steps: &Prefix<Step>) {
        let start = |xml: &mut Self, position: usize| {
            let step = steps.item(position);
            match step {
                Step::Chain => return false,
                Step::Block if position == 0 => return false,
                Step::Block => xml.start("block", &[]),
                Step::CollectFormula(_) => xml.start("collect-formula", &[]),
                Step::CollectExpression(_) => xml.start("collect-expression", &[]),
                Step::If(_) => xml.start("if", &[]),
                Step::Set(name, value, direction) => xml.start_set(name, value, *direction),
                Step::Rule(name) => xml.start("rule", &[("name", Some(name))]),
                Step::Link(name) => xml.start("event-tree", &[("name", Some(name))]),
                Step::Sequence(name) => xml.start_sequence(name),
                Step::NamedBranch(name) => xml.start("branch", &[("name", Some(name))]),
                Step::Fork(event) => xml.start("fork", &[("functional-event", Some(event))]),
                Step::Path(state) => xml.start("path", &[("state", Some(state))]),
            }
            step.formula().into_iter().for_each(|formula| xml.formula(formula));
            step.expression().into_iter().for_each(|value| xml.expression(value));
            true
        };
        self.term(steps, start, |_| None);
    }
}
