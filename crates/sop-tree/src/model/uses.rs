//! What each definition names, and what names it.

use std::sync::OnceLock;

use hashbrown::HashMap;
use sop_core::{Budget, Meter};

use super::{
    Body, Cause, Definition, Entry, EventKind, Expression, Logic, LogicItem, Mention, Model,
    NewValue, Step, ValueItem, entry::Slot,
};
use crate::{
    ModelError,
    build::{Scopes, Space},
};

/// What a name within a definition may stand for.
#[derive(Clone, Copy)]
pub(super) enum Sought {
    In(Space<'static>),
    /// These two are looked for in the event tree that the definition is part of.
    Sequence,
    Branch,
    /// An initiating event, or a group of them.
    Initiator,
}

/// Is given each name, and the kind that a formula asks of an event.
pub(super) type Visitor<'v> = dyn FnMut(Sought, &mut String, Option<&mut Option<EventKind>>) + 'v;

/// Who uses what in a [`Model`]. A name that nothing defines is passed over, so a model may be unfinished.
///
/// ```
/// use sop_tree::{Logic, Model};
///
/// let mut model = Model::new();
/// model.add_gate("top", Logic::or(["pumps", "power"])).add_gate("pumps", Logic::and(["a", "power"]));
/// model.add_basic_event("power", 0.01);
///
/// let uses = model.uses()?;
/// let users = uses.users_of(model.event("power").unwrap());
/// assert_eq!(users.map(|gate| gate.name()).collect::<Vec<_>>(), ["top", "pumps"]);
/// # Ok::<(), sop_tree::ModelError>(())
/// ```
#[derive(Debug)]
pub struct Uses<'a> {
    model: &'a Model,
    scopes: Scopes<'a>,
    /// The sequences without a definition, by name.
    implied: HashMap<&'a str, Vec<Entry<'a>>>,
    /// Made when they are first needed.
    links: OnceLock<Links>,
}

/// By definition.
#[derive(Debug)]
struct Links {
    /// What each of its names means, in order.
    targets: Vec<Vec<Option<usize>>>,
    users: Vec<Vec<usize>>,
}

impl Model {
    /// Resolves names, which takes about as long as reading the model.
    ///
    /// # Errors
    /// A name that is defined twice.
    pub fn uses(&self) -> Result<Uses<'_>, ModelError> {
        Uses::of(self, &mut Meter::start(&Budget::new()))
    }

    /// By definition: what each of its names means, in order.
    pub(super) fn targets(&self) -> Result<Vec<Vec<Option<usize>>>, ModelError> {
        Ok(self.uses()?.resolve_all().targets)
    }
}

impl<'a> Uses<'a> {
    pub(super) fn of(model: &'a Model, meter: &mut Meter) -> Result<Self, ModelError> {
        let scopes = Scopes::of(model, meter)?;
        let mut implied = HashMap::<_, Vec<_>>::new();
        for (tree, name) in model.implied_sequences() {
            implied.entry(name).or_default().push(Entry { model, slot: Slot::Implied(tree, name) });
        }
        Ok(Self { model, scopes, implied, links: OnceLock::new() })
    }

    fn resolve_all(&self) -> Links {
        let definitions = &self.model.definitions;
        let mut links = Links { targets: Vec::new(), users: vec![Vec::new(); definitions.len()] };
        let mut last_group = None;
        for (user, definition) in definitions.iter().enumerate() {
            let mut targets = Vec::new();
            definition.body.clone().visit_names(&mut |sought, name, _| {
                targets.push(self.resolve(definition, sought, name))
            });
            match definition.body {
                Body::Group { .. } => last_group = Some(user),
                Body::Member => targets.push(last_group),
                _ => {}
            }
            targets.iter().flatten().for_each(|&target| links.users[target].push(user));
            links.targets.push(targets);
        }
        links.users.iter_mut().for_each(Vec::dedup);
        links
    }

    fn links(&self) -> &Links {
        self.links.get_or_init(|| self.resolve_all())
    }

