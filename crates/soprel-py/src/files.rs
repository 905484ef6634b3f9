//! Reading and writing models.

use std::path::PathBuf;

use pyo3::prelude::*;
use soprel::{
    Budget, Error, Probability,
    io::{self, Format, ReadError, Reader, Warning, Writer},
};

use crate::{
    errors::{exception, refusal, warn},
    model::{Content, Model},
    options::{Ends, Options},
    terms::Value,
    watching::watch,
};

/// By the names that the command has for them.
const FORMATS: [(&str, Format); 17] = [
    ("dimacs", Format::Dimacs),
    ("list", Format::List),
    ("expression", Format::Expression),
    ("table", Format::Table),
    ("cut-set-table", Format::CutSetTable),
    ("scram-report", Format::ScramReport),
    ("mef", Format::Mef),
    ("edge-list", Format::EdgeList),
    ("gml", Format::Gml),
    ("graphml", Format::GraphMl),
    ("dot", Format::Dot),
    ("ftrex", Format::Ftrex),
    ("saphire", Format::Saphire),
    ("saphire-json", Format::SaphireJson),
    ("galileo", Format::Galileo),
    ("gate-text", Format::GateText),
    ("compiled", Format::Compiled),
];

fn format_named(name: &str) -> soprel::Result<Format> {
    let unknown =
        || refusal(format_args!("the formats are {}", FORMATS.map(|own| own.0).join(", ")));
    FORMATS.iter().find(|own| own.0 == name).map(|own| own.1).ok_or_else(unknown)
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Inputs {
    files: Vec<PathBuf>,
    text: Option<String>,
    overrides: Vec<PathBuf>,
    format: Option<String>,
    default_probability: Option<Value>,
    name_column: Option<String>,
    probability_column: Option<String>,
    report_top: Option<String>,
    directed: bool,
}

#[pyfunction]
pub(crate) fn read(py: Python<'_>, inputs: Inputs, options: Options) -> PyResult<Model> {
    let format = inputs.format.as_deref().map(format_named).transpose().map_err(exception)?;
    let default = inputs
        .default_probability
        .as_ref()
        .map(Value::probability)
        .transpose()
        .map_err(exception)?;
    let ends = &options.choice.ends;
    let is_network = inputs.directed || *ends != Ends::default();
    let (model, warnings) = watch(py, &options.limits, |budget| {
        let meter = soprel::Meter::start(budget);
        let read = |is_timed| {
            let reader = inputs.reader(format, default, &meter.remaining(0));
            inputs.read(reader.with_network_expected(is_network).with_laws_expected(is_timed))
        };
        // A row with both a probability and a rate has that probability, and is an error only over time.
        let ((content, warnings), doubt) = match read(true) {
            Err(doubt) if doubt.stop().is_none() => {
                (read(false)?, Some((doubt.file().to_owned(), doubt.line(), cause_of(doubt))))
            }
            found => (found?, None),
        };
        let content = match content {
            io::Content::Network(mut network) => {
                ends.apply(&mut network).map(|()| Content::Network(network))?
            }
            _ if is_network => {
                return Err(refusal("terminals, sources and directed are for networks"));
            }
            io::Content::Formula(formula) => Content::Formula(formula),
            _ if inputs.report_top.is_some() => {
                return Err(refusal("report_top is for SCRAM's reports; give top to the question"));
            }
            io::Content::Model(model) => Content::Tree(model),
            io::Content::Compiled(model) => Content::Circuit(model),
            _ => return Err(refusal("the package cannot use this kind of model")),
        };
        Ok((Model::new(content, doubt), warnings))
    })?;
    warn(py, warnings.iter().map(Warning::to_string).collect())?;
    Ok(model)
}

fn cause_of(error: ReadError) -> String {
    match error.into() {
        Error::Input { cause, .. } => cause,
        other => other.to_string(),
    }
}

impl Inputs {
    fn reader(
        &self,
        format: Option<Format>,
        default: Option<Probability>,
        budget: &Budget,
    ) -> Reader {
        let reader = Reader::new()
            .with_budget(budget)
            .with_missing_probabilities_allowed(true)
            .with_directed_links(self.directed);
        let reader = format.into_iter().fold(reader, Reader::with_format);
        let reader = default.into_iter().fold(reader, Reader::with_default_probability);
        let reader = self.report_top.as_deref().into_iter().fold(reader, Reader::with_top);
        let reader = self.name_column.as_deref().into_iter().fold(reader, Reader::with_name_column);
        self.probability_column.as_deref().into_iter().fold(reader, Reader::with_probability_column)
    }

    fn read(&self, mut reader: Reader) -> Result<(io::Content, Vec<Warning>), ReadError> {
        self.text.iter().try_for_each(|text| reader.add_text("text", text))?;
        self.files.iter().try_for_each(|path| reader.add_file(path))?;
        self.overrides.iter().try_for_each(|path| reader.override_from_file(path))?;
        reader.finish_any()
    }
}

/// The text in a format, or in that which the name of a file stands for.
#[pyfunction]
pub(crate) fn write(
    py: Python<'_>,
    model: &Model,
    format: Option<&str>,
    path: PathBuf,
) -> PyResult<Vec<u8>> {
    let content = model.content();
    let written = py.detach(|| {
        let format = match (format, soprel::front::format_of(&path), &*content) {
            (Some(name), ..) => format_named(name)?,
            (None, None, Content::Circuit(_)) => Format::Compiled,
            (None, Some(Format::Table), Content::Network(_)) => Format::EdgeList,
            (None, by_name, _) => by_name
                .ok_or_else(|| refusal("the file's name does not tell its format; give one"))?,
        };
        let (writer, mut text) = (Writer::new(format), Vec::new());
        let warnings = match &*content {
            Content::Formula(formula) => writer.formula(formula, &mut text),
            Content::Tree(tree) => writer.model(tree, &mut text),
            Content::Network(network) => writer.network(network, &mut text),
            Content::Circuit(model) if format == Format::Compiled => {
                io::write_compiled(model, &mut text).map(|()| Vec::new())
            }
            Content::Circuit(_) => return Err(refusal("a circuit has only the format `compiled`")),
        }?;
        Ok::<_, Error>((text, warnings))
    });
    let (text, warnings) = written.map_err(exception)?;
    warn(py, warnings).map(|()| text)
}
