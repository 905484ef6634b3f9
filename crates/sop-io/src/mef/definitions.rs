//! Reading containers and the definitions in them.

use sop_core::Meter;
use sop_tree::{
    CommonCause, Expression, Model,
    support::{Body, Container, Definition, Notes, Position, Sources},
};

use super::{
    element::Element,
    event_trees, groups, portable, substitutions,
    terms::{boolean, expression, formula},
};
use crate::{ReadError, error::quoted};

pub(super) const GROUP_KINDS: [(&str, CommonCause); 4] = [
    ("beta-factor", CommonCause::BetaFactor),
    ("MGL", CommonCause::MultipleGreekLetters),
    ("alpha-factor", CommonCause::AlphaFactor),
    ("phi-factor", CommonCause::PhiFactor),
];

/// The second is the name that XFTA's files have.
pub(super) fn is_root(name: &str) -> bool {
    matches!(name, "opsa-mef" | "open-psa")
}

pub(super) fn add_all(
    root: Element<'_>,
    model: &mut Model,
    meter: &mut Meter,
) -> Result<(), ReadError> {
    if !is_root(root.name()) {
        return Err(root.misplaced("`<opsa-mef>`"));
    }
    root.allow(&["name"])?;
    let (mut notes, children) = root.annotated()?;
    // The container that each list of elements is in, and whether that is the model itself.
    let mut path = vec![(children.into_iter(), None, true)];
    while let Some(&mut (ref mut rest, container, is_outermost)) = path.last_mut() {
        let Some(element) = rest.next() else {
            path.pop();
            continue;
        };
        meter
            .tick(if element.name() == "define-component" { 16 } else { 4 * element.size() })
            .map_err(|stop| element.blame(stop))?;
        match (element.name(), is_outermost, container) {
            ("model-data", true, _) => {
                element.allow(&["name"])?;
                path.push((element.annotated()?.1.into_iter(), None, false));
            }
            ("define-fault-tree", true, _) | ("define-component", _, Some(_)) => {
                element.allow(if is_outermost { &["name"] } else { &["name", "role"] })?;
                let (notes, children) = element.annotated()?;
                let (name, is_private) =
                    (element.require("name")?.to_owned(), is_private(element, container, model)?);
                let own = model.add_container(Container {
                    name,
                    parent: container,
                    is_private,
                    notes,
                    place: element.place(),
                });
                path.push((children.into_iter(), Some(own), false));
            }
            ("define-initiating-event" | "define-event-tree" | "define-rule", true, _) => {
                event_trees::add(element, model)?
            }
            // The second is its name in the specification's earlier grammar.
            ("define-alignment" | "define-mission", true, _) => {
                event_trees::add_alignment(element, model)?
            }
            (
                "define-initiating-event-group" | "define-consequence" | "define-consequence-group",
                true,
                _,
            ) => groups::add(element, model)?,
            ("define-substitution", ..) => substitutions::add(element, container, model)?,
            ("define-exclusive-group", true, _) => groups::add_exclusive(element, model)?,
            ("define-CCF-group", ..) => add_group(element, container, model)?,
            (
                "define-gate" | "define-basic-event" | "define-house-event" | "define-parameter",
                ..,
            ) => add_event(element, container, model)?,
            _ => return Err(element.misplaced("a definition that may stand here")),
        }
    }
    portable::unfold_tops(&mut notes, root.place().file, model);
    model.describe(root.attribute("name").map(String::from), notes);
    Ok(())
}

fn is_private(
    element: Element<'_>,
    container: Option<usize>,
    model: &Model,
) -> Result<bool, ReadError> {
    match element.attribute("role") {
        None => Ok(container
            .is_some_and(|container| model.entry_at(Position::Container(container)).is_private())),
        Some("public") => Ok(false),
        Some("private") => Ok(true),
        Some(other) => {
            Err(element.error(format!("a role is `public` or `private`, not {}", quoted(other))))
        }
    }
}

pub(super) fn define(
    element: Element<'_>,
    container: Option<usize>,
    notes: Notes,
    body: Body,
    model: &mut Model,
) -> Result<(), ReadError> {
    let (name, is_private) =
        (element.require("name")?.to_owned(), is_private(element, container, model)?);
    let place = element.place();
    model.define(portable::unfold(Definition { name, container, is_private, notes, place, body }));
    Ok(())
}

