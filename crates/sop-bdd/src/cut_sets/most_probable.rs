//! The sets by falling probability. The best completion of every beginning is known, so each set
//! takes one walk down the graph.

use std::{cmp::Reverse, collections::BinaryHeap, iter::FusedIterator};

use hashbrown::HashMap;
use sop_core::{Budget, Error, Lease, Lit, Meter, Probabilities, Stop};

use super::{
    CutSets,
    costs::{BEYOND, Cost, cost_of},
};
use crate::support::{Family, Split};

/// The sets of [`CutSets::most_probable`], each with its probability. If the budget ends the work,
/// the last item is an error.
#[derive(Debug)]
pub struct MostProbable<'a> {
    family: &'a Family,
    weights: HashMap<Lit, (f64, Cost)>,
    cheapest: Vec<Cost>,
    /// The cost of the best set that goes on from a beginning into a family, and those two.
    waiting: BinaryHeap<Reverse<(Cost, usize, u32)>>,
    /// Beginning n, from 1, is a literal and the beginning before it. Beginning 0 is empty.
    beginnings: Vec<(Lit, usize)>,
    meter: Meter,
    lease: Lease,
}

impl CutSets {
    /// The sets from the most probable down. `take(n)` gives the first n at a cost that follows n.
    ///
    /// # Errors
    /// [`Error::MissingProbability`], or the limit that ended the set-up. The budget goes on to cover
    /// the iteration.
    pub fn most_probable(
        &self,
        probabilities: &Probabilities,
        budget: &Budget,
    ) -> Result<MostProbable<'_>, Error> {
        let mut meter = Meter::start(budget);
        let weights = self.by_literal(probabilities, |own| (own, cost_of(own)), &mut meter)?;
        let best = |lit: Lit, without: Cost, with: Cost| without.min(with + weights[&lit].1);
        let cheapest = self.sweep([BEYOND, 0], best, &mut meter)?;
        let (family, lease) = (&*self.family, meter.empty_lease());
        let waiting = BinaryHeap::from([Reverse((cheapest[family.root as usize], 0, family.root))]);
        Ok(MostProbable {
            family,
            weights,
            cheapest,
            waiting,
            beginnings: Vec::new(),
            meter,
            lease,
        })
    }
}

impl MostProbable<'_> {
    fn complete(
        &mut self,
        total: Cost,
        mut beginning: usize,
        mut at: u32,
    ) -> Result<(Vec<Lit>, f64), Stop> {
        while let Some(Split { literal, without, with }) = self.family.get(at) {
            self.meter.tick(8)?;
            let spent = total - self.cheapest[at as usize];
            self.beginnings.push((literal, beginning));
            let taking = (
                spent + self.weights[&literal].1 + self.cheapest[with as usize],
                self.beginnings.len(),
                with,
            );
            let leaving = (spent + self.cheapest[without as usize], beginning, without);
            let (chosen, other) =
                if taking.0 == total { (taking, leaving) } else { (leaving, taking) };
            if other.2 != Family::NO_SET {
                self.waiting.push(Reverse(other));
            }
            (_, beginning, at) = chosen;
        }
        self.lease.resize(
            16 * (self.cheapest.len() + 2 * self.beginnings.len() + 4 * self.waiting.len()),
        )?;
        let link = |number: usize| number.checked_sub(1).map(|index| self.beginnings[index]);
        let mut set: Vec<Lit> = std::iter::successors(link(beginning), |&(_, before)| link(before))
            .map(|(lit, _)| lit)
            .collect();
        set.sort_unstable();
        self.meter.tick(4 * set.len() + 1)?;
        let probability = set.iter().map(|lit| self.weights[lit].0).product();
        Ok((set, probability))
    }
}

impl Iterator for MostProbable<'_> {
    type Item = Result<(Vec<Lit>, f64), Stop>;

    fn next(&mut self) -> Option<Self::Item> {
        let Reverse((total, beginning, at)) =
            self.waiting.pop().filter(|next| next.0.2 != Family::NO_SET)?;
        Some(self.complete(total, beginning, at).inspect_err(|_| self.waiting.clear()))
    }
}

impl FusedIterator for MostProbable<'_> {}
