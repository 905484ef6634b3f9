//! `soprel probability`.

use soprel::{Auto, BddEngine, Bounds, ProbabilityEngine, Solution};

use crate::{
    arguments::{BddArguments, Engine, ProbabilityArguments},
    failure::{Failure, tell},
    limits::Limits,
    model,
    progress::ProgressLine,
    report,
};

/// A formula has one result, and no name of its own for it.
const RESULT_NAME: &str = "top";

pub(crate) fn run(arguments: &ProbabilityArguments) -> Result<(), Failure> {
    let solution = solve(arguments, &*engine(arguments)?)?;
    report::print(&[(RESULT_NAME, &solution)], arguments.json)?;
    let probability = solution.exact().map_err(Failure::Stopped)?;
    if probability.underflows() {
        let side = if probability.value() < 0.5 { "probability" } else { "complement" };
        tell(
            "warning",
            format_args!("the {side} is above 0 but below 2.2e-308, too small to print accurately"),
        );
    }
    Ok(())
}

fn engine(arguments: &ProbabilityArguments) -> Result<Box<dyn ProbabilityEngine>, Failure> {
    let bdd = &arguments.bdd;
    if arguments.engine != Engine::Bdd && *bdd != BddArguments::default() {
        return Err(Failure::Usage("the --bdd-... options need --engine bdd"));
    }
    Ok(match arguments.engine {
        Engine::Auto => Box::new(Auto::new()),
        Engine::Bdd => Box::new(
            BddEngine::new()
                .with_order(bdd.order.map(Into::into).unwrap_or_default())
                .with_sifting(bdd.sift)
                .with_factorization(!bdd.no_factorize)
                .with_simplification(!bdd.no_simplify),
        ),
    })
}

fn solve(
    arguments: &ProbabilityArguments,
    engine: &dyn ProbabilityEngine,
) -> Result<Solution, Failure> {
    let paths = arguments.model.files.iter().chain(&arguments.model.probabilities);
    if paths.filter(|path| model::is_standard_input(path)).count() > 1 {
        return Err(Failure::Usage("standard input, `-`, can be read only once"));
    }
    let limits = Limits::start(&arguments.limits);
    // Each progress line is gone by the end of its statement, before anything else is printed.
    let loaded = model::load(&arguments.model, &limits.remaining(0, &ProgressLine::default()));
    let (formula, warnings) = match loaded {
        Ok(loaded) => loaded,
        Err(error) => {
            let unread = |stop| Solution::stopped(engine.name(), stop, Bounds::TRIVIAL, 0);
            return error.stop().map(unread).ok_or_else(|| Failure::Input(error.to_string()));
        }
    };
    warnings.iter().for_each(|warning| tell("warning", warning));
    let held = formula.dnf().memory_size();
    let solved = formula.solve(engine, &limits.remaining(held, &ProgressLine::default()));
    solved.map_err(|error| Failure::Input(error.to_string()))
}
