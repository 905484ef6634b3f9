//! What each event means to a sum of frequencies.

use std::{borrow::Cow, collections::BTreeMap};

use sop_core::{Error, Importance, Meter, Probability};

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

    /// p, unless it differs between the sequences.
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

/// The terms of one total so far.
#[derive(Default)]
struct Ranking<'a> {
    /// An event that a term does not mention leaves its frequency as it is.
    events: BTreeMap<Cow<'a, str>, TotalImportance>,
    sum: f64,
}

impl<'a> Ranking<'a> {
    fn add(&mut self, term: &Term<'a>, measures: &BTreeMap<Cow<'a, str>, Importance>) {
        let (rate, frequency) = (term.summand.rate(), term.bounds[0]);
        for (name, own) in measures {
            self.events.entry(name.clone()).or_insert_with(|| TotalImportance {
                name: name.to_string(),
                probability: Some(own.probability()),
                total: 0.0,
                given: [self.sum; 2],
                birnbaum: 0.0,
                share: 0.0,
            });
        }
        for (name, event) in &mut self.events {
            let Some(own) = measures.get(name) else {
                event.given = event.given.map(|given| given + frequency);
                continue;
            };
            event.probability = event.probability.filter(|&first| first == own.probability());
            event.given =
                [false, true].map(|value| event.given(value) + rate * own.given(value).value());
            event.birnbaum += rate * own.birnbaum();
            event.share += rate * own.birnbaum() * own.probability().value();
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
        let names = term.summand.top.tree().names();
        let measures = crate::importance(term.summand.top, &meter.remaining(0))?;
        let by_name = measures
            .into_iter()
            .map(|own| (names.name(own.var()).unwrap_or_default(), own))
            .collect();
        for &total in totals {
            let ranking = &mut rankings[total];
            entries -= ranking.events.len();
            ranking.add(term, &by_name);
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
