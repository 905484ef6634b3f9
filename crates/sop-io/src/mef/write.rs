//! Writing the definitions of a model as XML.

use std::collections::{BTreeSet, HashMap};

use sop_tree::{Entry, Kind, Model, Step, StepNode, Uses};

use super::{
    definitions::{GROUP_KINDS, first_level},
    markup::Markup,
    names::{NAMING, ORIGINAL_NAME, Renaming, all_names},
    portable::{self, Folded},
};
use crate::error::and_others;

pub(super) struct Xml<'a> {
    model: &'a Model,
    folded: &'a Folded<'a>,
    /// None if a name is defined twice. References are then written as they are.
    pub(super) uses: Option<Uses<'a>>,
    pub(super) markup: Markup,
    pub(super) renaming: Renaming,
    /// The names of the sequences that have a namesake in an earlier event tree.
    pub(super) sequences: HashMap<Entry<'a>, String>,
    /// The definition that is being written.
    pub(super) owner: Option<Entry<'a>>,
    /// The fault tree that is made up for the gates outside any.
    loose_tree: String,
}

/// The text and its warnings, or what keeps the model from reading back the same.
pub(crate) fn write(model: &Model) -> Result<(String, Vec<String>), String> {
    let folded = Folded::of(model);
    let names = all_names(model);
    let mut loose_tree = String::from("tree");
    while names.iter().any(|name| name.split('.').next() == Some(&loose_tree)) {
        loose_tree.push('_');
    }
    let mut xml = Xml {
        model,
        folded: &folded,
        uses: model.uses().ok(),
        markup: Markup::inside("opsa-mef"),
        renaming: Renaming::among(names.into_iter().map(String::from).chain([loose_tree.clone()])),
        sequences: HashMap::new(),
        owner: None,
        loose_tree,
    };
    xml.tell_sequences_apart();
    xml.content();

    // The root comes last, since it lists the names that were replaced.
    let content = std::mem::replace(&mut xml.markup, Markup::document());
    xml.start("opsa-mef", &[("name", model.name())]);
    let own = || model.attributes().chain(folded.attributes(None));
    own().for_each(|(name, ..)| drop(xml.renaming.valid(name)));
    let pairs = xml.renaming.pairs.clone();
    let originals =
        pairs.iter().map(|(name, original)| (&**name, &**original, Some(ORIGINAL_NAME)));
    xml.label_and_attributes(model.label(), own().chain(originals));
    xml.markup.append(content);
    xml.markup.end();
    let warning = pairs.first().map(|(name, original)| {
        format!(
            "Open-PSA does not allow {} as a name here, so other tools will see names such as `{name}`; soprel reads the originals back",
            and_others(original, pairs.len())
        )
    });
    Ok((xml.markup.finish()?, warning.into_iter().chain(folded.warning.clone()).collect()))
}

