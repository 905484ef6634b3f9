//! Searching for a cheap tree by simulated annealing, in rounds that grow longer.
//!
//! A move swaps a branch with one of its sibling's parts. Only that sibling's boundary changes, so a move is
//! judged by the ratio of the costs of two joins, before and after.

use sop_core::{Lease, Meter, Stop, support::hashing::scatter};

use super::{
    exact::worth_for_exact,
    plan::{Plan, Question},
    shape::Shape,
    tree::{Boundary, Branch, Tree},
};

/// A move that multiplies the cost by r is taken with probability r to the minus coldness. That rises evenly
/// between these two during a round.
const COLDNESS: (f64, f64) = (2.0, 12.0);
/// The random ratios that a move is held against are drawn from so many quantiles.
const QUANTILES: usize = 32;
const FIRST_SWEEPS: usize = 16;
/// Moves hardly change where a tree makes its widest cuts. So once a round of so many sweeps fails to lower the work
/// to this share, the next begins with a new tree.
const SWEEPS_TO_SETTLE: usize = 150;
const GAIN: f64 = 0.8;
/// Joins of fewer pairs than this are most of the tree and little of its cost. They move in one of so many sweeps.
const LIGHT: f64 = 100.0;
const SWEEPS_FOR_LIGHT: usize = 8;
/// Passing over so many branches takes one unit of work.
const BRANCHES_PER_WORK: usize = 16;

/// The bits of a node's mark: which boundaries of a move have it.
const IN_STAYING: u8 = 1;
const IN_SINKING: u8 = 2;
const IN_RISING: u8 = 4;
const IN_OUTER: u8 = 8;

pub(crate) struct Search {
    shape: Shape,
    best: Tree,
    best_work: f64,
    current: Tree,
    /// The sweeps that are done in this round, and those that it has.
    sweep: usize,
    sweeps: usize,
    random: u64,
    marks: Vec<u8>,
    /// The work that it has taken.
    spent: u64,
    _lease: Lease,
}

impl Search {
    pub(crate) fn new(shape: &Shape, meter: &mut Meter) -> Result<Self, Stop> {
        meter.enter("decomposing the network");
        let start = meter.work();
        let search = Self::resumed(Tree::greedy(shape, 0, meter)?, shape, meter)?;
        Ok(Self { spent: meter.work() - start, ..search })
    }

    pub(super) fn resumed(best: Tree, shape: &Shape, meter: &Meter) -> Result<Self, Stop> {
        Ok(Self {
            _lease: meter.lease(2 * best.memory_size())?,
            shape: shape.clone(),
            best_work: best.work(),
            current: best.clone(),
            best,
            sweep: 0,
            sweeps: FIRST_SWEEPS,
            random: 0,
            marks: vec![0; shape.node_count()],
            spent: 0,
        })
    }

    /// The same state, for a task of its own.
    pub(crate) fn fork(&self, meter: &Meter) -> Result<Self, Stop> {
        Ok(Self {
            _lease: meter.lease(2 * self.best.memory_size())?,
            shape: self.shape.clone(),
            best: self.best.clone(),
            current: self.current.clone(),
            marks: self.marks.clone(),
            ..*self
        })
    }

    pub(super) fn best(&self) -> &Tree {
        &self.best
    }

    /// About the work of an exact pass over the best tree so far.
    pub(crate) fn best_work(&self) -> f64 {
        self.best_work
    }

    /// Goes on until it has taken what `worth` allows for a tree of that work, and says whether it has. A round
    /// that has begun is completed. It pauses when the meter reaches `pause_at`.
    pub(crate) fn advance(
        &mut self,
        worth: impl Fn(f64) -> f64,
        pause_at: u64,
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        meter.enter("decomposing the network");
        while self.sweep > 0 || (self.spent as f64) < worth(self.best_work) {
            if meter.work() >= pause_at {
                return Ok(false);
            }
            let start = meter.work();
            self.sweep_once(meter)?;
            self.sweep += 1;
            if self.sweep >= self.sweeps {
                self.end_round(meter)?;
            }
            self.spent += meter.work() - start;
        }
        Ok(true)
    }

    /// Goes on for as long as an exact pass makes that worthwhile.
    pub(super) fn into_plan(
        mut self,
        shape: &Shape,
        question: Question,
        meter: &mut Meter,
    ) -> Result<Plan, Stop> {
        self.advance(worth_for_exact, u64::MAX, meter)?;
        Plan::new(shape, &self.best, question, meter)
    }

