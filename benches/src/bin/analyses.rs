//! Prints what the questions to a compiled tree cost, for each Open-PSA file named.

use std::error::Error;

use soprel::{Budget, Evaluator};
use soprel_benches::best_seconds;

const BATCH: usize = 512;

fn main() -> Result<(), Box<dyn Error>> {
    let (budget, one_thread) =
        (&Budget::new(), &Budget::new().with_threads(std::num::NonZeroUsize::MIN));
    println!(
        "| tree | nodes | 30 digits, µs | `Evaluator`, µs | importance, µs | in evaluations | batch, times faster | on one thread |"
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
        let [precise, single, importance] = [precise, single, importance].map(|own| 1e6 * own);
        println!(
            "| {} | {} | {precise:.0} | {single:.1} | {importance:.0} | {:.1} | {batch:.1} | {alone:.1} |",
            soprel_benches::stem(&path),
            circuit.size(),
            importance / single
        );
    }
    Ok(())
}
