//! Writing formulas, models and networks.

use std::{
    borrow::Cow,
    collections::BTreeMap,
    io::{self, BufWriter, Write},
};

use sop_core::{
    Budget, CompiledModel, Formula, Lit, Meter, Names, Probability, Var,
    support::simplify::used_variables,
};
use sop_net::Network;
use sop_tree::{BuildOptions, Entry, Kind, Model};

use crate::{
    Format, WriteError, cafta,
    error::{and_others, quoted},
    fractions::fraction,
    gate_text,
    lexer::spelled,
    mef,
    models::laws::as_number,
    network,
    recognition::recognise,
    sheet::{ROWS_EXAMINED, cell_text, headings::Chosen, table},
    text::RARE_LINE_ENDS,
};

/// Writes formulas, models and networks in one format, and says what that format loses. [`write()`],
/// [`write_model`] and [`write_network`] do the same and send the warnings to the [`log`] crate.
#[derive(Clone, Copy, Debug)]
pub struct Writer {
    format: Format,
    has_fractions: bool,
}

/// A weight whose nearest fraction is off by more than this share of its smaller side is not written.
const COARSEST_FRACTION: f64 = 1e-3;

const GROUPS: &str = "mutually exclusive events";
const LOSES_LAWS: &str =
    "rates are written as the probabilities that they give at the mission time";
const ONLY_READ: &str = "anything, since it is only read";

impl Writer {
    /// A writer of this format.
    pub fn new(format: Format) -> Self {
        Self { format, has_fractions: false }
    }

    /// Whether DIMACS weights are fractions of 32-bit integers, as the Pepin counter needs them. One that
    /// has to be rounded for that gets a warning, or is refused if little of it would be left.
    #[must_use]
    pub fn with_fractions(self, has_fractions: bool) -> Self {
        Self { has_fractions, ..self }
    }

    /// Like [`write()`], and gives the warnings.
    ///
    /// # Errors
    /// Those of [`write()`].
    pub fn formula(self, formula: &Formula, output: impl Write) -> Result<Vec<String>, WriteError> {
        match self.format {
            Format::Mef | Format::Dot | Format::Ftrex | Format::GateText => {
                self.model(&Model::from(formula), output)
            }
            _ => self.products_or_table(formula, output),
        }
    }

    /// Like [`write_model`], and gives the warnings.
    ///
    /// # Errors
    /// Those of [`write_model`].
    pub fn model(self, model: &Model, output: impl Write) -> Result<Vec<String>, WriteError> {
        let has_groups = model.entries().any(|own| own.kind() == Kind::ExclusiveGroup);
        let (text, mut warnings) = match self.format {
            Format::Mef => mef::write(model),
            Format::Ftrex | Format::GateText if has_groups => Err(GROUPS.to_owned()),
            Format::Dot => mef::draw(model).map(|text| (text, Vec::new())),
            Format::Ftrex | Format::GateText => self.plain_gates(model),
            Format::Saphire | Format::SaphireJson | Format::Galileo => Err(ONLY_READ.to_owned()),
            _ => Err("a tree, only the sum of products of one top".to_owned()),
        }
        .map_err(|what| self.refusal(what))?;
        if has_groups && self.format == Format::Mef {
            warnings.push(
                "Open-PSA has no exclusive groups, so only soprel reads this file".to_owned(),
            );
        }
        deliver(&text, output)?;
        Ok(warnings)
    }