/// The role, where it is not that of the container.
fn role(entry: Entry<'_>) -> Option<&'static str> {
    let inherited = entry.container().is_some_and(Entry::is_private);
    let has_role = entry.kind() != Kind::Substitution && entry.is_private() != inherited;
    has_role.then_some(if entry.is_private() { "private" } else { "public" })
}

impl<'a> Xml<'a> {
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

    /// The format has one space of names for the sequences of all event trees.
    fn tell_sequences_apart(&mut self) {
        let mut seen = BTreeSet::new();
        for sequence in self.model.entries().filter(|own| own.kind() == Kind::Sequence) {
            if !seen.insert(sequence.short_name()) {
                self.sequences.insert(sequence, self.renaming.fresh(sequence.short_name()));
            }
        }
    }

    fn content(&mut self) {
        let mut contents: HashMap<Option<Entry<'a>>, Vec<Entry<'a>>> = HashMap::new();
        for entry in self.model.entries().filter(|&own| self.folded.is_written(own)) {
            contents.entry(entry.container()).or_default().push(entry);
        }
        let (mut gates, mut data, mut others) = (Vec::new(), Vec::new(), Vec::new());
        for entry in contents.remove(&None).unwrap_or_default() {
            match entry.kind() {
                Kind::Gate => gates.push(entry),
                Kind::BasicEvent | Kind::HouseEvent | Kind::Parameter => data.push(entry),
                Kind::Sequence | Kind::Branch => {}
                _ => others.push(entry),
            }
        }
        if !gates.is_empty() {
            let name = self.loose_tree.clone();
            self.within("define-fault-tree", &[("name", Some(&name))], |xml| {
                xml.definitions(gates)
            });
        }
        let mut path = Vec::new();
        for container in self.model.containers() {
            let parent = container.container();
            while path.pop_if(|last| Some(*last) != parent).is_some() {
                self.markup.end();
            }
            let element = if parent.is_some() { "define-component" } else { "define-fault-tree" };
            self.start(
                element,
                &[("name", Some(container.short_name())), ("role", role(container))],
            );
            self.notes(container);
            self.definitions(contents.remove(&Some(container)).unwrap_or_default());
            path.push(container);
        }
        path.iter().for_each(|_| self.markup.end());
        self.definitions(others);
        if !data.is_empty() {
            self.within("model-data", &[], |xml| xml.definitions(data));
        }
    }

    fn notes(&mut self, entry: Entry<'a>) {
        let attributes = entry.attributes().chain(self.folded.attributes(Some(entry)));
        self.label_and_attributes(entry.label(), attributes);
    }

    fn label_and_attributes<'t>(
        &mut self,
        label: Option<&str>,
        attributes: impl Iterator<Item = (&'t str, &'t str, Option<&'t str>)>,
    ) {
        label.iter().filter(|label| !label.is_empty()).for_each(|label| self.markup.label(label));
        let mut attributes = attributes.peekable();
        if attributes.peek().is_none() {
            return;
        }
        self.within("attributes", &[], |xml| {
            for (name, value, kind) in attributes {
                let parts = [("name", Some(name)), ("value", Some(value)), ("type", kind)];
                xml.within("attribute", &parts, |_| {});
            }
        });
    }

    /// A member is written by its group.
    fn definitions(&mut self, entries: impl IntoIterator<Item = Entry<'a>>) {
        for entry in entries.into_iter().filter(|own| own.kind() != Kind::Member) {
            let Some(element) = defining_element(entry.kind()) else {
                return self.markup.refuse(format!("{entry:?}"));
            };
            let name = self.sequences.get(&entry).map_or(entry.short_name(), |own| own).to_owned();
            let (attribute, value) = own_attribute(entry);
            let attributes =
                [("name", Some(&*name)), (attribute, value.as_deref()), ("role", role(entry))];
            self.within(element, &attributes, |xml| {
                xml.notes(entry);
                xml.body(entry);
            });
        }
    }

    fn body(&mut self, entry: Entry<'a>) {
        self.owner = Some(entry);
        match entry.kind() {
            Kind::Gate => {
                let plain = entry.logic().and_then(portable::plain);
                plain.as_ref().or(entry.logic()).into_iter().for_each(|own| self.formula(own));
            }
            Kind::CommonCauseGroup => self.common_cause_group(entry),
            Kind::InitiatingEvent => self.initiating_event(entry),
            Kind::EventTree => self.event_tree(entry),
            Kind::Substitution => self.substitution(entry),
            // Each of the others has only one of these.
            _ => {
                entry.state().into_iter().for_each(|state| self.constant(state));
                self.folded.value(entry).into_iter().for_each(|value| self.expression(value));
                self.mentions(entry.members());
                entry.steps().into_iter().for_each(|steps| self.steps(steps));
                self.definitions(entry.parts());
            }
        }
    }

    fn mentions(&mut self, mentions: impl IntoIterator<Item = (Kind, &'a str)>) {
        for (kind, name) in mentions {
            let element = naming_element(kind);
            if kind.is_event() && kind != Kind::Member {
                self.event(element, name);
            } else {
                self.within(element, &[("name", Some(name))], |_| {});
            }
        }
    }

    fn common_cause_group(&mut self, group: Entry<'a>) {
        let Some(((kind, factors), total)) = group.common_cause().zip(group.value()) else {
            return;
        };
        let members = group.members();
        let levels = first_level(kind, members.len())..;
        self.within("members", &[], |xml| xml.mentions(members));
        self.within("distribution", &[], |xml| xml.expression(total));
        self.within("factors", &[], |xml| {
            for (level, factor) in levels.zip(factors) {
                xml.within("factor", &[("level", Some(&level.to_string()))], |xml| {
                    xml.expression(factor)
                });
            }
        });
    }

    fn initiating_event(&mut self, event: Entry<'a>) {
        match event.value() {
            Some(value) if value.root().parameter().is_some() => self.expression(value),
            Some(value) => self.within("frequency", &[], |xml| xml.expression(value)),
            None => self.mentions(self.folded.cause(event)),
        }
        event.steps().into_iter().for_each(|steps| self.steps(steps));
    }

    fn substitution(&mut self, substitution: Entry<'a>) {
        let Some((hypothesis, target, _)) = substitution.substitution() else { return };
        self.within("hypothesis", &[], |xml| xml.formula(hypothesis));
        let source = substitution.members();
        if !source.is_empty() {
            self.within("source", &[], |xml| xml.mentions(source));
        }
        self.within("target", &[], |xml| {
            for node in target.root().descendants() {
                node.constant().into_iter().for_each(|value| xml.constant(value));
                node.event().into_iter().for_each(|name| xml.event("basic-event", name));
            }
        });
    }

    fn event_tree(&mut self, tree: Entry<'a>) {
        let own = self.model.entries().filter(|own| {
            matches!(own.kind(), Kind::Sequence | Kind::Branch)
                && own.event_tree() == Some(tree.short_name())
        });
        let (sequences, branches): (Vec<_>, Vec<_>) =
            own.partition(|own| own.kind() == Kind::Sequence);
        self.definitions(tree.parts());
        let mut declared: BTreeSet<&str> = tree.parts().map(Entry::short_name).collect();
        let roots = [tree].into_iter().chain(branches.iter().copied()).filter_map(Entry::steps);
        for node in roots.flat_map(StepNode::descendants) {
            if let Step::Fork(event) = node.step()
                && declared.insert(event)
            {
                self.within("define-functional-event", &[("name", Some(event))], |_| {});
            }
        }
        self.definitions(sequences);
        self.definitions(branches);
        self.owner = Some(tree);
        self.within("initial-state", &[], |xml| {
            tree.steps().into_iter().for_each(|own| xml.steps(own))
        });
    }
}

fn defining_element(kind: Kind) -> Option<&'static str> {
    Some(match kind {
        Kind::Gate => "define-gate",
        Kind::BasicEvent => "define-basic-event",
        Kind::HouseEvent => "define-house-event",
        Kind::Parameter => "define-parameter",
        Kind::CommonCauseGroup => "define-CCF-group",
        Kind::ExclusiveGroup => "define-exclusive-group",
        Kind::InitiatingEvent => "define-initiating-event",
        Kind::InitiatorGroup => "define-initiating-event-group",
        Kind::EventTree => "define-event-tree",
        Kind::FunctionalEvent => "define-functional-event",
        Kind::Sequence => "define-sequence",
        Kind::Branch => "define-branch",
        Kind::Rule => "define-rule",
        Kind::Consequence => "define-consequence",
        Kind::ConsequenceGroup => "define-consequence-group",
        Kind::Alignment => "define-alignment",
        Kind::Phase => "define-phase",
        Kind::Substitution => "define-substitution",
        _ => return None,
    })
}

/// The element by which a formula or a group names a definition of this kind.
pub(super) fn naming_element(kind: Kind) -> &'static str {
    let kind = if kind == Kind::Member { Kind::BasicEvent } else { kind };
    defining_element(kind).map_or("event", |element| element.trim_start_matches("define-"))
}

/// The attribute that a definition has besides its name and role.
fn own_attribute(entry: Entry<'_>) -> (&'static str, Option<String>) {
    let (attribute, value) = match entry.kind() {
        Kind::Phase => {
            return ("time-fraction", entry.time_fraction().map(|own| format!("{own:?}")));
        }
        Kind::Parameter => ("unit", entry.unit()),
        Kind::CommonCauseGroup => {
            let kind = entry.common_cause().map(|(kind, _)| kind);
            ("model", GROUP_KINDS.iter().find(|own| Some(own.1) == kind).map(|own| own.0))
        }
        Kind::InitiatingEvent | Kind::InitiatorGroup => ("event-tree", entry.event_tree()),
        Kind::Substitution => ("type", entry.substitution().and_then(|(.., kind)| kind)),
        _ => ("", None),
    };
    (attribute, value.map(String::from))
}
