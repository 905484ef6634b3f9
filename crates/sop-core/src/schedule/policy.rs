//! Who gets how much: every tuning number of the scheduler, each with its reason.
//!
//! Work is counted in steps on the nodes of a BDD, of which a second has about 20 million.

use super::{
    entry::Entry,
    task::{Outlook, Turn},
};
use crate::Meter;

/// A task's claim on the work, before anything is known of how it fares.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Share(pub(super) f64);

impl Share {
    /// The problem is of the very kind that it is best at. All its rivals together get about a tenth.
    pub const DOMINANT: Self = Self(24.0);
    /// It wins on most problems of this kind, so it has a lane to itself.
    pub const LEADING: Self = Self(3.0);
    /// It has most of the second lane.
    pub const DOUBLE: Self = Self(2.0);
    /// It is as likely to win as any.
    pub const FULL: Self = Self(1.0);
    /// It wins often, but seldom by much.
    pub const HALF: Self = Self(0.5);
    /// It wins on problems of a special kind.
    pub const QUARTER: Self = Self(0.25);
    /// It rarely wins, but then by orders of magnitude.
    pub const EIGHTH: Self = Self(0.125);
}

/// All bounding tasks together get this part of the favourite's work, in case of a cancellation or a lack of
/// memory; this much more weight where time or work is limited; and this many times its work if bounds will do.
const BOUNDS_IN_CASE: f64 = 1.0 / 16.0;
const BOUNDS_FOR_DEADLINE: f64 = 0.2;
const BOUNDS_FOR_TOLERANCE: f64 = 2.0;

/// A task that has spent this part of what the best rival did to get further has an equal claim with it.
const CLEARLY_CHEAPER: f64 = 0.6;
/// Tasks that are stuck at one step go by seniority: each that has tried it for longer adds this handicap.
const PER_SENIOR: f64 = 3.0;
/// An early lead can mislead, so no handicap is higher: for lagging, and for having more steps.
const WORST_FOR_LAGGING: f64 = 32.0;
const WORST_FOR_SIZE: f64 = 16.0;

/// A task that knows its needs takes over once those are this many times the work so far. Its rivals would
/// probably need more.
pub(super) const TAKE_OVER: f64 = 4.0;
/// The same once no rival fits in memory.
pub(super) const LAST_RESORT: f64 = 256.0;
/// Planning may lower a task's needs by this much. Within that it has this many times its share, since no rival can
/// say as much of itself, and beyond that it is handicapped.
const WITHIN_REACH: f64 = 4096.0;
const FOR_NEARING: f64 = 4.0;
const OUT_OF_REACH: f64 = 8.0;

/// Up to this much work, a second thread would cost more than it gains.
pub(super) const OPENING: u64 = 1 << 17;
/// A lane of a round is this many times shorter than all work so far, which bounds what is lost when the
/// other lane ends the schedule.
pub(super) const ROUNDS_TO_DOUBLE: u64 = 12;
/// The lane of the favourite's rivals costs little where it has a thread, so they get this many times their share,
/// up to as much as the favourite.
pub(super) const ON_SPARE_THREAD: f64 = 4.0;
/// A favourite that uses all threads leaves some idle at the end of a turn, so its lane is this much longer.
pub(super) const LONGER_ON_THREADS: u64 = 6;
/// A turn is this many times shorter than what its task has spent, so that progress is recorded finely.
const TURNS_TO_DOUBLE: u64 = 8;
pub(super) const SHORTEST_TURN: u64 = 1 << 11;
/// To break off an operation loses work, so a turn may overrun this many times first.
pub(super) const OVERRUN: u64 = 8;

/// Once nothing that is sure to end fits in memory, the others go on for as long again, and this much more.
pub(super) const LAST_STRETCH: u64 = 1 << 22;

