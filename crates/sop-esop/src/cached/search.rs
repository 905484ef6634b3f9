//! The walk over the tree, on a stack of its own so that it can pause anywhere.

use std::sync::Arc;

use smallvec::SmallVec;
use sop_core::{
    Dnf, Lease, Lit, Meter, Stop, Var,
    support::{collections::var_at, hashing::scatter, precise::PreciseProbability},
};

use super::{
    branch::{Branch, Brancher},
    cache::Cache,
    components::Components,
    fingerprint::Fingerprint,
    negligible::{Dropped, without_negligible},
    rows::{Rows, has},
    survey::Survey,
    trace::Trace,
    variables::{Saved, Variables},
};
use crate::interval::Interval;

/// What a step costs besides its literals, each of which is one unit of work.
const WORK_PER_STEP: usize = 64;
/// A step makes up to so many copies of its formula.
const COPIES: usize = 5;
/// What all tables take for each variable, its jobs on the stack included.
const BYTES_PER_VARIABLE: usize = 1024;

/// No pivot is shunned more than one of this probability.
const LEAST_LIKELIHOOD: f64 = 1e-12;
/// Ties go by a fixed, scattered rank, which cuts a long chain at the same places each time.
const TIE_BREAK: f64 = 1e-3;

/// A formula on the way down.
struct Node {
    rows: Rows,
    /// Its variables, and perhaps others.
    variables: Arc<[Var]>,
    /// Less likely products are negligible here. It grows as the way here gets less likely.
    least: f64,
}

enum Job {
    /// These two each leave one result.
    Solve(Node),
    Pivot(Node, Lit),
    /// Joins the last two results, which are independent.
    Or,
    /// Joins an independent event to the last result.
    OrWith(PreciseProbability),
    /// Joins the results for a pivot that is true, and false.
    Choose(PreciseProbability),
    Add(Dropped),
    Remember(Fingerprint, f64),
    Restore(Saved),
}

pub(super) struct Search<T = ()> {
    whole: Rows,
    variables: Variables,
    /// How much each variable is preferred as a pivot.
    favour: Vec<f32>,
    /// The variables that a twin is about to stand for.
    is_follower: Vec<bool>,
    survey: Survey,
    components: Components,
    brancher: Brancher,
    cache: Cache,
    jobs: Vec<Job>,
    results: Vec<Interval>,
    /// The bytes of the tables and of the formulas in `jobs`, and how many are booked.
    held: usize,
    booked: usize,
    lease: Lease,
    pub(super) pivots: u64,
    pub(super) trace: T,
}

impl<T: Trace> Search<T> {
    /// No product of `dnf` is empty or contradictory, and it has under 2^32 literals. Bounds close
    /// sooner if likely variables are slightly preferred as pivots.
    pub(super) fn new(
        dnf: &Dnf,
        weights: &[PreciseProbability],
        wants_bounds: bool,
        trace: T,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let count = dnf.var_count();
        let held = dnf.memory_size() + BYTES_PER_VARIABLE * count;
        let lease = meter.lease(held + 3 * dnf.memory_size())?;
        meter.tick(dnf.literal_count() / 4)?;
        let variables = Variables::new(dnf, weights);
        let favour = |var: usize| {
            let likelihood =
                variables.rounded[variables.literal(var_at(var)).index()].max(LEAST_LIKELIHOOD);
            let for_bounds = if wants_bounds { likelihood.sqrt().sqrt().sqrt() } else { 1.0 };
            let rank = scatter(var as u64) as f64 / u64::MAX as f64;
            (for_bounds * (1.0 + TIE_BREAK * rank)) as f32
        };
        Ok(Self {
            whole: Rows::new(dnf),
            favour: (0..count).map(favour).collect(),
            variables,
            is_follower: vec![false; count],
            survey: Survey::new(count),
            components: Components::new(count),
            brancher: Brancher::new(count),
            cache: Cache::new(meter),
            jobs: Vec::new(),
            results: Vec::new(),
            held,
            booked: 0,
            lease,
            pivots: 0,
            trace,
        })
    }

