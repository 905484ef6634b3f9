//! The search of a formula whose products are single words. Its top is cut into branches, between which it
//! can pause, and which threads can share.
//!
//! The cut depends on the formula alone, and the results are combined along the tree. The sum is
//! therefore the same to the bit, whichever thread does which branch.

use std::{cmp::Reverse, collections::BinaryHeap};

use sop_core::{
    Meter, Stop,
    schedule::Turn,
    support::{precise::PreciseProbability, threads::map_in_order_after},
};

use super::{
    instructions::{Isa, WithIsa},
    packed::{Assignment, Packed},
    rules::Rules,
    search::{Propagated, Search, Tally},
    split::Split,
};
use crate::interval::Interval;

/// A search takes about this many times longer with each variable.
const GROWTH: f64 = 1.3;
/// The top has this many pivots at least, and twice as many for each few variables more, up to a limit.
const FEWEST_PIVOTS: usize = 16;
const VARIABLES_TO_DOUBLE: u32 = 5;
const MOST_DOUBLINGS: u32 = 7;
/// A batch has work for a second thread at least.
const SMALLEST_BATCH: usize = 2;

/// A sub-formula to search.
#[derive(Clone, Copy)]
struct Branch {
    assignment: Assignment,
    reach: f64,
    /// Its estimated share of the work.
    share: f64,
    node: usize,
}

/// A node of the top. Its children come after it.
struct Node {
    /// `None` if it is true.
    propagated: Option<Propagated>,
    reach: f64,
    /// The pivot's probabilities and the first child, if it has a pivot.
    pivot: Option<([f64; 2], usize)>,
    /// That of its branch, if it is one.
    result: Split,
}

/// One pass over the whole tree.
#[derive(Default)]
struct Pass {
    top: Vec<Node>,
    /// The largest are last, and go first.
    pending: Vec<Branch>,
    tally: Tally,
    /// The share and the work of the branches that are done.
    share_done: f64,
    work_done: u64,
    /// The most work after which a branch has been broken off. The next try gets twice that.
    broken_off_at: u64,
}

/// The search of a packed formula whose variables are all uncertain.
pub(super) struct WordSearch {
    packed: Packed,
    reach: f64,
    rules: Rules,
    pass: Pass,
    /// The result, while a second pass finds out whether the formula can be false at all.
    weighed: Option<(Split, Tally)>,
}

impl WordSearch {
    pub(super) fn new(packed: Packed, reach: f64, rules: Rules) -> Self {
        Self { packed, reach, rules, pass: Pass::default(), weighed: None }
    }

    pub(super) fn share_done(&self) -> f64 {
        self.pass.share_done
    }

    /// What is known so far.
    pub(super) fn bounds(&self) -> Interval {
        let split = self.weighed.map_or_else(|| self.pass.split(), |(split, _)| split);
        Interval::Open(split.ends(self.packed.layout.variables))
    }

    /// Searches one batch of branches. After the last, it gives the probability and the number of nodes.
    pub(super) fn advance(
        &mut self,
        turn: Turn,
        fraction: f64,
        meter: &mut Meter,
    ) -> Result<Option<(Interval, u64)>, Stop> {
        self.rules.tuning.instructions.run(Batch { search: self, turn, fraction, meter })?;
        if !self.pass.pending.is_empty() {
            return Ok(None);
        }
        let latest = self.pass.split();
        let (split, tally) = self.weighed.unwrap_or((latest, self.pass.tally));
        if tally.is_partial {
            return Ok(Some((self.bounds(), tally.nodes)));
        }
        // A side of 0 is either impossible or has underflowed, and the two must not be confused. Only a
        // variable with both signs can make a formula a tautology; even odds show whether it is one.
        let is_in_doubt = latest.fails == 0.0 && self.packed.layout.has_two_signed();
        if is_in_doubt && self.weighed.is_none() && self.may_underflow() {
            self.weighed = Some((split, tally));
            self.packed.layout.weights = [[0.5; 2]; 64];
            (self.pass, self.reach, self.rules.threshold) = (Pass::default(), 1.0, 0.0);
            return Ok(None);
        }
        let least = f64::from_bits(1);
        let fails = split.fails.max(if is_in_doubt { 0.0 } else { least });
        let split = Split { holds: split.holds.max(least), fails, ..split };
        let value = PreciseProbability::from_rounded(split.holds, fails);
        Ok(Some((Interval::Rounded(value, split.ends(self.packed.layout.variables)), tally.nodes)))
    }

    fn may_underflow(&self) -> bool {
        let weights = &self.packed.layout.weights[..self.packed.layout.variables as usize];
        weights.iter().map(|[p, q]| p.min(*q)).product::<f64>() < f64::MIN_POSITIVE
    }

