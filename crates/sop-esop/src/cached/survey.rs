//! One pass over a formula, for its fingerprint, its pivot and its twins.
//!
//! *Twins* are pure literals whose products are the same but for them. One of them can stand for their or.

use sop_core::{Lit, Var};

use super::{fingerprint::Fingerprint, rows::Rows, variables::Variables};

/// A product counts this much less toward a pivot for each further literal, but for no less than `LEAST_WEIGHT`.
const PER_LITERAL: f32 = 0.14;
const LEAST_WEIGHT: f32 = 1e-20;
/// The bits of a fingerprint that sieve the candidates for twins.
const SIEVE_BITS: u32 = 10;

#[derive(Clone, Copy, Default)]
struct Tally {
    /// Of the products that have the variable.
    fingerprint: Fingerprint,
    weight: f32,
}

/// What is known of the formula that was surveyed last.
pub(super) struct Survey {
    /// By variable, and all 0 between passes.
    tallies: Vec<Tally>,
    found: Vec<(Var, Tally)>,
    /// The pure literals, each after the fingerprint of its cofactor.
    cofactors: Vec<(Fingerprint, Lit)>,
}

pub(super) fn fingerprint_of(product: &[Lit], keys: &[Fingerprint]) -> Fingerprint {
    let first = keys[product[0].index()];
    product[1..].iter().fold(first, |print, literal| print * keys[literal.index()])
}

impl Survey {
    pub(super) fn new(var_count: usize) -> Self {
        Self {
            tallies: vec![Tally::default(); var_count],
            found: Vec::new(),
            cofactors: Vec::new(),
        }
    }

    /// Gives the formula's fingerprint. `candidates` has all its variables.
    pub(super) fn take(
        &mut self,
        rows: &Rows,
        candidates: &[Var],
        variables: &Variables,
    ) -> Fingerprint {
        let (tallies, keys) = (&mut self.tallies[..], &variables.keys[..]);
        let mut whole = Fingerprint::default();
        let mut shortest = None;
        for run in rows.runs() {
            let excess = run.length - *shortest.get_or_insert(run.length);
            let weight =
                (0..excess).fold(1.0, |weight: f32, _| (weight * PER_LITERAL).max(LEAST_WEIGHT));
            run.for_each(
                #[inline(always)]
                |product| {
                    let fingerprint = fingerprint_of(product, keys);
                    whole += fingerprint;
                    for literal in product {
                        let tally = &mut tallies[literal.var().index()];
                        tally.fingerprint += fingerprint;
                        tally.weight += weight;
                    }
                },
            );
        }
        self.found.clear();
        let tallied =
            candidates.iter().map(|&var| (var, std::mem::take(&mut tallies[var.index()])));
        self.found.extend(tallied.filter(|(_, tally)| tally.weight > 0.0));
        whole
    }

    pub(super) fn variables(&self) -> impl ExactSizeIterator<Item = Var> {
        self.found.iter().map(|&(var, _)| var)
    }

    /// The variable of the most and the shortest products, times its `favour`. Of twins it is the
    /// one that leads their group.
    pub(super) fn pivot(&self, favour: &[f32], is_follower: &[bool]) -> Var {
        let mut best = (0.0, self.found[0].0);
        for &(var, tally) in &self.found {
            let merit = tally.weight * favour[var.index()];
            if merit > best.0 && !is_follower[var.index()] {
                best = (merit, var);
            }
        }
        best.1
    }

    /// Each group of two or more twins, each with a fingerprint that they share.
    pub(super) fn twins(
        &mut self,
        variables: &Variables,
    ) -> impl Iterator<Item = &[(Fingerprint, Lit)]> {
        self.cofactors.clear();
        for &(var, tally) in &self.found {
            let literal = variables.literal(var);
            if variables.is_pure(literal) {
                self.cofactors.push((variables.struck(var, tally.fingerprint), literal));
            }
        }
        // Most have no twin, which a few bits of their fingerprints show at less cost than sorting.
        let mut counts = [0_u8; 1 << SIEVE_BITS];
        let place =
            |fingerprint: Fingerprint| (fingerprint.hash() >> (u64::BITS - SIEVE_BITS)) as usize;
        for &(fingerprint, _) in &self.cofactors {
            counts[place(fingerprint)] = counts[place(fingerprint)].saturating_add(1);
        }
        self.cofactors.retain(|&(fingerprint, _)| counts[place(fingerprint)] > 1);
        self.cofactors.sort_unstable();
        self.cofactors.chunk_by(|a, b| a.0 == b.0).filter(|group| group.len() > 1)
    }
}
