//! A sum of products over the splits of its groups.

use std::{borrow::Cow, collections::BTreeMap};

use super::{Exclusion, middle};
use crate::{
    Bounds, Budget, Dnf, Error, Lease, Lit, Meter, Probabilities, ProbabilityEngine, Solution,
    Stop, Var, support::simplify::used_variables,
};

/// A formula with the same probability as another, whose variables are all independent.
#[derive(Debug)]
#[allow(missing_docs)]
pub struct Independent<'a> {
    pub dnf: Cow<'a, Dnf>,
    pub probabilities: Cow<'a, Probabilities>,
}

impl<'a> Independent<'a> {
    /// Borrows both where there is no group. An error names a member by its number.
    pub fn new(
        dnf: &'a Dnf,
        probabilities: &'a Probabilities,
        meter: &mut Meter,
    ) -> Result<Self, Error> {
        if probabilities.exclusion().is_empty() {
            return Ok(Self {
                dnf: Cow::Borrowed(dnf),
                probabilities: Cow::Borrowed(probabilities),
            });
        }
        let exclusion = probabilities.exclusion().touching(used_variables(dnf, meter)?);
        let probabilities = Cow::Owned(exclusion.independent(probabilities)?);
        Ok(Self { dnf: Cow::Owned(exclusion.over_splits(dnf, meter)?.0), probabilities })
    }

    /// What it has not borrowed, in bytes.
    pub fn memory_size(&self) -> usize {
        match self.dnf {
            Cow::Borrowed(_) => 0,
            Cow::Owned(_) => self.dnf.memory_size() + self.probabilities.memory_size(),
        }
    }
}

/// Runs an engine on a formula that may have exclusive variables.
pub fn solve_exclusive(
    engine: &dyn ProbabilityEngine,
    dnf: &Dnf,
    probabilities: &Probabilities,
    budget: &Budget,
) -> Result<Solution, Error> {
    if probabilities.exclusion().is_empty() {
        return engine.solve(dnf, probabilities, budget);
    }
    let meter = &mut Meter::start(budget);
    match Independent::new(dnf, probabilities, meter) {
        Ok(own) => engine.solve(&own.dnf, &own.probabilities, &meter.remaining(own.memory_size())),
        Err(Error::Stopped(stop)) => Ok(Solution::stopped(engine.name(), stop, Bounds::TRIVIAL, 0)),
        Err(error) => Err(error),
    }
}

/// Disjoint products of splits that cover every case but some, which are in order.
fn all_but(members: &[Var], excluded: &[usize]) -> Vec<Vec<Lit>> {
    let mut products = Vec::new();
    let mut pending = vec![(0..members.len() + 1, Vec::new())];
    while let Some((cases, product)) = pending.pop() {
        let [from, to] =
            [cases.start, cases.end].map(|end| excluded.partition_point(|&own| own < end));
        if from == to {
            products.push(product);
        } else if to - from < cases.len() {
            let middle = middle(&cases);
            let split = members[middle - 1];
            pending.push((middle..cases.end, [&product[..], &[split.negative()]].concat()));
            pending.push((cases.start..middle, [&product[..], &[split.positive()]].concat()));
        }
    }
    products
}

impl Exclusion {
    /// The same function of the splits. A product with two members of one group goes, and one with negated members
    /// becomes several.
    pub fn over_splits(&self, dnf: &Dnf, meter: &mut Meter) -> Result<(Dnf, Lease), Stop> {
        let (mut result, mut lease) = (Dnf::new(), meter.empty_lease());
        for product in dnf.products() {
            meter.tick(4 * product.len() + 1)?;
            let mut by_group = BTreeMap::<usize, Vec<Lit>>::new();
            let mut plain = Vec::new();
            for &literal in product {
                match self.places.get(&literal.var()) {
                    Some(&(group, _)) => by_group.entry(group).or_default().push(literal),
                    None => plain.push(literal),
                }
            }
            let factors: Vec<_> =
                by_group.into_iter().map(|(group, own)| self.ways(group, own)).collect();
            let count =
                factors.iter().fold(1_usize, |count, ways| count.saturating_mul(ways.len()));
            let longest = |ways: &Vec<Vec<Lit>>| ways.iter().map(Vec::len).max().unwrap_or(0);
            let length = plain.len() + factors.iter().map(longest).sum::<usize>();
            let more = count.checked_mul(size_of::<Lit>() * length + size_of::<usize>());
            let held = more.and_then(|more| more.checked_add(result.memory_size()));
            lease.resize(held.ok_or(Stop::Memory)?)?;
            for mut choice in 0..count {
                meter.tick(length + 1)?;
                let chosen = factors.iter().flat_map(|ways| {
                    let way = &ways[choice % ways.len()];
                    choice /= ways.len();
                    way
                });
                result.push(plain.iter().chain(chosen).copied());
            }
        }
        Ok((result, lease))
    }

    /// The disjoint products of splits in which some literals of one group all hold.
    fn ways(&self, group: usize, mut literals: Vec<Lit>) -> Vec<Vec<Lit>> {
        literals.sort_unstable();
        literals.dedup();
        let Some(&holding) = literals.iter().find(|own| !own.is_negative()) else {
            let excluded: Vec<usize> =
                literals.iter().map(|own| self.places[&own.var()].1).collect();
            return all_but(&self.groups[group], &excluded);
        };
        let agrees = |own: &Lit| own.is_negative() == (own.var() != holding.var());
        Vec::from_iter(self.product_of(holding.var()).filter(|_| literals.iter().all(agrees)))
    }
}