    fn search_batch<I: Isa>(
        &mut self,
        isa: I,
        turn: Turn,
        fraction: f64,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let Self { packed, rules, pass, .. } = self;
        let new_search = |meter: &Meter| Search::new(isa, packed, *rules, meter.empty_lease());
        if pass.top.is_empty() {
            *pass = cut(&mut new_search(meter), self.reach, *rules, meter)?;
        }
        let batch = pass.take_batch(turn.work);
        let most = turn.most.max(pass.broken_off_at.saturating_mul(2));
        // Threads are started at once where the branches so far show that they pay.
        let patience = rules.tuning.patience.saturating_sub(pass.work_done);
        let (results, stop) =
            map_in_order_after(patience, batch.len(), meter, new_search, |search, index, meter| {
                meter.set_fraction(fraction);
                let Branch { assignment, reach, .. } = batch[index];
                let start = meter.work();
                let found = meter.attempt(most, |meter| search.solve(assignment, reach, meter))?;
                Ok(found.map(|found| (found, meter.work() - start)))
            });
        for (index, branch) in batch.into_iter().enumerate().rev() {
            match results.get(index) {
                Some(&Some(((split, tally), work))) => pass.record(branch, split, tally, work),
                Some(None) => {
                    pass.broken_off_at = most;
                    pass.pending.push(branch);
                }
                None => pass.pending.push(branch),
            }
        }
        stop.map_or(Ok(()), Err)
    }
}

/// The next batch of a search.
struct Batch<'a> {
    search: &'a mut WordSearch,
    turn: Turn,
    fraction: f64,
    meter: &'a mut Meter,
}

impl WithIsa for Batch<'_> {
    type Output = Result<(), Stop>;

    fn call<I: Isa>(self, isa: I) -> Self::Output {
        self.search.search_batch(isa, self.turn, self.fraction, self.meter)
    }
}

impl Pass {
    /// The next branches, which will take about so much work if they are like those before.
    fn take_batch(&mut self, work: u64) -> Vec<Branch> {
        let mut share_left = self.share_done * work as f64 / self.work_done.max(1) as f64;
        let mut batch = Vec::new();
        while let Some(branch) =
            self.pending.pop_if(|_| batch.len() < SMALLEST_BATCH || share_left > 0.0)
        {
            share_left -= branch.share;
            batch.push(branch);
        }
        batch
    }

    fn record(&mut self, branch: Branch, split: Split, tally: Tally, work: u64) {
        self.top[branch.node].result = split;
        self.tally.nodes += tally.nodes;
        self.tally.is_partial |= tally.is_partial;
        self.share_done += branch.share;
        self.work_done += work;
    }

    /// That of the whole, in which the pending branches are unknown.
    fn split(&self) -> Split {
        let mut splits: Vec<Split> = self.top.iter().map(|node| node.result).collect();
        for (index, node) in self.top.iter().enumerate().rev() {
            if let Some((weights, first)) = node.pivot {
                splits[index] = splits[first].mix(weights, splits[first + 1]);
            }
            splits[index] = node
                .propagated
                .map_or(Split::TRUE, |units| Split::TRUE.mix(units.weights, splits[index]));
        }
        splits.first().copied().unwrap_or(Split::UNKNOWN)
    }
}

/// Pivots on the node with the most variables until there are enough branches.
fn cut<I: Isa>(
    search: &mut Search<'_, I>,
    reach: f64,
    rules: Rules,
    meter: &mut Meter,
) -> Result<Pass, Stop> {
    let layout = search.layout;
    let excess = layout.variables.checked_sub(rules.tuning.branch_variables + 1);
    let most_pivots = excess
        .map_or(0, |excess| FEWEST_PIVOTS << (excess / VARIABLES_TO_DOUBLE).min(MOST_DOUBLINGS));
    let (mut top, mut queue, mut pending) = (Vec::new(), BinaryHeap::new(), Vec::new());
    let mut arrivals = vec![(Assignment::default(), reach)];
    loop {
        for (assignment, reach) in arrivals.drain(..) {
            let propagated = search.propagate_in_root(assignment);
            if let Some(Propagated { assignment, .. }) = propagated {
                let assigned = layout.variables_of(assignment.made_true | assignment.made_false);
                queue.push((layout.variables - assigned.count_ones(), Reverse(top.len())));
            }
            let reach = reach * propagated.map_or(1.0, |units| units.weights[1]);
            top.push(Node { propagated, reach, pivot: None, result: Split::UNKNOWN });
        }
        let Some((variables, Reverse(node))) = queue.pop() else { break };
        let Node { propagated: Some(Propagated { assignment, .. }), reach, .. } = top[node] else {
            continue;
        };
        let may_pivot = top.len() < 2 * most_pivots && reach >= rules.threshold;
        let list = may_pivot.then(|| search.load(assignment, meter)).transpose()?;
        // A sparse formula is soon in independent parts, which only the search itself makes use of.
        match list.filter(|list| list.range.len() > 2 * variables as usize) {
            Some(list) => {
                let pivot = search.choose_pivot(&list);
                top[node].pivot = Some((layout.weights[pivot], top.len()));
                let branches = layout.branches(pivot).into_iter().zip(layout.weights[pivot]);
                arrivals.extend(
                    branches.map(|(branch, weight)| (assignment.and(branch), reach * weight)),
                );
            }
            None => pending.push(Branch {
                assignment,
                reach,
                share: GROWTH.powi(variables as i32),
                node,
            }),
        }
    }
    search.settle(meter)?;
    let total: f64 = pending.iter().map(|branch| branch.share).sum();
    pending.iter_mut().for_each(|branch| branch.share /= total);
    pending.reverse();
    let tally = Tally { nodes: (top.len() - pending.len()) as u64, is_partial: false };
    Ok(Pass { top, pending, tally, ..Pass::default() })
}
