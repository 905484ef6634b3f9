//! The events in one cell of a cut-set table.

use sop_core::Lit;

use crate::{
    error::{Fault, quoted},
    lexer::split_quoted,
    source::{Source, is_value, probability},
};

/// What may divide the events within a cell. Where no cell has one, spaces do.
pub(super) const SEPARATORS: [char; 11] = ['*', ',', ';', '&', '·', '⋅', '×', '∩', '∧', '^', '\n'];

/// What else divides them in one table.
#[derive(Clone, Copy)]
pub(super) struct Dividers {
    pub(super) spaces: bool,
    /// A sign that is otherwise part of a name.
    pub(super) joiner: Option<char>,
}

pub(super) fn add_events(
    cell: &str,
    Dividers { spaces: splits_at_spaces, joiner }: Dividers,
    line: usize,
    source: &mut Source,
    product: &mut Vec<Lit>,
) -> Result<(), Fault> {
    // Without a comma or a quote, square brackets are part of a common-cause event's name.
    let brackets = [('{', '}'), ('(', ')'), ('[', ']')]
        .into_iter()
        .take(if cell.contains([',', '\'']) { 3 } else { 2 });
    let unwrapped = brackets.into_iter().find_map(|(open, close)| {
        cell.strip_prefix(open)?.strip_suffix(close).filter(|inner| !inner.contains(close))
    });
    let divides = |c: char| SEPARATORS.contains(&c) || joiner == Some(c);
    // A joiner stands only between events. Elsewhere a `/` may negate.
    let is_padding = |c: char| c.is_whitespace() || SEPARATORS.contains(&c);
    let (mut rest, mut is_negative) =
        (unwrapped.unwrap_or(cell).trim_start_matches(is_padding), false);
    let refuse =
        |name: &str, cause: &str| Err(Fault::at(line, format!("{} {cause}", quoted(name))));
    while !rest.is_empty() {
        let word = rest.get(..4).filter(|word| word.eq_ignore_ascii_case("not "));
        if let Some(after) = rest.strip_prefix(['~', '!', '¬']).or(word.map(|_| &rest[4..])) {
            (rest, is_negative) = (after.trim_start(), !is_negative);
            continue;
        }
        let end = rest
            .find(|c: char| divides(c) || splits_at_spaces && c.is_whitespace())
            .unwrap_or(rest.len());
        let (name, after) = if rest.starts_with('"') {
            split_quoted(rest, line)?
        } else if let Some((name, after)) =
            rest.strip_prefix('\'').and_then(|inner| inner.split_once('\''))
        {
            (name.into(), after)
        } else if let Some(close) = rest.find(']').filter(|_| rest.starts_with('[')) {
            (rest[..=close].into(), &rest[close + 1..])
        } else {
            (rest[..end].trim_end().into(), &rest[end..])
        };
        if name.is_empty() && rest.starts_with('/') {
            return refuse(
                rest,
                "may be negated or not; negate with `~`, or put the name in double quotes",
            );
        } else if name.is_empty() {
            break;
        } else if !rest.starts_with(['"', '\'']) {
            if is_value(&name) && name.len() > 1 || is_value(cell) && cell.contains(',') {
                return refuse(
                    if is_value(cell) { cell } else { &name },
                    "looks like a probability, but stands among the events",
                );
            } else if !name.contains(char::is_alphanumeric)
                || ["na", "n/a", "#n/a", "nan", "null", "none"].contains(&&*name.to_lowercase())
            {
                return refuse(
                    &name,
                    "is no event's name; leave an unused cell empty, or put the name in double quotes",
                );
            } else if name.matches('(').count() != name.matches(')').count()
                || name.starts_with('(')
                || name.to_lowercase().starts_with("not(")
            {
                return refuse(
                    &name,
                    "has parentheses, but a cell holds only the events of one cut set; negate with `~`",
                );
            } else if name.starts_with(['/', '-', '\\']) || name.ends_with('\'') {
                return refuse(
                    &name,
                    "may be negated or not; negate with `~`, or put the name in double quotes",
                );
            } else if name.contains(['+', '|', '{', '}'])
                || name
                    .split(' ')
                    .any(|word| word.eq_ignore_ascii_case("or") || word.eq_ignore_ascii_case("and"))
            {
                return refuse(
                    &name,
                    "looks like an operator, but a cell holds only the events of one cut set",
                );
            }
        }
        let var = source.variable(&name, line)?;
        product.push(if std::mem::take(&mut is_negative) {
            var.negative()
        } else {
            var.positive()
        });
        rest = after.trim_start_matches(is_padding);
        if let Some(next) = joiner.and_then(|joiner| rest.strip_prefix(joiner)) {
            // In `a /b`, it is a sign on the second.
            let is_sign = after.starts_with(' ') && !next.starts_with(' ');
            rest = if is_sign { rest } else { next.trim_start() };
        }
    }
    if is_negative || !rest.is_empty() { refuse(cell, "lacks a name") } else { Ok(()) }
}

/// A cell such as `0.1 * 0.02`, which has the probability of each literal of its row.
pub(super) fn add_weights(
    cell: &str,
    literals: &[Lit],
    line: usize,
    source: &mut Source,
) -> Result<(), Fault> {
    let values: Vec<&str> = cell.split('*').map(str::trim).collect();
    if values.len() != literals.len() {
        return Err(Fault::at(
            line,
            format!("there are {} events, but {} probabilities", literals.len(), values.len()),
        ));
    }
    values.into_iter().zip(literals).try_for_each(|(text, literal)| {
        let value = probability(text, line)?;
        source.weigh(literal.var(), if literal.is_negative() { !value } else { value }, line)
    })
}
