//! The minimal cut sets of a sum of products within an allowance. They are the least of its products' positive parts.

use sop_core::{
    Dnf, Lit, Meter, Stop,
    support::simplify::{Dense, is_contradictory},
};

use super::CutSets;
use crate::support::{Allowance, SetStore, Sets};

impl CutSets {
    #[doc(hidden)]
    pub fn cheap_of_products(
        dnf: &Dnf,
        allowance: Allowance<'_>,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let dense = Dense::new(dnf, meter)?;
        let literal = |level: u32| dense.originals()[level as usize].positive();
        let costs = (0..dense.originals().len() as u32)
            .map(|level| allowance.cost(literal(level)))
            .collect();
        let mut store = SetStore::new(costs, allowance.total, meter);
        // The sums of 1, 2, 4, ... products, joined as the digits of a counter are carried.
        let mut sums = Vec::new();
        for (count, product) in
            (1_usize..).zip(dense.dnf().products().filter(|product| !is_contradictory(product)))
        {
            store.collect_if_due(&mut sums, meter)?;
            let mut sum = Sets::EMPTY_SET;
            for event in product.iter().rev().copied().filter(|&event: &Lit| !event.is_negative()) {
                let single = store.single(event.var().index() as u32, meter)?;
                sum = store.and(single, sum, meter)?;
            }
            for earlier in sums.split_off(sums.len() - count.trailing_zeros() as usize) {
                sum = store.or(earlier, sum, meter)?;
            }
            sums.push(sum);
        }
        let all = sums.into_iter().try_rfold(Sets::NONE, |all, sum| store.or(all, sum, meter))?;
        Ok(Self::new(store.family(all, literal, meter)?, dnf.has_negation()))
    }
}
