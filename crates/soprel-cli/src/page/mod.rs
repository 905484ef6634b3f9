//! `soprel report`. The modules here turn answers into texts and coordinates, and `templates/` has the markup.
//!
//! The templates escape every text. Only the plots go in as they are, and those hold nothing from the model but numbers.

mod allowance;
mod details;
mod network;
mod plots;
mod provenance;
mod results;
mod sheets;
mod text;
mod tree;

use std::time::Duration;

use askama::Template;
use soprel::{Error, Law, io::Content, tree::Model};

use crate::{
    arguments::ReportArguments,
    failure::{Failure, told},
    limits::{LimitArguments, Limits},
    model::{self, Need, Subject, is_standard_input},
    output::deliver,
};
use allowance::{Allowance, Part};
use details::{Details, Wanted};
use provenance::Provenance;
use results::Results;

/// A page is for looking at soon, and a hard model has some part that would never end.
const DEFAULT_TIME_LIMIT: Duration = Duration::from_secs(60);
/// The shares of the time that is left. The results come first, and all else rests on them.
const FOR_RESULTS: f64 = 0.5;
const FOR_TOTALS: f64 = 0.3;
const FOR_DRAWING: f64 = 0.3;

#[derive(Template)]
#[template(path = "page.html")]
struct Page {
    provenance: Provenance,
    messages: Vec<String>,
    is_whole: bool,
    results: Results,
    end_states: Option<Part<results::Bars>>,
    tree: Option<tree::Drawing>,
    network: Option<Part<network::Drawing>>,
    details: Vec<Details>,
}

pub(crate) fn run(arguments: &ReportArguments) -> Result<(), Failure> {
    let time_limit = arguments.limits.time_limit.unwrap_or(DEFAULT_TIME_LIMIT);
    let limit_arguments =
        LimitArguments { time_limit: Some(time_limit), ..arguments.limits.clone() };
    let limits = Limits::start(&limit_arguments);
    let (content, doubt) = read(arguments, &limits)?;
    let (model, subject) = prepare(content, arguments, &limits)?;
    provenance::refuse_overwriting(arguments, model.as_ref())?;
    let hours = mission_time(arguments, &subject);
    let provenance = Provenance::new(arguments, model.as_ref(), hours, time_limit);
    let wanted = Wanted::new(arguments, model.as_ref(), &subject, hours, doubt);

    let mut allowance = Allowance::new(limits, subject.memory_size());
    let results = Results::of(&subject, &mut allowance)?;
    let end_states = results::end_states(&subject, &mut allowance);
    let tree = model
        .as_ref()
        .and_then(|model| tree::draw(model, &subject, &arguments.model, &mut allowance));
    let details = details::of_leading(&subject, &results, &wanted, &mut allowance);
    let network =
        network::draw(&subject, details.first().and_then(Details::ranking), &mut allowance);

    let is_whole = allowance.stop().is_none();
    let page = Page {
        provenance,
        messages: told(),
        is_whole,
        results,
        end_states,
        tree,
        network,
        details,
    };
    deliver(&arguments.output, &|output| {
        let mut output = std::io::BufWriter::new(output);
        page.write_into(&mut output)?;
        Ok(std::io::Write::flush(&mut output).map(|()| Vec::new())?)
    })?;
    allowance.stop().map_or(Ok(()), |stop| {
        Err(Failure::Stopped(stop, "the page lacks some parts or has only bounds"))
    })
}

/// A compiled model keeps its own.
fn mission_time(arguments: &ReportArguments, subject: &Subject) -> f64 {
    let compiled_for =
        if let Subject::Compiled(compiled) = subject { compiled.traits().hours } else { None };
    compiled_for.or(arguments.model.mission_time).unwrap_or(Law::USUAL_HOURS)
}

/// A row with both a probability and a rate has that probability. The error comes along that keeps it from having a curve.
fn read(
    arguments: &ReportArguments,
    limits: &Limits<'_>,
) -> Result<(Content, Option<String>), Failure> {
    let model = &arguments.model;
    let can_read_again = !model.paths().any(is_standard_input);
    let (content, doubt) = match model::load_content(model, Need::Timed, limits) {
        Err(Failure::Input(doubt)) if can_read_again => {
            (model::load_content(model, Need::All, limits)?, Some(doubt))
        }
        read => (read?, None),
    };
    Ok((content.map_err(Error::from)?, doubt))
}

/// A tree is drawn as it was written, so its model is kept.
fn prepare(
    content: Content,
    arguments: &ReportArguments,
    limits: &Limits<'_>,
) -> Result<(Option<Model>, Subject), Failure> {
    let Content::Model(written) = content else {
        return Ok((
            None,
            model::prepare(content, &arguments.model, Need::All, limits)?.map_err(Error::from)?,
        ));
    };
    let mut subject = Subject::Tree(
        model::build(&written, &arguments.model, Need::All, limits)?.map_err(Error::from)?,
    );
    model::observe(&mut subject, &arguments.model)?;
    Ok((Some(written), subject))
}
