//! `soprel compare`.

use std::{
    io::{self, Write},
    time::Duration,
};

use serde::Serialize;
use soprel::{Comparison, Engine, Error, Problem, Run, TruthTableEngine};

use crate::{
    arguments::CompareArguments,
    engines::check_engine,
    failure::Failure,
    limits::Limits,
    model::{self, Need, Subject},
    progress::ProgressLine,
    report::{self, Label, Row, write_table},
};

/// On most real models some engine would never end.
const DEFAULT_TIME_LIMIT: Duration = Duration::from_secs(10);
/// Up to here the truth table is quick, and joins in unless engines are named.
const MOST_FOR_TRUTH_TABLE: usize = 20;

/// On a list of products, elimination ends soon or hardly ever. Unless it is named, it joins in where so much
/// work is enough.
const MOST_FOR_ELIMINATION: u64 = 20_000_000;

#[derive(Serialize)]
struct Outcome<'a> {
    /// The first exact result, else the first.
    #[serde(flatten)]
    chosen: Row<'a>,
    agree: bool,
    engines: Vec<TimedRow<'a>>,
    #[serde(skip)]
    label: Label<'a>,
    #[serde(skip)]
    comparison: &'a Comparison,
}

#[derive(Serialize)]
struct TimedRow<'a> {
    #[serde(flatten)]
    row: Row<'a>,
    seconds: f64,
}

pub(crate) fn run(arguments: &CompareArguments) -> Result<(), Failure> {
    let CompareArguments { engines: named, common, options } = arguments;
    let chosen = if named.is_empty() { &Engine::ALL[1..] } else { named };
    options.check(chosen)?;
    let limits = Limits::start(&common.limits);
    let subject = model::load(&common.model, Need::All, &limits)?.map_err(Error::from)?;
    options.check_for(&subject, true)?;
    named.iter().try_for_each(|&engine| check_engine(engine, &subject))?;
    // A tree's or a network's own engine always takes part, and first.
    let (mut engines, twin) = match subject {
        Subject::Formula(_) => (Vec::new(), None),
        Subject::Tree(_) => (vec![Engine::Bdd], Some(Engine::Bdd)),
        Subject::Network(_) | Subject::Compiled(_) => (vec![Engine::Auto], Some(Engine::Auto)),
    };
    engines.extend(chosen.iter().filter(|&&engine| {
        check_engine(engine, &subject).is_ok()
            && twin.is_none_or(|twin| engine != twin && engine != Engine::Auto)
    }));

    let (time_limit, progress) =
        (common.limits.time_limit.unwrap_or(DEFAULT_TIME_LIMIT), ProgressLine::default());
    let (budget, most) = (
        limits.untimed(subject.memory_size(), &progress).with_time_limit(time_limit),
        common.model.max_products,
    );
    let compare = |problem: Problem<'_>| {
        let mut comparison = Comparison::default();
        for &engine in &engines {
            // The default engine may have been this one.
            let is_repeated = |run: &Run| run.solution().engine() == engine.name();
            if engine.for_networks().is_some() && comparison.runs().iter().any(is_repeated) {
                continue;
            }
            let is_optional = named.is_empty()
                && engine == Engine::Elimination
                && !matches!(problem, Problem::Top(_));
            let brief = budget.clone().with_work_limit(MOST_FOR_ELIMINATION);
            if !is_optional || options.solve(engine, problem, most, &brief)?.exact().is_ok() {
                comparison.run(|| options.solve(engine, problem, most, &budget))?;
            }
        }
        if named.is_empty() && problem.names().len() <= MOST_FOR_TRUTH_TABLE {
            comparison
                .run(|| problem.solve_by_products(&TruthTableEngine::new(), most, &budget))?;
        }
        Ok(comparison)
    };
    let comparisons =
        subject.problems().into_iter().map(compare).collect::<Result<Vec<_>, Error>>()?;
    drop(progress);

    let outcomes: Vec<_> =
        report::labels(&subject).into_iter().zip(&comparisons).map(Outcome::from).collect();
    report::print(&outcomes, common.json, write_text)?;
    let mut worst_first: Vec<&Comparison> = comparisons.iter().collect();
    worst_first.sort_by_key(|comparison| comparison.disagreement().is_none());
    worst_first.into_iter().try_for_each(verdict)
}

impl<'a> From<(Label<'a>, &'a Comparison)> for Outcome<'a> {
    fn from((label, comparison): (Label<'a>, &'a Comparison)) -> Self {
        let (runs, row) = (comparison.runs(), |run: &Run| Row::new(label, run.solution()));
        Self {
            chosen: row(runs.iter().find(|run| run.solution().exact().is_ok()).unwrap_or(&runs[0])),
            agree: comparison.disagreement().is_none(),
            engines: runs
                .iter()
                .map(|run| TimedRow { row: row(run), seconds: run.elapsed().as_secs_f64() })
                .collect(),
            label,
            comparison,
        }
    }
}

fn verdict(comparison: &Comparison) -> Result<(), Failure> {
    if let Some((a, b)) = comparison.disagreement() {
        return Err(Failure::Disagreement(
            a.solution().engine().into(),
            b.solution().engine().into(),
        ));
    }
    let stop = comparison.runs().iter().find_map(|run| run.solution().exact().err());
    stop.map_or(Ok(()), |stop| {
        Err(Failure::Stopped(stop, "some engines took part with bounds only"))
    })
}

fn write_text(outcome: &Outcome<'_>, output: &mut dyn Write) -> io::Result<()> {
    let mut rows =
        vec![["engine", "probability", "complement", "size", "seconds"].map(String::from).to_vec()];
    for run in outcome.comparison.runs() {
        let (solution, bounds) = (run.solution(), run.solution().bounds());
        let [first, second] = match solution.exact() {
            Ok(exact) => [exact.value(), exact.complement()].map(|side| format!("{side:?}")),
            Err(_) => [
                format!("{:?} to {:?}", bounds.lower().value(), bounds.upper().value()),
                "(stopped)".into(),
            ],
        };
        let seconds = format!("{:.4}", run.elapsed().as_secs_f64());
        rows.push(vec![
            solution.engine().into(),
            first,
            second,
            solution.size().to_string(),
            seconds,
        ]);
    }
    writeln!(
        output,
        "{}: the engines {}",
        outcome.label,
        if outcome.agree { "agree" } else { "DISAGREE" }
    )?;
    write_table(&rows, output)
}

#[cfg(test)]
mod tests {
    use soprel::{
        Auto, Budget, Dnf, Formula, Probabilities, Probability, ProbabilityEngine, Solution,
    };

    use super::*;

    struct AlwaysHalf;

    impl ProbabilityEngine for AlwaysHalf {
        fn name(&self) -> &'static str {
            "half"
        }

        fn solve(&self, _: &Dnf, _: &Probabilities, _: &Budget) -> Result<Solution, Error> {
            Ok(Solution::finished("half", Probability::HALF, 0))
        }
    }

    #[test]
    fn a_disagreement_fails_with_its_own_status() {
        let comparison =
            soprel::compare(&Formula::new(), &[&Auto::new(), &AlwaysHalf], &Budget::new());
        let failure = verdict(&comparison.unwrap()).err().unwrap();
        assert!(
            matches!(failure, Failure::Disagreement(ref a, ref b) if a == "bdd" && b == "half")
        );
        assert_eq!(failure.report(), std::process::ExitCode::from(4));
    }
}
