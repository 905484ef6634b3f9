//! Names as the Open-PSA schema allows them.
//!
//! A name that it does not allow is written as one that it does. The root's attributes pair the two, and
//! reading puts the originals back, so other tools accept the file and soprel loses nothing.

use std::collections::{BTreeSet, HashMap, HashSet};

use sop_tree::{Entry, Model, Step, StepNode};

use crate::xml::{Element, Node};

/// The `type` of an attribute whose `name` stands for its `value` throughout the file.
pub(super) const ORIGINAL_NAME: &str = "original-name";
/// The XML attributes that hold a name or a path of names.
pub(super) const NAMING: [&str; 4] = ["name", "event-tree", "functional-event", "state"];

/// The names that have been replaced while a model is written.
#[derive(Default)]
pub(super) struct Renaming {
    /// Every name in the model, and every replacement.
    taken: HashSet<String>,
    replacements: HashMap<String, String>,
    /// How many replacements have each stem.
    counts: HashMap<String, usize>,
    /// Each replacement and its original, in the order in which they were made.
    pub(super) pairs: Vec<(String, String)>,
}

/// Validators go by the letters of XML's fourth edition, which has all of these and not all others.
fn is_letter(character: char) -> bool {
    matches!(character,
        'a'..='z' | 'A'..='Z' | '_' | 'À'..='Ö' | 'Ø'..='ö' | 'ø'..='ÿ' | 'Α'..='Ρ' | 'Σ'..='ώ'
        | 'А'..='я' | 'ぁ'..='ゔ' | 'ァ'..='ヺ' | '一'..='龥' | '가'..='힣')
}

fn is_valid(name: &str) -> bool {
    let is_word =
        |word: &str| !word.is_empty() && word.chars().all(|c| is_letter(c) || c.is_ascii_digit());
    name.starts_with(is_letter) && name.split('-').all(is_word)
}

/// A valid name that looks like this one.
fn likeness(name: &str) -> String {
    let plain = |c: char| if is_letter(c) || c.is_ascii_digit() { c } else { '_' };
    let words: Vec<String> = name
        .split('-')
        .filter(|word| !word.is_empty())
        .map(|word| word.chars().map(plain).collect())
        .collect();
    let joined = words.join("-");
    if joined.starts_with(is_letter) { joined } else { format!("_{joined}") }
}

impl Renaming {
    pub(super) fn among(names: impl Iterator<Item = String>) -> Self {
        Self { taken: names.collect(), ..Self::default() }
    }

    /// The name itself if it is valid, and otherwise the same replacement each time.
    pub(super) fn valid(&mut self, name: &str) -> String {
        if is_valid(name) {
            return name.to_owned();
        } else if let Some(known) = self.replacements.get(name) {
            return known.clone();
        }
        let replacement = self.fresh(name);
        self.replacements.insert(name.to_owned(), replacement.clone());
        replacement
    }

    /// A replacement that nothing else has.
    pub(super) fn fresh(&mut self, name: &str) -> String {
        let stem = likeness(name);
        let count = self.counts.entry(stem.clone()).or_default();
        loop {
            *count += 1;
            let candidate = if *count == 1 { stem.clone() } else { format!("{stem}-{count}") };
            if self.taken.insert(candidate.clone()) {
                self.pairs.push((candidate.clone(), name.to_owned()));
                return candidate;
            }
        }
    }
}

/// Every name that is written, so that no replacement is one of them.
pub(super) fn all_names(model: &Model) -> BTreeSet<&str> {
    let mut names: BTreeSet<&str> = model.name().into_iter().collect();
    names.extend(model.attributes().map(|(name, ..)| name));
    let parts = model.entries().flat_map(Entry::parts);
    for entry in model.containers().chain(model.entries()).chain(parts) {
        names.insert(entry.short_name());
        names.extend(entry.attributes().map(|(name, ..)| name));
        for node in entry.steps().into_iter().flat_map(StepNode::descendants) {
            if let Step::Fork(name) | Step::Path(name) = node.step() {
                names.insert(name);
            }
        }
        names.extend(entry.formulas().into_iter().flat_map(|formula| formula.events()));
        let values = entry.expressions().into_iter().flat_map(|value| value.root().descendants());
        names.extend(values.filter_map(|node| node.tested_state()).map(|(_, state)| state));
    }
    names
}

/// Puts back the names that the root's attributes list.
pub(super) fn restore(nodes: &mut [Node]) {
    let lists = Element::root(nodes, &[]).children().filter(|child| child.name() == "attributes");
    let originals: HashMap<String, String> = lists
        .flat_map(Element::children)
        .filter(|own| own.attribute("type") == Some(ORIGINAL_NAME))
        .filter_map(|own| {
            Some((own.attribute("name")?.to_owned(), own.attribute("value")?.to_owned()))
        })
        .collect();
    if originals.is_empty() {
        return;
    }
    for (attribute, value) in nodes.iter_mut().flat_map(|node| &mut node.attributes) {
        if !NAMING.contains(&&**attribute) {
            continue;
        } else if !value.contains('.') {
            originals.get(value).into_iter().for_each(|original| value.clone_from(original));
        } else {
            let names: Vec<&str> =
                value.split('.').map(|name| originals.get(name).map_or(name, |own| own)).collect();
            *value = names.join(".");
        }
    }
}
