//! Dealing out work, threads and memory to the tasks for one problem.
//!
//! The work goes in rounds of growing length. At first a round is one turn of the task that is furthest behind
//! its share. Later it has two lanes, which are threads if there are two: one for the favourite, the task
//! of the highest weight, and one that all others share. Each lane has half of the free memory, so neither
//! can tell how fast the other is.

use std::fmt;

use super::{
    entry::{Entry, State},
    policy::{self, Share},
    task::{Outlook, Step, Task, Turn},
};
use crate::{Bounds, Meter, Stop, support::threads::side_by_side};

/// Runs some tasks until one has the result.
pub struct Scheduler<'a, T> {
    entries: Vec<Entry<'a, T>>,
    /// The work of all turns so far.
    spent: u64,
    bounds: Bounds,
    /// Whether half of the free memory was too little for a lane, so that rounds have only one.
    is_cramped: bool,
    /// Whether a task that could have given the result has been dropped for lack of memory.
    has_lacked_memory: bool,
    /// The work at which the last stretch ends, once no task that is sure to end fits in memory.
    give_up_at: Option<u64>,
    /// The work at which the bounds had closed.
    closed_at: Option<u64>,
}

/// A task with its position in the schedule.
type Placed<'e, 'a, T> = (usize, &'e mut Entry<'a, T>);

/// What came of a lane.
struct Report<T> {
    work: u64,
    /// The task that had the last turn, and how that ended.
    position: usize,
    outcome: Result<Step<T>, Stop>,
}

impl<T> Default for Scheduler<'_, T> {
    fn default() -> Self {
        Self {
            entries: Vec::new(),
            spent: 0,
            bounds: Bounds::TRIVIAL,
            is_cramped: false,
            has_lacked_memory: false,
            give_up_at: None,
            closed_at: None,
        }
    }
}

/// A scheduler for tasks of one kind, each with its share and its delay as for [`Scheduler::add`].
impl<'a, T: Send, Kind: Task<T> + 'a> FromIterator<(Kind, Share, u64)> for Scheduler<'a, T> {
    fn from_iter<I: IntoIterator<Item = (Kind, Share, u64)>>(tasks: I) -> Self {
        let enter =
            |(task, Share(share), delay)| Entry::<T>::new(Box::<Kind>::new(task), share, delay);
        Self { entries: tasks.into_iter().map(enter).collect(), ..Self::default() }
    }
}

impl<'a, T: Send> Scheduler<'a, T> {
    /// Enters a task. It joins once the others have spent `delay`, or have gone, so that easy problems never
    /// pay for setting it up.
    pub fn add(&mut self, task: impl Task<T> + 'a, share: Share, delay: u64) {
        self.entries.push(Entry::new(Box::new(task), share.0, delay));
    }

    /// What all tasks together have proved so far.
    pub fn bounds(&self) -> Bounds {
        self.bounds
    }

    /// What each task knows of the work ahead.
    pub fn outlooks(&self) -> impl Iterator<Item = Outlook> {
        self.entries.iter().map(|entry| entry.task.outlook())
    }

    /// Goes on until there is a result.
    ///
    /// # Errors
    /// The limit that was reached: [`Stop::Memory`] if no task fits even alone. After another one, a later
    /// call goes on from the same place.
    pub fn run(&mut self, meter: &mut Meter) -> Result<T, Stop> {
        loop {
            self.admit();
            self.revive();
            let is_time_up = self.give_up_at.is_some_and(|end| self.spent >= end);
            let is_last_resort = is_time_up || self.running().next().is_none();
            let factor = if is_last_resort { policy::LAST_RESORT } else { policy::TAKE_OVER };
            let found = match self.within_reach(factor) {
                Some(position) => self.take_over(position, meter)?,
                None if is_last_resort => return Err(Stop::Memory),
                None => self.round(u64::MAX, meter)?,
            };
            if let Some(result) = found {
                return Ok(result);
            }
        }
    }

    /// Goes on until there is a result, all turns together have taken `work`, or no task is left running.
    ///
    /// # Errors
    /// The limit that was reached.
    pub fn run_until(&mut self, work: u64, meter: &mut Meter) -> Result<Option<T>, Stop> {
        self.admit();
        while self.spent < work && self.running().next().is_some() {
            if let Some(result) = self.round(work - self.spent, meter)? {
                return Ok(Some(result));
            }
            self.admit();
        }
        Ok(None)
    }

    fn running(&self) -> impl Iterator<Item = (usize, &Entry<'a, T>)> {
        self.entries.iter().enumerate().filter(|(_, entry)| entry.is_running())
    }

    fn has_sure_task(&self) -> bool {
        self.running().any(|(_, entry)| entry.task.outlook().is_sure_to_end())
    }

