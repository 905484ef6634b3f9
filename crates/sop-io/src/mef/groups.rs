//! Reading consequences, and groups of them, of initiating events or of exclusive events.

use sop_tree::{
    Model,
    support::{Body, Mention},
};

use super::{definitions::define, element::Element};
use crate::ReadError;

pub(super) fn add(element: Element<'_>, model: &mut Model) -> Result<(), ReadError> {
    let is_of_initiators = element.name() == "define-initiating-event-group";
    element.allow(if is_of_initiators { &["name", "event-tree"] } else { &["name"] })?;
    let (notes, children) = element.annotated()?;
    let members =
        |kind| children.iter().map(|&child| mention(child, kind)).collect::<Result<_, _>>();
    let body = match element.name() {
        "define-consequence" => consequence(element, &children)?,
        "define-consequence-group" => Body::ConsequenceGroup(members("consequence")?),
        _ => Body::InitiatorGroup {
            event_tree: element.attribute("event-tree").map(String::from),
            members: members("initiating-event")?,
        },
    };
    define(element, None, notes, body, model)
}

/// This is soprel's own element. A tool that does not know it refuses the file, where it would pass over an attribute.
pub(super) fn add_exclusive(element: Element<'_>, model: &mut Model) -> Result<(), ReadError> {
    element.allow(&["name"])?;
    let (notes, children) = element.annotated()?;
    let member = |child: Element<'_>| match child.name() {
        "basic-event" => child.only("name").map(String::from),
        _ => Err(child.misplaced("`<basic-event>`")),
    };
    let members = children.into_iter().map(member).collect::<Result<_, _>>()?;
    define(element, None, notes, Body::Exclusive(members), model)
}

/// `<KIND>` or `<KIND-group>`.
pub(super) fn mention(element: Element<'_>, kind: &str) -> Result<Mention, ReadError> {
    let is_group = match element.name().strip_prefix(kind) {
        Some("") => false,
        Some("-group") => true,
        _ => return Err(element.misplaced(&format!("`<{kind}>` or `<{kind}-group>`"))),
    };
    Ok(Mention { name: element.only("name")?.to_owned(), is_group, place: element.place() })
}

fn consequence(element: Element<'_>, children: &[Element<'_>]) -> Result<Body, ReadError> {
    let named = |kind| children.iter().find(|child| child.name() == kind);
    match (named("initiating-event"), named("sequence"), children.len()) {
        (Some(initiator), Some(sequence), 2) => Ok(Body::Consequence {
            initiating_event: initiator.only("name")?.to_owned(),
            sequence: sequence.only("name")?.to_owned(),
        }),
        _ => {
            Err(element.error("a consequence needs one `<initiating-event>` and one `<sequence>`"))
        }
    }
}
