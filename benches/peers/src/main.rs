//! Times soprel and OxiDD on one DIMACS file, and prints the figures as JSON for `compare_lists.py`.

mod kernels;
mod script;

use std::{
    error::Error,
    time::{Duration, Instant},
};

use soprel::{BddEngine, Budget, bdd::Order};

use script::Script;

type Outcome<T> = Result<T, Box<dyn Error>>;

const TURNS: usize = 8;

/// The shortest of at least five runs. Each run times itself, and so can leave out its set-up.
fn best_of(mut run: impl FnMut() -> Outcome<Duration>) -> Outcome<f64> {
    let (started, mut times) = (Instant::now(), Vec::new());
    while times.len() < 5 || started.elapsed() < Duration::from_millis(100) {
        times.push(run()?.as_secs_f64());
    }
    Ok(times.into_iter().fold(f64::INFINITY, f64::min))
}

fn main() -> Outcome<()> {
    let path = std::env::args().nth(1).ok_or("usage: soprel-peers FILE.dnf")?;
    let mut probability = 0.0;
    let file_to_answer = best_of(|| {
        let started = Instant::now();
        probability = soprel::probability(&soprel::io::read(&path)?)?.value();
        Ok(started.elapsed())
    })?;

    let formula = soprel::io::read(&path)?;
    let published = BddEngine::new().with_order(Order::Paper).with_simplification(false);
    let (mut manager, bdd) = published.compile(formula.dnf(), &Budget::new())?;
    let size = manager.size(&bdd)?;
    let script = Script::factorizing(formula.dnf(), manager.order())?;
    let (mut cache_size, mut quickest) = (0, f64::INFINITY);
    for cache_bits in [20, 18, 16, 14, 12, 10] {
        let time = best_of(|| kernels::oxidd(&script, size, 1 << cache_bits))?;
        // Smaller caches only get worse from here, and can take minutes.
        if time > 2.0 * quickest {
            break;
        } else if time < quickest {
            (cache_size, quickest) = (1 << cache_bits, time);
        }
    }
    // A shared machine has slow spells, so the kernels take turns, and have as many each.
    let (mut soprel_kernel, mut oxidd_kernel) = (f64::INFINITY, quickest);
    for _ in 0..TURNS {
        soprel_kernel = soprel_kernel.min(best_of(|| kernels::soprel(&script, size))?);
        oxidd_kernel = oxidd_kernel.min(best_of(|| kernels::oxidd(&script, size, cache_size))?);
    }

    let order: Vec<i32> = manager.order().iter().map(|var| var.positive().to_signed()).collect();
    let figures = serde_json::json!({
        "probability": probability,
        "file_to_answer": file_to_answer,
        "paper_order": order,
        "soprel_kernel": soprel_kernel,
        "oxidd_kernel": oxidd_kernel,
    });
    println!("{figures}");
    Ok(())
}
