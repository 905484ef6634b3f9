//! Walking event trees, to find what each sequence has collected.
//!
//! Paths into one sequence that have collected the very same factors are joined by or, since their
//! formulas may overlap. Paths with different factors are different outcomes, and add up.

use std::collections::BTreeMap;

use hashbrown::HashMap;
use sop_core::{Meter, Var};

use super::{
    events::Events,
    gates::{Gates, Switches},
    scopes::{Scopes, Space},
    values::{Circumstances, Values, as_probability},
};
use crate::{
    Model,
    error::{Fault, quoted},
    graph::{Op, Ref},
    model::{Body, Place, Prefix, Step},
    tree::Outcome,
};

/// The factors that some paths have collected, and their formulas.
type Group = (Vec<Var>, Vec<Ref>);

/// An instruction, by its definition and its position there.
type Site = (*const Prefix<Step>, usize);

/// What the paths of one walk have in common. Those that come to one instruction after the same factors
/// and from the same calls of rules collect the same factor there, if its value is the same.
#[derive(Default)]
struct Collected {
    factors: HashMap<(Option<Var>, usize, Site, u64), Var>,
    calls: HashMap<(usize, Site), usize>,
}

#[derive(Clone, Copy)]
enum Task<'a> {
    /// A step, and the event tree that it belongs to.
    Step(&'a Prefix<Step>, usize, &'a str),
    /// A state is chosen for a functional event.
    Enter(&'a str, &'a str),
    /// The instructions of this sequence are done.
    Arrive(usize),
    /// Those of a rule are, and this was the call before.
    Return(usize),
}

/// One path, as far as it has been walked.
#[derive(Clone)]
struct Path<'a> {
    tasks: Vec<Task<'a>>,
    circumstances: Circumstances<'a>,
    switches: Switches,
    formula: Ref,
    factors: Vec<Var>,
    /// The number of the chain of rules that it is in; 0 for none.
    call: usize,
    link: Option<usize>,
}

pub(super) struct Walker<'a, 'b> {
    pub(super) model: &'a Model,
    pub(super) scopes: &'a Scopes<'a>,
    pub(super) values: &'a Values<'a>,
    pub(super) gates: &'b mut Gates<'a>,
    pub(super) events: &'b mut Events,
    /// Named branches and links can multiply the paths without end.
    pub(super) most_paths: usize,
}

