//! What the page tells of one result: its cut sets, its events' importance, its curve and its samples.

use soprel::{
    Budget, CutSetOptions, Error, Lit, Meter, Probability, Problem, Stop, Var,
    ask::{self, Ranking, TimeOptions, UncertaintyOptions},
    front,
    tree::{Entry, Model},
};

use super::{
    allowance::{Allowance, Part},
    plots,
    results::{Results, Row},
    text,
};
use crate::{arguments::ReportArguments, model::Subject};

const SETS_SHOWN: usize = 10;
/// To show that there are no more sets at all can take far longer than to find those that matter.
const LEAST_SHARE: f64 = 1e-9;
const EVENTS_SHOWN: usize = 15;
/// Enough to show the teeth of monthly tests over a year.
pub(super) const CURVE_POINTS: u32 = 360;
const QUANTILES: [(&str, f64); 3] = [("5%", 0.05), ("median", 0.5), ("95%", 0.95)];

/// Which parts the model has anything for.
pub(super) struct Wanted {
    results: usize,
    /// The times of the curves, or why they cannot be drawn.
    hours: Option<Part<Vec<f64>>>,
    /// Their number and their seed.
    samples: Option<(usize, u64)>,
}

pub(super) struct Details {
    pub(super) position: usize,
    pub(super) title: String,
    pub(super) value: String,
    pub(super) kind_of_sets: &'static str,
    pub(super) sets: Part<Sets>,
    pub(super) importance: Part<Importance>,
    pub(super) curve: Option<Part<String>>,
    pub(super) samples: Option<Part<Samples>>,
}

pub(super) struct Sets {
    pub(super) rows: Vec<Set>,
    pub(super) notes: Vec<String>,
}

pub(super) struct Set {
    pub(super) events: Vec<Event>,
    pub(super) probability: String,
    pub(super) share: String,
    pub(super) bar: f64,
}

pub(super) struct Event {
    pub(super) name: String,
    pub(super) label: String,
}

pub(super) struct Importance {
    ranking: Ranking,
    pub(super) rows: Vec<Measures>,
    pub(super) count: usize,
}

pub(super) struct Measures {
    pub(super) event: Event,
    pub(super) figures: [String; 4],
    pub(super) bar: f64,
}

pub(super) struct Samples {
    pub(super) plot: String,
    pub(super) summary: String,
}

impl Wanted {
    /// `end` is the mission time, and `doubt` an error in a table that matters only over time.
    pub(super) fn new(
        arguments: &ReportArguments,
        model: Option<&Model>,
        subject: &Subject,
        end: f64,
        doubt: Option<String>,
    ) -> Self {
        let expressions =
            || model.into_iter().flat_map(Model::entries).flat_map(Entry::expressions);
        let nodes = || expressions().flat_map(|value| value.root().descendants());
        let has_time =
            nodes().any(|node| node.is_mission_time()) || !subject.variables().1.laws().is_empty();
        let has_deviate = nodes().filter_map(|node| node.operation()).any(|own| own.is_deviate());
        let hours = || Ok(times_up_to(end));
        Self {
            results: arguments.details,
            hours: doubt
                .map(|own| Err(format!("Not available: {own}.")))
                .or_else(|| (has_time && end > 0.0).then(hours)),
            samples: (has_deviate && arguments.samples > 1)
                .then_some((arguments.samples, arguments.seed)),
        }
    }

    fn parts_of_each(&self) -> usize {
        2 + usize::from(self.hours.is_some()) + usize::from(self.samples.is_some())
    }
}

/// Even steps could all meet a periodic test at one phase, and show a flat line. So each but the last is earlier by a part of
/// a step, and the golden ratio keeps those parts from repeating.
fn times_up_to(end: f64) -> Vec<f64> {
    let earlier =
        |step: u32| f64::from(step) - (f64::from(step) * std::f64::consts::GOLDEN_RATIO).fract();
    (0..CURVE_POINTS - 1)
        .map(|step| end * earlier(step) / f64::from(CURVE_POINTS - 1))
        .chain([end])
        .collect()
}

impl Details {
    pub(super) fn ranking(&self) -> Option<&Ranking> {
        Some(&self.importance.as_ref().ok()?.ranking)
    }
}

/// The parts that are still to be made.
struct Queue<'a, 'l> {
    allowance: &'a mut Allowance<'l>,
    left: usize,
}

impl Queue<'_, '_> {
    /// Most parts need far less than an even share, so each may take more.
    fn next<T>(&mut self, what: &str, work: impl FnOnce(&Budget) -> Result<T, Error>) -> Part<T> {
        let found = self.allowance.spend(1.0 / (self.left as f64).sqrt(), work);
        self.left -= 1;
        self.allowance.part(what, found)
    }
}

