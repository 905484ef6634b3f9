//! Giving every parameter and every expression its value.

use std::cell::RefCell;

use sop_core::{Meter, Probability};

use super::{
    Number,
    deviates::is_deviate,
    number,
    recipe::{Recipe, Slot, Step},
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

/// A value, and its place in the recipe if it can vary.
pub(super) type Traced<T> = (T, Option<Slot>);

pub(super) struct Values<'a> {
    scopes: &'a Scopes<'a>,
    mission_time: f64,
    /// By definition; only the parameters' mean anything.
    parameters: Vec<Traced<Value>>,
    pub(super) recipe: RefCell<Recipe>,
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
            parameters: vec![(Ok(Number::ONE), None); model.definitions.len()],
            recipe: Recipe::new(mission_time).into(),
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
    ) -> Traced<Value> {
        let traced = value.fold(|position, arguments: Vec<Traced<Value>>| {
            let place = value.place(position);
            let constant = match value.item(position) {
                ValueItem::Number(number) => finite(*number, "a constant", place),
                ValueItem::Bool(value) => Ok((*value).into()),
                ValueItem::MissionTime => {
                    return Ok((Ok(self.mission_time.into()), Some(Recipe::MISSION_TIME)));
                }
                ValueItem::Parameter(name, _) => {
                    return Ok(self.parameters
                        [self.scopes.require(Space::Parameter, name, within, place)?]
                    .clone());
                }
                ValueItem::InitiatingEventIs(name) => {
                    Ok((circumstances.initiating_event == Some(name)).into())
                }
                ValueItem::StateIs(event, state) => {
                    let latest = circumstances.states.iter().rev().find(|(own, _)| own == event);
                    Ok(latest.is_some_and(|(_, own)| own == state).into())
                }
                ValueItem::Operation(operation) => {
                    return Ok(self.apply(*operation, arguments, place));
                }
            };
            Ok((constant, None))
        });
        traced.unwrap_or_else(|fault| (Err(fault), None))
    }

    pub(super) fn apply(
        &self,
        operation: Operation,
        arguments: Vec<Traced<Value>>,
        place: Place,
    ) -> Traced<Value> {
        let slots = self.slots(
            arguments.iter().map(|(value, slot)| (value.as_ref().ok().copied(), *slot)),
            is_deviate(operation),
        );
        let values = arguments.into_iter().map(|(value, _)| value);
        let result = match operation {
            Operation::IfThenElse | Operation::Switch => chosen(values.collect()),
            _ => values.collect::<Result<Vec<_>, _>>().and_then(|values| {
                let result = number::apply(operation, &values).map_err(|cause| {
                    Fault::at(place, format!("in `{}`, {cause}", operation.name()))
                })?;
                finite(result, &format!("`{}`", operation.name()), place)
            }),
        };
        let slot = slots.map(|slots| {
            self.recipe
                .borrow_mut()
                .record(Step::Apply(operation, slots), [result.as_ref().ok().copied()])
        });
        (result, slot)
    }

    /// The slots of a step's arguments, unless its result can never vary.
    pub(super) fn slots(
        &self,
        arguments: impl Iterator<Item = Traced<Option<Number>>> + Clone,
        is_random: bool,
    ) -> Option<Vec<Slot>> {
        let varies = is_random || arguments.clone().any(|(_, slot)| slot.is_some());
        varies.then(|| {
            arguments
                .map(|(value, slot)| {
                    slot.unwrap_or_else(|| self.recipe.borrow_mut().constant(value))
                })
                .collect()
        })
    }

    /// The value of an expression outside any walk, which must lie in [0, 1].
    pub(super) fn probability(
        &self,
        value: &Expression,
        owner: &Definition,
        what: &str,
    ) -> Result<Traced<Probability>, Fault> {
        let (number, slot) = self.of(value, owner.container, &Circumstances::default());
        let subject = || format!("{what} {}", quoted(&owner.name));
        let number =
            number.map_err(|fault| fault.with_remark(&format!("needed for {}", subject())))?;
        Ok((as_probability(number, subject, value.0.place(0))?, slot))
    }
}

fn finite(number: Number, what: &str, place: Place) -> Value {
    if number.value.is_finite() {
        Ok(number)
    } else {
        Err(Fault::at(place, format!("{what} is {}, not a finite number", number.value)))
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
