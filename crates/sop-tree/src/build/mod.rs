//! From a model to a fault tree: names are resolved, expressions evaluated, common-cause groups
//! expanded and event trees walked.

mod common_cause;
mod deviates;
mod events;
mod gates;
mod laws;
mod number;
mod periodic_test;
mod recipe;
mod references;
mod scopes;
mod sequences;
mod values;

use std::borrow::Cow;

pub use number::Number;
pub(crate) use recipe::Recipe;
pub use recipe::Sampler;
pub use scopes::Scopes;
use sop_core::{Budget, Meter};

use crate::{
    FaultTree, Model, ModelError,
    error::{Fault, quoted},
    model::{Body, Place},
    tree::Outcome,
};
use events::Events;
use gates::{Gates, Switches};
use references::References;
use sequences::Walker;
use values::Values;

/// The settings of [`Model::build_with`].
#[derive(Clone, Debug)]
pub struct BuildOptions {
    mission_time: f64,
    tops: Vec<String>,
    allows_missing: bool,
    expansion: usize,
    budget: Budget,
}

impl Default for BuildOptions {
    fn default() -> Self {
        Self {
            mission_time: 8760.0,
            tops: Vec::new(),
            allows_missing: true,
            expansion: 1_000_000,
            budget: Budget::new(),
        }
    }
}

impl BuildOptions {
    /// A mission time of a year, all tops, and no limit.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the mission time in hours, from 8,760.
    #[must_use]
    pub fn with_mission_time(self, hours: f64) -> Self {
        Self { mission_time: hours, ..self }
    }

    /// Makes these sequences, gates or events the tops. With none, the tops are the sequences if the
    /// model has an event tree, and otherwise the gates that no other of their fault tree uses.
    #[must_use]
    pub fn with_tops(self, names: impl IntoIterator<Item: Into<String>>) -> Self {
        Self { tops: names.into_iter().map(Into::into).collect(), ..self }
    }

    /// Whether basic events under a top may be left without a probability (the default).
    #[must_use]
    pub fn with_missing_probabilities_allowed(self, allows_missing: bool) -> Self {
        Self { allows_missing, ..self }
    }

    /// The most events that all common-cause groups together may expand to, and the most paths through
    /// one event tree. The default is 1,000,000.
    #[must_use]
    pub fn with_expansion_limit(self, count: usize) -> Self {
        Self { expansion: count, ..self }
    }

    /// Puts the building under a budget; see [`ModelError::stop`].
    #[must_use]
    pub fn with_budget(self, budget: &Budget) -> Self {
        Self { budget: budget.clone(), ..self }
    }
}

impl Model {
    /// Checks the model and gives its fault tree, with the defaults of [`BuildOptions`].
    ///
    /// # Errors
    /// A name that is undefined or defined twice, a cycle, a wrong number of arguments, or a value
    /// that a top needs and that is not a probability.
    pub fn build(&self) -> Result<FaultTree, ModelError> {
        self.build_with(&BuildOptions::new())
    }

    /// Like [`Model::build`], with other settings.
    pub fn build_with(&self, options: &BuildOptions) -> Result<FaultTree, ModelError> {
        let mut model = Cow::Borrowed(self);
        for (tree, sequence) in self.implied_sequences() {
            model.to_mut().add_sequence(tree, sequence, []);
        }
        build(&model, options, &mut Meter::start(&options.budget))
            .map_err(|fault| fault.located(&self.files))
    }
}

