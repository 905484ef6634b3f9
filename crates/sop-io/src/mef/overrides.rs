//! Giving a model's basic events the probabilities of tables.

use sop_core::{Meter, Probability};
use sop_tree::{
    Model,
    support::{Body, Number, Scopes, ValueItem},
};

use crate::{
    Format, ReadError, Warning,
    assemble::{Input, Strangers},
    error::{Fault, quoted},
};

/// See [`Reader`](crate::Reader) for the rules.
pub(crate) fn apply_tables(
    model: &mut Model,
    mut inputs: Vec<Input>,
    default: Option<Probability>,
    meter: &mut Meter,
) -> Result<Vec<Warning>, ReadError> {
    if let Some(other) = inputs.iter().find(|input| input.format != Format::Table) {
        return Err(Fault::whole("a list of products cannot be joined with an Open-PSA model")
            .in_file(&other.file));
    }
    inputs.sort_by_key(|input| input.overrides);
    let (mut rows, mut warnings) = (Vec::new(), Vec::new());
    if !inputs.is_empty() {
        let scopes = Scopes::of(model, meter)?;
        for input in &inputs {
            let mut strangers = Strangers::default();
            for (&var, &(probability, line)) in &input.source.weights {
                let name = input.source.names.name(var).unwrap_or_default();
                match scopes.find_event(&name, None) {
                    Some(event) => rows.push((event, probability, input, line)),
                    None => strangers.push(line, &name),
                }
            }
            let events = (0..model.definitions.len())
                .filter(|&index| matches!(model.definitions[index].body, Body::BasicEvent(_)));
            warnings.extend(strangers.warning(
                input,
                "basic event",
                events.map(|index| model.definitions[index].name.clone()),
            ));
        }
    }
    for (event, probability, input, line) in rows {
        let definition = &mut model.definitions[event];
        let (name, is_same) =
            (quoted(&definition.name), ValueItem::Number(Number::from(probability)));
        let cause = match &mut definition.body {
            Body::BasicEvent(Some(own)) if !input.overrides && *own.0.item(0) != is_same => {
                format!(
                    "{name} has probability {probability} here, but another before; to replace that, pass this table as an override"
                )
            }
            Body::BasicEvent(own) => {
                *own = Some(probability.into());
                continue;
            }
            Body::Member => format!(
                "{name} is a member of a common-cause group, which gives it its probability"
            ),
            _ => format!("{name} is not a basic event, so it cannot be given a probability"),
        };
        return Err(Fault::at(line, cause).in_file(&input.file));
    }
    for definition in &mut model.definitions {
        if let Body::BasicEvent(own @ None) = &mut definition.body {
            *own = default.map(Into::into);
        }
    }
    Ok(warnings)
}
