//! How a component fails and is restored, which gives its probability at any time.

use crate::{
    Error, Probability,
    support::{number::Number, periodic_test::PeriodicTest},
};

/// A component that works at first and fails at a constant rate. Times are in hours, and rates per hour.
///
/// | with | a failure is |
/// |---|---|
/// | nothing more | never repaired |
/// | a repair rate | noticed at once, and repaired at that rate |
/// | tests | found by the next test, and repaired in no time |
/// | both | found by the next test, and then repaired at that rate |
///
/// [`Probabilities::set_law`](crate::Probabilities::set_law) gives it to a variable.
///
/// ```
/// use sop_core::Law;
///
/// let valve = Law::new(1e-6).with_tests(8760.0, 8760.0);
/// assert_eq!(valve.probability(8770.0)?, valve.probability(10.0)?);
/// # Ok::<(), sop_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Law {
    failure_rate: f64,
    repair_rate: Option<f64>,
    tests: Option<(f64, f64)>,
}

impl Law {
    /// The length of a mission where none is given: a year.
    #[doc(hidden)]
    pub const USUAL_HOURS: f64 = 8760.0;

    /// A component of this failure rate that is never repaired.
    pub fn new(failure_rate: f64) -> Self {
        Self { failure_rate, repair_rate: None, tests: None }
    }

    /// Has it repaired at this rate, which is one over the mean time to repair.
    #[must_use]
    pub fn with_repair_rate(self, rate: f64) -> Self {
        Self { repair_rate: Some(rate), ..self }
    }

    /// Has it tested at this interval, from the time of the first test on.
    #[must_use]
    pub fn with_tests(self, interval: f64, first: f64) -> Self {
        Self { tests: Some((interval, first)), ..self }
    }

    /// Its failure rate.
    pub fn failure_rate(self) -> f64 {
        self.failure_rate
    }

    /// Its repair rate, if it has one.
    pub fn repair_rate(self) -> Option<f64> {
        self.repair_rate
    }

    /// The interval between its tests and the time of the first, if it has any.
    pub fn tests(self) -> Option<(f64, f64)> {
        self.tests
    }

    /// The numbers that it has, in the order of Open-PSA's periodic test.
    #[doc(hidden)]
    pub fn numbers(self) -> impl Iterator<Item = f64> {
        let tests = self.tests.into_iter().flat_map(<[f64; 2]>::from);
        [self.failure_rate].into_iter().chain(self.repair_rate).chain(tests)
    }

    /// That the component is failed after so many hours. At the instant of a test, that is as just before it.
    ///
    /// # Errors
    /// [`Error::InvalidArgument`] for a number that is negative or not finite, and for a test interval of 0.
    pub fn probability(self, hours: f64) -> Result<Probability, Error> {
        if !self.numbers().chain([hours]).all(|own| (0.0..f64::INFINITY).contains(&own)) {
            return Err(Error::InvalidArgument("rates and times must be finite, and not negative"));
        }
        let Number { value, complement } = match (self.tests, self.repair_rate) {
            (None, None) => Number::by_hazard(self.failure_rate * hours),
            (None, Some(rate)) => Number::under_repair(0.0.into(), self.failure_rate, rate, hours),
            (Some(_), _) => {
                let arguments: Vec<Number> = self.numbers().map(Number::from).collect();
                let moment = PeriodicTest::new(&arguments).and_then(|mut own| own.at(hours));
                moment.map_err(Error::InvalidArgument)?.unavailability
            }
        };
        Probability::from_sides(value, complement)
    }
}
