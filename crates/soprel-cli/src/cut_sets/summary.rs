//! All that is known of a result before its sets are listed.

use serde::Serialize;
use soprel::{
    Bounds, Budget, Error, Probability, Problem, Stop, TruncatedCutSets, TruncationLoss, bdd::Count,
};

use crate::{arguments::CutSetArguments, failure::tell, report::Label};

#[derive(Serialize)]
pub(super) struct Summary<'a> {
    #[serde(flatten)]
    pub(super) label: Label<'a>,
    pub(super) kind: &'static str,
    /// Null after a stop, and where only the most probable have been found.
    pub(super) count: Option<String>,
    drops_negation: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) by_order: Option<Vec<String>>,
    /// What the sets are complete for.
    #[serde(skip_serializing_if = "Option::is_none")]
    cutoff: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    max_order: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    left_out: Option<LeftOut>,
    #[serde(skip_serializing_if = "Option::is_none")]
    loss: Option<Loss>,
    #[serde(skip)]
    pub(super) stop: Option<Stop>,
    #[serde(skip)]
    is_cut_short: bool,
}

#[derive(Default, Serialize)]
struct LeftOut {
    count: Option<String>,
    probability_bound: Option<f64>,
}

#[derive(Serialize)]
struct Loss {
    top: Figure,
    listed: Figure,
    rare_event: f64,
    min_cut_upper_bound: f64,
}

#[derive(Serialize)]
struct Figure {
    exact: bool,
    probability: Option<f64>,
    lower: f64,
    upper: f64,
}

impl From<Bounds> for Figure {
    fn from(bounds: Bounds) -> Self {
        let (lower, upper) = (bounds.lower().value(), bounds.upper().value());
        let exact = bounds.lower() == bounds.upper();
        Self { exact, probability: exact.then_some(lower), lower, upper }
    }
}

impl From<&TruncationLoss> for Loss {
    fn from(loss: &TruncationLoss) -> Self {
        Self {
            top: loss.whole().into(),
            listed: loss.listed().into(),
            rare_event: loss.rare_event(),
            min_cut_upper_bound: loss.min_cut_upper_bound(),
        }
    }
}

impl Figure {
    fn text(&self) -> String {
        if self.exact {
            format!("{:e}", self.lower)
        } else {
            format!("{:e} to {:e}", self.lower, self.upper)
        }
    }
}

impl<'a> Summary<'a> {
    pub(super) fn new(label: Label<'a>, kind: &'static str) -> Self {
        Self {
            label,
            kind,
            count: None,
            drops_negation: false,
            by_order: None,
            cutoff: None,
            max_order: None,
            left_out: None,
            loss: None,
            stop: None,
            is_cut_short: false,
        }
    }

    pub(super) fn describe(
        &mut self,
        found: &TruncatedCutSets,
        problem: Problem<'_>,
        arguments: &CutSetArguments,
        budget: &dyn Fn() -> Budget,
    ) -> Result<(), Error> {
        let sets = found.sets();
        (self.cutoff, self.max_order) = (found.cutoff().map(Probability::value), found.max_order());
        (self.drops_negation, self.stop, self.is_cut_short) =
            (sets.drops_negation(), found.stop(), found.stop().is_some());
        let count = sets.count(&budget())?;
        if arguments.max_order.is_some()
            || arguments.cutoff.is_some()
            || arguments.coverage.is_some()
        {
            self.left_out = Some(left_out(found, &count, problem, budget)?);
        }
        if arguments.by_order {
            self.by_order =
                Some(sets.count_by_order(&budget())?.iter().map(Count::to_string).collect());
        }
        let has_only_the_likeliest =
            arguments.most_probable.is_some() && found.cutoff() != arguments.cutoff;
        self.count = (!has_only_the_likeliest).then(|| count.to_string());
        if arguments.loss {
            match found.loss(problem, &budget()) {
                Ok(loss) => {
                    (self.loss, self.stop) = (Some(Loss::from(&loss)), self.stop.or(loss.stop()))
                }
                Err(Error::Stopped(stop)) => self.stop = self.stop.or(Some(stop)),
                Err(error @ Error::TooManyProducts { .. }) => {
                    tell("note", format_args!("{error}; see --max-products"));
                    self.stop = self.stop.or(Some(Stop::Truncated));
                }
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    /// What a reader of the text must know beside the sets.
    pub(super) fn tell_notes(&self, arguments: &CutSetArguments) {
        let label = self.label;
        if self.drops_negation {
            let remedy = "--prime-implicants keeps them";
            tell(
                "note",
                format_args!(
                    "{label} has negation: its cut sets leave out the events that must not occur; {remedy}"
                ),
            );
        }
        if self.is_cut_short || arguments.coverage.is_some() {
            let cutoff = self.cutoff.map(|least| format!("the cut-off {least:e}"));
            let limits: Vec<String> = cutoff
                .into_iter()
                .chain(self.max_order.map(|order| format!("the order {order}")))
                .collect();
            tell(
                "note",
                format_args!("the sets of {label} are complete for {}", limits.join(" and ")),
            );
        }
        if let Some(LeftOut { count: Some(count), probability_bound }) = &self.left_out {
            let bound = probability_bound
                .map(|bound| format!(", whose probabilities add up to at most {bound:e}"));
            tell(
                "note",
                format_args!(
                    "the cut-off leaves out {count} sets of {label}{}",
                    bound.unwrap_or_default()
                ),
            );
        }
    }

    /// The figures of `--loss`, side by side.
    pub(super) fn loss_lines(&self) -> Vec<String> {
        let Some(Loss { top, listed, rare_event, min_cut_upper_bound }) = &self.loss else {
            return Vec::new();
        };
        let beside_top = |value: f64| match top.probability.filter(|&top| top > 0.0) {
            Some(top) => format!("  ({:.4}% of the top)", 100.0 * value / top),
            None => String::new(),
        };
        let mut lines = vec![
            format!("the top              {}", top.text()),
            format!(
                "the listed sets      {}{}",
                listed.text(),
                listed.probability.map(beside_top).unwrap_or_default()
            ),
            format!("rare-event sum       {rare_event:e}{}", beside_top(*rare_event)),
            format!(
                "min-cut upper bound  {min_cut_upper_bound:e}{}",
                beside_top(*min_cut_upper_bound)
            ),
        ];
        if self.drops_negation {
            let effect = if listed.lower > top.upper {
                "makes them likelier than the top"
            } else {
                "may hide part of what the cut-off loses"
            };
            lines.push(format!(
                "the sets drop the success branches and other negations, which {effect}"
            ));
        }
        lines
    }
}

fn left_out(
    found: &TruncatedCutSets,
    kept: &Count,
    problem: Problem<'_>,
    budget: &dyn Fn() -> Budget,
) -> Result<LeftOut, Error> {
    let Some(all) = found.all_sets() else { return Ok(LeftOut::default()) };
    let count = all.count(&budget())?.saturating_sub(kept);
    let probability_bound =
        match all.left_out_bound(found.sets(), problem.probabilities(), &budget()) {
            _ if count.to_u128() == Some(0) => Some(0.0),
            Err(Error::MissingProbability { .. }) => None,
            other => Some(other?),
        };
    Ok(LeftOut { count: Some(count.to_string()), probability_bound })
}
