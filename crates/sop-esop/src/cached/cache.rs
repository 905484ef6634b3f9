//! The formulas that have been solved, by fingerprint.

use hashbrown::HashTable;
use sop_core::{Lease, Meter, Probability, Stop, support::precise::PreciseProbability};

use super::fingerprint::Fingerprint;
use crate::interval::Interval;

/// The entries that the table first has room for.
const FIRST_ENTRIES: usize = 28;
/// Bounds serve again unless the products that they left out may be this many times likelier than is now allowed.
const STALE: f64 = 2.0;

#[derive(Clone, Copy)]
enum Known {
    Exact(PreciseProbability),
    /// Both ends, and the least probability of the products that were kept for them.
    Bounds([Probability; 2], f64),
}

pub(super) struct Cache {
    entries: HashTable<(Fingerprint, Known)>,
    lease: Lease,
}

impl Cache {
    pub(super) fn new(meter: &Meter) -> Self {
        Self { entries: HashTable::new(), lease: meter.empty_lease() }
    }

    /// What is known of a formula, if that will do where products less likely than `least` are negligible.
    pub(super) fn get(&self, fingerprint: Fingerprint, least: f64) -> Option<Interval> {
        match self.entries.find(fingerprint.hash(), |entry| entry.0 == fingerprint)?.1 {
            Known::Exact(probability) => Some(Interval::Exact(probability)),
            Known::Bounds(ends, then) => {
                (then <= STALE * least).then(|| Interval::Open(ends.map(Into::into)))
            }
        }
    }

    /// Nothing is ever forgotten. Without its cache the search would take for ever, so it rather stops.
    pub(super) fn insert(
        &mut self,
        fingerprint: Fingerprint,
        found: Interval,
        least: f64,
    ) -> Result<(), Stop> {
        if self.entries.len() == self.entries.capacity() {
            self.grow()?;
        }
        let known = match found {
            Interval::Exact(probability) => Known::Exact(probability),
            _ => Known::Bounds(found.ends().map(PreciseProbability::rounded), least),
        };
        let place = self.entries.entry(
            fingerprint.hash(),
            |entry| entry.0 == fingerprint,
            |entry| entry.0.hash(),
        );
        place.insert((fingerprint, known));
        Ok(())
    }

    fn grow(&mut self) -> Result<(), Stop> {
        let more = self.entries.len().max(FIRST_ENTRIES);
        // The old table is held beside one of twice its size.
        self.lease.resize(
            3 * self.entries.allocation_size().max(more * size_of::<(Fingerprint, Known)>()),
        )?;
        self.entries.try_reserve(more, |entry| entry.0.hash()).map_err(|_| Stop::Memory)?;
        self.lease.resize(self.entries.allocation_size())
    }
}
