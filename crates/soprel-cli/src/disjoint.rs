//! `soprel disjoint`. There can be billions of products, so each is printed as it is found.

use std::io::{self, IsTerminal, Write};

use soprel::{Formula, Probability, Stop, esop::DisjointProducts, io::product_text};

use crate::{
    arguments::{DisjointArguments, DisjointEngine},
    failure::{Failure, check_output},
    limits::Limits,
    model::{self, RESULT_NAME},
    progress::ProgressLine,
};

pub(crate) fn run(arguments: &DisjointArguments) -> Result<(), Failure> {
    let engine = arguments.esop.engine(arguments.engine == DisjointEngine::Esop)?;
    let limits = Limits::start(&arguments.limits);
    let formula = model::load(&arguments.model, Some(Probability::HALF), &limits)?;
    // On one terminal, a progress line would be torn up by the products.
    let progress =
        if io::stdout().is_terminal() { ProgressLine::hidden() } else { ProgressLine::default() };
    let search = formula.and_then(|formula| {
        let budget = limits.remaining(formula.memory_size(), &progress);
        Ok((engine.disjoint_products(formula.dnf(), &budget)?, formula))
    });
    let mut stop = search.as_ref().err().copied();
    check_output(print(search.ok(), &mut stop, arguments.json))?;
    stop.map_or(Ok(()), |stop| {
        Err(Failure::Stopped(stop, "the products are only a part of the sum"))
    })
}

fn print(
    search: Option<(DisjointProducts, Formula)>,
    stop: &mut Option<Stop>,
    as_json: bool,
) -> io::Result<()> {
    let mut output = io::BufWriter::new(io::stdout().lock());
    if as_json {
        write!(output, r#"{{"results":[{{"name":"{RESULT_NAME}","engine":"esop","terms":["#)?;
    }
    let mut size = 0_u64;
    if let Some((products, formula)) = search {
        for product in
            products.map_while(|product| product.map_err(|cause| *stop = Some(cause)).ok())
        {
            let text = product_text(&product, formula.names());
            if as_json {
                output.write_all(if size > 0 { b"," } else { b"" })?;
                serde_json::to_writer(&mut output, &text)?;
            } else {
                writeln!(output, "{}{text}", if size > 0 { "+ " } else { "" })?;
            }
            size += 1;
        }
    }
    if as_json {
        writeln!(output, r#"],"size":{size},"exact":{}}}]}}"#, stop.is_none())?;
    }
    output.flush()
}
