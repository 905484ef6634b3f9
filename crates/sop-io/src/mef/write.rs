//! Writing the definitions of a model as XML.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use sop_core::{Budget, Meter};
use sop_tree::{
    Model,
    support::{
        Body, Cause, Definition, EventTree, LogicItem, Mention, Notes, Phase, Scopes, Step,
        ValueItem,
    },
};

use super::{
    definitions::{GROUP_KINDS, first_level},
    markup::Markup,
    names::{NAMING, ORIGINAL_NAME, Renaming, all_names},
    portable,
};
use crate::error::and_others;

const CONSEQUENCES: [&str; 2] = ["consequence", "consequence-group"];

pub(super) struct Xml<'a> {
    pub(super) model: &'a Model,
    /// None if a name is defined twice. References are then written as they are.
    pub(super) scopes: Option<Scopes<'a>>,
    pub(super) markup: Markup,
    pub(super) renaming: Renaming,
    /// The names of the sequences that have a namesake in an earlier event tree, by definition.
    pub(super) sequences: HashMap<usize, String>,
    /// The definition that is being written.
    pub(super) owner: usize,
    /// The fault tree that is made up for the gates outside any.
    pub(super) loose_tree: String,
}

/// The text and its warnings, or what keeps the model from reading back the same.
pub(crate) fn write(model: &Model) -> Result<(String, Vec<String>), String> {
    let completed = model.completed();
    let (model, loss) = portable::fold(&completed);
    let model = &*model;
    let names = all_names(model);
    let mut loose_tree = String::from("tree");
    while names.iter().any(|name| name.split('.').next() == Some(&loose_tree)) {
        loose_tree.push('_');
    }
    let mut xml = Xml {
        model,
        scopes: Scopes::of(model, &mut Meter::start(&Budget::new())).ok(),
        markup: Markup::inside("opsa-mef"),
        renaming: Renaming::among(names.into_iter().map(String::from).chain([loose_tree.clone()])),
        sequences: HashMap::new(),
        owner: 0,
        loose_tree,
    };
    xml.tell_sequences_apart();
    xml.content();

    // The root comes last, since it lists the names that were replaced.
    let content = std::mem::replace(&mut xml.markup, Markup::document());
    xml.start("opsa-mef", &[("name", model.name.as_deref())]);
    let mut notes = model.notes.clone();
    notes.attributes.iter_mut().for_each(|(name, ..)| *name = xml.renaming.valid(name));
    let pairs = xml.renaming.pairs.clone();
    let kind = || Some(ORIGINAL_NAME.to_owned());
    notes
        .attributes
        .extend(pairs.iter().map(|(name, original)| (name.clone(), original.clone(), kind())));
    xml.notes(&notes);
    xml.markup.append(content);
    xml.markup.end();
    let warning = pairs.first().map(|(name, original)| {
        format!(
            "Open-PSA does not allow {} as a name here, so other tools will see names such as `{name}`; soprel reads the originals back",
            and_others(original, pairs.len())
        )
    });
    Ok((xml.markup.finish()?, warning.into_iter().chain(loss).collect()))
}

/// The role, where it is not that of the container.
fn role(model: &Model, container: Option<usize>, is_private: bool) -> Option<&'static str> {
    let inherited = container.is_some_and(|container| model.containers[container].is_private);
    (is_private != inherited).then_some(if is_private { "private" } else { "public" })
}

