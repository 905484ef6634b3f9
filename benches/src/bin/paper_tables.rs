//! Tables 1 to 6 of Rauzy, Châtelet, Dutuit and Bérenguer with our engines, in Markdown.
//!
//! `paper_tables SECONDS FILE...` gives each run that long, on one thread as in the paper. Files of
//! one folder share a table of times and a table of sizes. It fails if two engines disagree.

use std::{
    error::Error,
    num::NonZeroUsize,
    path::PathBuf,
    time::{Duration, Instant},
};

use soprel::{
    BddEngine, Budget, EsopEngine, Formula, IdaEngine, ProbabilityEngine, Run, SdpEngine,
    approximation::sylvester_poincare, bdd::Order, esop::Method,
};

const ENGINES: &str = "KDH | DA | SODA | ESOP | BDD | IDA | tuned ESOP | default BDD";

fn seconds(elapsed: Duration) -> String {
    let seconds = elapsed.as_secs_f64();
    format!("{seconds:.*}", (1.0 - seconds.log10().floor()).clamp(1.0, 4.0) as usize)
}

/// A row of each table.
fn measure(formula: &Formula, budget: &Budget) -> Result<[Vec<String>; 2], Box<dyn Error>> {
    let (dnf, probabilities) = (formula.dnf(), formula.probabilities());
    let published_bdd = BddEngine::new().with_order(Order::Paper).with_simplification(false);
    let engines: [&dyn ProbabilityEngine; 8] = [
        &SdpEngine::kdh(),
        &SdpEngine::da(),
        &SdpEngine::soda(),
        &EsopEngine::new().with_method(Method::SparseMatrix),
        &published_bdd,
        &IdaEngine::new(),
        &EsopEngine::new(),
        &BddEngine::new(),
    ];
    let mut times = vec![formula.names().len().to_string(), dnf.len().to_string()];
    for order in [1, 2] {
        let started = Instant::now();
        let stop = sylvester_poincare(dnf, probabilities, order, budget)?.stop();
        times.push(stop.map_or_else(|| seconds(started.elapsed()), |_| "-".into()));
    }
    let comparison = soprel::compare(formula, &engines, budget)?;
    if let Some((a, b)) = comparison.disagreement() {
        return Err(format!("the engines disagree: {a:?} and {b:?}").into());
    }
    let cells = |cell: fn(&Run) -> String| {
        comparison
            .runs()
            .iter()
            .map(move |run| run.solution().exact().map_or("-".into(), |_| cell(run)))
    };
    times.extend(cells(|run| seconds(run.elapsed())));
    let mut sizes: Vec<String> = cells(|run| run.solution().size().to_string()).collect();
    sizes.push(match published_bdd.compile(dnf, budget) {
        Ok((mut manager, root)) => {
            let started = Instant::now();
            manager.probability(&root, probabilities)?;
            seconds(started.elapsed())
        }
        Err(_) => "-".into(),
    });
    Ok([times, sizes])
}

fn main() -> Result<(), Box<dyn Error>> {
    let limit = std::env::args().nth(1).and_then(|text| text.parse().ok());
    let limit = Duration::try_from_secs_f64(limit.ok_or("usage: paper_tables SECONDS FILE...")?)?;
    let budget = Budget::new()
        .with_time_limit(limit)
        .with_memory_limit(4 << 30)
        .with_threads(NonZeroUsize::MIN);
    let paths: Vec<PathBuf> = std::env::args_os().skip(2).map(PathBuf::from).collect();
    for folder in paths.chunk_by(|a, b| a.parent() == b.parent()) {
        let headers = [
            format!("| seconds | variables | products | first term | second term | {ENGINES} |"),
            format!("| size | {ENGINES} | evaluating the BDD, s |"),
        ];
        let mut tables = headers.map(|header| {
            format!("{header}\n|---|{}\n", "--:|".repeat(header.matches('|').count() - 2))
        });
        for path in folder {
            let name = path.file_stem().unwrap_or_default().display();
            for (table, cells) in tables.iter_mut().zip(measure(&soprel::io::read(path)?, &budget)?)
            {
                table.push_str(&format!("| {name} | {} |\n", cells.join(" | ")));
            }
        }
        tables.iter().for_each(|table| println!("{table}"));
    }
    Ok(())
}
