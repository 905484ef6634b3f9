//! Writing formulas, expressions and instructions as XML.

use sop_tree::{
    Connective, Direction, Entry, Expression, ExpressionNode, Kind, Logic, LogicNode, NewValue,
    Operation, Step, StepNode,
};

use super::write::{Xml, naming_element};
use crate::models::laws::number_text;

/// A node whose parts are being written.
struct Open {
    has_element: bool,
    parts: usize,
    written: usize,
    /// The element that joins its parts two by two, and how many come before the first pair.
    pairs: Option<(&'static str, usize)>,
}

impl Open {
    fn element(parts: usize) -> Self {
        Self { has_element: true, parts, written: 0, pairs: None }
    }

    /// The element of the pair that the next part is in, and whether it is the first there.
    fn pair(&self) -> Option<(&'static str, bool)> {
        let (element, before) = self.pairs?;
        let is_first = self.written.checked_sub(before)? % 2 == 0;
        (!is_first || self.written + 1 < self.parts).then_some((element, is_first))
    }
}

impl<'a> Xml<'a> {
    pub(super) fn constant(&mut self, value: bool) {
        self.within("constant", &[("value", Some(&value.to_string()))], |_| {});
    }

    pub(super) fn event(&mut self, element: &'static str, name: &str) {
        self.start_reference(element, name, None);
        self.markup.end();
    }

    /// Begins an element that names an event or a parameter. SCRAM looks only in the container itself and
    /// among the public names, so whatever is found elsewhere is given by its full path.
    fn start_reference(
        &mut self,
        element: &'static str,
        name: &str,
        attribute: Option<(&str, &str)>,
    ) {
        let found = |name: &str| match element {
            "parameter" | "set-parameter" => self.uses.as_ref()?.parameter(self.owner, name),
            _ => self.uses.as_ref()?.event(self.owner, name),
        };
        let mut path = vec![name];
        if let Some(target) = found(name) {
            let is_near =
                !target.is_private() || target.container() == self.owner.and_then(Entry::container);
            if !is_near || target.short_name() != name {
                let outward = std::iter::successors(Some(target), |own| own.container());
                let mut full: Vec<&str> = outward.map(Entry::short_name).collect();
                full.reverse();
                if found(&full.join(".")) == Some(target) {
                    path = full;
                }
            }
        }
        let path: Vec<String> = path.into_iter().map(|name| self.renaming.valid(name)).collect();
        self.markup.start(element, [("name", &*path.join("."))].into_iter().chain(attribute));
    }

    fn start_sequence(&mut self, name: &str) {
        let tree = self.owner.and_then(|owner| match owner.kind() {
            Kind::Branch => owner.event_tree(),
            _ => Some(owner.short_name()),
        });
        let found = self.uses.as_ref().zip(tree).and_then(|(uses, tree)| uses.sequence(tree, name));
        let own = found.and_then(|sequence| self.sequences.get(&sequence)).cloned();
        self.start("sequence", &[("name", own.as_deref().or(Some(name)))]);
    }

    fn start_set(&mut self, name: &str, value: &NewValue, direction: Direction) {
        let direction = match direction {
            Direction::Forward => None,
            Direction::Backward => Some(("direction", "backward")),
            Direction::Both => Some(("direction", "both")),
        };
        self.start_reference(value.instruction(), name, direction);
        if let NewValue::HouseEvent(value) = value {
            self.constant(*value);
        }
    }

    /// Each node comes before its parts.
    fn term<N>(&mut self, nodes: impl Iterator<Item = N>, start: impl Fn(&mut Self, N) -> Open) {
        let mut path: Vec<Open> = Vec::new();
        for node in nodes {
            if let Some((element, true)) = path.last().and_then(Open::pair) {
                self.start(element, &[]);
            }
            path.push(start(self, node));
            while let Some(done) = path.pop_if(|open| open.written == open.parts) {
                if done.has_element {
                    self.markup.end();
                }
                let Some(parent) = path.last_mut() else { break };
                if let Some((_, false)) = parent.pair() {
                    self.markup.end();
                }
                parent.written += 1;
            }
        }
    }

