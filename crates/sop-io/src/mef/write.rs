//! Writing a model as XML.

use std::{collections::BTreeMap, fmt::Write};

use sop_tree::{
    Expression, Logic, Model, Operation,
    support::{Body, Connective, Definition, EventTree, LogicItem, Notes, Prefix, Step, ValueItem},
};

use super::definitions::{GROUP_KINDS, first_level};
use crate::error::quoted;

/// Deeper elements are indented no further, or the text would grow with the square of the depth.
const DEEPEST_INDENT: usize = 64;

struct Xml<'a> {
    model: &'a Model,
    text: String,
    open: Vec<&'static str>,
    /// Whether the last start tag still lacks its `>`.
    is_in_tag: bool,
    unwritable: Option<String>,
}

/// The text, or what keeps the model from reading back the same.
pub(crate) fn write(model: &Model) -> Result<String, String> {
    let text = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
    let mut xml = Xml { model, text, open: Vec::new(), is_in_tag: false, unwritable: None };
    xml.start("opsa-mef", &[("name", model.name.as_deref())]);
    xml.notes(&model.notes);
    let mut contents: BTreeMap<Option<usize>, Vec<usize>> = BTreeMap::new();
    model
        .definitions
        .iter()
        .enumerate()
        .for_each(|(index, own)| contents.entry(own.container).or_default().push(index));
    let outermost = contents.remove(&None).unwrap_or_default();
    let of_kind = |is_wanted: fn(&Body) -> bool| {
        outermost
            .iter()
            .copied()
            .filter(|&at| is_wanted(&model.definitions[at].body))
            .collect::<Vec<_>>()
    };

    let gates = of_kind(|body| matches!(body, Body::Gate(_)));
    if !gates.is_empty() {
        let mut name = String::from("tree");
        while model.containers.iter().any(|container| container.name == name) {
            name.push('_');
        }
        xml.within("define-fault-tree", &[("name", Some(&name))], |xml| {
            gates.iter().for_each(|&gate| xml.definition(gate))
        });
    }
    // Containers were numbered as they were opened, so each follows its parent or a sibling's last.
    let mut path = Vec::new();
    for (index, container) in model.containers.iter().enumerate() {
        while path.pop_if(|last| Some(*last) != container.parent).is_some() {
            xml.end();
        }
        let element =
            if container.parent.is_some() { "define-component" } else { "define-fault-tree" };
        xml.start(
            element,
            &[
                ("name", Some(&container.name)),
                ("role", role(model, container.parent, container.is_private)),
            ],
        );
        xml.notes(&container.notes);
        contents.remove(&Some(index)).into_iter().flatten().for_each(|own| xml.definition(own));
        path.push(index);
    }
    path.iter().for_each(|_| xml.end());
    let others = of_kind(|body| {
        matches!(
            body,
            Body::InitiatingEvent { .. } | Body::EventTree(_) | Body::Rule(_) | Body::Group { .. }
        )
    });
    others.into_iter().for_each(|own| xml.definition(own));
    let data = of_kind(|body| {
        matches!(body, Body::BasicEvent(_) | Body::HouseEvent(_) | Body::Parameter { .. })
    });
    if !data.is_empty() {
        xml.within("model-data", &[], |xml| data.iter().for_each(|&own| xml.definition(own)));
    }
    xml.end();
    xml.unwritable.map_or(Ok(xml.text), Err)
}

/// The role, where it is not that of the container.
fn role(model: &Model, container: Option<usize>, is_private: bool) -> Option<&'static str> {
    let inherited = container.is_some_and(|container| model.containers[container].is_private);
    (is_private != inherited).then_some(if is_private { "private" } else { "public" })
}

