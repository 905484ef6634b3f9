//! The scheduler on made-up tasks.

use std::num::NonZeroUsize;

use super::{Outlook, Scheduler, Share, Step, Task, Turn, share_evenly};
use crate::{Bounds, Budget, Lease, Meter, Probability, Stop};

const MILLION: u64 = 1_000_000;
const NEVER: u64 = u64::MAX;

#[derive(Clone, Copy)]
enum Kind {
    Blind,
    Progressing,
    Planned,
    Bounding,
}

/// Ends after `needs` work, and takes memory evenly on the way.
struct MadeUp {
    name: &'static str,
    kind: Kind,
    needs: u64,
    bytes_per_million: u64,
    done: u64,
    lease: Option<Lease>,
}

fn task(name: &'static str, kind: Kind, needs: u64, bytes_per_million: u64) -> MadeUp {
    MadeUp { name, kind, needs, bytes_per_million, done: 0, lease: None }
}

impl Task<&'static str> for MadeUp {
    fn name(&self) -> String {
        self.name.to_owned()
    }

    fn prepare(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        self.lease = Some(meter.empty_lease());
        Ok(())
    }

    fn advance(&mut self, turn: Turn, meter: &mut Meter) -> Result<Step<&'static str>, Stop> {
        let end = self.done.saturating_add(turn.work).min(self.needs);
        while self.done < end {
            let step = (end - self.done).min(1000);
            let bytes = (self.done + step) * self.bytes_per_million / MILLION;
            self.lease.as_mut().unwrap().resize(bytes as usize)?;
            meter.tick(step as usize)?;
            self.done += step;
        }
        Ok(if self.done == self.needs { Step::Finished(self.name) } else { Step::Paused })
    }

    fn release(&mut self) {
        (self.done, self.lease) = (0, None);
    }

    fn outlook(&self) -> Outlook {
        match self.kind {
            Kind::Blind => Outlook::Unknown,
            Kind::Progressing => Outlook::Progress(self.done as f64 / self.needs as f64),
            Kind::Planned => Outlook::Needs((self.needs - self.done) as f64),
            Kind::Bounding => Outlook::OnlyBounds,
        }
    }

    /// One named `lower` closes in on 1/2 from below, and one named `upper` from above.
    fn bounds(&self) -> Bounds {
        let near = Probability::new(0.5 - 0.5 / (1.0 + self.done as f64 / 1000.0)).unwrap();
        match self.name {
            "lower" => Bounds::new(near, Probability::ONE).unwrap(),
            "upper" => Bounds::new(Probability::ZERO, !near).unwrap(),
            "closed" => Bounds::new(Probability::HALF, Probability::HALF).unwrap(),
            _ => Bounds::TRIVIAL,
        }
    }
}

/// The winner, the work of all, and the bounds. They must be the same on one thread and on two.
fn run(
    tasks: impl Fn() -> Vec<(MadeUp, Share)>,
    budget: &Budget,
) -> (Result<&'static str, Stop>, u64, Bounds) {
    let [one, two] = [1, 2].map(|threads| {
        let meter =
            &mut Meter::start(&budget.clone().with_threads(NonZeroUsize::new(threads).unwrap()));
        let mut scheduler = Scheduler::default();
        tasks().into_iter().for_each(|(task, share)| scheduler.add(task, share, 0));
        (scheduler.run(meter), meter.work(), scheduler.bounds())
    });
    assert_eq!(one, two);
    one
}

#[test]
fn work_goes_by_shares() {
    let rivals = |second_needs| {
        move || {
            vec![
                (task("first", Kind::Blind, 100 * MILLION, 0), Share::FULL),
                (task("second", Kind::Blind, second_needs, 0), Share::HALF),
                (task("third", Kind::Blind, NEVER, 0), Share::HALF),
            ]
        }
    };
    let (winner, work, _) = run(rivals(40 * MILLION), &Budget::new());
    assert_eq!(winner, Ok("second"));
    assert!((150 * MILLION..190 * MILLION).contains(&work), "{work}");
    assert_eq!(run(rivals(60 * MILLION), &Budget::new()).0, Ok("first"));
}

#[test]
fn the_task_that_gets_further_for_less_becomes_the_favourite() {
    let tasks = || {
        let needs = [900, 800, 10, 700, 600];
        needs.map(|own| (task("", Kind::Progressing, own * MILLION, 0), Share::FULL)).into()
    };
    let (_, work, _) = run(tasks, &Budget::new());
    assert!(work < 23 * MILLION, "{work}");
}