pub(super) fn of_leading(
    subject: &Subject,
    results: &Results,
    wanted: &Wanted,
    allowance: &mut Allowance<'_>,
) -> Vec<Details> {
    let rows = &results.rows[..wanted.results.min(results.rows.len())];
    // One more, so that a network can still be drawn.
    let mut queue = Queue { allowance, left: rows.len() * wanted.parts_of_each() + 1 };
    let problems = subject.problems();
    rows.iter().map(|row| of_one(problems[row.position], row, wanted, &mut queue)).collect()
}

fn of_one(problem: Problem<'_>, row: &Row, wanted: &Wanted, queue: &mut Queue<'_, '_>) -> Details {
    let is_of_success = problem.is_of_success() == Some(true);
    // These take longer than the probability did.
    let if_solved = || row.stop().map_or(Ok(()), Err::<(), Stop>);
    let (sets, stop) = match queue.next("cut sets", |budget| sets(problem, row, budget)) {
        Ok((sets, stop)) => (Ok(sets), stop),
        Err(reason) => (Err(reason), None),
    };
    queue.allowance.note(stop);
    let importance = queue.next("a ranking", |budget| {
        if_solved().map_err(Error::from).and_then(|()| importance(problem, budget))
    });
    let curve = wanted.hours.clone().and_then(|hours| {
        let found = hours.and_then(|hours| {
            queue.next("a curve", |budget| {
                if_solved()?;
                ask::over_time(problem, &TimeOptions::new().with_hours(hours), budget)
            })
        });
        found.map(|curve| curve_of(problem, &curve)).transpose()
    });
    let samples = wanted.samples.and_then(|(count, seed)| {
        let found = queue.next("samples", |budget| {
            if_solved()?;
            samples(problem, count, seed, budget)
        });
        found.transpose()
    });
    Details {
        position: row.position,
        title: row.title.clone(),
        value: text::solution(&row.solution),
        kind_of_sets: match problem {
            Problem::Network(_) => "minimal cuts",
            _ if is_of_success => "minimal paths",
            _ => "minimal cut sets",
        },
        sets,
        importance,
        curve,
        samples,
    }
}

/// A plot of values near 1 would show nothing, so it is of their complements. Gives the title of its axis too.
fn smaller_side(
    problem: Problem<'_>,
    typical: Probability,
) -> (&'static str, fn(Probability) -> f64) {
    match (problem.is_of_success() == Some(true), typical.value() > 0.5) {
        (true, _) => ("unreliability", Probability::complement),
        (false, true) => ("1 − probability", Probability::complement),
        (false, false) => ("probability", Probability::value),
    }
}

fn curve_of(problem: Problem<'_>, curve: &ask::Curve) -> Option<String> {
    let least =
        curve.points().iter().map(|&(_, own)| own).reduce(|a, b| if b < a { b } else { a })?;
    let (title, side) = smaller_side(problem, least);
    plots::curve(
        &curve.points().iter().map(|&(hours, own)| (hours, side(own))).collect::<Vec<_>>(),
        title,
    )
}

fn event(problem: Problem<'_>, var: Var) -> Event {
    let label = match problem {
        Problem::Top(top) => top.tree().label(var).map(text::label),
        _ => None,
    };
    Event {
        name: text::visible(&problem.names().name(var).unwrap_or_default()),
        label: label.unwrap_or_default(),
    }
}

