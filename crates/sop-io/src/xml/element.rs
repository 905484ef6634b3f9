//! Looking at one XML element, and blaming it.

use sop_tree::support::Place;

use super::{Node, tag};
use crate::{
    ReadError,
    error::{Fault, quoted},
};

/// Constructs of Open-PSA that are known, and left out.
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
pub(crate) struct Element<'a> {
    /// Its own node, and then its descendants'.
    nodes: &'a [Node],
    files: &'a [String],
}

impl<'a> Element<'a> {
    pub(crate) fn root(nodes: &'a [Node], files: &'a [String]) -> Self {
        Self { nodes, files }
    }

    pub(crate) fn name(self) -> &'a str {
        &self.nodes[0].name
    }

    pub(crate) fn place(self) -> Place {
        self.nodes[0].place
    }

    pub(crate) fn size(self) -> usize {
        self.nodes.len()
    }

    pub(crate) fn children(self) -> impl Iterator<Item = Self> {
        let mut rest = &self.nodes[1..];
        std::iter::from_fn(move || {
            Some(Self { nodes: rest.split_off(..rest.first()?.size)?, ..self })
        })
    }

    pub(crate) fn error(self, cause: impl ToString) -> ReadError {
        self.blame(Fault::at(self.place().line as usize, cause))
    }

    pub(crate) fn blame(self, fault: impl Into<Fault>) -> ReadError {
        fault.into().in_file(&self.files[self.place().file as usize])
    }

    /// The error for an element that stands where `expected` should.
    pub(crate) fn misplaced(self, expected: &str) -> ReadError {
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
    pub(crate) fn allow(self, names: &[&str]) -> Result<(), ReadError> {
        match self.nodes[0].attributes.iter().find(|(name, _)| !names.contains(&&**name)) {
            Some((name, _)) => {
                Err(self.error(format!("{} has no attribute {}", tag(self.name()), quoted(name))))
            }
            None => Ok(()),
        }
    }

    pub(crate) fn attribute(self, name: &str) -> Option<&'a str> {
        self.nodes[0].attributes.iter().find(|(own, _)| own == name).map(|(_, value)| &**value)
    }

    pub(crate) fn require(self, name: &str) -> Result<&'a str, ReadError> {
        let value = self.attribute(name).filter(|value| !value.is_empty());
        value
            .ok_or_else(|| self.error(format!("{} needs the attribute `{name}`", tag(self.name()))))
    }

    /// The one attribute of an element that has nothing else.
    pub(crate) fn only(self, name: &str) -> Result<&'a str, ReadError> {
        self.allow(&[name])?;
        self.expect_no_child()?;
        self.require(name)
    }

    pub(crate) fn whole_number(self, name: &str) -> Result<usize, ReadError> {
        let text = self.require(name)?;
        text.parse().map_err(|_| {
            self.error(format!("`{name}` must be a whole number from 0 up, not {}", quoted(text)))
        })
    }

    pub(crate) fn expect_no_child(self) -> Result<(), ReadError> {
        self.children().next().map_or(Ok(()), |child| {
            Err(child.misplaced(&format!("the end of {}", tag(self.name()))))
        })
    }

    /// The one of `children` there may be, which are this element's.
    pub(crate) fn at_most_one(self, children: &[Self]) -> Result<Option<Self>, ReadError> {
        children.get(1).map_or(Ok(children.first().copied()), |second| {
            Err(second.misplaced(&format!("the end of {}", tag(self.name()))))
        })
    }

    pub(crate) fn exactly_one(self, children: &[Self], what: &str) -> Result<Self, ReadError> {
        self.at_most_one(children)?
            .ok_or_else(|| self.error(format!("{} needs {what}", tag(self.name()))))
    }

    /// The one child of an element with no attribute.
    pub(crate) fn content(self, what: &str) -> Result<Self, ReadError> {
        self.allow(&[])?;
        self.exactly_one(&self.children().collect::<Vec<_>>(), what)
    }

    pub(crate) fn text(self) -> &'a str {
        self.nodes[0].text.trim()
    }
}
