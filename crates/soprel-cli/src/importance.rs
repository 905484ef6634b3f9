//! `soprel importance`.

use std::io::{self, Write};

use serde::{Serialize, Serializer};
use soprel::{Error, Importance, Names, Problem, io::cell_text};

use crate::{
    arguments::{ImportanceArguments, Measure},
    failure::{Failure, check_output},
    limits::Limits,
    model::{self, Need},
    progress::ProgressLine,
    report::{self, Label, write_table},
};

#[derive(Serialize)]
struct Outcome<'a> {
    #[serde(flatten)]
    label: Label<'a>,
    exact: bool,
    probability: f64,
    complement: f64,
    underflow: bool,
    /// Whether the measures are of failing, where the variables say what works.
    of_failure: bool,
    variables: Vec<Entry>,
}

#[derive(Serialize)]
struct Entry {
    name: String,
    probability: f64,
    birnbaum: Ratio,
    criticality: Ratio,
    diagnostic: Ratio,
    fussell_vesely: Ratio,
    risk_achievement_worth: Ratio,
    risk_reduction_worth: Ratio,
    given_true: f64,
    given_false: f64,
}

/// JSON has no number for infinity, so that is the string `"inf"`. 0 over 0 is null.
#[derive(Clone, Copy)]
struct Ratio(f64);

impl Serialize for Ratio {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.0.is_infinite() {
            serializer.collect_str(&self.0)
        } else {
            serializer.serialize_f64(self.0)
        }
    }
}

impl Entry {
    fn new(own: Importance, names: &Names) -> Self {
        Self {
            name: names.name(own.var()).unwrap_or_default().into_owned(),
            probability: own.probability().value(),
            birnbaum: Ratio(own.birnbaum()),
            criticality: Ratio(own.criticality()),
            diagnostic: Ratio(own.diagnostic()),
            fussell_vesely: Ratio(own.fussell_vesely()),
            risk_achievement_worth: Ratio(own.risk_achievement_worth()),
            risk_reduction_worth: Ratio(own.risk_reduction_worth()),
            given_true: own.given(true).value(),
            given_false: own.given(false).value(),
        }
    }

    /// The probability, and then the measures in the order of [`Measure`].
    fn figures(&self) -> [f64; 7] {
        let Self {
            probability,
            birnbaum,
            criticality,
            diagnostic,
            fussell_vesely,
            risk_achievement_worth,
            risk_reduction_worth,
            ..
        } = self;
        [
            *probability,
            birnbaum.0,
            criticality.0,
            diagnostic.0,
            fussell_vesely.0,
            risk_achievement_worth.0,
            risk_reduction_worth.0,
        ]
    }
}

pub(crate) fn run(arguments: &ImportanceArguments) -> Result<(), Failure> {
    let (common, limits, progress) =
        (&arguments.common, Limits::start(&arguments.common.limits), ProgressLine::default());
    let subject = model::load(&common.model, Need::All, &limits)?.map_err(Error::from)?;
    let (mut outcomes, mut first_stop) = (Vec::new(), None);
    for (label, problem) in subject.labels().into_iter().zip(subject.problems()) {
        match measure(
            label,
            problem,
            arguments.sort,
            &limits.remaining(subject.memory_size(), &progress),
        ) {
            Err(Error::Stopped(stop)) => first_stop = first_stop.or(Some(stop)),
            outcome => outcomes.push(outcome?),
        }
    }
    drop(progress);
    if arguments.csv {
        let mut output = io::BufWriter::new(io::stdout().lock());
        check_output(write_csv(&outcomes, &mut output).and_then(|()| output.flush()))?;
    } else {
        report::print(&outcomes, common.json, write_text)?;
    }
    first_stop.map_or(Ok(()), |stop| Err(Failure::Stopped(stop, "results are missing")))
}

fn measure<'a>(
    label: Label<'a>,
    problem: Problem<'_>,
    sort: Measure,
    budget: &soprel::Budget,
) -> Result<Outcome<'a>, Error> {
    let (found, of_failure) =
        (soprel::importance(problem, budget)?, matches!(problem, Problem::Network(_)));
    let top =
        found.first().map_or_else(|| soprel::probability(problem), |first| Ok(first.top()))?;
    let mut variables: Vec<Entry> = found
        .into_iter()
        .map(|own| Entry::new(if of_failure { !own } else { own }, problem.names()))
        .collect();
    let key = |entry: &Entry| {
        Some(entry.figures()[1 + sort as usize])
            .filter(|figure| !figure.is_nan())
            .unwrap_or(f64::NEG_INFINITY)
    };
    variables.sort_by(|a, b| key(b).total_cmp(&key(a)).then(b.birnbaum.0.total_cmp(&a.birnbaum.0)));
    Ok(Outcome {
        label,
        exact: true,
        probability: top.value(),
        complement: top.complement(),
        underflow: top.underflows(),
        of_failure,
        variables,
    })
}

fn write_text(outcome: &Outcome<'_>, output: &mut dyn Write) -> io::Result<()> {
    let (what, figure) = if outcome.of_failure {
        ("unreliability", outcome.complement)
    } else {
        ("probability", outcome.probability)
    };
    let remark = if outcome.underflow { " (one side is above 0 but below 2.2e-308)" } else { "" };
    writeln!(output, "{}: {what} {figure:?}{remark}", outcome.label)?;
    let headings =
        ["variable", what, "Birnbaum", "criticality", "diagnostic", "Fussell-Vesely", "RAW", "RRW"];
    let shown = |figure: f64| {
        if figure.is_nan() {
            "-".to_owned()
        } else if (0.01..1e5).contains(&figure) {
            format!("{figure:.5}")
        } else {
            format!("{figure:.4e}")
        }
    };
    let row = |entry: &Entry| {
        [entry.name.escape_debug().to_string()]
            .into_iter()
            .chain(entry.figures().map(shown))
            .collect()
    };
    write_table(
        &[headings.map(String::from).to_vec()]
            .into_iter()
            .chain(outcome.variables.iter().map(row))
            .collect::<Vec<_>>(),
        output,
    )
}

fn write_csv(outcomes: &[Outcome<'_>], output: &mut impl Write) -> io::Result<()> {
    writeln!(
        output,
        "top,variable,probability,birnbaum,criticality,diagnostic,fussell_vesely,risk_achievement_worth,risk_reduction_worth"
    )?;
    for (outcome, entry) in outcomes
        .iter()
        .flat_map(|outcome| outcome.variables.iter().map(move |entry| (outcome, entry)))
    {
        let figures = entry
            .figures()
            .map(|figure| if figure.is_nan() { String::new() } else { format!("{figure:?}") });
        writeln!(
            output,
            "{},{},{}",
            cell_text(&outcome.label.to_string()),
            cell_text(&entry.name),
            figures.join(",")
        )?;
    }
    Ok(())
}
