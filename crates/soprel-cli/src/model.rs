//! Loading the model that the arguments name.

use std::{io, path::Path};

pub(crate) use soprel::front::{Need, Subject};
use soprel::{
    Budget, Error, Network, Probability, Stop, front,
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

/// The names in some lists with commas, each with whether it has occurred: it has not after a `~`.
fn evidence<'a>(subject: &Subject, lists: &'a [String]) -> Vec<(&'a str, bool)> {
    let literal = |text: &'a str| match text.strip_prefix(['~', '!']) {
        Some(name) if !subject.has_event(text) => (name, false),
        _ => (text, true),
    };
    let of_list = |list: &'a String| match literal(list) {
        only if subject.has_event(only.0) => vec![only],
        _ => list.split(',').map(|text| literal(text.trim())).collect(),
    };
    lists.iter().flat_map(of_list).collect()
}

/// Makes the results conditional on what `--given` says.
pub(crate) fn observe(subject: &mut Subject, arguments: &ModelArguments) -> Result<(), Error> {
    subject.observe(&evidence(subject, &arguments.given))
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
    match load_content(arguments, need, limits)? {
        Ok(content) => prepare(content, arguments, need, limits),
        Err(stop) => Ok(Err(stop)),
    }
}

/// The same, from what was read.
pub(crate) fn prepare(
    content: Content,
    arguments: &ModelArguments,
    need: Need,
    limits: &Limits<'_>,
) -> Result<Result<Subject, Stop>, Failure> {
    let mut subject = match content {
        Content::Formula(formula) => Ok(Subject::Formula(formula)),
        Content::Model(model) => build(&model, arguments, need, limits)?.map(Subject::Tree),
        Content::Network(_) if arguments.terminals.is_empty() => return Err(NO_TERMINALS),
        Content::Network(network) => Ok(Subject::Network(network)),
        Content::Compiled(model) => Ok(Subject::Compiled(model)),
        _ => return Err(UNKNOWN_CONTENT),
    };
    if need == Need::None && !arguments.given.is_empty() {
        return Err(Failure::Usage("--given sets probabilities, which play no part here"));
    }
    subject.iter_mut().try_for_each(|subject| observe(subject, arguments))?;
    Ok(subject)
}

/// The model as it was written, or the limit that ended its reading.
pub(crate) fn load_content(
    arguments: &ModelArguments,
    need: Need,
    limits: &Limits<'_>,
) -> Result<Result<Content, Stop>, Failure> {
    if arguments.paths().filter(|path| is_standard_input(path)).count() > 1 {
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
    front::connect(network, &sources, (!are_all).then_some(&terminals))
}

pub(crate) fn build_options(
    arguments: &ModelArguments,
    need: Need,
    limits: &Limits<'_>,
) -> BuildOptions {
    let mut options = need
        .build_options()
        .with_tops(&arguments.top)
        .with_faulty_tops_left_out(need.is_all() && need != Need::Summed)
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
