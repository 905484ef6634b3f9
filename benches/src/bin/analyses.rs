//! Prints what the questions to a compiled tree cost, for each Open-PSA file named.

use std::error::Error;

use soprel::{Budget, Evaluator};
use soprel_benches::best_seconds;

const BATCH: usize = 512;

fn main() -> Result<(), Box<dyn Error>> {
    let (budget, one_thread) =
        (&Budget::new(), &Budget::new().with_threads(std::num::NonZeroUsize::MIN));
    println!(
        "| tree | nodes | 30 digits, µs | `Evaluator`, µs | importance over 30 digits | over `Evaluator` | batch, times faster | on one thread |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|--:|");
    for path in std::env::args().skip(1) {
        let tree = soprel::io::read_model(&path)?.build()?;
        let (circuit, probabilities) =
            (soprel::compile(tree.tops().next().ok_or("no top")?, budget)?, tree.probabilities());
        let (mut evaluator, inputs) =
            (Evaluator::new(&circuit, budget)?, probabilities.to_vec(tree.names().len())?);
        let precise = best_seconds(|| circuit.probability(probabilities));
        let single = best_seconds(|| evaluator.probability(&inputs));
        let importance = best_seconds(|| evaluator.importance(probabilities, budget));
        let many = vec![&inputs[..]; BATCH];
        let [batch, alone] = [budget, one_thread]
            .map(|budget| single * BATCH as f64 / best_seconds(|| evaluator.batch(&many, budget)));
        let (name, ratios) =
            (soprel_benches::stem(&path), [precise, single].map(|unit| importance / unit));
        println!(
            "| {name} | {} | {:.0} | {:.0} | {:.1} | {:.1} | {batch:.1} | {alone:.1} |",
            circuit.size(),
            1e6 * precise,
            1e6 * single,
            ratios[0],
            ratios[1]
        );
    }
    Ok(())
}
