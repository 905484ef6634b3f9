//! The results of a model under one schedule of phases: its sequences, consequences and gates.

use std::{collections::BTreeMap, rc::Rc};

use hashbrown::HashMap;
use sop_core::Meter;

use super::{
    BuildOptions, Number,
    constants::Constants,
    end_states::may_link,
    entries::{Entry, Selection, rates},
    flavours::{Change, FlavourId},
    paths::{Condition, Path, Walker},
    starts::{Bin, Schedule, Start},
    terms::{Sum, Weigher},
    values::{Traced, Value},
};
use crate::{
    error::{Fault, quoted},
    model::{Body, Cause, Definition, Phase, Place},
    outcome::{Frequency, Mixture, Outcome, Term},
};

/// What a path takes until its walk is done, in bytes.
const BYTES_PER_PATH: usize = 256;

/// What the paths of one entry come to, by the definition of a sequence or of a consequence.
type Ends = BTreeMap<usize, Sum>;

pub(super) struct Outcomes<'a, 'b> {
    walker: &'b mut Walker<'a>,
    weigher: &'b mut Weigher<'a>,
    alignment: Option<&'a str>,
    /// One for each phase, with its instructions done.
    phases: Vec<Entry<'a>>,
    /// The consequences that are asked for or that bring an initiating event about, by definition.
    bins: &'b BTreeMap<usize, Bin<'a>>,
    /// The paths into each of those.
    arrivals: HashMap<usize, Vec<Entry<'a>>>,
    /// Named branches and links can multiply the paths without end.
    most_paths: usize,
    keeps_initiators_apart: bool,
}

impl<'a, 'b> Outcomes<'a, 'b> {
    pub(super) fn new(
        schedule: &Schedule<'a>,
        bins: &'b BTreeMap<usize, Bin<'a>>,
        options: &BuildOptions,
        walker: &'b mut Walker<'a>,
        weigher: &'b mut Weigher<'a>,
        meter: &mut Meter,
    ) -> Result<Self, Fault> {
        let mut phases = Vec::new();
        let fraction = |phase: Option<&Phase>| phase.map_or(1.0, |phase| phase.time_fraction);
        let whole: f64 = schedule.phases.iter().copied().map(fraction).sum();
        for &phase in &schedule.phases {
            let mut path = phase.map(Path::in_phase).unwrap_or_default();
            walker.advance(&mut path, &mut Vec::new(), meter)?;
            let share = if whole > 0.0 { fraction(phase) / whole } else { 1.0 };
            phases.push(Entry { share, origin: None, frequency: None, paths: vec![path] });
        }
        let alignment = schedule.alignment;
        Ok(Self {
            walker,
            weigher,
            alignment,
            phases,
            bins,
            arrivals: HashMap::new(),
            most_paths: options.expansion,
            keeps_initiators_apart: options.keeps_initiators_apart,
        })
    }

    /// The flavour of the one phase, or else the model as it is defined.
    pub(super) fn flavour(&mut self, meter: &mut Meter) -> Result<FlavourId, Fault> {
        let as_defined = Path::default();
        let path = if let [only] = &self.phases[..] { &only.paths[0] } else { &as_defined };
        self.walker.gates.flavours.id_of(&path.changes, &path.circumstances, meter)
    }

    /// A gate or another event, outside any event tree. If one of the `initiators` below it is too frequent to
    /// pass for a probability, it has an outcome after each.
    pub(super) fn of_event(
        &mut self,
        event: usize,
        initiators: &[usize],
        meter: &mut Meter,
    ) -> Result<Vec<Outcome>, Fault> {
        let flavour = self.flavour(meter)?;
        let is_frequent = |&initiator: &usize| matches!(self.walker.gates.value_of(initiator, flavour), Some((_, (Ok(rate), _))) if rate.value > 1.0);
        if initiators.iter().any(|own| self.keeps_initiators_apart || is_frequent(own)) {
            return initiators
                .iter()
                .map(|&own| self.after_initiator(event, own, initiators, meter))
                .collect();
        }
        let mut outcome = self.in_entries(event, self.phases.clone(), meter)?;
        if let (&[only], [_]) = (initiators, &self.phases[..]) {
            let gates = &mut self.walker.gates;
            let initiator = gates.event(only, flavour, meter)?;
            let roots: Vec<_> = outcome.roots().collect();
            let without = gates.graph.extract(
                &roots,
                |node| (node == initiator.node()).then_some(Err(false)),
                meter,
            )?;
            let constants = Constants::of(&without.graph);
            if without.roots.iter().all(|&root| constants.get(root) == Some(false)) {
                outcome.included_initiator = Some(self.walker.model.full_name(only));
            }
        }
        Ok(vec![outcome])
    }

