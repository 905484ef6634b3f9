//! What `soprel probability` can add to a result: a fraction, a curve over time, and its uncertainty.
//! The doc comments of the options are the help text.

use std::{
    io::{self, Write},
    num::NonZeroUsize,
};

use clap::Args;
use serde::Serialize;
use soprel::{
    Budget, Error, Problem, Solution,
    ask::{self, TimeOptions, UncertaintyOptions},
};

use crate::{
    failure::{Failure, tell},
    input::parse_hours,
    model::{Need, Subject},
    report::write_table,
};

pub(crate) const QUANTILES: [f64; 5] = [0.01, 0.05, 0.5, 0.95, 0.99];
const MOST_TIMES: f64 = 1e6;

#[derive(Args)]
#[command(next_help_heading = "More than the number")]
pub(crate) struct ExtraOptions {
    /// Compute in exact fractions, which have no least magnitude
    #[arg(long, conflicts_with_all = ["engine", "tolerance"])]
    pub(crate) rational: bool,
    /// Add the probability at these mission times: a list, or FIRST:LAST:STEP
    #[arg(long, value_name = "HOURS,...", value_parser = parse_times)]
    times: Option<Times>,
    /// Add the mean and quantiles over so many samples of the model's random deviates
    #[arg(long, value_name = "N")]
    samples: Option<NonZeroUsize>,
    /// The seed of those samples
    #[arg(long, value_name = "N", default_value_t = 0, requires = "samples")]
    seed: u64,
}

#[derive(Clone)]
pub(crate) struct Times(pub(crate) Vec<f64>);

pub(crate) fn parse_times(text: &str) -> Result<Times, &'static str> {
    let numbers = |sign| {
        text.split(sign).map(|hours: &str| parse_hours(hours.trim())).collect::<Result<Vec<_>, _>>()
    };
    if !text.contains(':') {
        return numbers(',').map(Times);
    }
    match numbers(':')?[..] {
        [first, last, step] if (0.0..=MOST_TIMES).contains(&((last - first) / step)) => {
            let before_last = (0..((last - first) / step - 1e-9).ceil() as usize)
                .map(|count| first + count as f64 * step);
            Ok(Times(before_last.chain([last]).collect()))
        }
        _ => Err("expected FIRST:LAST:STEP, such as 0:8760:730, with at most a million steps"),
    }
}

#[derive(Default, Serialize)]
pub(crate) struct Extras {
    #[serde(skip_serializing_if = "Option::is_none")]
    rational: Option<Rational>,
    #[serde(skip_serializing_if = "Option::is_none")]
    over_time: Option<Vec<Point>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    uncertainty: Option<Spread<Quantile>>,
}

#[derive(Serialize)]
struct Rational {
    fraction: String,
    probability: String,
    complement: String,
}

#[derive(Serialize)]
struct Point {
    hours: f64,
    probability: f64,
    complement: f64,
}

/// A summary of samples. Its quantiles name what was sampled.
#[derive(Serialize)]
pub(crate) struct Spread<Q> {
    pub(crate) samples: usize,
    pub(crate) seed: u64,
    pub(crate) mean: f64,
    pub(crate) standard_deviation: f64,
    pub(crate) quantiles: Vec<Q>,
    pub(crate) clamped: usize,
}

#[derive(Serialize)]
struct Quantile {
    level: f64,
    probability: f64,
}

impl ExtraOptions {
    pub(crate) fn check_for(&self, subject: &Subject) -> Result<(), Failure> {
        match subject {
            Subject::Tree(_) => Ok(()),
            _ if self.samples.is_some() => {
                Err(Failure::Usage("--samples needs the expressions of an Open-PSA model"))
            }
            _ if self.times.is_some() && subject.variables().1.laws().is_empty() => {
                Err(Failure::Usage(
                    "--times needs the expressions of an Open-PSA model, or a table with rates",
                ))
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn need(&self) -> Need {
        if self.times.is_some() { Need::Timed } else { Need::All }
    }

    /// Adds what the options ask for, as far as the budget goes.
    pub(crate) fn add(
        &self,
        problem: Problem<'_>,
        extras: &mut Extras,
        budget: &dyn Fn(usize) -> Budget,
    ) -> Result<(), Error> {
        if let Some(Times(times)) = &self.times {
            let options = TimeOptions::new().with_hours(times.iter().copied());
            let curve = ask::over_time(problem, &options, &budget(0))?;
            extras.over_time = Some(
                curve
                    .points()
                    .iter()
                    .map(|&(hours, own)| Point {
                        hours,
                        probability: own.value(),
                        complement: own.complement(),
                    })
                    .collect(),
            );
        }
        if let Some(samples) = self.samples.map(NonZeroUsize::get) {
            let options = UncertaintyOptions::new().with_samples(samples).with_seed(self.seed);
            let found = ask::uncertainty(problem, &options, &budget(0))?;
            let quantiles = QUANTILES
                .map(|level| Quantile { level, probability: found.quantile(level).value() })
                .into();
            let (mean, standard_deviation, clamped) =
                (found.mean(), found.standard_deviation(), found.clamped());
            extras.uncertainty = Some(Spread {
                samples,
                seed: self.seed,
                mean,
                standard_deviation,
                quantiles,
                clamped,
            });
        }
        Ok(())
    }
}

impl Extras {
    /// Solves in fractions, and keeps the fraction.
    pub(crate) fn solve_rationally(
        &mut self,
        problem: Problem<'_>,
        budget: &dyn Fn(usize) -> Budget,
    ) -> Result<Solution, Error> {
        let (fraction, size) = soprel::fraction(problem, &budget(0))?;
        self.rational = Some(Rational {
            fraction: fraction.to_string(),
            probability: format!("{fraction:.29e}"),
            complement: format!("{:.29e}", !fraction.clone()),
        });
        Ok(Solution::finished("rational", fraction.to_probability(), size as u64))
    }

    pub(crate) fn warn(&self, name: &str) {
        if self
            .uncertainty
            .as_ref()
            .is_some_and(|spread| spread.samples > 1 && spread.standard_deviation == 0.0)
        {
            tell(
                "warning",
                format_args!(
                    "all samples of {name} are the same; it may depend on no random deviate"
                ),
            );
        }
        if let Some(Spread { clamped: clamped @ 1.., samples, .. }) = &self.uncertainty {
            tell(
                "warning",
                format_args!(
                    "in {clamped} of {samples} samples of {name}, a probability was drawn outside [0, 1] and moved to its end"
                ),
            );
        }
    }

    pub(crate) fn write_text(&self, output: &mut dyn Write) -> io::Result<()> {
        if let Some(Rational { fraction, probability, complement }) = &self.rational {
            writeln!(
                output,
                "  fraction     {fraction}\n  30 digits    {probability}, complement {complement}"
            )?;
        }
        if let Some(Spread { samples, mean, standard_deviation, quantiles, .. }) = &self.uncertainty
        {
            writeln!(
                output,
                "  mean         {mean:.5e}, of {samples} samples\n  deviation    {standard_deviation:.5e}"
            )?;
            quantiles.iter().try_for_each(|own| {
                writeln!(
                    output,
                    "  {:<13}{:.5e}",
                    format!("{}%", 100.0 * own.level),
                    own.probability
                )
            })?;
        }
        self.over_time.iter().try_for_each(|points| {
            let rows = points
                .iter()
                .map(|point| vec![point.hours.to_string(), format!("{:?}", point.probability)]);
            write_table(
                &[vec!["hours".to_owned(), "probability".to_owned()]]
                    .into_iter()
                    .chain(rows)
                    .collect::<Vec<_>>(),
                output,
            )
        })
    }
}
