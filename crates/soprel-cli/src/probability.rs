//! `soprel probability`.

use soprel::{Auto, BddEngine, Bounds, ProbabilityEngine, Solution};

use crate::{
    arguments::{BddArguments, Engine, ProbabilityArguments},
    failure::{Failure, tell},
    limits::Limits,
    model::{self, RESULT_NAME},
    progress::ProgressLine,
    report,
};

pub(crate) fn run(arguments: &ProbabilityArguments) -> Result<(), Failure> {
    let solution = solve(arguments, &*engine(arguments)?)?;
    report::print(&[(RESULT_NAME, &solution)], arguments.json)?;
    let probability =
        solution.exact().map_err(|stop| Failure::Stopped(stop, "the result is only bounds"))?;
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
    let esop = arguments.esop.engine(arguments.engine == Engine::Esop)?;
    Ok(match arguments.engine {
        Engine::Esop => Box::new(esop),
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
    let limits = Limits::start(&arguments.limits);
    let formula = match model::load(&arguments.model, None, &limits)? {
        Ok(formula) => formula,
        Err(stop) => return Ok(Solution::stopped(engine.name(), stop, Bounds::TRIVIAL, 0)),
    };
    // The progress line is gone by the end of the statement, before anything else is printed.
    let solved =
        formula.solve(engine, &limits.remaining(formula.memory_size(), &ProgressLine::default()));
    solved.map_err(|error| Failure::Input(error.to_string()))
}
