//! The top of a search over words, cut into tasks that threads can share.
//!
//! The cut depends on the formula alone, and the results are combined along the tree. The sum is
//! therefore the same to the bit, whichever thread does which task.

use std::{cmp::Reverse, collections::BinaryHeap};

use sop_core::support::Sides;

use super::{
    Instructions, Rules,
    instructions::{Isa, Portable},
    masses::Masses,
    packed::{Assignment, Packed},
    search::{Propagated, Search, Tally},
    watch::Watch,
};
use crate::interval::Interval;

/// A sub-formula to search.
#[derive(Clone, Copy)]
pub(super) struct Task {
    pub(super) assignment: Assignment,
    pub(super) reach: f64,
    /// Its estimated share of the work.
    pub(super) share: f64,
    node: usize,
}

/// A node of the top. Its children come after it.
struct Node {
    /// `None` if it is true.
    propagated: Option<Propagated>,
    reach: f64,
    /// The pivot's probabilities and the first child, once it is split.
    split: Option<([f64; 2], usize)>,
}

/// The probability of a packed formula whose variables are all uncertain.
pub(super) fn solve(
    packed: &mut Packed,
    reach: f64,
    rules: Rules,
    watch: &mut Watch<'_>,
) -> Interval {
    let (masses, tally) = dispatch(packed, reach, rules, watch);
    watch.nodes += tally.nodes;
    if tally.is_partial {
        return Interval::Open(masses.ends(packed.layout.variables));
    }
    // A side of 0 is either impossible or has underflowed, and the two must not be confused. Only a
    // variable with both signs can make a formula a tautology; even odds show whether it is one.
    let mut may_fail = true;
    if masses.fails == 0.0 && packed.layout.has_two_signed() {
        let least_likely: f64 = packed.layout.weights[..packed.layout.variables as usize]
            .iter()
            .map(|[p, q]| p.min(*q))
            .product();
        may_fail = least_likely < f64::MIN_POSITIVE && {
            packed.layout.weights = [[0.5; 2]; 64];
            let (even, tally) = dispatch(packed, 1.0, Rules { threshold: 0.0, ..rules }, watch);
            if tally.is_partial {
                return Interval::Open(masses.ends(packed.layout.variables));
            }
            even.fails > 0.0
        };
    }
    let least = f64::from_bits(1);
    let fails = masses.fails.max(if may_fail { least } else { 0.0 });
    let masses = Masses { holds: masses.holds.max(least), fails, ..masses };
    Interval::Rounded(
        Sides::from_rounded(masses.holds, fails),
        masses.ends(packed.layout.variables),
    )
}

fn dispatch(packed: &Packed, reach: f64, rules: Rules, watch: &mut Watch<'_>) -> (Masses, Tally) {
    #[cfg(target_arch = "x86_64")]
    {
        use super::x86::{Avx2, Avx512};
        let allows = |wanted: Instructions| rules.tuning.instructions >= wanted;
        if let Some(isa) = Avx512::detect().filter(|_| allows(Instructions::Avx512)) {
            return run(isa, packed, reach, rules, watch);
        } else if let Some(isa) = Avx2::detect().filter(|_| allows(Instructions::Avx2)) {
            return run(isa, packed, reach, rules, watch);
        }
    }
    run(Portable, packed, reach, rules, watch)
}

fn run<I: Isa>(
    isa: I,
    packed: &Packed,
    reach: f64,
    rules: Rules,
    watch: &mut Watch<'_>,
) -> (Masses, Tally) {
    let mut search = Search::new(isa, packed, rules, watch.meter.empty_lease());
    let (nodes, tasks) = cut(&mut search, reach, rules, watch);
    #[cfg(feature = "threads")]
    let results = super::workers::share_out(&tasks, &mut search, watch);
    #[cfg(not(feature = "threads"))]
    let results: Vec<Masses> =
        tasks.iter().map(|task| task.run_alone(&mut search, watch)).collect();

    let mut masses = vec![Masses::TRUE; nodes.len()];
    tasks.iter().zip(results).for_each(|(task, result)| masses[task.node] = result);
    for (index, node) in nodes.iter().enumerate().rev() {
        if let Some((weights, first)) = node.split {
            masses[index] = masses[first].mix(weights, masses[first + 1]);
        }
        if let Some(propagated) = node.propagated {
            masses[index] = Masses::TRUE.mix(propagated.weights, masses[index]);
        }
    }
    (
        masses[0],
        Tally { nodes: search.tally.nodes + (nodes.len() - tasks.len()) as u64, ..search.tally },
    )
}

impl Task {
    /// Runs the task on the calling thread, with no other to mind.
    pub(super) fn run_alone<I: Isa>(
        &self,
        search: &mut Search<'_, I>,
        watch: &mut Watch<'_>,
    ) -> Masses {
        let masses = search.solve(self.assignment, self.reach, &mut |work| watch.proceed(work));
        watch.advance(self.share);
        masses
    }
}

/// Splits the node with the most variables until there are enough tasks, and lists those largest
/// first.
fn cut<I: Isa>(
    search: &mut Search<'_, I>,
    reach: f64,
    rules: Rules,
    watch: &mut Watch<'_>,
) -> (Vec<Node>, Vec<Task>) {
    let layout = search.layout;
    let most_splits = (layout.variables.checked_sub(rules.tuning.task_variables + 1))
        .map_or(0, |excess| 16 << (excess / 5).min(7));
    let (mut nodes, mut queue, mut tasks) = (Vec::new(), BinaryHeap::new(), Vec::new());
    let mut arrivals = vec![(Assignment::default(), reach)];
    loop {
        for (assignment, reach) in arrivals.drain(..) {
            let propagated = search.propagate_in_root(assignment);
            if let Some(Propagated { assignment, .. }) = propagated {
                let assigned = layout.variables_of(assignment.made_true | assignment.made_false);
                queue.push((layout.variables - assigned.count_ones(), Reverse(nodes.len())));
            }
            nodes.push(Node {
                propagated,
                reach: reach * propagated.map_or(1.0, |units| units.weights[1]),
                split: None,
            });
        }
        let Some((variables, Reverse(node))) = queue.pop() else { break };
        let Node { propagated: Some(Propagated { assignment, .. }), reach, .. } = nodes[node]
        else {
            continue;
        };
        let may_split = nodes.len() < 2 * most_splits && reach >= rules.threshold;
        let list =
            may_split.then(|| search.load(assignment, &mut |work| watch.proceed(work))).flatten();
        // A sparse formula is soon in independent parts, which only the search itself makes use of.
        match list.filter(|list| list.range.len() > 2 * variables as usize) {
            Some(list) => {
                let pivot = search.choose_pivot(&list);
                nodes[node].split = Some((layout.weights[pivot], nodes.len()));
                let branches = layout.branches(pivot).into_iter().zip(layout.weights[pivot]);
                arrivals.extend(
                    branches.map(|(branch, weight)| (assignment.and(branch), reach * weight)),
                );
            }
            None => {
                tasks.push(Task { assignment, reach, share: 1.3_f64.powi(variables as i32), node })
            }
        }
    }
    let total: f64 = tasks.iter().map(|task| task.share).sum();
    tasks.iter_mut().for_each(|task| task.share /= total);
    (nodes, tasks)
}
