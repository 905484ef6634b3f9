//! The variables of a tree: basic events, common-cause events, and the factors of sequences.

use sop_core::{Meter, Names, Probabilities, Probability, Var};

use super::{
    common_cause::{Group, choices, subsets},
    gates::Gates,
    values::{Traced, Values},
};
use crate::{
    Model,
    error::{Fault, quoted},
    graph::{Op, Ref},
    model::{Body, Place},
};

#[derive(Default)]
pub(super) struct Events {
    pub(super) names: Names,
    pub(super) probabilities: Probabilities,
    /// For each event, its definition and what keeps it from having a probability.
    pub(super) origins: Vec<(usize, Option<Fault>)>,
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

    /// The variable for an expression that a path collects.
    pub(super) fn add_factor(
        &mut self,
        factor: Traced<Probability>,
        place: Place,
        values: &Values<'_>,
    ) -> Result<Var, Fault> {
        let name = format!("[factor {}]", self.names.len() + 1 - self.origins.len());
        let var = self.variable(&name, place)?;
        self.weigh(var, factor, values);
        Ok(var)
    }

    fn variable(&mut self, name: &str, place: Place) -> Result<Var, Fault> {
        if self.names.find(name).is_some() {
            return Err(Fault::at(
                place,
                format!(
                    "{} is the name of both a basic event and a common-cause event or a factor",
                    quoted(name)
                ),
            ));
        }
        self.names.intern(name).map_err(|error| Fault::at(place, error))
    }

    fn weigh(&mut self, var: Var, (own, slot): Traced<Probability>, values: &Values<'_>) {
        self.probabilities.set(var, own);
        if let Some(slot) = slot {
            self.probabilities.mark_as_derived(var);
            values.recipe.borrow_mut().outputs.push((slot, var.index()));
        }
    }

    fn add(
        &mut self,
        name: &str,
        definition: usize,
        probability: Option<Result<Traced<Probability>, Fault>>,
        model: &Model,
        values: &Values<'_>,
    ) -> Result<Var, Fault> {
        let var = self.variable(name, model.definitions[definition].place)?;
        if let Some(Ok(own)) = probability {
            self.weigh(var, own, values);
        }
        self.origins.push((definition, probability.and_then(Result::err)));
        Ok(var)
    }
}