    /// An event, given that of all the `initiators` below it just one has occurred.
    pub(super) fn after_initiator(
        &mut self,
        event: usize,
        initiator: usize,
        initiators: &[usize],
        meter: &mut Meter,
    ) -> Result<Outcome, Fault> {
        let model = self.walker.model;
        let mut entries = self.phases.clone();
        for Entry { frequency, paths, .. } in &mut entries {
            for &other in initiators.iter().filter(|&&other| other != initiator) {
                Rc::make_mut(&mut paths[0].changes).apply(other, Change::Constant(false), model);
            }
            let rate = self.set_off(initiator, false, &mut paths[0], meter)?;
            *frequency = checked_frequency(rate, &model.definitions[initiator])?;
        }
        let frequency = rates(&entries)
            .map(|rates| Frequency::new(rates, Some(model.full_name(initiator)), false));
        Ok(Outcome {
            initiating_event: Some(model.full_name(initiator)),
            frequency,
            assumed: initiators
                .iter()
                .map(|&own| (model.full_name(own), own == initiator))
                .collect(),
            ..self.in_entries(event, entries, meter)?
        })
    }

    fn in_entries(
        &mut self,
        event: usize,
        mut entries: Vec<Entry<'a>>,
        meter: &mut Meter,
    ) -> Result<Outcome, Fault> {
        entries.iter_mut().for_each(|entry| entry.paths[0].require(Condition::Event(event)));
        let selection = Selection::of(&entries, Place::default(), self.walker)?;
        let mixture = self.as_collected(&entries, &selection, meter)?;
        Ok(Outcome::new(self.walker.model.full_name(event), self.alignment, mixture))
    }

    /// The sequences of a walk and the consequences among them.
    pub(super) fn of_walk(
        &mut self,
        start: &Start<'a>,
        meter: &mut Meter,
    ) -> Result<Vec<Outcome>, Fault> {
        let model = self.walker.model;
        let definition = &model.definitions[start.definition];
        self.weigher.begin_walk();
        let (entries, is_caused) = self.entries(start, meter)?;
        let selection = Selection::of(&entries, definition.place, self.walker)?;
        let event = definition.body.initiator_event().filter(|_| !is_caused).map(String::from);
        let frequency = rates(&entries).map(|rates| Frequency::new(rates, event, is_caused));
        let condition = match is_caused {
            true => Some(self.as_collected(&entries, &selection, meter)?),
            false => None,
        };
        let mut terms = BTreeMap::<usize, Vec<Vec<Term>>>::new();
        for end in self.possible_ends(start, meter)? {
            terms.insert(end, vec![Vec::new(); entries.len()]);
        }
        for (position, entry) in entries.iter().enumerate() {
            for (end, sum) in self.walk(start, entry, meter)? {
                let by_entry = terms.entry(end).or_insert_with(|| vec![Vec::new(); entries.len()]);
                by_entry[position] = sum.terms(&mut self.walker.gates, meter)?;
            }
        }
        let mut outcomes = Vec::new();
        for (end, by_entry) in terms {
            let name = model.definitions[end].name.clone();
            let mut outcome = Outcome::new(name, self.alignment, selection.mix(by_entry));
            outcome.walk = Some(start.definition);
            outcome.initiating_event = start.initiators.first().map(|&name| name.to_owned());
            outcome.frequency = frequency.clone();
            outcome.is_end_state = self.bins.contains_key(&end);
            if let Some(condition) = &condition {
                outcome.set_condition(condition.clone(), &mut self.walker.gates.graph);
            }
            outcomes.push(outcome);
        }
        Ok(outcomes)
    }

    /// What is reported even if no path reaches it. A sequence that may be a link is not.
    fn possible_ends(&self, start: &Start<'a>, meter: &mut Meter) -> Result<Vec<usize>, Fault> {
        let definitions = &self.walker.model.definitions;
        meter.tick(definitions.len())?;
        let is_own = |&index: &usize| match &definitions[index].body {
            Body::Sequence { event_tree, steps } => {
                *event_tree == definitions[start.event_tree].name && !may_link(steps)
            }
            _ => self.bins.get(&index).is_some_and(|bin| bin.contains_key(&start.definition)),
        };
        Ok((0..definitions.len()).filter(is_own).collect())
    }

    /// The ways into a start's event tree, and whether they have collected what causes it.
    fn entries(
        &mut self,
        start: &Start<'a>,
        meter: &mut Meter,
    ) -> Result<(Vec<Entry<'a>>, bool), Fault> {
        let Walker { model, scopes, .. } = *self.walker;
        let definition @ Definition { place, body, .. } = &model.definitions[start.definition];
        let cause =
            if let Body::InitiatingEvent { cause, .. } = body { cause.as_ref() } else { None };
        let mut entries = match cause {
            Some(Cause::Consequence(mention)) => {
                let arrivals = self.arrivals.get(&scopes.require_consequence(mention)?);
                arrivals.cloned().ok_or_else(|| {
                    let cause = format!("no event tree leads to {}", quoted(&mention.name));
                    Fault::at(mention.place, cause)
                })?
            }
            _ => self.phases.clone(),
        };
        let mut is_caused = matches!(cause, Some(Cause::Consequence(_)));
        for Entry { frequency, paths, .. } in &mut entries {
            paths
                .iter_mut()
                .for_each(|path| path.circumstances.initiators = start.initiators.clone());
            let given = match (cause, &mut paths[..]) {
                (Some(Cause::Frequency(value)), [path]) => {
                    Some(self.walker.value(value, &path.changes, &path.circumstances, meter)?)
                }
                (Some(Cause::Event(event, kind)), [path]) => {
                    let event = scopes.require_event(event, Some(*kind), None, *place)?;
                    is_caused = !matches!(model.definitions[event].body, Body::BasicEvent(_));
                    self.set_off(event, is_caused, path, meter)?
                }
                _ => continue,
            };
            *frequency = checked_frequency(given, definition)?;
        }
        Ok((entries, is_caused))
    }

