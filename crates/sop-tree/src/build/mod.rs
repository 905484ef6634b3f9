//! From a model to a fault tree: names are resolved, expressions evaluated, common-cause groups
//! expanded and event trees walked.

mod checks;
mod common_cause;
mod deviates;
mod entries;
mod flavours;
mod gates;
mod laws;
mod number;
mod options;
mod outcomes;
mod paths;
mod periodic_test;
mod recipe;
mod references;
mod remarks;
mod sampler;
mod scopes;
mod starts;
mod substitutions;
mod terms;
mod tops;
mod units;
mod values;
mod variables;

pub use number::Number;
pub use options::BuildOptions;
pub(crate) use recipe::Recipe;
pub use sampler::Sampler;
pub use scopes::Scopes;
use sop_core::{Meter, support::collections::var_at};

use crate::{
    FaultTree, Model, ModelError,
    error::{Fault, quoted},
    graph::Ref,
    model::{Body, Cause, Place},
    tree::Variant,
};
use gates::Gates;
use paths::Walker;
use references::References;
use tops::Tops;
use values::Values;
use variables::Variables;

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
        build(&self.completed(), options, &mut Meter::start(&options.budget))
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
    let gates =
        Gates::new(model, &scopes, &references, &values, options.expansion, &mut warnings, meter)?;
    let mut walker =
        Walker { model, scopes: &scopes, values: &values, gates, calls: Default::default() };
    let Tops { outcomes, exchanges, roots } = Tops::of(&references, options, &mut walker, meter)?;
    let Gates { graph, mut variables, .. } = walker.gates;

    let mut is_used = vec![false; variables.all.len()];
    let nodes: Vec<Ref> = outcomes.iter().flat_map(|outcome| outcome.roots()).collect();
    graph.extract(&nodes, |_| None, meter)?.inputs().for_each(|own| is_used[own as usize] = true);
    exchanges.iter().flat_map(|own| &own.target).for_each(|var| is_used[var.index()] = true);
    check_probabilities(model, &scopes, &variables, &is_used, options, &mut warnings)?;

    let used = variables.all.iter().zip(&is_used).filter(|&(_, &is_used)| is_used);
    let is_needed = references.reached_from(used.filter_map(|own| own.0.definition).chain(roots));
    units::check(model, &scopes, &references, &is_needed, &mut warnings)?;
    let needed = model.definitions.iter().zip(is_needed).filter(|&(_, is_needed)| is_needed);
    warnings.extend(needed.flat_map(|(definition, _)| remarks::remarks(definition)));

    variables.name_lone_variants(&is_used);
    let (names, probabilities) = variables.tables(&values)?;
    let variants = variables.all.iter().enumerate().filter_map(|(index, own)| {
        let variant = Variant { original: own.original, is_set: own.is_set };
        (own.original.index() != index).then_some((var_at(index), variant))
    });
    let members =
        variables.members.iter().map(|(&own, nodes)| (model.full_name(own), nodes.clone()));
    let mut tree = FaultTree {
        graph,
        outcomes,
        names,
        probabilities,
        variants: variants.collect(),
        members: members.collect(),
        evidence: Ref::TRUE,
        exchanges,
        recipe: values.recipe.take(),
        warnings: warnings.into_iter().map(|own| own.located(&model.files).to_string()).collect(),
    };
    tree.find_frequencies(&meter.remaining(0))?;
    Ok(tree)
}

/// An event without a probability is an error where a result needs it, and otherwise at most a warning.
fn check_probabilities(
    model: &Model,
    scopes: &Scopes<'_>,
    variables: &Variables<'_>,
    is_used: &[bool],
    options: &BuildOptions,
    warnings: &mut Vec<Fault>,
) -> Result<(), Fault> {
    let initiator = |body: &Body| match body {
        Body::InitiatingEvent { cause: Some(Cause::Event(name, _)), .. } => {
            scopes.find_event(name, None)
        }
        _ => None,
    };
    let frequencies: Vec<usize> =
        model.definitions.iter().filter_map(|own| initiator(&own.body)).collect();
    for (variable, &is_used) in variables.all.iter().zip(is_used) {
        let Some(index) = variable.definition else { continue };
        match &variable.chance {
            Some(Err(fault)) if is_used => return Err(fault.clone()),
            Some(Err(fault)) if !frequencies.contains(&index) => {
                warnings.push(fault.clone().with_remark("no result depends on it"));
            }
            None if is_used && !options.allows_missing => {
                let definition = &model.definitions[index];
                let cause = format!("the probability is missing for {}", quoted(&definition.name));
                return Err(Fault::at(definition.place, cause));
            }
            _ => {}
        }
    }
    Ok(())
}
