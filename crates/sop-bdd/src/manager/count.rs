//! Exact model counting.

use std::fmt;

use num_bigint::BigUint;
use sop_core::Error;

use super::{Bdd, Manager};
use crate::kernel::Edge;

/// A count of any size. It displays in decimal.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Count(pub(crate) BigUint);

impl Count {
    /// The count, if it fits.
    pub fn to_u128(&self) -> Option<u128> {
        u128::try_from(&self.0).ok()
    }

    /// By how much this count is above another; 0 if it is not.
    #[must_use]
    pub fn saturating_sub(&self, other: &Self) -> Self {
        Self(&self.0 - (&other.0).min(&self.0))
    }
}

impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl Manager {
    /// How many assignments to all variables of [the order](Manager::order) make `f` true.
    pub fn model_count(&mut self, f: &Bdd) -> Result<Count, Error> {
        let (root, live) = self.diagram_of(f)?;
        let Self { kernel, meter, order, .. } = self;
        let mut held = live.len() * (size_of::<(usize, BigUint)>() + size_of::<u32>());
        let mut lease = meter.lease(held)?;
        // A count has a bit for each level below it, so it is freed after its last parent.
        let mut parents_left = vec![0_u32; live.len()];
        for node in kernel.decisions(&live) {
            meter.tick(1)?;
            [node.low, node.high].iter().for_each(|child| parents_left[child.index()] += 1);
        }
        // For each node: its level, and its models among the variables from there down.
        let mut counts = vec![(order.len(), BigUint::from(1_u8))];
        let from_level = |counts: &[(usize, BigUint)], edge: Edge, level: usize| {
            let (own_level, count) = &counts[edge.index()];
            let all = || BigUint::from(1_u8) << (order.len() - own_level);
            (if edge.is_complemented() { all() - count } else { count.clone() })
                << (own_level - level)
        };
        let bytes = |count: &BigUint| count.bits().div_ceil(8) as usize;
        for node in kernel.decisions(&live) {
            let level = node.level as usize;
            let count = from_level(&counts, node.low, level + 1)
                + from_level(&counts, node.high, level + 1);
            meter.tick(1 + bytes(&count) / 64)?;
            held += bytes(&count);
            lease.resize(held)?;
            counts.push((level, count));
            for child in [node.low, node.high].into_iter().filter(|child| !child.is_constant()) {
                parents_left[child.index()] -= 1;
                if parents_left[child.index()] == 0 {
                    held -= bytes(&std::mem::take(&mut counts[child.index()].1));
                }
            }
        }
        Ok(Count(from_level(&counts, live.renumbered(root), 0)))
    }
}
