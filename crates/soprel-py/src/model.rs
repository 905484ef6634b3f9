//! A model as Python holds it, and its preparation for a question.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use pyo3::prelude::*;
use serde::{Deserialize, Serialize};
use soprel::{
    Budget, CompiledModel, Error, Formula, Meter, Network, Problem,
    front::{Need, Subject},
    tree,
};

use crate::{
    errors::{exception, refusal, warn},
    options::{Choice, Ends, Options},
    watching::watch,
};

/// So many preparations are kept, for a loop that asks a few questions in turn.
const MOST_PREPARED: usize = 4;
/// The default engine ends within milliseconds on a model of so many variables and bytes. Starting a thread for
/// it would take longer than most such calls do.
const FEW_VARIABLES: usize = 32;
const FEW_BYTES: usize = 8 << 10;

/// A model as it was read or built. It is a stored form.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Content {
    Formula(Formula),
    Tree(tree::Model),
    Network(Network),
    Circuit(CompiledModel),
}

/// The file, the line and the cause of an error in a table that matters only over time.
pub(crate) type Doubt = (String, Option<usize>, String);

#[pyclass(frozen, module = "soprel._native")]
pub(crate) struct Model {
    state: Mutex<State>,
    pub(crate) doubt: Option<Doubt>,
}

struct State {
    content: Arc<Content>,
    /// The latest is last.
    prepared: Vec<(Choice, Need, Arc<Subject>)>,
}

#[pymethods]
impl Model {
    #[getter]
    fn kind(&self) -> &'static str {
        match *self.content() {
            Content::Formula(_) => "formula",
            Content::Tree(_) => "tree",
            Content::Network(_) => "network",
            Content::Circuit(_) => "circuit",
        }
    }

    fn equals(&self, other: &Self) -> bool {
        self.content() == other.content()
    }
}

