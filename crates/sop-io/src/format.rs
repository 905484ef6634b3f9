//! The formats, and telling them apart.

use std::fmt;

use sop_core::Meter;

use crate::{
    dimacs,
    error::Fault,
    expression,
    lexer::tokens,
    list,
    source::Source,
    table::{self, Likeness},
    text::content_lines,
};

/// A file format. `docs/formats.md` in the repository defines each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// Weighted DIMACS: `p dnf 3 2`, weights such as `w 1 2/3`, and products such as `1 -3 0`.
    Dimacs,
    /// One product of names on each line, such as `pump ~valve`.
    List,
    /// One expression, such as `a*b + ~a*c`.
    Expression,
    /// Rows of a name and a probability, and no products.
    Table,
    /// The Open-PSA Model Exchange Format: fault trees and event trees in XML.
    Mef,
    /// Graphviz's DOT language, for drawing. It is only written.
    Dot,
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Dimacs => "DIMACS",
            Self::List => "list",
            Self::Expression => "expression",
            Self::Table => "table",
            Self::Mef => "Open-PSA",
            Self::Dot => "DOT",
        })
    }
}

/// Whether `text` is to be read as an Open-PSA model. Tables may come along with one.
pub(crate) fn is_mef(text: &str, asked: Option<Format>) -> bool {
    match asked {
        None => text.trim_start().starts_with('<'),
        Some(Format::Mef) => table::likeness(text) != Likeness::Headed,
        Some(_) => false,
    }
}

/// Reads `text` in the format asked for, else in the one that it appears to have.
pub(crate) fn parse(
    text: &str,
    asked: Option<Format>,
    meter: &mut Meter,
) -> Result<(Source, Format), Fault> {
    let likeness = table::likeness(text);
    let format = match asked {
        // A format is asked for the products, and a table may come along with them.
        Some(_) if likeness == Likeness::Headed => Format::Table,
        Some(format) => format,
        None => recognise(text, likeness, meter)?,
    };
    let parsed = match format {
        Format::Dimacs => dimacs::parse(text, meter),
        Format::List => list::parse(text, asked.is_none(), meter),
        Format::Expression => expression::parse(text, meter),
        Format::Table => table::parse(text, meter),
        Format::Mef | Format::Dot => {
            Err(Fault::whole(format!("the {format} format cannot be read here")))
        }
    };
    let mut source = parsed.map_err(|fault| match (asked, format) {
        (None, Format::Expression | Format::Table) => {
            fault.with_hint(format_args!("read in the {format} format"))
        }
        _ => fault,
    })?;
    if format == Format::List && likeness != Likeness::None {
        let warning =
            "each row is read as a product of names, but this may be a table of probabilities";
        source.warnings.push(warning.to_owned());
    }
    source.book()?;
    Ok((source, format))
}

fn recognise(text: &str, likeness: Likeness, meter: &mut Meter) -> Result<Format, Fault> {
    if dimacs::has_header(text) {
        return Ok(Format::Dimacs);
    } else if matches!(likeness, Likeness::Numbers | Likeness::Headed) {
        return Ok(Format::Table);
    }
    // An expression has an operator on its first line or at the start of its second.
    for (line, content) in content_lines(text).take(2) {
        for token in tokens(content, line).map_while(Result::ok) {
            meter.tick(1)?;
            if token.is_operator() {
                return Ok(Format::Expression);
            }
        }
    }
    Ok(Format::List)
}
