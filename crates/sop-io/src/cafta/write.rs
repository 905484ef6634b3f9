//! Writing a [flattened](Model::flattened) model as an `.ftp` file.

use std::{
    borrow::Cow,
    collections::{HashMap, HashSet},
};

use sop_tree::{Connective, Entry, Kind, LogicNode, Model};

use super::{KEYWORDS, NEGATIONS, NO_VALUE};
use crate::{error::and_others, models::laws::number_text};

/// What `**CHAR32` allows, and what leaves room for a number that tells two names apart.
const LONGEST_NAME: usize = 32;
const LONGEST_STEM: usize = 23;
/// CAFTA wraps its own lines near 250 characters.
const LINE_WIDTH: usize = 200;
const INDENT: &str = "         ";
/// FTREX needs a cut-off.
const LIMIT: &str = "1.000000E-12";

#[derive(Clone)]
struct Literal {
    name: String,
    is_negated: bool,
}

#[derive(Default)]
struct File<'a> {
    gates: String,
    /// Names in capitals, since CAFTA may take no account of case.
    taken: HashSet<String>,
    spellings: HashMap<Cow<'a, str>, String>,
    /// How many names have been made up.
    made_up: usize,
    /// The event that stands for true, once one is needed.
    certain: Option<String>,
}

fn is_allowed(name: &str) -> bool {
    (1..=LONGEST_NAME).contains(&name.len())
        && name.bytes().all(|byte| byte.is_ascii_graphic())
        && !name.starts_with(NEGATIONS)
        && !name.starts_with(['*', '+', ';'])
        && !KEYWORDS.iter().any(|keyword| keyword.eq_ignore_ascii_case(name))
}

/// The text, and a warning.
pub(crate) fn write(model: &Model) -> (String, Option<String>) {
    let mut file = File::default();
    let warning = file.spell_names(model);
    let initiators: HashSet<&str> = model.entries().filter_map(Entry::initiator).collect();
    let mut events = String::new();
    for entry in model.entries() {
        let name = file.spellings[&entry.name()].clone();
        match entry.logic() {
            Some(formula) => file.add_formula(&name, formula.root()),
            None if entry.kind() == Kind::BasicEvent => {
                let value = entry
                    .value()
                    .and_then(|own| number_text(own.root()))
                    .unwrap_or_else(|| format!("{NO_VALUE:?}"));
                let flag = if initiators.contains(&*entry.name()) { " I" } else { "" };
                events += &format!("{INDENT}{value} {name}{flag}\n");
            }
            _ => {}
        }
    }
    events.extend(file.certain.map(|name| format!("{INDENT}1 {name}\n")));
    let tops: Vec<&str> = model.named_tops().map(|name| &*file.spellings[name]).collect();
    let (gates, tops) = (file.gates, tops.join(" "));
    (
        format!("**CHAR32\n{gates}ENDTREE\nPROCESS {tops}\nIMPORT\n{events}LIMIT {LIMIT}\n*XEQ\n"),
        warning,
    )
}

impl<'a> File<'a> {
    fn spell_names(&mut self, model: &'a Model) -> Option<String> {
        let mut refused = Vec::new();
        for name in model.entries().filter(|own| own.initiator().is_none()).map(Entry::name) {
            if is_allowed(&name) && self.taken.insert(name.to_uppercase()) {
                self.spellings.insert(name.clone(), name.into_owned());
            } else {
                refused.push(name);
            }
        }
        for name in &refused {
            let replacement = self.fresh(name);
            self.spellings.insert(name.clone(), replacement);
        }
        let first = refused.first()?;
        let names = and_others(first, refused.len());
        Some(format!(
            "the format does not allow {names} as a name, so it has names such as `{}`",
            self.spellings[first]
        ))
    }

    fn fresh(&mut self, name: &str) -> String {
        let plain =
            |character: char| if character.is_ascii_alphanumeric() { character } else { '_' };
        let stem: String = name.chars().take(LONGEST_STEM).map(plain).collect();
        loop {
            self.made_up += 1;
            let candidate = format!("{stem}_{}", self.made_up);
            if self.taken.insert(candidate.to_uppercase()) {
                return candidate;
            }
        }
    }

    fn add_formula(&mut self, name: &str, formula: LogicNode<'_>) {
        let mut inputs = Vec::new();
        for part in formula.arguments() {
            // In a flattened model, only a negation stands between a gate and its events.
            let negated = part.arguments().next();
            let leaf = negated.unwrap_or(part);
            inputs.push(if let Some(event) = leaf.event() {
                Literal { name: self.spellings[event].clone(), is_negated: negated.is_some() }
            } else {
                let name = self.certain.take().unwrap_or_else(|| self.fresh("TRUE"));
                self.certain = Some(name.clone());
                Literal { name, is_negated: leaf.constant() == Some(false) }
            });
        }
        match formula.connective() {
            Some(Connective::Or) => self.add_gate(name, "+", &inputs),
            Some(Connective::AtLeast(least)) => self.add_gate(name, &least.to_string(), &inputs),
            Some(Connective::Xor) => {
                let odd = inputs.into_iter().reduce(|a, b| self.either_but_not_both(name, a, b));
                self.add_gate(name, "+", odd.as_slice());
            }
            _ => self.add_gate(name, "*", &inputs),
        }
    }

    /// The format has no exclusive or.
    fn either_but_not_both(&mut self, owner: &str, a: Literal, b: Literal) -> Literal {
        let mut helper = |operator, inputs: &[Literal], is_negated| {
            let name = self.fresh(owner);
            self.add_gate(&name, operator, inputs);
            Literal { name, is_negated }
        };
        let pair = [a, b];
        let halves = [helper("+", &pair, false), helper("*", &pair, true)];
        helper("*", &halves, false)
    }

    fn add_gate(&mut self, name: &str, operator: &str, inputs: &[Literal]) {
        let mut line = format!("{name} {operator}");
        for Literal { name, is_negated } in inputs {
            if line.len() + name.len() > LINE_WIDTH {
                self.gates.extend([&*std::mem::replace(&mut line, INDENT.to_owned()), "\n"]);
            }
            line.extend([if *is_negated { " -" } else { " " }, name]);
        }
        self.gates.extend([&*line, "\n"]);
    }
}
