//! Collecting the inputs that make one formula, one model or one network.

use std::{fs::File, io::Read, path::Path};

use sop_core::{Budget, CompiledModel, Formula, Law, Meter, Probability};
use sop_net::Network;
use sop_tree::Model;

use crate::{
    Format, Limits, ReadError, Warning,
    assemble::{Input, assemble},
    compiled::Circuits,
    dimacs,
    error::{Fault, Place, quoted},
    expression, foreign, list,
    network::{self, Listing, Rules, edge_list, gml, graphml},
    recognition::recognise,
    saphire, scram,
    sheet::{
        beginning, cut_sets,
        header::Header,
        headings::Chosen,
        laws::Timing,
        likeness::{Likeness, likeness},
        table::Table,
    },
    source::Source,
    text,
    trees::{TreeFile, Trees},
};

/// What a [`Reader`] has read.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Content {
    /// A sum of products.
    Formula(Formula),
    /// Fault trees and event trees.
    Model(Model),
    /// A network, whose terminals are still to be set.
    Network(Network),
    /// The circuits of a model.
    Compiled(CompiledModel),
}

/// Reads any number of inputs as one formula: the sum of all their products, in which variables of
/// the same name are the same. Files of trees likewise make one model, and network files one network,
/// in which nodes of the same id are the same, or those of the same label if the ids contradict the labels.
/// Tables may go with any of them. A row that the model does not use is never an error.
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
    expects_network: bool,
    is_directed: bool,
    top: Option<String>,
    timing: Timing,
    limits: Limits,
    meter: Meter,
    chosen: Chosen,
    /// Those of the chosen headings that no input has had so far.
    unmet: Chosen,
    inputs: Vec<Input>,
    tables: Vec<Table>,
    trees: Trees,
    listings: Vec<Listing>,
    circuits: Vec<Circuits>,
    warnings: Vec<Warning>,
}

