//! How a variable's name is written in an expression and in a drawing.

use std::{borrow::Cow, fmt};

use crate::{Lit, Names, Var};

/// Whether an ASCII character may stand in a name without quotes.
#[inline]
pub const fn is_ascii_name_part(character: char) -> bool {
    character.is_ascii_alphanumeric()
        || matches!(character, '_' | '.' | '$' | '@' | '-' | ':' | '/')
}

/// Whether a name without quotes may begin with this.
#[inline]
pub fn begins_name(character: char) -> bool {
    continues_name(character) && !matches!(character, '-' | ':' | '/')
}

/// Whether a name without quotes may go on with this.
#[inline]
pub fn continues_name(character: char) -> bool {
    is_ascii_name_part(character) || character.is_alphanumeric()
}

/// Whether a name needs no quotes for the sake of its characters.
pub fn is_bare(name: &str) -> bool {
    name.starts_with(begins_name) && name.chars().all(continues_name)
}

/// The name in double quotes, with its own doubled.
pub fn quoted_name(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

fn name_or_number(var: Var, names: &Names) -> Cow<'_, str> {
    names.name(var).unwrap_or_else(|| var.to_string().into())
}

/// Writes `a`, `~a` or `~"valve 2"`.
pub fn write_literal(output: &mut impl fmt::Write, literal: Lit, names: &Names) -> fmt::Result {
    let name = name_or_number(literal.var(), names);
    output.write_str(if literal.is_negative() { "~" } else { "" })?;
    if is_bare(&name) { output.write_str(&name) } else { output.write_str(&quoted_name(&name)) }
}

/// The name for a quoted label, in which Graphviz reads backslash escapes and HTML entities.
pub fn dot_label(var: Var, names: &Names) -> String {
    dot_text(&name_or_number(var, names))
}

/// The same for any text.
pub fn dot_text(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace('\n', "\\n")
}
