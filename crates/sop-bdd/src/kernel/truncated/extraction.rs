//! The minimal sets of a BDD within an allowance, for any function.
//!
//! Sets(f) = Sets(f0) + x.(Sets(f1) less those that contain one of Sets(f0)), where each function has only what the
//! cheapest way to it leaves of the allowance.

use sop_core::{Lease, Lit, Meter, Stop};

use super::{
    super::{Edge, Kernel, zbdd::halves},
    SetStore, Sets, UNLIMITED,
};
use crate::support::Family;

/// The tables below take so many bytes for a node with both its signs.
const BYTES_PER_NODE: usize = 96;

/// A function of the BDD. The two constants and these have their positions in that order.
#[derive(Clone, Copy, Debug)]
struct Decision {
    level: u32,
    without: usize,
    with: usize,
}

/// The work can be paused and taken up again.
#[derive(Debug)]
pub struct Extraction {
    /// By level: what it means for its variable to be in a set.
    literals: Vec<Lit>,
    decisions: Vec<Decision>,
    root: usize,
    /// By position. A function that needs no work has no allowance.
    allowances: Vec<Option<u32>>,
    sets: Vec<Sets>,
    next: usize,
    store: SetStore,
    _lease: Lease,
}

impl Extraction {
    pub(crate) fn new(
        source: &Kernel,
        root: Edge,
        literals: Vec<Lit>,
        store: SetStore,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let live = source.reachable(&[root], meter)?;
        let _lease = meter.lease(BYTES_PER_NODE * live.len())?;
        let position = |edge: Edge| live.renumbered(edge).0 as usize;
        let mut decisions = Vec::new();
        // What it costs at least to make each function true, and whether the empty set does.
        let mut cheapest = vec![0, UNLIMITED];
        let mut sets = vec![Sets::EMPTY_SET, Sets::NONE];
        for function in live.indices().skip(1).flat_map(|index| [Edge::to(index), !Edge::to(index)])
        {
            meter.tick(1)?;
            let (level, halves) = halves(source, function, &literals);
            let [without, with] = halves.map(position);
            decisions.push(Decision { level, without, with });
            cheapest.push(cheapest[without].min(cheapest[with] + store.costs[level as usize]));
            sets.push(sets[without]);
        }

        let root = position(root);
        let mut allowances: Vec<Option<u32>> = vec![None; sets.len()];
        allowances[root] = Some(store.allowance);
        for (own, &Decision { level, without, with }) in (2..sets.len()).zip(&decisions).rev() {
            meter.tick(1)?;
            allowances[own].take_if(|left| *left < cheapest[own] || sets[own] == Sets::EMPTY_SET);
            let Some(left) = allowances[own] else { continue };
            allowances[without] = allowances[without].max(Some(left));
            allowances[with] = allowances[with].max(left.checked_sub(store.costs[level as usize]));
        }
        Ok(Self { literals, decisions, root, allowances, sets, next: 2, store, _lease })
    }

    /// Goes on until it has the sets, or until `work` more units are spent.
    pub fn advance(&mut self, work: u64, meter: &mut Meter) -> Result<Option<Family>, Stop> {
        let (store, sets) = (&mut self.store, &mut self.sets);
        let pause_at = meter.work().saturating_add(work);
        store.waiting.clear();
        while let Some(&Decision { level, without, with }) = self.decisions.get(self.next - 2) {
            if meter.work() >= pause_at {
                return Ok(None);
            } else if let Some(left) = self.allowances[self.next] {
                store.collect_if_due(sets, meter)?;
                let low = store.cut(sets[without].0, left, 0, meter)?.sets;
                let high = match left.checked_sub(store.costs[level as usize]) {
                    Some(less) => store.cut(sets[with].0, less, 0, meter)?.sets,
                    None => Edge::FALSE,
                };
                let high = store.subtract(high, low, 0, meter)?;
                sets[self.next] = Sets(store.split(level, low, high, meter)?);
            }
            self.next += 1;
        }
        store.family(sets[self.root], |level| self.literals[level as usize], meter).map(Some)
    }
}
