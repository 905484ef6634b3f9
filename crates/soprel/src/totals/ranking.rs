//! What each event means to a sum of frequencies.

use std::{borrow::Cow, collections::BTreeMap};

use sop_core::{Error, Importance, Meter, Probability, Var};

use super::{Term, Total};

/// What an entry of a ranking takes while it is made, in bytes.
const BYTES_PER_ENTRY: usize = 256;

/// The importance of one event to a total. Below, p is its probability, F the total, F1 that once the event has occurred,
/// and F0 that once it cannot.
#[derive(Clone, Debug, PartialEq)]
pub struct TotalImportance {
    name: String,
    probability: Option<Probability>,
    total: f64,
    given: [f64; 2],
    birnbaum: f64,
    /// F - F0, with no subtraction.
    share: f64,
}

impl TotalImportance {
    /// The event's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// p, unless it differs between the sequences or is an initiator's frequency above 1.
    pub fn probability(&self) -> Option<Probability> {
        self.probability
    }

    /// F1 or F0.
    pub fn given(&self, value: bool) -> f64 {
        self.given[usize::from(value)]
    }

    /// F1 - F0.
    pub fn birnbaum(&self) -> f64 {
        self.birnbaum
    }

    /// (F - F0) / F: the share of F that goes if the event cannot occur.
    pub fn fussell_vesely(&self) -> f64 {
        self.share / self.total
    }

    /// F1 / F.
    pub fn risk_achievement_worth(&self) -> f64 {
        self.given[1] / self.total
    }

    /// F / F0.
    pub fn risk_reduction_worth(&self) -> f64 {
        self.total / self.given[0]
    }
}

/// What an event means to one term.
struct Effect {
    probability: Option<Probability>,
    given: [f64; 2],
    birnbaum: f64,
    share: f64,
}

/// The terms of one total so far.
#[derive(Default)]
struct Ranking<'a> {
    events: BTreeMap<Cow<'a, str>, TotalImportance>,
    sum: f64,
}

/// By the events' names.
fn effects<'a>(
    term: &Term<'a>,
    meter: &mut Meter,
) -> Result<BTreeMap<Cow<'a, str>, Effect>, Error> {
    let (top, rate) = (term.summand.top, term.summand.rate());
    // An event has a variable for each probability that phases and paths give it. No product holds two of those.
    let mut by_event = BTreeMap::<_, Vec<Importance>>::new();
    for own in crate::importance(top, &meter.remaining(0))? {
        by_event.entry(top.tree().event_name(own.var())).or_default().push(own);
    }
    let several = by_event.values().filter(|own| own.len() > 1);
    let groups: Vec<Vec<Var>> =
        several.map(|own| own.iter().map(|own| own.var()).collect()).collect();
    let together = if groups.is_empty() {
        Vec::new()
    } else {
        crate::group_importance(top, &groups, &meter.remaining(0))?
    };
    let mut together = together.into_iter();
    let effect = |(name, measures): (Cow<'a, str>, Vec<Importance>)| {
        let (first, group) = (measures[0], if measures.len() > 1 { together.next() } else { None });
        let given = |value| {
            group
                .map_or(Some(first.given(value)), |own| own.given(value))
                .map_or(f64::NAN, Probability::value)
        };
        let sum = |of: fn(&Importance) -> f64| rate * measures.iter().map(of).sum::<f64>();
        let effect = Effect {
            probability: Some(first.probability())
                .filter(|&first| measures.iter().all(|own| own.probability() == first)),
            given: [false, true].map(|value| rate * given(value)),
            birnbaum: sum(|own| own.birnbaum()),
            share: sum(|own| own.birnbaum() * own.probability().value()),
        };
        (name, effect)
    };
    let mut effects: BTreeMap<_, _> = by_event.into_iter().map(effect).collect();
    effects.extend(term.summand.rate_event.map(|name| {
        let Term { probability, bounds: [share, _], .. } = *term;
        (
            name.into(),
            Effect {
                probability: Probability::new(rate).ok(),
                given: [0.0, probability],
                birnbaum: probability,
                share,
            },
        )
    }));
    Ok(effects)
}

impl<'a> Ranking<'a> {
    fn add(&mut self, frequency: f64, effects: &BTreeMap<Cow<'a, str>, Effect>) {
        for (name, own) in effects {
            self.events.entry(name.clone()).or_insert_with(|| TotalImportance {
                name: name.to_string(),
                probability: own.probability,
                total: 0.0,
                given: [self.sum; 2],
                birnbaum: 0.0,
                share: 0.0,
            });
        }
        for (name, event) in &mut self.events {
            // An event that a term does not mention leaves its frequency as it is.
            let none = Effect {
                probability: event.probability,
                given: [frequency; 2],
                birnbaum: 0.0,
                share: 0.0,
            };
            let own = effects.get(name).unwrap_or(&none);
            event.probability = event
                .probability
                .filter(|first| Some(first.value()) == own.probability.map(Probability::value));
            event.given = [0, 1].map(|value| event.given[value] + own.given[value]);
            event.birnbaum += own.birnbaum;
            event.share += own.share;
        }
        self.sum += frequency;
    }

    fn finish(self) -> Vec<TotalImportance> {
        let mut ranked: Vec<_> = self
            .events
            .into_values()
            .map(|own| TotalImportance { total: self.sum, ..own })
            .collect();
        ranked.sort_by(|a, b| b.share.total_cmp(&a.share).then(b.birnbaum.total_cmp(&a.birnbaum)));
        ranked
    }
}

/// `totals_of` has the totals that each term is part of.
pub(super) fn add(
    terms: &[Term<'_>],
    totals_of: &[Vec<usize>],
    totals: &mut [Total],
    meter: &mut Meter,
) -> Result<(), Error> {
    let mut rankings: Vec<Ranking<'_>> = totals.iter().map(|_| Ranking::default()).collect();
    let (mut entries, mut lease) = (0, meter.empty_lease());
    for (term, totals) in terms.iter().zip(totals_of) {
        let effects = effects(term, meter)?;
        for &total in totals {
            let ranking = &mut rankings[total];
            entries -= ranking.events.len();
            ranking.add(term.bounds[0], &effects);
            entries += ranking.events.len();
            meter.tick(8 * ranking.events.len())?;
        }
        lease.resize(BYTES_PER_ENTRY * entries)?;
    }
    totals
        .iter_mut()
        .zip(rankings)
        .for_each(|(total, ranking)| total.importance = ranking.finish());
    Ok(())
}
