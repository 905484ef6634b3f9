//! A model of any kind that is ready for questions, and what a person's names mean in it.

use sop_core::{Budget, CompiledModel, Error, Formula, Meter, Names, Probabilities, Solution, Var};
use sop_net::Network;
use sop_tree::{BuildOptions, FaultTree};

use crate::{Engine, Problem};

/// What the engines work on.
#[derive(Debug)]
#[allow(clippy::large_enum_variant, missing_docs)] // There is one at a time.
pub enum Subject {
    Formula(Formula),
    Tree(FaultTree),
    Network(Network),
    Compiled(CompiledModel),
}

/// What a question does with probabilities.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Need {
    /// It needs all.
    All,
    /// All, and how they depend on the parameters.
    Traced,
    /// All, and how they depend on the time.
    Timed,
    /// All, for a sum over the tops, from which none may be missing.
    Summed,
    /// It uses them if they are there.
    Any,
    /// It reads none.
    None,
}

impl Need {
    /// Whether a missing probability is a fault.
    pub fn is_all(self) -> bool {
        !matches!(self, Self::Any | Self::None)
    }

    /// How a tree is built for it.
    pub fn build_options(self) -> BuildOptions {
        BuildOptions::new()
            .with_parameters_traced(self == Self::Traced)
            .with_initiators_apart(self == Self::Summed)
            .with_missing_probabilities_allowed(!self.is_all())
    }
}

impl Subject {
    /// About how much memory it takes, in bytes.
    pub fn memory_size(&self) -> usize {
        match self {
            Self::Formula(formula) => formula.memory_size(),
            Self::Tree(tree) => tree.memory_size(),
            Self::Network(network) => network.memory_size(),
            Self::Compiled(model) => model.memory_size(),
        }
    }

    /// Their names and probabilities.
    pub fn variables(&self) -> (&Names, &Probabilities) {
        match self {
            Self::Formula(formula) => (formula.names(), formula.probabilities()),
            Self::Tree(tree) => (tree.names(), tree.probabilities()),
            Self::Network(network) => (network.names(), network.probabilities()),
            Self::Compiled(model) => (model.names(), model.probabilities()),
        }
    }

    /// The probabilities, to change them.
    pub fn probabilities_mut(&mut self) -> &mut Probabilities {
        match self {
            Self::Formula(formula) => formula.probabilities_mut(),
            Self::Tree(tree) => tree.probabilities_mut(),
            Self::Network(network) => network.probabilities_mut(),
            Self::Compiled(model) => model.probabilities_mut(),
        }
    }

    /// One for each result.
    pub fn problems(&self) -> Vec<Problem<'_>> {
        match self {
            Self::Formula(formula) => vec![formula.into()],
            Self::Tree(tree) => tree.tops().map(Problem::from).collect(),
            Self::Network(network) => vec![network.into()],
            Self::Compiled(model) => model.tops().map(Problem::from).collect(),
        }
    }

    /// Every result. A tree's sequences share their work.
    pub fn solve(&self, engine: Engine, budget: &Budget) -> Result<Vec<Solution>, Error> {
        if let (Self::Tree(tree), Some(for_trees)) = (self, engine.for_trees()) {
            return Ok(for_trees
                .solve(tree, budget)?
                .iter()
                .map(|own| own.solution().clone())
                .collect());
        }
        let meter = Meter::start(budget);
        self.problems().into_iter().map(|own| engine.solve(own, &meter.remaining(0))).collect()
    }

    /// Whether it is a network, or was compiled from one.
    pub fn is_of_success(&self) -> bool {
        self.problems().first().and_then(|problem| problem.is_of_success()) == Some(true)
    }

    /// Whether [`Subject::observe`] knows a name.
    pub fn has_event(&self, name: &str) -> bool {
        match self {
            Self::Tree(tree) => tree.has_event(name),
            _ => !matches!(self.find(&[name]), Err(Error::UnknownVariable { .. })),
        }
    }

    /// One variable for each name of a list.
    pub fn find(&self, names: &[&str]) -> Result<Vec<Var>, Error> {
        match self {
            Self::Network(network) => network.find_variables(names),
            Self::Compiled(model) => names.iter().map(|name| model.variable(name)).collect(),
            _ => names.iter().map(|name| self.variables().0.require(name)).collect(),
        }
    }

    /// Makes the results conditional on some events having occurred, or not.
    pub fn observe(&mut self, evidence: &[(&str, bool)]) -> Result<(), Error> {
        if evidence.is_empty() {
            return Ok(());
        } else if let Self::Tree(tree) = self {
            return tree.observe(evidence.iter().copied());
        }
        let (names, values): (Vec<&str>, Vec<bool>) = evidence.iter().copied().unzip();
        let literal =
            |(var, holds): (Var, bool)| if holds { var.positive() } else { var.negative() };
        let literals = self.find(&names)?.into_iter().zip(values).map(literal);
        *self.probabilities_mut() = self.variables().1.given(literals)?;
        Ok(())
    }

    /// The variables that a name stands for in a group.
    pub fn variables_of(&self, name: &str) -> Result<Vec<Var>, Error> {
        if let Self::Tree(tree) = self { tree.variables_of(name) } else { self.find(&[name]) }
    }

    /// The same, where a `*` in a name that the model lacks matches any part of an event's name.
    pub fn variables_matching(&self, pattern: &str) -> Result<Vec<Var>, Error> {
        match self.variables_of(pattern) {
            Err(_) if pattern.contains('*') => {}
            found => return found,
        }
        let found =
            self.variables().0.iter().enumerate().filter(|(_, name)| matches(pattern, name));
        let mut variables = Vec::new();
        if let Self::Tree(tree) = self {
            // As in a list, a name stands for its variants and its causes too.
            let members = tree.member_names().filter(|name| matches(pattern, name)).map(Into::into);
            for name in found.map(|(_, name)| name).chain(members) {
                variables.extend(tree.variables_of(&name)?);
            }
        } else {
            variables = found.map(|(index, _)| Var::new(index)).collect::<Result<_, _>>()?;
        }
        if variables.is_empty() {
            return Err(Error::input(None, None, format_args!("no variable matches `{pattern}`")));
        }
        Ok(variables)
    }
}

fn matches(pattern: &str, name: &str) -> bool {
    let mut parts = pattern.split('*');
    let (first, last) = (parts.next().unwrap_or_default(), parts.next_back().unwrap_or_default());
    let middle = name.strip_prefix(first).and_then(|rest| rest.strip_suffix(last));
    let after = |rest, part: &str| str::split_once(rest, part).map(|(_, after)| after);
    middle.and_then(|middle| parts.try_fold(middle, after)).is_some()
}

/// Sets a network's sources and terminals by id or label. None stands for all nodes, and an empty list changes nothing.
pub fn connect(
    network: &mut Network,
    sources: &[String],
    terminals: Option<&[String]>,
) -> Result<(), Error> {
    // As one list, so that the names of each kind help to tell ids from labels.
    let all: Vec<&str> =
        sources.iter().chain(terminals.unwrap_or_default()).map(String::as_str).collect();
    let nodes = if all.is_empty() { Vec::new() } else { network.find_nodes(&all)? };
    let mut ids = nodes.iter().map(|node| &node.id);
    if !sources.is_empty() {
        network.set_sources(ids.by_ref().take(sources.len()))?;
    }
    match terminals {
        None => network.set_all_terminals(),
        Some([]) => {}
        Some(_) => network.set_terminals(ids)?,
    }
    Ok(())
}
