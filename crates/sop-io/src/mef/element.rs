//! Looking at one XML element, and blaming it.

use sop_tree::support::{Notes, Place, Prefix};

use super::xml::{Node, tag};
use crate::{
    ReadError,
    error::{Fault, quoted},
};

/// Constructs of the format that are known, and left out.
const LEFT_OUT: [&str; 13] = [
    "define-substitution",
    "define-alignment",
    "define-mission",
    "define-phase",
    "define-consequence",
    "define-consequence-group",
    "define-initiating-event-group",
    "set-gate",
    "set-basic-event",
    "set-parameter",
    "define-extern-library",
    "define-extern-function",
    "extern-function",
];

#[derive(Clone, Copy)]
pub(super) struct Element<'a> {
    /// Its own node, and then its descendants'.
    nodes: &'a [Node],
    files: &'a [String],
}

/// What an element becomes in a flat term: perhaps an item, and the children still to be read.
pub(super) type Visit<'a, T> = (Option<T>, Vec<Element<'a>>);

impl<'a> Element<'a> {
    pub(super) fn root(nodes: &'a [Node], files: &'a [String]) -> Self {
        Self { nodes, files }
    }

    pub(super) fn name(self) -> &'a str {
        &self.nodes[0].name
    }

    pub(super) fn place(self) -> Place {
        self.nodes[0].place
    }

    pub(super) fn size(self) -> usize {
        self.nodes.len()
    }

    pub(super) fn children(self) -> impl Iterator<Item = Self> {
        let mut rest = &self.nodes[1..];
        std::iter::from_fn(move || {
            Some(Self { nodes: rest.split_off(..rest.first()?.size)?, ..self })
        })
    }

    pub(super) fn error(self, cause: impl ToString) -> ReadError {
        self.blame(Fault::at(self.place().line as usize, cause))
    }

    pub(super) fn blame(self, fault: impl Into<Fault>) -> ReadError {
        fault.into().in_file(&self.files[self.place().file as usize])
    }

    /// The error for an element that stands where `expected` should.
    pub(super) fn misplaced(self, expected: &str) -> ReadError {
        let name = tag(self.name());
        self.error(match LEFT_OUT.contains(&self.name()) {
            true if self.name().contains("extern") => {
                format!("{name} is refused: no outside code is ever run")
            }
            true => format!("{name} is not supported, and leaving it out could change the results"),
            false => format!("expected {expected}, not {name}"),
        })
    }

    /// Refuses all attributes but these.
    pub(super) fn allow(self, names: &[&str]) -> Result<(), ReadError> {
        match self.nodes[0].attributes.iter().find(|(name, _)| !names.contains(&&**name)) {
            Some((name, _)) => {
                Err(self.error(format!("{} has no attribute {}", tag(self.name()), quoted(name))))
            }
            None => Ok(()),
        }
    }

    pub(super) fn attribute(self, name: &str) -> Option<&'a str> {
        self.nodes[0].attributes.iter().find(|(own, _)| own == name).map(|(_, value)| &**value)
    }

    pub(super) fn require(self, name: &str) -> Result<&'a str, ReadError> {
        let value = self.attribute(name).filter(|value| !value.is_empty());
        value
            .ok_or_else(|| self.error(format!("{} needs the attribute `{name}`", tag(self.name()))))
    }

    /// The one attribute of an element that has nothing else.
    pub(super) fn only(self, name: &str) -> Result<&'a str, ReadError> {
        self.allow(&[name])?;
        self.expect_no_child()?;
        self.require(name)
    }

    pub(super) fn whole_number(self, name: &str) -> Result<usize, ReadError> {
        let text = self.require(name)?;
        text.parse().map_err(|_| {
            self.error(format!("`{name}` must be a whole number from 0 up, not {}", quoted(text)))
        })
    }

    pub(super) fn expect_no_child(self) -> Result<(), ReadError> {
        self.children().next().map_or(Ok(()), |child| {
            Err(child.misplaced(&format!("the end of {}", tag(self.name()))))
        })
    }

    /// The one of `children` there may be, which are this element's.
    pub(super) fn at_most_one(self, children: &[Self]) -> Result<Option<Self>, ReadError> {
        children.get(1).map_or(Ok(children.first().copied()), |second| {
            Err(second.misplaced(&format!("the end of {}", tag(self.name()))))
        })
    }

    pub(super) fn exactly_one(self, children: &[Self], what: &str) -> Result<Self, ReadError> {
        self.at_most_one(children)?
            .ok_or_else(|| self.error(format!("{} needs {what}", tag(self.name()))))
    }

    /// The one child of an element with no attribute.
    pub(super) fn content(self, what: &str) -> Result<Self, ReadError> {
        self.allow(&[])?;
        self.exactly_one(&self.children().collect::<Vec<_>>(), what)
    }

    /// The label and attributes, and the other children.
    pub(super) fn annotated(self) -> Result<(Notes, Vec<Self>), ReadError> {
        let (mut notes, mut others) = (Notes::default(), Vec::new());
        for child in self.children() {
            match child.name() {
                "label" if notes.label.is_none() => {
                    child.expect_no_child()?;
                    notes.label = Some(child.nodes[0].text.trim().to_owned());
                }
                "attributes" => {
                    for own in child.children() {
                        if own.name() != "attribute" {
                            return Err(own.misplaced("`<attribute>`"));
                        }
                        own.allow(&["name", "value", "type"])?;
                        own.expect_no_child()?;
                        let [value, kind] =
                            ["value", "type"].map(|name| own.attribute(name).map(String::from));
                        notes.attributes.push((
                            own.require("name")?.to_owned(),
                            value.unwrap_or_default(),
                            kind,
                        ));
                    }
                }
                _ => others.push(child),
            }
        }
        Ok((notes, others))
    }

    /// The term that begins with `first`, what this element becomes, and goes on by `visit`.
    pub(super) fn flatten<T>(
        self,
        first: Visit<'a, T>,
        visit: impl Fn(Self) -> Result<Visit<'a, T>, ReadError>,
    ) -> Result<Prefix<T>, ReadError> {
        let (mut term, mut path, mut next) = (Prefix::default(), Vec::new(), Some((self, first)));
        loop {
            if let Some((element, (item, children))) = next.take() {
                path.push((
                    item.map(|item| term.open(item, element.place())),
                    children.into_iter(),
                ));
            }
            let Some((position, children)) = path.last_mut() else { return Ok(term) };
            if let Some(child) = children.next() {
                next = Some((child, visit(child)?));
            } else {
                position.iter().for_each(|&position| term.close(position));
                path.pop();
            }
        }
    }
}
