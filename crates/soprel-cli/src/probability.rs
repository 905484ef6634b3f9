//! `soprel probability`.

use soprel::{Bounds, ProbabilityEngine, Solution};

use crate::{
    arguments::{CommonArguments, ProbabilityArguments},
    failure::{Failure, tell},
    limits::Limits,
    model::{self, RESULT_NAME},
    progress::ProgressLine,
    report::{self, Row},
};

pub(crate) fn run(arguments: &ProbabilityArguments) -> Result<(), Failure> {
    let ProbabilityArguments { engine, common, options } = arguments;
    options.check(&[*engine])?;
    let solution = solve(common, &*options.boxed(*engine))?;
    report::print(&[Row::new(RESULT_NAME, &solution)], common.json, Row::write_text)?;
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

fn solve(arguments: &CommonArguments, engine: &dyn ProbabilityEngine) -> Result<Solution, Failure> {
    let limits = Limits::start(&arguments.limits);
    let formula = match model::load(&arguments.model, None, &limits)? {
        Ok(formula) => formula,
        Err(stop) => return Ok(Solution::stopped(engine.name(), stop, Bounds::TRIVIAL, 0)),
    };
    // The progress line is gone by the end of the statement, before anything else is printed.
    let solved =
        formula.solve(engine, &limits.remaining(formula.memory_size(), &ProgressLine::default()));
    Ok(solved?)
}
