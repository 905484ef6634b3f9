//! Static fault trees in Galileo's format, as Storm and DFTCalc read it.

mod events;

use std::borrow::Cow;

use sop_tree::support::{Body, Connective};

use crate::{
    error::{Fault, quoted},
    models::{
        draft::{Draft, check_input_count, vote},
        scanner::Scanner,
    },
};

/// A type of gate that begins with one of these depends on the order of failures.
const DYNAMIC: [&str; 12] =
    ["pand", "por", "wsp", "csp", "hsp", "spare", "seq", "sand", "mutex", "fdep", "pdep", "rdep"];

struct Word<'a> {
    text: Cow<'a, str>,
    is_quoted: bool,
    /// What follows its `=`.
    value: Option<&'a str>,
    line: usize,
}

/// `beginning` is the start of `text`.
pub(crate) fn recognises(beginning: &str, text: &str) -> bool {
    let names_top = |line: &str| {
        let mut scanner = Scanner::new(line);
        let mut statements = std::iter::from_fn(|| statement(&mut scanner).ok().flatten());
        line.starts_with("toplevel \"") || statements.any(|words| matches!(&words[..], [first, _] if first.text == "toplevel" && !first.is_quoted))
    };
    beginning.contains(';')
        && text.contains("toplevel")
        && text.lines().filter(|line| line.contains("toplevel")).any(names_top)
}

pub(crate) fn read(text: &str, draft: &mut Draft<'_>) -> Result<(), Fault> {
    let mut scanner = Scanner::new(text);
    let mut has_top = false;
    while let Some(words) = statement(&mut scanner)? {
        let [first, rest @ ..] = &words[..] else { continue };
        let (name, line) = (&*first.text, first.line);
        match (name, rest) {
            _ if first.value.is_some() => {
                return Err(Fault::at(
                    line,
                    format!("the attribute {} follows no name", quoted(name)),
                ));
            }
            ("param", _) if !first.is_quoted => {
                return Err(Fault::at(
                    line,
                    "`param` makes a parametric tree; put numbers in place of its parameters",
                ));
            }
            ("toplevel", _) if !first.is_quoted => match rest {
                [top @ Word { value: None, .. }] if !has_top => {
                    has_top = true;
                    draft.add_top(&top.text, line)?;
                }
                _ => {
                    return Err(Fault::at(
                        line,
                        "expected one `toplevel`, with one name and a `;`",
                    ));
                }
            },
            (_, []) => draft.define(name, line, Body::BasicEvent(None))?,
            (_, [kind, inputs @ ..]) if kind.value.is_none() || is_dynamic(&kind.text) => {
                gate(first, kind, inputs, draft)?
            }
            _ => {
                let attributes = rest.iter().map(|word| (&*word.text, word.value, word.line));
                let value = events::lifetime(name, attributes, draft.place(line))?;
                draft.define(name, line, Body::BasicEvent(value))?;
            }
        }
    }
    if has_top { Ok(()) } else { Err(Fault::at(1, "`toplevel` is missing")) }
}

/// The words up to the next `;`, unless the text has ended.
fn statement<'a>(scanner: &mut Scanner<'a>) -> Result<Option<Vec<Word<'a>>>, Fault> {
    let bare = |scanner: &mut Scanner<'a>| {
        let word = scanner.take_until(|rest| {
            rest.starts_with(|next: char| next.is_whitespace() || ";=\"".contains(next))
        });
        if word.is_empty() { Err(scanner.unexpected("a name or a value")) } else { Ok(word) }
    };
    let mut words: Vec<Word<'_>> = Vec::new();
    while !scanner.eat(";")? {
        scanner.skip_blanks()?;
        if scanner.rest.is_empty() {
            return words.last().map_or(Ok(None), |last| {
                Err(Fault::at(last.line, "a `;` is missing, so the file may be cut short"))
            });
        }
        let (line, is_quoted) = (scanner.line, scanner.rest.starts_with('"'));
        let text = if is_quoted { scanner.quoted_name()? } else { bare(scanner)?.into() };
        let value = scanner
            .eat("=")?
            .then(|| scanner.skip_blanks().and_then(|()| bare(scanner)))
            .transpose()?;
        words.push(Word { text, is_quoted, value, line });
    }
    Ok(Some(words))
}

fn is_dynamic(kind: &str) -> bool {
    let stem = kind.split(['-', '<']).next().unwrap_or_default();
    DYNAMIC.iter().any(|own| own.eq_ignore_ascii_case(stem)) || kind.contains("insp")
}

fn gate(
    gate: &Word<'_>,
    kind: &Word<'_>,
    inputs: &[Word<'_>],
    draft: &mut Draft<'_>,
) -> Result<(), Fault> {
    let (name, line) = (&*gate.text, gate.line);
    let refusal = |why: &str| {
        Fault::at(line, format!("{} is a {} gate, {why}", quoted(name), quoted(&kind.text)))
    };
    let lower = kind.text.to_ascii_lowercase();
    let connective = match (
        &*lower,
        vote(&lower, "of"),
        lower.strip_prefix("vot").and_then(|least| least.parse().ok()),
    ) {
        _ if is_dynamic(&lower) => {
            return Err(refusal("which is dynamic; soprel solves static trees only"));
        }
        ("and", ..) => Connective::And,
        ("or", ..) => Connective::Or,
        (_, Some((least, stated)), _) => {
            check_input_count(name, stated, inputs.len(), line)?;
            Connective::AtLeast(least)
        }
        (.., Some(least)) => Connective::AtLeast(least),
        _ => return Err(refusal("but the static ones are `and`, `or`, `2of3` and `vot2`")),
    };
    if let Some(stray) = inputs.iter().find(|input| input.value.is_some()) {
        let cause = format!(
            "gate {} has the attribute {}; is a `;` missing?",
            quoted(name),
            quoted(&stray.text)
        );
        return Err(Fault::at(stray.line, cause));
    }
    let inputs = inputs
        .iter()
        .map(|input| draft.input(&input.text, false, input.line))
        .collect::<Result<_, _>>()?;
    draft.define_gate(name, line, connective, inputs)
}
