//! The table of results, and a plant's frequencies.

use soprel::{Bounds, Engine, Error, Problem, Solution, Stop, TotalOptions};

use super::{
    FOR_RESULTS, FOR_TOTALS,
    allowance::{Allowance, Part},
    text,
};
use crate::model::Subject;

/// So many sequences have a bar. The table of results has all.
const MOST_BARS: usize = 20;
/// The scale of those bars reaches at most so many powers of ten below the greatest.
const MOST_DECADES: f64 = 15.0;

pub(super) struct Results {
    /// The most frequent first, if they have frequencies.
    pub(super) rows: Vec<Row>,
    pub(super) is_of_success: bool,
    /// None unless several results have one.
    pub(super) frequencies: Option<Bars>,
}

pub(super) struct Row {
    /// Among the subject's results.
    pub(super) position: usize,
    pub(super) solution: Solution,
    pub(super) title: String,
    pub(super) probability: String,
    pub(super) complement: String,
    pub(super) frequency: Option<String>,
    pub(super) status: String,
    frequency_bounds: Option<[f64; 2]>,
}

pub(super) struct Bars {
    pub(super) rows: Vec<Frequency>,
    /// With those that have no bar.
    pub(super) count: usize,
}

pub(super) struct Frequency {
    pub(super) name: String,
    pub(super) value: String,
    /// In per cent, on a logarithmic scale.
    pub(super) bar: f64,
}

impl Results {
    pub(super) fn of(subject: &Subject, allowance: &mut Allowance<'_>) -> Result<Self, Error> {
        let solutions =
            allowance.spend(FOR_RESULTS, |budget| subject.solve(Engine::Auto, budget))?;
        allowance.note(solutions.iter().find_map(Solution::stop));
        let pairs = subject.problems().into_iter().zip(solutions).enumerate();
        let mut rows: Vec<Row> =
            pairs.map(|(position, (problem, own))| Row::new(position, problem, own)).collect();
        let most = |row: &Row| row.frequency_bounds.map_or(-1.0, |[_, upper]| upper);
        rows.sort_by(|a, b| most(b).total_cmp(&most(a)));
        let frequent =
            rows.iter().filter_map(|row| Some((row.title.clone(), row.frequency_bounds?)));
        let frequencies = Some(bars(frequent)).filter(|own| own.count > 1);
        Ok(Self { rows, is_of_success: subject.is_of_success(), frequencies })
    }

    pub(super) fn has_frequencies(&self) -> bool {
        self.rows.iter().any(|row| row.frequency.is_some())
    }
}

impl Row {
    fn new(position: usize, problem: Problem<'_>, solution: Solution) -> Self {
        let bounds = solution.bounds();
        let frequency_bounds =
            problem.name().rate.map(|rate| text::ends(bounds).map(|end| rate * end));
        let status = match solution.exact() {
            Ok(exact) if exact.underflows() => "too small to print; see --rational".to_owned(),
            Ok(_) => format!("exact, by {}", solution.engine()),
            Err(stop) => format!("bounds: {stop}"),
        };
        Self {
            position,
            title: text::title(problem),
            probability: in_full(text::ends(bounds)),
            complement: in_full(complements(bounds)),
            frequency: frequency_bounds.map(in_full),
            status,
            frequency_bounds,
            solution,
        }
    }

    pub(super) fn stop(&self) -> Option<Stop> {
        self.solution.stop()
    }
}

fn complements(bounds: Bounds) -> [f64; 2] {
    [bounds.upper().complement(), bounds.lower().complement()]
}

/// With the digits that the other commands print.
fn in_full([lower, upper]: [f64; 2]) -> String {
    if lower == upper { format!("{lower:?}") } else { format!("{lower:?} to {upper:?}") }
}

/// They come with their bounds, the greatest first.
fn bars(frequencies: impl Iterator<Item = (String, [f64; 2])>) -> Bars {
    let all: Vec<_> = frequencies.collect();
    let shown = &all[..all.len().min(MOST_BARS)];
    let logarithms =
        || shown.iter().map(|(_, [_, upper])| upper.log10()).filter(|own| own.is_finite());
    let highest = logarithms().fold(f64::MIN, f64::max);
    let lowest = (logarithms().fold(highest, f64::min) - 1.0).max(highest - MOST_DECADES);
    let bar = |(name, [lower, upper]): (String, [f64; 2])| Frequency {
        name,
        value: if lower == upper { text::number(lower) } else { text::range([lower, upper]) },
        bar: if upper > 0.0 {
            (100.0 * (upper.log10() - lowest) / (highest - lowest)).max(0.0)
        } else {
            0.0
        },
    };
    Bars { rows: shown.iter().cloned().map(bar).collect(), count: all.len() }
}

/// The sums over a plant's sequences, unless each is just one sequence under its own name.
pub(super) fn end_states(subject: &Subject, allowance: &mut Allowance<'_>) -> Option<Part<Bars>> {
    let Subject::Tree(tree) = subject else { return None };
    if !tree.tops().all(|top| top.initiating_frequency().is_some()) {
        return None;
    } else if !tree.left_out().is_empty() {
        return Some(Err("Not available: some sequences have no result.".to_owned()));
    }
    let totals =
        allowance.spend(FOR_TOTALS, |budget| soprel::totals([tree], &TotalOptions::new(), budget));
    let totals = match allowance.part("the end states", totals) {
        Ok(totals) => totals,
        Err(reason) => return Some(Err(reason)),
    };
    let is_a_sequence = |own: &soprel::Total| own.count() == 1 && tree.top(own.name()).is_ok();
    if totals.end_states().iter().all(is_a_sequence) {
        return None;
    }
    allowance.note(totals.stop());
    Some(Ok(bars(totals.end_states().iter().map(|own| (text::visible(own.name()), own.bounds())))))
}