#[test]
fn a_task_that_knows_its_needs_takes_over() {
    let tasks = || {
        vec![
            (task("blind", Kind::Blind, NEVER, 0), Share::DOMINANT),
            (task("planned", Kind::Planned, 100 * MILLION, 0), Share::EIGHTH),
        ]
    };
    let (winner, work, _) = run(tasks, &Budget::new());
    assert!(winner == Ok("planned") && work < 130 * MILLION, "{work}");
}

#[test]
fn a_late_task_costs_an_easy_problem_nothing() {
    let (meter, mut scheduler) = (&mut Meter::start(&Budget::new()), Scheduler::default());
    scheduler.add(task("early", Kind::Blind, 5000, 0), Share::FULL, 0);
    scheduler.add(task("late", Kind::Blind, 1, 0), Share::FULL, 10_000);
    assert_eq!(scheduler.run_until(3000, meter), Ok(None));
    assert_eq!((scheduler.run(meter), meter.work()), (Ok("early"), 5000));
}

#[test]
fn any_memory_that_is_enough_for_one_task_alone_gives_the_result() {
    let tasks = || {
        vec![
            (task("greedy", Kind::Blind, NEVER, 300), Share::FULL),
            (task("lean", Kind::Blind, 10 * MILLION, 100), Share::EIGHTH),
            (task("hopeless", Kind::Planned, NEVER, 50), Share::HALF),
            (task("lower", Kind::Bounding, NEVER, 500), Share::FULL),
        ]
    };
    for bytes in (0..40_000).step_by(250) {
        let (winner, ..) = run(tasks, &Budget::new().with_memory_limit(bytes));
        assert_eq!(winner, if bytes >= 1000 { Ok("lean") } else { Err(Stop::Memory) }, "{bytes}");
    }
}

#[test]
fn bounds_are_intersected_up_to_a_tolerance_or_a_limit() {
    let tasks = || {
        vec![
            (task("blind", Kind::Blind, NEVER, 0), Share::FULL),
            (task("lower", Kind::Bounding, NEVER, 0), Share::FULL),
            (task("upper", Kind::Bounding, NEVER, 0), Share::FULL),
        ]
    };
    let (winner, _, bounds) = run(tasks, &Budget::new().with_tolerance(1e-3));
    assert!(winner == Err(Stop::Tolerance) && (5e-4..=1e-3).contains(&bounds.relative_width()));
    let (winner, work, bounds) = run(tasks, &Budget::new().with_work_limit(MILLION));
    assert!(winner == Err(Stop::Work) && work <= MILLION + 2000 && bounds.relative_width() < 0.1);
}

#[test]
fn hard_problems_get_what_easy_ones_leave() {
    let (needs, mut done) = ([700, 10, 10, 10], [0; 4]);
    let meter = &mut Meter::start(&Budget::new().with_work_limit(1000));
    share_evenly((0..4).collect(), meter, |problem, meter| {
        (done[problem]..needs[problem]).try_for_each(|_| meter.tick(1).map(|()| done[problem] += 1))
    });
    assert_eq!(done, needs);
}

#[test]
fn calls_within_a_call_spend_its_work() {
    let meter = &mut Meter::start(&Budget::new().with_work_limit(100));
    let call = |meter: &Meter| Meter::start(&meter.remaining(0)).tick(40);
    assert_eq!([call(meter), call(meter), call(meter)], [Ok(()), Ok(()), Err(Stop::Work)]);
    assert_eq!(meter.poll(), Err(Stop::Work));
}

#[test]
fn closed_bounds_end_a_limited_run_unless_an_exact_value_is_near() {
    let with_rival = |needs| {
        move || {
            vec![
                (task("rival", Kind::Blind, needs, 0), Share::FULL),
                (task("closed", Kind::Bounding, NEVER, 0), Share::FULL),
            ]
        }
    };
    let limited = Budget::new().with_work_limit(1000 * MILLION);
    let (outcome, work, _) = run(with_rival(NEVER), &limited);
    assert!(outcome == Err(Stop::Rounding) && work < 30 * MILLION, "{outcome:?} after {work}");
    assert_eq!(run(with_rival(5 * MILLION), &limited).0, Ok("rival"));
    assert_eq!(run(with_rival(100 * MILLION), &Budget::new()).0, Ok("rival"));
}
