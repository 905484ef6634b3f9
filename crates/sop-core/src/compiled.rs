//! The circuits of a model together with its names and probabilities.

use std::collections::BTreeSet;

use crate::{Circuit, Error, Names, Probabilities, Probability, Var, support::names::nearest};

/// A model that is solved once and for all: a [`Circuit`] for each of its tops, with the names and the probabilities of
/// their variables. `soprel::compile_model` makes one, and serde or `soprel::io` stores it.
///
/// It has the values of a tree's expressions and not the expressions themselves, so it has no samples, and no curve over time
/// unless the variables that had one are given [laws](Probabilities::set_law).
#[derive(Clone, Debug, PartialEq)]
pub struct CompiledModel {
    pub(crate) names: Names,
    pub(crate) probabilities: Probabilities,
    pub(crate) traits: Traits,
    pub(crate) tops: Vec<Compiled>,
}

/// What the variables of a compiled model are, besides their names.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Traits {
    /// True for a tree, and false for a network. A formula does not say.
    pub are_failures: Option<bool>,
    /// The mission time at which the probabilities were taken, if some depend on it.
    pub hours: Option<f64>,
    /// Those that weigh paths and phases.
    pub weights: BTreeSet<Var>,
    /// The events that no one variable stands for, so that they cannot be changed by name.
    pub fixed: BTreeSet<String>,
}

/// One top of a compiled model.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[allow(missing_docs)]
pub struct Compiled {
    pub name: String,
    pub initiating_event: Option<String>,
    pub alignment: Option<String>,
    /// The top's frequency if it were certain.
    pub rate: Option<f64>,
    /// Whether its source had any. A circuit has negation of its own.
    pub has_negation: bool,
    pub circuit: Circuit,
}

/// A top of a [`CompiledModel`]. Any question of soprel's takes it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CompiledTop<'a> {
    model: &'a CompiledModel,
    top: &'a Compiled,
}

impl CompiledModel {
    #[doc(hidden)]
    pub fn new(
        names: Names,
        probabilities: Probabilities,
        traits: Traits,
        tops: Vec<Compiled>,
    ) -> Result<Self, Error> {
        let last = tops.iter().filter_map(|top| top.circuit.variables().pop()).max();
        if let Some(stranger) = last.filter(|var| var.index() >= names.len()) {
            return Err(Error::unknown_variable(&stranger.to_string()));
        } else if tops.is_empty()
            || !tops
                .iter()
                .filter_map(|top| top.rate)
                .all(|rate| (0.0..f64::INFINITY).contains(&rate))
        {
            return Err(Error::InvalidArgument(
                "a compiled model needs a top, and frequencies from 0 up",
            ));
        }
        Ok(Self { names, probabilities, traits, tops })
    }

    #[doc(hidden)]
    pub fn traits(&self) -> &Traits {
        &self.traits
    }

    /// The variables' names.
    pub fn names(&self) -> &Names {
        &self.names
    }

    /// The variables' probabilities.
    pub fn probabilities(&self) -> &Probabilities {
        &self.probabilities
    }

    /// The variables' probabilities, to change them.
    pub fn probabilities_mut(&mut self) -> &mut Probabilities {
        &mut self.probabilities
    }

    /// The variable that stands for an event everywhere.
    ///
    /// # Errors
    /// [`Error::UnknownVariable`]; or [`Error::InvalidValue`] for an initiator, a member of a common-cause group, or an event
    /// that has several probabilities. Those are changed in the model, before it is compiled.
    pub fn variable(&self, name: &str) -> Result<Var, Error> {
        if self.traits.fixed.contains(name) {
            return Err(Error::invalid_value(
                name,
                "no one variable of the circuits stands for it; change the model and compile it again",
            ));
        }
        self.names.require(name)
    }

    /// Changes the probability of the [variable](CompiledModel::variable) with this name.
    ///
    /// # Errors
    /// Those of [`CompiledModel::variable`], and [`Error::InvalidProbability`].
    pub fn set_probability(
        &mut self,
        name: &str,
        probability: impl TryInto<Probability, Error: Into<Error>>,
    ) -> Result<(), Error> {
        self.probabilities.set(self.variable(name)?, probability.try_into().map_err(Into::into)?);
        Ok(())
    }

    /// The tops, in the order in which they were compiled.
    pub fn tops(&self) -> impl ExactSizeIterator<Item = CompiledTop<'_>> + Clone {
        self.tops.iter().map(|top| CompiledTop { model: self, top })
    }

    /// The first top of this name. `trip:damage` is the sequence `damage` after the initiating event `trip`.
    ///
    /// # Errors
    /// [`Error::UnknownTop`] if there is none.
    pub fn top(&self, name: &str) -> Result<CompiledTop<'_>, Error> {
        let unknown =
            || Error::unknown_top(name, nearest(name, self.tops().map(CompiledTop::name)));
        self.tops().find(|own| own.top.is_called(name)).ok_or_else(unknown)
    }

    /// Keeps only the tops of these names, and those of these initiating events. With no name, it keeps all.
    ///
    /// # Errors
    /// [`Error::UnknownTop`] for a name that chooses none. The model is then as it was.
    pub fn retain_tops(&mut self, names: &[impl AsRef<str>]) -> Result<(), Error> {
        let is_meant = |top: &Compiled, name: &str| {
            top.is_called(name) || top.initiating_event.as_deref() == Some(name)
        };
        let names = || names.iter().map(AsRef::as_ref);
        if let Some(unknown) = names().find(|name| !self.tops.iter().any(|top| is_meant(top, name)))
        {
            return self.top(unknown).map(drop);
        }
        self.tops.retain(|top| names().next().is_none() || names().any(|name| is_meant(top, name)));
        Ok(())
    }

    /// About how much memory it takes, in bytes.
    pub fn memory_size(&self) -> usize {
        let circuits: usize = self.tops.iter().map(|top| top.circuit.memory_size()).sum();
        circuits + self.names.memory_size() + self.probabilities.memory_size()
    }
}

impl Compiled {
    fn is_called(&self, name: &str) -> bool {
        let after = |event: &String| name.strip_prefix(&**event)?.strip_prefix(':');
        name == self.name || self.initiating_event.as_ref().and_then(after) == Some(&self.name)
    }
}

impl<'a> CompiledTop<'a> {
    /// The model that it is a top of.
    pub fn model(self) -> &'a CompiledModel {
        self.model
    }

    /// That of the gate or the sequence; `top` for a formula or a network.
    pub fn name(self) -> &'a str {
        &self.top.name
    }

    /// For a sequence, the event that its probability is conditional on.
    pub fn initiating_event(self) -> Option<&'a str> {
        self.top.initiating_event.as_deref()
    }

    /// The alignment whose phases it is the mean over, if the model has any.
    pub fn alignment(self) -> Option<&'a str> {
        self.top.alignment.as_deref()
    }

    /// How often it occurs where it has this probability, if the model says.
    pub fn frequency(self, probability: Probability) -> Option<f64> {
        Some(self.top.rate? * probability.value())
    }

    #[doc(hidden)]
    pub fn has_negation(self) -> bool {
        self.top.has_negation
    }

    /// Its function.
    pub fn circuit(self) -> &'a Circuit {
        &self.top.circuit
    }
}