    /// Lets the tasks join whose delay is over. While none is sure to end, the next one that may need not wait.
    fn admit(&mut self) {
        let mut next: Option<(u64, usize)> = None;
        for (position, entry) in self.entries.iter_mut().enumerate() {
            let State::Waiting(delay) = entry.state else { continue };
            if delay <= self.spent {
                entry.state = State::Running;
            } else if entry.task.outlook() != Outlook::OnlyBounds
                && next.is_none_or(|(least, _)| delay < least)
            {
                next = Some((delay, position));
            }
        }
        if let Some((_, position)) = next.filter(|_| !self.has_sure_task()) {
            self.entries[position].state = State::Running;
            self.admit();
        }
    }

    /// Once the others have gone, tries each dropped task that is sure to end with all the memory. The
    /// rest then have a last stretch.
    fn revive(&mut self) {
        if !self.has_lacked_memory || self.has_sure_task() {
            return;
        }
        let is_dropped = |entry: &Entry<'_, T>| entry.state == State::Dropped;
        let is_sure =
            |entry: &Entry<'_, T>| is_dropped(entry) && entry.task.outlook().is_sure_to_end();
        if let Some(position) = self.entries.iter().position(is_sure) {
            log::debug!("{} is tried again, alone", self.entries[position].task.name());
            self.leave_only(position);
        } else if self.give_up_at.is_none() {
            self.give_up_at = Some(2 * self.spent + policy::LAST_STRETCH);
            let rest = self.entries.iter_mut().filter(|entry| entry.state != State::Gone);
            rest.for_each(|entry| entry.state = State::Running);
        } else if self.running().next().is_none()
            && let Some(position) = self.entries.iter().position(is_dropped)
        {
            self.leave_only(position);
        }
    }

    /// Drops all tasks but one.
    fn leave_only(&mut self, kept: usize) {
        for (position, entry) in self.entries.iter_mut().enumerate() {
            if position == kept {
                entry.state = State::Running;
            } else if entry.state != State::Gone {
                entry.retire(State::Dropped);
            }
        }
    }

    /// A task that needs at most `factor` times the work so far.
    fn within_reach(&self, factor: f64) -> Option<usize> {
        let allowed = factor * (self.spent + policy::OPENING / 2) as f64;
        self.entries.iter().position(|entry| {
            entry.state != State::Gone
                && matches!(entry.task.outlook(), Outlook::Needs(work) if work <= allowed)
        })
    }

    /// Lets one task go on alone until it is done.
    fn take_over(&mut self, position: usize, meter: &mut Meter) -> Result<Option<T>, Stop> {
        log::debug!(
            "{} takes over after {} units of work",
            self.entries[position].task.name(),
            self.spent
        );
        self.leave_only(position);
        let report = self.one_turn(position, Turn::LAST, meter);
        self.settle([report], meter)
    }

    /// `most_work` is what the caller allows.
    fn round(&mut self, most_work: u64, meter: &mut Meter) -> Result<Option<T>, Stop> {
        policy::weigh(&mut self.entries, self.spent, meter);
        let has_rivals = self.running().count() > 1;
        if has_rivals && self.spent >= policy::OPENING && !self.is_cramped {
            let reports = self.two_lanes(meter);
            return self.settle(reports, meter);
        }
        let by_debt = self.running().min_by(|a, b| a.1.debt().total_cmp(&b.1.debt()));
        let Some((position, entry)) = by_debt else { return Ok(None) };
        let is_awaited = self.entries.iter().any(|entry| matches!(entry.state, State::Waiting(_)));
        let turn = if has_rivals || is_awaited || most_work < u64::MAX {
            policy::turn(entry, most_work)
        } else {
            Turn { work: self.spent.max(policy::OPENING), most: u64::MAX }
        };
        let report = self.one_turn(position, turn, meter);
        self.settle([report], meter)
    }

    fn one_turn(&mut self, position: usize, turn: Turn, meter: &mut Meter) -> Report<T> {
        let entry = &mut self.entries[position];
        let before = entry.spent;
        let outcome = entry.take_turn(turn, meter.free_memory(), meter);
        Report { work: entry.spent - before, position, outcome }
    }

    fn two_lanes(&mut self, meter: &mut Meter) -> [Report<T>; 2] {
        let length = self.spent / policy::ROUNDS_TO_DOUBLE;
        let memory = meter.free_memory() / 2;
        let mut others: Vec<Placed<'_, '_, T>> =
            self.entries.iter_mut().enumerate().filter(|(_, entry)| entry.is_running()).collect();
        let (position, favourite) = take_favourite(&mut others);
        let their_part =
            others.iter().map(|(_, entry)| entry.weight).sum::<f64>() / favourite.weight;
        if !favourite.task.uses_threads() {
            let their_length =
                (length as f64 * (policy::ON_SPARE_THREAD * their_part).min(1.0)) as u64;
            let first =
                |meter: &mut Meter| run_lane(&mut [(position, favourite)], length, memory, meter);
            let second = |meter: &mut Meter| run_lane(&mut others, their_length, memory, meter);
            return side_by_side(meter, first, second).into();
        }
        // No thread is free for the others, so they get just their share, afterwards.
        let (length, before) = (length * policy::LONGER_ON_THREADS, favourite.spent);
        let turn = Turn { work: length, most: policy::OVERRUN * length };
        let outcome = favourite.take_turn(turn, memory, meter);
        let first = Report { work: favourite.spent - before, position, outcome };
        if !matches!(first.outcome, Ok(Step::Paused)) {
            return [first, Report { work: 0, position, outcome: Ok(Step::Paused) }];
        }
        let their_length = (first.work as f64 * their_part.min(1.0)) as u64;
        [first, run_lane(&mut others, their_length, memory, meter)]
    }

