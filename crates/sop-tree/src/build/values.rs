//! Giving every parameter and every expression its value.

use std::cell::RefCell;

use hashbrown::HashMap;
use sop_core::{Meter, Probability};

use super::{
    BuildOptions, Number,
    deviates::is_deviate,
    operations,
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
pub(super) type Value = Result<Number, Fault>;

/// A value, and its place in the recipe if it can vary.
pub(super) type Traced<T> = (T, Option<Slot>);

/// Two numbers with the same identity are equal at every time and in every sample.
pub(super) type Identity = Traced<[u64; 2]>;

/// One place in the model: the address of a term, and a position in it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Site(usize, usize);

pub(super) struct Values<'a> {
    scopes: &'a Scopes<'a>,
    mission_time: f64,
    /// By definition; only the parameters' mean anything.
    parameters: Vec<Traced<Value>>,
    pub(super) recipe: RefCell<Recipe>,
    recorded: RefCell<Recorded>,
}

/// The identities of a step's arguments, some of which may have no value.
type Arguments = Vec<Traced<Option<[u64; 2]>>>;

/// The steps of the recipe by their sites. However many paths come to a deviate, it is one step, and so
/// a sample draws it once.
#[derive(Default)]
struct Recorded {
    by_arguments: HashMap<(Site, Arguments), Slot>,
    first: HashMap<Site, Slot>,
}

/// What a phase or a path has changed of the model's numbers. The default is nothing.
#[derive(Default)]
pub(super) struct Valuation {
    pub(super) parameters: HashMap<usize, Traced<Value>>,
    pub(super) time: Option<Traced<Value>>,
}

/// How far a walk through event trees has come.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Circumstances<'a> {
    /// The initiating event, and the groups that it is in.
    pub(super) initiators: Vec<&'a str>,
    /// Functional events and their states. A later one replaces an earlier.
    pub(super) states: Vec<(&'a str, &'a str)>,
}

impl Site {
    pub(super) fn of<T>(term: &T, position: usize) -> Self {
        Self(std::ptr::from_ref(term).addr(), position)
    }
}

pub(super) fn identity((number, slot): Traced<impl Into<Number>>) -> Identity {
    (number.into().bits(), slot)
}

impl<'a> Values<'a> {
    pub(super) fn new(
        model: &Model,
        scopes: &'a Scopes<'a>,
        references: &References,
        options: &BuildOptions,
        meter: &mut Meter,
    ) -> Result<Self, Fault> {
        let mission_time = options.mission_time;
        let mut traced = Vec::new();
        let mut values = Self {
            scopes,
            mission_time,
            parameters: vec![(Ok(Number::ONE), None); model.definitions.len()],
            recipe: Recipe::new(mission_time).into(),
            recorded: RefCell::default(),
        };
        for &index in &references.order {
            if let Definition { body: Body::Parameter { value, .. }, container, .. } =
                &model.definitions[index]
            {
                meter.tick(8 * value.0.positions().len())?;
                let first_step = values.recipe.get_mut().steps.len();
                let (number, mut slot) =
                    values.of(value, *container, &Valuation::default(), &Circumstances::default());
                if let Some(&own) = number.as_ref().ok().filter(|_| options.traces_parameters) {
                    // A difference of one term is that term, to the last bit.
                    let copy = |slots, _| Step::Apply(Operation::Sub, slots, None);
                    let site = Site::of(&model.definitions[index], usize::MAX);
                    let own_slot = values.record(site, &[(Some(own), slot)], copy, [Some(own)]);
                    traced.push((model.full_name(index), own_slot));
                    slot = Some(own_slot);
                }
                values
                    .recipe
                    .get_mut()
                    .name_streams(first_step, || format!("parameter {}", model.full_name(index)));
                values.parameters[index] = (number, slot);
            }
        }
        values.recipe.get_mut().parameters = options.traces_parameters.then_some(traced);
        Ok(values)
    }

    /// The length of the whole mission.
    pub(super) fn mission_time(&self) -> Traced<Value> {
        (Ok(self.mission_time.into()), Some(Recipe::MISSION_TIME))
    }

