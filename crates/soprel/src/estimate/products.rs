//! Random trials on a sum of products, after Karp, Luby and Madras, for what its likeliest products leave open.
//!
//! The products are sorted by probability. The *head* of that list has a known probability, and the rest is the
//! *tail*. A trial picks a product of the tail in proportion to its probability, and makes it true. It is a hit if no
//! earlier product holds too. So the tail adds the share of hits times the sum of its probabilities.
//!
//! Where that sum is above 1, plain trials do better. One is a hit if the tail holds and the head does not.

use std::{array, ops::Range};

use sop_core::{
    Bounds, Dnf, Error, Formula, Lease, Lit, Meter, Probabilities, Probability, Stop,
    sampling::{Batch, Bias, Coins, Experiment, Lanes},
    support::{
        bounds::widened,
        collections::collect,
        precise::{ExtendedFloat, PreciseProbability},
        simplify::{Dense, is_contradictory},
    },
};

/// Covers the rounding in the sum of the tail and in the choice of a product, for up to 10^9 products.
const MARGIN: f64 = 1e-6;
/// The most that an exact value is off by.
const HEAD_MARGIN: f64 = 1e-12;
/// After every so many literals of a product, and every so many products, it is asked whether any trial is left.
const LITERALS_AT_A_TIME: usize = 8;
const PRODUCTS_AT_A_TIME: usize = 256;
/// The work of tossing a variable, and that of picking the products for a batch.
const WORK_PER_VARIABLE: usize = 4;
const WORK_FOR_PICKING: usize = 2 * Lanes::COUNT;
/// So many products are a unit of work.
const PRODUCTS_PER_WORK: usize = 4;

/// The products of a formula that can hold, over dense variables, the likeliest first.
pub(super) struct SortedProducts {
    pub(super) dnf: Dnf,
    pub(super) probabilities: Probabilities,
    biases: Vec<Bias>,
    /// The probability of each product.
    likelihoods: Vec<ExtendedFloat>,
    _lease: Lease,
}

/// The experiment for one head.
pub(super) struct TailTrials<'a> {
    products: &'a SortedProducts,
    head_len: usize,
    head: Probability,
    /// The running sums of the tail's probabilities, over that of its first. Plain trials have none.
    sums: Vec<f64>,
    /// What the tail would add if every trial were a hit.
    range: ExtendedFloat,
}

impl SortedProducts {
    pub(super) fn new(formula: &Formula, meter: &mut Meter) -> Result<Self, Error> {
        let dense = Dense::new(formula.dnf(), meter)?;
        let weights = dense.weights(formula.probabilities(), meter)?;
        let _lease =
            meter.lease(dense.dnf().memory_size() + 64 * (dense.dnf().len() + weights.len()))?;
        let mut rated = Vec::with_capacity(dense.dnf().len());
        for product in dense.dnf().products().filter(|product| !is_contradictory(product)) {
            meter.tick(1 + product.len() / 4)?;
            let factors = product
                .iter()
                .map(|&literal| weights[literal.var().index()].signed_like(literal).value());
            let likelihood = factors.fold(ExtendedFloat::ONE, |all, factor| all * factor);
            rated.extend((!likelihood.is_zero()).then_some((likelihood, product)));
        }
        rated.sort_by_cached_key(|(likelihood, _)| std::cmp::Reverse(likelihood.rank()));
        let inputs = collect(weights.iter().map(|weight| weight.rounded()), meter)?;
        Ok(Self {
            dnf: rated.iter().map(|(_, product)| product.iter().copied()).collect(),
            biases: inputs.iter().copied().map(Bias::from).collect(),
            probabilities: Probabilities::from_values(inputs)?,
            likelihoods: rated.into_iter().map(|(likelihood, _)| likelihood).collect(),
            _lease,
        })
    }

    /// The probability, if no product can hold or one must.
    pub(super) fn as_constant(&self) -> Option<Probability> {
        let is_certain = |literal: &Lit| {
            let sure = if literal.is_negative() { Probability::ZERO } else { Probability::ONE };
            self.probabilities.get(literal.var()) == Some(sure)
        };
        match self.dnf.get(0) {
            None => Some(Probability::ZERO),
            Some(likeliest) => likeliest.iter().all(is_certain).then_some(Probability::ONE),
        }
    }

    /// The first so many products.
    pub(super) fn head(&self, len: usize) -> Dnf {
        self.dnf.products().take(len).map(|product| product.iter().copied()).collect()
    }

    /// The experiment where the first so many products have this probability.
    pub(super) fn trials(&self, head_len: usize, head: Probability) -> TailTrials<'_> {
        let tail = &self.likelihoods[head_len..];
        let range = tail.iter().fold(ExtendedFloat::ZERO, |sum, &likelihood| sum + likelihood);
        if range.exceeds(ExtendedFloat::ONE) {
            return TailTrials {
                products: self,
                head_len,
                head,
                sums: Vec::new(),
                range: ExtendedFloat::ONE,
            };
        }
        let sums = tail.iter().scan(0.0, |sum, likelihood| {
            *sum += likelihood.over(tail[0]);
            Some(*sum)
        });
        TailTrials { products: self, head_len, head, sums: sums.collect(), range }
    }

    /// Those of the trials in `open` in which none of some products holds. `values` is by literal.
    #[inline(always)]
    fn without(
        &self,
        products: Range<usize>,
        mut open: Lanes,
        values: &[Lanes],
        meter: &mut Meter,
    ) -> Result<Lanes, Stop> {
        for start in products.clone().step_by(PRODUCTS_AT_A_TIME) {
            let stretch = start..products.end.min(start + PRODUCTS_AT_A_TIME);
            if open.is_empty() {
                break;
            }
            meter.tick(stretch.len().div_ceil(PRODUCTS_PER_WORK))?;
            for product in stretch {
                let mut holds = Lanes::ALL;
                for (read, literal) in (1..).zip(&self.dnf[product]) {
                    holds = holds & values[literal.index()];
                    if read % LITERALS_AT_A_TIME == 0 && holds.is_empty() {
                        break;
                    }
                }
                open = open & !holds;
            }
        }
        Ok(open)
    }
}

