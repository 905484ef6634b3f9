//! Loading the model that the arguments name.

use std::{borrow::Cow, io, path::Path};

use soprel::{
    Budget, CompiledModel, Error, Formula, Names, Network, Probabilities, Probability, Problem,
    Stop, Var,
    io::{Content, ReadError, Reader, Warning},
    tree::{BuildOptions, FaultTree, Model},
};

use crate::{
    failure::{Failure, tell, tell_of_missing_result},
    input::ModelArguments,
    limits::Limits,
    progress::ProgressLine,
    report::Label,
};

const STANDARD_INPUT: &str = "standard input";

/// What the engines work on.
#[allow(clippy::large_enum_variant)] // There is one at a time.
pub(crate) enum Subject {
    Formula(Formula),
    Tree(FaultTree),
    Network(Network),
    Compiled(CompiledModel),
}

/// What a command does with probabilities.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Need {
    All,
    /// All, and how they depend on the parameters.
    Traced,
    /// All, and how they depend on the time.
    Timed,
    /// All, for a sum over the tops, from which none may be missing.
    Summed,
    /// It uses them if they are there.
    Any,
    None,
}

impl Need {
    fn is_all(self) -> bool {
        !matches!(self, Self::Any | Self::None)
    }
}

impl Subject {
    pub(crate) fn memory_size(&self) -> usize {
        match self {
            Self::Formula(formula) => formula.memory_size(),
            Self::Tree(tree) => tree.memory_size(),
            Self::Network(network) => network.memory_size(),
            Self::Compiled(model) => model.memory_size(),
        }
    }

    pub(crate) fn variables(&self) -> (&Names, &Probabilities) {
        match self {
            Self::Formula(formula) => (formula.names(), formula.probabilities()),
            Self::Tree(tree) => (tree.names(), tree.probabilities()),
            Self::Network(network) => (network.names(), network.probabilities()),
            Self::Compiled(model) => (model.names(), model.probabilities()),
        }
    }

    /// Whether it is a network, or was compiled from one.
    pub(crate) fn is_of_success(&self) -> bool {
        self.problems().first().and_then(|problem| problem.is_of_success()) == Some(true)
    }

    fn has_event(&self, name: &str) -> bool {
        match self {
            Self::Formula(formula) => formula.names().find(name).is_some(),
            Self::Tree(tree) => tree.has_event(name),
            Self::Compiled(model) => {
                !matches!(model.variable(name), Err(Error::UnknownVariable { .. }))
            }
            Self::Network(network) => {
                !matches!(network.find_variables(&[name]), Err(Error::UnknownVariable { .. }))
            }
        }
    }

    /// The names in some lists with commas, each with whether it has occurred: it has not after a `~`.
    fn evidence<'a>(&self, lists: &'a [String]) -> Vec<(&'a str, bool)> {
        let literal = |text: &'a str| match text.strip_prefix(['~', '!']) {
            Some(name) if !self.has_event(text) => (name, false),
            _ => (text, true),
        };
        let of_list = |list: &'a String| match literal(list) {
            only if self.has_event(only.0) => vec![only],
            _ => list.split(',').map(|text| literal(text.trim())).collect(),
        };
        lists.iter().flat_map(of_list).collect()
    }

    /// Makes the results conditional on such lists.
    fn observe(&mut self, lists: &[String]) -> Result<(), Error> {
        if lists.is_empty() {
            return Ok(());
        }
        let evidence = self.evidence(lists);
        let names: Vec<&str> = evidence.iter().map(|&(name, _)| name).collect();
        let (variables, probabilities) = match self {
            Self::Tree(tree) => return tree.observe(evidence),
            Self::Formula(formula) => {
                let variables = names.iter().map(|name| formula.names().require(name));
                (variables.collect::<Result<_, _>>()?, formula.probabilities_mut())
            }
            Self::Network(network) => {
                (network.find_variables(&names)?, network.probabilities_mut())
            }
            Self::Compiled(model) => {
                let variables = names.iter().map(|name| model.variable(name));
                (variables.collect::<Result<_, _>>()?, model.probabilities_mut())
            }
        };
        let literal =
            |(var, (_, holds)): (Var, _)| if holds { var.positive() } else { var.negative() };
        *probabilities = probabilities.given(variables.into_iter().zip(evidence).map(literal))?;
        Ok(())
    }

    /// One for each result.
    pub(crate) fn labels(&self) -> Vec<Label<'_>> {
        match self {
            Self::Formula(_) | Self::Network(_) => vec![Label::FORMULA],
            Self::Tree(tree) => tree.tops().map(Label::from).collect(),
            Self::Compiled(model) => model.tops().map(Label::from).collect(),
        }
    }

    /// One for each result.
    pub(crate) fn problems(&self) -> Vec<Problem<'_>> {
        match self {
            Self::Formula(formula) => vec![formula.into()],
            Self::Tree(tree) => tree.tops().map(Problem::from).collect(),
            Self::Network(network) => vec![network.into()],
            Self::Compiled(model) => model.tops().map(Problem::from).collect(),
        }
    }

    /// The result at a position, as a sum of products.
    pub(crate) fn formula(
        &self,
        position: usize,
        arguments: &ModelArguments,
        budget: &Budget,
    ) -> Result<Cow<'_, Formula>, Error> {
        self.problems()[position].to_formula(arguments.max_products, budget)
    }
}

