//! Printing results, for people or as JSON.

use std::io::{self, Write};

use serde::Serialize;
use soprel::{Probability, Solution};

use crate::failure::{Failure, check_output};

#[derive(Serialize)]
struct Report<'a> {
    results: Vec<Row<'a>>,
}

#[derive(Serialize)]
struct Row<'a> {
    name: &'a str,
    exact: bool,
    probability: Option<f64>,
    complement: Option<f64>,
    lower: f64,
    upper: f64,
    engine: &'a str,
    size: u64,
    underflow: bool,
}

impl<'a> Row<'a> {
    fn new(name: &'a str, solution: &Solution) -> Self {
        let exact = solution.exact().ok();
        Self {
            name,
            exact: exact.is_some(),
            probability: exact.map(Probability::value),
            complement: exact.map(Probability::complement),
            lower: solution.bounds().lower().value(),
            upper: solution.bounds().upper().value(),
            engine: solution.engine(),
            size: solution.size(),
            underflow: exact.is_some_and(Probability::underflows),
        }
    }

    fn write_text(&self, output: &mut impl Write) -> io::Result<()> {
        writeln!(output, "{}", self.name)?;
        // `Debug` prints the shortest digits that read back the same, with an exponent if needed.
        match self.probability.zip(self.complement) {
            Some((probability, complement)) => {
                writeln!(output, "  probability  {probability:?}\n  complement   {complement:?}")?;
                writeln!(output, "  engine       {}, size {}", self.engine, self.size)
            }
            None => {
                writeln!(
                    output,
                    "  at least     {:?}\n  at most      {:?}",
                    self.lower, self.upper
                )?;
                writeln!(output, "  engine       {}, stopped", self.engine)
            }
        }
    }
}

pub(crate) fn print(results: &[(&str, &Solution)], as_json: bool) -> Result<(), Failure> {
    let report = Report {
        results: results.iter().map(|(name, solution)| Row::new(name, solution)).collect(),
    };
    let mut output = io::BufWriter::new(io::stdout().lock());
    let written = if as_json {
        serde_json::to_writer(&mut output, &report)
            .map_err(io::Error::from)
            .and_then(|()| writeln!(output))
    } else {
        report.results.iter().try_for_each(|row| row.write_text(&mut output))
    };
    check_output(written.and_then(|()| output.flush()))
}
