//! `soprel compile`.

use soprel::{Error, io::write_compiled};

use crate::{
    arguments::CompileArguments,
    failure::Failure,
    limits::Limits,
    model::{self, Need},
    output::deliver,
    progress::ProgressLine,
};

pub(crate) fn run(arguments: &CompileArguments) -> Result<(), Failure> {
    if !arguments.model.given.is_empty() {
        return Err(Failure::Usage(
            "a circuit holds for any evidence; give --given to the commands that read it",
        ));
    }
    let limits = Limits::start(&arguments.limits);
    let subject = model::load(&arguments.model, Need::Any, &limits)?.map_err(Error::from)?;
    let compiled = soprel::compile_model(
        subject.problems(),
        &limits.remaining(subject.memory_size(), &ProgressLine::default()),
    )?;
    deliver(&arguments.output, &|output| write_compiled(&compiled, output).map(|()| Vec::new()))
}
