//! `soprel disjoint`. There can be billions of terms, so each is printed as it is found.

use std::io::{self, IsTerminal, Write};

use serde::Serialize;
use soprel::{Budget, Circuit, Engine, Error, Formula, Stop, io::product_text};

use crate::{
    arguments::DisjointArguments,
    engines::EngineOptions,
    failure::{Failure, check_output},
    limits::Limits,
    model::{self, Need},
    progress::ProgressLine,
    report::{self, JsonStream, Label},
};

type Texts<'a> = Box<dyn Iterator<Item = Result<String, Stop>> + 'a>;

#[derive(Serialize)]
struct Heading<'a> {
    #[serde(flatten)]
    label: Label<'a>,
    engine: &'static str,
}

pub(crate) fn run(arguments: &DisjointArguments) -> Result<(), Failure> {
    let DisjointArguments { engine, dot, common, options } = arguments;
    options.check(&[*engine])?;
    let engine = match (engine, dot) {
        (Engine::Auto, false) => Engine::Esop,
        (Engine::Auto, true) => Engine::Ida,
        (Engine::Esop, true) => {
            return Err(Failure::Usage("--dot does not work with --engine esop"));
        }
        (Engine::Frontier | Engine::Elimination | Engine::Decomposition, _) => {
            return Err(Failure::Usage("that engine gives no terms"));
        }
        _ => *engine,
    };
    let limits = Limits::start(&common.limits);
    let subject = model::load(&common.model, Need::None, &limits)?;
    subject.iter().try_for_each(|subject| options.check_for(subject, false))?;
    // On one terminal, a progress line would be torn up by the terms.
    let progress =
        if io::stdout().is_terminal() { ProgressLine::hidden() } else { ProgressLine::default() };
    let labels = subject.as_ref().map_or_else(|_| vec![Label::FORMULA], report::labels);
    let (mut output, mut json, mut first_stop) =
        (io::BufWriter::new(io::stdout().lock()), JsonStream::default(), None);
    for (position, &label) in labels.iter().enumerate() {
        let formula = subject.as_ref().map_err(|&stop| stop.into()).and_then(|subject| {
            subject.problems()[position].to_formula(
                common.model.max_products,
                &limits.remaining(subject.memory_size(), &progress),
            )
        });
        let held = formula.as_ref().map_or(0, |formula| formula.memory_size());
        let budget = |more: usize| limits.remaining(held + more, &progress);
        let (mut circuit, mut stop) = (None, None);
        let written = if *dot {
            let formula = formula?;
            output.write_all(
                compile(&formula, engine, options, &budget)?.to_dot(formula.names()).as_bytes(),
            )
        } else {
            let found = formula.as_ref().map_err(Error::clone);
            let texts = match found
                .and_then(|formula| texts(formula, engine, options, &mut circuit, &budget))
            {
                Err(Error::Stopped(stop)) => Box::new(std::iter::once(Err(stop))),
                other => other?,
            };
            let terms = texts.map_while(|text| text.map_err(|cause| stop = Some(cause)).ok());
            if common.json {
                json.begin_result(
                    &Heading { label, engine: options.boxed(engine).name() },
                    &mut output,
                )
                .and_then(|()| write_json(terms, &mut output))
                .and_then(|()| write!(output, r#","exact":{}}}"#, stop.is_none()))
            } else {
                write_text(terms, Some(label).filter(|_| labels.len() > 1), &mut output)
            }
        };
        if written.is_err() {
            return check_output(written);
        }
        first_stop = first_stop.or(stop);
    }
    check_output(json.end(&mut output).and_then(|()| output.flush()))?;
    first_stop
        .map_or(Ok(()), |stop| Err(Failure::Stopped(stop, "the terms are only a part of the sum")))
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

fn write_text(
    terms: impl Iterator<Item = String>,
    label: Option<Label<'_>>,
    output: &mut impl Write,
) -> io::Result<()> {
    label.iter().try_for_each(|label| writeln!(output, "# {label}"))?;
    (0_u64..).zip(terms).try_for_each(|(position, text)| {
        writeln!(output, "{}{text}", if position > 0 { "+ " } else { "" })
    })
}

fn write_json(terms: impl Iterator<Item = String>, output: &mut impl Write) -> io::Result<()> {
    output.write_all(br#","terms":["#)?;
    let mut size = 0_u64;
    for text in terms {
        output.write_all(if size > 0 { b"," } else { b"" })?;
        serde_json::to_writer(&mut *output, &text)?;
        size += 1;
    }
    write!(output, r#"],"size":{size}"#)
}
