//! The attributes of a basic event, which give the law of its lifetime.

use std::collections::BTreeMap;

use sop_tree::{Expression, Operation, support::Place};

use crate::{
    error::{Fault, quoted},
    models::{draft::constant, laws::law},
    source::probability,
};

/// Tools differ on what these mean, except that these values do nothing.
const NEUTRAL: [(&str, f64); 3] = [("cov", 1.0), ("res", 0.0), ("repl", 1.0)];

/// Each attribute has its name, its value and its line.
pub(super) fn lifetime<'a>(
    event: &str,
    attributes: impl Iterator<Item = (&'a str, Option<&'a str>, usize)>,
    place: Place,
) -> Result<Option<Expression>, Fault> {
    let mut given = BTreeMap::new();
    for (attribute, text, line) in attributes {
        let refusal = |why: &str| {
            Fault::at(line, format!("{} has {}, {why}", quoted(event), quoted(attribute)))
        };
        let text = text.ok_or_else(|| refusal("which is no attribute; is a `;` missing?"))?;
        let value = text.parse().ok().filter(|value: &f64| value.is_finite());
        match attribute {
            // Dormancy matters only under a spare gate.
            "dorm" => {}
            _ if value.is_some_and(|value| NEUTRAL.contains(&(attribute, value))) => {}
            "prob" | "lambda" | "phases" | "rate" | "shape" | "mean" | "stddev" => {
                let value = value
                    .ok_or_else(|| refusal(&format!("but {} is not a number", quoted(text))))?;
                if given.insert(attribute, (value, text)).is_some() {
                    return Err(refusal("twice"));
                }
            }
            "cov" | "res" | "repl" | "interval" => {
                return Err(refusal("on whose meaning tools differ"));
            }
            "repair" | "aph" => return Err(refusal("which soprel does not read")),
            _ => return Err(refusal("which is not a known attribute")),
        }
    }
    let line = place.line as usize;
    let names: Vec<&str> = given.keys().copied().collect();
    let of = |name| given[name].0;
    Ok(Some(match names[..] {
        [] => return Ok(None),
        ["prob"] => constant(probability(given["prob"].1, line)?.into(), place),
        ["lambda"] => law(Operation::Exponential, &[of("lambda")], place),
        ["lambda", "phases"] => law(Operation::Erlang, &[of("lambda"), of("phases")], place),
        // In spite of its name, this `rate` is the scale.
        ["rate", "shape"] => law(Operation::Weibull, &[of("rate"), of("shape"), 0.0], place),
        ["mean", "stddev"] => law(Operation::LognormalLifetime, &[of("mean"), of("stddev")], place),
        _ => {
            let cause = format!(
                "{} has `{}`, but a law is `prob`; `lambda`, perhaps with `phases`; `rate` and `shape`; or `mean` and `stddev`",
                quoted(event),
                names.join("`, `")
            );
            return Err(Fault::at(line, cause));
        }
    }))
}