impl<'a> Walker<'a, '_> {
    /// The sequences of a walk from an initiating event, or from an event tree that has none.
    pub(super) fn outcomes(
        &mut self,
        start: usize,
        meter: &mut Meter,
    ) -> Result<Vec<Outcome>, Fault> {
        let definition = &self.model.definitions[start];
        let mut path = Path {
            tasks: Vec::new(),
            circumstances: Circumstances::default(),
            switches: Switches::new(),
            formula: Ref::TRUE,
            factors: Vec::new(),
            call: 0,
            link: None,
        };
        let (mut tree, mut frequency) = (start, None);
        if let Body::InitiatingEvent { event_tree: Some(name), frequency: value, .. } =
            &definition.body
        {
            tree = self.scopes.require(Space::EventTree, name, None, definition.place)?;
            path.circumstances.initiating_event = Some(&definition.name);
            frequency = value
                .as_ref()
                .map(|value| self.values.of(value, None, &path.circumstances).0)
                .transpose()?;
            if frequency.is_some_and(|frequency| frequency.value < 0.0) {
                return Err(Fault::at(
                    definition.place,
                    format!("the frequency of {} is negative", quoted(&definition.name)),
                ));
            }
        }
        path.tasks.extend(self.task_of(tree));
        path.tasks.extend(self.task_of(start).filter(|_| start != tree));
        let initiating_event = path.circumstances.initiating_event.map(String::from);

        // By sequence, and then by last factor.
        let mut ends: BTreeMap<usize, BTreeMap<Option<Var>, Group>> = BTreeMap::new();
        let (mut paths, mut walked, mut collected) = (vec![path], 0, Collected::default());
        let mut lease = meter.empty_lease();
        while let Some(mut path) = paths.pop() {
            walked += 1;
            if walked > self.most_paths {
                return Err(Fault::at(
                    definition.place,
                    format!("{} has more than {} paths", quoted(&definition.name), self.most_paths),
                ));
            }
            lease.resize(128 * walked + 256 * collected.factors.len())?;
            if let Some(sequence) = self.walk(&mut path, &mut paths, &mut collected, meter)? {
                let end = ends.entry(sequence).or_default().entry(path.factors.last().copied());
                end.or_insert((path.factors, Vec::new())).1.push(path.formula);
            }
        }
        // A sequence that no path reaches cannot occur. One with instructions may be a link.
        for (index, own) in self.model.definitions.iter().enumerate() {
            meter.tick(1)?;
            if let Body::Sequence { event_tree, steps } = &own.body
                && *event_tree == self.model.definitions[tree].name
                && steps.positions().len() == 1
            {
                ends.entry(index).or_default();
            }
        }
        let mut outcomes = Vec::new();
        for (sequence, groups) in ends {
            let (name, mut terms) = (self.model.definitions[sequence].name.clone(), Vec::new());
            for (factors, formulas) in groups.into_values() {
                meter.tick(16)?;
                terms.push((factors, self.gates.graph.or(formulas)));
            }
            let frequency = frequency.map(|frequency| frequency.value);
            outcomes.push(Outcome {
                name,
                walk: Some(start),
                initiating_event: initiating_event.clone(),
                frequency,
                terms,
            });
        }
        Ok(outcomes)
    }

    /// The steps of a definition that has some.
    fn task_of(&self, definition: usize) -> Option<Task<'a>> {
        let definition = &self.model.definitions[definition];
        match &definition.body {
            Body::EventTree(tree) => Some(Task::Step(&tree.initial_state, 0, &definition.name)),
            Body::Sequence { event_tree, steps } | Body::Branch { event_tree, steps } => {
                Some(Task::Step(steps, 0, event_tree))
            }
            Body::InitiatingEvent { steps, .. } | Body::Rule(steps) => {
                Some(Task::Step(steps, 0, ""))
            }
            _ => None,
        }
    }

    /// Follows a path to its sequence, and leaves the other ways at each fork in `others`.
    fn walk(
        &mut self,
        path: &mut Path<'a>,
        others: &mut Vec<Path<'a>>,
        collected: &mut Collected,
        meter: &mut Meter,
    ) -> Result<Option<usize>, Fault> {
        while let Some(task) = path.tasks.pop() {
            meter.tick(16)?;
            let (steps, position, tree) = match task {
                Task::Step(steps, position, tree) => (steps, position, tree),
                Task::Enter(event, state) => {
                    path.circumstances.states.push((event, state));
                    continue;
                }
                Task::Return(call) => {
                    path.call = call;
                    continue;
                }
                Task::Arrive(sequence) => {
                    let Some(linked) = path.link.take() else { return Ok(Some(sequence)) };
                    path.tasks.extend(self.task_of(linked));
                    continue;
                }
            };
            let (place, task) = (steps.place(position), |part| Task::Step(steps, part, tree));
            let find = |space, name: &str| self.scopes.require(space, name, None, place);
            let parts: Vec<usize> = steps.parts(position).collect();
            match steps.item(position) {
                Step::Block | Step::Chain | Step::Path(_) => {
                    path.tasks.extend(parts.into_iter().rev().map(task))
                }
                Step::CollectFormula(formula) => {
                    let own = self.gates.formula(formula, &path.switches, meter)?;
                    path.formula = match path.formula {
                        Ref::TRUE => own,
                        before => self.gates.graph.push(Op::And, [before, own]),
                    };
                }
                Step::CollectExpression(value) => {
                    let (factor, slot) = self.values.of(value, None, &path.circumstances);
                    let factor =
                        as_probability(factor?, || "the collected expression".to_owned(), place)?;
                    let key = (
                        path.factors.last().copied(),
                        path.call,
                        (steps as *const _, position),
                        factor.value().to_bits(),
                    );
                    let var = match collected.factors.get(&key) {
                        Some(&var) => var,
                        None => self.events.add_factor((factor, slot), place, self.values)?,
                    };
                    collected.factors.insert(key, var);
                    path.factors.push(var);
                }
                Step::SetHouseEvent(name, value) => {
                    let house = find(Space::Event, name)?;
                    path.switches.remove(&house);
                    if !matches!(self.model.definitions[house].body, Body::HouseEvent(own) if own == *value)
                    {
                        path.switches.insert(house, *value);
                    }
                }
                Step::If(condition) => {
                    let (value, slot) = self.values.of(condition, None, &path.circumstances);
                    self.values.recipe.borrow_mut().guards.extend(slot);
                    let holds = value?.is_true();
                    path.tasks.extend(parts.get(usize::from(!holds)).copied().map(task));
                }
                Step::Rule(name) => {
                    path.tasks.extend(
                        [Task::Return(path.call)]
                            .into_iter()
                            .chain(self.task_of(find(Space::Rule, name)?)),
                    );
                    let next = collected.calls.len() + 1;
                    path.call =
                        *collected.calls.entry((path.call, (steps, position))).or_insert(next);
                }
                Step::NamedBranch(name) => {
                    path.tasks.extend(self.task_of(find(Space::Branch(tree), name)?))
                }
                Step::Sequence(name) => {
                    let sequence = find(Space::Sequence(tree), name)?;
                    path.tasks
                        .extend([Task::Arrive(sequence)].into_iter().chain(self.task_of(sequence)));
                }
                Step::Link(name) => link(path, find(Space::EventTree, name)?, place)?,
                Step::Fork(event) => {
                    let tasks_of = |part: usize| match steps.item(part) {
                        Step::Path(state) => vec![task(part), Task::Enter(event, state)],
                        _ => vec![task(part)],
                    };
                    for &part in parts[1..].iter().rev() {
                        meter.tick(
                            path.circumstances.states.len()
                                + path.switches.len()
                                + path.factors.len(),
                        )?;
                        let mut other = path.clone();
                        other.tasks.extend(tasks_of(part));
                        others.push(other);
                    }
                    path.tasks.extend(tasks_of(parts[0]));
                }
            }
        }
        Ok(None)
    }
}

/// A link takes effect once its sequence's instructions are done.
fn link(path: &mut Path<'_>, tree: usize, place: Place) -> Result<(), Fault> {
    if !matches!(path.tasks.first(), Some(Task::Arrive(_))) {
        return Err(Fault::at(
            place,
            "a link to an event tree may stand only in the definition of a sequence",
        ));
    }
    path.link
        .replace(tree)
        .map_or(Ok(()), |_| Err(Fault::at(place, "a sequence links to two event trees at once")))
}
