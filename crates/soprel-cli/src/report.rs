//! Printing results, for people or as JSON.

use std::{
    fmt,
    io::{self, Write},
};

use serde::Serialize;
use soprel::{
    Probability, Problem, Solution,
    front::{ResultName, Subject},
};

use crate::failure::{Failure, check_output};

#[derive(Serialize)]
struct Report<'a, T> {
    results: &'a [T],
}

/// What a result is about.
#[derive(Clone, Copy, Serialize)]
pub(crate) struct Label<'a> {
    pub(crate) name: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    initiating_event: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    alignment: Option<&'a str>,
    #[serde(skip)]
    /// The result's frequency if it were certain.
    frequency_if_certain: Option<f64>,
}

impl Label<'_> {
    /// A formula has one result, and no name of its own for it.
    pub(crate) const FORMULA: Self =
        Self { name: "top", initiating_event: None, alignment: None, frequency_if_certain: None };

    /// The options that choose this result alone.
    pub(crate) fn options(&self) -> String {
        let after = self.initiating_event.map(|event| format!("{event}:")).unwrap_or_default();
        let phase = self.alignment.map(|name| format!(" --phase {name}")).unwrap_or_default();
        format!("--top {after}{}{phase}", self.name)
    }
}

impl<'a> From<Problem<'a>> for Label<'a> {
    fn from(problem: Problem<'a>) -> Self {
        let ResultName { name, initiating_event, alignment, rate } = problem.name();
        Self { name, initiating_event, alignment, frequency_if_certain: rate }
    }
}

/// One for each result.
pub(crate) fn labels(subject: &Subject) -> Vec<Label<'_>> {
    subject.problems().into_iter().map(Label::from).collect()
}

/// A line break in a name would end the comment that it may stand in.
impl fmt::Display for Label<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let on_one_line = |name: &str| name.replace(char::is_whitespace, " ");
        f.write_str(&on_one_line(self.name))?;
        self.initiating_event
            .map_or(Ok(()), |event| write!(f, ", after {}", on_one_line(event)))?;
        self.alignment.map_or(Ok(()), |name| write!(f, ", over {}", on_one_line(name)))
    }
}

/// The JSON object of a command whose results are too long to hold.
#[derive(Default)]
pub(crate) struct JsonStream {
    has_begun: bool,
}

impl JsonStream {
    /// Writes the first fields of a result, and leaves its object open.
    pub(crate) fn begin_result(
        &mut self,
        fields: &impl Serialize,
        output: &mut impl Write,
    ) -> io::Result<()> {
        let before =
            if std::mem::replace(&mut self.has_begun, true) { "," } else { r#"{"results":["# };
        let text = serde_json::to_string(fields)?;
        write!(output, "{before}{}", &text[..text.len() - 1])
    }

    pub(crate) fn end(self, output: &mut impl Write) -> io::Result<()> {
        if self.has_begun { writeln!(output, "]}}") } else { Ok(()) }
    }
}

/// The fields that every result with a probability has.
#[derive(Serialize)]
pub(crate) struct Row<'a> {
    #[serde(flatten)]
    label: Label<'a>,
    exact: bool,
    probability: Option<f64>,
    complement: Option<f64>,
    lower: f64,
    upper: f64,
    complement_lower: f64,
    complement_upper: f64,
    engine: String,
    size: u64,
    underflow: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    frequency: Option<Option<f64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    nodes_made: Option<u64>,
}

impl<'a> Row<'a> {
    pub(crate) fn with_nodes_made(self, nodes_made: Option<u64>) -> Self {
        Self { nodes_made, ..self }
    }

    pub(crate) fn new(label: Label<'a>, solution: &Solution) -> Self {
        let exact = solution.exact().ok();
        Self {
            label,
            frequency: label
                .frequency_if_certain
                .map(|often| exact.map(|exact| often * exact.value())),
            nodes_made: None,
            exact: exact.is_some(),
            probability: exact.map(Probability::value),
            complement: exact.map(Probability::complement),
            lower: solution.bounds().lower().value(),
            upper: solution.bounds().upper().value(),
            complement_lower: solution.bounds().upper().complement(),
            complement_upper: solution.bounds().lower().complement(),
            engine: solution.engine().to_owned(),
            size: solution.size(),
            underflow: exact.is_some_and(Probability::underflows),
        }
    }

    pub(crate) fn write_text(&self, output: &mut dyn Write) -> io::Result<()> {
        writeln!(output, "{}", self.label)?;
        // `Debug` prints the shortest digits that read back the same, with an exponent if needed.
        match self.probability.zip(self.complement) {
            Some((probability, complement)) => {
                writeln!(output, "  probability  {probability:?}\n  complement   {complement:?}")?;
                if let Some(Some(frequency)) = self.frequency {
                    writeln!(output, "  frequency    {frequency:?}")?;
                }
                let made =
                    self.nodes_made.map(|made| format!(", {made} nodes made")).unwrap_or_default();
                writeln!(output, "  engine       {}, size {}{made}", self.engine, self.size)
            }
            None => {
                writeln!(
                    output,
                    "  at least     {:?}\n  at most      {:?}",
                    self.lower, self.upper
                )?;
                if self.lower > 0.5 {
                    writeln!(
                        output,
                        "  complement   {:?} to {:?}",
                        self.complement_lower, self.complement_upper
                    )?;
                }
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
