//! Giving every parameter and every expression its value.

use sop_core::{Meter, Probability};

use super::{
    Number, number,
    references::References,
    scopes::{Scopes, Space},
};
use crate::{
    Expression, Model, Operation,
    error::{Fault, quoted},
    model::{Body, Definition, Place, ValueItem},
};

/// A fault counts only if its value is used, so that a condition can guard a division.
type Value = Result<Number, Fault>;

pub(super) struct Values<'a> {
    scopes: &'a Scopes<'a>,
    mission_time: f64,
    /// By definition; only the parameters' mean anything.
    parameters: Vec<Value>,
}

/// How far a walk through event trees has come.
#[derive(Clone, Default)]
pub(super) struct Circumstances<'a> {
    pub(super) initiating_event: Option<&'a str>,
    /// Functional events and their states. A later one replaces an earlier.
    pub(super) states: Vec<(&'a str, &'a str)>,
}

impl<'a> Values<'a> {
    pub(super) fn new(
        model: &Model,
        scopes: &'a Scopes<'a>,
        references: &References,
        mission_time: f64,
        meter: &mut Meter,
    ) -> Result<Self, Fault> {
        let mut values = Self {
            scopes,
            mission_time,
            parameters: vec![Ok(Number::ONE); model.definitions.len()],
        };
        for &index in &references.order {
            if let Definition { body: Body::Parameter { value, .. }, container, .. } =
                &model.definitions[index]
            {
                meter.tick(8 * value.0.positions().len())?;
                values.parameters[index] = values.of(value, *container, &Circumstances::default());
            }
        }
        Ok(values)
    }

    pub(super) fn of(
        &self,
        Expression(value): &Expression,
        within: Option<usize>,
        circumstances: &Circumstances<'_>,
    ) -> Value {
        value.fold(|position, arguments: Vec<Value>| {
            let place = value.place(position);
            let finite = |number: Number, what: &str| match number.value.is_finite() {
                true => Ok(number),
                false => Err(Fault::at(
                    place,
                    format!("{what} is {}, not a finite number", number.value),
                )),
            };
            Ok::<_, Fault>(match value.item(position) {
                ValueItem::Number(number) => finite(*number, "a constant"),
                ValueItem::Bool(value) => Ok((*value).into()),
                ValueItem::MissionTime => Ok(self.mission_time.into()),
                ValueItem::Parameter(name, _) => self.parameters
                    [self.scopes.require(Space::Parameter, name, within, place)?]
                .clone(),
                ValueItem::InitiatingEventIs(name) => {
                    Ok((circumstances.initiating_event == Some(name)).into())
                }
                ValueItem::StateIs(event, state) => {
                    let latest = circumstances.states.iter().rev().find(|(own, _)| own == event);
                    Ok(latest.is_some_and(|(_, own)| own == state).into())
                }
                ValueItem::Operation(Operation::IfThenElse | Operation::Switch) => {
                    chosen(arguments)
                }
                ValueItem::Operation(operation) => {
                    arguments.into_iter().collect::<Result<Vec<_>, _>>().and_then(|arguments| {
                        let result = number::apply(*operation, &arguments);
                        let result = result.map_err(|cause| {
                            Fault::at(place, format!("in `{}`, {cause}", operation.name()))
                        })?;
                        finite(result, &format!("`{}`", operation.name()))
                    })
                }
            })
        })?
    }

    /// The value of an expression outside any walk, which must lie in [0, 1].
    pub(super) fn probability(
        &self,
        value: &Expression,
        owner: &Definition,
        what: &str,
    ) -> Result<Probability, Fault> {
        let number = self.of(value, owner.container, &Circumstances::default());
        let subject = || format!("{what} {}", quoted(&owner.name));
        as_probability(
            number.map_err(|fault| fault.with_remark(&format!("needed for {}", subject())))?,
            subject,
            value.0.place(0),
        )
    }
}

pub(super) fn as_probability(
    number: Number,
    subject: impl Fn() -> String,
    place: Place,
) -> Result<Probability, Fault> {
    number.probability().ok_or_else(|| {
        let shown = if number.value == 1.0 {
            format!("1 + {:?}", -number.complement)
        } else {
            format!("{:?}", number.value)
        };
        Fault::at(place, format!("{} is {shown}, outside [0, 1]", subject()))
    })
}

/// The value after the first true condition, else the last.
fn chosen(mut arguments: Vec<Value>) -> Value {
    for position in (0..arguments.len() - 1).step_by(2) {
        if arguments[position].clone()?.is_true() {
            return arguments.swap_remove(position + 1);
        }
    }
    arguments.swap_remove(arguments.len() - 1)
}

/// What a definition has that other tools are known to read differently.
pub(super) fn remarks(definition: &Definition) -> Vec<Fault> {
    let (mut remarks, name) = (Vec::new(), quoted(&definition.name));
    let expressions: Vec<&Expression> = match &definition.body {
        Body::BasicEvent(value) => value.iter().collect(),
        Body::Group { total, factors, .. } => factors.iter().chain([total]).collect(),
        Body::Parameter { value, unit } => {
            if let Some(unit @ ("years" | "years-1" | "fit")) = unit.as_deref() {
                remarks.push(Fault::at(definition.place, format!("parameter {name} is in `{unit}`, and is used as written: the mission time is in hours")));
            }
            vec![value]
        }
        _ => Vec::new(),
    };
    for (Expression(value), position) in
        expressions.into_iter().flat_map(|value| value.0.positions().map(move |at| (value, at)))
    {
        let restarts_well = |omega: usize| *value.item(omega) == ValueItem::Number(0.0.into());
        let cause = match value.item(position) {
            ValueItem::Operation(Operation::Histogram) => {
                "the second number of a bin is its value, as the Open-PSA format says; SCRAM takes it for a weight"
            }
            ValueItem::Operation(Operation::PeriodicTest)
                if value.parts(position).nth(9).is_some_and(|omega| !restarts_well(omega)) =>
            {
                "a bad restart can follow a test or a repair, as the Open-PSA format says; SCRAM has it only after a repair"
            }
            _ => continue,
        };
        remarks.push(Fault::at(value.place(position), format!("in {name}, {cause}")));
    }
    remarks
}