fn build(model: &Model, options: &BuildOptions, meter: &mut Meter) -> Result<FaultTree, Fault> {
    meter.enter("checking the model");
    if !(0.0..f64::INFINITY).contains(&options.mission_time) {
        return Err(Fault::at(
            Place::default(),
            "the mission time must be a finite number of hours, and not negative",
        ));
    }
    let _lease = meter.lease(256 * model.definitions.len())?;
    let mut warnings = Vec::new();
    let scopes = Scopes::new(model, meter)?;
    let references = References::new(model, &scopes, &mut warnings, meter)?;
    let values = Values::new(model, &scopes, &references, options.mission_time, meter)?;
    let mut gates = Gates::new(model, &scopes, &references, meter);
    let mut events =
        Events::new(model, &values, options.expansion, &mut gates, &mut warnings, meter)?;

    let mut walker = Walker {
        model,
        scopes: &scopes,
        values: &values,
        gates: &mut gates,
        events: &mut events,
        most_paths: options.expansion,
    };
    let (mut outcomes, starts) = (Vec::new(), starts(model, &references));
    for &start in &starts {
        outcomes.extend(walker.outcomes(start, meter)?);
    }
    let mut gate = |event: usize| {
        let terms = vec![(Vec::new(), gates.event(event, &Switches::new(), meter)?)];
        Ok::<_, Fault>(Outcome {
            name: model.full_name(event),
            walk: None,
            initiating_event: None,
            frequency: None,
            terms,
        })
    };
    if !options.tops.is_empty() {
        let sequences = std::mem::take(&mut outcomes);
        for name in &options.tops {
            let before = outcomes.len();
            outcomes.extend(sequences.iter().filter(|sequence| sequence.name == *name).cloned());
            if outcomes.len() == before {
                let event = scopes.require_event(name, None, None, Place::default());
                outcomes.push(gate(
                    event.map_err(|fault| fault.with_remark("no sequence has that name either"))?,
                )?);
            }
        }
    } else if starts.is_empty() {
        outcomes = top_gates(model, &references).map(gate).collect::<Result<_, _>>()?;
    }
    if outcomes.is_empty() {
        return Err(Fault::at(
            Place { file: 0, line: 1 },
            "the model has no gate and no event tree",
        ));
    }

    let Events { names, probabilities, origins, .. } = events;
    let mut tree = FaultTree {
        graph: gates.graph,
        outcomes,
        names,
        probabilities,
        recipe: values.recipe.take(),
        warnings: Vec::new(),
    };
    let is_used = tree.used_variables(meter)?;
    let needed =
        origins.iter().zip(&is_used).filter(|&(_, &is_used)| is_used).map(|(origin, _)| origin.0);
    let is_needed = references.reached_from(needed.chain(starts));
    for (index, ((definition, fault), is_used)) in origins.into_iter().zip(is_used).enumerate() {
        let (var, definition) = (sop_core::support::var_at(index), &model.definitions[definition]);
        match fault {
            Some(fault) if is_used => return Err(fault),
            Some(fault) => warnings.push(fault.with_remark("no result depends on it")),
            None if is_used && !options.allows_missing && tree.probabilities.get(var).is_none() => {
                return Err(Fault::at(
                    definition.place,
                    format!("the probability is missing for {}", quoted(&definition.name)),
                ));
            }
            None => {}
        }
    }
    let needed = model.definitions.iter().zip(is_needed).filter(|&(_, is_needed)| is_needed);
    warnings.extend(needed.flat_map(|(definition, _)| values::remarks(definition)));
    tree.warnings =
        warnings.into_iter().map(|warning| warning.located(&model.files).to_string()).collect();
    Ok(tree)
}

/// The initiating events that have an event tree, and the event trees that nothing leads to.
fn starts(model: &Model, references: &References) -> Vec<usize> {
    let mut is_named = vec![false; model.definitions.len()];
    references.targets.iter().flatten().for_each(|&(target, _)| is_named[target] = true);
    let is_start = |&index: &usize| match model.definitions[index].body {
        Body::InitiatingEvent { ref event_tree, .. } => event_tree.is_some(),
        Body::EventTree(_) => !is_named[index],
        _ => false,
    };
    (0..is_named.len()).filter(is_start).collect()
}

/// The gates that no other gate of their own fault tree uses.
fn top_gates(model: &Model, references: &References) -> impl Iterator<Item = usize> {
    let mut trees: Vec<usize> = Vec::new();
    for (index, container) in model.containers.iter().enumerate() {
        trees.push(container.parent.map_or(index, |parent| trees[parent]));
    }
    let tree_of = |definition: usize| {
        model.definitions[definition].container.map(|container| trees[container])
    };
    let mut is_top: Vec<bool> =
        model.definitions.iter().map(|own| matches!(own.body, Body::Gate(_))).collect();
    for (user, targets) in references.targets.iter().enumerate() {
        if matches!(model.definitions[user].body, Body::Gate(_)) {
            targets
                .iter()
                .for_each(|&(target, _)| is_top[target] &= tree_of(target) != tree_of(user));
        }
    }
    (0..is_top.len()).filter(move |&index| is_top[index])
}