impl Default for Reader {
    fn default() -> Self {
        let meter = Meter::start(&Budget::new());
        Self {
            format: None,
            default: None,
            allows_missing: false,
            meter,
            chosen: Chosen::default(),
            unmet: Chosen::default(),
            inputs: Vec::new(),
            tables: Vec::new(),
            trees: Trees::default(),
            expects_network: false,
            is_directed: false,
            top: None,
            timing: Timing { hours: Law::USUAL_HOURS, expects_laws: false },
            limits: Limits::new(),
            listings: Vec::new(),
            circuits: Vec::new(),
            warnings: Vec::new(),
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

    /// Whether rows of names without a header are the links of a network, and not products.
    #[must_use]
    pub fn with_network_expected(self, expects_network: bool) -> Self {
        Self { expects_network, ..self }
    }

    /// Whether links work one way only, where their file does not say.
    #[must_use]
    pub fn with_directed_links(self, is_directed: bool) -> Self {
        Self { is_directed, ..self }
    }

    /// The time at which the rates in the tables added from now on give a formula or a network its probabilities. The
    /// default is 8,760 hours. A tree has its time when it is built.
    #[must_use]
    pub fn with_mission_time(mut self, hours: f64) -> Self {
        self.timing.hours = hours;
        self
    }

    /// Whether the model is to be followed over time. A row with both a probability and a rate is then refused. By
    /// default it has that probability.
    #[must_use]
    pub fn with_laws_expected(mut self, expects_laws: bool) -> Self {
        self.timing.expects_laws = expects_laws;
        self
    }

    /// Chooses among the sums of products in a [report](Format::ScramReport). Any other formula is `top`.
    #[must_use]
    pub fn with_top(self, name: &str) -> Self {
        Self { top: Some(name.to_owned()), ..self }
    }

    /// Takes the names of the tables added from now on from the column with this heading, where they have
    /// one. By default it is the column that matches the model best.
    #[must_use]
    pub fn with_name_column(mut self, heading: &str) -> Self {
        self.chosen.name = Some(heading.to_owned());
        self.unmet.name = Some(heading.to_owned());
        self
    }

    /// Takes the probabilities of the tables and networks added from now on from the column or the
    /// attribute with this heading, where they have one.
    #[must_use]
    pub fn with_probability_column(mut self, heading: &str) -> Self {
        self.chosen.probability = Some(heading.to_owned());
        self.unmet.probability = Some(heading.to_owned());
        self
    }

    /// Sets the limits on the inputs added from now on.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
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

    /// Like [`Reader::override_from_file`], from a text that messages call `name`.
    pub fn override_from_text(&mut self, name: &str, text: &str) -> Result<(), ReadError> {
        self.add(name, None, text.as_bytes(), text.len(), true)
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
        let loaded = text::load(stream, size_hint, self.limits.file_size, &mut self.meter)
            .map_err(|fault| fault.or_named(|| foreign::by_binary_name(path)).in_file(name))?;
        let text = &*loaded.content;
        if self.chosen.name.is_none()
            && self.chosen.probability.is_none()
            && saphire::is_event_table(beginning(text))
        {
            let read = saphire::event_table(name, overrides, text, &mut self.meter);
            let (table, warning) = read.map_err(|fault| fault.in_file(name))?;
            self.tables.push(table);
            self.warnings.extend(warning);
        } else {
            self.add_recognised(name, path, text, overrides)?;
        }
        self.warnings.extend(loaded.warning(name));
        Ok(())
    }

    fn add_recognised(
        &mut self,
        name: &str,
        path: Option<&Path>,
        text: &str,
        overrides: bool,
    ) -> Result<(), ReadError> {
        let asked = match overrides {
            true if self.trees.lacks_solver_input() && saphire::is_solver_file(text) => None,
            true => Some(Format::Table),
            false => self.format,
        };
        let in_file = |fault: Fault| fault.in_file(name);
        let deepest = self.limits.nesting;
        let (format, header) = recognise(text, asked, self.expects_network, &self.chosen);
        if asked.is_none() && header.is_none() && !format.has_trees() && format != Format::Compiled
        {
            let foreign =
                foreign::by_content(beginning(text)).or_else(|| foreign::by_certain_name(path));
            foreign.map_or(Ok(()), |fault| Err(in_file(fault)))?;
        }
        let has_name_column = header.as_ref().is_some_and(|header| header.chosen_name.is_some());
        let mut has_probability_column =
            header.as_ref().is_some_and(|header| header.chosen_probability.is_some());
        let doubt = header
            .as_ref()
            .and_then(|header| header.doubt.clone())
            .map(|message| Warning { place: Place { file: name.to_owned(), line: None }, message });
        match (format, header) {
            (format, _) if format.has_trees() => {
                let input = TreeFile { name, path, text, format };
                let (tables, warnings) = self.trees.add(input, self.limits, &mut self.meter)?;
                self.tables.extend(tables);
                self.warnings.extend(warnings);
            }
            (format @ (Format::EdgeList | Format::Gml | Format::GraphMl), header) => {
                let (mut listing, meter) = (
                    Listing::new(name, self.chosen.probability.clone(), &self.meter),
                    &mut self.meter,
                );
                match format {
                    Format::EdgeList => {
                        edge_list::parse(text, header, self.timing, &mut listing, meter)
                            .map_err(in_file)
                    }
                    Format::Gml => gml::parse(text, deepest, &mut listing, meter).map_err(in_file),
                    _ => graphml::parse(text, deepest, &mut listing, meter),
                }?;
                has_probability_column |= listing.has_chosen_attribute;
                self.listings.push(listing);
            }
            (Format::Compiled, _) => {
                self.circuits.push(Circuits::parse(name, text, &mut self.meter).map_err(in_file)?)
            }
            (Format::Table, header) => {
                let table =
                    Table::parse(name, overrides, text, header, self.timing, &mut self.meter);
                let hint = |fault: Fault| {
                    if asked.is_none() {
                        fault.with_hint("read in the table format")
                    } else {
                        fault
                    }
                };
                self.tables.push(table.map_err(hint).map_err(in_file)?);
            }
            (format, header) => {
                let mut source = match format {
                    Format::ScramReport => {
                        scram::parse(name, text, self.top.as_deref(), deepest, &mut self.meter)?
                    }
                    _ => self
                        .parse(text, format, header, asked.is_none())
                        .map_err(|fault| in_file(foreign::with_mention(fault, beginning(text))))?,
                };
                source.book().map_err(|stop| in_file(stop.into()))?;
                self.inputs.push(Input { file: name.to_owned(), format, source });
            }
        }
        self.unmet.name.take_if(|_| has_name_column);
        self.unmet.probability.take_if(|_| has_probability_column);
        self.warnings.extend(doubt);
        Ok(())
    }

    /// Reads products from plain text.
    fn parse(
        &mut self,
        text: &str,
        format: Format,
        header: Option<Header<'_>>,
        is_guessed: bool,
    ) -> Result<Source, Fault> {
        let meter = &mut self.meter;
        let parsed = match format {
            Format::Dimacs => return dimacs::parse(text, self.limits.declared, meter),
            Format::List => {
                let mut source = list::parse(text, is_guessed, meter)?;
                let warning = "each row is read as a product of names, but this may be a table of probabilities";
                source
                    .warnings
                    .extend((likeness(text) != Likeness::None).then(|| warning.to_owned()));
                return Ok(source);
            }
            Format::Expression => expression::parse(text, self.limits.expansion, meter),
            Format::CutSetTable => cut_sets::parse(text, header, meter),
            _ => Err(Fault::whole(format!("the {format} format cannot be read"))),
        };
        parsed.map_err(|fault| {
            if is_guessed {
                fault.with_hint(format_args!("read in the {format} format"))
            } else {
                fault
            }
        })
    }

    /// The formula, and what its author should be told.
    ///
    /// # Errors
    /// An input is a tree or a network, none has products, two disagree on a probability,
    /// or a variable has none.
    pub fn finish(self) -> Result<(Formula, Vec<Warning>), ReadError> {
        let file = self.first_file();
        match self.finish_any()? {
            (Content::Formula(formula), warnings) => Ok((formula, warnings)),
            (other, _) => Err(other.is_not("a sum of products", &file)),
        }
    }

    /// Whichever the inputs hold, and what its author should be told.
    ///
    /// # Errors
    /// Those of [`Reader::finish`] for a formula, and likewise for a network. A model is checked when
    /// it is [built](Model::build), except against the tables.
    pub fn finish_any(mut self) -> Result<(Content, Vec<Warning>), ReadError> {
        let (file, meter) = (self.first_file(), &mut self.meter);
        if let Some(heading) = self.unmet.name.or(self.unmet.probability) {
            let file = self.tables.first().map_or(&file, |table| &table.file);
            return Err(
                Fault::whole(format!("no column is headed {}", quoted(&heading))).in_file(file)
            );
        }
        self.tables.sort_by_key(|table| table.overrides);
        if let Some(circuits) = self.circuits.pop() {
            let is_alone =
                self.circuits.is_empty() && self.inputs.is_empty() && self.listings.is_empty();
            if !is_alone || self.trees.first_file().is_some() {
                return Err(
                    Fault::whole("a compiled model goes only with tables").in_file(&circuits.file)
                );
            }
            let (model, warnings) = circuits.finish(&self.tables, self.default)?;
            self.warnings.extend(warnings);
            return Ok((Content::Compiled(model), self.warnings));
        }
        let refuse_products = |other: &str| match self.inputs.first() {
            Some(input) => {
                Err(Fault::whole(format!("a list of products cannot be joined with {other}"))
                    .in_file(&input.file))
            }
            None => Ok(()),
        };
        let (content, warnings) = match (self.listings.first(), self.trees.first_file().is_none()) {
            (Some(listing), false) => {
                return Err(
                    Fault::whole("a network cannot be joined with a tree").in_file(&listing.file)
                );
            }
            (Some(_), true) => {
                refuse_products("a network")?;
                let rules = Rules {
                    is_directed: self.is_directed,
                    default: self.default,
                    allows_missing: self.allows_missing,
                };
                let (network, warnings) =
                    network::assemble(&self.listings, &self.tables, &rules, meter)?;
                (Content::Network(network), warnings)
            }
            (None, false) => {
                refuse_products("a tree")?;
                let (model, warnings) =
                    self.trees.finish(&self.tables, self.default, self.allows_missing, meter)?;
                (Content::Model(model), warnings)
            }
            (None, true) => {
                if let Some(top) = self.top.filter(|top| {
                    top != "top"
                        && !self.inputs.iter().any(|input| input.source.title.as_ref() == Some(top))
                }) {
                    return Err(Fault::whole(format!(
                        "a sum of products has only the result `top`, not {}",
                        quoted(&top)
                    ))
                    .in_file(&file));
                }
                let (formula, warnings) =
                    assemble(self.inputs, &self.tables, self.default, self.allows_missing, meter)?;
                (Content::Formula(formula), warnings)
            }
        };
        self.warnings.extend(warnings);
        Ok((content, self.warnings))
    }

    pub(crate) fn first_file(&self) -> String {
        let files =
            self.listings.iter().map(|listing| &listing.file).chain(self.trees.first_file());
        let products = self.inputs.iter().map(|input| &input.file);
        files
            .chain(products)
            .chain(self.circuits.iter().map(|own| &own.file))
            .chain(self.tables.iter().map(|table| &table.file))
            .next()
            .cloned()
            .unwrap_or_default()
    }
}

impl Content {
    pub(crate) fn is_not(&self, wanted: &str, file: &str) -> ReadError {
        let (found, remedy) = match self {
            Self::Formula(_) => ("a sum of products", "a formula"),
            Self::Model(_) => ("a model with gates", "a model"),
            Self::Network(_) => ("a network", "one"),
            Self::Compiled(_) => ("a compiled model", "one"),
        };
        Fault::whole(format!("this is {found}, not {wanted}; read it as {remedy}")).in_file(file)
    }
}
