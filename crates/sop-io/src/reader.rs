//! Collecting the inputs that make one formula or one model.

use std::{fs::File, io::Read, path::Path};

use sop_core::{Budget, Formula, Lease, Meter, Probability};
use sop_tree::Model;

use crate::{
    Format, ReadError, Warning,
    assemble::{Input, assemble},
    error::Fault,
    format, mef, text,
};

/// What a [`Reader`] has read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Content {
    /// A sum of products.
    Formula(Formula),
    /// Fault trees and event trees.
    Model(Model),
}

impl Content {
    /// The model, where a sum of products is a tree of one gate.
    pub fn into_model(self) -> Model {
        match self {
            Self::Formula(formula) => Model::from(&formula),
            Self::Model(model) => model,
        }
    }
}

/// Reads any number of inputs as one formula: the sum of all their products, in which variables of
/// the same name are the same. Open-PSA files likewise make one model, and tables may go with them.
///
/// A variable's probability is the first there is of these:
///
/// 1. its row in an [overriding table](Reader::override_from_file), the last added first;
/// 2. its DIMACS weight, its expression or its row in a table among the inputs, which must all agree;
/// 3. the [default](Reader::with_default_probability);
/// 4. 1/2, for a variable of a DIMACS file, as that format defines.
#[derive(Debug)]
pub struct Reader {
    format: Option<Format>,
    default: Option<Probability>,
    allows_missing: bool,
    meter: Meter,
    inputs: Vec<Input>,
    /// All Open-PSA inputs, and the booking of each.
    model: Model,
    model_leases: Vec<Lease>,
}

impl Default for Reader {
    fn default() -> Self {
        let meter = Meter::start(&Budget::new());
        Self {
            format: None,
            default: None,
            allows_missing: false,
            meter,
            inputs: Vec::new(),
            model: Model::new(),
            model_leases: Vec::new(),
        }
    }
}

impl Reader {
    /// A reader that recognises formats, has no limit, and wants a probability for every variable.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads the inputs added from now on in this format, and not in the one they appear to have.
    /// A table with a header is still read as a table.
    #[must_use]
    pub fn with_format(self, format: Format) -> Self {
        Self { format: Some(format), ..self }
    }

    /// Gives this probability to the variables that have none.
    #[must_use]
    pub fn with_default_probability(self, probability: Probability) -> Self {
        Self { default: Some(probability), ..self }
    }

    /// Whether variables may be left without a probability, for the caller to set.
    #[must_use]
    pub fn with_missing_probabilities_allowed(self, allows_missing: bool) -> Self {
        Self { allows_missing, ..self }
    }

    /// Puts all reading from now on under this budget; see [`ReadError::stop`].
    #[must_use]
    pub fn with_budget(self, budget: &Budget) -> Self {
        Self { meter: Meter::start(budget), ..self }
    }

    /// Adds a file. After an error, the reader is as it was before.
    pub fn add_file(&mut self, path: impl AsRef<Path>) -> Result<(), ReadError> {
        self.add_path(path.as_ref(), false)
    }

    /// Adds a text, which messages call `name`.
    pub fn add_text(&mut self, name: &str, text: &str) -> Result<(), ReadError> {
        self.add(name, None, text.as_bytes(), text.len(), false)
    }

    /// Adds a stream, which messages call `name`.
    pub fn add_stream(&mut self, name: &str, stream: impl Read) -> Result<(), ReadError> {
        self.add(name, None, stream, 0, false)
    }

    /// Adds a [table](Format::Table) whose probabilities replace those of the other inputs.
    pub fn override_from_file(&mut self, path: impl AsRef<Path>) -> Result<(), ReadError> {
        self.add_path(path.as_ref(), true)
    }

    /// Like [`Reader::override_from_file`], from a stream that messages call `name`.
    pub fn override_from_stream(&mut self, name: &str, stream: impl Read) -> Result<(), ReadError> {
        self.add(name, None, stream, 0, true)
    }

    fn add_path(&mut self, path: &Path, overrides: bool) -> Result<(), ReadError> {
        let name = path.display().to_string();
        let file = File::open(path).map_err(|error| Fault::from(error).in_file(&name))?;
        let size = file.metadata().map_or(0, |metadata| metadata.len() as usize);
        self.add(&name, Some(path), file, size, overrides)
    }

    fn add(
        &mut self,
        name: &str,
        path: Option<&Path>,
        stream: impl Read,
        size_hint: usize,
        overrides: bool,
    ) -> Result<(), ReadError> {
        self.meter.enter("reading");
        let asked = if overrides { Some(Format::Table) } else { self.format };
        let in_file = |fault: Fault| fault.in_file(name);
        let (text, _lease) = text::load(stream, size_hint, &mut self.meter).map_err(in_file)?;
        if format::is_mef(&text, asked) {
            self.model_leases.push(mef::add(&mut self.model, name, path, &text, &mut self.meter)?);
            return Ok(());
        }
        let (source, format) = format::parse(&text, asked, &mut self.meter).map_err(in_file)?;
        self.inputs.push(Input { file: name.to_owned(), format, overrides, source });
        Ok(())
    }

    /// The formula, and what its author should be told.
    ///
    /// # Errors
    /// An input is an Open-PSA model, none has products, two disagree on a probability, or a
    /// variable has none.
    pub fn finish(mut self) -> Result<(Formula, Vec<Warning>), ReadError> {
        if let Some(file) = self.model.files.first() {
            return Err(Fault::whole(
                "this is an Open-PSA model, not a sum of products; read it as a model",
            )
            .in_file(file));
        }
        assemble(self.inputs, self.default, self.allows_missing, &mut self.meter)
    }

    /// The formula or the model, whichever the inputs hold, and what its author should be told.
    ///
    /// # Errors
    /// Those of [`Reader::finish`] for a formula. A model is checked when it is
    /// [built](Model::build), except against the tables.
    pub fn finish_any(mut self) -> Result<(Content, Vec<Warning>), ReadError> {
        if self.model.files.is_empty() {
            return self.finish().map(|(formula, warnings)| (Content::Formula(formula), warnings));
        }
        let warnings =
            mef::apply_tables(&mut self.model, self.inputs, self.default, &mut self.meter)?;
        Ok((Content::Model(self.model), warnings))
    }
}
