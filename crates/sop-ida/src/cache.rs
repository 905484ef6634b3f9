//! The sub-formulas that have been analysed. Different choices often leave the same one, and on a
//! cut-set list this turns an exponential tree into a small graph.
//!
//! A key is the whole sub-formula, at about a byte for each literal, so a hit is never a guess.

use std::{hash::BuildHasher, ops::Range};

use hashbrown::{DefaultHashBuilder, HashTable};
use sop_core::{
    Dnf, Lease, Lit, Meter, Stop, Wire,
    support::{
        collections::{buckets, collect},
        hashing::scatter,
    },
};

/// An entry in a table that may be half empty, or twice over while it grows.
const BYTES_PER_ENTRY: usize = 80;

pub(crate) struct Key {
    bytes: Box<[u8]>,
    _lease: Lease,
}

pub(crate) struct Cache {
    /// All keys in one block, which the system gets back as a whole.
    keys: Vec<u8>,
    wires: HashTable<(Range<usize>, Wire)>,
    hasher: DefaultHashBuilder,
    size: usize,
    most: usize,
    lease: Lease,
}

impl Cache {
    pub(crate) fn new(most: usize, meter: &Meter) -> Self {
        Self {
            keys: Vec::new(),
            wires: HashTable::new(),
            hasher: DefaultHashBuilder::default(),
            size: 0,
            most,
            lease: meter.empty_lease(),
        }
    }

    /// The key of a sum, which does not depend on the order of its products; `None` if the cache is
    /// off.
    pub(crate) fn key(
        &self,
        dnf: &Dnf,
        wires: &[Wire],
        meter: &mut Meter,
    ) -> Result<Option<Key>, Stop> {
        if self.most == 0 {
            return Ok(None);
        }
        let mut lease = meter.lease(24 * dnf.len() + dnf.literal_count())?;
        let print = |product: &[Lit]| {
            scatter(product.iter().fold(0_u64, |print, lit| {
                print.wrapping_mul(0x1_0000_01B3).wrapping_add(lit.index() as u64 + 1)
            }))
        };
        // Should two fingerprints be equal, the order may differ and a hit be lost: nothing worse.
        let prints = collect(dnf.products().map(print), meter)?;
        let range_of = |(index, &print): (usize, &u64)| {
            ((((print >> 32) * dnf.len() as u64) >> 32) as usize, index)
        };
        let mut order =
            buckets(dnf.len(), prints.iter().enumerate().map(range_of), meter)?.all().to_vec();
        for sorted in 1..order.len() {
            let mut place = sorted;
            while place > 0 && prints[order[place - 1]] > prints[order[place]] {
                order.swap(place - 1, place);
                place -= 1;
            }
        }

        let (mut bytes, mut is_used) = (
            Vec::with_capacity(dnf.literal_count() + dnf.len() + 3 * wires.len()),
            vec![false; wires.len()],
        );
        write(&mut bytes, dnf.len());
        for product in order.into_iter().map(|index| &dnf[index]) {
            meter.tick(product.len())?;
            write(&mut bytes, product.len());
            let mut previous = 0;
            for lit in product {
                is_used[lit.var().index()] = true;
                write(&mut bytes, lit.index() - std::mem::replace(&mut previous, lit.index()));
            }
        }
        for (wire, _) in wires.iter().zip(is_used).filter(|&(_, is_used)| is_used) {
            write(&mut bytes, wire.id() as usize);
        }
        lease.resize(bytes.len())?;
        Ok(Some(Key { bytes: bytes.into(), _lease: lease }))
    }

    pub(crate) fn get(&self, key: &Key) -> Option<Wire> {
        self.wires
            .find(self.hasher.hash_one(&*key.bytes), |(own, _)| {
                self.keys[own.clone()] == *key.bytes
            })
            .map(|entry| entry.1)
    }

    pub(crate) fn insert(&mut self, Key { bytes, .. }: Key, wire: Wire) {
        self.size += bytes.len() + BYTES_PER_ENTRY;
        if self.size <= self.most && self.lease.resize(self.size).is_ok() {
            let Self { keys, wires, hasher, .. } = self;
            keys.extend_from_slice(&bytes);
            wires.insert_unique(
                hasher.hash_one(&*bytes),
                (keys.len() - bytes.len()..keys.len(), wire),
                |(own, _)| hasher.hash_one(&keys[own.clone()]),
            );
        } else {
            self.give_way();
        }
    }

    /// Empties the cache, and says whether that freed anything.
    pub(crate) fn give_way(&mut self) -> bool {
        (self.size, self.keys) = (0, Vec::new());
        // Shrinking cannot fail.
        let _ = self.lease.resize(0);
        !std::mem::take(&mut self.wires).is_empty()
    }
}

/// Seven bits to a byte, with the top bit set on all but the last.
#[inline]
fn write(bytes: &mut Vec<u8>, mut number: usize) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}
