//! The periodic-test law: a Markov chain over three states, with one step for each phase.
//!
//! A test finds a failure with probability σ, and repair then begins when the test ends. A component
//! under repair is not tested. After a test or a repair, it is badly restarted with probability ω. At
//! the very instant of a test, the value is that from just before.

use std::f64::consts::LN_2;

use super::number::{Number, require};

/// The probabilities of being available, failed unnoticed, and under repair.
type States = [f64; 3];
/// Where each state leads.
type Step = [States; 3];

/// Times that differ by no more than this share of the mission time are one instant. Decimal hours
/// are seldom exact in binary, and the law jumps at each test.
const SAME_INSTANT: f64 = 16.0 * f64::EPSILON;

const MOST_TESTS: f64 = 1e18;
/// Below this hazard, eight terms of its series give a probability to the last digit.
const SHORT_SERIES: f64 = 0.04;

const NO_CHANGE: Step = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];

#[derive(Clone, Debug)]
struct Component {
    rate: f64,
    rate_in_test: f64,
    repair_rate: f64,
    test_duration: f64,
    fails_by_test: Number,
    is_available_in_test: bool,
    is_detected: Number,
    restarts_badly: Number,
}

/// A component and the schedule of its tests.
#[derive(Clone, Debug)]
pub struct PeriodicTest {
    component: Component,
    period: f64,
    first_test: f64,
    /// The last test that was needed, since times mostly come in order.
    latest: Option<Test>,
}

#[derive(Clone, Copy, Debug)]
struct Test {
    number: f64,
    before: States,
    after: States,
}

/// A component at one instant.
#[derive(Clone, Copy, Debug)]
pub struct Moment {
    /// That it is failed, under repair, or out of service for its test.
    pub unavailability: Number,
    /// The expected failures per hour.
    pub failures: f64,
    /// The expected returns to service per hour.
    pub repairs: f64,
}

/// Where a time lies in the schedule.
struct Position {
    /// The latest test that has begun, counted from 0, and the hours since then.
    test: f64,
    hours: f64,
    is_in_test: bool,
}

impl PeriodicTest {
    /// From the arguments of Open-PSA's law, without the time.
    pub fn new(arguments: &[Number]) -> Result<Self, &'static str> {
        require(arguments.iter().all(|own| own.value >= 0.0), "no argument may be negative")?;
        let value = |position: usize| arguments[position].value;
        let simple = Component {
            rate: value(0),
            rate_in_test: 0.0,
            repair_rate: f64::INFINITY,
            test_duration: 0.0,
            fails_by_test: 0.0.into(),
            is_available_in_test: true,
            is_detected: Number::ONE,
            restarts_badly: 0.0.into(),
        };
        let (component, period, first_test) = match arguments.len() {
            3 => (simple, value(1), value(2)),
            4 => (Component { repair_rate: value(1), ..simple }, value(2), value(3)),
            _ => {
                let chances = [5, 8, 9].map(|position| arguments[position]);
                require(
                    chances.iter().all(|chance| chance.probability().is_some()),
                    "γ, σ and ω must be probabilities",
                )?;
                let [fails_by_test, is_detected, restarts_badly] = chances;
                let full = Component {
                    rate_in_test: value(1),
                    repair_rate: value(2),
                    test_duration: value(6),
                    fails_by_test,
                    is_available_in_test: arguments[7].is_true(),
                    is_detected,
                    restarts_badly,
                    ..simple
                };
                (full, value(3), value(4))
            }
        };
        require(
            period > 0.0 && component.test_duration <= period,
            "the period must be positive, and no shorter than a test",
        )?;
        Ok(Self { component, period, first_test, latest: None })
    }

    /// None before the first test.
    #[inline]
    fn position(&self, time: f64) -> Option<Position> {
        let slack = SAME_INSTANT * time;
        if time <= self.first_test + slack {
            return None;
        }
        let since_first = time - self.first_test;
        let test = ((since_first - slack) / self.period) as i64 as f64;
        let hours = (since_first - test * self.period).clamp(0.0, self.period);
        Some(Position { test, hours, is_in_test: hours <= self.component.test_duration + slack })
    }

    /// A number that grows whenever a test begins or ends.
    #[inline]
    pub fn stretch(&self, time: f64) -> f64 {
        self.position(time)
            .map_or(0.0, |own| 2.0 * own.test + if own.is_in_test { 1.0 } else { 2.0 })
    }

    /// The component after so many hours. The result does not depend on earlier calls.
    #[inline(always)]
    pub fn at(&mut self, time: f64) -> Result<Moment, &'static str> {
        require(time >= 0.0, "no argument may be negative")?;
        let as_new = |hours: f64| {
            let unavailability = by_hazard(self.component.rate * hours);
            let failures = self.component.rate * unavailability.complement;
            Ok(Moment { unavailability, failures, repairs: 0.0 })
        };
        let Some(Position { test, hours, is_in_test }) = self.position(time) else {
            return as_new(time);
        };
        require(test < MOST_TESTS, "there are too many tests")?;
        if self.component.repair_rate.is_infinite() {
            return as_new(hours);
        }
        let Test { before, after, .. } = match self.latest {
            Some(known) if known.number == test => known,
            _ => *self.latest.insert(self.test(test)),
        };
        let own = &self.component;
        let (states, tested) = if is_in_test {
            let step = own.during_test(hours);
            (one_step(before, step), before[0] * step[0][0])
        } else {
            (one_step(after, own.service(hours - own.test_duration)), 0.0)
        };
        let [available, failed, in_repair] = states;
        Ok(Moment {
            unavailability: Number { value: failed + in_repair, complement: available },
            failures: own.rate_in_test * tested + own.rate * (available - tested).max(0.0),
            repairs: own.repair_rate * in_repair * own.restarts_badly.complement,
        })
    }

    #[cold]
    fn test(&self, number: f64) -> Test {
        let own = &self.component;
        let period = then(own.test(), own.service(self.period - own.test_duration));
        let before = through(own.service(self.first_test)[0], power(period, number as u64));
        Test { number, before, after: through(before, own.test()) }
    }
}