pub(crate) const NO_TERMINALS: Failure =
    Failure::Usage("a network needs --terminals A,B or --terminals all");
pub(crate) const UNKNOWN_CONTENT: Failure =
    Failure::Usage("the command cannot use this kind of model");

pub(crate) fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// The model ready for the engines, or the limit that ended its reading.
pub(crate) fn load(
    arguments: &ModelArguments,
    need: Need,
    limits: &Limits<'_>,
) -> Result<Result<Subject, Stop>, Failure> {
    let mut subject = match load_content(arguments, need, limits)? {
        Ok(Content::Formula(formula)) => Ok(Subject::Formula(formula)),
        Ok(Content::Model(model)) => build(&model, arguments, need, limits)?.map(Subject::Tree),
        Ok(Content::Network(_)) if arguments.terminals.is_empty() => return Err(NO_TERMINALS),
        Ok(Content::Network(network)) => Ok(Subject::Network(network)),
        Ok(Content::Compiled(model)) => Ok(Subject::Compiled(model)),
        Ok(_) => return Err(UNKNOWN_CONTENT),
        Err(stop) => Err(stop),
    };
    if need == Need::None && !arguments.given.is_empty() {
        return Err(Failure::Usage("--given sets probabilities, which play no part here"));
    }
    subject.iter_mut().try_for_each(|subject| subject.observe(&arguments.given))?;
    Ok(subject)
}

/// The model as it was written, or the limit that ended its reading.
pub(crate) fn load_content(
    arguments: &ModelArguments,
    need: Need,
    limits: &Limits<'_>,
) -> Result<Result<Content, Stop>, Failure> {
    let paths = arguments.files.iter().chain(&arguments.probabilities);
    if paths.filter(|path| is_standard_input(path)).count() > 1 {
        return Err(Failure::Usage("standard input, `-`, can be read only once"));
    }
    // The progress line is gone by the end of the statement, before anything else is printed.
    let read = read(arguments, need, &limits.remaining(0, &ProgressLine::default()));
    let (mut content, warnings) = match read {
        Ok(read) => read,
        Err(error) => {
            return error.stop().map(Err).ok_or_else(|| Failure::Input(error.to_string()));
        }
    };
    warnings.iter().for_each(|warning| tell("warning", warning));
    if let Content::Compiled(model) = &mut content {
        model.retain_tops(&arguments.top)?;
        let times = arguments.mission_time.zip(model.traits().hours);
        if arguments.phase.is_some() {
            return Err(Failure::Usage("give --phase when the model is compiled"));
        } else if times.is_some_and(|(asked, compiled)| asked != compiled) {
            return Err(Failure::Usage("give this --mission-time when the model is compiled"));
        } else if arguments.mission_time.is_some() && times.is_none() && !has_laws(&content) {
            tell("warning", "this model does not depend on --mission-time");
        }
    } else if !matches!(content, Content::Model(_)) {
        let is_named = |name: &String| {
            matches!(content, Content::Formula(_)) && *name == arguments.top[0]
                || name == Label::FORMULA.name
        };
        if let Some(name) = arguments.top.iter().find(|name| !is_named(name)) {
            return Err(Failure::Input(format!("this model has only one result, not `{name}`")));
        } else if arguments.phase.is_some() {
            return Err(Failure::Usage("--phase is for Open-PSA models"));
        } else if arguments.mission_time.is_some() && !has_laws(&content) {
            tell("warning", "this model does not depend on --mission-time");
        }
    }
    match &mut content {
        Content::Network(network) => set_terminals(network, arguments)?,
        _ if !arguments.sources.is_empty() => {
            return Err(Failure::Usage("--sources is for networks"));
        }
        _ if arguments.directed || !arguments.terminals.is_empty() => {
            return Err(Failure::Usage("--terminals and --directed are for networks"));
        }
        _ => {}
    }
    Ok(Ok(content))
}