    pub(super) fn formula(&mut self, formula: &Logic) {
        self.term(formula.root().descendants(), Self::start_logic);
    }

    fn start_logic(&mut self, node: LogicNode<'_>) -> Open {
        if let Some(name) = node.event() {
            self.start_reference(node.event_kind().map_or("event", naming_element), name, None);
        } else if let Some(connective) = node.connective() {
            let [least, most] = match connective {
                Connective::AtLeast(least) => [Some(least), None],
                Connective::Cardinality(least, most) => [Some(least), Some(most)],
                _ => [None; 2],
            }
            .map(|limit| limit.map(|limit| limit.to_string()));
            self.start(connective.name(), &[("min", least.as_deref()), ("max", most.as_deref())]);
        } else {
            self.start(
                "constant",
                &[("value", node.constant().map(|own| own.to_string()).as_deref())],
            );
        }
        Open::element(node.arguments().count())
    }

    pub(super) fn expression(&mut self, value: &Expression) {
        self.term(value.root().descendants(), Self::start_value);
    }

    fn start_value(&mut self, node: ExpressionNode<'_>) -> Open {
        if let Some(number) = number_text(node) {
            self.start("float", &[("value", Some(&number))]);
        } else if let Some(value) = node.truth() {
            self.start("bool", &[("value", Some(&value.to_string()))]);
        } else if let Some(name) = node.parameter() {
            self.start_reference("parameter", name, node.unit().map(|unit| ("unit", unit)));
        } else if let Some(name) = node.tested_initiating_event() {
            self.start("test-initiating-event", &[("name", Some(name))]);
        } else if let Some((name, state)) = node.tested_state() {
            self.start("test-functional-event", &[("name", Some(name)), ("state", Some(state))]);
        } else if let Some(operation) = node.operation() {
            self.start(operation.name(), &[]);
        } else if node.is_mission_time() {
            self.start("system-mission-time", &[]);
        } else {
            return self.refuse("an expression of a kind that Open-PSA lacks");
        }
        let pairs = match node.operation() {
            Some(Operation::Switch) => Some(("case", 0)),
            Some(Operation::Histogram) => Some(("bin", 1)),
            _ => None,
        };
        Open { pairs, ..Open::element(node.arguments().count()) }
    }

    /// The definition's element stands for an outermost block.
    pub(super) fn steps(&mut self, root: StepNode<'_>) {
        let is_block = *root.step() == Step::Block;
        self.term(root.descendants().skip(is_block.into()), Self::start_step);
    }

    fn start_step(&mut self, node: StepNode<'_>) -> Open {
        let (step, open) = (node.step(), Open::element(node.parts().count()));
        match step {
            Step::Chain => return Open { has_element: false, ..open },
            Step::Block => self.start("block", &[]),
            Step::CollectFormula(_) => self.start("collect-formula", &[]),
            Step::CollectExpression(_) => self.start("collect-expression", &[]),
            Step::If(_) => self.start("if", &[]),
            Step::Set(name, value, direction) => self.start_set(name, value, *direction),
            Step::Rule(name) => self.start("rule", &[("name", Some(name))]),
            Step::Link(name) => self.start("event-tree", &[("name", Some(name))]),
            Step::Sequence(name) => self.start_sequence(name),
            Step::NamedBranch(name) => self.start("branch", &[("name", Some(name))]),
            Step::Fork(event) => self.start("fork", &[("functional-event", Some(event))]),
            Step::Path(state) => self.start("path", &[("state", Some(state))]),
            _ => return self.refuse("an instruction of a kind that Open-PSA lacks"),
        }
        step.formula().into_iter().for_each(|formula| self.formula(formula));
        step.expression().into_iter().for_each(|value| self.expression(value));
        open
    }

    fn refuse(&mut self, what: &str) -> Open {
        self.markup.refuse(what.to_owned());
        Open { has_element: false, ..Open::element(0) }
    }
}