/// [`Number::by_hazard`] with one exponential at most, since an integral takes thousands for each component.
#[inline]
fn by_hazard(hazard: f64) -> Number {
    if hazard < SHORT_SERIES {
        // In pairs of terms, which the processor can work on at once.
        let pair = |first: f64, second: f64| first.recip() - hazard * second.recip();
        let square = hazard * hazard;
        let low = pair(1.0, 2.0) + square * pair(6.0, 24.0);
        let high = pair(120.0, 720.0) + square * pair(5040.0, 40320.0);
        (hazard * (low + square * square * high)).into()
    } else if hazard < LN_2 {
        (-libm::expm1(-hazard)).into()
    } else {
        Number::from(libm::exp(-hazard).max(Number::LEAST)).flipped()
    }
}

impl Component {
    #[inline]
    fn service(&self, time: f64) -> Step {
        let (failure, repair) = (self.rate * time, self.repair_rate * time);
        let (fails, is_repaired) = (by_hazard(failure), by_hazard(repair));
        // Where repairs are far quicker than failures, the plain closed forms lose hardly a digit.
        let (still_works, failed_again) = if repair >= 1.0 && repair >= 4.0 * failure {
            let scale = (repair - failure).recip();
            let still_works = repair * (fails.complement - is_repaired.complement);
            (scale * still_works, scale * (repair * fails.value - failure * is_repaired.value))
        } else {
            let decay = libm::exp(-failure.min(repair)) * mean_decay((failure - repair).abs());
            (repair * decay, both_in_turn(failure, repair))
        };
        let bad = self.restarts_badly;
        let failed = bad.value * is_repaired.value + bad.complement * failed_again;
        let repairing = [bad.complement * still_works, failed, is_repaired.complement];
        [[fails.complement, fails.value, 0.0], NO_CHANGE[1], repairing]
    }

    fn after_repair_began(&self, time: f64) -> States {
        self.service(time)[2]
    }

    /// That a component that entered a test has survived so much of it.
    fn survives(&self, time: f64) -> Number {
        self.fails_by_test.flipped().times(Number::exp(-self.rate_in_test * time))
    }

    /// Into a test that is not over, where one that is out of service counts as failed.
    fn during_test(&self, time: f64) -> Step {
        let works = if self.is_available_in_test { self.survives(time) } else { 0.0.into() };
        [[works.value, works.complement, 0.0], NO_CHANGE[1], self.after_repair_began(time)]
    }

    fn test(&self) -> Step {
        let (works, found, bad) =
            (self.survives(self.test_duration), self.is_detected, self.restarts_badly);
        let unnoticed = works.value * bad.value + works.complement * found.complement;
        [
            [works.value * bad.complement, unnoticed, works.complement * found.value],
            [0.0, found.complement, found.value],
            if self.test_duration > 0.0 {
                self.after_repair_began(self.test_duration)
            } else {
                NO_CHANGE[2]
            },
        ]
    }
}

/// (1 - exp(-x)) / x.
fn mean_decay(x: f64) -> f64 {
    if x == 0.0 { 1.0 } else { -libm::expm1(-x) / x }
}

/// That two waits of these hazards both end in time, one after the other.
fn both_in_turn(first: f64, second: f64) -> f64 {
    let (a, b) = (first.min(second), first.max(second));
    if b >= 1.0 {
        return a * (mean_decay(a) - libm::exp(-a) * mean_decay(b - a));
    }
    // The closed form cancels here. The series is over the sums of all a^i b^(n-i).
    let (mut sum, mut of_degree, mut power_of_a, mut coefficient) = (0.0, 1.0, 1.0, 0.5);
    for n in 0..24 {
        if sum + coefficient * of_degree == sum {
            break;
        }
        sum += coefficient * of_degree;
        power_of_a *= a;
        (of_degree, coefficient) = (of_degree * b + power_of_a, -coefficient / f64::from(n + 3));
    }
    a * b * sum
}

#[inline]
fn one_step([a, b, c]: States, [from_a, from_b, from_c]: Step) -> States {
    [0, 1, 2].map(|to| a * from_a[to] + b * from_b[to] + c * from_c[to])
}

/// Dividing by the total keeps a million steps from adding up their rounding.
fn through(states: States, step: Step) -> States {
    let next = one_step(states, step);
    next.map(|share| share / next.iter().sum::<f64>())
}

fn then(first: Step, second: Step) -> Step {
    first.map(|states| through(states, second))
}

fn power(mut step: Step, mut count: u64) -> Step {
    let mut result = NO_CHANGE;
    while count > 0 {
        if count % 2 == 1 {
            result = then(result, step);
        }
        (step, count) = (then(step, step), count / 2);
    }
    result
}
