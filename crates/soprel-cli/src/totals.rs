//! `soprel totals`.

use std::io::{self, Write};

use serde::{Serialize, Serializer};
use soprel::{
    Error, Probability, Total, TotalImportance, TotalOptions, io::Content, tree::FaultTree,
};

use crate::{
    arguments::TotalsArguments,
    extras::{QUANTILES, Spread},
    failure::{Failure, tell},
    importance::{
        EVENTS_OF_TOTAL,
        table::{Keyed, Row, write_rows},
    },
    input::ModelArguments,
    limits::Limits,
    model::{self, Need, Subject},
    progress::ProgressLine,
    report::{self, write_table},
};

const NO_TREE: Failure =
    Failure::Usage("this command is for event trees, and for fault trees with initiators");
/// Text shows so many events of each total. JSON has all.
const EVENTS_SHOWN: usize = 20;

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
enum Kind {
    EndState,
    InitiatingEvent,
    All,
}

#[derive(Serialize)]
struct Sum<'a> {
    name: &'a str,
    exact: bool,
    frequency: Option<f64>,
    lower: f64,
    upper: f64,
    tops: usize,
}

#[derive(Serialize)]
struct Outcome<'a> {
    #[serde(flatten)]
    sum: Sum<'a>,
    kind: Kind,
    initiating_events: Vec<Sum<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty", serialize_with = "keyed")]
    variables: Vec<Row>,
    #[serde(skip_serializing_if = "Option::is_none")]
    uncertainty: Option<Spread<Quantile>>,
}

#[derive(Serialize)]
struct Quantile {
    level: f64,
    frequency: f64,
}

fn keyed<S: Serializer>(rows: &[Row], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(rows.iter().map(|row| Keyed(&EVENTS_OF_TOTAL, row)))
}

pub(crate) fn run(arguments: &TotalsArguments) -> Result<(), Failure> {
    let TotalsArguments { importance, samples, seed, common } = arguments;
    let limits = Limits::start(&common.limits);
    let trees = load(&common.model, &limits)?;
    let options = TotalOptions::new()
        .with_importance(*importance)
        .with_samples(samples.map_or(0, Into::into), *seed);
    let held = trees.iter().map(FaultTree::memory_size).sum();
    let totals =
        soprel::totals(&trees, &options, &limits.remaining(held, &ProgressLine::default()))?;

    let kinds = [
        (Kind::EndState, totals.end_states()),
        (Kind::InitiatingEvent, totals.initiators()),
        (Kind::All, std::slice::from_ref(totals.all())),
    ];
    let outcomes: Vec<Outcome<'_>> = kinds
        .into_iter()
        .flat_map(|(kind, all)| all.iter().map(move |own| Outcome::new(own, kind, *seed)))
        .collect();
    if common.json {
        report::print(&outcomes, true, |_, _| Ok(()))?;
    } else {
        report::print(&[outcomes], false, |outcomes, output| write_text(outcomes, output))?;
    }
    let all = totals.all();
    if all.clamped() > 0 {
        let (clamped, samples) = (all.clamped(), all.samples().len());
        tell(
            "warning",
            format_args!(
                "in {clamped} of {samples} samples, a probability or a frequency was drawn outside its range and moved to its end"
            ),
        );
    } else if matches!(all.samples(), [least, .., most] if least == most) {
        tell("warning", "all samples are the same; the model may have no random deviate");
    }
    let consequence = if all.frequency().is_ok() {
        "measures or samples are missing"
    } else {
        "some totals are only bounds"
    };
    totals.stop().map_or(Ok(()), |stop| Err(Failure::Stopped(stop, consequence)))
}

/// The files as one model or, where they do not make one, each as its own.
fn load(arguments: &ModelArguments, limits: &Limits<'_>) -> Result<Vec<FaultTree>, Failure> {
    let can_read_again =
        arguments.files.len() > 1 && !arguments.paths().any(model::is_standard_input);
    match model::load(arguments, Need::Summed, limits) {
        Ok(Ok(Subject::Tree(tree))) => Ok(vec![tree]),
        Ok(Ok(Subject::Compiled(_))) => {
            Err(Failure::Usage("a compiled model has no end states; add up the model itself"))
        }
        Ok(Ok(_)) => Err(NO_TREE),
        Ok(Err(stop)) => Err(Error::from(stop).into()),
        Err(Failure::Input(together)) if can_read_again => match load_apart(arguments, limits) {
            Ok(trees) => {
                tell(
                    "note",
                    format_args!(
                        "each file is a model of its own, since as one they clash: {together}"
                    ),
                );
                Ok(trees)
            }
            Err(Failure::Input(apart)) if apart != together => {
                Err(Failure::Input(format!("{together}\nand with each file by itself: {apart}")))
            }
            Err(Failure::Usage(_)) => Err(Failure::Input(together)),
            Err(other) => Err(other),
        },
        Err(failure) => Err(failure),
    }
}

