//! Writing formulas, models and networks.

use std::{
    borrow::Cow,
    collections::BTreeMap,
    io::{self, BufWriter, Write},
};

use sop_core::{Budget, Formula, Lit, Meter, Names, Var, support::used_variables};
use sop_net::Network;
use sop_tree::Model;

use crate::{
    Format, WriteError,
    error::quoted,
    format::recognise,
    lexer::spelled,
    mef, network,
    sheet::{ROWS_EXAMINED, cell_text},
    text::RARE_LINE_ENDS,
};

/// Writes a formula so that reading it back gives the same products or probabilities.
///
/// - DIMACS holds both. It numbers the variables, and keeps their names only as comments.
/// - A list or an expression holds the products, and a table the probabilities that go with them.
/// - Open-PSA and DOT hold it as a tree of one gate; see [`write_model`].
///
/// # Errors
/// [`WriteError::Unrepresentable`] for what would not read back the same: in DIMACS, a variable
/// without a probability in a formula that has some; in a list or an expression, the empty sum,
/// the empty product and names that would pass for a header; in those and in a table, a name that is empty or has a line break.
pub fn write(formula: &Formula, format: Format, output: impl Write) -> Result<(), WriteError> {
    if matches!(format, Format::Mef | Format::Dot) {
        return write_model(&Model::from(formula), format, output);
    }
    let name = |var| formula.names().name(var).unwrap_or_default().into_owned();
    let mut names = BTreeMap::new();
    let used = used_variables(formula.dnf(), &mut Meter::start(&Budget::new())).unwrap_or_default();
    for var in used.into_iter().chain(formula.probabilities().iter().map(|(var, _)| var)) {
        if var.index() < formula.names().len() {
            names.entry(var).or_insert_with(|| name(var));
        }
    }
    if let Some(what) = obstacle(formula, format, &names) {
        return Err(WriteError::Unrepresentable { format, what });
    }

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
        Format::Dimacs => dimacs(formula, &names, &mut output)?,
        Format::List | Format::Expression => {
            let signs = if format == Format::List { ["", " "] } else { ["+ ", "*"] };
            let mut beginning = Vec::new();
            products(formula.dnf().products().take(ROWS_EXAMINED), &names, signs, &mut beginning)?;
            let (seen, _) = recognise(&String::from_utf8_lossy(&beginning), None, false);
            if !matches!(seen, Format::List | Format::Expression) {
                let what = format!("these names, which would make it look like the {seen} format");
                return Err(WriteError::Unrepresentable { format, what });
            }
            products(formula.dnf().products(), &names, signs, &mut output)?;
        }
        _ => table(formula, &names, &mut output)?,
    }
    Ok(output.flush()?)
}

/// Writes a model in [`Format::Mef`], so that reading it back gives the same results, or draws it
/// in [`Format::Dot`].
///
/// # Errors
/// [`WriteError::Unrepresentable`] for any other format, and for a name that is empty, has a control
/// character or has a space at an end.
pub fn write_model(
    model: &Model,
    format: Format,
    mut output: impl Write,
) -> Result<(), WriteError> {
    let text = match format {
        Format::Mef => mef::write(model),
        Format::Dot => mef::draw(model),
        _ => Err("a tree, only the sum of products of one top".to_owned()),
    };
    output
        .write_all(text.map_err(|what| WriteError::Unrepresentable { format, what })?.as_bytes())?;
    Ok(output.flush()?)
}

/// Writes a network as an [edge list](Format::EdgeList), in [GML](Format::Gml) or in
/// [GraphML](Format::GraphMl), so that it reads back with the same links and probabilities, or draws it
/// in [`Format::Dot`]. No format holds the terminals, and an edge list holds no labels.
///
/// # Errors
/// [`WriteError::Unrepresentable`] for any other format, for names as in [`write_model`], and in an
/// edge list for a node that can fail or has no link.
pub fn write_network(
    network: &Network,
    format: Format,
    mut output: impl Write,
) -> Result<(), WriteError> {
    let text = network::write::text(network, format)
        .map_err(|what| WriteError::Unrepresentable { format, what })?;
    output.write_all(text.as_bytes())?;
    Ok(output.flush()?)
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

fn obstacle(formula: &Formula, format: Format, names: &Spellings) -> Option<String> {
    let has_probability = |&(&var, _): &(&Var, _)| formula.probabilities().get(var).is_some();
    let is_unwritable = |name: &&String| {
        name.is_empty() || name.contains(['\n', '\r', '\0']) || name.contains(RARE_LINE_ENDS)
    };
    match format {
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
        Format::List | Format::Expression | Format::Table => {
            names.values().find(is_unwritable).map(|name| format!("the name {}", quoted(name)))
        }
        Format::CutSetTable | Format::ScramReport => {
            Some("anything, since it is only read".to_owned())
        }
        _ => Some("a sum of products".to_owned()),
    }
}

fn dimacs(formula: &Formula, names: &Spellings, output: &mut impl Write) -> io::Result<()> {
    writeln!(output, "p dnf {} {}", formula.names().len(), formula.dnf().len())?;
    for (&var, name) in names {
        if *name != var.to_string() {
            writeln!(output, "c {var} is {name:?}")?;
        }
        if let Some(probability) = formula.probabilities().get(var) {
            writeln!(output, "w {var} {probability}")?;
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

fn table(formula: &Formula, names: &Spellings, output: &mut impl Write) -> io::Result<()> {
    writeln!(output, "name,probability")?;
    for (&var, name) in names {
        if let Some(probability) = formula.probabilities().get(var) {
            writeln!(output, "{name},{probability}")?;
        }
    }
    Ok(())
}