    /// Takes in what came of a round, and gives the result if there is one.
    fn settle<const LANES: usize>(
        &mut self,
        reports: [Report<T>; LANES],
        meter: &Meter,
    ) -> Result<Option<T>, Stop> {
        for entry in self.entries.iter().filter(|entry| entry.is_running()) {
            self.bounds = self.bounds.intersection(entry.task.bounds()).unwrap_or(self.bounds);
        }
        let mut first_stop = None;
        for Report { work, position, outcome } in reports {
            self.spent += work;
            match outcome {
                Ok(Step::Paused) => {}
                Ok(Step::Exhausted) => self.entries[position].retire(State::Gone),
                Ok(Step::Finished(result)) => {
                    if self.spent >= policy::OPENING {
                        log::debug!(
                            "{} won, after {} units of work",
                            self.entries[position].task.name(),
                            self.spent
                        );
                    }
                    self.entries.clear();
                    return Ok(Some(result));
                }
                // A lane had only half of the free memory, so its task may fit yet.
                Err(Stop::Memory) if LANES > 1 => self.is_cramped = true,
                Err(Stop::Memory) => self.make_room(position),
                Err(stop) => first_stop = first_stop.or(Some(stop)),
            }
        }
        meter.offer(self.bounds)?;
        if meter.has_deadline() && self.bounds.relative_width() <= policy::CLOSED_WIDTH {
            let closed_at = *self.closed_at.get_or_insert(self.spent);
            if self.spent >= 2 * closed_at + policy::AFTER_CLOSING {
                return Err(Stop::Rounding);
            }
        }
        first_stop.map_or(Ok(None), Err)
    }

    /// Drops the least promising task, since all free memory was too little for `starved`.
    fn make_room(&mut self, starved: usize) {
        let gives_only_bounds = |entry: &Entry<'_, T>| entry.task.outlook() == Outlook::OnlyBounds;
        let other_holders =
            self.running().filter(|&(position, entry)| position != starved && entry.memory() > 0);
        let lightest = other_holders.min_by(|a, b| a.1.weight.total_cmp(&b.1.weight));
        let needy = &self.entries[starved];
        let (position, state) = match lightest {
            // It had all the memory to itself.
            None => (starved, State::Gone),
            Some((other, entry)) if entry.weight < needy.weight && !gives_only_bounds(needy) => {
                (other, State::Dropped)
            }
            Some(_) => (starved, State::Dropped),
        };
        let entry = &mut self.entries[position];
        log::debug!("{} is dropped for lack of memory", entry.task.name());
        self.has_lacked_memory |= !gives_only_bounds(entry);
        entry.retire(state);
        self.is_cramped = false;
    }
}

/// Removes the task of the highest weight; of several, the first that has come furthest.
fn take_favourite<'e, 'a, T>(tasks: &mut Vec<Placed<'e, 'a, T>>) -> Placed<'e, 'a, T> {
    let rank = |at: usize| (tasks[at].1.weight, tasks[at].1.progress());
    let best = (1..tasks.len()).fold(0, |best, at| if rank(at) > rank(best) { at } else { best });
    tasks.remove(best)
}

/// Gives turns to some tasks, each time to the one furthest behind its share, until they have had `length`
/// or one does not pause. Together they may take so many more bytes.
fn run_lane<T>(
    entries: &mut [Placed<'_, '_, T>],
    length: u64,
    memory: usize,
    meter: &mut Meter,
) -> Report<T> {
    let held = |entries: &[Placed<'_, '_, T>]| {
        entries.iter().map(|(_, entry)| entry.memory()).sum::<usize>()
    };
    let memory_limit = held(entries).saturating_add(memory);
    let mut work = 0;
    loop {
        let free = memory_limit - held(entries);
        let by_debt = entries.iter_mut().min_by(|a, b| a.1.debt().total_cmp(&b.1.debt()));
        let (position, entry) = by_debt.expect("a lane has a task");
        let before = entry.spent;
        let outcome = entry.take_turn(policy::turn(entry, length - work), free, meter);
        work += entry.spent - before;
        if work >= length || !matches!(outcome, Ok(Step::Paused)) {
            return Report { work, position: *position, outcome };
        }
    }
}

impl<T> fmt::Debug for Scheduler<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map()
            .entries(self.entries.iter().map(|entry| (entry.task.name(), entry.state)))
            .finish()
    }
}
