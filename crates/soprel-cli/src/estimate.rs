//! `soprel estimate`.

use std::io::{self, Write};

use serde::Serialize;
use soprel::{Estimate, EstimateOptions, Probability};

use crate::{
    arguments::EstimateArguments,
    failure::Failure,
    limits::Limits,
    model::{self, Need},
    progress::ProgressLine,
    report::{self, Label},
};

#[derive(Serialize)]
struct Row<'a> {
    #[serde(flatten)]
    label: Label<'a>,
    /// These two are null while the interval reaches 0 or 1, so that its middle would be a guess.
    estimate: Option<f64>,
    interval: [f64; 2],
    complement: Option<f64>,
    complement_interval: [f64; 2],
    confidence: f64,
    samples: u64,
    /// Whether the error is as small as was asked for.
    reached: bool,
}

impl<'a> Row<'a> {
    fn new(label: Label<'a>, found: &Estimate) -> Self {
        let (lower, upper) = found.interval();
        let middle =
            (found.stop().is_none() || found.error().is_finite()).then(|| found.estimate());
        Self {
            label,
            estimate: middle.map(Probability::value),
            interval: [lower.value(), upper.value()],
            complement: middle.map(Probability::complement),
            complement_interval: [upper.complement(), lower.complement()],
            confidence: found.confidence(),
            samples: found.samples(),
            reached: found.stop().is_none(),
        }
    }

    fn write_text(&self, output: &mut dyn Write) -> io::Result<()> {
        writeln!(output, "{}", self.label)?;
        let sides = [
            ("estimate", self.estimate, self.interval),
            ("complement", self.complement, self.complement_interval),
        ];
        for (name, middle, [lower, upper]) in sides {
            let middle = middle.map(|middle| format!("{middle:?}, ")).unwrap_or_default();
            writeln!(output, "  {name:12} {middle}from {lower:?} to {upper:?}")?;
        }
        match self.samples {
            0 => writeln!(output, "  confidence   certain, with no sample"),
            samples => {
                writeln!(output, "  confidence   {}, from {samples} samples", self.confidence)
            }
        }
    }
}

pub(crate) fn run(arguments: &EstimateArguments) -> Result<(), Failure> {
    let EstimateArguments { error, confidence, seed, only_sampling, common } = arguments;
    let options = EstimateOptions::new()
        .with_error(*error)
        .with_confidence(*confidence)
        .with_seed(*seed)
        .with_exact_part(!only_sampling);
    let limits = Limits::start(&common.limits);
    let subject = model::load(&common.model, Need::All, &limits)?.map_err(soprel::Error::from)?;
    let problems = subject.problems();
    let mut found = Vec::new();
    for (done, &problem) in problems.iter().enumerate() {
        let progress = ProgressLine::default();
        let budget = limits.share(problems.len() - done, subject.memory_size(), &progress);
        found.push(soprel::estimate(problem, &options, &budget)?);
    }
    let rows: Vec<Row<'_>> = report::labels(&subject)
        .into_iter()
        .zip(&found)
        .map(|(label, found)| Row::new(label, found))
        .collect();
    report::print(&rows, common.json, Row::write_text)?;
    match found.iter().find_map(Estimate::stop) {
        Some(stop) => Err(Failure::Stopped(stop, "the error is larger than was asked for")),
        None => Ok(()),
    }
}