fn add_event(
    element: Element<'_>,
    container: Option<usize>,
    model: &mut Model,
) -> Result<(), ReadError> {
    element.allow(if element.name() == "define-parameter" {
        &["name", "role", "unit"]
    } else {
        &["name", "role"]
    })?;
    let (notes, children) = element.annotated()?;
    let body = match element.name() {
        "define-gate" => Body::Gate(formula(element.exactly_one(&children, "a formula")?)?),
        "define-basic-event" => {
            Body::BasicEvent(element.at_most_one(&children)?.map(expression).transpose()?)
        }
        "define-house-event" => {
            Body::HouseEvent(element.at_most_one(&children)?.map_or(Ok(false), boolean)?)
        }
        _ => Body::Parameter {
            value: expression(element.exactly_one(&children, "an expression")?)?,
            unit: element.attribute("unit").map(String::from),
        },
    };
    define(element, container, notes, body, model)
}

fn add_group(
    element: Element<'_>,
    container: Option<usize>,
    model: &mut Model,
) -> Result<(), ReadError> {
    element.allow(&["name", "model", "role"])?;
    let asked = element.require("model")?;
    let unknown = || {
        element.error(format!(
            "{} is not `beta-factor`, `MGL`, `alpha-factor` or `phi-factor`",
            quoted(asked)
        ))
    };
    let (_, kind) = GROUP_KINDS.into_iter().find(|&(name, _)| name == asked).ok_or_else(unknown)?;
    let (notes, children) = element.annotated()?;
    let (mut members, mut total, mut factors) = (Vec::new(), None, Vec::new());
    for child in children {
        child.allow(if child.name() == "factor" { &["level"] } else { &[] })?;
        match child.name() {
            "members" => members.extend(child.children()),
            "distribution" if total.is_none() => {
                total = Some(expression(child.content("an expression")?)?)
            }
            "factors" => factors.extend(child.children()),
            "factor" => factors.push(child),
            _ => return Err(child.misplaced("members, one distribution or factors")),
        }
    }
    let total =
        total.ok_or_else(|| element.error("a common-cause group needs a `<distribution>`"))?;
    let factors = by_level(&factors, kind, members.len())?;
    define(
        element,
        container,
        notes,
        Body::Group { kind, member_count: members.len(), total, factors },
        model,
    )?;
    let is_private = is_private(element, container, model)?;
    for member in members {
        if member.name() != "basic-event" {
            return Err(member.misplaced("`<basic-event>`"));
        }
        let (name, notes) = (member.only("name")?.to_owned(), Notes::default());
        model.define(Definition {
            name,
            container,
            is_private,
            notes,
            place: member.place(),
            body: Body::Member,
        });
    }
    Ok(())
}

pub(super) fn first_level(kind: CommonCause, members: usize) -> usize {
    match kind {
        CommonCause::BetaFactor => members,
        CommonCause::MultipleGreekLetters => 2,
        _ => 1,
    }
}

/// A factor with no level has the one after the factor before it. No level may be left out.
fn by_level(
    factors: &[Element<'_>],
    kind: CommonCause,
    members: usize,
) -> Result<Vec<Expression>, ReadError> {
    let (first, mut levelled) = (first_level(kind, members), Vec::<(usize, Element<'_>)>::new());
    for &factor in factors {
        if factor.name() != "factor" {
            return Err(factor.misplaced("`<factor>`"));
        }
        factor.allow(&["level"])?;
        let next = levelled.last().map_or(first, |&(level, _)| level.saturating_add(1));
        let level = factor.attribute("level").map_or(Ok(next), |_| factor.whole_number("level"))?;
        // A beta factor is also written at level 2, as the first of the Greek letters.
        levelled.push((
            if kind == CommonCause::BetaFactor && level == 2 { first } else { level },
            factor,
        ));
    }
    levelled.sort_by_key(|&(level, _)| level);
    let value = |(expected, (level, factor)): (usize, (usize, Element<'_>))| match level == expected
    {
        true => {
            expression(factor.exactly_one(&factor.children().collect::<Vec<_>>(), "an expression")?)
        }
        false => Err(factor
            .error(format!("expected the factor of level {expected}, not one of level {level}"))),
    };
    (first..).zip(levelled).map(value).collect()
}
