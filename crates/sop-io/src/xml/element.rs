//! Looking at one XML element, and blaming it.

use sop_tree::support::Place;

use super::{Keyword, Node, tag};
use crate::{
    ReadError,
    error::{Fault, quoted},
};

/// The constructs of Open-PSA that call on a library.
const EXTERNAL: [&str; 3] = ["define-extern-library", "define-extern-function", "extern-function"];

/// Attributes that other tools add, and that cannot change a number.
const REMARKS: &str = "author authors comment company copyright created creator date description \
    generator label license modified note organisation organization reference revision title tool uuid version";

fn is_remark(attribute: &str) -> bool {
    REMARKS.split(' ').any(|remark| remark.eq_ignore_ascii_case(attribute))
}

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

    /// All elements within it, at any depth.
    pub(crate) fn descendants(self) -> impl Iterator<Item = Self> {
        (1..self.nodes.len())
            .map(move |at| Self { nodes: &self.nodes[at..][..self.nodes[at].size], ..self })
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
        self.error(match EXTERNAL.contains(&self.name()) {
            true => format!("{name} is refused: no outside code is ever run"),
            false => format!("expected {expected}, not {name}"),
        })
    }

    /// Refuses all attributes but these and the [remarks](Element::remarks).
    pub(crate) fn allow(self, names: &[&str]) -> Result<(), ReadError> {
        let is_allowed = |name: &str| names.contains(&name) || is_remark(name);
        match self.nodes[0].attributes.iter().find(|(name, _)| !is_allowed(name)) {
            Some((name, _)) => {
                Err(self.error(format!("{} has no attribute {}", tag(self.name()), quoted(name))))
            }
            None => Ok(()),
        }
    }

    /// The attributes that only say who made the element, when and why.
    pub(crate) fn remarks(self) -> impl Iterator<Item = &'a (Keyword, String)> {
        self.nodes[0].attributes.iter().filter(|(name, _)| is_remark(name))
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