/// Bounds of this relative width are little but their margins for rounding. Where time or work is limited, the
/// tasks then go on for as long again and this much more, about a second, in case an exact value is near.
pub(super) const CLOSED_WIDTH: f64 = 1e-11;
pub(super) const AFTER_CLOSING: u64 = 1 << 24;

/// The next turn of a task in a lane that has so much work left.
pub(super) fn turn<T>(entry: &Entry<'_, T>, left: u64) -> Turn {
    let work = (entry.spent / TURNS_TO_DOUBLE).max(SHORTEST_TURN).min(left);
    let most =
        work.saturating_mul(OVERRUN).min(left.saturating_mul(2)).max(OVERRUN * SHORTEST_TURN);
    Turn { work, most }
}

/// Sets the weight of each running task for the next round.
pub(super) fn weigh<T>(entries: &mut [Entry<'_, T>], spent: u64, meter: &Meter) {
    let mut bounding = Vec::new();
    let mut heaviest: Option<f64> = None;
    for position in 0..entries.len() {
        let entry = &entries[position];
        if !entry.is_running() {
            continue;
        }
        let handicap = match entry.task.outlook() {
            Outlook::Progress(_) => for_lagging(entry, entries),
            Outlook::Steps(steps) => for_size(steps, entries),
            Outlook::Needs(work) if entry.is_prepared && work > WITHIN_REACH * spent as f64 => {
                OUT_OF_REACH
            }
            Outlook::Needs(_) if entry.is_prepared => 1.0 / FOR_NEARING,
            Outlook::Needs(_) | Outlook::Unknown => 1.0,
            Outlook::OnlyBounds => {
                bounding.push(position);
                continue;
            }
        };
        let weight = entry.share / handicap;
        entries[position].weight = weight;
        heaviest = Some(heaviest.map_or(weight, |other| other.max(weight)));
    }
    let for_bounds = for_bounds(heaviest.unwrap_or(1.0), meter);
    let shares: f64 = bounding.iter().map(|&position| entries[position].share).sum();
    for position in bounding {
        entries[position].weight = for_bounds * entries[position].share / shares;
    }
}

fn for_bounds(favourite: f64, meter: &Meter) -> f64 {
    if meter.tolerance().is_some() {
        BOUNDS_FOR_TOLERANCE * favourite
    } else if meter.has_deadline() {
        BOUNDS_IN_CASE * favourite + BOUNDS_FOR_DEADLINE * favourite.min(1.0)
    } else {
        BOUNDS_IN_CASE * favourite
    }
}

/// Judges a task by what its rivals spent to get further than it has.
fn for_lagging<T>(entry: &Entry<'_, T>, all: &[Entry<'_, T>]) -> f64 {
    let progress = entry.progress();
    let to_get_further = |rival: &Entry<'_, T>| {
        let first_further = rival.history.partition_point(|&(own, _)| own <= progress);
        rival.history.get(first_further).map(|&(_, spent)| spent)
    };
    let best = all.iter().filter_map(to_get_further).min();
    let excess = best.map_or(0.0, |best| entry.spent as f64 / (CLEARLY_CHEAPER * best as f64));
    let is_senior = |rival: &&Entry<'_, T>| {
        !rival.history.is_empty() && rival.progress() == progress && rival.spent > entry.spent
    };
    let seniors = all.iter().filter(is_senior).count() as f64;
    (excess * excess * excess * excess).max(1.0 + PER_SENIOR * seniors).min(WORST_FOR_LAGGING)
}

/// Twice the steps tend to cost many times as much.
fn for_size<T>(steps: usize, all: &[Entry<'_, T>]) -> f64 {
    let steps_of = |rival: &Entry<'_, T>| match rival.task.outlook() {
        Outlook::Steps(steps) => Some(steps),
        _ => None,
    };
    let fewest = all.iter().filter_map(steps_of).min().unwrap_or(steps);
    let excess = steps.max(1) as f64 / fewest.max(1) as f64;
    (excess * excess * excess).min(WORST_FOR_SIZE)
}