    /// Has an event occur on a path, and gives the rate of that. A basic event is certain from here on,
    /// and its value is the rate. A gate is collected, so that its probability weighs the path.
    fn set_off(
        &mut self,
        event: usize,
        is_gate: bool,
        path: &mut Path<'a>,
        meter: &mut Meter,
    ) -> Result<Option<Traced<Value>>, Fault> {
        if is_gate {
            path.require(Condition::Event(event));
            return Ok(Some((Ok(Number::ONE), None)));
        }
        let gates = &mut self.walker.gates;
        let flavour = gates.flavours.id_of(&path.changes, &path.circumstances, meter)?;
        Rc::make_mut(&mut path.changes).apply(event, Change::Constant(true), self.walker.model);
        Ok(gates.value_of(event, flavour).map(|(_, value)| value))
    }

    fn walk(
        &mut self,
        start: &Start<'a>,
        entry: &Entry<'a>,
        meter: &mut Meter,
    ) -> Result<Ends, Fault> {
        let model = self.walker.model;
        let bins: Vec<_> = self
            .bins
            .iter()
            .filter_map(|(&bin, sequences)| Some((bin, sequences.get(&start.definition)?)))
            .collect();
        let mut arrivals = vec![Vec::new(); bins.len()];
        let mut paths: Vec<Path<'a>> = entry.paths.iter().rev().cloned().collect();
        for path in &mut paths {
            path.begin_walk();
            path.go_to(start.event_tree, model);
            if start.definition != start.event_tree {
                path.go_to(start.definition, model);
            }
        }
        let mut ends = Ends::new();
        let mut lease = meter.empty_lease();
        for count in 1.. {
            let Some(mut path) = paths.pop() else { break };
            if count > self.most_paths {
                let Definition { name, place, .. } = &model.definitions[start.definition];
                let cause = format!(
                    "{} has more paths than the limit of {}",
                    quoted(name),
                    self.most_paths
                );
                return Err(Fault::at(*place, cause));
            }
            lease.resize(BYTES_PER_PATH * count * (1 + bins.len()))?;
            while let Some(sequence) = self.walker.advance(&mut path, &mut paths, meter)? {
                let mut reached: Vec<usize> =
                    path.has_ended().then_some(sequence).into_iter().collect();
                for (&(bin, sequences), arrivals) in bins.iter().zip(&mut arrivals) {
                    let holds = |&own: &usize| sequences.contains(&*model.definitions[own].name);
                    // A path that links on within one group is in it once.
                    if path.sequences.iter().position(holds) == Some(path.sequences.len() - 1) {
                        reached.push(bin);
                        arrivals.push(path.ended());
                    }
                }
                for end in reached {
                    let term = self.weigher.term(&path, self.walker, meter)?;
                    ends.entry(end).or_default().add(term);
                }
            }
        }
        for ((bin, _), paths) in bins.into_iter().zip(arrivals) {
            let origin = entry.origin.or(Some(start.definition));
            self.arrivals.entry(bin).or_default().push(Entry { origin, paths, ..*entry });
        }
        Ok(ends)
    }

    /// What the paths of some entries have collected so far.
    fn as_collected(
        &mut self,
        entries: &[Entry<'a>],
        selection: &Selection,
        meter: &mut Meter,
    ) -> Result<Mixture, Fault> {
        let mut by_entry = Vec::new();
        for entry in entries {
            let mut sum = Sum::default();
            for path in &entry.paths {
                sum.add(self.weigher.term(path, self.walker, meter)?);
            }
            by_entry.push(sum.terms(&mut self.walker.gates, meter)?);
        }
        Ok(selection.mix(by_entry))
    }
}

fn checked_frequency(
    given: Option<Traced<Value>>,
    owner: &Definition,
) -> Result<Option<Traced<Number>>, Fault> {
    let Some((number, slot)) = given else { return Ok(None) };
    let number = number?;
    if number.value < 0.0 {
        return Err(Fault::at(
            owner.place,
            format!("the frequency of {} is negative", quoted(&owner.name)),
        ));
    }
    Ok(Some((number, slot)))
}
