//! Prints the time of `Auto` beside that of the best single engine and that of reading, for each formula
//! named. Two paths joined by `+` are the sum of both over disjoint variables.

use std::{error::Error, time::Duration};

use soprel::{
    Auto, BddEngine, Budget, Dnf, EsopEngine, Formula, IdaEngine, Names, Probabilities,
    ProbabilityEngine, SdpEngine, Var,
};
use soprel_benches::{best_seconds, stem};

fn side_by_side(parts: &[Formula]) -> Result<Formula, Box<dyn Error>> {
    let (mut dnf, mut probabilities, mut count) = (Dnf::new(), Probabilities::new(), 0);
    for part in parts {
        let moved = |var: Var| Var::new(count + var.index()).expect("the formulas are small");
        dnf.extend(
            part.dnf()
                .products()
                .map(|product| product.iter().map(|lit| lit.with_var(moved(lit.var())))),
        );
        part.probabilities().iter().for_each(|(var, own)| probabilities.set(moved(var), own));
        count += part.names().len();
    }
    Ok(Formula::from_parts(dnf, Names::numbered(count)?, probabilities)?)
}

fn main() -> Result<(), Box<dyn Error>> {
    let singles: [&dyn ProbabilityEngine; 4] =
        [&BddEngine::new(), &EsopEngine::new(), &IdaEngine::new(), &SdpEngine::da()];
    println!(
        "| formula | auto, ms | by | best single, ms | which | over twice that, ms | reading, ms | both over reading |\n|---|--:|---|--:|---|--:|--:|--:|"
    );
    for paths in std::env::args().skip(1) {
        let read = || paths.split('+').map(soprel::io::read).collect::<Result<Vec<_>, _>>();
        let (formula, reading) = (side_by_side(&read()?)?, 1e3 * best_seconds(read));
        let chosen = formula.solve(&Auto::new(), &Budget::new())?;
        let auto = 1e3 * best_seconds(|| formula.solve(&Auto::new(), &Budget::new()));
        // The limit only picks the engines worth timing, which then run without one.
        let limit = Budget::new().with_time_limit(Duration::from_secs_f64(0.05 + 0.01 * auto));
        let finishing = singles.iter().filter(|&&engine| {
            formula.solve(engine, &limit).is_ok_and(|found| found.exact().is_ok())
        });
        let times = finishing.map(|&engine| {
            (1e3 * best_seconds(|| formula.solve(engine, &Budget::new())), engine.name())
        });
        let (best, which) =
            times.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((f64::INFINITY, "none"));
        let name = paths.split('+').map(stem).collect::<Vec<_>>().join(" + ");
        println!(
            "| {name} | {auto:.2} | {} | {best:.2} | {which} | {:.2} | {reading:.2} | {:.1} |",
            chosen.engine(),
            auto - 2.0 * best,
            1.0 + auto / reading
        );
    }
    Ok(())
}