impl Xml<'_> {
    fn escaped(&mut self, text: &str) {
        let is_forbidden =
            |c: char| c < ' ' && !"\t\n\r".contains(c) || matches!(c, '\u{FFFE}' | '\u{FFFF}');
        if text.trim() != text || text.contains(is_forbidden) {
            self.unwritable.get_or_insert_with(|| format!("the text {}", quoted(text)));
        }
        for character in text.chars() {
            // Writing to a string cannot fail.
            let _ = match character {
                '&' => self.text.write_str("&amp;"),
                '<' => self.text.write_str("&lt;"),
                '>' => self.text.write_str("&gt;"),
                '"' => self.text.write_str("&quot;"),
                '\t' | '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}' => {
                    write!(self.text, "&#{};", u32::from(character))
                }
                plain => self.text.write_char(plain),
            };
        }
    }

    fn new_line(&mut self) {
        if std::mem::take(&mut self.is_in_tag) {
            self.text.push_str(">\n");
        }
        self.text.extend(std::iter::repeat_n("  ", self.open.len().min(DEEPEST_INDENT)));
    }

    fn start(&mut self, element: &'static str, attributes: &[(&str, Option<&str>)]) {
        self.new_line();
        self.text.extend(["<", element]);
        for (name, value) in attributes.iter().filter_map(|&(name, value)| Some((name, value?))) {
            if value.is_empty() && matches!(name, "name" | "state" | "functional-event") {
                self.unwritable.get_or_insert_with(|| "an empty name".to_owned());
            }
            self.text.extend([" ", name, "=\""]);
            self.escaped(value);
            self.text.push('"');
        }
        self.open.push(element);
        self.is_in_tag = true;
    }

    fn end(&mut self) {
        let element = self.open.pop().unwrap_or_default();
        if std::mem::take(&mut self.is_in_tag) {
            self.text.push_str("/>\n");
        } else {
            self.new_line();
            self.text.extend(["</", element, ">\n"]);
        }
    }

    fn within(
        &mut self,
        element: &'static str,
        attributes: &[(&str, Option<&str>)],
        content: impl FnOnce(&mut Self),
    ) {
        self.start(element, attributes);
        content(self);
        self.end();
    }

    fn notes(&mut self, Notes { label, attributes }: &Notes) {
        if let Some(label) = label {
            self.new_line();
            self.text.push_str("<label>");
            self.escaped(label);
            self.text.push_str("</label>\n");
        }
        if !attributes.is_empty() {
            self.within("attributes", &[], |xml| {
                for (name, value, kind) in attributes {
                    xml.within(
                        "attribute",
                        &[("name", Some(name)), ("value", Some(value)), ("type", kind.as_deref())],
                        |_| {},
                    );
                }
            });
        }
    }

    fn constant(&mut self, value: bool) {
        self.within("constant", &[("value", Some(&value.to_string()))], |_| {});
    }

    fn definition(&mut self, index: usize) {
        let model = self.model;
        let Definition { name, container, is_private, notes, body, .. } = &model.definitions[index];
        let (element, attribute) = match body {
            Body::Member => return,
            Body::Gate(_) => ("define-gate", ("", None)),
            Body::BasicEvent(_) => ("define-basic-event", ("", None)),
            Body::HouseEvent(_) => ("define-house-event", ("", None)),
            Body::Parameter { unit, .. } => ("define-parameter", ("unit", unit.as_deref())),
            Body::Group { kind, .. } => (
                "define-CCF-group",
                ("model", GROUP_KINDS.iter().find(|own| own.1 == *kind).map(|own| own.0)),
            ),
            Body::InitiatingEvent { event_tree, .. } => {
                ("define-initiating-event", ("event-tree", event_tree.as_deref()))
            }
            Body::EventTree(_) => ("define-event-tree", ("", None)),
            Body::Sequence { .. } => ("define-sequence", ("", None)),
            Body::Branch { .. } => ("define-branch", ("", None)),
            Body::Rule(_) => ("define-rule", ("", None)),
        };
        self.start(
            element,
            &[("name", Some(name)), attribute, ("role", role(model, *container, *is_private))],
        );
        self.notes(notes);
        match body {
            Body::Member => {}
            Body::Gate(formula) => self.formula(formula),
            Body::BasicEvent(value) => value.iter().for_each(|value| self.expression(value)),
            Body::HouseEvent(value) => self.constant(*value),
            Body::Parameter { value, .. } => self.expression(value),
            Body::Group { kind, member_count, total, factors } => {
                self.within("members", &[], |xml| {
                    for member in &model.definitions[index + 1..][..*member_count] {
                        xml.within("basic-event", &[("name", Some(&member.name))], |_| {});
                    }
                });
                self.within("distribution", &[], |xml| xml.expression(total));
                self.within("factors", &[], |xml| {
                    for (level, factor) in (first_level(*kind, *member_count)..).zip(factors) {
                        xml.within("factor", &[("level", Some(&level.to_string()))], |xml| {
                            xml.expression(factor)
                        });
                    }
                });
            }
            Body::InitiatingEvent { frequency, steps, .. } => {
                frequency
                    .iter()
                    .for_each(|value| self.within("frequency", &[], |xml| xml.expression(value)));
                self.steps(steps);
            }
            Body::EventTree(tree) => self.event_tree(name, tree),
            Body::Sequence { steps, .. } | Body::Branch { steps, .. } | Body::Rule(steps) => {
                self.steps(steps)
            }
        }
        self.end();
    }

    fn event_tree(&mut self, name: &str, tree: &EventTree) {
        let (mut sequences, mut branches, mut all_steps) =
            (Vec::new(), Vec::new(), vec![&tree.initial_state]);
        for (index, own) in self.model.definitions.iter().enumerate() {
            match &own.body {
                Body::Sequence { event_tree, .. } if event_tree == name => sequences.push(index),
                Body::Branch { event_tree, steps } if event_tree == name => {
                    branches.push(index);
                    all_steps.push(steps);
                }
                _ => {}
            }
        }
        let mut written = std::collections::BTreeSet::new();
        let forks = all_steps
            .into_iter()
            .flat_map(|steps| steps.positions().map(|position| steps.item(position)));
        let forks =
            forks.filter_map(
                |step| if let Step::Fork(event) = step { Some((event, None)) } else { None },
            );
        for (event, notes) in
            tree.functional_events.iter().map(|(event, notes, _)| (event, Some(notes))).chain(forks)
        {
            if written.insert(event) {
                self.within("define-functional-event", &[("name", Some(event))], |xml| {
                    notes.into_iter().for_each(|notes| xml.notes(notes))
                });
            }
        }
        sequences.into_iter().for_each(|sequence| self.definition(sequence));
        for (_, sequence) in
            self.model.implied_sequences().into_iter().filter(|&(tree, _)| tree == name)
        {
            self.within("define-sequence", &[("name", Some(sequence))], |_| {});
        }
        branches.into_iter().for_each(|branch| self.definition(branch));
        self.within("initial-state", &[], |xml| xml.steps(&tree.initial_state));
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
                self.end();
            }
        }
    }

    fn formula(&mut self, Logic(formula): &Logic) {
        let start = |xml: &mut Self, position: usize| {
            match formula.item(position) {
                LogicItem::Constant(value) => {
                    xml.start("constant", &[("value", Some(&value.to_string()))])
                }
                LogicItem::Event(name, kind) => {
                    xml.start(kind.map_or("event", |kind| kind.name()), &[("name", Some(name))])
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

    fn expression(&mut self, Expression(value): &Expression) {
        let start = |xml: &mut Self, position: usize| {
            match value.item(position) {
                ValueItem::Number(number) => {
                    let text = number
                        .probability()
                        .map_or_else(|| format!("{:?}", number.value), |own| own.to_string());
                    xml.start("float", &[("value", Some(&text))]);
                }
                ValueItem::Bool(value) => xml.start("bool", &[("value", Some(&value.to_string()))]),
                ValueItem::Parameter(name, unit) => {
                    xml.start("parameter", &[("name", Some(name)), ("unit", unit.as_deref())])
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

    fn steps(&mut self, steps: &Prefix<Step>) {
        let start = |xml: &mut Self, position: usize| {
            let step = steps.item(position);
            match step {
                Step::Chain => return false,
                Step::Block if position == 0 => return false,
                Step::Block => xml.start("block", &[]),
                Step::CollectFormula(_) => xml.start("collect-formula", &[]),
                Step::CollectExpression(_) => xml.start("collect-expression", &[]),
                Step::If(_) => xml.start("if", &[]),
                Step::SetHouseEvent(name, _) => {
                    xml.start("set-house-event", &[("name", Some(name))])
                }
                Step::Rule(name) => xml.start("rule", &[("name", Some(name))]),
                Step::Link(name) => xml.start("event-tree", &[("name", Some(name))]),
                Step::Sequence(name) => xml.start("sequence", &[("name", Some(name))]),
                Step::NamedBranch(name) => xml.start("branch", &[("name", Some(name))]),
                Step::Fork(event) => xml.start("fork", &[("functional-event", Some(event))]),
                Step::Path(state) => xml.start("path", &[("state", Some(state))]),
            }
            match step {
                Step::CollectFormula(formula) => xml.formula(formula),
                Step::CollectExpression(value) | Step::If(value) => xml.expression(value),
                Step::SetHouseEvent(_, value) => xml.constant(*value),
                _ => {}
            }
            true
        };
        self.term(steps, start, |_| None);
    }
}
