//! `soprel mission`.

use std::{
    collections::BTreeMap,
    io::{self, Write},
};

use serde::Serialize;
use soprel::{Demand, Error, Figure, Instant, Mission, MissionOptions, Problem, Undefined};

use crate::{
    arguments::MissionArguments,
    failure::{Failure, tell},
    limits::Limits,
    model::{self, Need},
    progress::ProgressLine,
    report::{self, Label, write_table},
};

/// The relative error that the integrals are meant to have.
const PROMISED: f64 = 1e-8;

/// Every figure is null where a limit has ended the work before the first.
#[derive(Default, Serialize)]
struct Figures {
    mission_time: Option<f64>,
    average_probability: Option<f64>,
    average_probability_error: Option<f64>,
    average_complement: Option<f64>,
    peak_probability: Option<f64>,
    peak_time: Option<f64>,
    end_probability: Option<f64>,
    average_frequency: Option<f64>,
    average_frequency_error: Option<f64>,
    end_frequency: Option<f64>,
    expected_failures: Option<f64>,
    sil_low_demand: Option<u8>,
    sil_high_demand: Option<u8>,
    time_in_bands_low_demand: Option<[f64; 5]>,
    time_in_bands_high_demand: Option<[f64; 5]>,
    mean_time_to_failure: Option<f64>,
    mean_time_to_failure_error: Option<f64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    over_time: Vec<Point>,
    constant_events: Vec<String>,
    /// Why a figure is null, by its field.
    reasons: BTreeMap<&'static str, String>,
}

#[derive(Serialize)]
struct Point {
    hours: f64,
    probability: f64,
    complement: f64,
    frequency: Option<f64>,
}

#[derive(Serialize)]
struct Outcome<'a> {
    #[serde(flatten)]
    label: Label<'a>,
    #[serde(flatten)]
    figures: Figures,
}

const PROBABILITY: &str = "average_probability";
const FREQUENCY: &str = "average_frequency";
const LIFETIME: &str = "mean_time_to_failure";

pub(crate) fn run(
    MissionArguments { times, only_probabilities, common }: &MissionArguments,
) -> Result<(), Failure> {
    if common.model.mission_time == Some(0.0) {
        return Err(Failure::Usage("a mission needs a --mission-time above 0"));
    }
    let (limits, progress) = (Limits::start(&common.limits), ProgressLine::default());
    let subject = model::load(&common.model, Need::Timed, &limits)?.map_err(Error::from)?;
    let options = MissionOptions::new()
        .with_only_probabilities(*only_probabilities)
        .with_instants(times.iter().flat_map(|own| own.0.clone()));
    let options = common.model.mission_time.into_iter().fold(options, MissionOptions::with_hours);
    let (mut outcomes, mut warnings, mut first_stop) = (Vec::new(), Vec::new(), None);
    for (label, problem) in report::labels(&subject).into_iter().zip(subject.problems()) {
        let budget = &limits.remaining(subject.memory_size(), &progress);
        let figures = match soprel::mission(problem, &options, budget) {
            Ok(found) => {
                for figure in [found.average_frequency(), found.mean_time_to_failure()] {
                    if let Err(Undefined::Stopped(stop)) = figure {
                        first_stop.get_or_insert(stop);
                    }
                }
                let figures = Figures::new(&found, problem);
                warnings.extend(doubts(&found, &figures, label));
                figures
            }
            Err(Error::Stopped(stop)) => {
                first_stop.get_or_insert(stop);
                Figures { reasons: [(PROBABILITY, stop.to_string())].into(), ..Figures::default() }
            }
            Err(error) => return Err(error.into()),
        };
        outcomes.push(Outcome { label, figures });
    }
    drop(progress);
    report::print(&outcomes, common.json, Outcome::write_text)?;
    warnings.iter().for_each(|warning| tell("warning", warning));
    first_stop.map_or(Ok(()), |stop| Err(Failure::Stopped(stop, "figures are missing")))
}

/// What could make a reader trust the figures too far.
fn doubts(found: &Mission, figures: &Figures, label: Label<'_>) -> Vec<String> {
    let mut doubts = Vec::new();
    let constants = match &figures.constant_events[..] {
        [] => None,
        [only] => Some(format!("`{only}`")),
        [first, others @ ..] => Some(format!("`{first}` and {} more", others.len())),
    };
    doubts.extend(match found.average_frequency() {
        Err(Undefined::Constant) => Some(format!("no event of {label} depends on the time")),
        Err(Undefined::Phases) => Some(format!(
            "the curve of {label} is a mean over phases, so its peak and its bands are not those of any one; see --phase"
        )),
        Err(_) => None,
        Ok(_) => constants.map(|names| {
            let effect = "which adds no failure of its own to the frequency";
            format!("{label} has only a constant probability for {names}, {effect}")
        }),
    });
    let integrals =
        [Ok(found.average_probability()), found.average_frequency(), found.mean_time_to_failure()];
    if integrals
        .into_iter()
        .flatten()
        .any(|own| own.error() > PROMISED * own.value() + f64::MIN_POSITIVE)
    {
        doubts.push(format!(
            "an integral of {label} has not reached a relative error of {PROMISED:e}; see its error"
        ));
    }
    doubts
}