impl Model {
    pub(crate) fn new(content: Content, doubt: Option<Doubt>) -> Self {
        Self {
            state: Mutex::new(State { content: Arc::new(content), prepared: Vec::new() }),
            doubt,
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn content(&self) -> Arc<Content> {
        Arc::clone(&self.state().content)
    }

    /// A question that is running keeps the model as it was.
    pub(crate) fn change<T>(&self, change: impl FnOnce(&mut Content) -> T) -> T {
        let mut state = self.state();
        state.prepared.clear();
        change(Arc::make_mut(&mut state.content))
    }

    /// Answers without the GIL. The limits cover the preparation too.
    pub(crate) fn ask<T: Send>(
        &self,
        py: Python<'_>,
        options: &Options,
        need: Need,
        question: impl FnOnce(&Subject, &Meter) -> soprel::Result<T> + Send,
    ) -> PyResult<T> {
        let mut warnings = Vec::new();
        let answer = watch(py, &options.limits, |budget| {
            let meter = Meter::start(budget);
            question(&*self.subject(&options.choice, need, &meter, &mut warnings)?, &meter)
        });
        warn(py, warnings).and(answer)
    }

    /// The same about the one result that the options mean.
    pub(crate) fn ask_one<T: Send>(
        &self,
        py: Python<'_>,
        options: &Options,
        need: Need,
        question: impl FnOnce(Problem<'_>, &Budget) -> soprel::Result<T> + Send,
    ) -> PyResult<T> {
        self.ask(py, options, need, |subject, meter| question(only(subject)?, &meter.remaining(0)))
    }

    /// The same for a question that takes no time on a small model.
    pub(crate) fn ask_briefly<T: Send>(
        &self,
        py: Python<'_>,
        options: &Options,
        question: impl FnOnce(Problem<'_>, &Budget) -> soprel::Result<T> + Send,
    ) -> PyResult<T> {
        let Options { choice, limits } = options;
        let is_small = match (self.prepared(choice, Need::All), &*self.content()) {
            (Some(subject), _) => is_small(subject.variables().0.len(), || subject.memory_size()),
            (None, Content::Formula(formula)) => {
                is_small(formula.names().len(), || formula.memory_size())
            }
            (None, _) => false,
        };
        if !is_small {
            return self.ask_one(py, options, Need::All, question);
        }
        let budget =
            limits.memory.into_iter().fold(limits.budget.clone(), Budget::with_memory_limit);
        let mut warnings = Vec::new();
        let subject = self.subject(choice, Need::All, &Meter::start(&budget), &mut warnings);
        warn(py, warnings)?;
        subject.and_then(|subject| question(only(&subject)?, &budget)).map_err(exception)
    }

    fn prepared(&self, choice: &Choice, need: Need) -> Option<Arc<Subject>> {
        let state = self.state();
        let found = state.prepared.iter().find(|own| own.0 == *choice && own.1 == need)?;
        Some(Arc::clone(&found.2))
    }

    fn subject(
        &self,
        choice: &Choice,
        need: Need,
        meter: &Meter,
        warnings: &mut Vec<String>,
    ) -> soprel::Result<Arc<Subject>> {
        if let Some((file, line, cause)) = self.doubt.as_ref().filter(|_| need == Need::Timed) {
            return Err(Error::input(Some(file), *line, cause));
        } else if let Some(subject) = self.prepared(choice, need) {
            return Ok(subject);
        }
        let content = self.content();
        let subject = Arc::new(prepare(&content, choice, need, meter, warnings)?);
        let mut state = self.state();
        if Arc::ptr_eq(&state.content, &content) {
            let surplus = (state.prepared.len() + 1).saturating_sub(MOST_PREPARED);
            state.prepared.drain(..surplus);
            state.prepared.push((choice.clone(), need, Arc::clone(&subject)));
        }
        Ok(subject)
    }
}

fn is_small(variables: usize, bytes: impl Fn() -> usize) -> bool {
    variables <= FEW_VARIABLES && bytes() <= FEW_BYTES
}

/// The one result of a subject.
pub(crate) fn only(subject: &Subject) -> soprel::Result<Problem<'_>> {
    const SHOWN: usize = 8;
    let problems = subject.problems();
    if let [only] = problems[..] {
        return Ok(only);
    }
    let choice = |problem: &Problem<'_>| {
        let own = problem.name();
        let after = own.initiating_event.map(|event| format!("{event}:")).unwrap_or_default();
        let phase = own.alignment.map(|name| format!(" with phase={name:?}")).unwrap_or_default();
        format!("top={:?}{phase}", after + own.name)
    };
    let choices: Vec<String> = problems.iter().take(SHOWN).map(choice).collect();
    let more = if problems.len() > SHOWN { ", ..." } else { "" };
    Err(refusal(format_args!(
        "the model has {} results here; choose one of {}{more}",
        problems.len(),
        choices.join(", ")
    )))
}

fn prepare(
    content: &Content,
    choice: &Choice,
    need: Need,
    meter: &Meter,
    warnings: &mut Vec<String>,
) -> soprel::Result<Subject> {
    check(content, choice)?;
    if need == Need::None && !choice.given.is_empty() {
        return Err(refusal("given sets probabilities, which play no part here"));
    }
    let mut subject = match content {
        Content::Formula(formula) => Subject::Formula(formula.clone()),
        Content::Tree(model) => {
            let options =
                need.build_options().with_tops(&choice.tops).with_budget(&meter.remaining(0));
            let options = choice.phase.iter().fold(options, tree::BuildOptions::with_phase);
            let options = choice
                .mission_time
                .into_iter()
                .fold(options, tree::BuildOptions::with_mission_time);
            let tree = model.build_with(&options)?;
            warnings.extend_from_slice(tree.warnings());
            Subject::Tree(tree)
        }
        Content::Network(network) => {
            let mut network = network.clone();
            choice.ends.apply(&mut network)?;
            Subject::Network(network)
        }
        Content::Circuit(model) => {
            let mut model = model.clone();
            model.retain_tops(&choice.tops)?;
            Subject::Compiled(model)
        }
    };
    if let Some(hours) = choice.mission_time.filter(|_| !matches!(content, Content::Tree(_))) {
        set_mission_time(&mut subject, hours, warnings)?;
    }
    subject
        .observe(&choice.given.iter().map(|(name, &holds)| (&**name, holds)).collect::<Vec<_>>())?;
    Ok(subject)
}

/// Refuses what this kind of model would not read.
fn check(content: &Content, choice: &Choice) -> soprel::Result<()> {
    let has_tops = matches!(content, Content::Tree(_) | Content::Circuit(_));
    if let Some(name) = choice.tops.iter().find(|name| !has_tops && *name != "top") {
        Err(refusal(format_args!("this model has only one result, not `{name}`")))
    } else if choice.phase.is_some() && !matches!(content, Content::Tree(_)) {
        Err(refusal("only a tree has phases; choose that of a circuit when it is compiled"))
    } else if choice.ends != Ends::default() && !matches!(content, Content::Network(_)) {
        Err(refusal("terminals and sources are for networks"))
    } else {
        Ok(())
    }
}

fn set_mission_time(
    subject: &mut Subject,
    hours: f64,
    warnings: &mut Vec<String>,
) -> soprel::Result<()> {
    if let Subject::Compiled(model) = subject
        && let Some(compiled) = model.traits().hours
    {
        return (compiled == hours)
            .then_some(())
            .ok_or_else(|| refusal("give this mission_time when the model is compiled"));
    }
    let probabilities = subject.probabilities_mut();
    let laws = probabilities.laws().clone();
    if laws.is_empty() {
        warnings.push("this model does not depend on mission_time".to_owned());
    }
    laws.values().try_for_each(|own| probabilities.set_law(own.failure, own.law, hours))
}
