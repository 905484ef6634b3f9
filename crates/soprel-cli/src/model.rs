//! Loading the model that the arguments name.

use std::{borrow::Cow, io, path::Path};

use soprel::{
    Budget, Error, Formula, Names, Probabilities, Probability, Stop,
    io::{Content, ReadError, Reader, Warning},
    tree::{BuildOptions, FaultTree, Model},
};

use crate::{
    arguments::ModelArguments,
    failure::{Failure, tell},
    limits::Limits,
    progress::ProgressLine,
    report::Label,
};

const STANDARD_INPUT: &str = "standard input";

/// What the engines work on.
pub(crate) enum Subject {
    Formula(Formula),
    Tree(FaultTree),
}

/// What a command does with probabilities.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Need {
    All,
    /// It uses them if they are there.
    Any,
    None,
}

impl Subject {
    pub(crate) fn memory_size(&self) -> usize {
        match self {
            Self::Formula(formula) => formula.memory_size(),
            Self::Tree(tree) => tree.memory_size(),
        }
    }

    pub(crate) fn variables(&self) -> (&Names, &Probabilities) {
        match self {
            Self::Formula(formula) => (formula.names(), formula.probabilities()),
            Self::Tree(tree) => (tree.names(), tree.probabilities()),
        }
    }

    /// One for each result.
    pub(crate) fn labels(&self) -> Vec<Label<'_>> {
        match self {
            Self::Formula(_) => vec![Label::FORMULA],
            Self::Tree(tree) => tree.tops().map(Label::from).collect(),
        }
    }

    /// The result at a position, as a sum of products.
    pub(crate) fn formula(
        &self,
        position: usize,
        arguments: &ModelArguments,
        budget: &Budget,
    ) -> Result<Cow<'_, Formula>, Error> {
        match self {
            Self::Formula(formula) => Ok(Cow::Borrowed(formula)),
            Self::Tree(tree) => {
                let top = tree
                    .tops()
                    .nth(position)
                    .ok_or(Error::InvalidArgument("there is no such top"))?;
                top.to_formula(arguments.max_products, budget).map(Cow::Owned)
            }
        }
    }
}

fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// The model ready for the engines, or the limit that ended its reading.
pub(crate) fn load(
    arguments: &ModelArguments,
    need: Need,
    limits: &Limits<'_>,
) -> Result<Result<Subject, Stop>, Failure> {
    Ok(match load_content(arguments, need, limits)? {
        Ok(Content::Formula(formula)) => Ok(Subject::Formula(formula)),
        Ok(other) => build(&other.into_model(), arguments, need, limits)?.map(Subject::Tree),
        Err(stop) => Err(stop),
    })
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
    let (content, warnings) = match read {
        Ok(read) => read,
        Err(error) => {
            return error.stop().map(Err).ok_or_else(|| Failure::Input(error.to_string()));
        }
    };
    warnings.iter().for_each(|warning| tell("warning", warning));
    if let Content::Formula(_) = content {
        if let Some(name) = arguments.top.iter().find(|name| *name != Label::FORMULA.name) {
            return Err(Failure::Input(format!(
                "a sum of products has only the result `top`, not `{name}`"
            )));
        } else if arguments.mission_time.is_some() {
            tell("warning", "a sum of products does not depend on --mission-time");
        }
    }
    Ok(Ok(content))
}

pub(crate) fn build(
    model: &Model,
    arguments: &ModelArguments,
    need: Need,
    limits: &Limits<'_>,
) -> Result<Result<FaultTree, Stop>, Failure> {
    let mut options = BuildOptions::new()
        .with_tops(&arguments.top)
        .with_missing_probabilities_allowed(need != Need::All)
        .with_budget(&limits.remaining(0, &ProgressLine::hidden()));
    if let Some(hours) = arguments.mission_time {
        options = options.with_mission_time(hours);
    }
    match model.build_with(&options) {
        Ok(tree) => {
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
    let mut reader =
        Reader::new().with_budget(budget).with_missing_probabilities_allowed(need != Need::All);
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