impl TailTrials<'_> {
    #[inline(always)]
    fn plain_hits(&self, values: &[Lanes], meter: &mut Meter) -> Result<u32, Stop> {
        let without_head = self.products.without(0..self.head_len, Lanes::ALL, values, meter)?;
        let tail = self.head_len..self.products.dnf.len();
        Ok(without_head.count() - self.products.without(tail, without_head, values, meter)?.count())
    }

    /// The trials are in the order of their products, so one pass over the list serves them all.
    #[inline(always)]
    fn picked_hits(
        &self,
        coins: &mut Coins,
        values: &mut [Lanes],
        meter: &mut Meter,
    ) -> Result<u32, Stop> {
        meter.tick(WORK_FOR_PICKING)?;
        let last = self.sums.len() - 1;
        let mut picks: [usize; Lanes::COUNT] = array::from_fn(|_| {
            let point = coins.uniform() * self.sums[last];
            self.head_len + self.sums[..last].partition_point(|&sum| sum <= point)
        });
        picks.sort_unstable();
        for (lane, &pick) in picks.iter().enumerate() {
            for &literal in &self.products.dnf[pick] {
                values[literal.index()].set(lane, true);
                values[(!literal).index()].set(lane, false);
            }
        }
        let mut open = Lanes::ALL;
        let mut hits = 0;
        let mut passed = 0;
        for (lane, &pick) in picks.iter().enumerate() {
            open = self.products.without(passed..pick, open, values, meter)?;
            passed = pick;
            hits += u32::from(open.get(lane));
            open.set(lane, false);
        }
        Ok(hits)
    }
}

impl Experiment for TailTrials<'_> {
    fn scratch_len(&self) -> usize {
        2 * self.products.biases.len()
    }

    fn run(
        &self,
        Batch { mut coins, scratch, hits, vectors }: Batch<'_>,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        meter.tick(1 + WORK_PER_VARIABLE * self.products.biases.len())?;
        hits[0] += u64::from(vectors.run(
            #[inline(always)]
            |_| {
                for (signs, &bias) in
                    scratch.as_chunks_mut().0.iter_mut().zip(&self.products.biases)
                {
                    let holds = coins.toss(bias);
                    *signs = [holds, !holds];
                }
                if self.sums.is_empty() {
                    self.plain_hits(scratch, meter)
                } else {
                    self.picked_hits(&mut coins, scratch, meter)
                }
            },
        )?);
        Ok(())
    }

    fn bounds(&self, events: &[Bounds]) -> Result<Bounds, Error> {
        let head = PreciseProbability::from(self.head);
        // The head's own error is moved outward before it can be magnified by the subtraction.
        let end = |share: Probability, outward: f64| {
            let added = self.range * (share.value() * (1.0 + outward * MARGIN)).into();
            let left = (!head).value() * (1.0 - outward * HEAD_MARGIN).into();
            PreciseProbability::from_masses(head.value() + added, left.less(added)).rounded()
        };
        widened(end(events[0].lower(), -1.0), end(events[0].upper(), 1.0))
    }
}

#[cfg(test)]
mod tests {
    use sop_core::{
        Budget, Names, ProbabilityEngine, TruthTableEngine, sampling::Tally,
        support::vectors::Vectors,
    };

    use super::*;

    #[test]
    fn every_head_gives_the_same_probability_on_every_instruction_set() {
        let dnf = Dnf::from_signed(
            (1..=12).map(|first| [first, -(first % 12 + 1), (first + 4) % 12 + 1]),
        )
        .unwrap();
        let chances =
            Probabilities::from_values((0..12).map(|var| 0.3 + 0.05 * f64::from(var))).unwrap();
        let formula = Formula::from_parts(dnf, Names::numbered(12).unwrap(), chances).unwrap();
        let meter = &mut Meter::start(&Budget::new());
        let products = SortedProducts::new(&formula, meter).unwrap();
        let exact = |len| {
            TruthTableEngine::new()
                .solve(&products.head(len), &products.probabilities, &Budget::new())
                .unwrap()
                .exact()
                .unwrap()
        };
        assert!(
            products.trials(1, exact(1)).sums.is_empty()
                && !products.trials(9, exact(9)).sums.is_empty()
        );
        for len in 0..12 {
            let trials = products.trials(len, exact(len));
            let last_look = |vectors| {
                let mut tally = Tally::new(1, 0.01).with_vectors(vectors);
                (0..25).map(|_| tally.look(&trials, meter).unwrap()).last().unwrap()
            };
            let found: Vec<Bounds> = Vectors::available().map(last_look).collect();
            assert!(
                found.iter().all(|&other| other == found[0]) && found[0].relative_width() < 0.2
            );
            assert!(
                found[0].lower() < exact(12) && exact(12) < found[0].upper(),
                "{len}: {}",
                found[0]
            );
        }
    }
}
