//! Drawing a model's fault trees and event trees with Graphviz.

use std::{collections::HashMap, fmt::Write};

use sop_core::support::names::dot_text;
use sop_tree::{Connective, Entry, Kind, Logic, Model, NewValue, Step, Uses};

use crate::error::quoted;

struct Drawing<'a> {
    uses: Uses<'a>,
    numbers: HashMap<Entry<'a>, usize>,
    text: String,
    /// The nodes so far that are no definitions.
    unnamed: usize,
}

/// The text, or what keeps the model from being drawn.
pub(crate) fn draw(model: &Model) -> Result<String, String> {
    let mut drawing = Drawing {
        uses: model.uses().map_err(|error| format!("a model in which {error}"))?,
        numbers: model.entries().zip(0..).collect(),
        text: String::from("digraph model {\n"),
        unnamed: 0,
    };
    for (number, entry) in model.entries().enumerate() {
        let (id, name) = (format!("d{number}"), entry.name());
        let tree = entry.event_tree().unwrap_or_default();
        if let Some(formula) = entry.logic() {
            drawing.formula(formula, id.clone(), &name, Some(entry))?;
        } else if let Some(state) = entry.state() {
            drawing.node(&id, "house", &format!("{name}\n{state}"));
        }
        match entry.kind() {
            Kind::BasicEvent => drawing.node(&id, "ellipse", &name),
            Kind::Member => drawing.node(&id, "doublecircle", &name),
            Kind::InitiatingEvent => {
                drawing.steps(entry, id.clone(), "cds", "")?;
                entry
                    .event_tree()
                    .iter()
                    .for_each(|tree| drawing.edge(&id, &named("tree", "", tree), ""));
            }
            Kind::EventTree => drawing.steps(entry, named("tree", "", &name), "folder", &name)?,
            Kind::Branch => drawing.steps(entry, named("branch", tree, &name), "tab", tree)?,
            Kind::Sequence => {
                drawing.steps(entry, named("sequence", tree, &name), "octagon", tree)?
            }
            Kind::Rule => drawing.steps(entry, named("rule", "", &name), "note", "")?,
            _ => {}
        }
    }
    Ok(drawing.text + "}\n")
}

/// The id of a part of an event tree.
fn named(kind: &str, tree: &str, name: &str) -> String {
    format!("\"{kind} {} {}\"", tree.len(), dot_text(&format!("{tree}{name}")))
}

// Writing to a string cannot fail.
impl<'a> Drawing<'a> {
    fn node(&mut self, id: &str, shape: &str, label: &str) {
        let _ = writeln!(self.text, "  {id} [shape={shape}, label=\"{}\"];", dot_text(label));
    }

    fn edge(&mut self, from: &str, to: &str, label: &str) {
        let label = if label.is_empty() {
            String::new()
        } else {
            format!(" [label=\"{}\"]", dot_text(label))
        };
        let _ = writeln!(self.text, "  {from} -> {to}{label};");
    }

    /// The event tree that defines a sequence which `tree` ends in.
    fn home_of<'b>(&'b self, sequence: &str, tree: &'b str) -> &'b str {
        self.uses.sequence(tree, sequence).and_then(Entry::event_tree).unwrap_or(tree)
    }

    fn fresh_id(&mut self) -> String {
        self.unnamed += 1;
        format!("u{}", self.unnamed)
    }

    /// The formula's root is drawn as `id`, under `title`.
    fn formula(
        &mut self,
        formula: &Logic,
        id: String,
        mut title: &str,
        within: Option<Entry<'a>>,
    ) -> Result<(), String> {
        let mut pending = vec![(formula.root(), id)];
        while let Some((node, id)) = pending.pop() {
            let kind = match node.connective() {
                None => node.constant().map(|value| value.to_string()).unwrap_or_default(),
                Some(Connective::AtLeast(least)) => format!("at least {least}"),
                Some(Connective::Cardinality(least, most)) => format!("from {least} to {most}"),
                Some(connective) => connective.name().to_owned(),
            };
            self.node(
                &id,
                "box",
                format!("{}\n{kind}", std::mem::take(&mut title)).trim_matches('\n'),
            );
            let is_ordered = node.connective() == Some(Connective::Imply);
            for (number, part) in node.arguments().chain(node.event().map(|_| node)).enumerate() {
                let target = if let Some(name) = part.event() {
                    let undefined = || format!("the undefined event {}", quoted(name));
                    format!(
                        "d{}",
                        self.numbers[&self.uses.event(within, name).ok_or_else(undefined)?]
                    )
                } else {
                    let fresh = self.fresh_id();
                    pending.push((part, fresh.clone()));
                    fresh
                };
                self.edge(&id, &target, if is_ordered && number == 0 { "if" } else { "" });
            }
        }
        Ok(())
    }

    /// Forks and paths hang from the definition `id`, and instructions from their path.
    fn steps(
        &mut self,
        owner: Entry<'a>,
        id: String,
        shape: &str,
        tree: &str,
    ) -> Result<(), String> {
        self.node(&id, shape, &owner.name());
        let mut pending = Vec::from_iter(owner.steps().map(|root| (root, id)));
        while let Some((node, parent)) = pending.pop() {
            let (fresh, step) = (self.fresh_id(), node.step());
            let target = match step {
                Step::Chain | Step::Block => parent.clone(),
                Step::Sequence(name) => named("sequence", self.home_of(name, tree), name),
                Step::NamedBranch(name) => named("branch", tree, name),
                Step::Rule(name) => named("rule", "", name),
                Step::Link(name) => named("tree", "", name),
                _ => fresh,
            };
            match step {
                Step::CollectFormula(formula) => {
                    self.formula(formula, target.clone(), "collect", None)?
                }
                Step::CollectExpression(_) => self.node(&target, "plain", "times a factor"),
                Step::Set(name, NewValue::HouseEvent(value), _) => {
                    self.node(&target, "plain", &format!("{name} := {value}"))
                }
                Step::Set(name, NewValue::Gate(formula), _) => {
                    self.formula(formula, target.clone(), &format!("{name} :="), None)?
                }
                Step::Set(name, ..) => self.node(&target, "plain", &format!("{name} := a value")),
                Step::If(_) => self.node(&target, "plain", "if"),
                Step::Fork(event) => self.node(&target, "diamond", event),
                Step::Path(state) => self.node(&target, "plain", state),
                _ => {}
            }
            if target != parent {
                self.edge(&parent, &target, "");
            }
            let parts: Vec<_> = node.parts().collect();
            pending.extend(parts.into_iter().rev().map(|part| (part, target.clone())));
        }
        Ok(())
    }
}
