//! Reading substitutions: delete terms, recovery rules and exchange events.

use sop_tree::{
    Logic, Model,
    support::{Body, Definition, Sources},
};

use super::{element::Element, terms::formula};
use crate::ReadError;

pub(super) fn add(
    element: Element<'_>,
    container: Option<usize>,
    model: &mut Model,
) -> Result<(), ReadError> {
    element.allow(&["name", "type"])?;
    let (notes, children) = element.annotated()?;
    let (mut hypothesis, mut source, mut target) = (None, None, None);
    for child in children {
        child.allow(&[])?;
        match child.name() {
            "hypothesis" if hypothesis.is_none() => {
                hypothesis = Some(formula(child.content("a formula")?)?)
            }
            "source" if source.is_none() => source = Some(events(child)?),
            "target" if target.is_none() => target = Some(target_of(child)?),
            _ => {
                return Err(
                    child.misplaced("one each of `<hypothesis>`, `<source>` and `<target>`")
                );
            }
        }
    }
    let (Some(hypothesis), Some(target)) = (hypothesis, target) else {
        return Err(element.error("a substitution needs a `<hypothesis>` and a `<target>`"));
    };
    let kind = element.attribute("type").map(String::from);
    let name = match element.attribute("name") {
        Some(_) => element.require("name")?.to_owned(),
        None => format!("substitution-{}", model.extent().definitions + 1),
    };
    let body = Body::Substitution { kind, hypothesis, source: source.unwrap_or_default(), target };
    let place = element.place();
    model.define(Definition { name, container, is_private: false, notes, place, body });
    Ok(())
}

fn events(list: Element<'_>) -> Result<Vec<String>, ReadError> {
    let name = |child: Element<'_>| match child.name() {
        "basic-event" => child.only("name").map(String::from),
        _ => Err(child.misplaced("`<basic-event>`")),
    };
    list.children().map(name).collect()
}

/// A constant, or the conjunction of some basic events.
fn target_of(element: Element<'_>) -> Result<Logic, ReadError> {
    match element.children().collect::<Vec<_>>()[..] {
        [] => Err(element.error("`<target>` needs a basic event or a constant")),
        [only] if matches!(only.name(), "constant" | "bool" | "basic-event") => formula(only),
        _ => {
            events(element)?;
            Ok(Logic::and(element.children().map(formula).collect::<Result<Vec<_>, _>>()?))
        }
    }
}