    /// The probability of the likeliest product.
    pub(super) fn likeliest(&self) -> f64 {
        let mut most: f64 = 0.0;
        let weight = |literal: &Lit| self.variables.rounded[literal.index()];
        self.whole.for_each(|product| most = most.max(product.iter().map(weight).product()));
        most
    }

    /// Starts a pass. It leaves a product out where that and the way to it are together less likely than `least`.
    pub(super) fn begin(&mut self, least: f64) {
        let variables = (0..self.variables.len()).map(var_at).collect();
        self.push(Job::Solve(Node { rows: self.whole.clone(), variables, least }));
    }

    /// Goes on for about so much work, and gives the result of the pass once there is one.
    pub(super) fn advance(
        &mut self,
        work: u64,
        meter: &mut Meter,
    ) -> Result<Option<Interval>, Stop> {
        let pause_at = meter.work().saturating_add(work);
        while let Some(job) = self.jobs.pop() {
            // A job that is stopped has changed nothing, and is done again.
            if let Err(stop) = self.perform(&job, meter) {
                self.jobs.push(job);
                return Err(stop);
            }
            if let Job::Solve(node) | Job::Pivot(node, _) = job {
                self.held -= node.rows.memory_size();
                if meter.work() >= pause_at {
                    return Ok(None);
                }
            }
        }
        Ok(self.results.pop())
    }

    fn push(&mut self, job: Job) {
        if let Job::Solve(node) | Job::Pivot(node, _) = &job {
            self.held += node.rows.memory_size();
        }
        self.jobs.push(job);
    }

    fn perform(&mut self, job: &Job, meter: &mut Meter) -> Result<(), Stop> {
        match *job {
            Job::Solve(ref node) => {
                self.account_for(node, meter)?;
                self.solve(node);
            }
            Job::Pivot(ref node, pivot) => {
                self.account_for(node, meter)?;
                self.branch(node, pivot, meter)?;
            }
            Job::Or => {
                self.join(PreciseProbability::or);
                self.trace.or();
            }
            Job::OrWith(event) => {
                self.results.push(Interval::Exact(event));
                self.join(PreciseProbability::or);
                self.trace.or_with_aside();
            }
            Job::Choose(pivot) => {
                self.join(|then, otherwise| pivot.choose(then, otherwise));
                self.trace.choose_by_aside();
            }
            Job::Add(dropped) => {
                let last = self.results.last_mut().expect("the kept products have a result");
                *last = dropped.added_to(*last, &self.variables);
            }
            Job::Remember(fingerprint, least) => {
                self.cache.insert(fingerprint, self.results[self.results.len() - 1], least)?;
                self.trace.remember(fingerprint);
            }
            Job::Restore(ref saved) => {
                self.variables.restore(saved);
                self.trace.restore();
            }
        }
        Ok(())
    }

    fn account_for(&mut self, node: &Node, meter: &mut Meter) -> Result<(), Stop> {
        let needed = self.held + COPIES * node.rows.memory_size() + self.trace.memory_size();
        if needed > self.booked {
            self.lease.resize(needed)?;
            self.booked = needed;
        }
        meter.tick(WORK_PER_STEP + node.rows.literals().len())
    }

    fn join(
        &mut self,
        operation: impl Fn(PreciseProbability, PreciseProbability) -> PreciseProbability,
    ) {
        let second = self.results.pop().expect("each part leaves a result");
        let first = self.results.last_mut().expect("each part leaves a result");
        *first = first.combine(second, operation);
    }

