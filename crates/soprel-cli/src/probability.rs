//! `soprel probability`.

use soprel::{Bounds, Error, Solution};

use crate::{
    arguments::ProbabilityArguments,
    engines::Engine,
    failure::{Failure, tell},
    limits::Limits,
    model::{self, Need, Subject},
    progress::ProgressLine,
    report::{self, Label, Row},
};

pub(crate) fn run(arguments: &ProbabilityArguments) -> Result<(), Failure> {
    let ProbabilityArguments { engine, common, options } = arguments;
    options.check(&[*engine])?;
    let limits = Limits::start(&common.limits);
    let subject = model::load(&common.model, Need::All, &limits)?;
    let (labels, solutions) = match &subject {
        Ok(subject) => {
            engine.check_for(subject)?;
            options.check_for(subject, matches!(engine, Engine::Auto | Engine::Bdd))?;
            (subject.labels(), solve(subject, arguments, &limits)?)
        }
        Err(stop) => {
            let solution =
                Solution::stopped(options.boxed(*engine).name(), *stop, Bounds::TRIVIAL, 0);
            (vec![Label::FORMULA], vec![(solution, None)])
        }
    };
    let row = |(&label, (solution, nodes_made)): (_, &(Solution, _))| {
        Row::new(label, solution).with_nodes_made(*nodes_made)
    };
    report::print(
        &labels.iter().zip(&solutions).map(row).collect::<Vec<_>>(),
        common.json,
        Row::write_text,
    )?;

    let exact = || solutions.iter().map(|(solution, _)| solution.exact());
    if let Some(tiny) = exact().flatten().find(|probability| probability.underflows()) {
        let side = if tiny.value() < 0.5 { "probability" } else { "complement" };
        tell(
            "warning",
            format_args!("the {side} is above 0 but below 2.2e-308, too small to print accurately"),
        );
    }
    let consequence = if labels.len() == 1 {
        "the result is only bounds"
    } else {
        "some results are only bounds"
    };
    exact()
        .try_for_each(|exact| exact.map(drop))
        .map_err(|stop| Failure::Stopped(stop, consequence))
}

/// Each solution, and the BDD nodes made for it if it is a tree's.
fn solve(
    subject: &Subject,
    arguments: &ProbabilityArguments,
    limits: &Limits<'_>,
) -> Result<Vec<(Solution, Option<u64>)>, Error> {
    let (ProbabilityArguments { engine, common, options }, progress) =
        (arguments, ProgressLine::default());
    let budget = || limits.remaining(subject.memory_size(), &progress);
    if let (Subject::Tree(tree), Engine::Auto | Engine::Bdd) = (subject, engine) {
        let found = options.tree().solve(tree, &budget())?;
        return Ok(found
            .iter()
            .map(|top| (top.solution().clone(), Some(top.nodes_made())))
            .collect());
    }
    let solve = |problem| {
        Ok((options.solve(*engine, problem, common.model.max_products, &budget())?, None))
    };
    subject.problems().into_iter().map(solve).collect()
}
