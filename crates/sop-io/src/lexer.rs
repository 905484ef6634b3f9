//! The names and signs of lists and expressions.
//!
//! A bare name is kept to a small alphabet. Other tools write negation as `-a`, `/a` or `a'` and
//! put cut sets in braces; taking such marks for part of a name would silently change the formula.

use std::borrow::Cow;

use sop_core::support::names::{
    begins_name, continues_name, is_ascii_name_part, is_bare, quoted_name,
};

use crate::error::{Fault, quoted};
use crate::sheet::headings::{heads_cut_sets, squeezed};

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Token<'a> {
    Bare(&'a str),
    Quoted(Cow<'a, str>),
    Not,
    And,
    Or,
    Open,
    Close,
    Comma,
}

impl Token<'_> {
    pub(crate) fn name(&self) -> Option<&str> {
        match self {
            Self::Bare(name) => Some(name),
            Self::Quoted(name) => Some(name),
            _ => None,
        }
    }

    pub(crate) fn is_operator(&self) -> bool {
        matches!(self, Self::And | Self::Or | Self::Open | Self::Close)
    }

    /// The token as a message shows it.
    pub(crate) fn shown(&self) -> String {
        quoted(match self {
            Self::Bare(name) => name,
            Self::Quoted(name) => name,
            Self::Not => "~",
            Self::And => "*",
            Self::Or => "+",
            Self::Open => "(",
            Self::Close => ")",
            Self::Comma => ",",
        })
    }
}

/// The length of the bare name at the start of `text`. Most are ASCII, which needs no decoding.
#[inline]
fn name_length(text: &str) -> usize {
    const CONTINUES: [bool; 256] = {
        let (mut table, mut byte) = ([false; 256], 0);
        while byte < 128 {
            table[byte] = is_ascii_name_part(byte as u8 as char);
            byte += 1;
        }
        table
    };
    let ascii = text.bytes().take_while(|&byte| CONTINUES[usize::from(byte)]).count();
    if text.as_bytes().get(ascii).is_none_or(u8::is_ascii) {
        return ascii;
    }
    text.find(|character| !continues_name(character)).unwrap_or(text.len())
}

/// Whether a word is a number that is no integer, such as `0.01`, `1/3` or `2e-5`.
pub(crate) fn is_fractional(word: &str) -> bool {
    let is_integer =
        |digits: &str| !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    match word.split_once('/') {
        Some((numerator, denominator)) => is_integer(numerator) && is_integer(denominator),
        None => {
            word.trim_start_matches('-').contains(['.', '-', '+']) && word.parse::<f64>().is_ok()
        }
    }
}

/// The name as it must be written to be read back in any format.
pub(crate) fn spelled(name: &str) -> Cow<'_, str> {
    // Bare, these could make a list look like DIMACS, a table or an expression in words.
    let is_keyword = is_problem_kind(name)
        || ["probability", "set", "sets", "cutset", "cutsets", "events", "paths"]
            .contains(&&*squeezed(name));
    let misleads = is_keyword
        || name.len() > 2 && heads_cut_sets(name)
        || is_fractional(name)
        || is_operator_word(name)
        || is_title_word(name);
    if is_bare(name) && !misleads { name.into() } else { quoted_name(name).into() }
}

/// Whether a word can follow the `p` of a DIMACS header.
pub(crate) fn is_problem_kind(word: &str) -> bool {
    ["dnf", "cnf", "wcnf"].iter().any(|kind| word.eq_ignore_ascii_case(kind))
}

/// Whether a word is far likelier in the title of a list than as the name of an event.
pub(crate) fn is_title_word(word: &str) -> bool {
    const WORDS: &str = "of for the from with cutset cutsets cut-set cut-sets mcs minimal minimum paths \
        implicants combinations results report title list generated exported analysis";
    word.len() > 1
        && (word.ends_with(':') || WORDS.split(' ').any(|own| own.eq_ignore_ascii_case(word)))
}

pub(crate) fn is_operator_word(word: &str) -> bool {
    ["and", "or", "not"].iter().any(|operator| word.eq_ignore_ascii_case(operator))
}

/// Splits text that begins with a double quote into the quoted part, in which a doubled quote
/// stands for one, and the rest.
pub(crate) fn split_quoted(text: &str, line: usize) -> Result<(Cow<'_, str>, &str), Fault> {
    let mut end = 0;
    loop {
        end += 1 + text[end + 1..]
            .find('"')
            .ok_or_else(|| Fault::at(line, "a quote is not closed"))?;
        if !text[end + 1..].starts_with('"') {
            let inner = &text[1..end];
            let inner =
                if inner.contains('"') { inner.replace("\"\"", "\"").into() } else { inner.into() };
            return Ok((inner, &text[end + 1..]));
        }
        end += 1;
    }
}

/// The tokens of one line, up to any comment. An error is the last item.
pub(crate) fn tokens(
    mut rest: &str,
    line: usize,
) -> impl Iterator<Item = Result<Token<'_>, Fault>> {
    std::iter::from_fn(move || {
        let text = std::mem::take(&mut rest);
        let text = text.strip_prefix(' ').unwrap_or(text);
        let text =
            if text.starts_with(|c: char| c.is_ascii_graphic()) { text } else { text.trim_start() };
        let first = text.chars().next().filter(|&first| first != '#')?;
        Some(next_token(text, first, line).map(|(token, after)| {
            rest = after;
            token
        }))
    })
}

#[inline(always)]
fn next_token(text: &str, first: char, line: usize) -> Result<(Token<'_>, &str), Fault> {
    let unexpected = |character: char| {
        let shown = quoted(character.encode_utf8(&mut [0; 4]));
        Fault::at(
            line,
            format!(
                "unexpected {shown}: negate with `~`, and put a name with other signs in double quotes"
            ),
        )
    };
    let sign = match first {
        '~' | '!' => Token::Not,
        '*' | '&' => Token::And,
        '+' | '|' => Token::Or,
        '(' => Token::Open,
        ')' => Token::Close,
        ',' | ';' => Token::Comma,
        _ => {
            let (token, rest) = match first {
                '"' => split_quoted(text, line).map(|(name, rest)| (Token::Quoted(name), rest))?,
                _ if begins_name(first) => {
                    let (name, rest) = text.split_at(name_length(text));
                    (Token::Bare(name), rest)
                }
                _ => return Err(unexpected(first)),
            };
            // `a#1` or `a!` could be one name or two things, so neither reading is guessed.
            return match rest.chars().next() {
                Some(next)
                    if !next.is_whitespace()
                        && !matches!(next, '*' | '&' | '+' | '|' | '(' | ')' | ',' | ';') =>
                {
                    Err(unexpected(next))
                }
                _ if token.name() == Some("") => Err(Fault::at(line, "a name is empty")),
                _ => Ok((token, rest)),
            };
        }
    };
    Ok((sign, &text[1..]))
}
