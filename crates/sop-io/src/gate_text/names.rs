//! The names of gate text, and the words that are none.

use std::borrow::Cow;

use sop_core::support::names::quoted_name;

use crate::{error::Fault, models::scanner::Scanner};

/// In any case. As names they need quotes.
const RESERVED: [&str; 7] = ["and", "or", "xor", "not", "atleast", "true", "false"];

fn begins_name(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// The bare word that comes next after any blanks, and the scanner behind it. It may be empty.
fn next_word<'a>(mut scanner: Scanner<'a>) -> Result<(&'a str, Scanner<'a>), Fault> {
    scanner.skip_blanks()?;
    if !scanner.rest.starts_with(begins_name) {
        return Ok(("", scanner));
    }
    let continues_name = |character: char| begins_name(character) || "-./:$".contains(character);
    let word =
        scanner.take_until(|rest| !rest.starts_with(continues_name) || rest.starts_with(":="));
    Ok((word, scanner))
}

fn is_name(word: &str) -> bool {
    !word.is_empty() && !RESERVED.iter().any(|own| own.eq_ignore_ascii_case(word))
}

/// Takes a reserved word, if it comes next.
pub(super) fn eat_word(scanner: &mut Scanner<'_>, reserved: &str) -> Result<bool, Fault> {
    let (word, behind) = next_word(*scanner)?;
    let is_next = word.eq_ignore_ascii_case(reserved);
    if is_next {
        *scanner = behind;
    }
    Ok(is_next)
}

pub(super) fn name<'a>(scanner: &mut Scanner<'a>) -> Result<Cow<'a, str>, Fault> {
    let (word, behind) = next_word(*scanner)?;
    if word.is_empty() && behind.rest.starts_with('"') {
        *scanner = behind;
        scanner.quoted_name()
    } else if is_name(word) {
        *scanner = behind;
        Ok(word.into())
    } else if behind.rest.starts_with(['-', '/']) {
        Err(scanner.unexpected("a name").with_hint("negate with `~`"))
    } else {
        Err(scanner.unexpected("a name"))
    }
}

/// The name as it must be written.
pub(super) fn spelled(name: &str) -> Cow<'_, str> {
    let is_bare =
        next_word(Scanner::new(name)).is_ok_and(|(word, _)| word == name && is_name(word));
    if is_bare { name.into() } else { quoted_name(name).into() }
}
