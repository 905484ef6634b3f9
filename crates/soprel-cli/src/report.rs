//! Printing results, for people or as JSON.

use std::io::{self, Write};

use serde::Serialize;
use soprel::{Probability, Solution};

use crate::failure::{Failure, check_output};

#[derive(Serialize)]
struct Report<'a, T> {
    results: &'a [T],
}

/// The fields that every result with a probability has.
#[derive(Serialize)]
pub(crate) struct Row<'a> {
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
    pub(crate) fn new(name: &'a str, solution: &Solution) -> Self {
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

    pub(crate) fn write_text(&self, output: &mut dyn Write) -> io::Result<()> {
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

/// Prints results as one JSON object, or each by `write_text`.
pub(crate) fn print<T: Serialize>(
    results: &[T],
    as_json: bool,
    write_text: impl Fn(&T, &mut dyn Write) -> io::Result<()>,
) -> Result<(), Failure> {
    let mut output = io::BufWriter::new(io::stdout().lock());
    let written = if as_json {
        serde_json::to_writer(&mut output, &Report { results })
            .map_err(io::Error::from)
            .and_then(|()| writeln!(output))
    } else {
        results.iter().try_for_each(|result| write_text(result, &mut output))
    };
    check_output(written.and_then(|()| output.flush()))
}

/// Writes rows of cells in aligned columns, indented under a result's name.
pub(crate) fn write_table(rows: &[Vec<String>], output: &mut dyn Write) -> io::Result<()> {
    let width = |column: usize| {
        rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max()
    };
    let widths: Vec<usize> = (0..).map_while(width).collect();
    rows.iter().try_for_each(|row| {
        let line: String =
            row.iter().zip(&widths).map(|(cell, &width)| format!("  {cell:width$}")).collect();
        writeln!(output, "{}", line.trim_end())
    })
}