    /// Leaves a formula's result, or the jobs that will.
    fn solve(&mut self, node: &Node) {
        let shorter = (node.least > 0.0 && node.rows.len() > 1)
            .then(|| without_negligible(&node.rows, node.least, &self.variables))
            .flatten();
        let rows = shorter.as_ref().map_or(&node.rows, |(kept, _)| kept);
        self.jobs.extend(shorter.as_ref().map(|&(_, dropped)| Job::Add(dropped)));
        if rows.len() <= 1 {
            let factors = rows.literals().iter().map(|&literal| self.variables.weight(literal));
            let product = factors.reduce(PreciseProbability::and);
            self.trace.product(product.map(|_| rows.literals()));
            return self.results.push(product.map_or(Interval::constant(false), Interval::Exact));
        }
        let least = node.least;
        let fingerprint = self.survey.take(rows, &node.variables, &self.variables);
        if let Some(known) = self.cache.get(fingerprint, least) {
            self.trace.recall(fingerprint);
            return self.results.push(known);
        }
        self.jobs.push(Job::Remember(fingerprint, least));
        let variables: Arc<[Var]> = self.survey.variables().collect();
        match self.components.split(rows, &variables) {
            Some(parts) => {
                self.jobs.extend((1..parts.len()).map(|_| Job::Or));
                for rows in parts {
                    self.push(Job::Solve(Node { rows, variables: Arc::clone(&variables), least }));
                }
            }
            None => self.choose_pivot(rows, variables, least),
        }
    }

    /// Groups the twins of the formula that was just surveyed, and leaves the job of splitting it.
    fn choose_pivot(&mut self, rows: &Rows, variables: Arc<[Var]>, least: f64) {
        let groups: Vec<_> = self.survey.twins(&self.variables).collect();
        for group in &groups {
            let followers = group[1..].iter().map(|&(_, literal)| literal);
            followers.clone().for_each(|literal| self.is_follower[literal.var().index()] = true);
            self.trace.group(group[0].1, followers.clone());
            self.jobs.push(Job::Restore(self.variables.group(group[0].1, followers)));
        }
        let is_follower = &self.is_follower[..];
        let rows = if groups.is_empty() {
            rows.clone()
        } else {
            rows.filtered(
                #[inline(always)]
                |product| {
                    !product
                        .iter()
                        .fold(false, |found, literal| found | is_follower[literal.var().index()])
                },
            )
        };
        let pivot = self.variables.literal(self.survey.pivot(&self.favour, is_follower));
        variables.iter().for_each(|var| self.is_follower[var.index()] = false);
        self.push(Job::Pivot(Node { rows, variables, least }, pivot));
    }

    fn branch(&mut self, node: &Node, pivot: Lit, meter: &mut Meter) -> Result<(), Stop> {
        let others = node.rows.filtered(
            #[inline(always)]
            |product| !(has(product, pivot) | has(product, !pivot)),
        );
        let mut given =
            |literal| self.brancher.given(literal, &node.rows, &others, &self.variables, meter);
        let when_true = given(pivot)?;
        let when_false = if self.variables.is_pure(pivot) {
            Branch { units: Some(SmallVec::new()), rows: others }
        } else {
            given(!pivot)?
        };
        self.pivots += 1;
        let weight = self.variables.weight(pivot);
        self.jobs.push(Job::Choose(weight));
        self.trace.set_aside(Some(&[pivot]));
        // The true branch is done first. It is the smaller, so few large formulas wait on the stack.
        for (weight, Branch { units, rows }) in [(!weight, when_false), (weight, when_true)] {
            let any_unit = self.variables.any_of(units.as_deref());
            if units.as_ref().is_none_or(|units| !units.is_empty()) {
                self.jobs.push(Job::OrWith(any_unit));
                self.trace.set_aside(units.as_deref());
            }
            let reach = weight.value().rounded() * (!any_unit).value().rounded();
            let least = if node.least > 0.0 { node.least / reach } else { 0.0 };
            self.push(Job::Solve(Node { rows, variables: Arc::clone(&node.variables), least }));
        }
        Ok(())
    }
}
