//! `soprel disjoint`. There can be billions of terms, so each is printed as it is found.

use std::io::{self, IsTerminal, Write};

use soprel::{Budget, Circuit, Error, Formula, Probability, Stop, io::product_text};

use crate::{
    arguments::DisjointArguments,
    engines::{Engine, EngineOptions},
    failure::{Failure, check_output},
    limits::Limits,
    model::{self, RESULT_NAME},
    progress::ProgressLine,
};

type Texts<'a> = Box<dyn Iterator<Item = Result<String, Stop>> + 'a>;

pub(crate) fn run(arguments: &DisjointArguments) -> Result<(), Failure> {
    let DisjointArguments { engine, dot, common, options } = arguments;
    options.check(&[*engine])?;
    let engine = match (engine, dot) {
        (Engine::Auto, false) => Engine::Esop,
        (Engine::Auto, true) => Engine::Ida,
        (Engine::Esop, true) => {
            return Err(Failure::Usage("--dot does not work with --engine esop"));
        }
        _ => *engine,
    };
    let limits = Limits::start(&common.limits);
    let formula = model::load(&common.model, Some(Probability::HALF), &limits)?;
    // On one terminal, a progress line would be torn up by the terms.
    let progress =
        if io::stdout().is_terminal() { ProgressLine::hidden() } else { ProgressLine::default() };
    let held = formula.as_ref().map_or(0, Formula::memory_size);
    let budget = |more: usize| limits.remaining(held + more, &progress);
    if *dot {
        let formula = formula.map_err(Error::from)?;
        let drawing = compile(&formula, engine, options, &budget)?.to_dot(formula.names());
        return check_output(io::stdout().write_all(drawing.as_bytes()));
    }

    let mut circuit = None;
    let found = formula.as_ref().map_err(|&stop| stop.into());
    let texts =
        match found.and_then(|formula| texts(formula, engine, options, &mut circuit, &budget)) {
            Err(Error::Stopped(stop)) => Box::new(std::iter::once(Err(stop))),
            other => other?,
        };
    let mut stop = None;
    let terms = texts.map_while(|text| text.map_err(|cause| stop = Some(cause)).ok());
    let mut output = io::BufWriter::new(io::stdout().lock());
    let written = if common.json {
        let name = options.boxed(engine).name();
        write_json(terms, name, &mut output)
            .and_then(|size| writeln!(output, r#"],"size":{size},"exact":{}}}]}}"#, stop.is_none()))
    } else {
        (0_u64..).zip(terms).try_for_each(|(position, text)| {
            writeln!(output, "{}{text}", if position > 0 { "+ " } else { "" })
        })
    };
    check_output(written.and_then(|()| output.flush()))?;
    stop.map_or(Ok(()), |stop| Err(Failure::Stopped(stop, "the terms are only a part of the sum")))
}

/// `budget` gives what is left while so many more bytes are held.
fn compile(
    formula: &Formula,
    engine: Engine,
    options: &EngineOptions,
    budget: &dyn Fn(usize) -> Budget,
) -> Result<Circuit, Error> {
    Ok(match engine {
        Engine::Ida => options.ida().compile(formula.dnf(), &budget(0))?,
        Engine::Bdd => {
            let (mut manager, root) = options.bdd().compile(formula.dnf(), &budget(0))?;
            manager.set_budget(&budget(0))?;
            manager.to_circuit(&root)?
        }
        _ => options.sdp(engine).disjoint_sum(formula.dnf(), &budget(0))?.to_circuit(&budget(0))?,
    })
}

fn texts<'a>(
    formula: &'a Formula,
    engine: Engine,
    options: &EngineOptions,
    circuit: &'a mut Option<Circuit>,
    budget: &dyn Fn(usize) -> Budget,
) -> Result<Texts<'a>, Error> {
    let names = formula.names();
    Ok(match engine {
        Engine::Esop => {
            let products = options.esop().disjoint_products(formula.dnf(), &budget(0))?;
            Box::new(products.map(|product| Ok(product_text(&product?, names))))
        }
        Engine::Ida | Engine::Bdd => {
            let circuit = circuit.insert(compile(formula, engine, options, budget)?);
            Box::new(circuit.summands(names, &budget(circuit.memory_size())))
        }
        _ => {
            let terms = options.sdp(engine).terms(formula.dnf(), &budget(0))?;
            Box::new(terms.map(|term| Ok(term?.display(names).to_string())))
        }
    })
}

/// Writes up to the end of the terms, and gives their number.
fn write_json(
    terms: impl Iterator<Item = String>,
    engine: &str,
    output: &mut impl Write,
) -> io::Result<u64> {
    write!(output, r#"{{"results":[{{"name":"{RESULT_NAME}","engine":"{engine}","terms":["#)?;
    let mut size = 0;
    for text in terms {
        output.write_all(if size > 0 { b"," } else { b"" })?;
        serde_json::to_writer(&mut *output, &text)?;
        size += 1;
    }
    Ok(size)
}
