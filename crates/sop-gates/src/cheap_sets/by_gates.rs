//! The minimal cut sets within an allowance, gate by gate and without a BDD.
//!
//! A function that only falls as events occur, such as a system's success, is not expanded. It stands in the sets as
//! a *guard*, which costs nothing. Last, a set is dropped if it contains a cut set of what one of its guards forbids.

use sop_bdd::support::{Family, SetStore, Sets};
use sop_core::{
    Meter, Stop,
    schedule::{Outlook, Step, Task, Turn},
};

use crate::{
    graph::{Op, Ref},
    priced::Priced,
};

#[derive(Clone, Copy)]
enum Job {
    /// Finds the sets of a function from those of its arguments.
    Expand(Ref),
    Guard(Ref),
    /// Takes a guard out of the root's sets.
    Resolve(Ref),
}

pub(crate) struct GateByGate<'a> {
    priced: &'a Priced,
    jobs: Vec<Job>,
    done: usize,
    /// These two are by function: its sets so far, and the last job that needs them.
    sets: Vec<Sets>,
    last_uses: Vec<usize>,
    store: Option<SetStore>,
}

/// Each node has two levels: for itself if it is an input, and for a guard.
fn level(function: Ref, is_guard: bool) -> u32 {
    2 * function.node() as u32 + u32::from(is_guard)
}

impl Priced {
    fn jobs(&self) -> Vec<Job> {
        let can_rise = self.can_rise();
        let mut is_needed = vec![false; can_rise.len()];
        is_needed[self.function.roots[0].index()] = true;
        let mut jobs = Vec::new();
        for node in (1..self.function.graph.len()).rev() {
            // The falling sign comes first, since its guard needs the other.
            let rising = Ref::to(node).negated_if(!can_rise[Ref::to(node).index()]);
            for function in [!rising, rising] {
                if !is_needed[function.index()] {
                    continue;
                } else if can_rise[function.index()] || !can_rise[(!function).index()] {
                    self.operands(function).for_each(|operand| is_needed[operand.index()] = true);
                    jobs.push(Job::Expand(function));
                } else {
                    is_needed[rising.index()] = true;
                    jobs.push(Job::Guard(function));
                }
            }
        }
        jobs.reverse();
        let resolving =
            |job: &Job| if let Job::Guard(guard) = *job { Some(Job::Resolve(guard)) } else { None };
        jobs.iter().copied().chain(jobs.iter().filter_map(resolving)).collect()
    }
}

impl<'a> GateByGate<'a> {
    pub(crate) fn new(priced: &'a Priced) -> Self {
        Self {
            priced,
            jobs: Vec::new(),
            done: 0,
            sets: Vec::new(),
            last_uses: Vec::new(),
            store: None,
        }
    }

    /// Says whether all jobs are done.
    fn work(&mut self, work: u64, meter: &mut Meter) -> Result<bool, Stop> {
        let store = self.store.as_mut().expect("the task is prepared");
        let root = self.priced.function.roots[0];
        let pause_at = meter.work().saturating_add(work);
        while let Some(&job) = self.jobs.get(self.done) {
            if meter.work() >= pause_at {
                return Ok(false);
            }
            store.collect_if_due(&mut self.sets, meter)?;
            match job {
                Job::Expand(function) => {
                    self.sets[function.index()] =
                        expanded(function, self.priced, &self.sets, store, meter)?;
                    for operand in self
                        .priced
                        .operands(function)
                        .filter(|own| self.last_uses[own.index()] == self.done)
                    {
                        self.sets[operand.index()] = Sets::NONE;
                    }
                }
                Job::Guard(guard) => {
                    self.sets[guard.index()] = store.single(level(guard, true), meter)?
                }
                Job::Resolve(guard) => {
                    let forbidden = self.sets[(!guard).index()];
                    self.sets[root.index()] = store.resolve(
                        self.sets[root.index()],
                        level(guard, true),
                        forbidden,
                        meter,
                    )?;
                }
            }
            self.done += 1;
        }
        Ok(true)
    }
}

