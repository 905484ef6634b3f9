//! Choosing the tops of a tree among all that a model could give.

use std::collections::{BTreeMap, BTreeSet};

use sop_core::Meter;

use super::{
    BuildOptions,
    initiators::Initiators,
    outcomes::Outcomes,
    paths::Walker,
    references::References,
    scopes::{Scopes, Space},
    starts::{self, Bin},
    substitutions,
    terms::Weigher,
};
use crate::{
    Model,
    error::Fault,
    model::{Body, Cause, Place},
    outcome::Outcome,
    tree::Exchange,
};

pub(super) struct Tops {
    pub(super) outcomes: Vec<Outcome>,
    pub(super) exchanges: Vec<Exchange>,
    /// The definitions whose instructions have been followed.
    pub(super) roots: Vec<usize>,
}

/// What the walks of one schedule have given.
#[derive(Default)]
struct Walked {
    sequences: Vec<Outcome>,
    consequences: Vec<Outcome>,
}

impl Tops {
    pub(super) fn of(
        references: &References,
        options: &BuildOptions,
        walker: &mut Walker<'_>,
        warnings: &mut Vec<Fault>,
        meter: &mut Meter,
    ) -> Result<Self, Fault> {
        let Walker { model, scopes, .. } = *walker;
        let starts = starts::starts(model, scopes, references, meter)?;
        let bins = wanted_bins(model, scopes, references, &options.tops)?;
        let mut weigher = Weigher::new(substitutions::constraints(model));
        let initiators = Initiators::of(model, scopes, references);
        let mut tops = Vec::new();
        let mut flavour = 0;
        for schedule in starts::schedules(model, options.phase.as_deref())? {
            let mut outcomes =
                Outcomes::new(&schedule, &bins, options, walker, &mut weigher, meter)?;
            flavour = outcomes.flavour(meter)?;
            let mut walked = Walked::default();
            for start in &starts {
                for outcome in outcomes.of_walk(start, meter)? {
                    if outcome.is_end_state {
                        &mut walked.consequences
                    } else {
                        &mut walked.sequences
                    }
                    .push(outcome);
                }
            }
            walked.sequences.sort_by_key(|outcome| outcome.walk);
            for name in &options.tops {
                tops.extend(walked.named(name, scopes, &initiators, &mut outcomes, meter)?);
            }
            if options.tops.is_empty() && starts.is_empty() {
                for gate in starts::top_gates(model, scopes, references)? {
                    tops.extend(outcomes.of_event(gate, &initiators.below(gate), meter)?);
                }
            } else if options.tops.is_empty() {
                tops.extend(walked.sequences);
            }
        }
        if tops.is_empty() {
            let place = Place { file: 0, line: 1 };
            return Err(Fault::at(place, "the model has no gate and no event tree"));
        }
        let owner = |top: &Outcome| {
            top.walk
                .or_else(|| scopes.find_event(&top.name, None).filter(|_| top.assumed.is_empty()))
        };
        let owners: BTreeSet<usize> = tops.iter().filter_map(owner).collect();
        warnings.extend(owners.into_iter().filter_map(|owner| initiators.remark(owner, model)));
        let alignments = (0..model.definitions.len())
            .filter(|&index| matches!(model.definitions[index].body, Body::Alignment(_)));
        Ok(Self {
            outcomes: tops,
            exchanges: substitutions::exchanges(model, scopes, flavour, &mut walker.gates, meter)?,
            roots: starts
                .iter()
                .flat_map(|own| [own.definition, own.event_tree])
                .chain(alignments)
                .collect(),
        })
    }
}

/// The consequences and groups that are asked for, or that bring an initiating event about.
fn wanted_bins<'a>(
    model: &'a Model,
    scopes: &Scopes<'_>,
    references: &References,
    names: &[String],
) -> Result<BTreeMap<usize, Bin<'a>>, Fault> {
    let mut wanted = Vec::new();
    for name in names {
        let unqualified = name.split_once(':').map_or(&**name, |(_, end)| end);
        for space in [Space::Consequence, Space::ConsequenceGroup] {
            wanted
                .extend([name, unqualified].iter().filter_map(|own| scopes.find(space, own, None)));
        }
    }
    for definition in &model.definitions {
        if let Body::InitiatingEvent { cause: Some(Cause::Consequence(mention)), .. } =
            &definition.body
        {
            wanted.push(scopes.require_consequence(mention)?);
        }
    }
    Ok(wanted.into_iter().map(|bin| (bin, starts::bin(bin, model, references))).collect())
}

impl Walked {
    /// The first kind of thing that has the name decides.
    fn named(
        &self,
        name: &str,
        scopes: &Scopes<'_>,
        initiators: &Initiators<'_>,
        outcomes: &mut Outcomes<'_, '_>,
        meter: &mut Meter,
    ) -> Result<Vec<Outcome>, Fault> {
        let among = |all: &[Outcome], is_meant: &dyn Fn(&Outcome) -> bool| {
            Some(all.iter().filter(|own| is_meant(own)).cloned().collect::<Vec<_>>())
                .filter(|found| !found.is_empty())
        };
        let event = scopes.require_event(name, None, None, Place::default());
        if let Some(sequences) = among(&self.sequences, &|own| own.name == name) {
            return Ok(sequences);
        }
        let of_initiator =
            || among(&self.sequences, &|own| own.initiating_event.as_deref() == Some(name));
        let fault = match event {
            Ok(event) => return outcomes.of_event(event, &initiators.below(event), meter),
            Err(fault) => fault,
        };
        let walked = among(&self.sequences, &|own| own.is_called(name))
            .or_else(|| among(&self.consequences, &|own| own.is_called(name)))
            .or_else(of_initiator);
        if let Some(found) = walked {
            return Ok(found);
        }
        let pair = name.split_once(':').and_then(|(initiator, gate)| {
            Some((scopes.find_event(initiator, None)?, scopes.find_event(gate, None)?))
        });
        match pair.filter(|(initiator, gate)| initiators.below(*gate).contains(initiator)) {
            Some((initiator, gate)) => Ok(vec![outcomes.after_initiator(
                gate,
                initiator,
                &initiators.below(gate),
                meter,
            )?]),
            None => Err(fault.with_remark("no sequence has that name either")),
        }
    }
}
