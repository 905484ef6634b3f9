//! The parts that many Open-PSA elements have: notes, and nested terms.

use sop_tree::support::{Notes, Prefix};

use super::names::ORIGINAL_NAME;
use crate::ReadError;
pub(super) use crate::xml::Element;

/// What an element becomes in a flat term: perhaps an item, and the children still to be read.
pub(super) type Visit<'a, T> = (Option<T>, Vec<Element<'a>>);

impl<'a> Element<'a> {
    /// The label and attributes, and the other children.
    pub(super) fn annotated(self) -> Result<(Notes, Vec<Self>), ReadError> {
        let (mut notes, mut others) = (Notes::default(), Vec::new());
        notes
            .attributes
            .extend(self.remarks().map(|(name, value)| (name.to_string(), value.clone(), None)));
        for child in self.children() {
            match child.name() {
                "label" if notes.label.is_none() => {
                    child.expect_no_child()?;
                    notes.label = Some(child.text().to_owned());
                }
                "attributes" => {
                    for own in child.children() {
                        if own.name() != "attribute" {
                            return Err(own.misplaced("`<attribute>`"));
                        }
                        own.allow(&["name", "value", "type"])?;
                        own.expect_no_child()?;
                        if own.attribute("type") == Some(ORIGINAL_NAME) {
                            continue;
                        }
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
