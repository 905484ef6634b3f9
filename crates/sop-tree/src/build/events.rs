//! The variables of a tree: basic events, common-cause events, and the factors of sequences.

use sop_core::{Meter, Names, Probabilities, Probability, Var};

use super::{
    Number,
    common_cause::{Group, choices, subsets},
    gates::Gates,
    values::{Traced, Values},
};
use crate::{
    Model,
    error::{Fault, quoted},
    graph::{Op, Ref},
    model::Body,
};

#[derive(Default)]
pub(super) struct Events {
    pub(super) names: Names,
    pub(super) probabilities: Probabilities,
    /// For each variable, its definition and what keeps it from having a probability.
    pub(super) origins: Vec<(usize, Option<Fault>)>,
    factor_count: usize,
}

impl Events {
    pub(super) fn new(
        model: &Model,
        values: &Values<'_>,
        most_events: usize,
        gates: &mut Gates<'_>,
        warnings: &mut Vec<Fault>,
        meter: &mut Meter,
    ) -> Result<Self, Fault> {
        let (mut events, mut lease, mut expanded) = (Self::default(), meter.empty_lease(), 0.0);
        let input = |gates: &mut Gates<'_>, var: Var| -> Ref {
            gates.graph.push(Op::Input(var.index() as u32), [])
        };
        for (index, definition) in model.definitions.iter().enumerate() {
            meter.tick(16)?;
            match &definition.body {
                Body::BasicEvent(value) => {
                    let probability = value
                        .as_ref()
                        .map(|value| values.probability(value, definition, "the probability of"));
                    gates.fixed[index] = Some(input(
                        gates,
                        events.add(&model.full_name(index), index, probability, model, values)?,
                    ));
                }
                &Body::Group { kind, member_count: members, ref total, ref factors } => {
                    let levels = Group { definition, kind, members, total, factors }
                        .levels(values, warnings)?;
                    expanded += levels.iter().map(|&(size, _)| choices(members, size)).sum::<f64>();
                    if expanded > most_events as f64 {
                        let cause = format!(
                            "with {}, the common-cause groups would expand to more than {most_events} events",
                            quoted(&definition.name)
                        );
                        return Err(Fault::at(definition.place, cause));
                    }
                    let names: Vec<String> = (index + 1..=index + members)
                        .map(|member| model.full_name(member))
                        .collect();
                    let mut causes = vec![Vec::new(); members];
                    for (set, probability) in levels
                        .into_iter()
                        .flat_map(|(size, own)| subsets(members, size).map(move |set| (set, own)))
                    {
                        meter.tick(16 * set.len())?;
                        lease.resize(events.names.memory_size() + 200 * events.origins.len())?;
                        let name = format!(
                            "[{}]",
                            set.iter().map(|&member| &*names[member]).collect::<Vec<_>>().join(" ")
                        );
                        let cause = input(
                            gates,
                            events.add(&name, index, Some(Ok(probability)), model, values)?,
                        );
                        set.iter().for_each(|&member| causes[member].push(cause));
                    }
                    for (member, causes) in (index + 1..).zip(causes) {
                        gates.fixed[member] = Some(gates.graph.or(causes));
                    }
                }
                _ => {}
            }
        }
        Ok(events)
    }

    /// The variable for what some paths into a sequence have collected, unless that is always 1.
    pub(super) fn add_factor(
        &mut self,
        sequence: usize,
        (factor, slot): Traced<Number>,
        model: &Model,
        values: &Values<'_>,
    ) -> Result<Option<Var>, Fault> {
        if factor == Number::ONE && slot.is_none() {
            return Ok(None);
        }
        self.factor_count += 1;
        let name =
            format!("[factor {} of {}]", self.factor_count, model.definitions[sequence].name);
        self.add(
            &name,
            sequence,
            Some(Ok((factor.probability().unwrap_or(Probability::ONE), slot))),
            model,
            values,
        )
        .map(Some)
    }

    fn add(
        &mut self,
        name: &str,
        definition: usize,
        probability: Option<Result<Traced<Probability>, Fault>>,
        model: &Model,
        values: &Values<'_>,
    ) -> Result<Var, Fault> {
        let place = model.definitions[definition].place;
        let var = self.names.intern(name).map_err(|error| Fault::at(place, error))?;
        if var.index() < self.origins.len() {
            return Err(Fault::at(
                place,
                format!(
                    "{} is the name of both a basic event and a common-cause event or a factor",
                    quoted(name)
                ),
            ));
        }
        if let Some(Ok((own, slot))) = probability {
            self.probabilities.set(var, own);
            values.recipe.borrow_mut().outputs.extend(slot.map(|slot| (slot, var.index())));
        }
        self.origins.push((definition, probability.and_then(Result::err)));
        Ok(var)
    }
}
