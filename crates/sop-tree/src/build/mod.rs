//! From a model to a fault tree: names are resolved, expressions evaluated, common-cause groups
//! expanded and event trees walked.

mod checks;
mod common_cause;
mod constants;
mod deviates;
mod end_states;
mod entries;
mod exclusive;
mod flat;
mod flavours;
mod gates;
mod groups;
mod initiators;
mod laws;
mod missing;
mod operations;
mod options;
mod outcomes;
mod paths;
mod recipe;
mod references;
mod remarks;
mod runner;
mod sampler;
mod scopes;
mod slopes;
mod starts;
mod substitutions;
mod terms;
mod timeline;
mod tops;
mod units;
mod values;
mod variables;

pub(crate) use deviates::is_deviate;
pub(crate) use groups::Groups;
pub use options::BuildOptions;
pub(crate) use recipe::Recipe;
pub use sampler::Sampler;
pub(crate) use scopes::{Scopes, Space};
pub use slopes::Parameter;
pub use sop_core::support::number::Number;
use sop_core::{Meter, support::collections::var_at};
pub use timeline::{Change, Timeline};

use crate::{FaultTree, Model, ModelError, error::Fault, graph::Ref, model::Place, tree::Variant};
use gates::Gates;
use missing::Flaws;
use paths::Walker;
use references::References;
use tops::Tops;
use values::Values;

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
        let built = build(&self.completed(), options, &mut Meter::start(&options.budget));
        built.map(|(tree, _)| tree).map_err(|fault| fault.located(&self.files))
    }

    /// The tops that `options` choose, as plain gates over constant probabilities, which any tool can hold.
    /// Expressions are evaluated, house events folded in and common-cause groups expanded. A sequence becomes a
    /// gate, with its initiating event as an [initiator](Model::mark_as_initiator). Labels are dropped.
    ///
    /// # Errors
    /// Those of [`Model::build`], and a top that is no single function, such as a mean over phases.
    pub fn flattened(&self, options: &BuildOptions) -> Result<Self, ModelError> {
        let model = self.completed();
        build(&model, options, &mut Meter::start(&options.budget))
            .and_then(|(tree, gates)| flat::flattened(&model, &tree, &gates))
            .map_err(|fault| fault.located(&self.files))
    }
}

/// The tree, and the functions of the definitions in its graph.
fn build(
    model: &Model,
    options: &BuildOptions,
    meter: &mut Meter,
) -> Result<(FaultTree, Vec<(usize, Ref)>), Fault> {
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
    let values = Values::new(model, &scopes, &references, options, meter)?;
    let gates =
        Gates::new(model, &scopes, &references, &values, options.expansion, &mut warnings, meter)?;
    let mut walker =
        Walker { model, scopes: &scopes, values: &values, gates, calls: Default::default() };
    let Tops { mut outcomes, exchanges, roots } =
        Tops::of(&references, options, &mut walker, &mut warnings, meter)?;
    let functions = walker.gates.by_definition();
    let Gates { graph, mut variables, .. } = walker.gates;
    let flaws = Flaws { model, variables: &variables, allows_missing: options.allows_missing };
    let left_out =
        if options.leaves_out_tops { flaws.leave_out(&mut outcomes, &graph) } else { Vec::new() };

    let mut is_used = vec![false; variables.all.len()];
    let nodes: Vec<Ref> = outcomes.iter().flat_map(|outcome| outcome.roots()).collect();
    graph.extract(&nodes, |_| None, meter)?.inputs().for_each(|own| is_used[own as usize] = true);
    exchanges.iter().flat_map(|own| &own.target).for_each(|var| is_used[var.index()] = true);
    let exclusive = exclusive::groups(model, &references, &variables, &is_used)?;
    exclusive.iter().flat_map(|own| &own.members).for_each(|var| is_used[var.index()] = true);
    flaws.check(&scopes, &is_used, &mut warnings)?;

    let used = variables.all.iter().zip(&is_used).filter(|&(_, &is_used)| is_used);
    let is_needed = references.reached_from(used.filter_map(|own| own.0.definition).chain(roots));
    units::check(model, &scopes, &references, &is_needed, &mut warnings)?;
    let needed = model.definitions.iter().zip(is_needed).filter(|&(_, is_needed)| is_needed);
    warnings.extend(needed.flat_map(|(definition, _)| remarks::remarks(definition)));

    variables.name_lone_variants(&is_used);
    let (names, mut probabilities) = variables.tables(&values)?;
    exclusive.into_iter().try_for_each(|group| group.add_to(&mut probabilities))?;
    let variants = variables.all.iter().enumerate().filter_map(|(index, own)| {
        let variant = Variant { original: own.original, is_set: own.is_set };
        (own.original.index() != index).then_some((var_at(index), variant))
    });
    let members =
        variables.members.iter().map(|(&own, nodes)| (model.full_name(own), nodes.clone()));
    let labels = variables.all.iter().enumerate().filter_map(|(index, own)| {
        Some((var_at(index), model.definitions[own.definition?].notes.label.clone()?))
    });
    let mut tree = FaultTree {
        labels: labels.collect(),
        graph,
        outcomes,
        names,
        probabilities,
        variants: variants.collect(),
        members: members.collect(),
        groups: groups::of(model, &variables, &functions),
        evidence: Ref::TRUE,
        exchanges,
        end_states: end_states::of(model, &references),
        recipe: values.recipe.take(),
        warnings: warnings.into_iter().map(|own| own.located(&model.files).to_string()).collect(),
        left_out: left_out.into_iter().map(|own| own.located(&model.files)).collect(),
    };
    tree.find_frequencies(&meter.remaining(0))?;
    Ok((tree, functions))
}
