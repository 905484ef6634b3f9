//! A checked model: gates over variables, and the tops whose probabilities are wanted.

use std::collections::{BTreeMap, BTreeSet};

use sop_core::{
    Budget, Error, Meter, Names, Probabilities, Probability, Var,
    support::names::nearest,
    support::{collections::var_at, exclusion::named, hashing::scatter},
};

use crate::{
    ModelError,
    build::{Groups, Recipe},
    graph::{Functions, Graph, Ref},
    outcome::{EndState, Outcome},
};

/// What [`Model::build`](crate::Model::build) gives: a graph of gates over basic events, with one or
/// more [tops](crate::Top).
///
/// Its variables are the basic events in the order of their definitions. A common-cause group has
/// one for each set of members that can fail together, named like `[pump-a pump-b]`. Last come
/// the expressions that sequences collect, named like `[factor 1]`, the weights of phases, named like
/// `[phase 1]`, and the events that a phase or a path gives another probability, named like `pump@service`
/// or `pump@2`. Of an event that the tops need under one probability only, that variable has the plain name.
#[derive(Clone, Debug, PartialEq)]
pub struct FaultTree {
    pub(crate) graph: Graph,
    pub(crate) outcomes: Vec<Outcome>,
    pub(crate) names: Names,
    pub(crate) probabilities: Probabilities,
    pub(crate) labels: BTreeMap<Var, String>,
    pub(crate) variants: BTreeMap<Var, Variant>,
    /// The members of common-cause groups, each with its node in every flavour.
    pub(crate) members: BTreeMap<String, Vec<Ref>>,
    pub(crate) groups: Groups,
    /// That the members that were observed to fail have failed.
    pub(crate) evidence: Ref,
    pub(crate) exchanges: Vec<Exchange>,
    pub(crate) end_states: Vec<EndState>,
    pub(crate) recipe: Recipe,
    pub(crate) warnings: Vec<String>,
    pub(crate) left_out: Vec<ModelError>,
}

/// A cut set in which the hypothesis holds loses the source and gains the target.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Exchange {
    pub(crate) name: String,
    /// Its file and line, as a message begins.
    pub(crate) origin: String,
    pub(crate) hypothesis: Ref,
    pub(crate) source: Vec<Var>,
    pub(crate) target: Vec<Var>,
}

/// A variable for an event that a phase or a path gives another probability.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Variant {
    /// The variable of the event as it is defined.
    pub(crate) original: Var,
    /// Whether `set-basic-event` has replaced that definition.
    pub(crate) is_set: bool,
}

impl FaultTree {
    /// The variables' names.
    pub fn names(&self) -> &Names {
        &self.names
    }

    /// The label of a variable's basic event or common-cause group, if that has one.
    pub fn label(&self, var: Var) -> Option<&str> {
        self.labels.get(&var).map(String::as_str)
    }

    /// The variables' probabilities.
    pub fn probabilities(&self) -> &Probabilities {
        &self.probabilities
    }

    /// The variables' probabilities, to change them or to set a default.
    pub fn probabilities_mut(&mut self) -> &mut Probabilities {
        &mut self.probabilities
    }

    /// Changes the probability of the variable with this name, to an `f64` or a [`Probability`]. An event's
    /// plain name stands for it in all phases and on all paths, but those that set its probability.
    ///
    /// # Errors
    /// [`Error::InvalidProbability`] or [`Error::UnknownVariable`].
    pub fn set_probability(
        &mut self,
        name: &str,
        probability: impl TryInto<Probability, Error: Into<Error>>,
    ) -> Result<(), Error> {
        let named = self.names.require(name)?;
        let probability = probability.try_into().map_err(Into::into)?;
        for var in self.meant_by(named) {
            if var == named || !self.variants.get(&var).is_some_and(|variant| variant.is_set) {
                self.probabilities.set(var, probability);
            }
        }
        Ok(self.find_frequencies(&Budget::new())?)
    }