    pub(super) fn of(
        &self,
        Expression(value): &Expression,
        within: Option<usize>,
        valuation: &Valuation,
        circumstances: &Circumstances<'_>,
    ) -> Traced<Value> {
        let traced = value.fold(|position, arguments: Vec<Traced<Value>>| {
            let place = value.place(position);
            let constant = match value.item(position) {
                ValueItem::Number(number) => finite(*number, "a constant", place),
                ValueItem::Bool(value) => Ok((*value).into()),
                ValueItem::MissionTime => {
                    return Ok(valuation.time.clone().unwrap_or_else(|| self.mission_time()));
                }
                ValueItem::Parameter(name, _) => {
                    let parameter = self.scopes.require(Space::Parameter, name, within, place)?;
                    let changed = valuation.parameters.get(&parameter);
                    return Ok(changed.unwrap_or(&self.parameters[parameter]).clone());
                }
                ValueItem::InitiatingEventIs(name) => {
                    Ok(circumstances.initiators.contains(&&**name).into())
                }
                ValueItem::StateIs(event, state) => {
                    let latest = circumstances.states.iter().rev().find(|(own, _)| own == event);
                    Ok(latest.is_some_and(|(_, own)| own == state).into())
                }
                ValueItem::Operation(operation) => {
                    return Ok(self.apply(*operation, arguments, Site::of(value, position), place));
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
        site: Site,
        place: Place,
    ) -> Traced<Value> {
        let inputs: Vec<_> =
            arguments.iter().map(|(value, slot)| (value.as_ref().ok().copied(), *slot)).collect();
        let values = arguments.into_iter().map(|(value, _)| value);
        let result = match operation {
            Operation::IfThenElse | Operation::Switch => chosen(values.collect()),
            _ => values.collect::<Result<Vec<_>, _>>().and_then(|values| {
                let name = operation.name();
                let result = refuse_ambiguous(operation, &values)
                    .and_then(|()| operations::apply(operation, &values))
                    .map_err(|cause| Fault::at(place, format!("in `{name}`, {cause}")))?;
                finite(result, &format!("`{name}`"), place)
            }),
        };
        let varies = is_deviate(operation) || inputs.iter().any(|(_, slot)| slot.is_some());
        let step = |slots, stream| Step::Apply(operation, slots, stream);
        let slot =
            varies.then(|| self.record(site, &inputs, step, [result.as_ref().ok().copied()]));
        (result, slot)
    }

    /// The slot of a step's first result. `step` makes it from the slots of its arguments, and that of
    /// the first step of this site if there was one.
    pub(super) fn record(
        &self,
        site: Site,
        arguments: &[Traced<Option<Number>>],
        step: impl FnOnce(Vec<Slot>, Option<Slot>) -> Step,
        results: impl IntoIterator<Item = Option<Number>>,
    ) -> Slot {
        let Recorded { by_arguments, first } = &mut *self.recorded.borrow_mut();
        let key = arguments.iter().map(|&(value, slot)| (value.map(Number::bits), slot)).collect();
        *by_arguments.entry((site, key)).or_insert_with(|| {
            let mut recipe = self.recipe.borrow_mut();
            let slots = arguments
                .iter()
                .map(|&(value, slot)| slot.unwrap_or_else(|| recipe.constant(value)))
                .collect();
            let slot = recipe.record(step(slots, first.get(&site).copied()), results);
            first.entry(site).or_insert(slot);
            slot
        })
    }
}

/// The value of an expression of `owner`, which must lie in [0, 1].
pub(super) fn probability_of(
    (number, slot): Traced<Value>,
    value: &Expression,
    owner: &Definition,
    what: &str,
) -> Result<Traced<Probability>, Fault> {
    let subject = || format!("{what} {}", quoted(&owner.name));
    let number = number.map_err(|fault| fault.with_remark(&format!("needed for {}", subject())))?;
    Ok((as_probability(number, subject, value.0.place(0))?, slot))
}

/// A lognormal deviate of two arguments has SCRAM's meaning, unless they are plainly a mean and an
/// error factor, which the format's grammar allows too.
fn refuse_ambiguous(operation: Operation, arguments: &[Number]) -> Result<(), &'static str> {
    match (operation, arguments) {
        (Operation::LognormalDeviate, [first, second])
            if 0.0 < first.value && first.value < 1.0 && second.value >= 1.0 =>
        {
            Err(
                "two arguments are the logarithm's mean and deviation, but these look like a mean and an error factor; add the confidence level, such as 0.95",
            )
        }
        _ => Ok(()),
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
