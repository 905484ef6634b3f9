//! `soprel probability`.

use serde::Serialize;
use soprel::{Bounds, Error, Solution, Stop};

use crate::{
    arguments::ProbabilityArguments,
    engines::check_engine,
    extras::Extras,
    failure::{Failure, tell},
    limits::Limits,
    model::{self, Subject},
    progress::ProgressLine,
    report::{self, Label, Row},
};

struct Found {
    solution: Solution,
    /// The BDD nodes made for it, if it is a tree's.
    nodes_made: Option<u64>,
    extras: Extras,
}

#[derive(Serialize)]
struct Outcome<'a> {
    #[serde(flatten)]
    row: Row<'a>,
    #[serde(flatten)]
    extras: &'a Extras,
}

impl From<Solution> for Found {
    fn from(solution: Solution) -> Self {
        Self { solution, nodes_made: None, extras: Extras::default() }
    }
}

pub(crate) fn run(arguments: &ProbabilityArguments) -> Result<(), Failure> {
    let ProbabilityArguments { engine, common, options, extras, .. } = arguments;
    options.check(&[*engine])?;
    let limits = Limits::start(&common.limits);
    let subject = model::load(&common.model, extras.need(), &limits)?;
    let (labels, (found, extra_stop)) = match &subject {
        Ok(subject) => {
            check_engine(*engine, subject)?;
            extras.check_for(subject)?;
            options.check_for(subject, !extras.rational && engine.for_trees().is_some())?;
            (report::labels(subject), solve(subject, arguments, &limits)?)
        }
        Err(stop) => (
            vec![Label::FORMULA],
            (
                vec![
                    Solution::stopped(options.boxed(*engine).name(), *stop, Bounds::TRIVIAL, 0)
                        .into(),
                ],
                None,
            ),
        ),
    };
    let outcomes: Vec<_> = labels
        .iter()
        .zip(&found)
        .map(|(&label, own)| Outcome {
            row: Row::new(label, &own.solution).with_nodes_made(own.nodes_made),
            extras: &own.extras,
        })
        .collect();
    report::print(&outcomes, common.json, |outcome, output| {
        outcome.row.write_text(output).and_then(|()| outcome.extras.write_text(output))
    })?;

    labels.iter().zip(&found).for_each(|(label, own)| own.extras.warn(label.name));
    let exact = || found.iter().map(|own| own.solution.exact());
    if let Some(tiny) =
        exact().flatten().find(|probability| probability.underflows() && !extras.rational)
    {
        let side = if tiny.value() < 0.5 { "probability" } else { "complement" };
        tell(
            "warning",
            format_args!(
                "the {side} is above 0 but below 2.2e-308, too small to print accurately; see --rational"
            ),
        );
    }
    let consequence = if labels.len() == 1 {
        "the result is only bounds"
    } else {
        "some results are only bounds"
    };
    let is_enough = |own: &&Found| {
        own.solution.exact() == Err(Stop::Tolerance)
            || arguments
                .tolerance
                .is_some_and(|width| own.solution.bounds().relative_width() <= width)
    };
    found
        .iter()
        .filter(|own| !is_enough(own))
        .try_for_each(|own| own.solution.exact().map(drop))
        .map_err(|stop| Failure::Stopped(stop, consequence))?;
    extra_stop.map_or(Ok(()), |stop| Err(Failure::Stopped(stop, "times or samples are missing")))
}

/// Each result, and the limit that kept some from having all extras.
fn solve(
    subject: &Subject,
    arguments: &ProbabilityArguments,
    limits: &Limits<'_>,
) -> Result<(Vec<Found>, Option<Stop>), Error> {
    let (ProbabilityArguments { engine, common, options, extras, tolerance }, progress) =
        (arguments, ProgressLine::default());
    let budget = |more: usize| limits.remaining(subject.memory_size() + more, &progress);
    let tolerant =
        || tolerance.iter().fold(budget(0), |budget, &width| budget.with_tolerance(width));
    let solve = |problem| {
        let mut own = Extras::default();
        let solution = match extras.rational.then(|| own.solve_rationally(problem, &budget)) {
            Some(Err(Error::Stopped(stop))) => {
                Solution::stopped("rational", stop, Bounds::TRIVIAL, 0)
            }
            Some(solution) => solution?,
            None => options.solve(*engine, problem, common.model.max_products, &tolerant())?,
        };
        Ok(Found { extras: own, ..solution.into() })
    };
    let mut found: Vec<Found> = match (subject, options.tree(*engine)) {
        (Subject::Tree(tree), Some(for_trees)) if !extras.rational => {
            let tops = for_trees.solve(tree, &tolerant())?;
            tops.iter()
                .map(|top| Found {
                    nodes_made: Some(top.nodes_made()),
                    ..top.solution().clone().into()
                })
                .collect()
        }
        _ => subject.problems().into_iter().map(solve).collect::<Result<_, Error>>()?,
    };
    let mut first_stop = None;
    for (problem, own) in subject.problems().into_iter().zip(&mut found) {
        match extras.add(problem, &mut own.extras, &budget) {
            Err(Error::Stopped(stop)) => first_stop = first_stop.or(Some(stop)),
            added => added?,
        }
    }
    Ok((found, first_stop))
}
