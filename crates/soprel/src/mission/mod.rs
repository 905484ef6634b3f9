//! The figures of a safety case: the average and the peak of the unavailability, the frequency of failures, the safety
//! integrity level, and the mean time to failure.
//!
//! | module | its job |
//! |---|---|
//! | `system` | the probability and the failure frequency at any instant |
//! | `roles` | how each event's failure or repair can bring the top about |
//! | `jumps` | the failures at the instants where probabilities jump |
//! | `integral` | adaptive integration between those instants |
//! | `panel`, `curves` | the rule on one interval; the peak and the time in each band |
//! | `lifetime` | the mean time to failure |

mod curves;
mod integral;
mod jumps;
mod lifetime;
mod panel;
mod result;
mod roles;
mod system;

pub use result::{Demand, Figure, Instant, Mission, MissionOptions, Undefined};
use sop_core::{Budget, Error, Meter, Probability, Stop};

use crate::{Problem, staging::Form};
use integral::{Aim, Integral};
use panel::Curve;
use result::Frequency;
use system::System;

/// What a system comes to over its mission: PFDavg, PFH and SIL as in IEC 61508, and its mean time to failure.
///
/// It takes a top whose events have expressions of the mission time, or a formula or a network whose variables have
/// [laws](crate::Law). All figures are about failure, also for a network, and for a formula whose laws all say that its
/// variables are parts that work.
///
/// ```
/// use soprel::{Budget, Demand, Law, MissionOptions, tree::{Logic, Model}};
///
/// // Two channels, either of which will do. Both are tested once a year.
/// let channel = Law::new(2e-6).with_tests(8760.0, 8760.0);
/// let mut model = Model::new();
/// model.add_gate("fails", Logic::and(["a", "b"]));
/// model.add_basic_event("a", channel).add_basic_event("b", channel);
/// let tree = model.build()?;
///
/// let options = MissionOptions::new().with_hours(87_600.0);
/// let found = soprel::mission(tree.top("fails")?, &options, &Budget::new())?;
/// assert!((found.average_probability().value() - 1.01e-4).abs() < 1e-7);
/// assert_eq!(found.sil(Demand::Low), Ok(3));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// Those of [`over_time`](crate::ask::over_time), and [`Error::InvalidArgument`] for a mission of no length. A limit that is
/// reached after the probabilities are known only leaves other figures [undefined](Undefined::Stopped).
pub fn mission<'a>(
    problem: impl Into<Problem<'a>>,
    options: &MissionOptions,
    budget: &Budget,
) -> Result<Mission, Error> {
    let (problem, meter) = (problem.into(), &mut Meter::start(budget));
    crate::analysis::check_times(&options.instants)?;
    let mut follow_in = |form| {
        follow(&System::new(problem, !options.has_only_probabilities, form, meter)?, options, meter)
    };
    match follow_in(Form::Stages) {
        Err(Error::Stopped(Stop::Rounding)) => follow_in(Form::Circuit),
        other => other,
    }
}

fn follow(
    system: &System<'_>,
    options: &MissionOptions,
    meter: &mut Meter,
) -> Result<Mission, Error> {
    let hours = options.hours.unwrap_or(system.timeline.hours());
    if !hours.is_normal() || hours < 0.0 {
        return Err(Error::InvalidArgument(
            "a mission must last a finite number of hours, and more than 0",
        ));
    }
    meter.enter("integrating");
    let breaks = system.timeline.clone().breaks(hours, meter)?;
    let ends = breaks.iter().skip(1).map(|&[first, _]| first).chain([hours]);
    let pieces =
        breaks.iter().zip(ends).map(|(&[_, from], to)| [from, to]).filter(|[from, to]| from < to);
    let integral = Integral::of(system, pieces.collect(), Aim::Mission, meter)?;

    let [failed, working] =
        [Curve::Failed, Curve::Working].map(|curve| integral.mean_probability(curve, hours));
    let both = failed.value() + working.value();
    let frequency = match system.roles {
        Err(reason) => Err(reason),
        Ok(_) => Ok(Frequency {
            average: integral
                .mean_frequency()
                .plus(jumps::failures(system, &breaks, meter)? / hours),
            shares: curves::shares(&integral.panels, Demand::High, meter)?,
        }),
    };
    if frequency.is_ok_and(|own| !own.average.error().is_finite()) {
        return Err(Error::InvalidArgument(
            "an expression of the time is infinitely steep at some instant, so its frequency cannot be integrated",
        ));
    }
    Ok(Mission {
        hours,
        average: Probability::from_sides(failed.value() / both, working.value() / both)?,
        average_error: failed.error().min(working.error()),
        peak: curves::peak(system, &integral.panels, meter)?,
        shares: curves::shares(&integral.panels, Demand::Low, meter)?,
        frequency,
        instants: system.instants(&[&options.instants[..], &[hours]].concat(), true, meter)?,
        constants: system.constants(),
        lifetime: match lifetime::mean(system, &integral.panels, hours, meter) {
            Err(Error::Stopped(stop)) => Err(Undefined::Stopped(stop)),
            other => other?,
        },
    })
}