/// Each file has those of the tops that it defines.
fn load_apart(arguments: &ModelArguments, limits: &Limits<'_>) -> Result<Vec<FaultTree>, Failure> {
    if !arguments.given.is_empty() {
        return Err(Failure::Input(
            "--given needs one model; set the events with --probabilities".to_owned(),
        ));
    }
    let (mut trees, mut unknown) = (Vec::new(), arguments.top.clone());
    for file in &arguments.files {
        let mut own = arguments.clone();
        (own.files, own.top) = (vec![file.clone()], Vec::new());
        let Content::Model(model) =
            model::load_content(&own, Need::Summed, limits)?.map_err(Error::from)?
        else {
            return Err(NO_TREE);
        };
        own.top = arguments.top.iter().filter(|name| model.defines(name)).cloned().collect();
        unknown.retain(|name| !own.top.contains(name));
        // A file that has none of the tops is built all the same, since it may be a part that another needs.
        let tree = model::build(&model, &own, Need::Summed, limits)?.map_err(Error::from)?;
        trees.extend((arguments.top.is_empty() || !own.top.is_empty()).then_some(tree));
    }
    unknown
        .first()
        .map_or(Ok(trees), |name| Err(Failure::Input(format!("no file has the top `{name}`"))))
}

impl<'a> From<&'a Total> for Sum<'a> {
    fn from(total: &'a Total) -> Self {
        let (frequency, [lower, upper]) = (total.frequency().ok(), total.bounds());
        Self {
            name: total.name(),
            exact: frequency.is_some(),
            frequency,
            lower,
            upper,
            tops: total.count(),
        }
    }
}

impl<'a> Outcome<'a> {
    fn new(total: &'a Total, kind: Kind, seed: u64) -> Self {
        let row = |own: &TotalImportance| Row {
            name: own.name().to_owned(),
            figures: vec![
                own.probability().map_or(f64::NAN, Probability::value),
                own.birnbaum(),
                own.fussell_vesely(),
                own.risk_achievement_worth(),
                own.risk_reduction_worth(),
                own.given(true),
                own.given(false),
            ],
        };
        let quantile = |level| Some(Quantile { level, frequency: total.quantile(level)? });
        let spread = |(mean, standard_deviation)| Spread {
            samples: total.samples().len(),
            seed,
            mean,
            standard_deviation,
            quantiles: QUANTILES.into_iter().filter_map(quantile).collect(),
            clamped: total.clamped(),
        };
        Self {
            sum: total.into(),
            kind,
            initiating_events: total.initiators().iter().map(Sum::from).collect(),
            variables: total.importance().iter().map(row).collect(),
            uncertainty: total.mean().zip(total.standard_deviation()).map(spread),
        }
    }

    fn rows(&self) -> Vec<Vec<String>> {
        let mut first = vec![self.sum.name.escape_debug().to_string(), self.sum.text()];
        if let Some(Spread { mean, quantiles, .. }) = &self.uncertainty {
            first.extend(
                [mean]
                    .into_iter()
                    .chain(quantiles.iter().map(|own| &own.frequency))
                    .map(|own| format!("{own:.4e}")),
            );
        }
        let parts = self
            .initiating_events
            .iter()
            .filter(|_| self.kind == Kind::EndState && self.initiating_events.len() > 1);
        [first]
            .into_iter()
            .chain(
                parts.map(|own| vec![format!("  after {}", own.name.escape_debug()), own.text()]),
            )
            .collect()
    }
}

impl Sum<'_> {
    fn text(&self) -> String {
        self.frequency.map_or_else(
            || format!("{:.9e} to {:.9e}", self.lower, self.upper),
            |own| format!("{own:.9e}"),
        )
    }
}

fn write_text(outcomes: &[Outcome<'_>], output: &mut dyn Write) -> io::Result<()> {
    let mut headings = vec!["frequency".to_owned()];
    if outcomes[0].uncertainty.is_some() {
        headings.extend(
            ["mean".to_owned()]
                .into_iter()
                .chain(QUANTILES.map(|level| format!("{}%", 100.0 * level))),
        );
    }
    let mut rows = Vec::new();
    for section in outcomes.chunk_by(|a, b| a.kind == b.kind) {
        rows.extend((!rows.is_empty()).then(Vec::new));
        rows.extend(match section[0].kind {
            Kind::EndState => Some([&["end state".to_owned()], &headings[..]].concat()),
            Kind::InitiatingEvent => {
                Some([&["initiating event".to_owned()], &headings[..]].concat())
            }
            Kind::All => None,
        });
        rows.extend(section.iter().flat_map(Outcome::rows));
    }
    write_table(&rows, output)?;
    // The whole says nothing new where there is one end state.
    let has_several = outcomes.iter().filter(|own| own.kind == Kind::EndState).count() > 1;
    let is_ranked = |own: &&Outcome<'_>| {
        !own.variables.is_empty()
            && (own.kind == Kind::EndState || own.kind == Kind::All && has_several)
    };
    for Outcome { sum, variables, .. } in outcomes.iter().filter(is_ranked) {
        let shown = &variables[..variables.len().min(EVENTS_SHOWN)];
        writeln!(
            output,
            "\n{}: {} of {} events",
            sum.name.escape_debug(),
            shown.len(),
            variables.len()
        )?;
        write_rows(&EVENTS_OF_TOTAL, shown, "probability", output)?;
    }
    Ok(())
}