    /// The variables that a name stands for, in order. The first of these that has the name counts:
    ///
    /// - a basic event, in all phases and on all paths;
    /// - a member of a common-cause group, which stands for all its causes;
    /// - a common-cause group;
    /// - a gate that a top uses, which stands for all events below it;
    /// - a fault tree or a component such as `plant.pumps`, which stands for the events defined within it.
    ///
    /// # Errors
    /// [`Error::UnknownVariable`].
    pub fn variables_of(&self, name: &str) -> Result<Vec<Var>, Error> {
        let Groups { gates, common_causes, containers } = &self.groups;
        let below = |nodes: &[Ref]| -> Result<Vec<Var>, Error> {
            let functions =
                self.graph.extract(nodes, |_| None, &mut Meter::start(&Budget::new()))?;
            Ok(functions.inputs().map(|input| var_at(input as usize)).collect())
        };
        let flavours = || gates.iter().filter(|gate| gate.0 == name).map(|gate| gate.1);
        let is_within = |path: &str| {
            path.strip_prefix(name).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
        };
        let mut found = if let Some(var) = self.names.find(name) {
            self.meant_by(var)
        } else if let Some(nodes) = self.members.get(name) {
            below(nodes)?
        } else if let Some(causes) = common_causes.get(name) {
            causes.clone()
        } else if flavours().next().is_some() {
            below(&flavours().collect::<Vec<_>>())?
        } else if containers.keys().any(|path| is_within(path)) {
            containers
                .iter()
                .filter(|own| is_within(own.0))
                .flat_map(|own| own.1)
                .copied()
                .collect()
        } else {
            let groups = [common_causes, containers].into_iter().flat_map(BTreeMap::keys);
            let others = groups.chain(self.members.keys()).chain(gates.iter().map(|gate| &gate.0));
            let known = self.names.iter().chain(others.map(Into::into));
            return Err(Error::unknown_variable_near(name, nearest(name, known)));
        };
        found.sort_unstable();
        found.dedup();
        Ok(found)
    }

    /// The members of common-cause groups, which are no variables.
    #[doc(hidden)]
    pub fn member_names(&self) -> impl Iterator<Item = &str> {
        self.members.keys().map(String::as_str)
    }

    /// The time at which its expressions were taken, if it has kept any.
    #[doc(hidden)]
    pub fn mission_time(&self) -> Option<f64> {
        self.recipe.mission_time()
    }

    /// The events that no one variable stands for: members of common-cause groups, initiators, and those with variants.
    #[doc(hidden)]
    pub fn fixed_names(&self) -> BTreeSet<String> {
        let varied = self.variants.keys().map(|&var| self.event_name(var).into_owned());
        let initiators =
            self.outcomes.iter().filter_map(|own| own.frequency.as_ref()?.event.clone());
        let assumed =
            self.outcomes.iter().flat_map(|own| &own.assumed).map(|(name, _)| name.clone());
        self.members.keys().cloned().chain(varied).chain(initiators).chain(assumed).collect()
    }

    /// What the model's author should be told, each with its file and line if it was read.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Why each top is missing that was [left out](crate::BuildOptions::with_faulty_tops_left_out).
    pub fn left_out(&self) -> &[ModelError] {
        &self.left_out
    }

    /// About how much memory the tree takes, in bytes.
    pub fn memory_size(&self) -> usize {
        self.graph.memory_size()
            + self.names.memory_size()
            + 64 * (self.names.len() + self.groups.gates.len())
    }

    /// The same tree written another way, as in Rauzy's experiment: each gate and event draws a
    /// number, and the arguments of every gate are sorted by those.
    #[must_use]
    pub fn shuffled(&self, seed: u64) -> Self {
        let mut shuffled = self.clone();
        for node in 0..self.graph.len() {
            shuffled
                .graph
                .args_mut(node)
                .sort_by_key(|arg| scatter(scatter(seed).wrapping_add(arg.node() as u64)));
        }
        shuffled
    }

    /// The variable of the event as it is defined.
    pub(crate) fn original(&self, var: Var) -> Var {
        self.variants.get(&var).map_or(var, |variant| variant.original)
    }

    /// All the variables of an event if this one has its plain name, and otherwise this one alone.
    pub(crate) fn meant_by(&self, var: Var) -> Vec<Var> {
        let original = self.original(var);
        let variants = self.variants.iter().filter(|(_, own)| own.original == original);
        let all: Vec<Var> = variants.map(|(&own, _)| own).chain([original]).collect();
        let name = |own: Var| self.names.name(own).unwrap_or_default();
        let stem = format!("{}@", name(var));
        let is_plain = all.iter().all(|&own| own == var || name(own).starts_with(&stem));
        if is_plain { all } else { vec![var] }
    }

    /// Whether every variable has a probability, so that no top need be searched for one that has none.
    pub(crate) fn has_all_probabilities(&self) -> bool {
        (0..self.names.len()).all(|index| self.probabilities.get(var_at(index)).is_some())
    }

    /// Some functions over independent variables, and the probabilities of those. A fault in a group is an error at
    /// any budget.
    pub(crate) fn independent(&self, roots: &[Ref]) -> Result<(Functions, Probabilities), Error> {
        let meter = &mut Meter::start(&Budget::new());
        let functions = self.graph.extract(roots, |_| None, meter)?;
        let exclusion = self.probabilities.exclusion().touching(functions.variables());
        let probabilities = exclusion
            .independent(&self.probabilities)
            .map_err(|error| named(error, &self.names))?;
        Ok((functions.over_splits(&exclusion, meter)?, probabilities))
    }
}