    fn entry(&self, index: usize) -> Entry<'a> {
        Entry { model: self.model, slot: Slot::Defined(index) }
    }

    fn index(&self, entry: Entry<'_>) -> Option<usize> {
        entry.index().filter(|_| std::ptr::eq(entry.model, self.model))
    }

    /// The definitions that name this one, in order. A common-cause group is used by its members.
    pub fn users_of(&self, entry: Entry<'_>) -> impl Iterator<Item = Entry<'a>> {
        self.index(entry)
            .into_iter()
            .flat_map(|index| &self.links().users[index])
            .map(|&user| self.entry(user))
    }

    /// The definitions that this one names, in order and with any repeats. Those of an event tree are the events that it
    /// collects or sets, and its sequences.
    pub fn used_by(&self, entry: Entry<'_>) -> impl Iterator<Item = Entry<'a>> {
        self.index(entry)
            .into_iter()
            .flat_map(|index| self.links().targets[index].iter().flatten())
            .map(|&target| self.entry(target))
    }

    /// The event that a name means within a definition, or outside all. A private one of its container comes first.
    pub fn event(&self, within: impl Into<Option<Entry<'a>>>, name: &str) -> Option<Entry<'a>> {
        self.find(Space::Event, within.into(), name)
    }

    /// The same for a parameter.
    pub fn parameter(&self, within: impl Into<Option<Entry<'a>>>, name: &str) -> Option<Entry<'a>> {
        self.find(Space::Parameter, within.into(), name)
    }

    /// The sequence that a name means in an event tree: its own, or else the only one of that name.
    pub fn sequence(&self, event_tree: &str, name: &str) -> Option<Entry<'a>> {
        let defined = self.scopes.sequences_named(name).iter().map(|&index| self.entry(index));
        let namesakes: Vec<_> =
            defined.chain(self.implied.get(name).into_iter().flatten().copied()).collect();
        match &namesakes[..] {
            &[only] => Some(only),
            several => several.iter().copied().find(|own| own.event_tree() == Some(event_tree)),
        }
    }

    fn find(&self, space: Space<'_>, within: Option<Entry<'a>>, name: &str) -> Option<Entry<'a>> {
        let within = within.filter(|own| std::ptr::eq(own.model, self.model));
        let found = self.scopes.find(space, name, within.and_then(Entry::container_index))?;
        Some(self.entry(found))
    }

    fn resolve(&self, owner: &Definition, sought: Sought, name: &str) -> Option<usize> {
        let find = |space| self.scopes.find(space, name, owner.container);
        let tree = match &owner.body {
            Body::Sequence { event_tree, .. } | Body::Branch { event_tree, .. } => event_tree,
            Body::Consequence { initiating_event, .. } => {
                let initiator = self.scopes.find(Space::InitiatingEvent, initiating_event, None);
                initiator.and_then(|own| self.entry(own).event_tree()).unwrap_or_default()
            }
            _ => &*owner.name,
        };
        match sought {
            Sought::In(space) => find(space),
            Sought::Sequence => self.scopes.find_sequence(name, tree),
            Sought::Branch => find(Space::Branch(tree)),
            Sought::Initiator => {
                find(Space::InitiatingEvent).or_else(|| find(Space::InitiatorGroup))
            }
        }
    }
}

impl Body {
    /// Visits every name of another definition, always in the same order.
    pub(super) fn visit_names(&mut self, visit: &mut Visitor<'_>) {
        let event = Sought::In(Space::Event);
        match self {
            Self::Gate(logic) => visit_logic(logic, visit),
            Self::BasicEvent(value) => value.iter_mut().for_each(|value| visit_value(value, visit)),
            Self::HouseEvent(_) | Self::Member => {}
            Self::Parameter { value, .. } => visit_value(value, visit),
            Self::Group { total, factors, .. } => {
                factors.iter_mut().chain([total]).for_each(|value| visit_value(value, visit))
            }
            Self::Exclusive(members) => {
                members.iter_mut().for_each(|name| visit(event, name, None))
            }
            Self::InitiatingEvent { event_tree, cause, steps } => {
                event_tree
                    .iter_mut()
                    .for_each(|name| visit(Sought::In(Space::EventTree), name, None));
                match cause {
                    Some(Cause::Frequency(value)) => visit_value(value, visit),
                    Some(Cause::Event(name, _)) => visit(event, name, None),
                    Some(Cause::Consequence(mention)) => {
                        visit_mention(mention, CONSEQUENCES, visit)
                    }
                    None => {}
                }
                steps.items_mut().for_each(|step| visit_step(step, visit));
            }
            Self::InitiatorGroup { event_tree, members } => {
                event_tree
                    .iter_mut()
                    .for_each(|name| visit(Sought::In(Space::EventTree), name, None));
                members.iter_mut().for_each(|own| visit_mention(own, INITIATORS, visit));
            }
            Self::EventTree(tree) => {
                tree.initial_state.items_mut().for_each(|step| visit_step(step, visit))
            }
            Self::Sequence { event_tree, steps } | Self::Branch { event_tree, steps } => {
                visit(Sought::In(Space::EventTree), event_tree, None);
                steps.items_mut().for_each(|step| visit_step(step, visit));
            }
            Self::Rule(steps) => steps.items_mut().for_each(|step| visit_step(step, visit)),
            Self::Consequence { initiating_event, sequence } => {
                visit(Sought::In(Space::InitiatingEvent), initiating_event, None);
                visit(Sought::Sequence, sequence, None);
            }
            Self::ConsequenceGroup(members) => {
                members.iter_mut().for_each(|own| visit_mention(own, CONSEQUENCES, visit))
            }
            Self::Alignment(phases) => phases
                .iter_mut()
                .flat_map(|own| own.steps.items_mut())
                .for_each(|step| visit_step(step, visit)),
            Self::Substitution { hypothesis, source, target, .. } => {
                [hypothesis, target].into_iter().for_each(|logic| visit_logic(logic, visit));
                source.iter_mut().for_each(|name| visit(event, name, None));
            }
        }
    }
}

/// The spaces of one, and of a group.
const CONSEQUENCES: [Space<'_>; 2] = [Space::Consequence, Space::ConsequenceGroup];
const INITIATORS: [Space<'_>; 2] = [Space::InitiatingEvent, Space::InitiatorGroup];

fn visit_mention(mention: &mut Mention, spaces: [Space<'static>; 2], visit: &mut Visitor<'_>) {
    visit(Sought::In(spaces[usize::from(mention.is_group)]), &mut mention.name, None);
}

fn visit_logic(Logic(logic): &mut Logic, visit: &mut Visitor<'_>) {
    for item in logic.items_mut() {
        if let LogicItem::Event(name, kind) = item {
            visit(Sought::In(Space::Event), name, Some(kind));
        }
    }
}

fn visit_value(Expression(value): &mut Expression, visit: &mut Visitor<'_>) {
    for item in value.items_mut() {
        match item {
            ValueItem::Parameter(name, _) => visit(Sought::In(Space::Parameter), name, None),
            ValueItem::InitiatingEventIs(name) => visit(Sought::Initiator, name, None),
            _ => {}
        }
    }
}

fn visit_step(step: &mut Step, visit: &mut Visitor<'_>) {
    match step {
        Step::CollectFormula(logic) => visit_logic(logic, visit),
        Step::CollectExpression(value) | Step::If(value) => visit_value(value, visit),
        Step::Set(name, new, _) => {
            let space =
                if matches!(new, NewValue::Parameter(_)) { Space::Parameter } else { Space::Event };
            visit(Sought::In(space), name, None);
            match new {
                NewValue::Gate(logic) => visit_logic(logic, visit),
                NewValue::BasicEvent(value) | NewValue::Parameter(value) => {
                    visit_value(value, visit)
                }
                NewValue::HouseEvent(_) => {}
            }
        }
        Step::Rule(name) => visit(Sought::In(Space::Rule), name, None),
        Step::Link(name) => visit(Sought::In(Space::EventTree), name, None),
        Step::Sequence(name) => visit(Sought::Sequence, name, None),
        Step::NamedBranch(name) => visit(Sought::Branch, name, None),
        Step::Block | Step::Chain | Step::Fork(_) | Step::Path(_) => {}
    }
}