fn has_laws(content: &Content) -> bool {
    match content {
        Content::Formula(formula) => !formula.probabilities().laws().is_empty(),
        Content::Network(network) => !network.probabilities().laws().is_empty(),
        Content::Compiled(model) => !model.probabilities().laws().is_empty(),
        _ => false,
    }
}

fn set_terminals(network: &mut Network, arguments: &ModelArguments) -> Result<(), Error> {
    let names = |lists: &[String]| {
        // A label such as `Washington, DC` may stand by itself.
        let split = |list: &String| {
            if network.has_node(list) {
                vec![list.clone()]
            } else {
                list.split(',').map(|name| name.trim().to_owned()).collect()
            }
        };
        lists.iter().flat_map(split).collect::<Vec<String>>()
    };
    let are_all = arguments.terminals == ["all"];
    let sources = names(&arguments.sources);
    let terminals = if are_all { Vec::new() } else { names(&arguments.terminals) };
    if sources.is_empty() && terminals.len() == 1 {
        tell("warning", "there is only one terminal, which needs no link");
    }
    // As one list, so that the names of each kind help to tell ids from labels.
    let all: Vec<&str> = sources.iter().chain(&terminals).map(String::as_str).collect();
    let nodes = if all.is_empty() { Vec::new() } else { network.find_nodes(&all)? };
    let mut ids = nodes.iter().map(|node| &node.id);
    network.set_sources(ids.by_ref().take(sources.len()))?;
    if are_all {
        network.set_all_terminals();
    } else if !terminals.is_empty() {
        network.set_terminals(ids)?;
    }
    Ok(())
}

pub(crate) fn build_options(
    arguments: &ModelArguments,
    need: Need,
    limits: &Limits<'_>,
) -> BuildOptions {
    let mut options = BuildOptions::new()
        .with_tops(&arguments.top)
        .with_parameters_traced(need == Need::Traced)
        .with_initiators_apart(need == Need::Summed)
        .with_faulty_tops_left_out(need.is_all() && need != Need::Summed)
        .with_missing_probabilities_allowed(!need.is_all())
        .with_budget(&limits.remaining(0, &ProgressLine::hidden()));
    if let Some(phase) = &arguments.phase {
        options = options.with_phase(phase);
    }
    if let Some(hours) = arguments.mission_time {
        options = options.with_mission_time(hours);
    }
    if let Some(count) = arguments.max_expansion {
        options = options.with_expansion_limit(count.div_ceil(100));
    }
    options
}

pub(crate) fn build(
    model: &Model,
    arguments: &ModelArguments,
    need: Need,
    limits: &Limits<'_>,
) -> Result<Result<FaultTree, Stop>, Failure> {
    match model.build_with(&build_options(arguments, need, limits)) {
        Ok(tree) => {
            tree.left_out().iter().for_each(tell_of_missing_result);
            tree.warnings().iter().for_each(|warning| tell("warning", warning));
            Ok(Ok(tree))
        }
        Err(error) => error.stop().map(Err).ok_or_else(|| Failure::Input(error.to_string())),
    }
}

fn read(
    arguments: &ModelArguments,
    need: Need,
    budget: &Budget,
) -> Result<(Content, Vec<Warning>), ReadError> {
    let mut reader = Reader::new()
        .with_budget(budget)
        .with_limits(arguments.limits())
        .with_missing_probabilities_allowed(!need.is_all())
        .with_network_expected(arguments.directed || !arguments.terminals.is_empty())
        .with_laws_expected(need == Need::Timed)
        .with_directed_links(arguments.directed);
    if let Some(hours) = arguments.mission_time {
        reader = reader.with_mission_time(hours);
    }
    if let Some(name) = arguments.top.first() {
        reader = reader.with_top(name);
    }
    if let Some(heading) = &arguments.name_column {
        reader = reader.with_name_column(heading);
    }
    if let Some(heading) = &arguments.probability_column {
        reader = reader.with_probability_column(heading);
    }
    if let Some(format) = arguments.format {
        reader = reader.with_format(format.into());
    }
    // Where none is needed, a filler keeps DIMACS from warning of those that it lacks.
    let filler = (need == Need::None).then_some(Probability::HALF);
    if let Some(probability) = arguments.default_probability.or(filler) {
        reader = reader.with_default_probability(probability);
    }
    for path in &arguments.files {
        if is_standard_input(path) {
            reader.add_stream(STANDARD_INPUT, io::stdin().lock())?;
        } else {
            reader.add_file(path)?;
        }
    }
    for path in &arguments.probabilities {
        if is_standard_input(path) {
            reader.override_from_stream(STANDARD_INPUT, io::stdin().lock())?;
        } else {
            reader.override_from_file(path)?;
        }
    }
    reader.finish_any()
}
