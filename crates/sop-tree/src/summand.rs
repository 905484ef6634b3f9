//! The tops of a tree as terms of a sum of frequencies.

use std::borrow::Cow;

use hashbrown::{HashMap, HashSet};
use sop_core::{Error, Var};

use crate::{
    FaultTree, Top,
    graph::Ref,
    outcome::{EndState, Outcome, Rate},
};

/// A top whose frequency is a rate times a probability.
#[derive(Clone, Debug)]
pub struct Summand<'a> {
    /// The top, or where a gate or a consequence starts it, the top together with that. So the rate depends on no variable.
    pub top: Top<'a>,
    /// Its initiating event.
    pub initiator: &'a str,
    /// The basic event whose value the rate is, if any.
    pub rate_event: Option<&'a str>,
    /// The end states that it is part of. Without any, that is its own name.
    pub end_states: Vec<&'a str>,
    pub(crate) rates: Vec<Rate>,
}

impl Summand<'_> {
    /// What the probability is multiplied by.
    pub fn rate(&self) -> f64 {
        Rate::mean(&self.rates)
    }
}

impl FaultTree {
    /// One for each top, except that one that was chosen twice counts once.
    #[doc(hidden)]
    pub fn summands(&self) -> Result<Vec<Summand<'_>>, Error> {
        if self.outcomes.iter().any(|own| own.alignment != self.outcomes[0].alignment) {
            return Err(Error::InvalidArgument(
                "each alignment covers the whole time, so a total needs just one; choose it as the phase",
            ));
        }
        let mut by_sequence = HashMap::<_, Vec<&EndState>>::new();
        for end_state in self.end_states.iter().filter(|own| !own.is_in_group) {
            for (walk, name) in &end_state.sequences {
                by_sequence.entry((*walk, &**name)).or_default().push(end_state);
            }
        }
        let (mut summands, mut chosen, mut counted) = (Vec::new(), HashSet::new(), HashSet::new());
        for outcome in &self.outcomes {
            if !chosen.insert((
                outcome.walk,
                outcome.is_end_state,
                &outcome.name,
                &outcome.initiating_event,
            )) {
                continue;
            } else if !self
                .sequences_of(outcome)
                .into_iter()
                .all(|sequence| counted.insert(sequence))
            {
                return Err(Error::InvalidArgument(
                    "two of the tops have a sequence in common, which a total would count twice",
                ));
            }
            let sequence =
                outcome.walk.filter(|_| !outcome.is_end_state).map(|walk| (walk, &*outcome.name));
            let end_states = match sequence.and_then(|own| by_sequence.get(&own)) {
                Some(all) => all.iter().map(|own| &*own.name).collect(),
                None => vec![&*outcome.name],
            };
            summands.push(Summand { end_states, ..self.summand(outcome)? });
        }
        let is_followed = |walk: usize| {
            self.outcomes.iter().any(|own| own.walk == Some(walk) && !own.is_end_state)
        };
        let lacks_sequences = |own: &EndState| {
            own.has_link && own.sequences.iter().any(|&(walk, _)| is_followed(walk))
        };
        if self.end_states.iter().any(lacks_sequences) {
            return Err(Error::InvalidArgument(
                "an end state has a sequence that goes on in another event tree; choose the end states to add up as the tops",
            ));
        }
        Ok(summands)
    }

    /// The name of the event that a variable stands for, in whichever phase or on whichever path.
    #[doc(hidden)]
    pub fn event_name(&self, var: Var) -> Cow<'_, str> {
        let original = self.original(var);
        let name = self.names.name(original).unwrap_or_default();
        let plain = name.strip_suffix("@1").and_then(|plain| self.names.find(plain));
        plain
            .filter(|&own| self.original(own) == original)
            .and_then(|own| self.names.name(own))
            .unwrap_or(name)
    }

    fn sequences_of<'a>(&'a self, outcome: &'a Outcome) -> Vec<(usize, &'a str)> {
        let Some(walk) = outcome.walk else { return Vec::new() };
        match self.end_states.iter().find(|own| outcome.is_end_state && own.name == outcome.name) {
            Some(own) => own
                .sequences
                .iter()
                .filter(|own| own.0 == walk)
                .map(|own| (walk, &*own.1))
                .collect(),
            None => vec![(walk, &outcome.name)],
        }
    }

    fn summand<'a>(&'a self, outcome: &'a Outcome) -> Result<Summand<'a>, Error> {
        let mut top = Top::new(self, outcome);
        let (initiator, rates) =
            match (&outcome.frequency, &outcome.initiating_event, &outcome.included_initiator) {
                (Some(frequency), Some(initiator), _) => (initiator, frequency.rates.clone()),
                (None, _, Some(initiator)) => {
                    (initiator, vec![Rate { share: 1.0, value: 1.0, slot: None }])
                }
                _ => return Err(Error::missing_frequency(&outcome.name)),
            };
        if outcome.frequency.as_ref().is_some_and(|own| own.is_caused) {
            if self.evidence != Ref::TRUE {
                return Err(Error::InvalidArgument(
                    "a total cannot be conditional on a member of a common-cause group where a gate or a consequence starts an event tree",
                ));
            }
            top = top.over(&outcome.joint);
        }
        let rate_event = outcome.frequency.as_ref().and_then(|own| own.event.as_deref());
        Ok(Summand { top, initiator, rate_event, end_states: Vec::new(), rates })
    }
}