impl Figures {
    fn new(found: &Mission, problem: Problem<'_>) -> Self {
        let (frequency, lifetime) = (found.average_frequency(), found.mean_time_to_failure());
        let reasons = [(FREQUENCY, frequency), (LIFETIME, lifetime)].into_iter();
        let point = |own: &Instant| Point {
            hours: own.hours(),
            probability: own.probability().value(),
            complement: own.probability().complement(),
            frequency: own.frequency(),
        };
        let name = |&var| problem.names().name(var).unwrap_or_default().into_owned();
        Self {
            mission_time: Some(found.end().hours()),
            average_probability: Some(found.average_probability().value()),
            average_probability_error: Some(found.average_probability().error()),
            average_complement: Some(found.average_complement().value()),
            peak_probability: Some(found.peak().probability().value()),
            peak_time: Some(found.peak().hours()),
            end_probability: Some(found.end().probability().value()),
            average_frequency: frequency.map(Figure::value).ok(),
            average_frequency_error: frequency.map(Figure::error).ok(),
            end_frequency: found.end().frequency(),
            expected_failures: found.expected_failures().map(Figure::value).ok(),
            sil_low_demand: found.sil(Demand::Low).ok(),
            sil_high_demand: found.sil(Demand::High).ok(),
            time_in_bands_low_demand: found.time_in_bands(Demand::Low).ok(),
            time_in_bands_high_demand: found.time_in_bands(Demand::High).ok(),
            mean_time_to_failure: lifetime.map(Figure::value).ok(),
            mean_time_to_failure_error: lifetime.map(Figure::error).ok(),
            over_time: found.instants().iter().map(point).collect(),
            constant_events: found.constant_variables().iter().map(name).collect(),
            reasons: reasons
                .filter_map(|(field, own)| Some((field, own.err()?.to_string())))
                .collect(),
        }
    }

    fn rows(&self) -> Vec<Vec<String>> {
        let mut rows = Vec::new();
        let mut add = |name: &str, text: Option<String>| {
            rows.extend(text.map(|text| vec![name.to_owned(), text]))
        };
        let integral =
            |field, value: Option<f64>, error: Option<f64>, unit: &str| match value.zip(error) {
                Some((value, error)) => Some(format!("{value:.8e}{unit}, error {error:.0e}")),
                None => self.reasons.get(field).map(|reason| format!("none: {reason}")),
            };
        let plain = |value: Option<f64>, unit: &str| value.map(|own| format!("{own:.8e}{unit}"));
        add("mission time", self.mission_time.map(|hours| format!("{hours} h")));
        add(
            "average probability (PFDavg)",
            integral(PROBABILITY, self.average_probability, self.average_probability_error, ""),
        );
        add("its complement", plain(self.average_complement.filter(|&own| own < 0.5), ""));
        let peak = self.peak_probability.zip(self.peak_time);
        add(
            "peak probability",
            peak.map(|(peak, hours)| format!("{peak:.8e}, at {} h", rounded(hours))),
        );
        add("SIL in low demand", level(self.sil_low_demand, self.time_in_bands_low_demand));
        add(
            "average frequency (PFH)",
            integral(FREQUENCY, self.average_frequency, self.average_frequency_error, " /h"),
        );
        add("frequency at the end", plain(self.end_frequency, " /h"));
        add("expected failures", plain(self.expected_failures, ""));
        add("SIL in high demand", level(self.sil_high_demand, self.time_in_bands_high_demand));
        add(
            "mean time to failure",
            integral(LIFETIME, self.mean_time_to_failure, self.mean_time_to_failure_error, " h"),
        );
        rows
    }
}

fn rounded(hours: f64) -> f64 {
    format!("{hours:.6e}").parse().unwrap_or(hours)
}

fn level(sil: Option<u8>, shares: Option<[f64; 5]>) -> Option<String> {
    let band = |(level, share): (usize, f64)| {
        let name = if level == 0 { "below SIL 1".to_owned() } else { format!("SIL {level}") };
        (share > 0.0).then(|| format!("{name} {:.2}%", 100.0 * share))
    };
    let bands: Vec<String> = shares?.into_iter().enumerate().rev().filter_map(band).collect();
    let sil = sil.map(|level| if level == 0 { "none".to_owned() } else { level.to_string() })?;
    Some(format!("{sil} (of the time: {})", bands.join(", ")))
}

impl Outcome<'_> {
    fn write_text(&self, output: &mut dyn Write) -> io::Result<()> {
        writeln!(output, "{}", self.label)?;
        write_table(&self.figures.rows(), output)?;
        if self.figures.over_time.is_empty() {
            return Ok(());
        }
        let row = |Point { hours, probability, frequency, .. }: &Point| {
            vec![
                hours.to_string(),
                format!("{probability:.8e}"),
                frequency.map_or("-".to_owned(), |own| format!("{own:.8e}")),
            ]
        };
        let headings = ["hours", "probability", "frequency"].map(String::from).to_vec();
        write_table(
            &[headings]
                .into_iter()
                .chain(self.figures.over_time.iter().map(row))
                .collect::<Vec<_>>(),
            output,
        )
    }
}