    /// The text and the warnings, in a format that has only gates and values.
    fn plain_gates(self, model: &Model) -> Result<(String, Vec<String>), String> {
        if let Some(name) = model.entries().map(Entry::name).find(|name| is_unwritable(name)) {
            return Err(format!("the name {}", quoted(&name)));
        }
        let mut warnings =
            Vec::from_iter(model.has_labels().then(|| {
                "this format has no place for the model's labels and attributes".to_owned()
            }));
        if let Some(text) =
            (self.format == Format::GateText).then(|| gate_text::write(model)).flatten()
        {
            return Ok((text, warnings));
        }
        let flat = model
            .flattened(&BuildOptions::new())
            .map_err(|error| format!("this model: {error}"))?;
        let mut values = model.entries().flat_map(Entry::expressions);
        if values.any(|value| as_number(value.root()).is_none()) {
            warnings.push(
                "expressions are written as their values, at a mission time of 8760 hours"
                    .to_owned(),
            );
        }
        let leads_to_tree =
            |own: Entry<'_>| own.kind() == Kind::InitiatingEvent && own.event_tree().is_some();
        let was_split = flat.named_tops().len() > model.named_tops().len()
            && flat.entries().any(|own| own.initiator().is_some());
        if was_split || model.entries().any(leads_to_tree) {
            warnings.push("each top is joined with its initiator; read back, its frequency is the same, and its probability includes an initiator of up to 1".to_owned());
        }
        if self.format == Format::GateText {
            return Ok((gate_text::write(&flat).ok_or("this model")?, warnings));
        }
        let (text, renaming) = cafta::write(&flat);
        warnings.extend(renaming);
        Ok((text, warnings))
    }

    /// Like [`write_network`], and gives the warnings.
    ///
    /// # Errors
    /// Those of [`write_network`].
    pub fn network(self, network: &Network, output: impl Write) -> Result<Vec<String>, WriteError> {
        let text = network::write::text(network, self.format).map_err(|what| self.refusal(what))?;
        deliver(&text, output)?;
        let is_mixed = network.has_directed_link() && network.links().any(|link| !link.is_directed);
        let warning =
            "some links are directed and some are not, which NetworkX cannot hold in one graph";
        let warns = is_mixed && matches!(self.format, Format::Gml | Format::GraphMl);
        let loses_laws = !network.probabilities().laws().is_empty();
        Ok(warns
            .then_some(warning)
            .into_iter()
            .chain(loses_laws.then_some(LOSES_LAWS))
            .map(String::from)
            .collect())
    }

    fn refusal(self, what: String) -> WriteError {
        WriteError::Unrepresentable { format: self.format, what }
    }

    /// Each variable's weight as DIMACS has it.
    fn weights(
        self,
        formula: &Formula,
        names: &Spellings,
        warnings: &mut Vec<String>,
    ) -> Result<Spellings, WriteError> {
        let mut weights = Spellings::new();
        let mut rounded = Vec::new();
        for (&var, name) in names {
            let Some(probability) = formula.probabilities().get(var) else { continue };
            let (text, is_exact) = if self.has_fractions {
                fraction(probability)
            } else {
                (probability.to_string(), true)
            };
            if !is_exact {
                let smaller = |own: Probability| own.value().min(own.complement());
                let error = text
                    .parse()
                    .map_or(1.0, |own| (smaller(own) / smaller(probability) - 1.0).abs());
                if error > COARSEST_FRACTION {
                    return Err(self.refusal(format!(
                        "{probability}, of {}, as a fraction of 32-bit integers",
                        quoted(name)
                    )));
                }
                rounded.push((name, error));
            }
            weights.insert(var, text);
        }
        if let Some((name, error)) = rounded.iter().max_by(|a, b| a.1.total_cmp(&b.1)) {
            let names = and_others(name, rounded.len());
            warnings.push(format!("to fit 32 bits, the weight of {names} is rounded, by a relative {error:.0e} at most"));
        }
        Ok(weights)
    }