    fn end_round(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        let work = self.current.work();
        log::trace!("{} sweeps lead to a decomposition of work {work:.2e}", self.sweeps);
        let is_stuck = self.sweeps >= SWEEPS_TO_SETTLE && work > GAIN * self.best_work;
        if work < self.best_work {
            self.best.clone_from(&self.current);
            self.best_work = work;
        }
        self.sweep = 0;
        if is_stuck {
            self.sweeps += self.sweeps / 16;
            self.current = Tree::greedy(&self.shape, scatter(self.random), meter)?;
        } else {
            self.sweeps += self.sweeps / 2;
            self.current.clone_from(&self.best);
        }
        Ok(())
    }

    fn sweep_once(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        let stage = self.sweep as f64 / self.sweeps as f64;
        let coldness = COLDNESS.0 + (COLDNESS.1 - COLDNESS.0) * stage;
        let allowed_ratios: [f64; QUANTILES] = std::array::from_fn(|quantile| {
            ((quantile as f64 + 0.5) / QUANTILES as f64).powf(-1.0 / coldness)
        });
        let count = self.current.branches.len();
        meter.tick(QUANTILES / 2 + count / BRANCHES_PER_WORK)?;
        // The first half are the leaves.
        for outer in count.div_ceil(2)..count {
            let branch = &self.current.branches[outer];
            if branch.cost < LIGHT && !(outer + self.sweep).is_multiple_of(SWEEPS_FOR_LIGHT) {
                continue;
            }
            meter.tick(1 + branch.boundary.len() / 8)?;
            self.random += 1;
            let bits = scatter(self.random) as usize;
            self.try_move(outer, bits & 1, bits >> 1 & 1, allowed_ratios[(bits >> 2) % QUANTILES]);
        }
        Ok(())
    }

    /// Lets a part of `outer` sink into the other, the inner one, from which one part rises.
    fn try_move(&mut self, outer: usize, side: usize, rising_side: usize, allowed_ratio: f64) {
        let Tree { branches, model } = &mut self.current;
        let Some(parts) = branches[outer].parts else { return };
        let side = side ^ usize::from(branches[parts[side] as usize].parts.is_none());
        let (inner, sinks) = (parts[side] as usize, parts[side ^ 1]);
        let Some(inner_parts) = branches[inner].parts else { return };
        let (rises, stays) = (inner_parts[rising_side], inner_parts[rising_side ^ 1]);
        let [staying, sinking, rising] = [stays, sinks, rises].map(|at| &branches[at as usize]);
        let whole = &branches[outer];

        let marks = &mut self.marks[..];
        let marked =
            [(staying, IN_STAYING), (sinking, IN_SINKING), (rising, IN_RISING), (whole, IN_OUTER)];
        for (branch, bit) in marked {
            branch.boundary.iter().for_each(|&node| marks[node as usize] |= bit);
        }
        let mark = |node: u32| marks[node as usize];
        let new_nodes = sinking.boundary.iter().filter(|&&node| mark(node) & IN_STAYING == 0);
        let inner_nodes = staying.boundary.iter().chain(new_nodes).copied();
        let is_kept = |node: u32| mark(node) & (IN_RISING | IN_OUTER) != 0;
        let (mut width, mut kept) = (0, 0);
        inner_nodes.clone().for_each(|node| {
            width += 1;
            kept += usize::from(is_kept(node));
        });
        let leaves_later = |&&node: &&u32| mark(node) & IN_OUTER == 0;
        let leaving_later = rising.boundary.iter().filter(leaves_later).count();

        let contents = staying.contents.with(sinking.contents);
        let states = model.states(kept, contents);
        let inner_cost = model.join([staying.states, sinking.states], width - kept, states);
        let outer_cost = model.join([states, rising.states], leaving_later, whole.states);
        let is_taken =
            inner_cost + outer_cost <= (branches[inner].cost + whole.cost) * allowed_ratio;
        let boundary: Option<Boundary> =
            is_taken.then(|| inner_nodes.filter(|&node| is_kept(node)).collect());
        for (branch, _) in marked {
            branch.boundary.iter().for_each(|&node| marks[node as usize] = 0);
        }
        let Some(boundary) = boundary else { return };
        let parts = Some([stays, sinks]);
        branches[inner] = Branch { parts, boundary, contents, states, cost: inner_cost };
        branches[outer].parts = Some([inner as u32, rises]);
        branches[outer].cost = outer_cost;
    }
}
