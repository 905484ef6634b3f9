//! `soprel convert`.

use soprel::{
    Error,
    io::{Content, Format, Writer},
    tree::Model,
};

use crate::{
    arguments::ConvertArguments,
    failure::{Failure, tell},
    input::ModelArguments,
    limits::Limits,
    model::{self, Need, Subject},
    output::deliver,
    progress::ProgressLine,
    report::{self, Label},
};

pub(crate) fn run(arguments: &ConvertArguments) -> Result<(), Failure> {
    let unknown = Failure::Usage(
        "the output's name does not end in .dnf, .txt, .csv, .xml, .ftp, .gates, .gml, .graphml or .dot; give its format with --to",
    );
    let format = arguments
        .to
        .map(Into::into)
        .or_else(|| soprel::front::format_of(&arguments.output))
        .ok_or(unknown)?;
    if !arguments.model.given.is_empty() {
        return Err(Failure::Usage("a model is written as it is, so --given does not apply"));
    }
    if arguments.fractions && format != Format::Dimacs {
        return Err(Failure::Usage("--fractions is for DIMACS"));
    }
    let writer = |format| Writer::new(format).with_fractions(arguments.fractions);
    let limits = Limits::start(&arguments.limits);
    let subject = match model::load_content(&arguments.model, Need::Any, &limits)?
        .map_err(Error::from)?
    {
        Content::Formula(formula) => Subject::Formula(formula),
        Content::Network(network) => {
            let format = if format == Format::Table && arguments.to.is_none() {
                Format::EdgeList
            } else {
                format
            };
            if matches!(format, Format::EdgeList | Format::Gml | Format::GraphMl | Format::Dot) {
                return deliver(&arguments.output, &|output| {
                    writer(format).network(&network, output)
                });
            } else if arguments.model.terminals.is_empty() && format != Format::Table {
                return Err(model::NO_TERMINALS);
            }
            if network.nodes().any(|node| node.label.is_some_and(|label| label != node.id)) {
                tell("warning", "this format has no place for the nodes' labels");
            }
            Subject::Network(network)
        }
        Content::Model(model) => {
            let tree =
                model::build(&model, &arguments.model, Need::Any, &limits)?.map_err(Error::from)?;
            if matches!(format, Format::Mef | Format::Dot | Format::Ftrex | Format::GateText) {
                let model = chosen_part(model, format, &arguments.model, &limits)?;
                return deliver(&arguments.output, &|output| writer(format).model(&model, output));
            }
            if model.has_labels() {
                tell("warning", "this format has no place for the model's labels and attributes");
            }
            Subject::Tree(tree)
        }
        Content::Compiled(model) => Subject::Compiled(model),
        _ => return Err(model::UNKNOWN_CONTENT),
    };
    let formula = if format == Format::Table {
        let (names, probabilities) = subject.variables();
        match &subject {
            Subject::Formula(formula) => std::borrow::Cow::Borrowed(formula),
            _ => std::borrow::Cow::Owned(soprel::Formula::from_parts(
                soprel::Dnf::new(),
                names.clone(),
                probabilities.clone(),
            )?),
        }
    } else if subject.problems().len() > 1 {
        return Err(Failure::Choice(report::labels(&subject).iter().map(Label::options).collect()));
    } else {
        subject.problems()[0].to_formula(
            arguments.model.max_products,
            &limits.remaining(subject.memory_size(), &ProgressLine::default()),
        )?
    };
    deliver(&arguments.output, &|output| writer(format).formula(&formula, output))
}

/// The whole model, unless the options choose tops, a phase or a time.
fn chosen_part(
    model: Model,
    format: Format,
    arguments: &ModelArguments,
    limits: &Limits<'_>,
) -> Result<Model, Failure> {
    if arguments.top.is_empty() && arguments.phase.is_none() && arguments.mission_time.is_none() {
        return Ok(model);
    } else if matches!(format, Format::Mef | Format::Dot) {
        return Err(Failure::Usage(
            "a model is written whole, so --top, --phase and --mission-time do not apply",
        ));
    }
    let flat = model.flattened(&model::build_options(arguments, Need::Any, limits));
    flat.map_err(|error| {
        error
            .stop()
            .map_or_else(|| Failure::Input(error.to_string()), |stop| Error::from(stop).into())
    })
}