impl Xml<'_> {
    /// Begins an element. Its names are made valid, so a path must go through [`Markup::start`].
    pub(super) fn start(&mut self, element: &'static str, attributes: &[(&str, Option<&str>)]) {
        let spelled: Vec<(&str, String)> = attributes
            .iter()
            .filter_map(|&(attribute, value)| {
                let value = value?;
                let is_name = NAMING.contains(&attribute) && !value.is_empty();
                Some((
                    attribute,
                    if is_name { self.renaming.valid(value) } else { value.to_owned() },
                ))
            })
            .collect();
        self.markup.start(element, spelled.iter().map(|(attribute, value)| (*attribute, &**value)));
    }

    pub(super) fn within(
        &mut self,
        element: &'static str,
        attributes: &[(&str, Option<&str>)],
        content: impl FnOnce(&mut Self),
    ) {
        self.start(element, attributes);
        content(self);
        self.markup.end();
    }

    fn named(&mut self, element: &'static str, name: &str) {
        self.within(element, &[("name", Some(name))], |_| {});
    }

    /// The format has one space of names for the sequences of all event trees.
    fn tell_sequences_apart(&mut self) {
        let mut seen = BTreeSet::new();
        for (index, Definition { name, body, .. }) in self.model.definitions.iter().enumerate() {
            if matches!(body, Body::Sequence { .. }) && !seen.insert(name) {
                self.sequences.insert(index, self.renaming.fresh(name));
            }
        }
    }

    fn content(&mut self) {
        let model = self.model;
        let mut contents: BTreeMap<Option<usize>, Vec<usize>> = BTreeMap::new();
        for (index, definition) in model.definitions.iter().enumerate() {
            contents.entry(definition.container).or_default().push(index);
        }
        let (mut gates, mut data, mut others) = (Vec::new(), Vec::new(), Vec::new());
        for index in contents.remove(&None).unwrap_or_default() {
            match model.definitions[index].body {
                Body::Gate(_) => gates.push(index),
                Body::BasicEvent(_) | Body::HouseEvent(_) | Body::Parameter { .. } => {
                    data.push(index)
                }
                Body::Sequence { .. } | Body::Branch { .. } => {}
                _ => others.push(index),
            }
        }
        if !gates.is_empty() {
            let name = self.loose_tree.clone();
            self.within("define-fault-tree", &[("name", Some(&name))], |xml| {
                xml.definitions(gates)
            });
        }
        // Containers were numbered as they were opened, so each follows its parent or a sibling's last.
        let mut path = Vec::new();
        for (index, container) in model.containers.iter().enumerate() {
            while path.pop_if(|last| Some(*last) != container.parent).is_some() {
                self.markup.end();
            }
            let element =
                if container.parent.is_some() { "define-component" } else { "define-fault-tree" };
            let role = role(model, container.parent, container.is_private);
            self.start(element, &[("name", Some(&container.name)), ("role", role)]);
            self.notes(&container.notes);
            self.definitions(contents.remove(&Some(index)).unwrap_or_default());
            path.push(index);
        }
        path.iter().for_each(|_| self.markup.end());
        self.definitions(others);
        if !data.is_empty() {
            self.within("model-data", &[], |xml| xml.definitions(data));
        }
    }

    fn notes(&mut self, Notes { label, attributes }: &Notes) {
        label.iter().filter(|label| !label.is_empty()).for_each(|label| self.markup.label(label));
        if attributes.is_empty() {
            return;
        }
        self.within("attributes", &[], |xml| {
            for (name, value, kind) in attributes {
                let parts =
                    [("name", Some(&**name)), ("value", Some(value)), ("type", kind.as_deref())];
                xml.within("attribute", &parts, |_| {});
            }
        });
    }

    fn definitions(&mut self, indices: Vec<usize>) {
        for index in indices {
            let Definition { name, container, is_private, notes, body, .. } =
                &self.model.definitions[index];
            let Some((element, attribute)) = element_of(body) else { continue };
            let name = self.sequences.get(&index).unwrap_or(name).clone();
            let has_role = !matches!(body, Body::Substitution { .. });
            let role = role(self.model, *container, *is_private).filter(|_| has_role);
            self.within(element, &[("name", Some(&name)), attribute, ("role", role)], |xml| {
                xml.notes(notes);
                xml.body(index);
            });
        }
    }

    fn body(&mut self, index: usize) {
        self.owner = index;
        let definitions = &self.model.definitions;
        match &definitions[index].body {
            Body::Member => {}
            Body::Exclusive(members) => {
                members.iter().for_each(|name| self.event("basic-event", name))
            }
            Body::Gate(formula) => self.formula(formula),
            Body::BasicEvent(value) => value.iter().for_each(|value| self.expression(value)),
            Body::HouseEvent(value) => self.constant(*value),
            Body::Parameter { value, .. } => self.expression(value),
            Body::Group { kind, member_count, total, factors } => {
                self.within("members", &[], |xml| {
                    for member in &definitions[index + 1..][..*member_count] {
                        xml.named("basic-event", &member.name);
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
            Body::InitiatingEvent { cause, steps, .. } => {
                cause.iter().for_each(|cause| self.cause(cause));
                self.steps(steps);
            }
            Body::InitiatorGroup { members, .. } => {
                self.mentions(members, ["initiating-event", "initiating-event-group"])
            }
            Body::EventTree(tree) => self.event_tree(index, tree),
            Body::Sequence { steps, .. } | Body::Branch { steps, .. } | Body::Rule(steps) => {
                self.steps(steps)
            }
            Body::Consequence { initiating_event, sequence } => {
                self.named("initiating-event", initiating_event);
                self.named("sequence", sequence);
            }
            Body::ConsequenceGroup(members) => self.mentions(members, CONSEQUENCES),
            Body::Alignment(phases) => phases.iter().for_each(|phase| self.phase(phase)),
            Body::Substitution { hypothesis, source, target, .. } => {
                self.within("hypothesis", &[], |xml| xml.formula(hypothesis));
                if !source.is_empty() {
                    self.within("source", &[], |xml| {
                        source.iter().for_each(|name| xml.event("basic-event", name))
                    });
                }
                self.within("target", &[], |xml| {
                    for item in target.0.items() {
                        match item {
                            LogicItem::Constant(value) => xml.constant(*value),
                            LogicItem::Event(name, _) => xml.event("basic-event", name),
                            LogicItem::Connective(_) => {}
                        }
                    }
                });
            }
        }
    }

    fn cause(&mut self, cause: &Cause) {
        match cause {
            Cause::Frequency(value) if matches!(value.0.item(0), ValueItem::Parameter(..)) => {
                self.expression(value)
            }
            Cause::Frequency(value) => self.within("frequency", &[], |xml| xml.expression(value)),
            Cause::Event(name, kind) => self.event(kind.name(), name),
            Cause::Consequence(mention) => {
                self.mentions(std::slice::from_ref(mention), CONSEQUENCES)
            }
        }
    }

    /// `elements` are those for one and for a group.
    fn mentions(&mut self, mentions: &[Mention], elements: [&'static str; 2]) {
        for mention in mentions {
            self.named(elements[usize::from(mention.is_group)], &mention.name);
        }
    }

    fn phase(&mut self, Phase { name, time_fraction, notes, steps, .. }: &Phase) {
        let fraction = format!("{time_fraction:?}");
        self.within(
            "define-phase",
            &[("name", Some(name)), ("time-fraction", Some(&fraction))],
            |xml| {
                xml.notes(notes);
                xml.steps(steps);
            },
        );
    }

    fn event_tree(&mut self, index: usize, tree: &EventTree) {
        let definitions = &self.model.definitions;
        let (mut sequences, mut branches) = (Vec::new(), Vec::new());
        for (own, definition) in definitions.iter().enumerate() {
            match &definition.body {
                Body::Sequence { event_tree, .. } if *event_tree == definitions[index].name => {
                    sequences.push(own)
                }
                Body::Branch { event_tree, .. } if *event_tree == definitions[index].name => {
                    branches.push(own)
                }
                _ => {}
            }
        }
        let steps =
            std::iter::once(&index).chain(&branches).flat_map(|&own| definitions[own].body.steps());
        let forks: Vec<_> = steps
            .filter_map(
                |step| if let Step::Fork(event) = step { Some((event, None)) } else { None },
            )
            .collect();
        let declared = tree.functional_events.iter().map(|(event, notes, _)| (event, Some(notes)));
        let mut written = BTreeSet::new();
        for (event, notes) in declared.chain(forks).filter(|&(event, _)| written.insert(event)) {
            self.within("define-functional-event", &[("name", Some(event))], |xml| {
                notes.into_iter().for_each(|notes| xml.notes(notes))
            });
        }
        self.definitions(sequences);
        self.definitions(branches);
        self.owner = index;
        self.within("initial-state", &[], |xml| xml.steps(&tree.initial_state));
    }
}

type Attribute<'a> = (&'static str, Option<&'a str>);

/// A definition's element, and the attribute that it has besides its name and role.
fn element_of(body: &Body) -> Option<(&'static str, Attribute<'_>)> {
    let none = ("", None);
    Some(match body {
        Body::Member => return None,
        Body::Exclusive(_) => ("define-exclusive-group", none),
        Body::Gate(_) => ("define-gate", none),
        Body::BasicEvent(_) => ("define-basic-event", none),
        Body::HouseEvent(_) => ("define-house-event", none),
        Body::Parameter { unit, .. } => ("define-parameter", ("unit", unit.as_deref())),
        Body::Group { kind, .. } => {
            let name = GROUP_KINDS.iter().find(|own| own.1 == *kind).map(|own| own.0);
            ("define-CCF-group", ("model", name))
        }
        Body::InitiatingEvent { event_tree, .. } => {
            ("define-initiating-event", ("event-tree", event_tree.as_deref()))
        }
        Body::InitiatorGroup { event_tree, .. } => {
            ("define-initiating-event-group", ("event-tree", event_tree.as_deref()))
        }
        Body::EventTree(_) => ("define-event-tree", none),
        Body::Sequence { .. } => ("define-sequence", none),
        Body::Branch { .. } => ("define-branch", none),
        Body::Rule(_) => ("define-rule", none),
        Body::Consequence { .. } => ("define-consequence", none),
        Body::ConsequenceGroup(_) => ("define-consequence-group", none),
        Body::Alignment(_) => ("define-alignment", none),
        Body::Substitution { kind, .. } => ("define-substitution", ("type", kind.as_deref())),
    })
}