/// With the limit that kept them from being as many as were asked for.
fn sets(problem: Problem<'_>, row: &Row, budget: &Budget) -> Result<(Sets, Option<Stop>), Error> {
    let meter = &mut Meter::start(budget);
    let are_cuts = matches!(problem, Problem::Network(_));
    let bounds = row.solution.bounds();
    let at_least = if are_cuts { bounds.upper().complement() } else { bounds.lower().value() };
    let mut search = |cutoff: Probability| {
        let options = CutSetOptions::new().with_most_probable(SETS_SHOWN).with_cuts(are_cuts);
        let options = if cutoff.value() > 0.0 { options.with_cutoff(cutoff) } else { options };
        // The search leaves a fifth of the time for ranking what it has found.
        let found = meter
            .with_shares(4, 5, |meter| ask::cut_sets(problem, &options, &meter.remaining(0)))?;
        let ranked = found.sets().most_probable(problem.probabilities(), &meter.remaining(0))?;
        let leading: Vec<(Vec<Lit>, f64)> = ranked.take(SETS_SHOWN).collect::<Result<_, _>>()?;
        Ok::<_, Error>((found, leading))
    };
    let (found, leading) = match search(Probability::new(LEAST_SHARE * at_least)?)? {
        (found, leading) if leading.is_empty() && found.stop().is_none() => {
            search(Probability::ZERO)?
        }
        some => some,
    };
    if let Some(stop) = found.stop().filter(|_| leading.is_empty()) {
        return Err(stop.into());
    }

    let implies_result = !found.sets().drops_negation()
        && match problem {
            Problem::Top(top) => top.is_plain(),
            _ => true,
        };
    let result =
        row.solution.exact().ok().map(|own| if are_cuts { own.complement() } else { own.value() });
    let (whole, note) = match result.filter(|_| implies_result) {
        Some(result) if are_cuts => {
            (result, "A share is of the probability that the network fails.")
        }
        Some(result) => (result, "A share is of the exact result."),
        None if implies_result => {
            (leading.iter().map(|own| own.1).sum(), "A share is of the sum of these sets.")
        }
        None => (
            leading.iter().map(|own| own.1).sum(),
            "The sets leave out success branches, other negations, factors and phases, so a share is of the sum of these sets.",
        ),
    };
    let mut notes = vec![note.to_owned()];
    let cutoff = found.cutoff().filter(|_| leading.len() < SETS_SHOWN);
    notes
        .extend(cutoff.map(|own| format!("Any other set is below {}.", text::number(own.value()))));
    notes.extend(
        found.stop().map(|stop| format!("Out of budget: {stop}, so the search ended early.")),
    );
    let set = |(literals, probability): (Vec<Lit>, f64)| {
        let share = if whole > 0.0 { probability / whole } else { 0.0 };
        Set {
            events: literals.into_iter().map(|own| event(problem, own.var())).collect(),
            probability: text::number(probability),
            share: text::percentage(share),
            bar: 100.0 * share.min(1.0),
        }
    };
    Ok((Sets { rows: leading.into_iter().map(set).collect(), notes }, found.stop()))
}

fn importance(problem: Problem<'_>, budget: &Budget) -> Result<Importance, Error> {
    let ranking = ask::importance(problem, &Default::default(), budget)?;
    // In a sequence of successes, the events that matter most work against it.
    let size = |own: soprel::Importance| {
        Some(own.fussell_vesely().abs()).filter(|size| size.is_finite()).unwrap_or(0.0)
    };
    let mut leading: Vec<_> = ranking.iter().map(|(_, own)| own).collect();
    leading.sort_by(|&a, &b| size(b).total_cmp(&size(a)));
    let greatest = leading.first().map_or(0.0, |&own| size(own)).max(f64::MIN_POSITIVE);
    let measures = |own: soprel::Importance| Measures {
        event: event(problem, own.var()),
        figures: [
            text::probability(own.probability()),
            text::number(own.birnbaum()),
            text::number(own.risk_achievement_worth()),
            text::number(own.fussell_vesely()),
        ],
        bar: 100.0 * (size(own) / greatest),
    };
    let count = leading.len();
    Ok(Importance {
        rows: leading.into_iter().take(EVENTS_SHOWN).map(measures).collect(),
        count,
        ranking,
    })
}

/// None if the result depends on no deviate.
fn samples(
    problem: Problem<'_>,
    count: usize,
    seed: u64,
    budget: &Budget,
) -> Result<Option<Samples>, Error> {
    let found = ask::uncertainty(
        problem,
        &UncertaintyOptions::new().with_samples(count).with_seed(seed),
        budget,
    )?;
    let (title, side) = smaller_side(problem, found.quantile(0.5));
    let mut values: Vec<f64> = found.samples().iter().copied().map(side).collect();
    values.sort_by(f64::total_cmp);
    let mean = match front::mean(&values) {
        rest if found.quantile(0.5).value() > 0.5 => Probability::from_complement(rest.min(1.0))?,
        mean => Probability::new(mean.min(1.0))?,
    };
    let quantiles = QUANTILES
        .map(|(name, share)| format!("{name}: {}", text::probability(found.quantile(share))));
    let mut summary = format!(
        "{count} samples of seed {seed}. Mean: {}; {}.",
        text::probability(mean),
        quantiles.join("; ")
    );
    if found.clamped() > 0 {
        summary += &format!(
            " In {} of them, a probability was drawn outside [0, 1] and moved to its end.",
            found.clamped()
        );
    }
    Ok(plots::histogram(&values, title).map(|plot| Samples { plot, summary }))
}