    fn products_or_table(
        self,
        formula: &Formula,
        output: impl Write,
    ) -> Result<Vec<String>, WriteError> {
        let format = self.format;
        let name = |var| formula.names().name(var).unwrap_or_default().into_owned();
        let mut names = BTreeMap::new();
        let used =
            used_variables(formula.dnf(), &mut Meter::start(&Budget::new())).unwrap_or_default();
        for var in used.into_iter().chain(formula.probabilities().iter().map(|(var, _)| var)) {
            if var.index() < formula.names().len() {
                names.entry(var).or_insert_with(|| name(var));
            }
        }
        if let Some(what) = obstacle(formula, format, &names) {
            return Err(self.refusal(what));
        }

        let mut warnings = Vec::new();
        let mut output = BufWriter::new(output);
        if format != Format::Dimacs {
            let spell = if format == Format::Table { cell_text } else { spelled };
            // Among other names, a bare integer could pass for a rank.
            let is_integer = |name: &str| name.parse::<u64>().is_ok();
            let is_mixed = format == Format::List && !names.values().all(|name| is_integer(name));
            names.values_mut().for_each(|name| {
                *name = if is_mixed && is_integer(name) {
                    format!("\"{name}\"")
                } else {
                    spell(name).into_owned()
                }
            });
        }
        match format {
            Format::Dimacs => {
                let weights = self.weights(formula, &names, &mut warnings)?;
                dimacs(formula, &names, &weights, &mut output)?;
                warnings.extend(
                    (!formula.probabilities().laws().is_empty()).then(|| LOSES_LAWS.to_owned()),
                );
                if names.iter().any(|(var, name)| *name != var.to_string()) {
                    warnings.push("DIMACS numbers the variables; their names are kept only in comments, which are not read back".to_owned());
                }
            }
            Format::List | Format::Expression => {
                let signs = if format == Format::List { ["", " "] } else { ["+ ", "*"] };
                let mut beginning = Vec::new();
                products(
                    formula.dnf().products().take(ROWS_EXAMINED),
                    &names,
                    signs,
                    &mut beginning,
                )?;
                let (seen, _) = recognise(
                    &String::from_utf8_lossy(&beginning),
                    None,
                    false,
                    &Chosen::default(),
                );
                if !matches!(seen, Format::List | Format::Expression) {
                    let what =
                        format!("these names, which would make it look like the {seen} format");
                    return Err(self.refusal(what));
                }
                products(formula.dnf().products(), &names, signs, &mut output)?;
            }
            _ => {
                let has_laws = table::write(formula.probabilities(), &names, &mut output)?;
                warnings.extend((!has_laws).then(|| LOSES_LAWS.to_owned()));
            }
        }
        output.flush()?;
        Ok(warnings)
    }
}

fn deliver(text: &str, mut output: impl Write) -> io::Result<()> {
    output.write_all(text.as_bytes())?;
    output.flush()
}

fn logged(warnings: Vec<String>) {
    warnings.iter().for_each(|warning| log::warn!("{warning}"));
}

/// Writes a formula so that reading it back gives the same products or probabilities.
///
/// - DIMACS holds both. It numbers the variables, and keeps their names only as comments.
/// - A list or an expression holds the products, and a table the probabilities that go with them.
/// - The formats of trees, and DOT, hold it as a tree of one gate; see [`write_model`].
///
/// # Errors
/// [`WriteError::Unrepresentable`] for what would not read back the same: in DIMACS, a variable
/// without a probability in a formula that has some; in a list or an expression, the empty sum,
/// the empty product and names that would pass for a header; in those and in a table, a name that is empty or has a line break.
pub fn write(formula: &Formula, format: Format, output: impl Write) -> Result<(), WriteError> {
    Writer::new(format).formula(formula, output).map(logged)
}

/// Writes a model in [`Format::Mef`], so that reading it back gives the same results, or draws it
/// in [`Format::Dot`]. A name that Open-PSA does not allow is written as one that it does, and restored
/// on reading. [`Format::Ftrex`] gets the [flattened](Model::flattened) model, and so does [`Format::GateText`] if it
/// cannot hold the model as it is. Flatten it first to choose the tops or the mission time.
///
/// # Errors
/// [`WriteError::Unrepresentable`] for any other format, for a model that cannot be flattened, and for a name that is empty, has a control
/// character or has a space at an end.
pub fn write_model(model: &Model, format: Format, output: impl Write) -> Result<(), WriteError> {
    Writer::new(format).model(model, output).map(logged)
}

/// Writes a network as an [edge list](Format::EdgeList), in [GML](Format::Gml) or in
/// [GraphML](Format::GraphMl), so that it reads back with the same links and probabilities, or draws it
/// in [`Format::Dot`]. No format holds the terminals.
///
/// # Errors
/// [`WriteError::Unrepresentable`] for any other format, for names as in [`write_model`], and in an
/// edge list for a node that can fail or has no link.
pub fn write_network(
    network: &Network,
    format: Format,
    output: impl Write,
) -> Result<(), WriteError> {
    Writer::new(format).network(network, output).map(logged)
}

