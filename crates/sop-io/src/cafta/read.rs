//! Reading an `.ftp` file.

use sop_tree::support::Connective;

use super::{KEYWORDS, NEGATIONS, NO_VALUE};
use crate::{
    error::{Fault, quoted},
    models::draft::{Draft, Input, number},
};

/// A line that is no option, title or comment.
struct Line<'a> {
    number: usize,
    is_indented: bool,
    /// There is at least one.
    words: Vec<&'a str>,
}

struct Gate<'a> {
    name: &'a str,
    line: usize,
    connective: Connective,
    inputs: Vec<Input>,
}

fn lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    (1..).zip(text.lines()).filter(|(_, line)| !line.starts_with('*')).filter_map(
        |(number, line)| {
            let words: Vec<&str> =
                line.split_whitespace().take_while(|word| !word.starts_with(';')).collect();
            let is_indented = line.starts_with(char::is_whitespace);
            (!words.is_empty()).then_some(Line { number, is_indented, words })
        },
    )
}

impl Line<'_> {
    fn keyword(&self) -> Option<&'static str> {
        KEYWORDS.into_iter().find(|keyword| keyword.eq_ignore_ascii_case(self.words[0]))
    }

    fn ends_tree(&self) -> bool {
        self.words.len() == 1 && self.keyword() == Some("ENDTREE")
    }

    fn connective(&self) -> Option<Connective> {
        match *self.words.get(1)? {
            "+" => Some(Connective::Or),
            "*" => Some(Connective::And),
            least => least.parse().ok().map(Connective::AtLeast),
        }
    }
}

/// `beginning` is the start of `text`.
pub(crate) fn recognises(beginning: &str, text: &str) -> bool {
    let may_be_gate = lines(beginning).next().is_some_and(|first| first.connective().is_some());
    let has_end = || text.lines().any(|line| line.trim().eq_ignore_ascii_case("ENDTREE"));
    beginning.starts_with("**CHAR") || (may_be_gate || beginning.starts_with("**")) && has_end()
}

pub(crate) fn read(text: &str, draft: &mut Draft<'_>) -> Result<(), Fault> {
    let mut lines = lines(text);
    read_gates(&mut lines, draft)?;
    let mut section = None;
    for line in lines {
        // Among the values, only a name that comes first could be a keyword.
        let keyword = line.keyword().filter(|_| !line.is_indented || section != Some("IMPORT"));
        section = keyword.or(section);
        let words = &line.words[usize::from(keyword.is_some())..];
        match section {
            Some("PROCESS") => words.iter().try_for_each(|top| draft.add_top(top, line.number))?,
            Some("IMPORT") if words.is_empty() => {}
            Some("IMPORT") => read_event(words, line.number, draft)?,
            // These truncate FTREX's cut sets, and an exact result needs none.
            Some("LIMIT" | "MAXSIZE") if keyword.is_some() && words.len() == 1 => {
                number(words[0], line.number)?;
            }
            _ => {
                let cause = format!(
                    "expected `PROCESS`, `IMPORT`, or `LIMIT` or `MAXSIZE` with a number, not {}",
                    quoted(&line.words.join(" "))
                );
                return Err(Fault::at(line.number, cause));
            }
        }
    }
    Ok(())
}

fn read_gates<'a>(
    lines: &mut impl Iterator<Item = Line<'a>>,
    draft: &mut Draft<'_>,
) -> Result<(), Fault> {
    let mut open: Option<Gate<'_>> = None;
    let mut last_line = 1;
    for line in lines {
        last_line = line.number;
        if let Some(gate) = open.take_if(|_| !line.is_indented || line.ends_tree()) {
            draft.define_gate(gate.name, gate.line, gate.connective, gate.inputs)?;
        }
        if line.ends_tree() {
            return Ok(());
        }
        let (gate, inputs) = match (&mut open, line.connective().filter(|_| !line.is_indented)) {
            (Some(gate), _) => (gate, &line.words[..]),
            (vacancy, Some(connective)) => {
                let gate =
                    Gate { name: line.words[0], line: line.number, connective, inputs: Vec::new() };
                (vacancy.insert(gate), &line.words[2..])
            }
            (None, None) => {
                let cause = "expected a gate in the first column: its name, then `+`, `*` or a count, then its inputs";
                return Err(Fault::at(line.number, cause));
            }
        };
        for &word in inputs {
            gate.inputs.push(read_input(word, line.number, draft)?);
        }
    }
    Err(Fault::at(last_line, "`ENDTREE` is missing, so the file may be cut short"))
}

fn read_input(word: &str, line: usize, draft: &mut Draft<'_>) -> Result<Input, Fault> {
    let name = word.strip_prefix(NEGATIONS).unwrap_or(word);
    if matches!(name, "" | "+" | "*") || name.starts_with(NEGATIONS) {
        let cause = format!(
            "expected an input, not {}; an indented line continues the gate above",
            quoted(word)
        );
        return Err(Fault::at(line, cause));
    }
    draft.input(name, name.len() < word.len(), line)
}

fn read_event(words: &[&str], line: usize, draft: &mut Draft<'_>) -> Result<(), Fault> {
    let &[first, second, ref flags @ ..] = words else {
        return Err(Fault::at(
            line,
            format!("expected a value and a name, not {}", quoted(words[0])),
        ));
    };
    let is_name_first = number(first, line).is_err() && number(second, line).is_ok();
    let (value, name) = if is_name_first { (second, first) } else { (first, second) };
    match flags {
        [] => {}
        ["I" | "i"] => draft.mark_as_initiator(name, line)?,
        _ => {
            let cause = format!(
                "{} has the flag {}, whose meaning is not known; only `I`, for an initiator, is",
                quoted(name),
                quoted(&flags.join(" "))
            );
            return Err(Fault::at(line, cause));
        }
    }
    if number(value, line)?.value == NO_VALUE {
        Ok(())
    } else {
        draft.define_event(name, value, line)
    }
}