fn expanded(
    function: Ref,
    priced: &Priced,
    sets: &[Sets],
    store: &mut SetStore,
    meter: &mut Meter,
) -> Result<Sets, Stop> {
    let graph = &priced.function.graph;
    let args = graph.args(function.node());
    let least = match graph.op(function.node()) {
        Op::Input(_) => return store.single(level(function, false), meter),
        Op::Xor => return parity(args, function.is_negated(), sets, store, meter),
        Op::AtLeast(count) => count as usize,
        Op::True | Op::And => args.len(),
    };
    let least = if function.is_negated() { (args.len() + 1).saturating_sub(least) } else { least };
    // Later arguments lie lower in the order, and it is cheap to put something on top.
    let mut operands: Vec<Sets> =
        priced.operands(function).map(|operand| sets[operand.index()]).collect();
    operands.reverse();
    if least == operands.len() {
        // The dearest leave the least of the allowance.
        operands.sort_by_key(|&operand| std::cmp::Reverse(store.cheapest(operand)));
    }
    at_least(least, &operands, store, meter)
}

fn at_least(
    least: usize,
    operands: &[Sets],
    store: &mut SetStore,
    meter: &mut Meter,
) -> Result<Sets, Stop> {
    let mut reached = vec![Sets::NONE; least + 1];
    reached[0] = Sets::EMPTY_SET;
    for (seen, &operand) in (1..).zip(operands) {
        let still_useful = least.saturating_sub(operands.len() - seen).max(1);
        for count in (still_useful..=least.min(seen)).rev() {
            let more = store.and(reached[count - 1], operand, meter)?;
            reached[count] = store.or(reached[count], more, meter)?;
        }
    }
    Ok(reached[least])
}

fn parity(
    args: &[Ref],
    is_even: bool,
    sets: &[Sets],
    store: &mut SetStore,
    meter: &mut Meter,
) -> Result<Sets, Stop> {
    let (mut even, mut odd) = (Sets::EMPTY_SET, Sets::NONE);
    for &arg in args.iter().rev() {
        let mut either = |kept: Sets, flipped: Sets| {
            let kept = store.and(kept, sets[(!arg).index()], meter)?;
            let flipped = store.and(flipped, sets[arg.index()], meter)?;
            store.or(kept, flipped, meter)
        };
        (even, odd) = (either(even, odd)?, either(odd, even)?);
    }
    Ok(if is_even { even } else { odd })
}

impl Task<Family> for GateByGate<'_> {
    fn name(&self) -> String {
        "cut sets gate by gate".to_owned()
    }

    fn prepare(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        let Priced { function, costs, allowance, .. } = self.priced;
        let graph = &function.graph;
        meter.tick(4 * graph.size())?;
        self.jobs = self.priced.jobs();
        self.done = 0;
        self.sets = vec![Sets::NONE; 2 * graph.len()];
        self.sets[Ref::TRUE.index()] = Sets::EMPTY_SET;
        self.last_uses = vec![0; self.sets.len()];
        for (position, job) in self.jobs.iter().enumerate() {
            match *job {
                Job::Expand(function) => self
                    .priced
                    .operands(function)
                    .for_each(|own| self.last_uses[own.index()] = position),
                Job::Resolve(guard) => self.last_uses[(!guard).index()] = position,
                Job::Guard(_) => {}
            }
        }
        let of_node = |node| {
            if let Op::Input(input) = graph.op(node) { [costs[input as usize], 0] } else { [0; 2] }
        };
        self.store =
            Some(SetStore::new((0..graph.len()).flat_map(of_node).collect(), *allowance, meter));
        Ok(())
    }

    fn advance(&mut self, turn: Turn, meter: &mut Meter) -> Result<Step<Family>, Stop> {
        meter.enter("building the cut sets");
        if meter.attempt(turn.most, |meter| self.work(turn.work, meter))? != Some(true) {
            return Ok(Step::Paused);
        }
        let Priced { function, literals, .. } = self.priced;
        let literal = |level: u32| match function.graph.op(level as usize / 2) {
            Op::Input(input) => literals[input as usize],
            _ => unreachable!("all guards are resolved"),
        };
        let store = self.store.as_ref().expect("the task is prepared");
        store.family(self.sets[function.roots[0].index()], literal, meter).map(Step::Finished)
    }

    fn release(&mut self) {
        *self = Self::new(self.priced);
    }

    fn outlook(&self) -> Outlook {
        Outlook::Progress(self.done as f64 / self.jobs.len().max(1) as f64)
    }
}