/// Writes a compiled model, for [`read_compiled`](crate::read_compiled) and for the command.
///
/// # Errors
/// The output's.
pub fn write_compiled(model: &CompiledModel, output: impl Write) -> Result<(), WriteError> {
    let mut output = BufWriter::new(output);
    serde_json::to_writer(&mut output, model).map_err(io::Error::from)?;
    Ok(deliver("\n", output)?)
}

/// A name as a list or an expression must have it: in double quotes, unless it is safe without.
pub fn name_text(name: &str) -> Cow<'_, str> {
    spelled(name)
}

/// One product as an expression, such as `pump*~"valve 2"`. The empty product is `()`.
///
/// A variable that `names` lacks is given by its DIMACS number.
pub fn product_text(product: &[Lit], names: &Names) -> String {
    let mut text = String::new();
    for literal in product {
        let name = names.name(literal.var()).unwrap_or_else(|| literal.var().to_string().into());
        text.extend([
            if text.is_empty() { "" } else { "*" },
            if literal.is_negative() { "~" } else { "" },
            &spelled(&name),
        ]);
    }
    if product.is_empty() { "()".to_owned() } else { text }
}

type Spellings = BTreeMap<Var, String>;

fn is_unwritable(name: &str) -> bool {
    name.is_empty() || name.contains(['\n', '\r', '\0']) || name.contains(RARE_LINE_ENDS)
}

fn obstacle(formula: &Formula, format: Format, names: &Spellings) -> Option<String> {
    let has_probability = |&(&var, _): &(&Var, _)| formula.probabilities().get(var).is_some();
    match format {
        Format::Dimacs if !formula.probabilities().exclusion().is_empty() => {
            Some(GROUPS.to_owned())
        }
        Format::Dimacs => {
            let (_, name) = names.iter().find(|entry| !has_probability(entry))?;
            let what =
                format!("{} without a probability, which it would read as 1/2", quoted(name));
            names.iter().any(|entry| has_probability(&entry)).then_some(what)
        }
        Format::List | Format::Expression if formula.dnf().is_empty() => {
            Some("a formula with no product".to_owned())
        }
        Format::List | Format::Expression if formula.dnf().products().any(<[Lit]>::is_empty) => {
            Some("the empty product".to_owned())
        }
        Format::List | Format::Expression | Format::Table => names
            .values()
            .find(|name| is_unwritable(name))
            .map(|name| format!("the name {}", quoted(name))),
        Format::CutSetTable
        | Format::ScramReport
        | Format::Saphire
        | Format::SaphireJson
        | Format::Galileo => Some(ONLY_READ.to_owned()),
        _ => Some("a sum of products".to_owned()),
    }
}

fn dimacs(
    formula: &Formula,
    names: &Spellings,
    weights: &Spellings,
    output: &mut impl Write,
) -> io::Result<()> {
    writeln!(output, "p dnf {} {}", formula.names().len(), formula.dnf().len())?;
    for (&var, name) in names {
        if *name != var.to_string() {
            writeln!(output, "c {var} is {name:?}")?;
        }
        if let Some(weight) = weights.get(&var) {
            writeln!(output, "w {var} {weight}")?;
        }
    }
    for product in formula.dnf().products() {
        product.iter().try_for_each(|lit| write!(output, "{lit} "))?;
        output.write_all(b"0\n")?;
    }
    Ok(())
}

fn products<'a>(
    products: impl Iterator<Item = &'a [Lit]>,
    names: &Spellings,
    [or, and]: [&str; 2],
    output: &mut impl Write,
) -> io::Result<()> {
    for (row, product) in products.enumerate() {
        for (column, lit) in product.iter().enumerate() {
            let before = if column > 0 {
                and
            } else if row > 0 {
                or
            } else {
                ""
            };
            write!(
                output,
                "{before}{}{}",
                if lit.is_negative() { "~" } else { "" },
                names[&lit.var()]
            )?;
        }
        output.write_all(b"\n")?;
    }
    Ok(())
}
